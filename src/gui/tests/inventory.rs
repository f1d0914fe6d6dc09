use std::fs;
use std::io::Write;

use super::*;
use crate::deflate::recipe::{gzipped, prose};

fn with_folder() -> Driver {
    let mut driver = Driver::new();
    let whole = gzipped(b"one\ntwo\n");
    fs::create_dir(driver.path("logs")).unwrap();
    for (name, bytes) in [
        ("a.gz", &whole[..]),
        ("b.gz", &whole[..13]),
        ("c.log", b"text"),
    ] {
        fs::write(driver.path("logs").join(name), bytes).unwrap();
    }
    let folder = driver.path("logs");
    driver.harness.state_mut().open(folder);
    driver.settle();
    driver
}

#[test]
fn a_folder_gives_one_table_with_the_damaged_file_first() {
    let driver = with_folder();
    driver.expect(&[
        "3 files: 1 damaged",
        "c.log  Not compressed",
        "b.gz  Damaged",
        "Truncated",
    ]);
    assert!(driver.painted_at("b.gz")[0].top() < driver.painted_at("a.gz")[0].top());
}

#[test]
fn a_row_opens_its_file_and_the_breadcrumb_leads_back() {
    let mut driver = with_folder();
    driver.click_first("a.gz  Verified");
    assert!(driver.output().contains("two"));
    driver.click("Return to logs");
    driver.expect(&["3 files"]);
    driver.press_with(Modifiers::COMMAND, Key::W);
    assert!(!driver.shows("3 files"));
}

#[test]
fn find_counts_the_lines_in_each_file_and_a_row_opens_with_the_search() {
    let mut driver = with_folder();
    driver.press_with(Modifiers::COMMAND, Key::F);
    driver.replace_text("TWO");
    driver.press(&[Key::Enter]);
    driver.expect(&[
        "1 line with “TWO”, in 1 file.",
        "1 file could not be searched completely.",
    ]);
    driver.click("Files");
    let top_of = |row| driver.harness.get_by_label_contains(row).rect().top();
    assert!(top_of("a.gz  1  Verified") < top_of("b.gz  0+  Damaged"));
    driver.click_first("a.gz  1  Verified");
    driver.until(|driver| driver.shows("1 of 1"));
}

#[test]
fn several_files_are_all_checked_and_one_that_is_missing_is_not_called_whole() {
    let mut driver = with_folder();
    let paths = vec![driver.path("logs/a.gz"), driver.path("gone.gz")];
    driver.harness.state_mut().open_all(paths);
    driver.settle();
    driver.expect(&["2 files: 1 not checked", "Unreadable"]);
}

#[test]
fn a_file_that_grows_is_not_called_damaged_and_reload_reads_on() {
    let file = gzipped(&prose(1, 90_000));
    let mut driver = Driver::with_file(&file[..9000]);
    driver.expect(&["Damaged"]);
    let path = driver.session().file.document.source().path().to_owned();
    let mut writer = fs::OpenOptions::new().append(true).open(path).unwrap();
    writer.write_all(&file[9000..12_000]).unwrap();
    driver.until(|driver| driver.shows("Still being written"));
    assert!(!driver.shows("Damaged"));
    writer.write_all(&file[12_000..]).unwrap();
    driver.press(&[Key::F5]);
    driver.expect(&["Verified"]);
}

/// Seven rotations, newest first. Each has the request on another line.
const ROTATIONS: [&str; 7] = [
    "app.log",
    "app.log.1",
    "app.log.2.gz",
    "app.log.3.gz",
    "app.log.9.gz",
    "app.log.10.gz",
    "app.log.11.gz",
];

fn with_rotated_logs() -> Driver {
    let mut driver = Driver::new();
    let directory = driver.path("logs");
    fs::create_dir(&directory).unwrap();
    for (index, name) in ROTATIONS.into_iter().enumerate() {
        let before = "INFO other\n".repeat(500 + index);
        let text = format!("{before}ERROR req=7f-3a step {index}\nINFO after {name}\n");
        let bytes = if name.ends_with(".gz") {
            gzipped(text.as_bytes())
        } else {
            text.into_bytes()
        };
        fs::write(directory.join(name), bytes).unwrap();
    }
    driver.harness.state_mut().open(directory);
    driver.settle();
    driver.enter("Find in all files", "REQ=7f-3a");
    driver
}

#[test]
fn find_lists_the_lines_of_all_rotations_in_numeric_order() {
    let mut driver = with_rotated_logs();
    driver.resize(900.0, 600.0);
    driver.expect(&["7 lines with “REQ=7f-3a”, in 7 files."]);
    driver.expect_all_controls_in_sight();
    let tops = ROTATIONS.map(|name| driver.painted_at(name)[0].top());
    assert!(tops.is_sorted());
    driver.click("Match case");
    driver.expect(&["0 lines with"]);
    driver.click("Regex");
    driver.enter("Find in all files", "(");
    driver.expect(&["unclosed group"]);
}

#[test]
fn a_matching_line_opens_in_its_file_and_back_returns_to_the_list() {
    let mut driver = with_rotated_logs();
    for (name, line_number) in [("app.log.1", 502), ("app.log.10.gz", 506)] {
        driver.click_first(&format!("{name}  {line_number}  ERROR"));
        assert!(driver.output().contains(&format!("INFO after {name}")));
        driver.expect(&[&format!("Line {line_number} ·")]);
        driver.click("Back");
        driver.expect(&["7 lines with"]);
    }
}

#[test]
fn matching_lines_are_saved_with_file_names_and_never_over_a_searched_file() {
    let mut driver = with_rotated_logs();
    driver.press_with(Modifiers::COMMAND, Key::S);
    let saved = fs::read_to_string(driver.save_as("matches.txt")).unwrap();
    let format_line =
        |(index, name)| format!("{name}:{}:ERROR req=7f-3a step {index}\n", 501 + index);
    let expected: String = ROTATIONS.into_iter().enumerate().map(format_line).collect();
    assert_eq!(saved, expected);
    driver.expect(&["Saved 7 lines"]);

    driver.press_with(Modifiers::COMMAND, Key::S);
    let log = driver.save_as("logs/app.log.1");
    assert!(fs::read_to_string(log).unwrap().starts_with("INFO other"));
    assert!(!driver.shows("Replace") && !driver.shows("Saved"));
}
