//! The library's report on a whole file.

use std::{fmt, io};

use super::block::{self, Code, Tokens};
use super::output::Output;
use crate::archive::{Listing, Soundness, write_entry};
use crate::deflate::{Alphabet, Block};
use crate::diagnostic::{Finding, Status};
use crate::document::{Cursor, Document};
use crate::format::Format;
use crate::io::Job;
use crate::report::export::report_json;
use crate::report::summary::{BlockSummary, EntrySummary, MemberSummary};

/// An opened file: what was found in it, and the way to any part of it. It keeps the file open.
///
/// It is made by [`inspect`](crate::inspect) or [`OpenOptions`](crate::OpenOptions), and can be
/// shared between threads.
pub struct Report {
    pub(crate) document: Document,
    pub(crate) listing: Option<Listing>,
    findings: Vec<Finding>,
    /// Nobody can cancel it. Later reads are as short as their caller makes them.
    job: Job,
}

impl Report {
    pub(super) fn new(document: Document, listing: Option<Listing>) -> Self {
        let findings = document.index().findings.clone();
        Self {
            document,
            listing,
            findings,
            job: Job::default(),
        }
    }

    /// The format, told by the content, or `None` if the file is not DEFLATE data.
    pub fn format(&self) -> Option<Format> {
        self.document.format()
    }

    /// The verdict.
    pub fn status(&self) -> Status {
        self.document.index().status
    }

    /// The size of the output, counted; on damage, the bytes decoded before the error.
    pub fn output_bytes(&self) -> u64 {
        self.document.index().output_bytes
    }

    /// What is wrong or worth knowing, in the order in which it was noticed.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// A reader of the output, at its start. Each is independent of the others.
    pub fn output(&self) -> Output<'_> {
        Output::new(&self.document, &self.job)
    }

    /// The members with their headers, in order; at most 10 million of them.
    ///
    /// # Errors
    ///
    /// Each header is read from the file again, which can fail.
    ///
    /// # Example
    ///
    /// ```
    /// let report = gzscope::inspect("samples/cabracadabra.txt.gz")?;
    /// let member = report.members().next().unwrap()?;
    /// assert_eq!(member.checksum, Some(member.computed_checksum));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn members(&self) -> impl ExactSizeIterator<Item = io::Result<MemberSummary>> {
        let count = self.document.index().members.len();
        let mut read_header = self.document.member_headers(&self.job);
        (0..count).map(move |position| {
            let member = self.document.index().members[position];
            let header = read_header(&member)?;
            Ok(MemberSummary::new(
                &self.document,
                position as u64 + 1,
                &member,
                header.as_deref(),
            ))
        })
    }

    /// The blocks, in order; at most 20 million of them.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = BlockSummary> {
        let count = self.document.index().blocks.len();
        (0..count)
            .map(|position| BlockSummary::new(&self.document, &self.document.index(), position))
    }

    /// The codes that block number `block` gives the symbols of `alphabet`, by symbol. Blocks count
    /// from 1. A stored block has no codes.
    ///
    /// # Errors
    ///
    /// [`NotFound`](io::ErrorKind::NotFound) if there is no such block, or the file's own error.
    ///
    /// # Example
    ///
    /// ```
    /// let report = gzscope::inspect("samples/cabracadabra.txt.gz")?;
    /// let codes = report.codes(1, gzscope::Alphabet::LiteralLength)?;
    /// // In a fixed block, the end of the block is seven zeros.
    /// assert_eq!(codes[256].to_string(), "0000000");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn codes(&self, block: u64, alphabet: Alphabet) -> io::Result<Vec<Code>> {
        Ok(block::codes(
            &self.document,
            &self.block(block)?,
            alphabet,
            &self.job,
        )?)
    }

    /// The tokens of block number `block`. Blocks count from 1.
    ///
    /// # Errors
    ///
    /// [`NotFound`](io::ErrorKind::NotFound) if there is no such block, or the file's own error.
    ///
    /// # Example
    ///
    /// ```
    /// let report = gzscope::inspect("samples/cabracadabra.txt.gz")?;
    /// let first = report.tokens(1)?.next().unwrap()?;
    /// assert_eq!(first.kind, gzscope::TokenKind::Literal(b'c'));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn tokens(&self, block: u64) -> io::Result<Tokens<'_>> {
        Ok(Tokens::new(&self.document, &self.block(block)?, &self.job)?)
    }

    fn block(&self, number: u64) -> io::Result<Block> {
        let index = self.document.index();
        if !(1..=index.blocks.len() as u64).contains(&number) {
            return Err(io::Error::new(
                io::ErrorKind::NotFound,
                format!("There is no block {number}."),
            ));
        }
        Ok(index.blocks[number as usize - 1])
    }

    /// The files, folders and links of a tar or ZIP, in order; at most 4 million of them.
    ///
    /// It is `None` for any other file, and unless [`entries`](crate::OpenOptions::entries) were
    /// asked for.
    pub fn entries(&self) -> Option<impl ExactSizeIterator<Item = EntrySummary<'_>>> {
        let listing = self.listing.as_ref()?;
        Some((0..listing.len()).map(|position| EntrySummary::new(listing.get(position))))
    }

    /// Writes as much as is there of the entry at `position` among the [`entries`](Self::entries),
    /// and returns the size of that. The entry's `integrity` says how far it can be trusted.
    ///
    /// # Errors
    ///
    /// [`NotFound`](io::ErrorKind::NotFound) if there is no such entry,
    /// [`Unsupported`](io::ErrorKind::Unsupported) for one that is encrypted or uses another
    /// method, or the error of the file or of `writer`.
    pub fn write_entry(&self, position: usize, mut writer: impl io::Write) -> io::Result<u64> {
        let entry = match &self.listing {
            Some(listing) if position < listing.len() => listing.get(position),
            _ => {
                return Err(io::Error::new(
                    io::ErrorKind::NotFound,
                    "There is no such entry.",
                ));
            }
        };
        if entry.soundness == Soundness::Unsupported {
            return Err(io::Error::new(
                io::ErrorKind::Unsupported,
                "The entry cannot be decoded.",
            ));
        }
        let mut cursor = Cursor::new(&self.document, &self.job);
        Ok(write_entry(entry, &mut cursor, &mut writer, &self.job)?)
    }

    /// Writes what `gzscope info --json` prints.
    ///
    /// # Errors
    ///
    /// If writing fails, or the members' headers can no longer be read.
    pub fn write_json(&self, mut writer: impl io::Write) -> io::Result<()> {
        Ok(report_json(&self.document, &mut writer, &self.job)?)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("status", &self.status())
            .field("findings", &self.findings)
            .finish_non_exhaustive()
    }
}
