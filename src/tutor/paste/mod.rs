//! Comparing an array pasted from someone's own decoder with the right one.
//!
//! A paste is read in every way that its layout allows, and the reading that fits best is judged.
//! If none fits, no value is blamed.

mod array;
mod comparison;
mod difference;
mod fields;
mod layout;
mod lexer;
mod miscount;
mod slip;

#[cfg(test)]
mod tests;

pub use crate::report::array::Array;
pub use difference::Difference;

use std::cmp::Reverse;

use crate::units::counted;
use comparison::Comparison;

/// Far more than any array of a block header, however it is printed.
pub const MAX_PASTE_BYTES: usize = 256 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Same,
    Different,
    Unreadable,
}

#[derive(Clone, Debug)]
pub struct Verdict {
    pub agreement: Agreement,
    pub headline: String,
    /// The usual slip that accounts for every difference.
    pub slip: Option<&'static str>,
    /// How the paste was read, or why it could not be.
    pub reading: String,
    pub differences: Vec<Difference>,
}

impl Verdict {
    fn unreadable(reason: impl Into<String>) -> Self {
        Self {
            agreement: Agreement::Unreadable,
            headline: "Nothing was compared.".to_owned(),
            slip: None,
            reading: reason.into(),
            differences: Vec::new(),
        }
    }

    fn of(comparison: Comparison) -> Self {
        let (agreement, headline) = if comparison.differences.is_empty() {
            let values = counted(comparison.compared, "value");
            (Agreement::Same, format!("No difference in your {values}."))
        } else {
            let differences = counted(comparison.differences.len() as u64, "difference");
            (Agreement::Different, format!("{differences}."))
        };
        Self {
            agreement,
            headline,
            slip: comparison.slip,
            reading: format!("Read as {}.", comparison.description),
            differences: comparison.differences,
        }
    }
}

impl Array {
    pub fn check(&self, pasted: &str) -> Verdict {
        if pasted.len() > MAX_PASTE_BYTES {
            return Verdict::unreadable(
                "That is far longer than any array of a block. Paste one array alone.",
            );
        }
        let spellings = lexer::spellings(pasted);
        if spellings[0].contains(&lexer::Lexeme::Ellipsis) {
            return Verdict::unreadable("The input omits values at “...”. Print the entire array.");
        }
        let mut readings = Vec::new();
        for lexemes in &spellings {
            match fields::named(self, lexemes) {
                Err(reason) => return Verdict::unreadable(reason),
                Ok(Some(named)) => readings.push(named),
                Ok(None) => readings.extend(layout::readings(self, lexemes)),
            }
        }
        let comparisons = readings
            .iter()
            .flat_map(|reading| Comparison::all(self, reading));
        // Of equally good readings the first, which is the plainest, is taken.
        let fitting = comparisons.filter(|one| one.fits);
        if let Some(best) = fitting.min_by_key(|one| Reverse(one.rank())) {
            return Verdict::of(best);
        }
        let advice = self.advice();
        let found = lexer::values(&spellings[0]).len() as u64;
        if found == 0 {
            return Verdict::unreadable(format!("The input has no values. {advice}"));
        }
        let values = counted(found, "value");
        Verdict::unreadable(format!(
            "The input has {values}, which match the array in no known layout. \
             {advice}"
        ))
    }
}
