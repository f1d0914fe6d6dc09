//! Finding where a range of damage starts: a margin before the first violation of an invariant.
//!
//! The margin extends backwards, block by block, until random bits in all of it would have caused
//! [`EXPECTED_VIOLATIONS`]. A valid header does not end it, since damage before a header may first
//! show after it. Stored blocks and incompressible data cause no violations, so it passes over them.

use super::history::{Habit, History};
use super::locator::{Intact, Locator, MIN_MATCHES};
use super::margin::{MAX_NOISE_BYTES, MIN_MARGIN_BYTES};
use super::tracer::{CodedBlock, Stop, Tracer};
use crate::deflate::Block;
use crate::position::StreamBit;

/// Violations occur at random, so where eight are expected, none occurs once in 3,000 times.
const EXPECTED_VIOLATIONS: f64 = 8.0;
/// This many violations give their rate to about 15%.
const SAMPLED_VIOLATIONS: u64 = 48;
/// The most noise that is sampled for each byte of a block. It keeps the cost linear.
const NOISE_PER_BYTE: u64 = 32;

pub struct Onset {
    /// The first violation of any invariant.
    pub sign_bit: StreamBit,
    /// Earlier by the margin.
    pub offset: u64,
    /// Whether the matches before it take the nearest copy.
    pub keeps_nearest: bool,
}

impl Locator<'_, '_> {
    /// For damage that has shown at `first_bit`. `None` if the data before it is too insensitive to
    /// damage for any margin.
    pub(super) fn find_start(&mut self, intact: &Intact, first_bit: StreamBit) -> Option<Onset> {
        // A match that passes over a nearer copy is an earlier sign, so the output is traced again.
        let mut tracer = intact.snapshots[0].clone();
        let (start_offset, matches_before) = (tracer.bit().byte(), tracer.matches());
        tracer.history.judge_nearness(true);
        // The header of each block with output, and the offset of its end.
        let mut blocks: Vec<(Block, u64)> = Vec::new();
        let mut listed_bytes = tracer.history.bytes();
        loop {
            let stop = tracer.read(&mut self.reader, first_bit, u64::MAX);
            let is_last = match stop {
                Stop::Break(Habit::NearestCopy) => {
                    let is_established = tracer.matches() - matches_before >= MIN_MATCHES;
                    if !is_established {
                        tracer.history.judge_nearness(false);
                    }
                    is_established
                }
                Stop::Break(_) | Stop::BlockEnd => false,
                Stop::Reached | Stop::Finished | Stop::Failed => true,
            };
            if (is_last || stop == Stop::BlockEnd) && tracer.history.bytes() > listed_bytes {
                listed_bytes = tracer.history.bytes();
                blocks.push((*tracer.header(), tracer.bit().byte()));
            }
            if is_last {
                break;
            }
        }
        let (sign_bit, keeps_nearest) = (tracer.bit(), tracer.history.judges_nearness());
        let offset = self.find_margin_start(tracer, &blocks);
        let offset = offset.or((start_offset == intact.start).then_some(start_offset))?;
        Some(Onset {
            sign_bit,
            offset: offset.max(intact.start + 1),
            keeps_nearest,
        })
    }

    fn find_margin_start(&mut self, mut tracer: Tracer, blocks: &[(Block, u64)]) -> Option<u64> {
        let mark = tracer.mark();
        let mut missing_violations = EXPECTED_VIOLATIONS;
        for &(header, end_offset) in blocks.iter().rev() {
            let Some(block) = self.read_coded_block(header.start_bit) else {
                continue;
            };
            let data_bytes = end_offset - header.data_bit().byte();
            let noise_bytes = (data_bytes * NOISE_PER_BYTE).min(MAX_NOISE_BYTES);
            let skipped_bytes = (end_offset % MAX_NOISE_BYTES) as usize;
            tracer.rewind(&mark);
            let (violations, fed_bytes) = self.noise.feed(
                &mut tracer,
                &block,
                skipped_bytes,
                noise_bytes,
                SAMPLED_VIOLATIONS,
            );
            let rate = violations as f64 / fed_bytes.max(1) as f64;
            if rate * data_bytes as f64 >= missing_violations {
                let margin = (missing_violations / rate) as u64 + MIN_MARGIN_BYTES;
                return Some(end_offset.saturating_sub(margin));
            }
            missing_violations -= rate * data_bytes as f64;
        }
        None
    }

    /// `None` if the header at `bit` is invalid, or that of a stored block.
    pub(super) fn read_coded_block(&mut self, bit: StreamBit) -> Option<CodedBlock> {
        let mut tracer = Tracer::at_header(bit, History::empty());
        tracer.read(&mut self.reader, bit + 1, u64::MAX);
        tracer.trusted_block().cloned()
    }
}
