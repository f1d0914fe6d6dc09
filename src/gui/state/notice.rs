//! Messages at the bottom of the window.

use super::command::Command;
use crate::diagnostic::Severity;

/// A message that stays until it is dismissed, or the next piece of work is asked for.
#[derive(Clone, Debug)]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
    /// Further lines, for its tooltip.
    pub details: Vec<String>,
    pub remedy: Option<Command>,
}

impl Notice {
    pub fn new(severity: Severity, text: impl ToString) -> Self {
        Self {
            severity,
            text: text.to_string(),
            details: Vec::new(),
            remedy: None,
        }
    }

    pub fn note(text: impl ToString) -> Self {
        Self::new(Severity::Note, text)
    }

    pub fn warning(text: impl ToString) -> Self {
        Self::new(Severity::Warning, text)
    }

    pub fn error(text: impl ToString) -> Self {
        Self::new(Severity::Error, text)
    }

    pub fn offering(mut self, remedy: Command) -> Self {
        self.remedy = Some(remedy);
        self
    }
}
