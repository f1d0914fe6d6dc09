//! A token in 32 bits, and what a list of them adds up to.

use crate::deflate::block::Block;
use crate::deflate::symbols::{MAX_MATCH_BYTES, MIN_MATCH_BYTES};
use crate::deflate::token::Token;

/// One literal, two literals or a match.
///
/// | bits | meaning |
/// |---|---|
/// | 0-5 | its size in the stream; lowest, so that the token is a shift count |
/// | 6 | unusual: in a table, not a whole token yet; anywhere else, a stop |
/// | 7 | the length is 3 more than the next field says, which lets 258 fit |
/// | 8-15 | bytes of output: 1 or 2 for literals, and more for a match |
/// | 16-31 | the literals, or the distance |
///
/// The fields of a length and of its distance add up to those of the match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Packed(pub(super) u32);

impl Packed {
    /// The most that the size field can say.
    pub const MAX_BITS: usize = 63;
    pub const MAX_DISTANCE: usize = u16::MAX as usize;
    /// A token of literals is at most a pair.
    pub const MAX_LITERALS: usize = 2;
    pub const UNUSUAL: u32 = 1 << 6;
    const LONG: u32 = 1 << 7;
    const LONG_BYTES: u32 = (MAX_MATCH_BYTES - u8::MAX as usize) as u32;
    const LENGTH_SHIFT: u32 = 8;
    pub const VALUE_SHIFT: u32 = 16;
    /// Stands for a missing second literal. Read as a distance, the value then cannot look like an
    /// overlap, which would be slow to replay.
    const NO_LITERAL: u8 = u8::MAX;

    /// Whatever is left to the token reader. It has a size, so that a lane moves on from it.
    pub const STOP: Self = Self(Self::UNUSUAL | 1);

    #[inline(always)]
    const fn new(bits: u8, length: u32, value: u16) -> Self {
        Self(bits as u32 | length << Self::LENGTH_SHIFT | (value as u32) << Self::VALUE_SHIFT)
    }

    #[inline(always)]
    pub const fn literal(literal: u8, bits: u8) -> Self {
        Self::new(bits, 1, u16::from_le_bytes([literal, Self::NO_LITERAL]))
    }

    #[inline(always)]
    pub const fn pair(literals: [u8; 2], bits: u8) -> Self {
        Self::new(bits, 2, u16::from_le_bytes(literals))
    }

    #[inline(always)]
    pub const fn copy(length: u16, distance: u16, bits: u8) -> Self {
        debug_assert!(MIN_MATCH_BYTES <= length as usize && length as usize <= MAX_MATCH_BYTES);
        if length <= u8::MAX as u16 {
            return Self::new(bits, length as u32, distance);
        }
        let shortened = Self::new(bits, length as u32 - Self::LONG_BYTES, distance);
        Self(shortened.0 | Self::LONG)
    }

    #[inline(always)]
    pub const fn marked(self) -> Self {
        Self(self.0 | Self::UNUSUAL)
    }

    /// `None` for the end of a block. The token must be of ordinary DEFLATE.
    pub fn of(token: Token) -> Option<Self> {
        let bits = token.bits();
        match token {
            Token::Stored(byte) => Some(Self::literal(byte, bits)),
            Token::Literal(coded) => Some(Self::literal(coded.symbol as u8, bits)),
            Token::Match { length, distance } => {
                let length = length.value() as u16;
                Some(Self::copy(length, distance.value() as u16, bits))
            }
            Token::End(_) => None,
        }
    }

    /// What is left of `word` after this token.
    #[inline(always)]
    pub fn dropped_from(self, word: u64) -> u64 {
        word.wrapping_shr(self.0)
    }

    #[inline(always)]
    pub fn bits(self) -> usize {
        self.0 as usize & Self::MAX_BITS
    }

    #[inline(always)]
    pub fn is_unusual(self) -> bool {
        self.0 & Self::UNUSUAL != 0
    }

    /// The bytes of output, or a little less for the longest matches.
    #[inline(always)]
    pub fn least_length(self) -> usize {
        usize::from((self.0 >> Self::LENGTH_SHIFT) as u8)
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        let is_long = self.0 & Self::LONG != 0;
        self.least_length() + usize::from(is_long) * Self::LONG_BYTES as usize
    }

    #[inline(always)]
    pub fn is_match(self) -> bool {
        self.least_length() >= MIN_MATCH_BYTES
    }

    #[inline(always)]
    pub fn is_pair(self) -> bool {
        self.least_length() == 2
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0 >> Self::VALUE_SHIFT) as usize
    }

    #[inline(always)]
    pub fn literals(self) -> [u8; 2] {
        (self.distance() as u16).to_le_bytes()
    }

    /// Where the literals of a token lie in memory.
    #[inline(always)]
    pub fn literals_at(token: *const Self) -> *const u8 {
        const { assert!(cfg!(target_endian = "little")) };
        let offset = Self::VALUE_SHIFT as usize / 8;
        token.cast::<u8>().wrapping_add(offset)
    }

    /// The same token, with fields that are loaded one by one. That is quicker than shifting them
    /// out.
    #[inline(always)]
    pub fn fields(&self) -> &Fields {
        // SAFETY: `Fields` has the same size, no padding and a smaller alignment, and any bits are
        // valid in it.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }
}

/// A [`Packed`] token as it lies in memory.
#[repr(C)]
pub struct Fields {
    _bits_and_marks: u8,
    pub least_length: u8,
    pub distance: u16,
}

const _: () = assert!(size_of::<Fields>() == size_of::<Packed>());

/// What some tokens add to their block. There must be fewer than 16 million.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub bits: u32,
    pub output_bytes: u32,
    pub literals: u32,
    pub matches: u32,
}

impl Totals {
    /// With no branch and sums of 32 bits, the compiler takes several tokens at a time.
    #[inline(always)]
    pub fn of(tokens: &[Packed]) -> Self {
        let mut totals = Self::default();
        for token in tokens {
            let length = token.length() as u32;
            totals.bits += token.bits() as u32;
            totals.output_bytes += length;
            totals.literals += if token.is_match() { 0 } else { length };
            totals.matches += u32::from(token.is_match());
        }
        totals
    }

    pub fn add_to(self, block: &mut Block) {
        block.bits += u64::from(self.bits);
        block.output_bytes += u64::from(self.output_bytes);
        block.literals += u64::from(self.literals);
        block.matches += u64::from(self.matches);
    }
}
