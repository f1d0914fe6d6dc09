//! Mending a damaged file.
//!
//! Each known cause of damage is a function in [`CAUSES`]. It looks at the [`Case`], makes a
//! candidate for what the file was, and hands that to [`proof::prove`], which alone decides whether
//! a candidate is a repair. So a cause may guess freely, and a new one is a function and a row.
//! It must add to `Case::attempts` each guess that it holds to a checksum by itself, or the odds
//! that are reported would be too good.

mod case;
mod conversions;
mod corrections;
mod edits;
mod flips;
mod foreign;
mod outcome;
mod proof;
mod repeats;
mod salvaged;
mod search;
mod signatures;
mod slips;
mod stray_lines;
mod trailers;
mod trial;
mod whole_members;

#[cfg(test)]
mod tests;

pub use edits::{as_source, flipped};
#[cfg_attr(not(feature = "gui"), allow(unused_imports))]
pub use outcome::{Change, Mended, Outcome, Refusal};
pub use whole_members::{Fallback, fallback, write_whole_members};

use std::sync::Arc;

use crate::diagnostic::{FindingCode, Remedy, Severity, Status};
use crate::document::Document;
use crate::format::DamageHint;
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::index::{Damage, Evidence};
use case::Case;
use outcome::Attempt;

type Cause = fn(&mut Case) -> Result<Attempt, Error>;

/// In the order in which they are tried: the cheap and the sure first, and last what gives a valid
/// file that is not the original byte for byte.
const CAUSES: &[Cause] = &[
    conversions::undo,
    signatures::restore_signatures,
    foreign::cut_out,
    flips::in_chunks,
    corrections::apply,
    corrections::widen_windows,
    trailers::rewrite,
    repeats::cut_long,
    stray_lines::cut_plain,
    flips::in_members,
    repeats::cut_short,
    repeats::cut_tiny,
    stray_lines::cut_faint,
    slips::undo,
    foreign::remove_before_members,
    foreign::rebuild_index,
];

/// A file in a wrapper comes out without it.
pub fn repair(given: &Document, threads: usize, job: &Job) -> Result<Outcome, Error> {
    let rescanned = rescan_if_needed(given, threads, job)?;
    let document = rescanned.as_ref().unwrap_or(given);
    if proof::is_flawless(document) {
        return Ok(Outcome::Mended(Mended::unchanged(document.source())));
    }
    let mut case = Case::new(document, threads, job);
    let mut obstacle = None;
    if let Some(mend) = document.mend() {
        let mut file = document.source().stream().reader(job, StreamBit::START);
        case.ambiguous_headers = mend.find_ambiguous_headers(&mut file);
        file.check().map_err(Error::from_read)?;
    }
    for cause in CAUSES {
        // Each cause is a separate test: a failed search cannot have produced a later match.
        case.attempts = 0;
        match cause(&mut case)? {
            Attempt::Mended(mended) => return Ok(Outcome::Mended(mended)),
            Attempt::Refused(refusal) => return Ok(Outcome::Refused(refusal, case.best)),
            Attempt::Inconclusive(refusal) => obstacle = obstacle.or(Some(refusal)),
            Attempt::NotTheCause => {}
        }
    }
    let conflict = case.ambiguous_headers.first();
    let conflict = conflict.map(|&offset| Refusal::ConflictingHeaders { offset });
    let refusal = conflict.or(plain_reason(document)).or(obstacle);
    Ok(Outcome::Refused(
        refusal.unwrap_or(Refusal::NoCause),
        case.best,
    ))
}

/// The causes need a finished scan that went on past damage, of the file without its wrappers.
fn rescan_if_needed(
    given: &Document,
    threads: usize,
    job: &Job,
) -> Result<Option<Document>, Error> {
    let mut source = given.source().clone();
    if let Some(layout) = given.layout()
        && layout.wrappers().next().is_some()
    {
        source = source.derived(source.path(), Arc::new(layout.file.clone()));
    } else {
        let index = given.index();
        let is_inferred = |damage: &Damage| damage.evidence != Evidence::Zeros;
        let is_as_it_decodes =
            given.hints().damage == DamageHint::Sought && !index.damage.iter().any(is_inferred);
        if index.finished && index.is_salvaged && is_as_it_decodes {
            return Ok(None);
        }
    }
    salvaged::salvage(given.version(source), threads, job).map(Some)
}

/// Why a file stays as it is, where its findings say more than a failed search does.
fn plain_reason(document: &Document) -> Option<Refusal> {
    let index = document.index();
    if index.status.is_whole() {
        let is_checked = proof::has_checksums(document);
        return Some(if is_checked {
            Refusal::FaultRemains
        } else {
            Refusal::NoChecksum
        });
    }
    if index.status == Status::Unsupported && index.has(FindingCode::UnsupportedEntry) {
        return Some(Refusal::Undecodable);
    }
    let mut errors = index
        .findings
        .iter()
        .filter(|finding| finding.severity == Severity::Error);
    let is_merely_cut = errors.all(|finding| {
        finding.code == FindingCode::Truncated && !finding.remedies.contains(&Remedy::Repair)
    });
    is_merely_cut.then_some(Refusal::CutOff)
}
