//! Counting lines in output that arrives in pieces, which may split a UTF-16 code unit.

use super::LineEnd;
use crate::io::Error;
use crate::position::StreamBit;
use crate::scan::decode::{Follower, Interest, Piece};

/// Counts line feeds as UTF-16 code units if the text starts with that byte order mark, and as
/// bytes otherwise.
#[derive(Default)]
pub struct LineCounter {
    /// `None` until two bytes have been consumed. Neither byte of a mark is a line feed.
    line_end: Option<LineEnd>,
    offset: u64,
    last_byte: u8,
    line_feed_count: u64,
    has_unterminated_line: bool,
}

impl LineCounter {
    pub fn get_line_end(&self) -> LineEnd {
        self.line_end.unwrap_or(LineEnd::Byte)
    }

    /// The number of lines, including an unterminated last one. `None` unless the text is UTF-16.
    pub fn get_utf16_line_count(&self) -> Option<u64> {
        let line_count = self.line_feed_count + u64::from(self.has_unterminated_line);
        (self.get_line_end() != LineEnd::Byte).then_some(line_count)
    }

    /// Consumes `bytes` through at most `remaining` line feeds, and subtracts those from
    /// `remaining`. Returns the number of bytes consumed.
    pub fn consume_lines(&mut self, bytes: &[u8], remaining: &mut u64) -> usize {
        let mut rest = bytes;
        while *remaining > 0 && !rest.is_empty() {
            let previous_remaining = *remaining;
            let (byte_count, ends_line);
            if let Some(line_end) = self.line_end
                && self.offset.is_multiple_of(line_end.bytes() as u64)
                && rest.len() >= line_end.bytes()
            {
                byte_count = line_end.pass(&rest[..line_end.unit_start(rest.len())], remaining);
                ends_line = line_end.count_in(&rest[byte_count - line_end.bytes()..byte_count]) > 0;
            } else {
                (byte_count, ends_line) = (1, self.consume_byte(rest[0]));
                *remaining -= u64::from(ends_line);
            }
            self.line_feed_count += previous_remaining - *remaining;
            self.offset += byte_count as u64;
            self.has_unterminated_line = !ends_line && self.offset > 2;
            rest = &rest[byte_count..];
        }
        bytes.len() - rest.len()
    }

    /// For a byte of the mark or of a split code unit. Returns whether it completes a line feed.
    fn consume_byte(&mut self, byte: u8) -> bool {
        let pair = [std::mem::replace(&mut self.last_byte, byte), byte];
        if self.offset == 1 {
            self.line_end = Some(LineEnd::from_byte_order_mark(&pair));
        }
        match self.get_line_end() {
            LineEnd::Byte => byte == b'\n',
            LineEnd::Pair(line_feed) => self.offset % 2 == 1 && pair == line_feed,
        }
    }
}

/// The scan itself counts line feed bytes, so this reads on only in UTF-16.
impl Follower for LineCounter {
    fn interest(&self) -> Interest {
        match self.line_end {
            Some(LineEnd::Byte) => Interest::Nothing,
            _ => Interest::Output,
        }
    }

    fn take(&mut self, piece: Piece, _: StreamBit) -> Result<(), Error> {
        let mut remaining = u64::MAX;
        let (start, rest) = piece.bytes.split_at(piece.bytes.len().min(2));
        self.consume_lines(start, &mut remaining);
        if self.interest() == Interest::Output {
            self.consume_lines(rest, &mut remaining);
        }
        Ok(())
    }
}
