//! What the window may be waiting for the user to answer.

use crate::gui::state::{Action, DirectoryQuery, SaveRequest};
use crate::io::Target;

pub const PRACTICE_FOLDER: &str = "gzscope-practice";

/// What a path is asked for.
#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there is one at a time")]
pub enum Purpose {
    Open,
    Folder,
    Compare,
    Dictionary,
    OwnOutput,
    SourceMap,
    PracticeFolder,
    Save(SaveRequest),
    SaveMatches(DirectoryQuery),
}

impl Purpose {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open => "Open file",
            Self::Folder => "Open directory",
            Self::SaveMatches(_) => "Save matching lines",
            Self::Dictionary => "Choose the preset dictionary",
            Self::Compare => "Choose a file to compare with",
            Self::PracticeFolder => "Choose a directory for the practice files",
            Self::OwnOutput => "Choose the file that your decoder wrote",
            Self::SourceMap => "Choose the source map of this bundle",
            Self::Save(request) => request.title(),
        }
    }

    pub fn suggested_name(&self) -> Option<String> {
        match self {
            Self::Open
            | Self::Folder
            | Self::Compare
            | Self::Dictionary
            | Self::OwnOutput
            | Self::SourceMap => None,
            Self::SaveMatches(_) => Some("matches.txt".to_owned()),
            Self::PracticeFolder => Some(PRACTICE_FOLDER.to_owned()),
            Self::Save(request) => Some(request.file_name().to_string_lossy().into_owned()),
        }
    }
}

/// Work that exists only in the window.
#[derive(Clone, Copy)]
pub enum Unsaved {
    Edits,
    Repair,
    Typing,
}

pub enum Prompt {
    /// Stands in for the file dialog on a system that has none.
    TypedPath {
        purpose: Purpose,
        path: String,
        takes_focus: bool,
    },
    Replace(Purpose, Target),
    QuitWhileSaving,
    /// The action would close a file, or read it anew.
    Lose(Unsaved, Action),
    Practice,
    Shortcuts,
    About,
}
