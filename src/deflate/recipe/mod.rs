//! Streams written as recipes, for the practice files and the tests. It shares no code with the
//! decoder but the symbols' spans.

#[cfg(test)]
mod for_tests;

#[cfg(test)]
pub use for_tests::*;

use super::symbols::{Alphabet, CLEN_ORDER};

pub const LAST: bool = true;
pub const MORE: bool = false;

#[derive(Clone)]
pub struct Recipe {
    bits: Vec<bool>,
    clen: Vec<u8>,
    litlen: Vec<u8>,
    distance: Vec<u8>,
}

/// A complete code for all 19 code-length symbols.
const CLEN_LENGTHS: [u8; 19] = [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5];

impl Default for Recipe {
    fn default() -> Self {
        Self {
            bits: Vec::new(),
            clen: CLEN_LENGTHS.to_vec(),
            litlen: Vec::new(),
            distance: Vec::new(),
        }
    }
}

impl Recipe {
    pub fn number(mut self, value: usize, bits: u8) -> Self {
        self.bits.extend((0..bits).map(|bit| value >> bit & 1 == 1));
        self
    }

    /// A symbol's code is the share of the code space that the symbols before it have taken.
    fn code(mut self, lengths: &[u8], symbol: usize) -> Self {
        let own = lengths[symbol];
        let before = lengths
            .iter()
            .enumerate()
            .filter(|&(other, &bits)| bits > 0 && (bits, other) < (own, symbol));
        let code: u32 = before.map(|(_, bits)| 1 << (own - bits)).sum();
        self.bits
            .extend((0..own).rev().map(|bit| code >> bit & 1 == 1));
        self
    }

    pub fn block(self, is_final: bool, btype: usize) -> Self {
        self.number(is_final.into(), 1).number(btype, 2)
    }

    pub fn padded(self) -> Self {
        let bits = self.bits.len().wrapping_neg() % 8;
        self.number(0, bits as u8)
    }

    pub fn stored(self, is_final: bool, bytes: &[u8]) -> Self {
        let header = self
            .block(is_final, 0)
            .padded()
            .number(bytes.len(), 16)
            .number(!bytes.len(), 16);
        bytes
            .iter()
            .fold(header, |recipe, &byte| recipe.number(byte.into(), 8))
    }

    pub fn fixed(self, is_final: bool) -> Self {
        let litlen = [
            [8].repeat(144),
            [9].repeat(112),
            [7].repeat(24),
            [8].repeat(8),
        ]
        .concat();
        Self {
            litlen,
            distance: vec![5; 32],
            ..self.block(is_final, 1)
        }
    }

    /// Sets the code-length code of the headers that follow, by each of the 19 symbols' length.
    pub fn using_clen(self, clen: Vec<u8>) -> Self {
        Self { clen, ..self }
    }

    /// A dynamic header up to the end of its code-length code.
    pub fn counts(self, is_final: bool, litlen: usize, distance: usize) -> Self {
        let mut listed = CLEN_ORDER
            .map(|symbol| self.clen[usize::from(symbol)])
            .to_vec();
        while listed.len() > 4 && listed.ends_with(&[0]) {
            listed.pop();
        }
        let counts = self
            .block(is_final, 2)
            .number(litlen - 257, 5)
            .number(distance - 1, 5)
            .number(listed.len() - 4, 4);
        listed
            .into_iter()
            .fold(counts, |recipe, bits| recipe.number(bits.into(), 3))
    }

    pub fn length(self, bits: u8) -> Self {
        let lengths = self.clen.clone();
        self.code(&lengths, bits.into())
    }

    pub fn repeat_previous(self, times: usize) -> Self {
        self.length(16).number(times - 3, 2)
    }

    pub fn zeros(self, times: usize) -> Self {
        if times < 11 {
            self.length(17).number(times - 3, 3)
        } else {
            self.length(18).number(times - 11, 7)
        }
    }

    /// Sets the codes that the tokens are written in, by each symbol's length.
    pub fn using_lengths(self, litlen: Vec<u8>, distance: Vec<u8>) -> Self {
        Self {
            litlen,
            distance,
            ..self
        }
    }

    pub fn symbol(self, symbol: usize) -> Self {
        let lengths = self.litlen.clone();
        self.code(&lengths, symbol)
    }

    pub fn distance_symbol(self, symbol: usize) -> Self {
        let lengths = self.distance.clone();
        self.code(&lengths, symbol)
    }

    pub fn literals(self, bytes: &[u8]) -> Self {
        bytes
            .iter()
            .fold(self, |recipe, &byte| recipe.symbol(byte.into()))
    }

    pub fn copy(self, length: u16, distance: u16) -> Self {
        self.spanned(Alphabet::LiteralLength, length)
            .spanned(Alphabet::Distance, distance)
    }

    /// A length or a distance: its symbol, and the extra bits.
    fn spanned(self, alphabet: Alphabet, value: u16) -> Self {
        let (symbol, span) = alphabet
            .symbol_for(value)
            .expect("a recipe keeps to the format");
        let symbol = usize::from(symbol);
        let recipe = match alphabet {
            Alphabet::Distance => self.distance_symbol(symbol),
            _ => self.symbol(symbol),
        };
        recipe.number((value - span.base).into(), span.extra_bits)
    }

    pub fn end(self) -> Self {
        self.symbol(256)
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.bits
            .chunks(8)
            .map(|bits| {
                bits.iter()
                    .rev()
                    .fold(0, |byte, &bit| byte << 1 | u8::from(bit))
            })
            .collect()
    }
}

/// What ends a gzip member of `output`.
pub fn trailer(output: &[u8]) -> Vec<u8> {
    [crc32fast::hash(output), output.len() as u32]
        .map(u32::to_le_bytes)
        .concat()
}
