//! Every way of searching is held to a plain search of each line by itself.

use std::ops::Range;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use proptest::prelude::*;

use super::joiner::{Joiner, LineTooLong, MAX_LINE_BYTES};
use super::*;
use crate::deflate::recipe::{gzipped, numbers, seeded};
use crate::document::Document;
use crate::document::tests::{scan, scan_with, thorough};
use crate::document::text::{LineEnd, LineReader};
use crate::io::Job;

const EXPRESSIONS: [&str; 10] = [
    "ab",
    "^a",
    "b$",
    "^$",
    "a*",
    r"a\s+b",
    "[^a]{3}",
    r"\Ab|a\z",
    "(?s)b.*é",
    r"\bab\b",
];

fn text(seed: u64, bytes: usize) -> String {
    let mut next = numbers(seed);
    let mut text = String::new();
    while text.len() < bytes {
        text += ["a", "b", "ab", " ", "\n", "\n", "é", "Ċ", "aaa"][next() % 9];
    }
    text
}

/// Short members, with cuts anywhere. Each start is a free checkpoint.
fn in_members(data: &[u8], seed: u64) -> Document {
    let mut next = numbers(seed);
    let mut file = Vec::new();
    let mut rest = data;
    while !rest.is_empty() {
        let member;
        (member, rest) = rest.split_at((next() % 40).min(rest.len()));
        file.extend(gzipped(member));
    }
    scan_with(&file, thorough())
}

const IGNORE_CASE: (QueryKind, bool) = (QueryKind::Text, false);
const MATCH_CASE: (QueryKind, bool) = (QueryKind::Text, true);
const REGEX: (QueryKind, bool) = (QueryKind::Regex, true);
const HEX: (QueryKind, bool) = (QueryKind::Hex, false);

fn query(text: &str, (kind, match_case): (QueryKind, bool)) -> Query {
    Query {
        text: text.to_owned(),
        kind,
        match_case,
    }
}

fn expression(text: &str) -> Pattern {
    Pattern::of_expressions(&[text], Syntax::default()).unwrap()
}

fn found(document: &Document, pattern: Pattern, is_inverted: bool) -> SharedHits {
    let search = Search {
        pattern,
        is_inverted,
    };
    let hits = SharedHits::default();
    find_all(document, &search, 3, &hits, &Job::default()).unwrap();
    hits
}

fn listed(hits: &SharedHits) -> Vec<Hit> {
    let hits = hits.read();
    (0..hits.count()).map(|at| hits.get(at).unwrap()).collect()
}

fn plain_hits(text: &str, expression: &str, is_inverted: bool) -> Vec<Hit> {
    let regex = regex::Regex::new(expression).unwrap();
    let mut hits = Vec::new();
    let mut offset = 0;
    for (line, content) in (1..).zip(text.split_terminator('\n')) {
        let matches = regex.find_iter(content).map(|found| found.range());
        let mut own: Vec<Range<usize>> = matches.filter(|found| !found.is_empty()).collect();
        if regex.is_match(content) == is_inverted {
            own.clear();
        } else if own.is_empty() {
            own.push(0..1);
        }
        for range in own {
            let output = (offset + range.start) as u64..(offset + range.end) as u64;
            hits.push(Hit { output, line });
        }
        offset += content.len() + 1;
    }
    hits
}

