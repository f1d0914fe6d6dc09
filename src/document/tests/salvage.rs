use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{
    LAST, MORE, Recipe, deflated, gzipped, member, mixture, noise, prose, seeded,
};

fn salvaged(file: &[u8]) -> (Document, Vec<u8>) {
    let document = scan_with(file, thorough());
    let bytes = output(&document, Extent::Salvaged);
    (document, bytes)
}

#[test]
fn a_member_is_found_after_any_cut_in_another() {
    let second = prose(2, 150_000);
    for first in [prose(1, 90_000), noise(1, 90_000)] {
        let whole = gzipped(&first);
        for cut in [5, 11, 40, 7000, whole.len() / 2, whole.len() - 4] {
            let (document, bytes) = salvaged(&[&whole[..cut], &gzipped(&second)].concat());
            let (before, after) = bytes.split_at(
                bytes
                    .len()
                    .checked_sub(second.len())
                    .expect("the second member is there"),
            );
            assert!(after == second && first.starts_with(before), "cut at {cut}");
            assert_eq!(document.index().status, Status::Damaged);
        }
    }
}

#[test]
fn a_member_is_found_inside_a_cut_header() {
    let text = prose(1, 9000);
    let cut_in_long_extra_field = b"\x1f\x8b\x08\x04\0\0\0\0\0\x03\xc8\0ab";
    let (document, bytes) = salvaged(&[&cut_in_long_extra_field[..], &gzipped(&text)].concat());
    let index = document.index();
    assert!(bytes == text && index.runs.is_sorted_by_key(|run| run.start_bit));
    assert!(index.run_of(&index.blocks[0]).follows_break);
}

#[test]
fn a_gzip_file_stored_inside_a_cut_member_is_content() {
    let archive = [noise(1, 3000), gzipped(&prose(1, 9000)), noise(2, 3000)].concat();
    let file = member(&deflated(&archive, 0, usize::MAX), &archive);
    let (document, bytes) = salvaged(&file[..file.len() - 1000]);
    assert_eq!(codes(&document), [FindingCode::Truncated]);
    assert!(bytes.len() > 6000 && archive.starts_with(&bytes));
}

#[test]
fn members_are_found_across_gaps() {
    let file = [
        b"before".to_vec(),
        gzipped(b"one "),
        vec![0; 512],
        gzipped(b"two "),
        noise(1, 999),
        gzipped(b"three"),
    ];
    let (document, bytes) = salvaged(&file.concat());
    assert_eq!(
        (bytes, document.index().verified_bytes),
        (b"one two three".to_vec(), 13)
    );
    assert_eq!(output(&document, Extent::BeforeDamage), b"");
}

#[test]
fn just_the_bytes_that_derive_from_lost_data_are_unknown() {
    let codes = [(b'a'.into(), 2), (b'?'.into(), 2), (256, 2), (257, 2)];
    let recipe = (Recipe::default()
        .stored(MORE, b"lost")
        .block(MORE, 3)
        .number(0, 13))
    .dynamic(LAST, &codes, &[(2, 1), (3, 1)])
    .copy(3, 4)
    .literals(b"a?")
    .copy(3, 3)
    .end();
    let (document, bytes) = salvaged(&recipe.gzip(b""));
    assert_eq!(bytes, b"lost???a??a?");
    let page = document.page(4..12, &Job::default()).unwrap();
    assert_eq!(
        (4..12)
            .filter(|&offset| page.is_unknown(offset))
            .collect::<Vec<_>>(),
        [4, 5, 6, 9]
    );
    assert_eq!(document.index().runs[1].unknown_bytes, 4);
}

/// Every byte of the tail is right or marked, and a good part of the file is there.
fn assert_tail_recovered(file: &[u8], data: &[u8]) {
    let (document, bytes) = salvaged(file);
    let run = *document.index().runs.last().unwrap();
    assert!(
        run.is_recovered() && run.output_bytes > data.len() as u64 / 4,
        "{run:?}"
    );
    let page = document
        .page(run.output_offset..run.output_end(), &Job::default())
        .unwrap();
    for (offset, &right) in (run.output_offset..run.output_end())
        .rev()
        .zip(data.iter().rev())
    {
        assert_eq!(
            bytes[offset as usize],
            if page.is_unknown(offset) { b'?' } else { right }
        );
    }
}

fn third_block_offset(file: &[u8]) -> usize {
    scan(file).index().blocks[2].start_bit.byte() as usize
}

/// Once with the file's start missing, and once with a header overwritten.
fn assert_resumes_after_any_loss(file: &[u8], data: &[u8]) {
    let header = third_block_offset(file);
    assert_tail_recovered(&file[header - 9..], data);
    let mut overwritten = file.to_vec();
    overwritten[header..][..40].fill(0);
    assert_tail_recovered(&overwritten, data);
}

#[test]
fn decoding_resumes_at_a_later_dynamic_block() {
    let text = prose(1, 1_200_000);
    assert_resumes_after_any_loss(&gzipped(&text), &text);
}

#[test]
fn decoding_resumes_at_a_later_stored_block() {
    let text = prose(1, 1_200_000);
    assert_resumes_after_any_loss(&member(&deflated(&text, 0, usize::MAX), &text), &text);
}

#[test]
fn decoding_resumes_at_a_later_flush() {
    let text = prose(1, 9000);
    assert_resumes_after_any_loss(&member(&deflated(&text, 6, 30), &text), &text);
}

#[test]
fn decoding_resumes_at_a_later_fixed_block() {
    let text = prose(1, 30_000);
    let mut recipe = Recipe::default();
    for piece in text.chunks(3000) {
        recipe = recipe.fixed(MORE).literals(piece).end();
    }
    let mut file = recipe.fixed(LAST).end().gzip(&text);
    let header = third_block_offset(&file);
    file[header..][..40].fill(0);
    assert_tail_recovered(&file, &text);
}

