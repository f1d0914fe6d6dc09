//! That things have their room, and cover nothing else.

use egui_kittest::kittest::NodeT;

use super::*;

impl Driver {
    #[track_caller]
    pub(super) fn expect_all_controls_in_sight(&self) {
        let window = self.harness.ctx.content_rect();
        let mut controls = Vec::new();
        for role in [Role::Button, Role::Tab, Role::ComboBox, Role::TextInput] {
            controls.extend(self.harness.query_all_by_role(role));
        }
        for (position, control) in controls.iter().enumerate() {
            let label = control.accesskit_node().label();
            assert!(window.contains_rect(control.rect()), "{label:?} is cut off");
            for other in &controls[..position] {
                let overlaps = other
                    .rect()
                    .shrink(2.0)
                    .intersects(control.rect().shrink(2.0));
                assert!(
                    !overlaps,
                    "{label:?} overlaps {:?}",
                    other.accesskit_node().label()
                );
            }
        }
    }

    pub(super) fn tab<'a>(&'a self, title: &'a str) -> egui_kittest::Node<'a> {
        self.harness.get_by_role_and_label(Role::Tab, title)
    }

    fn tree_rect(&self) -> egui::Rect {
        self.harness.get_by_role(Role::Tree).rect()
    }
}

#[test]
fn the_tree_has_half_the_height_of_any_window() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Huffman tree");
    for (width, height) in [(1360.0, 860.0), (900.0, 600.0), (680.0, 430.0)] {
        driver.resize(width, height);
        assert!(
            driver.tree_rect().height() >= 0.48 * height,
            "{width} by {height}"
        );
    }
}

#[test]
fn a_view_with_no_room_is_one_click_away() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Huffman tree");
    driver.resize(680.0, 430.0);
    driver.expect_all_controls_in_sight();
    driver.click("Map");
    driver.expect(&["Block map"]);
    driver.press(&[Key::Escape]);
    driver.press_with(Modifiers::COMMAND, Key::F);
    assert!(
        driver
            .harness
            .get_by_label("Find in the output")
            .is_focused()
    );
}

#[test]
fn the_labels_of_a_fitted_tree_stay_by_their_leaves() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    for label in ["Huffman tree", "Unfold all", "Fit"] {
        driver.click(label);
    }
    let tree = driver.tree_rect();
    let mut labels = 0;
    for letter in 'a'..='z' {
        for label in driver.painted_at(&format!("'{letter}'")) {
            if tree.contains_rect(label) {
                let leaf = driver
                    .harness
                    .get_by_label_contains(&format!("Leaf '{letter}'"))
                    .rect();
                assert!(
                    label.left_center().distance(leaf.left_center()) < 20.0,
                    "{letter}"
                );
                labels += 1;
            }
        }
    }
    assert!(labels > 3);
}

#[test]
fn no_bar_of_the_overview_runs_through_its_label() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.press(&[Key::O]);
    assert!(driver.paints("A bar is how often its symbol is used."));
    let leaf = driver.harness.get_by_label_contains("Leaf 'e'").rect();
    let label = driver
        .painted_at("'e'")
        .into_iter()
        .find(|label| leaf.contains(label.center()))
        .unwrap();
    for corner in driver.meshes().flat_map(|mesh| &mesh.vertices) {
        assert!(!label.contains(corner.pos));
    }
}

#[test]
fn no_pin_runs_through_the_name_of_a_block() {
    let driver = Driver::with_sample("flipped-bit.log.gz");
    let mut pins = Vec::new();
    for shape in driver.shapes() {
        if let egui::Shape::LineSegment { points, stroke } = shape
            && stroke.color == driver.palette().error
        {
            pins.push(egui::Rect::from_points(points));
        }
    }
    assert!(!pins.is_empty());
    let lane = driver.painted_at("block 1, dynamic")[0].y_range();
    for pin in pins {
        assert!(!lane.intersects(pin.y_range()));
    }
}

#[test]
fn the_save_notice_covers_no_button() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.enter("Find in the output", "the");
    driver.press_with(Modifiers::COMMAND, Key::S);
    driver.save_as("out");
    let notice = driver.harness.get_by_label_contains("Saved ").rect();
    assert!(notice.top() >= driver.harness.get_by_label("Copy or save").rect().bottom());
}

#[test]
fn the_counts_of_bits_line_up() {
    let driver = Driver::with_sample("letter.txt.gz");
    let index = driver.session().file.document.index();
    let analysis = driver.session().queries.analysis(&index, 0).unwrap();
    let mut right_edges = Vec::new();
    for share in analysis.detail.shares() {
        let row = driver.harness.get_by_label(share.name).rect().y_range();
        let counts = driver.painted_at(&crate::units::grouped(share.bits));
        let count = counts.iter().find(|count| row.contains(count.center().y));
        right_edges.push(count.unwrap().right());
    }
    assert!(right_edges.len() > 3);
    assert!(
        right_edges
            .iter()
            .all(|edge| (edge - right_edges[0]).abs() <= 1.0)
    );
}

