//! ZIP entries that have the method DEFLATE and no data.

use super::*;
use crate::deflate::recipe::deflated;
use crate::fixtures::zip::{CENTRAL, DEFLATE, Packed, Style, zip_of_packed};

/// Two entries without data, around one that has some.
fn archive(content_of_first: &[u8], style: Style) -> Vec<u8> {
    let entry = |name, data, content| Packed {
        name,
        method: DEFLATE,
        data,
        content,
    };
    let entries = [
        entry(b"first", vec![], content_of_first),
        entry(b"text", deflated(b"text", 6, usize::MAX), b"text"),
        entry(b"last", vec![], b""),
    ];
    zip_of_packed(&entries, style)
}

#[test]
fn an_entry_with_no_data_is_empty() {
    for style in [
        Style::default(),
        Style::streamed(),
        Style::streamed().zip64(),
    ] {
        let file = archive(b"", style);
        let document = scan(&file);
        assert_eq!(codes(&document), []);
        assert_eq!(output(&document, Extent::Verified), b"text");

        let without_directory = scan(&file[..find(&file, CENTRAL, 0) + 9]);
        assert_eq!(output(&without_directory, Extent::Salvaged), b"text");
        assert_eq!(without_directory.index().member_count, 3);
    }
}

#[test]
fn an_entry_that_has_a_size_and_no_data_is_damaged() {
    for style in [Style::default(), Style::streamed()] {
        assert_eq!(
            scan(&archive(b"lost", style)).index().status,
            Status::Damaged
        );
    }
}

#[test]
fn directory_that_declares_a_size_is_intact_and_a_file_is_not() {
    use crate::fixtures::zip::{STORED, Style, zip};
    for (name, expected) in [(&b"docs/"[..], Status::Ok), (b"docs", Status::Damaged)] {
        let file = zip(
            &[(name, STORED, b""), (b"a", STORED, b"text")],
            Style::default(),
        );
        let central = find(&file, b"PK\x01\x02", 0);
        // The uncompressed size alone, and both sizes (APPNOTE 4.3.7 and 4.3.12).
        for offsets in [&[22][..], &[18, 22]] {
            let mut sized = file.clone();
            for offset in offsets {
                (sized[*offset], sized[central + offset + 2]) = (68, 68);
            }
            assert_eq!(scan(&sized).index().status, expected, "{offsets:?}");
        }
    }
}
