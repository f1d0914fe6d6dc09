use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{gzipped, mixture, noise, prose, seeded};
use crate::document::tests::scan;

/// Small enough for a few kilobytes to reach every path.
const SMALL: Limits = Limits {
    window_bytes: 1024,
    reach_bytes: 16 << 10,
    word_bytes: 64 << 10,
    refines_lines: true,
    edits: 40,
};

fn aligned_within(contents: [&[u8]; 2], limits: Limits) -> Alignment {
    let sides = contents.map(|content| {
        let parcels: Vec<_> = content.chunks(700).map(|it| Ok(it.to_vec())).collect();
        Lookahead::new(Box::new(parcels.into_iter()))
    });
    let recorder = search::run(sides, [0, 0], limits, &Job::default()).unwrap();
    recorder.finish(contents.map(|content| content.len() as u64))
}

fn ranges(alignment: &Alignment) -> Vec<[Range<u64>; 2]> {
    let edits = alignment.edits.iter();
    edits.map(|edit| edit.ranges.clone()).collect()
}

fn applied(alignment: &Alignment, [first, second]: [&[u8]; 2]) -> Vec<u8> {
    let mut result = first.to_vec();
    for ranges in ranges(alignment).into_iter().rev() {
        let [removed, inserted] = ranges.map(|range| range.start as usize..range.end as usize);
        result.splice(removed, second[inserted].iter().copied());
    }
    result
}

fn with_insertion(content: &[u8], offset: usize, inserted: &[u8]) -> Vec<u8> {
    [&content[..offset], inserted, &content[offset..]].concat()
}

#[test]
fn the_example_of_the_module_holds() {
    let contents: [&[u8]; 2] = [b"one\ntwo\nfour\nfive\n", b"one\ntwo\n3\nfour\nfine\n"];
    let alignment = aligned_within(contents, LIMITS);
    assert_eq!(ranges(&alignment), [[8..8, 8..10], [15..16, 17..18]]);
    assert_eq!(alignment.edits[1].lines, [4, 5]);
}

#[test]
fn a_new_line_is_whole_though_it_starts_like_the_next() {
    let alignment = aligned_within([b"a\nbaz\nc\n", b"a\nbar\nbaz\nc\n"], LIMITS);
    assert_eq!(ranges(&alignment), [[2..2, 2..6]]);
    assert_eq!(alignment.prefix_bytes, "a\nba".len() as u64);
}

#[test]
fn only_the_bytes_that_differ_in_neighbouring_lines_are_edits() {
    let first = b"12:00:01 get /a 200\n12:00:02 get /b 200\n";
    let second = b"12:07:01 get /a 500\n12:07:02 get /b 200\n";
    let alignment = aligned_within([first, second], LIMITS);
    let changed = [4..5, 16..17, 24..25].map(|range| [range.clone(), range]);
    assert_eq!(ranges(&alignment), changed);
}

#[test]
fn a_long_line_with_a_name_changed_throughout_has_an_edit_for_each_use() {
    let line = |name: &str| -> Vec<u8> {
        let calls = (0..3000).map(|it| format!("{name}.call({it},function(){{return item{it}}});"));
        calls.collect::<String>().into()
    };
    let alignment = aligned_within([&line("a"), &line("zz")], LIMITS);
    assert_eq!(alignment.edits.len(), 3000);
    assert_eq!(alignment.edited_bytes(), [3000, 6000]);
}

#[test]
fn what_unrelated_lines_share_by_chance_does_not_split_their_edit() {
    let first = b"seven geese crossed the meadow slowly\n";
    let second = b"nobody expected the winter to return again\n";
    assert_eq!(aligned_within([first, second], LIMITS).edits.len(), 1);
}

#[test]
fn past_the_allowance_for_words_a_line_is_one_edit() {
    let contents: [&[u8]; 2] = [b"a = 1, b = 2\n", b"x = 1, b = 30\n"];
    let spent = Limits {
        word_bytes: 0,
        ..LIMITS
    };
    let counts = [LIMITS, spent].map(|limits| aligned_within(contents, limits).edits.len());
    assert_eq!(counts, [2, 1]);
}

#[test]
fn an_insertion_longer_than_the_window_is_one_edit() {
    for first in [prose(1, 60_000), noise(1, 60_000)] {
        let second = with_insertion(&first, 9000, &noise(2, 12_000));
        let alignment = aligned_within([&first, &second], SMALL);
        assert_eq!(alignment.edited_bytes(), [0, 12_000]);
        assert_eq!(alignment.shortfall, None);
    }
}

