//! The mistakes that most first decoders make. One is named only if it accounts for every
//! difference.

use super::difference::{Notation, missing};
use super::layout::PastedEntries;
use crate::deflate::{Alphabet, CLEN_ORDER, Codeword};
use crate::report::array::{Array, Subject, Value};

const ZEROS_LOST: &str = "Leading zeros lost: print each code with as many digits as its length.";
const CODES_REVERSED: &str =
    "Bit order: your codes are reversed. A code starts at its most significant bit.";
const FIELDS_REVERSED: &str =
    "Bit order: your bits are reversed. A number starts at its least significant bit.";
const NOT_PERMUTED: &str = "Code length order: these are the lengths as read. They belong to the \
                            symbols 16, 17, 18, 0, 8 and so on.";
const PERMUTED: &str =
    "Code length order: these are the lengths by symbol, not in the order in which they are read.";
const OFFSETS_ADDED: &str =
    "Offsets added: you have the numbers of codes. The fields store them minus 257, 1 and 4.";
const ONE_LATE: &str = "Off by one: each index is 1 too high. Indices start at 0.";
const ONE_EARLY: &str = "Off by one: each index is 1 too low.";
const ONE_TOO_HIGH: &str = "Off by one: each value is 1 too high.";
const ONE_TOO_LOW: &str = "Off by one: each value is 1 too low.";

pub fn name(array: &Array, reading: &PastedEntries, notation: Notation) -> Option<&'static str> {
    let gives = |slipped: &Array| {
        let mut entries = reading.entries.iter();
        entries.all(|entry| notation.agrees(entry, slipped.at(entry.index)))
            && missing(slipped, reading).is_empty()
    };
    // A single value is one off, or reversed, too easily by chance.
    let is_telling = |name| name == OFFSETS_ADDED || reading.entries.len() > 2;
    slipped(array)
        .into_iter()
        .find(|(name, slipped)| is_telling(*name) && gives(slipped))
        .map(|(name, _)| name)
}

/// Whether a miscount of the first run would look the same.
pub fn is_shift(name: &str) -> bool {
    name == ONE_LATE || name == ONE_EARLY
}

/// What each slip would make of `array`, the likeliest first.
fn slipped(array: &Array) -> Vec<(&'static str, Array)> {
    let values = &array.values;
    let mapped = |change: fn(Value) -> Value| values.iter().copied().map(change).collect();
    let mut all: Vec<(_, Vec<Value>)> = Vec::new();
    if let Subject::Fields(kinds) = &array.subject {
        let fields = values.iter().zip(kinds);
        let counts = fields.map(|(&value, kind)| plus(value, kind.least().into()));
        all.push((OFFSETS_ADDED, counts.collect()));
    }
    let reversal = if array.has_codes() {
        CODES_REVERSED
    } else {
        FIELDS_REVERSED
    };
    all.push((reversal, mapped(reversed)));
    all.push((ONE_TOO_HIGH, mapped(|value| plus(value, 1))));
    all.push((ONE_TOO_LOW, mapped(|value| plus(value, -1))));
    match array.subject {
        Subject::Codes(_) => all.push((ZEROS_LOST, mapped(without_leading_zeros))),
        Subject::Lengths(Alphabet::CodeLength) => all.push((NOT_PERMUTED, as_read(array))),
        Subject::LengthsAsRead => all.push((PERMUTED, by_symbol(array))),
        Subject::Fields(_) | Subject::Lengths(_) | Subject::PerLength => {}
    }
    if !matches!(array.subject, Subject::Fields(_)) {
        all.push((ONE_LATE, [&[Value::Unused], &values[..]].concat()));
        all.push((ONE_EARLY, values.iter().copied().skip(1).collect()));
    }
    let as_array = |values| Array {
        values,
        ..array.clone()
    };
    all.into_iter()
        .map(|(name, values)| (name, as_array(values)))
        .collect()
}

fn plus(value: Value, step: i32) -> Value {
    match value {
        Value::Number { value, bits } => Value::Number {
            value: value.wrapping_add_signed(step),
            bits,
        },
        Value::Code(code) => Value::Code(Codeword {
            value: code.value.wrapping_add(step as u16),
            ..code
        }),
        Value::Unused => value,
    }
}

fn reversed(value: Value) -> Value {
    match value {
        Value::Number { value, bits } if bits > 0 => Value::Number {
            value: value.reverse_bits() >> (32 - bits),
            bits,
        },
        Value::Code(code) => Value::Code(Codeword {
            value: code.reversed(),
            ..code
        }),
        _ => value,
    }
}

fn without_leading_zeros(value: Value) -> Value {
    let Value::Code(code) = value else {
        return value;
    };
    // A code of zeros alone keeps one of them.
    let bits = code.value.max(1).ilog2() as u8 + 1;
    Value::Code(Codeword { bits, ..code })
}

/// The code-length code's lengths, moved from the order of their symbols to that of the header.
fn as_read(by_symbol: &Array) -> Vec<Value> {
    CLEN_ORDER.map(|symbol| by_symbol.at(symbol.into())).into()
}

fn by_symbol(as_read: &Array) -> Vec<Value> {
    let mut values = vec![Value::Unused; CLEN_ORDER.len()];
    for (position, symbol) in CLEN_ORDER.into_iter().enumerate() {
        values[usize::from(symbol)] = as_read.at(position);
    }
    values
}
