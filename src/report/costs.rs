//! Where a block's bits went, and what else it could have cost.

use super::detail::BlockDetail;
use super::symbol::Role;
use crate::deflate::{Alphabet, BlockType, Codes, END_OF_BLOCK};

/// BFINAL and BTYPE.
const BLOCK_START_BITS: u64 = 3;
const LEN_AND_NLEN_BITS: u64 = 32;
/// The header of a stored block that starts at a byte boundary, with its padding.
const STORED_HEADER_BITS: u64 = 8 + LEN_AND_NLEN_BITS;
const MAX_STORED_BYTES: u64 = u16::MAX as u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub name: &'static str,
    pub role: Role,
    pub bits: u64,
}

/// How close an alphabet's code comes to the best possible, in bits per symbol.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Efficiency {
    pub entropy: f64,
    pub mean_code_bits: f64,
}

pub(super) fn shares(
    header_bits: u64,
    [literals, lengths, distances, extra]: [u64; 4],
) -> [Share; 5] {
    [
        ("Block header and end-of-block", Role::Header, header_bits),
        ("Literals", Role::Literal, literals),
        ("Lengths", Role::Length, lengths),
        ("Distances", Role::Distance, distances),
        ("Extra bits", Role::Extra, extra),
    ]
    .map(|(name, role, bits)| Share { name, role, bits })
}

impl BlockDetail {
    /// The block's bits by purpose. They add up to its size.
    pub fn shares(&self) -> [Share; 5] {
        let literal_bits = if self.block.kind == BlockType::Stored {
            self.block.data_bits()
        } else {
            self.code_bits(Role::Literal)
        };
        let header_bits = u64::from(self.block.header_bits) + self.code_bits(Role::Header);
        let length_bits = self.code_bits(Role::Length);
        let distance_bits = self.code_bits(Role::Distance);
        shares(
            header_bits,
            [literal_bits, length_bits, distance_bits, self.extra_bits()],
        )
    }

    /// What the data spends on the codes of the symbols that have this role.
    fn code_bits(&self, role: Role) -> u64 {
        let mut bits = 0;
        for alphabet in [Alphabet::LiteralLength, Alphabet::Distance] {
            for row in self.code_table(alphabet) {
                if Role::of(alphabet, row.symbol) == role {
                    bits += row.uses * u64::from(row.codeword.bits);
                }
            }
        }
        bits
    }

    fn extra_bits(&self) -> u64 {
        let mut bits = 0;
        for alphabet in [Alphabet::LiteralLength, Alphabet::Distance] {
            for (span, uses) in self.census.histogram(alphabet) {
                bits += uses * u64::from(span.extra_bits);
            }
        }
        bits
    }

    pub fn efficiency(&self, alphabet: Alphabet) -> Option<Efficiency> {
        let table = self.code_table(alphabet);
        let total = table.iter().map(|row| row.uses).sum::<u64>() as f64;
        if total == 0.0 {
            return None;
        }
        let mut entropy = 0.0;
        let mut mean_code_bits = 0.0;
        for row in table.iter().filter(|row| row.uses > 0) {
            let uses = row.uses as f64;
            entropy += uses / total * (total / uses).log2();
            mean_code_bits += uses / total * f64::from(row.codeword.bits);
        }
        Some(Efficiency {
            entropy,
            mean_code_bits,
        })
    }

    /// The size of the same output in stored blocks, starting where this block starts.
    pub fn bits_as_stored(&self) -> u64 {
        let block = &self.block;
        let len_bit = (block.start_bit + BLOCK_START_BITS).aligned();
        let first_header_bits = len_bit - block.start_bit + LEN_AND_NLEN_BITS;
        let blocks = block.output_bytes.div_ceil(MAX_STORED_BYTES).max(1);
        first_header_bits + (blocks - 1) * STORED_HEADER_BITS + block.output_bytes * 8
    }

    /// The size of the same tokens in the fixed code.
    pub fn bits_as_fixed(&self) -> u64 {
        let lengths = Codes::fixed_litlen_lengths().map(u64::from);
        let mut bits = BLOCK_START_BITS + self.extra_bits();
        for (symbol, uses) in self.census.of(Alphabet::LiteralLength) {
            // A stored or broken block has no end code, but would need one.
            let uses = if symbol == END_OF_BLOCK { 1 } else { uses };
            bits += uses * lengths[usize::from(symbol)];
        }
        for (_, uses) in self.census.of(Alphabet::Distance) {
            bits += uses * u64::from(Codes::FIXED_DISTANCE_LENGTHS[0]);
        }
        bits
    }
}
