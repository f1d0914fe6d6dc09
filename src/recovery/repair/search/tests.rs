use super::stream::LEAD_OUTPUT_BYTES;
use super::*;
use crate::deflate::recipe::{LAST, MORE, Recipe, deflated, prose};

/// BFINAL and BTYPE are all of a fixed block's header.
const FIXED_HEADER_BITS: u64 = 3;

pub fn flipped(stream: &[u8], bit: u64) -> Vec<u8> {
    let mut stream = stream.to_vec();
    stream[bit as usize / 8] ^= 1 << (bit % 8);
    stream
}

/// Scans `damaged`, whose trailer stands right after it and vouches for `output`.
pub fn with_stream<T>(
    damaged: &[u8],
    output: &[u8],
    limits: SearchLimits,
    work: impl FnOnce(&DamagedStream) -> T,
) -> T {
    let trailer = Trailer {
        checksum: crc32fast::hash(output),
        size: Some(output.len() as u32),
    };
    let trailer_at = |end: u64| (end == damaged.len() as u64).then_some(trailer);
    let origin = Arc::new(Source::memory("", Vec::new()));
    let job = Job::default();
    let stream = DamagedStream::scan(&origin, damaged.to_vec(), &trailer_at, limits, 2, &job);
    work(&stream.unwrap())
}

fn verdict_within(limits: SearchLimits, damaged: &[u8], output: &[u8]) -> Verdict {
    with_stream(damaged, output, limits, search)
        .unwrap()
        .verdict
}

fn verdict(damaged: &[u8], output: &[u8]) -> Verdict {
    verdict_within(SearchLimits::default(), damaged, output)
}

fn in_data(bit: u64) -> Verdict {
    Verdict::Found(Found {
        bit,
        part: "block data",
        has_twin: false,
    })
}

fn in_header(bit: u64) -> Verdict {
    Verdict::Found(Found {
        bit,
        part: "a block header",
        has_twin: false,
    })
}

/// The bit that holds the lowest bit of a literal at the start of a fixed block. Each ASCII
/// literal's code is its value plus 0x30, in 8 bits, the highest first (RFC 1951, 3.2.6).
pub fn lowest_bit_of_literal(number: u64) -> u64 {
    FIXED_HEADER_BITS + 8 * number + 7
}

/// The example of the module's doc.
pub fn ababa() -> Vec<u8> {
    Recipe::default()
        .fixed(LAST)
        .literals(b"ab")
        .copy(3, 2)
        .end()
        .bytes()
}

#[test]
fn the_flip_of_the_worked_example_is_found() {
    let bit = lowest_bit_of_literal(1);
    assert_eq!(verdict(&flipped(&ababa(), bit), b"ababa"), in_data(bit));
}

#[test]
fn a_flip_that_changes_the_size_is_found() {
    let start = Recipe::default().fixed(LAST).literals(b"abcdefg");
    let stream = start.copy(4, 7).literals(b"-").copy(9, 10).end().bytes();
    // The last of the 7 bits of the first length's code, which makes it 257 + 2 for 257 + 1.
    let bit = FIXED_HEADER_BITS + 7 * 8 + 6;
    assert_eq!(
        verdict(&flipped(&stream, bit), b"abcdefgabcd-cdefgabcd"),
        in_data(bit)
    );
}

#[test]
fn a_flip_in_a_dynamic_header_is_found() {
    let text = prose(1, 2000);
    // The first of HCLEN, which follows BFINAL, BTYPE, HLIT and HDIST.
    let bit = 1 + 2 + 5 + 5;
    let damaged = flipped(&deflated(&text, 6, usize::MAX), bit);
    assert_eq!(verdict(&damaged, &text), in_header(bit));
}

#[test]
fn a_flip_in_the_end_of_block_code_is_found() {
    let stream = Recipe::default().fixed(LAST).literals(b"abc").end().bytes();
    let bit = FIXED_HEADER_BITS + 3 * 8 + 6;
    assert_eq!(verdict(&flipped(&stream, bit), b"abc"), in_data(bit));
}

#[test]
fn no_bit_fits_two_flips() {
    let once = flipped(&ababa(), lowest_bit_of_literal(0));
    let twice = flipped(&once, lowest_bit_of_literal(1));
    assert_eq!(verdict(&twice, b"ababa"), Verdict::NoBitFits);
}

