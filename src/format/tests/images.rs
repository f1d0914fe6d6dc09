use super::*;
use crate::deflate::recipe::{deflated, mixture, noise};
use crate::diagnostic::FindingCode::*;
use crate::fixtures::png::{chunk, header, image, plain_image, rows};
use crate::position::StreamBit;

#[test]
fn verified_means_that_the_image_is_all_there() {
    let (rows, small) = (rows(1, 50), rows(2, 2));
    let (stream, data) = (zlib(&rows), chunk(b"IDAT", &zlib(&rows)));
    let control = |rows| {
        chunk(
            b"fcTL",
            &[&[0, 0, 0, 0, 0, 0, 0, 33, 0, 0, 0, rows][..], &[0; 14]].concat(),
        )
    };
    let animated = |second: &[u8]| {
        let frame = second
            .chunks(70)
            .flat_map(|data| chunk(b"fdAT", &[&[0; 4], data].concat()))
            .collect();
        vec![
            header(50),
            chunk(b"acTL", &[0, 0, 0, 2, 0, 0, 0, 0]),
            control(50),
            data.clone(),
            control(2),
            frame,
        ]
    };
    // 3 × 3 pixels of one bit make six rows in the seven passes, of two bytes each.
    let interlaced = chunk(b"IHDR", &[0, 0, 0, 3, 0, 0, 0, 3, 1, 0, 0, 0, 1]);
    let cases = [
        (vec![header(50), data.clone()], vec![], 5000),
        (
            vec![interlaced, chunk(b"IDAT", &zlib(&[0; 12]))],
            vec![],
            12,
        ),
        (
            vec![
                chunk(b"CgBI", b"P\0 \x06"),
                header(50),
                chunk(b"IDAT", &deflated(&rows, 6, usize::MAX)),
            ],
            vec![],
            5000,
        ),
        (animated(&zlib(&small)), vec![], 5200),
        (animated(&zlib(&small[..199])), vec![SizeMismatch], 5199),
        (
            animated(&zlib(&overwritten(&small, 100, &[5]))),
            vec![Nonconforming],
            5200,
        ),
        (animated(&noise(1, 99)), vec![BadHeader], 5000),
        (animated(b""), vec![Truncated], 5000),
        (vec![header(51), data.clone()], vec![SizeMismatch], 5000),
        (vec![header(49), data.clone()], vec![Nonconforming], 5000),
        (vec![header(0), data.clone()], vec![BadHeader], 5000),
        (vec![data.clone()], vec![BadHeader], 5000),
        (
            vec![
                header(50),
                chunk(b"IDAT", &stream[..9]),
                chunk(b"tEXt", b""),
                chunk(b"IDAT", &stream[9..]),
            ],
            vec![Nonconforming],
            5000,
        ),
        (
            vec![header(50), chunk(b"zTXt", b"k\0\0"), data.clone()],
            vec![NotDecoded],
            5000,
        ),
    ];
    for (number, (chunks, found, output_bytes)) in cases.into_iter().enumerate() {
        let document = scan(&image(&chunks));
        assert_eq!(
            (codes(&document), document.index().output_bytes),
            (found, output_bytes),
            "case {number}"
        );
    }
}

#[test]
fn positions_in_a_png_are_those_of_the_file() {
    let stream = zlib(&mixture(1, 5000));
    let with_empty = |data| [chunk(b"IDAT", data), chunk(b"IDAT", b"")].concat();
    let file = image(&[
        header(50),
        stream.chunks(100).flat_map(with_empty).collect(),
    ]);
    let document = scan(&file);
    for (offset, &byte) in (0..).zip(&stream) {
        let bit = document.file_bit(StreamBit::of_byte(offset) + 3);
        assert_eq!(
            (file[bit.number() as usize / 8], document.stream_bit(bit)),
            (byte, StreamBit::of_byte(offset) + 3)
        );
    }
}

#[test]
fn damage_to_the_chunks_is_found() {
    let file = plain_image();
    assert_eq!(codes(&scan(&with(&file, 30, |byte| !byte))), [CrcMismatch]);
    assert_eq!(codes(&scan(&with(&file, 1, |byte| !byte))), [BadHeader]);
    assert_eq!(codes(&scan(&file[..file.len() - 2])), [Truncated]);
    assert_eq!(codes(&scan(&file[..100])), [Truncated]);
}

#[test]
fn each_chunk_is_a_part() {
    let file = [&plain_image()[..], b"more"].concat();
    assert_eq!(
        part_names(&file),
        ["Signature", "IHDR", "tEXt", "IDAT", "IEND", "Foreign bytes"]
    );
}

