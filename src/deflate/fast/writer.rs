//! Writing tokens to the output.
//!
//! Copies are made in whole chunks, and so write past the end of their token. The next token writes
//! over that, and the output has slack for the last.

use std::hint::{cold_path, select_unpredictable};
use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::packed::Packed;
use crate::deflate::output::{FULL_BYTES, Output, SLACK_BYTES};
use crate::deflate::symbols::{MAX_MATCH_BYTES, MIN_MATCH_BYTES};

const CHUNK_BYTES: usize = 32;
/// A chunk that starts at a token's literals reaches into so many later tokens.
const PADDING_TOKENS: usize = CHUNK_BYTES / size_of::<Packed>();
/// Tokens that are tested together for a match.
const GROUP_TOKENS: usize = 8;
const GROUP_BYTES: usize = GROUP_TOKENS * Packed::MAX_LITERALS;

// A token that starts before the full mark ends, with its last chunk, inside the buffer.
const _: () = assert!(MAX_MATCH_BYTES + 2 * CHUNK_BYTES <= SLACK_BYTES);

/// Places in the output's buffer. `floor` is not after `next`, and `limit` is not after the full
/// mark.
pub struct Writer<'a> {
    buffer: *mut u8,
    floor: *mut u8,
    next: *mut u8,
    limit: *mut u8,
    output: PhantomData<&'a mut Output>,
}

impl<'a> Writer<'a> {
    #[inline(always)]
    pub fn new(output: &'a mut Output, limit: usize) -> Self {
        assert!(output.floor <= output.end);
        let buffer = output.buffer.as_mut_ptr();
        Self {
            buffer,
            floor: buffer.wrapping_add(output.floor),
            next: buffer.wrapping_add(output.end),
            limit: buffer.wrapping_add(limit.min(FULL_BYTES)),
            output: PhantomData,
        }
    }

    /// Where the output ends in its buffer.
    #[inline(always)]
    pub fn end(self) -> usize {
        self.next.addr() - self.buffer.addr()
    }

    #[inline(always)]
    pub fn room(&self) -> usize {
        self.limit.addr().saturating_sub(self.next.addr())
    }

    /// The greatest distance that a match may have.
    #[inline(always)]
    fn reach(&self) -> usize {
        self.next.addr() - self.floor.addr()
    }

    /// Writes tokens until one is refused, and returns their number.
    #[inline(always)]
    pub fn replay(&mut self, tokens: &[Packed]) -> usize {
        let mut count = 0;
        // A distance is tested by its address, which must not wrap below zero.
        if self.buffer.addr() > Packed::MAX_DISTANCE {
            count = tokens.len() - self.write_without_branch(tokens).len();
        }
        count + self.write_each(&tokens[count..])
    }

    /// The same, and quicker where nearly all tokens are literals.
    #[inline(always)]
    pub fn replay_literals(&mut self, tokens: &[Packed]) -> usize {
        let mut count = 0;
        for group in tokens.as_chunks::<GROUP_TOKENS>().0 {
            let mut has_match = false;
            for token in group {
                has_match |= token.is_match();
            }
            if has_match || self.room() < GROUP_BYTES {
                let written = self.write_each(group);
                if written < GROUP_TOKENS {
                    return count + written;
                }
            } else {
                for &token in group {
                    // SAFETY: there is room for the whole group.
                    unsafe { self.write_literals(token) };
                }
            }
            count += GROUP_TOKENS;
        }
        count + self.write_each(&tokens[count..])
    }

    #[inline(always)]
    fn write_each(&mut self, tokens: &[Packed]) -> usize {
        let mut count = 0;
        while count < tokens.len() && self.write(tokens[count]) {
            count += 1;
        }
        count
    }

    /// Refuses a token at the limit, a pair that would cross it, and a match that reaches too far
    /// back.
    #[inline(always)]
    pub fn write(&mut self, token: Packed) -> bool {
        if token.is_match() {
            if self.next >= self.limit || token.distance() > self.reach() {
                return false;
            }
            // SAFETY: both ends have just been tested.
            unsafe {
                copy_chunk(self.next.sub(token.distance()), self.next);
                self.finish(token);
            }
        } else {
            if self.room() < token.least_length().max(1) {
                return false;
            }
            // SAFETY: there is room.
            unsafe { self.write_literals(token) };
        }
        true
    }

    /// # Safety
    /// `next` must be before the limit.
    #[inline(always)]
    pub unsafe fn write_literals(&mut self, token: Packed) {
        // SAFETY: the slack follows the limit.
        unsafe { self.next.cast::<[u8; 2]>().write(token.literals()) };
        self.next = self.next.wrapping_add(token.least_length());
    }

