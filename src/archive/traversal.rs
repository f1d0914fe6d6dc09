//! Visiting each file in an input: its output, or each entry of an archive, at any nesting depth.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::{ControlFlow, Range};
use std::path::Path;

use super::tar_reader::{TarReader, starts_with_valid_header};
use super::{Kind, SharedListing, Soundness};
use crate::document::{Cursor, Document};
use crate::format::tar::BLOCK_BYTES;
use crate::format::transport::MAX_DEPTH;
use crate::format::{self, Hints};
use crate::io::{Error, Job};
use crate::recovery::decoder::Decoder;
use crate::scan::ScanOptions;
use crate::units::grouped;

/// Entries of the archives within the input's own.
const MAX_NESTED_ENTRY_COUNT: u64 = 1_000_000;
/// One layer of DEFLATE expands at most 1,032 times, so only repeated nesting exceeds this ratio.
const MAX_EXPANSION_RATIO: u64 = 1100;
/// What nested files and the holes of sparse files may add regardless of that ratio.
const FREE_EXPANSION_BYTES: u64 = 1 << 30;

pub trait FileVisitor {
    /// `entry_path` is empty for the input's own output. Nested paths are joined by `:`.
    fn visit_file(&mut self, entry_path: &[u8], content: &mut dyn Read) -> Result<(), Error>;

    /// Takes an error that affects only the entry at `entry_path`. The traversal then continues.
    fn report_error(&mut self, entry_path: &[u8], error: Error) -> Result<(), Error>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NestingLimit {
    #[error("archives are nested more than {MAX_DEPTH} deep, which is the limit")]
    Depth,
    #[error(
        "more than {} nested entries, which is the limit",
        grouped(MAX_NESTED_ENTRY_COUNT)
    )]
    EntryCount,
    #[error(
        "nested entries expand more than {} times, which is the limit",
        grouped(MAX_EXPANSION_RATIO)
    )]
    Expansion,
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct UnreadableEntry(String);

/// Shared by all readers of one traversal.
#[derive(Default)]
struct Budget {
    /// Output of the input's own compression.
    outer_bytes: Cell<u64>,
    /// All bytes that were read from entries and from nested compression.
    inner_bytes: Cell<u64>,
    nested_entry_count: Cell<u64>,
    has_reached_end: Cell<bool>,
}

impl Budget {
    fn check(&self) -> Result<(), Error> {
        let allowed_bytes = self.outer_bytes.get().saturating_mul(MAX_EXPANSION_RATIO);
        if self.inner_bytes.get().saturating_sub(FREE_EXPANSION_BYTES) > allowed_bytes {
            Err(Error::refused(NestingLimit::Expansion))
        } else if self.nested_entry_count.get() > MAX_NESTED_ENTRY_COUNT {
            Err(Error::refused(NestingLimit::EntryCount))
        } else {
            Ok(())
        }
    }
}

struct CountingReader<'a, R> {
    inner: R,
    budget: &'a Budget,
    is_outer: bool,
}

impl<R: Read> Read for CountingReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.budget.check()?;
        let count = self.inner.read(buffer)?;
        let Budget {
            outer_bytes,
            inner_bytes,
            has_reached_end,
            ..
        } = self.budget;
        if self.is_outer {
            outer_bytes.update(|total| total + count as u64);
            has_reached_end.set(count == 0);
        } else {
            inner_bytes.update(|total| total + count as u64);
        }
        Ok(count)
    }
}

struct RangeReader<'a, 'd> {
    cursor: &'a mut Cursor<'d>,
    range: Range<u64>,
}

impl Read for RangeReader<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let end = self.range.end.min(self.range.start + buffer.len() as u64);
        let mut count = 0;
        self.cursor.read(self.range.start..end, |bytes| {
            buffer[count..][..bytes.len()].copy_from_slice(bytes);
            count += bytes.len();
            Ok(ControlFlow::Continue(()))
        })?;
        self.range.start = end;
        Ok(count)
    }
}

/// Scans `document`, and passes each file in it to `visitor`. Returns whether the scan reached the
/// end, so that the document's status is final. It does not if `visitor` stops reading a file that
/// is not in an archive.
pub fn visit_files(
    document: &Document,
    options: ScanOptions,
    job: &Job,
    visitor: &mut dyn FileVisitor,
) -> Result<bool, Error> {
    document.recognise(options, job)?;
    let budget = &Budget::default();
    let mut traversal = Traversal {
        document,
        options,
        job,
        visitor,
        budget,
    };
    if document.layout().is_none() {
        // The scan only records why the file is unsupported.
        document.verify(options, job)?;
    } else if document.has_entries() {
        traversal.visit_zip(document, &[], 0)?;
    } else {
        document.read_output(options, job, |output| {
            traversal.visit_entry(
                &[],
                CountingReader {
                    inner: output,
                    budget,
                    is_outer: true,
                },
                0,
            )
        })?;
        return Ok(budget.has_reached_end.get());
    }
    Ok(true)
}

struct Traversal<'a> {
    document: &'a Document,
    options: ScanOptions,
    job: &'a Job,
    visitor: &'a mut dyn FileVisitor,
    budget: &'a Budget,
}

