use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{gzipped, noise, seeded};
use crate::document::tests::scan;
use crate::fixtures::jpeg::{grey_jpeg, jpeg, segment};
use crate::fixtures::png::{chunk, data_chunks, image};
use crate::fixtures::{inserted, zlib};

/// The depth and the colour type, as IHDR has them.
const GREY_8: [u8; 2] = [8, 0];
const RGB_8: [u8; 2] = [8, 2];

fn header(width: u32, height: u32, kind: [u8; 2], is_interlaced: bool) -> Vec<u8> {
    let methods = [0, 0, is_interlaced.into()];
    let fields = [
        &width.to_be_bytes()[..],
        &height.to_be_bytes(),
        &kind,
        &methods,
    ];
    chunk(b"IHDR", &fields.concat())
}

fn png(chunks: &[Vec<u8>], rows: &[u8]) -> Vec<u8> {
    image(&[chunks.concat(), data_chunks(&zlib(rows), 4096)])
}

fn loaded(file: &[u8]) -> Loaded {
    load(&scan(file), Subject::Rows, &Job::default()).unwrap()
}

fn picture(file: &[u8]) -> Picture {
    match loaded(file) {
        Loaded::Picture(picture) => picture,
        Loaded::Refused(refusal) => panic!("{refusal}"),
    }
}

fn colours(picture: &Picture) -> Vec<[u8; 4]> {
    let mut colours = Vec::new();
    for y in 0..picture.height() {
        for x in 0..picture.width() {
            colours.push(picture.levels[0].at(x, y).rgba);
        }
    }
    colours
}

fn reds(picture: &Picture) -> Vec<u8> {
    colours(picture).iter().map(|rgba| rgba[0]).collect()
}

#[test]
fn each_colour_type_gives_its_colours() {
    let palette = chunk(b"PLTE", &[1, 2, 3, 200, 100, 50]);
    let key = |bytes| chunk(b"tRNS", bytes);
    let cases: [([u8; 2], Vec<u8>, &[u8], _); 10] = [
        ([1, 0], vec![], &[0x80], [255; 4]),
        ([2, 0], vec![], &[0x40], [85, 85, 85, 255]),
        ([16, 0], vec![], &[7, 7], [7, 7, 7, 255]),
        (RGB_8, vec![], &[1, 2, 3], [1, 2, 3, 255]),
        (RGB_8, key(&[0, 1, 0, 2, 0, 3]), &[1, 2, 3], [0; 4]),
        (RGB_8, key(&[0, 1, 0, 2, 0, 4]), &[1, 2, 3], [1, 2, 3, 255]),
        ([4, 3], palette.clone(), &[0x10], [200, 100, 50, 255]),
        // An alpha of 51 is a fifth.
        (
            [8, 3],
            [palette, key(&[0, 51])].concat(),
            &[1],
            [40, 20, 10, 51],
        ),
        ([8, 4], vec![], &[100, 51], [20, 20, 20, 51]),
        ([8, 6], vec![], &[5, 10, 15, 51], [1, 2, 3, 51]),
    ];
    for (kind, chunks, pixel, expected) in cases {
        let file = png(
            &[header(1, 1, kind, false), chunks],
            &[&[0], pixel].concat(),
        );
        assert_eq!(colours(&picture(&file)), [expected], "{kind:?}");
    }
}

#[test]
fn each_filter_is_undone() {
    // Worked by hand from RFC 2083, 6, under the row 10, 30.
    let second_rows = [[1, 2], [1, 3], [11, 32], [6, 20], [11, 32]];
    for (filter, expected) in (0..).zip(second_rows) {
        let file = png(&[header(2, 2, GREY_8, false)], &[0, 10, 30, filter, 1, 2]);
        assert_eq!(reds(&picture(&file))[2..], expected, "filter {filter}");
    }
}

/// The pixels 1 to 9 of a square of three, in the passes 1, 4, 5, 6 (twice) and 7 of Adam7.
const INTERLACED_ROWS: [u8; 15] = [0, 1, 0, 3, 0, 7, 9, 0, 2, 0, 8, 0, 4, 5, 6];

