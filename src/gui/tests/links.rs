use super::*;
use crate::deflate::Alphabet;
use crate::deflate::recipe::{LAST, MORE, Recipe, gzipped, mixture};

/// `abc` in one block, then a match that copies it twice from the next, and `!`.
fn two_blocks() -> Driver {
    let recipe = Recipe::default()
        .fixed(MORE)
        .literals(b"abc")
        .end()
        .fixed(LAST)
        .copy(6, 3)
        .literals(b"!")
        .end();
    Driver::with_file(&recipe.gzip(b"abcabcabc!"))
}

impl Driver {
    fn click_output(&mut self, column: u8) {
        // Past the gutter, and in the middle of the first row.
        let first_cell = self.output_rect().min + egui::vec2(69.0, 9.0);
        let place = first_cell + egui::vec2(7.5 * f32::from(column), 0.0);
        self.click_at(place);
    }

    fn stepper(&self) -> (usize, Option<u64>, Option<u8>, Alphabet) {
        let selection = self.selection();
        (
            selection.block,
            selection.token,
            selection.bits_read,
            selection.alphabet,
        )
    }
}

#[test]
fn an_output_byte_leads_to_its_token_its_bits_and_its_leaf() {
    let mut driver = two_blocks();
    driver.click("Huffman tree");
    driver.click_output(9);
    assert_eq!(driver.selection().block, 1);
    assert_eq!(driver.selection().token, Some(1));
    assert_eq!(driver.selection().output.clone(), Some(9..10));
    driver.expect(&[
        "Bits 01010001, 8 read",
        "literal '!'",
        "Leaf '!'",
        "at offset 9",
    ]);
}

#[test]
fn a_selected_byte_is_read_out_once() {
    let mut driver = two_blocks();
    driver.click_output(9);
    driver.expect(&["literal '!'"]);
    assert!(!driver.shows("1 byte at"));
    assert!(!driver.paints("Offset 9"));
}

#[test]
fn a_match_leads_to_its_source_in_an_earlier_block_and_back() {
    let mut driver = two_blocks();
    driver.click("Next block");
    driver.click("Tokens");
    driver.click_first("len 6  dist 3");
    driver.expect(&["From offset 0, in block 1", "overlaps itself"]);
    driver.click("Go to source");
    assert_eq!(driver.selection().block, 0);
    assert_eq!(driver.selection().output.clone(), Some(0..6));
    driver.click("Back");
    assert_eq!(driver.selection().block, 1);
    assert_eq!(driver.selection().token, Some(0));
}

#[test]
fn a_leaf_lights_its_uses_in_the_output() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    driver.click("Huffman tree");
    let lit_cells = |driver: &Driver| {
        let output = driver.output_rect().expand(1.0);
        let corners = driver.meshes().flat_map(|mesh| &mesh.vertices);
        corners.filter(|corner| output.contains(corner.pos)).count() / 4
    };
    assert_eq!(lit_cells(&driver), 0);
    driver.click_first("Leaf 'a'");
    assert_eq!(driver.selection().symbol, Some(97));
    assert_eq!(lit_cells(&driver), 3);
}

#[test]
fn the_stepper_walks_each_bit_down_the_right_tree_and_back() {
    use Alphabet::{Distance, LiteralLength};
    let mut driver = two_blocks();
    driver.click("Huffman tree");
    driver.click("Next bit");
    assert_eq!(driver.stepper(), (0, Some(0), Some(1), LiteralLength));
    driver.expect(&["Bit 1 of the literal code"]);
    driver.press(&[Key::L; 4]);
    assert_eq!(driver.stepper(), (0, Some(3), None, LiteralLength));
    driver.press(&[Key::Period; 7]);
    assert_eq!(driver.stepper(), (1, Some(0), Some(7), LiteralLength));
    driver.press(&[Key::Period]);
    assert_eq!(driver.stepper(), (1, Some(0), Some(8), Distance));
    driver.expect(&["The distance tree", "Bit 1 of the distance code"]);
    driver.press(&[Key::Comma; 8]);
    assert_eq!(driver.stepper(), (0, Some(3), None, LiteralLength));
    driver.press(&[Key::J]);
    assert_eq!(driver.stepper(), (0, Some(2), None, LiteralLength));
}

#[test]
fn the_overview_shows_every_leaf() {
    let mut driver = Driver::with_file(&gzipped(&mixture(1, 30_000)));
    driver.press(&[Key::O]);
    let leaves = driver.harness.get_all_by_label_contains("Leaf ").count();
    assert!(leaves > 250);
    assert!(driver.shows(&format!("tree, {leaves} codes")));
    assert!(driver.paints("9 bits"));
}

#[test]
fn a_leaf_of_the_overview_is_selected_by_a_click() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.press(&[Key::O]);
    driver.click_first("Leaf 'e'");
    assert!(driver.selection().symbol == Some(101));
    assert!(driver.paints("of the code space: "));
}

#[test]
fn the_stepper_works_in_the_overview() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.press(&[Key::O]);
    driver.press(&[Key::Period]);
    driver.expect(&["Bit 1 of the"]);
}

#[test]
fn the_overview_is_exported_as_it_is_shown() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    driver.press(&[Key::O]);
    driver.press_with(Modifiers::COMMAND, Key::E);
    let path = driver.path("tree.svg");
    driver.enter("Path", path.to_str().unwrap());
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .contains("Code space, to scale")
    );
}

#[test]
fn folds_survive_a_change_of_alphabet() {
    let mut driver = Driver::with_sample("letter.txt.gz");
    for label in ["Huffman tree", "Unfold all", "Distance", "Literal/length"] {
        driver.click(label);
    }
    driver.expect(&["Reset folding"]);
}

#[test]
fn play_runs_to_the_end_and_stops() {
    let mut driver = two_blocks();
    driver.press(&[Key::L, Key::K, Key::K]);
    assert!(!driver.session().view.stepper.is_playing());
    assert!(driver.selection().block == 0);
    driver.press(&[Key::K]);
    driver.until(|driver| !driver.session().view.stepper.is_playing());
    assert_eq!(driver.selection().block, 1);
    assert_eq!(driver.selection().token, Some(2));
}
