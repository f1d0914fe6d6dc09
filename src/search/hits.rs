//! The list of a search's hits, and the rows in which their lines are shown.
//!
//! A hit takes 12 bytes, as it counts from the first of its group. No text is kept.

use std::ops::Range;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Past this many, hits are only counted.
const MAX_LISTED_HITS: u64 = 10_000_000;
/// To find a row, one group is walked through.
const GROUP_HITS: usize = 512;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit {
    /// Never empty. A line that is selected as a whole has its first byte here.
    pub output: Range<u64>,
    /// The line in which it starts, from 1.
    pub line: u64,
}

/// How many lines are shown before and after each that has a hit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Context(usize);

impl Context {
    const LINES: [u64; 4] = [0, 2, 5, 20];

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::LINES.len()).map(Self)
    }

    pub fn lines(self) -> u64 {
        Self::LINES[self.0]
    }

    /// The rows that a hit in `line` adds after one in `previous`, which is 0 if there is none.
    fn added_rows(self, previous: u64, line: u64) -> u64 {
        let unlisted = match previous {
            0 => line + self.lines(),
            _ => line - previous,
        };
        unlisted.min(2 * self.lines() + 1)
    }
}

/// For each context.
type RowCounts = [u64; Context::LINES.len()];

#[derive(Clone)]
struct PackedHit {
    start: u32,
    bytes: u32,
    line: u32,
}

#[derive(Clone)]
struct Group {
    /// What the hits count from.
    offset: u64,
    line: u64,
    hits_before: u64,
    rows_before: RowCounts,
    /// Of the hit before the group's first.
    previous_line: u64,
    hits: Vec<PackedHit>,
}

impl Group {
    fn pack(&self, hit: &Hit) -> Option<PackedHit> {
        Some(PackedHit {
            start: (hit.output.start - self.offset).try_into().ok()?,
            bytes: (hit.output.end - hit.output.start).try_into().ok()?,
            line: (hit.line - self.line).try_into().ok()?,
        })
    }

    fn unpack(&self, packed: &PackedHit) -> Hit {
        let start = self.offset + u64::from(packed.start);
        Hit {
            output: start..start + u64::from(packed.bytes),
            line: self.line + u64::from(packed.line),
        }
    }

    /// For each hit, the last line that is listed for it, and the rows up to and with that line.
    fn reaches(&self, context: Context) -> impl Iterator<Item = (u64, u64)> {
        let mut rows = self.rows_before[context.0];
        let mut previous = self.previous_line;
        self.hits.iter().map(move |packed| {
            let line = self.unpack(packed).line;
            rows += context.added_rows(previous, line);
            previous = line;
            (line + context.lines(), rows)
        })
    }
}

/// In the order of the output. Hits and rows are numbered from 0.
#[derive(Clone, Default)]
pub struct Hits {
    groups: Vec<Group>,
    listed: u64,
    /// With those that are not listed.
    count: u64,
    rows: RowCounts,
    last_line: u64,
    /// Of all the text, once the search has ended.
    line_count: Option<u64>,
    /// The end of the output that `line_count` covers.
    pub(super) searched_end: u64,
}

impl Hits {
    pub(super) fn push(&mut self, hit: &Hit) {
        self.count += 1;
        if self.listed == MAX_LISTED_HITS {
            return;
        }
        let fits = |group: &Group| group.hits.len() < GROUP_HITS && group.pack(hit).is_some();
        if !self.groups.last().is_some_and(fits) {
            self.groups.push(Group {
                offset: hit.output.start,
                line: hit.line,
                hits_before: self.listed,
                rows_before: self.rows,
                previous_line: self.last_line,
                hits: Vec::with_capacity(GROUP_HITS),
            });
        }
        if let Some(group) = self.groups.last_mut() {
            group.hits.extend(group.pack(hit));
        }
        self.listed += 1;
        for context in Context::all() {
            self.rows[context.0] += context.added_rows(self.last_line, hit.line);
        }
        self.last_line = hit.line;
    }

    pub(super) fn finish(&mut self, line_count: u64, searched_end: u64) {
        self.searched_end = searched_end;
        self.line_count = Some(line_count);
    }

