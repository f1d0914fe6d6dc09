use tar_core::builder::EntryBuilder;
use tar_core::{EntryType, SparseEntry};

use super::*;
use crate::fixtures::overwritten;
use crate::fixtures::tar::{archive, file, hard_link, header, pax, tar, with_data, with_field};
use crate::fixtures::zip::{DEFLATE, STORED, Style, zip};

/// Where a tar header has these fields (POSIX, ustar Interchange Format).
const MODE: usize = 100;
const UID: usize = 108;
const MTIME: usize = 136;
const TYPE: usize = 156;
const UNAME: usize = 265;

fn of_tars(one: &[u8], other: &[u8]) -> Comparison {
    compared(&gzipped(one), &gzipped(other))
}

/// Such as "a: content mode", in the table's order.
fn rows(comparison: &Comparison) -> Vec<String> {
    let changes = comparison.changes.as_ref().unwrap();
    let row = |change: &Change| {
        let aspects: Vec<_> = change.aspects.iter().map(Aspect::name).collect();
        format!("{}: {}", changes.name(change), aspects.join(" "))
    };
    changes.changes.iter().map(row).collect()
}

#[track_caller]
fn assert_starts(comparison: &Comparison, start: &str) {
    assert!(
        comparison.sentence.starts_with(start),
        "{}",
        comparison.sentence
    );
}

#[test]
fn each_field_of_a_tar_is_named_alone() {
    let entry = file("a", b"text");
    let fields = [
        (MODE, "0000600", "a: mode"),
        (MODE, "0004755", "a: mode"),
        (MODE, "0001755", "a: mode"),
        (UID, "0000007", "a: owner"),
        (UNAME, "ada", "a: owner"),
        (MTIME, "00000000001", "a: date"),
    ];
    for (offset, value, row) in fields {
        let other = archive(&[with_field(&entry, offset, value.as_bytes())]);
        assert_eq!(rows(&of_tars(&tar(&[("a", b"text")]), &other)), [row]);
    }
}

#[test]
fn a_rebuilt_tar_is_summed_up() {
    let entries = ["a", "b", "c"].map(|name| file(name, name.as_bytes()));
    let mut rebuilt = entries
        .each_ref()
        .map(|entry| with_field(&with_field(entry, MTIME, b"00000000001"), UID, b"0000007"));
    rebuilt.reverse();
    assert_starts(
        &of_tars(&archive(&entries), &archive(&rebuilt)),
        "All 3 files are the same; their dates, owners and order differ.",
    );
}

#[test]
fn one_other_byte_in_a_long_file_is_noticed() {
    let content = prose(1, 300_000);
    let mut edited = content.clone();
    edited[299_999] = b'#';
    // The other order makes the decoders cut the same content at other places.
    let one = tar(&[("a", &content), ("b", &content)]);
    let other = tar(&[("b", &content), ("a", &edited)]);
    let files = [one, other].map(|it| member(&deflated(&it, 1, usize::MAX), &it));
    assert_eq!(rows(&compared(&files[0], &files[1])), ["a: content"]);
}

#[test]
fn the_largest_change_in_cost_comes_first() {
    let one = tar(&[("kept", b"1"), ("edited", b"2"), ("old", &prose(1, 900))]);
    let other = tar(&[("kept", b"1"), ("edited", b"3"), ("new", &prose(2, 9000))]);
    let found = of_tars(&one, &other);
    assert_eq!(
        rows(&found),
        ["new: added", "old: removed", "edited: content"]
    );
    assert_starts(&found, "1 file changed, 1 added, 1 removed and 1 the same.");
    assert!(!found.changes.unwrap().order_differs);
}

#[test]
fn two_releases_are_matched_inside_their_folders() {
    let one = tar(&[("x-1/a", b"1"), ("x-1/b", b"2")]);
    let other = tar(&[("x-2/a", b"1"), ("x-2/b", b"3")]);
    assert_eq!(rows(&of_tars(&one, &other)), ["b: content"]);
}

#[test]
fn a_folder_that_does_not_hold_everything_counts_in_the_name() {
    let one = tar(&[("x-1/a", b"1"), ("b", b"2")]);
    let other = tar(&[("x-2/a", b"1"), ("b", b"2")]);
    assert_starts(
        &of_tars(&one, &other),
        "1 file added, 1 removed and 1 the same.",
    );
}

#[test]
fn entries_of_one_name_are_matched_in_their_order() {
    let one = tar(&[("a", b"1"), ("a", b"2")]);
    assert_eq!(rows(&of_tars(&one, &tar(&[("a", b"1")]))), ["a: removed"]);
}

fn symbolic_link(name: &str, target: &str) -> Vec<u8> {
    with_field(&hard_link(name, target), TYPE, b"2")
}

#[test]
fn another_target_is_other_content() {
    let [one, other] = ["a", "b"].map(|target| archive(&[symbolic_link("link", target)]));
    assert_eq!(rows(&of_tars(&one, &other)), ["link: content"]);
}

#[test]
fn a_hard_link_is_the_file_that_it_leads_to() {
    let linked = archive(&[file("x/a", b"text"), hard_link("x/b", "x/a")]);
    let equals = [
        archive(&[file("y/a", b"text"), hard_link("y/b", "y/a")]),
        archive(&[file("x/b", b"text"), hard_link("x/a", "x/b")]),
        tar(&[("x/a", b"text"), ("x/b", b"text")]),
    ];
    for other in equals {
        assert_eq!(rows(&of_tars(&linked, &other)), [""; 0]);
    }
    let edited = tar(&[("x/a", b"text"), ("x/b", b"next")]);
    assert_eq!(rows(&of_tars(&linked, &edited)), ["x/b: content"]);
}

