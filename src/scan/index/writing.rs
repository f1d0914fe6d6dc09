//! How the scan adds to the index, within its limits.

use super::{Checkpoint, Damage, Index, Member, Run};
use crate::deflate::Block;
use crate::diagnostic::{Diagnostic, Finding, Kept, Location, Lost, Problem};
use crate::position::StreamBit;

/// Lets a long list leap over the sizes at which growing means copying megabytes while the
/// window waits for the lock. Memory that is reserved and not touched costs nothing.
fn grow<T>(list: &mut Vec<T>) {
    const LONG: usize = 1 << 15;
    const VERY_LONG: usize = 1 << 20;
    if list.len() >= LONG && list.capacity() < VERY_LONG {
        list.reserve_exact(VERY_LONG);
    }
}

impl Index {
    pub fn add_damage(&mut self, damage: Damage) {
        if self.damage.len() < self.limits.findings {
            self.damage.push(damage);
        }
    }

    pub fn add_diagnostic(&mut self, diagnostic: Diagnostic, location: Option<Location>) {
        self.add_finding(Finding::new(diagnostic, location, self.kept()));
    }

    pub fn add_finding(&mut self, finding: Finding) {
        // The finding that decides the verdict is listed even past the limit.
        let decides = finding.code.status() > self.status;
        self.status = self.status.max(finding.code.status());
        self.finding_count += 1;
        if decides || self.findings.len() < self.limits.findings {
            self.findings.push(finding);
        }
    }

    fn kept(&self) -> Kept {
        Kept {
            verified_bytes: self.verified_bytes,
            unverified_bytes: self.output_bytes.saturating_sub(self.verified_bytes),
        }
    }

    /// Records what the damage that was found last has cost.
    pub fn set_last_loss(&mut self, lost: Lost) {
        let all_are_listed = self.finding_count == self.findings.len() as u64;
        if all_are_listed
            && let Some(finding) = self.findings.last_mut()
            && finding.kept.is_some()
        {
            finding.lost = Some(lost);
        }
    }

    fn note_limit(&mut self, limit: usize, items: &'static str, bit: StreamBit) {
        // Whoever asks for no listing need not be told of its end.
        if limit == 0 {
            return;
        }
        let diagnostic = Problem::ListLimit(limit as u64, items).at_bit(bit);
        self.findings
            .push(Finding::new(diagnostic, None, self.kept()));
        self.finding_count += 1;
    }

    pub fn add_member(&mut self, member: Member) {
        self.member_count += 1;
        if self.has_room(self.members.len(), StreamBit::of_byte(member.offset)) {
            grow(&mut self.members);
            self.members.push(member);
        }
    }

    pub fn add_run(&mut self, run: Run) {
        self.tally_before_last_run = self.tally;
        self.tally = self.tally.with(&run);
        if self.has_room(self.runs.len(), run.start_bit) {
            grow(&mut self.runs);
            self.runs.push(Run {
                member: self.members.len() as u32 - 1,
                line_feeds_before: self.tally_before_last_run.line_feeds,
                ..run
            });
        }
    }

    fn has_room(&mut self, listed: usize, bit: StreamBit) -> bool {
        if listed >= self.limits.members && !self.runs_overflowed {
            self.runs_overflowed = true;
            self.note_limit(self.limits.members, "members", bit);
        }
        !self.runs_overflowed
    }

    pub fn update_member(&mut self, member: Member) {
        if !self.runs_overflowed
            && let Some(last) = self.members.last_mut()
        {
            *last = member;
        }
    }

    pub fn update_run(&mut self, run: Run) {
        self.output_bytes = run.output_end();
        self.tally = self.tally_before_last_run.with(&run);
        if !self.runs_overflowed
            && let Some(last) = self.runs.last_mut()
        {
            *last = Run {
                member: last.member,
                line_feeds_before: last.line_feeds_before,
                ..run
            };
        }
    }

    pub fn add_blocks(&mut self, blocks: &[Block]) {
        let all_listed = self.lists_all_blocks();
        self.block_count += blocks.len() as u64;
        if all_listed && !self.runs_overflowed {
            let room = self.limits.blocks - self.blocks.len();
            let (listed, rest) = blocks.split_at(blocks.len().min(room));
            grow(&mut self.blocks);
            self.blocks.extend(listed);
            if let Some(first) = rest.first() {
                self.note_limit(self.limits.blocks, "blocks", first.start_bit);
            }
        }
    }

    /// Brings a block up to date that was added while it was being read.
    pub fn update_block(&mut self, block: Block) {
        if let Some(last) = self.blocks.last_mut()
            && last.start_bit == block.start_bit
        {
            *last = block;
        }
    }

    pub fn add_checkpoint(&mut self, checkpoint: Checkpoint) {
        if self.runs_overflowed {
            return;
        }
        self.held_windows += checkpoint.windows();
        self.checkpoints.push(checkpoint);
        if self.held_windows > self.limits.windows {
            self.thin_out_checkpoints();
        }
    }

    /// Keeps every second checkpoint, and spaces those to come as widely.
    fn thin_out_checkpoints(&mut self) {
        let mut count = 0;
        self.checkpoints.retain(|_| {
            count += 1;
            count % 2 == 0
        });
        self.held_windows = self.checkpoints.iter().map(Checkpoint::windows).sum();
        self.limits.spacing *= 2;
    }

    /// Withdraws what the last run decoded past `run`'s end, where `last_block` now stops.
    pub fn shorten_last_run(&mut self, run: Run, last_block: Block) {
        let kept = self
            .blocks
            .partition_point(|block| block.start_bit < run.end_bit);
        self.block_count -= (self.blocks.len() - kept) as u64;
        self.blocks.truncate(kept);
        if run.end_bit > run.start_bit {
            self.update_block(last_block);
        }
        let kept = self
            .checkpoints
            .partition_point(|checkpoint| checkpoint.block.end_bit() <= run.end_bit);
        self.checkpoints.truncate(kept);
        self.update_run(run);
        self.doubts.withdraw_from(run.output_end());
        self.bytes_before_break = self
            .bytes_before_break
            .map(|bytes| bytes.min(run.output_end()));
        self.revision += 1;
    }

    /// Appends whole, verified members that were indexed as if they began the file's output.
    pub fn append(&mut self, later: Index) {
        let shift = self.output_bytes;
        let shifted = |block: Block| Block {
            output_offset: block.output_offset + shift,
            ..block
        };
        let all_blocks: Vec<Block> = later.blocks.into_iter().map(shifted).collect();
        let mut blocks = &all_blocks[..];
        let mut checkpoints = later.checkpoints.into_iter().peekable();
        for (member, run) in later.members.into_iter().zip(later.runs) {
            self.add_member(Member {
                output_offset: member.output_offset + shift,
                ..member
            });
            self.add_run(Run {
                output_offset: run.output_offset + shift,
                ..run
            });
            let own_count = blocks.partition_point(|block| block.start_bit < run.end_bit);
            self.add_blocks(&blocks[..own_count]);
            blocks = &blocks[own_count..];
            while let Some(checkpoint) =
                checkpoints.next_if(|next| next.block.start_bit < run.end_bit)
            {
                self.add_checkpoint(Checkpoint {
                    block: shifted(checkpoint.block),
                    ..checkpoint
                });
            }
        }
        self.output_bytes += later.output_bytes;
        self.verified_bytes += later.output_bytes;
    }
}
