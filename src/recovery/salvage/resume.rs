//! Finding the next member or block after a failure, and among bytes that belong to no member.

use super::SalvagePlanner;
use super::holes::Hole;
use crate::deflate::BlockType;
use crate::diagnostic::{Excerpt, Problem};
use crate::format::{self, DamageHint, Format, Signature};
use crate::io::{Error, checked};
use crate::position::StreamBit;
use crate::recovery::zeros::MIN_HOLE_BYTES;
use crate::scan::Start;
use crate::scan::failure::{DecodeFailure, NextStep, RecoveryPlan};
use crate::scan::index::{Checkpoint, Integrity, Run, RunKind};
use crate::scan::search::{Evidence, Searcher};

/// How far a decoder may run through garbage before it fails. The rarest end-of-block code occurs
/// once in 32,768 symbols, and the header after it nearly always fails.
const LOOK_BACK_BITS: u64 = 8 << 20;
/// How much of the bytes after a member is searched for blocks, not counting leading zeros.
pub const MAX_TRAILING_SEARCH_BYTES: u64 = 8 << 20;

/// Looks for a damaged member in trailing bytes at `offset`, whose zeros end at `zeros_end`: one
/// with a corrupt signature at `offset`, or else blocks.
pub fn find_damaged_member(
    searcher: &mut Searcher,
    offset: u64,
    zeros_end: u64,
) -> Result<Option<Start>, Error> {
    if zeros_end - offset < MIN_HOLE_BYTES as u64
        && searcher.prober.has_corrupt_signature(offset)?
    {
        return Ok(Some(Start::Member { offset }));
    }
    // A stored header starts with zeros.
    let start = zeros_end.saturating_sub(3).max(offset);
    let bits = StreamBit::of_bytes(start..zeros_end + MAX_TRAILING_SEARCH_BYTES);
    let bit = searcher.block(bits, Evidence::InUnknownFile)?;
    Ok(bit.map(|bit| Start::Block { bit }))
}

