use std::fs;
use std::io::Read;
use std::sync::{Arc, LazyLock, mpsc};

use super::*;
use crate::deflate::recipe::{deflated, gzipped, member, prose};
use crate::gui::state::SAMPLES;
use crate::io::Source;

fn sample_output(name: &str) -> Vec<u8> {
    let sample = SAMPLES.iter().find(|sample| sample.name == name).unwrap();
    let mut bytes = Vec::new();
    // A truncated sample ends in an error, after all its readable bytes.
    let _ = flate2::bufread::MultiGzDecoder::new(sample.bytes).read_to_end(&mut bytes);
    bytes
}

/// Enough of [`long_member`] for the scan to start on, and too little for it to end.
const FIRST_DELIVERY_BYTES: usize = 300_000;

fn long_member() -> &'static [u8] {
    static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let data = prose(1, 1_500_000);
        member(&deflated(&data, 6, 50_000), &data)
    });
    &FILE
}

impl Driver {
    /// Opens `file` through a pipe, and cancels the scan while it waits for the rest.
    fn cancelled_in(file: &[u8]) -> Self {
        let mut driver = Self::new();
        let pipe = driver.open_pipe();
        let (first, rest) = file.split_at(FIRST_DELIVERY_BYTES);
        pipe.send(first.to_vec()).unwrap();
        driver.until(|driver| driver.shows("Block 2, ") && driver.shows("Checking…"));
        driver.harness.get_by_label("Cancel").click();
        driver.harness.run_steps(2);
        pipe.send(rest.to_vec()).unwrap();
        drop(pipe);
        driver.settle();
        driver
    }

    pub(super) fn suggested_path(&self) -> String {
        self.harness
            .get_by_role_and_label(Role::TextInput, "Path")
            .value()
            .unwrap()
    }

    pub(super) fn save_as(&mut self, name: &str) -> PathBuf {
        let path = self.path(name);
        self.enter("Path", path.to_str().unwrap());
        path
    }

    pub(super) fn drop_file(&mut self, name: &str, bytes: &[u8]) {
        #[derive(Debug)]
        struct Dropped(PathBuf);
        impl egui::DroppedFile for Dropped {
            fn path(&self) -> &std::path::Path {
                &self.0
            }

            fn bytes(&self) -> Result<Vec<u8>, String> {
                fs::read(&self.0).map_err(|error| error.to_string())
            }
        }

        let path = self.path(name);
        fs::write(&path, bytes).unwrap();
        self.harness
            .input_mut()
            .dropped_files
            .push(Arc::new(Dropped(path)));
        self.settle();
    }

    /// Opens a pipe that delivers what is sent to it, so that a scan lasts as long as a test wants.
    fn open_pipe(&mut self) -> mpsc::Sender<Vec<u8>> {
        struct Pipe {
            receiver: mpsc::Receiver<Vec<u8>>,
            unread: std::collections::VecDeque<u8>,
        }
        impl Read for Pipe {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                if self.unread.is_empty() {
                    self.unread = self.receiver.recv().unwrap_or_default().into();
                }
                self.unread.read(buffer)
            }
        }
        let (sender, receiver) = mpsc::channel();
        let unread = Default::default();
        let source = Source::pipe("slow.gz", Box::new(Pipe { receiver, unread })).unwrap();
        let session = Session::start(
            &self.harness.ctx,
            crate::document::Document::new(source),
            Default::default(),
        );
        self.harness.state_mut().session = Some(session);
        sender
    }
}

#[test]
fn with_no_dialog_open_takes_a_typed_path() {
    let mut driver = Driver::new();
    fs::write(driver.path("é a.gz"), SAMPLES[0].bytes).unwrap();
    driver.click("Open…");
    driver.expect(&["no file dialog"]);
    driver.enter("Path", &format!("\"{}\"", driver.path("é a.gz").display()));
    driver.expect(&[
        "é a.gz",
        "Verified",
        "letter.txt",
        "2026-01-01 00:00:00 UTC",
        "OK",
        "One dynamic block",
    ]);
}

#[test]
fn a_missing_file_leaves_the_open_one() {
    let mut driver = Driver::with_file(SAMPLES[0].bytes);
    driver.press_with(Modifiers::COMMAND, Key::O);
    driver.enter("Path", driver.path("none.gz").to_str().unwrap());
    driver.expect(&["No such file", "in.gz"]);
}

