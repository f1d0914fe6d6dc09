//! Blocks that are long enough for the fast loop to read them in lanes.

use proptest::prelude::*;

use super::*;
use crate::deflate::fast::check::{check_expected_end, tally_lanes};
use crate::deflate::recipe::{deflated, noise, numbers, prose};
use crate::position::StreamBit;

const LONG_BLOCK_TOKENS: usize = 12_000;
/// A block of nearly only literals is read by one lane, so a match follows every so many.
const LITERALS_PER_MATCH: usize = 7;
/// The symbol for a match of three bytes.
const SHORTEST_MATCH: usize = 257;

/// Holds every loop, and a script, to the token reader.
#[track_caller]
fn assert_decodes_to(recipe: Recipe, expected: &[u8]) {
    let stream = recipe.end().bytes();
    let decoded = decode(&stream, 1000);
    assert_eq!(decoded.result, Ok(()));
    assert!(decoded.output == expected);
    assert_eq!(check_script(&stream), 1);
}

/// Adds `literals` to the recipe and to its `output`, with matches of three bytes among them.
fn with_matches(
    mut recipe: Recipe,
    output: &mut Vec<u8>,
    literals: &[u8],
    distance: u16,
) -> Recipe {
    for group in literals.chunks(LITERALS_PER_MATCH) {
        recipe = recipe.literals(group);
        output.extend(group);
        if let Some(start) = output.len().checked_sub(distance.into()) {
            recipe = recipe.copy(3, distance);
            output.extend_from_within(start..start + 3);
        }
    }
    recipe
}

/// Every token takes a multiple of seven bits, so a lane that starts between two codes stays
/// between them.
#[test]
fn lanes_that_never_fall_into_step_change_nothing() {
    let mut litlen: Vec<_> = (0..126).map(|symbol| (symbol, 7)).collect();
    litlen.extend([(END, 7), (SHORTEST_MATCH, 7)]);
    // These two distances have six extra bits.
    let header = stream().dynamic(LAST, &litlen, &[(14, 1), (15, 1)]);
    let mut literals = noise(1, LONG_BLOCK_TOKENS);
    // Larger ones could make a lane that is out of step read the end of the block, and stop.
    for byte in &mut literals {
        *byte %= 32;
    }
    let mut output = Vec::new();
    let recipe = with_matches(header, &mut output, &literals, 130);
    let tally = tally_lanes(&recipe.clone().end().bytes());
    // From the second miss on, the lanes rest.
    assert!(tally.missed_rounds >= 2, "{tally:?}");
    assert_decodes_to(recipe, &output);
}

/// All short codes are read in pairs, so half of the pauses and joins fall inside one.
#[test]
fn a_pair_of_literals_can_be_split() {
    let litlen = [
        (A, 2),
        (A + 1, 2),
        (A + 2, 2),
        (SHORTEST_MATCH, 3),
        (END, 3),
    ];
    let header = stream().dynamic(LAST, &litlen, &[(2, 1), (3, 1)]);
    let mut literals = noise(2, 2 * LONG_BLOCK_TOKENS);
    for byte in &mut literals {
        *byte = b'a' + *byte % 3;
    }
    let mut output = Vec::new();
    let recipe = with_matches(header, &mut output, &literals, 4);
    // The tally counts a pair as one token.
    let tally = tally_lanes(&recipe.clone().end().bytes());
    assert!(tally.tokens > literals.len() / 2, "{tally:?}");
    assert_decodes_to(recipe, &output);
}

/// Lanes are spaced by the size of the last tokens, which here says nothing of the next.
#[test]
fn tokens_may_change_their_size_at_once() {
    let mut litlen = vec![(A, 1), (SHORTEST_MATCH, 2), (END, 15)];
    litlen.extend((3..=15).map(|bits| (A + bits - 1, bits as u8)));
    let header = stream().dynamic(LAST, &litlen, &[(2, 1), (3, 1)]);
    let shortest = vec![b'a'; LONG_BLOCK_TOKENS];
    let longest = vec![b'a' + 14; LONG_BLOCK_TOKENS / 4];
    let literals = [&shortest[..], &longest, &shortest, &longest].concat();
    let mut output = Vec::new();
    let recipe = with_matches(header, &mut output, &literals, 4);
    let tally = tally_lanes(&recipe.clone().end().bytes());
    assert!(tally.tokens > literals.len() / 2, "{tally:?}");
    assert_decodes_to(recipe, &output);
}

