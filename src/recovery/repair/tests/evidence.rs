//! Which repairs count as proven.

use super::outcome::Doubt;
use super::*;
use crate::deflate::recipe::{LAST, MORE, Recipe, deflated, gzipped, member, noise, prose};
use crate::fixtures::zip::{CENTRAL, DEFLATE, END, LOCAL, Style, zip};
use crate::fixtures::{build_stored_gzip, named, png, zlib};

#[test]
fn restored_invariant_reduces_the_competing_flips() {
    // A distance of 5 instead of 6 makes the next literal extend the match.
    let build_stream = |distance| {
        let start = Recipe::default().fixed(LAST).literals(b"abcdef");
        start
            .copy(3, distance)
            .literals(b"e0123456789")
            .end()
            .bytes()
    };
    let (intact, damaged) = (build_stream(6), build_stream(5));
    let is_flip = |&bit: &usize| flipped(&damaged, &[bit]) == intact;
    let bit = (0..intact.len() * 8).find(is_flip).unwrap() as u64;
    let count = |stream: &[u8], bit| search::count_competing_flips(stream, bit, &Job::default());
    // The violation ends 9 bits after the flip, and there are two sets of invariants.
    assert_eq!(count(&damaged, bit).unwrap(), Some(20));
    // These add a violation, and leave one in place.
    assert_eq!(count(&intact, bit).unwrap(), None);
    assert_eq!(count(&damaged, bit + 40).unwrap(), None);
}

#[test]
fn flip_beside_a_possibly_erased_sector_is_only_probable() {
    for (fill_byte, length, is_proven) in [(0xff, 511, true), (0xff, 512, false), (0, 512, false)] {
        let content = [prose(1, 9000), vec![fill_byte; length], prose(2, 9000)].concat();
        let (_, repair) = attempt(&flipped(&build_stored_gzip(&content), &[8000])).unwrap();
        assert_eq!(repair.is_proven(), is_proven, "{}", repair.proof());
    }
}

#[test]
fn adler32_is_evidence_for_a_flip_in_png_data() {
    let stream = zlib(&png::rows(1, 200));
    let text = png::chunk(b"tEXt", &[b"Title\0", &prose(1, stream.len())[..]].concat());
    let file = png::image(&[png::header(200), text, png::chunk(b"IDAT", &stream)]);
    let [in_text, in_data] = [b"tEXt", b"IDAT"].map(|name| {
        let bit = (find(&file, name, 0) + 500) * 8;
        attempt(&flipped(&file, &[bit])).unwrap().1.chance
    });
    assert!(in_data * 1000.0 < in_text, "{in_data} and {in_text}");
}

#[test]
fn other_damage_never_decides_between_two_copies_of_a_field() {
    let entries = [
        (&b"first"[..], DEFLATE, &prose(1, 900)[..]),
        (b"second", DEFLATE, &prose(2, 900)),
    ];
    let file = zip(&entries, Style::default());
    let [local, central] = [LOCAL, CENTRAL].map(|signature| find(&file, signature, 1) * 8);
    // The name, the UTF-8 flag and the version (APPNOTE 4.3.7, 4.3.12).
    let ambiguous_bits = [
        local + 30 * 8,
        central + 46 * 8,
        local + 59,
        central + 75,
        central + 53,
    ];
    // The data, a local CRC, the directory's CRC, this entry's CRC, and the end record's count.
    let decidable_bits = [
        140 * 8,
        14 * 8,
        (find(&file, CENTRAL, 0) + 16) * 8,
        local + 14 * 8,
        (find(&file, END, 0) + 10) * 8 + 2,
    ];
    for decidable_bit in decidable_bits {
        assert!(attempt(&flipped(&file, &[decidable_bit])).unwrap().0 == file);
        for ambiguous_bit in ambiguous_bits {
            let result = attempt(&flipped(&file, &[decidable_bit, ambiguous_bit]));
            assert!(result.is_err(), "bits {decidable_bit} and {ambiguous_bit}");
        }
    }
    // A differing date is no fault, and neither copy of it is changed.
    let other_date = flipped(&file, &[central + 14 * 8]);
    assert!(attempt(&flipped(&other_date, &[local + 14 * 8])).unwrap().0 == other_date);
    // A range that covers the fields and the name shows which header is corrupt.
    let erased = overwritten(&file, local / 8 + 10, &[0; 24]);
    assert!(attempt(&erased).unwrap().0 == file);
}

#[test]
fn foreign_bytes_before_an_intact_member_are_removed() {
    let intact = gzipped(&prose(1, 3000));
    let empty_blocks = b"\x02\x08\x20\x80\x00".repeat(6);
    for foreign in [&empty_blocks[..], b"\xef\xbb\xbf", b"\x01\x02 no line end"] {
        for preceding in [&[], &intact[..]] {
            let (bytes, repair) = attempt(&[preceding, foreign, &intact].concat()).unwrap();
            assert!(bytes == [preceding, &intact].concat() && repair.is_proven());
        }
    }
}

#[test]
fn possible_remains_of_a_member_are_not_proven_foreign() {
    let intact = gzipped(&prose(1, 3000));
    for remains in [overwritten(&intact, 0, &noise(1, 200)), vec![0; 512]] {
        let (_, repair) = attempt(&[&remains[..], &intact].concat()).unwrap();
        assert_eq!(repair.doubt, Some(Doubt::RemovedMember { offset: 0 }));
    }
}

#[test]
fn member_with_a_corrupt_signature_is_restored_and_never_cut() {
    let members = [1, 2, 3].map(|seed| named(&gzipped(&prose(seed, 900)), b"name"));
    let file = members.concat();
    let offsets = [0, members[0].len(), file.len() - members[2].len()];
    for corrupt in [&offsets[..1], &offsets[1..2], &offsets[2..], &offsets[1..]] {
        for replacement in [&b"AB"[..], &[0; 4], &[0xff; 4]] {
            let overwrite = |file: Vec<u8>, &offset| overwritten(&file, offset, replacement);
            let damaged = corrupt.iter().fold(file.clone(), overwrite);
            assert_restored(&damaged, &file, "gzip signature");
        }
    }
    assert!(refusal(&overwritten(&file, offsets[2], &noise(1, 100))).is_some());
}

#[test]
fn single_byte_edit_at_a_decode_error_needs_no_invariants() {
    let text = prose(1, 900);
    let flushed = member(&deflated(&text, 6, 200), &text);
    // The first match is shorter than it could be, so this stream keeps no invariant.
    let recipe = Recipe::default().fixed(MORE).literals(b"abcdef").copy(3, 6);
    let recipe = recipe
        .literals(b"d")
        .literals(&text)
        .end()
        .stored(MORE, b"");
    let content = [b"abcdefabcd", &text[..], b"the end"].concat();
    let unusual = recipe.stored(LAST, b"the end").gzip(&content);
    for file in [flushed, unusual] {
        let offset = find(&file, b"\0\0\xff\xff", 0) + 2;
        assert_restored(
            &[&file[..offset], &file[offset + 1..]].concat(),
            &file,
            "missing byte",
        );
        assert_restored(
            &overwritten(&file, offset, b"\x55"),
            &file,
            "Replaced the byte",
        );
    }
}
