//! The chunks that a PNG file is made of: each a length, a name, data, and a CRC of the last two.

use std::ops::Range;

use crate::format::{FlippedBit, Patch, flipped_bit};
use crate::io::{MAX_PIECES, Reader};

pub const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";
/// The size of the length, of the name and of the CRC.
const FIELD_BYTES: u64 = 4;
const FIELD_BITS: u32 = 32;
/// Each may take 32 passes over the file.
const MAX_FLIPS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    pub name: [u8; 4],
    offset: u64,
    data_bytes: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Crcs {
    pub stored: u32,
    pub computed: u32,
}

impl Chunk {
    pub(super) fn read(reader: &mut Reader, offset: u64) -> Option<Self> {
        reader.seek_byte(offset);
        let data_bytes = u32::from_be_bytes(reader.take_bytes()?);
        Some(Self {
            name: reader.take_bytes()?,
            offset,
            data_bytes,
        })
    }

    pub fn data(self) -> Range<u64> {
        let start = self.offset + 2 * FIELD_BYTES;
        start..start + u64::from(self.data_bytes)
    }

    pub fn bytes(self) -> Range<u64> {
        self.offset..self.data().end + FIELD_BYTES
    }

    /// `None` if the file ends first.
    pub fn crcs(self, reader: &mut Reader) -> Option<Crcs> {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&self.name);
        reader.seek_byte(self.data().start);
        if !reader.visit(self.data_bytes.into(), |bytes| crc.update(bytes)) {
            return None;
        }
        Some(Crcs {
            stored: u32::from_be_bytes(reader.take_bytes()?),
            computed: crc.finalize(),
        })
    }

    pub fn is_sound(self, reader: &mut Reader) -> bool {
        self.crcs(reader)
            .is_some_and(|crcs| crcs.stored == crcs.computed)
    }

    /// The new CRC, if any of `patches` lies in the data. One that was wrong stays as wrong.
    pub fn crc_after(self, patches: &[Patch], reader: &mut Reader) -> Option<Patch> {
        let data = self.data();
        let mut own = patches
            .iter()
            .filter(|patch| data.contains(&patch.offset))
            .peekable();
        own.peek()?;
        let old = self.crcs(reader)?;
        let mut crc = crc32fast::Hasher::new();
        crc.update(&self.name);
        let mut offset = data.start;
        for patch in own {
            reader.seek_byte(offset);
            reader.visit(patch.offset - offset, |bytes| crc.update(bytes));
            crc.update(&patch.bytes);
            offset = patch.offset + patch.bytes.len() as u64;
        }
        reader.seek_byte(offset);
        reader.visit(data.end - offset, |bytes| crc.update(bytes));
        let stored = crc.finalize() ^ old.computed ^ old.stored;
        Some(Patch {
            offset: data.end,
            bytes: stored.to_be_bytes().to_vec(),
        })
    }

    /// The one bit of the name, the data or the CRC that explains why the CRC differs.
    fn flip_under_crc(self, reader: &mut Reader) -> Option<FlippedBit> {
        let crcs = self.crcs(reader)?;
        let syndrome = crcs.stored ^ crcs.computed;
        if syndrome.is_power_of_two() {
            return Some(flip_in_field(self.data().end, syndrome.ilog2()));
        }
        let covered_bytes = FIELD_BYTES + u64::from(self.data_bytes);
        let name_bit = (self.offset + FIELD_BYTES) * 8;
        Some(FlippedBit {
            bit: name_bit + flipped_bit(syndrome, covered_bytes)?,
            candidates: covered_bytes * 8,
        })
    }

    /// Flips the one bit of the length with which the CRC agrees.
    fn mend_length(&mut self, reader: &mut Reader) -> Option<FlippedBit> {
        for power in 0..FIELD_BITS {
            let data_bytes = self.data_bytes ^ (1 << power);
            let resized = Self {
                data_bytes,
                ..*self
            };
            if resized.is_sound(reader) {
                *self = resized;
                return Some(flip_in_field(self.offset, power));
            }
        }
        None
    }
}

/// The bit that is worth 2 to the `power` in the number at `offset`, whose first byte is highest.
fn flip_in_field(offset: u64, power: u32) -> FlippedBit {
    let byte = FIELD_BYTES - 1 - u64::from(power / 8);
    FlippedBit {
        bit: (offset + byte) * 8 + u64::from(power % 8),
        candidates: FIELD_BITS.into(),
    }
}

/// For each chunk whose CRC fails, the one bit that explains that.
pub fn flipped_bits(reader: &mut Reader) -> Vec<FlippedBit> {
    let mut flips = Vec::new();
    let mut offset = SIGNATURE.len() as u64;
    while flips.len() < MAX_FLIPS
        && let Some(mut chunk) = Chunk::read(reader, offset)
    {
        if !chunk.is_sound(reader) {
            let flip = chunk.flip_under_crc(reader);
            match flip.or_else(|| chunk.mend_length(reader)) {
                Some(flip) => flips.push(flip),
                None => break,
            }
        }
        offset = chunk.bytes().end;
    }
    flips
}

/// Why the walk over the chunks stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// After the IEND chunk, which ends at this offset.
    Proper(u64),
    Truncated,
    /// At this offset stands something that is no chunk.
    BadChunk(u64),
    TooManyChunks,
}

/// Shows `visit` each chunk, with the reader at its data.
pub fn walk(reader: &mut Reader, mut visit: impl FnMut(Chunk, &mut Reader)) -> Ending {
    let mut offset = SIGNATURE.len() as u64;
    for _ in 0..MAX_PIECES {
        let Some(chunk) = Chunk::read(reader, offset) else {
            return Ending::Truncated;
        };
        if !chunk.name.iter().all(u8::is_ascii_alphabetic) {
            return Ending::BadChunk(offset);
        }
        visit(chunk, reader);
        offset = chunk.bytes().end;
        if chunk.name == *b"IEND" {
            return match chunk.crcs(reader) {
                Some(_) => Ending::Proper(offset),
                None => Ending::Truncated,
            };
        }
    }
    Ending::TooManyChunks
}
