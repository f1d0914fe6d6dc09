use std::ops::Range;

use super::*;
use crate::archive::{self, SharedListing, Unpacking};
use crate::deflate::recipe::{deflated, gzipped, member, noise, numbers};
use crate::document::Extent;
use crate::document::tests::{output, scan_with, thorough};
use crate::fixtures::tar::tar;
use crate::fixtures::zip::{Style, zip};
use crate::io::Source;
use crate::scan::ScanOptions;
use crate::scan::index::Certainty;

/// A log whose lines all start with the same date.
fn log(lines: usize) -> Vec<u8> {
    const LEVELS: [&str; 3] = ["info", "warning", "critical"];
    const EVENTS: [&str; 4] = [
        "door opened",
        "pump has stopped",
        "valve shut",
        "tank is nearly full",
    ];
    let mut next = numbers(7);
    let mut text = String::new();
    for _ in 0..lines {
        let level = LEVELS[next() % LEVELS.len()];
        let event = EVENTS[next() % EVENTS.len()];
        let unit = next() % 1000;
        text += &format!("2031-05-17 level={level} unit={unit} message=\"{event}\"\n");
    }
    text.into_bytes()
}

/// With `bytes` zeros at so many percent of its length.
fn holed(mut file: Vec<u8>, percent: usize, bytes: usize) -> Vec<u8> {
    let start = file.len() * percent / 100;
    file[start..start + bytes].fill(0);
    file
}

/// A little over what a trial needs comes before the hole.
fn damaged_log() -> (Document, Vec<u8>) {
    let truth = log(2600);
    (
        scan_with(&holed(gzipped(&truth), 75, 256), thorough()),
        truth,
    )
}

fn guessed(document: &Document) -> Report {
    let Guess { report, refills } = guess(document, &Job::default()).unwrap();
    document.apply(refills);
    report
}

fn typed(document: &Document, offset: u64, text: &[u8]) -> Result<(), Misfit> {
    let refill = type_text(document, offset, text, &Job::default()).unwrap()?;
    document.apply(vec![refill]);
    Ok(())
}

fn certainties(document: &Document) -> Vec<Certainty> {
    let all = 0..document.index().output_bytes;
    let page = document.page(all.clone(), &Job::default()).unwrap();
    all.map(|offset| page.certainty(offset)).collect()
}

fn offsets_with(document: &Document, certainty: Certainty) -> Vec<usize> {
    let certainties = certainties(document);
    (0..certainties.len())
        .filter(|&at| certainties[at] == certainty)
        .collect()
}

fn lost_output(document: &Document) -> Range<usize> {
    let index = document.index();
    let run = index.runs.iter().find(|run| run.is_lost()).unwrap();
    run.output_offset as usize..run.output_end() as usize
}

#[test]
fn guesses_replace_only_unknown_bytes_and_are_right() {
    let (document, truth) = damaged_log();
    let unknown = offsets_with(&document, Certainty::Unknown);
    let plain = output(&document, Extent::Salvaged);
    guessed(&document);
    let filled = output(&document, Extent::Salvaged);
    let guesses = offsets_with(&document, Certainty::Guessed);

    let changed: Vec<usize> = (0..plain.len())
        .filter(|&at| plain[at] != filled[at])
        .collect();
    assert_eq!(changed, guesses);
    assert!(guesses.iter().all(|at| unknown.binary_search(at).is_ok()));
    assert!(guesses.iter().all(|&at| !filled[at].is_ascii_digit()));
    // A fifth of this log is digits, and the lost stretch itself has few copies in so short a file.
    assert!(
        guesses.len() > unknown.len() / 3,
        "{} of {}",
        guesses.len(),
        unknown.len()
    );
    let right = guesses
        .iter()
        .filter(|&&at| filled[at] == truth[at])
        .count();
    assert!(right * 100 >= guesses.len() * 99);

    let index = document.index();
    assert_eq!(index.filled_in_all().guessed_bytes, guesses.len() as u64);
    assert_eq!(index.unknown_bytes, (unknown.len() - guesses.len()) as u64);
}

#[test]
fn a_block_found_after_other_damage_is_guessed_too() {
    let truth = log(2600);
    let mut file = member(&deflated(&truth, 6, 4000), &truth);
    let start = file.len() * 80 / 100;
    file.drain(start..start + 400);
    let options = ScanOptions {
        places_damage: false,
        ..thorough()
    };
    let document = scan_with(&file, options);
    assert!(document.index().damage.is_empty());
    guessed(&document);

    // What follows the damage is out of place, so it is held to the truth from the end.
    let filled = output(&document, Extent::Salvaged);
    let guesses = offsets_with(&document, Certainty::Guessed);
    let is_right = |at: usize| filled[at] == truth[truth.len() - (filled.len() - at)];
    assert!(guesses.len() > 1000);
    assert!(guesses.iter().filter(|&&at| is_right(at)).count() * 100 >= guesses.len() * 99);
}

