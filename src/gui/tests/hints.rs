//! Telling the window what a file does not say, and files that differ from plain DEFLATE.

use super::*;
use crate::deflate::recipe::{LAST, Recipe};
use crate::diagnostic::Status;
use crate::fixtures::zip::{STORED, Style, deflate64, zip};
use crate::fixtures::{DICTIONARY, with_dictionary};

impl Driver {
    fn status(&self) -> Status {
        self.session().file.document.index().status
    }
}

#[test]
fn a_match_shows_its_source_in_the_dictionary_that_was_chosen() {
    let mut driver = Driver::with_file(&with_dictionary());
    let path = driver.path("words");
    std::fs::write(&path, DICTIONARY).unwrap();
    assert_eq!(driver.blue_buttons(), ["Choose dictionary…"]);
    driver.click("Choose dictionary…");
    driver.enter("Path", path.to_str().unwrap());
    assert_eq!(driver.status(), Status::Ok);

    // The third token copies "quick", which follows "the ".
    driver.click("Tokens");
    driver.enter("Go to offset", "@2");
    driver.expect(&["From offset 4 of the dictionary"]);
}

#[test]
fn a_faulty_stream_is_taken_out_of_its_hex() {
    let recipe = Recipe::default().fixed(LAST).literals(b"a student's own");
    let stream = recipe.copy(3, 200).end().bytes();
    let hex: String = stream.iter().map(|byte| format!("{byte:02x}")).collect();
    let mut driver = Driver::with_file(hex.as_bytes());
    driver.click("Open as hex");
    assert_eq!(driver.status(), Status::Damaged);
    assert!(driver.output().contains("a student's own"));
}

#[test]
fn the_encoding_of_names_can_be_chosen() {
    let mut driver = Driver::with_file(&zip(&[(b"caf\x82", STORED, b"x")], Style::default()));
    assert!(driver.shows("café"));
    driver.click("Name encoding");
    driver.click_first("IBM866");
    assert!(driver.shows("cafВ"));
}

#[test]
fn deflate64_has_its_own_meanings() {
    let mut driver = Driver::with_file(&deflate64(1).0);
    driver.click("Huffman tree");
    let detail = driver
        .session()
        .queries
        .analysis(&driver.session().file.document.index(), 0)
        .unwrap();
    let label =
        |alphabet, symbol: usize| detail.detail.code_table(alphabet)[symbol].label(alphabet);
    assert_eq!(
        label(crate::deflate::Alphabet::LiteralLength, 285),
        "len 3-65538"
    );
    assert_eq!(
        label(crate::deflate::Alphabet::Distance, 31),
        "dist 49153-65536"
    );
}
