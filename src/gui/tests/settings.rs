//! Settings that persist between runs.

use std::fs;

use super::*;
use crate::deflate::recipe::gzipped;
use crate::gui::dialogs::Dialogs;
use crate::gui::state::Settings;

/// Written by the window of gzscope 0.1.0. Only the directory in the paths was changed.
const SETTINGS_0_1_0: &str = include_str!("settings-0.1.0.json");

impl Driver {
    /// Replaces the window with one that loads and stores `settings.json` in the test directory.
    fn restart(&mut self) {
        self.harness.state_mut().store_session();
        let path = self.path("settings.json");
        let settings = Settings::load(&path);
        *self.harness.state_mut() =
            Window::new(&self.harness.ctx, settings, Some(path), Dialogs::Absent);
        self.settle();
    }
}

#[test]
fn settings_of_0_1_0_restore_recent_files_bookmarks_and_searches() {
    let mut driver = Driver::new();
    let mut stored = SETTINGS_0_1_0.to_owned();
    let text: String = (1..=5000)
        .map(|number| format!("line {number}\n"))
        .collect();
    for name in ["a.log.gz", "b.log.gz", "c.log.gz"] {
        fs::write(driver.path(name), gzipped(text.as_bytes())).unwrap();
        let path = serde_json::to_string(&driver.path(name)).unwrap();
        stored = stored.replace(&format!("\"/var/log/{name}\""), &path);
    }
    fs::write(driver.path("settings.json"), &stored).unwrap();
    driver.restart();
    assert_eq!(driver.harness.ctx.theme(), egui::Theme::Light);

    // Storing them again changes nothing but the size of the test window.
    driver.restart();
    let parse = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let rewritten = parse(&fs::read_to_string(driver.path("settings.json")).unwrap());
    for (key, value) in parse(&stored).as_object().unwrap() {
        assert!(
            key.starts_with("window_") || rewritten[key] == *value,
            "{key}"
        );
    }

    for (name, offset, summary) in [
        ("a.log.gz", 247, "111 hits for “LINE 40”"),
        ("b.log.gz", 3465, "110 hits for “line 4[0-9]+5$”"),
        ("c.log.gz", 28843, "Verified"),
    ] {
        driver.click_first(name);
        driver.expect(&[summary]);
        assert!(
            driver
                .output()
                .starts_with(text[offset..].lines().next().unwrap())
        );
        assert_eq!(driver.session().view.is_unwrapped, name == "b.log.gz");
        driver.press_with(Modifiers::COMMAND, Key::W);
    }
}

#[test]
fn reading_layout_and_case_insensitive_regex_survive_a_restart() {
    let mut driver = Driver::new();
    driver.restart();
    driver.start_opening("app.log.gz", &gzipped(b"one\nERROR\n"));
    driver.settle();
    driver.press(&[Key::F4]);
    driver.click("Regex");
    driver.enter("Find in the output", "err.r");
    driver.restart();
    driver.click_first("app.log.gz");
    assert!(driver.session().is_reading_layout());
    driver.expect(&["1 hit for “err.r”"]);
}
