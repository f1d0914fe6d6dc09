//! Bridging a hole: finding where to go on after it, and how much output it has cost.
//!
//! A search would lose all up to the next block. But a hole is often much smaller than a block, and
//! then the codes from before it still hold after it. With them, `resync` finds the tokens again
//! and reads on to an end-of-block code. Any codes make some tokens of any bits, though, so that
//! *rest* has to pass three tests:
//!
//! 1. **No block starts inside it.** If one does, the old codes have read across a header.
//! 2. **A block starts where it ends,** unless it is the last.
//! 3. **It is not too long.** If the hole has swallowed a header, like codes can pass the first two
//!    tests with some symbols wrong, but give more tokens than the encoder puts in one block. The
//!    last block is held to the size in the trailer instead.
//!
//! If further holes lie in the same block, the rest has several parts, and passes or fails as one.
//! A long streak of valid fixed codes needs only the first test. A stored block needs none, since
//! its header says where it ends.
//!
//! The trailer's size, less all that can be decoded, is what was lost. So many unknown bytes put
//! later output at its true offset, and let matches reach across the hole into the old window.
//!
//! # Example
//!
//! A member of 100,000 bytes has given 20,000 when a hole of 512 begins. The rest of that block
//! gives 30,000, and the later blocks 48,500. So 1,500 are lost, and the rest starts at offset
//! 21,500. If its first match is from 2,000 back, that is the known byte at 19,500. One from 1,000
//! back gives `?`.
//!
//! # Prior work
//!
//! Ralf Brown's ZipRec recovers the data after a short corrupt segment and aligns it across the gap
//! ("Improved Recovery and Reconstruction of DEFLATEd Files", DFRWS 2013). It goes on to guess the
//! unknown bytes from a model of the language. Here they stay marked.

use super::SalvagePlanner;
use super::holes::{Cause, Hole};
use crate::deflate::{Block, BlockType, Coding, WINDOW_BYTES};
use crate::diagnostic::OutputLoss;
use crate::format::{self, Trial, TrialEnd};
use crate::io::{Error, Reader, checked};
use crate::position::StreamBit;
use crate::recovery::resync;
use crate::scan::Start;
use crate::scan::failure::{Bridge, DecodeFailure, FailureKind, NextStep};
use crate::scan::history::RunHistory;
use crate::scan::index::{Checkpoint, Member, Placement, Run};
use crate::scan::search::{Evidence, FIXED_STREAK};

/// Each bridge keeps a window. Past this many, decoding resumes as after any other damage.
const MAX_BRIDGES: usize = 500;
/// A gap inside one member gives at least this share of the output that the ratio so far predicts.
const MIN_SHARE_OF_RATIO: f64 = 0.5;
/// A bit gives at most this many bytes: 258 for a match of two bits.
const MAX_BYTES_PER_BIT: u64 = 129;
/// A byte takes at most this many bits: a third of a match of 48.
const MAX_BITS_PER_BYTE: u64 = 16;
/// What headers and empty blocks may take of a gap, without giving output.
const IDLE_BITS: u64 = 8192;
/// How many times better than the rest of its member a gap may have been compressed.
const RATIO_MARGIN: f64 = 4.0;
/// So many blocks show well enough how long this encoder makes them.
const RECENT_BLOCKS: usize = 1000;
/// Looking ahead reads some bytes twice. All of it together may read the stream so many times, and
/// [`FREE_BYTES`] more, which keeps it linear.
const MAX_PASSES: u64 = 4;
const FREE_BYTES: u64 = 16 << 20;
/// The rest of a block ends at one given bit, so the least evidence of a block there is enough.
const NEXT_BLOCK_POINTS: u32 = 1;

/// So much input is searched for the next hole at a time, since the block may end long before one.
const LOOK_AHEAD_BITS: u64 = 2 * resync::MAX_MERGING_BITS;

/// What is remembered from one hole to the next.
#[derive(Default)]
pub struct Bridging {
    /// Where the run after the last bridge starts.
    pub last_start_bit: Option<StreamBit>,
    /// The last member whose header a hole has replaced. Nothing of its start is missing.
    pub zeroed_member_offset: Option<u64>,
    bridge_count: usize,
    /// Where the last block ends whose rest has passed the tests.
    tested_end_bit: StreamBit,
    /// The input that has been read ahead.
    read_bytes: u64,
}

/// The member, run and block as they are at the start of a hole.
struct Cut {
    member: Member,
    run: Run,
    block: Block,
}

/// Where to resume, and how much output lies between the hole's start and there.
struct Crossing {
    /// The block to resume in, with nothing read of it yet.
    block: Block,
    /// `None` if a header follows.
    coding: Option<Coding>,
    lost_bytes: Option<u64>,
}

