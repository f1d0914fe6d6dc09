//! What ends a line: a line feed, as for grep and wc.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::scan::index::{LINE_FEED, count_line_feeds};

/// How a line feed is spelled. Its methods take bytes that start where a unit does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LineEnd {
    /// As one byte. Only these are counted by the scan.
    Byte,
    /// As a unit of UTF-16, where that byte is also half of other characters.
    Pair([u8; 2]),
}

impl LineEnd {
    pub fn of(encoding: &'static Encoding) -> Self {
        if encoding == UTF_16LE {
            Self::Pair([LINE_FEED, 0])
        } else if encoding == UTF_16BE {
            Self::Pair([0, LINE_FEED])
        } else {
            Self::Byte
        }
    }

    /// That of UTF-16 if `text` starts with its byte order mark.
    pub fn from_byte_order_mark(text: &[u8]) -> Self {
        Encoding::for_bom(text).map_or(Self::Byte, |(encoding, _)| Self::of(encoding))
    }

    /// The mark that a part of the text needs in order to be decoded.
    pub fn get_byte_order_mark(self) -> &'static [u8] {
        match self {
            Self::Byte => b"",
            Self::Pair([LINE_FEED, _]) => b"\xff\xfe",
            Self::Pair(_) => b"\xfe\xff",
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Pair(pair) => pair.len(),
        }
    }

    /// Some ASCII in the same units.
    pub fn spell(self, ascii: &str) -> Vec<u8> {
        match self {
            Self::Byte => ascii.into(),
            Self::Pair([LINE_FEED, _]) => ascii.bytes().flat_map(|byte| [byte, 0]).collect(),
            Self::Pair(_) => ascii.bytes().flat_map(|byte| [0, byte]).collect(),
        }
    }

    /// The start of the unit that holds the byte at `position`.
    pub fn unit_start(self, position: usize) -> usize {
        position - position % self.bytes()
    }

    /// The position just after the first line end.
    pub fn after_first(self, text: &[u8]) -> Option<usize> {
        let units_before = match self {
            Self::Byte => memchr::memchr(LINE_FEED, text)?,
            Self::Pair(pair) => text.as_chunks().0.iter().position(|&unit| unit == pair)?,
        };
        Some((units_before + 1) * self.bytes())
    }

    /// The position just after the last line end.
    pub fn after_last(self, text: &[u8]) -> Option<usize> {
        let units_before = match self {
            Self::Byte => memchr::memrchr(LINE_FEED, text)?,
            Self::Pair(pair) => text.as_chunks().0.iter().rposition(|&unit| unit == pair)?,
        };
        Some((units_before + 1) * self.bytes())
    }

    pub fn count_in(self, text: &[u8]) -> u64 {
        match self {
            Self::Byte => count_line_feeds(text),
            Self::Pair(pair) => {
                let units = text.as_chunks().0.iter();
                units.filter(|&&unit| unit == pair).count() as u64
            }
        }
    }

    /// Passes up to `wanted` line ends, and lowers `wanted` by as many. Returns the position after
    /// the last that was wanted, or else the end of `text`.
    pub fn pass(self, text: &[u8], wanted: &mut u64) -> usize {
        // Counting is much faster than going from line to line, if it passes many.
        const MANY: u64 = 64;
        if *wanted > MANY {
            let count = self.count_in(text);
            if count < *wanted {
                *wanted -= count;
                return text.len();
            }
        }
        let mut position = 0;
        while *wanted > 0 {
            let Some(line_bytes) = self.after_first(&text[position..]) else {
                return text.len();
            };
            position += line_bytes;
            *wanted -= 1;
        }
        position
    }

    /// Each line of `text`, with its end.
    pub fn split(self, mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
        std::iter::from_fn(move || {
            let line;
            (line, text) = text.split_at(self.after_first(text).unwrap_or(text.len()));
            (!line.is_empty()).then_some(line)
        })
    }
}
