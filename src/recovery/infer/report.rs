//! What has come of a guess, in words.

use super::trial::{LEAST_INTACT_BYTES, LEAST_PERCENT_RIGHT, Trial};
use super::{DigitOffer, MAX_GAPS};
use crate::units::{counted, grouped, size};

pub const PROVEN: &str = "The checksum now agrees, so all that was filled in is proven.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GapResult {
    Guessed { bytes: u64, trial: Trial },
    TooLittleText { intact_bytes: usize },
    FailedTrial(Trial),
}

impl GapResult {
    fn sentence(self) -> String {
        match self {
            Self::Guessed { bytes: 0, .. } => {
                "Nothing was guessed: no lost byte has enough copies that agree.".to_owned()
            }
            Self::Guessed { bytes, trial } => format!(
                "Guessed {}. In a trial on this file, {} of such guesses were right.",
                counted(bytes, "byte"),
                trial.percent_right()
            ),
            Self::TooLittleText { intact_bytes } => format!(
                "Nothing was guessed: there is too little intact text to learn from. \
                 It takes {}, and there is {}.",
                size(LEAST_INTACT_BYTES as u64),
                size(intact_bytes as u64)
            ),
            Self::FailedTrial(trial) if trial.has_enough_guesses() => format!(
                "Nothing was guessed: in a trial on this file only {} of the guesses were right, \
                 and it takes {LEAST_PERCENT_RIGHT}%.",
                trial.percent_right()
            ),
            Self::FailedTrial(_) => "Nothing was guessed: a trial on this file gave too few \
                                     guesses to tell whether they can be trusted."
                .to_owned(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// For each gap, with the offset at which the output goes on after it.
    pub outcomes: Vec<(u64, GapResult)>,
    /// The gaps past the limit.
    pub left_out: usize,
    pub digits: DigitOffer,
}

impl Report {
    fn guessed_bytes(&self) -> impl Iterator<Item = u64> {
        self.outcomes
            .iter()
            .filter_map(|(_, outcome)| match *outcome {
                GapResult::Guessed {
                    bytes: bytes @ 1.., ..
                } => Some(bytes),
                _ => None,
            })
    }

    /// Where the output goes on after the first gap for which anything was guessed.
    pub fn first_guessed_gap(&self) -> Option<u64> {
        let has_guesses = |outcome| matches!(outcome, GapResult::Guessed { bytes: 1.., .. });
        let (offset, _) = self
            .outcomes
            .iter()
            .find(|(_, outcome)| has_guesses(*outcome))?;
        Some(*offset)
    }

    pub fn has_guesses(&self) -> bool {
        self.first_guessed_gap().is_some()
    }

    /// One paragraph, however many gaps there are.
    pub fn summary(&self) -> String {
        if let [only] = &self.paragraphs()[..] {
            return only.clone();
        }
        format!(
            "Guessed {}, after {} of {}.",
            counted(self.guessed_bytes().sum(), "byte"),
            self.guessed_bytes().count(),
            counted((self.outcomes.len() + self.left_out) as u64, "gap")
        )
    }

    /// One for each gap.
    pub fn paragraphs(&self) -> Vec<String> {
        let mut paragraphs = Vec::new();
        match self.outcomes[..] {
            [] => paragraphs.push("There are no unknown bytes to guess.".to_owned()),
            [(_, outcome)] => paragraphs.push(outcome.sentence()),
            _ => {
                for &(offset, outcome) in &self.outcomes {
                    let sentence = outcome.sentence();
                    paragraphs.push(format!("From output byte {}: {sentence}", grouped(offset)));
                }
            }
        }
        if self.left_out > 0 {
            paragraphs.push(format!(
                "Only the {MAX_GAPS} gaps that cost most are tried, which leaves out {}.",
                grouped(self.left_out as u64)
            ));
        }
        paragraphs
    }
}
