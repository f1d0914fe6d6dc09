//! The Steps tab: copying its arrays, and checking pasted ones.

use super::*;

#[test]
fn a_step_with_one_array_copies_it_with_no_menu() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Steps");
    driver.click("Copy as a list");
    assert!(driver.clipboard.starts_with("[1, 2, "));
}

#[test]
fn a_zero_too_few_is_traced_to_its_repeat() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Steps");
    driver.click_first("4  ");
    driver.click("Copy as a list");
    driver.click("Check my values");
    // No byte below the line feed, which is 10, occurs in the letter.
    let short = driver.clipboard.replacen("0, ", "", 1);
    driver.harness.event(egui::Event::Paste(short));
    driver.settle();
    driver.expect(&[
        "1 difference.",
        "actual 9 zeros from here, expected 10. Symbol 17 at bit",
    ]);
}

#[test]
fn steps_copy_their_arrays_and_check_pasted_ones() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Steps");
    driver.expect(&["BTYPE  169  01  10  2  dynamic"]);
    driver.click("2  Code-length lengths");
    driver.click("Copy as a list");
    driver.click("lengths by symbol");
    driver.click("Check my values");
    driver
        .harness
        .event(egui::Event::Paste(driver.clipboard.clone()));
    driver.settle();
    driver.expect(&["No difference in your 19 values"]);
    driver.press_with(Modifiers::COMMAND, Key::A);
    driver
        .harness
        .event(egui::Event::Paste(format!("[9{}", &driver.clipboard[2..])));
    driver.settle();
    driver.expect(&["1 difference.", "Symbol 0: actual 9", "Read as a list"]);

    driver.click("6  The two main codes");
    assert!(!driver.shows("1 difference."));
    assert!(!driver.shows("  end  "));
    driver.click("Copy as a list");
    driver.click("literal/length codes");
    let code = driver
        .session()
        .queries
        .analysis(&driver.session().file.document.index(), 0)
        .unwrap();
    let end = code
        .detail
        .code_table(crate::deflate::Alphabet::LiteralLength)
        .iter()
        .find(|row| row.symbol == 256);
    let wrong = driver
        .clipboard
        .replace(&format!("\"{}\"", end.unwrap().codeword), "\"1\"");
    driver.harness.get_by_label("My values").focus();
    driver.harness.step();
    driver.harness.event(egui::Event::Paste(wrong));
    driver.until(|driver| driver.shows("256  end  "));
    driver.expect(&["Symbol 256 (end): actual 1,"]);
    driver
        .harness
        .get_by_label("2  Code-length lengths")
        .click();
    driver.until(|driver| driver.shows("Symbol 0: actual 9"));
}
