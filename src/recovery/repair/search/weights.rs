//! Telling the CRC that each flip would lead to, without decoding what comes after it.
//!
//! The numbered equations are those of the parent module.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Tally;
use super::paths::{Flip, REACH_TOKENS, SpanToken, TokenSpan, each_flip};
use super::stream::{DamagedStream, LEAD_OUTPUT_BYTES};
use crate::deflate::WINDOW_BYTES;
use crate::document::Cursor;
use crate::format::times_x8;
use crate::io::{Error, Phase};
use crate::recovery::locate::{Step, Table, word_at};

#[cfg(test)]
mod tests;

/// The output that is held at a time, besides its margins. Its weights take four times as much.
const SLAB_BYTES: u64 = 4 << 20;
/// Only flips with the same effect fit together, so more than this are not worth a real decode
/// each.
const MAX_HITS: usize = 16;
/// The largest growth that is searched: a window that is shifted by it stays within the lead.
const MAX_GROWTH: u32 = LEAD_OUTPUT_BYTES as u32 - WINDOW_BYTES as u32;
/// x²⁴, as the CRC's register holds it.
const X_TO_THE_24: u32 = 0x80;

/// For each byte, a mask for each of its bits. They let the eight partial products be summed side
/// by side.
static MASKS: [[u32; 8]; 256] = {
    let mut masks = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        let byte = at / 8;
        let bit = at % 8;
        if (byte >> bit) & 1 == 1 {
            masks[byte][bit] = u32::MAX;
        }
        at += 1;
    }
    masks
};

/// Σ (old + new) · weight: what the CRC changes by if bytes of these weights change.
#[inline(always)]
fn effect(weights: &[u32], old: &[u8], new: &[u8]) -> u32 {
    // For each bit of a byte, the sum of the weights of the bytes in which it changes.
    let mut sums = [0u32; 8];
    for ((weight, old), new) in weights.iter().zip(old).zip(new) {
        let masks = &MASKS[usize::from(old ^ new)];
        sums = std::array::from_fn(|bit| sums[bit] ^ (weight & masks[bit]));
    }
    // Bit k is x^(7 - k), and a product with that is a shift of 7 - k to the right. The low byte of
    // `product` catches what is shifted out, which is then reduced all at once.
    let mut product = 0;
    for (bit, sum) in sums.into_iter().enumerate() {
        product ^= u64::from(sum) << (bit + 1);
    }
    (product >> 8) as u32 ^ times_x8(product as u32 & 0xff)
}

/// What the trailer asks of a flip.
#[derive(Clone, Copy)]
pub struct Target {
    growth: i32,
    checksum: u32,
}

impl Target {
    /// `None` if no flip that merges could make the trailer agree.
    pub fn of(stream: &DamagedStream) -> Option<Self> {
        let last = stream.final_block()?;
        let trailer = stream.trailer(last.end_bit().number())?;
        let size = (last.output_end() - LEAD_OUTPUT_BYTES) as u32;
        let growth = trailer.size?.wrapping_sub(size) as i32;
        if growth.unsigned_abs() > MAX_GROWTH {
            return None;
        }
        Some(Self {
            growth,
            checksum: trailer.checksum,
        })
    }

    /// `E(n)`: by how much the CRC of the output, cut or padded to the right size, is off.
    fn error_at_end(self, stream: &DamagedStream, output_end: u64) -> Result<u32, Error> {
        let kept_end = output_end.saturating_add_signed(self.growth.min(0).into());
        let mut crc = crc32fast::Hasher::new();
        let mut cursor = Cursor::new(&stream.document, stream.job);
        cursor.read(LEAD_OUTPUT_BYTES..kept_end, |bytes| {
            crc.update(bytes);
            Ok(ControlFlow::Continue(()))
        })?;
        crc.update(&vec![0; self.growth.max(0) as usize]);
        Ok(crc.finalize() ^ self.checksum)
    }
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    flip: Flip,
    merge_token: u32,
}

/// The flips of one span that give the right growth. The lists are reused from span to span.
#[derive(Default)]
struct Candidates {
    unsorted: Vec<Candidate>,
    /// In the order in which the walk comes to them: those that merge last are first.
    sorted: Vec<Candidate>,
}

impl Candidates {
    fn find(
        &mut self,
        span: &TokenSpan,
        table: &Table,
        bytes: &[u8],
        tokens: &[SpanToken],
        growth: i32,
    ) {
        let room = span.bits() as usize + 1;
        if self.unsorted.len() < room {
            self.unsorted.resize(room, Candidate::default());
        }
        let mut count = 0;
        each_flip(span, table, bytes, tokens, |flip, path| {
            let merge_token = path.merge_token;
            let is_in_reach = merge_token - flip.token <= REACH_TOKENS;
            let merges_in_this_piece = merge_token > span.overlap_tokens;
            // Writing always and counting only sometimes spares a branch that would be wrong half
            // of the time.
            self.unsorted[count] = Candidate { flip, merge_token };
            count += usize::from((path.growth == growth) & is_in_reach & merges_in_this_piece);
        });
        self.sort(count, tokens.len());
    }

