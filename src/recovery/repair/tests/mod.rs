mod archives;
mod causes;
mod claims;
mod evidence;
mod refusals;
mod slips;
mod windows;

use super::*;
use crate::document::tests::scan;
use crate::fixtures::{find, flipped, inserted, overwritten};

fn bytes_of(source: &Arc<crate::io::Source>) -> Vec<u8> {
    let mut bytes = Vec::new();
    source.copy_to(&mut bytes, &Job::default()).unwrap();
    bytes
}

fn attempt(file: &[u8]) -> Result<(Vec<u8>, Mended), Refusal> {
    match repair(&scan(file), 1, &Job::default()).unwrap() {
        Outcome::Refused(refusal, _) => Err(refusal),
        Outcome::Mended(mended) => Ok((bytes_of(&mended.source), mended)),
    }
}

fn refusal(file: &[u8]) -> Option<Refusal> {
    attempt(file).err()
}

#[track_caller]
fn assert_restored(damaged: &[u8], original: &[u8], words: &str) {
    let (bytes, mended) = attempt(damaged).unwrap();
    let changes = mended.changes;
    assert!(bytes == original, "{changes:?}");
    assert!(
        changes.iter().any(|change| change.what.contains(words)),
        "{changes:?}"
    );
}
