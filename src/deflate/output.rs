//! One flat buffer that holds the window and the output decoded after it.

use super::symbols::{MAX_WIDE_MATCH_BYTES, Variant, WINDOW_BYTES};

/// Output between two slides: it stays in the second-level cache until it is checksummed.
const FRESH_BYTES: usize = 256 * 1024;
/// The buffer counts as full from here on.
pub(super) const FULL_BYTES: usize = WINDOW_BYTES + FRESH_BYTES;
/// Room for the token that crosses the full mark, and for copies that overshoot.
pub(super) const SLACK_BYTES: usize = MAX_WIDE_MATCH_BYTES + 1024;
pub(super) const BUFFER_BYTES: usize = FULL_BYTES + SLACK_BYTES;

pub struct Output {
    pub(super) buffer: Box<[u8; BUFFER_BYTES]>,
    /// The first byte that a match may copy.
    pub(super) floor: usize,
    pub(super) end: usize,
    taken: usize,
    window_bytes: usize,
    /// The output offset of `buffer[0]`. It wraps below zero when a window stands before offset 0.
    origin: u64,
}

impl Default for Output {
    fn default() -> Self {
        let buffer = vec![0; BUFFER_BYTES]
            .try_into()
            .expect("the vector has the array's length");
        Self {
            buffer,
            floor: 0,
            end: 0,
            taken: 0,
            window_bytes: WINDOW_BYTES,
            origin: 0,
        }
    }
}

impl Output {
    /// Starts afresh at output offset `offset`, with `window` as all that came before.
    pub fn restart(&mut self, variant: Variant, offset: u64, window: &[u8]) {
        debug_assert!(window.len() <= variant.window_bytes());
        self.window_bytes = variant.window_bytes();
        self.buffer[..window.len()].copy_from_slice(window);
        self.floor = 0;
        self.end = window.len();
        self.taken = window.len();
        self.origin = offset.wrapping_sub(window.len() as u64);
    }

    /// The output offset of the next byte to be decoded.
    pub fn offset(&self) -> u64 {
        self.origin.wrapping_add(self.end as u64)
    }

    /// The bytes that a match may copy: the last 32 KiB, whichever blocks they came from (3.2.3).
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.floor.max(self.end.saturating_sub(self.window_bytes))..self.end]
    }

    /// A full buffer must be emptied with [`Self::take`] before decoding goes on.
    pub fn is_full(&self) -> bool {
        self.end >= FULL_BYTES
    }

    /// The bytes decoded and not yet taken.
    pub fn fresh(&self) -> &[u8] {
        &self.buffer[self.taken..self.end]
    }

    /// Hands over the fresh bytes.
    pub fn take(&mut self) -> &[u8] {
        self.take_up_to(usize::MAX)
    }

    pub fn take_up_to(&mut self, most: usize) -> &[u8] {
        let start = self.taken;
        let count = most.min(self.end - self.taken);
        self.taken += count;
        &self.buffer[start..self.taken]
    }

    /// Slides the window to the front, if the buffer is full and all of it has been taken.
    #[inline]
    pub fn make_room(&mut self) {
        if self.is_full() && self.taken == self.end {
            let dropped = self.end - self.window_bytes;
            self.buffer.copy_within(dropped..self.end, 0);
            self.floor = self.floor.saturating_sub(dropped);
            self.end = self.window_bytes;
            self.taken = self.window_bytes;
            self.origin = self.origin.wrapping_add(dropped as u64);
        }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer[self.end..][..bytes.len()].copy_from_slice(bytes);
        self.end += bytes.len();
    }

    /// Carries out a match.
    ///
    /// One that is longer than its distance copies what it has just written, and so repeats itself:
    /// after `ab`, length 5 at distance 2 gives `ababa`. That is all the run-length coding that the
    /// format has.
    pub fn repeat(&mut self, distance: usize, length: usize) {
        debug_assert!((1..=self.window().len()).contains(&distance));
        let source = self.end - distance;
        let end = self.end + length;
        while self.end < end {
            let count = (self.end - source).min(end - self.end);
            self.buffer.copy_within(source..source + count, self.end);
            self.end += count;
        }
    }
}