/// What a member holds from some block on, as far as that can be decoded.
#[derive(Default)]
struct Remainder {
    /// The most tokens in one of its dynamic blocks.
    longest_block: Option<u64>,
    /// Its output, if the trailer was reached.
    output_bytes: u64,
    /// What the trailer gives as the member's size, if it was reached and has one.
    stored_size: Option<u32>,
    ends_properly: bool,
}

impl SalvagePlanner<'_> {
    /// `run` and `before` are the state at the start of `hole`.
    pub(super) fn find_step_after_hole(
        &mut self,
        failure: &DecodeFailure,
        hole: &Hole,
        (run, before): (Run, Checkpoint),
    ) -> Result<NextStep, Error> {
        let mut member = match failure.kind {
            FailureKind::UnexpectedBytes { offset, .. } => Member {
                offset,
                output_offset: run.output_offset,
                ..Member::default()
            },
            _ => failure.member,
        };
        member.output_bytes = run.output_end() - member.output_offset;
        let block = match &hole.cause {
            // The codes of the last valid header are the ones that may hold after the hole.
            Cause::Violations(range)
                if range.header.kind == BlockType::Dynamic
                    && range.header.start_bit >= run.end_bit =>
            {
                range.header
            }
            _ => before.block,
        };
        let cut = Cut { member, run, block };
        let from_bit = hole.get_bits().end;
        let next_member = self.searcher.member(hole.bytes.start..u64::MAX)?;
        let can_bridge = self.bridging.bridge_count < MAX_BRIDGES;
        if let Some(history) = &failure.history
            && can_bridge
            && !block.complete
            && block.bits > 0
        {
            let crossing = match block.kind {
                BlockType::Stored => self.cross_in_stored_block(failure, &before, from_bit)?,
                _ if next_member.is_some_and(|offset| offset < hole.bytes.end) => None,
                _ => self.cross_in_block(&cut, history, from_bit)?,
            };
            if let Some(crossing) = crossing {
                return Ok(self.build_bridge(crossing, &run, &before));
            }
        }
        Ok(
            match self.find_next_start(failure, from_bit, from_bit, next_member)? {
                Some(Start::Block { bit }) if can_bridge => {
                    // As if an empty block had just ended there.
                    let block = Block {
                        start_bit: bit,
                        complete: true,
                        ..Block::default()
                    };
                    let remainder = self.decode_remainder(&cut, bit, false)?;
                    let crossing = Crossing {
                        block,
                        coding: None,
                        lost_bytes: self.count_lost_bytes(&cut, &remainder, &[block]),
                    };
                    self.build_bridge(crossing, &run, &before)
                }
                start => start.map_or(NextStep::Stop, |start| NextStep::Resume(start, None)),
            },
        )
    }

    fn build_bridge(&mut self, crossing: Crossing, run: &Run, before: &Checkpoint) -> NextStep {
        let Crossing {
            block,
            coding,
            lost_bytes,
        } = crossing;
        // After an earlier break the trailer gives only the sum of the gaps, which realigns the
        // output. A stored block gives the size of this one gap, which does not.
        let is_stored = matches!(coding, Some(Coding::Stored { .. }));
        let exact_bytes = lost_bytes.filter(|_| run.is_placed() || is_stored);
        // A hole across the boundary of two members leaves too little output for its size, and the
        // window would be another member's.
        let ratio = run.output_bytes as f64 / (run.end_bit - run.start_bit).max(1) as f64;
        let min_bytes = MIN_SHARE_OF_RATIO * ratio * (block.start_bit - run.end_bit) as f64;
        let gap_bytes = exact_bytes.filter(|&bytes| coding.is_some() || bytes as f64 >= min_bytes);
        let (window, flags) = before.windows_after_gap(gap_bytes);
        self.bridging.bridge_count += 1;
        self.bridging.last_start_bit = Some(block.start_bit);
        let bridge = Bridge {
            loss: (exact_bytes.map(OutputLoss::Exact))
                .or(lost_bytes.map(OutputLoss::Cumulative))
                .unwrap_or(OutputLoss::Unknown),
            placement: match run.is_placed() || !is_stored {
                true => Placement::Realigned,
                false => Placement::Adrift,
            },
            checkpoint: Checkpoint {
                block,
                coding,
                window,
                unknown_window: Some(flags),
                ..Checkpoint::default()
            },
        };
        NextStep::Resume(
            Start::Block {
                bit: block.start_bit,
            },
            Some(Box::new(bridge)),
        )
    }

    fn cross_in_stored_block(
        &self,
        failure: &DecodeFailure,
        before: &Checkpoint,
        from_bit: StreamBit,
    ) -> Result<Option<Crossing>, Error> {
        let cut = &before.block;
        let mut reader = self.stream.reader(self.job, StreamBit::START);
        let coding = before
            .coding
            .clone()
            .or_else(|| Coding::of(cut, &mut reader, |_| {}).ok());
        let end_bit = match checked(&mut reader, coding)? {
            _ if failure.run.is_plain() => failure.run.end_bit,
            Some(Coding::Stored { bytes }) => cut.data_bit() + bytes * 8,
            _ => return Ok(None),
        };
        Ok((end_bit > from_bit).then(|| Crossing {
            block: resync::empty_rest(cut, from_bit),
            coding: Some(Coding::Stored {
                bytes: (end_bit - from_bit) / 8,
            }),
            lost_bytes: Some((from_bit - cut.end_bit()) / 8),
        }))
    }

    /// Resumes with the codes of the cut block, if the rest passes the three tests.
    fn cross_in_block(
        &mut self,
        cut: &Cut,
        history: &RunHistory,
        from_bit: StreamBit,
    ) -> Result<Option<Crossing>, Error> {
        let is_tested = from_bit < self.bridging.tested_end_bit;
        let most_parts = if is_tested { 1 } else { usize::MAX };
        let header = match cut.block.is_rest() {
            true => history.find_header(cut.block.start_bit)?,
            false => Some(cut.block),
        };
        let Some(header) = header.filter(|_| self.can_afford_bridge()) else {
            return Ok(None);
        };
        let mut reader = self.stream.reader(self.job, StreamBit::START);
        let Ok(coding) = Coding::of(&header, &mut reader, |_| {}) else {
            return checked(&mut reader, None);
        };
        let parts = self.read_parts(&header, &coding, &mut reader, from_bit, most_parts)?;
        self.bridging.read_bytes += reader.offset().saturating_sub(from_bit.byte());
        let Some(parts) = checked(&mut reader, parts)? else {
            return Ok(None);
        };
        let last = parts[parts.len() - 1];
        if !is_tested && !self.ends_as_one_block(&cut.block, from_bit, &last)? {
            return Ok(None);
        }
        let mut remainder = Remainder::default();
        if last.complete {
            remainder = self.decode_remainder(cut, last.end_bit(), cut.block.is_final)?;
        }
        let lost_bytes = self.count_lost_bytes(cut, &remainder, &parts);
        if !is_tested {
            let has_right_size = if cut.block.is_final {
                let size_cannot_tell = remainder.stored_size.is_none() || cut.run.is_recovered();
                lost_bytes.is_some() || (size_cannot_tell && remainder.ends_properly)
            } else {
                let longest_other = find_longest_block(cut, history)?.max(remainder.longest_block);
                is_fixed_streak(&last) || resync::is_one_block(&cut.block, &parts, longest_other)
            };
            if !has_right_size {
                return Ok(None);
            }
            self.bridging.tested_end_bit = last.end_bit();
        }
        Ok(Some(Crossing {
            block: resync::empty_rest(&cut.block, parts[0].start_bit),
            coding: Some(coding),
            // With several holes, the trailer does not tell what the first has cost.
            lost_bytes: lost_bytes.filter(|_| parts.len() == 1),
        }))
    }

    /// The first two tests, for a rest that goes from `from_bit` to the end of its `last` part.
    fn ends_as_one_block(
        &mut self,
        cut: &Block,
        from_bit: StreamBit,
        last: &Block,
    ) -> Result<bool, Error> {
        let bits = from_bit..last.end_bit();
        if self
            .searcher
            .block(bits, Evidence::InDamagedStream)?
            .is_some()
        {
            return Ok(false);
        }
        if cut.is_final || is_fixed_streak(last) {
            return Ok(true);
        }
        self.searcher
            .prober
            .is_block(last.end_bit(), NEXT_BLOCK_POINTS)
    }

    /// Reads from `from_bit` to the end of the block, or of so many parts. A hole separates each two.
    fn read_parts(
        &self,
        header: &Block,
        coding: &Coding,
        reader: &mut Reader,
        mut from_bit: StreamBit,
        most_parts: usize,
    ) -> Result<Option<Vec<Block>>, Error> {
        let mut holes = self.create_hole_finder(from_bit);
        let mut parts = Vec::new();
        // `None` until the readers that set out after the last hole agree.
        let mut open: Option<Block> = None;
        while parts.len() < most_parts {
            let horizon = open.map_or(from_bit, |part| part.end_bit()) + LOOK_AHEAD_BITS;
            let hole = holes.next_hole(horizon, None, |_| Ok(Some(*header)))?;
            let hole = hole.map(|hole| hole.get_bits());
            let end_bit = hole.as_ref().map_or(horizon, |hole| hole.start);
            if open.is_none() {
                let start_bit = resync::merging_bit(coding, reader, from_bit);
                let start_bit = start_bit.filter(|&bit| bit < end_bit);
                open = start_bit.map(|bit| resync::empty_rest(header, bit));
            }
            if let Some(part) = &mut open {
                if resync::read_on(part, coding, reader, end_bit).is_none() {
                    return Ok(None);
                }
                if part.complete {
                    parts.push(*part);
                    break;
                }
            }
            match hole {
                Some(hole) => {
                    parts.extend(open.take());
                    from_bit = hole.end;
                }
                None if open.is_none() => return Ok(None),
                None => {}
            }
        }
        Ok(Some(parts))
    }

    fn can_afford_bridge(&self) -> bool {
        self.bridging.read_bytes <= MAX_PASSES * self.stream.bytes() + FREE_BYTES
    }

    /// Decodes on trial from `bit`, up to the trailer or the next damage.
    fn decode_remainder(
        &mut self,
        cut: &Cut,
        bit: StreamBit,
        is_at_trailer: bool,
    ) -> Result<Remainder, Error> {
        let mut remainder = Remainder::default();
        if !self.can_afford_bridge() {
            return Ok(remainder);
        }
        let mut reader = self.stream.reader(self.job, bit);
        let mut holes = self.create_hole_finder(bit);
        let mut has_hole = |block: &Block| {
            let hole = holes.next_hole(block.end_bit(), None, |_| Ok(Some(*block)));
            !matches!(hole, Ok(None))
        };
        let mut trial = Trial::default();
        let mut outcome = TrialEnd::Finished;
        if !is_at_trailer {
            trial.start(&[0; WINDOW_BYTES]);
            outcome = trial.decode(&mut reader, |trial, _| {
                let block = trial.inflater.block();
                let is_broken = has_hole(block);
                if block.complete && block.kind == BlockType::Dynamic && !is_broken {
                    remainder.longest_block = remainder.longest_block.max(Some(block.tokens()));
                }
                is_broken
            });
        }
        self.bridging.read_bytes += reader.offset() - bit.byte();
        if outcome == TrialEnd::Finished && !has_hole(trial.inflater.block()) {
            reader.align();
            let trailer = self
                .container
                .read_trailer(&mut reader, cut.member.header_offset());
            remainder.output_bytes = trial.output_bytes();
            remainder.stored_size = trailer.and_then(|trailer| trailer.size);
            remainder.ends_properly =
                self.container.next_member(&mut reader, 1) != format::Next::Foreign;
        }
        checked(&mut reader, remainder)
    }

    /// What the trailer's size leaves for all that is lost before and between `parts`, if the lost
    /// bits could have given that.
    fn count_lost_bytes(&self, cut: &Cut, remainder: &Remainder, parts: &[Block]) -> Option<u64> {
        let Cut { member, run, .. } = cut;
        let has_its_start =
            member.has_header || self.bridging.zeroed_member_offset == Some(member.offset);
        if !has_its_start {
            return None;
        }
        let part_bytes: u64 = parts.iter().map(|part| part.output_bytes).sum();
        let part_bits: u64 = parts.iter().map(|part| part.bits).sum();
        let last = parts.last()?;
        let known_bytes = member.output_bytes + part_bytes + remainder.output_bytes;
        let lost_bytes = u64::from(remainder.stored_size?.wrapping_sub(known_bytes as u32));
        let gap_bits = last.end_bit() - run.end_bit - part_bits;
        let gap_input_bytes = gap_bits / 8;

        // The size is modulo 2³², so a gap that may be as large as that cannot be told.
        let other_input_bytes = (self.stream.bytes() - member.offset - gap_input_bytes).max(1);
        let ratio = known_bytes as f64 / other_input_bytes as f64;
        if gap_input_bytes as f64 * ratio * RATIO_MARGIN >= f64::from(u32::MAX) {
            return None;
        }

        // After an earlier break, the loss may lie anywhere in the member so far.
        let suspect_bits = if run.is_placed() {
            gap_bits
        } else {
            last.start_bit - StreamBit::of_byte(member.offset)
        };
        let least = gap_bits.saturating_sub(IDLE_BITS) / MAX_BITS_PER_BYTE;
        let most = suspect_bits * MAX_BYTES_PER_BIT;
        (least..=most).contains(&lost_bytes).then_some(lost_bytes)
    }
}

/// The most tokens in one of the member's complete dynamic blocks before the cut.
fn find_longest_block(cut: &Cut, history: &RunHistory) -> Result<Option<u64>, Error> {
    let index = history.get_index()?.read();
    let count = index
        .blocks
        .partition_point(|it| it.start_bit < cut.block.start_bit);
    let recent = index.blocks[..count].iter().rev().take(RECENT_BLOCKS);
    Ok(recent
        .take_while(|block| block.start_bit.byte() >= cut.member.offset)
        .filter(|block| block.complete && block.kind == BlockType::Dynamic)
        .map(Block::tokens)
        .max())
}

fn is_fixed_streak(part: &Block) -> bool {
    part.kind == BlockType::Fixed && part.tokens() >= FIXED_STREAK
}
