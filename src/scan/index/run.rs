//! Members, and the runs of blocks that they are made of.

use crate::deflate::Variant;
use crate::format::Trailer;
use crate::position::StreamBit;

/// One DEFLATE stream with its framing. Its header is read again when wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Member {
    pub offset: u64,
    pub end_offset: u64,
    pub output_offset: u64,
    pub output_bytes: u64,
    pub trailer: Option<Trailer>,
    pub computed_checksum: u32,
    /// False for blocks found with no header before them.
    pub has_header: bool,
    /// Whether some of its output is lost or unknown, so that its trailer can check nothing.
    pub has_gap: bool,
    /// Whether its trailer is wrong in a way that shows the data to be whole.
    pub has_miswritten_trailer: bool,
}

impl Member {
    pub fn header_offset(&self) -> Option<u64> {
        self.has_header.then_some(self.offset)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Integrity {
    /// The scan has not reached the checksum yet.
    #[default]
    Pending,
    Verified,
    /// The checksum is missing or differs, so any byte may be wrong.
    Unverified,
}

/// Where a run's output comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RunKind {
    /// A member's blocks, from its first.
    #[default]
    Deflate,
    Deflate64,
    /// A member's blocks, whose matches may reach into the preset dictionary.
    WithDictionary,
    /// Bytes that are held as they are, with no DEFLATE.
    Plain,
    /// Blocks whose window is unknown: a search has found them after damage, or their dictionary
    /// is missing.
    Recovered(Placement),
    /// No bits at all. Its output is unknown bytes that stand in for what a hole has cost.
    Lost(Placement),
}

/// Whether output after damage ends at its true offset in its member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    Realigned,
    /// An unknown amount is missing before it.
    Adrift,
}

/// Blocks that follow each other without a break. An undamaged member is one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Run {
    pub kind: RunKind,
    pub start_bit: StreamBit,
    pub end_bit: StreamBit,
    pub output_offset: u64,
    pub output_bytes: u64,
    /// Bytes that derive from the unknown window before a recovered run.
    pub unknown_bytes: u64,
    pub line_feeds: u64,
    /// In all earlier runs. The index fills it in.
    pub line_feeds_before: u64,
    pub ends_in_line_feed: bool,
    /// The CRC-32 of the run's output, by which a later decode knows that it got the same.
    pub crc: u32,
    pub member: u32,
    pub integrity: Integrity,
    /// The checksum, or the look of the file's end, says that some of it is wrong.
    pub is_contradicted: bool,
    /// Decoding had broken off before this run, so output may be missing there.
    pub follows_break: bool,
}

impl Run {
    /// A run of which nothing has been decoded yet.
    pub fn new(kind: RunKind, start_bit: StreamBit, output_offset: u64) -> Self {
        Self {
            kind,
            start_bit,
            end_bit: start_bit,
            output_offset,
            ..Self::default()
        }
    }

    pub fn variant(&self) -> Variant {
        if self.kind == RunKind::Deflate64 {
            Variant::Deflate64
        } else {
            Variant::Deflate
        }
    }

    pub fn is_plain(&self) -> bool {
        self.kind == RunKind::Plain
    }

    /// Whether it comes after damage in its member. A lost run does too.
    pub fn is_recovered(&self) -> bool {
        matches!(self.kind, RunKind::Recovered(_) | RunKind::Lost(_))
    }

    pub fn is_lost(&self) -> bool {
        matches!(self.kind, RunKind::Lost(_))
    }

    /// Whether it ends at its true offset in its member's output.
    pub fn is_placed(&self) -> bool {
        match self.kind {
            RunKind::Deflate | RunKind::Deflate64 | RunKind::WithDictionary | RunKind::Plain => {
                true
            }
            RunKind::Recovered(placement) | RunKind::Lost(placement) => {
                placement == Placement::Realigned
            }
        }
    }

    pub fn output_end(&self) -> u64 {
        self.output_offset + self.output_bytes
    }
}
