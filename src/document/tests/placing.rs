use std::ops::Range;

use proptest::prelude::*;

use super::holes::{assert_right, assert_right_run_by_run};
use super::*;
use crate::deflate::recipe::{
    LAST, Recipe, deflated, gzipped, member, noise, numbers, prose, seeded,
};
use crate::diagnostic::{HolePosition, Localization};
use crate::fixtures::overwritten;
use crate::format::{DamageHint, GivenDamage};
use crate::scan::index::{Damage, Evidence, Soundness};

/// From an encoder that keeps both habits.
fn packed(text: &[u8]) -> Vec<u8> {
    member(&deflated(text, 6, usize::MAX), text)
}

fn text_and_file() -> (Vec<u8>, Vec<u8>) {
    let text = prose(1, 400_000);
    let file = packed(&text);
    (text, file)
}

fn bytes_of(damage: &Damage) -> Range<usize> {
    damage.bits.start.byte() as usize..damage.bits.end.byte() as usize
}

fn salvaged_with(file: &[u8], damage: DamageHint) -> Document {
    let hints = Hints {
        damage,
        ..Hints::default()
    };
    let document = Document::with_hints(Source::memory("", file.to_vec()), hints);
    document.scan(thorough(), &Job::default()).unwrap();
    document
}

fn with_wrong_trailer(file: &[u8]) -> Vec<u8> {
    overwritten(file, file.len() - 8, b"nonsense")
}

#[test]
fn foreign_bytes_become_a_hole_that_is_called_probable() {
    let (text, file) = text_and_file();
    let document = scan_with(&overwritten(&file, 20_480, &noise(7, 512)), thorough());
    assert_eq!(assert_right(&document, &text).len(), text.len());
    let index = document.index();
    let [damage] = &index.damage[..] else {
        panic!("{:?}", index.damage);
    };
    let bytes = bytes_of(damage);
    assert!((20_000..=20_480).contains(&bytes.start) && (20_992..23_000).contains(&bytes.end));
    assert_eq!(
        (damage.evidence, index.verified_bytes),
        (Evidence::Habits, 0)
    );
    assert_eq!(
        index.soundness(0..damage.output_offset),
        Soundness::Unverified
    );
    let before = &text[..damage.output_offset as usize];
    let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count() as u64;
    let finding = &index.findings[0];
    assert_eq!(finding.file_bit().byte(), bytes.start as u64);
    assert!(
        matches!(finding.problem, Problem::LocatedDamage { extent, .. } if extent.line_number == Some(line))
    );
}

#[test]
fn without_salvage_the_place_is_only_marked() {
    let (_, file) = text_and_file();
    let damaged = overwritten(&file, 20_480, &noise(7, 512));
    let document = scan(&damaged);
    let index = document.index();
    assert_eq!((index.damage.len(), index.unknown_bytes), (1, 0));
    assert_ne!(index.findings[0].code, FindingCode::DamagePlaced);
    assert_eq!(
        index.main_finding().unwrap().code,
        FindingCode::DamagePlaced
    );
}

#[test]
fn several_stretches_and_a_hole_of_zeros_are_all_left_out() {
    let text = prose(1, 400_000);
    let mut file = member(&deflated(&text, 6, 60_000), &text);
    file[10_240..10_752].copy_from_slice(&noise(1, 512));
    file[40_960..41_472].fill(0);
    file[61_440..65_536].fill(0xff);
    let document = scan_with(&file, thorough());
    assert_right_run_by_run(&document, &text);
    let index = document.index();
    let evidence: Vec<_> = index.damage.iter().map(|damage| damage.evidence).collect();
    assert_eq!(
        evidence,
        [Evidence::Habits, Evidence::Zeros, Evidence::Habits]
    );
    assert_eq!(index.output_bytes, text.len() as u64);
}

#[test]
fn a_wrong_trailer_over_sound_data_places_nothing() {
    let (text, file) = text_and_file();
    for tail in [&[][..], &noise(3, 9000)] {
        let document = scan_with(&[&with_wrong_trailer(&file), tail].concat(), thorough());
        assert!(document.index().damage.is_empty());
        assert!(matches!(
            document.index().findings[0].problem,
            Problem::ChecksumMismatch(.., Localization::NoViolation)
        ));
        assert!(output(&document, Extent::Salvaged) == text);
    }
}

