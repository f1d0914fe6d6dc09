//! Reaching any line of a scanned file, from the nearest place whose lines the scan has counted.

use std::ops::Range;

use super::LineEnd;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};
use crate::scan::index::Milestone;

/// The output that is decoded in one go.
const CHUNK_BYTES: u64 = 128 << 10;

/// A place in a text, which knows the number of its line. Lines count from 1 at the text's start.
///
/// Moving forward reads on, unless a milestone is nearer. UTF-16 has no milestones but its start.
pub struct LineReader<'a> {
    document: &'a Document,
    cursor: Cursor<'a>,
    job: &'a Job,
    text: Range<u64>,
    end: LineEnd,
    /// In the output before the text.
    line_feeds_before: u64,
    offset: u64,
    line: u64,
    chunk: Vec<u8>,
    chunk_offset: u64,
}

impl<'a> LineReader<'a> {
    /// At the start of `text`, which is a part of the output.
    pub fn new(
        document: &'a Document,
        text: Range<u64>,
        end: LineEnd,
        job: &'a Job,
    ) -> Result<Self, Error> {
        let mut reader = Self {
            document,
            cursor: Cursor::new(document, job),
            job,
            text: 0..text.end,
            end,
            line_feeds_before: 0,
            offset: 0,
            line: 1,
            chunk: Vec::new(),
            chunk_offset: 0,
        };
        if end == LineEnd::Byte {
            reader.line_feeds_before = reader.seek_offset(text.start)? - 1;
        }
        reader.offset = text.start;
        reader.line = 1;
        reader.text = text;
        Ok(reader)
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The number of the text's last line, or 0 if it is empty.
    pub fn last_line(&mut self) -> Result<u64, Error> {
        Ok(self.lines_of(self.text.clone())?.end - 1)
    }

    /// Moves to `offset`, and returns the number of the line there.
    pub fn seek_offset(&mut self, offset: u64) -> Result<u64, Error> {
        let within = offset.clamp(self.text.start, self.text.end) - self.text.start;
        let offset = self.text.start + within - within % self.end.bytes() as u64;
        self.approach(self.offset <= offset, |place| place.offset <= offset);
        while self.offset < offset {
            let rest = self.rest_of_chunk()?;
            let count = (offset - self.offset).min(rest.len() as u64);
            self.line += self.end.count_in(&self.chunk[rest][..count as usize]);
            self.offset += count;
        }
        Ok(self.line)
    }

    /// Moves to the start of line `number`, and returns its offset if the text has such a line.
    pub fn seek_line(&mut self, number: u64) -> Result<Option<u64>, Error> {
        let line_feeds = self.line_feeds_before.saturating_add(number.max(1) - 1);
        let text_end = self.text.end;
        // A milestone with just as many line feeds before it may lie inside the line.
        self.approach(self.line < number, |place| {
            place.line_feeds < line_feeds && place.offset <= text_end
        });
        self.read_lines(number.saturating_sub(self.line), u64::MAX, |_| Ok(()))?;
        Ok((self.offset < self.text.end).then_some(self.offset))
    }

    /// Shows `visit` the output up to the next `count` line ends, but no more than `most_bytes`.
    pub fn read_lines(
        &mut self,
        mut count: u64,
        most_bytes: u64,
        mut visit: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let end = self.text.end.min(self.offset.saturating_add(most_bytes));
        while count > 0 && self.offset < end {
            let rest = self.rest_of_chunk()?;
            let allowed = (end - self.offset).min(rest.len() as u64) as usize;
            let bytes = &self.chunk[rest][..allowed];
            let count_before = count;
            let passed = self.end.pass(bytes, &mut count);
            visit(&bytes[..passed])?;
            self.offset += passed as u64;
            self.line += count_before - count;
        }
        Ok(())
    }

    /// The numbers of the lines that have a part in `output`.
    pub fn lines_of(&mut self, output: Range<u64>) -> Result<Range<u64>, Error> {
        let first = self.seek_offset(output.start)?;
        if output.is_empty() {
            return Ok(first..first);
        }
        Ok(first..self.seek_offset(output.end - 1)? + 1)
    }

    /// Moves to the last milestone that `is_before` a goal, unless reading on is shorter.
    fn approach(&mut self, can_read_on: bool, is_before: impl Fn(Milestone) -> bool) {
        let mut nearest = Milestone {
            offset: self.text.start,
            line_feeds: self.line_feeds_before,
        };
        if self.end == LineEnd::Byte {
            let milestone = self.document.index().milestone(is_before);
            if milestone.offset > nearest.offset {
                nearest = milestone;
            }
        }
        if !can_read_on || nearest.offset > self.offset {
            self.offset = nearest.offset;
            // The output may have been withdrawn or filled in since the text's start was counted.
            self.line = nearest.line_feeds.saturating_sub(self.line_feeds_before) + 1;
        }
    }

    /// The positions in the chunk from the reader's place on. The text must not have ended.
    fn rest_of_chunk(&mut self) -> Result<Range<usize>, Error> {
        let held = self.chunk_offset..self.chunk_offset + self.chunk.len() as u64;
        if !held.contains(&self.offset) {
            self.job.check()?;
            let end = self.text.end.min(self.offset + CHUNK_BYTES);
            self.chunk = self.cursor.bytes(self.offset..end)?;
            self.chunk_offset = self.offset;
        }
        Ok((self.offset - self.chunk_offset) as usize..self.chunk.len())
    }
}