    /// A counting sort of the first `count`, which keeps the search linear.
    fn sort(&mut self, count: usize, token_count: usize) {
        let unsorted = &self.unsorted[..count];
        let mut slots = vec![0u32; token_count];
        for candidate in unsorted {
            slots[candidate.merge_token as usize] += 1;
        }
        let mut next_slot = 0;
        for slot in slots.iter_mut().rev() {
            let merging_here = *slot;
            *slot = next_slot;
            next_slot += merging_here;
        }
        self.sorted.resize(count, Candidate::default());
        for candidate in unsorted {
            let slot = &mut slots[candidate.merge_token as usize];
            self.sorted[*slot as usize] = *candidate;
            *slot += 1;
        }
    }
}

/// The walk from the last token to the first. It holds one slab of the output at a time, and its
/// `usize` positions count from the start of that.
struct Walk<'a> {
    stream: &'a DamagedStream<'a>,
    /// The stream's bytes.
    bytes: &'a [u8],
    output_end: u64,
    /// `D`.
    growth: isize,
    /// `E(t)`, for the token that the walk has last stepped over.
    error: u32,
    slab_offset: u64,
    /// `y`.
    output: Vec<u8>,
    /// `w`.
    weights: Vec<u32>,
    /// `p` of the byte before the slab.
    next_power: u32,
    /// `f`, of the last candidate that needed room for it.
    replacement: Vec<u8>,
}

impl<'a> Walk<'a> {
    fn new(stream: &'a DamagedStream, output_end: u64, growth: i32, error: u32) -> Self {
        Self {
            stream,
            bytes: &stream.bytes,
            output_end,
            growth: growth as isize,
            error,
            slab_offset: output_end,
            output: Vec::new(),
            weights: Vec::new(),
            next_power: times_x8(X_TO_THE_24),
            replacement: Vec::new(),
        }
    }

    /// Makes the slab hold all that the span's tokens and paths can touch.
    fn cover(&mut self, span: &TokenSpan, cursor: &mut Cursor) -> Result<(), Error> {
        let margin = (WINDOW_BYTES + self.growth.unsigned_abs()) as u64;
        debug_assert!(margin <= LEAD_OUTPUT_BYTES);
        let first_needed = span.start.offset - margin;
        if first_needed >= self.slab_offset {
            return Ok(());
        }
        let start = first_needed.saturating_sub(SLAB_BYTES);

        // No match that the walk has passed reaches the new bytes, so each weighs its own power.
        let mut weights = vec![0; (self.slab_offset - start) as usize];
        for weight in weights.iter_mut().rev() {
            *weight = self.next_power;
            self.next_power = times_x8(self.next_power);
        }
        weights.extend(&self.weights[..(span.end.offset - self.slab_offset) as usize]);
        self.weights = weights;

        let end = span.end.offset + self.growth.max(0) as u64;
        self.output = cursor.bytes(start..end.min(self.output_end))?;
        self.output.resize((end - start) as usize, 0);
        self.slab_offset = start;
        Ok(())
    }

    /// `s`, at these positions.
    #[inline(always)]
    fn shifted(&self, positions: Range<usize>) -> &[u8] {
        let start = positions.start.wrapping_add_signed(self.growth);
        let end = positions.end.wrapping_add_signed(self.growth);
        &self.output[start..end]
    }

    /// What the CRC changes by if `new` takes the place of `s` at these positions.
    #[inline(always)]
    fn effect_of(&self, positions: Range<usize>, new: &[u8]) -> u32 {
        effect(
            &self.weights[positions.clone()],
            self.shifted(positions),
            new,
        )
    }

    /// Steps back over a token whose output starts at `start`: equations (2) and (4).
    #[inline(always)]
    fn step_back(&mut self, step: Step, start: usize) {
        let length = step.bytes as usize;
        let distance = step.distance as usize;
        let own = start..start + length;
        let source = own.start - distance..own.end - distance;
        if distance >= length {
            let (before, after) = self.weights.split_at_mut(start);
            for (source_weight, copy_weight) in before[source.clone()].iter_mut().zip(after) {
                *source_weight ^= *copy_weight;
            }
        } else if distance > 0 {
            // The match copies its own bytes, so its later ones must hand their weights on first.
            for copy in own.clone().rev() {
                self.weights[copy - distance] ^= self.weights[copy];
            }
        }
        if self.growth != 0 {
            let literal = [step.symbol as u8];
            let given = if distance == 0 {
                &literal
            } else {
                self.shifted(source)
            };
            self.error ^= self.effect_of(own, given);
        }
    }

