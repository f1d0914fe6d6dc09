//! The only writer of members, runs and blocks. Each method leaves the index consistent.

use std::ops::Range;

use super::decode::{Decoding, Piece};
use super::failure::{Bridge, Verdict};
use super::index::{Damage, Index, Integrity, Member, Placement, Run, RunKind, SharedIndex};
use super::recognise::Start;
use crate::deflate::{Block, BlockType};
use crate::diagnostic::{
    Diagnostic, Finding, Kept, Location, Lost, OutputLoss, Problem, ResumePoint,
};
use crate::format::Trailer;
use crate::io::Stream;
use crate::position::StreamBit;

/// Blocks that are collected before the index is locked to add them.
const MAX_PENDING_BLOCKS: usize = 4096;
/// As many as a ZIP or a PDF may list. At 16 bytes each, 64 MiB.
const MAX_EXTENTS: usize = 4_000_000;
/// The cost of reading a block header again, in bytes of output that take as long. Counting it
/// puts checkpoints into long series of empty blocks too.
const DYNAMIC_HEADER_WORK: u64 = 4096;
const SIMPLE_HEADER_WORK: u64 = 64;
/// How much slower decoding is while unknown bytes are being tracked.
const UNKNOWN_WORK_FACTOR: u64 = 8;
/// BFINAL and BTYPE. Fewer bits than these are not listed as a block.
const MIN_BLOCK_BITS: u64 = 3;

pub struct IndexBuilder<'a> {
    index: &'a SharedIndex,
    stream: &'a Stream,
    member: Member,
    /// Whether a block that is found next belongs to `member`.
    is_member_open: bool,
    run: Run,
    /// Whether an unknown amount of output is missing before the next run.
    follows_break: bool,
    /// The bytes of all members, listed or not. Adjacent ones are merged.
    extents: Vec<Range<u64>>,
    first_block_type: Option<BlockType>,
    pending_blocks: Vec<Block>,
    /// Whether the index already has the block that is being decoded.
    is_open_block_listed: bool,
    work_since_checkpoint: u64,
}

impl<'a> IndexBuilder<'a> {
    pub fn new(index: &'a SharedIndex, stream: &'a Stream) -> Self {
        Self {
            index,
            stream,
            member: Member::default(),
            is_member_open: false,
            run: Run::default(),
            follows_break: false,
            extents: Vec::new(),
            first_block_type: None,
            pending_blocks: Vec::new(),
            is_open_block_listed: false,
            work_since_checkpoint: 0,
        }
    }

