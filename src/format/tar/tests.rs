use super::*;
use crate::diagnostic::FindingCode;
use crate::diagnostic::Problem;
use crate::fixtures::flipped;
use crate::fixtures::tar::{
    END_MARKER, MTIME, archive, entry, file, hard_link, pax, tar, with_field,
};

/// Each entry with its stored bytes, from a walk in pieces of 100 bytes.
fn walk(archive: &[u8]) -> Result<Vec<(Entry, Vec<u8>)>, Fault> {
    let mut walker = Walker::default();
    let mut entries = Vec::new();
    for mut piece in archive.chunks(100) {
        while let Some(event) = walker.walk(&mut piece) {
            if let Event::Fault(fault) = event {
                return Err(fault);
            } else if event == Event::Entry {
                let entry = walker.take_entry();
                let data = &archive[walker.offset() as usize..][..entry.stored_bytes as usize];
                entries.push((entry, data.to_vec()));
            }
        }
    }
    Ok(entries)
}

fn names(archive: &[u8]) -> Vec<String> {
    let entries = walk(archive).unwrap().into_iter();
    entries
        .map(|(entry, _)| String::from_utf8(entry.path).unwrap())
        .collect()
}

fn mtimes(entries: &[Vec<u8>]) -> Vec<i64> {
    let entries = walk(&archive(entries)).unwrap().into_iter();
    entries.map(|(entry, _)| entry.mtime.unwrap()).collect()
}

fn list_problems(output: &[u8]) -> Vec<Problem> {
    let mut check = Check::default();
    check.feed(output);
    check
        .diagnostics(output.len() as u64)
        .into_iter()
        .map(|diagnostic| diagnostic.problem)
        .collect()
}

#[test]
fn a_checksum_refuses_any_flipped_bit_outside_its_own_padding() {
    let header = &file("name", b"")[..BLOCK_BYTES];
    for bit in (0..BLOCK_BYTES * 8).filter(|bit| !(148..156).contains(&(bit / 8))) {
        assert!(
            !block::is_header(flipped(header, &[bit]).first_chunk().unwrap()),
            "bit {bit}"
        );
    }
}

#[test]
fn a_checksum_of_signed_bytes_is_taken() {
    let mut header = file("é", b"");
    header[148..156].fill(b' ');
    let sum: i32 = header
        .iter()
        .map(|&byte| i32::from(byte.cast_signed()))
        .sum();
    header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    assert_eq!(names(&archive(&[header])), ["é"]);
}

#[test]
fn ants_long_names_have_no_magic() {
    let long_name = with_field(
        &entry("././@LongLink", b'L', b"the long name\0"),
        257,
        &[0; 8],
    );
    assert_eq!(
        names(&archive(&[long_name, file("short", b"")])),
        ["the long name"]
    );
}

#[test]
fn solaris_spells_its_extended_header_with_a_capital() {
    let entries = [pax(b'X', &[("path", "real")]), file("short", b"")];
    assert_eq!(names(&archive(&entries)), ["real"]);
}

#[test]
fn a_global_value_holds_until_an_entry_has_its_own() {
    let global = pax(b'g', &[("mtime", "7")]);
    let own = pax(b'x', &[("mtime", "8.9")]);
    let entries = [
        file("a", b""),
        global,
        file("b", b""),
        own,
        file("c", b""),
        file("d", b""),
    ];
    assert_eq!(mtimes(&entries), [MTIME, 7, 8, 7]);
}

#[test]
fn dates_may_lie_at_or_before_1970() {
    let at = with_field(&file("a", b""), 136, b"00000000000\0");
    let minus_one = with_field(&file("b", b""), 136, &[0xff; 12]);
    let fraction = pax(b'x', &[("mtime", "-1.5")]);
    assert_eq!(
        mtimes(&[at, minus_one, fraction, file("c", b"")]),
        [0, -1, -2]
    );
}

/// Format 1.0, with one stored byte in every thousand.
fn pax_sparse(extents: u64, stored: &[u8]) -> Vec<u8> {
    let mut map = format!("{extents}\n");
    for number in 0..extents {
        map += &format!("{}\n1\n", number * 1000);
    }
    let mut data = map.into_bytes();
    data.resize(data.len().next_multiple_of(BLOCK_BYTES), 0);
    data.extend(stored);
    let size = (extents * 1000).to_string();
    let records = [
        ("GNU.sparse.major", "1"),
        ("GNU.sparse.name", "disk"),
        ("GNU.sparse.realsize", &size),
    ];
    archive(&[
        pax(b'x', &records),
        file("made-up", &data),
        file("after", b"!"),
    ])
}

#[test]
fn the_data_of_a_sparse_file_starts_right_after_a_map_of_any_length() {
    // A map ends anywhere in its last block. 20,000 is twice what tar-core allows.
    for extents in (1..200).chain([20_000]) {
        let stored: Vec<u8> = (0..extents).map(|number| number as u8 | 1).collect();
        let entries = walk(&pax_sparse(extents, &stored)).unwrap();
        let (entry, data) = &entries[0];
        assert_eq!((data, entry.bytes), (&stored, extents * 1000));
        assert_eq!(entry.extents.as_ref().unwrap().len() as u64, extents);
        assert_eq!(entries[1].1, b"!");
    }
}

