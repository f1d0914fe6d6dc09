//! Hex digits in either case, with or without separators, prefixes and brackets.

use super::spelling::{Decoder, Spelling, Step, hex_pair, opening};

/// Fewer bytes than this are a number or a word.
const LEAST_BYTES: usize = 3;
const SAMPLE_BYTES: usize = 64;
/// The longest unit: `0x1f`.
const UNIT_BYTES: usize = 4;

#[derive(Clone, Copy)]
enum Hex {
    /// Digits in lines, which may break in the middle of a byte.
    Unbroken,
    /// Separated bytes, which may have lost a leading zero.
    Separated,
    /// A string literal, in which printable bytes stand for themselves up to this quote.
    Escaped(u8),
}

fn is_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b",:-".contains(&byte)
}

fn spelling(head: &[u8]) -> Hex {
    let (before, text) = head.split_at(opening(head));
    let first_line = text
        .split(|byte| b"\r\n".contains(byte))
        .next()
        .unwrap_or_default()
        .trim_ascii();
    match before {
        [.., b'b' | b'B', quote @ (b'\'' | b'"')]
            if memchr::memmem::find(text, b"\\x").is_some() =>
        {
            Hex::Escaped(*quote)
        }
        _ if first_line.len() <= 2 || first_line.iter().any(|&byte| is_separator(byte)) => {
            Hex::Separated
        }
        _ => Hex::Unbroken,
    }
}

pub fn applies(head: &[u8]) -> bool {
    let mut bytes = Vec::new();
    let text = &head[opening(head)..];
    spelling(head).decode(&text[..text.len().min(SAMPLE_BYTES)], true, &mut bytes);
    bytes.len() >= LEAST_BYTES
}

pub fn decoder(head: &[u8]) -> Decoder {
    Decoder {
        spelling: Box::new(spelling(head)),
        offset: opening(head),
    }
}

/// What a text starts with.
enum Unit {
    Byte { value: u8, length: usize },
    Separator,
}

fn byte(value: u8, length: usize) -> Option<Unit> {
    Some(Unit::Byte { value, length })
}

fn lone_digit(digit: u8) -> Option<u8> {
    hex_pair(&[b'0', digit])
}

fn escaped_unit(text: &[u8], quote: u8) -> Option<Unit> {
    match *text {
        [b'\\', b'x', ..] => byte(hex_pair(&text[2..])?, 4),
        [b'\\', b'n', ..] => byte(b'\n', 2),
        [b'\\', b'r', ..] => byte(b'\r', 2),
        [b'\\', b't', ..] => byte(b'\t', 2),
        [b'\\', escaped @ (b'\\' | b'\'' | b'"'), ..] => byte(escaped, 2),
        [b'\\', _, ..] => None,
        [plain @ b' '..=b'~', ..] if plain != quote => byte(plain, 1),
        _ => None,
    }
}

impl Hex {
    fn unit(self, text: &[u8]) -> Option<Unit> {
        match (self, text) {
            (Self::Escaped(quote), _) => escaped_unit(text, quote),
            (_, [b'0' | b'\\', b'x' | b'X', digits @ ..]) => match hex_pair(digits) {
                Some(value) => byte(value, 4),
                None => byte(lone_digit(*digits.first()?)?, 3),
            },
            _ if let Some(value) = hex_pair(text) => byte(value, 2),
            (_, [first, ..]) if is_separator(*first) => Some(Unit::Separator),
            (Self::Separated, [digit, ..]) => byte(lone_digit(*digit)?, 1),
            // A line ends between the two digits of a byte.
            (_, [high, b'\r' | b'\n', b'\r' | b'\n', low, ..]) => {
                byte(hex_pair(&[*high, *low])?, 4)
            }
            (_, [high, b'\r' | b'\n', low, ..]) => byte(hex_pair(&[*high, *low])?, 3),
            _ => None,
        }
    }
}

impl Spelling for Hex {
    fn decode(&self, text: &[u8], is_last: bool, bytes: &mut Vec<u8>) -> Step {
        let least_bytes = if is_last { 1 } else { UNIT_BYTES };
        let mut at = 0;
        while at + least_bytes <= text.len() {
            match self.unit(&text[at..]) {
                Some(Unit::Byte { value, length }) => {
                    bytes.push(value);
                    at += length;
                }
                Some(Unit::Separator) => at += 1,
                None => return Step::Ended(at),
            }
        }
        Step::Paused(at)
    }
}
