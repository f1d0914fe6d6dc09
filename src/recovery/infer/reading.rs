//! Reading from a document what the solver works on.

use std::ops::{ControlFlow, Range};

use super::solve::{Passage, Step};
use super::trial::{LEAST_INTACT_BYTES, TRIAL_BYTES, TRIALS};
use super::{REFERENCE_BYTES, SAMPLE_BYTES};
use crate::deflate::Token;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::decode::Piece;
use crate::scan::index::{Certainty, Index, Integrity, Run, RunKind};

/// Enough for each trial to have a reference and a sample of full size.
const INTACT_BYTES: usize = REFERENCE_BYTES + TRIALS * TRIAL_BYTES;
/// How many runs on each side of a gap are searched for intact text.
const NEARBY_RUNS: usize = 4096;

/// Shows `visit` the tokens that start in `range` of the output, which lies within one run.
/// That is never of Deflate64, whose matches would not fit a [`Step`].
pub fn each_step(
    cursor: &mut Cursor,
    range: Range<u64>,
    mut visit: impl FnMut(Step, Piece) -> ControlFlow<()>,
) -> Result<(), Error> {
    if range.is_empty() || !cursor.seek_output(range.start)? {
        return Ok(());
    }
    while let Some((placed, piece)) = cursor.next_token()? {
        let step = match placed.token {
            Token::Literal(_) | Token::Stored(_) => Step::Literal(piece.bytes[0]),
            Token::Match { length, distance } => Step::Match {
                length: length.value() as u16,
                distance: distance.value() as u16,
            },
            Token::End(_) => continue,
        };
        let is_wanted = placed.output_offset >= range.start;
        if is_wanted && visit(step, piece).is_break() || placed.output().end >= range.end {
            break;
        }
    }
    Ok(())
}

/// The first tokens of `run`.
pub fn first_steps(document: &Document, run: &Run, job: &Job) -> Result<Vec<Step>, Error> {
    let end = run
        .output_end()
        .min(run.output_offset + SAMPLE_BYTES as u64);
    let mut steps = Vec::new();
    each_step(
        &mut Cursor::new(document, job),
        run.output_offset..end,
        |step, _| {
            steps.push(step);
            ControlFlow::Continue(())
        },
    )?;
    Ok(steps)
}

/// The tokens in `range` that follow the last byte that is not known.
fn known_end(cursor: &mut Cursor, range: Range<u64>) -> Result<Passage, Error> {
    let mut passage = Passage::default();
    each_step(cursor, range, |step, piece| {
        if piece
            .certainties()
            .all(|certainty| certainty == Certainty::Known)
        {
            passage.bytes.extend_from_slice(piece.bytes);
            passage.steps.push(step);
        } else {
            passage.bytes.clear();
            passage.steps.clear();
        }
        ControlFlow::Continue(())
    })?;
    Ok(passage)
}

/// The output of the run at `position`, less the block that damage may have turned into noise.
fn trusted_output(index: &Index, position: usize) -> Range<u64> {
    let run = &index.runs[position];
    let next_bit = match index.runs[position + 1..]
        .iter()
        .find(|next| !next.is_lost())
    {
        Some(next) => next.start_bit,
        None => StreamBit::END,
    };
    let ends_at_hole = index
        .holes()
        .any(|hole| (run.end_bit..next_bit).contains(&hole.bits.start));
    if run.integrity == Integrity::Verified || ends_at_hole || run.output_bytes == 0 {
        return run.output_offset..run.output_end();
    }
    let last_block = index.block_at_output(run.output_end() - 1);
    let end = last_block.map_or(0, |block| index.blocks[block].output_offset);
    run.output_offset..end.max(run.output_offset)
}

/// Intact text from near the run at `position`, with the nearest last.
///
/// Only its first part may begin in the middle of a run. So a match that starts a window or more
/// into it finds its source in it, as a trial needs.
pub fn intact_text(document: &Document, position: usize, job: &Job) -> Result<Passage, Error> {
    let mut cursor = Cursor::new(document, job);
    let run_count = document.index().runs.len();
    let earlier = (0..position).rev().take(NEARBY_RUNS);
    let later = (position + 1..run_count).take(NEARBY_RUNS);
    let mut parts = Vec::new();
    let mut wanted = INTACT_BYTES;
    for other in earlier.chain(later) {
        job.check()?;
        let kind = document.index().runs[other].kind;
        // Unknown bytes may die out in a recovered run. Only the nearest is worth decoding to see.
        let is_nearest = other < position && position - other <= 2;
        let is_recovered = matches!(kind, RunKind::Recovered(_));
        if kind != RunKind::Deflate && !(is_recovered && is_nearest) {
            continue;
        }
        let trusted = trusted_output(&document.index(), other);
        let start = trusted.end.saturating_sub(wanted as u64).max(trusted.start);
        let part = known_end(&mut cursor, start..trusted.end)?;
        if is_recovered && part.bytes.len() < LEAST_INTACT_BYTES {
            continue;
        }
        wanted = wanted.saturating_sub(part.bytes.len());
        parts.push(part);
        if is_recovered || start > trusted.start || wanted == 0 {
            break;
        }
    }
    let mut text = Passage::default();
    for part in parts.into_iter().rev() {
        text.append(part);
    }
    Ok(text)
}
