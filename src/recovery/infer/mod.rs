//! Filling in the bytes that salvage leaves unknown, by guessing or from what a person types.
//!
//! After a gap, decoding resumes with a window in which some or all bytes are lost. Every unknown
//! byte after that is a copy of one of those. So all that this layer makes is a better window, as
//! a [`Refill`]. Nothing changes until that is given to [`Document::apply`], and from then on the
//! ordinary decoder carries the bytes and their flags to every copy.

mod copies;
mod digits;
mod proof;
mod reading;
mod report;
mod solve;
mod trial;
mod typing;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::hash_map::{Entry, HashMap};

pub use copies::{MostCopied, most_copied};
pub use digits::DigitOffer;
pub use proof::is_proven;
pub use report::{GapResult, PROVEN, Report};
use solve::{ROUNDS, Sample, solve};
use trial::{LEAST_INTACT_BYTES, TRIALS, Trial, Trials};
pub use typing::{Misfit, type_text};

use crate::document::Document;
use crate::io::{Error, Job, Phase};
use crate::scan::index::{Certainty, Index, OpeningWindow, Refill};

/// Each takes about a second.
const MAX_GAPS: usize = 32;
/// The intact text that serves as the model. Text from further off has less in common with the gap.
const REFERENCE_BYTES: usize = 512 << 10;
/// The output after a gap whose copies vote. Later ones are mostly copies of these.
const SAMPLE_BYTES: usize = 300 << 10;
/// Each gap is solved on trial, and then in earnest.
const ROUNDS_PER_GAP: usize = (TRIALS + 1) * ROUNDS;

struct Gaps {
    /// Of the runs that follow them, in order.
    positions: Vec<usize>,
    left_out: usize,
}

/// The gaps that have cost most bytes.
fn gaps(index: &Index) -> Gaps {
    let cost = |position: usize| {
        let filled = index.filled.get(&position).copied().unwrap_or_default();
        index.runs[position].unknown_bytes + filled.guessed_bytes + filled.typed_bytes
    };
    let mut positions: Vec<usize> = (0..index.runs.len())
        .filter(|&position| index.can_refill(position) && cost(position) > 0)
        .collect();
    positions.sort_by_key(|&position| Reverse(cost(position)));
    let left_out = positions.len().saturating_sub(MAX_GAPS);
    positions.truncate(MAX_GAPS);
    positions.sort_unstable();
    Gaps {
        positions,
        left_out,
    }
}

/// Whether the scan has ended with output that is unknown, or was so until it was filled in.
pub fn has_gaps(index: &Index) -> bool {
    let has_lost_bytes = index.unknown_bytes > 0 || !index.filled.is_empty();
    index.finished && !index.runs_overflowed && has_lost_bytes
}

#[derive(Default)]
pub struct Guess {
    pub report: Report,
    pub refills: Vec<Refill>,
}

/// Guesses afresh at the gaps of a document whose scan has ended. Typed bytes stay, and help.
pub fn guess(document: &Document, job: &Job) -> Result<Guess, Error> {
    let Gaps {
        positions,
        left_out,
    } = gaps(&document.index());
    job.begin(Phase::Guessing, (positions.len() * ROUNDS_PER_GAP) as u64);
    let mut attempts = Vec::new();
    let mut past_trials = PastTrials::new();
    let mut digits = DigitOffer::default();
    for (number, &position) in positions.iter().enumerate() {
        let mut rounds = number * ROUNDS_PER_GAP;
        let after_round = || {
            rounds += 1;
            job.report(Phase::Guessing, rounds as u64);
            job.check()
        };
        attempts.push(attempt(
            document,
            position,
            &mut past_trials,
            &mut digits,
            job,
            after_round,
        )?);
    }

    let mut guess = Guess::default();
    guess.report.left_out = left_out;
    guess.report.digits = digits;
    for (position, attempt) in positions.into_iter().zip(attempts) {
        let outcome = match attempt {
            Attempt::Refused(outcome) => outcome,
            Attempt::Solved(window, trial) => {
                let refill = document.refill(position, window, job)?;
                let bytes = refill.filled.guessed_bytes;
                guess.refills.push(refill);
                GapResult::Guessed { bytes, trial }
            }
        };
        let offset = document.index().runs[position].output_offset;
        guess.report.outcomes.push((offset, outcome));
    }
    Ok(guess)
}

/// By the size and the CRC of the intact text, and by the bytes that are lost. The gaps of one
/// member mostly share these, and trials take most of the time.
type PastTrials = HashMap<(usize, u32, usize), Trials>;

enum Attempt {
    Solved(OpeningWindow, Trial),
    Refused(GapResult),
}

fn attempt(
    document: &Document,
    position: usize,
    past_trials: &mut PastTrials,
    digits: &mut DigitOffer,
    job: &Job,
    mut after_round: impl FnMut() -> Result<(), Error>,
) -> Result<Attempt, Error> {
    let intact = reading::intact_text(document, position, job)?;
    let intact_bytes = intact.bytes.len();
    if intact_bytes < LEAST_INTACT_BYTES {
        return Ok(Attempt::Refused(GapResult::TooLittleText { intact_bytes }));
    }
    let mut window = document.index().opening_window(position);
    let lost_bytes = window.lost_bytes();
    let trials = match past_trials.entry((intact_bytes, crc32fast::hash(&intact.bytes), lost_bytes))
    {
        Entry::Occupied(past) => *past.get(),
        Entry::Vacant(new) => *new.insert(Trials::worst(&intact, lost_bytes, &mut after_round)?),
    };
    let (bar, trial) = match trials.lowest_passed() {
        Ok(passed) => passed,
        Err(trial) => return Ok(Attempt::Refused(GapResult::FailedTrial(trial))),
    };

    window.forget_guesses();
    let run = document.index().runs[position];
    let sample = Sample::new(
        &window.given_bytes(),
        reading::first_steps(document, &run, job)?,
    );
    let reference = intact.last(REFERENCE_BYTES);
    let solution = solve(&reference, &sample, after_round)?;
    digits.add_gap(position, &reference, &sample, &solution.classes(bar));
    for (place, value) in solution.guesses(bar).into_iter().enumerate() {
        if let Some(byte) = value {
            window.set(place, byte, Certainty::Guessed);
        }
    }
    Ok(Attempt::Solved(window, trial))
}