#[test]
fn interlaced_pixels_find_their_places() {
    let picture = picture(&png(&[header(3, 3, GREY_8, true)], &INTERLACED_ROWS));
    assert_eq!(reds(&picture), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
}

#[test]
fn a_pixel_leads_to_its_byte_and_back() {
    let picture = picture(&png(&[header(3, 3, GREY_8, true)], &INTERLACED_ROWS));
    let scanlines = &picture.rows.unwrap().scanlines;
    for number in 0..9 {
        let x = number % 3;
        let y = number / 3;
        let output = scanlines.locate(x, y).unwrap().output;
        assert_eq!(INTERLACED_ROWS[output.start as usize], number as u8 + 1);
        assert!(scanlines.spans(output).eq([(y, x..x + 1)]));
    }
}

#[test]
fn noise_costs_more_than_a_flat_row() {
    let rows = [&[0][..], &noise(1, 900), &[0; 901]].concat();
    let picture = picture(&png(&[header(900, 2, GREY_8, false)], &rows));
    assert!(picture.levels[0].at(450, 0).bits_per_byte() > 6.0);
    assert!(picture.levels[0].at(450, 1).bits_per_byte() < 1.0);
}

#[test]
fn a_cheap_transparent_pixel_is_not_taken_for_a_lost_one() {
    let picture = picture(&png(&[header(900, 1, [8, 6], false)], &[0; 3601]));
    assert_ne!(picture.levels[0].at(450, 0), Pixel::default());
}

#[test]
fn a_cut_image_keeps_its_first_rows() {
    let row = |seed| [&[0][..], &noise(seed, 999)].concat();
    let rows: Vec<u8> = (1..=10).flat_map(row).collect();
    let file = png(&[header(999, 10, GREY_8, false)], &rows);
    // Noise is stored, so this leaves four rows and a half.
    let picture = picture(&file[..4550]);
    assert_eq!(picture.levels[0].at(0, 3).rgba[0], rows[3001]);
    assert_eq!(picture.levels[0].at(0, 4), Pixel::default());
    assert!(!picture.rows.unwrap().is_intact);
}

#[test]
fn an_unknown_filter_ends_the_rows() {
    let file = png(&[header(1, 3, GREY_8, false)], &[0, 1, 5, 2, 0, 3]);
    let rows = picture(&file).rows.unwrap();
    assert_eq!(rows.filters, [Filter::None]);
    assert!(!rows.is_intact);
}

#[test]
fn too_many_pixels_are_refused() {
    for (width, height) in [(8000, 5001), (1, MAX_SIDE_PIXELS + 1), (u32::MAX, u32::MAX)] {
        let file = png(&[header(width, height, RGB_8, false)], &[0; 9]);
        assert!(matches!(
            loaded(&file),
            Loaded::Refused(Refusal::TooManyPixels(..))
        ));
    }
}

fn from_output(encoding: Encoding, file: &[u8]) -> Loaded {
    let subject = Subject::File(encoding, 0..file.len() as u64);
    load(&scan(&gzipped(file)), subject, &Job::default()).unwrap()
}

#[test]
fn a_png_in_the_output_is_decoded_in_turn() {
    let file = png(&[header(2, 1, GREY_8, false)], &[0, 7, 9]);
    let Loaded::Picture(picture) = from_output(Encoding::Png, &file) else {
        panic!("refused");
    };
    assert_eq!(reds(&picture), [7, 9]);
}

#[test]
fn a_jpeg_in_the_output_is_decoded() {
    let Loaded::Picture(picture) = from_output(Encoding::Jpeg, &grey_jpeg()) else {
        panic!("refused");
    };
    assert_eq!(colours(&picture), [[128, 128, 128, 255]; 64]);
}

fn jpeg_refusal(file: &[u8]) -> Option<Refusal> {
    match from_output(Encoding::Jpeg, file) {
        Loaded::Picture(_) => None,
        Loaded::Refused(refusal) => Some(refusal),
    }
}

#[test]
fn a_jpeg_that_is_cut_anywhere_is_refused() {
    // The end marker of a thumbnail is not that of the file.
    let file = inserted(&grey_jpeg(), 2, &segment(0xe5, b"\xff\xd8\xff\xd9"));
    assert_eq!(jpeg_refusal(&[&file[..], b"more"].concat()), None);
    for bytes in 3..file.len() {
        assert_eq!(
            jpeg_refusal(&file[..bytes]),
            Some(Refusal::CutJpeg),
            "{bytes}"
        );
    }
}

#[test]
fn a_jpeg_with_a_layout_that_would_come_out_wrong_is_refused() {
    assert_eq!(
        jpeg_refusal(&jpeg(&[0x22, 0x11, 0x11], &[&[0, 1, 2]])),
        None
    );
    for file in [
        jpeg(&[0x22, 0x11, 0x11], &[&[0], &[1], &[2]]),
        jpeg(&[0x22, 0x11, 0x11], &[&[0], &[1, 2]]),
        jpeg(&[0x11, 0x22, 0x11], &[&[0, 1, 2]]),
    ] {
        assert!(matches!(jpeg_refusal(&file), Some(Refusal::JpegLayout(_))));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn no_header_or_rows_panic(
        width in 0u32..12,
        height in 0u32..12,
        depth in prop::sample::select(vec![0u8, 1, 2, 4, 8, 16]),
        colour_type in 0u8..7,
        is_interlaced: bool,
        rows in prop::collection::vec(0u8..5, 0..400),
    ) {
        let header = header(width, height, [depth, colour_type], is_interlaced);
        let file = png(&[header, chunk(b"PLTE", &[9; 7])], &rows);
        if let Loaded::Picture(picture) = loaded(&file) {
            let scanlines = picture.rows.unwrap().scanlines;
            for offset in 0..rows.len() as u64 {
                for (y, columns) in scanlines.spans(offset..offset + 3) {
                    prop_assert!(y < height && !columns.is_empty() && columns.end <= width);
                }
            }
        }
    }
}
