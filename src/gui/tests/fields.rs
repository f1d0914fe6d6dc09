use std::ops::Range;

use super::*;
use crate::deflate::recipe::gzipped;
use crate::fixtures::png::plain_image;
use crate::fixtures::zip::{Style, zip};

impl Driver {
    fn selected_field(&self) -> (&str, Range<u64>) {
        let field = self.selection().field.as_ref().unwrap();
        (&field.name, field.get_bytes())
    }

    /// Clicks a field in the summary, and returns what `file` has where that leads.
    fn follow<'a>(&mut self, term: &str, file: &'a [u8]) -> &'a [u8] {
        self.press_with(Modifiers::COMMAND, Key::Num1);
        self.click_first(&format!("{term}, byte"));
        let (_, bytes) = self.selected_field();
        &file[bytes.start as usize..bytes.end as usize]
    }
}

#[test]
fn a_field_leads_to_the_map_and_to_its_bytes() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    driver.click("MTIME, bytes 4 to 7");
    driver.expect(&["UTC  4:0  4 B"]);
    let map = driver.harness.get_by_label_contains("Block map").rect();
    assert!(
        driver
            .painted_at("MTIME")
            .iter()
            .any(|flag| map.contains(flag.center()))
    );
}

#[test]
fn the_map_leads_to_a_field() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    let map = driver.harness.get_by_label_contains("Block map").rect();
    // The file has 50 bytes, and ends in the CRC and the size.
    driver.click_at(map.lerp_inside(egui::vec2(44.0 / 50.0, 0.5)));
    assert_eq!(driver.selected_field(), ("CRC-32", 42..46));
}

#[test]
fn the_fields_of_a_later_member_are_its_own() {
    let file = [gzipped(b"one"), gzipped(b"second")].concat();
    let mut driver = Driver::with_file(&file);
    driver.press(&[Key::N]);
    assert_eq!(
        driver.follow("CRC-32", &file),
        crc32fast::hash(b"second").to_le_bytes()
    );
}

#[test]
fn the_fields_of_a_zip_lead_to_their_bytes() {
    let content = b"in a zip";
    for has_descriptor in [false, true] {
        let file = zip(
            &[(b"a.txt", 8, content)],
            Style {
                has_descriptors: has_descriptor,
                ..Style::default()
            },
        );
        let mut driver = Driver::with_file(&file);
        assert_eq!(driver.follow("Name", &file), b"a.txt");
        assert_eq!(driver.follow("Method", &file), [8, 0]);
        assert_eq!(
            driver.follow("CRC-32", &file),
            crc32fast::hash(content).to_le_bytes()
        );
        assert_eq!(driver.follow("Size", &file), [8, 0, 0, 0]);
    }
}

#[test]
fn a_chunk_leads_to_its_bytes() {
    let file = plain_image();
    let mut driver = Driver::with_file(&file);
    assert_eq!(&driver.follow("tEXt", &file)[4..8], b"tEXt");
    driver.expect(&["tEXt chunk"]);
}

#[test]
fn the_lane_of_a_png_leads_to_a_chunk() {
    let mut driver = Driver::with_file(&plain_image());
    let lane = driver.harness.get_by_label_contains("Entire file, ").rect();
    driver.click_at(lane.lerp_inside(egui::vec2(0.995, 0.5)));
    assert_eq!(driver.selected_field().0, "IEND");
}
