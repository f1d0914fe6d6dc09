//! Where a match copies from.

use std::ops::Range;

use crate::deflate::Token;
use crate::document::{Document, PlacedToken};
use crate::format::Dictionary;
use crate::scan::index::{Index, RunKind};

/// The part of the dictionary's window that a match copies, if its source starts there.
pub fn source_in_dictionary<'a>(
    placed: &PlacedToken,
    document: &'a Document,
    index: &Index,
) -> Option<(&'a Dictionary, Range<usize>)> {
    let Token::Match { length, distance } = placed.token else {
        return None;
    };
    let run = index.runs[index.run_at_bit(placed.bit)?];
    if run.kind != RunKind::WithDictionary {
        return None;
    }
    let dictionary = document.hints().dictionary.as_ref()?;
    let bytes_before_end =
        u64::from(distance.value()).checked_sub(placed.output_offset - run.output_offset)?;
    let start = dictionary
        .window
        .len()
        .checked_sub(bytes_before_end as usize)?;
    let end = dictionary.window.len().min(start + length.value() as usize);
    Some((dictionary, start..end))
}

/// The output that a match copies, unless that lies in the lost data before a recovered run.
pub fn source_of(placed: &PlacedToken, index: &Index) -> Option<Range<u64>> {
    let Token::Match { length, distance } = placed.token else {
        return None;
    };
    let run_start = index.runs[index.run_at_bit(placed.bit)?].output_offset;
    let start = placed
        .output_offset
        .checked_sub(distance.value().into())
        .filter(|&start| start >= run_start)?;
    Some(start..start + u64::from(length.value()))
}
