//! Where the keyboard is, and what its keys reach.

use super::*;
use crate::gui::state::Menu;
use crate::gui::state::SAMPLES;

#[test]
fn each_heading_of_the_shortcuts_has_a_shortcut_below_it() {
    let mut driver = Driver::new();
    driver.press(&[Key::F1]);
    driver.expect(&["Maximise or restore", "Next difference"]);
    let has_shortcut = Menu::Archive.entries().any(|it| it.shortcut.is_some());
    assert_eq!(driver.shows("Archive"), has_shortcut);
}

impl Driver {
    fn focused(&self) -> Option<egui::Id> {
        self.harness.ctx.memory(|memory| memory.focused())
    }
}

#[test]
fn the_keyboard_returns_from_a_menu_and_from_a_prompt() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.harness.get_by_label("Next block").focus();
    driver.settle();
    let button = driver.focused();
    assert!(button.is_some());
    for keys in [
        &[Key::F10, Key::Escape][..],
        &[Key::F10, Key::ArrowDown, Key::ArrowDown, Key::Escape],
        &[Key::F1, Key::Tab, Key::Escape],
    ] {
        driver.press(keys);
        assert_eq!(driver.focused(), button, "{keys:?}");
    }
    driver.click("View");
    driver.harness.get_by_label("Word wrap").focus();
    driver.press(&[Key::Enter]);
    assert!(driver.session().view.is_unwrapped);
    assert_eq!(driver.focused(), button);
}

#[test]
fn with_no_place_to_return_to_the_keyboard_goes_to_the_output() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.press(&[Key::F10, Key::ArrowDown, Key::Escape]);
    let output = driver.harness.get_by_role_and_label(Role::List, "Output");
    assert!(output.is_focused());
}

#[test]
fn a_menu_entry_that_asks_for_the_keyboard_keeps_it() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.press(&[Key::F6]);
    driver.click("Go");
    driver.click_first("Find…");
    let find = driver.harness.get_by_label("Find in the output");
    assert!(find.is_focused());
}

#[test]
fn escape_leaves_one_thing_at_a_time() {
    let mut driver = Driver::with_sample("station.txt.gz");
    let is_maximised = |driver: &Driver| driver.session().view.maximised.is_some();
    driver.click("Maximise tab");
    driver.click("File");
    driver.press(&[Key::Escape]);
    assert!(!driver.shows("Open sample") && is_maximised(&driver));
    driver.press_with(Modifiers::COMMAND, Key::B);
    driver.press(&[Key::Escape]);
    assert!(is_maximised(&driver));
    driver.press(&[Key::Escape]);
    assert!(!is_maximised(&driver));
}

#[test]
fn a_blue_control_with_the_keyboard_has_a_ring_that_is_not_blue() {
    let mut driver = Driver::with_sample("truncated.log.gz");
    for label in ["Save recovered output…", "Plain", "Details"] {
        let control = driver.harness.get_all_by_label(label).next().unwrap();
        let surroundings = control.rect().expand(4.0);
        control.focus();
        driver.settle();
        let rings = driver
            .rectangles()
            .filter(|shape| surroundings.contains_rect(shape.rect) && !shape.stroke.is_empty());
        let saturations: Vec<f32> = rings
            .map(|ring| egui::ecolor::HsvaGamma::from(ring.stroke.color).s)
            .collect();
        assert!(
            matches!(saturations[..], [0.0..0.2]),
            "{label}: {saturations:?}"
        );
    }
}

#[test]
fn the_keyboard_reaches_each_tab() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.press(&[Key::F6, Key::F6, Key::ArrowDown]);
    assert_eq!(driver.selection().block, 1);
    driver.press_with(Modifiers::COMMAND, Key::Num3);
    driver.press(&[Key::ArrowDown]);
    driver.expect(&["2. Code-length lengths"]);
}

#[test]
fn the_keyboard_reaches_the_menus() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.press(&[Key::F10, Key::Enter]);
    driver.expect(&["Open sample"]);
}

#[test]
fn down_opens_a_menu_and_goes_through_it() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.press(&[Key::F10, Key::ArrowDown]);
    driver.expect(&["Open sample"]);
    // To Open, past the recent files, of which there are none, to the samples and their second.
    driver.press(&[
        Key::ArrowDown,
        Key::ArrowDown,
        Key::Enter,
        Key::ArrowDown,
        Key::Enter,
    ]);
    assert_eq!(
        driver.session().file.document.source().name(),
        SAMPLES[1].name
    );
    assert!(!driver.shows("Open sample"));
}
