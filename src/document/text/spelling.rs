//! Bytes as text for the clipboard.

use base64::Engine;
use encoding_rs::Encoding;

use super::encoding::to_text;
use crate::units::hex;

const ARRAY_LINE_BYTES: usize = 16;

#[derive(Clone, Copy, Debug)]
pub enum Spelling {
    Text(&'static Encoding),
    Hex,
    Base64,
    /// A list that Python, JavaScript and Rust read, and C with other brackets.
    Array,
}

impl Spelling {
    pub fn spell(self, bytes: &[u8]) -> String {
        match self {
            Self::Text(encoding) => to_text(bytes, encoding),
            Self::Hex => hex(bytes),
            Self::Base64 => base64::prelude::BASE64_STANDARD.encode(bytes),
            Self::Array => {
                let lines = bytes
                    .chunks(ARRAY_LINE_BYTES)
                    .map(|line| format!("0x{}", hex(line).replace(' ', ", 0x")));
                format!("[{}]", lines.collect::<Vec<_>>().join(",\n "))
            }
        }
    }
}