impl SalvagePlanner<'_> {
    pub(super) fn plan_unexpected_bytes(
        &mut self,
        failure: &DecodeFailure,
        offset: u64,
        mut next: Option<Start>,
    ) -> Result<RecoveryPlan, Error> {
        let mut plan = RecoveryPlan::default();
        let mut reader = self.stream.reader(self.job, StreamBit::of_byte(offset));
        // The excerpt comes first, since a pipe may discard its bytes during the search.
        let mut excerpt = format::read_excerpt(&mut reader, u64::MAX);
        reader.skip_zeros();
        let zeros_end = reader.offset();
        let is_all_zeros = reader.at_end();
        checked(&mut reader, ())?;
        if next.is_none() && !is_all_zeros {
            next = self.search_trailing_bytes(offset, zeros_end)?;
        }
        let problem = match next {
            None => {
                self.input.source.read_to_end(self.job)?;
                excerpt = if is_all_zeros {
                    Excerpt::Zeros
                } else {
                    excerpt
                };
                let byte_count = self.stream.bytes().saturating_sub(offset);
                plan.diagnostics = vec![Problem::TrailingBytes(byte_count, excerpt).at(offset)];
                return Ok(plan);
            }
            Some(start) if start == (Start::Member { offset }) => {
                plan.next = NextStep::IgnoreHeader;
                return Ok(plan);
            }
            Some(Start::Member { offset: end }) => {
                if zeros_end >= end {
                    excerpt = Excerpt::Zeros;
                } else if end - offset < MAX_TRAILING_SEARCH_BYTES {
                    reader.seek_byte(offset);
                    excerpt = format::read_excerpt(&mut reader, end - offset);
                }
                if self.input.options.salvage {
                    let bits = StreamBit::of_bytes(offset..end);
                    let block = self.searcher.block(bits, Evidence::InUnknownFile)?;
                    next = block.map(|bit| Start::Block { bit }).or(next);
                }
                Problem::Gap(end - offset, excerpt)
            }
            Some(Start::Block { .. })
                if zeros_end - offset >= MIN_HOLE_BYTES as u64
                    && self.input.hints.damage != DamageHint::None
                    && failure.history.is_some() =>
            {
                return self.plan_zeroed_start(failure, Hole::from_zeros(offset..zeros_end));
            }
            Some(Start::Block { bit }) => Problem::MissingStart(self.stream.file_bit(bit)),
        };
        plan.diagnostics.push(problem.at(offset));
        plan = self.resume_at(next, plan);
        plan.roll_back_to = None;
        Ok(plan)
    }

    /// The next member, or else a damaged one.
    fn search_trailing_bytes(
        &mut self,
        offset: u64,
        zeros_end: u64,
    ) -> Result<Option<Start>, Error> {
        let format = self.container.format();
        let mut damaged = None;
        if matches!(format, Format::Gzip | Format::Zlib | Format::Deflate)
            && self.container.host().is_none()
        {
            damaged = find_damaged_member(&mut self.searcher, offset, zeros_end)?;
        }
        let end_offset = damaged.map_or(u64::MAX, |start| start.bit().byte());
        let member = self.searcher.member(zeros_end..end_offset)?;
        Ok(member.map(|offset| Start::Member { offset }).or(damaged))
    }

    /// The zeros have replaced a header, so the trailer can tell how much output is lost.
    fn plan_zeroed_start(
        &mut self,
        failure: &DecodeFailure,
        hole: Hole,
    ) -> Result<RecoveryPlan, Error> {
        let output_offset = failure.member.output_offset + failure.member.output_bytes;
        let run = Run::new(RunKind::Deflate, hole.get_bits().start, output_offset);
        self.bridging.zeroed_member_offset = Some(hole.bytes.start);
        let mut plan = self.plan_hole(failure, &hole, (run, Checkpoint::default()))?;
        plan.roll_back_to = None;
        Ok(plan)
    }

    pub(super) fn find_resume_point(
        &mut self,
        failure: &DecodeFailure,
    ) -> Result<Option<Start>, Error> {
        self.find_resume_point_from(failure, failure.get_error_bit())
    }

    /// Valid data may resume before `error_bit`, so the search starts earlier.
    pub(super) fn find_resume_point_from(
        &mut self,
        failure: &DecodeFailure,
        error_bit: StreamBit,
    ) -> Result<Option<Start>, Error> {
        let member = self.find_next_member(failure, error_bit, u64::MAX)?;
        let start_bit = self.get_search_start(failure, error_bit, failure.trail.trusted_bit);
        self.find_next_start(failure, start_bit, error_bit, member)
    }

    fn get_search_start(
        &self,
        failure: &DecodeFailure,
        error_bit: StreamBit,
        trusted_bit: StreamBit,
    ) -> StreamBit {
        let can_look_back = self.searcher.can_afford_trial(error_bit.byte());
        let distance = if can_look_back { LOOK_BACK_BITS } else { 0 };
        // Starting after the run's own start is what makes every scan terminate.
        let min_bit = match failure.run.integrity {
            Integrity::Verified => failure.run.end_bit,
            _ => failure.run.start_bit + 1,
        };
        trusted_bit
            .clamp(error_bit.back(distance), error_bit)
            .max(min_bit)
    }

    /// The first member after the failed one that starts before `end_offset`.
    pub(super) fn find_next_member(
        &mut self,
        failure: &DecodeFailure,
        error_bit: StreamBit,
        end_offset: u64,
    ) -> Result<Option<u64>, Error> {
        let (member, run, trail) = (&failure.member, &failure.run, &failure.trail);
        let is_in_first_block = run.output_offset == member.output_offset
            && !run.is_recovered()
            && trail.last_complete_block.is_none();
        // A truncated header or stored block consumes the start of whatever follows it.
        let mut start_offset = if is_in_first_block {
            (member.offset + 1).max(error_bit.back(LOOK_BACK_BITS).byte())
        } else {
            let start_bit = self.get_search_start(failure, error_bit, trail.stored_bits.start);
            start_bit.end_byte()
        };
        let is_listed = self.container.signature() == Signature::Listed;
        let content_end_bit = trail.stored_bits.end.max(run.start_bit).min(error_bit);
        while let Some(offset) = self.searcher.member(start_offset..end_offset)? {
            let may_be_content = !is_listed && StreamBit::of_byte(offset) < content_end_bit;
            if !may_be_content || self.searcher.prober.members_cover(offset, error_bit)? {
                return Ok(Some(offset));
            }
            start_offset = offset + 1;
        }
        Ok(None)
    }

    /// The first block between `start_bit` and `member`, or else that member.
    pub(super) fn find_next_start(
        &mut self,
        failure: &DecodeFailure,
        start_bit: StreamBit,
        error_bit: StreamBit,
        member: Option<u64>,
    ) -> Result<Option<Start>, Error> {
        let mut block = None;
        // Blocks in a stored entry belong to another file, and the search would misread Deflate64.
        if !matches!(failure.run.kind, RunKind::Plain | RunKind::Deflate64) {
            let end_bit = member.map_or(StreamBit::END, StreamBit::of_byte);
            block = self
                .searcher
                .block(start_bit..end_bit, Evidence::InDamagedStream)?;
            let last_block = failure.trail.last_complete_block.unwrap_or(failure.block);
            if last_block.kind == BlockType::Fixed {
                let bits = error_bit.max(start_bit)..block.unwrap_or(end_bit);
                block = self.searcher.fixed_block(bits)?.or(block);
            }
        }
        let start = block.map(|bit| Start::Block { bit });
        let start = start.or(member.map(|offset| Start::Member { offset }));
        // Going back means decoding some bytes twice, which counts against the search's budget.
        self.searcher.prober.trial.spent += start.map_or(0, |it| error_bit.since(it.bit()) / 8);
        Ok(start)
    }
}
