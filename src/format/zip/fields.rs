//! The little-endian fields that every ZIP structure is made of.

use std::ops::Range;

/// A field of four bytes holds this when the real value stands in a ZIP64 field.
pub const SEE_ZIP64: u64 = 0xffff_ffff;
/// What a value loses each time that it outgrows a field of four bytes.
pub const WRAP: u64 = 1 << 32;

pub fn number(bytes: &[u8]) -> u64 {
    let mut value = 0;
    for &byte in bytes.iter().rev() {
        value = value << 8 | u64::from(byte);
    }
    value
}

pub fn put(bytes: &mut Vec<u8>, value: u64, width: usize) {
    bytes.extend(&value.to_le_bytes()[..width]);
}

/// The 26 bytes that a local header and a record of the directory share (APPNOTE 4.3.7, 4.3.12).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shared(pub [u8; 26]);

pub const VERSION_NEEDED: Range<usize> = 0..2;
pub const FLAGS: Range<usize> = 2..4;
pub const METHOD: Range<usize> = 4..6;
pub const TIME: Range<usize> = 6..8;
pub const DATE: Range<usize> = 8..10;
pub const CRC: Range<usize> = 10..14;
pub const PACKED_SIZE: Range<usize> = 14..18;
pub const SIZE: Range<usize> = 18..22;
pub const NAME_LENGTH: Range<usize> = 22..24;
pub const EXTRA_LENGTH: Range<usize> = 24..26;

impl Shared {
    pub fn get(&self, field: Range<usize>) -> u64 {
        number(&self.0[field])
    }

    pub fn set(&mut self, field: Range<usize>, value: u64) {
        let width = field.len();
        self.0[field].copy_from_slice(&value.to_le_bytes()[..width]);
    }

    pub fn name_bytes(&self) -> usize {
        self.get(NAME_LENGTH) as usize
    }

    pub fn extra_bytes(&self) -> usize {
        self.get(EXTRA_LENGTH) as usize
    }
}
