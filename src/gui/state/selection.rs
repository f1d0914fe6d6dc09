//! The one selection that drives every view.

use std::ops::Range;

use super::action::Granularity;
use super::command::Command;
use crate::deflate::Alphabet;
use crate::position::{FileBit, StreamBit};
use crate::report::fields::FileField;

/// Makes the enum and the order of the tab bar from one list, so that no tab can be left out.
macro_rules! tabs {
    ($($(#[$attribute:meta])* $tab:ident,)*) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub enum Tab { $($(#[$attribute])* $tab),* }

        impl Tab {
            pub const ALL: &[Self] = &[$(Self::$tab),*];
        }
    };
}

tabs! {
    /// The reading layout.
    Output,
    Files,
    #[default]
    Blocks,
    Structure,
    Tree,
    Steps,
    Tokens,
    Encoders,
    Readers,
    Compare,
    Hits,
}

impl Tab {
    pub fn title(self) -> &'static str {
        match self {
            Self::Output => "Output",
            Self::Files => "Files",
            Self::Blocks => "Blocks",
            Self::Structure => "Structure",
            Self::Tree => "Huffman tree",
            Self::Steps => "Steps",
            Self::Tokens => "Tokens",
            Self::Encoders => "Optimize",
            Self::Readers => "Compatibility",
            Self::Compare => "Compare",
            Self::Hits => "Hits",
        }
    }

    /// Whether its content depends on the selected block.
    pub fn shows_block(self) -> bool {
        matches!(
            self,
            Self::Blocks | Self::Structure | Self::Tree | Self::Steps | Self::Tokens
        )
    }

    /// The command that shows this tab.
    pub fn command(self) -> Command {
        match self {
            Self::Output => Command::ShowOutput,
            Self::Files => Command::ShowFiles,
            Self::Blocks => Command::ShowBlocks,
            Self::Structure => Command::ShowStructure,
            Self::Tree => Command::ShowTree,
            Self::Steps => Command::ShowSteps,
            Self::Tokens => Command::ShowTokens,
            Self::Encoders => Command::ShowEncoders,
            Self::Readers => Command::ShowReaders,
            Self::Compare => Command::ShowCompare,
            Self::Hits => Command::ShowHits,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colouring {
    #[default]
    None,
    Cost,
    Kind,
}

impl Colouring {
    pub fn next(self) -> Self {
        match self {
            Self::None => Self::Cost,
            Self::Cost => Self::Kind,
            Self::Kind => Self::None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputForm {
    Text,
    Hex,
    Image,
}

/// A part of the window that can be given all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Map,
    Tab,
}

impl View {
    /// The command that maximises this view, or restores it.
    pub fn command(self) -> Command {
        match self {
            Self::Map => Command::MaximiseMap,
            Self::Tab => Command::MaximiseTab,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// Positions in the index.
    pub block: usize,
    pub member: usize,
    /// Counts from 0 in the block.
    pub token: Option<u64>,
    /// How many of the token's bits the stepper has read; `None` for all.
    pub bits_read: Option<u8>,
    pub output: Option<Range<u64>>,
    /// The output to show at the top, in place of the block's start.
    pub top: Option<u64>,
    pub alphabet: Alphabet,
    pub symbol: Option<u16>,
    /// A bit of the stream that a finding points at.
    pub marked_bit: Option<StreamBit>,
    /// A node of the field tree other than a whole token, or a range of bytes.
    pub field: Option<FileField>,
    /// The bit of the file by which the field or the token was selected.
    pub cursor: Option<(FileBit, Granularity)>,
    /// Rises with each move that the views should scroll to.
    pub moves: u64,
}
