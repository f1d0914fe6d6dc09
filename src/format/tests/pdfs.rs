use super::*;
use crate::deflate::recipe::prose;
use crate::fixtures::hosts::{FLATE, pdf, pdf_of_objects, pdf_stream};

fn object(text: &str) -> Vec<u8> {
    format!("{text}\nendobj\n").into_bytes()
}

#[track_caller]
fn assert_gives(file: &[u8], expected: &str) {
    let document = scan(file);
    assert_eq!(
        codes(&document),
        [FindingCode::Embedded],
        "{:#?}",
        document.index().findings
    );
    assert_eq!(output(&document, Extent::Whole), expected.as_bytes());
}

#[test]
fn a_flate_stream_is_found_however_its_dictionary_is_spelled() {
    for entries in [
        "/Filter/FlateDecode",
        "/Filter [ /Fl /DCTDecode ]",
        "/Filter /Flate#44ecode",
        "/Filter [/Crypt /FlateDecode]",
        "/Filter /FlateDecode /Subtype /application#2Foctet-stream",
        "/Title (a stream \\) (endobj) 1 0 obj) /Filter /FlateDecode",
        "/Inner << /Filter /DCTDecode >> % stream\n /Filter /FlateDecode",
    ] {
        assert_gives(&pdf(&[(entries, &zlib(b"text"))]), "text");
    }
}

#[test]
fn a_filter_may_stand_in_another_object() {
    let stream = pdf_stream(1, "/Filter 2 0 R", &zlib(b"text"));
    assert_gives(
        &pdf_of_objects(&[stream.clone(), object("2 0 obj [/FlateDecode]")]),
        "text",
    );
    // Object 2 lies in an object stream here, so that only the data can tell.
    assert_gives(&pdf_of_objects(&[stream]), "text");
}

#[test]
fn a_length_may_stand_in_a_later_object() {
    let data = zlib(b"text");
    let with_length = |length: usize| {
        let head = b"1 0 obj<</Length 2 0 R/Filter/FlateDecode>>stream\n";
        let stream = [&head[..], &data, b"\nendstream endobj\n"].concat();
        pdf_of_objects(&[stream, object(&format!("2 0 obj {length}"))])
    };
    assert_gives(&with_length(data.len()), "text");
    assert_reports!(
        &with_length(data.len() - 1),
        Status::Warning,
        Problem::PdfLengthMismatch(..)
    );
}

#[test]
fn the_streams_that_are_left_out_are_named() {
    let inner = pdf(&[(FLATE, &zlib(b"not this"))]);
    let streams = [
        (FLATE, &zlib(b"text")[..]),
        ("/Filter /DCTDecode", b"\xff\xd8\xff"),
        ("", &inner),
        ("/Filter [/ASCII85Decode /FlateDecode]", b"87cURD]j"),
        (FLATE, b""),
    ];
    let file = pdf(&streams);
    assert_gives(&file, "text");
    let expected = [
        ("ASCII85Decode", vec![4]),
        ("DCTDecode", vec![2]),
        ("no filter", vec![3]),
    ]
    .into();
    assert_reports!(&file, Status::Ok, Problem::EmbeddedStreams(.., skipped) if *skipped == expected);
    assert_eq!(bytes_of_kind(&file, PartKind::Members), zlib(b"text").len());
    assert_eq!(bytes_of_kind(&file, PartKind::Foreign), 0);
}

#[test]
fn encryption_is_known_from_a_trailer_or_a_cross_reference_stream() {
    let scrambled = pdf_stream(1, FLATE, b"\x93\x01\xf4");
    let table = pdf_stream(2, "/Type /XRef /Encrypt 3 0 R", &[b' '; 9000]);
    for end in [table, b"trailer << /Encrypt 3 0 R >>\n".to_vec()] {
        assert_reports!(
            &pdf_of_objects(&[scrambled.clone(), end]),
            Status::Unsupported,
            Problem::PdfEncrypted
        );
    }
    assert_gives(
        &pdf(&[("/Filter /Fl /Title (/Encrypt)", &zlib(b"text"))]),
        "text",
    );
}

#[test]
fn damage_to_the_syntax_hides_no_stream_in_silence() {
    let file = pdf(&[(FLATE, &zlib(b"one ")), (FLATE, &zlib(b"two"))]);
    for (word, expected) in [
        (&b"Filter"[..], Status::Warning),
        (b"FlateDecode", Status::Warning),
        (b"stream\r", Status::Damaged),
        (b"<<", Status::Damaged),
        (b"0 obj", Status::Damaged),
    ] {
        let damaged = overwritten(&file, find(&file, word, 1), b"x");
        assert_eq!(
            scan(&damaged).index().status,
            expected,
            "{}",
            word.escape_ascii()
        );
    }
}

#[test]
fn bytes_around_a_document_are_foreign() {
    let file = pdf(&[(FLATE, &zlib(b"text"))]);
    for (before, after) in [("Notice: undefined index\n", ""), ("", "<html>Done</html>")] {
        let surrounded = [before.as_bytes(), &file, after.as_bytes()].concat();
        assert_eq!(
            bytes_of_kind(&surrounded, PartKind::Foreign),
            before.len() + after.len()
        );
        assert_reports!(
            &surrounded,
            Status::Warning,
            Problem::StrayBytes(_, Excerpt::Text(_), _)
        );
    }
    assert_reports!(
        &file[9..],
        Status::Warning,
        Problem::PdfMissingMarker("%PDF-")
    );
}

