//! Finding every hit in a scanned file, with the stretches between checkpoints on all cores.
//!
//! Each hit belongs to one stretch, so the result does not depend on where the checkpoints fall.
//!
//! - A sequence of bytes belongs to the stretch in which it starts. Its length has a bound, so the
//!   thread reads that much further, and lines may have any length.
//! - An expression, or an inverted search, needs whole lines. A line belongs to the stretch that
//!   holds the line end before it, and the thread reads on until that line is over.

use std::ops::{ControlFlow, Range};

use super::joiner::Joiner;
use super::{Hit, Pattern, SharedHits};
use crate::document::text::LineEnd;
use crate::document::{Cursor, Document};
use crate::io::{Emit, Error, Job, OrderedMap, Phase};
use crate::scan::index::Index;

/// The output that a thread searches in one go, while it is in the second-level cache.
const CHUNK_BYTES: u64 = 256 << 10;
/// The first step past a stretch's end, in search of the end of its last line.
const FIRST_OVERRUN_BYTES: u64 = 4 << 10;
/// Hits are handed over in parcels of at most this many, and so many parcels may wait.
const PARCEL_HITS: usize = 4096;
const PARCELS_AHEAD: usize = 32;

#[derive(Clone)]
pub struct Search {
    pub pattern: Pattern,
    /// Each line without a match is then one hit.
    pub is_inverted: bool,
}

/// From a thread that searches to the one that lists.
enum Message {
    /// Their lines count from 0 at the stretch's start.
    Hits(Vec<Hit>),
    StretchEnded {
        line_ends: u64,
    },
}

/// Fills `hits` from the output that has been scanned so far.
pub fn find_all(
    document: &Document,
    search: &Search,
    threads: usize,
    hits: &SharedHits,
    job: &Job,
) -> Result<(), Error> {
    let output = 0..document.index().browsable_bytes();
    find_in_range(document, search, output, threads, hits, job)
}

/// Extends `hits` by the complete lines that have been scanned since the last call.
pub fn find_appended(
    document: &Document,
    search: &Search,
    threads: usize,
    hits: &SharedHits,
    job: &Job,
) -> Result<(), Error> {
    let line_end = search.pattern.line_end;
    let start = hits.read().searched_end;
    let total = document.index().browsable_bytes();
    let mut end = start;
    let mut cursor = Cursor::new(document, job);
    for chunk in chunks(start..total).collect::<Vec<_>>().into_iter().rev() {
        if let Some(length) = line_end.after_last(&cursor.bytes(chunk.clone())?) {
            end = chunk.start + length as u64;
            break;
        }
    }
    find_in_range(document, search, start..end, threads, hits, job)
}

/// `output` starts a line, and directly follows what `hits` covers.
fn find_in_range(
    document: &Document,
    search: &Search,
    output: Range<u64>,
    threads: usize,
    hits: &SharedHits,
    job: &Job,
) -> Result<(), Error> {
    let line_end = search.pattern.line_end;
    let stretches = stretches(&document.index(), output.clone(), line_end);
    let Range { start, end: total } = output;
    job.begin(Phase::Finding, total);
    let map = OrderedMap {
        task_count: stretches.len(),
        thread_count: threads,
        max_pending_tasks: 2 * threads,
        max_messages_per_task: PARCELS_AHEAD,
    };
    let ranges = &stretches;
    let create_worker = || {
        let mut cursor = Cursor::new(document, job);
        let lowercase_pattern = search.pattern.for_small_letters();
        let makes_letters_small = lowercase_pattern.is_some();
        let search = Search {
            // A clone has its own regex cache, so the threads do not contend for one.
            pattern: lowercase_pattern.unwrap_or_else(|| search.pattern.clone()),
            ..*search
        };
        move |index: usize, emit: Emit<Message>| {
            let finder = Finder {
                search: &search,
                line_ends: 0,
                parcel: Vec::new(),
                emit,
                job,
            };
            let mut searcher = Searcher {
                cursor: &mut cursor,
                start,
                total,
                makes_letters_small,
                finder,
            };
            let line_ends = searcher.search(ranges[index].clone())?;
            (searcher.finder.emit)(Message::StretchEnded { line_ends })
        }
    };
    let mut line = hits.read().line_count().unwrap_or(0) + 1;
    map.run(create_worker, |index, message| {
        match message {
            Message::Hits(parcel) => list(parcel, line, hits),
            Message::StretchEnded { line_ends } => {
                line += line_ends;
                job.report(Phase::Finding, ranges[index].end);
                job.report_output(ranges[index].end);
            }
        }
        Ok(())
    })?;
    // A line end at the very end starts no further line.
    let last_unit = total.saturating_sub(line_end.bytes() as u64)..total;
    let ends_in_it = line_end.count_in(&Cursor::new(document, job).bytes(last_unit)?);
    let line_count = if total == 0 { 0 } else { line - ends_in_it };
    hits.write().finish(line_count, total);
    Ok(())
}

