use super::*;
use crate::deflate::recipe::{deflated, gzipped, member, noise, prose};
use crate::diagnostic::{Problem, TrailerBug};
use crate::document::Extent;
use crate::document::tests::output;

fn packed(seed: u64, bytes: usize) -> Vec<u8> {
    let text = prose(seed, bytes);
    member(&deflated(&text, 6, usize::MAX), &text)
}

/// Two edits can give the same output, so it is the output that is compared.
#[track_caller]
fn assert_mended(damaged: &[u8], original: &[u8], words: &str) {
    let (bytes, mended) = attempt(damaged).unwrap();
    assert!(output(&scan(&bytes), Extent::Whole) == output(&scan(original), Extent::Whole));
    let changes = mended.changes;
    assert!(
        changes.iter().any(|change| change.what.contains(words)),
        "{changes:?}"
    );
}

#[test]
fn a_wrong_lost_or_added_byte_is_mended() {
    let file = packed(1, 60_000);
    // A byte that only changes a literal breaks no habit, and cannot be found.
    let with_wrong_byte = |offset| overwritten(&file, offset, &[file[offset] ^ 0xb6]);
    let has_other_size = |file: &Vec<u8>| scan(file).index().has(FindingCode::SizeMismatch);
    let wrong = (9000..).map(with_wrong_byte).find(has_other_size).unwrap();
    assert_mended(&wrong, &file, "Replaced the byte");
    assert_mended(
        &[&file[..9000], &file[9001..]].concat(),
        &file,
        "missing byte",
    );
    assert_mended(
        &inserted(&file, 9000, &[file[9000] ^ 0xb6]),
        &file,
        "extra byte",
    );
}

#[test]
fn later_members_move_with_a_byte_that_is_put_back() {
    let file = [gzipped(b"before"), packed(1, 60_000), gzipped(b"after")].concat();
    assert_mended(
        &[&file[..9000], &file[9001..]].concat(),
        &file,
        "missing byte",
    );
}

#[test]
fn flipped_bits_that_lie_far_apart_are_mended() {
    let file = packed(1, 90_000);
    assert_restored(&flipped(&file, &[40_003, 120_001]), &file, "flipped bit");
}

#[test]
fn line_ends_that_lost_their_returns_get_them_back() {
    let pairs = |file: &[u8]| memchr::memmem::find_iter(file, b"\r\n").collect::<Vec<_>>();
    let is_suitable = |file: &Vec<u8>| matches!(pairs(file)[..], [(4000..), _, ..]);
    let file = (0..)
        .map(|seed| packed(seed, 200_000))
        .find(is_suitable)
        .unwrap();
    let mut damaged = file.clone();
    for offset in pairs(&file).into_iter().rev() {
        damaged.remove(offset);
    }
    assert_restored(&damaged, &file, "from CR LF to LF");
}

#[test]
fn an_overwritten_stretch_is_no_slip() {
    let file = overwritten(&packed(1, 30_000), 6000, &noise(1, 200));
    assert_eq!(refusal(&file), Some(Refusal::NoCause));
}

#[test]
fn a_trailer_that_shows_whole_data_is_named_and_written_anew() {
    let text = prose(1, 3000);
    let file = gzipped(&text);
    let with_trailer = |fields: [u32; 2]| {
        overwritten(
            &file,
            file.len() - 8,
            &fields.map(u32::to_le_bytes).concat(),
        )
    };
    let (crc, size) = (crc32fast::hash(&text), text.len() as u32);
    let adler = simd_adler32::adler32(&&text[..]);
    let compressed = file.len() as u32 - 18;
    for (fields, bug) in [
        (
            [crc.swap_bytes(), size.swap_bytes()],
            TrailerBug::ChecksumByteOrder,
        ),
        ([size, crc], TrailerBug::FieldsSwapped),
        ([!crc, size], TrailerBug::CrcNotInverted),
        ([adler, size], TrailerBug::AdlerInsteadOfCrc),
        ([crc, compressed], TrailerBug::CompressedSize),
    ] {
        let damaged = with_trailer(fields);
        let document = scan(&damaged);
        assert_eq!(document.index().status, Status::Damaged);
        let problem = document.index().findings[0].problem.clone();
        assert!(matches!(problem, Problem::MiswrittenTrailer(bugs) if bugs[0] == bug));
        assert_restored(&damaged, &file, "malformed trailer");
    }
    for near_miss in [
        [!crc ^ 3, size],
        [adler ^ 3, size],
        [size, crc ^ 3],
        [crc.swap_bytes(), size + 7],
    ] {
        let damaged = with_trailer(near_miss);
        assert!(!scan(&damaged).index().members[0].has_miswritten_trailer);
        assert!(refusal(&damaged).is_some());
    }
}
