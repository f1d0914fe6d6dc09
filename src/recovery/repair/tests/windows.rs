//! A zlib header that understates its window.

use crate::deflate::recipe::prose;
use crate::document::tests::scan;
use crate::fixtures::{flipped, overwritten, png, zlib_with_small_window};
use crate::io::Job;
use crate::recovery::repair::{Outcome, repair};

fn repaired(file: &[u8]) -> Option<Vec<u8>> {
    let job = Job::default();
    let Outcome::Mended(mended) = repair(&scan(file), 1, &job).unwrap() else {
        return None;
    };
    let mut bytes = Vec::new();
    mended.source.copy_to(&mut bytes, &job).unwrap();
    Some(bytes)
}

/// With the window of 32 KiB, and the same FLEVEL.
fn widened(stream: &[u8]) -> Vec<u8> {
    overwritten(stream, 0, &[0x78, 0x01])
}

#[test]
fn only_a_header_that_is_untrue_is_changed() {
    let untrue = zlib_with_small_window(&prose(1, 3000));
    let true_one = zlib_with_small_window(&[b'a'; 3000]);
    let file = [&untrue[..], &true_one].concat();
    assert_eq!(repaired(&file), Some([widened(&untrue), true_one].concat()));
}

#[test]
fn a_png_gets_new_chunk_crcs_also_where_the_header_lies_in_two_chunks() {
    let stream = zlib_with_small_window(&png::rows(1, 5).repeat(2));
    for chunk_bytes in [1, 200] {
        let image = |stream| png::image(&[png::header(10), png::data_chunks(stream, chunk_bytes)]);
        assert_eq!(repaired(&image(&stream)), Some(image(&widened(&stream))));
    }
}

#[test]
fn a_wrong_chunk_crc_is_not_covered_up() {
    let stream = zlib_with_small_window(&png::rows(1, 5).repeat(2));
    let image = png::image(&[png::header(10), png::data_chunks(&stream, usize::MAX)]);
    // Before the 12 bytes of IEND.
    let crc_bit = (image.len() - 16) * 8;
    assert_eq!(repaired(&flipped(&image, &[crc_bit, crc_bit + 9])), None);
}
