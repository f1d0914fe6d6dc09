//! Trying the mistakes in turn, until one gives all of the learner's file.
//!
//! There are some 15,000 of them, since a length can be off by any number. One pass over the tokens
//! finds where each could first show, and keeps the next few tokens from there. Nearly all are
//! refuted on those. Only the rest are carried through the file, within a budget.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use super::mistake::{EarlyStop, Mistake, Occasion};
use super::own_file::OwnFile;
use super::replay::{Fit, MissingSource, Replay, WrongToken};
use super::text_mode::TextMode;
use crate::deflate::{Token, WINDOW_BYTES};
use crate::document::{Cursor, Document, PlacedToken};
use crate::io::{Error, Job, Phase};

const OPENING_TOKENS: usize = 64;
/// A file that is cut off must go on for this long after its first wrong byte. Fewer bytes could
/// fit one of so many mistakes by chance.
const LEAST_EVIDENCE_BYTES: u64 = 16;
const LEAST_BUFFER_BYTES: u64 = 256;
/// Of the distances that would explain the first wrong match, those nearest to the right one.
const MAX_DISTANCE_SHIFTS: usize = 64;
/// In a long run of one byte most mistakes go unrefuted for long. The search gives up when it has
/// gone over the learner's file this many times, and this many bytes more.
const BUDGET_PASSES: u64 = 8;
const BUDGET_BYTES: u64 = 64 << 20;
/// What a seek counts as: about what it decodes, from the checkpoint before its goal.
const MAX_SEEK_BYTES: u64 = 1 << 20;

/// A mistake that gives all of the learner's file.
#[derive(Clone, Copy, Debug)]
pub struct Explanation {
    pub mistake: Mistake,
    pub fit: Fit,
    /// `None` for a mistake that is not about tokens.
    pub wrong: Option<WrongToken>,
}

/// The first token of an occasion, and those after it.
struct Opening {
    tokens: Vec<PlacedToken>,
    block_start: u64,
}

pub struct Search<'a, 'b> {
    pub document: &'a Document,
    pub own: &'a mut OwnFile<'b>,
    pub first_difference: u64,
    /// The right byte there, and the token that gives it. `None` past the end of the output.
    pub right_byte: Option<u8>,
    pub token: Option<PlacedToken>,
    pub job: &'a Job,
    pub spent_bytes: u64,
}

impl Search<'_, '_> {
    pub fn run(&mut self) -> Result<Option<Explanation>, Error> {
        let mut mistakes = Mistake::all(&self.distance_shifts());
        mistakes.retain(|&mistake| !mistake.keeps_sizes() || self.fits_first_difference(mistake));
        let openings = self.openings(&mistakes)?;
        let budget_bytes = BUDGET_BYTES + BUDGET_PASSES * self.own.bytes;
        for mistake in mistakes {
            self.job.check()?;
            let explanation = match (mistake, mistake.occasion()) {
                (Mistake::StopsEarly(stop), _) => self.try_stop(stop),
                (Mistake::TextMode(mode), _) => self.try_text_mode(mode)?,
                (_, occasion) => match occasion.and_then(|occasion| openings.get(&occasion)) {
                    Some(opening) => self.try_on_tokens(mistake, opening)?,
                    None => None,
                },
            };
            self.own.check()?;
            if let Some(explanation) = explanation.filter(|found| self.is_convincing(found)) {
                return Ok(Some(explanation));
            }
            if self.spent_bytes > budget_bytes {
                break;
            }
        }
        Ok(None)
    }

    /// A mistake that moves no byte must show in the very token that gives the first wrong one.
    fn fits_first_difference(&mut self, mistake: Mistake) -> bool {
        let Some(placed) = self.token else {
            return false;
        };
        let block_start = {
            let index = self.document.index();
            index
                .block_at_bit(placed.bit)
                .map_or(0, |at| index.blocks[at].output_offset)
        };
        MissingSource::ALL.into_iter().any(|missing| {
            let mut replay = Replay::new(
                mistake,
                missing,
                self.first_difference,
                placed.output_offset,
                block_start,
            );
            let flow = replay.carry_out(&placed, self.own);
            flow != ControlFlow::Break(Fit::Differs) && replay.wrong.is_some()
        })
    }

    fn is_convincing(&self, explanation: &Explanation) -> bool {
        let evidence_bytes = self.own.bytes - self.first_difference;
        match explanation.fit {
            Fit::Differs => false,
            // A crash at the last match looks just like a match that gave nothing.
            Fit::Exact => {
                let gave_nothing = explanation.wrong.is_some_and(|it| it.written_bytes == 0);
                evidence_bytes > 0 || !gave_nothing
            }
            Fit::UpToCrash => true,
            Fit::UpToCut => evidence_bytes >= LEAST_EVIDENCE_BYTES,
        }
    }

    fn try_stop(&self, stop: EarlyStop) -> Option<Explanation> {
        let end = self.own.bytes;
        if end != self.first_difference || end == 0 {
            return None;
        }
        let index = self.document.index();
        let next_block = &index.blocks[index.block_at_output(end)?];
        let is_block_start = next_block.output_offset == end;
        let is_at_match = self
            .token
            .is_some_and(|it| matches!(it.token, Token::Match { .. }));
        let fits = match stop {
            EarlyStop::AfterMember => index.run_of(next_block).output_offset == end,
            EarlyStop::AfterBlock => is_block_start && !is_at_match,
            EarlyStop::AfterBlockOrAtMatch => is_block_start && is_at_match,
            EarlyStop::BeforeLastBuffer => {
                let buffer_bytes = 1 << end.trailing_zeros();
                buffer_bytes >= LEAST_BUFFER_BYTES && index.output_bytes - end <= buffer_bytes
            }
        };
        fits.then_some(Explanation {
            mistake: Mistake::StopsEarly(stop),
            fit: Fit::Exact,
            wrong: None,
        })
    }

