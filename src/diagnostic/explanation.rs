//! What the window adds to a finding's message: the likely cause, and what to do about it.

use super::*;
use crate::units::grouped;

impl Finding {
    /// The title, with the offset if that is the main result.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn format_headline(&self) -> String {
        let (Problem::LocatedDamage { extent, .. } | Problem::MarkedDamage(extent)) = self.problem
        else {
            return self.title.to_owned();
        };
        let headline = format!(
            "{} at offset {}",
            self.title,
            grouped(self.file_bit().byte())
        );
        match extent.line_number {
            Some(number) => format!("{headline}, output line {}", grouped(number)),
            None => headline,
        }
    }

    /// `None` if the message says all that is known.
    pub(crate) fn get_explanation(&self) -> Option<&'static str> {
        use Problem::*;
        Some(match &self.problem {
            Truncated(_, Truncation::EndOfFile) | TruncatedTrailer { .. } => {
                "An interrupted transfer or a full disk does this. If the file is a copy, fetch it again."
            }
            Truncated(_, Truncation::AfterFlush) => {
                "All flushed data is present. If the writer is still running, let it finish."
            }
            ZeroedTrailer | Hole(_, HolePosition::End) | OnlyZeros(_) => {
                "The space was probably preallocated and never written. Fetch the file again."
            }
            Truncated(_, cause) if cause.is_corruption() => {
                "The file is probably complete, and corruption made the decoder miss the final block."
            }
            EndsAtFlush => "A WebSocket message ends this way. More data may have followed.",
            Restarted {
                is_new_member_intact: true,
                ..
            } => "The writer probably crashed, and appended to the file after a restart.",
            Restarted { .. } => {
                "Two programs may have written at once, or one restarted repeatedly."
            }
            InvalidBlock {
                is_deflate64: true, ..
            } => "Salvage cannot resume inside a Deflate64 stream.",
            InvalidBlock { .. } => "The corruption may start before this offset.",
            InvalidFirstBlockHeader(_) => {
                "Either the encoder has a bug, or these bytes are corrupt."
            }
            ChecksumMismatch(.., Localization::NoInvariant) => {
                "This encoder has no invariant whose violation could locate the corruption."
            }
            ChecksumMismatch(.., Localization::NoViolation) => {
                "The encoder's invariants hold, so the corruption is small or in the checksum itself."
            }
            SizeMismatch(..) => "The field holds the output size modulo 2^32.",
            MiswrittenTrailer(_) => {
                "The writer has a bug. Other programs report the file as corrupt."
            }
            MissingStart(_) => "The start is lost, or this is a later part of a split archive.",
            TrailingBytes(_, Excerpt::Zeros) => "Tapes and disks pad files with zeros.",
            TrailingBytes(..) => "These bytes are not part of the output.",
            Hole(..) => "A lost disk sector or an incomplete download leaves zeros.",
            LocatedDamage { .. } => {
                "This encoder always takes the longest match. Corrupt bits decode to shorter ones."
            }
            Resumed {
                point: ResumePoint::NextMember,
                ..
            } => return None,
            Resumed {
                loss: OutputLoss::Cumulative(_),
                ..
            } => {
                "Lost bytes and their copies are written as ?. Output between the gaps is shifted."
            }
            Resumed { .. } => "Lost bytes, and later copies of them, are written as ?.",
            NotDeflate(FileType::Empty) => {
                "The download, or the program that wrote it, probably failed."
            }
            NotDeflate(FileType::Html) => {
                "A server may have sent an error or login page instead of the file."
            }
            NotDeflate(FileType::Text | FileType::HttpResponse | FileType::Archive(..)) => {
                "If the file was downloaded, the client may have decompressed it."
            }
            NotDeflate(FileType::GzipAsUtf16) => {
                "The > operator of Windows PowerShell does this. Save the original as binary data."
            }
            NotDeflate(FileType::GzipAsUtf8) | LineEndsConverted | LineEndsRemoved(_) => {
                "The file was handled as text. Transfer the original again in binary mode."
            }
            HeaderCrcMismatch(_) => {
                "The name or date may be wrong. The output has its own checksum."
            }
            MissingDictionary(..) => "Without it, bytes copied from it are written as ?.",
            BgzfSizeMismatch(_) | BgzfMemberTooLarge(_) | BgzfPlainMember => {
                "gzip reads this file, but BGZF readers may fail here."
            }
            TarInvalidHeader(_) | TarTruncated => {
                "The compressed data is intact, so the archive was damaged before compression."
            }
            TarLoneZeroBlock(_) => "An entry may be lost there, and tar stops at it.",
            ZipOverlap(..) => "Zip bombs are built this way.",
            ZipSizeOverflow(..) | ZipOffsetOverflow => {
                "macOS writes such archives, and some programs reject them."
            }
            ZipStaleDirectory(_) | ZipUnlistedEntry(_) => {
                "Programs that read the archive as a stream see different entries."
            }
            ZipSplitPart(_) => "Join all parts in order, from .z01 to .zip.",
            _ if matches!(
                self.code,
                FindingCode::Nonconforming | FindingCode::ForeignBytes
            ) =>
            {
                "Stricter programs may reject the file."
            }
            _ => return message::get_external_hint(&self.problem),
        })
    }
}