/// The lengths and distances lie around the size of a chunk that is copied, and at their limits.
#[test]
fn matches_of_every_shape_are_copied_whole() {
    let lengths = [3, 4, 31, 32, 33, 64, 65, 255, 256, 257, 258];
    let distances = [1, 2, 3, 7, 16, 31, 32, 33, 63, 300];
    let mut next = numbers(3);
    let mut bytes = noise(3, 300);
    let mut recipe = stream().fixed(LAST).literals(&bytes);
    for _ in 0..LONG_BLOCK_TOKENS / 4 {
        let length = lengths[next() % lengths.len()];
        let distance = distances[next() % distances.len()];
        let literal = next() as u8;
        recipe = recipe.copy(length, distance).literals(&[literal]);
        for _ in 0..length {
            bytes.push(bytes[bytes.len() - usize::from(distance)]);
        }
        bytes.push(literal);
    }
    assert_decodes_to(recipe, &bytes);
}

#[test]
fn a_distance_one_too_far_is_refused_in_the_middle_of_a_list() {
    let mut start = stream().fixed(LAST).literals(b"abc");
    let mut available = 3;
    for _ in 0..2000 {
        start = start.literals(b"x").copy(3, 2);
        available += 4;
    }
    let ending = |distance| {
        let recipe = start.clone().copy(3, distance).literals(&[b'y'; 6000]);
        decode(&recipe.end().bytes(), 1000).result
    };
    assert_eq!(ending(available), Ok(()));
    let expected = ErrorKind::DistanceTooFar {
        distance: u32::from(available) + 1,
        available: available.into(),
    };
    assert_eq!(ending(available + 1).unwrap_err().kind, expected);
}

/// Such a list is carried out in groups. The gaps are odd, so a match comes at each place in one.
#[test]
fn rare_matches_among_literals_are_copied_or_refused() {
    let mut bytes = Vec::new();
    let mut start = stream().fixed(LAST);
    for seed in 0..40 {
        let literals = noise(seed, 100);
        start = start.literals(&literals).copy(40, 50);
        bytes.extend(literals);
        bytes.extend_from_within(bytes.len() - 50..bytes.len() - 10);
    }
    assert_decodes_to(start.clone(), &bytes);

    let too_far = start.copy(3, 30_000).literals(&noise(0, 200)).end().bytes();
    let decoded = decode(&too_far, 1000);
    let expected = ErrorKind::DistanceTooFar {
        distance: 30_000,
        available: bytes.len() as u32,
    };
    assert_eq!(decoded.result.unwrap_err().kind, expected);
    assert_eq!(check_script(&too_far), 1);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn damage_in_a_long_block_ends_every_loop_alike(
        seed in 0..4u64,
        flips in prop::collection::vec(0..1usize << 20, 1..4),
        cut: Option<u16>,
    ) {
        let data = [prose(seed, 40_000), mixture(seed, 60_000)].concat();
        let mut stream = deflated(&data, 6, usize::MAX);
        for bit in flips {
            let bit = bit % (stream.len() * 8);
            stream[bit / 8] ^= 1 << (bit % 8);
        }
        stream.truncate(cut.map_or(usize::MAX, usize::from));
        decode(&stream, 3000);
        check_script(&stream);
    }
}

/// A short stream, and then as much again as lanes may look past its end.
fn short_stream(seed: u64, content_bytes: usize) -> (Vec<u8>, StreamBit) {
    let stream = deflated(&prose(seed, content_bytes), 6, usize::MAX);
    let end = StreamBit::of_byte(stream.len() as u64);
    ([stream, noise(seed, 4000)].concat(), end)
}

#[test]
fn lanes_share_out_a_short_stream_whose_end_is_known() {
    let (bytes, end) = short_stream(1, 1500);
    assert!(check_expected_end(&bytes, end).tokens > 200);
    assert_eq!(check_expected_end(&bytes, StreamBit::START).tokens, 0);
}

#[test]
fn a_wrong_guess_of_the_end_changes_nothing() {
    for (seed, content_bytes) in [(1, 1500), (2, 9000), (3, 40_000)] {
        let (bytes, _) = short_stream(seed, content_bytes);
        for guess in (0..bytes.len() as u64 + 500).step_by(97) {
            check_expected_end(&bytes, StreamBit::of_byte(guess));
        }
    }
}
