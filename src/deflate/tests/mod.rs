mod codes;
mod faults;
mod lanes;
mod oddities;
mod properties;

use std::io;

use super::recipe::{LAST, MORE, Recipe, deflated, mixture, seeded};
use super::*;
use Alphabet::{CodeLength, Distance, LiteralLength};

const A: usize = b'a' as usize;
const END: usize = 256;

/// Hands out at most so many bytes at a time.
struct Chunked<'a>(&'a [u8], usize);

impl ReadAt for Chunked<'_> {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(self.1);
        self.0.read_at(offset, &mut buffer[..count])
    }
}

#[derive(Debug, PartialEq)]
struct Decoded {
    output: Vec<u8>,
    blocks: Vec<Block>,
    result: Result<(), Error>,
}

fn decode_with(stream: &[u8], engine: Engine, chunk_bytes: usize) -> Decoded {
    let mut reader = BitReader::new(Chunked(stream, chunk_bytes));
    let mut inflater = Inflater::new(engine);
    let mut buffer = Output::default();
    let mut decoded = Decoded {
        output: vec![],
        blocks: vec![],
        result: Ok(()),
    };
    while decoded.result.is_ok() && !inflater.finished() {
        decoded.result = inflater.advance(&mut reader, &mut buffer, chunk_bytes.saturating_mul(7));
        decoded.output.extend(buffer.take());
        if decoded.result.is_err() || !inflater.in_block() {
            decoded.blocks.push(*inflater.block());
        }
    }
    decoded
}

/// Decodes in every way, and checks that all agree with each other and with zlib-rs.
fn decode(stream: &[u8], chunk_bytes: usize) -> Decoded {
    let plain = decode_with(stream, Engine::Plain, usize::MAX);
    for (engine, chunk_bytes) in [
        (Engine::Fastest, usize::MAX),
        (Engine::Portable, usize::MAX),
        (Engine::Fastest, chunk_bytes),
    ] {
        assert!(
            decode_with(stream, engine, chunk_bytes) == plain,
            "{engine:?} in chunks of {chunk_bytes}"
        );
    }
    let mut oracle = zlib_rs::Inflate::new(false, 15);
    let mut output = vec![0; plain.output.len() + 1000];
    let verdict = oracle.decompress(stream, &mut output, zlib_rs::InflateFlush::Finish);
    assert_eq!(
        plain.result.is_ok(),
        verdict == Ok(zlib_rs::Status::StreamEnd),
        "{:?}, {verdict:?}",
        plain.result
    );
    assert!(plain.result.is_err() || plain.output == output[..oracle.total_out() as usize]);
    plain
}

/// With nothing after it a stream takes the careful path, and with padding the fast one.
fn both_ways(recipe: &Recipe) -> [Decoded; 2] {
    [recipe.bytes(), [recipe.bytes(), vec![0; 100]].concat()].map(|stream| decode(&stream, 1))
}

fn stream() -> Recipe {
    Recipe::default()
}
