//! Why this length, and why this match.

use super::building::Building;
use super::choices::Choices;
use super::detail::BlockDetail;
use super::forest::Forest;
use super::huffman::Joins;
use super::table::Cell;
use crate::deflate::Alphabet;
use crate::deflate::recipe::{LAST, Recipe, gzipped, mixture};
use crate::document::tests::scan;
use crate::io::Job;

fn detail(file: &[u8]) -> BlockDetail {
    BlockDetail::load(&scan(file), 0, u64::MAX, &Job::default()).unwrap()
}

/// The verdict on a block of `text`, whose letters from `a` on and then its end have `lengths`.
fn verdict(text: &[u8], lengths: &[u8]) -> String {
    let symbols = (97..97 + lengths.len() - 1).chain([256]);
    let codes: Vec<_> = symbols.zip(lengths.iter().copied()).collect();
    let recipe = Recipe::default().dynamic(LAST, &codes, &[]);
    let detail = detail(&recipe.literals(text).end().gzip(text));
    Building::of(&detail, Alphabet::LiteralLength)
        .reckoning()
        .verdict
}

#[test]
fn the_textbook_counts_give_the_textbook_lengths() {
    let mut lengths = Joins::of((0..).zip([45, 13, 12, 16, 9, 5, 0])).lengths();
    lengths.sort();
    assert_eq!(lengths, [(0, 1), (1, 3), (2, 3), (3, 3), (4, 4), (5, 4)]);
    assert_eq!(Joins::of([(7, 3)]).lengths(), [(7, 1)]);
}

#[test]
fn a_symbol_says_what_its_share_would_ideally_cost() {
    let detail = detail(
        &Recipe::default()
            .fixed(LAST)
            .literals(b"aab")
            .end()
            .gzip(b"aab"),
    );
    let why = |symbol| {
        detail
            .why_this_length(Alphabet::LiteralLength, symbol)
            .unwrap()
    };
    assert_eq!(
        why(97),
        "'a' is 2 of 4 symbols, ideally 1.0 bits; it has 8."
    );
    assert_eq!(why(99), "'c' is not used, but has a code of 8 bits.");
}

#[test]
fn a_difference_is_put_down_to_ties_only_if_it_costs_nothing() {
    assert!(verdict(b"aaaabbc", &[1, 2, 3, 3]).starts_with("Every length is the same"));
    assert!(verdict(b"aabbc", &[1, 2, 3, 3]).contains("Only ties"));
    let costly = verdict(b"aaaabbc", &[2, 2, 2, 2]);
    assert!(costly.contains("2 bits more than the 14") && costly.contains("Neither ties"));
    assert!(verdict(b"aab", &[1, 2, 3, 3]).contains("1 symbol that the block never uses"));
}

#[test]
fn a_tree_that_is_too_deep_is_put_down_to_the_limit() {
    let mut text = Vec::new();
    let (mut before, mut count) = (1, 1);
    for letter in b'a'..=b'p' {
        text.extend(vec![letter; count]);
        (before, count) = (count, before + count);
    }
    let lengths = [&[5][..], &[4; 15], &[5]].concat();
    assert!(verdict(&text, &lengths).contains("is 16 deep, and the format allows 15"));
}

#[test]
fn a_large_forest_keeps_to_its_room_and_accounts_for_every_tree() {
    let detail = detail(&gzipped(&mixture(1, 30_000)));
    let joins = Building::of(&detail, Alphabet::LiteralLength).joins;
    assert!(joins.symbols > 256);
    for step in 0..=joins.count() {
        let forest = Forest::after(&joins, step, 20, 6);
        assert!(forest.columns <= 20 && forest.spots.iter().all(|spot| spot.level <= 6));
        let roots = forest.spots.iter().filter(|spot| spot.parent.is_none());
        assert_eq!(roots.count() + forest.left_out_trees, joins.symbols - step);
    }
}

/// The answer and the table's rows for one token of a fixed block.
fn why(recipe: Recipe, text: &[u8], number: u64) -> (String, Vec<String>) {
    let document = scan(&recipe.end().gzip(text));
    let job = Job::default();
    let detail = BlockDetail::load(&document, 0, u64::MAX, &job).unwrap();
    let page = document.tokens(detail.block.start_bit, number..number + 1, &job);
    let choices = Choices::load(&document, page.unwrap().tokens[0], &job)
        .unwrap()
        .unwrap();
    let row_text =
        |row: &Vec<Cell>| Vec::from_iter(row.iter().map(|it| it.text.as_str())).join("|");
    (
        choices.answer(&detail),
        choices.table(&detail).rows.iter().map(row_text).collect(),
    )
}

#[test]
fn a_match_stands_beside_its_literals_the_longest_and_the_nearest() {
    let start = Recipe::default().fixed(LAST).literals(b"abcde-abcd+abc=");
    let (answer, rows) = why(start.copy(4, 9).literals(b"e"), b"abcde-abcd+abc=abcde", 15);
    assert_eq!(
        answer,
        "It takes 14 bits. As literals, the same bytes would take 32. A longer match was possible."
    );
    assert_eq!(
        rows,
        [
            "this match|4|9|14",
            "as literals|4||32",
            "longest|5|15|14",
            "nearest|3|4|12"
        ]
    );
}

#[test]
fn a_literal_tells_of_a_longer_match_a_byte_later_only_if_there_is_one() {
    let literal_at_9 = |text: &[u8]| why(Recipe::default().fixed(LAST).literals(text), text, 9).0;
    assert!(literal_at_9(b"abc bcde abcde").contains("a longer one, of 4, begins a byte later"));
    assert!(literal_at_9(b"abc bcdx abcde").contains("need not find or use every match"));
    assert!(literal_at_9(b"abx bcde abcde").starts_with("No match was possible"));
}
