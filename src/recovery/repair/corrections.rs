//! A field that is wrong, in a format that has a second witness for it.

use std::ops::Range;

use super::case::Case;
use super::edits;
use super::outcome::{Attempt, Change, Refusal};
use super::proof::{Candidate, Edit, prove};
use crate::format::Correction;
use crate::io::Error;
use crate::position::StreamBit;
use crate::units::grouped;

/// The witnesses may be set right by each other. Only if just one way gives a flawless file is it
/// known which of them was wrong.
pub fn apply(case: &mut Case) -> Result<Attempt, Error> {
    let Some(mend) = case.document.mend() else {
        return Ok(Attempt::NotTheCause);
    };
    let mut file = case.source().stream().reader(case.job, StreamBit::START);
    let mut corrections = mend.corrections(&mut file, &member_bytes(case));
    file.check().map_err(Error::from_read)?;
    corrections.retain(|correction| !correction.is_empty());
    let mut proven = Vec::new();
    for correction in corrections {
        let candidate = candidate(case, correction)?;
        proven.extend(prove(case, candidate)?);
    }
    if proven.len() > 1 {
        return Ok(Attempt::Refused(Refusal::Ambiguous));
    }
    Ok(proven.pop().into())
}

/// The matches are the witness for a window that a zlib header understates.
pub fn widen_windows(case: &mut Case) -> Result<Attempt, Error> {
    let member_offsets = members_with_small_window(case);
    let Some(mend) = case.document.mend().filter(|_| !member_offsets.is_empty()) else {
        return Ok(Attempt::NotTheCause);
    };
    let mut file = case.source().stream().reader(case.job, StreamBit::START);
    let correction = mend.wider_windows(&mut file, &member_offsets);
    file.check().map_err(Error::from_read)?;
    let candidate = candidate(case, correction)?;
    Ok(prove(case, candidate)?.into())
}

fn members_with_small_window(case: &Case) -> Vec<u64> {
    let index = case.document.index();
    let findings = index.findings.iter();
    findings
        .filter(|finding| {
            matches!(
                finding.problem,
                crate::diagnostic::Problem::WindowTooSmall(..)
            )
        })
        .filter_map(|finding| index.run_at_bit(case.document.stream_bit(finding.file_bit())))
        .filter_map(|run| index.members.get(index.runs[run].member as usize))
        .map(|member| member.offset)
        .collect()
}

fn member_bytes(case: &Case) -> Vec<Range<u64>> {
    let index = case.document.index();
    let members = index.members.iter().filter(|member| member.has_header);
    members
        .map(|member| member.offset..member.end_offset)
        .collect()
}

fn candidate(case: &Case, correction: Correction) -> Result<Candidate, Error> {
    let mut patches = Vec::new();
    let mut changes = Vec::new();
    for (patch, what) in correction {
        changes.push(Change {
            bit: Some(patch.offset * 8),
            what: format!("{what} Patched at offset {}.", grouped(patch.offset)),
        });
        patches.push(patch);
    }
    let stream = edits::patched(&case.source().stream(), &patches).map_err(Error::from_read)?;
    Ok(Candidate {
        source: edits::as_source(case.source(), stream),
        changes,
        edit: Edit::Patches,
    })
}
