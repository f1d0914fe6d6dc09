//! For each bit of a block: where the tokens would fall back into step if that bit were flipped.

use std::hint::select_unpredictable;

use super::stream::DamagedStream;
use crate::deflate::{Block, MAX_TOKEN_BITS};
use crate::io::Error;
use crate::recovery::locate::{Step, Table, word_at};

/// A flip that has not merged after this many tokens is given up. Most merge within a few.
pub const REACH_TOKENS: u32 = 1024;
/// Longer blocks are taken in spans, which bounds the memory.
const PIECE_TOKENS: u64 = 64 * REACH_TOKENS as u64;
const PIECE_OUTPUT_BYTES: u64 = 2 << 20;
/// The paths are kept for this many bits: those of the token at hand and of one after it.
const RING_BITS: usize = (2 * MAX_TOKEN_BITS as usize).next_power_of_two();

/// A bit of the stream at which a token starts, and its offset in the output.
#[derive(Clone, Copy)]
pub struct Boundary {
    pub bit: u64,
    pub offset: u64,
}

impl Boundary {
    pub fn after(self, step: Step) -> Self {
        Self {
            bit: self.bit + u64::from(step.bits),
            offset: self.offset + u64::from(step.bytes),
        }
    }
}

/// Some tokens of one block.
#[derive(Clone, Copy)]
pub struct TokenSpan {
    pub block: Block,
    pub start: Boundary,
    /// So many of its first tokens belong to the span before. They are here for the flips that lie
    /// in that span and merge in this one.
    pub overlap_tokens: u32,
    pub end: Boundary,
}

impl TokenSpan {
    fn whole(block: Block) -> Self {
        Self {
            block,
            start: Boundary {
                bit: block.data_bit().number(),
                offset: block.output_offset,
            },
            overlap_tokens: 0,
            end: Boundary {
                bit: block.data_bit().number() + block.data_bits(),
                offset: block.output_end(),
            },
        }
    }

    pub fn bits(&self) -> u64 {
        self.end.bit - self.start.bit
    }

    pub fn starts_block(&self) -> bool {
        self.overlap_tokens == 0
    }

    pub fn ends_block(&self) -> bool {
        self.end.bit == self.block.data_bit().number() + self.block.data_bits()
    }

    pub fn start_of(&self, token: &SpanToken) -> Boundary {
        Boundary {
            bit: self.start.bit + u64::from(token.bit),
            offset: self.start.offset + u64::from(token.offset),
        }
    }

    /// Lists its tokens, and one more that marks their end.
    pub fn read_tokens(&self, table: &Table, bytes: &[u8], tokens: &mut Vec<SpanToken>) {
        tokens.clear();
        let mut bit = 0;
        let mut offset = 0;
        loop {
            let step = table.read(word_at(bytes, self.start.bit + u64::from(bit)));
            tokens.push(SpanToken { bit, offset, step });
            if u64::from(bit) >= self.bits() {
                return;
            }
            bit += step.bits;
            offset += step.bytes;
        }
    }

    /// Cuts a span off the front and returns it, unless this one is short enough as it is.
    fn split_front(&mut self, table: &Table, bytes: &[u8]) -> Option<Self> {
        let mut here = self.start;
        let mut tokens = 0;
        loop {
            let overlap_start = here;
            for _ in 0..REACH_TOKENS {
                here = here.after(table.read(word_at(bytes, here.bit)));
                if here.bit >= self.end.bit {
                    return None;
                }
            }
            tokens += u64::from(REACH_TOKENS);
            let own_tokens = tokens - u64::from(self.overlap_tokens);
            let is_full =
                own_tokens >= PIECE_TOKENS || here.offset - self.start.offset >= PIECE_OUTPUT_BYTES;
            if is_full && own_tokens > 0 {
                let front = Self { end: here, ..*self };
                self.start = overlap_start;
                self.overlap_tokens = REACH_TOKENS;
                return Some(front);
            }
        }
    }
}

