//! A trailer that is truncated, zeroed, miswritten or wrong.

use super::SalvagePlanner;
use crate::deflate::BlockType;
use crate::diagnostic::{
    Algorithm, Diagnostic, Mismatch, Problem, Section, TrailerBug, Truncation,
};
use crate::format::{Checksum, Next, Trailer, Trial};
use crate::io::{Error, checked};
use crate::scan::failure::{DecodeFailure, FailureKind, RecoveryPlan, Verdict};

/// In gzip's trailer the size follows the checksum (RFC 1952, 2.3).
const CHECKSUM_BITS: u64 = 32;

impl SalvagePlanner<'_> {
    pub(super) fn plan_trailer_mismatch(
        &mut self,
        failure: &DecodeFailure,
        stored: Trailer,
    ) -> Result<RecoveryPlan, Error> {
        let (run, computed) = (&failure.run, failure.computed);
        let trailer_bit = run.end_bit.aligned();
        let mut plan = RecoveryPlan::default();
        // The trailer says nothing about a recovered run, which is only a part of its member.
        if let Some(checksum) = self.container.checksum().filter(|_| !run.is_recovered()) {
            if self.has_zeroed_trailer(failure)? {
                plan.diagnostics = vec![Problem::ZeroedTrailer.at_bit(trailer_bit)];
                return Ok(plan);
            }
            if stored.checksum != computed.checksum {
                let algorithm = match checksum {
                    Checksum::Crc32 { .. } => Algorithm::Crc32,
                    Checksum::Adler32 => Algorithm::Adler32,
                };
                let values = Mismatch::new(stored.checksum, computed.checksum);
                let localization = self.get_localization(failure);
                let problem = Problem::ChecksumMismatch(algorithm, values, localization);
                plan.diagnostics.push(problem.at_bit(trailer_bit));
                plan.verdict = Some(Verdict::Corrupt);
            }
            if let (Some(size), Some((field, _))) = (stored.size, checksum.size_term())
                && stored.size != computed.size
            {
                let problem = Problem::SizeMismatch(field, Mismatch::new(size, run.output_bytes));
                let diagnostic = problem.at_bit(trailer_bit + CHECKSUM_BITS);
                plan.diagnostics.push(diagnostic);
            }
        }
        // Garbage can decode as a final block, and then the data goes on after the false trailer.
        let mut reader = self.stream.reader(self.job, failure.reached_bit);
        let next = self
            .container
            .next_member(&mut reader, failure.member_number);
        if checked(&mut reader, next)? == Next::Foreign
            && let start @ Some(_) = self.find_resume_point(failure)?
        {
            return Ok(self.resume_at(start, plan));
        }
        Ok(plan)
    }

    /// Whether the final block is complete, and zeros have replaced the trailer after it.
    pub(super) fn has_zeroed_trailer(&self, failure: &DecodeFailure) -> Result<bool, Error> {
        let trailer_bit = failure.run.end_bit.aligned();
        let is_mismatch = matches!(failure.kind, FailureKind::TrailerMismatch(_));
        if !is_mismatch || failure.reached_bit <= trailer_bit {
            return Ok(false);
        }
        let mut reader = self.stream.reader(self.job, trailer_bit);
        reader.skip_zeros();
        // Zeros in the middle of a fixed block end it, and those in a stored block are its data.
        let is_zeroed = reader.position() >= failure.reached_bit
            && (failure.block.kind == BlockType::Dynamic
                || self
                    .container
                    .next_member(&mut reader, failure.member_number)
                    != Next::Foreign);
        checked(&mut reader, is_zeroed)
    }

    pub(super) fn describe_truncated_trailer(
        &self,
        failure: &DecodeFailure,
    ) -> Result<Diagnostic, Error> {
        let bit = failure.get_error_bit();
        let problem = match self.container.spell_trailer(failure.computed) {
            Some(expected) if !failure.run.is_recovered() => {
                let present = self.read_bytes(bit.byte(), expected.len())?;
                Problem::TruncatedTrailer {
                    present_bytes: present.len() as u64,
                    missing_bytes: (expected.len() - present.len()) as u64,
                    is_consistent: expected.starts_with(&present),
                }
            }
            _ => Problem::Truncated(Section::Named("trailer"), Truncation::EndOfFile),
        };
        Ok(problem.at_bit(bit))
    }

    /// The known encoder bugs that turn the computed trailer into the stored one, if any do.
    pub(super) fn find_trailer_bugs(
        &self,
        failure: &DecodeFailure,
    ) -> Result<Option<Vec<TrailerBug>>, Error> {
        let FailureKind::TrailerMismatch(stored) = failure.kind else {
            return Ok(None);
        };
        let (run, member) = (&failure.run, &failure.member);
        let Trailer { checksum, size } = failure.computed;
        // With no output, a trailer is all zeros, and shows nothing.
        let is_checkable = !run.is_recovered() && run.output_bytes > 0;
        if !is_checkable || self.container.spell_trailer(stored).is_none() {
            return Ok(None);
        } else if Some(stored.checksum) == size && stored.size == Some(checksum) {
            return Ok(Some(vec![TrailerBug::FieldsSwapped]));
        }
        let compressed_sizes = [
            run.end_bit.end_byte() - run.start_bit.byte(),
            member.end_offset - member.offset,
        ];
        let size_bug = if stored.size == size {
            None
        } else if stored.size == size.map(u32::swap_bytes) {
            Some(TrailerBug::SizeByteOrder)
        } else if compressed_sizes
            .map(|it| Some(it as u32))
            .contains(&stored.size)
        {
            Some(TrailerBug::CompressedSize)
        } else {
            return Ok(None);
        };
        let checksum_bug = if stored.checksum == checksum {
            None
        } else if stored.checksum == checksum.swap_bytes() {
            Some(TrailerBug::ChecksumByteOrder)
        } else if size.is_some() && stored.checksum == !checksum {
            Some(TrailerBug::CrcNotInverted)
        } else if size.is_some() && self.has_adler(failure, stored.checksum)? {
            return Ok(Some(vec![TrailerBug::AdlerInsteadOfCrc]));
        } else {
            return Ok(None);
        };
        Ok(Some(checksum_bug.into_iter().chain(size_bug).collect()))
    }

    /// Whether `value` is the run's Adler-32, in either byte order. This decodes the run again.
    fn has_adler(&self, failure: &DecodeFailure, value: u32) -> Result<bool, Error> {
        if failure.history.is_none() {
            return Ok(false);
        }
        let mut reader = self.stream.reader(self.job, failure.run.start_bit);
        let mut trial = Trial::default();
        let is_cancelled = |_: &Trial, _| self.job.check().is_err();
        trial.start(&[]).decode(&mut reader, is_cancelled);
        self.job.check()?;
        let adler = trial.expected(Checksum::Adler32).checksum;
        checked(&mut reader, [adler, adler.swap_bytes()].contains(&value))
    }
}
