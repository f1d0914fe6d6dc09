//! What is not called a repair, and what is said then.

use super::case::Case;
use super::proof::{Candidate, Edit, prove};
use super::*;
use crate::deflate::recipe::{LAST, Recipe, deflated, gzipped, prose};
use crate::fixtures::hosts::{FLATE, pdf};
use crate::fixtures::tar::tar;
use crate::fixtures::zip::{Style, zip};
use crate::fixtures::zlib;
use crate::recovery::repair::salvaged::salvage;

#[test]
fn what_no_checksum_can_prove_is_refused() {
    let text = prose(1, 9000);
    assert_eq!(
        refusal(&flipped(&zlib(&text), &[9000])),
        Some(Refusal::WeakChecksum)
    );
    assert_eq!(
        refusal(&deflated(&text, 6, usize::MAX)),
        Some(Refusal::NoChecksum)
    );
    let bzipped = zip(&[(b"name", 12, b"BZh9")], Style::default());
    assert_eq!(refusal(&bzipped), Some(Refusal::Undecodable));
}

#[test]
fn what_is_gone_is_not_brought_back() {
    let file = gzipped(&prose(1, 9000));
    assert_eq!(
        refusal(&overwritten(&file, 1000, &[0; 512])),
        Some(Refusal::Hole)
    );
    assert_eq!(refusal(&file[..1000]), Some(Refusal::CutOff));
}

#[test]
fn a_faulty_tar_is_not_passed_for_its_sound_gzip() {
    let archive = tar(&[("one", &prose(1, 900))]);
    assert_eq!(
        refusal(&gzipped(&archive[..800])),
        Some(Refusal::FaultRemains)
    );
    assert_eq!(refusal(&gzipped(&archive)), None);
}

#[test]
fn a_lost_name_flag_is_ambiguous_since_a_comment_would_fit_too() {
    let without_flag = inserted(&gzipped(b"content"), 10, b"name.txt\0");
    assert_eq!(refusal(&without_flag), Some(Refusal::Ambiguous));
}

#[test]
#[ignore = "long"]
fn a_member_past_the_limit_is_not_searched() {
    let block = Recipe::default().stored(false, &[1; 0xffff]).bytes();
    let blocks = block.repeat(outcome::MAX_MEMBER_BYTES as usize / block.len() + 1);
    let stream = [blocks, Recipe::default().stored(LAST, b"").bytes()].concat();
    let file = crate::deflate::recipe::member(&stream, b"another checksum");
    assert_eq!(refusal(&file), Some(Refusal::TooLarge));
}

#[test]
#[ignore = "long"]
fn a_member_of_too_many_blocks_exhausts_the_search() {
    // Four empty fixed blocks are five bytes. The search lists 2²⁰ blocks at most.
    let four = (0..4).fold(Recipe::default(), |recipe, _| recipe.fixed(false).end());
    let last = Recipe::default().stored(LAST, b"abc").bytes();
    let stream = [four.bytes().repeat(300_000), last].concat();
    let file = crate::deflate::recipe::member(&stream, b"xyz");
    assert_eq!(refusal(&file), Some(Refusal::Exhausted));
}

fn is_proven_without(file: &[u8], cut: std::ops::Range<usize>) -> bool {
    let job = Job::default();
    let document = salvage(scan(file).reopened(), 1, &job).unwrap();
    let mut case = Case::new(&document, 1, &job);
    let cut = cut.start as u64..cut.end as u64;
    let cuts = vec![cut];
    let stream = edits::without(&case.source().stream(), &cuts);
    let source = edits::as_source(case.source(), stream);
    let candidate = Candidate {
        source,
        changes: Vec::new(),
        edit: Edit::Cuts(cuts),
    };
    prove(&mut case, candidate).unwrap().is_some()
}

#[test]
fn cutting_out_a_damaged_member_is_no_repair() {
    let good = gzipped(b"good");
    let bad = flipped(&gzipped(&prose(1, 900)), &[900]);
    let file = [&good[..], &bad].concat();
    assert!(!is_proven_without(&file, good.len()..file.len()));
    assert!(is_proven_without(
        &[&good[..], b"stray text"].concat(),
        good.len()..good.len() + 10
    ));
}

#[test]
fn hiding_a_damaged_stream_of_a_pdf_is_no_repair() {
    let bad = flipped(&zlib(&prose(1, 900)), &[900]);
    let file = pdf(&[(FLATE, &zlib(b"good")), (FLATE, &bad)]);
    let keyword = find(&file, b"stream\r\n", 1);
    assert!(!is_proven_without(&file, keyword..keyword + 8));
    assert_eq!(refusal(&file), Some(Refusal::WeakChecksum));
}

#[test]
fn poor_odds_are_called_probable() {
    let (_, mut mended) = attempt(&flipped(&gzipped(&prose(1, 900)), &[900])).unwrap();
    for (odds, words) in [
        (1000.0, "Proven repair"),
        (999.0, "Probable repair"),
        (6.0, "1 in 6."),
    ] {
        mended.chance = 1.0 / odds;
        assert!(mended.proof().contains(words), "{}", mended.proof());
    }
}

#[test]
fn only_a_fallback_that_works_is_named() {
    let bad = flipped(&gzipped(&prose(1, 900)), &[900, 2000]);
    let of = |file: &[u8]| fallback(&scan(file));
    assert_eq!(
        of(&[gzipped(b"good"), bad.clone()].concat()),
        Fallback::WholeMembers
    );
    assert_eq!(of(&bad), Fallback::Output);
    assert_eq!(
        of(&[zlib(b"good"), b"\x78\x9c\xff".to_vec()].concat()),
        Fallback::Output
    );
    assert_eq!(of(&bad[..11]), Fallback::Nothing);
}
