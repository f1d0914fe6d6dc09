use super::*;
use crate::gui::state::{Action, Command, Hint};
use crate::scan::index::Filled;

const TYPING_QUESTION: &str = "Discard unsaved text?";

fn filled(driver: &Driver) -> Filled {
    driver.session().file.document.index().filled_in_all()
}

fn saved_name(driver: &Driver) -> String {
    let request = driver.session().save_request(Command::Save).unwrap();
    request.file_name().into_string().unwrap()
}

fn typed_over_the_most_copied(text: &str) -> Driver {
    let mut driver = Driver::with_sample("hole.log.gz");
    driver.click("Go to most-copied unknown bytes");
    driver.enter("Known text", text);
    driver
}

#[test]
fn a_whole_file_has_no_offer_to_guess() {
    assert!(!Driver::with_sample("letter.txt.gz").shows("Guess unknown bytes"));
}

#[test]
fn a_guess_is_made_on_request_and_shows_in_the_saved_name() {
    let mut driver = Driver::with_sample("hole.log.gz");
    assert_eq!(filled(&driver), Filled::default());
    assert_eq!(saved_name(&driver), "hole.partial.log");

    driver.click("Guess unknown bytes");
    driver.expect(&[
        "In a trial on this file",
        "guessed (dotted)",
        "not verified",
    ]);
    // As many as before: a guess is not recovered data.
    driver.expect(&["159,229 of 267,272 bytes recovered", "are guessed or typed"]);
    assert_eq!(saved_name(&driver), "hole.partial.guessed.log");
}

#[test]
fn typed_text_shows_with_a_count_of_its_copies() {
    let driver = typed_over_the_most_copied("#");
    assert!(filled(&driver).typed_bytes > 100);
    assert!(driver.output().contains('#'));
    driver.expect(&["your text and all its copies"]);
}

#[test]
fn undo_takes_typed_text_back() {
    let mut driver = typed_over_the_most_copied("#");
    driver.click("Undo");
    assert_eq!(filled(&driver), Filled::default());
    assert!(!driver.output().contains('#'));
}

#[test]
fn reloading_asks_before_it_drops_typed_text() {
    let mut driver = typed_over_the_most_copied("#");
    for (answer, is_kept) in [("Cancel", true), ("Discard", false)] {
        driver.press(&[Key::F5]);
        driver.expect(&[TYPING_QUESTION]);
        driver.click(answer);
        assert_eq!(filled(&driver).typed_bytes > 0, is_kept);
    }
}

#[test]
fn any_other_reopening_asks_too() {
    let mut driver = typed_over_the_most_copied("#");
    let reopen = Action::Reopen(Hint::Format(crate::format::Format::Gzip));
    driver.harness.state_mut().apply(reopen);
    driver.settle();
    driver.expect(&[TYPING_QUESTION]);
}

#[test]
fn typed_text_that_is_saved_or_undone_raises_no_question() {
    let mut saved = typed_over_the_most_copied("#");
    saved.click_first("Save recovered output…");
    saved.save_as("out.log");
    let mut undone = typed_over_the_most_copied("#");
    undone.click("Undo");
    for mut driver in [saved, undone] {
        driver.press(&[Key::F5]);
        assert!(!driver.shows(TYPING_QUESTION));
    }
}
