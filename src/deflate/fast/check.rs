//! Holding a script to the token reader, for the tests and the fuzzer.

use super::lister::Lister;
use crate::deflate::{BitReader, Engine, Inflater, Output, Script, Variant, WINDOW_BYTES};
use crate::position::StreamBit;

/// Panics unless a decoder that follows the script of `stream` gives the blocks, output, bits and
/// error that the token reader gives, wherever it pauses. Returns the number of scripted blocks.
pub fn check_script(stream: &[u8]) -> usize {
    let mut script = Script::default();
    let mut lister = Lister::default();
    script.record(&mut BitReader::new(stream), StreamBit::END, &mut lister);
    let scripted_blocks = script.block_count();

    let mut scripted = Side::new(stream, Engine::Fastest);
    scripted.inflater.replace_script(script);
    hold_to_token_reader(&mut scripted, stream, &[1, 2, 700, 40, 3, 100_000, 9]);
    scripted_blocks
}

/// Both pause after each of the `strides` of output in turn.
fn hold_to_token_reader<'a>(tried: &mut Side<'a>, stream: &'a [u8], strides: &[usize]) {
    let mut plain = Side::new(stream, Engine::Plain);
    for &stride in strides.iter().cycle() {
        let [ours, theirs] = [&mut *tried, &mut plain].map(|side| {
            side.inflater
                .advance(&mut side.reader, &mut side.output, stride)
        });
        assert_eq!(ours, theirs);
        assert_eq!(tried.inflater.block(), plain.inflater.block());
        assert!(tried.output.take() == plain.output.take());
        if theirs.is_err() || plain.inflater.finished() {
            break;
        }
        assert_eq!(tried.reader.position(), plain.reader.position());
    }
}

/// What the lanes do when `stream` is read.
#[cfg(test)]
pub fn tally_lanes(stream: &[u8]) -> super::pace::Tally {
    let mut lister = Lister::default();
    Script::default().record(&mut BitReader::new(stream), StreamBit::END, &mut lister);
    lister.pace.tally
}

/// Panics unless a decoder that expects `stream` to end at `end` gives what the token reader gives.
/// Returns what its lanes have done.
#[cfg(test)]
pub fn check_expected_end(stream: &[u8], end: StreamBit) -> super::pace::Tally {
    let mut told = Side::new(stream, Engine::Fastest);
    told.inflater.expect_end(end);
    hold_to_token_reader(&mut told, stream, &[100_000]);
    told.inflater.bulk().lister.pace.tally
}

struct Side<'a> {
    reader: BitReader<&'a [u8]>,
    inflater: Inflater,
    output: Output,
}

impl<'a> Side<'a> {
    fn new(stream: &'a [u8], engine: Engine) -> Self {
        // A prime period, so that a distance that is off by a power of two copies other bytes. Half
        // a window, so that a distance can still be too far.
        let window: Vec<u8> = (0..WINDOW_BYTES / 2).map(|at| (at % 251) as u8).collect();
        let mut output = Output::default();
        output.restart(Variant::Deflate, 0, &window);
        Self {
            reader: BitReader::new(stream),
            inflater: Inflater::new(engine),
            output,
        }
    }
}