#[test]
fn only_digits_that_never_change_are_offered_and_they_count_as_typed() {
    let (document, truth) = damaged_log();
    let offer = guessed(&document).digits;
    assert!(offer.example.contains("2031-05-17"), "{}", offer.example);
    assert!(offsets_with(&document, Certainty::Typed).is_empty());
    document.apply(offer.accept(&document, &Job::default()).unwrap());
    let filled = output(&document, Extent::Salvaged);
    let typed = offsets_with(&document, Certainty::Typed);
    assert!(typed.len() > 100);
    for offset in typed {
        let line_start = truth[..offset]
            .iter()
            .rposition(|&byte| byte == b'\n')
            .unwrap()
            + 1;
        assert!(offset - line_start < "2031-05-17".len());
        assert_eq!(filled[offset], truth[offset]);
    }
}

#[test]
fn too_little_intact_text_is_refused() {
    let document = scan_with(&holed(gzipped(&log(2600)), 50, 256), thorough());
    let report = guessed(&document);
    assert!(matches!(
        report.outcomes[..],
        [(_, GapResult::TooLittleText { .. })]
    ));
    assert!(document.index().filled.is_empty());
}

#[test]
fn data_that_cannot_be_foretold_fails_its_trial() {
    let bases: Vec<u8> = noise(3, 130_000)
        .iter()
        .map(|byte| b"ACGT"[usize::from(byte % 4)])
        .collect();
    let document = scan_with(&holed(gzipped(&bases), 85, 64), thorough());
    let report = guessed(&document);
    assert!(matches!(
        report.outcomes[..],
        [(_, GapResult::FailedTrial(_))]
    ));
    assert!(document.index().filled.is_empty());
}

#[test]
fn a_trial_just_under_99_percent_fails() {
    let trial = |right| Trial {
        guesses: 10_000,
        right,
    };
    assert!(trial(9900).is_passed());
    assert!(!trial(9899).is_passed());
    assert_eq!(trial(9899).percent_right(), "98.9%");
    assert_eq!(trial(9999).percent_right(), "99.9%");
}

#[test]
fn a_flawless_trial_of_few_guesses_fails() {
    assert!(
        !Trial {
            guesses: 499,
            right: 499
        }
        .is_passed()
    );
}

#[test]
fn a_cancelled_guess_changes_nothing() {
    let (document, _) = damaged_log();
    let job = Job::default();
    job.cancel();
    assert!(matches!(guess(&document, &job), Err(Error::Cancelled)));
    assert!(document.index().filled.is_empty());
}

#[test]
fn typing_the_most_copied_bytes_fills_in_every_copy() {
    let (document, truth) = damaged_log();
    let most = most_copied(&document, &Job::default()).unwrap().unwrap();
    let range = most.output.start as usize..most.output.end as usize;
    typed(&document, most.output.start, &truth[range.clone()]).unwrap();

    let filled = output(&document, Extent::Salvaged);
    let copies = offsets_with(&document, Certainty::Typed);
    assert!(copies.iter().all(|&at| filled[at] == truth[at]));
    assert!(most.copies > 1);
    assert!(
        copies.len() as u64 >= most.copies * range.len() as u64,
        "{most:?}"
    );
    assert_eq!(
        document.index().filled_in_all().typed_bytes,
        copies.len() as u64
    );
}

#[test]
fn the_earlier_window_takes_typing_back() {
    let (document, _) = damaged_log();
    let plain = output(&document, Extent::Salvaged);
    let position = gaps(&document.index()).positions[0];
    let window = document.index().opening_window(position);
    typed(&document, lost_output(&document).start as u64, b"x").unwrap();
    document.apply(vec![
        document.refill(position, window, &Job::default()).unwrap(),
    ]);
    assert_eq!(output(&document, Extent::Salvaged), plain);
    assert!(document.index().filled.is_empty());
}

#[test]
fn a_guess_keeps_what_was_typed() {
    let (document, _) = damaged_log();
    let offset = lost_output(&document).start;
    typed(&document, offset as u64, b"#").unwrap();
    guessed(&document);
    assert_eq!(output(&document, Extent::Salvaged)[offset], b'#');
    assert_eq!(certainties(&document)[offset], Certainty::Typed);
}

