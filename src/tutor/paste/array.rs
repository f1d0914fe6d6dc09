//! What a verdict needs to know of an array besides its values: its usual sizes, and its words.

use crate::deflate::{Alphabet, CLEN_ORDER};
use crate::report::array::{Array, Subject};
use crate::report::symbol::label;
use crate::units::counted;

impl Array {
    /// The sizes that a decoder may give this array, with room to spare.
    pub(super) fn usual_sizes(&self) -> &'static [usize] {
        match (&self.subject, self.alphabet()) {
            // The symbols that may occur, and those that the fixed codes have.
            (_, Some(Alphabet::LiteralLength)) => &[286, 287, 288],
            (_, Some(Alphabet::Distance)) => &[30, 32],
            // The lengths from 0 up to the longest of the code-length code, and of the others.
            (Subject::PerLength, _) => &[8, 16],
            (Subject::Fields(_), _) => &[],
            _ => const { &[CLEN_ORDER.len()] },
        }
    }

    pub(super) fn name_of(&self, index: usize) -> String {
        match (&self.subject, self.alphabet()) {
            (Subject::Fields(kinds), _) if index < kinds.len() => kinds[index].name().to_owned(),
            (_, Some(Alphabet::CodeLength)) => format!("Symbol {index}"),
            (_, Some(alphabet)) if index < self.variant.symbols(alphabet) => {
                format!(
                    "Symbol {index} ({})",
                    label(self.variant, alphabet, index as u16)
                )
            }
            (Subject::PerLength, _) => format!("Length {index}"),
            _ => format!("Index {index}"),
        }
    }

    pub(super) fn advice(&self) -> String {
        match &self.subject {
            Subject::Fields(kinds) => {
                let names: Vec<_> = kinds.iter().map(|kind| kind.name()).collect();
                format!("Give {}, in this order or by name.", names.join(", "))
            }
            _ => {
                let noun = if self.has_codes() { "code" } else { "number" };
                let items = counted(self.values.len() as u64, noun);
                format!("Give a list of {items}, or pairs of an index and its value.")
            }
        }
    }
}
