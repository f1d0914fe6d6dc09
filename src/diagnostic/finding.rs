//! The public form of a diagnostic, as the API and the JSON give it.

use serde::Serialize;

use super::{Diagnostic, Location, Problem, message};
use crate::position::FileBit;

/// The verdict on a whole file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The output is whole and every checksum agrees.
    #[default]
    Ok,
    /// The output is whole, but something deserves a look.
    Warning,
    /// Output is missing or cannot be trusted.
    Damaged,
    /// The file holds no DEFLATE data that can be decoded.
    Unsupported,
}

impl Status {
    /// Whether the output is whole and every checksum agrees.
    pub fn is_whole(self) -> bool {
        self <= Self::Warning
    }
}

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing, and no fault.
    Note,
    /// Odd, but the output is not affected.
    Warning,
    /// Output is missing or cannot be trusted.
    Error,
}

impl Severity {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// The kind of a finding. In JSON it is spelled like `trailing-zeros`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FindingCode {
    /// Only zero bytes follow the last member.
    TrailingZeros,
    /// Something that holds no member follows the last one.
    TrailingData,
    /// Foreign bytes or zeros stand before or between members.
    Gap,
    /// The file ends in a header, a block or a trailer.
    Truncated,
    /// A header has an unknown method or a reserved flag.
    BadHeader,
    /// A gzip header differs from its own checksum.
    HeaderCrcMismatch,
    /// A CRC-32 or Adler-32 differs from the stored one.
    CrcMismatch,
    /// The output's size, modulo 2³², differs from ISIZE.
    SizeMismatch,
    /// A block has type 3.
    ReservedBlockType,
    /// LEN is not the complement of NLEN.
    StoredLengthMismatch,
    /// A block header describes no usable Huffman code.
    BadCodeLengths,
    /// A symbol has no meaning, or bits match no code.
    InvalidSymbol,
    /// A match reaches before its member's first byte.
    DistanceTooFar,
    /// The file is not DEFLATE data, or needs a preset dictionary.
    UnknownFormat,
    /// Salvage went on from here, after damage.
    Resumed,
    /// A BGZF file lacks the empty member that marks its end.
    BgzfUnterminated,
    /// The output is gzip data itself.
    NestedGzip,
    /// Something is too long or too numerous to be listed in full.
    LimitReached,
    /// The compressed streams are parts of another kind of file, such as a PDF.
    Embedded,
    /// Raw DEFLATE ends in a flush and not in a final block, as a WebSocket message does.
    Flushed,
    /// The file has compressed parts that were not decoded.
    NotDecoded,
    /// The data is whole, but breaks a rule of its format that stricter programs enforce.
    Nonconforming,
    /// An entry of an archive is encrypted, or has a method other than stored and DEFLATE.
    UnsupportedEntry,
    /// Entries of an archive share their bytes, as in a zip bomb.
    Overlap,
    /// A run of zeros stands where data should be.
    Hole,
    /// Damage probably starts here, by the encoder's habits, or is said to.
    DamagePlaced,
    /// The file was treated as text, and its line ends were changed.
    Converted,
    /// A script or program stands in front of a ZIP.
    Launcher,
    /// Bytes that belong to nothing stand before or among the parts of a ZIP or PDF.
    ForeignBytes,
    /// The compression is whole, but the tar archive inside it is not.
    FaultyTar,
    /// The output is several tar archives end to end.
    JoinedArchives,
    /// Names in an archive were read in an encoding other than UTF-8.
    NameEncoding,
    /// A stream inside another file fails its checksum or cannot be reached.
    LostStream,
}

impl FindingCode {
    pub(crate) fn status(self) -> Status {
        match self {
            Self::TrailingZeros
            | Self::Resumed
            | Self::BgzfUnterminated
            | Self::NestedGzip
            | Self::LimitReached
            | Self::Embedded
            | Self::Flushed
            | Self::NotDecoded
            | Self::Launcher
            | Self::JoinedArchives
            | Self::NameEncoding => Status::Ok,
            Self::TrailingData | Self::Nonconforming | Self::ForeignBytes | Self::FaultyTar => {
                Status::Warning
            }
            Self::UnknownFormat | Self::UnsupportedEntry => Status::Unsupported,
            Self::Gap
            | Self::Truncated
            | Self::BadHeader
            | Self::HeaderCrcMismatch
            | Self::CrcMismatch
            | Self::SizeMismatch
            | Self::ReservedBlockType
            | Self::StoredLengthMismatch
            | Self::BadCodeLengths
            | Self::InvalidSymbol
            | Self::DistanceTooFar
            | Self::Overlap
            | Self::Hole
            | Self::DamagePlaced
            | Self::LostStream
            | Self::Converted => Status::Damaged,
        }
    }
}

/// Something that gzscope can do about a finding. The window makes it a button, and the commands a
/// flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Remedy {
    Repair,
    Salvage,
    OpenAsRaw,
    OpenOutput,
    /// Work through the block header that has failed.
    ShowSteps,
    ChooseNames,
    ChooseDictionary,
    /// Read the text as Base64, or as hex, of raw DEFLATE.
    UnwrapBase64,
    UnwrapHex,
}

/// The output that comes before a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Kept {
    /// Bytes that a checksum vouches for.
    pub verified_bytes: u64,
    /// The others, any of which may be wrong.
    pub unverified_bytes: u64,
}

/// What a break in decoding has cost. `None` stands for an amount that cannot be told.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Lost {
    /// The compressed bytes that were passed over.
    pub input_bytes: Option<u64>,
    /// The output that is missing.
    pub output_bytes: Option<u64>,
}

/// One observation, for programs and for people.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// What kind it is.
    pub code: FindingCode,
    /// The bit of the file at which it was noticed, which may lie far past the damage.
    pub bit: u64,
    /// A few words for a heading.
    pub title: &'static str,
    /// One line: what failed, where, and the values. The wording may change.
    pub message: String,
    /// For damage, the output that comes before it.
    pub kept: Option<Kept>,
    /// For damage that breaks off decoding, what that has cost.
    pub lost: Option<Lost>,
    pub(crate) remedies: Vec<Remedy>,
    #[serde(skip)]
    pub(crate) problem: Problem,
}

impl Finding {
    /// Without a `location`, the diagnostic's bit is read as a bit of the file.
    pub(crate) fn new(diagnostic: Diagnostic, location: Option<Location>, kept: Kept) -> Self {
        let location = location.or(diagnostic.bit.map(|bit| FileBit::new(bit.number()).into()));
        let problem = diagnostic.problem;
        let (code, title) = problem.classify();
        let severity = match code.status() {
            Status::Ok => Severity::Note,
            Status::Warning => Severity::Warning,
            Status::Damaged | Status::Unsupported => Severity::Error,
        };
        let kept = (code.status() == Status::Damaged).then_some(kept);
        Self {
            severity,
            code,
            bit: location.map_or(0, |location| location.bit.number()),
            title,
            message: message::format_message(&problem, location, kept),
            kept,
            lost: None,
            remedies: diagnostic.remedies,
            problem,
        }
    }

    pub(crate) fn file_bit(&self) -> FileBit {
        FileBit::new(self.bit)
    }
}
