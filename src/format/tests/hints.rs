//! What a person can tell about a file: its dictionary, its wrapper and the encoding of its names.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use encoding_rs::{BIG5, EUC_KR, GBK, IBM866, SHIFT_JIS, WINDOWS_1251};

use super::*;
use crate::deflate::recipe::{LAST, Recipe};
use crate::diagnostic::Remedy;
use crate::document::tests::scan_as;
use crate::fixtures::zip::{STORED, Style, zip};
use crate::fixtures::{DICTIONARY, WITH_DICTIONARY_CONTENT, with_dictionary};
use crate::format::Hints;
use crate::format::transport::Wrapper;
use crate::format::{Dictionary, NameEncoding};
use crate::io::Source;
use crate::scan::ScanOptions;

fn scan_with_dictionary(file: &[u8], dictionary: &[u8]) -> Document {
    let hints = Hints {
        dictionary: Some(Dictionary::new(dictionary)),
        ..Hints::default()
    };
    scan_as(file, hints)
}

fn remedies(document: &Document) -> Vec<Remedy> {
    document.index().findings[0].remedies.clone()
}

#[test]
fn a_zlib_stream_is_verified_with_its_dictionary() {
    let document = scan_with_dictionary(&with_dictionary(), DICTIONARY);
    assert_eq!(document.index().status, Status::Ok);
    assert_eq!(output(&document, Extent::Verified), WITH_DICTIONARY_CONTENT);
}

#[test]
fn a_raw_stream_takes_a_dictionary() {
    let file = with_dictionary();
    // The header and the dictionary's id come before the data, and the Adler-32 after it.
    let document = scan_with_dictionary(&file[6..file.len() - 4], DICTIONARY);
    assert_eq!(document.format(), Some(Format::Deflate));
    assert_eq!(output(&document, Extent::Whole), WITH_DICTIONARY_CONTENT);
}

#[test]
fn a_dictionary_that_differs_in_one_byte_is_refused() {
    let document = scan_with_dictionary(&with_dictionary(), &overwritten(DICTIONARY, 0, b"T"));
    assert_eq!(document.index().status, Status::Unsupported);
    assert_eq!(document.index().output_bytes, 0);
    assert!(matches!(
        document.index().findings[0].problem,
        Problem::MissingDictionary(_, Some(_))
    ));
}

#[test]
fn without_the_dictionary_its_bytes_are_unknown() {
    let document = scan_with(&with_dictionary(), thorough());
    assert!(remedies(&document).contains(&Remedy::ChooseDictionary));
    assert_eq!(output(&document, Extent::Salvaged), b"a ????? fox");
    assert_eq!(document.index().unknown_bytes, 5);
    assert_eq!(document.index().verified_bytes, 0);
}

/// Raw DEFLATE whose first match reaches before its start.
fn faulty_stream() -> Vec<u8> {
    let recipe = Recipe::default().fixed(LAST).literals(b"a student's own");
    recipe.copy(3, 200).literals(b" stream").end().bytes()
}

#[test]
fn a_faulty_stream_is_unwrapped_on_request() {
    let hex: String = faulty_stream()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    let cases = [
        (
            STANDARD.encode(faulty_stream()),
            Wrapper::Base64,
            Remedy::UnwrapBase64,
        ),
        (hex, Wrapper::Hex, Remedy::UnwrapHex),
    ];
    for (text, wrapper, remedy) in cases {
        assert!(
            remedies(&scan(text.as_bytes())).contains(&remedy),
            "{wrapper:?}"
        );
        let hints = Hints {
            unwrap: Some(wrapper),
            ..Hints::of_format(Format::Deflate)
        };
        let document = scan_as(text.as_bytes(), hints);
        assert_eq!(document.index().status, Status::Damaged);
        assert_eq!(output(&document, Extent::Salvaged), b"a student's own");
    }
}

#[test]
fn prose_is_not_offered_for_unwrapping() {
    assert_eq!(
        remedies(&scan(b"These are some plain words in a text file\n")),
        []
    );
}

