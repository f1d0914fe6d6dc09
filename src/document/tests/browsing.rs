use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{LAST, Recipe, deflated, gzipped, member, mixture, prose, seeded};
use crate::deflate::{BitReader, Token};
use crate::position::StreamBit;
use crate::scan::decode::{Follower, Interest, Piece};

fn members(seed: u64, level: u32, flush: usize, bytes: usize) -> (Vec<u8>, Vec<u8>) {
    let parts = [mixture(seed, bytes), Vec::new(), prose(seed, bytes / 3)];
    (
        parts
            .iter()
            .flat_map(|part| member(&deflated(part, level, flush), part))
            .collect(),
        parts.concat(),
    )
}

/// Carries out a token, in the plainest way there is.
fn apply(token: Token, output: &mut Vec<u8>) {
    match token {
        Token::Literal(coded) => output.push(coded.symbol as u8),
        Token::Stored(byte) => output.push(byte),
        Token::Match { length, distance } => {
            for _ in 0..length.value() {
                output.push(output[output.len() - distance.value() as usize]);
            }
        }
        Token::End(_) => {}
    }
}

fn assert_items_cover_the_file(file: &[u8], data: &[u8]) {
    let document = scan(file);
    let job = Job::default();
    let blocks = document.index().blocks.clone();
    let runs = document.index().runs.clone();
    let mut rebuilt = Vec::new();
    for run in runs {
        let mut next_bit = run.start_bit;
        for block in blocks
            .iter()
            .filter(|block| (run.start_bit..run.end_bit).contains(&block.start_bit))
        {
            for field in BlockHead::read(block, &mut BitReader::new(file)).fields {
                assert_eq!(field.bit, next_bit);
                next_bit += u64::from(field.bits);
            }
            let page = document
                .tokens(block.start_bit, 0..block.tokens(), &job)
                .unwrap();
            for placed in page.tokens {
                assert_eq!(placed.bit, next_bit);
                assert_eq!(placed.output_offset, rebuilt.len() as u64);
                next_bit += u64::from(placed.token.bits());
                apply(placed.token, &mut rebuilt);
            }
            assert_eq!(next_bit, block.end_bit());
        }
        assert_eq!(next_bit, run.end_bit);
    }
    assert!(rebuilt == data);
    assert!(rebuilt == output(&document, Extent::Whole));
}

/// The byte at `start` is reached by its offset, and its token by number and by bit.
fn assert_reached(document: &Document, data: &[u8], start: u64) {
    let job = Job::default();
    let end = (start + 3000).min(data.len() as u64);
    let page = document.page(start..end, &job).unwrap();
    assert!(page.bytes == data[start as usize..end as usize]);
    let placed = *page.token_at(start).unwrap();

    let position = document.index().block_at_output(start).unwrap();
    let block = document.index().blocks[position];
    let by_number = document.tokens(block.start_bit, placed.number..placed.number + 1, &job);
    assert_eq!(by_number.unwrap().tokens, [placed]);

    let mut traced = Vec::new();
    document
        .trace(placed.bit..placed.bit + 1, &job, |item| traced.push(item))
        .unwrap();
    assert_eq!(traced, [Item::Token(placed)]);
    let last_bit = placed.bit + u64::from(placed.token.bits()) - 1;
    assert_eq!(
        document.token_number_at_bit(last_bit, &job).unwrap(),
        placed.number
    );
}

fn assert_any_place_is_reached(config: ProptestConfig) {
    let files = (any::<u64>(), 0..=9u32, 5000..900_000usize);
    let places = prop::collection::vec(0..1_200_000u64, 8);
    proptest!(config, |((seed, level, flush) in files, places in places)| {
        let (file, data) = members(seed, level, flush, 900_000);
        let document = scan_with(&file, thorough());
        // The first byte, the end of the first member, and the last byte.
        for start in places.into_iter().chain([0, 899_990, 1_199_999]) {
            assert_reached(&document, &data, start);
        }
    });
}

