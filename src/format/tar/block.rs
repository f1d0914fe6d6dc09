//! The fields of one header block. tar-core knows where they lie; the numbers are read here, as
//! leniently as GNU tar reads them.

use memchr::memmem;
use tar_core::Header;

pub const BLOCK_BYTES: usize = tar_core::HEADER_SIZE;
pub type Block = [u8; BLOCK_BYTES];

const MAGIC: &[u8] = b"ustar";
const MAGIC_OFFSET: usize = 257;
/// star ends its header with this, and keeps two dates in the end of the prefix field.
const STAR_MARK: &[u8] = b"tar\0";
const STAR_PREFIX_BYTES: usize = 131;

/// A number in octal digits or, if its first bit is set, in GNU's big-endian two's complement.
pub fn number(field: &[u8]) -> Option<i64> {
    let (&first, rest) = field.split_first()?;
    if first & 0x80 != 0 {
        // The second bit is the sign, which the shifts spread over the mark.
        let mut value = i128::from((first << 1).cast_signed() >> 1);
        for &byte in rest {
            value = value << 8 | i128::from(byte);
        }
        return value.try_into().ok();
    }
    // Some old writers put a zero byte before the digits.
    let field = field.strip_prefix(b"\0").unwrap_or(field);
    let mut value = 0;
    for &digit in until_zero(field).trim_ascii() {
        if !matches!(digit, b'0'..=b'7') {
            return None;
        }
        value = value * 8 + i64::from(digit - b'0');
    }
    Some(value)
}

pub fn size(field: &[u8]) -> Option<u64> {
    number(field)?.try_into().ok()
}

pub fn until_zero(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

pub fn is_zeros(bytes: &[u8]) -> bool {
    // With no early exit, the loop is vectorised.
    bytes.iter().fold(0, |any, byte| any | byte) == 0
}

fn sum(bytes: &[u8]) -> i64 {
    let mut total = 0;
    // Sums of 16 bits vectorise best, and 128 bytes cannot overflow one.
    for chunk in bytes.chunks(128) {
        let chunk_sum: u16 = chunk.iter().map(|&byte| u16::from(byte)).sum();
        total += i64::from(chunk_sum);
    }
    total
}

/// Whether the block's bytes add up to its checksum field, which itself counts as spaces.
pub fn is_header(block: &Block) -> bool {
    let field = &Header::from_bytes(block).as_old().cksum;
    let Some(stored) = number(field) else {
        return false;
    };
    let unsigned = sum(block) - sum(field) + sum(&[b' '; 8]);
    if stored == unsigned {
        return true;
    }
    // SunOS and HP-UX added the bytes up as signed ones.
    let negative_bytes = block.iter().filter(|byte| !byte.is_ascii()).count();
    stored == unsigned - 256 * negative_bytes as i64
}

/// Whether the block says that it is a header, in POSIX's way or GNU's, whatever its checksum.
fn has_magic(block: &Block) -> bool {
    let after = block[MAGIC_OFFSET..].strip_prefix(MAGIC);
    matches!(after, Some([0, ..] | [b' ', b' ', 0, ..]))
}

/// Whether `bytes` start as a tar, though perhaps a damaged one.
pub fn starts_with_header(bytes: &[u8]) -> bool {
    bytes
        .first_chunk()
        .is_some_and(|block| is_header(block) || has_magic(block))
}

/// The offset of the first header that lies whole in `bytes`, at any alignment. The oldest tars
/// have no magic, and are not found.
pub fn find_header(bytes: &[u8]) -> Option<usize> {
    memmem::find_iter(bytes, MAGIC)
        .filter_map(|magic| magic.checked_sub(MAGIC_OFFSET))
        .find(|&start| bytes[start..].first_chunk().is_some_and(is_header))
}

/// The name field, behind the prefix field if the header has one.
pub fn path(block: &Block) -> Vec<u8> {
    let header = Header::from_bytes(block);
    let ustar = header.as_ustar();
    let mut prefix: &[u8] = &[];
    if ustar.magic == *b"ustar\0" {
        prefix = until_zero(&ustar.prefix);
    }
    if block.ends_with(STAR_MARK) {
        prefix = &prefix[..prefix.len().min(STAR_PREFIX_BYTES)];
    }
    if prefix.is_empty() {
        header.path_bytes().to_vec()
    } else {
        [prefix, b"/", header.path_bytes()].concat()
    }
}
