//! Reading a token at any bit of a stream in memory, with hardly a branch, since the bits are as
//! good as random.

use std::hint::select_unpredictable;

use crate::deflate::{BitReader, Block, Code, Codeword, Coding, END_OF_BLOCK};

/// Codes up to this long take one look-up, in a table that fits the first-level cache.
const QUICK_BITS: u8 = 11;
const QUICK_ENTRIES: usize = 1 << QUICK_BITS;

/// What reading one token does.
#[derive(Clone, Copy)]
pub struct Step {
    pub bits: u32,
    /// 0 at the end of the block, and for bits that mean nothing.
    pub bytes: u32,
    /// 0 for a literal.
    pub distance: u32,
    pub symbol: u16,
}

/// At least 57 bits from `bit` on, the first one lowest. Zeros follow the end of `bytes`.
#[inline]
pub fn word_at(bytes: &[u8], bit: u64) -> u64 {
    let rest = bytes.get((bit / 8) as usize..).unwrap_or_default();
    let word = match rest.first_chunk() {
        Some(word) => *word,
        None => std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)),
    };
    u64::from_le_bytes(word) >> (bit % 8)
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// 0 if the code is longer than the table is wide.
    code_bits: u8,
    extra_bits: u8,
    /// The shortest length or distance. A literal's length is 1, and that of anything else 0.
    base: u16,
    symbol: u16,
}

impl Entry {
    /// For bits that start no code.
    const INVALID: Self = Self {
        code_bits: 1,
        extra_bits: 0,
        base: 0,
        symbol: 0,
    };

    fn of(code: &Code, symbol: u16, codeword: Codeword) -> Self {
        let span = code.alphabet().span(symbol);
        let is_literal = symbol < END_OF_BLOCK;
        Self {
            code_bits: codeword.bits,
            extra_bits: span.map_or(0, |span| span.extra_bits),
            base: span.map_or(is_literal.into(), |span| span.base),
            symbol,
        }
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        u32::from(self.code_bits + self.extra_bits)
    }

    /// The length or distance, given the bits that start with this entry's code.
    #[inline(always)]
    fn value(self, word: u64) -> u32 {
        let extra_mask = !(u32::MAX << self.extra_bits);
        u32::from(self.base) + ((word >> self.code_bits) as u32 & extra_mask)
    }
}

/// One code, indexed by the next bits.
struct Lookup {
    quick: Box<[Entry; QUICK_ENTRIES]>,
    code: Option<Code>,
}

impl Lookup {
    /// With no code, each byte stands for itself, as in a stored block.
    fn new(code: Option<&Code>) -> Self {
        let mut quick = Box::new([Entry::default(); QUICK_ENTRIES]);
        let mut fill = |first_index: u16, entry: Entry| {
            for index in (first_index.into()..QUICK_ENTRIES).step_by(1 << entry.code_bits) {
                quick[index] = entry;
            }
        };
        if let Some(code) = code {
            for (symbol, codeword) in code.codewords() {
                if codeword.bits <= QUICK_BITS {
                    fill(codeword.reversed(), Entry::of(code, symbol, codeword));
                }
            }
        } else {
            for symbol in 0..END_OF_BLOCK {
                fill(
                    symbol,
                    Entry {
                        code_bits: 8,
                        extra_bits: 0,
                        base: 1,
                        symbol,
                    },
                );
            }
        }
        Self {
            quick,
            code: code.cloned(),
        }
    }

    #[inline(always)]
    fn find(&self, word: u64) -> Entry {
        let quick = self.quick[word as usize % QUICK_ENTRIES];
        if quick.code_bits == 0 {
            self.find_long(word)
        } else {
            quick
        }
    }

    #[cold]
    fn find_long(&self, word: u64) -> Entry {
        if let Some(code) = &self.code
            && let Some((symbol, codeword)) = code.find(word as u16, usize::from(QUICK_BITS) + 1)
        {
            Entry::of(code, symbol, codeword)
        } else {
            Entry::INVALID
        }
    }
}

/// The two codes of one block.
pub struct Table {
    litlen: Lookup,
    distance: Lookup,
}

impl Table {
    /// `None` if the block's header is broken.
    pub fn of(block: &Block, bytes: &[u8]) -> Option<Self> {
        let coding = Coding::of(block, &mut BitReader::new(bytes), |_| {}).ok()?;
        Some(Self::new(&coding))
    }

    pub fn new(coding: &Coding) -> Self {
        let litlen = coding.codes().map(|codes| &codes.litlen);
        let distance = coding.codes().map(|codes| &codes.distance);
        // An empty code would send every read down the slow path.
        let distance = distance.filter(|code| code.codewords().next().is_some());
        Self {
            litlen: Lookup::new(litlen),
            distance: Lookup::new(distance),
        }
    }

    /// A distance that means nothing is read as some other. A real decode has the last word.
    #[inline(always)]
    pub fn read(&self, word: u64) -> Step {
        let litlen = self.litlen.find(word);
        let bytes = litlen.value(word);
        let is_match = bytes > 1;
        // A distance is read after a literal too, and then left out.
        let rest = word >> litlen.bits();
        let distance = self.distance.find(rest);
        Step {
            bits: litlen.bits() + select_unpredictable(is_match, distance.bits(), 0),
            bytes,
            distance: select_unpredictable(is_match, distance.value(rest), 0),
            symbol: litlen.symbol,
        }
    }
}
