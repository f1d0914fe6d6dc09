//! The lookup tables of the fast loop: the next bits of input index the token that they start.

use std::sync::LazyLock;

use super::meanings::{LengthSet, LitlenEntry, Meanings, packed_span};
use super::packed::Packed;
use crate::deflate::code::{Code, double};
use crate::deflate::header::Codes;
use crate::deflate::symbols::{Alphabet, END_OF_BLOCK, MAX_SYMBOLS, Span, Variant};

pub const LITLEN_INDEX_BITS: usize = Size::FULL.litlen_bits as usize;
const LITLEN_ENTRIES: usize = 1 << LITLEN_INDEX_BITS;
const DISTANCE_ENTRIES: usize = 1 << Size::FULL.distance_bits;

/// How many bits of input index each table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Size {
    litlen_bits: u8,
    distance_bits: u8,
    /// Whether an entry may hold two literals.
    has_pairs: bool,
}

impl Size {
    /// Together these stay in the first-level cache.
    pub const FULL: Self = Self {
        litlen_bits: 11,
        distance_bits: 9,
        has_pairs: true,
    };
    /// What lanes need, and no more than a block of a few kilobytes repays.
    pub const SHORT: Self = Self {
        distance_bits: 8,
        has_pairs: false,
        ..Self::FULL
    };
    const LEAST: Self = Self {
        litlen_bits: 8,
        distance_bits: 7,
        has_pairs: true,
    };

    /// A block with no long code is most likely small, and over before full tables have paid.
    pub fn at_first(codes: &Codes) -> Self {
        let longest_bits = codes.litlen.longest_bits();
        if longest_bits >= Self::FULL.litlen_bits {
            return Self::FULL;
        }
        Self {
            litlen_bits: longest_bits.max(Self::LEAST.litlen_bits),
            ..Self::LEAST
        }
    }
}

/// A token in two terms. Its size is in the first, so a lane need not wait for the second.
pub struct Terms {
    pub head: Packed,
    /// What the extra bits add to the distance.
    extra: u32,
}

impl Terms {
    #[inline(always)]
    pub fn sum(&self) -> Packed {
        Packed(self.head.0.wrapping_add(self.extra))
    }
}

pub struct Tables {
    size: Size,
    litlen_mask: usize,
    litlen: [LitlenEntry; LITLEN_ENTRIES],
    /// What each distance code adds to a length, or zero if it is unusual. The index is inverted,
    /// so that the code which must give up the first entry is the one of all ones: the rarest.
    distance_bases: [u32; DISTANCE_ENTRIES],
    /// Where a distance's extra bits lie, from the start of its code.
    extra_masks: [u32; DISTANCE_ENTRIES],
    /// What moves them to their place in the token.
    extra_factors: [u32; DISTANCE_ENTRIES],
    /// The size of each literal that is in the table.
    literal_bits: [u8; 256],
}

impl Default for Tables {
    fn default() -> Self {
        Self {
            size: Size::FULL,
            litlen_mask: 0,
            litlen: [LitlenEntry::UNUSUAL; _],
            distance_bases: [0; _],
            extra_masks: [0; _],
            extra_factors: [0; _],
            literal_bits: [0; _],
        }
    }
}

