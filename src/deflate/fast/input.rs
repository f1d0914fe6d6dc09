//! Some bytes of a block, and the packed token at any bit of them.

use super::packed::Packed;
use super::tables::{LITLEN_INDEX_BITS, Tables};
use crate::deflate::header::Codes;
use crate::deflate::symbols::MAX_TOKEN_BITS;

/// The bytes that are loaded at a time.
pub const WORD_BYTES: usize = 8;
/// How many of their bits are sure to be left, if the first byte is nearly used up.
pub const WORD_BITS: usize = WORD_BYTES * 8 - 7;

// A word holds any token. A distance of Deflate64 may have one more extra bit.
const _: () = assert!((MAX_TOKEN_BITS as usize) < WORD_BITS);

/// A stretch of a block that has been read.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub tokens: usize,
    /// How many of them are known to be literals. Lanes do not count theirs.
    pub literal_tokens: usize,
    pub bits: usize,
    /// Whether what comes next is for the token reader.
    pub is_stopped: bool,
}

/// Positions in it are in bits, from the start of `bytes`.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub codes: &'a Codes,
    pub tables: &'a Tables,
    pub bytes: &'a [u8],
}

impl Input<'_> {
    /// The input from `bit` on, the first bit lowest.
    #[inline(always)]
    pub fn word(self, bit: usize) -> Option<u64> {
        let bytes = self.bytes.get(bit / 8..bit / 8 + WORD_BYTES)?;
        Some(u64::from_le_bytes(*bytes.first_chunk()?) >> (bit % 8))
    }

    /// # Safety
    /// [`Self::word`] must have a word at `bit`.
    #[inline(always)]
    pub unsafe fn word_unchecked(self, bit: usize) -> u64 {
        // SAFETY: the caller has promised it.
        let bytes = unsafe { self.bytes.as_ptr().add(bit / 8).cast::<[u8; 8]>().read() };
        u64::from_le_bytes(bytes) >> (bit % 8)
    }

    /// The token that `word` starts with, or a stop.
    #[inline(always)]
    pub fn token(self, word: u64) -> Packed {
        let token = self.tables.token(word).sum();
        if token.is_unusual() {
            return self.tables.rare_token(self.codes, word);
        }
        token
    }

    /// The literals after `token`, if the rest of its word tells them. All else is unusual.
    #[inline(always)]
    pub fn literals_after(self, token: Packed, word: u64) -> Packed {
        if token.bits() > WORD_BITS - LITLEN_INDEX_BITS {
            return Packed::STOP;
        }
        self.tables.literals(token.dropped_from(word))
    }
}
