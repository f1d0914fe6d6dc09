//! Bytes that can be read by position: a file, or what some layers make of it.

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::bytes::{Bytes, Watch};
use super::pieces::Pieces;
use crate::deflate::{BitReader, ReadAt};
use crate::position::{FileBit, StreamBit};

/// How often an unlimited wait checks for cancellation.
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Stream(Arc<Layer>);

enum Layer {
    /// A file, or the bytes that a text encoding decodes to. File offsets count through these.
    File(Arc<dyn Bytes>),
    Pieces(Stream, Pieces),
}

pub type Reader<'a> = BitReader<Input<'a>>;

/// What a reader does when it needs bytes that a pipe or a followed file has not delivered yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wait {
    /// A pipe blocks, and a followed file ends at its known size.
    #[default]
    ForPipe,
    /// Blocks until the bytes arrive, the input ends or the job is cancelled.
    Indefinitely,
    /// After this deadline the reader stalls: it sees an end of input that is only temporary.
    Until(Instant),
}

/// A stream, read until `watch` is cancelled.
pub struct Input<'a> {
    stream: Stream,
    watch: &'a dyn Watch,
    wait: Wait,
    /// The offset of the byte that did not arrive by the deadline.
    stalled_offset: Option<u64>,
}

impl Input<'_> {
    fn wait_indefinitely(&self, offset: u64) -> io::Result<()> {
        while !self.stream.wait_for_byte(offset, CANCEL_CHECK_INTERVAL)? {
            self.watch.check()?;
        }
        Ok(())
    }
}

impl ReadAt for Input<'_> {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.watch.check()?;
        match self.wait {
            Wait::ForPipe => {}
            Wait::Indefinitely => self.wait_indefinitely(offset)?,
            Wait::Until(deadline) => {
                let timeout = deadline.saturating_duration_since(Instant::now());
                // An error recurs in the next unlimited wait, after buffered input is decoded.
                if !self.stream.wait_for_byte(offset, timeout).unwrap_or(false) {
                    self.stalled_offset = Some(offset);
                    return Ok(0);
                }
            }
        }
        self.stream.read_at(offset, buffer)
    }
}

impl Reader<'_> {
    /// Changes how later reads wait. If the reader has stalled, it can read again afterwards, and
    /// the offset of the missing byte is returned.
    pub fn set_wait(&mut self, wait: Wait) -> Option<u64> {
        let input = self.source_mut();
        input.wait = wait;
        let stalled_offset = input.stalled_offset.take()?;
        self.clear_end();
        Some(stalled_offset)
    }

    /// Blocks as [`Wait::Indefinitely`] does for the byte at `offset`.
    pub fn wait_for_byte(&self, offset: u64) -> io::Result<()> {
        self.source().wait_indefinitely(offset)
    }

    /// A second reader, for a short look at other bytes that does not cost this one its buffer.
    pub fn aside(&self, offset: u64) -> Self {
        let Input { stream, watch, .. } = self.source();
        stream.reader(*watch, StreamBit::of_byte(offset))
    }
}

impl Bytes for Stream {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        Stream::read_at(self, offset, buffer)
    }

    fn bytes(&self) -> u64 {
        Stream::bytes(self)
    }

    fn is_streaming(&self) -> bool {
        match &*self.0 {
            Layer::File(file) => file.is_streaming(),
            Layer::Pieces(outer, _) => outer.is_streaming(),
        }
    }

    fn wait_for_byte(&self, offset: u64, timeout: Duration) -> io::Result<bool> {
        match &*self.0 {
            Layer::File(file) => file.wait_for_byte(offset, timeout),
            Layer::Pieces(outer, pieces) => match pieces.locate(offset) {
                range if range.is_empty() => Ok(true),
                range => outer.wait_for_byte(range.start, timeout),
            },
        }
    }
}

impl Stream {
    pub fn new(file: Arc<dyn Bytes>) -> Self {
        Self(Arc::new(Layer::File(file)))
    }

    pub fn in_pieces(&self, pieces: Pieces) -> Self {
        Self(Arc::new(Layer::Pieces(self.clone(), pieces)))
    }

    /// All from `offset` on, however long that turns out to be.
    pub fn from(&self, offset: u64) -> Self {
        let mut pieces = Pieces::default();
        pieces.push(offset..u64::MAX / 16);
        self.in_pieces(pieces)
    }

    pub fn reader<'a>(&self, watch: &'a dyn Watch, bit: StreamBit) -> Reader<'a> {
        BitReader::starting_at(
            Input {
                stream: self.clone(),
                watch,
                wait: Wait::default(),
                stalled_offset: None,
            },
            bit,
        )
    }

    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match &*self.0 {
            Layer::File(file) => file.read_at(offset, buffer),
            Layer::Pieces(outer, pieces) => {
                let place = pieces.locate(offset);
                let count = place
                    .end
                    .saturating_sub(place.start)
                    .min(buffer.len() as u64) as usize;
                outer.read_at(place.start, &mut buffer[..count])
            }
        }
    }

    /// The length; from a pipe, what has come so far.
    pub fn bytes(&self) -> u64 {
        match &*self.0 {
            Layer::File(file) => file.bytes(),
            Layer::Pieces(outer, pieces) => pieces.inner_offset(outer.bytes()),
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Where a byte lies in the stream that this one is pieces of.
    pub fn outer_offset(&self, offset: u64) -> u64 {
        match &*self.0 {
            Layer::File(_) => offset,
            Layer::Pieces(_, pieces) => pieces.locate(offset).start,
        }
    }

    /// Where a byte lies in the file or, inside a text wrapper, in the bytes that the text spells.
    pub fn file_offset(&self, offset: u64) -> u64 {
        match &*self.0 {
            Layer::File(_) => offset,
            Layer::Pieces(outer, pieces) => outer.file_offset(pieces.locate(offset).start),
        }
    }

    /// The contiguous bytes of the file that hold this stream from `offset` on.
    pub fn locate_in_file(&self, offset: u64) -> Range<u64> {
        match &*self.0 {
            Layer::File(file) => offset..file.bytes(),
            Layer::Pieces(outer, pieces) => {
                let piece = pieces.locate(offset);
                let in_file = outer.locate_in_file(piece.start);
                in_file.start..in_file.end.min(in_file.start + (piece.end - piece.start))
            }
        }
    }

    /// The bytes that [`Self::file_offset`] counts.
    pub fn get_root(&self) -> Self {
        match &*self.0 {
            Layer::File(_) => self.clone(),
            Layer::Pieces(outer, _) => outer.get_root(),
        }
    }

    pub fn file_bit(&self, bit: StreamBit) -> FileBit {
        FileBit::new(self.file_offset(bit.byte()) * 8 + bit.bit_in_byte())
    }

    pub fn own_bit(&self, file_bit: FileBit) -> StreamBit {
        StreamBit::of_byte(self.own_offset(file_bit.byte())) + file_bit.bit_in_byte()
    }

    /// The place in this stream of what [`Self::file_offset`] gives, or the nearest one before it.
    pub fn own_offset(&self, file_offset: u64) -> u64 {
        match &*self.0 {
            Layer::File(_) => file_offset,
            Layer::Pieces(outer, pieces) => pieces.inner_offset(outer.own_offset(file_offset)),
        }
    }
}