    fn try_text_mode(&mut self, mode: TextMode) -> Result<Option<Explanation>, Error> {
        let own_byte = self.own.byte(self.first_difference);
        if own_byte.is_none() || !TextMode::can_start_with(self.right_byte, own_byte) {
            return Ok(None);
        }
        Ok(Some(Explanation {
            mistake: Mistake::TextMode(mode),
            fit: mode.fit(self.document, self.own, self.job)?,
            wrong: None,
        }))
    }

    fn try_on_tokens(
        &mut self,
        mistake: Mistake,
        opening: &Opening,
    ) -> Result<Option<Explanation>, Error> {
        for missing in MissingSource::ALL {
            let start = opening.tokens[0].output_offset;
            let mut replay = Replay::new(
                mistake,
                missing,
                self.first_difference,
                start,
                opening.block_start,
            );
            let fit = self.replay(&mut replay, &opening.tokens)?;
            self.spent_bytes += replay.position - start;
            if fit != Fit::Differs && replay.wrong.is_some() {
                let wrong = replay.wrong;
                return Ok(Some(Explanation {
                    mistake,
                    fit,
                    wrong,
                }));
            }
            if !replay.has_missed_source {
                break;
            }
        }
        Ok(None)
    }

    /// Carries out `opening`, and then all the tokens after it.
    fn replay(&mut self, replay: &mut Replay, opening: &[PlacedToken]) -> Result<Fit, Error> {
        for placed in opening {
            if let ControlFlow::Break(fit) = replay.carry_out(placed, self.own) {
                return Ok(fit);
            }
        }
        if let Some(last) = opening.get(OPENING_TOKENS - 1) {
            self.spent_bytes += last.output_offset.min(MAX_SEEK_BYTES);
            let mut cursor = Cursor::new(self.document, self.job);
            cursor.seek_token(last.block_start_bit, last.number)?;
            cursor.next_token()?;
            while let Some((placed, _)) = cursor.next_token()? {
                self.report(&placed)?;
                if let ControlFlow::Break(fit) = replay.carry_out(&placed, self.own) {
                    return Ok(fit);
                }
            }
        }
        let is_at_end = replay.position == self.own.bytes;
        Ok(if is_at_end { Fit::Exact } else { Fit::Differs })
    }

    fn report(&self, placed: &PlacedToken) -> Result<(), Error> {
        self.job.report(Phase::Comparing, placed.output_offset);
        self.job.report_output(placed.output_offset);
        self.job.check()
    }

    /// Where each of the mistakes' occasions first arises, if that is up to the first difference.
    fn openings(&self, mistakes: &[Mistake]) -> Result<HashMap<Occasion, Opening>, Error> {
        let mut openings = HashMap::new();
        // A dictionary is no part of the learner's file, which stands in for the window.
        if self.document.hints().dictionary.is_some() {
            return Ok(openings);
        }
        let occasions: HashSet<_> = mistakes.iter().filter_map(|one| one.occasion()).collect();
        let mut waiting = Vec::from_iter(occasions);
        let mut growing: Vec<(Occasion, Opening)> = Vec::new();
        let mut block_start = 0;
        let mut cursor = Cursor::new(self.document, self.job);
        let first = self
            .document
            .index()
            .blocks
            .iter()
            .copied()
            .find(|it| it.tokens() > 0);
        let Some(first) = first else {
            return Ok(openings);
        };
        cursor.seek_token(first.start_bit, 0)?;
        while let Some((placed, _)) = cursor.next_token()? {
            self.report(&placed)?;
            if placed.number == 0 {
                block_start = placed.output_offset;
            }
            if placed.output_offset > self.first_difference {
                waiting.clear();
            }
            let block_bytes = placed.output_offset - block_start;
            let arises = |occasion: &mut Occasion| match placed.token {
                Token::Match { length, distance } => {
                    occasion.is_match(length, distance, block_bytes)
                }
                Token::End(_) => *occasion == Occasion::EndOfBlock,
                Token::Literal(_) | Token::Stored(_) => false,
            };
            for occasion in waiting.extract_if(.., arises) {
                let tokens = Vec::new();
                growing.push((
                    occasion,
                    Opening {
                        tokens,
                        block_start,
                    },
                ));
            }
            for (_, opening) in &mut growing {
                opening.tokens.push(placed);
            }
            openings.extend(growing.extract_if(.., |(_, it)| it.tokens.len() == OPENING_TOKENS));
            if waiting.is_empty() && growing.is_empty() {
                break;
            }
        }
        openings.extend(growing);
        Ok(openings)
    }

    /// If the first wrong byte is a match's: its distance symbol, with each number that could be
    /// added to its distance to give the learner's bytes.
    fn distance_shifts(&mut self) -> Vec<(u16, i32)> {
        let Some(placed) = self.token else {
            return Vec::new();
        };
        let Token::Match { distance, .. } = placed.token else {
            return Vec::new();
        };
        let start = placed.output_offset;
        let copied = self.own.slice(placed.output());
        let mut shifts = Vec::new();
        if self.own.bytes > self.first_difference {
            // A distance that is too large may still be served by a decoder that keeps everything.
            for other in 1..=start.min(2 * WINDOW_BYTES as u64) {
                if self.own.agreeing(start - other, &copied) == copied.len() {
                    shifts.push((distance.symbol, other as i32 - distance.value() as i32));
                }
            }
        }
        shifts.sort_by_key(|(_, by)| by.abs());
        shifts.truncate(MAX_DISTANCE_SHIFTS);
        shifts
    }
}
