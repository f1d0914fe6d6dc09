//! Everything that can be reported about a file, as values.

use super::values::*;
use crate::deflate::ErrorKind;
use crate::position::FileBit;

/// Names and quoted text in a problem are already escaped for a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    // The compressed stream.
    Truncated(Section, Truncation),
    TruncatedTrailer {
        present_bytes: u64,
        missing_bytes: u64,
        /// Whether the bytes that are present match the computed trailer.
        is_consistent: bool,
    },
    /// The final block is complete, and zeros have replaced the trailer.
    ZeroedTrailer,
    /// Raw DEFLATE ends after a flush, with no final block.
    EndsAtFlush,
    /// A member starts before the previous one has ended.
    Restarted {
        /// The decoder's error in the new member's bytes.
        error: ErrorKind,
        new_member_offset: u64,
        is_new_member_intact: bool,
        /// Whether the output ends with bytes that were decoded from the new member's header.
        has_garbage_output: bool,
    },
    InvalidBlock {
        error: ErrorKind,
        block_number: u64,
        is_deflate64: bool,
    },
    /// An encoder under development often fails here, and corruption seldom does.
    InvalidFirstBlockHeader(ErrorKind),
    ChecksumMismatch(Algorithm, Mismatch, Localization),
    /// The name of the size field, and its value against the output size.
    SizeMismatch(&'static str, Mismatch),
    /// The data is intact, and the trailer differs from the correct one by known encoder bugs.
    MiswrittenTrailer(Vec<TrailerBug>),
    /// The number of bytes before a member that belong to none.
    Gap(u64, Excerpt),
    /// DEFLATE blocks start at this bit, and no header precedes them.
    MissingStart(FileBit),
    TrailingBytes(u64, Excerpt),
    /// The number of zero bytes that have replaced compressed data.
    Hole(u64, HolePosition),
    /// Corruption that violations of an encoder invariant have located.
    LocatedDamage {
        extent: DamageExtent,
        /// The matches before the damage that satisfy the invariant.
        valid_matches: u64,
        /// Zero if a decode error marks the damage instead.
        violations: u64,
        /// Whether the invariant holds again soon after.
        is_transient: bool,
    },
    /// A range given with `--damage`.
    MarkedDamage(DamageExtent),
    Resumed {
        point: ResumePoint,
        output_offset: u64,
        loss: OutputLoss,
    },
    /// The limit, and the plural of what it counts.
    ListLimit(u64, &'static str),

    // Recognition of the file.
    NotDeflate(FileType),
    /// With the first bytes of the file.
    UnknownFormat(Vec<u8>),
    /// The entire file is this many zero bytes.
    OnlyZeros(u64),
    BrokenRawDeflate,
    NestedGzip,
    /// Every LF follows a CR.
    LineEndsConverted,
    /// The name of a line end byte that never occurs.
    LineEndsRemoved(&'static str),
    /// The file is refused. The limit, and the plural of what it counts.
    LimitExceeded(u64, &'static str),

    // Headers, and bytes outside the streams.
    InvalidMagic(&'static str),
    /// The kind of method, such as `compression`, and its number.
    UnknownMethod(&'static str, u8),
    ReservedFlags(u8),
    /// CMF and FLG.
    InvalidZlibHeader([u8; 2]),
    HeaderCrcMismatch(Mismatch),
    /// The length of a name or comment, and the length that is shown.
    LongHeaderField(u64, u64),
    /// The Adler-32 that the stream requires, and that of the dictionary that was given.
    MissingDictionary(u32, Option<u32>),
    /// A match distance, and the smaller window size that the header declares.
    WindowTooSmall(u64, u64),
    /// A number of bytes that belong to nothing, and their position in the format's structure.
    StrayBytes(u64, Excerpt, &'static str),
    /// The name of a transport encoding, the offset at which it ends, and the data after it.
    DataAfterEncoding(&'static str, u64, Excerpt),

    BgzfSizeMismatch(Mismatch),
    /// The larger of the member's two sizes.
    BgzfMemberTooLarge(u64),
    BgzfPlainMember,
    BgzfUnterminated,

    // Streams inside another file.
    /// The kind of host, and what the output consists of.
    EmbeddedStreams(&'static str, &'static str, SkippedStreams),
    /// The number of Base64 values that were decoded.
    EmbeddedBase64(u64),
    /// The number of intact Base64 values that are not in the format of the first.
    SkippedBase64(u64),
    /// The number of Base64 values that are omitted as corrupt, and the offset of the first.
    LostBase64(u64, u64),
    GitObjectCountMismatch(Mismatch),

    // PDF. An undocumented `u64` is an object number.
    PdfEncrypted,
    PdfWithoutFlate(SkippedStreams),
    /// The keyword, `%PDF-` or `%%EOF`.
    PdfMissingMarker(&'static str),
    /// The size of a range of invalid syntax that holds stream data.
    PdfLostStream(u64),
    PdfUndeclaredFilter(u64),
    PdfLengthMismatch(u64, Mismatch),
    /// With the offset that `startxref` gives.
    PdfInvalidStartxref(u64),
    /// The first such object, and the number of invalid entries.
    PdfInvalidXrefEntry(u64, u64),

    // PNG. A `[u8; 4]` is the type of a chunk.
    /// A chunk that is required to decode the image has impossible values.
    PngInvalidChunk([u8; 4]),
    PngMissingHeader,
    PngMissingChunkBoundary,
    PngCrcMismatch([u8; 4], Mismatch),
    PngDuplicateChunk([u8; 4]),
    PngUnknownCriticalChunk([u8; 4]),
    PngMissingPalette,
    PngInvalidPalette,
    PngNonconsecutiveData,
    /// The types of compressed chunks other than IDAT and fdAT.
    PngChunksNotDecoded(Vec<&'static str>),
    PngEmptyFrame,
    PngFrameCountMismatch(Mismatch),
    /// The size that the dimensions require, against the output size.
    PngDataSizeMismatch(Mismatch),
    /// The filter type, and the output offset of its row.
    PngUnknownFilter(u8, u64),

    // tar. Offsets are those of the output.
    TarInvalidHeader(u64),
    TarTruncated,
    /// The offset of the entry, the limit, and the plural of what it counts.
    TarLimitExceeded(u64, u64, &'static str),
    TarDanglingLink(String),
    TarMissingEndMarker,
    TarLoneZeroBlock(u64),
    /// With their number.
    TarTrailingBytes(u64),
    TarContinuationVolume,
    TarConcatenated(u64),

    // ZIP. The first `String` is the name of an entry.
    ZipMissingLocalHeader(String),
    ZipTruncatedLocalHeader(String),
    /// With the feature that is not supported, such as `encrypted`.
    ZipUnsupportedEntry(String, String),
    /// With the fields in which the local header differs from the central directory.
    ZipHeaderMismatch(String, Vec<&'static str>),
    ZipDescriptorMismatch(String),
    ZipCompressedSizeMismatch(String, Mismatch),
    ZipSizeOverflow(String, Mismatch),
    /// With the version needed to extract, in tenths.
    ZipUnknownVersion(String, u8),
    ZipInvalidExtraField(String),
    /// The first entry that lies inside another, and the number of such entries.
    ZipOverlap(String, u64),
    ZipMissingDirectory,
    ZipDamagedDirectory,
    /// With the limit on the entries of the central directory.
    ZipTooManyEntries(u64),
    /// The fields of the end record that do not match the archive.
    ZipEndRecordMismatch(Vec<&'static str>),
    ZipOffsetOverflow,
    ZipSplitPart(SplitPart),
    /// With the number of parts.
    ZipJoinedParts(u64),
    /// The kind of program before the archive, and its size.
    ZipLauncher(&'static str, u64),
    /// With its size.
    ZipStaleDirectory(u64),
    /// With the size of the range that holds it.
    ZipUnlistedEntry(u64),
    /// The encoding of names without the UTF-8 flag, and whether the user chose it.
    ZipNameEncoding(&'static str, bool),
}
