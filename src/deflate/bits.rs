//! Reading a stream bit by bit, least significant bit of each byte first (RFC 1951, 3.1.1).

use crate::position::StreamBit;
use std::io;

use super::error::{Error, ErrorKind};

/// Small enough to stay in the second-level cache beside the output buffer.
const BUFFER_BYTES: usize = 128 * 1024;
/// Reads start small after a jump, since many jumps want only a header.
const FIRST_READ_BYTES: usize = 4096;

/// A refill keeps this much of what has been read, so that a step back to a small member's header
/// costs no read.
const LOOK_BACK_BYTES: usize = 1024;

/// Bytes that can be fetched by position.
pub trait ReadAt {
    /// Reads some bytes at `offset`. Zero means the end.
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;
}

impl ReadAt for &[u8] {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let offset = usize::try_from(offset).unwrap_or(usize::MAX);
        let mut rest = self.get(offset..).unwrap_or_default();
        io::Read::read(&mut rest, buffer)
    }
}

/// Serves a [`BitReader`] that never seeks from a plain reader.
pub struct Sequential<R>(pub R);

impl<R: io::Read> ReadAt for Sequential<R> {
    fn read_at(&mut self, _offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

/// A buffered position in a stream of bits.
///
/// A failed read looks like the end of the stream, which keeps I/O out of the format's
/// errors. Whoever owns the reader calls [`Self::check`] before believing in that end.
pub struct BitReader<S> {
    source: S,
    buffer: Vec<u8>,
    /// The offset in the stream of `buffer[0]`.
    buffer_offset: u64,
    filled_bytes: usize,
    /// The next bit, counted from the start of the buffer.
    buffer_bit: usize,
    /// How much the next read asks for.
    read_bytes: usize,
    ended: bool,
    failure: Option<io::Error>,
}

impl<S> BitReader<S> {
    pub fn source(&self) -> &S {
        &self.source
    }

    pub fn source_mut(&mut self) -> &mut S {
        &mut self.source
    }

    /// Makes the next refill read again, for a source that may have grown since it ended.
    pub fn clear_end(&mut self) {
        self.ended = self.failure.is_some();
    }

    pub fn into_source(self) -> S {
        self.source
    }
}

impl<S: ReadAt> BitReader<S> {
    pub fn new(source: S) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            buffer_offset: 0,
            filled_bytes: 0,
            buffer_bit: 0,
            read_bytes: FIRST_READ_BYTES,
            ended: false,
            failure: None,
        }
    }

    pub fn starting_at(source: S, bit: StreamBit) -> Self {
        let mut reader = Self::new(source);
        reader.seek(bit);
        reader
    }

    #[inline]
    pub fn position(&self) -> StreamBit {
        StreamBit::of_byte(self.buffer_offset) + self.buffer_bit as u64
    }

    /// The offset of the byte that holds the next bit.
    pub fn offset(&self) -> u64 {
        self.position().byte()
    }

    pub fn seek(&mut self, bit: StreamBit) {
        let buffered = self.buffer_offset * 8..=(self.buffer_offset + self.filled_bytes as u64) * 8;
        if !buffered.contains(&bit.number()) {
            self.buffer_offset = bit.byte();
            self.filled_bytes = 0;
            self.read_bytes = FIRST_READ_BYTES;
            self.ended = self.failure.is_some();
        }
        self.buffer_bit = (bit - StreamBit::of_byte(self.buffer_offset)) as usize;
    }

    /// Reports the read error, if one made the stream look shorter than it is.
    pub fn check(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// The bytes from [`Self::offset`] on: at least `wanted` of them, unless the stream ends first.
    #[inline]
    pub fn bytes(&mut self, wanted: usize) -> &[u8] {
        if self.filled_bytes < self.buffer_bit / 8 + wanted && !self.ended {
            self.refill(wanted);
        }
        &self.buffer[self.buffer_bit / 8..self.filled_bytes]
    }

    #[cold]
    fn refill(&mut self, wanted: usize) {
        let dropped = (self.buffer_bit / 8).saturating_sub(LOOK_BACK_BYTES);
        self.buffer.copy_within(dropped..self.filled_bytes, 0);
        self.buffer_offset += dropped as u64;
        self.filled_bytes -= dropped;
        self.buffer_bit -= dropped * 8;
        let kept = self.buffer_bit / 8;
        while self.filled_bytes < kept + wanted && !self.ended {
            let end = kept + self.read_bytes.max(wanted);
            if self.buffer.len() < end {
                self.grow(end);
            }
            let offset = self.buffer_offset + self.filled_bytes as u64;
            let room = &mut self.buffer[self.filled_bytes..end];
            match self.source.read_at(offset, room) {
                Ok(0) => self.ended = true,
                Ok(count) => self.filled_bytes += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.failure = Some(error);
                    self.ended = true;
                }
            }
            self.read_bytes = (self.read_bytes * 4).min(BUFFER_BYTES);
        }
    }

