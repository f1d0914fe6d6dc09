use std::fs;

use egui_kittest::kittest::NodeT;

use super::*;
use crate::deflate::recipe::{deflated, gzipped, member, prose};
use crate::fixtures::tar::tar;
use crate::gui::state::Tab;

impl Driver {
    fn menu(&mut self, labels: &[&str]) {
        self.click(labels[0]);
        for label in &labels[1..] {
            self.click_first(label);
        }
    }

    pub(super) fn compare_with(&mut self, other: &[u8]) {
        fs::write(self.path("other.gz"), other).unwrap();
        self.menu(&["File", "Compare with…"]);
        self.save_as("other.gz");
    }

    fn has_compare_tab(&self) -> bool {
        self.harness
            .query_by_role_and_label(Role::Tab, "Compare")
            .is_some()
    }

    fn compared_position(&self) -> u64 {
        let compared = self.session().comparison.result().unwrap();
        compared.contents.as_ref().unwrap().position
    }
}

#[test]
fn the_summary_leads_straight_to_the_dialog() {
    let mut driver = Driver::with_file(&gzipped(b"one\nthree\n"));
    assert!(!driver.has_compare_tab());
    fs::write(driver.path("other.gz"), gzipped(b"one\ntwo\nthree\n")).unwrap();
    driver.click("Compare…");
    driver.save_as("other.gz");
    assert!(driver.has_compare_tab());
    driver.expect(&["4 bytes inserted at line 2, costing", "three  three"]);
}

#[test]
fn edits_are_stepped_through() {
    let text = prose(1, 9000);
    let mut edited = prose(1, 9000);
    edited[100] = b'#';
    edited[7000] = b'#';
    let mut driver = Driver::with_file(&gzipped(&text));
    driver.compare_with(&member(&deflated(&edited, 1, usize::MAX), &edited));
    driver.expect(&["2 bytes changed in 2 edits", "Edit 1 of 2", "#"]);
    driver.click("Next difference");
    assert_eq!(driver.compared_position(), 7000);
    driver.click("Next difference");
    driver.expect(&["No further differences"]);
    driver.click("Previous difference");
    assert_eq!(driver.compared_position(), 100);
}

#[test]
fn a_step_and_a_click_select_the_token_of_the_difference() {
    let mut driver = Driver::with_file(&gzipped(b"one 1, two 2, six 6\n"));
    driver.compare_with(&gzipped(b"one 1, two 3, six 7\n"));
    driver.press(&[Key::F7]);
    assert_eq!(driver.selection().output, Some(18..19));
    let text = driver.painted_at("one 1, two 2, six 6")[0];
    let width = text.width() / 19.0;
    driver.click_at(text.left_center() + egui::vec2(11.5 * width, 0.0));
    assert_eq!(driver.selection().output, Some(11..12));
    assert!(driver.selection().token.is_some());
    driver.expect(&["Edit 1 of 2"]);
}

#[test]
fn a_plain_file_can_be_the_second() {
    let mut driver = Driver::with_file(&gzipped(b"one\nthree\n"));
    driver.compare_with(b"one\ntwo\nthree\n");
    driver.expect(&[
        "4 bytes inserted at line 2. The second is not compressed",
        "three  three",
    ]);
}

#[test]
fn a_plain_file_can_be_the_first() {
    let mut driver = Driver::with_file(b"one\ntwo\nthree\n");
    driver.compare_with(&gzipped(b"one\nthree\n"));
    driver.expect(&[
        "4 bytes removed at line 2. The first is not compressed",
        "three  three",
    ]);
}

#[test]
fn the_difference_is_in_sight_in_a_small_window() {
    let text = prose(1, 9000);
    let edited = [&text[..5000], b"\n# new #\n", &text[5000..]].concat();
    let mut driver = Driver::with_file(&gzipped(&text));
    driver.compare_with(&gzipped(&edited));
    driver.press(&[Key::F7]);
    // The last two are the usual window and the smallest one at 200%.
    for (width, height) in [(900.0, 600.0), (680.0, 430.0), (450.0, 300.0)] {
        driver.resize(width, height);
        let list = driver.harness.get_by_label("Both contents").rect();
        assert!(list.height() >= 40.0, "{list:?} at {height}");
        assert!(driver.paints("# new #"), "at {height}");
    }
}

#[test]
fn tokens_pair_up_again_after_an_insertion() {
    let mut driver = Driver::with_file(&gzipped(b"ac"));
    driver.compare_with(&gzipped(b"abc"));
    driver
        .harness
        .get_by_role_and_label(Role::Button, "Tokens")
        .click();
    driver.settle();
    let row = driver.harness.get_by_label_contains("'c'");
    let label = row.accesskit_node().label().unwrap();
    assert_eq!(label.matches("'c'").count(), 2, "{label}");
}

#[test]
fn a_row_of_the_entries_opens_its_pair() {
    let archive = |content| gzipped(&tar(&[("same", b"text"), ("notes", content)]));
    let mut driver = Driver::with_file(&archive(b"one\nthree\n"));
    driver.compare_with(&archive(b"one\ntwo\nthree\n"));
    driver.expect(&["1 file changed and 1 the same."]);
    driver.click_first("notes  +");
    driver.expect(&["notes: 4 bytes inserted at line 2"]);
    driver.click("Back to entries");
    driver.expect(&["1 file changed and 1 the same."]);
}

/// Two ZIPs in which `b.txt` and `z.txt` change, and the three `m` files only change their method.
fn with_compared_archives() -> Driver {
    use crate::fixtures::zip::{Style, zip};
    let text = prose(1, 3000);
    let build = |method: u16, b: &[u8], z: &[u8]| {
        let entries: [(&[u8], u16, &[u8]); 5] = [
            (b"b.txt", 0, b),
            (b"m1", method, &text),
            (b"m2", method, &text),
            (b"m3", method, &text),
            (b"z.txt", 0, z),
        ];
        zip(&entries, Style::default())
    };
    let mut driver = Driver::with_file(&build(8, b"b", b"z"));
    driver.compare_with(&build(0, b"b grew", b"z grew much more"));
    driver
}

