//! Reading a log: lines, Find and its list, and coming back.

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;

use super::Driver;
use crate::deflate::recipe::gzipped;
use crate::fixtures;
use crate::gui::state::Tab;

/// Each line has its own number. Every thousandth is an error, of one of two requests.
fn log() -> String {
    let line = |number: u32| match number % 2000 {
        0 => format!("n{number} ERROR req=even\n"),
        1000 => format!("n{number} ERROR req=odd\n"),
        _ => format!("n{number} all is well\n"),
    };
    (1..=5000).map(line).collect()
}

fn with_log() -> Driver {
    let mut driver = Driver::new();
    driver.start_opening("server.log.gz", &gzipped(log().as_bytes()));
    driver.settle();
    driver
}

impl Driver {
    fn find(&mut self, text: &str) {
        self.enter("Find in the output", text);
    }

    fn selected_in(&self, text: &str) -> String {
        let range = self.selection().output.clone().unwrap();
        text[range.start as usize..range.end as usize].to_owned()
    }

    /// Presses Ctrl+S, accepts the name that is suggested, and returns what the file `name` holds.
    fn save_as_suggested(&mut self, name: &str) -> String {
        self.press_with(Modifiers::COMMAND, Key::S);
        self.press(&[Key::Enter]);
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Presses and releases the button so many times within one frame.
    fn click_quickly(&mut self, pos: egui::Pos2, times: usize, modifiers: Modifiers) {
        self.harness.hover_at(pos);
        self.harness.event(egui::Event::ModifiersChanged(modifiers));
        self.harness.step();
        for pressed in [true, false].repeat(times) {
            let event = egui::Event::PointerButton {
                pos,
                button: egui::PointerButton::Primary,
                pressed,
                modifiers,
            };
            self.harness.input_mut().events.push(event);
        }
        self.settle();
        self.harness
            .event(egui::Event::ModifiersChanged(Modifiers::NONE));
    }
}

#[test]
fn go_to_takes_a_line_with_separators() {
    let mut driver = with_log();
    driver.expect(&["5,000 lines"]);
    driver.enter("Go to offset", "4,321");
    assert!(driver.output().contains("n4321 all"));
    assert_eq!(driver.painted_at("4321").len(), 1);
}

#[test]
fn a_search_lists_its_lines_and_a_click_goes_to_one() {
    let mut driver = with_log();
    let room_before = driver.output_rect().area();
    driver.find("error");
    driver.expect(&["1 of 5", "5 hits for", "5000: n5000 ERROR req=odd"]);
    assert!(driver.output_rect().area() > room_before);
    driver.click("3000: n3000 ERROR req=odd");
    driver.expect(&["3 of 5"]);
    assert!(driver.output().contains("n2999 all"));
    driver.press(&[Key::F3, Key::F3, Key::F3]);
    driver.expect(&["1 of 5"]);
    driver.press_with(Modifiers::SHIFT, Key::F3);
    driver.expect(&["5 of 5"]);
    driver.click("Close search");
    assert_eq!(driver.session().view.navigator.tab, Tab::Blocks);
}

#[test]
fn each_hit_is_marked_on_the_map() {
    let mut driver = with_log();
    driver.find("error");
    let map = driver.harness.get_by_label_contains("Block map").rect();
    let corners = driver.meshes().flat_map(|mesh| &mesh.vertices);
    let of_hits = corners.filter(|corner| corner.color == driver.palette().hit);
    let on_map = of_hits.filter(|corner| map.expand(2.0).contains(corner.pos));
    assert_eq!(on_map.count(), 5 * 4);
}

#[test]
fn a_hit_brings_no_bits_with_it_in_plain() {
    let mut driver = with_log();
    driver.find("error");
    assert!(!driver.shows("Next bit") && !driver.shows(" bits, "));
    driver.click("Bit cost");
    driver.expect(&["Next bit", " bits, "]);
}

#[test]
fn the_list_takes_context_is_inverted_and_is_saved() {
    let mut driver = with_log();
    driver.click("Regex");
    driver.find("^n[15]000 ");
    driver.pick("Context", "2 context lines");
    driver.expect(&["998: n998 all is well"]);
    assert!(!driver.shows("997: "));
    let log = log();
    let lines: Vec<&str> = log.split_inclusive('\n').collect();
    let expected = [&lines[997..1002], &["--\n"], &lines[4997..]].concat();
    let saved = driver.save_as_suggested("server.hits.log");
    assert_eq!(saved, expected.concat());

    driver.find("well");
    driver.click("Invert");
    driver.expect(&["5 lines without"]);
    driver.find("(");
    driver.expect(&["unclosed group"]);
}

#[test]
fn a_stretch_between_two_hits_is_saved_by_its_lines() {
    let mut driver = with_log();
    driver.find("req=even");
    let last = driver.harness.get_by_label("4000: n4000 ERROR req=even");
    driver.click_quickly(last.rect().center(), 1, Modifiers::SHIFT);
    driver.expect(&["2,001 lines"]);
    let saved = driver.save_as_suggested("server.lines-2000-4000.log");
    assert!(saved.starts_with("n2000 ") && saved.ends_with("n4000 ERROR req=even\n"));
}

#[test]
fn a_double_click_takes_a_word_and_find_takes_that() {
    let text = "a.b déjà_vu=1\nnot déjà_vu";
    let mut driver = Driver::with_file(&gzipped(text.as_bytes()));
    let place = driver.painted_at("é")[0].center();
    driver.click_quickly(place, 2, Modifiers::NONE);
    assert_eq!(driver.selected_in(text), "déjà_vu");
    let output = driver.harness.get_by_role_and_label(Role::List, "Output");
    assert!(output.is_focused());
    driver.press_with(Modifiers::COMMAND, Key::F);
    driver.press(&[Key::Enter]);
    driver.expect(&["2 hits for “déjà_vu”"]);
}

#[test]
fn double_click_selects_an_identifier_with_inner_hyphens() {
    let text = "a--b -3f2a9é10-77aa-4b1e- c";
    let mut driver = Driver::with_file(&gzipped(text.as_bytes()));
    let position = driver.painted_at("é")[0].center();
    driver.click_quickly(position, 2, Modifiers::NONE);
    assert_eq!(driver.selected_in(text), "3f2a9é10-77aa-4b1e");
}

#[test]
fn match_case_and_regex_are_independent_and_search_again() {
    let mut driver = with_log();
    driver.find("err.r");
    driver.expect(&["0 hits for"]);
    driver.click("Regex");
    driver.expect(&["5 hits for"]);
    driver.click("Match case");
    driver.expect(&["0 hits for"]);
    driver.find("ERR.R");
    driver.expect(&["5 hits for"]);
    driver.click("Regex");
    driver.expect(&["0 hits for"]);
}

#[test]
fn unwrapped_lines_move_sideways_to_the_selection() {
    let text = format!("start {}end\nsecond\n", "word ".repeat(200));
    let mut driver = Driver::with_file(&gzipped(text.as_bytes()));
    assert!(driver.output().lines().count() > 2);
    driver.press_with(Modifiers::ALT, Key::Z);
    assert_eq!(driver.output().lines().count(), 2);
    assert!(!driver.output().contains("end"));
    driver.find("end");
    assert!(driver.output().contains("end") && !driver.output().contains("start"));
}

#[test]
fn reloading_and_reopening_return_to_the_place_and_the_search() {
    let mut driver = with_log();
    driver.find("error");
    driver.enter("Go to offset", "3500");
    let top_row = |driver: &Driver| driver.output().lines().next().map(str::to_owned);
    let left_at = top_row(&driver);
    assert!(driver.output().contains("n3500 "));
    driver.press(&[Key::F5]);
    assert_eq!(top_row(&driver), left_at);
    driver.expect(&["5 hits for “error”"]);

    driver.press_with(Modifiers::COMMAND, Key::W);
    driver.click_first("server.log.gz");
    assert_eq!(top_row(&driver), left_at);
    driver.expect(&["5 hits for “error”"]);
}

#[test]
fn a_hit_in_an_archive_names_its_file_and_its_line_there() {
    let files: [(&str, &[u8]); 2] = [("a.txt", b"needle\nhay\n"), ("b.txt", b"hay\nmy needle")];
    let mut driver = Driver::with_file(&gzipped(&fixtures::tar::tar(&files)));
    driver.find("needle");
    driver.click("a.txt 1: needle");
    driver.click("b.txt 2: my needle");
    assert!(driver.output().contains("my needle"));
}

#[test]
fn only_a_hit_that_touches_unknown_bytes_is_marked() {
    let mut driver = Driver::with_sample("hole.log.gz");
    driver.find("????");
    driver.expect(&["(uncertain bytes)"]);
    driver.click("Regex");
    driver.find("[0-9]{2}");
    driver.expect(&[" hits for"]);
    assert!(!driver.shows("(uncertain bytes)"));
}
