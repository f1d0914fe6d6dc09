//! Holding one reading of a paste against the right array.

use std::cmp::Reverse;

use super::difference::{Difference, Notation, missing};
use super::layout::{Entry, PastedEntries};
use super::lexer::Item;
use super::{miscount, slip};
use crate::deflate::Codeword;
use crate::report::array::{Array, Value};
use crate::units::{printable, shortened};

/// A pasted value is quoted up to this length, which is more than any code has.
const MAX_QUOTED_CHARACTERS: usize = 24;

pub struct Comparison {
    pub differences: Vec<Difference>,
    pub slip: Option<&'static str>,
    pub description: String,
    pub compared: u64,
    /// Whether the reading is likely enough to base a verdict on.
    pub fits: bool,
    agreements: usize,
}

/// The item's digits, if they are all binary.
fn bits(item: &Item) -> Option<&str> {
    let digits = item.digits();
    let bits = digits.strip_prefix("0b").unwrap_or(digits);
    let is_binary = !bits.is_empty() && bits.bytes().all(|byte| matches!(byte, b'0' | b'1'));
    is_binary.then_some(bits)
}

/// Whether quotes or a leading zero show that the item has not passed through a number.
fn is_bit_string(item: &Item) -> bool {
    let Some(bits) = bits(item) else {
        return false;
    };
    item.is_quoted || (bits.len() > 1 && bits.starts_with('0'))
}

impl Notation {
    /// The notations that `reading` may be in.
    fn of(array: &Array, reading: &PastedEntries) -> Vec<Self> {
        let items = reading.entries.iter().map(|entry| &entry.value);
        let given: Vec<_> = items.filter(|item| !item.is_blank()).collect();
        let binary = given.iter().filter(|item| bits(item).is_some()).count();
        let is_all_binary = binary == given.len();
        let is_mostly_binary = is_all_binary || binary * 2 > given.len();
        if !array.has_codes() || !is_mostly_binary {
            vec![Self::Numbers]
        } else if given.into_iter().any(is_bit_string) {
            vec![Self::Bits]
        } else if is_all_binary {
            // Few codes, written in decimal, may have no digit but 0 and 1.
            vec![Self::BinaryNumbers, Self::Numbers]
        } else {
            vec![Self::BinaryNumbers]
        }
    }

    /// A value that is no number, or a code with no bits, shows that the reading is mistaken.
    fn can_read(self, item: &Item) -> bool {
        if item.is_blank() {
            return true;
        }
        if self != Self::Numbers {
            return bits(item).is_some();
        }
        let magnitude = item.digits().trim_start_matches('-');
        magnitude.parse::<u16>().is_ok() || item.number().is_some_and(|it| it <= u16::MAX.into())
    }

    /// What a verdict must add about codes that are written in this way.
    fn remark(self, array: &Array, reading: &PastedEntries) -> &'static str {
        let lacks_zeros = |entry: &Entry| match array.at(entry.index) {
            Value::Code(code) => entry.bits.is_none() && code.to_string().starts_with('0'),
            _ => false,
        };
        if self == Self::Bits || !array.has_codes() {
            ""
        } else if reading.entries.iter().any(lacks_zeros) {
            ". The codes are numbers, which have no leading zeros, so their lengths were not \
             compared"
        } else {
            ". The codes are numbers"
        }
    }

    fn spells(self, item: &Item, code: Codeword) -> bool {
        match self {
            Self::Bits => bits(item) == Some(&code.to_string()),
            Self::BinaryNumbers => {
                bits(item).and_then(|it| u16::from_str_radix(it, 2).ok()) == Some(code.value)
            }
            Self::Numbers => item.number() == Some(code.value.into()),
        }
    }

    pub fn agrees(self, entry: &Entry, right: Value) -> bool {
        match right {
            Value::Unused => {
                entry.value.is_blank() || (self != Self::Bits && entry.value.number() == Some(0))
            }
            Value::Number { value, .. } => entry.value.number() == Some(value),
            Value::Code(code) => {
                self.spells(&entry.value, code)
                    && entry.bits.is_none_or(|bits| bits == u32::from(code.bits))
            }
        }
    }
}

impl Comparison {
    pub fn all(array: &Array, reading: &PastedEntries) -> Vec<Self> {
        Notation::of(array, reading)
            .into_iter()
            .map(|notation| Self::new(array, reading, notation))
            .collect()
    }

    fn new(array: &Array, reading: &PastedEntries, notation: Notation) -> Self {
        let mut agreements = 0;
        let mut wrong = Vec::new();
        for entry in &reading.entries {
            let right = array.at(entry.index);
            if !notation.agrees(entry, right) {
                wrong.push(entry);
            } else if right != Value::Unused {
                agreements += 1;
            }
        }
        let mut differences = Vec::new();
        for &entry in &wrong {
            differences.push(difference(array, entry.index, Some(entry), notation));
        }
        for index in missing(array, reading) {
            differences.push(difference(array, index, None, notation));
        }
        differences.sort_by_key(|difference| difference.index);
        let mut slip = None;
        if !differences.is_empty() {
            slip = slip::name(array, reading, notation);
        }
        if slip.is_none_or(slip::is_shift)
            && let Some(runs) = miscount::runs(array, reading)
            && runs.len() < differences.len()
        {
            slip = slip.or(Some(miscount::SLIP));
            differences = runs;
        }

        let legible = wrong.iter().filter(|entry| notation.can_read(&entry.value));
        let is_legible = legible.count() * 2 >= wrong.len() || wrong.len() < agreements;
        let mostly_agrees = agreements > wrong.len() && agreements * 2 > array.used().count();
        let is_plausible = is_legible && (reading.has_shape || mostly_agrees);
        let remark = notation.remark(array, reading);
        Self {
            fits: differences.is_empty() || slip.is_some() || is_plausible,
            differences,
            slip,
            description: format!("{}{remark}", reading.description),
            compared: reading.entries.len() as u64,
            agreements,
        }
    }

    /// The greater, the likelier it is that this reading is the one that was meant.
    pub fn rank(&self) -> impl Ord + use<> {
        let differences = self.differences.len();
        (
            differences == 0,
            self.slip.is_some(),
            self.agreements,
            Reverse(differences),
        )
    }
}

/// What the paste has at some index.
fn quote(entry: Option<&Entry>) -> String {
    let Some(entry) = entry.filter(|entry| !entry.value.text.is_empty()) else {
        return "nothing".to_owned();
    };
    let text = shortened(&printable(&entry.value.text), MAX_QUOTED_CHARACTERS);
    match entry.bits {
        Some(bits) => format!("{text} of length {bits}"),
        None => text,
    }
}

fn difference(
    array: &Array,
    index: usize,
    entry: Option<&Entry>,
    notation: Notation,
) -> Difference {
    let yours = quote(entry);
    let right = match array.at(index) {
        _ if index >= array.values.len() => {
            format!("the array ends at {}", array.values.len().max(1) - 1)
        }
        Value::Unused if array.has_codes() => "expected no code".to_owned(),
        Value::Unused => "expected 0".to_owned(),
        Value::Number { value, .. } => format!("expected {value}"),
        Value::Code(code) if notation == Notation::Numbers => {
            format!("expected {} ({code})", code.value)
        }
        Value::Code(code) => format!("expected {code}"),
    };
    let text = format!("{}: actual {yours}, {right}.", array.name_of(index));
    Difference { index, text }
}
