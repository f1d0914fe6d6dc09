use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

use super::*;
use crate::deflate::recipe::{gzipped, mixture, prose};
use crate::document::tests::scan;
use crate::io::Job;

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    match encoding.name() {
        "UTF-16LE" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "UTF-16BE" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

const SAMPLES: [(&str, &Encoding); 7] = [
    ("Größe 😀 naïve café, déjà vu. ", UTF_8),
    ("Größe 😀 naïve café, déjà vu. ", UTF_16LE),
    ("Съешь ещё этих мягких булок. ", UTF_16BE),
    ("今日は天気がいいですね。 ", UTF_16LE),
    (
        "“Déjà vu”, dit la naïve hôtesse à côté du café. ",
        WINDOWS_1252,
    ),
    ("Съешь ещё этих мягких французских булок. ", WINDOWS_1251),
    ("今日は天気がいいですね。 ", SHIFT_JIS),
];

#[test]
fn encodings_are_guessed() {
    for (text, encoding) in SAMPLES {
        let mark = if encoding.is_ascii_compatible() {
            ""
        } else {
            "\u{feff}"
        };
        assert_eq!(
            Reading::guess(&encoded(&(mark.to_owned() + &text.repeat(9)), encoding)),
            Reading {
                encoding,
                is_text: true
            },
            "{text}"
        );
    }
}

#[test]
fn a_byte_order_mark_settles_the_encoding() {
    assert_eq!(Reading::guess(b"\xfe\xff\0a").encoding, UTF_16BE);
}

#[test]
fn ascii_is_taken_for_utf8() {
    assert_eq!(
        Reading::guess(&prose(1, 999)),
        Reading {
            encoding: UTF_8,
            is_text: true
        }
    );
}

#[test]
fn binary_data_is_not_text() {
    assert!(!Reading::guess(&mixture(1, 9999)).is_text);
    assert!(!Reading::guess(&[0; 99]).is_text);
}

fn rows(bytes: &[u8], encoding: &'static Encoding, columns: usize) -> Vec<String> {
    let total = bytes.len() as u64;
    let sheets = (0..total.div_ceil(SHEET_BYTES)).map(|number| {
        let source = Sheet::source(number, total);
        Sheet::new(
            number,
            &bytes[source.start as usize..source.end as usize],
            encoding,
            columns,
        )
    });
    let mut next = 0;
    let text = |row: Row| {
        assert_eq!(row.start(), next);
        next = row.end();
        let glyphs = row.cells.iter().map(|cell| match &cell.glyph {
            Glyph::Character(character) => character.to_string(),
            Glyph::Blank => "_".repeat(cell.columns.into()),
            Glyph::Escape(text) => text.clone(),
        });
        glyphs.collect()
    };
    sheets.flat_map(|sheet| sheet.rows).map(text).collect()
}

#[test]
fn every_kind_of_glyph_is_laid_out_alike_in_each_unicode_encoding() {
    for encoding in [UTF_8, UTF_16LE, UTF_16BE] {
        let bytes = encoded("\u{feff}a\tb\r\nc\rd\n\n\x1bthe last long words", encoding);
        assert_eq!(
            rows(&bytes, encoding, 20),
            [
                "a_______b_",
                "c_",
                "d_",
                "_",
                "\\x1bthe last long ",
                "words"
            ]
        );
    }
}

#[test]
fn a_byte_that_is_no_character_is_spelled_out() {
    assert_eq!(rows(b"caf\xe9!", UTF_8, 80), ["caf\\xe9!"]);
}

#[test]
fn right_to_left_text_takes_the_columns_in_which_it_is_read() {
    // Columns 2 to 9 are read from the right, but for the two digits among them.
    let sheet = Sheet::new(0, "a لا 12 من z".as_bytes(), UTF_8, 80);
    assert!(
        sheet.rows[0]
            .cells
            .iter()
            .map(|cell| cell.column)
            .eq([0, 1, 9, 8, 7, 5, 6, 4, 3, 2, 10, 11])
    );
}

#[test]
#[ignore = "long"]
fn no_character_is_split_between_sheets() {
    for (text, encoding) in SAMPLES {
        for shift in 0..4 {
            let long_line = "x".repeat(shift) + &text.repeat(2000);
            assert!(
                rows(&encoded(&long_line, encoding), encoding, 80).concat() == long_line,
                "{}",
                encoding.name()
            );
        }
    }
}

#[test]
fn no_line_break_is_split_between_sheets() {
    for (_, encoding) in SAMPLES {
        for shift in 0..4 {
            let lines = "x".repeat(shift) + &"a\r\n".repeat(12_000);
            assert_eq!(rows(&encoded(&lines, encoding), encoding, 80).len(), 12_000);
        }
    }
}

#[test]
fn a_line_is_found_by_its_number_in_each_unicode_encoding() {
    // A carriage return ends no line. In UTF-16, half of Ċ is the byte of a line feed.
    let lines = ["one\r\n", "t\rĊo\n", "\n", "four\r\n"].repeat(9000);
    for encoding in [UTF_8, UTF_16LE, UTF_16BE] {
        let document = scan(&gzipped(&encoded(&lines.concat(), encoding)));
        let all = 0..document.index().output_bytes;
        let job = Job::default();
        let mut reader = LineReader::new(&document, all, LineEnd::of(encoding), &job).unwrap();
        for number in [1, 2, 36_000, 3, 4, 5] {
            let start = encoded(&lines[..number - 1].concat(), encoding).len() as u64;
            assert_eq!(reader.seek_line(number as u64).unwrap(), Some(start));
        }
        assert_eq!(reader.seek_line(36_001).unwrap(), None);
        assert_eq!(reader.last_line().unwrap(), 36_000);
    }
}

#[test]
fn a_carriage_return_starts_a_row_but_no_line() {
    let sheet = Sheet::new(0, b"a\rb\r\nc", UTF_8, 80);
    let numbers = sheet.rows.iter().map(|row| row.breaks_before);
    assert!(numbers.eq([Some(0), None, Some(1)]));
}

#[test]
fn utf16_lines_are_cut_by_code_units_wherever_the_pieces_end() {
    use crate::scan::decode::{Enough, Follower, Piece};
    // U+0A0A, U+0A00 and U+010A contain the byte of a line feed.
    let lines = [
        "\u{feff}\u{a0a}\n",
        "\u{a00}\u{100}\u{a00}\n",
        "\u{10a}\r\n",
        "last",
    ];
    for encoding in [UTF_16LE, UTF_16BE] {
        let text = encoded(&lines.concat(), encoding);
        let document = scan(&gzipped(&text));
        for (range, expected) in [
            (1..2, lines[0].to_owned()),
            (2..4, format!("\u{feff}{}{}", lines[1], lines[2])),
            (5..6, String::new()),
        ] {
            let (excerpt, expected) = (Excerpt::Lines(range), encoded(&expected, encoding));
            let mut indexed = Vec::new();
            excerpt
                .write(&document, &mut indexed, &Job::default())
                .unwrap();
            assert_eq!(indexed, expected);
            for piece_bytes in 1..=5 {
                let (mut streamed, mut counter) = (Vec::new(), LineCounter::default());
                let mut cutter = Cutter::new(&excerpt, &mut streamed);
                for (index, bytes) in text.chunks(piece_bytes).enumerate() {
                    let piece = Piece {
                        offset: (index * piece_bytes) as u64,
                        bytes,
                        unknown: None,
                    };
                    Enough::has_stopped(cutter.take(piece, Default::default())).unwrap();
                    counter.take(piece, Default::default()).unwrap();
                }
                assert_eq!(streamed, expected, "{piece_bytes}");
                assert_eq!(counter.get_utf16_line_count(), Some(4));
            }
        }
    }
}