#[test]
#[ignore = "long"]
fn an_image_past_the_limit_on_chunks_is_refused_and_not_called_cut_off() {
    let with_chunks = |count: usize| {
        // Three of them are IHDR, IEND and the one with the data.
        let empty = chunk(b"IDAT", b"").repeat(count - 3);
        scan(&image(&[
            header(1),
            empty,
            chunk(b"IDAT", &zlib(&[0; 100])),
        ]))
    };
    assert_eq!(codes(&with_chunks(crate::io::MAX_PIECES)), []);
    let refused = with_chunks(crate::io::MAX_PIECES + 2);
    assert_eq!(codes(&refused), [UnknownFormat]);
    assert!(matches!(
        refused.index().findings[0].problem,
        Problem::LimitExceeded(..)
    ));
}

/// One pixel of 8 bits, with these last four fields of IHDR and these chunks around its data.
fn pixel(kind_and_methods: [u8; 4], before: &[u8], after: &[u8]) -> Vec<u8> {
    let header = [&[0, 0, 0, 1, 0, 0, 0, 1, 8][..], &kind_and_methods].concat();
    let data = chunk(b"IDAT", &zlib(&[0, 0]));
    image(&[
        chunk(b"IHDR", &header),
        before.to_vec(),
        data,
        after.to_vec(),
    ])
}

#[test]
fn a_method_that_does_not_exist_is_a_bad_header() {
    assert_eq!(codes(&scan(&pixel([0, 0, 0, 1], b"", b""))), []);
    for (fields, expected) in [
        ([0, 1, 0, 0], Problem::UnknownMethod("compression", 1)),
        ([0, 0, 1, 0], Problem::UnknownMethod("filter", 1)),
        ([0, 0, 0, 2], Problem::UnknownMethod("interlace", 2)),
    ] {
        assert_reports!(&pixel(fields, b"", b""), Status::Damaged, it if *it == expected);
    }
}

#[test]
fn an_unknown_chunk_is_a_fault_only_if_it_is_critical() {
    let with_chunk = |name| pixel([0; 4], &chunk(name, b"x"), b"");
    assert_reports!(
        &with_chunk(b"ABCD"),
        Status::Warning,
        Problem::PngUnknownCriticalChunk(_)
    );
    let ancillary = with_chunk(b"aBCD");
    assert_eq!(codes(&scan(&ancillary)), []);
    let flipped = overwritten(&ancillary, find(&ancillary, b"aBCD", 0), b"A");
    assert_eq!(codes(&scan(&flipped)), [CrcMismatch]);
}

#[test]
fn indexed_pixels_need_one_palette_before_them() {
    const INDEXED: [u8; 4] = [3, 0, 0, 0];
    let palette = chunk(b"PLTE", b"rgb");
    assert_eq!(codes(&scan(&pixel(INDEXED, &palette, b""))), []);
    for (before, after, expected) in [
        (vec![], vec![], Problem::PngMissingPalette),
        (vec![], palette.clone(), Problem::PngMissingPalette),
        (
            palette.repeat(2),
            vec![],
            Problem::PngDuplicateChunk(*b"PLTE"),
        ),
        (chunk(b"PLTE", b"rgba"), vec![], Problem::PngInvalidPalette),
        (chunk(b"PLTE", b""), vec![], Problem::PngInvalidPalette),
    ] {
        assert_reports!(&pixel(INDEXED, &before, &after), Status::Warning, it if *it == expected);
    }
}

#[test]
fn a_row_must_name_a_filter_that_exists() {
    let with_five_at = |offset| {
        let rows = overwritten(&rows(1, 50), offset, &[5]);
        image(&[header(50), chunk(b"IDAT", &zlib(&rows))])
    };
    assert_reports!(
        &with_five_at(0),
        Status::Warning,
        Problem::PngUnknownFilter(5, 0)
    );
    assert_reports!(
        &with_five_at(4900),
        Status::Warning,
        Problem::PngUnknownFilter(5, 4900)
    );
    assert_eq!(codes(&scan(&with_five_at(4901))), []);
}

#[test]
fn the_filters_are_found_in_every_pass_of_interlacing() {
    // 3 × 3 pixels of grey make six rows, of 1, 1, 2, 1, 1 and 3 pixels.
    let header = chunk(b"IHDR", &[0, 0, 0, 3, 0, 0, 0, 3, 8, 0, 0, 0, 1]);
    let is_faulted = |&offset: &usize| {
        let rows = overwritten(&[0; 15], offset, &[9]);
        let file = image(&[header.clone(), chunk(b"IDAT", &zlib(&rows))]);
        codes(&scan(&file)) == [Nonconforming]
    };
    assert!((0..15).filter(is_faulted).eq([0, 2, 4, 7, 9, 11]));
}
