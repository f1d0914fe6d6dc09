//! The edits that turn one content into another, found while both stream past.
//!
//! Equal bytes are only compared. At a difference, the next 64 KiB of each side are cut into lines
//! and matched by Myers's algorithm ("An O(ND) Difference Algorithm and Its Variations", 1986). If
//! less than half of that is in common, a long insertion may hide the rest. The next 32 MiB are
//! then cut into coarse pieces, those in common become anchors, and the gaps between the anchors
//! are compared line by line. Lines that differ are compared word by word, and words that differ
//! byte by byte.
//!
//! ```text
//! first    one⏎ two⏎      four⏎ five⏎        the edits:  at 8, nothing becomes "3⏎"
//! second   one⏎ two⏎ 3⏎   four⏎ fine⏎                    at 15, "v" becomes "n"
//! ```
//!
//! Bytes count as kept only once they have been compared, so the edits are always right. Only how
//! short they are depends on the search.

mod alignment;
mod common;
mod lookahead;
mod matching;
mod recorder;
mod search;
mod unified;

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::panic::resume_unwind;

pub use alignment::{Alignment, Edit, Shortfall};
pub use unified::{Content, UnifiedWriter};

use crate::document::Document;
use crate::io::{Error, Job, Phase};
use crate::scan::decode::Follower;
use lookahead::Lookahead;

/// How far ahead of a difference the two sides are searched for something in common. Both are
/// held, so this is a third of the 200 MiB that a comparison may take.
pub const REACH_BYTES: usize = 32 << 20;
/// At 48 bytes each, 5 MB. What follows the last one becomes part of it.
pub const MAX_EDITS: usize = 100_000;

#[derive(Clone, Copy)]
struct Limits {
    /// What is compared line by line at a time. Myers's time grows faster than this does.
    window_bytes: usize,
    reach_bytes: usize,
    /// What is compared word by word in all. That is some ten times slower than by lines.
    word_bytes: usize,
    /// Whether changed lines are split into smaller edits at all.
    refines_lines: bool,
    edits: usize,
}

const LIMITS: Limits = Limits {
    window_bytes: 64 << 10,
    reach_bytes: REACH_BYTES,
    word_bytes: 16 << 20,
    refines_lines: true,
    edits: MAX_EDITS,
};

/// For a unified diff, in which an edit is a run of changed lines.
const LINE_LIMITS: Limits = Limits {
    refines_lines: false,
    edits: 10 * MAX_EDITS,
    ..LIMITS
};

/// Aligns a span of each file's output. Each is decoded on a thread of its own.
pub fn align(files: [&Document; 2], spans: [Range<u64>; 2], job: &Job) -> Result<Alignment, Error> {
    job.begin(Phase::Comparing, spans[0].end - spans[0].start);
    std::thread::scope(|scope| {
        let sides =
            [0, 1].map(|side| Lookahead::decoding(scope, files[side], spans[side].clone(), job));
        let starts = spans.each_ref().map(|span| span.start);
        let recorder = search::run(sides, starts, LIMITS, job)?;
        Ok(recorder.finish(spans.each_ref().map(|span| span.end)))
    })
}

/// Aligns what `produce` shows to its follower for each side, on a thread of its own. Returns its
/// results too.
pub fn align_produced<T: Send>(
    produce: impl Fn(usize, &mut dyn Follower) -> Result<T, Error> + Sync,
) -> Result<([T; 2], Alignment), Error> {
    let produce = &produce;
    std::thread::scope(|scope| {
        let [(first, one), (second, other)] = [0, 1].map(|side| {
            let (mut feed, lookahead) = Lookahead::fed();
            let producer = scope.spawn(move || {
                let result = produce(side, &mut feed);
                result.map(|value| (value, feed.fed_bytes))
            });
            (producer, lookahead)
        });
        // The producers report the progress, and the search ends when they are cancelled.
        let recorder = search::run([one, other], [0, 0], LIMITS, &Job::default())?;
        let [first, second] = [first, second]
            .map(|producer| producer.join().unwrap_or_else(|panic| resume_unwind(panic)));
        let (first, first_bytes) = first?;
        let (second, second_bytes) = second?;
        Ok((
            [first, second],
            recorder.finish([first_bytes, second_bytes]),
        ))
    })
}
