//! What the scan asks of a format.

use std::borrow::Cow;
use std::ops::Range;

use super::entries::Entries;
use super::header::Describe;
use super::kind::{Checksum, Format, Trailer};
use super::mend::Mend;
use super::parts::{Part, PartKind};
use super::reencode::Reencode;
use crate::diagnostic::Diagnostic;
use crate::io::{Reader, Stream};
use crate::position::StreamBit;

/// What one review may hold. A file could give cause for millions.
const MAX_DIAGNOSTICS: usize = 10_000;

/// How one file is framed. Readers are over [`Self::stream`], unless they are called `file`.
///
/// A failed read looks like the end of the data here. The caller asks its reader afterwards.
pub trait Container: Describe + Send + Sync {
    fn format(&self) -> Format;

    /// Why the file cannot be scanned, although it is of this format.
    fn refusal(&self) -> Option<Diagnostic> {
        None
    }

    /// The bytes that hold the members, if they are not simply those of `file`.
    fn stream(&self, file: &Stream) -> Stream {
        file.clone()
    }

    /// Whether decoding may need bytes far behind the newest, which a pipe then has to keep.
    fn looks_back(&self) -> bool {
        true
    }

    /// Whether the members' output, joined, is a file in its own right, such as a tar.
    fn output_is_one_file(&self) -> bool {
        true
    }

    /// Whether something after the members shows that the file is not cut off.
    fn has_its_end(&self) -> bool {
        false
    }

    /// Moves to the member that follows the first `passed` ones.
    fn next_member(&self, reader: &mut Reader, passed: u64) -> Next;

    /// Reads a member's header, up to its data.
    fn open(&self, reader: &mut Reader) -> Opening;

    /// Given the first bytes of a member's data, how many it probably has, if it ends within them.
    /// That speeds up short members, and a wrong guess only costs time.
    fn guess_data_bytes(&self, _start: &[u8]) -> Option<usize> {
        None
    }

    fn checksum(&self) -> Option<Checksum>;

    /// Reads the trailer, from the end of the data. `None` if it is cut off, or the format has
    /// none. `member_offset` is where the header is, if that is known.
    fn read_trailer(&self, reader: &mut Reader, member_offset: Option<u64>) -> Option<Trailer>;

    /// The bytes of a trailer, where the format has only one way to write it.
    fn spell_trailer(&self, _trailer: Trailer) -> Option<Vec<u8>> {
        None
    }

    /// Whether the data may end, with no final block, in the block header at `bit`.
    fn may_end_at(&self, _reader: &mut Reader, _bit: StreamBit) -> bool {
        false
    }

    /// What is wrong with a member that has been decoded to its end, beyond its checksum.
    /// The reader stands at that end, and may be left anywhere.
    fn validate_member(&self, _reader: &mut Reader, _member: &Decoded) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// A fresh check, if the format has rules for its output.
    fn output_check(&self) -> Option<Box<dyn OutputCheck>> {
        None
    }

    /// How well [`Self::seek_member`] tells a member from other bytes.
    fn signature(&self) -> Signature {
        Signature::None
    }

    /// Moves to the next place before `end_offset` at which a member may start.
    fn seek_member(&self, _reader: &mut Reader, _end_offset: u64) -> bool {
        false
    }

    /// Accounts for the file once its members have been scanned: names its parts, and says what is
    /// wrong with them or worth knowing.
    ///
    /// Bytes that it leaves unnamed count as padding or foreign. The scan has reported those where
    /// [`Self::next_member`] gave [`Next::Foreign`]; any others need a diagnostic from here.
    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review;

    /// `Some` if the members are files, each with a name of its own.
    fn entries(&self) -> Option<&dyn Entries> {
        None
    }

    fn mend(&self) -> Option<&dyn Mend> {
        None
    }

    /// `Some` if nothing outside a member depends on its DEFLATE data.
    fn reencode(&self) -> Option<&dyn Reencode> {
        None
    }
}

/// Holds the output of all members, end to end, to the rules of its format.
pub trait OutputCheck {
    /// False once further output can change nothing.
    fn needs_output(&self) -> bool;

    /// Takes the next output.
    fn feed(&mut self, bytes: &[u8]);

    /// What there is to say, given that the output is whole and has this size.
    fn diagnostics(&self, output_bytes: u64) -> Vec<Diagnostic>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Member,
    /// All that follows is for [`Container::review`] to account for.
    End,
    /// What follows is not the container's.
    Foreign,
}

impl Next {
    /// For a format that has nothing after its members.
    pub(super) fn end_or_foreign(reader: &mut Reader) -> Self {
        if reader.at_end() {
            Self::End
        } else {
            Self::Foreign
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    None,
    /// Chance makes it every few kilobytes, so only a good stretch of data after it counts.
    Weak,
    /// Chance makes it once in many megabytes.
    Strong,
    /// The file has a list of its members.
    Listed,
}

pub struct Opening {
    pub diagnostics: Vec<Diagnostic>,
    pub body: Body,
}

impl Opening {
    pub(super) fn faulty(diagnostic: Diagnostic, body: Body) -> Self {
        Self {
            diagnostics: vec![diagnostic],
            body,
        }
    }
}

impl From<Body> for Opening {
    fn from(body: Body) -> Self {
        Self {
            diagnostics: Vec::new(),
            body,
        }
    }
}

/// What a header leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    Deflate,
    Deflate64,
    /// DEFLATE whose matches may reach into the preset dictionary that was given.
    WithDictionary,
    /// The same, with no dictionary at hand.
    LacksDictionary,
    /// The output itself.
    Plain {
        bytes: u64,
    },
    /// Data that nothing here can decode.
    Foreign {
        bytes: u64,
    },
    /// The header is invalid. DEFLATE data may follow all the same.
    Doubtful,
    /// The file ends in this part of the header.
    Cut(&'static str),
}

/// A member that has been decoded to its end.
#[derive(Clone, Debug)]
pub struct Decoded {
    /// Of its header.
    pub offset: u64,
    /// What lies between its header and its trailer.
    pub data: Range<u64>,
    pub output_bytes: u64,
}

/// What the scan has found.
#[derive(Clone, Debug)]
pub struct Scanned {
    /// The bytes that the members take, in order. Members that touch are joined.
    pub extents: Vec<Range<u64>>,
    pub member_count: u64,
    /// Where the last member ends, if the scan got that far.
    pub end_offset: Option<u64>,
    pub last_output_bytes: u64,
    pub is_damaged: bool,
    pub is_cut_off: bool,
}

/// What [`Container::review`] gives. Offsets are those of its `file`.
#[derive(Debug, Default)]
pub struct Review {
    pub diagnostics: Vec<Diagnostic>,
    /// In any order. Of two that overlap, the one that starts first keeps its bytes.
    pub parts: Vec<Part>,
}

impl Review {
    /// Starts with the members that the scan has found, in a format whose stream is its file.
    pub(super) fn of_members(scanned: &Scanned, name: &'static str) -> Self {
        let mut review = Self::default();
        for extent in &scanned.extents {
            review.name(extent.clone(), PartKind::Members, name);
        }
        review
    }

    pub(super) fn name(
        &mut self,
        bytes: Range<u64>,
        kind: PartKind,
        name: impl Into<Cow<'static, str>>,
    ) {
        self.parts.push(Part::new(bytes, kind, name));
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        }
    }
}
