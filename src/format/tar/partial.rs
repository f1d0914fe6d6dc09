//! Headers in salvaged output, in which some bytes are unknown and the checksum cannot match.
//!
//! After a hole, every later header copies its constant bytes from lost output, so only the bytes
//! that differ from the previous header are known. Those usually include the name and the size.

use std::ops::Range;

use super::block::{BLOCK_BYTES, Block, is_header, size, until_zero};

// Field offsets (POSIX.1-2017, pax, "ustar Interchange Format").
const NAME: Range<usize> = 0..100;
const NUMERIC_FIELDS: Range<usize> = 100..156;
/// Without the terminator.
const SIZE_DIGITS: Range<usize> = 124..135;
const CHECKSUM: Range<usize> = 148..156;
const TYPE_FLAG: usize = 156;
const LINK_NAME: Range<usize> = 157..257;
const MAGIC: Range<usize> = 257..262;
const PREFIX: Range<usize> = 345..500;

/// Returns a valid header with the known fields of `block`, in which `unknown` replaces the lost
/// bytes. `None` unless the known bytes fit the layout of a header and include a size.
///
/// Unknown leading digits of the size are read as zeros. The size is then a lower bound, so no
/// later header is skipped.
pub fn complete_header(block: &Block, unknown: u8) -> Option<Block> {
    let fits = |range: Range<usize>, allowed: &[u8]| {
        block[range]
            .iter()
            .all(|byte| *byte == unknown || allowed.contains(byte))
    };
    let digits = &block[SIZE_DIGITS];
    let unknown_digit_count = digits.iter().take_while(|&&byte| byte == unknown).count();
    let known_digits = &digits[unknown_digit_count..];
    let is_link = matches!(block[TYPE_FLAG], b'1' | b'2');
    let mut magic = block[MAGIC].iter().zip(b"ustar");
    let is_usable = !known_digits.is_empty()
        && known_digits.iter().all(u8::is_ascii_digit)
        && block[NAME.start] != 0
        && fits(NUMERIC_FIELDS, b"01234567 \0")
        && (is_link || fits(LINK_NAME, b"\0"))
        && fits(PREFIX.end..BLOCK_BYTES, b"\0")
        && magic.all(|(&actual, &expected)| actual == expected || actual == unknown)
        && block.contains(&unknown);
    if !is_usable {
        return None;
    }

    let mut header = *block;
    header[SIZE_DIGITS][..unknown_digit_count].fill(b'0');
    header[SIZE_DIGITS.end] = 0;
    for range in [NAME, LINK_NAME, PREFIX] {
        let field = &mut header[range];
        let end = field.iter().position(|&byte| byte == 0);
        let text = &field[..end.unwrap_or(field.len())];
        let last_known = text.iter().rposition(|&byte| byte != unknown);
        field[last_known.map_or(0, |index| index + 1)..].fill(0);
    }
    // A file whose base name is unknown must not become a directory, or have no name.
    let name_length = until_zero(&header[NAME]).len();
    let lacks_base_name = header[..name_length].ends_with(b"/") && size(known_digits) > Some(0);
    if name_length == 0 || (lacks_base_name && name_length < NAME.end) {
        header[name_length] = unknown;
    }
    if header[TYPE_FLAG] == unknown {
        header[TYPE_FLAG] = b'0';
    }
    header[CHECKSUM].fill(b' ');
    let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
    header[CHECKSUM].copy_from_slice(format!("{sum:06o}\0 ").as_bytes());
    debug_assert!(is_header(&header));
    Some(header)
}

/// Whether `block`, completed as `header`, could be a pax or long-name header with a lost type.
pub fn may_be_extended_header(block: &Block, header: &Block, unknown: u8) -> bool {
    block[TYPE_FLAG] == unknown && size(&header[SIZE_DIGITS]) <= Some(BLOCK_BYTES as u64)
}

pub fn has_unknown_name(header: &Block, unknown: u8) -> bool {
    header.starts_with(&[unknown, 0])
}

/// The index in `bytes` of the first block that [`complete_header`] accepts. `offset` is that of
/// `bytes` in the archive: without a checksum or magic, only aligned blocks are candidates.
pub fn find_partial_header(bytes: &[u8], offset: u64, unknown: u8) -> Option<usize> {
    let start = (offset.next_multiple_of(BLOCK_BYTES as u64) - offset) as usize;
    let mut blocks = bytes.get(start..)?.as_chunks().0.iter();
    let index = blocks.position(|block| complete_header(block, unknown).is_some())?;
    Some(start + index * BLOCK_BYTES)
}