#[test]
fn a_sparse_map_that_does_not_fit_its_data_is_a_fault() {
    assert_eq!(
        walk(&pax_sparse(3, b"four")).unwrap_err(),
        Fault::BadHeader(0)
    );
}

#[test]
fn empty_extension_blocks_are_each_read_once() {
    let header = with_field(&entry("sparse", b'S', b""), 482, &[1]);
    let mut extension = vec![0; BLOCK_BYTES];
    extension[504] = 1;
    let entries = [
        header,
        extension.repeat(20_000),
        vec![0; BLOCK_BYTES],
        file("after", b""),
    ];
    assert_eq!(names(&archive(&entries)), ["sparse", "after"]);
}

#[test]
fn a_limit_is_named_and_not_called_damage() {
    let vast = with_field(&entry("name", b'L', b""), 124, b"77777777777\0");
    assert_eq!(walk(&vast).unwrap_err(), Fault::TooMuchMetadata(0));
    assert!(matches!(
        list_problems(&vast)[..],
        [Problem::TarLimitExceeded(..)]
    ));
    let two_mebibytes = "x".repeat(2 << 20);
    let entries = [pax(b'x', &[("comment", &two_mebibytes)]), file("a", b"")];
    assert_eq!(names(&archive(&entries)), ["a"]);
}

#[test]
fn joined_archives_give_all_their_files_and_a_note() {
    let joined = [
        tar(&[("a", b"1")]),
        vec![0; 50_000 / 512 * 512],
        tar(&[("b", b"2")]),
    ]
    .concat();
    assert_eq!(names(&joined), ["a", "b"]);
    let mut check = Check::default();
    check.feed(&joined);
    assert_eq!(
        check.diagnostics(joined.len() as u64)[0]
            .problem
            .classify()
            .0,
        FindingCode::JoinedArchives
    );
}

#[test]
fn a_continuation_volume_is_named_as_one() {
    let volume = archive(&[entry("large", b'M', b"its rest"), file("next", b"")]);
    assert!(matches!(
        list_problems(&volume)[..],
        [Problem::TarContinuationVolume]
    ));
    assert_eq!(walk(&volume).unwrap()[0].0.kind, Kind::Continuation);
}

#[test]
fn every_cut_before_the_end_marker_is_reported() {
    let whole = tar(&[("a", &[1; 600]), ("b", &[2; 10])]);
    let marker_offset = whole.len() - END_MARKER.len();
    for end in (BLOCK_BYTES..marker_offset + BLOCK_BYTES).step_by(32) {
        assert_eq!(list_problems(&whole[..end]).len(), 1, "cut at {end}");
    }
    assert!(
        list_problems(&whole).is_empty()
            && list_problems(&whole[..marker_offset + BLOCK_BYTES]).is_empty()
    );
}

#[test]
fn a_header_of_zeros_or_noise_is_reported() {
    let whole = tar(&[("a", b""), ("b", b""), ("c", b"")]);
    let zeroed = crate::fixtures::overwritten(&whole, BLOCK_BYTES, &[0; BLOCK_BYTES]);
    assert!(matches!(
        list_problems(&zeroed)[..],
        [Problem::TarLoneZeroBlock(_)]
    ));
    for bit in [0, BLOCK_BYTES * 8] {
        assert!(matches!(
            list_problems(&flipped(&whole, &[bit]))[..],
            [Problem::TarInvalidHeader(_)]
        ));
    }
    assert_eq!(
        list_problems(&[&whole[..], &[7; 20_000]].concat()),
        [Problem::TarTrailingBytes(20_000)]
    );
}

#[test]
fn other_output_is_not_taken_for_a_tar() {
    let mustard = [&[b' '; 256][..], b"mustard", &[b' '; 900]].concat();
    for output in [mustard, vec![0; 9000], Vec::new()] {
        assert!(list_problems(&output).is_empty());
    }
}

#[test]
fn a_type_that_is_not_known_is_a_file() {
    let entries = [entry("odd", b'Z', b"data"), entry("pipe", b'6', b"")];
    let walked = walk(&archive(&entries)).unwrap();
    assert_eq!(
        (walked[0].0.kind, &walked[0].1[..]),
        (Kind::File, &b"data"[..])
    );
    assert_eq!(walked[1].0.kind, Kind::Other);
}

#[test]
fn a_pax_length_that_is_no_number_is_a_fault() {
    let after = |records: &[u8]| walk(&archive(&[entry("", b'x', records), file("a", b"1")]));
    assert!(after(b"10 path=b\n\0\0").is_ok());
    for records in [&b"1x path=b\n"[..], b"10 path=b\nmore", b"12 size=ten\n"] {
        assert_eq!(after(records).unwrap_err(), Fault::BadHeader(0));
    }
}

#[test]
fn a_hard_link_needs_an_earlier_entry() {
    let target = file("./d/a", b"1");
    let link = hard_link("b", "d//a");
    assert!(list_problems(&archive(&[target.clone(), link.clone()])).is_empty());
    for entries in [[link, target.clone()], [target, hard_link("b", "a/d")]] {
        assert_eq!(
            list_problems(&archive(&entries)),
            [Problem::TarDanglingLink("b".into())]
        );
    }
}
