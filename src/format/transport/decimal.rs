//! Bytes as a list of decimal numbers, as a debugger or a log prints them. Java's are signed.

use super::spelling::{Decoder, Spelling, Step, opening};

/// Fewer numbers than this are no list.
const LEAST_BYTES: usize = 3;
const MAX_DIGITS: usize = 3;
/// The longest number, `-128`, and the character that shows its end.
const UNIT_BYTES: usize = 5;
/// How long the words before the list's bracket may be, such as `{"type": "Buffer", "data": `.
const LABEL_BYTES: usize = 80;

struct Decimal;

fn is_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b",;".contains(&byte)
}

/// The byte that `text` starts with, and the length of its number.
fn number(text: &[u8]) -> Option<(u8, usize)> {
    let sign_bytes = usize::from(text.starts_with(b"-"));
    let digits = text[sign_bytes..].iter().take(MAX_DIGITS);
    let length = sign_bytes + digits.take_while(|byte| byte.is_ascii_digit()).count();
    let goes_on = |next: &u8| next.is_ascii_alphanumeric() || b"-.".contains(next);
    if text.get(length).is_some_and(goes_on) {
        return None;
    }
    let number = str::from_utf8(&text[..length]).ok()?;
    let signed = || number.parse().ok().map(i8::cast_unsigned);
    Some((number.parse().ok().or_else(signed)?, length))
}

/// Where the numbers start: at the beginning, or after one of the first brackets.
fn list_start(head: &[u8]) -> Option<usize> {
    let label = &head[..head.len().min(LABEL_BYTES)];
    let text_bytes = label
        .iter()
        .take_while(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    let brackets = memchr::memchr3_iter(b'[', b'{', b'(', &label[..text_bytes.count()]);
    let mut starts = std::iter::once(opening(head)).chain(brackets.map(|at| at + 1));
    starts.find(|&start| is_list(&head[start..]))
}

fn is_list(text: &[u8]) -> bool {
    let mut bytes = Vec::new();
    Decimal.decode(text, true, &mut bytes);
    // Hex may have no letter for a while, but none of its bytes has three digits or a sign.
    bytes.len() >= LEAST_BYTES && bytes.iter().any(|&byte| byte > 99)
}

pub fn applies(head: &[u8]) -> bool {
    list_start(head).is_some()
}

pub fn decoder(head: &[u8]) -> Decoder {
    Decoder {
        spelling: Box::new(Decimal),
        offset: list_start(head).unwrap_or(0),
    }
}

impl Spelling for Decimal {
    fn decode(&self, text: &[u8], is_last: bool, bytes: &mut Vec<u8>) -> Step {
        let least_bytes = if is_last { 1 } else { UNIT_BYTES };
        let mut at = 0;
        while at + least_bytes <= text.len() {
            if is_separator(text[at]) {
                at += 1;
            } else if let Some((byte, length)) = number(&text[at..]) {
                bytes.push(byte);
                at += length;
            } else {
                return Step::Ended(at);
            }
        }
        Step::Paused(at)
    }
}