    /// Unless it is fully optimised, `Vec::resize` writes its zeros one at a time. That would be
    /// most of the cost of a search, which makes a new reader for each bit that it tries.
    fn grow(&mut self, bytes: usize) {
        let mut grown = vec![0; bytes];
        grown[..self.filled_bytes].copy_from_slice(&self.buffer[..self.filled_bytes]);
        self.buffer = grown;
    }

    /// The coming bits, the next one lowest, and how many are real. Zeros stand in for the rest.
    #[inline]
    pub fn peek(&mut self) -> (u64, usize) {
        let skipped = self.buffer_bit % 8;
        let bytes = self.bytes(8);
        if let Some(word) = bytes.first_chunk() {
            return (u64::from_le_bytes(*word) >> skipped, 64 - skipped);
        }
        let mut word = 0;
        for &byte in bytes.iter().rev() {
            word = word << 8 | u64::from(byte);
        }
        (word >> skipped, (bytes.len() * 8).saturating_sub(skipped))
    }

    /// Moves over bits that [`Self::peek`] or [`Self::bytes`] has shown.
    #[inline]
    pub fn skip(&mut self, bits: usize) {
        self.buffer_bit += bits;
    }

    /// Reads a number of up to 32 bits.
    ///
    /// Numbers are packed with their lowest bit first, and run across byte boundaries. Huffman
    /// codes are the one exception: they start with their highest bit, and so are not read with
    /// this.
    #[inline]
    pub fn take(&mut self, bits: u8) -> Result<u32, Error> {
        debug_assert!(bits <= 32);
        let (word, real_bits) = self.peek();
        if real_bits < usize::from(bits) {
            return Err(ErrorKind::Truncated.at(self.position()));
        }
        self.skip(bits.into());
        Ok((word & ((1 << bits) - 1)) as u32)
    }

    /// How many bits are left before the next byte boundary.
    pub fn padding_bits(&self) -> u8 {
        (self.buffer_bit.wrapping_neg() % 8) as u8
    }

    /// Moves to the next byte boundary. The RFC does not say what the bits after a stream's last
    /// block hold, and they are not looked at.
    pub fn align(&mut self) {
        self.seek(self.position().aligned());
    }

    /// Reads `N` whole bytes, or nothing if the stream is shorter.
    pub fn take_bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let bytes = *self.bytes(N).first_chunk()?;
        self.skip(N * 8);
        Some(bytes)
    }

    /// Moves over `count` bytes and shows them to `visit`. False if the stream ends first.
    pub fn visit(&mut self, mut count: u64, mut visit: impl FnMut(&[u8])) -> bool {
        while count > 0 && !self.at_end() {
            let bytes = self.bytes(1);
            let taken = bytes.len().min(count.try_into().unwrap_or(usize::MAX));
            visit(&bytes[..taken]);
            self.skip(taken * 8);
            count -= taken as u64;
        }
        count == 0
    }

    pub fn at_end(&mut self) -> bool {
        self.bytes(1).is_empty()
    }

    /// Moves over zero bytes, and says whether they last to the end of the stream.
    pub fn skip_zeros(&mut self) -> bool {
        loop {
            let bytes = self.bytes(1);
            let available = bytes.len();
            let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
            self.skip(zeros * 8);
            if zeros == 0 {
                return available == 0;
            }
        }
    }

    /// Moves to the next occurrence of `needle`, or to the end. Gives up at `end_offset`.
    pub fn skip_to(&mut self, needle: &[u8], end_offset: u64) -> bool {
        while self.offset() < end_offset {
            let room = usize::try_from(end_offset - self.offset()).unwrap_or(usize::MAX);
            let bytes = self.bytes(needle.len());
            let bytes = &bytes[..bytes.len().min(room.saturating_add(needle.len() - 1))];
            let available = bytes.len();
            let hit = memchr::memmem::find(bytes, needle);
            if available < needle.len() {
                self.skip(available * 8);
                return false;
            }
            self.skip(hit.unwrap_or(available + 1 - needle.len()) * 8);
            if hit.is_some() {
                return true;
            }
        }
        false
    }
}
