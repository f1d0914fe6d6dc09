//! One record of the central directory (APPNOTE 4.3.12).

use std::ops::Range;

use super::extra::Extras;
use super::fields::{Shared, number};
use super::record::Record;
use crate::io::Reader;

pub const SIGNATURE: &[u8] = b"PK\x01\x02";
/// What may follow the last record (APPNOTE 4.3.13).
pub const DIGITAL_SIGNATURE: &[u8] = b"PK\x05\x05";
/// The name, the extra fields and the comment follow.
pub const FIXED_BYTES: usize = 46;

pub const MADE_BY: Range<usize> = 4..6;
const SYSTEM: usize = 5;
pub const SHARED: Range<usize> = 6..32;
const COMMENT_LENGTH: Range<usize> = 32..34;
const DISK: Range<usize> = 34..36;
/// The internal attributes, and then the external ones.
pub const ATTRIBUTES: Range<usize> = 36..42;
const EXTERNAL_ATTRIBUTES: Range<usize> = 38..42;
pub const OFFSET: Range<usize> = 42..46;

/// The bytes of a whole record.
#[derive(Clone, Copy)]
pub struct Central<'a>(pub &'a [u8]);

impl<'a> Central<'a> {
    /// The record that `reader` stands at, if one is there whole. The reader does not move.
    pub fn peek(reader: &'a mut Reader) -> Option<Self> {
        let fixed = reader.bytes(FIXED_BYTES).get(..FIXED_BYTES)?;
        if !fixed.starts_with(SIGNATURE) {
            return None;
        }
        let length = Central(fixed).extra_range().end + number(&fixed[COMMENT_LENGTH]) as usize;
        reader.bytes(length).get(..length).map(Central)
    }

    pub fn shared(self) -> Shared {
        Shared(
            self.0[SHARED]
                .try_into()
                .expect("the range has that length"),
        )
    }

    pub fn stored_name(self) -> &'a [u8] {
        &self.0[FIXED_BYTES..self.extra_range().start]
    }

    fn extra_range(self) -> Range<usize> {
        let shared = self.shared();
        let start = FIXED_BYTES + shared.name_bytes();
        start..start + shared.extra_bytes()
    }

    pub fn extras(self) -> Extras<'a> {
        Extras(&self.0[self.extra_range()])
    }

    pub fn comment(self) -> &'a [u8] {
        &self.0[self.extra_range().end..]
    }

    /// The part of a split archive in which the entry starts, from 0.
    pub fn disk(self) -> u16 {
        number(&self.0[DISK]) as u16
    }

    /// With its offset as it is stated.
    pub fn record(self) -> Record {
        Record {
            system: self.0[SYSTEM],
            attributes: number(&self.0[EXTERNAL_ATTRIBUTES]) as u32,
            ..Record::new(&self.shared(), self.extras(), number(&self.0[OFFSET]))
        }
        .without_directory_size(self.stored_name())
    }
}
