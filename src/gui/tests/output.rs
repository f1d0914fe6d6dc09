//! The output pane: moving in it, selecting from it, and its encoding.

use super::*;
use crate::deflate::recipe::{gzipped, prose};

/// A text of many pages, with "The Needle" at 700,007.
fn long_text() -> Driver {
    static FILE: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| {
        let before = prose(1, 700_000);
        let after = prose(2, 90_000);
        gzipped(&[b"first\n", &before[..], b"\nThe Needle\n", &after, b" last"].concat())
    });
    Driver::with_file(&FILE)
}

#[test]
fn the_output_scrolls_to_both_ends() {
    let mut driver = long_text();
    assert!(driver.output().starts_with("first"));
    driver.press(&[Key::F6, Key::End]);
    assert!(driver.output().trim_end().ends_with(" last"));
    driver.press(&[Key::Home]);
    assert!(driver.output().starts_with("first"));
}

#[test]
fn find_reaches_far_into_the_output() {
    let mut driver = long_text();
    driver.enter("Find in the output", "needle");
    assert!(driver.output().contains("The Needle"));
    driver.expect(&["6 bytes at 700,011", "1 of 1"]);
}

#[test]
fn a_far_selection_is_copied_as_it_is_shown() {
    let mut driver = long_text();
    driver.enter("Go to offset", "@700,007");
    driver.press(&[Key::F6]);
    for _ in 0..2 {
        driver.press_with(Modifiers::SHIFT, Key::ArrowRight);
    }
    for (view, copied) in [("Text", "The"), ("Hex", "54 68 65")] {
        driver.click(view);
        driver.press(&[Key::F6]);
        driver.harness.event(egui::Event::Copy);
        driver.settle();
        assert_eq!(driver.clipboard, copied);
    }
    driver.press(&[Key::End]);
    assert!(driver.output().trim_end().ends_with("73 74"));
}

#[test]
fn go_to_reads_what_the_gutter_shows_and_takes_a_line() {
    let mut driver = Driver::with_file(&gzipped(&b"a line\n".repeat(500)));
    for (view, typed, offset) in [
        ("Text", "100", 99 * 7),
        ("Text", "@100", 100),
        ("Text", "L12", 77),
        ("Hex", "0000100", 256),
        ("Hex", "1,000", 1000),
    ] {
        driver.click(view);
        driver.enter("Go to offset", typed);
        assert_eq!(driver.selection().output, Some(offset..offset + 1));
    }
    let place = driver.output_rect();
    driver.enter("Go to offset", "line 501");
    driver.expect(&["The last line is 500."]);
    assert_eq!(driver.output_rect(), place);
}

#[test]
fn hits_are_marked_and_counted() {
    let mut driver = Driver::with_file(&gzipped(b"one two one two one"));
    driver.enter("Find in the output", "one");
    driver.expect(&["3 hits"]);
    let hit = driver.palette().hit;
    let corners = driver.meshes().flat_map(|mesh| &mesh.vertices);
    let marks: Vec<_> = corners.filter(|corner| corner.color == hit).collect();
    let rectangles_in = |rect: egui::Rect| {
        let inside = marks.iter().filter(|corner| rect.contains(corner.pos));
        inside.count() / 4
    };
    // One hit is selected, and the other two are rectangles in the colour of a hit.
    let output = driver.output_rect();
    assert_eq!(rectangles_in(output), 2);
    let scroll_bar = output.translate(egui::vec2(output.width(), 0.0));
    assert_eq!(rectangles_in(scroll_bar), 3);
}

#[test]
fn a_selection_is_copied_in_each_spelling() {
    let mut driver = Driver::with_file(&gzipped(b"one two"));
    driver.enter("Find in the output", "one");
    for (label, copied) in [
        ("Copy as hex", "6f 6e 65"),
        ("Copy as Base64", "b25l"),
        ("Copy as array", "[0x6f, 0x6e, 0x65]"),
    ] {
        driver.click("Copy or save");
        driver.click(label);
        assert_eq!(driver.clipboard, copied);
    }
}

#[test]
fn a_selection_is_saved() {
    let mut driver = Driver::with_file(&gzipped(b"one two"));
    driver.enter("Find in the output", "one");
    driver.click("Copy or save");
    driver.click("Save selection…");
    let path = driver.path("part");
    driver.enter("Path", path.to_str().unwrap());
    assert_eq!(std::fs::read(path).unwrap(), b"one");
}

#[test]
fn a_character_that_no_font_has_gets_a_hint() {
    let mut driver = Driver::new();
    driver
        .harness
        .ctx
        .set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    driver.start_opening("in.gz", &gzipped("plain, \u{10fffd}".as_bytes()));
    driver.settle();
    driver.expect(&["no installed font has, such as U+10FFFD"]);
    assert!(!Driver::with_file(&gzipped("déjà".as_bytes())).shows("no installed font"));
}

#[test]
fn find_starts_from_what_is_in_view_and_shift_selects_rows() {
    let mut driver = Driver::with_file(&gzipped(&b"a line\n".repeat(50_000)));
    driver.press(&[Key::F6, Key::End]);
    driver.enter("Find in the output", "line");
    let hit = driver.selection().output.clone().unwrap();
    assert!(hit.start > 349_000);
    driver.press(&[Key::F6, Key::ArrowRight]);
    driver.press_with(Modifiers::SHIFT, Key::ArrowDown);
    assert_eq!(
        driver.selection().output,
        Some(hit.start + 1..hit.start + 9)
    );
    driver.press_with(Modifiers::SHIFT, Key::Home);
    assert_eq!(driver.selection().output, Some(0..hit.start + 2));
}

#[test]
fn text_opens_in_its_encoding() {
    let utf16: Vec<u8> = "\u{feff}déjà vu\r\n"
        .repeat(5)
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    assert!(
        Driver::with_file(&gzipped(&utf16))
            .output()
            .starts_with("déjà vu")
    );
}

#[test]
fn binary_opens_as_hex() {
    assert!(
        Driver::with_file(&gzipped(b"\x7fELF\x02\x01\x01\0\0\0"))
            .output()
            .contains("7f 45 4c 46")
    );
}

#[test]
fn the_encoding_can_be_chosen() {
    let mut driver = Driver::with_file(&gzipped("déjà".as_bytes()));
    driver.click("Encoding");
    driver.click_first("windows-1252");
    assert!(driver.output().starts_with("dÃ©j"));
}
