//! For every container: after any small damage, `ok` means the original output, a repair means the
//! original content, and every byte belongs to a part.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;

use super::*;
use crate::deflate::recipe::seeded;
use crate::document::Extent;
use crate::document::tests::output;
use crate::fixtures::specimens::{self, Specimen};
use crate::format::PartKind;

#[derive(Clone, Copy, Debug)]
enum Damage {
    Flip(usize),
    Drop,
    Double,
    Overwrite([u8; 4]),
    Cut,
}

impl Damage {
    fn any() -> impl Strategy<Value = Self> {
        prop_oneof![
            6 => (0..8usize).prop_map(Self::Flip),
            1 => Just(Self::Drop),
            1 => Just(Self::Double),
            1 => any::<[u8; 4]>().prop_map(Self::Overwrite),
            1 => Just(Self::Cut),
        ]
    }

    fn done_to(self, file: &[u8], at: usize) -> Vec<u8> {
        match self {
            Self::Flip(bit) => flipped(file, &[at * 8 + bit]),
            Self::Drop => [&file[..at], &file[at + 1..]].concat(),
            Self::Double => inserted(file, at, &file[at..=at]),
            Self::Overwrite(bytes) => overwritten(file, at, &bytes[..4.min(file.len() - at)]),
            Self::Cut => file[..at].to_vec(),
        }
    }
}

/// The output, and the names and sizes of the entries if there are any.
fn content(document: &Document) -> (Vec<u8>, Vec<(String, Option<u64>)>) {
    let entries = document
        .container()
        .and_then(|container| container.entries());
    let listed = entries
        .and_then(|entries| entries.directory())
        .into_iter()
        .flatten();
    let names = listed.map(|(_, entry)| (entry.name, entry.bytes)).collect();
    (output(document, Extent::Whole), names)
}

/// A file whose members only follow each other cannot show that it once had more.
fn ends_between_members(original: &Document, at: usize) -> bool {
    let is_open_ended = matches!(
        original.layout().unwrap().chain().as_str(),
        "gzip" | "initramfs > gzip"
    );
    let index = original.index();
    let is_after_first = at as u64 >= index.members[0].end_offset;
    let is_inside = |member: &crate::scan::index::Member| {
        (member.offset + 1..member.end_offset).contains(&(at as u64))
    };
    is_open_ended && is_after_first && !index.members.iter().any(is_inside)
}

fn check(specimen: &Specimen, damage: Damage, at: usize) -> Result<(), TestCaseError> {
    let original = scan(&specimen.file);
    let file = damage.done_to(&specimen.file, at);
    let document = scan(&file);
    let mut end = 0;
    for part in &document.index().parts {
        prop_assert!(part.offset == end && part.bytes > 0, "{part:?}");
        end = part.end();
    }
    prop_assert_eq!(end, file.len() as u64);
    if matches!(damage, Damage::Cut) && ends_between_members(&original, at) {
        return Ok(());
    }
    if document.index().status == Status::Ok && proof::has_checksums(&document) {
        prop_assert!(content(&document) == content(&original), "called ok");
        prop_assert!(
            document
                .index()
                .parts
                .iter()
                .all(|part| part.kind != PartKind::Foreign)
        );
    }
    if let Ok((bytes, mended)) = attempt(&file) {
        let result = scan(&bytes);
        prop_assert_eq!(result.index().status, Status::Ok);
        prop_assert!(
            content(&result) == content(&original),
            "{:?}",
            mended.changes
        );
    }
    Ok(())
}

fn sweep(cases: u32) {
    for specimen in specimens::all() {
        assert_eq!(
            scan(&specimen.file).index().status,
            Status::Ok,
            "{}",
            specimen.name
        );
        let outcome = TestRunner::new(seeded(cases)).run(
            &(Damage::any(), any::<Index>()),
            |(damage, place)| {
                let at = place.index(specimen.file.len());
                check(&specimen, damage, at)
                    .map_err(|error| TestCaseError::fail(format!("byte {at}: {error}")))
            },
        );
        if let Err(failure) = outcome {
            panic!("{}: {failure}", specimen.name);
        }
    }
}

#[test]
fn no_small_damage_leads_to_a_false_claim() {
    sweep(10);
}

#[test]
#[ignore = "long"]
fn no_small_damage_leads_to_a_false_claim_in_many_more_cases() {
    sweep(600);
}
