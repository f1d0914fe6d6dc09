use std::io::{Cursor as Pipe, Write};

use super::*;
use crate::deflate::recipe::{LAST, MORE, Recipe, deflated, gzipped, mixture, noise, prose};
use crate::format::Format;
use FindingCode::*;

pub fn zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

pub(super) fn with_header(fields: &[u8], flags: u8, data: &[u8]) -> Vec<u8> {
    let plain = with(&gzipped(data), 3, |_| flags);
    let mut header = [&plain[..10], fields].concat();
    if flags & 2 != 0 {
        header.extend((crc32fast::hash(&header) as u16).to_le_bytes());
    }
    [&header, &plain[10..]].concat()
}

#[test]
fn every_header_field_is_read() {
    let document = scan(&with_header(
        b"\x06\0BC\x02\0\x10\0relat\xf3rio\0two\nlines\0",
        0x1f,
        b"",
    ));
    let member = document.index().members[0];
    let header = document.member_headers(&Job::default())(&member)
        .unwrap()
        .unwrap();
    let rows = header.rows(None);
    assert!(rows[6].meaning.contains("BGZF") && rows[9].agrees == Some(true));
    assert_eq!(
        [header.name(), header.comment()].map(|text| text.unwrap().decoded(None)),
        ["relatório", "two\nlines"]
    );
    assert_eq!(codes(&document), []);
}

#[test]
fn decoding_goes_on_after_a_wrong_checksum() {
    let first = gzipped(b"one ");
    let document = scan(
        &[
            with(&first, first.len() - 8, |byte| !byte),
            gzipped(b""),
            gzipped(b"two"),
        ]
        .concat(),
    );
    assert_eq!(output(&document, Extent::BeforeDamage), b"one two");
    assert_eq!(
        (
            document.index().verified_bytes,
            document.index().member_count
        ),
        (3, 3)
    );
}

#[test]
fn zlib_streams_end_to_end_are_members() {
    let small_window = [b"\x18\x19", &zlib(b"three")[2..]].concat();
    let document = scan(&[zlib(b"one "), zlib(b"two "), small_window].concat());
    assert_eq!(output(&document, Extent::Whole), b"one two three");
    assert_eq!(document.index().member_count, 3);
}

#[test]
fn a_zlib_stream_after_junk_is_verified() {
    let text = b"after the junk";
    let document = scan_with(&[noise(1, 90_000), zlib(text)].concat(), thorough());
    assert_eq!(document.format(), Some(Format::Zlib));
    assert_eq!(document.index().verified_bytes, text.len() as u64);
}

#[test]
fn formats_are_told_by_content() {
    let data = mixture(1, 90_000);
    let files = [
        (zlib(&data), Format::Zlib),
        (deflated(&data, 6, 9000), Format::Deflate),
    ];
    for (bytes, format) in files {
        let document = scan(&bytes);
        assert_eq!(
            (document.format(), codes(&document)),
            (Some(format), vec![])
        );
        assert!(output(&document, Extent::Whole) == data);
    }
}

#[test]
fn a_format_can_be_forced_on_a_cut_stream() {
    let cut = &deflated(&mixture(1, 90_000), 6, 9000)[..9000];
    let forced = scan_as(cut, Hints::of_format(Format::Deflate));
    assert_eq!(codes(&forced), [Truncated]);
}

#[test]
fn past_the_limits_all_is_still_counted_and_saved() {
    let blocks = (0..9)
        .fold(Recipe::default(), |recipe, _| recipe.stored(MORE, b"x"))
        .stored(LAST, b"");
    let file = blocks.gzip(&[b'x'; 9]).repeat(5);
    let limits = Limits {
        blocks: 12,
        members: 3,
        ..Limits::default()
    };
    let document = scan_with(
        &file,
        ScanOptions {
            limits,
            ..ScanOptions::default()
        },
    );
    assert_eq!(
        (codes(&document), output(&document, Extent::Whole)),
        (vec![LimitReached; 2], vec![b'x'; 45])
    );
    let index = document.index();
    // Five members of ten blocks each.
    assert_eq!((index.blocks.len(), index.block_count), (12, 50));
    assert_eq!((index.members.len(), index.member_count), (3, 5));
}

#[test]
fn checkpoints_thin_out_to_their_budget() {
    let data = prose(1, 10_000).repeat(300);
    let limits = Limits {
        spacing: 200_000,
        windows: 3,
        ..Limits::default()
    };
    let document = scan_with(
        &gzipped(&data),
        ScanOptions {
            limits,
            ..ScanOptions::default()
        },
    );
    assert!((1..=3).contains(&document.index().checkpoints.len()));
    assert!(output(&document, Extent::Whole) == data);
}

#[test]
fn a_pipe_gives_what_a_file_gives() {
    let file = [gzipped(&mixture(1, 300_000)), b"junk".to_vec()].concat();
    let document = Document::new(Source::pipe("stdin", Box::new(Pipe::new(file.clone()))).unwrap());
    document
        .scan(ScanOptions::default(), &Job::default())
        .unwrap();
    assert_eq!(document.index().findings, scan(&file).index().findings);
    assert_eq!(document.source().bytes(), file.len() as u64);
}
