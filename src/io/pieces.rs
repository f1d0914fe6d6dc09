//! A stream that lies in pieces, with a map back to the bytes that hold it.

use std::ops::Range;

/// At 16 bytes each, 64 MiB. With libpng's chunks of 8 KiB, that is a stream of 32 GiB.
pub const MAX_PIECES: usize = 4_000_000;

#[derive(Clone, Copy, Debug)]
struct PieceStart {
    inner_offset: u64,
    outer_offset: u64,
}

#[derive(Debug, Default)]
pub struct Pieces {
    list: Vec<PieceStart>,
    bytes: u64,
}

impl Pieces {
    /// Adds a stretch of the outer bytes. It must lie after the others.
    pub fn push(&mut self, outer: Range<u64>) {
        if !outer.is_empty() {
            self.list.push(PieceStart {
                inner_offset: self.bytes,
                outer_offset: outer.start,
            });
            self.bytes += outer.end - outer.start;
        }
    }

    /// The length by the pieces' own account, which the outer bytes may fall short of.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    fn size(&self, position: usize) -> u64 {
        let next = self.list.get(position + 1);
        next.map_or(self.bytes, |next| next.inner_offset) - self.list[position].inner_offset
    }

    /// From the start of the first piece to the end of the last.
    pub fn outer_range(&self) -> Range<u64> {
        self.locate(0).start..self.locate(self.bytes).end
    }

    /// The outer bytes that hold the stream from `offset` to the end of its piece.
    pub fn locate(&self, offset: u64) -> Range<u64> {
        let after = self
            .list
            .partition_point(|piece| piece.inner_offset <= offset);
        let Some(position) = after.checked_sub(1) else {
            return 0..0;
        };
        let piece = self.list[position];
        let start = piece.outer_offset + (offset - piece.inner_offset);
        start..piece.outer_offset + self.size(position)
    }

    /// The place in the stream of an outer offset, or the nearest one before it.
    pub(super) fn inner_offset(&self, outer: u64) -> u64 {
        let after = self
            .list
            .partition_point(|piece| piece.outer_offset <= outer);
        let Some(position) = after.checked_sub(1) else {
            return 0;
        };
        let piece = self.list[position];
        piece.inner_offset + (outer - piece.outer_offset).min(self.size(position))
    }
}
