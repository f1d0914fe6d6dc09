//! The terms in which a paste differs from the right array.

use super::layout::PastedEntries;
use crate::report::array::Array;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub index: usize,
    /// Names the symbol or field, and both values.
    pub text: String,
}

/// How values are written. It is the same throughout a paste.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Strings of bits, whose length counts.
    Bits,
    /// Bits that have passed through a number, as in a spreadsheet, and lost their leading zeros.
    BinaryNumbers,
    Numbers,
}

/// The used indices that `reading` should give and does not.
pub fn missing(array: &Array, reading: &PastedEntries) -> Vec<usize> {
    if reading.is_partial {
        return Vec::new();
    }
    let is_given = |index| reading.entries.iter().any(|entry| entry.index == index);
    array.used().filter(|&index| !is_given(index)).collect()
}
