//! What only the tests make: data to compress, streams from flate2, and odd headers.

use std::io::Write;

use super::{Recipe, trailer};

impl Recipe {
    /// Sets the codes that the tokens are written in, as (symbol, length) pairs.
    pub fn using(self, litlen: &[(usize, u8)], distance: &[(usize, u8)]) -> Self {
        let spread = |pairs: &[(usize, u8)], least: usize| {
            let count = pairs
                .iter()
                .map(|(symbol, _)| symbol + 1)
                .fold(least, usize::max);
            let mut lengths = vec![0; count];
            for &(symbol, bits) in pairs {
                lengths[symbol] = bits;
            }
            lengths
        };
        self.using_lengths(spread(litlen, 257), spread(distance, 1))
    }

    /// A whole dynamic header, with every length spelled out.
    pub fn dynamic(self, is_final: bool, litlen: &[(usize, u8)], distance: &[(usize, u8)]) -> Self {
        let recipe = self.using(litlen, distance);
        let lengths = [&recipe.litlen[..], &recipe.distance].concat();
        let litlen_count = recipe.litlen.len();
        let distance_count = recipe.distance.len();
        let header = recipe.counts(is_final, litlen_count, distance_count);
        lengths.into_iter().fold(header, Self::length)
    }

    /// The stream as a gzip member whose trailer vouches for `output`.
    pub fn gzip(&self, output: &[u8]) -> Vec<u8> {
        member(&self.bytes(), output)
    }
}

pub fn member(stream: &[u8], output: &[u8]) -> Vec<u8> {
    [b"\x1f\x8b\x08\0\0\0\0\0\0\x03", stream, &trailer(output)].concat()
}

/// `data` compressed by flate2, with a sync flush after every `flush_bytes`.
pub fn deflated(data: &[u8], level: u32, flush_bytes: usize) -> Vec<u8> {
    let mut encoder =
        flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::new(level));
    for piece in data.chunks(flush_bytes) {
        encoder.write_all(piece).unwrap();
        if piece.len() == flush_bytes {
            encoder.flush().unwrap();
        }
    }
    encoder.finish().unwrap()
}

pub fn gzipped(data: &[u8]) -> Vec<u8> {
    member(&deflated(data, 6, usize::MAX), data)
}

/// An endless run of numbers that depends only on `seed`: Knuth's MMIX generator, of which only the
/// high bits are good.
pub fn numbers(mut seed: u64) -> impl FnMut() -> usize {
    move || {
        seed = seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize
    }
}

pub fn noise(seed: u64, bytes: usize) -> Vec<u8> {
    std::iter::repeat_with(numbers(seed))
        .map(|number| number as u8)
        .take(bytes)
        .collect()
}

/// Lines of words and numbers, with no `?`.
pub fn prose(seed: u64, bytes: usize) -> Vec<u8> {
    let words = [
        "the", "window", "slides", "over", "every", "literal", "and", "match", "\n", "Huffman",
        "code", "of",
    ];
    let mut next = numbers(seed);
    let mut text = Vec::new();
    while text.len() < bytes {
        write!(text, "{} {} ", words[next() % words.len()], next() % 1000).unwrap();
    }
    text[..bytes].to_vec()
}

/// Stretches of prose, noise, rare bytes and short periods, to reach every path of a decoder.
pub fn mixture(seed: u64, bytes: usize) -> Vec<u8> {
    let mut next = numbers(seed);
    let mut data = Vec::new();
    while data.len() < bytes {
        let seed = next() as u64;
        let size = next() % 3000;
        data.extend(match next() % 4 {
            0 => prose(seed, size),
            1 => noise(seed, size / 4),
            2 => (0..size)
                .map(|_| (next().trailing_zeros() * 7) as u8)
                .collect(),
            _ => noise(seed, 1 + next() % 70)
                .into_iter()
                .cycle()
                .take(size)
                .collect(),
        });
    }
    data[..bytes].to_vec()
}

/// The same cases on every run, and no files left behind.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1951);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 64,
        ..Default::default()
    }
}
