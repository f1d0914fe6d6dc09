//! Each fault gets its code, its status and its words.

use super::scanning::with_header;
use super::*;
use crate::deflate::ErrorKind;
use crate::deflate::recipe::{LAST, Recipe, deflated, gzipped, noise, prose};
use crate::diagnostic::{Algorithm, Excerpt, FileType, Mismatch, Problem, Section, Truncation};
use FindingCode::*;

/// Asserts that a file has exactly one finding, with this code and a problem of this pattern.
macro_rules! assert_problem {
    ($file:expr, $code:expr, $pattern:pat $(if $guard:expr)?) => {
        let problem = get_only_problem(&$file[..], $code);
        assert!(matches!(&problem, $pattern $(if $guard)?), "{problem:?}");
    };
}

#[track_caller]
fn get_only_problem(file: &[u8], code: FindingCode) -> Problem {
    let status = code.status();
    let document = scan(file);
    let index = document.index();
    let [finding] = &index.findings[..] else {
        panic!("not one finding: {:?}", index.findings);
    };
    assert_eq!(finding.code, code);
    assert_eq!(index.status, status);

    assert!(finding.bit <= file.len() as u64 * 8);
    assert_eq!(
        scan_with(file, thorough()).index().status,
        status,
        "with salvage"
    );
    finding.problem.clone()
}

#[test]
fn bytes_after_the_end_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    assert_problem!(
        [&good, &[0; 900][..]].concat(),
        TrailingZeros,
        Problem::TrailingBytes(900, Excerpt::Zeros)
    );
    assert_problem!(
        [
            &good,
            &b"\0more \x1f\x8b\x08\0 that is no member at all"[..]
        ]
        .concat(),
        TrailingData,
        Problem::TrailingBytes(..)
    );
    assert_problem!(
        [&good, &b"PHP Warning: x\n"[..]].concat(),
        TrailingData,
        Problem::TrailingBytes(15, Excerpt::Text(text)) if text == "PHP Warning: x"
    );
    assert_problem!(
        [zlib(&text), b"x^2 is not zlib".to_vec()].concat(),
        TrailingData,
        Problem::TrailingBytes(15, _)
    );
}

#[test]
fn gaps_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    let joined = |between: &[u8]| [&good, between, &good].concat();
    let big = gzipped(&prose(2, 200_000));
    assert_problem!(joined(&[0; 7]), Gap, Problem::Gap(7, Excerpt::Zeros));
    assert_problem!(joined(b"junk"), Gap, Problem::Gap(4, _));
    assert_problem!(
        [b"<b>Warning</b>\n", &good[..]].concat(),
        Gap,
        Problem::Gap(15, _)
    );
    assert_problem!(big[100..], Gap, Problem::MissingStart(_));
    assert_problem!(
        [&b"\x07\x81junk"[..], &zlib(&text)].concat(),
        Gap,
        Problem::Gap(6, Excerpt::Bytes(bytes)) if bytes == b"\x07\x81junk"
    );
}

#[test]
fn cuts_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    let end = good.len();
    let flushed = deflated(&text, 6, 5000);
    assert_problem!(
        good[..1],
        Truncated,
        Problem::Truncated(Section::Named(_), _)
    );
    assert_problem!(
        with_header(b"name", 8, b"")[..13],
        Truncated,
        Problem::Truncated(Section::Named("file name"), _)
    );
    assert_problem!(
        good[..end / 2],
        Truncated,
        Problem::Truncated(Section::Block(1), Truncation::EndOfFile)
    );
    assert_problem!(
        good[..end - 3],
        Truncated,
        Problem::TruncatedTrailer {
            present_bytes: 5,
            missing_bytes: 3,
            is_consistent: true
        }
    );
    assert_problem!(
        with(&good[..end - 3], end - 7, |byte| !byte),
        Truncated,
        Problem::TruncatedTrailer {
            is_consistent: false,
            ..
        }
    );
    assert_problem!(
        [&good[..10], &flushed[..flushed.len() - 2]].concat(),
        Truncated,
        Problem::Truncated(_, Truncation::AfterFlush)
    );
}

