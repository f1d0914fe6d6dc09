//! What the bottom of the window says of work that is running, or has ended.

use super::*;
use crate::deflate::recipe::gzipped;

#[test]
fn an_error_stays_while_looking_around_and_goes_with_the_next_work() {
    let mut driver = Driver::with_file(&gzipped(b"one\ntwo\n"));
    for (input, text) in [("Go to offset", "2"), ("Find in the output", "one")] {
        driver.press_with(Modifiers::COMMAND, Key::O);
        driver.enter("Path", driver.path("none.gz").to_str().unwrap());
        driver.click("Steps");
        driver.expect(&["No such file"]);
        driver.enter(input, text);
        assert!(!driver.shows("No such file"), "{input}");
    }
}

#[test]
fn worker_panic_is_an_internal_error_and_the_job_is_not_restarted() {
    use crate::gui::state::SessionJob;
    let mut driver = Driver::with_sample("station.tar.gz");
    let session = driver.harness.state_mut().session.as_mut().unwrap();
    // A changed sort order makes the tree stale, which starts this job on every frame.
    session.files.sort_and_filter.is_descending = false;
    let entry_index = 7;
    session.jobs.start(SessionJob::BuildTree, move |_| {
        panic!("entry {entry_index} is out of range")
    });
    driver.settle();
    driver.expect(&["Internal error: entry 7 is out of range."]);
    let tree = driver.session().files.tree.as_ref().unwrap();
    assert!(tree.sort_and_filter.is_descending, "the job was restarted");
}