    pub fn member(&self) -> &Member {
        &self.member
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    pub fn is_member_open(&self) -> bool {
        self.is_member_open
    }

    pub fn follows_break(&self) -> bool {
        self.follows_break
    }

    pub fn needs_commit(&self) -> bool {
        self.pending_blocks.len() >= MAX_PENDING_BLOCKS
    }

    /// Returns the members' extents, and the type of the first block.
    pub fn finish(self) -> (Vec<Range<u64>>, Option<BlockType>) {
        (self.extents, self.first_block_type)
    }

    pub fn begin_member(&mut self, offset: u64, has_header: bool) {
        let mut index = self.index.write();
        let output_offset = index.output_bytes;
        self.member = Member {
            offset,
            end_offset: offset,
            output_offset,
            has_header,
            ..Member::default()
        };
        self.is_member_open = true;
        self.run = Run::new(RunKind::Deflate, StreamBit::of_byte(offset), output_offset);
        index.add_member(self.member);
        self.add_extent(offset..offset);
    }

    pub fn end_member(&mut self, end_offset: u64) {
        self.is_member_open = false;
        if self.member.end_offset != end_offset {
            self.member.end_offset = end_offset;
            self.index.write().update_member(self.member);
            self.update_extent();
        }
    }

    /// Appends verified members that another thread has indexed.
    pub fn append_members(&mut self, batch: Index) {
        let mut index = self.index.write();
        for member in &batch.members {
            self.add_extent(member.offset..member.end_offset);
            self.member = *member;
            self.member.output_offset += index.output_bytes;
        }
        index.append(batch);
    }

    fn add_extent(&mut self, extent: Range<u64>) {
        let is_full = self.extents.len() == MAX_EXTENTS;
        match self.extents.last_mut() {
            Some(last) if extent.start <= last.end || is_full => last.end = extent.end,
            _ => self.extents.push(extent),
        }
    }

    fn update_extent(&mut self) {
        if let Some(last) = self.extents.last_mut() {
            last.end = self.member.end_offset.max(last.start);
        }
    }

    pub fn begin_run(&mut self, kind: RunKind, start_bit: StreamBit) {
        self.run = Run::new(kind, start_bit, self.run.output_end());
        self.run.follows_break = std::mem::take(&mut self.follows_break);
        self.member.has_gap |= self.run.is_recovered();
        self.is_open_block_listed = false;
        self.work_since_checkpoint = 0;
        self.index.write().add_run(self.run);
    }

    /// Takes a block that has ended or failed.
    pub fn add_block(&mut self, block: Block) {
        self.first_block_type.get_or_insert(block.kind);
        self.work_since_checkpoint += match block.kind {
            BlockType::Dynamic => DYNAMIC_HEADER_WORK,
            _ => SIMPLE_HEADER_WORK,
        };
        if block.bits >= MIN_BLOCK_BITS || block.output_bytes > 0 {
            self.pending_blocks.push(block);
        }
    }

    pub fn add_output(&mut self, piece: Piece) {
        let mut work = piece.bytes.len() as u64;
        if let Some(flags) = piece.unknown {
            self.index.write().doubts.add_flags(piece.offset, flags);
            work *= UNKNOWN_WORK_FACTOR;
        }
        self.work_since_checkpoint += work;
    }

    /// Publishes all that `decoding` has given, with a checkpoint if one is due.
    pub fn commit(&mut self, decoding: &Decoding, has_ended: bool) {
        self.run = decoding.run_so_far(self.run);
        self.member.output_bytes = self.run.output_end() - self.member.output_offset;
        self.member.end_offset = self.run.end_bit.end_byte();
        self.update_extent();
        let is_block_open = !has_ended && decoding.inflater.in_block();
        if is_block_open {
            self.pending_blocks.push(*decoding.block());
        }

        let mut index = self.index.write();
        let mut new_blocks = &self.pending_blocks[..];
        if std::mem::replace(&mut self.is_open_block_listed, is_block_open) {
            index.update_block(new_blocks[0]);
            new_blocks = &new_blocks[1..];
        }
        index.add_blocks(new_blocks);
        self.pending_blocks.clear();
        index.update_run(self.run);
        index.update_member(self.member);
        let is_due = self.work_since_checkpoint >= index.limits.spacing;
        if is_due && !has_ended && !index.runs_overflowed {
            index.add_checkpoint(decoding.checkpoint());
            self.work_since_checkpoint = 0;
        }
    }

    /// Ends the run. It is verified if the `trailer`, which ends at `end_offset`, has its checksum.
    pub fn end_run(&mut self, checksum: u32, trailer: Option<Trailer>, end_offset: u64) {
        // Zeros look like the checksum of no output, so that proves nothing after damage.
        let is_verified = trailer.is_some_and(|stored| stored.checksum == checksum)
            && (!self.run.is_recovered() || self.run.output_bytes > 0);
        self.member.computed_checksum = checksum;
        self.member.trailer = trailer;
        self.member.end_offset = end_offset;
        // Blocks that have only lost their header may still be the entire member.
        self.member.has_gap &= !is_verified;
        self.update_extent();
        let mut index = self.index.write();
        self.run.integrity = Integrity::Unverified;
        if is_verified {
            self.run.integrity = Integrity::Verified;
            index.verified_bytes += self.run.output_bytes;
        }
        index.update_run(self.run);
        index.update_member(self.member);
    }

    /// Ends the member at `bit`. If its run goes further, `shortened` is that run and its last block
    /// as they were at `bit`.
    pub fn roll_back_to(&mut self, bit: StreamBit, shortened: Option<(Run, Block)>) {
        if StreamBit::of_byte(self.member.end_offset) > bit {
            self.member.end_offset = bit.end_byte();
            self.member.trailer = None;
            self.update_extent();
        }
        let mut index = self.index.write();
        if let Some((run, last_block)) = shortened {
            self.run = run;
            self.member.output_bytes = run.output_end() - self.member.output_offset;
            index.shorten_last_run(run, last_block);
        }
        index.update_member(self.member);
    }

    pub fn apply_verdict(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Corrupt => self.run.is_contradicted = true,
            Verdict::FalseTrailer => self.member.trailer = None,
            Verdict::MiswrittenTrailer => self.member.has_miswritten_trailer = true,
        }
        let mut index = self.index.write();
        index.update_run(self.run);
        index.update_member(self.member);
    }

