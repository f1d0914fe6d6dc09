//! The one-line message of each problem, and the hint for a file.
//!
//! A message says what failed, where, and with which values. It starts in lower case and has no
//! final period, because it follows `NAME: severity: `.

use std::fmt;

use super::*;
use crate::units::{counted, grouped, hex, size};

pub(super) fn format_message(
    problem: &Problem,
    location: Option<Location>,
    kept: Option<Kept>,
) -> String {
    let mut at = String::new();
    if let Some(Location { bit, member_number }) = location {
        let member = format_option(member_number, |it| format!(" in member {}", grouped(it)));
        at = format!("{member} at offset {}", grouped(bit.byte()));
    }
    format_problem(problem, &at) + &format_option(kept, format_kept)
}

/// The flag or command that is most likely to help with a file, if there is one. It belongs to the
/// first of the most severe findings that suggest any action.
pub fn get_hint(findings: &[Finding], is_salvaged: bool) -> Option<&'static str> {
    let hints = findings.iter().filter_map(|finding| {
        let can_salvage = !is_salvaged && finding.remedies.contains(&Remedy::Salvage);
        let Some(remedy) = finding.remedies.first() else {
            return Some((finding.severity, get_external_hint(&finding.problem)?));
        };
        let hint = match remedy {
            _ if matches!(finding.problem, Problem::ZipSplitPart(_)) => {
                "join the parts with `cat`, from .z01 to .zip"
            }
            Remedy::Repair if can_salvage => {
                "try `gzscope repair`, then `gzscope extract --salvage`"
            }
            Remedy::Repair => "try `gzscope repair`",
            Remedy::Salvage if is_salvaged => return None,
            Remedy::Salvage => "use `gzscope extract --salvage` to save the recoverable data",
            Remedy::OpenAsRaw => "use `--format deflate` to decode it as raw DEFLATE",
            Remedy::OpenOutput => "run `gzscope extract` on the output",
            Remedy::ShowSteps => "use `gzscope explain` to see each field of the block header",
            Remedy::ChooseNames => "use `--names ENCODING` to select another encoding",
            Remedy::ChooseDictionary => "use `--dictionary FILE` to supply the preset dictionary",
            Remedy::UnwrapBase64 => "use `--unwrap base64` to decode the text",
            Remedy::UnwrapHex => "use `--unwrap hex` to decode the text",
        };
        Some((finding.severity, hint))
    });
    let (_, hint) = hints.min_by_key(|&(severity, _)| std::cmp::Reverse(severity))?;
    Some(hint)
}

/// The command of another program, for a problem that gzscope cannot act on.
pub(super) fn get_external_hint(problem: &Problem) -> Option<&'static str> {
    match problem {
        Problem::NotDeflate(FileType::Compressed(_, hint) | FileType::Archive(_, hint)) => {
            Some(hint)
        }
        Problem::NotDeflate(FileType::GitLfsPointer) => Some("use `git lfs pull`"),
        Problem::BgzfMemberTooLarge(_) | Problem::BgzfPlainMember => {
            Some("recompress with `bgzip`")
        }
        Problem::TarContinuationVolume => Some("use `tar -x --multi-volume`"),
        Problem::TarConcatenated(_) => Some("tar needs `--ignore-zeros` to read all entries"),
        _ => None,
    }
}

/// The message without a location.
impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format_problem(self, ""))
    }
}

