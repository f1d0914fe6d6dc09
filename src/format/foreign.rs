//! Describing bytes that belong to no format.

use std::ops::Range;

use super::framing::Review;
use super::parts::PartKind;
use crate::diagnostic::{Diagnostic, Excerpt, Problem};
use crate::io::Reader;
use crate::units::{printable, shortened};

const QUOTED_CHARACTERS: usize = 100;
const MAX_CHARACTER_BYTES: usize = 4;
/// Fewer characters than this are text too often by chance.
const LEAST_TEXT_BYTES: usize = 4;
/// Text has to fill this many bytes, or all that there are.
const SURE_TEXT_BYTES: usize = 32;
/// So few bytes are shown in hex if they are no text.
const SHOWN_BYTES: usize = 8;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Samples the next `bytes` bytes, without consuming them.
pub fn read_excerpt(reader: &mut Reader, bytes: u64) -> Excerpt {
    let most_bytes = bytes.min((MAX_CHARACTER_BYTES * QUOTED_CHARACTERS) as u64);
    let head = reader.bytes_up_to(most_bytes as usize);
    if head == BYTE_ORDER_MARK {
        return Excerpt::ByteOrderMark;
    }
    let valid = head.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let is_binary = |character: char| character.is_control() && !character.is_whitespace();
    let text = valid.split(is_binary).next().unwrap_or_default();
    // The last character may be cut.
    let is_text = text.len() + MAX_CHARACTER_BYTES > head.len().min(SURE_TEXT_BYTES);
    if is_text && text.trim().len() >= LEAST_TEXT_BYTES {
        Excerpt::Text(printable(&shortened(text.trim(), QUOTED_CHARACTERS)))
    } else if (1..=SHOWN_BYTES).contains(&head.len()) && head.iter().any(|&byte| byte != 0) {
        Excerpt::Bytes(head.to_vec())
    } else {
        Excerpt::None
    }
}

/// Reports the bytes in `range`, which follow the compressed data. `None` if there are none.
pub fn trailing_in(file: &mut Reader, range: Range<u64>) -> Option<Diagnostic> {
    if range.is_empty() {
        return None;
    }
    let all_zeros = file.are_zeros(range.clone());
    file.seek_byte(range.start);
    let bytes = range.end - range.start;
    let excerpt = if all_zeros {
        Excerpt::Zeros
    } else {
        read_excerpt(file, bytes)
    };
    Some(Problem::TrailingBytes(bytes, excerpt).at(range.start))
}

/// Reports the bytes in `range` as part of nothing. `position` is such as "after the hash".
pub fn stray(file: &mut Reader, range: Range<u64>, position: &'static str) -> Diagnostic {
    let bytes = range.end - range.start;
    file.seek_byte(range.start);
    Problem::StrayBytes(bytes, read_excerpt(file, bytes), position).at(range.start)
}

impl Review {
    /// Names the bytes in `range` as foreign, and reports them.
    pub(super) fn add_stray(
        &mut self,
        file: &mut Reader,
        range: Range<u64>,
        position: &'static str,
    ) {
        self.report(stray(file, range.clone(), position));
        self.name(range, PartKind::Foreign, "Foreign bytes");
    }
}
