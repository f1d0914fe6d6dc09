//! Reading with one lane, where several would not pay.
//!
//! That is so in a tiny block, and among codes that do not fall into step. It is so as well where
//! nearly all tokens are literals: the processor then guesses their kind, and a branch costs nothing.
//! A decoder carries out each token at once. A script has no output, so it lists them.

use super::input::{Input, Stretch, WORD_BITS};
use super::packed::{Packed, Totals};
use super::tables::LITLEN_INDEX_BITS;
use super::writer::Writer;
use crate::deflate::block::Block;
use crate::deflate::output::Output;

/// The literal tokens that are taken from one word. It must also hold the index of the next.
const RUN_TOKENS: usize = WORD_BITS / LITLEN_INDEX_BITS - 1;
const RUN_BYTES: usize = RUN_TOKENS * Packed::MAX_LITERALS;

/// Where the tokens of a block are carried out.
pub struct Target<'a> {
    pub output: &'a mut Output,
    /// No token starts at this place in the output's buffer, or after it.
    pub limit: usize,
    pub block: &'a mut Block,
}

/// Carries out about `count` tokens from `first_bit` on, or fewer up to a stop.
#[inline(always)]
pub fn decode(input: Input, first_bit: usize, count: usize, target: &mut Target) -> Stretch {
    let first_byte = target.output.end;
    let mut writer = Writer::new(target.output, target.limit);
    let (stretch, copied_bytes) = read(input, first_bit, count, &mut writer);
    target.output.end = writer.end();

    let output_bytes = (target.output.end - first_byte) as u32;
    let totals = Totals {
        bits: stretch.bits as u32,
        output_bytes,
        literals: output_bytes - copied_bytes,
        matches: (stretch.tokens - stretch.literal_tokens) as u32,
    };
    totals.add_to(target.block);
    stretch
}

/// Adds about `count` tokens from `first_bit` on, or fewer up to a stop.
#[inline(always)]
pub fn list(input: Input, first_bit: usize, count: usize, tokens: &mut Vec<Packed>) -> Stretch {
    let (stretch, _) = read(input, first_bit, count, tokens);
    stretch
}

/// Also returns the bytes that its matches copy.
#[inline(always)]
fn read(input: Input, first_bit: usize, count: usize, sink: &mut impl Sink) -> (Stretch, u32) {
    let mut bit = first_bit;
    let mut tokens = 0;
    let mut matches = 0;
    let mut copied_bytes = 0;
    // Looked up in what is left of the last word, which is there sooner than the next.
    let mut literals = Packed::STOP;
    while tokens < count
        && let Some(mut word) = input.word(bit)
    {
        if literals.is_unusual() || !sink.has_room_for_run() {
            let token = input.token(word);
            literals = input.literals_after(token, word);
            if token.is_unusual() || !sink.take(token) {
                break;
            }
            if token.is_match() {
                matches += 1;
                copied_bytes += token.length() as u32;
            }
            tokens += 1;
            bit += token.bits();
            continue;
        }
        // To take the size out of each token would hold up the next look-up, so that is done once,
        // with their sum.
        let mut sum = 0u32;
        for _ in 0..RUN_TOKENS {
            // SAFETY: there is room for a whole run. The entry is not marked as unusual, and
            // `Tables::fill` marks every entry but those of literals.
            unsafe { sink.take_literals(literals) };
            tokens += 1;
            sum = sum.wrapping_add(literals.0);
            word = literals.dropped_from(word);
            literals = input.tables.literals(word);
            if literals.is_unusual() {
                break;
            }
        }
        bit += Packed(sum).bits();
    }
    let stretch = Stretch {
        tokens,
        literal_tokens: tokens - matches,
        bits: bit - first_bit,
        is_stopped: tokens < count,
    };
    (stretch, copied_bytes)
}

/// What takes the tokens: the output, or a list.
trait Sink {
    /// Returns `false` if it refuses the token.
    fn take(&mut self, token: Packed) -> bool;

    fn has_room_for_run(&self) -> bool;

    /// # Safety
    /// The token must hold literals, and be one of a run for which there was room.
    unsafe fn take_literals(&mut self, token: Packed);
}

impl Sink for Writer<'_> {
    #[inline(always)]
    fn take(&mut self, token: Packed) -> bool {
        self.write(token)
    }

    #[inline(always)]
    fn has_room_for_run(&self) -> bool {
        self.room() >= RUN_BYTES
    }

    #[inline(always)]
    unsafe fn take_literals(&mut self, token: Packed) {
        // SAFETY: each token of the run starts before the limit, since there was room for all.
        unsafe { self.write_literals(token) };
    }
}

impl Sink for Vec<Packed> {
    #[inline(always)]
    fn take(&mut self, token: Packed) -> bool {
        self.push(token);
        true
    }

    #[inline(always)]
    fn has_room_for_run(&self) -> bool {
        true
    }

    #[inline(always)]
    unsafe fn take_literals(&mut self, token: Packed) {
        self.push(token);
    }
}
