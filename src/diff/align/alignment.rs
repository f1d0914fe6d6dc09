//! A list of edits, and the one scale that it gives to both sides.
//!
//! A side is 0 for the first content and 1 for the second. A *position* counts along both at once:
//! kept bytes share theirs, and an edit takes as many as its longer side has bytes.

use std::ops::Range;

/// Some bytes of the first content, and those that the second has in their place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// Output offsets. At most one is empty.
    pub ranges: [Range<u64>; 2],
    /// The line that it starts in on each side, counted from 1.
    pub lines: [u64; 2],
    pub position: u64,
}

impl Edit {
    pub fn bytes(&self) -> [u64; 2] {
        self.ranges.each_ref().map(|range| range.end - range.start)
    }

    pub fn positions(&self) -> Range<u64> {
        let [removed, inserted] = self.bytes();
        self.position..self.position + removed.max(inserted)
    }
}

/// Why the edits may be longer than they need be, from an offset of the first content on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case", tag = "reason", content = "offset")]
pub enum Shortfall {
    OutOfReach(u64),
    TooManyEdits(u64),
}

#[derive(Clone, Debug, Default)]
pub struct Alignment {
    /// The output that was compared.
    pub spans: [Range<u64>; 2],
    /// In order, with kept bytes between any two.
    pub edits: Vec<Edit>,
    /// How many bytes the spans start with alike. An edit of whole lines may start before that.
    pub prefix_bytes: u64,
    pub shortfall: Option<Shortfall>,
}

impl Alignment {
    /// For two contents that are known to be the same.
    pub fn of_equals(bytes: u64) -> Self {
        Self {
            spans: [0..bytes, 0..bytes],
            prefix_bytes: bytes,
            ..Self::default()
        }
    }

    pub fn end_position(&self) -> u64 {
        match self.edits.last() {
            Some(last) => last.positions().end + (self.spans[0].end - last.ranges[0].end),
            None => self.spans[0].end - self.spans[0].start,
        }
    }

    /// The number of the last edit that starts at or before `position`.
    pub fn edit_before(&self, position: u64) -> Option<usize> {
        let started = self.edits.partition_point(|edit| edit.position <= position);
        started.checked_sub(1)
    }

    /// The offset of the side's first byte at or after `position`, or the end of its span.
    pub fn offset(&self, side: usize, position: u64) -> u64 {
        let span = &self.spans[side];
        let Some(number) = self.edit_before(position) else {
            return (span.start + position).min(span.end);
        };
        let edit = &self.edits[number];
        let range = &edit.ranges[side];
        match position.checked_sub(edit.positions().end) {
            Some(kept_bytes) => (range.end + kept_bytes).min(span.end),
            None => (range.start + (position - edit.position)).min(range.end),
        }
    }

    /// Of the side's byte at `offset`. What lies before the span is at 0.
    pub fn position(&self, side: usize, offset: u64) -> u64 {
        let Some(edit) = self.edit_before_offset(side, offset) else {
            return offset.saturating_sub(self.spans[side].start);
        };
        let range = &edit.ranges[side];
        match offset.checked_sub(range.end) {
            Some(kept_bytes) => edit.positions().end + kept_bytes,
            None => edit.position + (offset - range.start),
        }
    }

    /// Whether the side's byte at `offset` is removed or inserted.
    pub fn is_edited(&self, side: usize, offset: u64) -> bool {
        self.edit_before_offset(side, offset)
            .is_some_and(|edit| edit.ranges[side].contains(&offset))
    }

    fn edit_before_offset(&self, side: usize, offset: u64) -> Option<&Edit> {
        let started = self
            .edits
            .partition_point(|edit| edit.ranges[side].start <= offset);
        self.edits[..started].last()
    }

    /// All that is removed, and all that is inserted.
    pub fn edited_bytes(&self) -> [u64; 2] {
        [0, 1].map(|side| self.edits.iter().map(|edit| edit.bytes()[side]).sum())
    }
}
