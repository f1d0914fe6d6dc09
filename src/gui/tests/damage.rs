use std::fs;

use super::*;
use crate::gui::state::RepairState;
use crate::position::StreamBit;

use crate::deflate::recipe::{LAST, Recipe, gzipped, noise, prose};
use crate::recovery::repair::{Change, Mended};

const FLIPPED_BYTE: usize = 2000;
const FLIPPED_BIT: usize = 3;

fn intact() -> Vec<u8> {
    gzipped(&prose(1, 9000))
}

fn flipped() -> Vec<u8> {
    let mut file = intact();
    file[FLIPPED_BYTE] ^= 1 << FLIPPED_BIT;
    file
}

pub(super) fn repaired() -> Driver {
    let mut driver = Driver::with_file(&flipped());
    driver.click("Show repaired file");
    driver
}

#[test]
fn a_repair_shows_the_mended_file() {
    let driver = repaired();
    driver.expect(&["Verified", "Return to in.gz", "Repaired", "about 1 in"]);
}

#[test]
fn a_change_of_a_repair_leads_to_its_bit() {
    let mut driver = repaired();
    driver.click_first("Restored a flipped bit");
    let bit = FLIPPED_BYTE * 8 + FLIPPED_BIT;
    assert_eq!(
        driver.selection().marked_bit,
        Some(StreamBit::new(bit as u64))
    );
}

#[test]
fn a_repair_is_saved_as_a_new_file() {
    let mut driver = repaired();
    driver.click("Save repaired file…");
    assert!(driver.suggested_path().ends_with("repaired-in.gz"));
    assert!(fs::read(driver.save_as("out.gz")).unwrap() == intact());
    assert!(fs::read(driver.path("in.gz")).unwrap() == flipped());
}

#[test]
fn the_shortcut_for_saving_saves_the_repair_that_the_blue_button_offers() {
    let mut driver = Driver::with_file(&flipped());
    assert_eq!(driver.blue_buttons(), ["Save repaired file…"]);
    driver.press_with(Modifiers::COMMAND, Key::S);
    assert!(fs::read(driver.save_as("out.gz")).unwrap() == intact());
}

#[test]
fn a_repair_has_a_way_back() {
    let mut driver = repaired();
    driver.click("Back");
    driver.expect(&["Damaged", "Show repaired file"]);
}

#[test]
fn a_refused_repair_says_why_and_offers_the_whole_members() {
    let mut wrecked = gzipped(&prose(1, 9000));
    wrecked[1000..1100].copy_from_slice(&noise(1, 100));
    let mut driver = Driver::with_file(&[gzipped(b"whole"), wrecked].concat());
    driver.expect(&["Cannot repair: "]);
    driver.click("Save intact members…");
    assert_eq!(
        fs::read(driver.save_as("rest.gz")).unwrap(),
        gzipped(b"whole")
    );
}

const FIRST_MEMBER: &[u8] = b"first member\n";
const HOLED_BYTES: usize = 30_000;

/// A whole member, then one that has lost a sector. With the offset of the lost output.
fn holed() -> (Driver, usize) {
    let mut second = gzipped(&prose(1, HOLED_BYTES));
    second[4000..4512].fill(0);
    let driver = Driver::with_file(&[gzipped(FIRST_MEMBER), second].concat());
    // The runs are the first member, what comes before the hole, and what is lost in it.
    let lost = driver.session().file.document.index().runs[2];
    (driver, lost.output_offset as usize)
}

#[test]
fn a_hole_offers_two_saves_with_their_sizes_and_a_third_in_the_menu() {
    let (mut driver, lost_offset) = holed();
    driver.expect(&["Zero-filled range", "are written as ?"]);
    assert!(driver.harness.query_by_label("Repair").is_none());
    let all = FIRST_MEMBER.len() + HOLED_BYTES;
    for (label, size) in [
        ("Save verified output…", FIRST_MEMBER.len()),
        ("Save recovered output…", all),
    ] {
        driver.expect(&[&format!("{} bytes, ", crate::units::grouped(size as u64))]);
        driver.click_first(label);
        let path = driver.save_as(&size.to_string());
        assert_eq!(fs::read(path).unwrap().len(), size);
    }
    assert!(!driver.shows(SAVE_UP_TO_DAMAGE));
    driver.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    assert_eq!(
        fs::read(driver.save_as("before")).unwrap().len(),
        lost_offset
    );
}

#[test]
fn the_bytes_lost_in_a_hole_can_be_selected() {
    let (mut driver, lost_offset) = holed();
    driver.enter("Go to offset", &format!("@{}", lost_offset + 9));
    assert!(driver.selection().output.is_some());
    assert!(driver.output().contains("??????????"));
}

