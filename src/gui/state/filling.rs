//! What has been guessed or typed into the open file, and how to take it back.

use crate::recovery::infer::{DigitOffer, Report};
use crate::scan::index::{OpeningWindow, Refill};

/// Each keeps 64 KiB for each gap that it has changed.
const MAX_UNDO_STEPS: usize = 100;

/// What the window says of the filled-in bytes, and the windows that they come from.
#[derive(Clone, Default)]
pub struct Earlier {
    pub report: Option<Report>,
    /// By the position of their run.
    pub windows: Vec<(usize, OpeningWindow)>,
}

pub enum Cause {
    Guess(Report),
    Typing,
    /// The digits that a guess has offered.
    Digits,
    Undo,
}

/// New windows that a job has prepared.
pub struct Change {
    pub cause: Cause,
    pub refills: Vec<Refill>,
}

#[derive(Default)]
pub struct Filling {
    /// Of the last guess.
    pub report: Option<Report>,
    pub is_proven: bool,
    /// Whether the output has typed bytes, and has not been saved since they last changed.
    pub has_unsaved_typing: bool,
    /// It waits for a moment at which no job holds the index.
    pub pending: Option<Change>,
    /// How things stood before each change, with the last change last.
    pub history: Vec<Earlier>,
}

impl Filling {
    /// The digits that the last guess has found, until they are accepted.
    pub fn digit_offer(&self) -> Option<&DigitOffer> {
        let offer = &self.report.as_ref()?.digits;
        (!offer.is_empty()).then_some(offer)
    }

    /// Notes that a change has replaced `windows`.
    pub fn record(&mut self, cause: &Cause, windows: Vec<(usize, OpeningWindow)>) {
        if let Cause::Undo = cause {
            self.report = self.history.pop().and_then(|earlier| earlier.report);
            return;
        }
        if !windows.is_empty() {
            let report = self.report.clone();
            self.history.push(Earlier { report, windows });
        }
        if self.history.len() > MAX_UNDO_STEPS {
            self.history.remove(0);
        }
        match (cause, &mut self.report) {
            (Cause::Guess(report), _) => self.report = Some(report.clone()),
            (Cause::Digits, Some(report)) => report.digits = DigitOffer::default(),
            _ => {}
        }
    }
}