/// The first cell of each row, except that of the row for the unchanged entries.
fn list_entry_names(driver: &Driver) -> Vec<String> {
    let rows = driver.harness.get_all_by_role(Role::Row);
    rows.filter_map(|row| {
        Some(
            row.accesskit_node()
                .label()?
                .trim()
                .split("  ")
                .next()?
                .to_owned(),
        )
    })
    .filter(|name| name != "(unchanged)")
    .collect()
}

#[test]
fn content_changes_come_first_and_metadata_rows_are_collapsed() {
    let mut driver = with_compared_archives();
    assert_eq!(list_entry_names(&driver), ["z.txt", "b.txt", "(3 entries)"]);
    driver.click_first("(3 entries)");
    assert_eq!(list_entry_names(&driver)[3..], ["m1", "m2", "m3"]);
}

#[test]
fn differing_entries_are_sorted_and_filtered() {
    let mut driver = with_compared_archives();
    driver.click_first("Sort by Entry");
    assert_eq!(list_entry_names(&driver), ["(3 entries)", "b.txt", "z.txt"]);
    driver.enter("Filter the entries", "M2");
    driver.expect(&["1 of 5 differences"]);
    assert_eq!(list_entry_names(&driver), ["m2"]);
}

#[cfg(feature = "encoders")]
mod with_encoders {
    use super::*;
    use crate::deflate::BlockType;

    #[test]
    fn typing_in_the_lab_recompresses_with_no_empty_frame() {
        let mut driver = Driver::new();
        driver.click_first("Open the Lab");
        driver.press_with(Modifiers::COMMAND, Key::Num2);
        driver.enter_text("Text to compress", "abc");
        for _ in 0..20 {
            driver.harness.event(egui::Event::Text("abc".to_owned()));
            driver.harness.step();
            assert!(driver.output().contains("abc"));
        }
        driver.settle();
        assert_eq!(driver.session().file.document.index().output_bytes, 63);
        assert_eq!(driver.session().view.navigator.tab, Tab::Tree);
    }

    #[test]
    fn the_lab_saves_its_result() {
        let mut driver = Driver::new();
        driver.click_first("Open the Lab");
        driver.enter_text("Text to compress", &"abc".repeat(21));
        driver.click("Save as .gz…");
        let saved = fs::read(driver.save_as("mine.gz")).unwrap();
        assert_eq!(
            crate::document::tests::scan(&saved).index().verified_bytes,
            21 * 3
        );
    }

    #[test]
    fn the_lab_takes_a_selection_an_encoder_and_a_strategy() {
        let mut driver = Driver::with_file(&gzipped(&prose(1, 3000)));
        driver.press(&[Key::F6]);
        driver.press_with(Modifiers::COMMAND, Key::A);
        driver.menu(&["Copy or save", "Send to the Lab"]);
        let first_block = |driver: &Driver| driver.session().file.document.index().blocks[0];
        let by_zlib = first_block(&driver);
        driver.pick("Encoder", "libdeflate");
        assert!(first_block(&driver).output_bytes == 3000);
        assert!(first_block(&driver) != by_zlib);
        driver.pick("Strategy", "Stored");
        assert_eq!(first_block(&driver).kind, BlockType::Stored);
        driver.click("Back");
        assert!(!driver.session().file.is_lab);
    }

    #[test]
    fn the_smallest_version_is_saved_with_the_size_that_was_offered() {
        let text = prose(1, 400);
        let file = member(&deflated(&text, 0, usize::MAX), &text);
        let mut driver = Driver::with_file(&file);
        driver.click("Optimize");
        driver.click_first("Save smaller file…");
        let saved = fs::read(driver.save_as("small.gz")).unwrap();
        driver.expect(&[&format!("{} bytes instead of {}", saved.len(), file.len())]);
    }

    #[test]
    fn tiny_members_are_joined_with_or_without_the_name() {
        let members: Vec<u8> = prose(1, 600).chunks(30).flat_map(gzipped).collect();
        let mut driver = Driver::with_file(&crate::fixtures::named(&members, b"app.log"));
        driver.expect(&["20 tiny members"]);
        driver.click("Optimize");
        driver.expect(&["by joining the members into one"]);
        driver.click_first("Save smaller file…");
        let named = fs::read(driver.save_as("named.gz")).unwrap();
        driver.click("Keep the name and date");
        driver.click_first("Save smaller file…");
        let plain = fs::read(driver.save_as("plain.gz")).unwrap();
        assert_eq!(
            named,
            crate::fixtures::named(&[&named[..10], &plain[10..]].concat(), b"app.log")
        );
        assert!(plain.len() < members.len() / 2);
    }

    #[test]
    fn a_row_of_the_encoders_leads_to_its_comparison() {
        let mut driver = Driver::with_sample("letter.txt.gz");
        driver.click("Optimize");
        driver.expect(&["bit-identical to the output of zlib level"]);
        driver.click_first("zopfli  ");
        assert_eq!(driver.session().view.navigator.tab, Tab::Compare);
        driver.expect(&["compressed differently"]);
    }
}

#[cfg(feature = "encoders")]
#[test]
fn a_file_with_no_name_and_no_date_offers_no_choice_to_keep_them() {
    let mut driver = Driver::with_file(&gzipped(b"one line\n").repeat(50));
    driver.click("Optimize");
    driver.expect(&["Save smaller file…"]);
    assert!(!driver.shows("Keep the name"));
}