fn list(parcel: Vec<Hit>, first_line: u64, hits: &SharedHits) {
    let mut hits = hits.write();
    for mut hit in parcel {
        hit.line += first_line;
        hits.push(&hit);
    }
}

/// Cuts the output at milestones, so that small members do not go one by one.
pub(super) fn stretches(index: &Index, output: Range<u64>, line_end: LineEnd) -> Vec<Range<u64>> {
    let Range {
        mut start,
        end: total,
    } = output;
    let least_bytes = index.limits.spacing / 2;
    let mut stretches = Vec::new();
    while start < total {
        let least_end = start + least_bytes.max(1);
        let end = index.next_milestone_offset(least_end).unwrap_or(total);
        let end = end.next_multiple_of(line_end.bytes() as u64).min(total);
        stretches.push(start..end);
        start = end;
    }
    stretches
}

/// Searches one range of the output.
struct Searcher<'a, 'd> {
    cursor: &'a mut Cursor<'d>,
    /// The bounds of all ranges together.
    start: u64,
    total: u64,
    makes_letters_small: bool,
    finder: Finder<'a>,
}

impl Searcher<'_, '_> {
    fn read(&mut self, range: Range<u64>) -> Result<Vec<u8>, Error> {
        if !self.makes_letters_small {
            return self.cursor.bytes(range);
        }
        let mut bytes = Vec::with_capacity((range.end - range.start) as usize);
        self.cursor.read(range, |piece| {
            bytes.extend(piece.iter().map(u8::to_ascii_lowercase));
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(bytes)
    }

    /// Returns the number of line ends in `stretch`.
    fn search(&mut self, stretch: Range<u64>) -> Result<u64, Error> {
        let search = &self.finder.search;
        match search.pattern.longest_bytes() {
            Some(longest) if !search.is_inverted => self.search_bytes(stretch, longest as u64),
            _ => self.search_lines(stretch),
        }
    }

    fn search_bytes(&mut self, stretch: Range<u64>, longest_bytes: u64) -> Result<u64, Error> {
        for own in chunks(stretch) {
            // The cursor still has the overlap in its window when the next chunk asks for it.
            let end = self.total.min(own.end + longest_bytes - 1);
            let bytes = self.read(own.start..end)?;
            let own_bytes = (own.end - own.start) as usize;
            self.finder.find_sequences(&bytes, own.start, own_bytes)?;
        }
        Ok(self.finder.line_ends)
    }

    fn search_lines(&mut self, stretch: Range<u64>) -> Result<u64, Error> {
        let line_end = self.finder.search.pattern.line_end;
        let mut joiner = (stretch.start == self.start).then(|| Joiner::new(line_end, self.start));
        for own in chunks(stretch.clone()) {
            let bytes = self.read(own.clone())?;
            let mut start = 0;
            if joiner.is_none()
                && let Some(first_end) = line_end.after_first(&bytes)
            {
                start = first_end;
                self.finder.line_ends = 1;
                joiner = Some(Joiner::new(line_end, own.start + start as u64));
            }
            if let Some(joiner) = &mut joiner {
                joiner.take(&bytes[start..], |lines, at| self.finder.find(lines, at))?;
            }
        }
        let line_ends = self.finder.line_ends;
        if let Some(joiner) = joiner {
            self.finish_line(joiner, stretch.end)?;
        }
        Ok(line_ends)
    }

    /// Reads on from `offset` to the next line end.
    fn finish_line(&mut self, mut joiner: Joiner, mut offset: u64) -> Result<(), Error> {
        let line_end = self.finder.search.pattern.line_end;
        let mut step = FIRST_OVERRUN_BYTES;
        while offset < self.total {
            let bytes = self.read(offset..self.total.min(offset + step))?;
            let first_end = line_end.after_first(&bytes);
            let own = &bytes[..first_end.unwrap_or(bytes.len())];
            joiner.take(own, |lines, at| self.finder.find(lines, at))?;
            if first_end.is_some() {
                break;
            }
            offset += step;
            step = CHUNK_BYTES;
        }
        joiner.finish(|line, at| self.finder.find(line, at))
    }
}

fn chunks(stretch: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let starts = stretch.clone().step_by(CHUNK_BYTES as usize);
    starts.map(move |start| start..stretch.end.min(start + CHUNK_BYTES))
}

/// Finds the hits in output that it is given in order, and sends them on.
struct Finder<'a> {
    search: &'a Search,
    /// From the stretch's start to the end of what has been searched.
    line_ends: u64,
    parcel: Vec<Hit>,
    emit: Emit<'a, Message>,
    job: &'a Job,
}

impl Finder<'_> {
    /// The hits that start in the first `own_bytes`. They may overlap.
    fn find_sequences(&mut self, bytes: &[u8], offset: u64, own_bytes: usize) -> Result<(), Error> {
        let mut counted = 0;
        let mut from = 0;
        while let Some(hit) = self.search.pattern.next_hit(bytes, from)
            && hit.start < own_bytes
        {
            from = hit.start + 1;
            self.count_line_ends(bytes, &mut counted, hit.start);
            self.add(hit, offset)?;
        }
        self.count_line_ends(bytes, &mut counted, own_bytes);
        self.send_parcel()
    }