/// All tokens of the stream, in order. Each block has at least one span, which may be empty.
pub fn spans(stream: &DamagedStream) -> Result<Vec<TokenSpan>, Error> {
    let mut spans = Vec::new();
    for &block in &stream.blocks {
        let mut rest = TokenSpan::whole(block);
        let is_long = block.tokens() > PIECE_TOKENS || block.output_bytes > PIECE_OUTPUT_BYTES;
        if is_long && let Some(table) = Table::of(&block, &stream.bytes) {
            while let Some(front) = rest.split_front(&table, &stream.bytes) {
                stream.job.check()?;
                spans.push(front);
            }
        }
        spans.push(rest);
    }
    Ok(spans)
}

/// A token of the damaged stream. Its bit and offset count from the start of its span.
#[derive(Clone, Copy)]
pub struct SpanToken {
    pub bit: u32,
    pub offset: u32,
    pub step: Step,
}

/// One bit of a span.
#[derive(Clone, Copy, Default)]
pub struct Flip {
    /// The number of its token.
    pub token: u32,
    pub bit_in_token: u32,
}

/// Where reading from some bit leads.
#[derive(Clone, Copy)]
pub struct Path {
    /// The first token of the damaged stream that it arrives at, or [`Path::ASTRAY`].
    pub merge_token: u32,
    /// How much more output it has given by then than the damaged stream.
    pub growth: i32,
}

impl Path {
    /// It ends the block elsewhere, fails, or leaves the span.
    pub const ASTRAY: u32 = u32::MAX;
}

/// The paths from the bits just ahead. Their growth is as if they began at output offset 0.
struct Ring([Path; RING_BITS]);

impl Ring {
    #[inline(always)]
    fn set(&mut self, bit: u32, path: Path) {
        self.0[bit as usize % RING_BITS] = path;
    }

    /// The path that takes `step` at `bit`, and goes on from where that ends.
    #[inline(always)]
    fn through(&self, bit: u32, step: Step) -> Path {
        let rest = self.0[(bit + step.bits) as usize % RING_BITS];
        Path {
            merge_token: select_unpredictable(step.bytes == 0, Path::ASTRAY, rest.merge_token),
            growth: rest.growth.wrapping_add(step.bytes as i32),
        }
    }
}

/// Shows `visit` each bit of the span, the last first, and the path that flipping it leads to.
///
/// Going backward, the path from any bit is one token and then a path that is known already. So
/// each bit costs two reads of a token, however long its path is.
#[inline(always)]
pub fn each_flip(
    span: &TokenSpan,
    table: &Table,
    bytes: &[u8],
    tokens: &[SpanToken],
    mut visit: impl FnMut(Flip, Path),
) {
    let astray = Path {
        merge_token: Path::ASTRAY,
        growth: 0,
    };
    let mut ring = Ring([astray; RING_BITS]);
    for (number, token) in tokens.iter().enumerate().rev() {
        let first_bit = span.start_of(token).bit;
        let word = word_at(bytes, first_bit);
        let is_end_mark = number + 1 == tokens.len();
        let bits = if is_end_mark { 0 } else { token.step.bits };
        for bit_in_token in (0..bits).rev() {
            // A flipped token ends after the flipped bit, where the ring is filled in by now.
            let flipped_step = table.read(word ^ (1 << bit_in_token));
            let mut path = ring.through(token.bit, flipped_step);
            path.growth = path.growth.wrapping_add(token.offset as i32);
            visit(
                Flip {
                    token: number as u32,
                    bit_in_token,
                },
                path,
            );

            // The path of an earlier flip may land on this bit, out of step.
            let bit = token.bit + bit_in_token;
            let step = table.read(word_at(bytes, first_bit + u64::from(bit_in_token)));
            ring.set(bit, ring.through(bit, step));
        }
        let merged = Path {
            merge_token: number as u32,
            growth: -(token.offset as i32),
        };
        ring.set(token.bit, merged);
    }
}
