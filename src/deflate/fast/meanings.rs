//! What each symbol puts into the tables, worked out once for all blocks.

use std::sync::LazyLock;

use super::packed::Packed;
use crate::deflate::code::Code;
use crate::deflate::header::Codes;
use crate::deflate::symbols::{
    Alphabet, END_OF_BLOCK, MAX_LENGTH_EXTRA_BITS, MAX_SYMBOLS, Span, Variant,
};

/// From this symbol on, every four lengths have one more extra bit (RFC 1951, 3.2.5).
const FIRST_WITH_EXTRA_BITS: usize = 265;
const SYMBOLS_PER_EXTRA_BIT: usize = 4;

#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct LitlenEntry {
    /// A length is marked as unusual, until a good distance takes the mark off.
    pub token: Packed,
    /// Zero unless a distance follows. So all else picks the first distance entry, which adds
    /// nothing.
    pub distance_mask: u32,
}

impl LitlenEntry {
    pub const UNUSUAL: Self = Self::without_distance(Packed::STOP);

    pub const fn without_distance(token: Packed) -> Self {
        Self {
            token,
            distance_mask: 0,
        }
    }
}

/// A literal/length symbol, whatever its code.
pub struct Meaning {
    /// Its size is zero. Only a literal is not marked as unusual. A length has the number of its
    /// extra bits in place of a distance, and the entry stays so if those do not fit the table.
    token: Packed,
    /// All ones if the distance follows the code directly, and else zero.
    distance_follows: u32,
    /// Empty unless it is a length with extra bits.
    pub as_set: LengthSet,
}

impl Meaning {
    fn of(code: &Code, symbol: u16) -> Self {
        let mut meaning = Self {
            token: Packed(Packed::UNUSUAL),
            distance_follows: 0,
            as_set: LengthSet::default(),
        };
        if symbol < END_OF_BLOCK {
            meaning.token = Packed::literal(symbol as u8, 0);
        } else if let Some(span) = packed_span(code, symbol) {
            meaning.token = Packed::copy(span.base, span.extra_bits.into(), 0).marked();
            match span.extra_bits {
                0 => meaning.distance_follows = u32::MAX,
                _ => meaning.as_set = LengthSet(1 << (usize::from(symbol) - FIRST_WITH_EXTRA_BITS)),
            }
        }
        meaning
    }

    #[inline(always)]
    pub fn entry(&self, code_bits: u8, distance_mask: u32) -> LitlenEntry {
        LitlenEntry {
            token: Packed(self.token.0 + u32::from(code_bits)),
            distance_mask: self.distance_follows & distance_mask,
        }
    }

    /// Of a length.
    #[inline(always)]
    pub fn span(&self) -> Span {
        Span {
            base: self.token.length() as u16,
            extra_bits: self.token.distance() as u8,
        }
    }
}

pub struct Meanings {
    pub litlen: [Meaning; MAX_SYMBOLS],
    pub distances: [Option<Span>; Codes::FIXED_DISTANCE_LENGTHS.len()],
}

impl Meanings {
    pub fn of(variant: Variant) -> &'static Self {
        static BOTH: LazyLock<[Meanings; 2]> =
            LazyLock::new(|| [Variant::Deflate, Variant::Deflate64].map(Meanings::new));
        &BOTH[variant as usize]
    }

    fn new(variant: Variant) -> Self {
        let codes = Codes::fixed(variant);
        Self {
            litlen: std::array::from_fn(|symbol| Meaning::of(&codes.litlen, symbol as u16)),
            distances: std::array::from_fn(|symbol| packed_span(&codes.distance, symbol as u16)),
        }
    }
}

/// Length symbols that have extra bits, with one bit for each.
#[derive(Clone, Copy, Default)]
pub struct LengthSet(u32);

impl LengthSet {
    #[inline(always)]
    pub fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }

    /// Given the sets for each size of code, the symbols that take `bits` bits with their extra bits.
    #[inline(always)]
    pub fn with_extra_bits_in(by_code_bits: &[Self], bits: u8) -> Self {
        let mut found = 0;
        let mut group = (1 << SYMBOLS_PER_EXTRA_BIT) - 1;
        for extra_bits in 1..=MAX_LENGTH_EXTRA_BITS {
            let code_bits = usize::from(bits).saturating_sub(extra_bits);
            found |= by_code_bits[code_bits].0 & group;
            group <<= SYMBOLS_PER_EXTRA_BIT;
        }
        Self(found)
    }
}

impl Iterator for LengthSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let lowest = self.0.trailing_zeros();
        self.0 ^= 1 << lowest;
        Some(FIRST_WITH_EXTRA_BITS + lowest as usize)
    }
}

/// The values of a length or distance symbol, if it is valid and a packed token can hold them all.
/// That leaves out the last symbol of each alphabet of Deflate64.
#[inline(always)]
pub fn packed_span(code: &Code, symbol: u16) -> Option<Span> {
    let span = code.variant.span(code.alphabet(), symbol)?;
    let fits = match code.alphabet() {
        Alphabet::Distance => span.last() <= u16::MAX.into(),
        _ => usize::from(span.extra_bits) <= MAX_LENGTH_EXTRA_BITS,
    };
    fits.then_some(span)
}
