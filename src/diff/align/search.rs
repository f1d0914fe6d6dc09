//! Deciding how far to look after each difference, and how much of what is found to believe.

use std::cell::Cell;

use super::Limits;
use super::common::{self, Common, MAX_LINE_BYTES};
use super::lookahead::Lookahead;
use super::recorder::Recorder;
use crate::io::{Error, Job, Phase};

/// Fewer bytes in common than this, such as a blank line or a brace, may be chance.
const TELLING_BYTES: usize = 32;
/// After so many windows in a row with nothing in common, the rest of a gap is taken as replaced.
/// This keeps unrelated contents quick.
const MAX_FRUITLESS_WINDOWS: u32 = 8;

struct Search<'a> {
    recorder: Recorder,
    gaps: &'a Gaps<'a>,
    limits: Limits,
    job: &'a Job,
}

/// How finely a gap is cut. What differs at one grain is looked into at the next.
#[derive(Clone, Copy)]
enum Grain {
    Lines,
    Words,
    Bytes,
}

/// Accounts for what lies between two stretches in common.
struct Gaps<'a> {
    window_bytes: usize,
    /// What may still be compared word by word.
    word_bytes: Cell<usize>,
    refines_lines: bool,
    job: &'a Job,
}

/// Goes on until one side ends. `starts` are the offsets of the sides' first bytes.
pub fn run(
    mut sides: [Lookahead; 2],
    starts: [u64; 2],
    limits: Limits,
    job: &Job,
) -> Result<Recorder, Error> {
    let gaps = Gaps {
        window_bytes: limits.window_bytes,
        word_bytes: Cell::new(limits.word_bytes),
        refines_lines: limits.refines_lines,
        job,
    };
    let mut search = Search {
        gaps: &gaps,
        recorder: Recorder::new(starts, limits.edits),
        limits,
        job,
    };
    let prefix_bytes = search.skip_equal(&mut sides)?;
    search.recorder.note_prefix(prefix_bytes);
    while !search.recorder.is_full() && !has_ended(&mut sides)? {
        let done = match search.near(peek(&mut sides, limits.window_bytes)?)? {
            Some(done) => done,
            None => search.far(peek(&mut sides, limits.reach_bytes)?)?,
        };
        debug_assert!(done != [0, 0]);
        consume(&mut sides, done);
        search.skip_equal(&mut sides)?;
    }
    Ok(search.recorder)
}

fn peek([one, other]: &mut [Lookahead; 2], bytes: usize) -> Result<[&[u8]; 2], Error> {
    Ok([one.peek(bytes)?, other.peek(bytes)?])
}

fn has_ended(sides: &mut [Lookahead; 2]) -> Result<bool, Error> {
    Ok(peek(sides, 1)?.iter().any(|rest| rest.is_empty()))
}

/// Whether both are shorter than was asked for.
fn are_all_that_is_left(slices: [&[u8]; 2], asked_bytes: usize) -> bool {
    slices.iter().all(|slice| slice.len() < asked_bytes)
}

fn consume(sides: &mut [Lookahead; 2], bytes: [usize; 2]) {
    sides[0].consume(bytes[0]);
    sides[1].consume(bytes[1]);
}

fn after(slices: [&[u8]; 2], bytes: [usize; 2]) -> [&[u8]; 2] {
    [&slices[0][bytes[0]..], &slices[1][bytes[1]..]]
}

/// The length of `text` without its last, unfinished line, unless that is long.
fn whole_lines_bytes(text: &[u8]) -> usize {
    let tail_start = text.len().saturating_sub(MAX_LINE_BYTES);
    match memchr::memrchr(b'\n', &text[tail_start..]) {
        Some(line_end) => tail_start + line_end + 1,
        None if tail_start == 0 => 0,
        None => text.len(),
    }
}

/// Those of `commons` that more content could hardly overturn: up to the last telling one that
/// starts in the first half of what was looked at, or else up to the first telling one.
fn settled(commons: &[Common], seen_bytes: usize) -> &[Common] {
    let is_telling = |common: &Common| common.bytes >= TELLING_BYTES;
    let is_early = |common: &Common| common.starts.iter().all(|&start| start < seen_bytes / 2);
    let last = commons
        .iter()
        .rposition(|common| is_telling(common) && is_early(common))
        .or_else(|| commons.iter().position(is_telling));
    last.map_or(&[], |last| &commons[..=last])
}

/// How much to give up on when nothing is in common. A side that is near its end waits, since its
/// counterpart may come after a long insertion.
fn given_up(slices: [&[u8]; 2], step_bytes: usize) -> [&[u8]; 2] {
    slices.map(|slice| slice.get(..step_bytes).unwrap_or_default())
}

fn replace(recorder: &mut Recorder, gap: [&[u8]; 2]) -> Result<(), Error> {
    recorder.replace(gap);
    Ok(())
}