#[test]
fn a_closed_file_is_among_the_recent_ones() {
    let mut driver = Driver::with_file(SAMPLES[0].bytes);
    driver.press_with(Modifiers::COMMAND, Key::W);
    driver.click_first("in.gz");
    driver.expect(&["Verified"]);
}

#[test]
fn a_dropped_file_opens() {
    let mut driver = Driver::new();
    driver.drop_file("dropped.gz", &gzipped(b"fell from above"));
    assert!(driver.output().contains("fell from above"));
}

#[test]
fn a_paste_opens_base64_unless_a_text_field_takes_it() {
    let mut driver = Driver::new();
    let blob = crate::document::text::Spelling::Base64.spell(&gzipped(b"from the clipboard"));
    for text in [blob, "a shopping list".to_owned()] {
        driver.harness.event(egui::Event::Paste(text));
        driver.settle();
    }
    assert!(driver.output().contains("from the clipboard"));
    driver.expect(&["Base64 > gzip", "holds no compressed data"]);
    driver.press_with(Modifiers::COMMAND, Key::F);
    driver
        .harness
        .event(egui::Event::Paste(crate::units::hex(&gzipped(b"other"))));
    driver.settle();
    driver.expect(&["Base64 > gzip"]);
}

#[test]
fn a_name_that_is_not_utf8_follows_the_chosen_encoding() {
    let plain = gzipped(b"text");
    let mut driver = Driver::with_file(
        &[
            b"\x1f\x8b\x08\x08",
            &plain[4..10],
            b"\xe4\xee\xec\0",
            &plain[10..],
        ]
        .concat(),
    );
    driver.expect(&["äîì"]);
    driver.click("Encoding");
    driver.click_first("windows-1251");
    driver.expect(&["дом"]);
    driver.press_with(Modifiers::COMMAND, Key::S);
    assert!(driver.suggested_path().ends_with("дом"));
}

#[test]
fn save_suggests_the_original_name_and_asks_before_replacing() {
    let mut driver = Driver::with_sample("station.txt.gz");
    fs::write(driver.path("out"), "mine").unwrap();
    for (answer, content) in [
        ("Cancel", b"mine".to_vec()),
        ("Replace", sample_output("station.txt.gz")),
    ] {
        driver.press_with(Modifiers::COMMAND, Key::S);
        assert!(driver.suggested_path().ends_with("station.txt"));
        let path = driver.save_as("out");
        driver.click(answer);
        assert!(fs::read(path).unwrap() == content);
    }
    driver.expect(&[&format!(
        "Saved 238,954 bytes to {}",
        driver.path("out").display()
    )]);
}

#[test]
fn a_damaged_file_shows_what_was_read() {
    let mut driver = Driver::with_sample("truncated.log.gz");
    driver.expect(&[
        "Damaged",
        "109,392 bytes recovered",
        "The trailer is missing",
    ]);
    assert!(!driver.shows("interrupted transfer"));
    driver.click("Details");
    driver.expect(&["interrupted transfer", "Unverified", "Lost"]);
}

#[test]
fn a_finding_leads_to_its_token() {
    let mut driver = Driver::with_sample("truncated.log.gz");
    driver.press(&[Key::P]);
    driver.click("Truncated");
    assert_eq!(driver.selection().block, 3);
    assert_eq!(driver.selection().token, Some(986));
}

#[test]
fn what_is_recovered_is_saved_as_partial() {
    let mut driver = Driver::with_sample("truncated.log.gz");
    driver.click_first("Save recovered output…");
    assert!(driver.suggested_path().ends_with("truncated.partial.log"));
    let saved = fs::read(driver.save_as("part")).unwrap();
    assert!(saved.len() == 109_392);
    assert!(saved.starts_with(&sample_output("truncated.log.gz")));
    driver.expect(&["Saved partial output"]);
}

#[test]
fn a_cancelled_scan_keeps_its_blocks_until_it_is_reloaded() {
    let mut driver = Driver::cancelled_in(long_member());
    driver.expect(&["cancelled", "Partly checked", "Block 2, "]);
    driver.click("Reload");
    driver.expect(&["Verified"]);
}

