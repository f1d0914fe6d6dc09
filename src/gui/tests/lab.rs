use super::*;
use crate::deflate::recipe::prose;

fn lab_with(text: &str) -> Driver {
    let mut driver = Driver::new();
    driver.click_first("Open the Lab");
    driver.enter_text("Text to compress", text);
    driver
}

impl Driver {
    /// What the editor that holds `text` underlines.
    fn underlined(&self, text: &str) -> String {
        let mut underlined = String::new();
        for shape in self.shapes() {
            if let egui::Shape::Text(shape) = shape
                && shape.galley.text() == text
            {
                for section in &shape.galley.job.sections {
                    if !section.format.underline.is_empty() {
                        underlined +=
                            &text[section.byte_range.start.into()..section.byte_range.end.into()];
                    }
                }
            }
        }
        underlined
    }
}

#[test]
fn the_editor_underlines_matches() {
    let text = "é: one two, one two!";
    assert_eq!(lab_with(text).underlined(text), " one two");
}

#[test]
fn underlines_stay_in_every_frame_while_a_keystroke_is_compressed() {
    let mut driver = lab_with(": one two, one two!");
    driver.harness.event(egui::Event::Text("?".to_owned()));
    driver.until(|driver| {
        assert_eq!(driver.underlined(": one two, one two!?"), " one two");
        !driver.harness.state().is_loading()
    });
}

#[test]
fn the_tokens_follow_the_caret() {
    let mut driver = lab_with("éxyz");
    // The first letter takes two bytes, and so two literals.
    assert_eq!(driver.selection().token, Some(4));
    driver.press(&[Key::ArrowLeft, Key::ArrowLeft]);
    assert_eq!(driver.selection().token, Some(2));
}

#[test]
fn a_change_of_setting_says_what_it_gained_until_the_text_changes() {
    let mut driver = lab_with(&"abc".repeat(100));
    let file_bytes = |driver: &Driver| driver.session().file.document.source().bytes();
    let before = file_bytes(&driver);
    driver
        .harness
        .get_by_role_and_label(Role::ComboBox, "Strategy")
        .click();
    driver.settle();
    driver.click("Stored");
    let loss = file_bytes(&driver) - before;
    driver.expect(&[&format!("{loss} bytes larger than with strategy Default")]);
    driver.enter_text("Text to compress", "other");
    assert!(!driver.shows("larger than"));
}

#[test]
fn the_blue_button_of_the_lab_saves_the_gz() {
    assert_eq!(lab_with("abc").blue_buttons(), ["Save as .gz…"]);
}

#[test]
fn plain_text_is_offered_to_the_lab() {
    let mut driver = Driver::with_file(&prose(1, 9000));
    driver.click("Compress in the Lab");
    assert!(driver.session().file.is_lab);
    assert_eq!(driver.session().file.document.index().output_bytes, 9000);
}

#[test]
fn another_format_is_not_offered_to_the_lab() {
    assert!(!Driver::with_file(b"\xfd7zXZ\0 and more").shows("Compress in the Lab"));
}

#[test]
fn the_lab_fits_a_window_at_double_zoom() {
    let mut driver = lab_with("abc");
    driver.resize(680.0, 430.0);
    driver.expect_all_controls_in_sight();
}

#[test]
fn selected_offset_keeps_its_token_when_the_strategy_changes() {
    let mut driver = lab_with("abcabcabcabc then some more text");
    driver.click("Huffman tree");
    driver.enter("Go to offset", "@13");
    driver.pick("Strategy", "Huffman only");
    assert_eq!(driver.selection().output, Some(13..14));
    assert_eq!(driver.selection().token, Some(13));
}

#[test]
fn example_hint_survives_an_edit_and_ends_with_the_example() {
    let example = &crate::gui::state::EXAMPLES[0];
    let mut driver = lab_with(&example.text.replacen("wind", "wand", 1));
    driver.expect(&[example.idea]);
    driver.enter_text("Text to compress", "The other text");
    assert!(!driver.shows(example.idea));
}