    /// Records that decoding without salvage ends here, and what the last finding has cost.
    pub fn add_break(&self, lost: Lost) {
        let mut index = self.index.write();
        index.bytes_before_break = index.bytes_before_break.or(Some(index.output_bytes));
        index.set_last_loss(lost);
    }

    /// Skips the input up to `start`. If `bridge` gives the size of the lost output, that many
    /// unknown bytes replace it.
    pub fn insert_gap(&mut self, start: Start, bridge: Option<Box<Bridge>>) {
        let loss = bridge.as_ref().map_or(OutputLoss::Unknown, |it| it.loss);
        let input_bytes = match bridge {
            Some(_) => (start.bit() - self.run.end_bit) / 8,
            None => start.bit().byte().saturating_sub(self.member.end_offset),
        };
        let exact_bytes = match loss {
            OutputLoss::Exact(bytes) => Some(bytes),
            _ => None,
        };
        self.add_break(Lost {
            input_bytes: Some(input_bytes),
            output_bytes: exact_bytes,
        });
        self.follows_break = loss == OutputLoss::Unknown;
        let mut point = match start {
            Start::Block { .. } => ResumePoint::NextBlock,
            Start::Member { .. } => ResumePoint::NextMember,
        };
        if let Some(mut bridge) = bridge {
            self.add_lost_run(loss, bridge.placement);
            if bridge.checkpoint.coding.is_some() {
                point = ResumePoint::SameBlock;
            }
            bridge.checkpoint.block.output_offset = self.run.output_end();
            self.index.write().bridges.push(bridge.checkpoint);
        }
        let output_offset = self.index.read().output_bytes;
        let problem = Problem::Resumed {
            point,
            output_offset,
            loss,
        };
        self.report(problem.at_bit(start.bit()));
    }

    fn add_lost_run(&mut self, loss: OutputLoss, placement: Placement) {
        let (OutputLoss::Exact(bytes) | OutputLoss::Cumulative(bytes)) = loss else {
            return;
        };
        let mut crc = crc32fast::Hasher::new();
        Piece::lost(0..bytes).for_each(|piece| crc.update(piece.bytes));
        let kind = RunKind::Lost(placement);
        self.run = Run {
            output_bytes: bytes,
            unknown_bytes: bytes,
            crc: crc.finalize(),
            integrity: Integrity::Unverified,
            follows_break: loss != OutputLoss::Exact(bytes),
            ..Run::new(kind, self.run.end_bit, self.run.output_end())
        };
        self.member.output_bytes += bytes;
        let mut index = self.index.write();
        let output = self.run.output_offset..self.run.output_end();
        index.doubts.add(output);
        index.add_run(self.run);
        index.update_run(self.run);
    }

    /// Records a diagnostic that all output so far precedes.
    pub fn report(&self, diagnostic: Diagnostic) {
        let location = diagnostic.bit.map(|bit| self.get_location(bit));
        self.index.write().add_diagnostic(diagnostic, location);
    }

    pub fn report_damage(&self, damage: Damage, diagnostic: Diagnostic) {
        let location = self.get_location(damage.bits.start);
        let mut index = self.index.write();
        let verified_bytes = index.verified_bytes.min(damage.output_offset);
        let kept = Kept {
            verified_bytes,
            unverified_bytes: damage.output_offset - verified_bytes,
        };
        index.add_finding(Finding::new(diagnostic, Some(location), kept));
        index.add_damage(damage);
    }

    fn get_location(&self, bit: StreamBit) -> Location {
        let bit = bit.min(StreamBit::of_byte(self.stream.bytes()));
        let is_inside = self.is_member_open || bit.byte() < self.member.end_offset;
        let member_number = self.index.read().member_count;
        Location {
            bit: self.stream.file_bit(bit),
            member_number: (is_inside && member_number > 1).then_some(member_number),
        }
    }
}