#[test]
fn a_hard_link_that_turns_symbolic_has_another_type() {
    let [one, other] =
        [hard_link, symbolic_link].map(|link| archive(&[file("a", b"text"), link("b", "a")]));
    assert_eq!(rows(&of_tars(&one, &other)), ["b: content type"]);
}

/// `data` at `offset`, in a file of `bytes`.
fn sparse(offset: u64, data: &[u8], bytes: u64) -> Vec<u8> {
    let length = data.len() as u64;
    let mut builder = header(EntryBuilder::new_gnu(), "a", EntryType::Regular, length);
    builder.sparse(&[SparseEntry { offset, length }], bytes);
    archive(&[with_data(builder, data)])
}

#[test]
fn a_sparse_file_equals_its_plain_copy() {
    let plain = tar(&[("a", &overwritten(&[0; 5000], 1022, b"data"))]);
    assert_eq!(
        rows(&of_tars(&plain, &sparse(1022, b"data", 5000))),
        [""; 0]
    );
    for other in [
        sparse(1022 + 512, b"data", 5000),
        sparse(1022, b"data", 5001),
    ] {
        assert_eq!(rows(&of_tars(&plain, &other)), ["a: content"]);
    }
}

#[test]
fn the_holes_of_a_sparse_file_are_not_read() {
    const BYTES: u64 = 1 << 50;
    let found = of_tars(&sparse(9, b"data", BYTES), &sparse(7, b"\0\0data", BYTES));
    assert_eq!(rows(&found), [""; 0]);
}

/// A ZIP of one entry, with the date that the entries of a test's tar have.
fn dated_zip(content: &[u8], style: Style) -> Vec<u8> {
    let extra = b"UT\x05\0\x01\x00\xca\x9a\x3b";
    zip(&[(b"a", DEFLATE, content)], Style { extra, ..style })
}

fn with_mode(mode: u64) -> Style {
    Style {
        unix_mode: Some(mode),
        ..Style::default()
    }
}

#[test]
fn a_tar_and_a_zip_differ_only_in_what_both_can_tell() {
    let from_dos = dated_zip(
        b"text",
        Style {
            is_from_dos: true,
            ..Style::default()
        },
    );
    let differences = |entry, zip| rows(&compared(&gzipped(&archive(&[entry])), zip));
    // The date of the ZIP is 7346545000 in octal.
    let dated = |mtime| with_field(&file("a", b"text"), MTIME, mtime);
    assert_eq!(differences(dated(b"07346545001"), &from_dos), [""; 0]);
    assert_eq!(differences(dated(b"07346545002"), &from_dos), ["a: date"]);

    let link = dated_zip(b"target", with_mode(0o120_755));
    assert_eq!(differences(symbolic_link("a", "target"), &link), [""; 0]);
    assert_eq!(
        differences(symbolic_link("a", "tarpit"), &link),
        ["a: content"]
    );
}

#[test]
fn a_zips_set_uid_bit_is_part_of_its_mode() {
    let [one, other] = [0o100_755, 0o104_755].map(|mode| dated_zip(b"text", with_mode(mode)));
    assert_eq!(rows(&compared(&one, &other)), ["a: mode"]);
}

#[test]
fn a_file_that_is_cut_off_is_not_called_the_same() {
    let whole = tar(&[("a", &prose(1, 2000))]);
    assert_eq!(rows(&of_tars(&whole, &whole[..1500])), ["a: unreadable"]);
}

#[test]
fn a_zips_method_is_named() {
    let [one, other] = [STORED, DEFLATE].map(|it| zip(&[(b"a", it, b"text")], Style::default()));
    assert_eq!(rows(&compared(&one, &other)), ["a: method"]);
}

#[test]
fn a_zips_extra_field_is_named() {
    // The empty field with which `jar` marks its first entry.
    let [one, other] = [&b""[..], b"\xfe\xca\0\0"].map(|extra| {
        let style = Style {
            extra,
            ..Style::default()
        };
        zip(&[(b"a", DEFLATE, b"text")], style)
    });
    assert_eq!(rows(&compared(&one, &other)), ["a: extra field"]);
}

#[test]
fn an_entry_is_compared_from_its_own_first_line() {
    let tars = [
        tar(&[("a", b"\n\n\n"), ("b", b"one\nthree\n")]),
        tar(&[("b", b"one\ntwo\nthree\n")]),
    ];
    let files = tars.each_ref().map(|it| scan(&build_stored_gzip(it)));
    let changes = compared(&build_stored_gzip(&tars[0]), &build_stored_gzip(&tars[1]))
        .changes
        .unwrap();
    let change = changes.changes.last().unwrap();
    let found = Comparison::of_entry(files.each_ref(), &changes, change, &Job::default()).unwrap();
    assert_starts(&found, "b: 4 bytes inserted at line 2");
}

#[test]
fn other_pax_records_are_extra_in_any_order() {
    let build_tar = |records: &[(&str, &str)]| archive(&[pax(b'x', records), file("a", b"text")]);
    let [attribute, comment] = [("SCHILY.xattr.user.k", "1"), ("comment", "c")];
    let original = build_tar(&[attribute, comment]);
    let edited = build_tar(&[(attribute.0, "2"), comment]);
    assert_eq!(rows(&of_tars(&original, &edited)), ["a: extra field"]);
    let reordered = build_tar(&[comment, attribute]);
    assert_eq!(rows(&of_tars(&original, &reordered)), [""; 0]);
}
