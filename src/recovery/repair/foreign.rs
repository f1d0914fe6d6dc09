//! Files whose members are intact, and whose fault lies between or around them.
//!
//! Trailing bytes are removed only from an archive, whose directory shows that they are no member.

use std::ops::Range;

use super::case::Case;
use super::edits;
use super::outcome::{Attempt, Change, Doubt, Mended, Refusal};
use super::proof::{Candidate, Edit, prove};
use crate::format::{PartKind, Signature, contains_cpio_magic};
use crate::io::{Error, checked};
use crate::position::StreamBit;
use crate::units::counted;

fn foreign_bytes(case: &Case) -> Vec<Range<u64>> {
    let index = case.document.index();
    let foreign = index
        .parts
        .iter()
        .filter(|part| part.kind == PartKind::Foreign);
    foreign.map(|part| part.range()).collect()
}

fn describe(cuts: &[Range<u64>]) -> Vec<Change> {
    edits::describe_cuts(cuts, |_| "foreign data".to_owned())
}

/// Bytes that were added to a finished archive, so that its offsets are right again without them.
pub fn cut_out(case: &mut Case) -> Result<Attempt, Error> {
    let cuts = foreign_bytes(case);
    if !case.document.has_entries() || cuts.is_empty() {
        return Ok(Attempt::NotTheCause);
    }
    Ok(prove_cuts(case, cuts)?.into())
}

fn prove_cuts(case: &mut Case, cuts: Vec<Range<u64>>) -> Result<Option<Mended>, Error> {
    let stream = edits::without(&case.source().stream(), &cuts);
    let candidate = Candidate {
        source: edits::as_source(case.source(), stream),
        changes: describe(&cuts),
        edit: Edit::Cuts(cuts),
    };
    prove(case, candidate)
}

/// Removes the foreign bytes that directly precede an intact member, in a file with no directory.
pub fn remove_before_members(case: &mut Case) -> Result<Attempt, Error> {
    let document = case.document;
    let mut cuts = Vec::new();
    for part in &document.index().parts {
        if matches!(part.kind, PartKind::Foreign | PartKind::Padding) {
            cuts.push(part.range());
        }
    }
    cuts.retain(|cut| {
        let members = &case.whole_members;
        let next = members.binary_search_by_key(&cut.end, |member| member.bytes.start);
        next.is_ok()
    });
    if document.has_entries() || cuts.is_empty() {
        return Ok(Attempt::NotTheCause);
    }
    // The damaged framing of a host is content, and the members inside it may be its files.
    let mut file = case.source().stream().reader(case.job, StreamBit::START);
    let has_host = document.container().is_some_and(|it| it.host().is_some());
    let is_framing = has_host || cuts.iter().any(|cut| contains_cpio_magic(&mut file, cut));
    if checked(&mut file, is_framing)? {
        return Ok(Attempt::NotTheCause);
    }
    let mut doubt = None;
    for cut in &cuts {
        if may_end_in_trailer(case, cut)? {
            doubt = doubt.or(Some(Doubt::RemovedMember { offset: cut.start }));
        }
    }
    let repair = prove_cuts(case, cuts)?;
    Ok(repair.map(|repair| Mended { doubt, ..repair }).into())
}

/// Whether `range` could be the end of a member. In gzip that requires a possible ISIZE, which
/// includes zero. The Adler-32 that ends a zlib stream can have any value.
fn may_end_in_trailer(case: &Case, range: &Range<u64>) -> Result<bool, Error> {
    const TRAILER_BYTES: u64 = 8;
    /// DEFLATE's maximum compression ratio.
    const MAX_RATIO: u64 = 1032;
    /// The start of the member may be missing, so it is assumed to have had at least this size.
    const MIN_MEMBER_BYTES: u64 = 4096;

    let length = range.end - range.start;
    let signature = case.document.container().map(|it| it.signature());
    if length < TRAILER_BYTES || signature != Some(Signature::Strong) {
        return Ok(length >= TRAILER_BYTES);
    }
    let field = case
        .document
        .file_slice(range.end - 4..range.end, case.job)?;
    let size = u32::from_le_bytes(field.try_into().map_err(|_| Error::Changed)?);
    Ok(u64::from(size) <= length.max(MIN_MEMBER_BYTES) * MAX_RATIO)
}

/// A directory that is damaged, or whose offsets count foreign bytes.
pub fn rebuild_index(case: &mut Case) -> Result<Attempt, Error> {
    let document = case.document;
    let member_count = document.index().member_count;
    let mend = document.mend();
    let (Some(mend), Some(last)) = (mend, case.whole_members.last()) else {
        return Ok(Attempt::NotTheCause);
    };
    if !document.has_entries() || case.whole_members.len() as u64 != member_count {
        return Ok(Attempt::NotTheCause);
    }
    let stream = case.source().stream();
    let mut file = stream.reader(case.job, StreamBit::START);
    let has_all = mend.vouches_for_members(&mut file, member_count, last.bytes.end);
    let rebuilt = mend.rebuild(&mut file, &case.whole_members, &own_bytes(case));
    file.check().map_err(Error::from_read)?;
    let Some(rebuilt) = rebuilt else {
        return Ok(Attempt::NotTheCause);
    };
    if !has_all {
        return Ok(Attempt::Inconclusive(Refusal::MayLackMembers));
    }
    let cuts = foreign_bytes(case);
    let index_offset: u64 = rebuilt.kept.iter().map(|kept| kept.end - kept.start).sum();
    let mut changes = describe(&cuts);
    changes.push(Change {
        bit: Some(index_offset * 8),
        what: format!(
            "Rebuilt the central directory for {}, each verified.",
            counted(member_count, "file")
        ),
    });
    let lacks_details = rebuilt.unknown.is_some();
    if let Some(what) = rebuilt.unknown.clone() {
        changes.push(Change { bit: None, what });
    }
    let candidate = Candidate {
        source: edits::as_source(case.source(), edits::rebuilt(&stream, rebuilt)),
        changes,
        edit: Edit::NewIndex(cuts),
    };
    let mended = prove(case, candidate)?.map(|mended| Mended {
        lacks_details,
        ..mended
    });
    Ok(mended.into())
}

/// What belongs to the file besides its members.
fn own_bytes(case: &Case) -> Vec<Range<u64>> {
    let index = case.document.index();
    let is_own = |kind| {
        matches!(
            kind,
            PartKind::Launcher | PartKind::Structure | PartKind::Padding
        )
    };
    let own = index.parts.iter().filter(|part| is_own(part.kind));
    own.map(|part| part.range()).collect()
}
