use std::io::Write;

use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{LAST, Recipe, seeded};
use crate::document::Extent;
use crate::document::tests::{output, thorough};
use crate::fixtures::overwritten;
use crate::fixtures::tar::pax;
use crate::format::{Dictionary, Format, Hints};

#[test]
fn damage_marks_the_files_that_it_may_have_touched() {
    let data = noise(1, 20_000);
    let inner = tar(&[
        ("hidden 1", &data),
        ("hidden 2", &data),
        ("hidden 3", &data),
    ]);
    let archive = tar(&[
        ("a", &data),
        ("b", &data),
        ("inner.tar", &inner),
        ("c", &data),
        ("d", &data),
    ]);
    let whole = member(&deflated(&archive, 0, usize::MAX), &archive);
    expect(&whole[..30_000], &[("a", Unverified), ("b", Partial)]);
    expect(
        &gzipped(&archive[..30_000]),
        &[("a", Verified), ("b", Partial)],
    );
    let mut flipped = whole.clone();
    flipped[9000] ^= 1;
    assert!(
        summary(&flipped)
            .iter()
            .all(|(_, soundness)| *soundness == Partial)
    );

    // A member is lost, and what follows is at an odd offset.
    let without = |lost: std::ops::Range<usize>| {
        [
            gzipped(&archive[..lost.start]),
            b"lost".to_vec(),
            gzipped(&archive[lost.end..]),
        ]
        .concat()
    };
    expect(
        &without(9001..30_000),
        &[
            ("a", Partial),
            ("inner.tar", Verified),
            ("c", Verified),
            ("d", Verified),
        ],
    );
    expect(
        &without(50_001..55_000),
        &[
            ("a", Verified),
            ("b", Verified),
            ("inner.tar", Partial),
            ("c", Verified),
            ("d", Verified),
        ],
    );
    expect(
        &without(30_001..55_000),
        &[
            ("a", Verified),
            ("b", Partial),
            ("c", Verified),
            ("d", Verified),
        ],
    );
}

/// Files of all sizes, many of them smaller than a tar header.
fn many_files(seed: u64) -> Vec<(String, Vec<u8>)> {
    let file = |number: u64| {
        let bytes = [40, 300, 9000][number as usize % 3];
        (format!("file {number}"), prose(seed + number % 7, bytes))
    };
    (0..150).map(file).collect()
}

fn tar_of(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let files: Vec<(&str, &[u8])> = files
        .iter()
        .map(|(name, data)| (&name[..], &data[..]))
        .collect();
    tar(&files)
}

#[test]
fn what_is_skipped_for_want_of_a_header_is_counted() {
    let archive = tar(&[("a", b"1"), ("b", &noise(1, 2000)), ("c", b"3")]);
    assert_eq!(listed(&gzipped(&archive)).1.skipped.sentence(), None);
    let (_, listing) = listed(&gzipped(&overwritten(&archive, 1024, b"x")));
    // The header of `b`, and four blocks of data.
    assert_eq!(
        (listing.skipped.stretches, listing.skipped.bytes),
        (1, 2560)
    );
    assert!(listing.skipped.sentence().unwrap().contains("lost"));
}

#[test]
fn typed_bytes_that_mend_a_header_bring_its_file_back() {
    let archive = tar(&[("first", &noise(1, 4096)), ("second", &noise(2, 900))]);
    let stored = Recipe::default().stored(LAST, &archive).gzip(&archive);
    // The second header starts at 4,608 of the output, which is 15 bytes later in the file. The
    // hole takes all of it, and ends in data that is not zeros, on the border of a sector.
    let (document, listing) = listed(&overwritten(&stored, 4608, &[0; 1024]));
    assert!(listing.named("second").is_none());
    let lost = document.index().runs[1];
    let truth = &archive[lost.output_offset as usize..lost.output_end() as usize];
    let job = Job::default();
    let typed =
        crate::recovery::infer::type_text(&document, lost.output_offset, truth, &job).unwrap();
    document.apply(vec![typed.unwrap()]);
    let shared = SharedListing::default();
    list_again(&document, &shared, &job).unwrap();
    let listing = shared.listing().unwrap();
    assert_eq!(listing.named("second").unwrap().soundness, Partial);
}

fn list_with_unknown_bytes(output: &[u8]) -> Listing {
    let shared = SharedListing::default();
    let mut lister = crate::archive::tar::Lister::new(&shared, None);
    lister.accept_partial_headers();
    let document = crate::document::tests::scan(&gzipped(output));
    document.replay(&mut lister, &Job::default()).unwrap();
    let listing = lister.finish(&document.index());
    listing.unwrap()
}

#[test]
fn entry_with_partly_unknown_header_is_listed_if_its_size_is_known() {
    const HEADER: usize = 1024;
    let archive = tar(&[("a", b"1"), ("b", &noise(1, 2000)), ("c", b"3")]);
    let list_names = |unknown_ranges: &[std::ops::Range<usize>]| {
        let mut output = archive.clone();
        for range in unknown_ranges {
            output[range.clone()].fill(b'?');
        }
        let listing = list_with_unknown_bytes(&output);
        let entries = listing
            .iter()
            .map(|entry| format!("{}:{}", entry.name(), entry.bytes));
        Vec::from_iter(entries).join(" ")
    };
    let around_size = [HEADER + 1..HEADER + 130, HEADER + 135..HEADER + 512];
    assert_eq!(list_names(&around_size), "a:1 b:2000 c:1");
    // The low digits of the size are unknown.
    assert_eq!(
        list_names(&[HEADER + 133..HEADER + 135, 600..601]),
        "a:1 c:1"
    );
    // The search after a lost header finds one that has no magic.
    let last = HEADER + 2560;
    assert_eq!(
        list_names(&[HEADER..HEADER + 512, last + 257..last + 265]),
        "a:1 c:1"
    );
}

