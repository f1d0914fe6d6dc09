//! How much of each file of a damaged archive can be extracted.

use super::{Entry, Soundness};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// Complete, with no evidence of damage. It need not be verified.
    Good,
    /// Incomplete, or known or suspected to hold wrong bytes.
    Partial,
    /// Listed, but none of its content was recovered.
    Lost,
    /// Encrypted, or compressed by a method that is not decoded.
    Unsupported,
}

impl Condition {
    pub const ALL: [Self; 4] = [Self::Good, Self::Partial, Self::Lost, Self::Unsupported];

    pub fn from_entry(entry: &Entry) -> Self {
        match entry.soundness {
            Soundness::Verified | Soundness::Unverified | Soundness::Pending => Self::Good,
            Soundness::Partial if entry.original().stored_bytes() == 0 => Self::Lost,
            Soundness::Partial => Self::Partial,
            Soundness::Unsupported => Self::Unsupported,
        }
    }

    #[cfg(feature = "gui")]
    pub fn get_name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Partial => "partial",
            Self::Lost => "lost",
            Self::Unsupported => "unsupported",
        }
    }
}
