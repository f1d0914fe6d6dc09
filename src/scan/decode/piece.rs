//! Output as a decode hands it over.

use std::ops::Range;

use super::parameters::UNKNOWN_FLAGS;
use crate::deflate::WINDOW_BYTES;
use crate::scan::index::{Certainty, Checkpoint, UNKNOWN_BYTE};

/// Freshly decoded output.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub offset: u64,
    pub bytes: &'a [u8],
    /// The flag of each byte's [`Certainty`]; `None` when all are known.
    pub unknown: Option<&'a [u8]>,
}

impl Piece<'static> {
    /// The output of a lost run.
    pub fn lost(range: Range<u64>) -> impl Iterator<Item = Self> {
        range.clone().step_by(WINDOW_BYTES).map(move |offset| {
            let count = (range.end - offset).min(WINDOW_BYTES as u64) as usize;
            Self {
                offset,
                bytes: &[UNKNOWN_BYTE; WINDOW_BYTES][..count],
                unknown: Some(&UNKNOWN_FLAGS[..count]),
            }
        })
    }
}

impl<'a> Piece<'a> {
    /// Of the byte at `position` in the piece.
    pub fn certainty(&self, position: usize) -> Certainty {
        match self.unknown {
            Some(flags) => Certainty::of_flag(flags[position]),
            None => Certainty::Known,
        }
    }

    pub fn certainties(&self) -> impl Iterator<Item = Certainty> {
        (0..self.bytes.len()).map(|position| self.certainty(position))
    }

    /// As [`Self::lost`], but what lies in the window of `next`, the start of the run after it, is
    /// taken from there.
    pub fn lost_before(
        range: Range<u64>,
        next: Option<&'a Checkpoint>,
    ) -> impl Iterator<Item = Self> {
        let mut unknown = range.clone();
        let mut from_window = None;
        if let Some(next) = next {
            let end = next.block.output_offset;
            let start = end.saturating_sub(WINDOW_BYTES as u64).max(range.start);
            if start < range.end {
                let place = |offset: u64| WINDOW_BYTES - (end - offset) as usize;
                let places = place(start)..place(range.end);
                unknown.end = start;
                from_window = Some(Self {
                    offset: start,
                    bytes: &next.window[places.clone()],
                    unknown: next.unknown_window.as_ref().map(|flags| &flags[places]),
                });
            }
        }
        // The closure shortens the pieces' lifetime.
        let unknown = Piece::lost(unknown).map(|piece| Self { ..piece });
        unknown.chain(from_window)
    }
}