#[test]
fn a_flipped_header_bit_loses_nothing() {
    let (document, bytes) = salvaged(&with(&gzipped(b"intact"), 3, |_| 0x80));
    assert_eq!(
        (bytes, document.index().verified_bytes),
        (b"intact".to_vec(), 6)
    );
}

#[test]
fn a_file_of_decoys_is_searched_to_its_end() {
    // Each decoy starts a name that runs on through all the others.
    let decoys = b"\x1f\x8b\x08\x08\x01\x01\x01\x01\x01\x01".repeat(200_000);
    assert_eq!(
        codes(&salvaged(&[gzipped(b"real"), b"!".to_vec(), decoys].concat()).0),
        [FindingCode::TrailingData]
    );
}

#[derive(Clone, Copy, Debug)]
enum Damage {
    Flip,
    Zeros,
    Noise,
    Deletion,
    Cut,
}

impl Damage {
    const ALL: [Self; 5] = [
        Self::Flip,
        Self::Zeros,
        Self::Noise,
        Self::Deletion,
        Self::Cut,
    ];

    fn apply(self, file: &mut Vec<u8>, start: usize, size: usize, seed: u64) {
        let range = start..(start + size).min(file.len());
        match self {
            Self::Flip => file[start] ^= 1 << (size % 8),
            Self::Zeros => file[range].fill(0),
            Self::Noise => drop(file.splice(range, noise(seed, size))),
            Self::Deletion => drop(file.splice(range, [7])),
            Self::Cut => file.truncate(start + 1),
        }
    }
}

/// Each verified run is one of `parts`, and the index agrees with the output.
fn assert_salvage_is_true(file: &[u8], parts: &[Vec<u8>]) {
    let (document, bytes) = salvaged(file);
    let job = Job::default();
    let runs = document.index().runs.clone();
    let blocks = document.index().blocks.clone();
    let mut listed_bytes = 0;
    for run in runs {
        let own = &bytes[run.output_offset as usize..run.output_end() as usize];
        if run.integrity == Integrity::Verified && !own.is_empty() {
            assert!(parts.iter().any(|part| part == own));
        }
        if run.is_lost() {
            listed_bytes += run.output_bytes;
        }
    }
    for block in blocks {
        listed_bytes += block.output_bytes;
        if !block.complete {
            let page = document
                .tokens(block.start_bit, 0..block.tokens(), &job)
                .unwrap();
            assert_eq!(page.bytes.len() as u64, block.output_bytes);
        }
    }
    assert_eq!(listed_bytes, bytes.len() as u64);
    assert!(document.page(0..listed_bytes, &job).unwrap().bytes == bytes);
}

fn assert_no_wrong_byte_is_verified(config: ProptestConfig) {
    let damage = (
        prop::sample::select(&Damage::ALL[..]),
        any::<prop::sample::Index>(),
        1..3000usize,
    );
    let damages = prop::collection::vec(damage, 1..4);
    proptest!(config, |(seed in 0..8u64, level in 0..=6u32, damages in damages)| {
        let parts = [
            mixture(seed, 40_000),
            prose(seed, 60_000),
            prose(seed + 1, 300),
            mixture(seed + 1, 20_000),
        ];
        let mut file = Vec::new();
        for part in &parts {
            file.extend(member(&deflated(part, level, 9000), part));
        }
        for (damage, place, size) in damages {
            let start = place.index(file.len());
            damage.apply(&mut file, start, size, seed);
        }
        assert_salvage_is_true(&file, &parts);
    });
}

#[test]
fn salvage_calls_no_wrong_byte_verified_in_a_few_files() {
    assert_no_wrong_byte_is_verified(seeded(30));
}

#[test]
#[ignore = "long"]
fn salvage_calls_no_wrong_byte_verified_in_many_files() {
    assert_no_wrong_byte_is_verified(seeded(150));
}

/// Whether the new member is intact, and whether the output before it ends in garbage.
#[track_caller]
fn get_restart(document: &Document) -> (bool, bool) {
    match &document.index().findings[0].problem {
        Problem::Restarted {
            is_new_member_intact,
            has_garbage_output,
            ..
        } => (*is_new_member_intact, *has_garbage_output),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_restart_is_named_at_every_cut_also_when_noise_ends_the_block() {
    let first = gzipped(&prose(1, 9000));
    let mut ended_by_noise = 0;
    for cut in (300..first.len() - 20).step_by(61) {
        let file = [&first[..cut], &gzipped(&prose(cut as u64, 40_000))].concat();
        let document = scan(&file);
        assert!(get_restart(&document).0, "{cut}");
        assert!(!document.index().has(FindingCode::CrcMismatch));
        ended_by_noise += usize::from(document.index().blocks[0].complete);
    }
    assert!(ended_by_noise > 0);
}

#[test]
fn output_before_a_flush_and_a_restart_is_no_noise() {
    let flushed = Recipe::default()
        .stored(MORE, b"all of it")
        .stored(MORE, b"");
    let first = flushed.gzip(b"");
    let file = [&first[..first.len() - 8], &gzipped(&prose(1, 900))].concat();
    assert_eq!(get_restart(&scan(&file)), (true, false));
}

#[test]
fn two_writers_at_once_are_not_blamed_on_a_crash() {
    let [one, other] = [1, 2].map(|seed| gzipped(&prose(seed, 90_000)));
    let turns = one.chunks(4096).zip(other.chunks(4096));
    let file: Vec<u8> = turns.flat_map(|(a, b)| [a, b].concat()).collect();
    assert!(!get_restart(&scan(&file)).0);
}
