//! Trailers that the scan has found to be written wrongly over whole data.

use super::case::Case;
use super::edits;
use super::outcome::{Attempt, Change};
use super::proof::{Candidate, Edit, prove};
use crate::format::{Patch, Trailer};
use crate::io::Error;
use crate::units::grouped;

/// The wrong forms of a checksum that the scan knows, each of which could have fitted by chance.
const FORMS: u64 = 5;

pub fn rewrite(case: &mut Case) -> Result<Attempt, Error> {
    let patches = patches(case);
    let Some(first) = patches.first() else {
        return Ok(Attempt::NotTheCause);
    };
    let what = match patches.len() {
        1 => format!(
            "Rewrote the malformed trailer at offset {}.",
            grouped(first.offset)
        ),
        count => format!("Rewrote {} malformed trailers.", grouped(count as u64)),
    };
    let change = Change {
        bit: Some(first.offset * 8),
        what,
    };
    let stream = edits::patched(&case.source().stream(), &patches).map_err(Error::from_read)?;
    case.attempts += FORMS;
    let candidate = Candidate {
        source: edits::as_source(case.source(), stream),
        changes: vec![change],
        edit: Edit::Patches,
    };
    Ok(prove(case, candidate)?.into())
}

fn patches(case: &Case) -> Vec<Patch> {
    let document = case.document;
    let mut patches = Vec::new();
    for member in &document.index().members {
        if member.has_miswritten_trailer
            && let Some(stored) = member.trailer
            && let Some(container) = document.container()
        {
            let right = Trailer {
                checksum: member.computed_checksum,
                size: stored.size.map(|_| member.output_bytes as u32),
            };
            patches.extend(container.spell_trailer(right).map(|bytes| Patch {
                offset: document.file_offset(member.end_offset - bytes.len() as u64),
                bytes,
            }));
        }
    }
    patches
}