#[test]
fn text_that_does_not_fit_is_refused() {
    let (document, truth) = damaged_log();
    let known = lost_output(&document).start - 1;
    assert_eq!(certainties(&document)[known], Certainty::Known);
    let offset = known as u64;
    assert_eq!(
        typed(&document, offset, b"##"),
        Err(Misfit::Contradicts(offset))
    );
    assert_eq!(
        typed(&document, offset, &[truth[known], b'?']),
        Err(Misfit::NothingToFill)
    );
    assert_eq!(
        typed(&document, truth.len() as u64 - 1, b"??"),
        Err(Misfit::PastEnd)
    );
}

#[test]
fn two_copies_of_one_byte_cannot_be_typed_differently() {
    let (document, truth) = damaged_log();
    let most = most_copied(&document, &Job::default()).unwrap().unwrap();
    let start = most.output.start as usize;
    let mut text = truth[start..].to_vec();
    let copy = {
        let (other, _) = damaged_log();
        typed(&other, start as u64, b"#").unwrap();
        *offsets_with(&other, Certainty::Typed).last().unwrap()
    };
    text[copy - start] = b'#';
    let outcome = typed(&document, start as u64, &text);
    assert_eq!(outcome, Err(Misfit::CopiesDiffer(copy as u64)));
}

#[test]
fn the_checksum_proves_all_that_was_lost_but_not_a_near_miss() {
    let (document, truth) = damaged_log();
    let lost = lost_output(&document);
    let mut near_miss = truth[lost.clone()].to_vec();
    near_miss[0] ^= 1;
    typed(&document, lost.start as u64, &near_miss).unwrap();
    assert_eq!(document.index().unknown_bytes, 0);
    assert!(!is_proven(&document));

    typed(&document, lost.start as u64, &truth[lost]).unwrap();
    assert!(is_proven(&document));
    assert_eq!(output(&document, Extent::Salvaged), truth);
}

/// The names under which an archive's files are written, after `fill` has had its turn.
fn unpacked_names(file: Vec<u8>, fill: impl Fn(&Document)) -> Vec<String> {
    let document = Document::new(Source::memory("test", file));
    let shared = SharedListing::default();
    let job = Job::default();
    archive::scan(&document, thorough(), &shared, &job).unwrap();
    fill(&document);
    let listing = shared.listing().unwrap();
    let entries: Vec<_> = listing.iter().collect();
    let folder = tempfile::tempdir().unwrap();
    Unpacking::run(&document, &entries, 0, folder.path(), &job).unwrap();
    let written = std::fs::read_dir(folder.path()).unwrap();
    let mut names: Vec<_> = written
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_file_of_a_tar_stays_partial_when_all_of_it_is_filled_in() {
    let truth = tar(&[("a.txt", b"first"), ("b.log", &log(800))]);
    let names = unpacked_names(holed(gzipped(&truth), 50, 64), |document| {
        let lost = lost_output(document);
        typed(document, lost.start as u64, &truth[lost]).unwrap();
    });
    assert_eq!(names, ["a.txt", "b.partial.guessed.log"]);
}

#[test]
fn an_entry_of_a_zip_is_guessed() {
    const DEFLATE: u16 = 8;
    let truth = log(2600);
    let entries: [(&[u8], _, &[u8]); 2] =
        [(b"a.log", DEFLATE, &truth), (b"b.txt", DEFLATE, b"whole")];
    let names = unpacked_names(holed(zip(&entries, Style::default()), 80, 64), |document| {
        let report = guessed(document);
        assert!(report.has_guesses(), "{report:?}");
    });
    assert_eq!(names, ["a.partial.guessed.log", "b.txt"]);
}

#[test]
fn each_of_two_holes_is_guessed() {
    let truth = log(3400);
    let file = member(&deflated(&truth, 6, 4000), &truth);
    let document = scan_with(&holed(holed(file, 60, 64), 80, 64), thorough());
    let report = guessed(&document);
    let is_guessed =
        |(_, outcome): &(u64, GapResult)| matches!(outcome, GapResult::Guessed { bytes: 1.., .. });
    assert_eq!(
        report.outcomes.iter().filter(|it| is_guessed(it)).count(),
        2
    );
    // A save checks each stretch against the index's CRC.
    assert_eq!(output(&document, Extent::Salvaged).len(), truth.len());
}

#[test]
fn gaps_past_the_limit_are_left_out() {
    let one = holed(gzipped(&log(200)), 50, 64);
    let document = scan_with(&one.repeat(MAX_GAPS + 1), thorough());
    let Gaps {
        positions,
        left_out,
    } = gaps(&document.index());
    assert_eq!((positions.len(), left_out), (MAX_GAPS, 1));
}
