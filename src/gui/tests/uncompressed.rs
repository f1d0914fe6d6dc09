//! Files that are not compressed.

use super::*;
use crate::fixtures::tar::tar;

fn with_named_file(name: &str, bytes: &[u8]) -> Driver {
    let mut driver = Driver::new();
    driver.start_opening(name, bytes);
    driver.settle();
    driver
}

#[test]
fn text_opens_with_find_go_to_and_hex() {
    let text: String = (1..=3000)
        .map(|number| format!("line {number}\n"))
        .collect();
    let mut driver = with_named_file("app.log", text.as_bytes());
    driver.resize(900.0, 600.0);
    driver.expect(&["Not compressed", "3,000 lines"]);
    driver.expect_all_controls_in_sight();
    assert!(!driver.shows("Huffman tree") && !driver.shows("Bit cost"));
    driver.enter("Go to offset", "2500");
    assert!(driver.output().contains("line 2500"));
    driver.enter("Find in the output", "line 77");
    driver.expect(&["11 hits for"]);
    driver.click("Hex");
    assert!(driver.output().contains("6c 69"));
    // No key leads to a view of compressed data.
    driver.press(&[Key::F4, Key::T, Key::B, Key::L, Key::C]);
    driver.press_with(Modifiers::COMMAND, Key::Num1);
    assert!(driver.session().is_reading_layout());
}

#[test]
fn a_gz_name_gets_its_explanation_and_opens_on_request() {
    let mut driver = with_named_file("page.gz", b"<html><body>404 Not Found</body></html>\n");
    driver.expect(&["HTML"]);
    assert!(!driver.shows("Find in the output"));
    driver.click("Open as uncompressed");
    assert!(driver.output().contains("404 Not Found"));
}

#[test]
fn a_plain_tar_shows_its_entries() {
    let archive = tar(&[("a.txt", b"first\n"), ("b.txt", b"the second file\n")]);
    let mut driver = with_named_file("backup.tar", &archive);
    driver.expect(&["Not compressed", "A tar archive of 2 files"]);
    assert_eq!(driver.blue_buttons(), ["Extract all…"]);
    driver.click_row("b.txt");
    assert_eq!(driver.output().trim(), "the second file");
}

#[test]
fn text_that_quotes_compressed_data_can_be_read_as_it_is() {
    let member = crate::deflate::recipe::gzipped(&crate::deflate::recipe::prose(1, 900));
    let base64 = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, member);
    let text = format!("request body: {base64}\ndone\n");
    assert!(
        with_named_file("app.log.1", text.as_bytes())
            .output()
            .contains("request body")
    );
    let mut driver = with_named_file("notes.txt", text.as_bytes());
    driver.click("Open as uncompressed");
    assert!(driver.output().contains("request body"));
}

#[test]
fn an_empty_file_opens() {
    with_named_file("app.log", b"").expect(&["Not compressed", "Follow"]);
}
