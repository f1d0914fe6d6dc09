//! Following each lost byte of a window to its copies, through a run of any length.

use std::ops::{ControlFlow, Range};

use super::gaps;
use super::reading::each_step;
use super::solve::{Cell, Step};
use crate::deflate::WINDOW_BYTES;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Phase};
use crate::scan::index::{Certainty, Run};

/// Shows `visit` each offset before `end` that copies from the window of `run`, with the place in
/// that window.
pub fn each_copy(
    document: &Document,
    run: &Run,
    end: u64,
    job: &Job,
    mut visit: impl FnMut(u64, usize),
) -> Result<(), Error> {
    job.begin(Phase::Counting, end.saturating_sub(run.output_offset));
    // The last window's worth of output, each byte at its offset in the run modulo that size.
    let mut ring: Vec<Cell> = (0..WINDOW_BYTES).map(Cell::lost).collect();
    let mut done = 0u64;
    let slot = |offset: u64| (offset % WINDOW_BYTES as u64) as usize;
    let mut last_copy = 0;
    each_step(
        &mut Cursor::new(document, job),
        run.output_offset..end,
        |step, _| {
            for _ in 0..step.output_bytes() {
                let cell = match step {
                    Step::Literal(byte) => Cell::known(byte),
                    Step::Match { distance, .. } => ring[slot(done.wrapping_sub(distance.into()))],
                };
                ring[slot(done)] = cell;
                if let Some(place) = cell.variable() {
                    visit(run.output_offset + done, place);
                    last_copy = done;
                }
                done += 1;
            }
            job.report(Phase::Counting, done);
            if done - last_copy > WINDOW_BYTES as u64 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    )
}

/// Unknown bytes that are worth typing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MostCopied {
    /// Where they are first copied to.
    pub output: Range<u64>,
    /// Each of the unknown ones has at least so many.
    pub copies: u64,
}

/// Of one lost byte.
#[derive(Clone, Copy, Default)]
struct Copies {
    count: u64,
    first_offset: u64,
    is_unknown: bool,
}

impl Copies {
    /// Whether the two are first copied side by side, and mostly together from then on.
    fn goes_with(&self, next: &Self) -> bool {
        let fewer = self.count.min(next.count);
        let more = self.count.max(next.count);
        self.first_offset + 1 == next.first_offset && fewer > 0 && fewer * 4 >= more * 3
    }
}

/// The stretch of lost bytes whose unknown ones have the most copies in all.
pub fn most_copied(document: &Document, job: &Job) -> Result<Option<MostCopied>, Error> {
    let mut best = None;
    let mut most_bytes = 0;
    let positions = gaps(&document.index()).positions;
    for position in positions {
        // Guessed bytes do not end a stretch, so that a date is offered whole.
        for stretch in count_copies(document, position, job)?.chunk_by(Copies::goes_with) {
            let unknown = || stretch.iter().filter(|byte| byte.is_unknown);
            let bytes: u64 = unknown().map(|byte| byte.count).sum();
            if bytes > most_bytes
                && let (Some(first), Some(last)) = (unknown().next(), unknown().next_back())
            {
                most_bytes = bytes;
                best = Some(MostCopied {
                    output: first.first_offset..last.first_offset + 1,
                    copies: unknown().map(|byte| byte.count).min().unwrap_or(0),
                });
            }
        }
    }
    Ok(best)
}

/// For each place in the window of the run at `position`. Known bytes count as having none.
fn count_copies(document: &Document, position: usize, job: &Job) -> Result<Vec<Copies>, Error> {
    let run = document.index().runs[position];
    let certainties = document.index().opening_window(position).certainties;
    let mut copies = vec![Copies::default(); WINDOW_BYTES];
    each_copy(document, &run, run.output_end(), job, |offset, place| {
        if certainties[place] == Certainty::Known {
            return;
        }
        let own = &mut copies[place];
        if own.count == 0 {
            own.first_offset = offset;
            own.is_unknown = certainties[place] == Certainty::Unknown;
        }
        own.count += 1;
    })?;
    Ok(copies)
}
