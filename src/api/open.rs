//! Opening a path or bytes.

use std::borrow::Cow;
use std::io;
use std::num::NonZero;
use std::path::Path;

use super::{Progress, Report};
use crate::archive::{self, SharedListing};
use crate::document::Document;
use crate::format::{Dictionary, Format, Hints};
use crate::io::{Error, Job, Source};
use crate::scan::ScanOptions;

/// Decodes and checks a file of any [`Format`], up to its first fatal damage.
///
/// This is [`OpenOptions::open`] with the default options. The output is not kept.
///
/// # Errors
///
/// Only if the file cannot be read. A damaged or foreign file gives a [`Report`] that says so.
pub fn inspect(path: impl AsRef<Path>) -> io::Result<Report> {
    OpenOptions::new().open(path)
}

/// How to open a file.
///
/// Opening decodes the whole file once, and keeps an index from which any part can be decoded
/// again. By default the format is told by the content, and decoding stops at fatal damage.
///
/// # Example: go on past damage
///
/// ```
/// use gzscope::{OpenOptions, Status};
///
/// let report = OpenOptions::new().salvage(true).open("samples/truncated.log.gz")?;
/// assert_eq!(report.status(), Status::Damaged);
/// assert!(report.output_bytes() > 0);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Example: raw DEFLATE in memory
///
/// ```
/// use gzscope::{Format, OpenOptions};
///
/// let report = OpenOptions::new().format(Format::Deflate).open_bytes(b"\x4b\x04\x00")?;
/// assert_eq!(std::io::read_to_string(report.output())?, "a");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct OpenOptions {
    pub(crate) scan: ScanOptions,
    pub(crate) hints: Hints,
    lists_entries: bool,
    progress: Option<Progress>,
}

impl OpenOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to go on past damage. Bytes that cannot be known are then `?` in the output.
    pub fn salvage(mut self, salvage: bool) -> Self {
        self.scan.salvage = salvage;
        self
    }

    /// Takes the file for `format`, whatever it looks like.
    pub fn format(mut self, format: Format) -> Self {
        self.hints.format = Some(format);
        self
    }

    /// Supplies the preset dictionary of a zlib or raw stream.
    pub fn dictionary(mut self, dictionary: &[u8]) -> Self {
        self.hints.dictionary = Some(Dictionary::new(dictionary));
        self
    }

    /// Whether to list the files of a tar or ZIP, for [`Report::entries`]. That takes about 150
    /// bytes of memory for each.
    pub fn entries(mut self, entries: bool) -> Self {
        self.lists_entries = entries;
        self
    }

    /// How many threads may decode. The default is one for each core, up to eight. The result does
    /// not depend on it.
    pub fn threads(mut self, threads: NonZero<usize>) -> Self {
        self.scan.threads = threads.get();
        self
    }

    /// Reports to `progress`, and stops if that is cancelled.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = Some(progress.clone());
        self
    }

    /// Opens a file. The path `-` stands for standard input.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or the opening is cancelled. Damage is not an error.
    pub fn open(&self, path: impl AsRef<Path>) -> io::Result<Report> {
        self.open_watched(Source::open(path.as_ref())?)
    }

    /// Opens the content of a file.
    ///
    /// # Errors
    ///
    /// If the opening is cancelled. Damage is not an error.
    pub fn open_bytes(&self, bytes: impl Into<Cow<'static, [u8]>>) -> io::Result<Report> {
        self.open_watched(Source::memory("data", bytes))
    }

    fn open_watched(&self, source: Source) -> io::Result<Report> {
        let progress = self.progress.clone().unwrap_or_default();
        Ok(self.open_source(source, &progress.0)?)
    }

    pub(crate) fn open_source(&self, source: Source, job: &Job) -> Result<Report, Error> {
        let document = Document::with_hints(source, self.hints.clone());
        let shared = SharedListing::default();
        if self.lists_entries {
            archive::scan(&document, self.scan, &shared, job)?;
        } else {
            document.scan(self.scan, job)?;
        }
        Ok(Report::new(document, shared.listing()))
    }
}
