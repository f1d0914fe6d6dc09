//! The bytes that a line of typed text stands for.

use encoding_rs::Encoding;

use super::encoding::encode;

const ESCAPES: &str = r"A backslash starts one of \n, \r, \t, \\ and \xNN.";

/// `text` in `encoding`, with its escapes resolved, or a sentence on why that cannot be.
pub fn typed_bytes(text: &str, encoding: &'static Encoding) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut characters = text.chars();
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            character = match characters.next() {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('\\') => '\\',
                Some('x') => {
                    let mut digit = || characters.next().and_then(|digit| digit.to_digit(16));
                    let (high, low) = digit().zip(digit()).ok_or(ESCAPES)?;
                    bytes.push((high * 16 + low) as u8);
                    continue;
                }
                _ => return Err(ESCAPES.to_owned()),
            };
        }
        match encode(character, encoding) {
            Some(spelled) => bytes.extend(spelled),
            None => return Err(format!("{} has no {character:?}.", encoding.name())),
        }
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use encoding_rs::{UTF_8, WINDOWS_1252};

    use super::*;

    #[test]
    fn escapes_give_bytes_that_cannot_be_typed() {
        assert_eq!(typed_bytes(r"a\n\\\xfF", UTF_8).unwrap(), b"a\n\\\xff");
    }

    #[test]
    fn a_broken_escape_is_refused() {
        for text in [r"\", r"\q", r"\xf", r"\xg0"] {
            assert_eq!(typed_bytes(text, UTF_8), Err(ESCAPES.to_owned()));
        }
    }

    #[test]
    fn text_is_spelled_in_the_encoding_that_is_shown() {
        assert_eq!(typed_bytes("é", WINDOWS_1252).unwrap(), [0xe9]);
        assert!(typed_bytes("ж", WINDOWS_1252).is_err());
    }
}
