//! A file as it would be after some edits. Nothing is copied: the edits are made on reading.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::outcome::Change;
use crate::format::{Patch, Rebuilt, gaps};
use crate::io::{Bytes, Pieces, Source, Stream};
use crate::units::{counted, grouped};

struct Flipped {
    stream: Stream,
    /// In order.
    bits: Vec<u64>,
}

impl Bytes for Flipped {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read_at(offset, buffer)?;
        let first = self.bits.partition_point(|bit| bit / 8 < offset);
        for bit in &self.bits[first..] {
            let position = bit / 8 - offset;
            if position >= count as u64 {
                break;
            }
            buffer[position as usize] ^= 1 << (bit % 8);
        }
        Ok(count)
    }

    fn bytes(&self) -> u64 {
        self.stream.bytes()
    }
}

pub fn flipped(stream: &Stream, mut bits: Vec<u64>) -> Stream {
    bits.sort_unstable();
    let stream = stream.clone();
    Stream::new(Arc::new(Flipped { stream, bits }))
}

/// A patch is the flips that lead to it, so both are applied in one way.
pub fn patched(stream: &Stream, patches: &[Patch]) -> io::Result<Stream> {
    let mut bits = Vec::new();
    for patch in patches {
        for (offset, &new) in (patch.offset..).zip(&patch.bytes) {
            let mut old = [new];
            stream.read_at(offset, &mut old)?;
            let differing = (0..8).filter(|bit| (old[0] ^ new) & (1 << bit) != 0);
            bits.extend(differing.map(|bit| offset * 8 + bit));
        }
    }
    Ok(flipped(stream, bits))
}

fn only(stream: &Stream, kept: Vec<Range<u64>>) -> Stream {
    let mut pieces = Pieces::default();
    for range in kept {
        pieces.push(range);
    }
    stream.in_pieces(pieces)
}

pub fn without(stream: &Stream, cuts: &[Range<u64>]) -> Stream {
    only(stream, gaps(cuts, 0..stream.bytes()))
}

/// Some bytes of a file, and those that take their place.
#[derive(Clone, Debug)]
pub struct Splice {
    pub old: Range<u64>,
    pub new: Vec<u8>,
}

struct Spliced {
    stream: Stream,
    /// In order, each with the offset at which its new bytes come to stand.
    splices: Vec<(u64, Splice)>,
    bytes: u64,
}

impl Bytes for Spliced {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let passed = self.splices.partition_point(|(start, _)| *start <= offset);
        let end = self
            .splices
            .get(passed)
            .map_or(u64::MAX, |(start, _)| *start);
        let count = (end - offset).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..count];
        let Some((start, last)) = self.splices[..passed].last() else {
            return self.stream.read_at(offset, buffer);
        };
        match (offset - start).checked_sub(last.new.len() as u64) {
            Some(beyond) => self.stream.read_at(last.old.end + beyond, buffer),
            None => Bytes::read_at(&last.new, offset - start, buffer),
        }
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }
}

/// Where the byte at `offset` stands after `splices`, which are in order and apart.
pub fn after_splices(offset: u64, splices: &[Splice]) -> u64 {
    let earlier = splices.iter().take_while(|splice| splice.old.end <= offset);
    earlier.fold(offset, |moved, splice| {
        moved + splice.new.len() as u64 - (splice.old.end - splice.old.start)
    })
}

pub fn spliced(stream: &Stream, splices: &[Splice]) -> Stream {
    let placed = |splice: &Splice| (after_splices(splice.old.start, splices), splice.clone());
    Stream::new(Arc::new(Spliced {
        stream: stream.clone(),
        splices: splices.iter().map(placed).collect(),
        bytes: after_splices(stream.bytes(), splices),
    }))
}

struct Extended {
    start: Stream,
    end: Vec<u8>,
}

impl Bytes for Extended {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match offset.checked_sub(self.start.bytes()) {
            Some(offset) => Bytes::read_at(&self.end, offset, buffer),
            None => self.start.read_at(offset, buffer),
        }
    }

    fn bytes(&self) -> u64 {
        self.start.bytes() + self.end.len() as u64
    }
}

pub fn rebuilt(stream: &Stream, rebuilt: Rebuilt) -> Stream {
    Stream::new(Arc::new(Extended {
        start: only(stream, rebuilt.kept),
        end: rebuilt.end,
    }))
}

/// `stream` as a file that has the name and the privacy of `origin`.
pub fn as_source(origin: &Arc<Source>, stream: Stream) -> Arc<Source> {
    origin.derived(origin.path(), Arc::new(stream))
}

/// A change for each cut. `cause` describes the content of the cut at an index of `cuts`.
pub fn describe_cuts(cuts: &[Range<u64>], cause: impl Fn(usize) -> String) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut removed_bytes = 0;
    for (position, cut) in cuts.iter().enumerate() {
        let bytes = cut.end - cut.start;
        changes.push(Change {
            bit: Some((cut.start - removed_bytes) * 8),
            what: format!(
                "Removed {} at offset {}: {}.",
                counted(bytes, "byte"),
                grouped(cut.start),
                cause(position)
            ),
        });
        removed_bytes += bytes;
    }
    changes
}
