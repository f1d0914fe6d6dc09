//! The one ranking of evidence for a run that has failed. From strongest to weakest:
//!
//! 1. **A checksum.** If it matches, or differs by a known encoder bug, the output is intact.
//! 2. **A range that the user gave.**
//! 3. **The decode error.** A truncation or a zeroed trailer explains the failure by itself.
//! 4. **Heuristics:** runs of zeros, then violations of encoder invariants.
//!
//! So a heuristic discards output only if the first three leave the failure unexplained.

use std::sync::Arc;

use super::SalvagePlanner;
use super::holes::{Cause, Hole, HoleFinder};
use crate::deflate::{MAX_TOKEN_BITS, Variant};
use crate::diagnostic::{Localization, Problem};
use crate::format::{DamageHint, GivenDamage};
use crate::io::Error;
use crate::position::{FileBit, StreamBit};
use crate::recovery::locate::{Harm, History, Locator, Tracer};
use crate::recovery::zeros::Zeros;
use crate::scan::failure::{DecodeFailure, FailureKind, RecoveryPlan, Verdict};
use crate::scan::history::RunHistory;
use crate::scan::index::{Integrity, RunKind};

/// In one file. Each takes a few hundredths of a second.
const MAX_LOCATED_RANGES: usize = 500;
/// A shorter run has too few matches to establish an invariant.
const MIN_RUN_BITS: u64 = 8 << 10;
/// Without salvage, the end of the damage is sought only this far past the error.
const MAX_LOOK_AHEAD_BYTES: u64 = 8 << 20;
/// Fewer zeros than this after an invalid block header, at the end of the file, may be padding.
const PADDING_BYTES: usize = 128;
/// Damage may change the output's size by this much, and leave the stored size plausible.
const MAX_SIZE_ERROR_BYTES: u64 = 1 << 20;

/// The damage that has been given or located in one member.
#[derive(Default)]
pub struct MemberDamage<'a> {
    member_number: u64,
    localization: Localization,
    /// In order.
    holes: Arc<[Hole]>,
    /// Damage whose output is kept, and that has not been reported yet. In order.
    marks: Vec<Hole>,
    /// The start of the run that is being decoded, and the search that keeps pace with it.
    pending_search: Option<(StreamBit, HoleFinder<'a>)>,
}

impl<'a> SalvagePlanner<'a> {
    pub(super) fn plan_run_failure(
        &mut self,
        failure: &DecodeFailure,
    ) -> Result<RecoveryPlan, Error> {
        if let Some(bugs) = self.find_trailer_bugs(failure)? {
            let trailer_bit = failure.run.end_bit.aligned();
            return Ok(RecoveryPlan {
                verdict: Some(Verdict::MiswrittenTrailer),
                diagnostics: vec![Problem::MiswrittenTrailer(bugs).at_bit(trailer_bit)],
                ..RecoveryPlan::default()
            });
        }
        let may_have_damage = failure.run.integrity != Integrity::Verified
            && failure.run.variant() == Variant::Deflate
            && self.input.hints.damage != DamageHint::None;
        let Some(history) = failure.history.as_ref().filter(|_| may_have_damage) else {
            return self.plan_decode_error(failure);
        };
        let is_explained = self.is_self_explanatory(failure, history)?;
        if self.damage.member_number != failure.member_number {
            match &self.input.hints.damage {
                _ if !self.input.options.places_damage => {}
                DamageHint::Given(ranges) => self.load_given_ranges(failure, history, ranges)?,
                _ if is_explained => {}
                _ => self.locate_damage(failure)?,
            }
        }
        // No explanation covers a run that follows damage, since no checksum would.
        let uses_zeros = !is_explained || failure.run.is_recovered();
        let mut plan = match self.find_first_hole(failure, history, uses_zeros)? {
            Some(hole) => self.plan_hole(failure, &hole, history.seek(hole.get_bits().start)?)?,
            None => self.plan_decode_error(failure)?,
        };
        let end_bit = plan.roll_back_to.unwrap_or(StreamBit::END);
        let is_reached =
            |mark: &mut Hole| mark.get_bits().start <= end_bit.min(failure.run.end_bit);
        if self.damage.member_number != failure.member_number {
            return Ok(plan);
        }
        for mark in Vec::from_iter(self.damage.marks.extract_if(.., is_reached)) {
            let state = history.seek(mark.get_bits().start)?;
            plan.marks
                .push(self.describe_damage(failure, &mark, &state, false));
            plan.verdict = Some(Verdict::Corrupt);
        }
        Ok(plan)
    }