/// `at` is the location with a leading space, or empty.
fn format_problem(problem: &Problem, at: &str) -> String {
    let title = problem.classify().1;
    let subject = match problem {
        Problem::Truncated(section, cause) => {
            let section = match section {
                Section::Block(number) => format!("in block {}", grouped(*number)),
                Section::BetweenBlocks => "between blocks".into(),
                Section::Named(name) => format!("in the {name}"),
                Section::BeforeTrailer => "before the trailer".into(),
                Section::BeforeEndChunk => "before the IEND chunk".into(),
                Section::PdfObject(number) => format!("in object {number}"),
            };
            let verdict = if cause.is_corruption() {
                "corrupt"
            } else {
                "truncated"
            };
            format!("{verdict}: unexpected end of file {section}")
        }
        Problem::InvalidBlock { block_number, .. } => {
            format!("invalid block {}", grouped(*block_number))
        }
        // An acronym or a proper name keeps its capital.
        _ if title.as_bytes()[1].is_ascii_uppercase() || title.starts_with("Adler") => title.into(),
        _ => title[..1].to_lowercase() + &title[1..],
    };
    match format_details(problem).as_str() {
        "" => subject + at,
        details => format!("{subject}{at}: {details}"),
    }
}

fn format_details(problem: &Problem) -> String {
    use Problem::*;
    match problem {
        Truncated(_, Truncation::EndOfFile)
        | PngMissingHeader
        | PngNonconsecutiveData
        | PngEmptyFrame => String::new(),
        Truncated(_, Truncation::AfterFlush) => "flushed but not closed".into(),
        Truncated(_, Truncation::Growing) => "the file is still being written".into(),
        Truncated(_, Truncation::PastTrailer) => "the last bytes resemble a trailer".into(),
        Truncated(_, Truncation::PastDirectory) => "the central directory is present".into(),
        TruncatedTrailer {
            present_bytes,
            missing_bytes,
            is_consistent,
        } => {
            let present = match (present_bytes, is_consistent) {
                (0, _) => "",
                (_, true) => ", the rest matches the output",
                (_, false) => ", the rest does not match the output",
            };
            format!("{} missing{present}", format_bytes(missing_bytes))
        }
        ZeroedTrailer => "the data is complete, but cannot be verified".into(),
        EndsAtFlush => "the stream ends after a flush".into(),
        Restarted {
            new_member_offset,
            is_new_member_intact,
            has_garbage_output,
            ..
        } => {
            let event = match is_new_member_intact {
                true => "the stream restarts",
                false => "another damaged member starts",
            };
            let effect = has_garbage_output.then_some(", so the last output is garbage");
            let offset = grouped(*new_member_offset);
            format!("{event} at offset {offset}{}", effect.unwrap_or_default())
        }
        InvalidBlock { error, .. } | InvalidFirstBlockHeader(error) => error.to_string(),
        ChecksumMismatch(_, values, Localization::NoInvariant | Localization::NoViolation) => {
            format_checksums(values) + "; could not locate the corruption"
        }
        ChecksumMismatch(_, values, _) => format_checksums(values),
        SizeMismatch(field, sizes) => format!("{field}: {}", format_sizes(sizes)),
        MiswrittenTrailer(bugs) => {
            let bugs = bugs.iter().map(|bug| match bug {
                TrailerBug::FieldsSwapped => "checksum and size are swapped",
                TrailerBug::ChecksumByteOrder => "checksum has the wrong byte order",
                TrailerBug::CrcNotInverted => "CRC-32 lacks the final inversion",
                TrailerBug::AdlerInsteadOfCrc => "Adler-32 instead of CRC-32",
                TrailerBug::SizeByteOrder => "size has the wrong byte order",
                TrailerBug::CompressedSize => "compressed size instead of output size",
            });
            Vec::from_iter(bugs).join(", ") + "; the data is intact"
        }
        Gap(bytes, excerpt) | TrailingBytes(bytes, excerpt) => format_excerpt(bytes, excerpt),
        MissingStart(bit) => format!("the first block is at offset {}", grouped(bit.byte())),
        Hole(bytes, _) => format!("{} of compressed data missing", format_bytes(bytes)),
        LocatedDamage {
            extent,
            valid_matches,
            violations,
            is_transient,
        } => {
            let evidence = match violations {
                0 => "decode error".into(),
                _ => counted(*violations, "encoder invariant violation"),
            };
            let matches = counted(*valid_matches, "valid match");
            let extent = format_extent(extent, *is_transient);
            format!("{extent}; {evidence} after {matches}")
        }
        MarkedDamage(extent) => format_extent(extent, false),
        Resumed {
            point,
            output_offset,
            loss,
        } => {
            let loss = match loss {
                _ if *point == ResumePoint::NextMember => String::new(),
                OutputLoss::Exact(bytes) => format!("; {} lost", format_bytes(bytes)),
                OutputLoss::Cumulative(bytes) => {
                    format!("; {} lost in this and earlier gaps", format_bytes(bytes))
                }
                OutputLoss::Unknown => "; unknown number of bytes lost".into(),
            };
            let point = match point {
                ResumePoint::SameBlock => "same block",
                ResumePoint::NextBlock => "next valid block",
                ResumePoint::NextMember => "next valid member",
            };
            format!("{point}, output offset {}{loss}", grouped(*output_offset))
        }
        ListLimit(limit, items) => format!(
            "{} {items}; the rest are decoded and checked",
            grouped(*limit)
        ),
        NotDeflate(file_type) => format_file_type(*file_type),
        UnknownFormat(start) => format!("no DEFLATE data found; starts with {}", hex(start)),
        OnlyZeros(bytes) => format_bytes(bytes),
        BrokenRawDeflate => "the stream and the file do not end together".into(),
        NestedGzip => "the output is gzip data".into(),
        LineEndsConverted => "every LF follows a CR".into(),
        LineEndsRemoved(name) => format!("every {name} was removed or replaced"),
        LimitExceeded(limit, items) => format!("more than {} {items}", grouped(*limit)),
        InvalidMagic(format) => format!("no {format} signature"),
        UnknownMethod(kind, number) => format!("unknown {kind} method {number}"),
        ReservedFlags(flags) => format!("reserved bit set in flags {flags:#04x}"),
        InvalidZlibHeader(bytes) => format!("{} is not a zlib header", hex(bytes)),
        HeaderCrcMismatch(crcs) => {
            format!("stored {:04x}, computed {:04x}", crcs.stored, crcs.computed)
        }
        LongHeaderField(bytes, shown) => {
            format!("{}, {} shown", format_bytes(bytes), grouped(*shown))
        }
        MissingDictionary(id, None) => format!("Adler-32 {id:08x}"),
        MissingDictionary(id, Some(given)) => format!("Adler-32 {given:08x}, expected {id:08x}"),
        WindowTooSmall(distance, window) => {
            format!("{}, match distance {}", size(*window), grouped(*distance))
        }
        StrayBytes(bytes, excerpt, position) => {
            format!("{} {position}", format_excerpt(bytes, excerpt))
        }
        DataAfterEncoding(name, offset, excerpt) => format!(
            "the {name} ends at its offset {}{}",
            grouped(*offset),
            format_quote(excerpt)
        ),
        BgzfSizeMismatch(sizes) => format_sizes(sizes),
        BgzfMemberTooLarge(bytes) => format!("{}, maximum 65,536", format_bytes(bytes)),
        BgzfPlainMember => "no BSIZE field".into(),
        BgzfUnterminated => "the file may be truncated".into(),
        EmbeddedStreams(host, output, skipped) => {
            format!("{host}; the output is {output}{}", format_skipped(skipped))
        }
        EmbeddedBase64(count) => format!(
            "{} in text; the output omits the text",
            counted(*count, "Base64 value")
        ),
        SkippedBase64(count) => format!(
            "{} in another format than the first",
            counted(*count, "Base64 value")
        ),
        LostBase64(count, offset) => format!(
            "{} omitted, starting at offset {}",
            counted(*count, "Base64 value"),
            grouped(*offset)
        ),
        PdfLostStream(bytes) => format!("{} outside any valid object", format_bytes(bytes)),
        GitObjectCountMismatch(counts) => format_sizes(counts),
        PdfEncrypted => "its streams cannot be decoded".into(),
        PdfWithoutFlate(skipped) => format!(
            "PDF without FlateDecode as a first filter{}",
            format_skipped(skipped)
        ),
        PdfMissingMarker(marker) => format!("no {marker} marker"),
        PdfUndeclaredFilter(object) => format!("object {object} has zlib data but no FlateDecode"),
        PdfLengthMismatch(object, sizes) => format!("object {object}: {}", format_sizes(sizes)),
        PdfInvalidStartxref(offset) => format!("no xref table at offset {}", grouped(*offset)),
        PdfInvalidXrefEntry(object, count) => format!(
            "{}, first for object {object}",
            counted(*count, "wrong offset")
        ),
        PngInvalidChunk(name) => format!(
            "impossible dimensions or pixel format in {}",
            name.escape_ascii()
        ),
        PngMissingChunkBoundary => "expected a chunk length and type".into(),
        PngCrcMismatch(name, crcs) => {
            format!("{}: {}", name.escape_ascii(), format_checksums(crcs))
        }
        PngDuplicateChunk(name) => name.escape_ascii().to_string(),
        PngUnknownCriticalChunk(name) => name.escape_ascii().to_string(),
        PngMissingPalette => "no PLTE chunk before IDAT".into(),
        PngInvalidPalette => "expected 1 to 256 entries of 3 bytes".into(),
        PngChunksNotDecoded(names) => format!("{}; only their CRCs were checked", names.join(", ")),
        PngFrameCountMismatch(counts) => format_sizes(counts),
        PngDataSizeMismatch(sizes) => format!(
            "expected {}, actual {}",
            format_bytes(&sizes.stored),
            grouped(sizes.computed)
        ),
        PngUnknownFilter(filter, offset) => {
            format!("{filter} at output offset {}", grouped(*offset))
        }
        TarInvalidHeader(offset) => format!("output offset {}", grouped(*offset)),
        TarTruncated => "unexpected end inside an entry".into(),
        TarLimitExceeded(offset, limit, items) => format!(
            "more than {} {items} at output offset {}",
            grouped(*limit),
            grouped(*offset)
        ),
        TarDanglingLink(name) => format!("{name} has no earlier target in the tar archive"),
        TarMissingEndMarker => "the archive may be truncated".into(),
        TarLoneZeroBlock(offset) => format!("before output offset {}", grouped(*offset)),
        TarTrailingBytes(bytes) => format_bytes(bytes),
        TarContinuationVolume => "the first entry starts in an earlier volume".into(),
        TarConcatenated(offset) => {
            format!("the second starts at output offset {}", grouped(*offset))
        }
        ZipMissingLocalHeader(name) => name.clone(),
        ZipTruncatedLocalHeader(name) => format!("{name} extends past the end of the file"),
        ZipUnsupportedEntry(name, feature) => format!("{name} is {feature}"),
        ZipHeaderMismatch(name, fields) => format!(
            "{name} differs from the central directory in {}",
            fields.join(", ")
        ),
        ZipDescriptorMismatch(name) => name.clone(),
        ZipCompressedSizeMismatch(name, sizes) => format!("{name}: {}", format_sizes(sizes)),
        ZipSizeOverflow(name, sizes) => format!("{name}: {}", format_sizes(sizes)),
        ZipUnknownVersion(name, version) => {
            format!("{name} requires {}.{}", version / 10, version % 10)
        }
        ZipInvalidExtraField(name) => format!("it overruns the header of {name}"),
        ZipOverlap(name, count) => format!("{} not decoded, starting with {name}", grouped(*count)),
        ZipMissingDirectory => "later entries may be missing".into(),
        ZipDamagedDirectory => "the local headers were used".into(),
        ZipTooManyEntries(limit) => {
            format!("more than {}; the local headers were used", grouped(*limit))
        }
        ZipEndRecordMismatch(fields) => format!("wrong {}", fields.join(", ")),
        ZipOffsetOverflow => "the archive exceeds 4 GiB".into(),
        ZipSplitPart(SplitPart::First) => "this is the first part".into(),
        ZipSplitPart(SplitPart::Middle) => "this may be a middle part".into(),
        ZipSplitPart(SplitPart::Last(number)) => format!("this is part {number}, the last"),
        ZipJoinedParts(count) => format!("offsets are relative to each of {count} parts"),
        ZipLauncher(kind, bytes) => format!("{} of {}", kind.to_lowercase(), format_bytes(bytes)),
        ZipStaleDirectory(bytes) => format_bytes(bytes),
        ZipUnlistedEntry(bytes) => format!("{} not decoded", format_bytes(bytes)),
        ZipNameEncoding(name, true) => format!("read as {name}"),
        ZipNameEncoding(name, false) => format!("detected as {name}"),
    }
}

