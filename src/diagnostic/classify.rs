//! The code, title and suggested actions of each problem.

use super::{
    Algorithm, Excerpt, FileType, FindingCode as Code, HolePosition, Problem, Remedy, Status,
    TrailerBug, Truncation,
};
use crate::deflate::ErrorKind;

impl Problem {
    /// Returns the code for programs, and the title for people.
    pub fn classify(&self) -> (Code, &'static str) {
        use Problem::*;
        match self {
            Truncated(_, cause) => (Code::Truncated, cause.get_title()),
            TruncatedTrailer { .. } => (Code::Truncated, "Truncated trailer"),
            ZeroedTrailer => (Code::CrcMismatch, "Zero-filled trailer"),
            EndsAtFlush => (Code::Flushed, "No final block"),
            Restarted { error, .. } => (get_error_code(*error), "Unterminated member"),
            InvalidBlock { error, .. } => (get_error_code(*error), "Invalid block"),
            InvalidFirstBlockHeader(error) => (get_error_code(*error), "Invalid block header"),
            ChecksumMismatch(Algorithm::Crc32, ..) => (Code::CrcMismatch, "CRC mismatch"),
            ChecksumMismatch(Algorithm::Adler32, ..) => (Code::CrcMismatch, "Adler-32 mismatch"),
            SizeMismatch(..) => (Code::SizeMismatch, "Size mismatch"),
            MiswrittenTrailer(bugs) => match bugs[..] {
                [TrailerBug::SizeByteOrder | TrailerBug::CompressedSize] => {
                    (Code::SizeMismatch, "Malformed trailer")
                }
                _ => (Code::CrcMismatch, "Malformed trailer"),
            },
            Gap(..) => (Code::Gap, "Garbage before a member"),
            MissingStart(_) => (Code::Gap, "Missing header"),
            TrailingBytes(_, Excerpt::Zeros) => (Code::TrailingZeros, "Trailing zeros"),
            TrailingBytes(..) => (Code::TrailingData, "Trailing garbage"),
            Hole(_, HolePosition::Start) => (Code::Hole, "Zero-filled start"),
            Hole(_, HolePosition::Middle) => (Code::Hole, "Zero-filled range"),
            Hole(_, HolePosition::End) => (Code::Hole, "Zero-filled end"),
            LocatedDamage { .. } => (Code::DamagePlaced, "Probable corruption"),
            MarkedDamage(_) => (Code::DamagePlaced, "Marked as damaged"),
            Resumed { .. } => (Code::Resumed, "Decoding resumed"),
            ListLimit(..) => (Code::LimitReached, "Listing limit reached"),
            NotDeflate(_) => (Code::UnknownFormat, "Not DEFLATE data"),
            UnknownFormat(_) => (Code::UnknownFormat, "Unknown format"),
            OnlyZeros(_) => (Code::UnknownFormat, "Only zeros"),
            BrokenRawDeflate => (Code::UnknownFormat, "Possibly raw DEFLATE"),
            NestedGzip => (Code::NestedGzip, "Compressed twice"),
            LineEndsConverted => (Code::Converted, "Line endings converted"),
            LineEndsRemoved(_) => (Code::Converted, "Line endings converted"),
            LimitExceeded(..) => (Code::UnknownFormat, "Limit exceeded"),
            InvalidMagic(_) => (Code::BadHeader, "Invalid header"),
            UnknownMethod(..) => (Code::BadHeader, "Invalid header"),
            ReservedFlags(_) => (Code::BadHeader, "Invalid header"),
            InvalidZlibHeader(_) => (Code::BadHeader, "Invalid header"),
            HeaderCrcMismatch(_) => (Code::HeaderCrcMismatch, "Header CRC mismatch"),
            LongHeaderField(..) => (Code::LimitReached, "Long name or comment"),
            MissingDictionary(_, None) => (Code::UnknownFormat, "Preset dictionary required"),
            MissingDictionary(..) => (Code::UnknownFormat, "Wrong preset dictionary"),
            WindowTooSmall(..) => (Code::Nonconforming, "Declared window too small"),
            StrayBytes(..) => (Code::ForeignBytes, "Extra bytes"),
            DataAfterEncoding(..) => (Code::TrailingData, "Trailing garbage"),
            BgzfSizeMismatch(_) => (Code::Nonconforming, "BGZF block size mismatch"),
            BgzfMemberTooLarge(_) => (Code::Nonconforming, "BGZF block too large"),
            BgzfPlainMember => (Code::Nonconforming, "Plain gzip member in BGZF"),
            BgzfUnterminated => (Code::BgzfUnterminated, "Missing BGZF end marker"),
            EmbeddedStreams(..) => (Code::Embedded, "Embedded streams"),
            EmbeddedBase64(_) => (Code::Embedded, "Embedded streams"),
            SkippedBase64(_) => (Code::ForeignBytes, "Embedded streams skipped"),
            LostBase64(..) | PdfLostStream(_) => (Code::LostStream, "Corrupt embedded stream"),
            GitObjectCountMismatch(_) => (Code::Truncated, "Object count mismatch"),
            PdfEncrypted => (Code::UnknownFormat, "Encrypted PDF"),
            PdfWithoutFlate(_) => (Code::UnknownFormat, "No stream to decode"),
            PdfMissingMarker(_) => (Code::Nonconforming, "Incomplete PDF"),
            PdfUndeclaredFilter(_) => (Code::Nonconforming, "Missing filter"),
            PdfLengthMismatch(..) => (Code::Nonconforming, "Stream length mismatch"),
            PdfInvalidStartxref(_) => (Code::Nonconforming, "Invalid startxref"),
            PdfInvalidXrefEntry(..) => (Code::Nonconforming, "Invalid xref table"),
            PngInvalidChunk(_) => (Code::BadHeader, "Invalid chunk"),
            PngMissingHeader => (Code::BadHeader, "Missing IHDR chunk"),
            PngMissingChunkBoundary => (Code::BadHeader, "Invalid chunk"),
            PngCrcMismatch(..) => (Code::CrcMismatch, "Chunk CRC mismatch"),
            PngDuplicateChunk(_) => (Code::Nonconforming, "Duplicate chunk"),
            PngUnknownCriticalChunk(_) => (Code::Nonconforming, "Unknown critical chunk"),
            PngMissingPalette => (Code::Nonconforming, "Missing palette"),
            PngInvalidPalette => (Code::Nonconforming, "Invalid palette"),
            PngNonconsecutiveData => (Code::Nonconforming, "IDAT chunks not consecutive"),
            PngChunksNotDecoded(_) => (Code::NotDecoded, "Chunks not decoded"),
            PngEmptyFrame => (Code::Truncated, "Frame without data"),
            PngFrameCountMismatch(_) => (Code::Nonconforming, "Frame count mismatch"),
            PngDataSizeMismatch(sizes) if sizes.computed < sizes.stored => {
                (Code::SizeMismatch, "Not enough image data")
            }
            PngDataSizeMismatch(_) => (Code::Nonconforming, "Too much image data"),
            PngUnknownFilter(..) => (Code::Nonconforming, "Unknown filter type"),
            TarInvalidHeader(_) => (Code::FaultyTar, "Invalid tar header"),
            TarTruncated => (Code::FaultyTar, "Truncated tar archive"),
            TarLimitExceeded(..) => (Code::FaultyTar, "Tar limit exceeded"),
            TarDanglingLink(_) => (Code::FaultyTar, "Dangling hard link"),
            TarMissingEndMarker => (Code::FaultyTar, "Missing tar end marker"),
            TarLoneZeroBlock(_) => (Code::FaultyTar, "Lone zero block in tar archive"),
            TarTrailingBytes(_) => (Code::FaultyTar, "Garbage after tar archive"),
            TarContinuationVolume => (Code::FaultyTar, "Multi-volume tar archive"),
            TarConcatenated(_) => (Code::JoinedArchives, "Concatenated tar archives"),
            ZipMissingLocalHeader(_) => (Code::BadHeader, "Missing local header"),
            ZipTruncatedLocalHeader(_) => (Code::BadHeader, "Invalid local header"),
            ZipUnsupportedEntry(..) => (Code::UnsupportedEntry, "Unsupported entry"),
            ZipHeaderMismatch(..) => (Code::Nonconforming, "Local header mismatch"),
            ZipDescriptorMismatch(_) => (Code::Nonconforming, "Missing or wrong data descriptor"),
            ZipCompressedSizeMismatch(..) => (Code::Nonconforming, "Compressed size mismatch"),
            ZipSizeOverflow(..) => (Code::Nonconforming, "Size overflow without ZIP64"),
            ZipUnknownVersion(..) => (Code::Nonconforming, "Unknown ZIP version"),
            ZipInvalidExtraField(_) => (Code::Nonconforming, "Invalid extra field"),
            ZipOverlap(..) => (Code::Overlap, "Overlapping entries"),
            ZipMissingDirectory => (Code::Truncated, "Missing central directory"),
            ZipDamagedDirectory => (Code::Truncated, "Damaged central directory"),
            ZipTooManyEntries(_) => (Code::LimitReached, "Too many entries"),
            ZipEndRecordMismatch(_) => (Code::Nonconforming, "End record mismatch"),
            ZipOffsetOverflow => (Code::Nonconforming, "Offset overflow without ZIP64"),
            ZipSplitPart(_) => (Code::Truncated, "Incomplete split ZIP"),
            ZipJoinedParts(_) => (Code::Nonconforming, "Concatenated split ZIP"),
            ZipLauncher(..) => (Code::Launcher, "Executable prefix"),
            ZipStaleDirectory(_) => (Code::ForeignBytes, "Stale central directory"),
            ZipUnlistedEntry(_) => (Code::ForeignBytes, "Unlisted entry"),
            ZipNameEncoding(..) => (Code::NameEncoding, "Legacy name encoding"),
        }
    }

