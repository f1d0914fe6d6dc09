//! `gzscope extract` with `--lines`, `--last` or `--bytes`.

use std::io::Write;
use std::num::NonZero;
use std::ops::Range;
use std::path::PathBuf;

use clap::Args;

use super::Extraction;
use crate::cli::diagnostics::Failure;
use crate::document::Document;
use crate::document::text::{Cutter, Excerpt};
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::decode::{Enough, Follower, Interest, Piece};
use crate::units::{counted, printable_path};

#[derive(Args)]
#[group(multiple = false, conflicts_with_all = ["entry", "into"])]
pub struct RangeFlags {
    /// Extract only these lines, such as 100-200 or 100-, counted from 1
    #[arg(long, value_name = "FIRST-LAST", value_parser = parse_line_range)]
    lines: Option<Range<u64>>,
    /// Extract only the last N lines
    #[arg(long, value_name = "N")]
    last: Option<NonZero<u64>>,
    /// Extract only these bytes, such as 0-999 or 1000-, counted from 0
    #[arg(long, value_name = "FIRST-LAST", value_parser = parse_range)]
    bytes: Option<Range<u64>>,
}

impl RangeFlags {
    pub fn is_given(&self) -> bool {
        self.lines.is_some() || self.bytes.is_some() || self.needs_index()
    }

    /// Whether the range can be located only after the whole file has been scanned.
    pub fn needs_index(&self) -> bool {
        self.last.is_some()
    }

    pub fn get_excerpt(&self, document: &Document) -> Option<Excerpt> {
        if let Some(last) = self.last {
            let line_count = document.index().line_count().unwrap_or(0).max(1);
            return Some(Excerpt::Lines(
                line_count.saturating_sub(last.get()) + 1..line_count + 1,
            ));
        }
        self.lines
            .clone()
            .map(Excerpt::Lines)
            .or(self.bytes.clone().map(Excerpt::Bytes))
    }
}

/// Both ends are inclusive. A single number is a range of one, and a missing end is unbounded.
fn parse_range(text: &str) -> Result<Range<u64>, &'static str> {
    let parse_number = |digits: &str| {
        let number = digits.replace([',', '_'], "").parse::<u64>().ok();
        number
            .filter(|&number| number < u64::MAX)
            .ok_or("expected a range such as 100-200 or 100-")
    };
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let start = parse_number(first)?;
    let end = match last {
        "" => u64::MAX,
        _ => parse_number(last)? + 1,
    };
    if end <= start {
        return Err("the range ends before it starts");
    }
    Ok(start..end)
}

fn parse_line_range(text: &str) -> Result<Range<u64>, &'static str> {
    match parse_range(text)? {
        Range { start: 0, .. } => Err("lines are numbered from 1"),
        lines => Ok(lines),
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the range starts past the end of the output, which has {0}")]
struct RangeOutOfBounds(String);

impl Extraction<'_> {
    pub(super) fn write_excerpt(&self, excerpt: &Excerpt) -> Result<Option<PathBuf>, Failure> {
        let name = self.mark_name(excerpt.mark(&self.get_output_name()?));
        let write = |sink: &mut dyn Write, job: &Job| self.write_range(excerpt, sink, job);
        let result = self.write_to_destination(
            &name,
            |target, job| {
                target.write(self.document.source(), |file| {
                    write(file, job)?;
                    self.check_worth_keeping()
                })
            },
            write,
        );
        match result {
            Err(Failure::Io(error))
                if error.reason::<RangeOutOfBounds>().is_some()
                    && self.document.index().status.is_whole() =>
            {
                Err(Failure::Usage(format!(
                    "{}: {error}",
                    printable_path(self.path)
                )))
            }
            other => other,
        }
    }

    fn write_range(&self, excerpt: &Excerpt, sink: &mut dyn Write, job: &Job) -> Result<(), Error> {
        let document = &self.document;
        let (is_scanned, has_full_index) = {
            let index = document.index();
            (index.finished, !index.runs_overflowed)
        };
        let written_bytes = if !is_scanned {
            self.write_while_scanning(document, excerpt, sink, job)?
        } else if has_full_index {
            excerpt.write(document, sink, job)?
        } else {
            let count = self.write_while_scanning(&document.reopened(), excerpt, sink, job)?;
            document.source().check_unchanged()?;
            count
        };
        // Empty output has no last lines, which is no error.
        if written_bytes > 0 || self.arguments.range.last.is_some() {
            return Ok(());
        }
        let index = document.index();
        Err(Error::refused(RangeOutOfBounds(match excerpt {
            Excerpt::Lines(_) => counted(index.line_count().unwrap_or(0), "line"),
            Excerpt::Bytes(_) => counted(index.output_bytes, "byte"),
        })))
    }

    fn write_while_scanning(
        &self,
        document: &Document,
        excerpt: &Excerpt,
        sink: &mut dyn Write,
        job: &Job,
    ) -> Result<u64, Error> {
        let mut sink = crate::cli::terminal::FlushingWriter(sink);
        let mut cutter = VerifyingCutter {
            cutter: Cutter::new(excerpt, &mut sink),
            document: (!self.arguments.no_verify).then_some(document),
            end_offset: 0,
        };
        let options = self.arguments.flags.get_scan_options();
        Enough::has_stopped(document.scan_once(options, &mut cutter, job))?;
        Ok(cutter.cutter.written_bytes)
    }
}

/// Keeps the scan running after the excerpt, until the checksums that cover it have agreed.
struct VerifyingCutter<'a, W> {
    cutter: Cutter<W>,
    /// `None` stops the scan at the end of the excerpt.
    document: Option<&'a Document>,
    /// The end of the last piece of output that contributed to the excerpt.
    end_offset: u64,
}

impl<W: Write> Follower for VerifyingCutter<'_, W> {
    fn interest(&self) -> Interest {
        Interest::Output
    }

    fn take(&mut self, piece: Piece, bit: StreamBit) -> Result<(), Error> {
        let previous_count = self.cutter.written_bytes;
        let is_complete = Enough::has_stopped(self.cutter.take(piece, bit))?;
        if self.cutter.written_bytes > previous_count {
            self.end_offset = piece.offset + piece.bytes.len() as u64;
        }
        let is_verified = |document: &Document| document.index().verified_bytes >= self.end_offset;
        if is_complete && self.document.is_none_or(is_verified) {
            return Err(Error::refused(Enough));
        }
        Ok(())
    }

    fn is_irrevocable(&self) -> bool {
        true
    }
}
