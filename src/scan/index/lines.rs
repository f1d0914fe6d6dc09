//! How many lines come before each place from which a decode can start.
//!
//! Every decode counts the line feeds of its run, as it sums the CRC. So each checkpoint and each
//! run has a count, and the number of any line is one short decode away.

use super::{Checkpoint, Index, Run};

pub const LINE_FEED: u8 = b'\n';

pub fn count_line_feeds(bytes: &[u8]) -> u64 {
    bytecount::count(bytes, LINE_FEED) as u64
}

/// The lines of all the output up to some place.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub line_feeds: u64,
    /// Whether output follows the last line feed.
    has_open_line: bool,
}

impl Tally {
    pub fn with(self, run: &Run) -> Self {
        if run.output_bytes == 0 {
            return self;
        }
        Self {
            line_feeds: self.line_feeds + run.line_feeds,
            has_open_line: !run.ends_in_line_feed,
        }
    }
}

/// A place in the output at which a decode can start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Milestone {
    pub offset: u64,
    /// In all the output before it.
    pub line_feeds: u64,
}

impl Index {
    /// The lines of the output, with a last one that has no end. `None` until the scan has ended,
    /// and for a file in which nothing could be decoded.
    pub fn line_count(&self) -> Option<u64> {
        let lines = self.tally.line_feeds + u64::from(self.tally.has_open_line);
        (self.finished && self.member_count > 0).then_some(self.utf16_line_count.unwrap_or(lines))
    }

    /// The last milestone that `is_before` a goal, or else the start of the output.
    pub fn milestone(&self, is_before: impl Fn(Milestone) -> bool) -> Milestone {
        let start_of = |run: &Run| Milestone {
            offset: run.output_offset,
            line_feeds: run.line_feeds_before,
        };
        let runs_before = self.runs.partition_point(|run| is_before(start_of(run)));
        let Some(position) = runs_before.checked_sub(1) else {
            return Milestone::default();
        };
        let start = start_of(&self.runs[position]);
        let place_of = |checkpoint: &Checkpoint| Milestone {
            offset: checkpoint.block.output_end(),
            line_feeds: start.line_feeds + checkpoint.line_feeds,
        };
        let checkpoints = &self.checkpoints[self.checkpoints_of(position)];
        let passed = checkpoints.partition_point(|checkpoint| is_before(place_of(checkpoint)));
        checkpoints[..passed].last().map_or(start, place_of)
    }

    /// The offset of the first milestone at or after `offset`.
    pub fn next_milestone_offset(&self, offset: u64) -> Option<u64> {
        let runs = &self.runs;
        let run = runs.get(runs.partition_point(|run| run.output_offset < offset));
        let checkpoints = &self.checkpoints;
        let checkpoint =
            checkpoints.get(checkpoints.partition_point(|at| at.block.output_end() < offset));
        let run_start = run.map(|run| run.output_offset);
        let inside_run = checkpoint.map(|at| at.block.output_end());
        run_start.into_iter().chain(inside_run).min()
    }

    /// Adds up the runs again, after the lines of some have changed.
    pub(super) fn tally_again(&mut self) {
        self.tally = Tally::default();
        for run in &mut self.runs {
            run.line_feeds_before = self.tally.line_feeds;
            self.tally = self.tally.with(run);
        }
    }
}
