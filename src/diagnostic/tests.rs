//! Pins the wording of every problem. Tests elsewhere assert the typed value.

use super::Problem::*;
use super::*;
use crate::deflate::ErrorKind;

fn create_finding(problem: Problem, location: Option<Location>, verified_bytes: u64) -> Finding {
    let kept = Kept {
        verified_bytes,
        unverified_bytes: if location.is_some() { 5000 } else { 0 },
    };
    Finding::new(problem.into(), location, kept)
}

/// One line for each problem: its severity, code, title, message and hint.
fn format_table(problems: impl IntoIterator<Item = Problem>) -> String {
    let lines = problems.into_iter().map(|problem| {
        let findings = [create_finding(problem, None, 0)];
        let [
            Finding {
                code,
                title,
                message,
                severity,
                ..
            },
        ] = &findings;
        let hint = get_hint(&findings, false).unwrap_or("-");
        format!(
            "{} {code:?} | {title} | {message} | {hint}\n",
            severity.name()
        )
    });
    lines.collect()
}

const VALUES: Mismatch = Mismatch {
    stored: 1200,
    computed: 1034,
};

#[test]
fn message_has_the_location_and_the_kept_output() {
    let format = |problem, member_number, verified_bytes| {
        let bit = FileBit::new(1_999_999 * 8 + 1);
        create_finding(
            problem,
            Some(Location { bit, member_number }),
            verified_bytes,
        )
        .message
    };
    let truncated = Truncated(Section::Block(346), Truncation::EndOfFile);
    insta::assert_snapshot!(format(truncated, None, 0), @"truncated: unexpected end of file in block 346 at offset 1,999,999; 5,000 bytes decompressed, not verified");
    let mismatch = ChecksumMismatch(Algorithm::Crc32, VALUES, Localization::Located);
    insta::assert_snapshot!(format(mismatch, Some(2), 70), @"CRC mismatch in member 2 at offset 1,999,999: stored 000004b0, computed 0000040a; 5,070 bytes decompressed, 70 verified");
}

#[test]
fn hint_belongs_to_the_most_severe_finding_and_omits_a_salvage_in_progress() {
    let findings =
        [NestedGzip, Hole(512, HolePosition::Middle)].map(|it| create_finding(it, None, 0));
    assert_eq!(get_hint(&findings, false), get_hint(&findings[1..], false));
    assert_eq!(get_hint(&findings[1..], true), None);
}

#[test]
#[rustfmt::skip]
fn stream_problems() {
    use {Section::*, TrailerBug::*, Truncation::*};
    let error = ErrorKind::ReservedBlockType;
    let extent = DamageExtent { end: Some(FileBit::of_byte(2100)), line_number: Some(35) };
    let resumed = |point, loss| Resumed { point, output_offset: 9000, loss };
    let table = format_table([
        Truncated(Named("file name"), EndOfFile), Truncated(BetweenBlocks, AfterFlush),
        Truncated(BeforeTrailer, EndOfFile), Truncated(BeforeEndChunk, Growing),
        Truncated(PdfObject(4), EndOfFile), Truncated(Block(3), PastTrailer),
        Truncated(Block(3), PastDirectory), EndsAtFlush,
        TruncatedTrailer { present_bytes: 5, missing_bytes: 3, is_consistent: true },
        ZeroedTrailer,
        Restarted { error, new_member_offset: 70, is_new_member_intact: true, has_garbage_output: true },
        InvalidBlock { error, block_number: 7, is_deflate64: false }, InvalidFirstBlockHeader(error),
        ChecksumMismatch(Algorithm::Adler32, VALUES, Localization::NoViolation),
        SizeMismatch("ISIZE", VALUES), MiswrittenTrailer(vec![ChecksumByteOrder, SizeByteOrder]),
        MiswrittenTrailer(vec![FieldsSwapped, CrcNotInverted, AdlerInsteadOfCrc, CompressedSize]),
        Gap(3, Excerpt::ByteOrderMark), Gap(2, Excerpt::Bytes(vec![7, 0x81])),
        MissingStart(FileBit::new(803)), TrailingBytes(900, Excerpt::Zeros),
        TrailingBytes(7, Excerpt::Text("Warning".into())), Hole(512, HolePosition::Middle),
        LocatedDamage { extent, valid_matches: 4000, violations: 12, is_transient: false },
        LocatedDamage { extent, valid_matches: 4000, violations: 0, is_transient: true },
        MarkedDamage(extent), resumed(ResumePoint::SameBlock, OutputLoss::Exact(80)),
        resumed(ResumePoint::NextBlock, OutputLoss::Cumulative(80)),
        resumed(ResumePoint::NextBlock, OutputLoss::Unknown),
        resumed(ResumePoint::NextMember, OutputLoss::Unknown), ListLimit(1000, "blocks"),
    ]);
    insta::assert_snapshot!(table);
}

