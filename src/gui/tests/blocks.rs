//! The table of blocks, their costs and their codes.

use super::*;

#[test]
fn selecting_a_block_shows_its_costs_and_its_output() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.click("Block 3, dynamic");
    assert_eq!(driver.selection().block, 2);
    assert!(!driver.shows("As stored"));
    driver.expect(&["HLIT 10 (267)"]);
    driver
        .harness
        .get_by_label("Code efficiency")
        .scroll_to_me();
    driver.harness.run_steps(10);
    driver.click("Code efficiency");
    driver.expect(&[
        "Breakdown of 20,621 bits",
        "Match distances",
        "As stored",
        "entropy",
        "mean code",
    ]);
    assert!(driver.output().starts_with("# Readings"));
    driver.click("Block 3, dynamic");
    driver.press(&[Key::End]);
    assert_eq!(driver.selection().block, 14);
}

#[test]
fn a_click_on_the_map_selects_a_block() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.click_first("Block map");
    // The sixth block lies over the middle of the file.
    assert_eq!(driver.selection().block, 5);
}

#[test]
fn one_key_goes_to_the_worst_block() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.press(&[Key::W]);
    assert_eq!(driver.selection().block, 11);
}

#[test]
fn the_whole_file_is_counted_on_request() {
    let mut driver = Driver::with_sample("station.txt.gz");
    assert!(driver.session().file.costs.is_none());
    driver.click("Entire file");
    driver.expect(&[
        "Breakdown of 266,576 bits",
        "Outside blocks",
        "Match lengths",
    ]);
    let costs = driver.session().file.costs.as_ref().unwrap();
    let index = driver.session().file.document.index();
    assert_eq!(
        costs.census.tokens,
        index.blocks.iter().map(|block| block.tokens()).sum::<u64>()
    );
    assert_eq!(
        costs.shares[5].bits,
        266_576 - index.blocks.iter().map(|block| block.bits).sum::<u64>()
    );
}

#[test]
fn the_table_sorts() {
    let mut driver = Driver::with_sample("station.txt.gz");
    for first in [11, 13] {
        driver.click("Sort by Ratio");
        driver.click_first(", dynamic");
        assert_eq!(driver.selection().block, first);
    }
}

#[test]
fn the_code_table_sorts_by_every_column() {
    let mut driver = Driver::with_sample("cabracadabra.txt.gz");
    driver.click("Huffman tree");
    for (column, first) in [
        ("Count", 97),
        ("Code", 256),
        ("Code", 255),
        ("Bits", 256),
        ("Meaning", 32),
        ("Symbol", 0),
    ] {
        driver.click(&format!("Sort by {column}"));
        driver
            .harness
            .get_by_role_and_label(Role::List, "Code table")
            .focus();
        driver.press(&[Key::Home]);
        assert_eq!(driver.selection().symbol, Some(first), "{column}");
    }
}

#[test]
fn each_type_of_block_shows_its_trees_or_says_why_not() {
    let mut driver = Driver::with_sample("three-types.bin.gz");
    driver.click("Huffman tree");
    driver.expect(&["The literal/length tree", "Leaf 'e'"]);
    driver.click_first("Unfold ");
    for (tab, tree) in [
        ("Distance", "The distance tree"),
        ("Code lengths", "The code-length tree"),
    ] {
        driver.click(tab);
        driver.expect(&[tree, "Leaf "]);
    }
    driver.click("Next block");
    driver.expect(&["no Huffman trees"]);
    driver.click("Next block");
    driver.expect(&["needs no code-length tree"]);
    driver.press(&[Key::T]);
    driver.expect(&["The literal/length tree, 288 codes"]);
    driver.enter("Look up a symbol", "e");
    driver.expect(&["Leaf 'e': symbol 101, code 10010101"]);
}

#[test]
fn the_member_list_picks_the_header() {
    let mut driver = Driver::with_sample("members.txt.gz");
    driver.harness.get_by_label("Members").focus();
    driver.press(&[Key::End]);
    driver.expect(&["Header of member 3"]);
    assert_eq!(driver.selection().block, 2);
}

#[test]
fn a_symbol_is_followed_from_block_to_block() {
    let mut driver = Driver::with_sample("station.txt.gz");
    driver.press(&[Key::N]);
    driver.press_with(Modifiers::COMMAND, Key::L);
    driver.enter("Look up a symbol", "e");
    driver.press(&[Key::P]);
    assert_eq!(driver.selection().block, 0);
    assert_eq!(driver.selection().symbol, Some(101));
}
