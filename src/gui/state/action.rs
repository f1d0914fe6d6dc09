//! What a view can ask for. Views return actions, and change no shared state themselves.

use std::ops::Range;
use std::path::PathBuf;

use encoding_rs::Encoding;

use super::command::{Command, Menu};
use super::comparing::{CompareMove, CompareTarget};
use super::files::Choice;
use super::lab::Experiment;
use super::order::BlockColumn;
use super::selection::{Colouring, OutputForm};
use super::viewport::Viewport;
use crate::archive::SortAndFilter;
use crate::deflate::Alphabet;
use crate::document::Direction;
use crate::document::text::Spelling;
use crate::format::transport::Wrapper;
use crate::format::{DamageHint, Format, NameEncoding};
use crate::position::{FileBit, StreamBit};
use crate::report::fields::FileField;
use crate::report::structure::Link;
use crate::search::{Context, Query};
use crate::tutor::practice::PracticeFile;

pub enum Action {
    Experiment(Experiment),
    Compare(CompareTarget),
    CompareMove(CompareMove),
    /// Holds this file to the output, or ends the check.
    CheckOutput(Option<PathBuf>),
    UseSourceMap(PathBuf),
    /// Opens the file if it is compressed, and else checks it.
    OpenOrCheck(PathBuf),
    Run(Command),
    Open(Origin),
    Reopen(Hint),
    Go(Go),
    /// One undoable edit: these bits of the file are flipped.
    FlipBits(Vec<u64>),
    /// Copies these bytes of the compressed file.
    CopyInput(Range<u64>, Spelling),
    Find(Query, Direction),
    InvertFind(bool),
    SetContext(Context),
    CloseFind,
    /// Whole lines, as the list of hits counts them.
    SelectLines(Range<u64>),
    FindLine(u64),
    /// The right text for the lost bytes that are selected.
    TypeText(String),
    /// The output that is in view has changed.
    Scrolled(Range<u64>),
    MoveMap(Viewport),
    ShowFileCosts(bool),
    /// Whether a smaller copy keeps the name and the date.
    KeepLabel(bool),
    Sort(BlockColumn),
    SortAndFilter(SortAndFilter),
    Choose(Option<Choice>),
    ShowStep(usize),
    SetForm(OutputForm),
    /// Shows a stop of the tour, or ends it.
    TourStop(Option<usize>),
    /// Closes the files that lie inside the one at this level, where 0 is the outermost.
    ReturnTo(usize),
    SetColouring(Colouring),
    SetEncoding(&'static Encoding),
    NextSpeed,
    StopBuilding,
    ForgetRecent,
    DismissNotice,
}

impl Action {
    /// Whether it asks for work that may succeed or fail, and not only for another view.
    pub fn starts_work(&self) -> bool {
        match self {
            Self::Run(command) => matches!(
                command.entry().menu,
                Menu::File
                    | Menu::Export
                    | Menu::Archive
                    | Menu::Compare
                    | Menu::Selection
                    | Menu::Damage
            ),
            Self::Experiment(_)
            | Self::Compare(_)
            | Self::CheckOutput(_)
            | Self::UseSourceMap(_)
            | Self::OpenOrCheck(_)
            | Self::Open(_)
            | Self::Reopen(_)
            | Self::Find(..)
            | Self::FindLine(_)
            | Self::FlipBits(_)
            | Self::TypeText(_) => true,
            _ => false,
        }
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Run(command)
    }
}

impl From<Go> for Action {
    fn from(go: Go) -> Self {
        Self::Go(go)
    }
}

#[derive(Clone, Debug)]
pub enum Origin {
    Path(PathBuf),
    /// Files or folders, which give one table.
    Many(Vec<PathBuf>),
    /// A file of that table, and the number of a matching line to show.
    Row(PathBuf, Option<u64>),
    Sample(usize),
    Practice(PracticeFile),
    Pasted(String),
}

impl Origin {
    pub fn of_paths(mut paths: Vec<PathBuf>) -> Option<Self> {
        match paths.len() {
            0 | 1 => paths.pop().map(Self::Path),
            _ => Some(Self::Many(paths)),
        }
    }
}

/// Something that the open file does not say of itself.
#[derive(Clone, Debug)]
pub enum Hint {
    Format(Format),
    Unwrap(Wrapper),
    Names(NameEncoding),
    Dictionary(PathBuf),
    Damage(DamageHint),
    /// Whether to keep reading what is appended to it.
    Follow(bool),
}

/// A change of the selection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Go {
    Block(usize),
    Member(usize),
    /// A token of the selected block.
    Token(u64),
    /// Output, and with it the token of its first byte.
    Output(Range<u64>),
    /// Output that the pointer is dragging over: nothing scrolls.
    Drag(Range<u64>),
    /// The block with this byte of output, which comes to the top of the view.
    Place(u64),
    /// A bit of the stream.
    Bit(StreamBit),
    Finding(usize),
    /// As `Finding`, on whichever tab is shown.
    Damage(usize),
    /// As `Change`, on whichever tab is shown.
    Flaw(FileBit),
    /// As `NamedField`, on the Structure tab.
    Field(FileField),
    /// The node of the field tree that has this name and position.
    NamedField(FileField),
    /// A node of the field tree or a range of bytes, and what it refers to.
    Node(FileField, Link),
    /// The field that holds a bit of the file, which need not be one of the stream.
    FileBit(FileBit, Granularity),
    /// A bit of the file that a repair has changed.
    Change(FileBit),
    Alphabet(Alphabet),
    /// A symbol of the selected alphabet, or none.
    Symbol(Option<u16>),
    Source,
    Back,
    StepBit(Direction),
    StepToken(Direction),
}

/// How far the selection of a bit descends into the field tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Granularity {
    /// To a whole number or token, such as FLG.
    Field,
    /// To a leaf, such as one flag of FLG.
    Bit,
}

/// An input that a command can hand the keyboard to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Block,
    Offset,
    /// Go to offset, in the Structure tab.
    FileOffset,
    Symbol,
    Find,
    Output,
    RightText,
    /// The main list or picture of the current tab.
    Tab,
}