/// The numbers of the lines that have a hit, or are near one that has.
fn with_context(hits: &[Hit], before: u64, after: u64, text: &str) -> Vec<u64> {
    let is_near = |line: &u64| {
        let reach = |hit: &Hit| hit.line.saturating_sub(before)..=hit.line + after;
        hits.iter().any(|hit| reach(hit).contains(line))
    };
    let count = text.split_terminator('\n').count() as u64;
    (1..=count).filter(is_near).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn hits_are_those_of_a_plain_search_wherever_the_checkpoints_fall(
        seed in 1..u64::MAX, choice in 0..EXPRESSIONS.len(), is_inverted: bool,
    ) {
        let text = text(seed, 500);
        let document = in_members(text.as_bytes(), seed);
        let output = 0..document.index().browsable_bytes();
        prop_assert!(stretches::stretches(&document.index(), output, LineEnd::Byte).len() > 10);
        let hits = found(&document, expression(EXPRESSIONS[choice]), is_inverted);
        let expected = plain_hits(&text, EXPRESSIONS[choice], is_inverted);
        prop_assert_eq!(&listed(&hits), &expected);

        let hits = hits.read();
        for context in Context::all() {
            let rows: Vec<u64> = (0..).map_while(|row| hits.line_of_row(row, context)).collect();
            prop_assert_eq!(&rows, &with_context(&expected, context.lines(), context.lines(), &text));
            for line in 1..=hits.line_count().unwrap() {
                let row = rows.iter().position(|&listed| listed == line);
                prop_assert_eq!(hits.row_of_line(line, context), row.map(|row| row as u64));
            }
            let saved = hits.listed_lines(context).flatten();
            prop_assert!(saved.take(rows.len()).eq(rows));
        }
    }

    #[test]
    fn typed_text_is_found_at_every_place_in_each_encoding(seed in 1..u64::MAX, choice in 0..3usize) {
        let text = text(seed, 500);
        let encoding = [UTF_8, UTF_16LE, UTF_16BE][choice];
        let encoded = |text: &str| -> Vec<u8> {
            text.chars().flat_map(|one| crate::document::text::encode(one, encoding).unwrap()).collect()
        };
        let document = in_members(&encoded(&text), seed);
        let mut expected = Vec::new();
        for (at, _) in text.char_indices().filter(|&(at, _)| text[at..].starts_with("aa")) {
            expected.push(Hit {
                output: encoded(&text[..at]).len() as u64..encoded(&text[..at + 2]).len() as u64,
                line: text[..at].matches('\n').count() as u64 + 1,
            });
        }
        let pattern = query("AA", IGNORE_CASE).pattern(encoding).unwrap();
        prop_assert_eq!(listed(&found(&document, pattern.clone(), false)), expected);
        let lines = |hits: Vec<Hit>| hits.iter().map(|hit| hit.line).collect::<Vec<_>>();
        prop_assert_eq!(lines(listed(&found(&document, pattern, true))), lines(plain_hits(&text, "aa", true)));
    }

    #[test]
    fn each_line_of_any_part_is_reached_by_its_number(seed in 1..u64::MAX, start in 0..200usize) {
        let data = text(seed, 500).into_bytes();
        let document = in_members(&data, seed);
        let all_lines = data.split_inclusive(|&byte| byte == b'\n').count() as u64;
        prop_assert_eq!(document.index().line_count(), Some(all_lines));

        let job = Job::default();
        let mut reader = LineReader::new(&document, start as u64..400, LineEnd::Byte, &job).unwrap();
        let mut starts = vec![start];
        starts.extend((start + 1..400).filter(|&at| data[at - 1] == b'\n'));
        let mut next = numbers(seed);
        for _ in 0..20 {
            let line = next() % (starts.len() + 2);
            let expected = starts.get(line).map(|&at| at as u64);
            prop_assert_eq!(reader.seek_line(line as u64 + 1).unwrap(), expected);
            let offset = start + next() % (400 - start);
            let expected = starts.partition_point(|&at| at <= offset) as u64;
            prop_assert_eq!(reader.seek_offset(offset as u64).unwrap(), expected);
        }
    }
}

#[test]
fn checkpoints_inside_a_member_and_a_line_change_nothing() {
    let text = [text(1, 300_000), "a".repeat(600_000), text(2, 300_000)].concat();
    let document = scan_with(&gzipped(text.as_bytes()), thorough());
    assert!(document.index().checkpoints.len() >= 4);
    let expected = plain_hits(&text, "a{9,}", false);
    assert!(expected.len() > 512, "they fill more than one group");
    let hits = found(&document, expression("a{9,}"), false);
    assert!(listed(&hits) == expected);

    let job = Job::default();
    let all = 0..text.len() as u64;
    let mut reader = LineReader::new(&document, all, LineEnd::Byte, &job).unwrap();
    for (number, hit) in (0..).zip(&expected).step_by(97) {
        assert_eq!(reader.seek_offset(hit.output.start).unwrap(), hit.line);
        let hits = hits.read();
        assert_eq!(hits.before_offset(hit.output.start), number);
        let row = hits.row_of_line(hit.line, Context::default()).unwrap();
        assert_eq!(hits.line_of_row(row, Context::default()), Some(hit.line));
    }
}

