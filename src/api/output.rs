//! The output of an opened file, as `Read` and `Seek`.

use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use crate::document::{Cursor, Document};
use crate::io::Job;

/// Large enough for the fast loop to run well, and small enough for a seek to cost little more.
const BUFFER_BYTES: u64 = 128 << 10;

/// Reads any part of a file's output. It is made by [`Report::output`](crate::Report::output).
///
/// Seeking costs nothing. The next read decodes from the nearest checkpoint, which is at most
/// 4 MiB back in an output of up to 12 GiB, and further in proportion in a larger one. Reading on
/// from there is as fast as decoding on one core.
///
/// # Errors
///
/// At the end of a file that is not whole, reading fails with
/// [`InvalidData`](io::ErrorKind::InvalidData), unless the file was opened for
/// [`salvage`](crate::OpenOptions::salvage). It also fails if the file has changed so that it
/// no longer decodes, and past the first ten million members.
///
/// # Example
///
/// ```
/// use std::io::{Read, Seek, SeekFrom};
///
/// let report = gzscope::inspect("samples/cabracadabra.txt.gz")?;
/// let mut output = report.output();
/// output.seek(SeekFrom::Start(5))?;
/// let mut word = [0; 7];
/// output.read_exact(&mut word)?;
/// assert_eq!(&word, b"cadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Output<'a> {
    document: &'a Document,
    cursor: Cursor<'a>,
    position: u64,
    buffer: Vec<u8>,
    /// The offset in the output of `buffer[0]`.
    buffer_offset: u64,
}

impl<'a> Output<'a> {
    pub(super) fn new(document: &'a Document, job: &'a Job) -> Self {
        Self {
            document,
            cursor: Cursor::new(document, job),
            position: 0,
            buffer: Vec::new(),
            buffer_offset: 0,
        }
    }

    /// Fails unless the end of what can be read is the true end.
    fn check_end(&self) -> io::Result<()> {
        let index = self.document.index();
        if self.position < index.output_bytes {
            let message = "The file has too many members for this part of it to be reached.";
            return Err(io::Error::new(io::ErrorKind::Unsupported, message));
        }
        match index.main_finding() {
            Some(finding) if !index.status.is_whole() && !index.is_salvaged => Err(io::Error::new(
                io::ErrorKind::InvalidData,
                finding.message.clone(),
            )),
            _ => Ok(()),
        }
    }
}

impl BufRead for Output<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let buffered = self.buffer_offset..self.buffer_offset + self.buffer.len() as u64;
        if !buffered.contains(&self.position) {
            let end = self.document.index().browsable_bytes();
            if self.position >= end {
                self.check_end()?;
                return Ok(&[]);
            }
            self.buffer = self
                .cursor
                .bytes(self.position..end.min(self.position + BUFFER_BYTES))?;
            self.buffer_offset = self.position;
        }
        Ok(&self.buffer[(self.position - self.buffer_offset) as usize..])
    }

    fn consume(&mut self, count: usize) {
        self.position = self.position.saturating_add(count as u64);
    }
}

impl Read for Output<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl Seek for Output<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let position = match from {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self
                .document
                .index()
                .output_bytes
                .checked_add_signed(distance),
        };
        let Some(position) = position else {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "The position is before the start, or too large.",
            ));
        };
        self.position = position;
        Ok(position)
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output")
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
