//! A file against what other encoders make of it.

use super::*;
use crate::deflate::BlockType;
use crate::deflate::recipe::{LAST, MORE, Recipe, member, prose};
use crate::deflate::recipe::{mixture, noise};
use crate::diff::Comparison;
use crate::document::tests::scan;
use crate::fixtures::{build_stored_gzip, inserted, overwritten};
use crate::io::Job;

fn surveyed(file: &[u8]) -> (Vec<Row>, String) {
    let file = scan(file);
    let survey = Survey::new(&file, &Job::default()).unwrap();
    survey.run(&file, 2, &Job::default()).unwrap();
    (survey.rows(), survey.verdict(&survey.rows()))
}

#[test]
fn zlib_is_recognised_by_its_own_output() {
    assert_recognised(Encoder::Zlib);
}

/// Each survey runs zopfli, which takes most of a second.
#[test]
#[ignore = "long"]
fn each_encoder_is_recognised_by_its_own_output() {
    for encoder in Encoder::ALL {
        assert_recognised(encoder);
    }
}

fn assert_recognised(encoder: Encoder) {
    let content = [prose(1, 2500), mixture(1, 1500)].concat();
    let setting = Setting {
        encoder,
        level: 3,
        ..Setting::default()
    }
    .possible();
    let file = member(&setting.encode(&content).unwrap(), &content);
    let (rows, verdict) = surveyed(&file);
    let own = rows.iter().find(|row| row.setting == setting).unwrap();
    assert_eq!((own.fit, own.bytes), (Match::Exact, file.len() as u64));
    assert!(verdict.contains(encoder.name()), "{verdict}");
    // Neighbouring levels may make the same choices, but most of the settings must not.
    let fitting = rows.iter().filter(|row| row.fit != Match::None);
    assert!(fitting.count() < 5, "{verdict}");
}

#[test]
fn an_encoder_is_named_for_its_matches_however_they_are_split() {
    let verdict = verdict_on_words(b"words, s", 9);
    assert!(
        verdict.contains("same matches as zlib levels 1 to 9"),
        "{verdict}"
    );
}

#[test]
fn a_match_that_starts_a_byte_later_names_no_encoder() {
    assert!(verdict_on_words(b"words, so", 8).starts_with("No encoder"));
}

/// A text in two blocks, of which the second has these literals and then a match.
fn verdict_on_words(literals: &[u8], match_bytes: u16) -> String {
    let start = Recipe::default().stored(MORE, b"some ").fixed(LAST);
    let recipe = start.literals(literals).copy(match_bytes, 12).end();
    surveyed(&recipe.gzip(b"some words, some words")).1
}

#[test]
fn level_0_is_recognised() {
    let (_, verdict) = surveyed(&build_stored_gzip(b"some words, some words"));
    assert!(
        verdict.contains("bit-identical to the output of zlib level 0"),
        "{verdict}"
    );
}

#[test]
fn the_table_the_comparison_and_the_saved_version_give_one_size() {
    // FNAME, which the streams of a row are not given.
    let named = overwritten(&build_stored_gzip(&prose(1, 300)), 3, &[8]);
    let file = scan(&inserted(&named, 10, b"a.txt\0"));
    let job = Job::default();
    let survey = Survey::new(&file, &job).unwrap();
    survey.run(&file, 2, &job).unwrap();
    let row = survey.smallest().unwrap();
    let comparison =
        Comparison::of_encoded([&file, &scan(&row.file)], row.sizes(), row.reach, &job).unwrap();
    let version = Version {
        setting: Some(row.setting),
        framing: Framing::Kept,
    };
    let saved = write_version(&file, version, &mut Vec::new(), &job).unwrap();
    assert_eq!(saved, row.bytes);
    assert_eq!(comparison.sizes, Some([file.source().bytes(), saved]));
}

#[test]
fn literals_alone_name_no_encoder() {
    let random = noise(1, 300);
    let start = Recipe::default().fixed(MORE).end().fixed(LAST);
    let (_, verdict) = surveyed(&start.literals(&random).end().gzip(&random));
    assert!(verdict.starts_with("No encoder"));
}

#[test]
fn each_strategy_shows_in_the_blocks() {
    let content = [prose(1, 3000), vec![b'x'; 99]].concat();
    for encoder in Encoder::ALL {
        for strategy in Strategy::ALL.into_iter().filter(|&it| encoder.has(it)) {
            let stream = Setting {
                encoder,
                level: 6,
                strategy,
            }
            .encode(&content)
            .unwrap();
            let document = scan(&member(&stream, &content));
            let block = document.index().blocks[0];
            let status = document.index().status;
            let fits = match strategy {
                Strategy::Default => block.kind == BlockType::Dynamic && block.matches > 9,
                Strategy::Fixed => block.kind == BlockType::Fixed,
                Strategy::HuffmanOnly => block.kind == BlockType::Dynamic && block.matches == 0,
                Strategy::RunLength => (1..9).contains(&block.matches),
                Strategy::Stored => block.kind == BlockType::Stored,
            };
            assert!(
                fits && status.is_whole(),
                "{encoder:?} {strategy:?}: {block:?}"
            );
        }
    }
}