#[test]
fn any_place_is_reached_in_a_few_files() {
    assert_any_place_is_reached(seeded(3));
}

#[test]
#[ignore = "long"]
fn any_place_is_reached_in_many_files() {
    assert_any_place_is_reached(seeded(24));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn items_cover_each_bit_once(seed: u64, level in 0..=9u32, flush in 20..90_000usize) {
        let (file, data) = members(seed, level, flush, 30_000);
        assert_items_cover_the_file(&file, &data);
    }
}

#[test]
fn a_range_costs_its_share_of_each_token() {
    let document = scan(
        &Recipe::default()
            .fixed(LAST)
            .literals(b"ab")
            .copy(4, 2)
            .end()
            .gzip(b"ababab")
            .repeat(2),
    );
    let cost = |range| {
        document
            .cost_in_bits(range, &Job::default())
            .unwrap()
            .unwrap()
    };
    // Literals take 8 bits each, and the match takes 7 + 5 for its 4 bytes.
    assert_eq!(
        [
            cost(0..1),
            cost(1..3),
            cost(3..5),
            cost(0..6),
            cost(5..7),
            cost(0..12)
        ],
        [8.0, 11.0, 6.0, 28.0, 11.0, 56.0]
    );
}

#[test]
#[ignore = "long"]
fn one_block_of_over_4_gib_can_be_browsed_to_its_end() {
    // Each zero byte of the stream is four matches of 258 bytes.
    let start = Recipe::default()
        .dynamic(
            LAST,
            &[(b'a'.into(), 2), (256, 3), (b'z'.into(), 3), (285, 1)],
            &[(0, 1)],
        )
        .literals(b"a");
    let stream = start
        .copy(258, 1)
        .copy(258, 1)
        .copy(258, 1)
        .copy(258, 1)
        .literals(b"z")
        .end();
    let zero_bytes = 4_200_000;
    let short = stream.bytes();
    let at = short.len() - 2;
    let long = [&short[..at], &vec![0; zero_bytes], &short[at..]].concat();
    let document = scan(&member(&long, b""));
    let job = Job::default();
    let total = 2 + (zero_bytes as u64 + 1) * 4 * 258;
    let block = document.index().blocks[0];
    assert!(total > 1 << 32);
    assert_eq!(
        (block.output_bytes, block.literals, block.complete),
        (total, 2, true)
    );
    assert_eq!(document.page(total - 2..total, &job).unwrap().bytes, b"az");
    assert_eq!(
        document
            .tokens(block.start_bit, block.tokens() - 2..block.tokens(), &job)
            .unwrap()
            .tokens[0]
            .output_offset,
        total - 1
    );

    let computed = document.index().members[0].computed_checksum;
    let trailer = [computed, total as u32].map(u32::to_le_bytes).concat();
    let file = document
        .stream_slice(0..document.source().bytes() - 8, &job)
        .unwrap();
    assert_eq!(
        scan(&[file, trailer].concat()).index().verified_bytes,
        total
    );
}

#[test]
fn a_follower_may_stop_anywhere_also_where_the_buffer_is_full() {
    struct Stepper(u64);
    impl Follower for Stepper {
        fn interest(&self) -> Interest {
            Interest::PauseAt(self.0 + 7)
        }

        fn take(&mut self, piece: Piece, _: StreamBit) -> Result<(), Error> {
            self.0 += piece.bytes.len() as u64;
            Ok(())
        }
    }
    let document = Document::new(Source::memory("", gzipped(&b"some words ".repeat(60_000))));
    let mut scanning = Stepper(0);
    let mut replaying = Stepper(0);
    let job = Job::default();
    document
        .scan_for(ScanOptions::default(), &mut scanning, &job)
        .unwrap();
    document.replay(&mut replaying, &job).unwrap();
    // 60,000 times 11 bytes.
    assert_eq!([scanning.0, replaying.0], [660_000; 2]);
}