const SAVE_UP_TO_DAMAGE: &str = "Save output before the damage…";

#[test]
fn damage_that_only_a_checksum_notices_offers_no_save_up_to_it() {
    let driver = Driver::with_file(&with_wrong_checksum());
    driver.expect(&["CRC mismatch", "Save recovered output…"]);
    assert!(!driver.shows(SAVE_UP_TO_DAMAGE));
}

#[test]
fn damage_that_the_decoder_may_have_run_past_offers_no_save_up_to_it() {
    // The match reaches before the output, but any bit before it may be the wrong one.
    let recipe = Recipe::default().fixed(LAST).literals(b"abc").copy(3, 9);
    let driver = Driver::with_file(&recipe.end().gzip(b"abcabc"));
    driver.expect(&["Invalid block", "Save recovered output…"]);
    assert!(!driver.shows(SAVE_UP_TO_DAMAGE));
}

#[test]
fn a_cut_offers_one_save_since_all_that_is_there_comes_before_it() {
    let driver = Driver::with_sample("truncated.log.gz");
    driver.expect(&["109,392 bytes, unverified"]);
    assert!(!driver.shows(SAVE_UP_TO_DAMAGE));
    assert!(!driver.shows("Save verified output…"));
}

#[test]
fn a_repair_at_poor_odds_is_only_probable() {
    let mut driver = Driver::with_file(&intact());
    let change = Change {
        bit: None,
        what: "One bit had flipped.".to_owned(),
    };
    let mended = Mended {
        source: driver.session().file.document.source().clone(),
        changes: vec![change],
        chance: 1.0 / 6.0,
        doubt: None,
        lacks_details: false,
    };
    let session = driver.harness.state_mut().session.as_mut().unwrap();
    session.file.repair = RepairState::Repaired(mended.into());
    driver.settle();
    driver.expect(&["Probably repaired"]);
    assert!(!driver.shows("Repaired"));
    let is_warning = |shape: &egui::Shape| match shape {
        egui::Shape::Text(text) => {
            text.galley.text() == "Probably repaired"
                && text.galley.job.sections[0].format.color == driver.palette().warning
        }
        _ => false,
    };
    assert!(driver.shapes().any(is_warning));
    driver.press_with(Modifiers::COMMAND, Key::S);
    assert!(driver.suggested_path().ends_with("probably-repaired-in.gz"));
}

#[test]
fn whole_members_that_make_no_valid_file_are_not_offered() {
    // The first member's checksum agrees, but a reserved flag (RFC 1952, 2.3.1.2) is set.
    let mut flagged = gzipped(b"verified, but not flawless");
    flagged[3] |= 0xe0;
    let mut wrecked = intact();
    wrecked[1000..1100].copy_from_slice(&noise(1, 100));
    let driver = Driver::with_file(&[flagged, wrecked].concat());
    assert!(driver.session().file.document.index().verified_bytes > 0);
    driver.expect(&["Cannot repair: "]);
    assert!(!driver.shows("Save intact members…"));
}

#[test]
fn a_hole_opens_at_the_hole_with_one_card() {
    let driver = Driver::with_sample("hole.log.gz");
    driver.expect(&["159,229 of 267,272 bytes recovered; 108,043 are written as ?"]);
    assert!(driver.output().contains("??????????"));
    assert_eq!(driver.harness.get_all_by_label("Details").count(), 1);
}

#[test]
fn a_second_cause_has_a_card_of_its_own() {
    let mut wrong_crc = gzipped(b"one");
    let crc_offset = wrong_crc.len() - 8;
    wrong_crc[crc_offset..crc_offset + 4].fill(7);
    let driver = Driver::with_file(&wrong_crc.repeat(2));
    assert_eq!(driver.harness.get_all_by_label("Details").count(), 2);
}

#[test]
fn a_small_file_is_repaired_unasked_and_stays_on_show() {
    let driver = Driver::with_file(&flipped());
    driver.expect(&["Damaged", "A repair was found."]);
    assert_eq!(driver.blue_buttons(), ["Save repaired file…"]);
    assert_eq!(
        driver.selection().marked_bit,
        Some(StreamBit::new((FLIPPED_BYTE * 8 + FLIPPED_BIT) as u64))
    );
}

#[test]
fn a_large_file_has_repair_as_its_blue_button() {
    let mut driver = Driver::with_file(&[gzipped(&noise(1, 300_000)), flipped()].concat());
    assert_eq!(driver.blue_buttons(), ["Repair"]);
    driver.click("Repair");
    driver.expect(&["Verified", "Repaired"]);
}
