//! Encoder invariants as evidence for a flip that the CRC-32 alone cannot prove.
//!
//! A 7 MB member has some 30 million flips that keep its size, so one of them matches the CRC-32 by
//! chance in about 1 of 130 damaged members. Such a flip lies anywhere in the stream. The true one
//! lies shortly before a violation of an encoder invariant (see `recovery::locate`), and removes it.
//!
//! Let a flip leave `r` violations, and let the first that it removes lie `d` bits after it. That
//! violation is among the first `r + 1` of the damaged stream, so at most `(r + 1) · d` flips have
//! evidence this strong. Only these could have produced the result by chance.

use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::recovery::locate::{History, Input, Stop, Tracer};

/// An encoder that violates an invariant more often than this does not keep it.
const MAX_VIOLATIONS: usize = 256;
/// The output between two compactions of the history.
const CHUNK_BYTES: u64 = 1 << 20;
/// Whether the nearest-copy invariant is checked, which fast encoders do not keep.
const INVARIANT_SETS: [bool; 2] = [true, false];

/// Returns an upper bound on the number of flips with evidence as strong as that of `flipped_bit`,
/// or `None` if it removes no violation. `damaged` starts with the DEFLATE stream.
pub fn count_competing_flips(
    damaged: &[u8],
    flipped_bit: u64,
    job: &Job,
) -> Result<Option<u64>, Error> {
    let mut repaired = damaged.to_vec();
    repaired[(flipped_bit / 8) as usize] ^= 1 << (flipped_bit % 8);
    for checks_nearest_copy in INVARIANT_SETS {
        let mut remaining = Vec::new();
        let excess = find_violation(&repaired, checks_nearest_copy, job, |bit| {
            remaining.push(bit);
            remaining.len() > MAX_VIOLATIONS
        })?;
        if excess.is_some() {
            continue;
        }
        let removed = find_violation(damaged, checks_nearest_copy, job, |bit| {
            remaining.binary_search(&bit).is_err()
        })?;
        return Ok(removed.map(|bit| {
            let distance_bits = bit.number().abs_diff(flipped_bit) + 1;
            distance_bits * ((remaining.len() + 1) * INVARIANT_SETS.len()) as u64
        }));
    }
    Ok(None)
}

/// Returns the position of the first violation that `is_match` accepts, or of a decode error.
fn find_violation(
    bytes: &[u8],
    checks_nearest_copy: bool,
    job: &Job,
    mut is_match: impl FnMut(StreamBit) -> bool,
) -> Result<Option<StreamBit>, Error> {
    let input = Input { bytes, offset: 0 };
    let mut tracer = Tracer::at_header(StreamBit::START, History::empty());
    tracer.history.judge_nearness(checks_nearest_copy);
    let mut chunk_end = CHUNK_BYTES;
    loop {
        match tracer.run_through_blocks(input, StreamBit::END, chunk_end) {
            Stop::Finished => return Ok(None),
            Stop::Break(_) if !is_match(tracer.bit()) => {}
            Stop::Break(_) | Stop::Failed => return Ok(Some(tracer.bit())),
            Stop::Reached | Stop::BlockEnd => {
                job.check()?;
                tracer.history.compact();
                chunk_end = tracer.history.bytes() + CHUNK_BYTES;
            }
        }
    }
}
