//! How to scan.

use super::failure::Planner;
use super::index::Limits;
use crate::deflate::Engine;
use crate::format::{Hints, Layout};
use crate::io::{Job, Source};

/// What a scan keeps. The diagnosis does not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScanMode {
    /// List members, blocks and checkpoints, so that any output can be decoded again.
    Indexed,
    /// Keep only totals and findings.
    Unlisted,
    /// As `Unlisted`, and nothing else will read the source. A pipe discards all but recent input.
    SinglePass,
}

/// `recovery` implements `Default`, because it provides the planner.
#[derive(Clone, Copy, Debug)]
pub struct ScanOptions {
    pub mode: ScanMode,
    /// Go on past damage.
    pub salvage: bool,
    /// Where zeros do not explain a failure, locate the damage by the encoder's invariants.
    pub places_damage: bool,
    pub threads: usize,
    /// Never overtake the threads that help with a long stream. That is slower, but how much of
    /// their work is used then depends on the file and not on timing.
    pub waits_for_helpers: bool,
    pub engine: Engine,
    pub limits: Limits,
    pub create_planner: for<'a> fn(ScanInput<'a>) -> Box<dyn Planner + 'a>,
}

/// All that stays the same during one scan.
#[derive(Clone, Copy)]
pub struct ScanInput<'a> {
    pub source: &'a Source,
    pub hints: &'a Hints,
    pub layout: &'a Layout,
    pub options: ScanOptions,
    pub job: &'a Job,
}