#[test]
fn a_damaged_stream_spares_the_next() {
    let stream = zlib(&prose(1, 9000));
    let file = pdf(&[(FLATE, &with(&stream, 2, |_| 7)), (FLATE, &stream)]);
    assert_eq!(scan(&file).index().status, Status::Damaged);
    assert_eq!(scan_with(&file, thorough()).index().verified_bytes, 9000);
}

#[test]
fn strings_that_never_end_take_linear_work() {
    let unclosed = b"9 0 obj (".repeat(100_000);
    let file = pdf_of_objects(&[pdf_stream(1, FLATE, &zlib(b"text")), unclosed]);
    assert_eq!(scan(&file).index().status, Status::Warning);
}

#[test]
fn a_document_with_other_filters_is_not_said_to_be_encrypted() {
    let file = pdf(&[("/Filter [/ASCII85Decode /FlateDecode]", b"87cURD]j")]);
    assert_reports!(&file, Status::Unsupported, Problem::PdfWithoutFlate(skipped) if skipped.contains_key("ASCII85Decode"));
}

/// A stream, and after it the object with the next number, which is its length.
fn with_indirect_length(number: usize, entries: &str, data: &[u8], length: usize) -> Vec<u8> {
    let next = number + 1;
    let head = format!("{number} 0 obj\n<< /Length {next} 0 R {entries} >>\nstream\n");
    let end = format!("\nendstream\nendobj\n{next} 0 obj\n{length}\nendobj\n");
    [head.as_bytes(), data, end.as_bytes()].concat()
}

#[test]
fn an_update_may_redefine_a_length() {
    let [old, new] = [&b"old"[..], b" and what replaces it"].map(zlib);
    let updated = |length| {
        let original = pdf_of_objects(&[with_indirect_length(1, FLATE, &old, old.len())]);
        let update = with_indirect_length(1, FLATE, &new, length);
        let end = format!(
            "xref\n0 0\ntrailer <<>>\nstartxref\n{}\n%%EOF",
            original.len() + update.len()
        );
        [original, update, end.into_bytes()].concat()
    };
    assert_gives(&updated(new.len()), "old and what replaces it");
    assert_reports!(
        &updated(new.len() - 1),
        Status::Warning,
        Problem::PdfLengthMismatch(..)
    );
}

#[test]
fn an_attached_document_is_data_although_its_length_comes_later() {
    // Its objects have the same numbers as those around it.
    let hidden = zlib(b"not this");
    let inner = pdf_of_objects(&[with_indirect_length(1, FLATE, &hidden, hidden.len())]);
    let file = pdf_of_objects(&[
        with_indirect_length(1, "/Type /EmbeddedFile", &inner, inner.len()),
        pdf_stream(3, FLATE, &zlib(b"text")),
    ]);
    assert_gives(&file, "text");
}

#[test]
fn a_file_that_ends_in_any_stream_is_cut_off() {
    let attachment = pdf(&[("", &[b'x'; 99])]);
    for data in [&[b'x'; 300][..], &attachment] {
        let file = pdf(&[(FLATE, &zlib(b"text")), ("/Filter /DCTDecode", data)]);
        let cut = &file[..find(&file, data, 0) + data.len() - 20];
        assert_reports!(
            cut,
            Status::Damaged,
            Problem::Truncated(Section::PdfObject(2), _)
        );
    }
}

#[test]
fn a_whole_file_with_a_faulty_last_stream_is_not_cut_off() {
    let text = pdf_stream(1, FLATE, &zlib(b"text"));
    for last in [
        "2 0 obj <</Length 9000>> stream\ndata\nendstream",
        "2 0 obj <</Length 4>> stream\ndata\nendstreet",
    ] {
        let file = pdf_of_objects(&[text.clone(), object(last)]);
        assert_eq!(scan(&file).index().status, Status::Warning, "{last}");
    }
}

#[test]
fn an_entry_of_the_table_must_lead_to_its_object() {
    let objects = [pdf_stream(1, FLATE, &zlib(b"text")), object("2 0 obj null")];
    let file = pdf_of_objects(&objects);
    let [first, second] = [b"1 0 obj", b"2 0 obj"].map(|header| find(&file, header, 0));
    let with_entry = |offset: usize, letter: char| {
        let subsection = format!("1 1\n{offset:010} 00000 {letter} \n");
        inserted(&file, find(&file, b"trailer", 0), subsection.as_bytes())
    };
    for (offset, letter) in [(first, 'n'), (0, 'n'), (second, 'f')] {
        assert_gives(&with_entry(offset, letter), "text");
    }
    for offset in [first + 1, second, 9_999_999] {
        assert_reports!(
            &with_entry(offset, 'n'),
            Status::Warning,
            Problem::PdfInvalidXrefEntry(1, 1)
        );
    }
}

#[test]
fn stream_with_a_destroyed_keyword_makes_the_file_damaged() {
    let file = pdf(&[(FLATE, &zlib(b"one")), (FLATE, &zlib(&prose(1, 900)))]);
    let object = find(&file, b"2 0 obj", 0);
    let keyword = object + find(&file[object..], b"stream", 0);
    for damaged in [
        overwritten(&file, keyword, b"X"),
        overwritten(&file, object + 4, b"X"),
        overwritten(&file, keyword, &[0; 40]),
    ] {
        assert_reports!(&damaged, Status::Damaged, Problem::PdfLostStream(_));
    }
    // Every stream is still decoded.
    let damaged = overwritten(&file, find(&file, b"endstream", 0), b"X");
    assert_reports!(&damaged, Status::Warning, Problem::StrayBytes(..));
}
