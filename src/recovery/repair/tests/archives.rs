//! Repairs that rest on what a ZIP, a PNG or BGZF says twice.

use super::*;
use crate::deflate::recipe::{noise, prose};
use crate::fixtures::png::{apple_image, plain_image};
use crate::fixtures::specimens::{bgzf, bgzf_member};
use crate::fixtures::zip::{CENTRAL, DEFLATE, DESCRIPTOR, END, LOCAL, STORED, Style, zip};
use crate::scan::ScanOptions;

fn archive(style: Style) -> Vec<u8> {
    let entries = [
        (&b"dir/"[..], STORED, &b""[..]),
        (b"text", DEFLATE, &prose(1, 900)),
        (b"raw", STORED, &noise(1, 300)),
    ];
    zip(&entries, style)
}

fn every_style() -> [Style; 4] {
    let plain = Style {
        extra: b"ux\x03\0abc",
        comment: b"a comment",
        ..Style::default()
    };
    [
        plain,
        plain.zip64(),
        Style::streamed(),
        Style::streamed().zip64(),
    ]
}

#[test]
fn foreign_bytes_around_a_zip_are_cut_off() {
    for style in every_style() {
        let file = archive(style);
        for (before, after) in [
            ("\u{feff}", ""),
            ("", "<html>Done</html>"),
            ("\r\n", "\r\n"),
        ] {
            let surrounded = [before.as_bytes(), &file, after.as_bytes()].concat();
            assert_restored(&surrounded, &file, "foreign data");
        }
    }
}

#[test]
fn foreign_bytes_that_the_offsets_count_take_a_new_directory() {
    let with_gap = archive(Style {
        gap: b"left over",
        ..Style::default()
    });
    assert_restored(&with_gap, &archive(Style::default()), "Rebuilt");
}

#[test]
fn a_launcher_is_no_damage() {
    let file = [b"#!/bin/sh\n", &archive(Style::default())[..]].concat();
    let (bytes, mended) = attempt(&file).unwrap();
    assert!(bytes == file && mended.changes.is_empty());
}

#[test]
fn an_entry_that_the_directory_does_not_list_is_never_cut() {
    let other = zip(&[(b"other", STORED, b"somebody's file")], Style::default());
    let both = [other, archive(Style::default())].concat();
    assert_eq!(refusal(&both), Some(Refusal::FaultRemains));
}

#[test]
fn a_field_is_mended_on_the_side_that_the_data_contradicts() {
    let file = archive(Style::default());
    let local = find(&file, LOCAL, 1);
    let central = find(&file, CENTRAL, 1);
    // The method, the CRC and both sizes, by their offsets in APPNOTE 4.3.7 and 4.3.12.
    for field in [8, 14, 18, 22] {
        assert_restored(
            &flipped(&file, &[(local + field) * 8]),
            &file,
            "from the central directory",
        );
        assert_restored(
            &flipped(&file, &[(central + field + 2) * 8]),
            &file,
            "in the central directory",
        );
    }
    assert_restored(&overwritten(&file, local, b"junk"), &file, "signature");
    assert_restored(&flipped(&file, &[(central + 42) * 8 + 2]), &file, "offset");
}

#[test]
fn a_descriptor_is_a_witness_too() {
    let file = archive(Style::streamed());
    let descriptor = find(&file, DESCRIPTOR, 1);
    for offset in [0, 4, 8, 12] {
        assert_restored(
            &flipped(&file, &[(descriptor + offset) * 8]),
            &file,
            "descriptor",
        );
    }
    let listed_crc = find(&file, CENTRAL, 1) + 16;
    assert_restored(
        &flipped(&file, &[listed_crc * 8]),
        &file,
        "in the central directory",
    );
}

#[test]
fn a_wrong_length_is_flipped_back_and_not_made_up_for() {
    let file = archive(every_style()[0]);
    for field in [26, 28] {
        let bit = (find(&file, LOCAL, 1) + field) * 8 + 1;
        assert!(
            attempt(&flipped(&file, &[bit])).unwrap().0 == file,
            "field {field}"
        );
    }
}

#[test]
fn nothing_can_choose_between_two_names() {
    let file = archive(Style::default());
    for occurrence in [0, 1] {
        let bit = find(&file, b"text", occurrence) * 8;
        let offset = find(&file, LOCAL, 1) as u64;
        let expected = Refusal::ConflictingHeaders { offset };
        assert_eq!(refusal(&flipped(&file, &[bit])), Some(expected));
    }
}

#[test]
fn a_flip_in_the_data_of_each_entry_is_found() {
    for style in every_style() {
        let file = archive(style);
        let bits = [1, 2].map(|number| (find(&file, LOCAL, number) + 150) * 8 + 3);
        assert_restored(&flipped(&file, &bits), &file, "a stored entry");
    }
}

#[test]
fn a_cut_directory_is_rebuilt_with_the_extra_fields() {
    for style in every_style() {
        let file = archive(style);
        let (bytes, mended) = attempt(&file[..find(&file, CENTRAL, 1) + 9]).unwrap();
        assert!(mended.changes[0].what.contains("for 3 files"));
        let directory = &bytes[find(&bytes, CENTRAL, 0)..];
        let kept = memchr::memmem::find_iter(directory, b"ux\x03\0abc").count();
        assert_eq!(kept, if style.extra.is_empty() { 0 } else { 3 });
    }
}

