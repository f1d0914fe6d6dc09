//! The Structure tab: selection in both directions, and editing.

use egui::Pos2;

use super::*;
use crate::deflate::Alphabet;
use crate::deflate::recipe::{gzipped, prose};
use crate::diagnostic::Status;
use crate::fixtures::overwritten;
use crate::gui::state::Tab;

fn open_structure(file: &[u8]) -> Driver {
    let mut driver = Driver::with_file(file);
    driver.resize(1360.0, 1400.0);
    driver.press_with(Modifiers::COMMAND, Key::Num7);
    driver
}

impl Driver {
    fn click_field(&mut self, name: &str) {
        let prefix = format!("{name}  ");
        let is_row = |node: &egui_kittest::kittest::AccessKitNode| {
            node.role() == Role::Row && node.label().is_some_and(|it| it.starts_with(&prefix))
        };
        self.harness.get_all_by(is_row).next().unwrap().click();
        self.settle();
    }

    fn expand_rows(&mut self, names: &[&str]) {
        for name in names {
            self.click_field(name);
            self.press(&[Key::ArrowRight]);
        }
    }

    fn get_selected_row(&self) -> String {
        let is_selected = |node: &egui_kittest::kittest::AccessKitNode| {
            node.role() == Role::Row
                && (node.is_selected() == Some(true)
                    || node.toggled() == Some(egui::accesskit::Toggled::True))
        };
        let row = self.harness.get_all_by(is_selected).next().unwrap();
        egui_kittest::kittest::NodeT::accesskit_node(&row)
            .label()
            .unwrap()
    }

    pub(super) fn get_dump_text(&self) -> String {
        self.harness
            .get_by_role_and_label(Role::List, "Hex dump")
            .value()
            .unwrap()
    }

    /// The position of a byte in the dump's first row, by the column's heading.
    fn find_dump_byte(&self, column: u64) -> Pos2 {
        let dump = self
            .harness
            .get_by_role_and_label(Role::List, "Hex dump")
            .rect();
        let headings = self.painted_at(&format!("{column:x}"));
        let is_above_dump = |it: &&egui::Rect| {
            dump.contains(it.center() + egui::vec2(0.0, 20.0)) && it.bottom() <= dump.top()
        };
        egui::pos2(
            headings.iter().find(is_above_dump).unwrap().center().x,
            dump.top() + 10.0,
        )
    }

    /// Sends each character as a key press and as text, as a keyboard does.
    fn type_characters(&mut self, text: &str) {
        for character in text.chars().map(String::from) {
            self.queue_key(Modifiers::NONE, Key::from_name(&character).unwrap());
            self.harness
                .input_mut()
                .events
                .push(egui::Event::Text(character));
            self.harness.step();
        }
        self.settle();
    }

    fn get_status(&self) -> Status {
        self.session().file.document.index().status
    }
}

#[test]
fn a_tree_row_selects_in_the_other_views() {
    let mut driver = open_structure(&gzipped(&prose(1, 3000)));
    driver.expand_rows(&["Block 1", "Code-length code"]);
    driver.click_field("Symbol 17");
    let selection = driver.selection();
    assert_eq!(
        (selection.alphabet, selection.symbol),
        (Alphabet::CodeLength, Some(17))
    );

    driver.press(&[Key::ArrowLeft, Key::ArrowLeft]);
    assert!(driver.get_selected_row().starts_with("Code-length code"));
    assert!(!driver.shows("Symbol 17"));
    driver.expand_rows(&["Tokens"]);
    driver.press(&[Key::ArrowDown, Key::ArrowDown]);
    assert_eq!(driver.selection().token, Some(1));
}

#[test]
fn a_byte_of_the_dump_selects_its_field() {
    let mut driver = open_structure(&gzipped(&prose(1, 3000)));
    driver.click_at(driver.find_dump_byte(5));
    assert!(
        driver
            .get_selected_row()
            .starts_with("MTIME  0  not set  4:0  4 B")
    );
    driver.press(&[Key::ArrowLeft, Key::ArrowLeft]);
    assert!(driver.get_selected_row().starts_with("FLG  0x00"));

    driver.click("Binary");
    driver.enter("Go to file offset", "3:3");
    assert!(
        driver
            .get_selected_row()
            .starts_with("FNAME  0  not set  3:3  1 bit")
    );
    driver.enter("Go to file offset", "-20");
    let token = driver.selection().token.unwrap();
    assert!(driver.shows(&format!("Token {}  ", token + 1)));
}

#[test]
fn the_dump_copies_the_selected_field_or_range() {
    let mut driver = open_structure(&gzipped(b"abc"));
    driver.click_at(driver.find_dump_byte(0));
    driver.harness.event(egui::Event::Copy);
    driver.settle();
    assert_eq!(driver.clipboard, "1f 8b");
    for _ in 0..2 {
        driver.press_with(Modifiers::SHIFT, Key::ArrowRight);
    }
    driver.harness.event(egui::Event::Copy);
    driver.settle();
    assert_eq!(driver.clipboard, "1f 8b 08");
}

#[test]
fn the_output_selects_its_token_in_the_tree() {
    let mut driver = open_structure(&gzipped(&prose(1, 30_000)));
    driver
        .harness
        .state_mut()
        .apply(crate::gui::state::Go::Output(20_000..20_001).into());
    driver.settle();
    let number = crate::units::grouped(driver.selection().token.unwrap() + 1);
    assert!(
        driver
            .get_selected_row()
            .starts_with(&format!("Token {number}  "))
    );
    assert!(!driver.get_dump_text().starts_with(" 1f 8b"));
}