    /// The hits in some whole lines.
    fn find(&mut self, lines: &[u8], offset: u64) -> Result<(), Error> {
        let line_end = self.search.pattern.line_end;
        let mut counted = 0;
        let mut position = 0;
        while position < lines.len() {
            let matching = self.search.pattern.next_line(lines, position);
            let matching = matching.unwrap_or(lines.len()..lines.len());
            if self.search.is_inverted {
                for line in line_end.split(&lines[position..matching.start]) {
                    self.count_line_ends(lines, &mut counted, position);
                    self.add(position..position + 1, offset)?;
                    position += line.len();
                }
            } else if !matching.is_empty() {
                self.count_line_ends(lines, &mut counted, matching.start);
                self.find_in_line(&lines[matching.clone()], offset + matching.start as u64)?;
            }
            position = matching.end;
        }
        self.count_line_ends(lines, &mut counted, lines.len());
        self.send_parcel()
    }

    /// The matches of an expression in a line that has one. If all are empty, the line is the hit.
    fn find_in_line(&mut self, line: &[u8], offset: u64) -> Result<(), Error> {
        // Without its line end, so that `\z` matches there.
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let mut from = 0;
        let mut has_hit = false;
        while let Some(hit) = self.search.pattern.next_hit(line, from) {
            self.job.check()?;
            from = hit.end.max(hit.start + 1);
            if !hit.is_empty() {
                has_hit = true;
                self.add(hit, offset)?;
            }
        }
        if !has_hit {
            self.add(0..1, offset)?;
        }
        Ok(())
    }

    /// Counts on from `counted` to `end`.
    fn count_line_ends(&mut self, bytes: &[u8], counted: &mut usize, end: usize) {
        let line_end = self.search.pattern.line_end;
        let end = line_end.unit_start(end);
        self.line_ends += line_end.count_in(&bytes[*counted..end]);
        *counted = end;
    }

    fn add(&mut self, hit: Range<usize>, offset: u64) -> Result<(), Error> {
        self.parcel.push(Hit {
            output: offset + hit.start as u64..offset + hit.end as u64,
            line: self.line_ends,
        });
        if self.parcel.len() == PARCEL_HITS {
            self.send_parcel()?;
        }
        Ok(())
    }

    fn send_parcel(&mut self) -> Result<(), Error> {
        if self.parcel.is_empty() {
            return Ok(());
        }
        let parcel = std::mem::take(&mut self.parcel);
        (self.emit)(Message::Hits(parcel))
    }
}
