use super::detail::BlockDetail;
use super::icicle::{Icicle, Tile};
use super::steps::{data_step, steps};
use super::tree::{Layout, NodeKind, Tree};
use crate::deflate::Alphabet;
use crate::deflate::recipe::{LAST, Recipe, gzipped, mixture};
use crate::document::tests::scan;
use crate::io::Job;
use crate::position::StreamBit;

fn detail(file: &[u8]) -> BlockDetail {
    BlockDetail::load(&scan(file), 0, u64::MAX, &Job::default()).unwrap()
}

/// One text as a fixed, a dynamic and a stored block. The first two have the same tokens.
fn one_text_three_ways() -> [BlockDetail; 3] {
    let text = b"abcabcabcabcabcabc";
    let tokens = |header: Recipe| header.literals(b"abc").copy(15, 3).end();
    let codes = [(97, 2), (98, 2), (99, 2), (256, 3), (267, 3)];
    let fixed = tokens(Recipe::default().fixed(LAST));
    let dynamic = tokens(Recipe::default().dynamic(LAST, &codes, &[(2, 1)]));
    let stored = Recipe::default().stored(LAST, text);
    [fixed, dynamic, stored].map(|recipe| detail(&recipe.gzip(text)))
}

/// A block that uses nearly all of its alphabet.
fn large_block() -> BlockDetail {
    detail(&gzipped(&mixture(1, 30_000)))
}

#[test]
fn shares_add_up_to_the_block() {
    for detail in one_text_three_ways().into_iter().chain([large_block()]) {
        let bits: u64 = detail.shares().iter().map(|share| share.bits).sum();
        assert_eq!(bits, detail.block.bits);
    }
}

#[test]
fn the_cost_as_another_type_is_that_of_a_real_block() {
    let [fixed, dynamic, stored] = one_text_three_ways();
    assert_eq!(dynamic.bits_as_fixed(), fixed.block.bits);
    assert_eq!(dynamic.bits_as_stored(), stored.block.bits);
}

#[test]
fn efficiency_follows_from_the_counts() {
    let [_, dynamic, _] = one_text_three_ways();
    let efficiency = dynamic.efficiency(Alphabet::LiteralLength).unwrap();
    // Five symbols occur once each, and their codes have 2, 2, 2, 3 and 3 bits.
    assert!((efficiency.entropy - 5f64.log2()).abs() < 1e-9);
    assert!((efficiency.mean_code_bits - 12.0 / 5.0).abs() < 1e-9);
}

#[test]
fn a_profile_counts_each_data_bit_and_each_byte_once_however_it_is_tiled() {
    let document = scan(&gzipped(&mixture(1, 200_000)));
    let job = Job::default();
    let tile = |number: u64| {
        super::profile::profile(
            &document,
            StreamBit::of_bytes(number * 1024..(number + 1) * 1024),
            64,
            &job,
        )
        .unwrap()
    };
    let bins: Vec<_> = (0..document.stream_bytes().div_ceil(1024))
        .flat_map(tile)
        .collect();
    let data_bits: u64 = document
        .index()
        .blocks
        .iter()
        .map(|block| block.data_bits())
        .sum();
    assert_eq!(
        bins.iter()
            .flat_map(|bin| bin.bits_by_role)
            .map(u64::from)
            .sum::<u64>(),
        data_bits
    );
    assert!(
        bins.iter()
            .flat_map(|bin| bin.output.clone())
            .eq(0..200_000)
    );
}

#[test]
fn steps_stop_at_the_failing_field() {
    // A whole dynamic block has eight steps, a fixed one four and a stored one three.
    let start = Recipe::default;
    for (recipe, count, fails) in [
        (start().dynamic(LAST, &[(256, 1)], &[]).end(), 8, false),
        (start().fixed(LAST).end(), 4, false),
        (start().stored(LAST, b""), 3, false),
        (start().block(LAST, 3), 1, true),
        (start().counts(LAST, 257, 32), 1, true),
        (
            start().block(LAST, 2).number(0, 14).number(0o1111, 12),
            3,
            true,
        ),
        (start().counts(LAST, 257, 1).repeat_previous(3), 4, true),
        (start().counts(LAST, 257, 1).zeros(138).zeros(138), 5, true),
        (
            start().dynamic(LAST, &[(1, 1), (2, 1), (256, 1)], &[]),
            6,
            true,
        ),
    ] {
        let file = recipe.gzip(b"");
        let steps = steps(&detail(&file), &scan(&file));
        assert_eq!(
            (steps.len(), steps[steps.len() - 1].failure.is_some()),
            (count, fails)
        );
    }
}

fn last_step(recipe: Recipe) -> String {
    let file = recipe.gzip(b"");
    format!("{:?}", steps(&detail(&file), &scan(&file)).pop())
}

