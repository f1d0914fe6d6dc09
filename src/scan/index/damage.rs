//! Where damage is taken to lie.

use std::ops::Range;

use crate::position::StreamBit;

/// What shows the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    Zeros,
    /// The encoder's habits break there, so it is an inference.
    Habits,
    /// The user has said so.
    Given,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    /// Whole bytes, with the margins.
    pub bits: Range<StreamBit>,
    /// If not, `bits` end where the member may.
    pub has_end: bool,
    /// The output before this is taken to be right.
    pub output_offset: u64,
    pub evidence: Evidence,
    /// Whether nothing is decoded from it. If not, it is only marked.
    pub is_hole: bool,
}
