use std::io::Read;

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::deflate::recipe::{
    LAST, MORE, Recipe, deflated, gzipped, member, mixture, noise, prose, seeded,
};
use crate::fixtures::png::plain_image;
use crate::fixtures::zip::{DEFLATE, Style, zip};
use crate::fixtures::zlib;

fn gunzipped(file: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    flate2::read::MultiGzDecoder::new(file)
        .read_to_end(&mut output)
        .unwrap();
    output
}

#[test]
fn any_bit_of_a_small_file_with_all_block_types_is_mended() {
    let text = prose(1, 400);
    let start = b"stored, abcabcabc";
    let lead = Recipe::default()
        .stored(MORE, b"stored, ")
        .fixed(MORE)
        .literals(b"abc")
        .copy(6, 3)
        .end()
        .stored(MORE, b"");
    let output = [&start[..], &text].concat();
    let file = member(
        &[lead.bytes(), deflated(&text, 6, usize::MAX)].concat(),
        &output,
    );
    // All of the block headers and the trailer, and a sample of the rest.
    for bit in
        (0..file.len() * 8).filter(|&bit| bit < 400 || bit % 11 == 0 || bit + 90 > file.len() * 8)
    {
        let mended = attempt(&flipped(&file, &[bit]))
            .unwrap_or_else(|refusal| panic!("bit {bit}: {refusal}"))
            .0;
        assert!(gunzipped(&mended) == output, "bit {bit}");
    }
}

#[test]
fn a_flip_is_found_in_a_block_that_is_searched_in_pieces() {
    let text = prose(1, 70_000);
    let file = Recipe::default()
        .fixed(LAST)
        .literals(&text)
        .end()
        .gzip(&text);
    for offset in [65_545, 65_546] {
        assert_restored(&flipped(&file, &[offset * 8 + 7]), &file, "block data");
    }
}

#[test]
fn each_member_may_have_a_flip() {
    let members: Vec<_> = (0..4).map(|seed| gzipped(&prose(seed, 3000))).collect();
    let start = |number: usize| members[..number].concat().len() * 8;
    let bits = [start(0) + 900, start(1) + 9, start(3) - 1, start(3) + 100];
    let (bytes, mended) = attempt(&flipped(&members.concat(), &bits)).unwrap();
    assert!(bytes == members.concat());
    assert_eq!(
        mended
            .changes
            .iter()
            .map(|change| change.bit.unwrap() as usize)
            .collect::<Vec<_>>(),
        bits
    );
    assert!(mended.chance < 1e-5 && mended.proof().contains("about 1 in "));
}

#[test]
fn conversions_to_text_are_undone() {
    let file = gzipped(&[prose(1, 60_000), b"\r\n\r".repeat(3), noise(1, 9000)].concat());
    let with_returns = |file: &[u8]| {
        file.split(|&byte| byte == b'\n')
            .collect::<Vec<_>>()
            .join(&b"\r\n"[..])
    };
    let latin1: String = file.iter().map(|&byte| char::from(byte)).collect();
    assert_restored(&with_returns(&file), &file, "CR LF");
    assert!(
        scan(&with_returns(&file))
            .index()
            .has(FindingCode::Converted)
    );
    assert_restored(latin1.as_bytes(), &file, "Latin-1");
    assert_restored(
        &with_returns(format!("\u{feff}{latin1}").as_bytes()),
        &file,
        "CR LF",
    );
    assert_restored(
        encoding_rs::WINDOWS_1252.decode(&file).0.as_bytes(),
        &file,
        "Latin-1",
    );
}

#[test]
fn a_conversion_that_has_destroyed_bytes_is_refused() {
    let file = gzipped(&prose(1, 60_000));
    let without_returns: Vec<u8> = file.iter().copied().filter(|&byte| byte != b'\r').collect();
    assert!(
        scan(&without_returns)
            .index()
            .findings
            .iter()
            .any(|it| it.problem == crate::diagnostic::Problem::LineEndsRemoved("CR"))
    );
    for lost in [&without_returns, String::from_utf8_lossy(&file).as_bytes()] {
        assert_eq!(attempt(lost).err(), Some(Refusal::Destroyed));
    }
}

