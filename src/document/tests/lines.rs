//! The scan's count of lines is that of the output, by whichever path that came about.

use super::*;
use crate::deflate::WINDOW_BYTES;
use crate::deflate::recipe::{gzipped, noise};
use crate::scan::decode::Followers;
use crate::scan::index::{Certainty, count_line_feeds};

/// Holds the total, and the milestones all through the output, to what is saved.
#[track_caller]
fn assert_counts_agree(document: &Document) -> u64 {
    let saved = output(document, Extent::Salvaged);
    let index = document.index();
    let lines = saved.split_inclusive(|&byte| byte == b'\n').count() as u64;
    assert_eq!(index.line_count(), Some(lines));
    for goal in (0..=20).map(|step| step * saved.len() as u64 / 20) {
        let milestone = index.milestone(|place| place.offset <= goal);
        let before = &saved[..milestone.offset as usize];
        assert_eq!(milestone.line_feeds, count_line_feeds(before));
    }
    lines
}

#[test]
fn a_last_line_counts_with_or_without_its_end() {
    for (text, lines) in [("", 0), ("\n", 1), ("a", 1), ("a\n", 1), ("a\r\nb\rc", 2)] {
        // An empty member at the end must not hide how the one before it has ended.
        let file = [gzipped(text.as_bytes()), gzipped(b"")].concat();
        assert_eq!(scan(&file).index().line_count(), Some(lines), "{text:?}");
    }
    assert_eq!(scan(b"not compressed\n").index().line_count(), None);
}

#[test]
fn utf16_lines_are_counted_by_code_units_across_members_and_damage() {
    let text = "\u{feff}\u{a0a}\ntwo\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    let text = Vec::from_iter(text);
    let members = [gzipped(&text[..5]), gzipped(&text[5..])];
    assert_eq!(scan(&members.concat()).index().line_count(), Some(2));
    let salvaged = scan_with(&members.join(&b"junk"[..]), thorough());
    assert_eq!(salvaged.index().line_count(), Some(2));
}

#[test]
fn members_that_workers_decode_are_counted_whether_listed_or_not() {
    let file = gzipped(&noise(1, 60_000)).repeat(30);
    let scanned = |mode| {
        let document = Document::new(Source::memory("", file.clone()));
        let options = ScanOptions {
            threads: 2,
            mode,
            ..ScanOptions::default()
        };
        let help = document.scan_for(options, &mut Followers::default(), &Job::default());
        assert!(help.unwrap().batches > 0);
        document
    };
    let lines = assert_counts_agree(&scanned(ScanMode::Indexed));
    let unlisted = scanned(ScanMode::Unlisted);
    assert_eq!(unlisted.index().line_count(), Some(lines));
}

#[test]
fn the_count_follows_withdrawn_output_and_filled_in_bytes() {
    let document = scan_with(include_bytes!("../../../samples/hole.log.gz"), thorough());
    let index = document.index();
    assert!(index.revision > 0, "what the hole gave was withdrawn");
    let position = (0..index.runs.len()).find(|&run| index.can_refill(run));
    let mut window = index.opening_window(position.unwrap());
    drop(index);
    let lines_before = assert_counts_agree(&document);

    for place in 0..WINDOW_BYTES {
        if window.certainties[place] == Certainty::Unknown {
            window.set(place, b'\n', Certainty::Guessed);
        }
    }
    let refill = document.refill(position.unwrap(), window, &Job::default());
    document.apply(vec![refill.unwrap()]);
    assert!(assert_counts_agree(&document) > lines_before);
}
