//! Files with equal output, whose other content may differ.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;
use crate::fixtures::hosts::{FLATE, pdf};
use crate::fixtures::zip::{DEFLATE, STORED, Style, zip};
use crate::fixtures::{png, zlib};

#[track_caller]
fn assert_content_differs(first: &[u8], second: &[u8], expected_field: &str) {
    for comparison in [compared(first, second), compared(second, first)] {
        assert_eq!(comparison.alignment.edits, []);
        assert_eq!(comparison.differs, Level::Content);
        assert!(
            comparison.fields[0].contains(expected_field),
            "{comparison:?}"
        );
    }
}

#[track_caller]
fn assert_content_equal(first: &[u8], second: &[u8]) {
    let comparison = compared(first, second);
    assert_ne!(
        comparison.differs,
        Level::Content,
        "{}",
        comparison.sentence
    );
}

#[test]
fn zip_names_and_sizes_are_content() {
    let build_zip = |names: [&[u8]; 2], contents: [&[u8]; 2], method| {
        let entries = [0, 1].map(|index| (names[index], method, contents[index]));
        zip(&entries, Style::default())
    };
    let original = build_zip([b"x/a", b"x/b"], [b"1", b"2"], DEFLATE);
    for other in [
        build_zip([b"x/a", b"x/b"], [b"12", b""], DEFLATE),
        build_zip([b"x/b", b"x/a"], [b"1", b"2"], DEFLATE),
        build_zip([b"x/a", b"x/c"], [b"1", b"2"], DEFLATE),
        build_zip([b"y/a", b"y/b"], [b"1", b"2"], DEFLATE),
        gzipped(b"12"),
    ] {
        assert_content_differs(&original, &other, "entries");
    }
    let with_launcher = [b"#!/bin/sh\n", &original[..]].concat();
    assert_content_differs(&original, &with_launcher, "bytes around");
    assert_content_equal(
        &original,
        &build_zip([b"x/a", b"x/b"], [b"1", b"2"], STORED),
    );
}

#[test]
fn png_header_palette_and_transparency_are_content() {
    let build_png = |colour_type, chunks: &[(&[u8], &[u8])]| {
        let header = png::chunk(b"IHDR", &[0, 0, 0, 2, 0, 0, 0, 1, 8, colour_type, 0, 0, 0]);
        let others = chunks
            .iter()
            .flat_map(|(name, data)| png::chunk(name, data));
        png::image(&[
            header,
            others.collect(),
            png::chunk(b"IDAT", &zlib(&[0; 3])),
        ])
    };
    let red: (&[u8], &[u8]) = (b"PLTE", b"\xff\0\0");
    let original = build_png(3, &[red]);
    assert_content_differs(&original, &build_png(3, &[(b"PLTE", b"\0\0\xff")]), "PLTE");
    assert_content_differs(&original, &build_png(3, &[red, (b"tRNS", b"\0")]), "tRNS");
    assert_content_differs(&original, &build_png(0, &[]), "IHDR");
    assert_content_differs(&original, &zlib(&[0; 3]), "IHDR");
    assert_content_equal(&original, &build_png(3, &[red, (b"tEXt", b"Title\0x")]));
}

#[test]
fn text_around_base64_is_content() {
    let text = prose(1, 500);
    let embed = |template: &str, file: &[u8]| template.replace('*', &STANDARD.encode(file));
    let original = embed(r#"{"user": "alice", "body": "*"}"#, &gzipped(&text));
    let other_user = original.replace("alice", "carol");
    assert_content_differs(original.as_bytes(), other_user.as_bytes(), "bytes around");
    assert_content_differs(original.as_bytes(), &gzipped(&text), "bytes around");
    // The three lengths need each amount of Base64 padding.
    for name in [&b"a"[..], b"ab", b"abc"] {
        let file = crate::fixtures::named(&build_stored_gzip(&text), name);
        let recompressed = embed(r#"{"user": "alice", "body": "*"}"#, &file);
        assert_content_equal(original.as_bytes(), recompressed.as_bytes());
        for template in ["*", "*\r\n", "\"*\"\n"] {
            assert_content_equal(embed(template, &file).as_bytes(), &gzipped(&text));
        }
    }
}

#[test]
fn host_bytes_and_stream_boundaries_are_content() {
    let build_pdf = |entries, first: &[u8], second: &[u8]| {
        pdf(&[(entries, &zlib(first)), (FLATE, &zlib(second))])
    };
    let original = build_pdf(FLATE, b"ab", b"c");
    let other_dictionary = build_pdf("/Filter /FlateDecode /A 1", b"ab", b"c");
    assert_content_differs(&original, &other_dictionary, "bytes around");
    assert_content_differs(&original, &build_pdf(FLATE, b"a", b"bc"), "bytes around");
    // FLEVEL, in the zlib header, belongs to the stream.
    let header_offset = crate::fixtures::find(&original, &zlib(b"ab"), 0);
    assert_content_equal(
        &original,
        &overwritten(&original, header_offset, b"\x78\x5e"),
    );
}
