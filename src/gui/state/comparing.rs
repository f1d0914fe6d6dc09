//! The open file against another file, or against what other encoders make of it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::queries::{AROUND_AFTER_BYTES, AROUND_BEFORE_BYTES, Queries};
use crate::analysis::encoders::{Row, Setting, Survey};
use crate::diff::{Comparison, Spending};
use crate::document::{Direction, Document};

/// What to compare the open file with.
#[derive(Clone)]
pub enum CompareTarget {
    File(PathBuf),
    Encoded(Row),
}

/// A change of what the Compare tab shows.
#[derive(Clone, Copy)]
pub enum CompareMove {
    /// A position of the alignment.
    To(u64),
    /// The same for one that is in sight, so that the lists keep still.
    Select(u64),
    ToEntries,
    /// A row of the table of entries.
    ToEntry(usize),
    /// The two outputs, each as one stream.
    ToWhole,
}

#[derive(Default)]
pub enum CompareState {
    #[default]
    Idle,
    /// For the scan of the open file to end.
    Waiting(CompareTarget),
    Running,
    Done(Box<Compared>),
}

impl CompareState {
    pub fn result(&self) -> Option<&Compared> {
        match self {
            Self::Done(compared) => Some(compared),
            Self::Idle | Self::Waiting(_) | Self::Running => None,
        }
    }

    pub(super) fn result_mut(&mut self) -> Option<&mut Compared> {
        match self {
            Self::Done(compared) => Some(compared),
            Self::Idle | Self::Waiting(_) | Self::Running => None,
        }
    }
}

/// A number that no other comparison has, by which a view knows to start afresh.
pub(super) fn next_serial() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed)
}

/// A compared file that is not the session's own document.
pub struct Side {
    pub document: Arc<Document>,
    pub queries: Queries,
}

pub struct Compared {
    pub serial: u64,
    /// What is compared in place of the open file, if that is not compressed.
    pub stand_in: Option<Side>,
    pub second: Side,
    /// What made the second file, if it is another encoder's version.
    pub setting: Option<Setting>,
    pub whole: Arc<Comparison>,
    /// `None` while the table of entries is shown.
    pub contents: Option<Contents>,
}

impl Compared {
    /// Both files, given the session's `own`.
    pub(super) fn documents(&self, own: &Arc<Document>) -> [Arc<Document>; 2] {
        let first = self.stand_in.as_ref().map_or(own, |it| &it.document);
        [first.clone(), self.second.document.clone()]
    }

    pub(super) fn queries(&self) -> impl Iterator<Item = &Queries> {
        self.stand_in
            .iter()
            .chain([&self.second])
            .map(|it| &it.queries)
    }

    /// Whether both are archives, and some entry differs.
    pub fn has_entries(&self) -> bool {
        let changes = self.whole.changes.as_ref();
        changes.is_some_and(|it| !it.changes.is_empty())
    }
}

/// Two aligned contents: the whole outputs, or two versions of an entry.
pub struct Contents {
    pub serial: u64,
    pub comparison: Arc<Comparison>,
    /// It takes a further pass over both files, so it comes after the answer.
    pub spending: Option<Spending>,
    /// The place in the alignment that was last gone to or clicked.
    pub position: u64,
    /// The position that the lists are laid out around.
    pub anchor: u64,
    /// Whether the last step found no further difference.
    pub is_at_end: bool,
}

impl Contents {
    /// At the first difference.
    pub(super) fn new(comparison: Arc<Comparison>) -> Self {
        let position = match comparison.alignment.edits.first() {
            Some(edit) => edit.position,
            None => comparison.output_offset.unwrap_or(0),
        };
        Self {
            serial: next_serial(),
            comparison,
            spending: None,
            position,
            anchor: position,
            is_at_end: false,
        }
    }

    /// Each side's output offset at the anchor.
    pub fn offsets(&self) -> [u64; 2] {
        [0, 1].map(|side| self.comparison.alignment.offset(side, self.anchor))
    }

    /// What the pages around [`Self::offsets`] are sure to hold of both sides.
    pub fn listed_positions(&self) -> Range<u64> {
        self.anchor.saturating_sub(AROUND_BEFORE_BYTES)..self.anchor + AROUND_AFTER_BYTES
    }

    /// The number of the edit that the position lies in.
    pub fn edit(&self) -> Option<usize> {
        let alignment = &self.comparison.alignment;
        let number = alignment.edit_before(self.position)?;
        let is_inside = alignment.edits[number].positions().contains(&self.position);
        is_inside.then_some(number)
    }

    pub(super) fn next_edit_position(&self, direction: Direction) -> Option<u64> {
        let mut starts = self.comparison.alignment.edits.iter().map(|it| it.position);
        match direction {
            Direction::Forward => starts.find(|&start| start > self.position),
            Direction::Backward => starts.rfind(|&start| start < self.position),
        }
    }

    /// `None` is a step that has found nothing.
    pub(super) fn go_to(&mut self, position: Option<u64>) {
        self.position = position.unwrap_or(self.position);
        self.anchor = position.unwrap_or(self.anchor);
        self.is_at_end = position.is_none();
    }

    /// The first file's byte at the position. For an insertion, that is the byte that follows it,
    /// or the last one.
    pub(super) fn first_byte(&self) -> Option<u64> {
        let alignment = &self.comparison.alignment;
        let last = alignment.spans[0].clone().next_back()?;
        Some(alignment.offset(0, self.position).min(last))
    }
}

/// How far the trial of other encoders has come.
#[derive(Default)]
pub enum SurveyState {
    #[default]
    NotStarted,
    Sampling,
    /// Its rows come one by one.
    Started(Arc<Survey>),
}
