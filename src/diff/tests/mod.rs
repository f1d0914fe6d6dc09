mod archives;
mod surroundings;

use super::*;
use crate::deflate::recipe::{LAST, MORE, Recipe, deflated, gzipped, member, prose};
use crate::document::Direction;
use crate::document::tests::scan;
use crate::fixtures::{build_stored_gzip, inserted, overwritten};
use crate::format::{Hints, UncompressedPolicy};
use crate::io::Source;
use crate::scan::ScanOptions;

fn compared(one: &[u8], other: &[u8]) -> Comparison {
    let job = Job::default();
    let files = [one, other].map(|file| {
        let hints = Hints {
            uncompressed: UncompressedPolicy::Fallback,
            ..Hints::default()
        };
        Document::with_hints(Source::memory("test", file.to_vec()), hints)
    });
    let scanned = Scanned::both(files.each_ref(), ScanOptions::default(), &job).unwrap();
    Comparison::of(files.each_ref(), scanned, &job).unwrap()
}

fn start() -> Recipe {
    Recipe::default().fixed(LAST).literals(b"abcabc")
}

const TEXT: &[u8] = b"abcabcabc";

fn original() -> Vec<u8> {
    start().copy(3, 3).end().gzip(TEXT)
}

/// Compares the original with `other`.
#[track_caller]
fn assert_differs(other: &[u8], level: Level, offset: Option<u64>, words: &str) {
    let found = compared(&original(), other);
    assert_eq!((found.differs, found.output_offset), (level, offset));
    assert!(found.sentence.contains(words), "{}", found.sentence);
}

#[test]
fn a_copy_differs_in_nothing() {
    assert_differs(&original(), Level::Nothing, None, "byte for byte");
}

#[test]
fn a_differing_header_field_is_named() {
    let mut dated = original();
    // MTIME starts at offset 4 (RFC 1952, 2.3).
    dated[4] = 1;
    assert_differs(&dated, Level::Framing, None, "only in MTIME.");
}

#[test]
fn padding_is_framing() {
    let padded = [original(), vec![0; 9]].concat();
    assert_differs(&padded, Level::Framing, None, "bytes outside");
}

#[test]
fn another_container_is_framing() {
    let bare = start().copy(3, 3).end().bytes();
    assert_differs(&bare, Level::Framing, None, "gzip and raw DEFLATE");
}

#[test]
fn the_same_tokens_may_be_split_otherwise() {
    let split = Recipe::default()
        .stored(MORE, b"abcabc")
        .fixed(LAST)
        .copy(3, 3)
        .end();
    assert_differs(&split.gzip(TEXT), Level::Blocks, Some(0), "1 block and 2");
}

#[test]
fn the_same_content_may_have_other_matches() {
    let other = start().copy(3, 6).end().gzip(TEXT);
    assert_differs(&other, Level::Tokens, Some(6), "from offset 6");
}

#[test]
fn content_differs_at_its_first_other_byte() {
    let other = start().literals(b"abd").end().gzip(b"abcabcabd");
    assert_differs(&other, Level::Content, Some(8), "1 byte changed at line 1");
}

#[test]
fn shorter_content_differs_where_it_ends() {
    let other = start().end().gzip(b"abcabc");
    assert_differs(&other, Level::Content, Some(6), "3 bytes removed at line 1");
}

#[test]
fn a_plain_file_is_taken_as_it_is() {
    assert_differs(
        TEXT,
        Level::Compression,
        None,
        "The second is not compressed",
    );
    assert_differs(
        b"abcabdabc",
        Level::Content,
        Some(5),
        "1 byte changed at line 1. The",
    );
    assert_eq!(
        compared(TEXT, &build_stored_gzip(TEXT)).differs,
        Level::Compression
    );
    assert_eq!(compared(TEXT, TEXT).differs, Level::Nothing);
}

#[test]
fn damage_is_mentioned() {
    let file = original();
    assert_differs(
        &file[..file.len() - 3],
        Level::Framing,
        None,
        "Up to the damage",
    );
}

#[test]
fn other_tokens_are_stepped_through_both_ways() {
    let text = b"abcabcabcabcabc";
    let files = [[3, 3, 3], [6, 3, 9]].map(|distances| {
        let recipe = distances
            .into_iter()
            .fold(start(), |it, distance| it.copy(3, distance));
        scan(&recipe.end().gzip(text))
    });
    let step = |from, direction| {
        let job = Job::default();
        next_difference(files.each_ref(), Level::Tokens, from, direction, &job).unwrap()
    };
    let forward = [0, 6, 12].map(|from| step(from, Direction::Forward));
    assert_eq!(forward, [Some(6), Some(12), None]);
    let backward = [15, 12, 6].map(|from| step(from, Direction::Backward));
    assert_eq!(backward, [Some(12), Some(6), None]);
}

