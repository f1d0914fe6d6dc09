use std::fs;

use super::*;
use crate::deflate::recipe::{LAST, Recipe};
use crate::gui::state::Tab;

#[test]
fn a_broken_first_header_leads_to_the_rule_that_it_breaks() {
    let up_to_a = Recipe::default().counts(LAST, 257, 1).zeros(97).length(1);
    let header = up_to_a.zeros(138).zeros(20).length(2).length(0);
    let mut driver = Driver::with_file(&header.gzip(b""));
    driver.click("Show violated rule");
    driver.expect(&["1/4 of it is left over", "The code space"]);
}

const RIGHT: &[u8] = b"cabracadabrarrarrad";
const SLICED: &[u8] = b"cabracadabrarrard";

#[test]
fn a_chosen_output_leads_to_its_wrong_token_and_is_read_again() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    let path = driver.path("mine");
    fs::write(&path, SLICED).unwrap();
    driver.press_with(Modifiers::COMMAND, Key::K);
    driver.enter("Path", path.to_str().unwrap());
    driver.expect(&[
        "copies 5 bytes from 3 back",
        "Actual    cabracadabrarrard(end)",
    ]);
    assert_eq!(driver.selection().token, Some(10));

    fs::remove_file(&path).unwrap();
    driver.until(|driver| driver.shows("No such file"));
    fs::write(&path, RIGHT).unwrap();
    driver.until(|driver| driver.shows("Your output is correct: all 19 bytes match."));
}

#[test]
fn on_the_steps_a_plain_drop_is_checked_and_a_compressed_one_is_opened() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    driver.click("Steps");
    driver.drop_file("mine", b"cabXacadabrarrarrad");
    driver.expect(&["differs at offset 3", "No known bug"]);
    driver.drop_file(
        "other.gz",
        &crate::deflate::recipe::gzipped(b"another file"),
    );
    assert!(driver.output().contains("another file"));
}

#[test]
fn the_output_to_check_can_be_chosen_in_a_dialog() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    fs::write(driver.path("mine"), SLICED).unwrap();
    driver.press_with(Modifiers::COMMAND, Key::K);
    driver.enter("Path", driver.path("mine").to_str().unwrap());
    assert_eq!(driver.session().view.navigator.tab, Tab::Steps);
    driver.expect(&["is copied in one piece"]);
}

#[test]
fn the_steps_keep_their_names_beside_the_checker() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Steps");
    driver.click("Check my values");
    assert!(driver.paints("7  The data"));
}

#[test]
fn a_practice_file_opens_from_the_learn_list() {
    let mut driver = Driver::new();
    driver.click_first("Practice files");
    driver.click_first("09-overlap");
    assert!(driver.output().contains("I say hahahahaha, goooooo"));
}

#[test]
fn the_practice_files_are_saved_in_a_folder_of_their_own() {
    let mut driver = Driver::new();
    driver.click_first("Practice files");
    driver.click("Save to directory…");
    let folder = driver.save_as("course").join("gzscope-practice");
    assert_eq!(fs::read(folder.join("01-one-literal.txt")).unwrap(), b"A");
}

#[test]
fn a_selected_symbol_says_why_it_has_its_length() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Huffman tree");
    driver.enter("Look up a symbol", "e");
    driver.expect(&["symbols, ideally "]);
}

#[test]
fn the_stepper_builds_the_tree_and_ends_at_the_files_lengths() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    driver.click("Huffman tree");
    driver.click("Build");
    assert!(!driver.session().view.stepper.is_playing());
    driver.expect(&["Line up the 8 symbols", "8 trees"]);
    driver.click("Next merge");
    driver.expect(&["1 + 1 = 2 uses", "7 trees"]);
    assert_eq!(driver.selection().token, None);

    driver.click("Play or pause");
    driver.until(|driver| driver.shows("takes its lengths from the format"));
    driver.until(|driver| !driver.harness.ctx.has_requested_repaint());
    driver.click("Diagram");
    driver.expect(&["The literal/length tree", "Next bit"]);
}

#[test]
fn a_match_says_what_else_was_possible_and_how_its_extra_bits_are_read() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    driver.click("Tokens");
    driver.enter("Go to offset", "@8");
    assert!(!driver.shows("As literals"));
    driver.click("Why this match?");
    driver.expect(&[
        "the same bytes would take 32",
        "read as 0. That is binary 0, or 0, and 7 + 0 = 7.",
    ]);
}

fn pasted(text: &str) -> Driver {
    let mut driver = Driver::new();
    driver.harness.event(egui::Event::Paste(text.to_owned()));
    driver.settle();
    driver
}

#[test]
fn a_string_of_bits_opens_even_if_its_header_is_broken() {
    assert!(
        pasted("1 10 10010011 0000001|00000 0000000")
            .output()
            .contains("cccc")
    );
    let mut driver = pasted("1 11 10010011 0000000");
    driver.click("Show violated rule");
    driver.expect(&["BTYPE is 0 for stored"]);
}

#[test]
fn other_text_of_zeros_and_ones_is_not_taken_for_bits() {
    for text in [
        "1\n1\n0\n1\n0\n0\n1\n0\n0\n1\n1\n",
        "1100100100110000000 is my stream",
        "110",
    ] {
        pasted(text).expect(&["holds no compressed data"]);
    }
}
