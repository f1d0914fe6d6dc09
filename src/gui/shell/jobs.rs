//! The kinds of work that outlast any one open file, and what each replies.

use crate::analysis::batch::Found;
use std::path::PathBuf;

use super::questions::Purpose;
use crate::document::Document;
use crate::gui::dialogs::Answer;
use crate::gui::state::{Action, Notice, SaveRequest};
use crate::gui::worker::JobKind;
use crate::io::Target;
use crate::scan::ScanOptions;

/// In the order in which the status bar prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum WindowJob {
    Save,
    Open,
    Dialog,
    SendToLab,
}

impl JobKind for WindowJob {
    type Reply = Reply;

    fn shows_progress(self) -> bool {
        matches!(self, Self::Save | Self::Open)
    }
}

/// Where a file goes among those that are open.
#[derive(Clone, Copy)]
pub enum NewLevel {
    /// In place of them all.
    Alone,
    /// In place of them all, on top of the table that lists it, and at this matching line.
    Row(Option<u64>),
    /// At this stop of the tour: in place of the tour's last file, or else as `Inside`.
    Tour(usize),
    /// In place of the current one, of which it is a new reading.
    Same,
    /// On top of the current one, with a way back.
    Inside,
}

pub enum Reply {
    Opened(Box<Document>, ScanOptions, NewLevel),
    /// What was given, and the files to check among that.
    Listed(Vec<PathBuf>, Found),
    /// What a dropped file has turned out to be for.
    Sorted(Action),
    Answered(Purpose, Answer),
    Saved(SaveRequest, Notice),
    /// Nothing was written, since a file is in the way.
    TargetExists(Purpose, Target),
    /// Something other than the open file was saved.
    SavedOther(Notice),
    LabInput(Vec<u8>),
}
