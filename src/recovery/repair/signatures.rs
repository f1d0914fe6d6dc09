//! gzip members whose signature is corrupt, so that they look like foreign bytes.

use super::case::Case;
use super::edits;
use super::outcome::{Attempt, Change};
use super::proof::{Candidate, Edit, prove};
use super::trial::MemberTrial;
use crate::format::{ASSUMED, GZIP_SIGNATURE, Patch};
use crate::io::Error;
use crate::units::grouped;

/// What follows the signature in a patch: nothing, or FLG with no optional field, or with FNAME.
const FLAG_BYTES: [&[u8]; 3] = [&[], &[0], &[8]];

pub fn restore_signatures(case: &mut Case) -> Result<Attempt, Error> {
    let Some(mut trial) = MemberTrial::new(ASSUMED, case.job) else {
        return Ok(Attempt::NotTheCause);
    };
    let stream = case.source().stream();
    let mut patches = Vec::new();
    for range in case.suspect_bytes() {
        let mut offset = range.start;
        'members: while offset < range.end {
            if trial.open(&stream, offset).body.is_some() {
                break;
            }
            for flag_bytes in FLAG_BYTES {
                let bytes = [&GZIP_SIGNATURE[..], flag_bytes].concat();
                let patch = [Patch { offset, bytes }];
                let patched = edits::patched(&stream, &patch).map_err(Error::from_read)?;
                case.attempts += 1;
                if let Some(member) = trial.read(&patched, offset).filter(|it| it.agrees()) {
                    patches.extend(patch);
                    offset = member.end_offset;
                    continue 'members;
                }
            }
            break;
        }
        case.job.check()?;
    }
    if patches.is_empty() {
        return Ok(Attempt::NotTheCause);
    }
    let describe_patch = |patch: &Patch| Change {
        bit: Some(patch.offset * 8),
        what: format!(
            "Restored the gzip signature at offset {}.",
            grouped(patch.offset)
        ),
    };
    let patched = edits::patched(&stream, &patches).map_err(Error::from_read)?;
    let candidate = Candidate {
        source: edits::as_source(case.source(), patched),
        changes: patches.iter().map(describe_patch).collect(),
        edit: Edit::Patches,
    };
    Ok(prove(case, candidate)?.into())
}
