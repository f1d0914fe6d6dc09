//! Finding the next hole, and the plan for a failure that one explains.

use std::ops::Range;
use std::sync::Arc;

use super::SalvagePlanner;
use crate::deflate::Block;
use crate::diagnostic::{DamageExtent, Diagnostic, HolePosition, Problem, Section, Truncation};
use crate::io::{Error, Job, Stream};
use crate::position::StreamBit;
use crate::recovery::locate::{Harm, Stretch};
use crate::recovery::zeros::Zeros;
use crate::scan::failure::{DecodeFailure, NextStep, RecoveryPlan};
use crate::scan::index::{Checkpoint, Damage, Evidence, Run};

#[derive(Clone, Debug)]
pub struct Hole {
    /// Offsets in the stream.
    pub bytes: Range<u64>,
    /// If false, `bytes` extend to the latest possible end of the member.
    pub has_end: bool,
    pub cause: Cause,
}

#[derive(Clone, Debug)]
pub enum Cause {
    Zeros,
    Violations(Stretch),
    Given,
}

impl Hole {
    pub fn from_zeros(bytes: Range<u64>) -> Self {
        Self {
            bytes,
            has_end: true,
            cause: Cause::Zeros,
        }
    }

    pub fn get_bits(&self) -> Range<StreamBit> {
        StreamBit::of_bytes(self.bytes.clone())
    }
}

/// Moves forward through the stream, over runs of zeros and the holes that are already known.
pub struct HoleFinder<'a> {
    pub zeros: Zeros<'a>,
    pub uses_zeros: bool,
    known_holes: Arc<[Hole]>,
    /// No hole before this offset is returned.
    offset: u64,
}

impl<'a> HoleFinder<'a> {
    pub fn new(stream: &'a Stream, known_holes: Arc<[Hole]>, bit: StreamBit, job: &'a Job) -> Self {
        Self {
            zeros: Zeros::new(stream, bit, job),
            uses_zeros: true,
            known_holes,
            offset: bit.end_byte(),
        }
    }

    /// The next hole that starts before `end_bit`. The arguments are those of [`Zeros::next_hole`].
    pub fn next_hole(
        &mut self,
        mut end_bit: StreamBit,
        failure_bit: Option<StreamBit>,
        find_header: impl Fn(StreamBit) -> Result<Option<Block>, Error>,
    ) -> Result<Option<Hole>, Error> {
        let known = &self.known_holes;
        let index = known.partition_point(|hole| hole.bytes.end <= self.offset);
        let mut hole = known.get(index).cloned();
        if let Some(hole) = &mut hole {
            // Decoding may have resumed at a valid block inside the margin.
            hole.bytes.start = hole.bytes.start.max(self.offset);
        }
        // Damage in a header is located at its first whole byte, and the failure may come sooner.
        hole = hole.filter(|hole| hole.bytes.start <= end_bit.end_byte());
        if let Some(hole) = &hole {
            end_bit = end_bit.min(hole.get_bits().start);
        }
        if self.uses_zeros {
            let zeros = self.zeros.next_hole(end_bit, failure_bit, find_header)?;
            hole = zeros.map(Hole::from_zeros).or(hole);
        }
        if let Some(hole) = &hole {
            self.offset = hole.bytes.end;
            self.zeros.skip_to(hole.bytes.end);
        }
        Ok(hole)
    }
}

impl SalvagePlanner<'_> {
    /// `state` is the run and the decoder's state just before `hole`.
    pub(super) fn plan_hole(
        &mut self,
        failure: &DecodeFailure,
        hole: &Hole,
        state: (Run, Checkpoint),
    ) -> Result<RecoveryPlan, Error> {
        let start_bit = hole.get_bits().start;
        let mut plan = RecoveryPlan {
            roll_back_to: Some(start_bit),
            hole: Some(self.describe_damage(failure, hole, &state, true)),
            next: NextStep::Stop,
            ..RecoveryPlan::default()
        };
        if hole.bytes.end < self.stream.bytes() {
            if self.input.options.salvage {
                plan.next = self.find_step_after_hole(failure, hole, state)?;
            }
        } else if matches!(hole.cause, Cause::Zeros) {
            let problem = Problem::Truncated(Section::BeforeTrailer, Truncation::EndOfFile);
            plan.diagnostics.push(problem.at_bit(start_bit));
        }
        Ok(plan)
    }

    pub(super) fn describe_damage(
        &self,
        failure: &DecodeFailure,
        hole: &Hole,
        (run, checkpoint): &(Run, Checkpoint),
        is_hole: bool,
    ) -> (Damage, Diagnostic) {
        let bits = hole.get_bits();
        let is_intact_text = !failure.has_earlier_damage
            && self.container.output_is_one_file()
            && !checkpoint.window.contains(&0);
        let extent = DamageExtent {
            end: hole.has_end.then(|| self.stream.file_bit(bits.end)),
            line_number: is_intact_text.then_some(run.line_feeds_before + run.line_feeds + 1),
        };
        let (evidence, problem) = match &hole.cause {
            Cause::Zeros => {
                let position = match hole.bytes.start {
                    _ if hole.bytes.end >= self.stream.bytes() => HolePosition::End,
                    0 => HolePosition::Start,
                    _ => HolePosition::Middle,
                };
                let byte_count = hole.bytes.end - hole.bytes.start;
                (Evidence::Zeros, Problem::Hole(byte_count, position))
            }
            Cause::Violations(range) => {
                let problem = Problem::LocatedDamage {
                    extent,
                    valid_matches: range.kept_matches,
                    violations: range.breaks,
                    is_transient: range.harm == Harm::Passing,
                };
                (Evidence::Habits, problem)
            }
            Cause::Given => (Evidence::Given, Problem::MarkedDamage(extent)),
        };
        let mut diagnostic = problem.at_bit(bits.start);
        if matches!(&hole.cause, Cause::Violations(range) if range.harm == Harm::Extensive) {
            diagnostic = diagnostic.without_repair();
        }
        let damage = Damage {
            bits,
            has_end: hole.has_end,
            output_offset: run.output_end(),
            evidence,
            is_hole,
        };
        (damage, diagnostic)
    }
}
