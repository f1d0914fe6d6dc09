//! The tokens of a PDF (ISO 32000-1, 7.2 and 7.3).

use crate::io::Reader;

/// The specification's own limit on a name is 127 bytes. A longer word is kept only this far.
const KEPT_WORD_BYTES: usize = 128;
/// Enough for the two numbers before `obj`.
const OBJECT_HEADER_BYTES: u64 = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    /// One that is not negative. No other matters here.
    Integer(u64),
    /// Without its slash, and with each `#xx` decoded.
    Name(Vec<u8>),
    /// A keyword, or any other number.
    Word(Vec<u8>),
    String,
    OpenDictionary,
    CloseDictionary,
    OpenArray,
    CloseArray,
    /// Bytes that are no token.
    Invalid,
    End,
}

impl Token {
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word == keyword.as_bytes())
    }
}

pub fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !b"()<>[]{}/%".contains(&byte)
}

/// Moves over the bytes for which `goes_on` holds.
pub fn skip_while(reader: &mut Reader, mut goes_on: impl FnMut(u8) -> bool) {
    loop {
        let bytes = reader.bytes(1);
        let available = bytes.len();
        let count = bytes.iter().take_while(|&&byte| goes_on(byte)).count();
        reader.skip_bytes(count);
        if count < available || available == 0 {
            return;
        }
    }
}

/// Moves over white space and comments.
pub fn skip_space(reader: &mut Reader) {
    skip_while(reader, is_space);
    while reader.starts_with(b"%") {
        skip_while(reader, |byte| byte != b'\r' && byte != b'\n');
        skip_while(reader, is_space);
    }
}

pub fn next_token(reader: &mut Reader) -> Token {
    skip_space(reader);
    let (token, length) = match reader.bytes(2) {
        [] => return Token::End,
        [b'<', b'<', ..] => (Token::OpenDictionary, 2),
        [b'>', b'>', ..] => (Token::CloseDictionary, 2),
        [b'[', ..] => (Token::OpenArray, 1),
        [b']', ..] => (Token::CloseArray, 1),
        [b'<', ..] => return hex_string(reader),
        [b'(', ..] => return literal_string(reader),
        [b'/', ..] => return name(reader),
        [byte, ..] if is_regular(*byte) => return word(reader),
        _ => (Token::Invalid, 1),
    };
    reader.skip_bytes(length);
    token
}

fn regular_bytes(reader: &mut Reader) -> Vec<u8> {
    let mut kept = Vec::new();
    skip_while(reader, |byte| {
        if is_regular(byte) && kept.len() < KEPT_WORD_BYTES {
            kept.push(byte);
        }
        is_regular(byte)
    });
    kept
}

fn word(reader: &mut Reader) -> Token {
    let word = regular_bytes(reader);
    if !word.iter().all(u8::is_ascii_graphic) {
        return Token::Invalid;
    }
    match String::from_utf8_lossy(&word).parse() {
        Ok(number) => Token::Integer(number),
        Err(_) => Token::Word(word),
    }
}

fn name(reader: &mut Reader) -> Token {
    reader.skip_bytes(1);
    let written = regular_bytes(reader);
    let mut name = Vec::new();
    let mut rest = &written[..];
    while let [first, after @ ..] = rest {
        match crate::format::transport::hex_pair(after) {
            Some(byte) if *first == b'#' => {
                name.push(byte);
                rest = &after[2..];
            }
            _ => {
                name.push(*first);
                rest = after;
            }
        }
    }
    Token::Name(name)
}

fn hex_string(reader: &mut Reader) -> Token {
    reader.skip_bytes(1);
    skip_while(reader, |byte| byte.is_ascii_hexdigit() || is_space(byte));
    match reader.take_bytes() {
        Some([b'>']) => Token::String,
        _ => Token::Invalid,
    }
}

/// Parentheses inside it are balanced, or else escaped.
fn literal_string(reader: &mut Reader) -> Token {
    let mut depth = 0u64;
    let mut is_escaped = false;
    skip_while(reader, |byte| {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ => {}
        }
        depth > 0
    });
    match reader.take_bytes::<1>() {
        Some(_) => Token::String,
        None => Token::Invalid,
    }
}

/// The number that `bytes` start with, and what follows it.
pub fn leading_number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
    let (number, rest) = bytes.split_at(digits.count());
    Some((str::from_utf8(number).ok()?.parse().ok()?, rest))
}

/// The offset and the number of the object whose `obj` is at `keyword_offset`, if two numbers stand
/// before that.
pub fn object_header_before(reader: &mut Reader, keyword_offset: u64) -> Option<(u64, u64)> {
    let start = keyword_offset.saturating_sub(OBJECT_HEADER_BYTES);
    reader.seek_byte(start);
    let before = reader.bytes_up_to((keyword_offset - start) as usize);
    let mut rest = before;
    for _ in ["generation", "object"] {
        rest = rest.trim_ascii_end();
        let digits = rest.iter().rev().take_while(|byte| byte.is_ascii_digit());
        match digits.count() {
            0 => return None,
            count => rest = &rest[..rest.len() - count],
        }
    }
    let (object, _) = leading_number(&before[rest.len()..])?;
    Some((start + rest.len() as u64, object))
}
