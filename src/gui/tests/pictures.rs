use super::*;
use crate::deflate::recipe::{gzipped, noise};
use crate::fixtures::jpeg::grey_jpeg;
use crate::fixtures::png::{chunk, data_chunks, header, image};
use crate::fixtures::tar::tar;
use crate::fixtures::zlib;
use crate::gui::state::OutputForm;

const IMAGE: &str = "The image, 33 × 10 pixels";

/// Rows of 100 bytes of noise, each with the filter Up.
fn png() -> Vec<u8> {
    let row = |seed| [&[2][..], &noise(seed, 99)].concat();
    let rows: Vec<u8> = (1..=10).flat_map(row).collect();
    image(&[header(10), data_chunks(&zlib(&rows), 4096)])
}

impl Driver {
    fn picture_mesh(&self) -> &egui::Mesh {
        let area = self.harness.get_by_label(IMAGE).rect().expand(1.0);
        let is_picture = |mesh: &&egui::Mesh| {
            mesh.texture_id != egui::TextureId::default() && area.contains_rect(mesh.calc_bounds())
        };
        self.meshes().find(is_picture).unwrap()
    }

    fn pixel_place(&self, x: f32, y: f32) -> egui::Pos2 {
        let along = egui::vec2((x + 0.5) / 33.0, (y + 0.5) / 10.0);
        self.picture_mesh().calc_bounds().lerp_inside(along)
    }
}

#[test]
fn a_png_opens_as_its_picture() {
    let driver = Driver::with_file(&png());
    driver.expect(&[
        IMAGE,
        "an image of 33 × 10 pixels",
        "The filter of each row",
    ]);
}

#[test]
fn a_click_on_a_pixel_selects_its_token() {
    let mut driver = Driver::with_file(&png());
    driver.click_at(driver.pixel_place(5.0, 2.0));
    // Two rows, a filter byte, and five pixels of three bytes.
    assert_eq!(driver.selection().output, Some(216..219));
    let index = driver.session().file.document.index();
    let token = driver
        .session()
        .view
        .navigator
        .token(&index, &driver.session().queries);
    assert!(token.unwrap().output().contains(&216));
}

#[test]
fn a_pixel_tells_its_cost_and_its_filter() {
    let mut driver = Driver::with_file(&png());
    driver.harness.hover_at(driver.pixel_place(5.0, 2.0));
    driver.settle();
    assert!(driver.paints("Pixel 5, 2"));
    assert!(driver.paints("against 24 uncompressed\nFilter Up"));
}

#[test]
fn bit_cost_paints_the_picture_anew() {
    let mut driver = Driver::with_file(&png());
    let plain = driver.picture_mesh().texture_id;
    driver.click("Bit cost");
    driver.expect(&["Bits per byte"]);
    assert_ne!(driver.picture_mesh().texture_id, plain);
}

#[test]
fn a_cut_png_shows_the_rows_that_survive() {
    // The stream starts 41 bytes in, and noise takes about its own size.
    Driver::with_file(&png()[..500]).expect(&[IMAGE, "4 of 10 rows survive"]);
}

#[test]
fn output_that_is_a_png_is_shown_as_one() {
    Driver::with_file(&gzipped(&png())).expect(&[IMAGE]);
}

#[test]
fn output_that_is_a_jpeg_is_shown_as_one() {
    Driver::with_file(&gzipped(&grey_jpeg())).expect(&["The image, 8 × 8 pixels"]);
}

#[test]
fn a_cut_jpeg_says_so_in_place_of_its_picture() {
    let file = grey_jpeg();
    let driver = Driver::with_file(&gzipped(&file[..file.len() - 2]));
    driver.expect(&["cut off before its end marker"]);
    assert!(!driver.shows("The image, 8 × 8 pixels"));
}

#[test]
fn a_picture_past_the_limit_says_so() {
    let side = 7000u32.to_be_bytes();
    // One bit of grey to a pixel makes rows of 875 bytes, each after its filter.
    let header = chunk(b"IHDR", &[&side[..], &side, &[1, 0, 0, 0, 0]].concat());
    let rows = zlib(&vec![0; 7000 * 876]);
    let driver = Driver::with_file(&image(&[header, data_chunks(&rows, 4096)]));
    driver.expect(&["7,000 × 7,000 pixels. The limit is 40 million"]);
}

#[test]
fn only_an_entry_that_is_a_picture_offers_an_image() {
    let mut driver = Driver::with_file(&gzipped(&tar(&[
        ("a.png", &png()[..]),
        ("b.txt", b"words"),
    ])));
    driver.expect(&[IMAGE]);
    driver.click_row("b.txt");
    assert!(driver.harness.query_by_label("Image").is_none());
}

#[test]
fn find_turns_an_image_into_its_bytes() {
    let mut driver = Driver::with_file(&png());
    driver.press_with(Modifiers::COMMAND, Key::F);
    assert_eq!(driver.session().form(), OutputForm::Hex);
}

#[test]
fn a_picture_has_the_room_at_double_zoom() {
    let mut driver = Driver::with_file(&png());
    driver.resize(680.0, 430.0);
    assert!(driver.harness.get_by_label(IMAGE).rect().height() > 430.0 / 3.0);
    driver.expect_all_controls_in_sight();
}
