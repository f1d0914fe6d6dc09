//! Typed diagnostics, and their text.
//!
//! Code that detects something builds a [`Problem`] from values, and never a sentence. `classify`
//! maps it to its code, title and suggested actions, `message` renders it as one line, and
//! `explanation` has the background that the window adds. The index stores it as a [`Finding`].

mod classify;
#[cfg(feature = "gui")]
mod explanation;
mod finding;
mod message;
mod problem;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use finding::Remedy;
pub use finding::{Finding, FindingCode, Kept, Lost, Severity, Status};
pub(crate) use message::get_hint;
pub(crate) use problem::Problem;
pub(crate) use values::*;

use crate::position::{FileBit, StreamBit};

/// A problem as the code that detected it reports it, without knowledge of the rest of the file.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub problem: Problem,
    /// The position in the stream that was being read, unless the problem concerns the entire file.
    pub bit: Option<StreamBit>,
    pub remedies: Vec<Remedy>,
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Self {
        Self {
            remedies: problem.list_remedies(),
            problem,
            bit: None,
        }
    }
}

impl Problem {
    pub fn at_bit(self, bit: StreamBit) -> Diagnostic {
        Diagnostic {
            bit: Some(bit),
            ..self.into()
        }
    }

    pub fn at(self, offset: u64) -> Diagnostic {
        self.at_bit(StreamBit::of_byte(offset))
    }
}

impl Diagnostic {
    /// For a context in which `repair` cannot help, whatever the problem.
    pub fn without_repair(mut self) -> Self {
        self.remedies.retain(|&remedy| remedy != Remedy::Repair);
        self
    }

    pub fn with_remedy(mut self, remedy: Remedy) -> Self {
        if !self.remedies.contains(&remedy) {
            self.remedies.push(remedy);
        }
        self
    }
}

/// The position of a diagnostic in the file.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    pub bit: FileBit,
    /// Counted from 1. `None` in the first member, and outside any.
    pub member_number: Option<u64>,
}

impl From<FileBit> for Location {
    fn from(bit: FileBit) -> Self {
        Self {
            bit,
            member_number: None,
        }
    }
}
