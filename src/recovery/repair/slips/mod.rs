//! Small slips that an encoder's habits give away: a wrong, lost or added byte, a few flipped bits,
//! or CR LF made LF wherever it stood.
//!
//! Damage shows as a broken habit soon after it (see `scan::habits`). So each edit just before the
//! first break is tried, and the tokens are read on. A wrong edit breaks a habit again within a few
//! tokens, and the right one reaches the next damage or the end. Only the few that get far are held
//! to the checksum, and each of those counts as an attempt.
//!
//! At a decode error, single-byte edits are also tried in a stream with too few matches to show any
//! invariant, and for an encoder that keeps none.
//!
//! # Example
//!
//! A byte is lost at offset 5,000, and a match at 5,012 passes over a nearer copy. The search puts
//! each of 256 values back at each offset from 5,012 down. Nearly all of these 3,000 trials fail
//! before 5,030. Some 40 at offset 5,000 read on, since they differ only in one literal, and the
//! CRC-32 picks one of those.

mod fix;
mod search;

use std::ops::Range;

use super::case::Case;
use super::edits::{self, Splice};
use super::outcome::{Attempt, Change, Refusal};
use super::proof::{Candidate, Edit, prove};
use super::trial::MemberTrial;
use crate::format::{Body, Checksum};
use crate::io::{Error, Phase};
use crate::scan::index::Member;
use crate::units::counted;
use fix::{Fix, Kind};
use search::{Budget, Search};

/// A member is searched in memory, and each edit that gets far takes a decode of all of it.
const MAX_MEMBER_BYTES: u64 = 32 << 20;
/// So much after a member's data belongs to it, in any format.
const TRAILER_BYTES: u64 = 24;

pub fn undo(case: &mut Case) -> Result<Attempt, Error> {
    let document = case.document;
    let is_searchable = matches!(document.checksum(), Some(Checksum::Crc32 { .. }))
        && document
            .layout()
            .is_some_and(|layout| layout.stream_is_file());
    let trial = document
        .container()
        .and_then(|container| MemberTrial::new(container, case.job));
    let Some(mut trial) = trial.filter(|_| is_searchable) else {
        return Ok(Attempt::NotTheCause);
    };
    let members = damaged_members(case);
    let input_bytes = members.iter().map(|bytes| bytes.end - bytes.start).sum();
    let mut budget = Budget::new(input_bytes);
    case.job.begin(Phase::Repairing, budget.total());

    let stream = case.source().stream();
    let mut fixes = Vec::new();
    for member in members {
        let opened = trial.open(&stream, member.start);
        if opened.body != Some(Body::Deflate) || member.end - member.start > MAX_MEMBER_BYTES {
            return Ok(Attempt::NotTheCause);
        }
        let data = opened.data_offset..member.end.max(opened.data_offset) + TRAILER_BYTES;
        let search = Search::new(case, &mut trial, &mut budget, member.start, data)?;
        match search.run()? {
            Some(found) => fixes.extend(found),
            None if budget.is_spent() => return Ok(Attempt::Inconclusive(Refusal::Exhausted)),
            None => return Ok(Attempt::NotTheCause),
        }
    }
    if fixes.is_empty() {
        return Ok(Attempt::NotTheCause);
    }
    let splices: Vec<Splice> = fixes.iter().map(Fix::splice).collect();
    let candidate = Candidate {
        source: edits::as_source(case.source(), edits::spliced(&stream, &splices)),
        changes: changes(&fixes),
        edit: Edit::Splices(splices),
    };
    Ok(prove(case, candidate)?.into())
}

/// From the header of each member that is not whole, to the next header.
fn damaged_members(case: &Case) -> Vec<Range<u64>> {
    let index = case.document.index();
    let is_whole = |member: &Member| {
        let whole = &case.whole_members;
        whole
            .binary_search_by_key(&member.offset, |whole| whole.bytes.start)
            .is_ok()
    };
    let mut members = index
        .members
        .iter()
        .filter(|member| member.has_header)
        .peekable();
    let mut damaged = Vec::new();
    while let Some(member) = members.next() {
        let end = members
            .peek()
            .map_or(case.source().bytes(), |next| next.offset);
        if !is_whole(member) {
            damaged.push(member.offset..end);
        }
    }
    damaged
}

fn changes(fixes: &[Fix]) -> Vec<Change> {
    if fixes.iter().all(|fix| fix.kind == Kind::LineEnds) {
        let what = format!(
            "Reverted a conversion from CR LF to LF: restored {}.",
            counted(fixes.len() as u64, "CR byte")
        );
        let bit = Some(fixes[0].offset * 8);
        return vec![Change { bit, what }];
    }
    fixes.iter().map(Fix::change).collect()
}
