//! The decoder as an [`io::Read`].

use std::sync::Arc;
use std::{fmt, io};

use crate::deflate::{self, BitReader, Inflater, Output, Sequential};
use crate::diagnostic::Problem;
use crate::format::gzip::{self, Fault, GzipHeader};
use crate::format::{GZIP_SIGNATURE, Trailer};
use crate::io::{Job, Source};
use crate::recovery::salvage::{MAX_TRAILING_SEARCH_BYTES, find_damaged_member};
use crate::scan::search::Searcher;

/// Reads the decompressed content of gzip data, with all its members joined.
///
/// Memory use is constant, and the source needs no buffering. Zeros or other bytes after the
/// last member are ignored, unless they hold another member or DEFLATE blocks.
///
/// # Errors
///
/// Every byte before a fault is delivered first. Then reading fails with
/// [`UnexpectedEof`](io::ErrorKind::UnexpectedEof) for data that is cut off, with
/// [`InvalidData`](io::ErrorKind::InvalidData) for any other damage, or with the source's own
/// error, and keeps failing. Checksums come last, so trust the output only once a read returns 0.
///
/// # Example
///
/// ```
/// use std::io::Read;
///
/// let file = std::fs::File::open("samples/cabracadabra.txt.gz")?;
/// let mut text = String::new();
/// gzscope::Decoder::new(file).read_to_string(&mut text)?;
/// assert_eq!(text, "cabracadabrarrarrad");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    reader: BitReader<Sequential<R>>,
    inflater: Inflater,
    output: Output,
    crc: crc32fast::Hasher,
    state: State,
}

enum State {
    Header,
    Data,
    Finished,
    Failed(io::Error),
}

impl<R> Decoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.reader.source().0
    }

    /// Gives the source back. The decoder reads ahead, so it may stand past the last byte that has
    /// been decoded.
    pub fn into_inner(self) -> R {
        self.reader.into_source().0
    }
}

impl<R: io::Read> Decoder<R> {
    /// Wraps `source`. Nothing is read until the first call of `read`.
    pub fn new(source: R) -> Self {
        Self {
            reader: BitReader::new(Sequential(source)),
            inflater: Inflater::default(),
            output: Output::default(),
            crc: crc32fast::Hasher::new(),
            state: State::Header,
        }
    }

    fn header(&mut self) -> io::Result<State> {
        let header = GzipHeader::read(&mut self.reader);
        match header.fault {
            Some(fault @ Fault::Truncated(_)) => return Err(cut_off(Problem::from(fault))),
            Some(fault) => return Err(corrupt(Problem::from(fault))),
            None => {}
        }
        if header.wrong_crc().is_some() {
            return Err(corrupt("header CRC mismatch"));
        }
        self.inflater.restart(deflate::Variant::Deflate);
        self.output.restart(deflate::Variant::Deflate, 0, &[]);
        self.crc.reset();
        Ok(State::Data)
    }

    fn data(&mut self) -> io::Result<State> {
        if self.inflater.finished() {
            return self.trailer();
        }
        let step = self
            .inflater
            .advance(&mut self.reader, &mut self.output, usize::MAX);
        self.crc.update(self.output.fresh());
        match step {
            Ok(()) => Ok(State::Data),
            Err(error) if error.kind == deflate::ErrorKind::Truncated => Err(cut_off(error)),
            Err(error) => Err(corrupt(error)),
        }
    }

    fn trailer(&mut self) -> io::Result<State> {
        let stored = gzip::read_trailer(&mut self.reader)
            .ok_or_else(|| cut_off("unexpected end of file in the trailer"))?;
        let computed = Trailer {
            checksum: self.crc.clone().finalize(),
            size: Some(self.output.offset() as u32),
        };
        if stored != computed {
            return Err(corrupt("CRC or size mismatch in the trailer"));
        }
        if gzip::at_member(&mut self.reader) {
            return Ok(State::Header);
        } else if self.reader.at_end() {
            return Ok(State::Finished);
        }
        if self.has_damaged_member()? {
            return Err(corrupt("damaged member in the trailing bytes"));
        }
        while self.reader.skip_to(&GZIP_SIGNATURE, u64::MAX) {
            if GzipHeader::read(&mut self.reader).fault.is_none()
                && deflate::Coding::read_header(&mut self.reader).is_ok()
            {
                return Err(corrupt("garbage between two members"));
            }
        }
        Ok(State::Finished)
    }

    /// Skips the zeros that trailing bytes start with, and examines the rest as a scan does.
    fn has_damaged_member(&mut self) -> io::Result<bool> {
        /// More leading zeros than a header has make no difference.
        const MAX_ZEROS: u64 = 64;
        let offset = self.reader.offset();
        self.reader.skip_zeros();
        let zero_count = (self.reader.offset() - offset).min(MAX_ZEROS);
        let rest = self.reader.bytes_up_to(MAX_TRAILING_SEARCH_BYTES as usize);
        let bytes = [&vec![0; zero_count as usize], rest].concat();
        let (stream, job) = (Arc::new(Source::memory("", bytes)).stream(), Job::default());
        let mut searcher = Searcher::new(&stream, &gzip::PLAIN, &job);
        Ok(find_damaged_member(&mut searcher, 0, zero_count)?.is_some())
    }
}

fn cut_off(what: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::UnexpectedEof, what.to_string())
}

fn corrupt(what: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what.to_string())
}

impl<R: io::Read> io::Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fresh().is_empty() && !buffer.is_empty() {
            let next = match &self.state {
                State::Header => self.header(),
                State::Data => self.data(),
                State::Finished => break,
                State::Failed(error) => {
                    return Err(io::Error::new(error.kind(), error.to_string()));
                }
            };
            self.state = match next {
                Ok(state @ (State::Header | State::Data)) => state,
                // An end of any kind may be a failed read in disguise.
                end => self.reader.check().and(end).unwrap_or_else(State::Failed),
            };
        }
        let bytes = self.output.take_up_to(buffer.len());
        buffer[..bytes.len()].copy_from_slice(bytes);
        Ok(bytes.len())
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
