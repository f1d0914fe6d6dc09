use proptest::prelude::*;

use super::faulty::{ALL_LACKING, Lacking, decode, examples, shift};
use super::mistake::{Misreading, Mistake};
use super::*;
use crate::deflate::Alphabet;
use crate::deflate::recipe::{
    LAST, MORE, Recipe, deflated, gzipped, member, mixture, noise, prose, seeded,
};
use crate::document::tests::scan;

fn check(document: &Document, own: &[u8]) -> OutputCheck {
    let own = Source::memory("mine", own.to_vec());
    OutputCheck::of(document, &own, &Job::default()).unwrap()
}

/// Two members of several blocks each, with text, noise and runs.
fn varied(seed: u64, bytes: usize) -> (Document, Vec<u8>) {
    let data = [prose(seed, bytes / 2), mixture(seed, bytes / 2)].concat();
    let one = member(&deflated(&data, 6, bytes / 4), &data);
    let document = scan(&[one, gzipped(b"and\r\nmore")].concat());
    (document, [&data[..], b"and\r\nmore"].concat())
}

#[test]
fn right_output_agrees() {
    let (document, right) = varied(1, 9000);
    assert!(check(&document, &right).divergence.is_none());
    assert!(check(&scan(&gzipped(b"")), b"").divergence.is_none());
}

#[test]
fn each_kind_is_named_however_the_decoder_meets_a_missing_source() {
    let (document, right) = varied(2, 80_000);
    for (mistake, kind) in examples() {
        for lacking in ALL_LACKING {
            let own = decode(&document, mistake, lacking);
            assert_ne!(own, right, "{mistake:?}");
            assert_eq!(
                check(&document, &own).mistake(),
                Some(kind),
                "{mistake:?} {lacking:?}"
            );
        }
    }
}

#[test]
fn one_byte_that_a_mistake_does_not_explain_leaves_it_unnamed() {
    let (document, _) = varied(3, 20_000);
    for (mistake, _) in examples() {
        let mut own = decode(&document, mistake, Lacking::TakesZeros);
        *own.last_mut().unwrap() ^= 0x55;
        assert_eq!(check(&document, &own).mistake(), None, "{mistake:?}");
    }
}

#[test]
fn a_mistake_is_told_in_the_numbers_of_its_token() {
    let text = noise(4, 60);
    let right = [&text[..], &text[26..31], b"."].concat();
    let recipe = Recipe::default().fixed(LAST).literals(&text).copy(5, 34);
    let document = scan(&recipe.literals(b".").end().gzip(&right));
    let reversed = Mistake::ExtraBits(Misreading::Reversed, None);
    let found = check(&document, &decode(&document, reversed, Lacking::Crashes));
    assert_eq!(
        found.advice().unwrap(),
        "You copied from 41 back, not 34. The extra bits 1000 are read least significant first, so \
         they mean 1, not 8."
    );
    assert_eq!(found.divergence.unwrap().token.unwrap().1.number, 60);
}

#[test]
fn the_wrong_token_can_lie_far_before_the_first_wrong_byte() {
    let right = [vec![0; 3 << 20], prose(5, 200)].concat();
    let document = scan(&gzipped(&right));
    let mistake = shift(Alphabet::LiteralLength, Some(285), -1);
    let found = check(&document, &decode(&document, mistake, Lacking::Crashes));
    assert_eq!(found.mistake(), Some(MistakeKind::Length));
    let divergence = found.divergence.unwrap();
    assert!(divergence.output_offset > 3_000_000);
    assert!(divergence.token.unwrap().1.output_offset < 10);
}

#[test]
fn a_cut_file_needs_some_bytes_after_the_first_wrong_one() {
    let (document, _) = varied(6, 9000);
    let own = decode(
        &document,
        shift(Alphabet::LiteralLength, None, 1),
        Lacking::Crashes,
    );
    let offset = check(&document, &own).divergence.unwrap().output_offset as usize;
    assert_eq!(check(&document, &own[..offset + 2]).mistake(), None);
    assert_eq!(
        check(&document, &own[..offset + 100]).mistake(),
        Some(MistakeKind::Length)
    );
}

#[test]
fn only_a_last_buffer_counts_as_one() {
    let right = prose(7, 9000);
    let document = scan(&gzipped(&right));
    assert_eq!(
        check(&document, &right[..8192]).mistake(),
        Some(MistakeKind::StopsEarly)
    );
    for end in [0, 4096, 8191] {
        let found = check(&document, &right[..end]);
        assert_eq!(found.mistake(), None);
        assert_eq!(found.divergence.unwrap().output_offset, end as u64);
    }
}

#[test]
fn a_stop_at_a_block_that_starts_with_a_match_names_both_causes() {
    let first = Recipe::default()
        .fixed(MORE)
        .literals(b"abc")
        .end()
        .fixed(LAST);
    for (second, may_be_crash) in [
        (first.clone().copy(3, 3), true),
        (first.literals(b"abc"), false),
    ] {
        let found = check(&scan(&second.end().gzip(b"abcabc")), b"abc");
        assert_eq!(found.mistake(), Some(MistakeKind::StopsEarly));
        assert_eq!(
            found.advice().unwrap().contains("If your decoder crashed"),
            may_be_crash
        );
    }
}

#[test]
fn bytes_after_the_end_lead_to_the_last_token() {
    for right in [&b"abc"[..], b""] {
        let found = check(&scan(&gzipped(right)), &[right, b"xyz"].concat());
        assert!(found.headline().contains("continues past the end"));
        assert!(
            found
                .divergence
                .unwrap()
                .token
                .unwrap()
                .1
                .output()
                .is_empty()
        );
    }
}

#[test]
fn a_damaged_file_and_an_endless_pipe_are_refused() {
    let file = gzipped(&prose(8, 900));
    let endless = Source::pipe("mine", Box::new(std::io::repeat(0))).unwrap();
    for (file, reason) in [(&file[..99], "is damaged"), (&file[..], "far exceeds")] {
        let error = OutputCheck::of(&scan(file), &endless, &Job::default()).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_named_mistake_reproduces_the_learners_bytes(
        seed: u64,
        bytes in 40..6000usize,
        (mistake, _) in prop::sample::select(examples()),
        lacking in prop::sample::select(&ALL_LACKING[..]),
        cut: Option<prop::sample::Index>,
        garbled in prop::option::weighted(0.3, any::<prop::sample::Index>()),
    ) {
        let (document, right) = varied(seed, bytes);
        let mut own = decode(&document, mistake, lacking);
        if let Some(cut) = cut {
            own.truncate(cut.index(own.len() + 1));
        }
        if let Some(at) = garbled.filter(|_| !own.is_empty()) {
            *at.get_mut(&mut own) ^= 1;
        }
        let divergence = check(&document, &own).divergence;
        prop_assert_eq!(divergence.is_none(), own == right);
        match divergence.and_then(|divergence| divergence.explanation) {
            Some(Explanation { mistake: Mistake::StopsEarly(_), .. }) => prop_assert!(right.starts_with(&own)),
            Some(Explanation { mistake: named, .. }) => {
                let gives_own = |lacking| decode(&document, named, lacking).starts_with(&own);
                prop_assert!(ALL_LACKING.into_iter().any(gives_own), "{named:?}");
            }
            None => prop_assert!(own == right || cut.is_some() || garbled.is_some()),
        }
    }
}