#[test]
fn hits_that_lie_gigabytes_apart_keep_their_places() {
    let far = [(5, 1), (1 << 33, 2), (1 << 34, 1 << 33)].map(|(start, line)| Hit {
        output: start..start + 3,
        line,
    });
    let shared = SharedHits::default();
    for hit in &far {
        shared.write().push(hit);
    }
    assert_eq!(listed(&shared), far);
}

#[test]
fn a_line_may_reach_the_limit_and_not_pass_it() {
    let mut joiner = Joiner::new(LineEnd::Byte, 0);
    let mut take = |piece: &[u8]| joiner.take(piece, |_, _| Ok(()));
    take(&vec![0; MAX_LINE_BYTES]).unwrap();
    assert!(take(b"!").unwrap_err().reason::<LineTooLong>().is_some());
}

#[test]
fn find_follows_the_encoding() {
    let document = scan(&gzipped(b"un D\xc9J\xc0, un d\xe9j\xe0\r\n"));
    let starts = |text, kind| -> Vec<u64> {
        let pattern = query(text, kind).pattern(WINDOWS_1252).unwrap();
        let hits = listed(&found(&document, pattern, false));
        hits.iter().map(|hit| hit.output.start).collect()
    };
    assert_eq!(starts("déjà", IGNORE_CASE), [3, 12]);
    assert_eq!(starts("déjà", MATCH_CASE), [12]);
    assert_eq!(starts("0x2C", HEX), [7]);
    assert_eq!(starts(r"d.j\xe0$", REGEX), [12]);
    assert!(starts(".*", IGNORE_CASE).is_empty());
}

#[test]
fn a_query_that_cannot_be_searched_for_says_why() {
    for (text, kind, encoding, reason) in [
        ("1f 8", HEX, UTF_8, "pairs"),
        ("Ж", IGNORE_CASE, WINDOWS_1252, "windows-1252"),
        ("é", REGEX, WINDOWS_1252, "ASCII"),
        ("a", REGEX, UTF_16LE, "UTF-16LE"),
        ("a(", REGEX, UTF_8, "unclosed group"),
        ("(a{999}){999}", REGEX, UTF_8, "too complex"),
        (&"a".repeat(1001), IGNORE_CASE, UTF_8, "1,000"),
        ("", REGEX, UTF_8, "Type something"),
    ] {
        let refusal = query(text, kind).pattern(encoding).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn letters_are_made_small_only_where_that_finds_the_same() {
    use encoding_rs::{SHIFT_JIS, UTF_8, UTF_16LE};
    let is_folded = |text, kind, encoding| {
        let pattern = query(text, kind).pattern(encoding).unwrap();
        pattern.for_small_letters().is_some()
    };
    assert!(is_folded("Error 404", IGNORE_CASE, UTF_8));
    assert!(is_folded("Error", IGNORE_CASE, UTF_16LE));
    assert!(!is_folded("Error", MATCH_CASE, UTF_8));
    assert!(!is_folded("déjà", IGNORE_CASE, UTF_8));
    // Its second byte is that of a capital A, and with a small one it is another character.
    assert!(!is_folded("aア", IGNORE_CASE, SHIFT_JIS));

    let document = in_members(b"ERROR 404\nerror 405\neRRor 404\n", 1);
    let pattern = query("Error 404", IGNORE_CASE).pattern(UTF_8).unwrap();
    let hits = listed(&found(&document, pattern, false));
    let places: Vec<_> = hits
        .iter()
        .map(|hit| (hit.line, hit.output.start))
        .collect();
    assert_eq!(places, [(1, 0), (3, 20)]);
}