#[test]
fn another_file_opens_during_a_scan() {
    let mut driver = Driver::new();
    let pipe = driver.open_pipe();
    pipe.send(long_member()[..FIRST_DELIVERY_BYTES].to_vec())
        .unwrap();
    driver.until(|driver| driver.shows("Checking…"));
    driver.start_opening("other.gz", &gzipped(b"the other file"));
    driver.settle();
    drop(pipe);
    driver.settle();
    assert!(driver.output().contains("the other file"));
}

#[test]
fn closing_during_a_save_asks_first() {
    let mut driver = Driver::new();
    let pipe = driver.open_pipe();
    pipe.send(long_member()[..FIRST_DELIVERY_BYTES].to_vec())
        .unwrap();
    driver.until(|driver| driver.session().file.output_sample.is_some());
    driver
        .harness
        .key_press_modifiers(Modifiers::COMMAND, Key::S);
    driver.until(|driver| driver.shows("no file dialog"));
    driver.harness.event(egui::Event::Text(
        driver.path("out").to_str().unwrap().to_owned(),
    ));
    driver.harness.key_press(Key::Enter);
    driver.until(|driver| fs::read_dir(driver.folder.path()).unwrap().count() == 1);
    let viewport = driver
        .harness
        .input_mut()
        .viewports
        .entry(egui::ViewportId::ROOT)
        .or_default();
    viewport.events.push(egui::ViewportEvent::Close);
    driver.until(|driver| driver.shows("A save is still running"));
    driver.harness.get_by_label("Cancel save and quit").click();
    driver.harness.run_steps(2);
    drop(pipe);
    driver.until(|driver| fs::read_dir(driver.folder.path()).unwrap().count() == 0);
}

#[test]
fn a_file_that_changes_gets_an_offer_to_reload() {
    let mut driver = Driver::with_file(&gzipped(b"before"));
    fs::write(driver.path("in.gz"), gzipped(b"and after it")).unwrap();
    driver.until(|driver| driver.shows("changed while"));
    driver.click("Reload");
    assert!(driver.output().contains("and after it"));
}

#[test]
fn another_kind_of_file_says_what_it_is() {
    Driver::with_file(b"<html>404</html>").expect(&["Unsupported", "HTML"]);
}

#[test]
fn a_file_compressed_twice_offers_its_output() {
    let mut driver = Driver::with_file(&gzipped(&gzipped(b"the inner text")));
    driver.click("Open nested file");
    assert!(driver.output().contains("the inner text"));
}

#[test]
fn an_unknown_file_can_be_read_as_raw_deflate() {
    let mut driver = Driver::with_file(&deflated(&prose(1, 9000), 6, usize::MAX)[..900]);
    driver.click("Open as raw DEFLATE");
    driver.expect(&["Truncated", "Block 1, dynamic"]);
}

#[test]
fn exports_are_written() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    for (label, name, start) in [
        ("Tree as SVG…", "letter-block1-litlen.svg", "<svg"),
        ("Tree as DOT…", "letter-block1-litlen.dot", "digraph"),
        (
            "Code tables as CSV…",
            "letter-block1-codes.csv",
            "alphabet,",
        ),
        ("Block table as CSV…", "letter-blocks.csv", "number,"),
        ("Report as JSON…", "letter-report.json", "{\"schema\":1"),
    ] {
        driver.click("File");
        driver.click_first("Export");
        driver.click_first(label);
        assert!(driver.suggested_path().ends_with(name));
        assert!(
            fs::read_to_string(driver.save_as(name))
                .unwrap()
                .starts_with(start)
        );
        driver.click("Dismiss");
    }
}

#[test]
fn a_cancelled_scan_shows_only_what_was_read_as_unverified() {
    // The first member's checksum agrees, which must not colour the file as verified.
    let file = [&gzipped(&prose(2, 200_000)), long_member()].concat();
    let driver = Driver::cancelled_in(&file);
    driver.expect(&["Input read", "Not read", "Unverified"]);
    let whole_input = format!("→ {}", crate::units::size(file.len() as u64));
    assert!(!driver.shows(&whole_input));

    let green = crate::gui::theme::Palette::of_theme(driver.harness.ctx.theme()).good;
    for shape in driver.shapes() {
        if let egui::Shape::LineSegment { stroke, .. } = shape {
            assert_ne!(stroke.color, green);
        }
    }
    assert!(driver.harness.query_by_label("verified").is_none());
    assert!(driver.harness.query_by_label("unverified").is_some());
}
