//! Where a bit lies.
//!
//! Decoding counts bits through the DEFLATE stream. People, and the JSON, count them through the
//! file. The two differ where the stream lies in pieces, as in PNG or in HTTP chunks, so each has
//! its own type, and `Stream::file_bit` leads from one to the other. A plain `u64` is an amount or
//! the offset of a byte.

use std::fmt;
use std::ops::{Add, AddAssign, Range, Sub};

use crate::units::grouped;

/// A bit of the stream. Adding a number of bits gives another, and two differ by a number of bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamBit(u64);

impl StreamBit {
    pub const START: Self = Self(0);
    /// Past the end of any stream.
    pub const END: Self = Self(u64::MAX);

    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// The first bit of the byte at `offset`.
    pub const fn of_byte(offset: u64) -> Self {
        Self(offset * 8)
    }

    pub const fn of_bytes(offsets: Range<u64>) -> Range<Self> {
        Self::of_byte(offsets.start)..Self::of_byte(offsets.end)
    }

    pub const fn number(self) -> u64 {
        self.0
    }

    /// The offset of the byte that holds it.
    pub const fn byte(self) -> u64 {
        self.0 / 8
    }

    /// The offset of the first byte that holds no earlier bit.
    pub const fn end_byte(self) -> u64 {
        self.0.div_ceil(8)
    }

    pub const fn bit_in_byte(self) -> u64 {
        self.0 % 8
    }

    /// Itself if it starts a byte, or else the start of the next.
    pub const fn aligned(self) -> Self {
        Self(self.0.next_multiple_of(8))
    }

    /// So many bits earlier, or else the start.
    pub const fn back(self, bits: u64) -> Self {
        Self(self.0.saturating_sub(bits))
    }

    /// The bits from `earlier` to here, or 0 if that is later.
    pub const fn since(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

impl From<StreamBit> for u64 {
    fn from(bit: StreamBit) -> Self {
        bit.0
    }
}

impl Add<u64> for StreamBit {
    type Output = Self;

    fn add(self, bits: u64) -> Self {
        Self(self.0 + bits)
    }
}

impl AddAssign<u64> for StreamBit {
    fn add_assign(&mut self, bits: u64) {
        self.0 += bits;
    }
}

impl Sub<u64> for StreamBit {
    type Output = Self;

    fn sub(self, bits: u64) -> Self {
        Self(self.0 - bits)
    }
}

impl Sub for StreamBit {
    type Output = u64;

    fn sub(self, earlier: Self) -> u64 {
        self.0 - earlier.0
    }
}

/// Bits are counted from the start of the file, and in a byte from its lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(transparent)]
pub struct FileBit(u64);

impl FileBit {
    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// The first bit of the byte at `offset`.
    pub const fn of_byte(offset: u64) -> Self {
        Self(offset * 8)
    }

    pub const fn number(self) -> u64 {
        self.0
    }

    /// The offset of the byte that holds it.
    pub const fn byte(self) -> u64 {
        self.0 / 8
    }

    pub const fn bit_in_byte(self) -> u64 {
        self.0 % 8
    }

    /// Its number, as in `1,234`.
    pub fn grouped(self) -> String {
        grouped(self.0)
    }
}

/// As a hex editor would find it: `byte 12, bit 3`.
impl fmt::Display for FileBit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "byte {}", grouped(self.byte()))?;
        if self.bit_in_byte() > 0 {
            write!(formatter, ", bit {}", self.bit_in_byte())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bit_is_spelled_by_its_byte() {
        assert_eq!(FileBit::new(12 * 8 + 3).to_string(), "byte 12, bit 3");
        assert_eq!(FileBit::of_byte(1200).to_string(), "byte 1,200");
    }
}