fn format_file_type(file_type: FileType) -> String {
    let name = match file_type {
        FileType::Empty => "empty",
        FileType::Compressed(name, _) => return format!("compressed with {name}"),
        FileType::Archive(name, _) => return format!("an uncompressed {name} archive"),
        FileType::Other(name) => name,
        FileType::GitLfsPointer => "a Git LFS pointer",
        FileType::GzipAsUtf8 => "gzip data that was converted to UTF-8 text",
        FileType::GzipAsUtf16 => "gzip data that was converted to UTF-16 text",
        FileType::Html => "an HTML page",
        FileType::HttpResponse => "an HTTP response with an uncompressed body",
        FileType::Text => "plain text",
    };
    name.into()
}

fn format_skipped(skipped: &SkippedStreams) -> String {
    const MAX_LISTED_OBJECTS: usize = 5;
    let mut text = String::new();
    for (filter, objects) in skipped {
        let listed = objects.iter().take(MAX_LISTED_OBJECTS).map(u64::to_string);
        let ellipsis = (objects.len() > MAX_LISTED_OBJECTS).then(|| "…".into());
        let numbers = Vec::from_iter(listed.chain(ellipsis)).join(", ");
        let count = counted(objects.len() as u64, "object");
        text += &format!("; skipped {count} with {filter} ({numbers})");
    }
    text
}

