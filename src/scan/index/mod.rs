//! All that is kept of a scan: members, runs, block summaries, findings and checkpoints.

mod certainty;
mod checkpoint;
mod damage;
mod limits;
mod lines;
mod refill;
mod run;
mod shared;
mod soundness;
mod writing;

use std::collections::BTreeMap;
use std::ops::Range;

pub use certainty::{Certainty, UNKNOWN_BYTE};
pub use checkpoint::Checkpoint;
pub use damage::{Damage, Evidence};
pub use limits::Limits;
use lines::Tally;
pub use lines::{LINE_FEED, Milestone, count_line_feeds};
pub use refill::{Filled, OpeningWindow, Refill, RunTotals};
pub use run::{Integrity, Member, Placement, Run, RunKind};
pub use shared::SharedIndex;
pub use soundness::{Doubts, Soundness};

use crate::deflate::Block;
use crate::diagnostic::{Finding, FindingCode, Status};
use crate::format::Part;
use crate::position::StreamBit;

#[derive(Debug, Default)]
pub struct Index {
    pub members: Vec<Member>,
    pub runs: Vec<Run>,
    /// During a scan, the last block may still be growing.
    pub blocks: Vec<Block>,
    pub findings: Vec<Finding>,
    /// They cover the file, once the scan has ended.
    pub parts: Vec<Part>,
    pub member_count: u64,
    pub block_count: u64,
    pub finding_count: u64,
    pub output_bytes: u64,
    pub verified_bytes: u64,
    /// Counted when the scan ends.
    pub unknown_bytes: u64,
    pub doubts: Doubts,
    /// The runs with guessed or typed bytes, by position. Those no longer count as unknown.
    pub filled: BTreeMap<usize, Filled>,
    /// In the order in which it was met.
    pub damage: Vec<Damage>,
    /// The output before the first place at which a plain decode has to stop.
    pub bytes_before_break: Option<u64>,
    pub status: Status,
    /// Whether the scan goes on past damage.
    pub is_salvaged: bool,
    pub finished: bool,
    /// Rises when output that was already listed is withdrawn or filled in.
    pub revision: u32,
    pub checkpoints: Vec<Checkpoint>,
    /// How the runs that follow holes, or have been refilled, start. These are never thinned out.
    pub bridges: Vec<Checkpoint>,
    pub limits: Limits,
    /// Whether the limit on members has been passed. From then on nothing is listed.
    pub runs_overflowed: bool,
    /// The windows in `checkpoints`.
    held_windows: usize,
    /// Replaces the count of line feed bytes if the output starts with a UTF-16 byte order mark.
    pub utf16_line_count: Option<u64>,
    /// The lines of all runs, listed or not, and of all but the last.
    tally: Tally,
    tally_before_last_run: Tally,
}

impl Index {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            ..Self::default()
        }
    }

    /// An empty index for decoding the last run of `other` again, at its `output_offset`.
    pub(super) fn starting_at_last_run(other: &Self, output_offset: u64) -> Self {
        Self {
            output_bytes: output_offset,
            tally: other.tally_before_last_run,
            ..Self::default()
        }
    }

    /// The output that can be decoded again.
    pub fn browsable_bytes(&self) -> u64 {
        self.runs.last().map_or(0, Run::output_end)
    }

    pub fn has(&self, code: FindingCode) -> bool {
        self.findings.iter().any(|finding| finding.code == code)
    }

    /// Unlike the status, it is not hidden by an entry that is merely unsupported.
    pub fn has_damage(&self) -> bool {
        self.findings
            .iter()
            .any(|finding| finding.code.status() == Status::Damaged)
    }

    /// The damage from which nothing is decoded.
    pub fn holes(&self) -> impl Iterator<Item = &Damage> {
        self.damage.iter().filter(|damage| damage.is_hole)
    }

    /// The first of the gravest.
    pub fn main_finding(&self) -> Option<&Finding> {
        self.findings
            .iter()
            .max_by_key(|finding| (finding.severity, std::cmp::Reverse(finding.bit)))
    }

    /// The last block that starts at or before `bit`.
    pub fn block_at_bit(&self, bit: StreamBit) -> Option<usize> {
        self.blocks
            .partition_point(|block| block.start_bit <= bit)
            .checked_sub(1)
    }

    pub fn block_at_output(&self, offset: u64) -> Option<usize> {
        let position = self
            .blocks
            .partition_point(|block| block.output_end() <= offset);
        let block = self.blocks.get(position)?;
        // Lost output lies between blocks.
        (block.output_offset <= offset).then_some(position)
    }

    /// The block whose header governs `bit`.
    pub fn header_at(&self, bit: StreamBit) -> Option<Block> {
        self.blocks[..=self.block_at_bit(bit)?]
            .iter()
            .rev()
            .find(|block| !block.is_rest())
            .copied()
    }

    /// Whether every member, run and block is listed.
    pub fn is_complete(&self) -> bool {
        self.lists_all_blocks() && !self.runs_overflowed
    }

    pub fn lists_all_blocks(&self) -> bool {
        self.block_count == self.blocks.len() as u64
    }

    /// How `run` starts, if it follows a hole.
    pub fn bridge_to(&self, run: &Run) -> Option<Checkpoint> {
        if run.is_lost() {
            return None;
        }
        let position = self
            .bridges
            .binary_search_by_key(&run.start_bit, |bridge| bridge.block.start_bit)
            .ok()?;
        Some(self.bridges[position].clone())
    }

    /// The last checkpoint that `is_before` a goal in `run`, unless the run's own start is nearer.
    pub fn checkpoint_in(
        &self,
        run: &Run,
        is_before: impl Fn(&Block) -> bool,
    ) -> Option<&Checkpoint> {
        let count = self
            .checkpoints
            .partition_point(|checkpoint| is_before(&checkpoint.block));
        let last = self.checkpoints[..count].last()?;
        (last.block.start_bit >= run.start_bit).then_some(last)
    }

    /// The last run that starts at or before `bit`.
    pub fn run_at_bit(&self, bit: StreamBit) -> Option<usize> {
        self.runs
            .partition_point(|run| run.start_bit <= bit)
            .checked_sub(1)
    }

    pub fn run_at_output(&self, offset: u64) -> Option<usize> {
        let position = self.runs.partition_point(|run| run.output_end() <= offset);
        (position < self.runs.len()).then_some(position)
    }

    /// The checkpoints in `bits`, each as its block up to that place.
    pub fn landmarks(&self, bits: Range<StreamBit>) -> impl DoubleEndedIterator<Item = &Block> {
        let [start, end] = [bits.start, bits.end].map(|bit| {
            self.checkpoints
                .partition_point(|checkpoint| checkpoint.block.end_bit() < bit)
        });
        self.checkpoints[start..end.max(start)]
            .iter()
            .map(|checkpoint| &checkpoint.block)
    }

    pub fn run_of(&self, block: &Block) -> Run {
        self.run_at_bit(block.start_bit)
            .map(|at| self.runs[at])
            .unwrap_or_default()
    }
}
