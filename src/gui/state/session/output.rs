//! Work on the output that takes a job: reaching lines, and copying.

use std::ops::Range;

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::document::text::{LineEnd, LineReader, Spelling};
use crate::document::{Cursor, Document};
use crate::gui::state::notice::Notice;
use crate::io::{Error, Job};
use crate::units::{grouped, size};

type ReadRange = fn(&Document, Range<u64>, &Job) -> Result<Vec<u8>, Error>;

/// A clipboard holds its text in memory, and spelled out it is several times as long.
const MAX_COPY_BYTES: u64 = 16 << 20;

impl Session {
    pub(super) fn start_finding_line(&mut self, number: u64) {
        let document = self.file.document.clone();
        let line_end = self.line_end();
        let text = self.shown_output(&document.index());
        self.jobs.start(SessionJob::FindLine, move |job| {
            let mut reader = LineReader::new(&document, text, line_end, job)?;
            Ok(match reader.seek_line(number)? {
                Some(offset) => Reply::Select(offset..offset + 1),
                None => Reply::PastLastLine(reader.last_line()?),
            })
        });
    }

    pub(super) fn name_last_line(&mut self, number: u64) {
        let so_far = if self.file.is_scanning() {
            " so far"
        } else {
            ""
        };
        let text = format!("The last line{so_far} is {}.", grouped(number));
        self.notify(Notice::warning(text));
    }

    pub(super) fn start_selecting_lines(&mut self, lines: Range<u64>) {
        let Some(search) = &self.search else { return };
        let line_end = LineEnd::of(search.encoding);
        let document = self.file.document.clone();
        let total = document.index().browsable_bytes();
        self.jobs.start(SessionJob::FindLine, move |job| {
            let mut reader = LineReader::new(&document, 0..total, line_end, job)?;
            let start = reader.seek_line(lines.start)?.unwrap_or(total);
            let end = reader.seek_line(lines.end)?.unwrap_or(total);
            Ok(Reply::Select(start..end))
        });
    }

    pub(super) fn start_copy(&mut self, spelling: Spelling) {
        let Some(range) = self.selection().output.clone() else {
            return;
        };
        self.start_copying(range, spelling, |document, range, job| {
            Cursor::new(document, job).bytes(range)
        });
    }

    /// Copies `range` of the bytes that `read` returns to the clipboard.
    pub(super) fn start_copying(&mut self, range: Range<u64>, spelling: Spelling, read: ReadRange) {
        if range.end - range.start > MAX_COPY_BYTES {
            let most = size(MAX_COPY_BYTES);
            let text = format!("At most {most} can be copied. Save the selection to get more.");
            self.notify(Notice::warning(text));
            return;
        }
        let document = self.file.document.clone();
        self.jobs.start(SessionJob::Copy, move |job| {
            let bytes = read(&document, range, job)?;
            Ok(Reply::Copied(spelling.spell(&bytes)))
        });
    }
}