#[test]
fn a_byte_inserted_in_a_short_period_stays_a_small_edit() {
    let first = b"abcdefg".repeat(9000);
    let second = with_insertion(&first, 9000, b"#");
    let [removed, inserted] = aligned_within([&first, &second], SMALL).edited_bytes();
    // The sides may meet again some periods apart, which a last edit makes up for.
    assert!(removed + inserted < 512, "{removed} and {inserted}");
}

#[test]
fn edits_among_short_repeated_lines_stay_small() {
    let line = |byte: &u8| [b'0' + byte % 2, b'\n'];
    let first: Vec<u8> = noise(1, 100_000).iter().flat_map(line).collect();
    let mut second = first.clone();
    for offset in (0..first.len()).step_by(2000).rev() {
        second.splice(offset..offset, *b"1\n0\n");
    }
    let alignment = aligned_within([&first, &second], LIMITS);
    assert!(applied(&alignment, [&first, &second]) == second);
    let [removed, inserted] = alignment.edited_bytes();
    assert!(removed + inserted < 1000, "{removed} and {inserted}");
}

#[test]
fn an_insertion_beyond_the_reach_is_admitted() {
    let first = noise(1, 60_000);
    let second = with_insertion(&first, 9000, &noise(2, 20_000));
    let alignment = aligned_within([&first, &second], SMALL);
    assert!(matches!(
        alignment.shortfall,
        Some(Shortfall::OutOfReach(..=9000))
    ));
}

#[test]
fn the_sides_meet_again_after_a_replacement_beyond_the_reach() {
    let first = noise(1, 90_000);
    let second = [&first[..9000], &noise(2, 40_000), &first[49_000..]].concat();
    let alignment = aligned_within([&first, &second], SMALL);
    assert_eq!(alignment.edits.last().unwrap().ranges[0].end, 49_000);
}

#[test]
fn the_last_edit_that_there_is_room_for_takes_the_rest() {
    let first = prose(1, 60_000);
    let mut second = first.clone();
    for offset in (0..60_000).step_by(1000) {
        second[offset] = b'#';
    }
    let alignment = aligned_within([&first, &second], SMALL);
    assert_eq!(alignment.edits.len(), SMALL.edits);
    assert!(matches!(
        alignment.shortfall,
        Some(Shortfall::TooManyEdits(_))
    ));
    assert_eq!(applied(&alignment, [&first, &second]), second);
}

#[test]
fn spans_of_two_files_are_aligned_by_their_own_offsets() {
    let files = [b"--one two--", b"one, two---"].map(|content| scan(&gzipped(content)));
    let alignment = align(files.each_ref(), [2..9, 0..8], &Job::default()).unwrap();
    assert_eq!(ranges(&alignment), [[5..5, 3..4]]);
    assert_eq!(alignment.edits[0].position, 3);
}

/// Some content, and what a few insertions, deletions and copies make of it.
fn pairs() -> impl Strategy<Value = [Vec<u8>; 2]> {
    let length = || prop_oneof![3 => 0..40usize, 1 => 0..20_000usize];
    let change = (any::<usize>(), length(), length(), 0..8u64);
    let changes = prop::collection::vec(change, 0..8);
    (0..999u64, 0..50_000usize, changes).prop_map(|(seed, bytes, changes)| {
        let make = |seed: u64, bytes| match seed % 4 {
            0 => prose(seed, bytes),
            1 => noise(seed, bytes),
            2 => mixture(seed, bytes),
            _ => vec![b'\n' * (seed % 3) as u8; bytes],
        };
        let first = make(seed, bytes);
        let mut second = first.clone();
        for (place, removed, inserted, other_seed) in changes {
            let start = place % (second.len() + 1);
            let end = second.len().min(start + removed);
            second.splice(start..end, make(seed + other_seed, inserted));
        }
        [first, second]
    })
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn the_edits_turn_the_first_content_into_the_second([first, second] in pairs()) {
        for limits in [SMALL, LIMITS] {
            let alignment = aligned_within([&first, &second], limits);
            prop_assert!(applied(&alignment, [&first, &second]) == second);
            let prefix = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
            prop_assert_eq!(alignment.prefix_bytes, prefix as u64);
        }
    }

    #[test]
    fn a_kept_byte_shares_its_position_with_its_equal([first, second] in pairs()) {
        let alignment = aligned_within([&first, &second], SMALL);
        for offset in (0..first.len() as u64).step_by(97) {
            let position = alignment.position(0, offset);
            prop_assert_eq!(alignment.offset(0, position), offset);
            if !alignment.is_edited(0, offset) {
                let other = alignment.offset(1, position);
                prop_assert_eq!(first[offset as usize], second[other as usize]);
            }
        }
    }
}
