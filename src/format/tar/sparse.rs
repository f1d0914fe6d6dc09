//! The map of a sparse file: where each stretch of its stored bytes belongs. The rest is zeros.
//!
//! GNU tar has four ways to write it, and all give offsets and lengths in turn.

use std::ops::Range;

use super::block;
use super::fault::{HeaderFault, MAX_EXTENTS};

/// An offset and a length of 12 bytes each, in an old GNU header or the blocks that extend it.
const GNU_EXTENT_BYTES: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct SparseMap {
    extents: Vec<Range<u64>>,
    /// An offset whose length is still to come.
    offset: Option<u64>,
}

impl SparseMap {
    /// Takes an offset, or the length that goes with the last one.
    pub fn push(&mut self, number: u64) -> Result<(), HeaderFault> {
        let Some(offset) = self.offset.take() else {
            self.offset = Some(number);
            return Ok(());
        };
        if self.extents.len() == MAX_EXTENTS {
            return Err(HeaderFault::TooManyExtents);
        }
        let end = offset.checked_add(number).ok_or(HeaderFault::Malformed)?;
        self.extents.push(offset..end);
        Ok(())
    }

    /// Takes the slots of an old GNU header, up to the first empty one.
    pub fn push_gnu(&mut self, slots: &[u8]) -> Result<(), HeaderFault> {
        for slot in slots.as_chunks::<GNU_EXTENT_BYTES>().0 {
            let (offset, length) = slot.split_at(GNU_EXTENT_BYTES / 2);
            if length[0] == 0 {
                break;
            }
            self.push(block::size(offset).ok_or(HeaderFault::Malformed)?)?;
            self.push(block::size(length).ok_or(HeaderFault::Malformed)?)?;
        }
        Ok(())
    }

    /// No checksum of the tar's covers the map, so it is held to the two sizes.
    pub fn fits(&self, stored_bytes: u64, file_bytes: u64) -> bool {
        let mut end = 0;
        let mut total = 0;
        for extent in self.extents.iter().filter(|extent| !extent.is_empty()) {
            if extent.start < end {
                return false;
            }
            end = extent.end;
            total += extent.end - extent.start;
        }
        self.offset.is_none() && end <= file_bytes && total == stored_bytes
    }

    pub fn into_extents(self) -> Vec<Range<u64>> {
        self.extents
    }
}

/// Reads the map of format 1.0, which starts the file's data: the number of extents, and then
/// their offsets and lengths, one decimal number a line.
#[derive(Debug, Default)]
pub struct MapLines {
    number: u64,
    /// Known after the first line.
    numbers_left: Option<u64>,
}

impl MapLines {
    /// Takes one block, and says whether the map ends in it.
    pub fn read(&mut self, block: &[u8], map: &mut SparseMap) -> Result<bool, HeaderFault> {
        for &byte in block {
            if byte != b'\n' {
                self.push_digit(byte).ok_or(HeaderFault::Malformed)?;
                continue;
            }
            let number = std::mem::take(&mut self.number);
            let numbers_left = match self.numbers_left {
                None if number > MAX_EXTENTS as u64 => return Err(HeaderFault::TooManyExtents),
                None => 2 * number,
                Some(left) => {
                    map.push(number)?;
                    left - 1
                }
            };
            if numbers_left == 0 {
                return Ok(true);
            }
            self.numbers_left = Some(numbers_left);
        }
        Ok(false)
    }

    fn push_digit(&mut self, byte: u8) -> Option<()> {
        let digit = char::from(byte).to_digit(10)?;
        self.number = self.number.checked_mul(10)?.checked_add(digit.into())?;
        Some(())
    }
}