    /// Goes to near the end of the list or of the room. Returns the tokens that are left.
    #[inline(always)]
    fn write_without_branch<'t>(&mut self, mut tokens: &'t [Packed]) -> &'t [Packed] {
        loop {
            let padded_tokens = tokens.len().saturating_sub(PADDING_TOKENS);
            let count = padded_tokens.min(self.room() / CHUNK_BYTES);
            // SAFETY: `count` is within both bounds, and `MAY_BE_TOO_FAR` is false only with a reach
            // that no distance exceeds.
            let written = unsafe {
                if self.reach() >= Packed::MAX_DISTANCE {
                    self.write_short::<false>(tokens, count)
                } else {
                    self.write_short::<true>(tokens, count)
                }
            };
            if written == 0 {
                return tokens;
            }
            tokens = &tokens[written..];
        }
    }

    /// Copies one chunk for each of `count` tokens, from the output or from the token's own
    /// literals, with no branch for which it is. It stops early after a token that needs more than
    /// that, or before one that reaches too far back. Returns how many it has written.
    ///
    /// # Safety
    /// There must be room for `count` chunks, and the padding must follow the first `count` tokens.
    /// Unless `MAY_BE_TOO_FAR`, every distance must be within reach.
    #[inline(always)]
    unsafe fn write_short<const MAY_BE_TOO_FAR: bool>(
        &mut self,
        tokens: &[Packed],
        count: usize,
    ) -> usize {
        let list = tokens.as_ptr();
        let mut place = list;
        let end = list.wrapping_add(count);
        let written = |place: *const Packed| (place.addr() - list.addr()) / size_of::<Packed>();
        while place != end {
            // SAFETY: it is one of the first `count` tokens.
            let fields = unsafe { &*place }.fields();
            let length = usize::from(fields.least_length);
            let distance = usize::from(fields.distance);
            let is_match = length >= MIN_MATCH_BYTES;
            let source = self.next.wrapping_sub(distance).cast_const();
            let from = select_unpredictable(is_match, source, Packed::literals_at(place));
            // Literals pass this test too, since to spare them would take a branch.
            let lowest = select_unpredictable(is_match, self.floor.cast_const(), list.cast());
            if MAY_BE_TOO_FAR && from < lowest {
                break;
            }
            // SAFETY: a match's source is within reach, and literals have the padding after them.
            // Earlier tokens took at most a chunk each, so `next` is before the limit.
            unsafe { copy_chunk(from, self.next) };
            if length > CHUNK_BYTES || length > distance {
                cold_path();
                // SAFETY: as above. Being volatile keeps this load out of the usual path.
                unsafe { self.finish(place.read_volatile()) };
                return written(place) + 1;
            }
            self.next = self.next.wrapping_add(length);
            place = place.wrapping_add(1);
        }
        written(place)
    }

    /// Writes the rest of a token whose first chunk has been copied, and moves past it.
    ///
    /// # Safety
    /// `next` must be before the limit, and a match's distance within reach.
    #[inline(always)]
    unsafe fn finish(&mut self, token: Packed) {
        let start = self.next;
        let end = start.wrapping_add(token.length());
        self.next = end;
        if !token.is_match() {
            return;
        }
        let source = start.wrapping_sub(token.distance());
        // What is right so far: of an overlapping match, the first chunk gave one period.
        let mut written = token.distance().min(CHUNK_BYTES);
        // SAFETY: each chunk is written at a place before `end`, and read from between `source` and
        // that place.
        unsafe {
            if token.distance() == 1 {
                let run = [source.read(); CHUNK_BYTES];
                while written < token.length() {
                    start.add(written).cast::<[u8; CHUNK_BYTES]>().write(run);
                    written += CHUNK_BYTES;
                }
                return;
            }
            // Any whole number of periods serves as the distance, so it can double until a chunk
            // fits.
            let mut distance = token.distance();
            while distance < CHUNK_BYTES && written < token.length() {
                distance *= 2;
                copy_chunk(source, start.add(written));
                written += distance.min(CHUNK_BYTES);
            }
            while written < token.length() {
                copy_chunk(start.add(written).sub(distance), start.add(written));
                written += CHUNK_BYTES;
            }
        }
    }
}

/// The whole chunk is read before any of it is written, so the two may overlap.
///
/// # Safety
/// A chunk must be readable at `from`, and writable at `to`.
#[inline(always)]
unsafe fn copy_chunk(from: *const u8, to: *mut u8) {
    // As an array of bytes, it would be copied in pieces.
    type Chunk = MaybeUninit<[u8; CHUNK_BYTES]>;
    // SAFETY: the caller has promised both places, and a chunk needs no alignment.
    unsafe { to.cast::<Chunk>().write(from.cast::<Chunk>().read()) }
}