impl Traversal<'_> {
    /// Reports an error in the entry to the visitor, unless it ends the whole traversal.
    fn visit_entry(
        &mut self,
        path: &[u8],
        mut content: impl Read,
        depth: usize,
    ) -> Result<(), Error> {
        self.budget
            .nested_entry_count
            .update(|count| count + u64::from(depth > 1));
        let result = self.visit_content(path, &mut content, depth, false);
        self.job.check()?;
        self.budget.check()?;
        match result {
            Err(error @ (Error::Write(_) | Error::Cancelled)) => Err(error),
            Err(error) if error.reason::<NestingLimit>().is_some() => Err(error),
            Err(error) => self.visitor.report_error(path, error),
            Ok(()) => Ok(()),
        }
    }

    /// `is_decoded` says that `content` is the output of nested gzip data at the same `path`.
    fn visit_content(
        &mut self,
        path: &[u8],
        content: &mut dyn Read,
        depth: usize,
        is_decoded: bool,
    ) -> Result<(), Error> {
        if depth > MAX_DEPTH {
            return Err(Error::refused(NestingLimit::Depth));
        }
        let head = read_head(content).map_err(Error::from_read)?;
        let mut content = head.chain(content);
        let budget = self.budget;
        if head.starts_with(&format::GZIP_SIGNATURE) {
            let mut output = CountingReader {
                inner: Decoder::new(content),
                budget,
                is_outer: false,
            };
            let is_new_level = is_decoded || depth == 0;
            self.visit_content(path, &mut output, depth + usize::from(is_new_level), true)
        } else if starts_with_valid_header(&head) {
            let mut tar = TarReader::new(BufReader::with_capacity(64 << 10, content));
            while let Some(mut name) = tar.read_next_path()? {
                if let Some(encoding) = self
                    .document
                    .hints()
                    .names
                    .filter(|_| str::from_utf8(&name).is_err())
                {
                    name = encoding.decode(&name).into_bytes();
                }
                let entry = CountingReader {
                    inner: &mut tar,
                    budget,
                    is_outer: false,
                };
                self.visit_entry(&join_paths(path, &name), entry, depth + 1)?;
            }
            Ok(())
        } else if head.starts_with(b"PK\x03\x04") {
            self.visit_nested_zip(path, &mut content, depth)
        } else if format::is_other_compression(&head) {
            Err(Error::refused(UnreadableEntry(
                "unsupported compression: not DEFLATE".to_owned(),
            )))
        } else {
            self.visitor.visit_file(path, &mut content)
        }
    }

    /// A ZIP is read from its end, so it is first copied to a temporary file.
    fn visit_nested_zip(
        &mut self,
        path: &[u8],
        content: &mut dyn Read,
        depth: usize,
    ) -> Result<(), Error> {
        let source = self.document.source().derived_by(Path::new(""), |file| {
            let mut content = BufReader::new(content);
            loop {
                let bytes = content.fill_buf().map_err(Error::from_read)?;
                io::Write::write_all(file, bytes).map_err(Error::Write)?;
                match bytes.len() {
                    0 => return Ok(()),
                    count => content.consume(count),
                }
            }
        })?;
        let hints = Hints {
            names: self.document.hints().names,
            ..Hints::of_format(format::Format::Zip)
        };
        let zip = Document::with_hints(source, hints);
        self.visit_zip(&zip, path, depth + usize::from(depth == 0))?;
        let index = zip.index();
        match index.main_finding().filter(|_| !index.status.is_whole()) {
            Some(finding) => Err(Error::refused(UnreadableEntry(finding.message.clone()))),
            None => Ok(()),
        }
    }

    fn visit_zip(&mut self, zip: &Document, path: &[u8], depth: usize) -> Result<(), Error> {
        let shared = SharedListing::default();
        super::scan(zip, self.options, &shared, self.job)?;
        let listing = shared.listing().unwrap_or_default();
        let mut cursor = Cursor::new(zip, self.job);
        for entry in listing.iter().filter(|entry| entry.kind == Kind::File) {
            // The archive's findings report the entries that were not decoded.
            if entry.soundness == Soundness::Verified || !entry.data.is_empty() {
                let inner = RangeReader {
                    cursor: &mut cursor,
                    range: entry.data.clone(),
                };
                let content = CountingReader {
                    inner,
                    budget: self.budget,
                    is_outer: depth == 0,
                };
                self.visit_entry(&join_paths(path, &entry.path), content, depth + 1)?;
            }
        }
        if !listing.is_complete() {
            return Err(Error::refused(UnreadableEntry(
                "too many entries to list".to_owned(),
            )));
        }
        Ok(())
    }
}

fn join_paths(archive_path: &[u8], name: &[u8]) -> Vec<u8> {
    let separator: &[u8] = if archive_path.is_empty() { b"" } else { b":" };
    [archive_path, separator, name].concat()
}

/// Reads up to one tar block. It stops after a line end, so that a slow pipe does not delay a line.
fn read_head(content: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = vec![0; BLOCK_BYTES];
    let mut length = 0;
    while length < BLOCK_BYTES && !head[..length].contains(&b'\n') {
        match content.read(&mut head[length..])? {
            0 => break,
            count => length += count,
        }
    }
    head.truncate(length);
    Ok(head)
}
