use std::sync::Arc;

use super::*;
use crate::deflate::recipe::{gzipped, noise, prose};
use crate::diagnostic::FindingCode::*;
use crate::fixtures::zip::{CENTRAL, DEFLATE, DESCRIPTOR, END, LOCAL, STORED, fields};
use crate::fixtures::zip::{Style, zip};
use crate::io::Source;
use crate::scan::ScanOptions;

fn two_entries(style: Style) -> Vec<u8> {
    zip(
        &[
            (b"one", DEFLATE, &prose(1, 3000)),
            (b"two", DEFLATE, &prose(2, 3000)),
        ],
        style,
    )
}

#[track_caller]
fn assert_whole(file: &[u8], findings: &[FindingCode]) {
    let document = scan(file);
    assert_eq!(document.format(), Some(Format::Zip));
    assert_eq!(
        codes(&document),
        findings,
        "{:#?}",
        document.index().findings
    );
    assert_eq!(document.index().verified_bytes, 6000);
}

#[test]
fn every_style_is_read_with_its_directory_and_without() {
    let text = prose(1, 90_000);
    let inner = zip(&[(b"inner", STORED, &noise(1, 90_000))], Style::streamed());
    let entries = [
        (&b"a/"[..], STORED, &b""[..]),
        (b"a/text", DEFLATE, &text),
        (b"inner.zip", STORED, &inner),
        (b"empty", DEFLATE, b""),
    ];
    for style in [
        Style::default(),
        Style::streamed(),
        Style::default().zip64(),
        Style::streamed().zip64(),
    ] {
        let file = zip(&entries, style);
        let launched = [b"#!/bin/sh\nexec java -jar $0\n", &file[..]].concat();
        // The first record is that of the inner archive.
        let cut = &file[..find(&file, CENTRAL, 1) + 9];
        for (bytes, findings) in [
            (&file[..], vec![]),
            (&launched, vec![Launcher]),
            (cut, vec![Truncated]),
        ] {
            let document = scan_with(bytes, thorough());
            assert_eq!(codes(&document), findings);
            assert_eq!(document.index().member_count, 4);
            assert_eq!(
                document.index().verified_bytes as usize,
                text.len() + inner.len()
            );
            assert!(output(&document, Extent::Salvaged) == [&text[..], &inner].concat());
            let page = document.page(179_000..179_100, &Job::default()).unwrap();
            assert_eq!(page.bytes, inner[89_000..89_100]);
        }
    }
}

#[test]
fn each_fault_of_an_entry_spares_the_other() {
    let text = prose(1, 3000);
    let with_method = |method| {
        zip(
            &[(b"one", method, &text), (b"two", DEFLATE, &text)],
            Style::default(),
        )
    };
    let file = with_method(DEFLATE);
    let encrypted = overwritten(
        &overwritten(&file, 6, &[1]),
        find(&file, CENTRAL, 0) + 8,
        &[1],
    );
    let overlapping = overwritten(&file, find(&file, CENTRAL, 1) + 42, &[0; 4]);
    let first = || "“one”".to_owned();
    let unsupported = |feature: &str| Problem::ZipUnsupportedEntry(first(), feature.into());
    for (bytes, code, expected) in [
        (
            with_method(12),
            UnsupportedEntry,
            Some(unsupported("compressed with bzip2")),
        ),
        (encrypted, UnsupportedEntry, Some(unsupported("encrypted"))),
        (
            with(&with_method(STORED), 99, |byte| !byte),
            CrcMismatch,
            None,
        ),
        (with(&file, 33, |_| 7), ReservedBlockType, None),
        (
            with(&file, find(&file, LOCAL, 1), |_| 0),
            BadHeader,
            Some(Problem::ZipMissingLocalHeader("“two”".into())),
        ),
        (
            with(&file, 29, |_| 0xff),
            BadHeader,
            Some(Problem::ZipTruncatedLocalHeader(first())),
        ),
        (overlapping, Overlap, None),
    ] {
        let document = scan_with(&bytes, thorough());
        let index = document.index();
        let is_found = index
            .findings
            .iter()
            .any(|it| it.code == code && expected.iter().all(|problem| *problem == it.problem));
        assert!(is_found, "{:?}", index.findings);
        assert_eq!(index.verified_bytes, 3000, "{code:?}");
    }
}

