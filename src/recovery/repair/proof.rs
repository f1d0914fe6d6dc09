//! Deciding whether a candidate is a repair. It is one only if
//!
//! 1. nothing was cut that the damaged file vouches for,
//! 2. a fresh scan finds every member verified, and no fault that other programs would trip over,
//! 3. it holds every member that the damaged file showed,
//! 4. it does not choose between two copies of a field without evidence.
//!
//! The second alone would not do: the easiest way to make all checksums agree is to hide the member
//! whose checksum does not.

use std::ops::Range;
use std::sync::Arc;

use super::case::Case;
use super::edits::{Splice, after_splices};
use super::outcome::{Change, Doubt, Mended};
use crate::diagnostic::{FindingCode, Status};
use crate::document::Document;
use crate::format::{Checksum, Mend, Signature};
use crate::io::{Error, Source};
use crate::position::{FileBit, StreamBit};
use crate::scan::ScanOptions;
use crate::scan::index::{Index, Limits};

const CRC_BITS: i32 = 32;
/// On short data, Adler-32 takes far fewer values than its 32 bits could hold.
pub const ADLER_BITS: i32 = 16;
/// A run of this many 0x00 or 0xff bytes may be an erased sector.
const SECTOR_BYTES: usize = 512;
/// A possibly erased sector explains the failure too, so a repair beside it needs this probability.
const MAX_CHANCE_WITH_ERASED_SECTOR: f64 = 1e-6;

pub struct Candidate {
    pub source: Arc<Source>,
    pub changes: Vec<Change>,
    pub edit: Edit,
}

/// How a candidate was made from the damaged file. Ranges are in order and apart.
pub enum Edit {
    Flips,
    /// Fields were written over, perhaps stored checksums among them.
    Patches,
    Cuts(Vec<Range<u64>>),
    /// Each cut is followed by a copy of itself, which stays.
    Repeats(Vec<Range<u64>>),
    /// These were cut, and the index of the members was written anew.
    NewIndex(Vec<Range<u64>>),
    /// Single bytes of members were changed, put back or taken out.
    Splices(Vec<Splice>),
    /// Bytes were changed throughout, so that the damaged file showed nothing reliably.
    Conversion,
}

pub fn prove(case: &mut Case, candidate: Candidate) -> Result<Option<Mended>, Error> {
    // Inserted bytes also make copies differ, and then the offsets are the evidence.
    let only_removes_bytes = matches!(
        candidate.edit,
        Edit::Cuts(_) | Edit::Repeats(_) | Edit::Conversion
    );
    let resolves_conflict = !only_removes_bytes && !case.ambiguous_headers.is_empty();
    if resolves_conflict || !cuts_only_damage(case, &candidate.edit) {
        return Ok(None);
    }
    case.attempts += 1;
    let result = scan(case, &candidate.source)?;
    if !is_flawless(&result) || !keeps_every_member(case.document, &result, &candidate.edit) {
        return Ok(None);
    }
    let fits_per_attempt = 0.5f64.powi(checksum_bits(&result, &candidate.edit));
    let expected_fits = case.attempts as f64 * fits_per_attempt;
    // 1 − e^−x: the chance of at least one, when x are expected.
    let chance = -(-expected_fits).exp_m1();
    let mut doubt = None;
    if chance > MAX_CHANCE_WITH_ERASED_SECTOR && !only_removes_bytes {
        doubt = find_erased_sector(case)?.map(|offset| Doubt::ErasedSector { offset });
    }
    Ok(Some(Mended {
        source: candidate.source,
        changes: candidate.changes,
        chance,
        doubt,
        lacks_details: false,
    }))
}

/// Returns the offset of the first sector-sized run of 0x00 or 0xff among the unverified bytes.
fn find_erased_sector(case: &Case) -> Result<Option<u64>, Error> {
    let mut file = case.source().stream().reader(case.job, StreamBit::START);
    for range in case.suspect_bytes() {
        for fill_byte in [0x00, 0xff] {
            file.seek_byte(range.start);
            if file.skip_to(&[fill_byte; SECTOR_BYTES], range.end) {
                return Ok(Some(file.offset()));
            }
        }
    }
    file.check().map_err(Error::from_read)?;
    Ok(None)
}

pub fn scan(case: &Case, source: &Arc<Source>) -> Result<Document, Error> {
    let options = ScanOptions {
        threads: case.threads,
        limits: Limits {
            blocks: 0,
            ..Limits::default()
        },
        ..ScanOptions::default()
    };
    let document = case.document.version(source.clone());
    document.scan(options, case.job)?;
    Ok(document)
}

