//! The flips that change where a block ends or how it is read: those in a header, and those whose
//! path goes astray.
//!
//! Each is followed for its sizes alone, to the end of its block and from there to the end of the
//! stream. Only if a trailer with the right size stands there is it really decoded.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::Tally;
use super::paths::{Boundary, Flip, Path, REACH_TOKENS, TokenSpan, each_flip};
use super::stream::{DamagedStream, LEAD_OUTPUT_BYTES};
use crate::deflate::{
    Block, BlockType, Coding, END_OF_BLOCK, Inflater, MAX_TOKEN_BITS, Output, Variant, WINDOW_BYTES,
};
use crate::io::{Error, Phase};
use crate::position::StreamBit;
use crate::recovery::locate::{Table, word_at};

/// A decoder that has gone astray meets an end-of-block code well within this, and fails after it.
const NOISE_BITS: u64 = 4 << 20;
/// Work is counted in bytes of input. Reading a header counts as this many,
const HEADER_WORK: u64 = 64;
/// and this many bytes of output count as one.
const OUTPUT_BYTES_PER_WORK: u64 = 16;
/// BFINAL and BTYPE.
const MIN_HEADER_BITS: u64 = 3;
/// Other flips that join the same run of blocks do so within its first few.
const REMEMBERED_BLOCKS: usize = 64;

/// What the stream holds from the start of some block on.
#[derive(Clone, Copy)]
struct Tail {
    end_bit: u64,
    output_bytes: u64,
}

struct Tracer<'a> {
    stream: &'a DamagedStream<'a>,
    /// What all threads have spent.
    work: &'a AtomicU64,
    tally: Tally,
    /// By the first bit of a block that the damaged stream lacks. `None` if decoding fails.
    tails: HashMap<u64, Option<Tail>>,
    inflater: Inflater,
    output: Output,
}