    /// Whether the failure needs no damage in the run to explain it.
    fn is_self_explanatory(
        &mut self,
        failure: &DecodeFailure,
        history: &RunHistory,
    ) -> Result<bool, Error> {
        let end_bit = if failure.kind == FailureKind::Unverifiable {
            return Ok(true);
        } else if failure.is_truncation() && !self.may_be_complete(failure)? {
            failure.get_error_bit() + 1
        } else if self.has_zeroed_trailer(failure)? {
            // The last token and the end-of-block code may be zeros too.
            failure.run.end_bit.back(2 * u64::from(MAX_TOKEN_BITS))
        } else {
            return Ok(false);
        };
        // Zeros in the last block can make a decoder miss its end, or end it early.
        let start_bit = failure.trail.trusted_bit.min(failure.block.start_bit);
        let mut zeros = Zeros::new(self.stream, start_bit.max(failure.run.start_bit), self.job);
        let hole = zeros.next_hole(end_bit, None, |bit| history.find_header(bit))?;
        Ok(hole.is_none())
    }

    /// Whether anything suggests that the file is not truncated, although the input has run out.
    fn may_be_complete(&mut self, failure: &DecodeFailure) -> Result<bool, Error> {
        let tolerance = (failure.run.output_bytes / 2).min(MAX_SIZE_ERROR_BYTES);
        Ok(self.container.has_its_end()
            || self.ends_with_size(failure, tolerance)?
            || self.find_resume_point(failure)?.is_some())
    }

