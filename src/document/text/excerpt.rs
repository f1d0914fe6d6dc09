//! Some lines or bytes of the output, to be written by themselves.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{LineCounter, LineEnd, LineReader};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, with_mark};
use crate::position::StreamBit;
use crate::scan::decode::{Enough, Follower, Interest, Piece};

/// A range that is open at its end has [`u64::MAX`] there. None is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Excerpt {
    /// Counted from 1.
    Lines(Range<u64>),
    Bytes(Range<u64>),
}

impl Excerpt {
    /// `server.log` as `server.lines-100-200.log`.
    pub fn mark(&self, name: &Path) -> PathBuf {
        let (unit, range) = match self {
            Self::Lines(range) => ("lines", range),
            Self::Bytes(range) => ("bytes", range),
        };
        let last = match range.end {
            u64::MAX => "end".to_owned(),
            end => (end - 1).to_string(),
        };
        with_mark(name, &format!(".{unit}-{}-{last}", range.start))
    }

    /// Writes as much of it as a scanned document has, and returns that number of bytes. Lines of
    /// UTF-16 are preceded by the byte order mark.
    pub fn write(
        &self,
        document: &Document,
        sink: &mut dyn Write,
        job: &Job,
    ) -> Result<u64, Error> {
        let total = document.index().browsable_bytes();
        let range = match self {
            Self::Bytes(range) => range.start.min(total)..range.end.min(total),
            Self::Lines(lines) => {
                let line_end = LineEnd::from_byte_order_mark(
                    &Cursor::new(document, job).bytes(0..total.min(2))?,
                );
                let mut reader = LineReader::new(document, 0..total, line_end, job)?;
                let start = reader.seek_line(lines.start)?.unwrap_or(total);
                let end = reader.seek_line(lines.end)?.unwrap_or(total);
                if 0 < start && start < end {
                    sink.write_all(line_end.get_byte_order_mark())
                        .map_err(Error::Write)?;
                }
                start..end
            }
        };
        document.write_range(range, sink, job)
    }
}

/// Writes an excerpt while a scan goes by, and has [`Enough`] when output follows it.
pub struct Cutter<W> {
    /// `None` for a range of bytes.
    line_counter: Option<LineCounter>,
    /// In lines or in bytes.
    to_skip: u64,
    to_write: u64,
    sink: W,
    pub written_bytes: u64,
}

impl<W> Cutter<W> {
    pub fn new(excerpt: &Excerpt, sink: W) -> Self {
        let (counts_lines, range) = match excerpt {
            Excerpt::Lines(range) => (true, range),
            Excerpt::Bytes(range) => (false, range),
        };
        Self {
            line_counter: counts_lines.then(LineCounter::default),
            to_skip: range.start - u64::from(counts_lines),
            to_write: range.end - range.start,
            sink,
            written_bytes: 0,
        }
    }
}

/// Splits `bytes` after `remaining` lines or bytes, and subtracts as many as there were.
fn split<'a>(
    bytes: &'a [u8],
    remaining: &mut u64,
    line_counter: &mut Option<LineCounter>,
) -> (&'a [u8], &'a [u8]) {
    if let Some(counter) = line_counter {
        return bytes.split_at(counter.consume_lines(bytes, remaining));
    }
    let count = (bytes.len() as u64).min(*remaining);
    *remaining -= count;
    bytes.split_at(count as usize)
}

impl<W: Write> Follower for Cutter<W> {
    fn interest(&self) -> Interest {
        Interest::Output
    }

    fn take(&mut self, piece: Piece, _: StreamBit) -> Result<(), Error> {
        let (skipped, rest) = split(piece.bytes, &mut self.to_skip, &mut self.line_counter);
        let (selected, beyond) = split(rest, &mut self.to_write, &mut self.line_counter);
        let starts_after_mark = self.written_bytes == 0 && piece.offset + skipped.len() as u64 > 0;
        if let Some(counter) = &self.line_counter
            && starts_after_mark
            && !selected.is_empty()
        {
            let mark = counter.get_line_end().get_byte_order_mark();
            self.sink.write_all(mark).map_err(Error::Write)?;
        }
        self.sink.write_all(selected).map_err(Error::Write)?;
        self.written_bytes += selected.len() as u64;
        if beyond.is_empty() {
            Ok(())
        } else {
            Err(Error::refused(Enough))
        }
    }

    fn is_irrevocable(&self) -> bool {
        true
    }
}