#[test]
fn other_formats_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    let flushed = deflated(&text, 6, 5000);
    assert_problem!([0; 9000], UnknownFormat, Problem::OnlyZeros(9000));
    assert_problem!(
        [b"<html>", &text[..], &gzipped(b"")].concat(),
        UnknownFormat,
        Problem::NotDeflate(FileType::Html)
    );
    assert_problem!(
        flushed[..flushed.len() - 5],
        UnknownFormat,
        Problem::BrokenRawDeflate
    );
    assert_problem!(
        b"\x78\xbb\x01\x02\x03\x04\x03\0\0\0\0\x01",
        UnknownFormat,
        Problem::MissingDictionary(0x0102_0304, None)
    );
    assert_problem!(
        good[10..good.len() - 20],
        UnknownFormat,
        Problem::BrokenRawDeflate
    );
    assert_problem!(noise(1, 50_000), UnknownFormat, Problem::UnknownFormat(_));
    assert_problem!(
        b"x^2 + y^2\n",
        UnknownFormat,
        Problem::NotDeflate(FileType::Text)
    );
}

#[test]
fn harmless_oddities_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    let flushed = deflated(&text, 6, 5000);
    assert_problem!(flushed[..flushed.len() - 2], Flushed, Problem::EndsAtFlush);
    assert_problem!(flushed[..flushed.len() - 6], Flushed, Problem::EndsAtFlush);
    assert_problem!(
        [b"\x18\x19", &zlib(&text)[2..]].concat(),
        Nonconforming,
        Problem::WindowTooSmall(_, 512)
    );
    assert_problem!(
        crate::fixtures::specimens::bgzf_member(&text),
        BgzfUnterminated,
        Problem::BgzfUnterminated
    );
    assert_problem!(gzipped(&good), NestedGzip, Problem::NestedGzip);
    assert_problem!(
        with_header(&[vec![b'n'; 70_000], vec![0]].concat(), 8, b""),
        LimitReached,
        Problem::LongHeaderField(70_000, _)
    );
}

#[test]
fn bad_headers_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    assert_problem!(
        with(&good, 2, |_| 7),
        BadHeader,
        Problem::UnknownMethod(_, 7)
    );
    assert_problem!(
        with(&good, 3, |_| 0x20),
        BadHeader,
        Problem::ReservedFlags(0x20)
    );
    assert_problem!(
        with(&with_header(b"", 2, b"x"), 4, |_| 1),
        HeaderCrcMismatch,
        Problem::HeaderCrcMismatch(_)
    );
}

#[test]
fn bad_trailers_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    let end = good.len();
    assert_problem!(
        with(&good, end - 5, |byte| !byte),
        CrcMismatch,
        Problem::ChecksumMismatch(Algorithm::Crc32, ..)
    );
    assert_problem!(
        with(&good, end - 1, |_| 1),
        SizeMismatch,
        Problem::SizeMismatch("ISIZE", Mismatch { computed: 5000, .. })
    );
    assert_problem!(
        with(&zlib(&text), zlib(&text).len() - 1, |byte| !byte),
        CrcMismatch,
        Problem::ChecksumMismatch(Algorithm::Adler32, ..)
    );
}

#[test]
fn corrupt_blocks_are_named() {
    let text = prose(1, 5000);
    let good = gzipped(&text);
    assert_problem!(
        with(&good, 10, |_| 7),
        ReservedBlockType,
        Problem::InvalidFirstBlockHeader(ErrorKind::ReservedBlockType)
    );
    assert_problem!(
        with(&Recipe::default().stored(LAST, b"a").gzip(b"a"), 13, |_| 0),
        StoredLengthMismatch,
        Problem::InvalidFirstBlockHeader(_)
    );
    assert_problem!(
        Recipe::default().dynamic(LAST, &[(256, 2)], &[]).gzip(b""),
        BadCodeLengths,
        Problem::InvalidFirstBlockHeader(ErrorKind::Incomplete(_))
    );
    assert_problem!(
        Recipe::default().fixed(LAST).symbol(287).gzip(b""),
        InvalidSymbol,
        Problem::InvalidBlock {
            error: ErrorKind::ReservedSymbol { symbol: 287, .. },
            ..
        }
    );
    assert_problem!(
        [
            good.clone(),
            Recipe::default().fixed(LAST).copy(3, 1).gzip(b"")
        ]
        .concat(),
        DistanceTooFar,
        Problem::InvalidBlock {
            block_number: 2,
            ..
        }
    );
}