    pub fn is_complete(&self) -> bool {
        self.line_count.is_some()
    }

    pub fn lists_all(&self) -> bool {
        self.is_complete() && self.listed == self.count
    }

    pub fn line_count(&self) -> Option<u64> {
        self.line_count
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn listed(&self) -> u64 {
        self.listed
    }

    pub fn get(&self, number: u64) -> Option<Hit> {
        let group = self.last_group(|group| group.hits_before <= number)?;
        let packed = group.hits.get((number - group.hits_before) as usize)?;
        Some(group.unpack(packed))
    }

    /// How many start before `offset`, which is the number of the first that does not.
    pub fn before_offset(&self, offset: u64) -> u64 {
        self.count_while(|hit| hit.output.start < offset)
    }

    /// The first hit in `line` or after it.
    pub fn find_from_line(&self, line: u64) -> Option<Hit> {
        self.get(self.count_while(|hit| hit.line < line))
    }

    pub fn first_in_line(&self, line: u64) -> Option<Hit> {
        self.find_from_line(line).filter(|hit| hit.line == line)
    }

    /// Those that have a part in `output`, which the caller keeps small.
    pub fn touching(&self, output: Range<u64>) -> impl Iterator<Item = Hit> {
        let first = self.count_while(|hit| hit.output.end <= output.start);
        (first..self.before_offset(output.end)).filter_map(|number| self.get(number))
    }

    pub fn row_count(&self, context: Context) -> u64 {
        let last_listed = self.last_line + context.lines();
        let past_the_end = last_listed.saturating_sub(self.line_count.unwrap_or(u64::MAX));
        self.rows[context.0].saturating_sub(past_the_end)
    }

    pub fn line_of_row(&self, row: u64, context: Context) -> Option<u64> {
        if row >= self.row_count(context) {
            return None;
        }
        let group = self.last_group(|group| group.rows_before[context.0] <= row)?;
        let (last_line, rows) = group.reaches(context).find(|&(_, rows)| rows > row)?;
        Some(last_line - (rows - 1 - row))
    }

    /// `None` if the line is not listed.
    pub fn row_of_line(&self, line: u64, context: Context) -> Option<u64> {
        // The first hit whose context reaches that far.
        let number = self.count_while(|hit| hit.line + context.lines() < line);
        let group = self.last_group(|group| group.hits_before <= number)?;
        let position = (number - group.hits_before) as usize;
        let (last_line, rows) = group.reaches(context).nth(position)?;
        let rows_after = last_line - line;
        (rows_after <= 2 * context.lines()).then(|| rows - 1 - rows_after)
    }

    /// The numbers of the listed lines, in ranges that have gaps between them.
    pub fn listed_lines(&self, context: Context) -> impl Iterator<Item = Range<u64>> {
        let reaches = self.groups.iter().flat_map(move |it| it.reaches(context));
        let around = move |(last_line, _): (u64, u64)| {
            last_line.saturating_sub(2 * context.lines()).max(1)..last_line + 1
        };
        let mut ranges = reaches.map(around).peekable();
        std::iter::from_fn(move || {
            let mut lines = ranges.next()?;
            while let Some(more) = ranges.next_if(|next| next.start <= lines.end) {
                lines.end = more.end;
            }
            Some(lines)
        })
    }

    fn last_group(&self, is_before: impl Fn(&Group) -> bool) -> Option<&Group> {
        self.groups[..self.groups.partition_point(is_before)].last()
    }

    fn count_while(&self, is_before: impl Fn(Hit) -> bool) -> u64 {
        let Some(group) = self.last_group(|group| is_before(group.unpack(&group.hits[0]))) else {
            return 0;
        };
        let hits = &group.hits;
        group.hits_before + hits.partition_point(|packed| is_before(group.unpack(packed))) as u64
    }
}

/// A list that a search fills while the window reads it.
#[derive(Default)]
pub struct SharedHits(RwLock<Hits>);

impl SharedHits {
    /// The search waits while this is held. Never take it twice on one thread.
    pub fn read(&self) -> RwLockReadGuard<'_, Hits> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn write(&self) -> RwLockWriteGuard<'_, Hits> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
