//! A quick first test for the bit positions at which a dynamic or stored block could start.

/// Positions tested at once.
pub const STRIDE_BYTES: usize = 6;
/// The bytes that a test needs: one before the stride, and the longest code-length code after it.
pub const CONTEXT_BYTES: usize = 24;

// The fields of a dynamic header (RFC 1951, 3.2.7), in bits from its start.
const HLIT_BIT: u32 = 3;
const HDIST_BIT: u32 = 8;
const HCLEN_BIT: u32 = 13;
const LENGTHS_BIT: u32 = 17;
/// HLIT and HDIST can each say two more than their alphabet has.
const MAX_COUNT: u128 = 29;
/// HCLEN counts the lengths beyond these.
const MIN_LENGTHS: u128 = 4;
const LENGTH_BITS: usize = 3;
/// The longest code has 7 bits, so this is all of the code space if that one takes 1.
const CODE_SPACE: u16 = 1 << 7;
/// The lengths are looked up four at a time, and there are at most 19.
const GROUP_BITS: usize = 4 * LENGTH_BITS;
const GROUPS: usize = 5;
/// The last bit of a byte at which the three bits of BFINAL and BTYPE still fit in it.
const LAST_STORED_START: usize = 5;

/// The code space that a group of lengths takes.
const SPACE_OF_GROUP: [u16; 1 << GROUP_BITS] = {
    let mut table = [0; 1 << GROUP_BITS];
    let mut lengths = 1;
    while lengths < table.len() {
        let first = lengths % (1 << LENGTH_BITS);
        let space = if first == 0 { 0 } else { CODE_SPACE >> first };
        table[lengths] = table[lengths >> LENGTH_BITS] + space;
        lengths += 1;
    }
    table
};

/// The start of `bytes`, filled up with zeros at the end of a stream.
#[inline]
pub fn context(bytes: &[u8]) -> [u8; CONTEXT_BYTES] {
    if let Some(&whole) = bytes.first_chunk() {
        return whole;
    }
    let mut padded = [0; CONTEXT_BYTES];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
}

/// Adds the positions worth a trial, in bits from the start of `bytes`, that lie in its first
/// stride.
pub fn candidates(bytes: &[u8; CONTEXT_BYTES], found: &mut Vec<usize>) {
    let word_at = |byte: usize| {
        let chunk = bytes[byte..]
            .first_chunk()
            .expect("the context is long enough");
        u128::from_le_bytes(*chunk)
    };
    let word = word_at(0);
    // After BFINAL, BTYPE 2 is a 0 and then a 1.
    let has_btype_2 = (!word >> 1) & (word >> 2);
    let mut starts = has_btype_2 as u64 & ((1 << (STRIDE_BYTES * 8)) - 1);
    while starts != 0 {
        let bit = starts.trailing_zeros() as usize;
        starts &= starts - 1;
        if could_be_dynamic(word >> bit) {
            found.push(bit);
        }
    }
    for (byte, &before) in bytes[..STRIDE_BYTES].iter().enumerate() {
        let lengths = word_at(byte + 1);
        let len = lengths as u16;
        let nlen = (lengths >> u16::BITS) as u16;
        if len == !nlen {
            add_stored_starts(byte * 8, before, found);
        }
    }
    found.sort_unstable();
}

/// `before` is the byte in front of LEN, which starts at `bit`. It ends in BFINAL, two zeros for
/// BTYPE and zeros for padding. That hides where the header began, but any start that gives the
/// same header will do: one with BFINAL clear, and one on the highest bit that is set.
fn add_stored_starts(bit: usize, before: u8, found: &mut Vec<usize>) {
    let Some(highest) = before.checked_ilog2() else {
        found.push(bit);
        return;
    };
    let highest = highest as usize;
    if highest <= LAST_STORED_START {
        found.push(bit + highest);
    }
    if highest < LAST_STORED_START {
        found.push(bit + LAST_STORED_START);
    }
}

/// Whether the counts are in range and the code-length code is complete.
fn could_be_dynamic(header: u128) -> bool {
    let field = |start: u32, end: u32| (header >> start) & ((1 << (end - start)) - 1);
    let hlit = field(HLIT_BIT, HDIST_BIT);
    let hdist = field(HDIST_BIT, HCLEN_BIT);
    let hclen = field(HCLEN_BIT, LENGTHS_BIT);
    let lengths_bits = LENGTH_BITS as u128 * (hclen + MIN_LENGTHS);
    let lengths = (header >> LENGTHS_BIT) as u64 & ((1 << lengths_bits) - 1);
    let mut space = 0;
    for group in 0..GROUPS {
        space += SPACE_OF_GROUP[(lengths >> (GROUP_BITS * group)) as usize % SPACE_OF_GROUP.len()];
    }
    // Not `&&`: noise would make each branch a guess.
    (hlit <= MAX_COUNT) & (hdist <= MAX_COUNT) & (space == CODE_SPACE)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A header whose code-length code has these four lengths.
    fn header(hlit: u128, lengths: [u128; 4]) -> u128 {
        let packed = lengths
            .iter()
            .rev()
            .fold(0, |packed, length| packed << LENGTH_BITS | length);
        hlit << HLIT_BIT | packed << LENGTHS_BIT
    }

    #[test]
    fn only_a_complete_code_passes() {
        // 1/2 + 1/4 + 1/8 + 1/8 is 1.
        assert!(could_be_dynamic(header(0, [1, 2, 3, 3])));
        assert!(!could_be_dynamic(header(0, [1, 2, 3, 0])));
        assert!(!could_be_dynamic(header(0, [1, 2, 2, 3])));
    }

    #[test]
    fn more_than_286_codes_do_not_pass() {
        assert!(could_be_dynamic(header(286 - 257, [2; 4])));
        assert!(!could_be_dynamic(header(287 - 257, [2; 4])));
    }

    #[test]
    fn a_stored_header_is_tried_as_final_and_as_not() {
        let starts = |before| {
            let mut found = Vec::new();
            add_stored_starts(0, before, &mut found);
            found
        };
        assert_eq!(starts(0b0000_0000), [0]);
        assert_eq!(starts(0b0000_0101), [2, 5]);
        assert_eq!(starts(0b0010_0000), [5]);
        assert!(starts(0b0100_0000).is_empty());
    }
}
