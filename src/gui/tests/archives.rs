use std::fs;

use super::*;
use crate::deflate::recipe::{gzipped, noise, prose};
use crate::fixtures::tar::tar;
use crate::fixtures::zip::{Style, zip};
use crate::gui::state::Tab;

pub(super) fn tarball() -> Vec<u8> {
    let inner = gzipped(b"the innermost words");
    gzipped(&tar(&[
        ("top/notes.txt", b"first line\nsecond line\n"),
        ("top/deep/noise.bin", &noise(1, 3000)),
        ("top/deep/needle.txt", b"hay and a needle"),
        ("top/inner.gz", &inner),
    ]))
}

impl Driver {
    pub(super) fn click_row(&mut self, name: &str) {
        let is_row = |label: &str| label.trim_start().starts_with(&format!("{name}  "));
        self.harness
            .get_by(|node| {
                node.role() == Role::Row && node.label().is_some_and(|label| is_row(&label))
            })
            .click();
        self.settle();
    }

    /// Without the rows for the rest of the file.
    fn file_rows(&self) -> Vec<String> {
        use egui_kittest::kittest::NodeT;
        let labels = self
            .harness
            .get_all_by_role(Role::Row)
            .filter_map(|row| row.accesskit_node().label());
        labels
            .filter(|label| !label.trim_start().starts_with('('))
            .filter_map(|label| label.split_whitespace().next().map(str::to_owned))
            .collect()
    }
}

#[test]
fn a_plain_file_has_no_files_tab() {
    let driver = Driver::with_file(&gzipped(&prose(1, 5000)));
    assert!(
        driver
            .harness
            .query_by_role_and_label(Role::Tab, "Files")
            .is_none()
    );
}

#[test]
fn an_archive_starts_on_its_files() {
    let driver = Driver::with_file(&tarball());
    assert_eq!(driver.session().view.navigator.tab, Tab::Files);
    assert_eq!(
        driver.file_rows(),
        [
            "top",
            "deep",
            "noise.bin",
            "needle.txt",
            "notes.txt",
            "inner.gz"
        ]
    );
    driver.expect(&["gzip > tar", "4 files", "Treemap", "(header and ending)"]);
}

#[test]
fn files_sort() {
    let mut driver = Driver::with_file(&tarball());
    driver.click("Sort by Name");
    assert_eq!(
        driver.file_rows(),
        [
            "top",
            "deep",
            "needle.txt",
            "noise.bin",
            "inner.gz",
            "notes.txt"
        ]
    );
}

#[test]
fn files_are_filtered_by_name() {
    let mut driver = Driver::with_file(&tarball());
    driver.enter("Filter the files", "NEED");
    assert_eq!(driver.file_rows(), ["top", "deep", "needle.txt"]);
}

#[test]
fn the_output_is_narrowed_to_the_chosen_file() {
    let mut driver = Driver::with_file(&tarball());
    assert!(driver.session().is_hex());
    driver.click_row("notes.txt");
    assert_eq!(
        driver.output().split_whitespace().collect::<Vec<_>>(),
        ["first", "line", "second", "line"]
    );
    driver.enter("Go to offset", "L2");
    driver.expect(&["at offset 11 of top/notes.txt"]);
}

#[test]
fn a_hit_takes_the_choice_along() {
    let mut driver = Driver::with_file(&tarball());
    driver.click_row("notes.txt");
    driver.enter("Find in the output", "a needle");
    assert_eq!(driver.output().trim(), "hay and a needle");
    driver.click("Files");
    driver.click_row("noise.bin");
    assert!(driver.session().is_hex());
    driver.click("Show entire output");
    assert!(driver.session().files.choice.is_none());
}

#[test]
fn an_entry_opens_in_turn_with_a_way_back() {
    let mut driver = Driver::with_file(&tarball());
    driver.click_row("notes.txt");
    assert!(!driver.shows("Open entry"));
    driver.click_row("inner.gz");
    driver.click("Open entry");
    assert_eq!(driver.output().trim(), "the innermost words");
    driver.click("Back");
    assert_eq!(
        driver.session().files.entry().unwrap().name(),
        "top/inner.gz"
    );
}

#[test]
fn a_file_of_an_archive_is_saved() {
    let mut driver = Driver::with_file(&tarball());
    driver.click_row("notes.txt");
    driver.click("Extract file…");
    assert!(driver.suggested_path().ends_with("notes.txt"));
    assert_eq!(
        fs::read(driver.save_as("one")).unwrap(),
        b"first line\nsecond line\n"
    );
}

#[test]
fn a_folder_of_an_archive_is_saved() {
    let mut driver = Driver::with_file(&tarball());
    driver.click_row("deep");
    driver.click("Extract directory…");
    assert_eq!(
        fs::read(driver.save_as("some").join("deep/noise.bin")).unwrap(),
        noise(1, 3000)
    );
    driver.expect(&["Wrote 2 files"]);
}

#[test]
fn a_zip_is_extracted_whole() {
    let mut driver = Driver::with_file(&zip(&[(b"a/b.txt", 8, b"in a zip")], Style::default()));
    driver.click("Extract all…");
    assert_eq!(
        fs::read(driver.save_as("all").join("a/b.txt")).unwrap(),
        b"in a zip"
    );
}