impl Tracer<'_> {
    /// Counts some work, and says whether the search may go on.
    fn spend(&mut self, work: u64) -> bool {
        let limits = self.stream.limits;
        let budget = limits.free_work + limits.work_per_byte * self.stream.bytes.len() as u64;
        if self.work.fetch_add(work, Relaxed) > budget {
            self.tally.is_exhausted = true;
        }
        !self.tally.is_exhausted && self.stream.job.check().is_ok()
    }

    /// Decodes one block for its sizes alone, so any window will do.
    fn measure_block(&mut self, start_bit: u64, flipped_bit: Option<u64>) -> Option<Block> {
        if !self.spend(HEADER_WORK) {
            return None;
        }
        let mut reader = self.stream.reader(start_bit, flipped_bit);
        // Most headers fail, and that is found out before the window is filled.
        Coding::read_header(&mut reader).ok()?;
        reader.seek(StreamBit::new(start_bit));
        self.inflater.restart(Variant::Deflate);
        self.output.restart(Variant::Deflate, 0, &[0; WINDOW_BYTES]);
        loop {
            let offset_before = reader.offset();
            let result = self
                .inflater
                .advance(&mut reader, &mut self.output, usize::MAX);
            let input_bytes = reader.offset() - offset_before;
            let output_bytes = self.output.take().len() as u64;
            if !self.spend(input_bytes + output_bytes / OUTPUT_BYTES_PER_WORK) || result.is_err() {
                return None;
            }
            if !self.inflater.in_block() {
                return Some(*self.inflater.block());
            }
        }
    }

    /// The tail from the block at `bit` on, unless decoding it fails.
    fn tail(&mut self, mut bit: u64) -> Option<Tail> {
        let blocks = &self.stream.blocks;
        let mut passed = Vec::new();
        let mut tail = loop {
            if let Ok(number) = blocks.binary_search_by_key(&bit, |block| block.start_bit.number())
            {
                break self.stream.final_block().map(|last| Tail {
                    end_bit: last.end_bit().number(),
                    output_bytes: last.output_end() - blocks[number].output_offset,
                });
            }
            if let Some(&tail) = self.tails.get(&bit) {
                break tail;
            }
            let Some(block) = self.measure_block(bit, None) else {
                break None;
            };
            passed.push((bit, block.output_bytes));
            bit = block.end_bit().number();
            if block.is_final {
                break Some(Tail {
                    end_bit: bit,
                    output_bytes: 0,
                });
            }
        };
        for (number, (start_bit, output_bytes)) in passed.into_iter().enumerate().rev() {
            if let Some(tail) = &mut tail {
                tail.output_bytes += output_bytes;
            }
            if number < REMEMBERED_BLOCKS {
                self.tails.insert(start_bit, tail);
            }
        }
        tail
    }

    /// Tries a flip after which its block ends at `block_end`.
    fn try_flip(&mut self, bit: u64, block_end: Boundary, is_final: bool) {
        let tail = if is_final {
            Some(Tail {
                end_bit: block_end.bit,
                output_bytes: 0,
            })
        } else {
            self.tail(block_end.bit)
        };
        let Some(tail) = tail else { return };
        let size = (block_end.offset + tail.output_bytes - LEAD_OUTPUT_BYTES) as u32;
        let trailer = self.stream.trailer(tail.end_bit);
        let size_agrees = trailer.is_some_and(|trailer| trailer.size == Some(size));
        if !size_agrees || !self.spend(self.stream.bytes.len() as u64) {
            return;
        }
        self.tally.candidates += 1;
        if let Some(hit) = self.stream.confirm(bit) {
            self.tally.hits.push(hit);
        }
    }

    fn try_header(&mut self, old: &Block) {
        let start_bit = old.start_bit.number();
        let end_bit = old.data_bit().number().max(start_bit + MIN_HEADER_BITS);
        for bit in start_bit..end_bit {
            let Some(mut new) = self.measure_block(start_bit, Some(bit)) else {
                continue;
            };
            new.output_offset = old.output_offset;
            let is_padding = new.kind == BlockType::Stored && new == *old;
            if !is_padding {
                let end = Boundary {
                    bit: new.end_bit().number(),
                    offset: new.output_end(),
                };
                self.try_flip(bit, end, new.is_final);
            }
        }
    }

    /// Tries the flips in a span's tokens that do not merge.
    fn try_strays(&mut self, span: &TokenSpan) {
        if span.block.kind == BlockType::Stored {
            return;
        }
        let bytes = &self.stream.bytes[..];
        let Some(table) = Table::of(&span.block, bytes) else {
            return;
        };
        let mut tokens = Vec::new();
        span.read_tokens(&table, bytes, &mut tokens);
        let mut strays = Vec::new();
        each_flip(span, &table, bytes, &tokens, |flip, path| {
            if path.merge_token == Path::ASTRAY {
                strays.push(flip);
            }
        });
        let mut most_tokens = REACH_TOKENS;
        if span.ends_block() {
            most_tokens = u32::MAX;
            // The block's last bits are its end code, or the token that failed.
            let last_bits = if span.block.complete {
                span.block.end_code_bits.into()
            } else {
                MAX_TOKEN_BITS
            };
            let token = tokens.len() as u32 - 1;
            strays.extend((0..last_bits).map(|bit_in_token| Flip {
                token,
                bit_in_token,
            }));
        }
        for flip in strays.into_iter().rev() {
            let start = span.start_of(&tokens[flip.token as usize]);
            if let Some(end) = self.end_of_block(&table, start, flip, most_tokens) {
                let bit = start.bit + u64::from(flip.bit_in_token);
                self.try_flip(bit, end, span.block.is_final);
            }
        }
    }

    /// Where the block ends with a flip in the token at `start`, if it does within `most_tokens`.
    fn end_of_block(
        &mut self,
        table: &Table,
        start: Boundary,
        flip: Flip,
        most_tokens: u32,
    ) -> Option<Boundary> {
        if !self.spend(0) {
            return None;
        }
        let bytes = &self.stream.bytes[..];
        let mut here = start;
        let mut word = word_at(bytes, here.bit) ^ (1 << flip.bit_in_token);
        let mut end = None;
        for _ in 0..most_tokens {
            let step = table.read(word);
            here = here.after(step);
            if step.symbol == END_OF_BLOCK {
                end = Some(here);
            }
            if step.bytes == 0 || here.bit / 8 >= bytes.len() as u64 {
                break;
            }
            word = word_at(bytes, here.bit);
        }
        if self.spend((here.bit - start.bit) / 8) {
            end
        } else {
            None
        }
    }
}

/// Works back from the failure, and stops at the first span that has a hit.
pub fn search(stream: &DamagedStream, spans: &[TokenSpan]) -> Result<Tally, Error> {
    let work = AtomicU64::new(0);
    let pieces_taken = AtomicUsize::new(0);
    let is_over = AtomicBool::new(false);
    let end_bit = spans.last().map_or(0, |span| span.end.bit);
    stream.job.begin(Phase::Repairing, end_bit);
    stream.on_all_threads(|| {
        let mut tracer = Tracer {
            stream,
            work: &work,
            tally: Tally::default(),
            tails: HashMap::new(),
            inflater: Inflater::default(),
            output: Output::default(),
        };
        while !is_over.load(Relaxed)
            && let Some(span) = spans.iter().nth_back(pieces_taken.fetch_add(1, Relaxed))
        {
            stream.job.check()?;
            stream.job.report(Phase::Repairing, end_bit - span.end.bit);
            if span.starts_block() {
                tracer.try_header(&span.block);
            }
            let is_near_end = span.end.bit + NOISE_BITS >= end_bit;
            if is_near_end && tracer.tally.hits.is_empty() {
                tracer.try_strays(span);
            }
            if tracer.tally.is_exhausted || !tracer.tally.hits.is_empty() {
                is_over.store(true, Relaxed);
            }
        }
        Ok(tracer.tally)
    })
}
