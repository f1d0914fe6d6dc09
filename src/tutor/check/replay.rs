//! Carrying tokens out with a mistake, and holding each byte to the learner's file.
//!
//! As long as such a decoder has given the learner's bytes, its window is the learner's file. So it
//! needs no output of its own, only a position.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use super::mistake::{Mistake, OnePiece};
use super::own_file::OwnFile;
use crate::deflate::{Alphabet, Token, WINDOW_BYTES};
use crate::document::PlacedToken;

/// How the output of a decoder with a mistake compares with the learner's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Differs,
    Exact,
    /// The file ends at a match whose source that decoder does not have.
    UpToCrash,
    /// The file ends where that decoder would go on.
    UpToCut,
}

/// What a decoder that does not crash finds at a source that it does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MissingSource {
    Zeros,
    /// An index below 0 counts from the end, as in Python.
    FromTheEnd,
}

impl MissingSource {
    pub const ALL: [Self; 2] = [Self::Zeros, Self::FromTheEnd];
}

/// The first token that gave other bytes than it should.
#[derive(Clone, Copy, Debug)]
pub struct WrongToken {
    pub placed: PlacedToken,
    pub written_bytes: u64,
}

pub struct Replay {
    mistake: Mistake,
    missing: MissingSource,
    /// Where the learner's file first differs from the right output.
    first_difference: u64,
    /// In the learner's file, as `block_start` is.
    pub position: u64,
    block_start: u64,
    pub wrong: Option<WrongToken>,
    /// Whether `missing` has had a say.
    pub has_missed_source: bool,
}

impl Replay {
    /// Ready for a token before which the learner's file is right.
    pub fn new(
        mistake: Mistake,
        missing: MissingSource,
        first_difference: u64,
        position: u64,
        block_start: u64,
    ) -> Self {
        Self {
            mistake,
            missing,
            first_difference,
            position,
            block_start,
            wrong: None,
            has_missed_source: false,
        }
    }

    pub fn carry_out(&mut self, placed: &PlacedToken, own: &mut OwnFile) -> ControlFlow<Fit> {
        let start = self.position;
        if placed.number == 0 {
            self.block_start = start;
        }
        let flow = self.write_token(placed.token, own);
        let written_bytes = self.position - start;
        let has_wrong_size = match flow {
            Continue(()) => written_bytes != u64::from(placed.token.output_bytes()),
            Break(fit) => fit == Fit::UpToCrash,
        };
        if self.wrong.is_none() && (has_wrong_size || self.position > self.first_difference) {
            self.wrong = Some(WrongToken {
                placed: *placed,
                written_bytes,
            });
        }
        flow
    }

    fn write_token(&mut self, token: Token, own: &mut OwnFile) -> ControlFlow<Fit> {
        match token {
            Token::Literal(coded) => self.write(coded.symbol as u8, own),
            Token::Stored(byte) => self.write(byte, own),
            Token::End(_) => match self.mistake {
                Mistake::WritesEndOfBlock(bytes) => {
                    bytes.iter().try_for_each(|&byte| self.write(byte, own))
                }
                _ => Continue(()),
            },
            Token::Match { length, distance } => {
                let length = self.mistake.value(Alphabet::LiteralLength, length);
                let distance = self.mistake.value(Alphabet::Distance, distance);
                self.copy(length, distance, own)
            }
        }
    }

    fn write(&mut self, byte: u8, own: &mut OwnFile) -> ControlFlow<Fit> {
        match own.byte(self.position) {
            None => Break(Fit::UpToCut),
            Some(found) if found != byte => Break(Fit::Differs),
            Some(_) => {
                self.position += 1;
                Continue(())
            }
        }
    }

    /// The part of the learner's file that the decoder still has.
    fn kept(&self) -> Range<u64> {
        let start = match self.mistake {
            Mistake::ForgetsBlocks => self.block_start,
            Mistake::ShortWindow(bytes) => self.position.saturating_sub(bytes.into()),
            _ => 0,
        };
        start..self.position
    }

    fn kept_bytes(&self) -> i64 {
        let kept = self.kept();
        (kept.end - kept.start) as i64
    }

    fn copy(&mut self, length: i64, distance: i64, own: &mut OwnFile) -> ControlFlow<Fit> {
        let has_source = (1..=self.kept_bytes()).contains(&distance);
        if !has_source && length > 0 && self.position == own.bytes {
            return Break(Fit::UpToCrash);
        }
        if let Mistake::Overlap(way) = self.mistake
            && let Some(source) = slice(way, self.kept_bytes(), length, distance)
        {
            for offset in source {
                self.write(own.byte(offset).unwrap_or(0), own)?;
            }
            return Continue(());
        }
        let mut checked = 0;
        if has_source && length > 0 && !matches!(self.mistake, Mistake::Overlap(_)) {
            // The usual case is checked in one go. The loop then deals with the byte that ended it.
            checked = own.repeating(self.position, distance as u64, length as u64);
            self.position += checked;
        }
        for copied in checked as i64..length {
            let byte = match self.mistake {
                Mistake::Overlap(way) if copied >= distance => self.stale_byte(way, distance, own),
                _ => self.byte_behind(distance, own)?,
            };
            self.write(byte, own)?;
        }
        Continue(())
    }

    /// What stood `distance` behind the position before this match began to write there.
    fn stale_byte(&self, way: OnePiece, distance: i64, own: &mut OwnFile) -> u8 {
        let one_turn_ago = self
            .position
            .checked_sub(distance as u64 + WINDOW_BYTES as u64);
        match (way, one_turn_ago) {
            (OnePiece::MoveInRing, Some(offset)) => own.byte(offset).unwrap_or(0),
            _ => 0,
        }
    }

    fn byte_behind(&mut self, distance: i64, own: &mut OwnFile) -> ControlFlow<Fit, u8> {
        let kept_bytes = self.kept_bytes();
        let mut index = kept_bytes - distance;
        if !(0..kept_bytes).contains(&index) {
            self.has_missed_source = true;
            index = match self.missing {
                MissingSource::Zeros => return Continue(0),
                // `out[-0]` is the first byte.
                MissingSource::FromTheEnd if distance <= 0 => -distance,
                MissingSource::FromTheEnd => index + kept_bytes,
            };
        }
        if !(0..kept_bytes).contains(&index) {
            let is_at_end = self.position == own.bytes;
            return Break(if is_at_end {
                Fit::UpToCrash
            } else {
                Fit::Differs
            });
        }
        Continue(own.byte(self.kept().start + index as u64).unwrap_or(0))
    }
}

/// What a slice takes from `size` bytes of output. `None` if `way` is no slice.
fn slice(way: OnePiece, size: i64, length: i64, distance: i64) -> Option<Range<u64>> {
    let bound = |index: i64| {
        let from_start = if index < 0 { index + size } else { index };
        from_start.clamp(0, size) as u64
    };
    let tail = bound(-distance);
    match way {
        OnePiece::SliceOfTail => Some(tail..bound(tail as i64 + length)),
        OnePiece::SliceFromStart => Some(bound(size - distance)..bound(size - distance + length)),
        OnePiece::SliceFromEnd => Some(tail..bound(length - distance)),
        OnePiece::MoveInZeros | OnePiece::MoveInRing => None,
    }
}
