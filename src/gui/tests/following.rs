//! Following a growing file.

use std::fs::{self, File};
use std::io::Write;
use std::ops::Range;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

/// Appends these lines and flushes. Every hundredth is an error.
fn append_lines(writer: &mut dyn Write, numbers: Range<u32>) {
    for number in numbers {
        let level = if number % 100 == 0 { "ERROR" } else { "INFO" };
        writeln!(writer, "{level} n{number}.").unwrap();
    }
    writer.flush().unwrap();
}

/// Follows a new file of 500 lines.
fn start_following(name: &str) -> (Driver, Box<dyn Write>) {
    let mut driver = Driver::new();
    let file = File::create(driver.path(name)).unwrap();
    let mut writer: Box<dyn Write> = if name.ends_with(".gz") {
        Box::new(GzEncoder::new(file, Compression::default()))
    } else {
        Box::new(file)
    };
    append_lines(&mut writer, 1..501);
    let path = driver.path(name);
    driver.harness.state_mut().open(path);
    driver.settle();
    driver.press_with(Modifiers::SHIFT, Key::F5);
    driver.wait_for_output("n500.");
    (driver, writer)
}

impl Driver {
    #[track_caller]
    fn wait_for_output(&mut self, text: &str) {
        self.until(|driver| driver.shows("Go to offset") && driver.paints(text));
    }
}

#[test]
fn view_stays_at_the_end_until_the_user_scrolls() {
    for name in ["app.log", "app.log.gz"] {
        let (mut driver, mut writer) = start_following(name);
        append_lines(&mut writer, 501..3001);
        driver.wait_for_output("n3000.");

        driver.click_at(driver.output_rect().center());
        driver.press(&[Key::PageUp]);
        let scrolled_output = driver.output();
        let old_size = driver.session().file.document.index().browsable_bytes();
        append_lines(&mut writer, 3001..3101);
        driver.until(|it| it.session().file.document.index().browsable_bytes() > old_size);
        driver.settle();
        assert_eq!(driver.output(), scrolled_output, "{name}");

        driver.press(&[Key::End]);
        append_lines(&mut writer, 3101..3201);
        driver.wait_for_output("n3200.");
    }
}

#[test]
fn hits_are_extended_and_a_split_line_is_found_once() {
    let (mut driver, mut writer) = start_following("app.log.gz");
    driver.enter("Find in the output", "error");
    driver.until(|driver| driver.shows("5 hits for"));
    append_lines(&mut writer, 501..4001);
    write!(writer, "ERR").unwrap();
    writer.flush().unwrap();
    driver.until(|driver| driver.shows("40 hits for") && driver.shows("4000: ERROR n4000."));
    writeln!(writer, "OR split.").unwrap();
    writer.flush().unwrap();
    driver.until(|driver| driver.shows("41 hits for") && driver.shows("4001: ERROR split."));
    driver.until(|driver| driver.output().contains("split."));
    driver.settle();

    driver.press_with(Modifiers::COMMAND, Key::S);
    let saved = fs::read_to_string(driver.save_as("errors.txt")).unwrap();
    assert_eq!(saved.lines().count(), 41);
}

#[test]
fn an_idle_follow_requests_no_frames_and_can_be_turned_off() {
    let (mut driver, _writer) = start_following("app.log.gz");
    driver.until(|driver| !driver.harness.ctx.has_requested_repaint());
    driver.click("Follow");
    assert!(!driver.session().file.is_following());
    assert!(driver.output().contains("n499.") && !driver.shows("Damaged"));
}

#[cfg(unix)]
#[test]
fn a_rotation_is_reported_and_reload_follows_the_new_file() {
    let (mut driver, _writer) = start_following("app.log");
    fs::write(driver.path("new"), "after the rotation\n").unwrap();
    fs::rename(driver.path("new"), driver.path("app.log")).unwrap();
    driver.until(|driver| driver.shows("Stopped following."));
    driver.click("Reload");
    driver.wait_for_output("after the rotation");
    assert!(driver.session().file.is_following());
}