#[test]
fn a_file_that_is_only_cut_off_has_no_damage_to_place() {
    let (_, file) = text_and_file();
    for cut in [30_000, 30_001, file.len() - 20] {
        let document = scan_with(&file[..cut], thorough());
        assert_eq!(codes(&document), [FindingCode::Truncated]);
    }
}

#[test]
fn with_no_habit_it_cannot_tell() {
    // Each second match could have been a part of the one before it.
    let mut recipe = Recipe::default().fixed(LAST).literals(&noise(1, 600));
    let mut next = numbers(1);
    for _ in 0..4000 {
        let distance = 100 + (next() % 500) as u16;
        recipe = recipe.copy(4, distance).copy(4, distance);
    }
    let document = scan_with(&with_wrong_trailer(&recipe.end().gzip(b"")), thorough());
    assert!(document.index().damage.is_empty());
    assert!(matches!(
        document.index().findings[0].problem,
        Problem::ChecksumMismatch(.., Localization::NoInvariant)
    ));
}

#[test]
fn damage_that_leaves_the_size_right_is_marked_and_its_output_kept() {
    let (_, file) = text_and_file();
    let mut marked = 0;
    for bit in (0..60).map(|number| 80_000 + number * 101) {
        let document = scan_with(&crate::fixtures::flipped(&file, &[bit]), thorough());
        let index = document.index();
        if index.has(FindingCode::CrcMismatch) && !index.has(FindingCode::SizeMismatch) {
            assert_eq!(index.unknown_bytes, 0);
            assert_eq!(index.soundness(0..9), Soundness::Partial);
            marked += index.damage.len();
        }
    }
    assert!(marked > 0);
}

#[test]
fn the_user_can_overrule_either_way() {
    let (text, file) = text_and_file();
    let damaged = overwritten(&file, 20_480, &noise(7, 512));
    let as_it_decodes = salvaged_with(&damaged, DamageHint::None);
    assert!(as_it_decodes.index().damage.is_empty());

    for to in [Some(20_992), None] {
        let given = vec![GivenDamage { from: 20_480, to }];
        let document = salvaged_with(&damaged, DamageHint::Given(given));
        assert_eq!(assert_right(&document, &text).len(), text.len());
        let damage = document.index().damage[0].clone();
        assert_eq!(
            (bytes_of(&damage).start, damage.evidence),
            (20_480, Evidence::Given)
        );
    }
}

#[test]
fn given_damage_is_no_match_for_a_checksum_and_may_lie_anywhere() {
    let (_, file) = text_and_file();
    let given = |from, to| DamageHint::Given(vec![GivenDamage { from, to }]);
    assert_eq!(
        salvaged_with(&file, given(900, Some(999))).index().status,
        Status::Ok
    );
    for (from, to) in [
        (0, Some(5)),
        (0, None),
        (3, Some(u64::MAX)),
        (u64::MAX, None),
    ] {
        let document = salvaged_with(&with_wrong_trailer(&file), given(from, to));
        assert_eq!(document.index().status, Status::Damaged);
        output(&document, Extent::Salvaged);
    }
}

#[test]
fn after_a_start_of_zeros_the_rest_is_at_its_true_offset() {
    let text = prose(1, 600_000);
    let document = scan_with(&overwritten(&gzipped(&text), 0, &[0; 4096]), thorough());
    assert_eq!(assert_right(&document, &text).len(), text.len());
    assert!(matches!(
        document.index().findings[0].problem,
        Problem::Hole(_, HolePosition::Start)
    ));
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn every_byte_that_an_overwritten_stretch_has_spoiled_is_marked(
        seed in 0..9u64,
        level in 3..=9u32,
        start in 8000..40_000usize,
        size in 200..5000usize,
    ) {
        let text = prose(seed, 600_000);
        let file = member(&deflated(&text, level, usize::MAX), &text);
        let document = scan_with(&overwritten(&file, start, &noise(seed, size)), thorough());
        prop_assert_eq!(assert_right(&document, &text).len(), text.len());
    }
}