#[test]
fn a_long_menu_scrolls_to_the_entry_that_the_keys_reach() {
    let mut driver = Driver::with_sample("hole.log.gz");
    driver.resize(680.0, 430.0);
    driver.press(&[Key::F10, Key::ArrowDown, Key::ArrowUp]);
    driver.harness.run_steps(10);
    let last = driver.harness.get_by_label_contains("Quit");
    assert!(last.is_focused());
    assert!(driver.harness.ctx.content_rect().contains_rect(last.rect()));
    let title = driver.harness.get_by_label("File").rect();
    assert_eq!(
        driver
            .harness
            .ctx
            .layer_id_at(title.center())
            .unwrap()
            .order,
        egui::Order::Background
    );
}

#[test]
fn the_name_of_the_file_is_whole_in_a_narrow_window() {
    let mut driver = Driver::with_sample("truncated.log.gz");
    let name_width = |driver: &Driver| driver.painted_at("truncated.log.gz")[0].width();
    let whole = name_width(&driver);
    for (width, height) in [(680.0, 430.0), (450.0, 300.0)] {
        driver.resize(width, height);
        assert!(name_width(&driver) > whole - 1.0, "{width}");
    }
}

#[test]
fn no_tool_covers_another_at_twice_the_size() {
    for (width, height) in [(680.0, 430.0), (560.0, 400.0), (450.0, 300.0)] {
        let mut driver = Driver::with_sample("station.txt.gz");
        driver.resize(width, height);
        driver.expect_all_controls_in_sight();
        if !driver.shows("Go to offset") {
            driver.tab("Output").click();
            driver.settle();
            driver.expect_all_controls_in_sight();
        }
        let go_to = driver.harness.get_by_label("Go to offset");
        assert!(go_to.rect().width() >= 70.0, "{width}");
        driver.press_with(Modifiers::COMMAND, Key::Num2);
        driver.expect_all_controls_in_sight();
        let look_up = driver.harness.get_by_label("Look up a symbol");
        assert!(look_up.rect().width() >= 70.0, "{width}");
    }
}

#[test]
fn no_tab_moves_the_tabs() {
    let mut driver = Driver::with_sample("station.txt.gz");
    let mut tabs = vec!["Output", "Huffman tree", "Steps", "Tokens", "Blocks"];
    for has_search in [false, true] {
        if has_search {
            driver.resize(1360.0, 860.0);
            driver.enter("Find in the output", "the");
            tabs.push("Hits");
        }
        for (width, height) in [(1360.0, 860.0), (900.0, 600.0), (680.0, 430.0)] {
            driver.resize(width, height);
            let place = driver.tab("Steps").rect();
            for &title in &tabs {
                driver.tab(title).click();
                driver.settle();
                assert_eq!(driver.tab("Steps").rect(), place, "{title} at {width}");
            }
        }
    }
}

#[test]
fn a_token_is_explained_in_any_window() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    driver.click("Tokens");
    driver.press(&[Key::L]);
    for (width, height) in [
        (1360.0, 860.0),
        (1360.0, 560.0),
        (900.0, 600.0),
        (680.0, 430.0),
    ] {
        driver.resize(width, height);
        driver.expect(&["Write 'c' at offset 0."]);
    }
}

#[test]
fn every_view_of_a_damaged_file_draws_in_a_small_window() {
    tour_in_a_small_window("hole.log.gz");
}

#[test]
#[ignore = "long"]
fn every_view_of_every_sample_draws_in_a_small_window() {
    for sample in &SAMPLES {
        tour_in_a_small_window(sample.name);
    }
}

/// Ends once the window rests. The harness panics on a missing glyph and on an input with no
/// accessible name.
fn tour_in_a_small_window(sample: &str) {
    let mut driver = Driver::with_sample(sample);
    if ["three-types.bin.gz", "station.tar.gz", "station.zip"].contains(&sample) {
        // These hold noise, which as text has characters of any script.
        driver
            .harness
            .ctx
            .set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    }
    driver.harness.set_size(egui::vec2(900.0, 600.0));
    for tab in [Key::Num1, Key::Num2, Key::Num3, Key::Num4] {
        driver.press_with(Modifiers::COMMAND, tab);
        driver.press(&[Key::L, Key::C, Key::H, Key::N]);
    }
    driver.press(&[Key::F1]);
    driver.expect(&["Keyboard shortcuts", "Next token"]);
    driver.press(&[Key::Escape]);
    driver.until(|driver| !driver.harness.ctx.has_requested_repaint());
}