/// The names that a ZIP from DOS with these stored names is read to have.
fn names_read(stored: &[Vec<u8>], names: Option<NameEncoding>) -> Vec<String> {
    let entries: Vec<_> = stored
        .iter()
        .map(|name| (&name[..], STORED, &b"x"[..]))
        .collect();
    let file = zip(
        &entries,
        Style {
            is_from_dos: true,
            ..Style::default()
        },
    );
    let hints = Hints {
        names,
        ..Hints::default()
    };
    let document = Document::with_hints(Source::memory("", file), hints);
    let shared = crate::archive::SharedListing::default();
    let options = ScanOptions::default();
    crate::archive::scan(&document, options, &shared, &Job::default()).unwrap();
    let listing = shared.listing().unwrap();
    listing
        .iter()
        .map(|entry| String::from_utf8_lossy(&entry.path).into_owned())
        .collect()
}

#[test]
fn the_encoding_of_names_is_guessed_from_all_together() {
    let cases = [
        // The second byte of 表 and of ソ is a backslash.
        (SHIFT_JIS, ["資料/予定表.txt", "資料/ソフトの使い方.txt"]),
        (GBK, ["文档/年度报告.txt", "文档/会议记录.txt"]),
        (BIG5, ["文件/年度報告.txt", "文件/會議記錄.txt"]),
        (EUC_KR, ["문서/연간 보고서.txt", "문서/회의록.txt"]),
        (
            IBM866,
            ["Документы/отчёт за год.txt", "Документы/протокол.txt"],
        ),
        (
            WINDOWS_1251,
            ["Документы/отчёт за год.txt", "Документы/протокол.txt"],
        ),
    ];
    for (encoding, names) in cases {
        let stored = names.map(|name| encoding.encode(name).0.into_owned());
        assert_eq!(names_read(&stored, None), names, "{}", encoding.name());
    }
}

#[test]
fn a_name_that_is_valid_utf8_by_chance_is_read_like_the_others() {
    let cases = [
        (GBK, ["图片/1.jpg", "图片/新建文本文档.txt", "目录.txt"]),
        (
            IBM866,
            ["сад/1.jpg", "сад/отчёт за год.txt", "протокол.txt"],
        ),
    ];
    for (encoding, names) in cases {
        let stored = names.map(|name| encoding.encode(name).0.into_owned());
        assert!(str::from_utf8(&stored[0]).is_ok());
        assert_eq!(names_read(&stored, None), names);
    }
}

#[test]
fn western_names_stay_in_code_page_437() {
    let cases: [(&[u8], &str); 4] = [
        (b"\x82t\x82.txt", "été.txt"),
        (b"Gr\x94\xe1e.txt", "Größe.txt"),
        (b"a\xa4o/ni\xa4a.doc", "año/niña.doc"),
        (b"r\x82sum\x82 fran\x87ais.pdf", "résumé français.pdf"),
    ];
    for (stored, name) in cases {
        assert_eq!(names_read(&[stored.to_vec()], None), [name]);
    }
}

#[test]
fn a_chosen_encoding_overrules_the_guess() {
    let chosen = NameEncoding::for_label("cp866");
    assert_eq!(names_read(&[b"caf\x82".to_vec()], chosen), ["cafВ"]);
}

#[test]
fn the_code_pages_of_european_dos_can_be_chosen() {
    let cases: [(_, &[u8], _); 2] = [
        ("cp850", b"S\x9bren, produ\x87\xc6o", "Søren, produção"),
        ("CP852", b"\x9d\xa2d\xab, Dvo\xfd\xa0k", "Łódź, Dvořák"),
    ];
    for (label, stored, name) in cases {
        let encoding = NameEncoding::for_label(label);
        assert_eq!(names_read(&[stored.to_vec()], encoding), [name]);
        assert_eq!(encoding.unwrap().decode(&[0xff]), "\u{a0}");
    }
}

#[test]
fn a_note_names_the_encoding() {
    let file = zip(&[(b"caf\x82", STORED, b"x")], Style::default());
    assert_reports!(&file, Status::Ok, Problem::ZipNameEncoding("CP437", false));
}
