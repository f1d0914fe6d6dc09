//! The plan for a failure that no hole explains.

use super::SalvagePlanner;
use crate::deflate::{self, BlockType, Coding, ErrorKind, Variant};
use crate::diagnostic::{Diagnostic, Localization, Problem, Section, Truncation};
use crate::format::Signature;
use crate::io::{Error, checked};
use crate::position::StreamBit;
use crate::scan::Start;
use crate::scan::failure::{DecodeFailure, FailureKind, NextStep, RecoveryPlan, Verdict};
use crate::scan::index::{Integrity, RunKind};

/// A file's last four bytes count as its size if they differ from the output's by no more than
/// this, and no more than one part in [`NEAR_SIZE_PARTS`]. Random ones do so once in 65,536 times.
const NEAR_SIZE_BYTES: u64 = 1 << 15;
const NEAR_SIZE_PARTS: u64 = 8;

impl SalvagePlanner<'_> {
    pub(super) fn plan_header_failure(
        &mut self,
        failure: &DecodeFailure,
    ) -> Result<RecoveryPlan, Error> {
        let mut plan = RecoveryPlan::default();
        let mut search_bit = failure.reached_bit;
        if let FailureKind::TruncatedHeader(field) = failure.kind {
            let problem = Problem::Truncated(Section::Named(field), Truncation::EndOfFile);
            plan.diagnostics.push(problem.at_bit(failure.reached_bit));
        } else if self.input.options.salvage {
            // Often one bit of the header has flipped, and the data after it is intact.
            let mut reader = self.stream.reader(self.job, failure.reached_bit);
            let is_block = Coding::read_header(&mut reader).is_ok();
            if checked(&mut reader, is_block)? {
                plan.next = NextStep::IgnoreHeader;
                return Ok(plan);
            }
            search_bit = StreamBit::of_byte(failure.member.offset + 1);
        }
        let start = match self.input.options.salvage {
            true => self.find_resume_point_from(failure, search_bit)?,
            false => None,
        };
        Ok(self.resume_at(start, plan))
    }

    pub(super) fn plan_decode_error(
        &mut self,
        failure: &DecodeFailure,
    ) -> Result<RecoveryPlan, Error> {
        let mut plan = RecoveryPlan::default();
        let error = match failure.kind {
            FailureKind::Unverifiable => return Ok(plan),
            FailureKind::InvalidData(error) => error,
            _ => ErrorKind::Truncated.at(failure.reached_bit),
        };
        let restart_offset = self.find_restart(failure, error.bit)?;
        if let (FailureKind::TrailerMismatch(stored), None) = (failure.kind, restart_offset) {
            return self.plan_trailer_mismatch(failure, stored);
        }
        let start = match self.input.options.salvage || failure.is_truncation() {
            true => self.find_resume_point(failure)?,
            false => None,
        };
        let diagnostic = if let Some(offset) = restart_offset {
            plan.verdict = failure.member.trailer.map(|_| Verdict::FalseTrailer);
            self.describe_restart(failure, error, offset)?
        } else if failure.kind == FailureKind::TruncatedTrailer {
            self.describe_truncated_trailer(failure)?
        } else if failure.is_truncation() {
            let truncation = match start {
                Some(_) => Truncation::PastTrailer,
                None => self.classify_truncation(failure)?,
            };
            plan.verdict = truncation.is_corruption().then_some(Verdict::Corrupt);
            let section = match failure.block_number {
                _ if failure.run.is_plain() => Section::Named("stored entry"),
                number if number > 0 && truncation != Truncation::AfterFlush => {
                    Section::Block(number)
                }
                _ => Section::BetweenBlocks,
            };
            Problem::Truncated(section, truncation).at_bit(error.bit)
        } else {
            self.describe_invalid_block(failure, error)
        };
        plan.diagnostics.push(diagnostic);
        Ok(self.resume_at(start, plan))
    }

    /// Completes `plan`, which stops unless there is a `start` and salvage is on.
    pub(super) fn resume_at(&self, start: Option<Start>, plan: RecoveryPlan) -> RecoveryPlan {
        let start = start.filter(|_| self.input.options.salvage);
        RecoveryPlan {
            roll_back_to: start.map(Start::bit),
            next: start.map_or(NextStep::Stop, |start| NextStep::Resume(start, None)),
            ..plan
        }
    }

    /// The offset of a member that starts in the bytes that the decoder has read.
    fn find_restart(
        &mut self,
        failure: &DecodeFailure,
        error_bit: StreamBit,
    ) -> Result<Option<u64>, Error> {
        // The token or header that has failed may begin before the member, and end inside it.
        let mut end_offset = error_bit.max(failure.reached_bit).byte() + 1;
        if !matches!(failure.kind, FailureKind::InvalidData(_)) {
            // The member's bytes may have been decoded as the end of a final block.
            let is_verified = failure.run.integrity == Integrity::Verified;
            if is_verified || self.container.signature() != Signature::Strong {
                return Ok(None);
            }
            end_offset -= 1;
        }
        self.find_next_member(failure, error_bit, end_offset)
    }

    fn describe_restart(
        &mut self,
        failure: &DecodeFailure,
        error: deflate::Error,
        member_offset: u64,
    ) -> Result<Diagnostic, Error> {
        let member_bit = StreamBit::of_byte(member_offset);
        let rolls_back = self.input.options.salvage && failure.history.is_some();
        // After a flush, the new member's first byte fails as a block header, and gives no output.
        let has_garbage_output = !rolls_back
            && (failure.block.start_bit != member_bit || failure.block.output_bytes > 0)
            && failure.run.end_bit > member_bit;
        let problem = Problem::Restarted {
            error: error.kind,
            new_member_offset: self.stream.file_offset(member_offset),
            is_new_member_intact: self.searcher.prober.is_faultless(member_offset)?,
            has_garbage_output,
        };
        Ok(problem.at_bit(if has_garbage_output {
            error.bit
        } else {
            member_bit
        }))
    }

    fn describe_invalid_block(&self, failure: &DecodeFailure, error: deflate::Error) -> Diagnostic {
        let is_first_block = failure.block_number == 1 && failure.run.kind == RunKind::Deflate;
        if failure.is_in_block || !is_first_block {
            let problem = Problem::InvalidBlock {
                error: error.kind,
                block_number: failure.block_number,
                is_deflate64: failure.run.variant() == Variant::Deflate64,
            };
            return problem.at_bit(error.bit);
        }
        let diagnostic = Problem::InvalidFirstBlockHeader(error.kind).at_bit(error.bit);
        match self.container.checksum() {
            Some(_) => diagnostic,
            None => diagnostic.without_repair(),
        }
    }

    fn classify_truncation(&self, failure: &DecodeFailure) -> Result<Truncation, Error> {
        let end = self.stream.bytes();
        let ends_after_flush = failure.trail.last_complete_block.is_some_and(|block| {
            block.kind == BlockType::Stored
                && block.output_bytes == 0
                && block.end_bit() == StreamBit::of_byte(end)
        });
        let size_tolerance = (failure.run.output_bytes / NEAR_SIZE_PARTS).min(NEAR_SIZE_BYTES);
        Ok(if self.container.has_its_end() {
            Truncation::PastDirectory
        } else if self.input.source.has_grown() {
            Truncation::Growing
        } else if ends_after_flush {
            Truncation::AfterFlush
        } else if self.get_localization(failure) == Localization::Located
            || self.ends_with_size(failure, size_tolerance)?
        {
            Truncation::PastTrailer
        } else {
            Truncation::EndOfFile
        })
    }

    /// Whether the stream's last four bytes, as a size field, are within `tolerance` of the run's.
    pub(super) fn ends_with_size(
        &self,
        failure: &DecodeFailure,
        tolerance: u64,
    ) -> Result<bool, Error> {
        let tail = self.read_bytes(self.stream.bytes().saturating_sub(4), 4)?;
        let (Some(size), Ok(field)) = (failure.computed.size, tail.try_into()) else {
            return Ok(false);
        };
        Ok(size > 0 && u64::from(u32::from_le_bytes(field).abs_diff(size)) <= tolerance)
    }
}
