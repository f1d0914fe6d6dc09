//! Explaining a failure of the scan, and planning how to go on past it.
//!
//! A *hole* is a range of the input from which nothing is decoded.
//!
//! | module | job |
//! |---|---|
//! | `evidence` | the ranking that decides whether a hole explains the failure |
//! | `holes` | the holes: given by the user, runs of zeros, or found by `locate` |
//! | `diagnosis`, `trailer` | the plan for a failure that no hole explains |
//! | `resume` | the next member or block, and bytes that belong to no member |
//! | `bridge` | resuming after a hole, with the size of the lost output |

mod bridge;
mod diagnosis;
mod evidence;
mod holes;
mod resume;
mod trailer;

#[cfg(test)]
mod tests;

use std::num::NonZero;

pub use resume::{MAX_TRAILING_SEARCH_BYTES, find_damaged_member};

use crate::deflate::Engine;
use crate::format::Container;
use crate::io::{Error, Job, Stream, checked};
use crate::position::StreamBit;
use crate::scan::failure::{DecodeFailure, FailureKind, Planner, RecoveryPlan};
use crate::scan::index::Limits;
use crate::scan::search::Searcher;
use crate::scan::{ScanInput, ScanMode, ScanOptions};

/// More threads than this gain little and cost memory.
const MAX_THREADS: usize = 8;

impl Default for ScanOptions {
    fn default() -> Self {
        let core_count = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self {
            mode: ScanMode::Indexed,
            salvage: false,
            places_damage: true,
            threads: core_count.min(MAX_THREADS),
            waits_for_helpers: false,
            engine: Engine::default(),
            limits: Limits::default(),
            create_planner: |input| Box::new(SalvagePlanner::new(input)),
        }
    }
}

struct SalvagePlanner<'a> {
    input: ScanInput<'a>,
    stream: &'a Stream,
    container: &'a dyn Container,
    job: &'a Job,
    searcher: Searcher<'a>,
    damage: evidence::MemberDamage<'a>,
    /// The ranges that `locate` has found in all members.
    located_count: usize,
    bridging: bridge::Bridging,
}

impl<'a> SalvagePlanner<'a> {
    fn new(input: ScanInput<'a>) -> Self {
        let (stream, container) = (&input.layout.stream, &*input.layout.container);
        Self {
            input,
            stream,
            container,
            job: input.job,
            searcher: Searcher::new(stream, container, input.job),
            damage: Default::default(),
            located_count: 0,
            bridging: Default::default(),
        }
    }

    /// Returns fewer than `count` bytes at the end of the stream.
    fn read_bytes(&self, offset: u64, count: usize) -> Result<Vec<u8>, Error> {
        let mut reader = self.stream.reader(self.job, StreamBit::of_byte(offset));
        let bytes = reader.bytes_up_to(count).to_vec();
        checked(&mut reader, bytes)
    }
}

impl Planner for SalvagePlanner<'_> {
    fn plan_recovery(&mut self, failure: &DecodeFailure) -> Result<RecoveryPlan, Error> {
        match failure.kind {
            FailureKind::UnexpectedBytes { offset, next } => {
                self.plan_unexpected_bytes(failure, offset, next)
            }
            FailureKind::InvalidHeader | FailureKind::TruncatedHeader(_) => {
                self.plan_header_failure(failure)
            }
            _ => self.plan_run_failure(failure),
        }
    }
}
