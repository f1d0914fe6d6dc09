//! The kinds of work that a session does off the UI thread, and what each replies.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::editing::ScannedEdit;
use crate::analysis::encoders::Survey;
use crate::archive::{Folders, Sources};
use crate::diff::{Comparison, Spending};
use crate::document::Document;
use crate::gui::state::filling::Change;
use crate::gui::state::own_output::Written;
use crate::gui::worker::JobKind;
use crate::io::Source;
use crate::recovery::infer::{Misfit, MostCopied};
use crate::recovery::repair::{Mended, Refusal};
use crate::report::file_costs::FileCosts;
use crate::tutor::check::OutputCheck;

/// In the order in which the status bar prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SessionJob {
    Find,
    FindLine,
    Scan,
    Edit,
    Repair,
    Fill,
    ListAgain,
    ListSources,
    CheckOutput,
    Compare,
    CompareEntry,
    FindDifference,
    MeasureSpending,
    SampleForSurvey,
    Survey,
    CountCosts,
    Copy,
    BuildTree,
    /// The scan of a followed file, which has no end.
    Follow,
    WaitForOutput,
    FindAppended,
    Watch,
    WatchOutput,
}

impl JobKind for SessionJob {
    type Reply = Reply;

    fn shows_progress(self) -> bool {
        !matches!(
            self,
            Self::Copy
                | Self::BuildTree
                | Self::Follow
                | Self::WaitForOutput
                | Self::FindAppended
                | Self::Watch
                | Self::WatchOutput
        )
    }
}

impl SessionJob {
    /// Whether the screen lacks something until it has ended. The scan is shown as it goes.
    pub(super) fn is_awaited(self) -> bool {
        !matches!(
            self,
            Self::Scan | Self::Follow | Self::WaitForOutput | Self::Watch | Self::WatchOutput
        )
    }
}

pub enum Reply {
    /// For a job whose only news is a failure.
    Done,
    /// The file is longer than it was.
    Grown,
    Scanned {
        took: Duration,
    },
    /// Why a query cannot be searched for.
    NoPattern(String),
    /// Output that was asked for by its lines.
    Select(Range<u64>),
    PastLastLine(u64),
    Copied(String),
    Costs(Box<FileCosts>),
    Tree {
        tree: Arc<Folders>,
        largest_package: Option<(String, u64)>,
        took: Duration,
    },
    Sources {
        sources: Sources,
        was_chosen: bool,
    },
    Edited(Box<ScannedEdit>),
    Fill(FillReply),
    Repaired(Mended),
    RepairRefused {
        refusal: Refusal,
        /// The file as far as it could be mended, if its whole members make a valid file.
        partly_mended: Option<Arc<Source>>,
    },
    Compared {
        stand_in: Option<Arc<Document>>,
        other: Arc<Document>,
        comparison: Arc<Comparison>,
        /// Why a source map was not used.
        refusal: Option<String>,
    },
    EntryCompared(Arc<Comparison>),
    Spending(Spending),
    Difference(Option<u64>),
    OutputChecked(Written, Box<Result<OutputCheck, String>>),
    OutputWritten,
    Sampled(Arc<Survey>),
}

pub enum FillReply {
    Prepared(Change),
    Misfit(Misfit),
    MostCopied(Option<MostCopied>),
}