#[test]
fn text_that_is_stored_with_its_own_line_ends_is_not_called_converted() {
    let text = b"a line\r\n".repeat(500);
    let file = member(&deflated(&text, 0, usize::MAX), &text);
    assert!(
        !scan(&flipped(&file, &[8000]))
            .index()
            .has(FindingCode::Converted)
    );
    assert_restored(&flipped(&file, &[8000]), &file, "flipped bit");
}

#[test]
fn what_came_twice_is_cut_out() {
    let file = gzipped(&prose(1, 60_000));
    assert_restored(
        &[&file[..7000], &file].concat(),
        &file,
        "restarted download",
    );
    assert_restored(
        &[&file[..9000], &file[..300], &file].concat(),
        &file,
        "restarted download",
    );
    assert_restored(
        &inserted(&file, 5000, &file[4980..5000]),
        &file,
        "duplicated",
    );
}

#[test]
fn a_repeat_as_short_as_one_byte_is_cut_out() {
    let text = prose(1, 900);
    let two_members = [gzipped(&text), gzipped(b"two")].concat();
    let archive = zip(
        &[(b"one", DEFLATE, &text), (b"two", DEFLATE, b"two")],
        Style::streamed(),
    );
    for file in [two_members, archive, zlib(&text), plain_image()] {
        for (offset, length) in [(100, 1), (101, 2), (102, 7)] {
            let twice = inserted(&file, offset, &file[offset..offset + length]);
            assert_restored(&twice, &file, "duplicated");
        }
    }
}

#[test]
fn stray_lines_are_cut_out() {
    let file = gzipped(&prose(1, 60_000));
    for offset in [0, 4000, 4001, 4002, 4003, file.len() - 3] {
        assert_restored(
            &inserted(&file, offset, b"warning: disk almost full\r\n"),
            &file,
            "disk almost full",
        );
    }
    let twice = inserted(
        &inserted(&file, 9000, b"still working on it\n"),
        3000,
        b"one line\nand another line\n",
    );
    assert_restored(&twice, &file, "still working");
}

#[test]
fn members_that_are_rightly_equal_are_both_kept() {
    let same = gzipped(&prose(1, 900));
    let other = gzipped(&prose(2, 9000));
    let file = [&same[..], &same, &other].concat();
    let offset = file.len() - 500;
    assert_restored(
        &inserted(&file, offset, &file[offset - 200..offset]),
        &file,
        "duplicated",
    );
}

#[test]
fn the_whole_members_make_a_valid_file() {
    let rest = |file: Vec<u8>| {
        let mut bytes = Vec::new();
        write_whole_members(&scan(&file), &mut bytes, &Job::default()).map(|_| bytes)
    };
    let wrecked = flipped(&gzipped(&prose(1, 3000)), &[900, 2000]);
    let error = rest(wrecked.clone()).unwrap_err();
    assert_eq!(
        error.reason(),
        Some(&crate::recovery::repair::whole_members::NotRebuilt::NoWholeMember)
    );
    assert_eq!(
        gunzipped(&rest([gzipped(b"one "), wrecked, gzipped(b"two")].concat()).unwrap()),
        b"one two"
    );
}

fn example(seed: u64, level: u32, flush_bytes: usize) -> (Vec<u8>, Vec<u8>) {
    let output = [prose(seed, 3000), mixture(seed, 9000)].concat();
    (
        member(&deflated(&output, level, flush_bytes), &output),
        output,
    )
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn a_single_flip_is_mended(seed in 0..99u64, level in 0..=9u32, flush_bytes in 3000..15_000usize, place: Index) {
        let (file, output) = example(seed, level, flush_bytes);
        let mended = attempt(&flipped(&file, &[place.index(file.len() * 8)])).map(|(bytes, _)| gunzipped(&bytes));
        prop_assert!(mended.as_ref() == Ok(&output), "{:?}", mended.err());
    }

    #[test]
    fn heavier_damage_is_never_mended_wrongly(seed in 0..99u64, kind in 0..4u8, places: [Index; 2], size in 1..40usize) {
        let (mut file, output) = example(seed, 6, 5000);
        let [start, other] = places.map(|place| place.index(file.len() - size));
        match kind {
            0 => file = flipped(&file, &[start * 8 + size % 8, other * 8]),
            1 => drop(file.splice(start..start + size, noise(seed, size))),
            2 => drop(file.drain(start..start + size)),
            _ => file = inserted(&file, start, &noise(seed, size)),
        }
        prop_assert!(attempt(&file).map_or(true, |(bytes, _)| gunzipped(&bytes) == output));
    }
}
