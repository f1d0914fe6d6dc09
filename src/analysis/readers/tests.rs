//! Each rule, and a near miss of it. `scripts/readers` tests what the table says of the readers.

use super::*;
use crate::deflate::recipe::{LAST, Recipe, gzipped, prose};
use crate::document::tests::scan;
use crate::fixtures::zip::{Packed, Style, zip_of_packed};
use crate::fixtures::{flipped, hosts, named, zlib, zlib_with_small_window};

fn topics(file: &[u8]) -> Vec<Topic> {
    Compatibility::of(&scan(file), &Job::default())
        .unwrap()
        .topics
}

fn rules(file: &[u8]) -> Vec<Rule> {
    topics(file).iter().map(|topic| topic.rule).collect()
}

fn readers(file: &[u8]) -> Vec<&'static str> {
    topics(file)[0]
        .behaviours
        .iter()
        .map(|it| it.reader)
        .collect()
}

/// A block of "a", whose end has a code of so many bits.
fn block_of_a(end_bits: u8, distance: &[(usize, u8)]) -> Recipe {
    let litlen = [(usize::from(b'a'), 1), (256, end_bits)];
    Recipe::default().dynamic(LAST, &litlen, distance)
}

#[test]
fn plain_files_and_the_streams_of_a_host_have_no_problem() {
    let text = prose(1, 3000);
    for file in [
        gzipped(&text),
        zlib(&text),
        zlib(&text).repeat(2),
        hosts::git_pack(),
    ] {
        assert_eq!(rules(&file), []);
    }
}

#[test]
fn a_reader_of_one_member_loses_nothing_if_the_others_are_empty() {
    let followed_by = |second: &[u8]| readers(&[gzipped(b"one"), gzipped(second)].concat());
    assert!(followed_by(b"two").contains(&"flate2's GzDecoder"));
    assert!(!followed_by(b"").contains(&"flate2's GzDecoder"));
}

#[test]
fn what_follows_the_last_member_is_told_apart() {
    let with = |tail: &[u8]| [&gzipped(b"text"), tail].concat();
    assert_eq!(rules(&with(&[0; 9])), [Rule::TrailingZeros]);
    assert_eq!(rules(&with(b"more")), [Rule::TrailingData]);
    assert!(readers(&with(b"more")).contains(&"Node"));
    assert!(!readers(&with(b"\0more")).contains(&"Node"));
}

#[test]
fn a_name_is_too_long_from_each_readers_own_limit_on() {
    let with_name = |bytes| named(&gzipped(b"text"), &vec![b'n'; bytes]);
    assert_eq!(rules(&with_name(511)), []);
    assert_eq!(readers(&with_name(512)), ["Go"]);
    assert_eq!(readers(&with_name(4096)), ["Go", "7-Zip"]);
    let in_second_member = [gzipped(b"one"), with_name(512)].concat();
    assert_eq!(
        rules(&in_second_member),
        [Rule::SeveralMembers, Rule::LongHeaderText]
    );
}

#[test]
fn a_missing_distance_code_matters_only_in_a_zip() {
    let stream = |distance| block_of_a(1, distance).literals(b"aaa").end();
    let zipped = |distance| {
        let entry = Packed {
            name: b"a",
            method: 8,
            data: stream(distance).bytes(),
            content: b"aaa",
        };
        zip_of_packed(&[entry], Style::default())
    };
    assert_eq!(rules(&zipped(&[])), [Rule::NoDistanceCode]);
    assert_eq!(rules(&zipped(&[(0, 1), (1, 1)])), []);
    assert_eq!(rules(&stream(&[]).gzip(b"aaa")), []);
}

#[test]
fn a_small_window_matters_only_if_a_match_leaves_it() {
    assert_eq!(
        rules(&zlib_with_small_window(&prose(1, 3000))),
        [Rule::SmallWindow]
    );
    assert_eq!(rules(&zlib_with_small_window(&[b'a'; 3000])), []);
}

#[test]
fn only_some_faults_are_said_to_pass() {
    let file = gzipped(&prose(1, 3000));
    let end = file.len();
    assert_eq!(
        rules(&flipped(&file, &[(end - 6) * 8])),
        [Rule::WrongTrailer]
    );
    assert_eq!(rules(&file[..end - 8]), [Rule::MissingTrailer]);
    assert_eq!(rules(&file[..end - 12]), []);
    assert_eq!(rules(&block_of_a(2, &[]).gzip(b"")), [Rule::IncompleteCode]);
    let over_subscribed = block_of_a(1, &[(0, 1), (1, 1), (2, 1)]);
    assert_eq!(rules(&over_subscribed.gzip(b"")), []);
}

#[test]
fn the_window_is_the_farthest_distance() {
    let recipe = Recipe::default().fixed(LAST).literals(b"abcdefg");
    let file = recipe.copy(3, 7).copy(3, 2).end().gzip(b"abcdefgabcbcb");
    assert_eq!(
        farthest_distance(&scan(&file), u32::MAX, &Job::default()).unwrap(),
        7
    );
}

#[test]
fn zeros_between_members_differ_from_zeros_before_the_first() {
    let member = gzipped(b"text");
    let join = |first: &[u8], gap: &[u8]| [first, gap, &member].concat();
    assert_eq!(rules(&join(&member, &[0; 9])), [Rule::ZerosBetweenMembers]);
    assert_eq!(rules(&join(&member, b"junk")), []);
    assert_eq!(rules(&join(b"", &[0; 9])), []);
}

#[test]
fn fflate_loses_data_only_if_isize_is_too_small() {
    let file = gzipped(b"text");
    for (size, expected) in [(3, Reaction::LosesData), (5, Reaction::Reads)] {
        let behaviours = topics(&crate::fixtures::overwritten(
            &file,
            file.len() - 4,
            &[size],
        ))
        .remove(0)
        .behaviours;
        let fflate = behaviours.iter().filter(|it| it.reader == "fflate");
        assert_eq!(Vec::from_iter(fflate.map(|it| it.reaction)), [expected]);
    }
}
