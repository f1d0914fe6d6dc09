use std::io::Read;
use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{LAST, Recipe, deflated, gzipped, member, noise, prose, seeded};
use crate::deflate::{BlockType, CLEN_ORDER};
use crate::diagnostic::OutputLoss;
use crate::position::StreamBit;

fn holed(file: &[u8], holes: &[Range<usize>]) -> Vec<u8> {
    let mut file = file.to_vec();
    for hole in holes {
        file[hole.clone()].fill(0);
    }
    file
}

fn with_hole(file: &[u8], hole: Range<usize>) -> Vec<u8> {
    holed(file, &[hole])
}

/// Holds every byte that is not marked unknown to the one at the same offset of `truth`.
#[track_caller]
pub fn assert_right(document: &Document, truth: &[u8]) -> Vec<u8> {
    let bytes = output(document, Extent::Salvaged);
    let page = document
        .page(0..bytes.len() as u64, &Job::default())
        .unwrap();
    assert!(page.bytes == bytes && bytes.len() <= truth.len());
    let expected = |at: usize| {
        if page.is_unknown(at as u64) {
            b'?'
        } else {
            truth[at]
        }
    };
    let is_wrong = |&at: &usize| bytes[at] != expected(at);
    assert_eq!((0..bytes.len()).find(is_wrong), None);
    let marked = (0..bytes.len() as u64)
        .filter(|&at| page.is_unknown(at))
        .count();
    assert_eq!(document.index().unknown_bytes, marked as u64);
    bytes
}

/// A text, and its file with the eleventh sector lost, which lies in the first of several blocks.
fn with_lost_sector() -> (Vec<u8>, Vec<u8>) {
    let text = prose(1, 600_000);
    let file = with_hole(&gzipped(&text), 5120..5632);
    (text, file)
}

#[test]
fn a_hole_is_reported_where_it_starts() {
    let (_, file) = with_lost_sector();
    let document = scan(&file);
    assert_eq!(codes(&document), [FindingCode::Hole]);
    assert_eq!(document.index().findings[0].bit / 8, 5120);
}

#[test]
fn a_hole_is_bridged_inside_its_block() {
    let (text, file) = with_lost_sector();
    let document = scan_with(&file, thorough());
    assert_eq!(assert_right(&document, &text).len(), text.len());
    let runs = document.index().runs.clone();
    assert!(runs[1].is_lost());
    // This text shrinks less than fivefold, so 512 bytes and a few tokens stand for less than this.
    assert!(runs[1].output_bytes < 3000);
    assert!(document.index().blocks[1].is_rest());
    assert!(output(&document, Extent::BeforeDamage) == text[..runs[0].output_bytes as usize]);
}

#[test]
fn the_rest_of_a_block_can_be_browsed() {
    let (_, file) = with_lost_sector();
    let document = scan_with(&file, thorough());
    let rest = document.index().blocks[1];
    let job = Job::default();
    let page = document
        .tokens(rest.start_bit, 0..rest.tokens(), &job)
        .unwrap();
    assert_eq!(page.bytes.len() as u64, rest.output_bytes);
    let (_, census) = document.survey(&rest, u64::MAX, &job).unwrap();
    assert_eq!(census.tokens, rest.tokens());
}

#[test]
fn a_hole_over_a_header_loses_that_block_and_keeps_the_offsets() {
    let text = prose(1, 600_000);
    let file = gzipped(&text);
    let header = scan(&file).index().blocks[1].start_bit.byte() as usize;
    for hole in [header - 300..header + 300, header + 5..header + 600] {
        let document = scan_with(&with_hole(&file, hole), thorough());
        assert_eq!(assert_right(&document, &text).len(), text.len());
        assert!(document.index().blocks.iter().all(|block| !block.is_rest()));
    }
}

#[test]
fn nothing_is_decoded_from_a_tail_of_zeros() {
    let text = prose(1, 90_000);
    let file = gzipped(&text);
    let document = scan_with(&with_hole(&file, 9001..file.len()), thorough());
    // 9,000 bytes are left, and this text shrinks to less than half.
    assert!(assert_right(&document, &text).len() > 20_000);
    assert_eq!(
        codes(&document),
        [FindingCode::Hole, FindingCode::Truncated]
    );
}

