//! Making whole lines of output that comes in pieces of any size.

use crate::document::text::LineEnd;
use crate::io::Error;
use crate::units::{grouped, size};

/// A line is held whole while it is searched, so there has to be a limit. It counts the line's end.
pub const MAX_LINE_BYTES: usize = 64 << 20;

#[derive(Debug, thiserror::Error)]
#[error(
    "The search stopped at offset {}, where a line is longer than the limit of {}.",
    grouped(*.offset),
    size(MAX_LINE_BYTES as u64)
)]
pub struct LineTooLong {
    offset: u64,
}

/// Only the line that two pieces share is copied.
pub struct Joiner {
    end: LineEnd,
    /// The start of a line whose end has not come yet.
    held: Vec<u8>,
    /// Of that line.
    offset: u64,
}

impl Joiner {
    pub fn new(end: LineEnd, offset: u64) -> Self {
        Self {
            end,
            held: Vec::new(),
            offset,
        }
    }

    /// Shows `visit` the lines that end in `piece`, many at a time, with their offset.
    pub fn take(
        &mut self,
        mut piece: &[u8],
        mut visit: impl FnMut(&[u8], u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !self.held.is_empty() {
            let Some(first_end) = self.end.after_first(piece) else {
                return self.hold(piece);
            };
            self.hold(&piece[..first_end])?;
            self.finish(&mut visit)?;
            piece = &piece[first_end..];
        }
        let (lines, rest) = piece.split_at(self.end.after_last(piece).unwrap_or(0));
        visit(lines, self.offset)?;
        self.offset += lines.len() as u64;
        self.hold(rest)
    }

    /// Shows `visit` a last line that has no end.
    pub fn finish(
        &mut self,
        mut visit: impl FnMut(&[u8], u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        visit(&self.held, self.offset)?;
        self.offset += self.held.len() as u64;
        self.held.clear();
        Ok(())
    }

    fn hold(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.held.len() + bytes.len() > MAX_LINE_BYTES {
            let offset = self.offset;
            return Err(Error::refused(LineTooLong { offset }));
        }
        self.held.extend_from_slice(bytes);
        Ok(())
    }
}
