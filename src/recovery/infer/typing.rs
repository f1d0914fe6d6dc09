//! Taking a person's word for what some lost bytes were.

use std::collections::BTreeMap;

use super::copies::each_copy;
use crate::deflate::WINDOW_BYTES;
use crate::document::{Document, Page};
use crate::io::{Error, Job};
use crate::scan::index::{Certainty, Refill, UNKNOWN_BYTE};
use crate::units::grouped;

/// Why a text cannot stand where it was typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misfit {
    #[error("The text goes past the end of the output.")]
    PastEnd,
    #[error("The text differs from the byte at offset {}, which is known.", grouped(*.0))]
    Contradicts(u64),
    #[error(
        "The byte at offset {} is a copy of an earlier one in the text, so the two must be alike.",
        grouped(*.0)
    )]
    CopiesDiffer(u64),
    #[error("The text covers no unknown, guessed or typed byte.")]
    NothingToFill,
    #[error("The text reaches over more than one gap. Type each part by itself.")]
    SeveralGaps,
    #[error(
        "Only the last 32 KiB that a hole has cost can be filled in, as no other is ever copied."
    )]
    OutOfReach,
}

/// Prepares for `text` to stand at `offset`, and so at every copy of the lost bytes there.
/// A `?` leaves its byte as it is.
pub fn type_text(
    document: &Document,
    offset: u64,
    text: &[u8],
    job: &Job,
) -> Result<Result<Refill, Misfit>, Error> {
    let page = document.page(offset..offset + text.len() as u64, job)?;
    let placed = lost_bytes(&page, text).and_then(|typed| Ok((gap_of(document, &typed)?, typed)));
    let (position, typed) = match placed {
        Ok(placed) => placed,
        Err(misfit) => return Ok(Err(misfit)),
    };
    let run = document.index().runs[position];
    let mut places = Vec::new();
    for (&offset, _) in typed.range(..run.output_offset) {
        places.push((offset, WINDOW_BYTES - (run.output_offset - offset) as usize));
    }
    let end = run.output_end().min(offset + text.len() as u64);
    each_copy(document, &run, end, job, |offset, place| {
        if offset >= page.start && typed.contains_key(&offset) {
            places.push((offset, place));
        }
    })?;

    let mut window = document.index().opening_window(position);
    let mut given = BTreeMap::new();
    for (offset, place) in places {
        let byte = typed[&offset];
        if given
            .insert(place, byte)
            .is_some_and(|earlier| earlier != byte)
        {
            return Ok(Err(Misfit::CopiesDiffer(offset)));
        }
        window.set(place, byte, Certainty::Typed);
    }
    Ok(Ok(document.refill(position, window, job)?))
}

/// The bytes of `text` that stand where `page` has no known byte, by their offsets.
fn lost_bytes(page: &Page, text: &[u8]) -> Result<BTreeMap<u64, u8>, Misfit> {
    let mut typed = BTreeMap::new();
    for (offset, &byte) in (page.start..).zip(text) {
        let present = page.byte(offset).ok_or(Misfit::PastEnd)?;
        if byte == UNKNOWN_BYTE {
            continue;
        }
        if page.certainty(offset) != Certainty::Known {
            typed.insert(offset, byte);
        } else if byte != present {
            return Err(Misfit::Contradicts(offset));
        }
    }
    Ok(typed)
}

/// The position of the run whose window holds the lost bytes behind all of `typed`.
fn gap_of(document: &Document, typed: &BTreeMap<u64, u8>) -> Result<usize, Misfit> {
    let index = document.index();
    let mut gap = None;
    for &offset in typed.keys() {
        let mut position = index.run_at_output(offset).ok_or(Misfit::PastEnd)?;
        let run = &index.runs[position];
        if run.is_lost() {
            position += 1;
            let is_in_window = run.output_end() - offset <= WINDOW_BYTES as u64;
            if !is_in_window || !index.can_refill(position) {
                return Err(Misfit::OutOfReach);
            }
        }
        if gap.replace(position).is_some_and(|other| other != position) {
            return Err(Misfit::SeveralGaps);
        }
    }
    gap.ok_or(Misfit::NothingToFill)
}