#[test]
fn a_lost_sector_of_a_stored_block_costs_only_itself() {
    let data = noise(1, 100_000);
    let file = member(&deflated(&data, 0, usize::MAX), &data);
    let document = scan_with(&holed(&file, &[4096..4608, 8192..9216]), thorough());
    assert_eq!(assert_right(&document, &data).len(), data.len());
    // The holes are 512 and 1,024 bytes, and take in any zeros of the data that they touch.
    assert!((1536..1545).contains(&document.index().unknown_bytes));
}

#[test]
fn after_several_holes_the_end_is_at_its_true_offset() {
    let text = prose(1, 900_000);
    let document = scan_with(
        &holed(&gzipped(&text), &[9000..9900, 120_000..121_000]),
        thorough(),
    );
    let bytes = output(&document, Extent::Salvaged);
    let last = *document.index().runs.last().unwrap();
    assert_eq!(
        (document.index().holes().count(), bytes.len()),
        (2, text.len())
    );
    assert!(
        bytes
            .iter()
            .zip(&text)
            .skip(last.output_offset as usize)
            .all(|(&got, &right)| got == right || got == b'?')
    );
}

/// Holds each run's known bytes to `truth`: those of the first by its start, of the last by its end,
/// and of those between wherever they may fit.
#[track_caller]
pub fn assert_right_run_by_run(document: &Document, truth: &[u8]) {
    let runs = document.index().runs.clone();
    for run in runs.iter().filter(|run| !run.is_lost()) {
        let output = run.output_offset..run.output_end();
        let page = document.page(output.clone(), &Job::default()).unwrap();
        let known: Vec<(usize, u8)> = (output.clone().zip(page.bytes.iter().copied()))
            .filter(|&(offset, _)| !page.is_unknown(offset))
            .map(|(offset, byte)| (offset as usize, byte))
            .collect();
        let fits = |shift: usize| {
            let is_right = |&(offset, byte): &(usize, u8)| truth.get(offset + shift) == Some(&byte);
            known.iter().all(is_right)
        };
        let most_shift = if run.is_placed() { 0 } else { truth.len() };
        assert!((0..=most_shift).any(fits), "{run:?}");
    }
}

#[test]
fn two_holes_in_one_block_are_both_bridged_and_only_their_sum_is_stated() {
    let text = prose(1, 600_000);
    let file = holed(&gzipped(&text), &[5120..5632, 8192..8704]);
    let document = scan_with(&file, thorough());
    assert_right_run_by_run(&document, &text);
    let index = document.index();
    assert_eq!(index.output_bytes, text.len() as u64);
    assert!(index.blocks[1].is_rest() && index.blocks[2].is_rest());
    let holes = index.findings.iter().filter_map(|finding| finding.lost);
    let losses: Vec<_> = holes.map(|lost| lost.output_bytes).collect();
    assert_eq!(losses, [None, None]);
    assert!(matches!(
        index.findings[3].problem,
        Problem::Resumed {
            loss: OutputLoss::Cumulative(_),
            ..
        }
    ));
}

#[test]
fn one_giant_block_is_read_past_every_hole() {
    let text: Vec<u8> = prose(1, 200_000)
        .iter()
        .map(|byte| b'a' + byte % 4)
        .collect();
    let mut codes: Vec<(usize, u8)> = (0..4)
        .map(|n| (usize::from(b'a') + n, n as u8 + 1))
        .collect();
    codes.push((256, 4));
    let recipe = Recipe::default().dynamic(LAST, &codes, &[(0, 1)]);
    let file = recipe.literals(&text).end().gzip(&text);
    let holes = [4096..4608, 20_480..20_992, 40_960..41_472];
    let document = scan_with(&holed(&file, &holes), thorough());
    assert_right_run_by_run(&document, &text);
    let index = document.index();
    assert_eq!((index.holes().count(), index.output_bytes), (3, 200_000));
    assert!(index.unknown_bytes < 10_000);
}

