//! The text of the lines that a search lists. It is decoded again when it is looked at or saved.

use std::io::Write;
use std::ops::Range;

use encoding_rs::Encoding;

use super::{Context, Hits};
use crate::document::text::{LineEnd, LineReader, Row, Sheet, UNWRAPPED_COLUMNS};
use crate::document::{Document, Page};
use crate::io::{Error, Job, Phase};
use crate::scan::index::{Certainty, Soundness};

/// Of a long line, this much is quoted, and at most this much of that lies before its hit.
const QUOTE_BYTES: u64 = 1024;
const LEAD_BYTES: u64 = 400;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WantedLine {
    pub number: u64,
    /// Where its first hit starts.
    pub hit: Option<u64>,
    /// The quote stays within this, as a file of an archive does not run on into the next.
    pub within: Range<u64>,
}

/// A line, or of a long one the part that has its first hit.
pub struct Quote {
    pub offset: u64,
    /// Whether the line starts before it.
    pub is_shortened: bool,
    /// Its offsets count from the quote's start. `None` if there is no such line.
    pub row: Option<Row>,
    /// Only where some bytes may not be known.
    page: Option<Page>,
}

impl Quote {
    pub fn certainty(&self, offset: u64) -> Certainty {
        let page = self.page.as_ref();
        page.map_or(Certainty::Known, |page| page.certainty(offset))
    }
}

pub fn quotes(
    document: &Document,
    wanted: &[WantedLine],
    encoding: &'static Encoding,
    job: &Job,
) -> Result<Vec<Quote>, Error> {
    let all = 0..document.index().browsable_bytes();
    let line_end = LineEnd::of(encoding);
    let mut reader = LineReader::new(document, all, line_end, job)?;
    let mut quotes = Vec::new();
    for line in wanted {
        reader.seek_line(line.number)?;
        let line_start = reader.offset().max(line.within.start);
        let hit = line.hit.unwrap_or(line_start);
        reader.seek_offset(line_start.max(hit.saturating_sub(LEAD_BYTES)))?;
        let offset = reader.offset();
        let most_bytes = QUOTE_BYTES.min(line.within.end.saturating_sub(offset));
        let mut bytes = Vec::new();
        reader.read_lines(1, most_bytes, |piece| {
            bytes.extend_from_slice(piece);
            Ok(())
        })?;
        let output = offset..reader.offset();
        let is_doubtful = document.index().soundness(output.clone()) == Soundness::Partial;
        // A carriage return starts a new row within a line.
        let mut rows = Sheet::new(0, &bytes, encoding, UNWRAPPED_COLUMNS).rows;
        rows.retain(|row| offset + row.start() <= hit);
        let row = rows.pop();
        quotes.push(Quote {
            offset,
            is_shortened: offset + row.as_ref().map_or(0, Row::start) > line_start,
            row,
            page: is_doubtful
                .then(|| document.page(output, job))
                .transpose()?,
        });
    }
    Ok(quotes)
}

/// Writes the listed lines whole, as grep prints them, and returns the size of that.
pub fn write_rows(
    document: &Document,
    hits: &Hits,
    context: Context,
    line_end: LineEnd,
    sink: &mut dyn Write,
    job: &Job,
) -> Result<u64, Error> {
    // Without the whole of a stretch there is no CRC to tell a changed file by.
    document.source().check_unchanged()?;
    let total = document.index().browsable_bytes();
    job.begin(Phase::Saving, total);
    let mut reader = LineReader::new(document, 0..total, line_end, job)?;
    let mut written = 0;
    for (position, lines) in hits.listed_lines(context).enumerate() {
        let mut write = |bytes: &[u8]| {
            written += bytes.len() as u64;
            job.report_output(written);
            sink.write_all(bytes).map_err(Error::Write)
        };
        if position > 0 && context.lines() > 0 {
            write(&line_end.spell("--\n"))?;
        }
        reader.seek_line(lines.start)?;
        reader.read_lines(lines.end - lines.start, u64::MAX, write)?;
        job.report(Phase::Saving, reader.offset());
    }
    Ok(written)
}