#[test]
fn a_rebuilt_directory_invents_no_modes_and_says_so() {
    let entries = [
        (&b"kept"[..], STORED, &b"1"[..]),
        (b"keys\\id", STORED, b"2"),
    ];
    let file = zip(&entries, Style::default());
    let (bytes, mended) = attempt(&file[..find(&file, CENTRAL, 1) + 2]).unwrap();
    assert!(mended.changes[1].what.contains("comments of 1 entry"));
    assert!(mended.proof().starts_with("Contents proven"));

    let document = scan(&bytes);
    let directory = document.container().unwrap().entries().unwrap().directory();
    let listed: Vec<_> = directory
        .unwrap()
        .map(|(_, it)| (it.name, it.mode))
        .collect();
    assert_eq!(
        listed,
        [("kept".into(), Some(0o755)), ("keys/id".into(), None)]
    );
}

#[test]
fn a_rebuilt_name_in_utf8_is_not_said_to_come_from_dos() {
    let system_of = |name: &[u8]| {
        let file = zip(&[(name, STORED, b"1")], Style::default());
        let (bytes, _) = attempt(&file[..find(&file, CENTRAL, 0) + 9]).unwrap();
        // The upper byte of "version made by" (APPNOTE 4.4.2).
        bytes[find(&bytes, CENTRAL, 0) + 5]
    };
    assert_eq!(
        [&b"cafe"[..], b"caf\x82", "café".as_bytes()].map(system_of),
        [0, 0, 10]
    );
}

#[test]
fn a_directory_rebuilt_from_all_its_records_lacks_nothing() {
    let file = archive(Style::default());
    let (bytes, mended) = attempt(&file[..find(&file, END, 0) + 2]).unwrap();
    assert!(bytes == file && mended.changes.len() == 1);
    assert!(mended.proof().starts_with("Proven repair"));
}

#[test]
fn a_wrong_end_record_is_written_anew() {
    let file = archive(every_style()[0]);
    // Both counts, the directory's size and its offset (APPNOTE 4.3.16).
    for field in [8, 10, 12, 16] {
        assert_restored(
            &flipped(&file, &[(find(&file, END, 0) + field) * 8 + 2]),
            &file,
            "Rebuilt",
        );
    }
}

#[test]
fn entries_with_no_directory_after_them_may_not_be_all() {
    let file = archive(Style::default());
    let cut = &file[..find(&file, LOCAL, 2)];
    assert_eq!(refusal(cut), Some(Refusal::MayLackMembers));
    assert_eq!(fallback(&scan(cut)), Fallback::WholeMembers);
}

#[test]
fn the_whole_entries_make_a_valid_archive() {
    for style in every_style() {
        let file = archive(style);
        let damaged = overwritten(&file, find(&file, LOCAL, 1) + 150, b"noise");
        for damaged in [&damaged[..], &damaged[..file.len() - 130]] {
            let mut bytes = Vec::new();
            write_whole_members(&scan(damaged), &mut bytes, &Job::default()).unwrap();
            let document = crate::document::tests::scan_with(&bytes, ScanOptions::default());
            let index = document.index();
            assert_eq!(
                (index.status, index.member_count, index.verified_bytes),
                (Status::Ok, 2, 300)
            );
        }
    }
}

#[test]
fn any_bit_of_a_png_is_mended() {
    for file in [plain_image(), apple_image()] {
        // Apple's variant has no IHDR to be known by once its signature is damaged.
        for bit in (64..file.len() * 8).step_by(13) {
            let mended = attempt(&flipped(&file, &[bit]));
            assert!(mended.is_ok_and(|(bytes, _)| bytes == file), "bit {bit}");
        }
    }
    assert_restored(&flipped(&plain_image(), &[9]), &plain_image(), "signature");
}

#[test]
fn a_chunk_crc_is_rewritten_only_where_the_adler_agrees() {
    let crc_before = |file: &[u8], name, number| find(file, name, number) - 8;
    let file = plain_image();
    let of_data = crc_before(&file, b"IDAT", 1);
    assert_restored(&overwritten(&file, of_data, b"junk"), &file, "Adler-32");
    let of_text = crc_before(&file, b"IDAT", 0);
    assert!(refusal(&overwritten(&file, of_text, b"junk")).is_some());
    assert!(refusal(&overwritten(&file, of_data - 2, b"junk")).is_some());
    let apples = apple_image();
    assert!(
        refusal(&overwritten(
            &apples,
            crc_before(&apples, b"IDAT", 1),
            b"junk"
        ))
        .is_some()
    );
}

#[test]
fn a_bsize_is_rewritten_only_where_the_member_is_whole() {
    let [one, two] = [1, 2].map(|seed| prose(seed, 900));
    let file = bgzf(&[&one, &two]);
    // BSIZE ends a header of 18 bytes (SAM specification, 4.1).
    let second_bsize = bgzf_member(&one).len() + 16;
    let wrong = overwritten(&overwritten(&file, 16, b"xx"), second_bsize, b"yy");
    assert_restored(&wrong, &file, "BSIZE");
    assert!(refusal(&overwritten(&wrong, 100, b"junk")).is_some());
}