#[test]
fn zeros_that_an_encoder_wrote_are_no_hole() {
    let data = [prose(1, 3000), vec![0; 3_000_000], prose(2, 3000)].concat();
    for level in [0, 6, 9] {
        let file = member(&deflated(&data, level, usize::MAX), &data);
        assert!(memchr::memmem::find(&file, &[0; 64]).is_some());
        assert_eq!(
            codes(&scan(&with(&file, file.len() - 6, |byte| !byte))),
            [FindingCode::CrcMismatch]
        );
        assert_eq!(
            codes(&scan(&file[..file.len() / 2])),
            [FindingCode::Truncated]
        );
    }
}

#[test]
fn code_lengths_of_zero_are_no_hole_unless_the_zeros_go_on() {
    // Each length takes one bit, and only symbol 285 has a code, so there is none for the end.
    let counts = Recipe::default().block(LAST, 2).number(29, 5).number(29, 5);
    let mut recipe = counts.number(15, 4);
    for symbol in CLEN_ORDER {
        recipe = recipe.number(usize::from(matches!(symbol, 0 | 2)), 3);
    }
    for symbol in 0..316 {
        recipe = recipe.number(usize::from(symbol == 285), 1);
    }
    let mut file = member(&[recipe.bytes(), noise(1, 300)].concat(), b"");
    assert!(memchr::memmem::find(&file, &[0; 32]).is_some());
    assert_eq!(codes(&scan(&file)), [FindingCode::BadCodeLengths]);
    file[20..200].fill(0);
    assert_eq!(codes(&scan(&file)), [FindingCode::Hole]);
}

#[test]
fn the_verified_output_leaves_out_damaged_members() {
    let file = [
        gzipped(b"one "),
        with_hole(&gzipped(&prose(1, 9000)), 900..1000),
        gzipped(b"two"),
    ]
    .concat();
    assert_eq!(
        output(&scan_with(&file, thorough()), Extent::Verified),
        b"one two"
    );
}

/// What another decoder makes of a file that is cut off.
fn output_of_cut(file: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(file)
        .read_to_end(&mut bytes)
        .unwrap_err();
    bytes
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn several_holes_leave_no_wrong_byte_unmarked(
        seed in 0..9u64,
        level in 1..=9u32,
        steps in prop::collection::vec(2..30usize, 2..5),
    ) {
        let text = prose(seed, 400_000);
        let mut file = member(&deflated(&text, level, usize::MAX), &text);
        let mut start = 0;
        for sectors in steps {
            start += sectors * 512;
            file[start..start + 512].fill(0);
        }
        let document = scan_with(&file, thorough());
        prop_assert_eq!(document.index().output_bytes, text.len() as u64);
        assert_right_run_by_run(&document, &text);
    }

    #[test]
    fn salvage_loses_only_what_a_hole_has_cost(
        seed in 0..9u64,
        level in 1..=9u32,
        place: prop::sample::Index,
        size in 40..5000usize,
    ) {
        let text = prose(seed, 200_000);
        let flush_bytes = if seed % 2 == 0 { 40_000 } else { usize::MAX };
        let file = member(&deflated(&text, level, flush_bytes), &text);
        let start = 20 + place.index(file.len() - 40);
        let end = file.len().min(start + size);
        let document = scan_with(&with_hole(&file, start..end), thorough());
        let bytes = assert_right(&document, &text);

        // Zeros of the data's own that touch the hole cannot be told from it.
        let last_sure = file[..start].iter().rposition(|&byte| byte != 0).unwrap();
        prop_assert!(bytes.starts_with(&output_of_cut(&file[..=last_sure])));

        // Each later block gives its literals at least, since those need no window.
        let intact = scan(&file);
        for block in &intact.index().blocks {
            if block.kind == BlockType::Dynamic && block.start_bit > StreamBit::of_byte(end as u64) {
                prop_assert_eq!(bytes.len(), text.len());
                let own = &bytes[block.output_offset as usize..block.output_end() as usize];
                let known = own.iter().filter(|&&byte| byte != b'?').count();
                prop_assert!(known as u64 >= block.literals);
            }
        }
    }
}
