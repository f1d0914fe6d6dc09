//! Symbols and bits in human terms.

use crate::deflate::{Alphabet, END_OF_BLOCK, REPEAT_PREVIOUS, Span, Variant};

/// What some bits are for. Each role keeps one colour in every view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    Header,
    Literal,
    Length,
    Distance,
    Extra,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "other",
            Self::Header => "header",
            Self::Literal => "literal",
            Self::Length => "length",
            Self::Distance => "distance",
            Self::Extra => "extra",
        }
    }

    pub fn of(alphabet: Alphabet, symbol: u16) -> Self {
        match (alphabet, symbol) {
            (Alphabet::CodeLength, _) | (Alphabet::LiteralLength, END_OF_BLOCK) => Self::Header,
            (Alphabet::LiteralLength, ..END_OF_BLOCK) => Self::Literal,
            (Alphabet::LiteralLength, _) => Self::Length,
            (Alphabet::Distance, _) => Self::Distance,
        }
    }
}

/// A byte as `'e'`, `\n` or `\xe9`.
pub fn byte_label(byte: u8) -> String {
    match byte {
        b' '..=b'~' => format!("'{}'", char::from(byte)),
        _ => byte.escape_ascii().to_string(),
    }
}

/// Bytes as text in quotes, with all that is not printable ASCII escaped.
pub fn quoted(bytes: &[u8], most: usize) -> String {
    let shown = bytes[..bytes.len().min(most)]
        .escape_ascii()
        .to_string()
        .replace("\\'", "'");
    format!("\"{shown}\"{}", if bytes.len() > most { "…" } else { "" })
}

/// The values that a symbol stands for, such as `11-12`.
pub fn span_label(span: Span) -> String {
    if span.extra_bits == 0 {
        span.base.to_string()
    } else {
        format!("{}-{}", span.base, span.last())
    }
}

/// A symbol's meaning in a few characters: `'e'`, `len 11-12`, `dist 33-48`, `end`.
pub fn label(variant: Variant, alphabet: Alphabet, symbol: u16) -> String {
    match (
        alphabet,
        symbol,
        variant.span(alphabet, symbol).map(span_label),
    ) {
        (Alphabet::CodeLength, 0, _) => "no code".to_owned(),
        (Alphabet::CodeLength, 1, _) => "1 bit".to_owned(),
        (Alphabet::CodeLength, _, None) => format!("{symbol} bits"),
        (Alphabet::CodeLength, REPEAT_PREVIOUS, Some(span)) => format!("repeat {span}"),
        (Alphabet::CodeLength, _, Some(span)) => format!("zeros {span}"),
        (Alphabet::LiteralLength, ..END_OF_BLOCK, _) => byte_label(symbol as u8),
        (Alphabet::LiteralLength, END_OF_BLOCK, _) => "end".to_owned(),
        (Alphabet::LiteralLength, _, Some(span)) => format!("len {span}"),
        (Alphabet::Distance, _, Some(span)) => format!("dist {span}"),
        (_, _, None) => "reserved".to_owned(),
    }
}

/// A symbol in as few characters as can be: `e`, `0a`, `L11`, `D33`.
pub fn short_label(variant: Variant, alphabet: Alphabet, symbol: u16) -> String {
    let byte = symbol as u8;
    match (Role::of(alphabet, symbol), variant.span(alphabet, symbol)) {
        (Role::Literal, _) if byte.is_ascii_graphic() => char::from(byte).into(),
        (Role::Literal, _) => format!("{byte:02x}"),
        (Role::Length, Some(span)) => format!("L{}", span.base),
        (Role::Distance, Some(span)) => format!("D{}", span.base),
        _ if symbol == END_OF_BLOCK => "end".to_owned(),
        _ => symbol.to_string(),
    }
}

/// A number's bits in the order in which they are read: least significant first.
pub fn in_reading_order(value: u16, bits: u8) -> String {
    (0..bits)
        .map(|bit| if value >> bit & 1 == 1 { '1' } else { '0' })
        .collect()
}

/// A number's bits as they are usually written: most significant first.
pub fn in_binary(value: u16, bits: u8) -> String {
    in_reading_order(value, bits).chars().rev().collect()
}