fn format_option<T>(value: Option<T>, format: impl FnOnce(T) -> String) -> String {
    value.map(format).unwrap_or_default()
}

fn format_bytes(count: &u64) -> String {
    counted(*count, "byte")
}

fn format_checksums(Mismatch { stored, computed }: &Mismatch) -> String {
    format!("stored {stored:08x}, computed {computed:08x}")
}

fn format_sizes(sizes: &Mismatch) -> String {
    let [stored, actual] = [sizes.stored, sizes.computed].map(grouped);
    format!("stored {stored}, actual {actual}")
}

fn format_excerpt(byte_count: &u64, excerpt: &Excerpt) -> String {
    match excerpt {
        Excerpt::Zeros => counted(*byte_count, "zero byte"),
        _ => format_bytes(byte_count) + &format_quote(excerpt),
    }
}

fn format_quote(excerpt: &Excerpt) -> String {
    match excerpt {
        Excerpt::None | Excerpt::Zeros => String::new(),
        Excerpt::ByteOrderMark => " (a UTF-8 byte order mark)".into(),
        Excerpt::Text(text) => format!(" (“{text}”)"),
        Excerpt::Bytes(start) => format!(" ({})", hex(start)),
    }
}

fn format_extent(extent: &DamageExtent, is_transient: bool) -> String {
    let range = match extent.end {
        _ if is_transient => "here or earlier".into(),
        Some(end) => format!("up to offset {}", grouped(end.byte())),
        None => "end unknown".into(),
    };
    range
        + &format_option(extent.line_number, |it| {
            format!(", output line {}", grouped(it))
        })
}

fn format_kept(kept: Kept) -> String {
    let total = format_bytes(&(kept.verified_bytes + kept.unverified_bytes));
    match (kept.verified_bytes, kept.unverified_bytes) {
        (0, 0) => String::new(),
        (0, _) => format!("; {total} decompressed, not verified"),
        (_, 0) => format!("; {total} decompressed and verified"),
        (verified, _) => format!("; {total} decompressed, {} verified", grouped(verified)),
    }
}