#[test]
fn only_a_partly_read_byte_is_skipped_before_the_trailer() {
    assert!(last_step(Recipe::default().stored(LAST, b"")).contains("skip nothing"));
    // 3 bits of header and 7 of the end code leave 6 of the second byte.
    assert!(last_step(Recipe::default().fixed(LAST).end()).contains("Skip only the 6 bits"));
}

#[test]
fn a_limit_of_zlib_is_not_blamed_on_the_rfc() {
    let step = last_step(Recipe::default().counts(LAST, 257, 32));
    assert!(step.contains("RFC 1951 allows, but zlib"));
}

#[test]
fn an_unfolded_tree_has_a_row_for_each_symbol() {
    let detail = large_block();
    let table = detail.code_table(Alphabet::LiteralLength);
    let tree = Tree::new(table);
    assert!(table.len() > 250);
    assert_eq!(tree.layout(&tree.all_unfolded()).rows, table.len());
}

fn folded_to_16_rows(detail: &BlockDetail) -> Layout {
    let tree = Tree::new(detail.code_table(Alphabet::LiteralLength));
    tree.layout(&tree.unfolded_to_fit(16))
}

#[test]
fn a_large_tree_folds_to_fit_with_no_use_lost() {
    let layout = folded_to_16_rows(&large_block());
    let ends = || {
        layout
            .nodes
            .iter()
            .filter(|node| node.kind != NodeKind::Inner)
    };
    assert!(layout.rows <= 16);
    let all_rows = (0..layout.rows).map(|row| row as f32);
    assert!(ends().map(|node| node.row).eq(all_rows));
    let uses: u64 = ends().map(|node| node.uses).sum();
    assert_eq!(uses, layout.nodes[0].uses);
}

#[test]
fn a_folded_tree_keeps_its_most_used_symbol_in_sight() {
    let detail = large_block();
    let table = detail.code_table(Alphabet::LiteralLength);
    let symbol = table.iter().max_by_key(|row| row.uses).unwrap().symbol;
    let nodes = folded_to_16_rows(&detail).nodes;
    assert!(
        nodes
            .iter()
            .any(|node| node.kind == NodeKind::Leaf { symbol })
    );
}

const CANVAS_WIDTH: f32 = 760.0;
const CANVAS_HEIGHT: f32 = 340.0;

fn tiles(detail: &BlockDetail) -> Vec<Tile> {
    let table = detail.code_table(Alphabet::LiteralLength);
    Icicle::new(table, CANVAS_WIDTH, CANVAS_HEIGHT).tiles
}

#[test]
fn the_overview_labels_every_leaf() {
    let detail = large_block();
    let tiles = tiles(&detail);
    assert_eq!(
        tiles.len(),
        detail.code_table(Alphabet::LiteralLength).len()
    );
    for tile in tiles {
        assert!(tile.text(Alphabet::LiteralLength).is_some(), "{tile:?}");
    }
}

#[test]
fn tiles_fill_most_of_the_canvas_in_reading_order() {
    let tiles = tiles(&large_block());
    let areas = tiles.iter().map(|tile| tile.area.width * tile.area.height);
    assert!(areas.sum::<f32>() > 0.6 * CANVAS_WIDTH * CANVAS_HEIGHT);
    assert!(tiles.is_sorted_by_key(|tile| (tile.area.top, tile.area.left)));
}

#[test]
fn the_fits_of_the_tiles_account_for_all_uses() {
    let share = |tile: &Tile| tile.fit * 0.5f32.powi(tile.leaf.codeword.bits.into());
    let uses: f32 = tiles(&large_block()).iter().map(share).sum();
    assert!((uses - 1.0).abs() < 1e-4);
}

fn broken_rule(litlen: &[(usize, u8)]) -> Option<String> {
    let document = scan(&Recipe::default().dynamic(LAST, litlen, &[]).end().gzip(b""));
    let detail = BlockDetail::load(&document, 0, u64::MAX, &Job::default()).unwrap();
    steps(&detail, &document).pop().unwrap().rule
}

#[test]
fn a_code_that_does_not_fit_says_what_is_left_of_the_code_space() {
    let left_over = broken_rule(&[(97, 1), (98, 3), (256, 3)]).unwrap();
    assert!(left_over.contains("2/8 of it is left over, which is 2 codes of 3 bits"));
    let too_many = broken_rule(&[(97, 1), (98, 2), (99, 2), (256, 2)]).unwrap();
    assert!(too_many.contains("allows 2 codes of 2 bits, and that length is given to 3 symbols"));
    assert_eq!(broken_rule(&[(97, 1), (98, 2), (256, 2)]), None);
}

#[test]
fn the_data_step_is_where_each_kind_of_block_has_it() {
    let document = scan(include_bytes!("../../samples/three-types.bin.gz"));
    for position in 0..3 {
        let detail = BlockDetail::load(&document, position, 1, &Job::default()).unwrap();
        assert!(steps(&detail, &document)[data_step(detail.block.kind)].leads_to_tokens);
    }
}