#[test]
fn what_other_readers_refuse_is_a_warning() {
    let file = two_entries(Style {
        extra: b"ux\x01\0a",
        ..Style::streamed()
    });
    let central = find(&file, CENTRAL, 0);
    let end = find(&file, END, 0);
    // Offsets are from APPNOTE 4.3.7, 4.3.9, 4.3.12 and 4.3.16.
    for (offset, byte, expected) in [
        (30, b'x', "name"),
        (7, 8, "flags"),
        (central + 6, 99, "version"),
        (central + 51, 9, "extra field"),
        (central + 20, 1, "compressed size"),
        (central + 34, 1, "disk number"),
        (find(&file, DESCRIPTOR, 0) + 4, 0, "descriptor"),
        (end + 10, 3, "entry count"),
        (end + 12, 3, "directory size"),
        (end + 16, 3, "offsets"),
        (end + 20, 3, "comment length"),
    ] {
        let damaged = overwritten(&file, offset, &[byte]);
        let names_field = |problem: &Problem| match problem {
            Problem::ZipHeaderMismatch(_, fields) | Problem::ZipEndRecordMismatch(fields) => {
                fields.contains(&expected)
            }
            Problem::ZipInvalidExtraField(_) => expected == "extra field",
            Problem::ZipCompressedSizeMismatch(..) => expected == "compressed size",
            Problem::ZipDescriptorMismatch(_) => expected == "descriptor",
            _ => false,
        };
        assert_reports!(&damaged, Status::Warning, it if names_field(it));
        assert_eq!(scan(&damaged).index().verified_bytes, 6000, "{expected}");
    }
}

#[test]
fn foreign_bytes_are_a_finding_wherever_they_lie() {
    let file = two_entries(Style::default());
    let surrounded = [b"\xef\xbb\xbf", &file[..], b"<html>Done</html>"].concat();
    assert_whole(&surrounded, &[ForeignBytes, TrailingData]);
    assert_eq!(bytes_of_kind(&surrounded, PartKind::Foreign), 3 + 17);
    let between = two_entries(Style {
        gap: b"left over",
        ..Style::default()
    });
    assert_reports!(&between, Status::Warning, Problem::StrayBytes(_, Excerpt::Text(text), "among the entries") if text == "left over");
    let shifting = inserted(&file, find(&file, LOCAL, 1), b"left over");
    assert_whole(&shifting, &[ForeignBytes, Nonconforming]);
}

#[test]
fn each_part_of_an_archive_is_named() {
    let plain = ["Entries", "Directory", "End record"];
    assert_eq!(part_names(&two_entries(Style::streamed().zip64())), plain);
    for (gap, name, findings) in [
        (&[0u8; 7][..], "Zeros", &[][..]),
        (b"PK\x01\x02 and so on", "Old directory", &[ForeignBytes]),
        (b"PK\x03\x04 and so on", "Unlisted entries", &[ForeignBytes]),
    ] {
        let file = two_entries(Style {
            gap,
            comment: b"note",
            ..Style::default()
        });
        assert_eq!(
            part_names(&file),
            [
                "Entries",
                name,
                "Entries",
                "Directory",
                "End record",
                "Comment"
            ]
        );
        assert_whole(&file, findings);
    }
}

#[test]
fn an_apks_signing_block_is_structure_only_if_its_two_sizes_agree() {
    for (block, name) in [
        (
            &b"\x1c\0\0\0\0\0\0\0pair\x1c\0\0\0\0\0\0\0APK Sig Block 42"[..],
            "APK signing block",
        ),
        (
            b"\x1d\0\0\0\0\0\0\0pair\x1c\0\0\0\0\0\0\0APK Sig Block 42",
            "Foreign bytes",
        ),
    ] {
        let file = zip(
            &[(b"one", STORED, b"text")],
            Style {
                gap: block,
                ..Style::default()
            },
        );
        assert_eq!(part_names(&file)[1], name);
    }
}

#[test]
fn two_letters_are_no_program() {
    let file = two_entries(Style::default());
    assert_whole(&[b"MZ", &file[..]].concat(), &[ForeignBytes]);
    assert_whole(&[b"MZ", &[7; 200][..], &file].concat(), &[Launcher]);
}

#[test]
fn a_cut_archive_behind_other_bytes_is_still_a_zip() {
    let file = two_entries(Style::default());
    let cut = &file[..file.len() - 200];
    assert_eq!(
        scan(&[b"\xef\xbb\xbf", cut].concat()).format(),
        Some(Format::Zip)
    );
    assert_eq!(scan(&cut[20..]).format(), Some(Format::Zip));
}

#[test]
fn an_archive_that_is_only_content_does_not_claim_the_file() {
    let file = two_entries(Style::default());
    let stored = crate::deflate::recipe::deflated(&file, 0, usize::MAX);
    let as_zlib = [
        b"\x78\x01",
        &stored[..],
        &simd_adler32::adler32(&&file[..]).to_be_bytes(),
    ]
    .concat();
    assert_eq!(scan(&as_zlib).format(), Some(Format::Zlib));
    assert_eq!(scan(&gzipped(&file)).format(), Some(Format::Gzip));
    assert_reports!(
        &crate::fixtures::tar::tar(&[("a.zip", &file)]),
        Status::Unsupported,
        Problem::NotDeflate(FileType::Archive("tar", _))
    );
}

#[test]
fn a_long_launcher_is_read_through_a_pipe() {
    let file = [
        b"#!/bin/sh\n",
        &prose(1, 3_000_000)[..],
        &two_entries(Style::default().zip64()),
    ]
    .concat();
    let document =
        Document::new(Source::pipe("pipe", Box::new(std::io::Cursor::new(file))).unwrap());
    document
        .scan(ScanOptions::default(), &Job::default())
        .unwrap();
    assert_eq!(codes(&document), [Launcher]);
}