impl Tables {
    pub fn fixed(variant: Variant) -> &'static Self {
        static FIXED: LazyLock<[Tables; 2]> = LazyLock::new(|| {
            [Variant::Deflate, Variant::Deflate64].map(|variant| {
                let mut tables = Tables::default();
                tables.fill(Codes::fixed(variant), Size::FULL);
                tables
            })
        });
        &FIXED[variant as usize]
    }

    /// Whether lanes can use them.
    pub fn is_full(&self) -> bool {
        self.size.litlen_bits == Size::FULL.litlen_bits
    }

    #[inline(always)]
    fn entry(&self, word: u64) -> &LitlenEntry {
        let index = word as usize & self.litlen_mask;
        // SAFETY: the mask comes from `fill`, where it is less than the number of entries.
        unsafe { self.litlen.get_unchecked(index) }
    }

    /// The literals that `word` starts with. All else is unusual.
    #[inline(always)]
    pub fn literals(&self, word: u64) -> Packed {
        self.entry(word).token
    }

    /// The token that `word` starts with, found with no branch.
    #[inline(always)]
    pub fn token(&self, word: u64) -> Terms {
        self.add_distance(self.entry(word), word)
    }

    /// The same, for a caller that knows the tables to be full.
    #[inline(always)]
    pub fn token_in_full(&self, word: u64) -> Terms {
        debug_assert!(self.is_full());
        self.add_distance(&self.litlen[word as usize % LITLEN_ENTRIES], word)
    }

    #[inline(always)]
    fn add_distance(&self, entry: &LitlenEntry, word: u64) -> Terms {
        let rest = entry.token.dropped_from(word) as u32;
        let index = (!rest & entry.distance_mask) as usize;
        // SAFETY: a mask is either zero or `Self::distance_mask`, which is less than the number of
        // distance entries.
        unsafe { std::hint::assert_unchecked(index < DISTANCE_ENTRIES) };
        let extra_bits = rest & self.extra_masks[index];
        Terms {
            head: Packed(entry.token.0.wrapping_add(self.distance_bases[index])),
            extra: extra_bits.wrapping_mul(self.extra_factors[index]),
        }
    }

    /// What `word` starts with if [`Self::token`] finds it unusual: a token with a part that is
    /// too long for its table, or a stop.
    #[cold]
    #[inline]
    pub fn rare_token(&self, codes: &Codes, word: u64) -> Packed {
        let entry = self.entry(word).token;
        let mut code_bits = entry.bits() as u8;
        let mut span = Span {
            base: entry.length() as u16,
            extra_bits: entry.distance() as u8,
        };
        if !entry.is_match() {
            let min_bits = usize::from(self.size.litlen_bits) + 1;
            let Some((symbol, codeword)) = codes.litlen.find(word as u16, min_bits) else {
                return Packed::STOP;
            };
            if symbol < END_OF_BLOCK {
                return Packed::literal(symbol as u8, codeword.bits);
            }
            let Some(found) = packed_span(&codes.litlen, symbol) else {
                return Packed::STOP;
            };
            code_bits = codeword.bits;
            span = found;
        }
        let Some(length) = value(span, word >> code_bits) else {
            return Packed::STOP;
        };
        let length_bits = code_bits + span.extra_bits;

        let token = self.add_distance(&self.length_entry(length, length_bits), word);
        if !token.head.is_unusual() {
            return token.sum();
        }
        let rest = word >> length_bits;
        let Some((symbol, codeword)) = codes.distance.find(rest as u16, 1) else {
            return Packed::STOP;
        };
        let Some(span) = codes.distance.variant.span(Alphabet::Distance, symbol) else {
            return Packed::STOP;
        };
        // Of all distances, only the greatest of Deflate64 does not fit.
        let Some(distance) = value(span, rest >> codeword.bits) else {
            return Packed::STOP;
        };
        Packed::copy(
            length,
            distance,
            length_bits + codeword.bits + span.extra_bits,
        )
    }

    pub fn first_of_pair(&self, pair: Packed) -> Packed {
        let [first, _] = pair.literals();
        Packed::literal(first, self.literal_bits[usize::from(first)])
    }

    #[inline(always)]
    fn length_entry(&self, length: u16, bits: u8) -> LitlenEntry {
        LitlenEntry {
            token: Packed::copy(length, 0, bits).marked(),
            distance_mask: self.distance_mask(),
        }
    }

    /// Both tables grow by doubling, as in [`Code::fill_table`].
    #[inline(always)]
    pub fn fill(&mut self, codes: &Codes, size: Size) {
        self.size = size;
        self.litlen_mask = (1 << size.litlen_bits) - 1;
        self.fill_litlen(&codes.litlen);
        self.fill_distance(&codes.distance);
    }

    #[inline(always)]
    fn fill_distance(&mut self, code: &Code) {
        let meanings = Meanings::of(code.variant);
        for bits in 1..=self.size.distance_bits {
            double(&mut self.distance_bases, bits);
            double(&mut self.extra_masks, bits);
            double(&mut self.extra_factors, bits);
            for (symbol, codeword) in code.of_length(bits) {
                let Some(span) = meanings.distances[usize::from(symbol)] else {
                    continue;
                };
                let index = usize::from(!codeword.reversed()) % (1 << bits);
                let base = u32::from(span.base) << Packed::VALUE_SHIFT;
                let size = u32::from(bits + span.extra_bits);
                self.distance_bases[index] = base + size - Packed::UNUSUAL;
                self.extra_masks[index] = ((1 << span.extra_bits) - 1) << bits;
                self.extra_factors[index] = 1 << (Packed::VALUE_SHIFT - u32::from(bits));
            }
        }
        self.distance_bases[0] = 0;
        self.extra_masks[0] = 0;
    }

    /// At each size, it adds the tokens of exactly that many bits.
    ///
    /// In a short block this is much of the work, and most of that would be wrong guesses of the
    /// processor. So there is no branch for the kind of a symbol.
    #[inline(always)]
    fn fill_litlen(&mut self, code: &Code) {
        let meanings = Meanings::of(code.variant);
        let distance_mask = self.distance_mask();
        let mut literals = self.size.has_pairs.then(Literals::default);
        let mut indexes = [0; MAX_SYMBOLS];
        // By the size of their codes.
        let mut lengths = [LengthSet::default(); LITLEN_INDEX_BITS + 1];
        self.litlen[0] = LitlenEntry::UNUSUAL;
        for bits in 1..=self.size.litlen_bits {
            double(&mut self.litlen, bits);
            let mut new_lengths = LengthSet::default();
            for (symbol, codeword) in code.of_length(bits) {
                let index = codeword.reversed();
                let meaning = &meanings.litlen[usize::from(symbol)];
                self.litlen[usize::from(index) % LITLEN_ENTRIES] =
                    meaning.entry(bits, distance_mask);
                indexes[usize::from(symbol)] = index;
                new_lengths.add(meaning.as_set);
            }
            lengths[usize::from(bits)] = new_lengths;
            for symbol in LengthSet::with_extra_bits_in(&lengths, bits) {
                self.set_lengths(indexes[symbol], meanings.litlen[symbol].span(), bits);
            }
            if let Some(literals) = &mut literals {
                self.note_literals(code, bits, literals);
                self.set_pairs(literals, bits);
            }
        }
    }

    fn note_literals(&mut self, code: &Code, bits: u8, literals: &mut Literals) {
        literals.begin_size(bits);
        for (symbol, codeword) in code.of_length(bits) {
            let Ok(byte) = u8::try_from(symbol) else {
                return;
            };
            self.literal_bits[usize::from(byte)] = bits;
            let index = codeword.reversed();
            literals.push(bits, Literal { index, byte });
        }
    }

    #[inline(always)]
    fn set(&mut self, index: u16, token: Packed) {
        self.litlen[usize::from(index) % LITLEN_ENTRIES] = LitlenEntry::without_distance(token);
    }

    /// One entry for each value of the extra bits, with which the length takes `bits` bits.
    #[inline(always)]
    fn set_lengths(&mut self, code_index: u16, span: Span, bits: u8) {
        for extra in 0..1 << span.extra_bits {
            let index = code_index | extra << (bits - span.extra_bits);
            let entry = self.length_entry(span.base + extra, bits);
            self.litlen[usize::from(index) % LITLEN_ENTRIES] = entry;
        }
    }

    #[inline(always)]
    fn distance_mask(&self) -> u32 {
        (1 << self.size.distance_bits) - 1
    }

    /// Every two literals that take `bits` bits together.
    fn set_pairs(&mut self, literals: &Literals, bits: u8) {
        for first_bits in 1..bits {
            let firsts = literals.of_size(first_bits);
            if firsts.is_empty() {
                continue;
            }
            for second in literals.of_size(bits - first_bits) {
                for first in firsts {
                    let index = first.index | second.index << first_bits;
                    self.set(index, Packed::pair([first.byte, second.byte], bits));
                }
            }
        }
    }
}

/// The value in `span` that the extra bits at the start of `word` pick, if it fits.
fn value(span: Span, word: u64) -> Option<u16> {
    let extra = word % (1 << span.extra_bits);
    span.base.checked_add(extra as u16)
}

/// A byte, with its code as it lies in the stream.
#[derive(Clone, Copy, Default)]
struct Literal {
    index: u16,
    byte: u8,
}

/// The literals of a code, in the order of their sizes.
struct Literals {
    sorted: [Literal; 256],
    /// Where those of each size end.
    ends: [usize; LITLEN_INDEX_BITS + 1],
}

impl Default for Literals {
    fn default() -> Self {
        Self {
            sorted: [Literal::default(); _],
            ends: [0; _],
        }
    }
}

impl Literals {
    fn begin_size(&mut self, bits: u8) {
        let bits = usize::from(bits);
        self.ends[bits] = self.ends[bits - 1];
    }

    fn push(&mut self, bits: u8, literal: Literal) {
        let end = &mut self.ends[usize::from(bits)];
        self.sorted[*end] = literal;
        *end += 1;
    }

    fn of_size(&self, bits: u8) -> &[Literal] {
        let bits = usize::from(bits);
        &self.sorted[self.ends[bits - 1]..self.ends[bits]]
    }
}
