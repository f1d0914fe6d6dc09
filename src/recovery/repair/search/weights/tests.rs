use super::super::stream::LEAD_BITS;
use super::super::tests::{ababa, flipped, lowest_bit_of_literal, with_stream};
use super::super::{SearchLimits, paths};
use super::*;
use crate::deflate::recipe::{LAST, Recipe, deflated, prose};

/// The weight of each byte of a stream's output, once the walk has passed all tokens.
fn weights_of(stream: &[u8]) -> Vec<u32> {
    with_stream(stream, b"", SearchLimits::default(), |stream| {
        let spans = paths::spans(stream).unwrap();
        let [span] = &spans[..] else {
            panic!("the stream is one short block");
        };
        let table = Table::of(&span.block, &stream.bytes).unwrap();
        let mut tokens = Vec::new();
        span.read_tokens(&table, &stream.bytes, &mut tokens);
        let mut walk = Walk::new(stream, span.end.offset, 0, 0);
        walk.cover(span, &mut Cursor::new(&stream.document, stream.job))
            .unwrap();
        walk.pass_piece(span, &table, &tokens, &[], &mut Tally::default());
        walk.weights
            .split_off((LEAD_OUTPUT_BYTES - walk.slab_offset) as usize)
    })
}

/// What zlib-rs makes of a short stream.
fn inflated(stream: &[u8]) -> Option<Vec<u8>> {
    let mut oracle = zlib_rs::Inflate::new(false, 15);
    let mut output = vec![0; 4096];
    let status = oracle.decompress(stream, &mut output, zlib_rs::InflateFlush::Finish);
    output.truncate(oracle.total_out() as usize);
    (status == Ok(zlib_rs::Status::StreamEnd)).then_some(output)
}

#[test]
fn the_numbers_of_the_worked_example_are_right() {
    let no_matches = Recipe::default().fixed(LAST).literals(b"acaca").end();
    let powers = weights_of(&no_matches.bytes());
    assert_eq!(
        powers,
        [0xb1e6b092, 0xed59b63b, 0xe1351b80, 0x3b83984b, 0xedb88320]
    );

    let damaged = flipped(&ababa(), lowest_bit_of_literal(1));
    assert_eq!(inflated(&damaged).unwrap(), b"acaca");
    let weights = weights_of(&damaged);
    assert_eq!(
        weights,
        [0xbd6b2832, 0xd6da2e70, 0x0c8d98a0, 0x3b83984b, 0xedb88320]
    );

    assert_eq!(crc32fast::hash(b"ababa"), 0xd7346f94);
    assert_eq!(crc32fast::hash(b"acaca"), 0x769339b0);
    assert_eq!(0xd7346f94_u32 ^ 0x769339b0, 0xa1a75624);
    assert_eq!(effect(&weights[1..2], b"c", b"b"), 0xa1a75624);
}

#[test]
fn a_weight_tells_what_a_changed_literal_does_to_a_real_decode() {
    // Copies of copies, and matches that overlap themselves.
    let stream = |literals: &[u8]| {
        let start = Recipe::default().fixed(LAST).literals(literals);
        start
            .copy(4, 6)
            .copy(20, 3)
            .copy(9, 29)
            .copy(258, 31)
            .end()
            .bytes()
    };
    let crc = |literals: &[u8]| crc32fast::hash(&inflated(&stream(literals)).unwrap());
    let old = *b"weight";
    let weights = weights_of(&stream(&old));
    for position in 0..old.len() {
        for change in [0x01, 0x80, 0x5a, 0xff] {
            let mut new = old;
            new[position] ^= change;
            assert_eq!(
                effect(&weights, &old, &new),
                crc(&old) ^ crc(&new),
                "{new:?}"
            );
        }
    }
}

/// Each flip that merges is made the right one, by a trailer for what zlib-rs decodes with it.
#[test]
fn the_walk_agrees_with_a_real_decode_at_any_growth() {
    let stream = deflated(&prose(1, 600), 6, usize::MAX);
    let mut flips = Vec::new();
    with_stream(&stream, b"", SearchLimits::default(), |stream| {
        let span = paths::spans(stream).unwrap()[0];
        let table = Table::of(&span.block, &stream.bytes).unwrap();
        let mut tokens = Vec::new();
        span.read_tokens(&table, &stream.bytes, &mut tokens);
        each_flip(&span, &table, &stream.bytes, &tokens, |flip, path| {
            if path.merge_token != paths::Path::ASTRAY {
                let token_bit = span.start_of(&tokens[flip.token as usize]).bit;
                flips.push((token_bit + u64::from(flip.bit_in_token), path.growth));
            }
        });
    });
    let mut signs = std::collections::BTreeSet::new();
    for (bit, growth) in flips.into_iter().step_by(13) {
        // A flipped distance may reach before the start.
        let Some(output) = inflated(&flipped(&stream, bit - LEAD_BITS)) else {
            continue;
        };
        assert_eq!(output.len() as i32, 600 + growth, "bit {bit}");
        let tally = with_stream(&stream, &output, SearchLimits::default(), |stream| {
            let spans = paths::spans(stream).unwrap();
            search(stream, &spans, Target::of(stream).unwrap()).unwrap()
        });
        assert!(tally.hits.iter().any(|hit| hit.bit == bit), "bit {bit}");
        signs.insert(growth.signum());
    }
    assert_eq!(Vec::from_iter(signs), [-1, 0, 1]);
}
