use super::damage::repaired;
use super::*;
use crate::deflate::recipe::gzipped;

const QUESTION: &str = "Discard unsaved repair?";

/// Three levels: in.gz, its output, and the output of that.
fn innermost() -> Driver {
    let mut driver = Driver::with_file(&gzipped(&gzipped(&gzipped(b"the core"))));
    driver.click("Open nested file");
    driver.click("Open nested file");
    driver
}

#[test]
fn the_breadcrumb_leads_to_any_level() {
    let mut driver = innermost();
    assert_eq!(
        driver
            .harness
            .get_all_by_label_contains("Return to ")
            .count(),
        2
    );
    driver.click("Return to in.gz");
    assert!(!driver.shows("Return to "));
    assert!(!driver.shows("Back"));
}

#[test]
fn close_takes_one_level_at_a_time() {
    let mut driver = innermost();
    for _ in 0..3 {
        assert!(!driver.shows("Samples"));
        driver.press_with(Modifiers::COMMAND, Key::W);
    }
    driver.expect(&["Samples"]);
}

#[test]
fn back_undoes_a_jump_before_it_leaves_the_level() {
    let mut driver = Driver::with_file(&gzipped(&gzipped(b"abcabcabc")));
    driver.click("Open nested file");
    driver.enter("Go to offset", "@7");
    driver.click("Go to source");
    driver.click("Back");
    assert_eq!(driver.selection().output, Some(7..8));
    driver.click("Back");
    driver.expect(&["Compressed twice"]);
}

#[test]
fn closing_an_unsaved_repair_asks_first() {
    let mut driver = repaired();
    driver.click("Back");
    assert!(!driver.shows(QUESTION));
    for (answer, then_shown) in [("Cancel", "Damaged"), ("Discard", "Samples")] {
        driver.press_with(Modifiers::COMMAND, Key::W);
        driver.click(answer);
        driver.expect(&[then_shown]);
    }
}

#[test]
fn opening_another_file_asks_about_an_unsaved_repair() {
    let mut driver = repaired();
    driver.press_with(Modifiers::COMMAND, Key::O);
    driver.expect(&[QUESTION]);
}

#[test]
fn quitting_asks_about_an_unsaved_repair() {
    let mut driver = repaired();
    let viewports = &mut driver.harness.input_mut().viewports;
    let viewport = viewports.entry(egui::ViewportId::ROOT).or_default();
    viewport.events.push(egui::ViewportEvent::Close);
    driver.until(|driver| driver.shows(QUESTION));
}

#[test]
fn a_saved_repair_closes_with_no_question() {
    let mut driver = repaired();
    driver.click("Save repaired file…");
    driver.save_as("out.gz");
    driver.click("Back");
    driver.click("Show repaired file");
    driver.press_with(Modifiers::COMMAND, Key::W);
    driver.press_with(Modifiers::COMMAND, Key::W);
    driver.expect(&["Samples"]);
}