#[test]
fn a_diagnostic_leads_to_its_field() {
    let mut driver = Driver::with_file(&with_wrong_checksum());
    driver.press(&[Key::F8]);
    assert_eq!(driver.session().view.navigator.tab, Tab::Structure);
    assert!(
        driver
            .get_selected_row()
            .starts_with("CRC-32  0x656e6f6e  mismatch: computed")
    );
}

#[test]
fn setting_a_field_shows_its_effect_and_can_be_undone() {
    let file = gzipped(&prose(1, 3000));
    let mut driver = open_structure(&file);
    driver.expand_rows(&["Block 1"]);
    driver.click_field("HLIT");
    driver.enter("Field value", "31");
    assert_eq!(driver.get_status(), Status::Damaged);
    assert!(
        driver
            .get_selected_row()
            .starts_with("HLIT  31  invalid: the header declares 288")
    );
    driver.expect(&[
        "tokens lost; output is 3,000 bytes shorter",
        "in.gz (edited)",
    ]);

    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(driver.get_status(), Status::Ok);
    assert!(!driver.shows("(edited)") && driver.output().len() > 100);
    driver.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(driver.get_status(), Status::Damaged);
    assert_eq!(std::fs::read(driver.path("in.gz")).unwrap(), file);
}

#[test]
fn a_flipped_bit_is_marked_in_the_output() {
    let mut driver = open_structure(&crate::fixtures::build_stored_gzip(b"hello"));
    driver.click("Binary");
    driver.enter("Go to file offset", "15:5");
    driver.type_characters(" ");
    assert!(driver.output().starts_with("Hello"));
    driver.expect(&[
        "1 token differs; decoding resynchronizes at bit 128; 1 output byte changed; CRC mismatch",
    ]);
    let (output, colour) = (driver.output_rect(), driver.palette().typed);
    let mut vertices = driver.meshes().flat_map(|mesh| &mesh.vertices);
    assert!(vertices.any(|it| it.color == colour && output.contains(it.pos)));
}

#[test]
fn a_signature_is_restored_by_typing_and_saved() {
    let file = gzipped(&prose(1, 3000));
    let corrupt = overwritten(&file, 0, &[0xab, 0xcd]);
    let mut driver = open_structure(&corrupt);
    driver.click_at(driver.find_dump_byte(0));
    driver.type_characters("1f8b");
    assert_eq!(driver.get_status(), Status::Ok);
    assert_eq!(
        driver.session().view.navigator.tab,
        Tab::Structure,
        "B is also a shortcut"
    );

    driver.press_with(Modifiers::COMMAND, Key::W);
    driver.expect(&["Discard unsaved edits?"]);
    driver.click("Cancel");
    driver.press_with(Modifiers::COMMAND, Key::S);
    driver.press(&[Key::Enter]);
    assert_eq!(std::fs::read(driver.path("edited-in.gz")).unwrap(), file);
    assert_eq!(std::fs::read(driver.path("in.gz")).unwrap(), corrupt);
    driver.press_with(Modifiers::COMMAND, Key::W);
    assert!(driver.harness.state().session.is_none());
}

#[test]
fn an_edit_that_makes_the_file_unreadable_keeps_the_tab() {
    let mut driver = open_structure(&gzipped(b"a"));
    driver.click_at(driver.find_dump_byte(0));
    driver.type_characters("0000000000");
    assert_ne!(driver.get_status(), Status::Ok);
    assert!(driver.get_dump_text().starts_with(" 00 00 00"));
    for _ in 0..3 {
        driver.click("Undo");
    }
    assert_eq!(driver.get_status(), Status::Ok);
}

#[test]
fn an_offset_that_is_typed_within_one_frame_edits_nothing() {
    let mut driver = open_structure(&gzipped(&prose(1, 3000)));
    driver.press_with(Modifiers::COMMAND, Key::G);
    driver
        .harness
        .input_mut()
        .events
        .push(egui::Event::Text("200".to_owned()));
    driver.press(&[Key::Enter]);
    assert_eq!(driver.selection().cursor.unwrap().0.byte(), 200);
    assert!(!driver.session().editor.is_edited());
}

#[test]
fn containers_can_be_edited_anywhere_and_restored() {
    use crate::fixtures::zip::{DEFLATE, Style, zip};
    let archive = zip(
        &[(b"a", DEFLATE, b"first"), (b"b", DEFLATE, b"second")],
        Style::streamed(),
    );
    for file in [crate::fixtures::png::plain_image(), archive] {
        let mut driver = Driver::with_file(&file);
        driver.press_with(Modifiers::COMMAND, Key::Num7);
        // Byte 15 is in the name of a PNG's first chunk. Without it, the file has no stream.
        for offset in (15..file.len()).step_by(file.len() / 6) {
            driver.enter("Go to file offset", &offset.to_string());
            driver.type_characters("07");
            assert_ne!(driver.session().editor.history.get_mask(offset as u64), 0);
        }
        assert_ne!(driver.get_status(), Status::Ok);
        while driver.session().editor.history.can_undo() {
            driver.press_with(Modifiers::COMMAND, Key::Z);
        }
        assert_eq!(driver.get_status(), Status::Ok);
    }
}