#[test]
fn a_partial_entry_shows_the_size_of_what_survives() {
    // Stored, so each byte that is left after the 30 of the header and the name is one of output.
    let mut file = zip(&[(b"cut.bin", 0, &noise(1, 9000))], Style::default());
    file.truncate(30 + "cut.bin".len() + 900);
    let mut driver = Driver::with_file(&file);
    let ratio = crate::units::ratio(900.0, 937.0);
    driver.expect(&[&format!("cut.bin  900 B  937 B  100.0%  {ratio}  partial")]);
    driver.click_row("cut.bin");
    driver.expect(&["Declared size", "9,000 bytes"]);
}

#[test]
fn an_archive_opens_on_its_dearest_file() {
    let driver = Driver::with_file(&tarball());
    assert_eq!(
        driver.session().files.entry().unwrap().name(),
        "top/deep/noise.bin"
    );
    driver.expect(&["a tar archive of 4 files", "Largest: top/deep/noise.bin"]);
}

#[test]
fn a_flat_list_has_whole_paths_with_the_dearest_first() {
    let mut driver = Driver::with_file(&tarball());
    driver.click("Flat list");
    let rows = driver.file_rows();
    assert_eq!(rows.len(), 4);
    assert_eq!(rows[0], "top/deep/noise.bin");
}

#[test]
fn each_row_has_a_bar_as_long_as_its_cost() {
    let mut driver = Driver::with_file(&tarball());
    driver.click("Flat list");
    let list = driver.harness.get_by_label("Files of the archive").rect();
    let mut widths = Vec::new();
    for shape in driver.shapes() {
        if let egui::Shape::Rect(bar) = shape
            && bar.fill == driver.palette().dynamic
            && list.contains_rect(bar.rect)
        {
            widths.push(bar.rect.width());
        }
    }
    assert_eq!(widths.len(), 4);
    assert!(widths[0] > 10.0 * widths[1]);
}

fn two_file_zip() -> Vec<u8> {
    zip(
        &[
            (b"first.bin", 8, &noise(1, 3000)),
            (b"second.txt", 8, &prose(2, 3000)),
        ],
        Style::default(),
    )
}

#[test]
fn the_map_names_the_files_in_a_lane_of_their_own() {
    let mut driver = Driver::with_file(&two_file_zip());
    assert!(!driver.paints("member"));
    let map = driver.harness.get_by_label_contains("Block map").rect();
    let names = driver.painted_at("second.txt");
    let name = names
        .into_iter()
        .find(|name| map.contains(name.center()))
        .unwrap();
    assert!(name.bottom() <= map.top() + 16.0);
    driver.click_at(name.center());
    assert_eq!(driver.session().files.entry().unwrap().name(), "second.txt");
}

#[test]
fn a_verified_zip_has_no_integrity_column_and_no_member_table() {
    let driver = Driver::with_file(&two_file_zip());
    assert!(!driver.shows("Sort by Integrity"));
    assert!(!driver.shows("Members"));
}

#[test]
fn extracting_all_has_one_name() {
    for file in [tarball(), two_file_zip()] {
        let driver = Driver::with_file(&file);
        assert_eq!(driver.painted_at("Extract all…").len(), 1);
        assert!(!driver.shows("Save all"));
    }
}

/// Three stored files. The second has a wrong byte, and the third is truncated after its header.
fn build_damaged_zip() -> Vec<u8> {
    let content = noise(1, 300);
    let entries: [(&[u8], u16, &[u8]); 3] = [
        (b"good.bin", 0, &content),
        (b"partial.bin", 0, &content),
        (b"lost.bin", 0, &content),
    ];
    let mut file = zip(&entries, Style::default());
    let partial = crate::fixtures::find(&file, b"partial.bin", 0);
    file[partial + 50..partial + 90].fill(7);
    file.truncate(crate::fixtures::find(&file, b"lost.bin", 0) + "lost.bin".len());
    file
}

#[test]
fn damaged_archive_leads_with_counts_and_filters_by_condition() {
    let mut driver = Driver::with_file(&build_damaged_zip());
    driver.expect(&["damaged archive: 1 good, 1 partial, at least 1 lost."]);
    assert_eq!(driver.blue_buttons(), ["Extract all…"]);
    for (filter, name) in [
        ("Good 1", "good.bin"),
        ("Partial 1", "partial.bin"),
        ("Lost 1", "lost.bin"),
    ] {
        driver.click(filter);
        assert_eq!(driver.file_rows(), [name]);
    }
    driver.click("All 3");
    assert_eq!(driver.file_rows().len(), 3);
}

#[test]
fn damaged_tarball_offers_extract_all_and_folds_the_tools_for_unknown_bytes() {
    let mut file = gzipped(&tar(&[
        ("first.txt", &prose(1, 2000)),
        ("second.txt", &prose(2, 40_000)),
    ]));
    file[4000..4512].fill(0);
    let mut driver = Driver::with_file(&file);
    driver.expect(&["1 good, 1 partial, "]);
    assert_eq!(driver.blue_buttons(), ["Extract all…"]);
    let guess = crate::gui::state::Command::Guess.entry().label;
    assert!(!driver.shows(guess));
    driver.click("Tools for unknown bytes");
    driver.expect(&[guess]);
}

#[test]
fn intact_archive_has_no_condition_filter() {
    assert!(!Driver::with_file(&tarball()).shows("Good 4"));
}
