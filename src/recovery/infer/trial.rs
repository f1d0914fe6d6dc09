//! Trying the method on the file itself: a like hole is cut into its intact text, and guessed.

use super::REFERENCE_BYTES;
use super::solve::{BAR_COUNT, Passage, Sample, solve};
use crate::deflate::WINDOW_BYTES;

/// A window's worth each for the reference, the hole, and the text after it.
pub const LEAST_INTACT_BYTES: usize = 3 * WINDOW_BYTES;
/// In very repetitive text a handful of lost bytes decide a trial, so one can pass by luck.
pub const TRIALS: usize = 3;
/// The output after a trial's hole whose copies vote and are counted.
pub const TRIAL_BYTES: usize = 128 << 10;
/// Fewer guesses than this cannot show that 99 in 100 are right, as they are copies of far fewer.
const LEAST_GUESSES: u64 = 500;
pub const LEAST_PERCENT_RIGHT: u64 = 99;

/// It counts bytes of output, so a guess counts as often as it is copied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trial {
    pub guesses: u64,
    pub right: u64,
}

/// A trial as it comes out at each bar for a vote, from the lowest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trials([Trial; BAR_COUNT]);

impl Trials {
    /// The worst of up to [`TRIALS`], each further from the end of `intact`, which has at least
    /// [`LEAST_INTACT_BYTES`]. One with too few guesses counts only if it is the nearest.
    pub fn worst<E>(
        intact: &Passage,
        lost_bytes: usize,
        mut after_round: impl FnMut() -> Result<(), E>,
    ) -> Result<Self, E> {
        let spare_bytes = intact.bytes.len() - LEAST_INTACT_BYTES;
        // A trial near the start would have far less to learn from than the real guess has.
        let stride = TRIAL_BYTES.min(spare_bytes / (2 * TRIALS));
        let mut worst = Self::run(intact, lost_bytes, &mut after_round)?;
        for number in 1..TRIALS {
            // Holes that overlap would only repeat the trial.
            if worst.lowest_passed().is_err() || stride < lost_bytes.max(WINDOW_BYTES / 2) {
                break;
            }
            let earlier = intact.up_to(intact.bytes.len() - number * stride);
            let trials = Self::run(&earlier, lost_bytes, &mut after_round)?;
            for (worst, trial) in worst.0.iter_mut().zip(trials.0) {
                let is_worse = trial.right * worst.guesses < worst.right * trial.guesses;
                if worst.has_enough_guesses() && trial.has_enough_guesses() && is_worse {
                    *worst = trial;
                }
            }
        }
        Ok(worst)
    }

    /// The lowest bar at which the trial is passed, with that trial, or else the trial as it is.
    pub fn lowest_passed(self) -> Result<(usize, Trial), Trial> {
        let mut trials = self.0.into_iter().enumerate();
        trials.find(|(_, trial)| trial.is_passed()).ok_or(self.0[0])
    }

    /// Loses `lost_bytes` near the end of `intact`.
    fn run<E>(
        intact: &Passage,
        lost_bytes: usize,
        after_round: impl FnMut() -> Result<(), E>,
    ) -> Result<Self, E> {
        debug_assert!(intact.bytes.len() >= LEAST_INTACT_BYTES && lost_bytes <= WINDOW_BYTES);
        let after = intact.last(TRIAL_BYTES.min(intact.bytes.len() / 3));
        let hole_end = intact.bytes.len() - after.bytes.len();
        let reference = intact.up_to(hole_end - lost_bytes).last(REFERENCE_BYTES);
        let truth = &intact.bytes[hole_end - WINDOW_BYTES..hole_end];
        let mut window: Vec<Option<u8>> = truth.iter().copied().map(Some).collect();
        window[WINDOW_BYTES - lost_bytes..].fill(None);

        let sample = Sample::new(&window, after.steps);
        let solution = solve(&reference, &sample, after_round)?;
        let mut trials = Self::default();
        for (bar, trial) in trials.0.iter_mut().enumerate() {
            let values = solution.guesses(bar);
            for cell in &sample.cells[WINDOW_BYTES..] {
                if let Some(place) = cell.variable()
                    && let Some(guess) = values[place]
                {
                    trial.guesses += 1;
                    trial.right += u64::from(guess == truth[place]);
                }
            }
        }
        Ok(trials)
    }
}

impl Trial {
    pub fn has_enough_guesses(self) -> bool {
        self.guesses >= LEAST_GUESSES
    }

    pub fn is_passed(self) -> bool {
        self.has_enough_guesses() && self.right * 100 >= self.guesses * LEAST_PERCENT_RIGHT
    }

    /// Rounded down, so that it is 100% only if none was wrong.
    pub fn percent_right(self) -> String {
        match self.right * 1000 / self.guesses.max(1) {
            1000 => "100%".to_owned(),
            tenths => format!("{}.{}%", tenths / 10, tenths % 10),
        }
    }
}
