//! Bits as 0s and 1s, in the order in which they are read, as someone who writes an encoder has them.

use super::spelling::{Decoder, Spelling, Step, opening};
use super::text::CLOSING;

/// The shortest stream is a fixed block that holds only its end.
const LEAST_BITS: usize = 10;

struct Bits;

fn is_digit(byte: &u8) -> bool {
    matches!(byte, b'0' | b'1')
}

fn is_separator(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || b"_|".contains(byte)
}

/// Whether `head` is nothing but a string of bits.
pub fn applies(head: &[u8]) -> bool {
    let text = &head[opening(head)..];
    let end = text
        .iter()
        .position(|byte| !is_digit(byte) && !is_separator(byte));
    let (bits, rest) = text.split_at(end.unwrap_or(text.len()));
    let is_closed = rest
        .iter()
        .all(|byte| byte.is_ascii_whitespace() || CLOSING.contains(byte));
    let digits = bits.iter().filter(|byte| is_digit(byte)).count();
    // Digits that each stand alone are a table of something else.
    let has_groups = bits.windows(2).any(|pair| pair.iter().all(is_digit));
    is_closed && has_groups && digits >= LEAST_BITS
}

pub fn decoder(head: &[u8]) -> Decoder {
    Decoder {
        spelling: Box::new(Bits),
        offset: opening(head),
    }
}

impl Spelling for Bits {
    /// A byte is filled from its least significant bit, and the last one is filled up with zeros.
    fn decode(&self, text: &[u8], is_last: bool, bytes: &mut Vec<u8>) -> Step {
        let mut byte = 0;
        let mut filled = 0;
        let mut whole_end = 0;
        for (at, character) in text.iter().enumerate() {
            if is_digit(character) {
                byte |= (character - b'0') << filled;
                filled += 1;
            } else if !is_separator(character) {
                bytes.extend((filled > 0).then_some(byte));
                return Step::Ended(at);
            }
            if filled == u8::BITS {
                bytes.push(std::mem::take(&mut byte));
                filled = 0;
            }
            if filled == 0 {
                whole_end = at + 1;
            }
        }
        if is_last && filled > 0 {
            bytes.push(byte);
            whole_end = text.len();
        }
        Step::Paused(whole_end)
    }
}