#[test]
#[rustfmt::skip]
fn format_problems() {
    let name = || "“a.txt”".to_owned();
    let skipped = SkippedStreams::from([("DCTDecode", vec![2, 3, 5, 7, 11, 13])]);
    let file_types = [
        FileType::Empty, FileType::Compressed("xz", "use `xz -d`"), FileType::GitLfsPointer,
        FileType::Archive("tar", "use `tar -xf`"), FileType::GzipAsUtf8, FileType::GzipAsUtf16,
        FileType::Html, FileType::HttpResponse, FileType::Text,
    ];
    let table = format_table(file_types.map(NotDeflate).into_iter().chain([
        UnknownFormat(vec![0x93, 1]), OnlyZeros(9000), BrokenRawDeflate, NestedGzip,
        LineEndsConverted, LineEndsRemoved("CR"), LimitExceeded(8, "nested wrappers"),
        InvalidMagic("gzip"), UnknownMethod("compression", 7), ReservedFlags(0x20),
        InvalidZlibHeader([0x78, 0]), HeaderCrcMismatch(VALUES), LongHeaderField(70_000, 65_536),
        MissingDictionary(1, None), MissingDictionary(1, Some(2)), WindowTooSmall(900, 512),
        StrayBytes(4, Excerpt::None, "after the hash"),
        DataAfterEncoding("Base64", 40, Excerpt::Text("rest".into())),
        BgzfSizeMismatch(VALUES), BgzfMemberTooLarge(65_537), BgzfPlainMember, BgzfUnterminated,
        EmbeddedStreams("PDF", "its Flate streams", skipped.clone()), EmbeddedBase64(3),
        SkippedBase64(1), GitObjectCountMismatch(VALUES), PdfEncrypted, PdfWithoutFlate(skipped),
        PdfMissingMarker("%%EOF"), PdfUndeclaredFilter(4), PdfLengthMismatch(4, VALUES),
        PdfInvalidStartxref(800), PdfInvalidXrefEntry(4, 2), PdfLostStream(90), LostBase64(2, 70),
        PngInvalidChunk(*b"IHDR"), PngMissingHeader, PngMissingChunkBoundary,
        PngCrcMismatch(*b"IDAT", VALUES), PngDuplicateChunk(*b"PLTE"),
        PngUnknownCriticalChunk(*b"ABCD"), PngMissingPalette, PngInvalidPalette,
        PngNonconsecutiveData, PngChunksNotDecoded(vec!["iCCP", "zTXt"]), PngEmptyFrame,
        PngFrameCountMismatch(VALUES), PngDataSizeMismatch(VALUES), PngUnknownFilter(5, 4900),
        TarInvalidHeader(512), TarTruncated, TarLimitExceeded(512, 4_000_000, "sparse extents"),
        TarDanglingLink(name()), TarMissingEndMarker, TarLoneZeroBlock(1024), TarTrailingBytes(9),
        TarContinuationVolume, TarConcatenated(10_240),
        ZipMissingLocalHeader(name()), ZipTruncatedLocalHeader(name()),
        ZipUnsupportedEntry(name(), "encrypted".into()), ZipHeaderMismatch(name(), vec!["flags"]),
        ZipDescriptorMismatch(name()), ZipCompressedSizeMismatch(name(), VALUES),
        ZipSizeOverflow(name(), VALUES), ZipUnknownVersion(name(), 99), ZipInvalidExtraField(name()),
        ZipOverlap(name(), 3), ZipMissingDirectory, ZipDamagedDirectory, ZipTooManyEntries(1000),
        ZipEndRecordMismatch(vec!["entry count", "offsets"]), ZipOffsetOverflow,
        ZipSplitPart(SplitPart::First), ZipSplitPart(SplitPart::Middle),
        ZipSplitPart(SplitPart::Last(3)), ZipJoinedParts(3), ZipLauncher("Script", 80),
        ZipStaleDirectory(92), ZipUnlistedEntry(92), ZipNameEncoding("CP437", false),
    ]));
    insta::assert_snapshot!(table);
}