impl Search<'_> {
    /// Moves to the start of the line with the next difference. Returns how many bytes were equal.
    fn skip_equal(&mut self, sides: &mut [Lookahead; 2]) -> Result<u64, Error> {
        let mut skipped_bytes = 0;
        while !self.recorder.is_full() {
            self.job.check()?;
            self.job
                .report(Phase::Comparing, self.recorder.done_bytes());
            self.job.report_output(self.recorder.done_bytes());
            let slices = peek(sides, self.limits.window_bytes)?;
            let equal_bytes = common::prefix_bytes(slices);
            let is_at_end = equal_bytes < self.limits.window_bytes
                && slices.iter().any(|slice| slice.len() == equal_bytes);
            let kept_bytes = if is_at_end {
                equal_bytes
            } else {
                whole_lines_bytes(&slices[0][..equal_bytes])
            };
            self.recorder.keep(&slices[0][..kept_bytes]);
            consume(sides, [kept_bytes; 2]);
            if equal_bytes < self.limits.window_bytes {
                return Ok(skipped_bytes + equal_bytes as u64);
            }
            skipped_bytes += kept_bytes as u64;
        }
        Ok(skipped_bytes)
    }

    /// Accounts for the start of two windows, and returns its length in each. `None` if they have
    /// too little in common to tell.
    fn near(&mut self, windows: [&[u8]; 2]) -> Result<Option<[usize; 2]>, Error> {
        if are_all_that_is_left(windows, self.limits.window_bytes) {
            self.gaps
                .account(&mut self.recorder, windows, Grain::Lines)?;
            return Ok(Some(windows.map(<[u8]>::len)));
        }
        let commons = common::lines(windows);
        let lengths = commons.iter().map(|common| common.bytes);
        let telling_bytes: usize = lengths.filter(|&bytes| bytes >= TELLING_BYTES).sum();
        if telling_bytes < self.limits.window_bytes / 2 {
            return Ok(None);
        }
        let commons = settled(&commons, self.limits.window_bytes);
        let on_gap = |recorder: &mut Recorder, gap: [&[u8]; 2]| {
            self.gaps.account(recorder, gap, Grain::Words)
        };
        self.recorder.follow(windows, commons, on_gap).map(Some)
    }

    /// As [`Self::near`], for slices as long as the reach. It always gets on.
    fn far(&mut self, slices: [&[u8]; 2]) -> Result<[usize; 2], Error> {
        let limits = self.limits;
        let gaps = self.gaps;
        let on_gap =
            |recorder: &mut Recorder, gap: [&[u8]; 2]| gaps.account(recorder, gap, Grain::Lines);
        let anchors = common::anchors(slices);
        if are_all_that_is_left(slices, limits.reach_bytes) {
            let done = self.recorder.follow(slices, &anchors, on_gap)?;
            on_gap(&mut self.recorder, after(slices, done))?;
            return Ok(slices.map(<[u8]>::len));
        }
        let anchors = settled(&anchors, limits.reach_bytes);
        if !anchors.is_empty() {
            return self.recorder.follow(slices, anchors, on_gap);
        }
        self.recorder.note_out_of_reach();
        let gap = given_up(slices, limits.reach_bytes / 2);
        on_gap(&mut self.recorder, gap)?;
        Ok(gap.map(<[u8]>::len))
    }
}

impl Gaps<'_> {
    /// Accounts for all of a gap.
    fn account(&self, recorder: &mut Recorder, gap: [&[u8]; 2], grain: Grain) -> Result<(), Error> {
        match grain {
            Grain::Lines => self.by_windows(recorder, gap, common::lines, Grain::Words),
            Grain::Words if !self.refines_lines => replace(recorder, gap),
            Grain::Words => self.by_windows(recorder, gap, |it| self.words(it), Grain::Bytes),
            Grain::Bytes if gap[0].len() > self.window_bytes => replace(recorder, gap),
            Grain::Bytes => {
                let done = recorder.follow(gap, &common::in_place(gap), replace)?;
                replace(recorder, after(gap, done))
            }
        }
    }

    /// Finds nothing once the allowance is spent.
    fn words(&self, windows: [&[u8]; 2]) -> Vec<Common> {
        let bytes = windows[0].len().max(windows[1].len());
        let Some(left) = self.word_bytes.get().checked_sub(bytes) else {
            return Vec::new();
        };
        self.word_bytes.set(left);
        common::words(windows)
    }

    /// Keeps what `find` finds, window by window, and looks into the rest at the `finer` grain.
    fn by_windows(
        &self,
        recorder: &mut Recorder,
        mut gap: [&[u8]; 2],
        find: impl Fn([&[u8]; 2]) -> Vec<Common>,
        finer: Grain,
    ) -> Result<(), Error> {
        let window_bytes = self.window_bytes;
        let on_gap = |recorder: &mut Recorder, gap: [&[u8]; 2]| self.account(recorder, gap, finer);
        let mut fruitless_windows = 0;
        // The start of the gap in which nothing was found. It is passed on in one piece, so that
        // what it starts and ends with alike is kept.
        let mut skipped = [0, 0];
        while fruitless_windows < MAX_FRUITLESS_WINDOWS && !recorder.is_full() {
            self.job.check()?;
            let rests = after(gap, skipped);
            if rests.iter().any(|rest| rest.is_empty()) {
                break;
            }
            let windows = rests.map(|rest| &rest[..rest.len().min(window_bytes)]);
            let is_last = rests.iter().all(|rest| rest.len() <= window_bytes);
            let mut commons = find(windows);
            if !is_last {
                commons.truncate(settled(&commons, window_bytes).len());
            }
            for common in &mut commons {
                common.starts = [0, 1].map(|side| skipped[side] + common.starts[side]);
            }
            gap = after(gap, recorder.follow(gap, &commons, on_gap)?);
            if is_last {
                break;
            } else if commons.is_empty() {
                fruitless_windows += 1;
                let passed = given_up(windows, window_bytes);
                skipped = [0, 1].map(|side| skipped[side] + passed[side].len());
            } else {
                fruitless_windows = 0;
                skipped = [0, 0];
            }
        }
        on_gap(recorder, gap)
    }
}
