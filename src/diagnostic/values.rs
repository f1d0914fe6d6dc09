//! The types of the fields of a [`Problem`](super::Problem).

use crate::position::FileBit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub stored: u64,
    pub computed: u64,
}

impl Mismatch {
    pub fn new(stored: impl Into<u64>, computed: impl Into<u64>) -> Self {
        Self {
            stored: stored.into(),
            computed: computed.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Crc32,
    Adler32,
}

/// The part of a file in which its data ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// Counted from 1.
    Block(u64),
    BetweenBlocks,
    /// A header, a header field, a trailer or a stored entry, by its name.
    Named(&'static str),
    BeforeTrailer,
    BeforeEndChunk,
    PdfObject(u64),
}

/// The evidence on why a stream stops before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truncation {
    EndOfFile,
    AfterFlush,
    /// The file has grown during the scan.
    Growing,
    /// The last bytes resemble a trailer, so the decoder missed the real end.
    PastTrailer,
    /// The decoder has run through the archive's central directory.
    PastDirectory,
}

impl Truncation {
    /// Whether the file is complete, although the decoder ran out of input.
    pub fn is_corruption(self) -> bool {
        matches!(self, Self::PastTrailer | Self::PastDirectory)
    }
}

/// The result of the search for corruption by encoder invariants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Localization {
    #[default]
    NotAttempted,
    NoInvariant,
    NoViolation,
    /// A separate diagnostic has the offset.
    Located,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrailerBug {
    FieldsSwapped,
    ChecksumByteOrder,
    CrcNotInverted,
    AdlerInsteadOfCrc,
    SizeByteOrder,
    CompressedSize,
}

/// The start of some bytes that belong to no format. It often reveals their origin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Excerpt {
    None,
    /// All the bytes are zero.
    Zeros,
    ByteOrderMark,
    Text(String),
    Bytes(Vec<u8>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HolePosition {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DamageExtent {
    pub end: Option<FileBit>,
    /// The line of the output in which the damage starts.
    pub line_number: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResumePoint {
    SameBlock,
    NextBlock,
    NextMember,
}

/// The bytes of output that are missing before a resume point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputLoss {
    Exact(u64),
    /// The trailer gives only the sum of this gap and the earlier ones.
    Cumulative(u64),
    Unknown,
}

/// A kind of file that holds no DEFLATE data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    Empty,
    /// Another compression format: its name, and a hint with the command that decompresses it.
    Compressed(&'static str, &'static str),
    /// An uncompressed archive: its name, and a hint with the command that extracts it.
    Archive(&'static str, &'static str),
    /// A format that needs no decompression, by its name.
    Other(&'static str),
    GitLfsPointer,
    GzipAsUtf8,
    GzipAsUtf16,
    Html,
    HttpResponse,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplitPart {
    First,
    Middle,
    /// With its number, counted from 1.
    Last(u64),
}

/// The numbers of the PDF objects whose streams are not decoded, by the name of their filter.
pub type SkippedStreams = std::collections::BTreeMap<&'static str, Vec<u64>>;
