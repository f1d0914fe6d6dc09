//! ZIP's method 9.

use super::*;
use crate::deflate::recipe::{LAST, Recipe, noise};
use crate::deflate::{Alphabet, Engine};
use crate::fixtures::zip::{DEFLATE, DEFLATE64, Packed, Style, deflate64, zip_of_packed};
use crate::scan::ScanOptions;

/// The local header has 30 bytes, and the name four.
const DATA_OFFSET: usize = 34;

#[test]
fn long_and_far_matches_are_decoded_by_both_loops() {
    let (file, content) = deflate64(20);
    for engine in [Engine::default(), Engine::Plain] {
        let document = scan_with(
            &file,
            ScanOptions {
                engine,
                ..thorough()
            },
        );
        assert_eq!(document.index().verified_bytes, content.len() as u64);
        assert!(output(&document, Extent::Whole) == content);
    }
}

/// The fast loop holds a distance in 16 bits, which the last of these does not fit.
#[test]
fn short_matches_reach_to_the_end_of_the_window() {
    const LENGTH_THREE: usize = 257;
    const FARTHEST: usize = 31;
    const BASE: usize = 49_153;
    let mut content = noise(1, 70_000);
    let mut recipe = Recipe::default().fixed(LAST).literals(&content);
    for distance in [BASE, 65_535, 65_536].repeat(500) {
        recipe = recipe.symbol(LENGTH_THREE).distance_symbol(FARTHEST);
        recipe = recipe.number(distance - BASE, 14);
        let source = content.len() - distance;
        content.extend_from_within(source..source + 3);
    }
    let entry = Packed {
        name: b"far",
        method: DEFLATE64,
        data: recipe.end().bytes(),
        content: &content,
    };
    let document = scan(&zip_of_packed(&[entry], Style::default()));
    assert_eq!(document.index().verified_bytes, content.len() as u64);
    assert!(output(&document, Extent::Whole) == content);
}

#[test]
fn any_place_is_reached_from_a_checkpoint() {
    let (file, content) = deflate64(40);
    let document = scan_with(&file, thorough());
    assert!(document.index().checkpoints.len() > 2);
    let job = Job::default();
    let mut cursor = Cursor::new(&document, &job);
    for offset in (0..content.len() - 50).step_by(199_999).rev() {
        let bytes = cursor.bytes(offset as u64..offset as u64 + 50).unwrap();
        assert_eq!(bytes, content[offset..offset + 50]);

        cursor.seek_output(offset as u64).unwrap();
        let (first, _) = cursor.next_token().unwrap().unwrap();
        assert!(first.output_offset <= offset as u64);
    }
}

#[test]
fn the_two_further_distance_symbols_are_counted() {
    let document = scan(&deflate64(3).0);
    let block = document.index().blocks[0];
    let (_, census) = document.survey(&block, u64::MAX, &Job::default()).unwrap();
    assert_eq!(census.uses(Alphabet::Distance, 30), 1);
    assert_eq!(census.uses(Alphabet::Distance, 31), 3);
    assert_eq!(
        (census.longest_match, census.farthest_match),
        (65_538, 65_536)
    );
}

#[test]
fn only_deflate64_may_have_32_distance_codes() {
    let litlen = [(usize::from(b'a'), 1), (256, 1)];
    let recipe = Recipe::default().dynamic(LAST, &litlen, &[(0, 1), (31, 1)]);
    let data = recipe.literals(b"a").end().bytes();
    for (method, status) in [(DEFLATE64, Status::Ok), (DEFLATE, Status::Damaged)] {
        let entry = Packed {
            name: b"a",
            method,
            data: data.clone(),
            content: b"a",
        };
        let file = zip_of_packed(&[entry], Style::default());
        assert_eq!(scan(&file).index().status, status);
    }
}

#[test]
fn salvage_says_that_it_does_not_search() {
    // BFINAL, and the reserved block type.
    let file = overwritten(&deflate64(1).0, DATA_OFFSET, &[0b111]);
    let problem = scan(&file).index().findings[0].problem.clone();
    assert!(matches!(
        problem,
        Problem::InvalidBlock {
            is_deflate64: true,
            ..
        }
    ));
    assert_eq!(scan_with(&file, thorough()).index().output_bytes, 0);
}
