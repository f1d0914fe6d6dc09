//! The arrays that a decoder builds on its way through a block header.

use super::detail::BlockDetail;
use crate::deflate::{Alphabet, Codeword, FieldKind, Variant};
use crate::position::FileBit;

#[derive(Clone, Debug)]
pub struct Array {
    pub name: &'static str,
    pub subject: Subject,
    pub variant: Variant,
    pub values: Vec<Value>,
    /// The symbols of the header that each give several of the values.
    pub repeats: Vec<Repeat>,
}

/// One use of the symbol 16, 17 or 18 among a header's code lengths.
#[derive(Clone, Copy, Debug)]
pub struct Repeat {
    pub symbol: u16,
    pub first_index: usize,
    pub count: u16,
    pub file_bit: FileBit,
}

/// What an array's indices stand for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Fields(Vec<FieldKind>),
    Lengths(Alphabet),
    Codes(Alphabet),
    /// The code-length code's lengths, in the order of the header.
    LengthsAsRead,
    PerLength,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// A zero length, or no code: it may be left out or left blank.
    Unused,
    /// A number, and the width of the field that it was read from, or 0.
    Number {
        value: u32,
        bits: u8,
    },
    Code(Codeword),
}

fn length(value: u32, bits: u8) -> Value {
    if value == 0 {
        Value::Unused
    } else {
        Value::Number { value, bits }
    }
}

/// The header lists both alphabets as one, so a repeat may reach from the first into the second.
fn repeats(detail: &BlockDetail, alphabet: Alphabet) -> Vec<Repeat> {
    let litlen_count = detail.head.litlen_count();
    let own = match alphabet {
        Alphabet::CodeLength => 0..0,
        Alphabet::LiteralLength => 0..litlen_count,
        Alphabet::Distance => litlen_count..usize::MAX,
    };
    let mut repeats = Vec::new();
    for ((_, run), &file_bit) in detail.head.length_runs().zip(&detail.run_file_bits) {
        let first = usize::from(run.first).max(own.start);
        let end = usize::from(run.first + run.count).min(own.end);
        if run.count > 1 && first < end {
            repeats.push(Repeat {
                symbol: run.coded.symbol,
                first_index: first - own.start,
                count: run.count,
                file_bit,
            });
        }
    }
    repeats
}

impl Array {
    pub fn header(detail: &BlockDetail) -> Self {
        let mut kinds = Vec::new();
        let mut values = Vec::new();
        for field in detail.head.opening_fields() {
            kinds.push(field.kind);
            values.push(Value::Number {
                value: field.value.into(),
                bits: field.bits,
            });
        }
        Self {
            name: "header fields",
            subject: Subject::Fields(kinds),
            variant: detail.block.variant,
            values,
            repeats: Vec::new(),
        }
    }

    pub fn lengths(detail: &BlockDetail, alphabet: Alphabet) -> Self {
        // Only these lengths are fields of their own, with a width.
        let (name, bits) = match alphabet {
            Alphabet::CodeLength => ("lengths by symbol", 3),
            Alphabet::LiteralLength => ("literal/length lengths", 0),
            Alphabet::Distance => ("distance lengths", 0),
        };
        let values = detail
            .head
            .lengths(alphabet)
            .into_iter()
            .map(|one| length(one.into(), bits))
            .collect();
        Self {
            name,
            subject: Subject::Lengths(alphabet),
            variant: detail.block.variant,
            values,
            repeats: repeats(detail, alphabet),
        }
    }

    pub fn lengths_as_read(detail: &BlockDetail) -> Self {
        let fields = detail
            .head
            .fields
            .iter()
            .filter(|field| matches!(field.kind, FieldKind::ClenLength(_)));
        let values = fields
            .map(|field| length(field.value.into(), field.bits))
            .collect();
        Self {
            name: "lengths as read",
            subject: Subject::LengthsAsRead,
            variant: detail.block.variant,
            values,
            repeats: Vec::new(),
        }
    }

    pub fn codes(detail: &BlockDetail, alphabet: Alphabet) -> Self {
        let name = match alphabet {
            Alphabet::CodeLength => "codes",
            Alphabet::LiteralLength => "literal/length codes",
            Alphabet::Distance => "distance codes",
        };
        let mut values = vec![Value::Unused; detail.head.lengths(alphabet).len()];
        for row in detail.code_table(alphabet) {
            values[usize::from(row.symbol)] = Value::Code(row.codeword);
        }
        Self {
            name,
            subject: Subject::Codes(alphabet),
            variant: detail.block.variant,
            values,
            repeats: Vec::new(),
        }
    }

    /// One number for each code length, from 0.
    pub fn per_length(name: &'static str, numbers: &[u32]) -> Self {
        Self {
            name,
            subject: Subject::PerLength,
            variant: Variant::default(),
            values: numbers.iter().map(|&one| length(one, 0)).collect(),
            repeats: Vec::new(),
        }
    }

    /// Whether the block has no such array, or its header breaks off before it.
    pub fn is_absent(&self) -> bool {
        match self.subject {
            Subject::Codes(Alphabet::CodeLength | Alphabet::LiteralLength) => {
                self.used().next().is_none()
            }
            _ => self.values.is_empty(),
        }
    }

    /// The array as a list that Python and JSON both read.
    pub fn as_list(&self) -> String {
        let items = self.values.iter().map(|value| match value {
            Value::Number { value, .. } => value.to_string(),
            Value::Code(code) => format!("\"{code}\""),
            Value::Unused if self.has_codes() => "\"\"".to_owned(),
            Value::Unused => "0".to_owned(),
        });
        format!("[{}]", items.collect::<Vec<_>>().join(", "))
    }

    pub fn has_codes(&self) -> bool {
        matches!(self.subject, Subject::Codes(_))
    }

    pub fn alphabet(&self) -> Option<Alphabet> {
        match self.subject {
            Subject::Lengths(alphabet) | Subject::Codes(alphabet) => Some(alphabet),
            _ => None,
        }
    }

    pub fn at(&self, index: usize) -> Value {
        self.values.get(index).copied().unwrap_or(Value::Unused)
    }

    pub fn used(&self) -> impl Iterator<Item = usize> {
        (0..self.values.len()).filter(|&index| self.values[index] != Value::Unused)
    }
}