    pub fn get_status(&self) -> Status {
        self.classify().0.status()
    }

    /// The actions that may help, the most useful first.
    pub(super) fn list_remedies(&self) -> Vec<Remedy> {
        use Problem::*;
        use Remedy::*;
        match self {
            // Repair cannot restore data that is absent.
            Truncated(_, cause) if !cause.is_corruption() => vec![Salvage],
            TruncatedTrailer { .. } | ZeroedTrailer | Hole(..) | MarkedDamage(_) => vec![Salvage],
            LineEndsRemoved(_) | ZipSplitPart(_) | LostBase64(..) | PdfLostStream(_) => {
                vec![Salvage]
            }
            InvalidFirstBlockHeader(_) => vec![ShowSteps, Repair, Salvage],
            UnknownFormat(_) => vec![OpenAsRaw, ChooseDictionary],
            BrokenRawDeflate => vec![OpenAsRaw],
            NestedGzip => vec![OpenOutput],
            MissingDictionary(..) => vec![ChooseDictionary, Salvage],
            ZipNameEncoding(..) => vec![ChooseNames],
            NotDeflate(FileType::GzipAsUtf8)
            | WindowTooSmall(..)
            | BgzfSizeMismatch(_)
            | ZipHeaderMismatch(..)
            | ZipDescriptorMismatch(_)
            | ZipCompressedSizeMismatch(..)
            | ZipEndRecordMismatch(_)
            | ZipOffsetOverflow
            | ZipJoinedParts(_)
            | ZipStaleDirectory(_)
            | ZipUnlistedEntry(_) => vec![Repair],
            _ if self.get_status() == Status::Damaged => vec![Repair, Salvage],
            _ => Vec::new(),
        }
    }
}

impl Truncation {
    pub const fn get_title(self) -> &'static str {
        match self {
            Self::EndOfFile => "Truncated",
            Self::AfterFlush => "Flushed but not closed",
            Self::Growing => "Still being written",
            Self::PastTrailer | Self::PastDirectory => "Corrupt",
        }
    }
}

fn get_error_code(kind: ErrorKind) -> Code {
    match kind {
        ErrorKind::Truncated => Code::Truncated,
        ErrorKind::ReservedBlockType => Code::ReservedBlockType,
        ErrorKind::StoredLengthMismatch { .. } => Code::StoredLengthMismatch,
        ErrorKind::TooManyCodes { .. }
        | ErrorKind::OverSubscribed(_)
        | ErrorKind::Incomplete(_)
        | ErrorKind::NoEndOfBlock
        | ErrorKind::RepeatFirst
        | ErrorKind::RepeatPastEnd { .. } => Code::BadCodeLengths,
        ErrorKind::ReservedSymbol { .. } | ErrorKind::NoSuchCode(_) => Code::InvalidSymbol,
        ErrorKind::DistanceTooFar { .. } => Code::DistanceTooFar,
    }
}