#[test]
fn an_end_record_inside_the_comment_is_not_the_archives() {
    let decoy = zip(&[(b"decoy", STORED, b"text")], Style::default());
    let empty = zip(&[], Style::default());
    for comment in [decoy, empty] {
        assert_whole(
            &two_entries(Style {
                comment: comment.leak(),
                ..Style::default()
            }),
            &[],
        );
    }
}

/// `zip -s` with three parts. The second entry starts in the middle one.
fn split_parts() -> [Vec<u8>; 3] {
    let mut file = [DESCRIPTOR, &two_entries(Style::default())].concat();
    let second = find(&file, LOCAL, 1);
    let borders = [second - 500, second + 500];
    let directory = find(&file, CENTRAL, 0);
    file = overwritten(&file, directory + 42, &fields(&[(4, 4)]));
    let record = find(&file, CENTRAL, 1);
    file = overwritten(&file, record + 34, &fields(&[(1, 2)]));
    file = overwritten(&file, record + 42, &fields(&[(500, 4)]));
    let end = find(&file, END, 0);
    file = overwritten(&file, end + 4, &fields(&[(2, 2), (2, 2)]));
    file = overwritten(
        &file,
        end + 16,
        &fields(&[((directory - borders[1]) as u64, 4)]),
    );
    [
        &file[..borders[0]],
        &file[borders[0]..borders[1]],
        &file[borders[1]..],
    ]
    .map(<[u8]>::to_vec)
}

#[test]
fn every_part_of_a_split_archive_is_named_as_such() {
    let [first, middle, last] = split_parts();
    assert_reports!(
        &first,
        Status::Damaged,
        Problem::ZipSplitPart(SplitPart::First)
    );
    assert_reports!(
        &middle,
        Status::Damaged,
        Problem::ZipSplitPart(SplitPart::Middle)
    );
    assert_reports!(
        &last,
        Status::Damaged,
        Problem::ZipSplitPart(SplitPart::Last(3))
    );
}

#[test]
fn parts_that_are_joined_in_order_are_read() {
    let joined = split_parts().concat();
    assert_whole(&joined, &[Nonconforming]);
    assert_reports!(&joined, Status::Warning, Problem::ZipJoinedParts(3));
}

/// `before`, 4 GiB of zeros, and `after`.
struct Vast {
    before: Vec<u8>,
    after: Vec<u8>,
}

impl crate::io::Bytes for Vast {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<usize> {
        let after_offset = self.before.len() as u64 + (1 << 32);
        if offset < self.before.len() as u64 {
            self.before.read_at(offset, buffer)
        } else if offset >= after_offset {
            self.after.read_at(offset - after_offset, buffer)
        } else {
            let count = (after_offset - offset).min(buffer.len() as u64) as usize;
            buffer[..count].fill(0);
            Ok(count)
        }
    }

    fn bytes(&self) -> u64 {
        (self.before.len() + self.after.len()) as u64 + (1 << 32)
    }
}

#[test]
#[ignore = "long"]
fn sizes_and_offsets_that_have_wrapped_are_read() {
    // Modulo 2³², an entry of 4 GiB leaves every size and offset as an empty one does.
    const CRC_OF_THE_ZEROS: u64 = 0xd202_ef8d; // From Python's zlib.crc32.
    let mut file = zip(
        &[(b"vast", STORED, b""), (b"after", DEFLATE, b"text")],
        Style::default(),
    );
    for offset in [14, find(&file, CENTRAL, 0) + 16] {
        file = overwritten(&file, offset, &fields(&[(CRC_OF_THE_ZEROS, 4)]));
    }
    let after = file.split_off(find(&file, LOCAL, 1));
    let origin = Arc::new(Source::memory("", Vec::new()));
    let document = Document::new(origin.derived(
        "vast.zip".as_ref(),
        Arc::new(Vast {
            before: file,
            after,
        }),
    ));
    document
        .scan(ScanOptions::default(), &Job::default())
        .unwrap();
    assert_eq!(document.index().verified_bytes, (1 << 32) + 4);
    assert_eq!(
        document.index().findings[0].problem,
        Problem::ZipOffsetOverflow
    );
}

#[test]
fn many_entries_give_the_same_on_any_number_of_threads() {
    let contents: Vec<_> = (0..300).map(|seed| noise(seed, 6000)).collect();
    let methods = [STORED, DEFLATE].into_iter().cycle();
    let entries: Vec<_> = methods
        .zip(&contents)
        .map(|(method, data)| (&b"name"[..], method, &data[..]))
        .collect();
    let file = zip(&entries, Style::streamed());
    for file in [&file[..], &file[..1_700_000]] {
        let [one, two] = [1, 2].map(|threads| {
            let document = scan_with(
                file,
                ScanOptions {
                    threads,
                    ..thorough()
                },
            );
            let index = document.index();
            (
                index.members.clone(),
                index.runs.clone(),
                index.blocks.clone(),
                index.findings.clone(),
                index.parts.clone(),
            )
        });
        // The cut leaves 1,700,000 / 6,060 entries.
        assert!(one == two && one.0.len() > 270);
    }
}
