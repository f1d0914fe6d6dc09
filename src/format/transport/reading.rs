//! Reading whole bytes with a [`BitReader`], as all framing does.

use std::ops::Range;

use crate::deflate::{BitReader, ReadAt};
use crate::position::StreamBit;

impl<S: ReadAt> BitReader<S> {
    pub fn seek_byte(&mut self, offset: u64) {
        self.seek(StreamBit::of_byte(offset));
    }

    /// Moves over bytes that [`Self::bytes`] has shown.
    pub fn skip_bytes(&mut self, count: usize) {
        self.skip(count * 8);
    }

    /// The next `count` bytes, or fewer at the end of the stream.
    pub fn bytes_up_to(&mut self, count: usize) -> &[u8] {
        let bytes = self.bytes(count);
        &bytes[..bytes.len().min(count)]
    }

    pub fn starts_with(&mut self, start: &[u8]) -> bool {
        self.bytes(start.len()).starts_with(start)
    }

    /// Reads `count` bytes, or nothing if the stream is shorter.
    pub fn take_vec(&mut self, count: usize) -> Option<Vec<u8>> {
        let bytes = self.bytes(count).get(..count)?.to_vec();
        self.skip_bytes(count);
        Some(bytes)
    }

    /// Whether all bytes in `range` are zeros. The reader is left somewhere among them.
    pub fn are_zeros(&mut self, range: Range<u64>) -> bool {
        self.seek_byte(range.start);
        while self.offset() < range.end {
            let left = usize::try_from(range.end - self.offset()).unwrap_or(usize::MAX);
            let bytes = self.bytes(1);
            let count = bytes.len().min(left);
            if count == 0 || bytes[..count].iter().any(|&byte| byte != 0) {
                return false;
            }
            self.skip_bytes(count);
        }
        true
    }
}
