//! Telling a hole from the runs of zeros that an encoder writes.

use std::ops::Range;

use memchr::memmem;

use crate::deflate::{BitReader, Block, BlockType, Coding, Token};
use crate::position::StreamBit;

use crate::io::{Error, Job, Reader, Stream, checked};

/// Shorter runs of zeros are not looked at.
pub const MIN_HOLE_BYTES: usize = 32;
/// DEFLATE's longest match is 258 bytes. One less than that passes for as long as can be, too.
const LONG_MATCH_BYTES: u32 = 257;
/// A code may need a second distance only to be complete.
const MAX_DISTANCES_WITHOUT_SEARCH: usize = 2;
/// If even the shortest code has this many bits, the block's data is incompressible.
const INCOMPRESSIBLE_CODE_BITS: u64 = 7;
/// igzip skips up to 128 bytes at a time, and finds a run after a few steps.
const MAX_SKIPPED_LITERALS: u64 = 512;
/// The units in which a disk loses data, and in which a file system reserves space.
const SECTOR_BYTES: u64 = 512;
const PAGE_BYTES: u64 = 4096;
/// The data on either side of a hole may have a few zero bytes of its own.
const STRAY_BYTES: u64 = 2;

/// Moves forward through the stream. Only a member that has failed is worth it.
pub struct Zeros<'a> {
    stream: &'a Stream,
    reader: Reader<'a>,
    headers: Reader<'a>,
    finder: memmem::Finder<'static>,
    /// Whether only zeros that fill whole sectors count.
    pub requires_sectors: bool,
}

impl<'a> Zeros<'a> {
    pub fn new(stream: &'a Stream, bit: StreamBit, job: &'a Job) -> Self {
        Self {
            stream,
            reader: stream.reader(job, bit.aligned()),
            headers: stream.reader(job, StreamBit::START),
            finder: memmem::Finder::new(&[0; MIN_HOLE_BYTES]),
            requires_sectors: false,
        }
    }

    /// The offsets of the next hole that starts before `end_bit`. `header_at` gives the block whose
    /// header governs a bit. Zeros that reach `failure_bit` are a hole whatever tokens they give.
    pub fn next_hole(
        &mut self,
        end_bit: StreamBit,
        failure_bit: Option<StreamBit>,
        header_at: impl Fn(StreamBit) -> Result<Option<Block>, Error>,
    ) -> Result<Option<Range<u64>>, Error> {
        while let Some(run) = self.next_run(end_bit.end_byte()) {
            let has_failed = failure_bit.is_some_and(|bit| bit <= StreamBit::of_byte(run.end));
            let header = header_at(StreamBit::of_byte(run.start))?;
            let may_be_data = header.is_some_and(|header| self.may_be_data(&run, &header));
            let may_be_lengths = header.is_some_and(|header| lies_in_code_lengths(&run, &header));
            self.headers.check().map_err(Error::from_read)?;
            let is_invalid = (has_failed || !may_be_data) && !may_be_lengths;
            if is_invalid && !self.requires_sectors || self.fills_sectors(&run) {
                return checked(&mut self.reader, Some(run));
            }
        }
        checked(&mut self.reader, None)
    }

    pub fn skip_to(&mut self, offset: u64) {
        self.reader.seek_byte(offset);
    }

    fn next_run(&mut self, end_offset: u64) -> Option<Range<u64>> {
        while self.reader.offset() < end_offset {
            // A run that starts just before the end reaches beyond it.
            let reach = end_offset - self.reader.offset() + MIN_HOLE_BYTES as u64 - 1;
            let bytes = self.reader.bytes(MIN_HOLE_BYTES);
            let bytes = &bytes[..reach.min(bytes.len() as u64) as usize];
            if bytes.len() < MIN_HOLE_BYTES {
                return None;
            }
            if let Some(position) = self.finder.find(bytes) {
                self.reader.skip_bytes(position);
                let start = self.reader.offset();
                self.reader.skip_zeros();
                return Some(start..self.reader.offset());
            }
            let ruled_out = bytes.len() - MIN_HOLE_BYTES + 1;
            self.reader.skip_bytes(ruled_out);
        }
        None
    }

    /// Zeros are one token, over and over. An encoder does that only if it cannot say it more
    /// briefly.
    fn may_be_data(&mut self, run: &Range<u64>, header: &Block) -> bool {
        let Ok(coding) = Coding::of(header, &mut self.headers, |_| {}) else {
            return false;
        };
        match coding.read_token(&mut BitReader::new(&[0u8; 8][..])) {
            Ok(Token::Stored(_)) => true,
            Ok(Token::Match { length, .. }) => length.value() >= LONG_MATCH_BYTES,
            Ok(token @ Token::Literal(_)) => {
                let code_bits = u64::from(token.bits());
                let is_padding =
                    matches!(token, Token::Literal(it) if matches!(it.symbol, 0 | 0xff));
                let literal_count = (run.end - run.start) * 8 / code_bits;
                let distance_count = coding.codes().map(|it| it.distance.codewords().count());
                // Some encoders look for no matches, or only for those at one distance. Fast ones,
                // such as igzip, skip ahead after incompressible data, and miss the start of a run.
                distance_count.is_some_and(|count| count <= MAX_DISTANCES_WITHOUT_SEARCH)
                    || code_bits >= INCOMPRESSIBLE_CODE_BITS
                    || is_padding && literal_count <= MAX_SKIPPED_LITERALS
            }
            Ok(Token::End(_)) | Err(_) => false,
        }
    }

    /// Whether the run starts and ends where a disk would lose data.
    fn fills_sectors(&mut self, run: &Range<u64>) -> bool {
        let start = self.stream.file_offset(run.start);
        let end = self.stream.file_offset(run.end);
        let starts_at = |unit| start.next_multiple_of(unit) - start <= STRAY_BYTES;
        if end - start < SECTOR_BYTES {
            false
        } else if self.reader.at_end() {
            starts_at(PAGE_BYTES)
        } else {
            starts_at(SECTOR_BYTES) && end % SECTOR_BYTES <= STRAY_BYTES
        }
    }
}

/// A simple encoder spells out each code length of a dynamic header, and most of those are 0. A hole
/// would hardly end just where the header does, or where it fails.
fn lies_in_code_lengths(run: &Range<u64>, header: &Block) -> bool {
    let header_end = header.data_bit().end_byte();
    header.kind == BlockType::Dynamic
        && (header.start_bit.byte()..header_end).contains(&run.start)
        && run.end < header_end + MIN_HOLE_BYTES as u64
}