    pub(super) fn create_hole_finder(&self, bit: StreamBit) -> HoleFinder<'a> {
        HoleFinder::new(self.stream, self.damage.holes.clone(), bit, self.job)
    }

    pub(super) fn get_localization(&self, failure: &DecodeFailure) -> Localization {
        if self.damage.member_number == failure.member_number {
            self.damage.localization
        } else {
            Localization::NotAttempted
        }
    }

    fn find_first_hole(
        &mut self,
        failure: &DecodeFailure,
        history: &RunHistory,
        uses_zeros: bool,
    ) -> Result<Option<Hole>, Error> {
        let run = &failure.run;
        let reached_bit = failure.reached_bit.max(failure.get_error_bit());
        let mut finder = match self.damage.pending_search.take() {
            Some((start_bit, finder))
                if start_bit == run.start_bit && failure.kind == FailureKind::Unverifiable =>
            {
                finder
            }
            _ => self.create_hole_finder(run.start_bit),
        };
        // Zeros that reach `failure_bit` are a hole. A truncation may fall among valid ones.
        let (mut end_bit, mut failure_bit) = (run.end_bit, None);
        match failure.kind {
            FailureKind::InvalidData(_) if failure.is_truncation() => end_bit = reached_bit + 1,
            FailureKind::InvalidData(_) => {
                let rest = self.read_bytes(reached_bit.end_byte(), PADDING_BYTES)?;
                let is_padding = rest.len() < PADDING_BYTES && rest.iter().all(|&byte| byte == 0);
                failure_bit = Some(reached_bit);
                end_bit = if is_padding && !failure.is_in_block {
                    failure.block.start_bit
                } else {
                    reached_bit + 1
                };
            }
            FailureKind::TrailerMismatch(_) => {
                failure_bit = (reached_bit > run.end_bit.aligned()).then_some(reached_bit);
                // A hole changes the size, unless each of its bytes stands for one byte of output.
                finder.zeros.requires_sectors = compare_size(failure) == Some(true);
            }
            _ => {}
        }
        finder.uses_zeros = uses_zeros;
        let hole = finder.next_hole(end_bit, failure_bit, |bit| history.find_header(bit))?;
        self.damage.pending_search = Some((run.start_bit, finder));
        Ok(hole)
    }

    /// The offset past which no part of the failed member lies.
    fn find_member_end(&mut self, failure: &DecodeFailure) -> Result<u64, Error> {
        let error_bit = failure.get_error_bit();
        let limit = match self.input.options.salvage {
            true => u64::MAX,
            false => error_bit.byte() + MAX_LOOK_AHEAD_BYTES,
        };
        let next_member = self.find_next_member(failure, error_bit, limit)?;
        Ok(next_member.unwrap_or(self.stream.bytes().min(limit)))
    }

    fn create_locator(&mut self, end_offset: u64) -> Locator<'a, '_> {
        let searcher = &mut self.searcher;
        Locator::new(self.stream, self.container, searcher, end_offset, self.job)
    }

    /// Examines the entire member. With salvage, persistent damage becomes holes.
    fn locate_damage(&mut self, failure: &DecodeFailure) -> Result<(), Error> {
        let (run, salvages) = (&failure.run, self.input.options.salvage);
        self.damage = MemberDamage {
            member_number: failure.member_number,
            ..MemberDamage::default()
        };
        if run.is_plain()
            || self.bridging.last_start_bit == Some(run.start_bit)
            || run.end_bit - run.start_bit < MIN_RUN_BITS
            || self.located_count >= MAX_LOCATED_RANGES
        {
            return Ok(());
        }
        let history = match run.kind {
            RunKind::Deflate => History::empty(),
            _ => History::unknown(),
        };
        let max_count = match salvages {
            true => MAX_LOCATED_RANGES - self.located_count,
            false => 1,
        };
        let end_offset = self.find_member_end(failure)?;
        let tracer = Tracer::at_header(run.start_bit, history);
        let mut located = self.create_locator(end_offset).locate(tracer, max_count)?;
        // Damage that changes the size is persistent, and damage that does not may be small.
        let size_matches = compare_size(failure);
        if size_matches == Some(false) {
            located.stretches.retain(|it| it.harm != Harm::Passing);
        }
        self.located_count += located.stretches.len();
        self.damage.localization = match (located.stretches.is_empty(), located.has_habit) {
            (false, _) => Localization::Located,
            (true, true) => Localization::NoViolation,
            (true, false) => Localization::NoInvariant,
        };
        let mut holes = Vec::new();
        for range in located.stretches {
            let is_hole = salvages && size_matches != Some(true) && range.harm != Harm::Passing;
            let list = if is_hole {
                &mut holes
            } else {
                &mut self.damage.marks
            };
            list.push(Hole {
                bytes: range.bytes.clone(),
                has_end: range.has_end,
                cause: Cause::Violations(range),
            });
        }
        self.damage.holes = holes.into();
        Ok(())
    }

    /// Makes holes of the `ranges` that overlap the failed member, sorted and merged.
    fn load_given_ranges(
        &mut self,
        failure: &DecodeFailure,
        history: &RunHistory,
        ranges: &[GivenDamage],
    ) -> Result<(), Error> {
        let limit = self.find_member_end(failure)?;
        let stream = self.stream;
        let to_stream_offset = |offset: u64| {
            let offset = offset.min(stream.file_offset(stream.bytes()));
            stream.own_bit(FileBit::of_byte(offset)).byte()
        };
        let mut ranges = ranges.to_vec();
        ranges.sort_unstable();
        let mut holes: Vec<Hole> = Vec::new();
        for GivenDamage { from, to } in ranges {
            let start = to_stream_offset(from);
            if start >= limit || to.is_none() && start < failure.member.offset {
                continue;
            }
            let end = match to {
                Some(to) => Some(to_stream_offset(to)),
                None => {
                    let bit = StreamBit::of_byte(start);
                    let header = history.find_header(bit)?;
                    self.create_locator(limit).end_of_given(header, bit)?
                }
            };
            let bytes = start..end.unwrap_or(limit).max(start + 1);
            match holes.last_mut() {
                Some(last) if bytes.start <= last.bytes.end => {
                    last.bytes.end = last.bytes.end.max(bytes.end)
                }
                _ => holes.push(Hole {
                    bytes,
                    has_end: end.is_some(),
                    cause: Cause::Given,
                }),
            }
        }
        self.damage = MemberDamage {
            member_number: failure.member_number,
            holes: holes.into(),
            ..MemberDamage::default()
        };
        Ok(())
    }
}

/// Whether the run has the size in its trailer, if that can be told.
fn compare_size(failure: &DecodeFailure) -> Option<bool> {
    let stored_size = failure.member.trailer?.size?;
    (!failure.run.is_recovered()).then_some(Some(stored_size) == failure.computed.size)
}
