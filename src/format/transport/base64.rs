//! Base64 (RFC 4648): either alphabet, padded or not, in lines, in quotes, or as a `data:` URI.

use std::io;
use std::ops::Range;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::spelling::{Decoder, Spelling, Step, hex_pair, opening};
use crate::io::Bytes;
use crate::io::Pieces;
use crate::io::{Reader, Stream};

/// Shorter runs of letters are words.
const LEAST_RUN: usize = 8;
/// Four digits spell three bytes.
const GROUP_DIGITS: usize = 4;
/// The longest escape: `\u002B`.
const ESCAPE_BYTES: usize = 6;
const ENGINE: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// Each digit in the standard alphabet, and 0 for any other byte.
const STANDARD: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = match byte {
            b'-' => b'+',
            b'_' => b'/',
            b'+' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => byte,
            _ => 0,
        };
        byte += 1;
    }
    table
};

struct Base64;

/// Where the digits start.
fn start(head: &[u8]) -> usize {
    const MARKER: &[u8] = b";base64,";
    let offset = opening(head);
    let scheme = head[offset..].first_chunk::<5>();
    if scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"data:"))
        && let Some(marker) = memchr::memmem::find(head, MARKER)
    {
        return marker + MARKER.len();
    }
    offset
}

pub fn applies(head: &[u8]) -> bool {
    let is_digit = |byte: &u8| STANDARD[usize::from(*byte)] != 0 || b"\\=\r\n".contains(byte);
    head[start(head)..]
        .get(..LEAST_RUN)
        .is_some_and(|run| run.iter().all(is_digit))
}

pub fn decoder(head: &[u8]) -> Decoder {
    Decoder {
        spelling: Box::new(Base64),
        offset: start(head),
    }
}

pub fn plain_decoder() -> Decoder {
    Decoder {
        spelling: Box::new(Base64),
        offset: 0,
    }
}

/// Decodes and forgets `digits`. A lone last digit holds no byte.
fn flush(digits: &mut Vec<u8>, bytes: &mut Vec<u8>) {
    if digits.len() % GROUP_DIGITS == 1 {
        digits.pop();
    }
    ENGINE
        .decode_vec(&digits, bytes)
        .expect("only digits were collected");
    digits.clear();
}

/// The character that `text` starts with, and the length of its spelling. A string literal escapes
/// its line breaks, and JSON may escape any character: .NET does it to `+`, PHP to `/`, Gson to `=`.
fn unescaped(text: &[u8]) -> (u8, usize) {
    match text {
        [b'\\', b'u', b'0', b'0', code @ ..] if let Some(byte) = hex_pair(code) => {
            (byte, ESCAPE_BYTES)
        }
        [b'\\', b'n' | b'r' | b'\n' | b'\r', ..] => (b'\n', 2),
        [b'\\', b'/', ..] => (b'/', 2),
        [b'\\'] => (b'\n', 1),
        _ => (text[0], 1),
    }
}

impl Spelling for Base64 {
    fn decode(&self, text: &[u8], is_last: bool, bytes: &mut Vec<u8>) -> Step {
        let standard = |byte: &u8| STANDARD[usize::from(*byte)];
        let mut digits = Vec::with_capacity(text.len());
        let mut at = 0;
        let mut whole_groups_end = 0;
        loop {
            let run = text[at..]
                .iter()
                .take_while(|byte| standard(byte) != 0)
                .count();
            digits.extend(text[at..at + run].iter().map(standard));
            at += run;
            let spare_digits = digits.len() % GROUP_DIGITS;
            if run >= spare_digits {
                whole_groups_end = at - spare_digits;
            }
            let rest = &text[at..];
            let may_be_cut_escape =
                !is_last && rest.starts_with(b"\\") && rest.len() < ESCAPE_BYTES;
            if rest.is_empty() || may_be_cut_escape {
                break;
            }
            let (character, length) = unescaped(rest);
            if standard(&character) != 0 {
                digits.push(standard(&character));
            } else if character == b'=' {
                // Padding may stand in the middle, where messages were encoded one by one.
                flush(&mut digits, bytes);
            } else if !character.is_ascii_whitespace() {
                flush(&mut digits, bytes);
                return Step::Ended(at);
            }
            at += length;
        }
        if !is_last {
            digits.truncate(digits.len() / GROUP_DIGITS * GROUP_DIGITS);
        }
        flush(&mut digits, bytes);
        Step::Paused(if is_last { at } else { whole_groups_end })
    }
}

/// The bytes that the digits ahead of a reader spell, up to the first thing that is no digit.
pub struct Digits<'r, 'a> {
    reader: &'r mut Reader<'a>,
    /// Bits that make no whole byte yet, in the lowest places.
    spare: u32,
    spare_bits: u32,
}

impl<'r, 'a> Digits<'r, 'a> {
    /// Most trials fail within a few bytes, so no more than this is decoded ahead.
    const STEP_BYTES: usize = 256;

    pub fn new(reader: &'r mut Reader<'a>) -> Self {
        Self {
            reader,
            spare: 0,
            spare_bits: 0,
        }
    }

    /// The value of the next digit. Line ends are passed over.
    fn digit(&mut self) -> Option<u32> {
        loop {
            let text = self.reader.bytes(ESCAPE_BYTES);
            text.first()?;
            let (character, length) = unescaped(text);
            let value = match STANDARD[usize::from(character)] {
                digit @ b'A'..=b'Z' => digit - b'A',
                digit @ b'a'..=b'z' => digit - b'a' + 26,
                digit @ b'0'..=b'9' => digit - b'0' + 52,
                b'+' => 62,
                b'/' => 63,
                _ if matches!(character, b'\r' | b'\n') => {
                    self.reader.skip_bytes(length);
                    continue;
                }
                _ => return None,
            };
            self.reader.skip_bytes(length);
            return Some(value.into());
        }
    }

    fn byte(&mut self) -> Option<u8> {
        while self.spare_bits < 8 {
            self.spare = (self.spare << 6) | self.digit()?;
            self.spare_bits += 6;
        }
        self.spare_bits -= 8;
        Some((self.spare >> self.spare_bits) as u8)
    }

    /// Moves over the digits that spell `count` bytes.
    pub fn skip(&mut self, count: u64) {
        for _ in 0..count {
            self.byte();
        }
    }
}

impl io::Read for Digits<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count < buffer.len().min(Self::STEP_BYTES)
            && let Some(byte) = self.byte()
        {
            buffer[count] = byte;
            count += 1;
        }
        Ok(count)
    }
}

/// Stretches of Base64 end to end, each followed by padding, so that each starts a new group.
pub struct Spans {
    /// Each stretch with one more byte, in whose place the padding is read.
    pieces: Pieces,
    outer: Stream,
}

impl Spans {
    pub fn new(outer: &Stream, spans: &[Range<u64>]) -> Self {
        let mut pieces = Pieces::default();
        for span in spans {
            pieces.push(span.start..span.end + 1);
        }
        Self {
            pieces,
            outer: outer.clone(),
        }
    }
}

impl Bytes for Spans {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let place = self.pieces.locate(offset);
        match place.end.saturating_sub(place.start) {
            _ if buffer.is_empty() => Ok(0),
            0 => Ok(0),
            1 => {
                buffer[0] = b'=';
                Ok(1)
            }
            left => {
                let count = (left - 1).min(buffer.len() as u64) as usize;
                self.outer.read_at(place.start, &mut buffer[..count])
            }
        }
    }

    fn bytes(&self) -> u64 {
        self.pieces.bytes()
    }
}