#[test]
fn edits_far_apart_are_each_found() {
    let text = prose(1, 600_000);
    let mut edited = text.clone();
    // The last lies some parcels and windows after the others.
    for at in [7, 70_000, 550_000] {
        edited[at] = b'#';
    }
    let files = [text, edited].map(|text| member(&deflated(&text, 1, usize::MAX), &text));
    let edits = compared(&files[0], &files[1]).alignment.edits;
    let starts: Vec<_> = edits.iter().map(|edit| edit.ranges[0].start).collect();
    assert_eq!(starts, [7, 70_000, 550_000]);
}

#[test]
fn aligning_during_the_scans_gives_what_a_later_pass_does() {
    let text = prose(1, 400_000);
    let edited = [&text[..9], &text[100_000..], b"more"].concat();
    let files = [text, edited].map(|text| member(&deflated(&text, 1, usize::MAX), &text));
    let documents = files.each_ref().map(|file| scan(file));
    let later = Comparison::of(documents.each_ref(), Scanned::default(), &Job::default()).unwrap();
    assert_eq!(
        compared(&files[0], &files[1]).alignment.edits,
        later.alignment.edits
    );
}

#[test]
fn an_edit_is_told_with_its_cost() {
    let found = compared(
        &build_stored_gzip(b"one\nthree\n"),
        &build_stored_gzip(b"one\ntwo\nthree\n"),
    );
    assert_eq!(
        found.sentence,
        "4 bytes inserted at line 2, costing 4 bytes."
    );
}

#[test]
fn a_saving_that_an_edit_cannot_explain_is_not_put_down_to_it() {
    let text = prose(1, 5000);
    let found = compared(
        &build_stored_gzip(&text),
        &gzipped(&[b"a\n", &text[..]].concat()),
    );
    let start = "2 bytes inserted at line 1. The second is ";
    assert!(found.sentence.starts_with(start), "{}", found.sentence);
}

#[test]
fn spending_follows_the_alignment() {
    let text = prose(1, 6000);
    let longer = [&text[..1600], &[b'#'; 400], &text[1600..]].concat();
    let files = [text, longer].map(|content| scan(&build_stored_gzip(&content)));
    let job = Job::default();
    let comparison = Comparison::of(files.each_ref(), Scanned::default(), &job).unwrap();
    let spending = Spending::of(files.each_ref(), &comparison.alignment, &job).unwrap();
    // 6,400 positions make 400 bins of 16, and the insertion fills those from 100 up to 125.
    let growth = spending.growth_bytes(&comparison);
    assert_eq!(
        [100, 125, 400].map(|stop| growth[stop]),
        [0.0, 400.0, 400.0]
    );
}

#[test]
fn a_longer_header_is_named_and_starts_the_curve() {
    // FNAME is a bit of the flags at offset 3, and follows ten bytes (RFC 1952, 2.3).
    let flagged = overwritten(&build_stored_gzip(b"one\ntwo\nthree\n"), 3, &[8]);
    let named = inserted(&flagged, 10, b"notes.txt\0");
    let files = [build_stored_gzip(b"one\nthree\n"), named].map(|file| scan(&file));
    let job = Job::default();
    let comparison = Comparison::of(files.each_ref(), Scanned::default(), &job).unwrap();
    assert_eq!(
        comparison.sentence,
        "4 bytes inserted at line 2, costing 4 bytes. The second's header is 10 bytes longer (FNAME)."
    );
    let spending = Spending::of(files.each_ref(), &comparison.alignment, &job).unwrap();
    assert_eq!(spending.growth_bytes(&comparison), [10.0, 14.0]);
}

#[test]
fn bytes_after_the_data_are_not_taken_for_a_header_or_an_edit() {
    let padded = [build_stored_gzip(b"one\ntwo\n"), vec![0; 10]].concat();
    let sentence = compared(&build_stored_gzip(b"one\n"), &padded).sentence;
    assert!(
        sentence.contains("The second is 14 bytes larger"),
        "{sentence}"
    );
    assert!(!sentence.contains("header"), "{sentence}");
}

#[test]
fn utf16_edits_are_numbered_by_code_units() {
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let [old, new] = ["x\nend\n", "y\nend\n"].map(|rest| {
            let text = format!("\u{feff}\u{a0a}\u{10a}\nsecond\n{rest}");
            build_stored_gzip(&Vec::from_iter(text.encode_utf16().flat_map(to_bytes)))
        });
        assert_eq!(compared(&old, &new).alignment.edits[0].lines, [3, 3]);
    }
}
