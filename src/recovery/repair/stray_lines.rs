//! Lines of text that were written into the stream, as when messages share its pipe.

use std::cmp::Reverse;
use std::ops::Range;

use super::case::Case;
use super::edits;
use super::outcome::Attempt;
use super::proof::{Candidate, Edit, prove};
use crate::io::Error;
use crate::position::StreamBit;
use crate::units::{printable, shortened};

const MIN_LINE_BYTES: usize = 3;
const MAX_LINE_BYTES: usize = 16 << 10;
/// The data before a line may look like text too, by this many bytes.
const MAX_TRIM: usize = 10;
const MAX_LINES: usize = 8;
const KEPT_LINES: usize = 64;
const QUOTED_CHARACTERS: usize = 80;
/// The input that attempts may decode in all, and their number, for plain lines and for faint ones.
const PLAIN_WORK_BYTES: u64 = 256 << 20;
const MAX_PLAIN_ATTEMPTS: u64 = 2000;
const FAINT_WORK_BYTES: u64 = 16 << 20;
const MAX_FAINT_ATTEMPTS: u64 = 100;
/// A line is plain if chance would make so long a one in only one file out of this many.
const PLAIN_ODDS: f64 = 20.0;

/// Text that ends in LF, with whatever looks like text before it.
struct Line {
    offset: u64,
    text: Vec<u8>,
}

impl Line {
    fn end(&self) -> u64 {
        self.offset + self.text.len() as u64
    }

    /// One byte in 256 is an LF, and each byte before it looks like text once in about e times.
    fn is_plain(&self, file_bytes: u64) -> bool {
        let line_ends = file_bytes as f64 / 256.0;
        self.text.len() as f64 > 1.0 + (line_ends * PLAIN_ODDS).ln()
    }
}

/// A line, less some first bytes that are taken for data.
#[derive(Clone, Copy)]
struct Trimmed<'a> {
    line: &'a Line,
    trim: usize,
}

/// Lines that are too long to be chance: each alone, and then all together.
pub fn cut_plain(case: &mut Case) -> Result<Attempt, Error> {
    let file_bytes = case.source().bytes().max(1);
    let mut lines = find(case)?;
    lines.retain(|line| line.is_plain(file_bytes));
    lines.truncate(MAX_LINES);
    let budget =
        (PLAIN_WORK_BYTES / file_bytes).clamp(MAX_TRIM as u64, MAX_PLAIN_ATTEMPTS) as usize;
    let mut plans = singly(&lines, budget);
    plans.extend(together(&lines, budget));
    try_plans(case, plans)
}

/// The longest of the other lines, each alone.
pub fn cut_faint(case: &mut Case) -> Result<Attempt, Error> {
    let file_bytes = case.source().bytes().max(1);
    let budget = (FAINT_WORK_BYTES / file_bytes).min(MAX_FAINT_ATTEMPTS) as usize;
    if budget == 0 {
        return Ok(Attempt::NotTheCause);
    }
    let mut lines = find(case)?;
    lines.retain(|line| !line.is_plain(file_bytes));
    try_plans(case, singly(&lines, budget))
}

fn is_text(byte: &&u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r' | 0x1b)
}

/// The longest lines that are not all sound, the longest first.
fn find(case: &Case) -> Result<Vec<Line>, Error> {
    const WINDOW_BYTES: usize = 4 * MAX_LINE_BYTES;
    let mut reader = case.source().stream().reader(case.job, StreamBit::START);
    let mut found = Vec::new();
    let mut searched_to = 0;
    loop {
        let start = reader.offset();
        let bytes = reader.bytes(WINDOW_BYTES);
        let is_last = bytes.len() < WINDOW_BYTES;
        // Each window is searched with room for a whole line before it and after it.
        let end = if is_last {
            bytes.len()
        } else {
            bytes.len() - MAX_LINE_BYTES
        };
        let (lines, reached) = lines_in(bytes, (searched_to - start) as usize..end);
        for line in lines {
            let offset = start + line.start as u64;
            if !case.are_all_sound(offset..start + line.end as u64) {
                found.push(Line {
                    offset,
                    text: bytes[line].to_vec(),
                });
            }
        }
        found.sort_by_key(|line| Reverse(line.text.len()));
        found.truncate(KEPT_LINES);
        if is_last {
            reader.check().map_err(Error::from_read)?;
            return Ok(found);
        }
        searched_to = start + reached as u64;
        reader.skip_bytes(end - MAX_LINE_BYTES);
    }
}

