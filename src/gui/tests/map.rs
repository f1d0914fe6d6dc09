use super::*;
use crate::deflate::recipe::{gzipped, prose};
use crate::position::StreamBit;

impl Driver {
    fn map_place(&self, share: f32) -> egui::Pos2 {
        self.harness
            .get_by_label_contains("Block map")
            .rect()
            .lerp_inside(egui::vec2(share, 0.5))
    }

    pub(super) fn point_at_map(&mut self, share: f32) {
        self.harness.hover_at(self.map_place(share));
        self.settle();
    }
}

#[test]
fn keys_zoom_from_blocks_through_the_curve_to_bits() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.expect(&["Block map: blocks"]);
    driver.press(&[Key::N, Key::Z]);
    driver.expect(&["Block map: the cost curve", "Visible range of the map"]);
    assert!(driver.paints("block 2, dynamic"));
    assert!(driver.paints("byte 3,"));
    driver.press(&[Key::L, Key::Z]);
    driver.expect(&["Block map: tokens", "64 bits of 32.5 KiB"]);
}

#[test]
fn a_zoomed_map_follows_the_selection_and_the_keys() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.press(&[Key::N, Key::L, Key::Z]);
    driver.press(&[Key::N, Key::N]);
    let start_bit = driver.session().file.document.index().blocks[3].start_bit;
    assert!(
        driver
            .session()
            .view
            .viewport
            .stream_range()
            .contains(&start_bit)
    );
    assert!(driver.paints("HLIT"));
    driver.press(&[Key::Minus, Key::D]);
    assert!(driver.session().view.viewport.bits == 128.0);
    assert!(driver.session().view.viewport.start > start_bit.number() as f64 - 32.0);
    driver.press(&[Key::Num0]);
    driver.expect(&["Block map: blocks", "Entire file"]);
}

#[test]
fn the_wheel_zooms_at_the_pointer_dragging_pans_and_a_click_selects_a_token() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.point_at_map(0.25);
    assert!(driver.paints("Block 3, dynamic"));
    assert!(driver.paints("verified"));
    let unit = egui::MouseWheelUnit::Point;
    let phase = egui::TouchPhase::Move;
    let delta = egui::vec2(0.0, 900.0);
    driver.harness.event(egui::Event::MouseWheel {
        source: egui::MouseWheelSource::Trackpad,
        unit,
        delta,
        phase,
        modifiers: Modifiers::NONE,
    });
    driver.until(|driver| driver.session().view.viewport.bits < 261.0);
    let view = driver.session().view.viewport;
    let total = driver.session().file.stream_bits() as f64;
    assert!(
        (view.start + view.bits / 4.0 - total / 4.0).abs() < 2.0,
        "{view:?}"
    );

    let [from, to] = [0.75, 0.25].map(|share| driver.map_place(share));
    driver.harness.hover_at(from);
    driver.harness.drag_at(from);
    driver.harness.hover_at(to);
    driver.harness.drop_at(to);
    driver.settle();
    let panned = driver.session().view.viewport;
    assert!((panned.start - view.start - view.bits / 2.0).abs() < 2.0);
    assert!(driver.selection().block == 0);

    driver.click_first("Block map");
    let bits = driver.session().view.navigator.selected_bits(
        &driver.session().file.document.index(),
        &driver.session().queries,
    );
    assert!(driver.selection().token.is_some());
    assert!(
        bits.unwrap()
            .contains(&StreamBit::new((panned.start + panned.bits / 2.0) as u64))
    );
}

#[test]
fn a_file_of_one_block_opens_on_its_curve() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.expect(&["Block map: the cost curve"]);
    driver.point_at_map(0.5);
    assert!(driver.paints("% literal"));
    assert!(driver.paints("of output from offset"));
}

#[test]
fn lost_data_is_explained_and_a_trailer_is_named_only_where_it_is() {
    let mut file = gzipped(&prose(1, 1_500_000));
    let second_block = crate::document::tests::scan(&file).index().blocks[1]
        .start_bit
        .byte() as usize;
    file[second_block..][..40].fill(0xff);
    let mut driver = Driver::with_file(&file);
    driver.point_at_map((second_block + 9000) as f32 / file.len() as f32);
    assert!(driver.paints("violate the encoder's invariants"));
    assert!(!driver.paints("trailer"));
}

#[test]
fn each_view_is_maximised_by_one_click_or_key_and_returns() {
    let mut driver = Driver::with_sample("station.txt.gz");
    let in_sight = |driver: &Driver| {
        ["Block map", "Blocks of the file", "Go to offset"].map(|label| driver.shows(label))
    };
    for (at, label) in ["Maximise map", "Maximise tab"].into_iter().enumerate() {
        driver.click(label);
        assert_eq!(in_sight(&driver), std::array::from_fn(|view| view == at));
        driver.press(&[Key::Escape]);
        assert_eq!(in_sight(&driver), [true; 3]);
    }
    driver.press(&[Key::M]);
    assert_eq!(in_sight(&driver), [false, true, false]);
    driver.press_with(Modifiers::COMMAND, Key::F);
    assert_eq!(in_sight(&driver), [true; 3]);
}