fn has_file_checksums(document: &Document) -> bool {
    let mend = document.mend();
    mend.is_some_and(Mend::has_file_checksums)
}

pub fn has_checksums(document: &Document) -> bool {
    document.checksum().is_some() || has_file_checksums(document)
}

pub fn is_flawless(document: &Document) -> bool {
    let index = document.index();
    // It is only a note, but BGZF's own readers take it for a cut.
    let may_be_cut = index.has(FindingCode::BgzfUnterminated);
    index.status == Status::Ok && has_checksums(document) && !may_be_cut
}

fn checksum_bits(result: &Document, edit: &Edit) -> i32 {
    let is_under_crc = has_file_checksums(result) && !matches!(edit, Edit::Patches);
    if result.checksum() == Some(Checksum::Adler32) && !is_under_crc {
        ADLER_BITS
    } else {
        CRC_BITS
    }
}

fn cuts_only_damage(case: &Case, edit: &Edit) -> bool {
    match edit {
        Edit::Cuts(cuts) | Edit::NewIndex(cuts) => {
            !cuts.iter().any(|cut| case.is_any_sound(cut.clone()))
        }
        Edit::Repeats(cuts) => cuts.iter().all(|cut| may_be_repeat(case, cut)),
        Edit::Splices(splices) => !splices
            .iter()
            .any(|splice| case.is_any_sound(splice.old.clone())),
        Edit::Flips | Edit::Patches | Edit::Conversion => true,
    }
}

/// Either copy may be the stray one. If both are sound, they are members that are rightly equal.
pub fn may_be_repeat(case: &Case, first_copy: &Range<u64>) -> bool {
    let length = first_copy.end - first_copy.start;
    !case.are_all_sound(first_copy.start..first_copy.end + length)
}

fn keeps_every_member(damaged: &Document, result: &Document, edit: &Edit) -> bool {
    let mut shown = member_offsets(damaged);
    let Some(container) = damaged.container() else {
        return true;
    };
    if matches!(edit, Edit::Conversion) || shown.is_empty() {
        return true;
    }
    let cuts = match edit {
        Edit::Cuts(cuts) | Edit::NewIndex(cuts) => &cuts[..],
        Edit::Repeats(cuts) => {
            shown.retain(|offset| !cuts.iter().any(|cut| cut.contains(offset)));
            cuts
        }
        Edit::Splices(splices) => {
            for offset in &mut shown {
                *offset = after_splices(*offset, splices);
            }
            &[]
        }
        Edit::Flips | Edit::Patches | Edit::Conversion => &[],
    };
    let index = result.index();
    // A list says how many there are, even where its offsets are the damage.
    if container.signature() == Signature::Listed || matches!(edit, Edit::NewIndex(_)) {
        let is_same_kind = result.container().map(|other| other.host()) == Some(container.host());
        return is_same_kind
            && result.format() == damaged.format()
            && index.member_count >= shown.len() as u64;
    }
    shown.into_iter().all(|offset| {
        after_cuts(offset, cuts)
            .is_some_and(|offset| holds_member(&index, result.stream_bit(FileBit::of_byte(offset))))
    })
}

/// Where in the file the members start, by its directory or else as they were found.
fn member_offsets(document: &Document) -> Vec<u64> {
    let entries = document
        .container()
        .and_then(|container| container.entries());
    if let Some(directory) = entries.and_then(|entries| entries.directory()) {
        return directory.map(|(offset, _)| offset).collect();
    }
    let index = document.index();
    let members = index.members.iter().filter(|member| member.has_header);
    members
        .map(|member| document.file_offset(member.offset))
        .collect()
}

/// `None` if the byte at `offset` is cut.
fn after_cuts(offset: u64, cuts: &[Range<u64>]) -> Option<u64> {
    let mut moved = offset;
    for cut in cuts.iter().take_while(|cut| cut.start <= offset) {
        if offset < cut.end {
            return None;
        }
        moved -= cut.end - cut.start;
    }
    Some(moved)
}

/// Salvage also finds compressed files that merely lie in a member's stored blocks. Those are still
/// there if a member's data holds them.
fn holds_member(index: &Index, bit: StreamBit) -> bool {
    let starts_member = index
        .members
        .binary_search_by_key(&bit, |member| StreamBit::of_byte(member.offset))
        .is_ok();
    let is_content = index
        .run_at_bit(bit)
        .is_some_and(|run| bit < index.runs[run].end_bit);
    starts_member || is_content
}