/// The lines whose first LF lies in `searched`, and how far the search has got.
fn lines_in(bytes: &[u8], searched: Range<usize>) -> (Vec<Range<usize>>, usize) {
    let mut lines = Vec::new();
    let mut at = searched.start;
    while at < searched.end
        && let Some(distance) = memchr::memchr(b'\n', &bytes[at..searched.end])
    {
        let feed = at + distance;
        let before = bytes[..feed].iter().rev().take(MAX_LINE_BYTES);
        let after = bytes[feed..].iter().take(MAX_LINE_BYTES);
        let start = feed - before.take_while(is_text).count();
        at = feed + after.take_while(is_text).count();
        // The last LF may belong to data that looks like text, so the first one counts too.
        lines.push(start..feed + 1);
        if let Some(distance) = memchr::memrchr(b'\n', &bytes[feed + 1..at]) {
            lines.push(start..feed + 1 + distance + 1);
        }
    }
    lines.retain(|line| (MIN_LINE_BYTES..MAX_LINE_BYTES).contains(&line.len()));
    (lines, at.max(searched.end))
}

fn singly(lines: &[Line], budget: usize) -> Vec<Vec<Trimmed<'_>>> {
    let mut plans = Vec::new();
    for line in lines {
        for trim in 0..MAX_TRIM.min(line.text.len() - 1) {
            plans.push(vec![Trimmed { line, trim }]);
        }
    }
    plans.truncate(budget);
    plans
}

/// All lines at once, with the least trimming first.
fn together(lines: &[Line], budget: usize) -> Vec<Vec<Trimmed<'_>>> {
    let mut apart: Vec<&Line> = lines.iter().collect();
    apart.sort_by_key(|line| line.offset);
    apart.dedup_by(|later, earlier| later.offset < earlier.end());
    let mut plans = Vec::new();
    if apart.len() < 2 {
        return plans;
    }
    for sum in 0..=MAX_TRIM {
        for trims in partitions(apart.len(), sum, budget - plans.len()) {
            let trimmed = apart
                .iter()
                .zip(trims)
                .map(|(&line, trim)| Trimmed { line, trim });
            plans.push(trimmed.collect());
        }
    }
    plans
}

/// All ways to give `count` numbers that add up to `sum`, as far as `most` of them.
fn partitions(count: usize, sum: usize, most: usize) -> Vec<Vec<usize>> {
    if most == 0 {
        return Vec::new();
    } else if count == 1 {
        return vec![vec![sum]];
    }
    let mut ways = Vec::new();
    for first in 0..=sum {
        for rest in partitions(count - 1, sum - first, most - ways.len()) {
            ways.push([vec![first], rest].concat());
        }
    }
    ways
}

fn try_plans(case: &mut Case, plans: Vec<Vec<Trimmed>>) -> Result<Attempt, Error> {
    for plan in plans {
        if plan
            .iter()
            .all(|trimmed| trimmed.trim < trimmed.line.text.len())
            && let Some(mended) = prove(case, candidate(case, &plan))?
        {
            return Ok(Attempt::Mended(mended));
        }
    }
    Ok(Attempt::NotTheCause)
}

fn candidate(case: &Case, plan: &[Trimmed]) -> Candidate {
    let cut = |&Trimmed { line, trim }: &Trimmed| line.offset + trim as u64..line.end();
    let cuts: Vec<_> = plan.iter().map(cut).collect();
    let cause = |position: usize| {
        let Trimmed { line, trim } = plan[position];
        let text = String::from_utf8_lossy(&line.text[trim..]);
        let quote = printable(&shortened(text.trim_end(), QUOTED_CHARACTERS));
        format!("the inserted text “{quote}”")
    };
    let stream = edits::without(&case.source().stream(), &cuts);
    Candidate {
        source: edits::as_source(case.source(), stream),
        changes: edits::describe_cuts(&cuts, cause),
        edit: Edit::Cuts(cuts),
    }
}
