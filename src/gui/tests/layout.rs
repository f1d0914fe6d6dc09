//! The reading layout, the View menu and the start page.

use egui_kittest::kittest::NodeT;

use super::*;
use crate::deflate::recipe::gzipped;
use crate::fixtures;

impl Driver {
    fn is_item_checked(&self, role: Role, label: &str) -> bool {
        let item = self.harness.get_by_role_and_label(role, label);
        item.accesskit_node().toggled() == Some(egui::accesskit::Toggled::True)
    }

    pub(super) fn click_role(&mut self, role: Role, label: &str) {
        self.harness.get_by_role_and_label(role, label).click();
        self.settle();
    }
}

#[test]
fn reading_layout_fills_the_window_and_applies_to_the_next_file() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.click("Tokens");
    driver.press(&[Key::F4]);
    let window = driver.harness.ctx.content_rect();
    assert!(driver.output_rect().area() > 0.75 * window.area());
    driver.press(&[Key::F4]);
    driver.expect(&["Next token"]);

    driver.click_role(Role::Tab, "Output");
    driver.start_opening("next.gz", &gzipped(b"text"));
    driver.settle();
    assert!(driver.session().is_reading_layout());
    driver.click("Blocks");
    driver.start_opening("third.gz", &gzipped(b"text"));
    driver.settle();
    assert!(!driver.session().is_reading_layout());
}

#[test]
fn large_text_opens_in_the_reading_layout_with_its_header() {
    let text_member = gzipped(&b"a line of a log\n".repeat(1 << 14));
    let first_member = fixtures::named(&text_member, b"server.log");
    let mut driver = Driver::with_file(&[first_member, text_member.repeat(16)].concat());
    assert!(driver.session().is_reading_layout());
    driver.expect(&["FNAME server.log"]);

    // The automatic choice is not remembered, and does not apply to binary data.
    driver.start_opening("zeros.gz", &gzipped(&[0; 1 << 18]).repeat(17));
    driver.settle();
    assert!(!driver.session().is_reading_layout());
}

#[test]
fn reading_layout_lists_hits_below_the_output_and_keeps_the_find_box_focused() {
    let mut driver = Driver::with_file(&gzipped(b"one\ntwo\n"));
    driver.press(&[Key::F4]);
    driver.enter("Find in the output", "two");
    assert!(driver.harness.get_by_label("2: two").rect().top() > driver.output_rect().bottom());
    assert!(
        driver
            .harness
            .get_by_label("Find in the output")
            .is_focused()
    );
    assert_eq!(driver.blue_buttons().len(), 1);
}

#[test]
fn map_and_block_navigator_show_only_where_they_apply() {
    let mut driver = Driver::with_sample("station.tar.gz");
    for (title, has_map, has_navigator) in [
        ("Files", true, false),
        ("Blocks", true, true),
        ("Huffman tree", false, true),
        ("Steps", false, true),
        ("Tokens", true, true),
        ("Output", false, false),
    ] {
        driver.click_role(Role::Tab, title);
        assert_eq!(driver.shows("Block map"), has_map, "{title}");
        assert_eq!(driver.shows("Block number"), has_navigator, "{title}");
    }
}

#[test]
fn view_menu_has_check_marks_and_radio_items() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("View");
    assert!(driver.is_item_checked(Role::MenuItemCheckBox, "Word wrap"));
    driver.click("Word wrap");
    driver.click("View");
    assert!(!driver.is_item_checked(Role::MenuItemCheckBox, "Word wrap"));
    driver.click("Colouring");
    assert!(driver.is_item_checked(Role::MenuItemRadio, "Plain"));
    driver.click_role(Role::MenuItemRadio, "Bit cost");
    driver.click("View");
    driver.click("Colouring");
    assert!(driver.is_item_checked(Role::MenuItemRadio, "Bit cost"));
    assert!(!driver.is_item_checked(Role::MenuItemRadio, "Plain"));
}

#[test]
fn choosing_a_tree_form_moves_no_other_choice() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.click("Huffman tree");
    for width in [1360.0, 1600.0, 1180.0] {
        driver.resize(width, 860.0);
        let get_choices = |driver: &Driver| {
            let build = driver.harness.get_by_label_contains("Build").rect();
            (build, driver.harness.query_by_label("Table").is_some())
        };
        let before = get_choices(&driver);
        driver.click("Overview");
        assert_eq!(get_choices(&driver), before, "{width}");
        driver.click("Diagram");
    }
}

#[test]
fn check_my_values_leaves_its_table_complete_at_900x600() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.resize(900.0, 600.0);
    driver.click("Steps");
    driver.click("Check my values");
    let checker_left = driver.harness.get_by_label("My values").rect().left();
    for step in 1..=6 {
        driver.click_first(&format!("{step}  "));
        for row in driver.harness.get_all_by_role(Role::Row) {
            assert!(row.rect().right() < checker_left, "step {step}");
        }
    }
}

#[test]
fn every_tab_keeps_its_controls_in_sight_at_900x600() {
    use crate::gui::state::Tab;
    let build_tarball = |content| {
        gzipped(&fixtures::tar::tar(&[
            ("a.txt", content),
            ("b.txt", b"same"),
        ]))
    };
    let mut driver = Driver::with_file(&build_tarball(&b"first text, first text"[..]));
    driver.resize(900.0, 600.0);
    driver.compare_with(&build_tarball(b"second text"));
    for &tab in Tab::ALL {
        if tab == Tab::Encoders && !crate::analysis::encoders::AVAILABLE {
            continue;
        }
        if tab == Tab::Hits {
            driver.press_with(Modifiers::COMMAND, Key::F);
            driver.enter("Find in the output", "text");
        }
        driver.harness.state_mut().apply(tab.command().into());
        driver.settle();
        assert_eq!(driver.session().view.navigator.tab, tab);
        driver.expect_all_controls_in_sight();
    }
    driver.click_role(Role::Tab, "Summary");
    driver.expect_all_controls_in_sight();
}

#[test]
fn start_page_is_not_clipped() {
    let mut driver = Driver::new();
    for index in 0..10 {
        driver.start_opening(&format!("{index}.gz"), &gzipped(b"text"));
        driver.settle();
    }
    driver.press_with(Modifiers::COMMAND, Key::W);
    for (width, height) in [(1360.0, 860.0), (900.0, 600.0)] {
        driver.resize(width, height);
        driver.expect(&["letter.txt.gz", "Practice files", "9.gz"]);
        driver.expect_no_clipped_text();
    }
}

impl Driver {
    #[track_caller]
    pub(super) fn expect_no_clipped_text(&self) {
        for clipped in &self.harness.output().shapes {
            if let egui::Shape::Text(text) = &clipped.shape {
                let rect = text.galley.rect.translate(text.pos.to_vec2());
                let is_visible = clipped.clip_rect.expand(1.0).contains_rect(rect);
                assert!(is_visible, "{:?} is clipped", text.galley.text());
            }
        }
    }
}
