//! The open file, and what has been found out about it.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::command::Command;
use super::notice::Notice;
use super::queries::OutputSample;
use crate::diagnostic::{FindingCode, Severity};
use crate::document::Document;
use crate::io::Source;
use crate::recovery::repair::Mended;
use crate::report::file_costs::FileCosts;
use crate::scan::ScanOptions;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScanState {
    Running,
    Finished {
        took: Duration,
    },
    /// It was cancelled, or failed.
    Stopped,
    /// The document came scanned, as the Lab's results do.
    NotNeeded,
}

pub enum RepairState {
    /// None has been tried to its end.
    None,
    Trying(Initiative),
    Refused {
        reason: String,
        /// The file as far as it could be mended, if its whole members can be saved.
        partly_mended: Option<Arc<Source>>,
    },
    /// This file is still the damaged one.
    Found(Arc<Mended>),
    /// This file is the result of that repair.
    Repaired(Arc<Mended>),
}

/// Who started a repair. Only one that was asked for leads away from the damaged file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Initiative {
    User,
    Window,
}

pub struct OpenFile {
    pub document: Arc<Document>,
    pub options: ScanOptions,
    pub is_lab: bool,
    pub scan: ScanState,
    /// Whether more has been written to it, and nothing is wrong with it but that it has no end yet.
    pub is_growing: bool,
    /// Whether it was so before it was reloaded.
    pub was_growing: bool,
    pub repair: RepairState,
    pub output_sample: Option<Rc<OutputSample>>,
    pub costs: Option<FileCosts>,
    /// Why what is shown is not the whole of the file as it is now.
    pub problem: Option<Notice>,
}

impl OpenFile {
    pub(super) fn new(document: Arc<Document>, options: ScanOptions) -> Self {
        Self {
            document,
            options,
            is_lab: false,
            is_growing: false,
            was_growing: false,
            scan: ScanState::Running,
            repair: RepairState::None,
            output_sample: None,
            costs: None,
            problem: None,
        }
    }

    pub(super) fn of_lab(document: Arc<Document>) -> Self {
        Self {
            is_lab: true,
            scan: ScanState::NotNeeded,
            ..Self::new(document, ScanOptions::default())
        }
    }

    pub fn is_scanning(&self) -> bool {
        self.scan == ScanState::Running
    }

    /// Whether the file was opened to be followed. That may have failed since.
    pub fn has_followed_source(&self) -> bool {
        let source = self.document.source();
        source.is_pipe() && source.is_named_file()
    }

    pub fn is_following(&self) -> bool {
        self.has_followed_source() && self.is_scanning()
    }

    pub fn stream_bits(&self) -> u64 {
        self.document.stream_bytes() * 8
    }

    /// The repair that this file is the result of.
    pub fn mended(&self) -> Option<&Arc<Mended>> {
        match &self.repair {
            RepairState::Repaired(mended) => Some(mended),
            _ => None,
        }
    }

    /// The repair that has been found for this file.
    pub fn found_repair(&self) -> Option<&Arc<Mended>> {
        match &self.repair {
            RepairState::Found(mended) => Some(mended),
            _ => None,
        }
    }

    pub fn partly_mended(&self) -> Option<&Arc<Source>> {
        match &self.repair {
            RepairState::Refused { partly_mended, .. } => partly_mended.as_ref(),
            _ => None,
        }
    }

    /// A file that was growing a moment ago, and still has no end, is taken to be so yet.
    pub(super) fn end_scan(&mut self, took: Duration) {
        self.scan = ScanState::Finished { took };
        self.is_growing =
            self.was_growing && self.document.index().has_damage() && self.lacks_only_its_end();
    }

    fn lacks_only_its_end(&self) -> bool {
        let index = self.document.index();
        let mut errors = index
            .findings
            .iter()
            .filter(|it| it.severity == Severity::Error);
        errors.all(|finding| finding.code == FindingCode::Truncated)
    }

    pub(super) fn note_growth(&mut self) {
        self.is_growing = self.lacks_only_its_end();
        self.report("The file has grown since it was opened.");
    }

    /// Only the first problem is kept, since later ones follow from it.
    pub(super) fn report(&mut self, problem: impl ToString) {
        if self.problem.is_none() {
            self.problem = Some(Notice::warning(problem).offering(Command::Reload));
        }
    }
}
