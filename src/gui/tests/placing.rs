use super::*;
use crate::gui::state::{Action, Command, Go};
use crate::scan::index::Evidence;

const SAMPLE: &str = "overwritten.log.gz";

/// Each with the offset at which it starts.
fn holes(driver: &Driver) -> Vec<(Evidence, u64)> {
    let index = driver.session().file.document.index();
    index
        .holes()
        .map(|hole| (hole.evidence, hole.bits.start.byte()))
        .collect()
}

fn apply(driver: &mut Driver, action: impl Into<Action>) {
    driver.harness.state_mut().apply(action.into());
    driver.settle();
}

#[test]
fn an_overwritten_file_opens_at_its_damage_and_says_that_it_is_inferred() {
    let driver = Driver::with_sample(SAMPLE);
    driver.expect(&[
        "Probable corruption at offset 20,",
        "Save output before the damage",
        "Guess unknown bytes",
    ]);
    assert!(driver.output().contains("???"));
    assert!(!driver.painted_at("damage").is_empty());
}

#[test]
fn the_place_can_be_overruled_and_given_back() {
    let mut driver = Driver::with_sample(SAMPLE);
    let found = holes(&driver);
    apply(&mut driver, Go::Output(185_000..185_001));
    apply(&mut driver, Command::DamageStartsHere);
    let [(Evidence::Given, start)] = holes(&driver)[..] else {
        panic!("{:?}", holes(&driver));
    };
    assert!(start < found[0].1);
    apply(&mut driver, Command::KeepAsDecoded);
    assert_eq!(holes(&driver), []);
    apply(&mut driver, Command::SeekDamage);
    assert_eq!(holes(&driver), found);
}

#[test]
fn a_whole_file_has_no_command_on_damage() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    apply(&mut driver, Go::Output(5..6));
    let session = driver.session();
    assert!(!session.allows(Command::DamageStartsHere, &session.file.document.index()));
}

#[test]
fn a_letter_types_over_a_selected_unknown_byte_and_is_no_shortcut() {
    let mut driver = Driver::with_sample("hole.log.gz");
    let lost = driver.session().file.document.index().runs[1].output_end() - 1;
    apply(&mut driver, Go::Output(lost..lost + 1));
    driver.queue_key(Modifiers::NONE, Key::H);
    driver
        .harness
        .input_mut()
        .events
        .push(egui::Event::Text("h".to_owned()));
    driver.settle();
    assert!(!driver.session().is_hex());
    driver.expect(&["1 byte typed"]);
}

#[test]
fn steady_digits_are_filled_in_only_on_a_click() {
    let mut driver = Driver::with_sample("hole.log.gz");
    let typed = |driver: &Driver| {
        driver
            .session()
            .file
            .document
            .index()
            .filled_in_all()
            .typed_bytes
    };
    driver.click("Guess unknown bytes");
    assert_eq!(typed(&driver), 0);
    driver.click_first("Fill in constant digits");
    assert!(typed(&driver) > 1000);
    assert!(!driver.shows("Fill in the digits"));
}