#[test]
fn two_bits_that_give_the_same_output_are_twins() {
    // Distance 17 copies `bbb`. Distances 21 and 25 are each one flip from it, and copy `aaa`.
    let start = [&[b'a'; 11][..], b"bbb", &[b'a'; 14]].concat();
    let damaged = Recipe::default()
        .fixed(LAST)
        .literals(&start)
        .copy(3, 17)
        .end()
        .bytes();
    let verdict = verdict(&damaged, &[&start[..], b"aaa"].concat());
    assert!(
        matches!(verdict, Verdict::Found(Found { has_twin: true, .. })),
        "{verdict:?}"
    );
}

/// The exponents of the CRC-32 polynomial P (RFC 1952, 8), apart from 32 and 26.
const LOWER_TERMS: [u16; 13] = [23, 22, 16, 12, 11, 10, 8, 7, 5, 4, 2, 1, 0];

/// Flips a bit in a stream of 33 cells of 4 bytes, and searches for it. The cells count down from
/// 32. Cell 32 is `one `, cell 26 is `two `, and the cells in `copies` are matches that copy it.
///
/// A step of one cell is a factor of x³², and P(x³²) = P(x)³² is a multiple of P. So if the copies
/// stand at all the lower terms of P, `two ` has just the same weights as `one `.
fn verdict_with_copies_at(copies: &[u16]) -> Verdict {
    let mut recipe = Recipe::default().fixed(LAST);
    let mut output = Vec::new();
    for cell in (0..=32).rev() {
        if copies.contains(&cell) {
            recipe = recipe.copy(4, (26 - cell) * 4);
            output.extend(b"two ");
            continue;
        }
        let text = match cell {
            32 => b"one ",
            26 => b"two ",
            _ => b"....",
        };
        recipe = recipe.literals(text);
        output.extend(text);
    }
    verdict(
        &flipped(&recipe.end().bytes(), lowest_bit_of_literal(0)),
        &output,
    )
}

#[test]
fn two_bytes_of_equal_weight_are_ambiguous() {
    assert_eq!(verdict_with_copies_at(&LOWER_TERMS), Verdict::Ambiguous);
}

#[test]
fn with_one_copy_fewer_they_are_told_apart() {
    assert_eq!(
        verdict_with_copies_at(&LOWER_TERMS[1..]),
        in_data(lowest_bit_of_literal(0))
    );
}

#[test]
fn output_one_byte_over_the_limit_is_too_large() {
    let bit = lowest_bit_of_literal(1);
    let with_room_for = |bytes: u64| {
        let limits = SearchLimits {
            output_bytes: LEAD_OUTPUT_BYTES + bytes,
            ..SearchLimits::default()
        };
        verdict_within(limits, &flipped(&ababa(), bit), b"ababa")
    };
    assert_eq!(with_room_for(4), Verdict::TooLarge);
    assert_eq!(with_room_for(5), in_data(bit));
}

#[test]
fn one_block_over_the_limit_exhausts_the_search() {
    let stream = Recipe::default()
        .fixed(MORE)
        .literals(b"ab")
        .end()
        .stored(LAST, b"c")
        .bytes();
    let bit = lowest_bit_of_literal(1);
    let with_room_for = |blocks: usize| {
        let limits = SearchLimits {
            blocks: 1 + blocks,
            ..SearchLimits::default()
        };
        verdict_within(limits, &flipped(&stream, bit), b"abc")
    };
    assert_eq!(with_room_for(1), Verdict::Exhausted);
    assert_eq!(with_room_for(2), in_data(bit));
}

#[test]
fn detours_that_run_out_of_work_exhaust_the_search() {
    // BFINAL is the first bit that is tried. That costs 64 for its header and 4 for the whole bytes
    // of the block, and the limit is looked at before a charge, the last time for the real decode.
    let with_work = |free_work: u64| {
        let limits = SearchLimits {
            free_work,
            work_per_byte: 0,
            ..SearchLimits::default()
        };
        verdict_within(limits, &flipped(&ababa(), 0), b"ababa")
    };
    assert_eq!(with_work(67), Verdict::Exhausted);
    assert_eq!(with_work(68), in_header(0));
}