    /// Equation (3), for a flip in the token at `token_bit` that merges where the walk stands. It
    /// replaces the damaged output in `replaced`.
    #[inline(always)]
    fn fits(&mut self, table: &Table, token_bit: u64, flip: Flip, replaced: Range<usize>) -> bool {
        let own = replaced.start.wrapping_add_signed(-self.growth)..replaced.end;
        let mut bit = token_bit;
        let mut step = table.read(word_at(self.bytes, bit) ^ (1 << flip.bit_in_token));

        // Most often only the distance of one match has changed.
        let length = step.bytes as usize;
        let distance = step.distance as usize;
        if length == own.len() && distance >= length {
            let source = &self.output[replaced.start - distance..][..length];
            return self.effect_of(own, source) == self.error;
        }

        self.replacement.clear();
        while self.replacement.len() < own.len() && step.bytes > 0 {
            self.extend_replacement(step, replaced.start);
            bit += u64::from(step.bits);
            step = table.read(word_at(self.bytes, bit));
        }
        self.effect_of(own, &self.replacement) == self.error
    }

    /// Decodes one token into the replacement, which follows the output up to `start`.
    #[inline(always)]
    fn extend_replacement(&mut self, step: Step, start: usize) {
        let distance = step.distance as usize;
        if distance == 0 {
            self.replacement.push(step.symbol as u8);
            return;
        }
        let mut left = step.bytes as usize;
        if distance > self.replacement.len() {
            let bytes_before = distance - self.replacement.len();
            let count = bytes_before.min(left);
            let source = &self.output[start - bytes_before..][..count];
            self.replacement.extend_from_slice(source);
            left -= count;
        }
        for _ in 0..left {
            let byte = self.replacement[self.replacement.len() - distance];
            self.replacement.push(byte);
        }
    }

    /// Steps back over a span, and tests each candidate on coming to the token where it merges.
    fn pass_piece(
        &mut self,
        span: &TokenSpan,
        table: &Table,
        tokens: &[SpanToken],
        candidates: &[Candidate],
        tally: &mut Tally,
    ) {
        let piece_start = (span.start.offset - self.slab_offset) as usize;
        let position = |token: &SpanToken| piece_start + token.offset as usize;
        let mut waiting = candidates.iter().peekable();
        for number in (span.overlap_tokens as usize + 1..tokens.len()).rev() {
            while let Some(candidate) = waiting.next_if(|next| next.merge_token as usize == number)
            {
                let flip = candidate.flip;
                let flipped_token = &tokens[flip.token as usize];
                let token_bit = span.start_of(flipped_token).bit;
                let replaced = position(flipped_token)..position(&tokens[number]);
                if self.fits(table, token_bit, flip, replaced)
                    && tally.hits.len() < MAX_HITS
                    && let Some(hit) = self
                        .stream
                        .confirm(token_bit + u64::from(flip.bit_in_token))
                {
                    tally.hits.push(hit);
                }
            }
            let previous = &tokens[number - 1];
            self.step_back(previous.step, position(previous));
        }
        debug_assert!(
            waiting.next().is_none(),
            "each candidate merges in this span"
        );
        tally.candidates += candidates.len() as u64;
    }
}

/// Every thread walks the whole stream, since each weight depends on all that follows. The flips
/// of a span, which are most of the work, are left to the thread that reaches it first.
pub fn search(stream: &DamagedStream, spans: &[TokenSpan], target: Target) -> Result<Tally, Error> {
    let job = stream.job;
    let output_end = spans.last().map_or(0, |span| span.end.offset);
    let error = target.error_at_end(stream, output_end)?;
    let claims: Vec<_> = spans.iter().map(|_| AtomicBool::new(false)).collect();
    job.begin(Phase::Repairing, output_end);
    stream.on_all_threads(|| {
        let mut walk = Walk::new(stream, output_end, target.growth, error);
        let mut cursor = Cursor::new(&stream.document, job);
        let mut tokens = Vec::new();
        let mut candidates = Candidates::default();
        let mut tally = Tally::default();
        for (span, claim) in spans.iter().zip(&claims).rev() {
            if span.bits() == 0 {
                continue;
            }
            job.check()?;
            let table = Table::of(&span.block, &stream.bytes).ok_or(Error::Changed)?;
            walk.cover(span, &mut cursor)?;
            span.read_tokens(&table, &stream.bytes, &mut tokens);
            let was_claimed = claim.swap(true, Relaxed);
            if was_claimed {
                candidates.sorted.clear();
            } else {
                candidates.find(span, &table, &stream.bytes, &tokens, target.growth);
                let done = output_end - span.start.offset;
                job.report(Phase::Repairing, done);
                job.report_output(done);
            }
            walk.pass_piece(span, &table, &tokens, &candidates.sorted, &mut tally);
        }
        Ok(tally)
    })
}
