//! Giving a run that follows a gap a better window to start from, after the scan.

use std::ops::Range;

use super::{Certainty, Checkpoint, Index, RunKind, UNKNOWN_BYTE};
use crate::deflate::{Block, WINDOW_BYTES};

/// The window that a recovered run starts from. It is always full.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpeningWindow {
    pub bytes: Vec<u8>,
    pub certainties: Vec<Certainty>,
}

impl OpeningWindow {
    pub fn set(&mut self, place: usize, byte: u8, certainty: Certainty) {
        debug_assert_ne!(self.certainties[place], Certainty::Known);
        self.bytes[place] = byte;
        self.certainties[place] = certainty;
    }

    pub fn forget_guesses(&mut self) {
        for place in 0..WINDOW_BYTES {
            if self.certainties[place] == Certainty::Guessed {
                self.set(place, UNKNOWN_BYTE, Certainty::Unknown);
            }
        }
    }

    /// How many bytes at its end the gap has taken.
    pub fn lost_bytes(&self) -> usize {
        self.certainties
            .iter()
            .rev()
            .take_while(|&&certainty| certainty != Certainty::Known)
            .count()
    }

    /// Each byte, unless it is unknown.
    pub fn given_bytes(&self) -> Vec<Option<u8>> {
        let given = |(&byte, &certainty)| (certainty != Certainty::Unknown).then_some(byte);
        self.bytes
            .iter()
            .zip(&self.certainties)
            .map(given)
            .collect()
    }
}

/// The output that has been filled in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Filled {
    pub guessed_bytes: u64,
    pub typed_bytes: u64,
}

impl Filled {
    pub fn count(&mut self, flags: &[u8]) {
        self.guessed_bytes += Certainty::Guessed.count_in(flags);
        self.typed_bytes += Certainty::Typed.count_in(flags);
    }
}

/// What the index says of a run's output that depends on its window.
#[derive(Clone, Copy, Debug)]
pub struct RunTotals {
    pub crc: u32,
    pub unknown_bytes: u64,
    pub line_feeds: u64,
    pub ends_in_line_feed: bool,
}

/// A new window for one run, with all that changes in the index because of it.
#[derive(Debug)]
pub struct Refill {
    pub position: usize,
    pub opening: Checkpoint,
    /// One in place of each that the run has.
    pub checkpoints: Vec<Checkpoint>,
    pub totals: RunTotals,
    /// Of the lost run before it, if there is one. That ends as the window does.
    pub lost_totals: Option<RunTotals>,
    /// In both runs.
    pub filled: Filled,
}

impl Index {
    /// Whether the run at `position` starts from a window that a gap has cost bytes of.
    pub fn can_refill(&self, position: usize) -> bool {
        let kind = self.runs.get(position).map(|run| run.kind);
        self.finished && !self.runs_overflowed && matches!(kind, Some(RunKind::Recovered(_)))
    }

    /// How the recovered run at `position` starts, also if it has no bridge.
    pub fn opening(&self, position: usize) -> Checkpoint {
        let run = &self.runs[position];
        self.bridge_to(run).unwrap_or_else(|| Checkpoint {
            // A block that is over, so that a header comes next.
            block: Block {
                start_bit: run.start_bit,
                output_offset: run.output_offset,
                complete: true,
                ..Block::default()
            },
            window: [UNKNOWN_BYTE; WINDOW_BYTES].into(),
            unknown_window: Some([Certainty::Unknown.flag(); WINDOW_BYTES].into()),
            ..Checkpoint::default()
        })
    }

    pub fn opening_window(&self, position: usize) -> OpeningWindow {
        let opening = self.opening(position);
        let certainties = match &opening.unknown_window {
            Some(flags) => flags.iter().copied().map(Certainty::of_flag).collect(),
            None => vec![Certainty::Known; WINDOW_BYTES],
        };
        OpeningWindow {
            bytes: opening.window.to_vec(),
            certainties,
        }
    }

    /// The opening of the run after the lost one that holds `offset`, if it has been refilled.
    pub fn refilled_after_loss(&self, offset: u64) -> Option<Checkpoint> {
        let next = self.run_at_output(offset)? + 1;
        self.filled.contains_key(&next).then(|| self.opening(next))
    }

    /// The positions of the checkpoints in the run at `position`.
    pub fn checkpoints_of(&self, position: usize) -> Range<usize> {
        let run = &self.runs[position];
        let before = |bit| {
            self.checkpoints
                .partition_point(|at| at.block.start_bit < bit)
        };
        before(run.start_bit)..before(run.end_bit)
    }

    pub fn filled_in_all(&self) -> Filled {
        let mut all = Filled::default();
        for filled in self.filled.values() {
            all.guessed_bytes += filled.guessed_bytes;
            all.typed_bytes += filled.typed_bytes;
        }
        all
    }

    /// Whether `output` has a part in a run with guessed or typed bytes.
    pub fn may_be_filled(&self, output: &Range<u64>) -> bool {
        self.filled.keys().any(|&position| {
            let run = &self.runs[position];
            let start = match self.runs[..position].last() {
                Some(before) if before.is_lost() => before.output_offset,
                _ => run.output_offset,
            };
            output.start < run.output_end() && start < output.end
        })
    }

    pub fn apply(&mut self, refill: Refill) {
        let position = refill.position;
        let start_bit = refill.opening.block.start_bit;
        match self
            .bridges
            .binary_search_by_key(&start_bit, |bridge| bridge.block.start_bit)
        {
            Ok(at) => self.bridges[at] = refill.opening,
            Err(at) => self.bridges.insert(at, refill.opening),
        }
        let replaced = self.checkpoints_of(position);
        debug_assert_eq!(replaced.len(), refill.checkpoints.len());
        self.checkpoints.splice(replaced, refill.checkpoints);
        self.set_totals(position, refill.totals);
        if let Some(totals) = refill.lost_totals {
            self.set_totals(position - 1, totals);
        }
        if refill.filled == Filled::default() {
            self.filled.remove(&position);
        } else {
            self.filled.insert(position, refill.filled);
        }
        self.tally_again();
        self.revision += 1;
    }

    fn set_totals(&mut self, position: usize, totals: RunTotals) {
        let run = &mut self.runs[position];
        self.unknown_bytes = self.unknown_bytes - run.unknown_bytes + totals.unknown_bytes;
        run.unknown_bytes = totals.unknown_bytes;
        run.crc = totals.crc;
        run.line_feeds = totals.line_feeds;
        run.ends_in_line_feed = totals.ends_in_line_feed;
    }
}
