//! A stretch that came twice, as when a download starts again or a write is retried.

mod anchors;

use std::cmp::Reverse;
use std::ops::Range;
use std::slice;

use super::case::Case;
use super::edits;
use super::outcome::{Attempt, Mended};
use super::proof::{Candidate, Edit, may_be_repeat, prove};
use super::trial::MemberTrial;
use crate::io::{Error, Phase};
use crate::position::StreamBit;
use crate::recovery::repair::salvaged::salvage;
use anchors::WORD_BYTES;

/// Content that repeats itself makes short repeats in the stream, but hardly long ones.
const LONG_BYTES: u64 = 512;
/// A download may have been restarted several times, and each round undoes one layer of that.
const ROUNDS: usize = 4;
const REPEATS_TRIED_ALONE: usize = 6;
/// Chance repeats one byte in 256, and each such place takes a decode, so the work is quadratic. A
/// stretch of this size takes about three seconds.
const MAX_TINY_STRETCH_BYTES: u64 = 512 << 10;
/// The input that all trials of tiny repeats may decode: what one such stretch needs, and a fifth.
const TINY_WORK_BYTES: u64 = MAX_TINY_STRETCH_BYTES * MAX_TINY_STRETCH_BYTES / 256 * 6 / 5;
/// Starting a trial takes as long as decoding this much.
const LEAST_TRIAL_BYTES: u64 = 16 << 10;

pub fn cut_long(case: &mut Case) -> Result<Attempt, Error> {
    Ok(cut_in_rounds(case, LONG_BYTES, ROUNDS)?.into())
}

pub fn cut_short(case: &mut Case) -> Result<Attempt, Error> {
    Ok(cut_in_rounds(case, WORD_BYTES, ROUNDS)?.into())
}

fn candidate(case: &Case, cuts: &[Range<u64>]) -> Candidate {
    let cause = |position: usize| {
        let cut = &cuts[position];
        let sentence = match cut.end - cut.start {
            1 => "a duplicated byte",
            _ if cut.start == 0 => "a restarted download",
            _ => "a duplicated range",
        };
        sentence.to_owned()
    };
    let stream = edits::without(&case.source().stream(), cuts);
    Candidate {
        source: edits::as_source(case.source(), stream),
        changes: edits::describe_cuts(cuts, cause),
        edit: Edit::Repeats(cuts.to_vec()),
    }
}

fn cut_in_rounds(case: &mut Case, min_bytes: u64, rounds: usize) -> Result<Option<Mended>, Error> {
    let mut cuts = anchors::find(&case.source().stream(), min_bytes, case.job)?;
    cuts.retain(|cut| may_be_repeat(case, cut));
    if cuts.is_empty() {
        return Ok(None);
    }
    let mut longest_first: Vec<_> = cuts.iter().map(slice::from_ref).collect();
    longest_first.sort_by_key(|cut| Reverse(cut[0].end - cut[0].start));
    longest_first.truncate(REPEATS_TRIED_ALONE);
    if cuts.len() > 1 {
        longest_first.push(&cuts);
    }
    for cuts in longest_first {
        if let Some(mended) = prove(case, candidate(case, cuts))? {
            return Ok(Some(mended));
        }
    }
    if rounds == 1 {
        return Ok(None);
    }
    let Candidate {
        source, changes, ..
    } = candidate(case, &cuts);
    let shorter = salvage(case.document.version(source), case.threads, case.job)?;
    let mut next = Case::new(&shorter, case.threads, case.job);
    next.attempts = case.attempts;
    let mut mended = cut_in_rounds(&mut next, min_bytes, rounds - 1)?;
    case.attempts = next.attempts;
    if let Some(mended) = &mut mended {
        mended.changes.splice(..0, changes);
    }
    Ok(mended)
}

/// One repeat that is too short to stand out, so that every one in the damaged bytes is tried.
pub fn cut_tiny(case: &mut Case) -> Result<Attempt, Error> {
    let mut work_left = TINY_WORK_BYTES;
    case.job.begin(Phase::Repairing, TINY_WORK_BYTES);
    for stretch in case.suspect_bytes() {
        if stretch.end - stretch.start > MAX_TINY_STRETCH_BYTES {
            continue;
        }
        // The first copy may end the sound bytes before, and the second start those after.
        let start = stretch.start.saturating_sub(WORD_BYTES);
        let mut reader = case
            .source()
            .stream()
            .reader(case.job, StreamBit::of_byte(start));
        let bytes = reader.bytes_up_to((stretch.end + WORD_BYTES - start) as usize);
        let cuts = tiny_repeats(bytes, start);
        reader.check().map_err(Error::from_read)?;
        for cut in cuts {
            let member = damaged_member_around(case, &cut);
            let decoded = member.clone().unwrap_or(0..case.source().bytes());
            let work = (decoded.end - decoded.start).max(LEAST_TRIAL_BYTES);
            let Some(left) = work_left.checked_sub(work) else {
                return Ok(Attempt::NotTheCause);
            };
            work_left = left;
            case.job.check()?;
            case.job
                .report(Phase::Repairing, TINY_WORK_BYTES - work_left);
            if member.is_none_or(|member| mends_member(case, member.start, &cut))
                && let Some(mended) = prove(case, candidate(case, &[cut]))?
            {
                return Ok(Attempt::Mended(mended));
            }
        }
    }
    Ok(Attempt::NotTheCause)
}

/// The first copies in `bytes`, which lie at `offset`, the longest first. Of several that would
/// leave the same bytes, only the last is given.
fn tiny_repeats(bytes: &[u8], offset: u64) -> Vec<Range<u64>> {
    let mut repeats = Vec::new();
    for length in (1..WORD_BYTES as usize).rev() {
        for (start, pair) in bytes.windows(2 * length).enumerate() {
            let goes_on = bytes.get(start + 2 * length) == Some(&pair[0]);
            if pair[..length] == pair[length..] && !goes_on {
                let start = offset + start as u64;
                repeats.push(start..start + length as u64);
            }
        }
    }
    repeats
}

/// The member that `cut` lies in, unless that is whole or only a proof can tell about it.
fn damaged_member_around(case: &Case, cut: &Range<u64>) -> Option<Range<u64>> {
    if !case.document.layout()?.stream_is_file() || case.is_any_sound(cut.clone()) {
        return None;
    }
    let index = case.document.index();
    let after = index
        .members
        .partition_point(|member| member.offset <= cut.start);
    let member = index.members[..after].last()?;
    (member.has_header && cut.end <= member.end_offset).then_some(member.offset..member.end_offset)
}

fn mends_member(case: &mut Case, member_offset: u64, cut: &Range<u64>) -> bool {
    let container = case.document.container();
    let Some(mut trial) = container.and_then(|container| MemberTrial::new(container, case.job))
    else {
        return false;
    };
    let stream = edits::without(&case.source().stream(), slice::from_ref(cut));
    let Some(reading) = trial.read(&stream, member_offset) else {
        return false;
    };
    case.attempts += 1;
    reading.agrees()
}