#[test]
fn file_with_an_unknown_base_name_is_not_a_directory() {
    let mut output = tar(&[("docs/name", b"text")]);
    output[5..100].fill(b'?');
    let listing = list_with_unknown_bytes(&output);
    let entry = listing.named("docs/?").unwrap();
    assert_eq!((entry.kind, entry.soundness), (Kind::File, Partial));
}

#[test]
fn entries_after_a_hole_are_partial_and_exclude_pax_headers() {
    const FILE_COUNT: u64 = 40;
    for has_pax_headers in [false, true] {
        let entries = (0..FILE_COUNT).map(|number| {
            let id = number * 0x9e37_79b1;
            let comment = "c".repeat(number as usize);
            let extended = pax(b'x', &[("comment", &comment)]);
            let entry = file(
                &format!("{id:x}.bin"),
                &noise(number, 1500 + 37 * number as usize),
            );
            [
                if has_pax_headers {
                    extended
                } else {
                    Vec::new()
                },
                entry,
            ]
            .concat()
        });
        let archive = archive(&Vec::from_iter(entries));
        let compressed = member(&deflated(&archive, 6, 20_000), &archive);
        let (_, listing) = listed(&overwritten(&compressed, 30_720, &[0; 5120]));
        let partial = listing.iter().filter(|entry| entry.soundness == Partial);
        assert!(partial.count() >= 10, "{has_pax_headers}");
        assert!(listing.len() < FILE_COUNT as usize, "{}", listing.len());
    }
}

#[test]
fn lost_entries_are_not_counted_as_header_and_ending() {
    let data = noise(1, 5000);
    let archive = tar(&[("a", &data), ("b", &noise(2, 5000)), ("c", &noise(3, 5000))]);
    for lost_entry in [1, 2] {
        let damaged = overwritten(&archive, lost_entry * 5632, &[b'x'; 512]);
        let (document, listing) = listed(&gzipped(&damaged));
        let rows = overhead(&document, &listing);
        assert_eq!(rows[0].name, "lost data");
        // The search for a header attributes up to 4 KiB to the next entry.
        assert!((900..5300).contains(&rows[0].packed_bytes), "{rows:?}");
        assert!(rows[1].packed_bytes < 100, "{rows:?}");
    }
    let (document, listing) = listed(&gzipped(&archive));
    assert_eq!(overhead(&document, &listing).len(), 1);
}

#[test]
fn end_marker_alone_is_an_archive_with_no_entries() {
    for (byte_count, expected) in [
        (1024, Some(0)),
        (10_240, Some(0)),
        (512, None),
        (1100, None),
        (20_480, None),
    ] {
        let (_, listing) = listed_with(&gzipped(&vec![0; byte_count]), 1);
        assert_eq!(listing.map(|it| it.len()), expected, "{byte_count}");
    }
    let zeros_then_tar = [vec![0; 1024], tar(&[("a", b"1")])].concat();
    assert!(listed_with(&gzipped(&zeros_then_tar), 1).1.is_none());
}

#[test]
fn a_dictionary_serves_every_later_reading() {
    let files = many_files(1);
    let archive = tar_of(&files);
    let dictionary = &archive[..9000];
    // What follows a flush has what came before it for its dictionary.
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
    encoder.write_all(dictionary).unwrap();
    encoder.flush().unwrap();
    encoder.get_mut().clear();
    encoder.write_all(&archive).unwrap();
    let stream = encoder.finish().unwrap();
    let hints = Hints {
        dictionary: Some(Dictionary::new(dictionary)),
        ..Hints::of_format(Format::Deflate)
    };
    let opened = |stream| Document::with_hints(Source::memory("", stream), hints.clone());
    // Before a scan has ended, a save decodes afresh.
    assert!(output(&opened(stream.clone()), Extent::Whole) == archive);

    let holed = opened(overwritten(&stream, 4096, &[0; 512]));
    let shared = SharedListing::default();
    scan(&holed, thorough(), &shared, &Job::default()).unwrap();
    assert_eq!(
        content(&holed, shared.listing().unwrap().get(0)),
        files[0].1
    );
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_file_with_a_wrong_byte_is_partial(
        seed in 0..99u64,
        places in prop::collection::vec(any::<prop::sample::Index>(), 1..4),
    ) {
        let files = many_files(seed);
        let archive = tar_of(&files);
        // Each flush renews what the headers are copied from, as new names and dates do.
        let mut file = member(&deflated(&archive, 6, 20_000), &archive);
        for place in places {
            let start = 512 * (1 + place.index(file.len() / 512 - 2));
            file[start..start + 512].fill(0);
        }
        let (document, listing) = listed(&file);
        for entry in listing.iter().filter(|entry| entry.soundness != Partial) {
            let found = (entry.name().into_owned(), content(&document, entry));
            prop_assert!(files.contains(&found), "{}", found.0);
        }
    }
}
