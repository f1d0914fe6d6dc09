use super::*;
use crate::deflate::recipe::gzipped;
use crate::gui::state::TOUR;

#[test]
fn a_sentence_comes_before_the_map() {
    let driver = Driver::with_sample("station.txt.gz");
    // 33,322 bytes of 238,954.
    let answer = "This 32.5 KiB gzip file holds 233 KiB of text.";
    let sentence = driver.harness.get_by_label_contains(answer).rect();
    assert!(
        sentence.bottom()
            <= driver
                .harness
                .get_by_label_contains("Block map")
                .rect()
                .top()
    );
}

#[test]
fn one_block_has_no_stepper_and_no_table() {
    let driver = Driver::with_sample("letter.txt.gz");
    assert!(!driver.shows("Next block"));
    assert!(!driver.shows("Blocks of the file"));
}

#[test]
fn a_checksum_that_agrees_is_shown_once() {
    assert!(!Driver::with_sample("letter.txt.gz").shows("computed"));
    Driver::with_file(&with_wrong_checksum()).expect(&["stored", "computed"]);
}

impl Driver {
    fn gutter_has(&self, label: &str) -> bool {
        let output = self.output_rect();
        let gutter = output.with_max_x(output.left() + 70.0);
        self.painted_at(label)
            .iter()
            .any(|place| gutter.contains(place.center()))
    }
}

#[test]
fn text_has_line_numbers_or_else_offsets() {
    let mut driver = Driver::with_file(&gzipped(b"first line\nsecond\n"));
    assert!(driver.gutter_has("1") && driver.gutter_has("2"));
    driver.click("View");
    driver.click_first("Line numbers");
    assert!(driver.gutter_has("0") && driver.gutter_has("11"));
}

#[test]
#[ignore = "long"]
fn lines_are_numbered_far_into_the_text() {
    // With five bytes to a line, the edges of the sheets fall at every place in one, in a CRLF too.
    for line in ["abc\r\n", "abcd\n"] {
        let mut driver = Driver::with_file(&gzipped(line.repeat(20_000).as_bytes()));
        for sheet in 1..=5 {
            let number = sheet * crate::document::text::SHEET_BYTES / 5 + 1;
            driver.enter("Go to offset", &number.to_string());
            for neighbour in number - 2..=number + 2 {
                assert!(
                    driver.gutter_has(&neighbour.to_string()),
                    "{line:?} {neighbour}"
                );
            }
        }
    }
}

#[test]
fn the_tour_shows_what_it_tells_of_and_gives_the_file_back() {
    let mut driver = Driver::with_file(&gzipped(b"my own file"));
    driver.click("Help");
    driver.click_first("Take the tour");
    assert!(driver.output().contains("cabracadabra"));
    let shown = [
        "BFINAL  ",
        "Bits 10010011",
        "Bits 0000010 00101 0",
        "len 5  dist 3",
        "a97554d5",
        "HCLEN  ",
        "4. Literal/length lengths",
        "The literal/length tree",
        "Bits 000 000 0101",
        "Check my output…",
    ];
    for (stop, shown) in TOUR[1..].iter().zip(shown) {
        driver.click("Next");
        driver.expect(&[stop.title, shown]);
    }
    driver.click("Practice files");
    driver.click("Close");
    driver.click("Finish");
    assert!(driver.output().contains("my own file"));
    assert!(!driver.shows("Return to "));
}

#[test]
fn a_tour_from_an_empty_window_leaves_its_sample_open() {
    let mut driver = Driver::new();
    driver.click_first("Take the tour");
    driver.click("End the tour");
    driver.expect(&["This 50 B gzip file holds only 19 B of text."]);
}

#[test]
fn a_button_with_words_has_no_tooltip() {
    let mut driver = Driver::with_sample("station.txt.gz");
    let mut texts_when_resting_on = |label: &str| {
        driver.harness.get_by_label(label).hover();
        driver.harness.run_steps(30);
        let is_text = |shape: &&egui::Shape| matches!(shape, egui::Shape::Text(_));
        driver.shapes().filter(is_text).count()
    };
    let with_none = texts_when_resting_on("Verified");
    assert_eq!(texts_when_resting_on("Save output…"), with_none);
    assert_eq!(texts_when_resting_on("Next block"), with_none + 1);
}
