//! The three alphabets and what their symbols stand for (RFC 1951, 3.2.5 and 3.2.7).

/// How far back a match may reach. An encoder may use less, but a decoder must keep it all.
pub const WINDOW_BYTES: usize = 32 * 1024;
/// The greatest length that a header can give a code.
pub const MAX_CODE_BITS: usize = 15;
/// The longest code, with the 5 extra bits of the length symbols 281 to 284.
const MAX_LENGTH_BITS: usize = MAX_CODE_BITS + MAX_LENGTH_EXTRA_BITS;
pub const MAX_LENGTH_EXTRA_BITS: usize = 5;
/// The longest code, with the 13 extra bits of the distance symbols 28 and 29.
const MAX_DISTANCE_BITS: usize = MAX_CODE_BITS + 13;
pub const MAX_TOKEN_BITS: u32 = (MAX_LENGTH_BITS + MAX_DISTANCE_BITS) as u32;
pub const MIN_MATCH_BYTES: usize = 3;
pub const MAX_MATCH_BYTES: usize = 258;
/// Literals, this and lengths share one alphabet, so one code tells what kind of token comes.
pub const END_OF_BLOCK: u16 = 256;
/// The code-length symbols below this are lengths. It repeats the last one; the two above it repeat
/// 0.
pub const REPEAT_PREVIOUS: u16 = 16;
pub const FIRST_LENGTH_SYMBOL: u16 = 257;
/// The fixed code has 288 symbols, though the last two may never occur.
pub const MAX_SYMBOLS: usize = 288;

/// The order in which a header lists the code-length code: the rarely used lengths last.
pub const CLEN_ORDER: [u8; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];

/// DEFLATE, or the extension that ZIP knows as method 9 (APPNOTE 5.6).
///
/// Deflate64 differs in three things. Its window has 64 KiB, the distance symbols 30 and 31 reach
/// into the second half of that, and the length symbol 285 has 16 extra bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Variant {
    #[default]
    Deflate,
    Deflate64,
}

/// The symbol that is 258 in DEFLATE, and any length in Deflate64.
pub const LAST_LENGTH_SYMBOL: u16 = 285;
/// The longest match of either variant.
pub const MAX_WIDE_MATCH_BYTES: usize = MIN_MATCH_BYTES + u16::MAX as usize;

impl Variant {
    pub const fn window_bytes(self) -> usize {
        match self {
            Self::Deflate => WINDOW_BYTES,
            Self::Deflate64 => 2 * WINDOW_BYTES,
        }
    }

    pub const fn longest_match(self) -> u32 {
        self.span(Alphabet::LiteralLength, LAST_LENGTH_SYMBOL)
            .expect("it is a length")
            .last()
    }

    /// As [`Alphabet::symbols`], which is for DEFLATE.
    pub const fn symbols(self, alphabet: Alphabet) -> usize {
        match (self, alphabet) {
            (Self::Deflate64, Alphabet::Distance) => 32,
            _ => alphabet.symbols(),
        }
    }

    /// As [`Alphabet::span`], which is for DEFLATE.
    #[inline]
    pub const fn span(self, alphabet: Alphabet, symbol: u16) -> Option<Span> {
        let (base, extra_bits) = match (self, alphabet, symbol) {
            (Self::Deflate64, Alphabet::LiteralLength, LAST_LENGTH_SYMBOL) => {
                (MIN_MATCH_BYTES as u16, 16)
            }
            (Self::Deflate64, Alphabet::Distance, 30) => (32_769, 14),
            (Self::Deflate64, Alphabet::Distance, 31) => (49_153, 14),
            _ => return alphabet.span(symbol),
        };
        Some(Span { base, extra_bits })
    }
}

/// One of the three sets of symbols that a block gives a Huffman code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Alphabet {
    /// In which a dynamic header spells the lengths of the other two codes.
    CodeLength,
    /// Bytes, the end of the block, and the lengths of matches.
    #[default]
    LiteralLength,
    /// The distances of matches.
    Distance,
}

/// The values that one symbol covers: `base` plus a number of `extra_bits` bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub base: u16,
    pub extra_bits: u8,
}

impl Span {
    pub const fn last(self) -> u32 {
        self.base as u32 + ((1 << self.extra_bits) - 1)
    }
}

impl Alphabet {
    pub(crate) const ALL: [Self; 3] = [Self::CodeLength, Self::LiteralLength, Self::Distance];

    /// How many symbols may occur in a stream.
    pub(crate) const fn symbols(self) -> usize {
        match self {
            Self::CodeLength => 19,
            Self::LiteralLength => 286,
            Self::Distance => 30,
        }
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::CodeLength => "code-length",
            Self::LiteralLength => "literal/length",
            Self::Distance => "distance",
        }
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) const fn short_name(self) -> &'static str {
        match self {
            Self::CodeLength => "clen",
            Self::LiteralLength => "litlen",
            Self::Distance => "dist",
        }
    }

    /// The symbol in which an encoder writes a length or a distance: the last that can hold it.
    pub(crate) fn symbol_for(self, value: u16) -> Option<(u16, Span)> {
        let symbols = (0..self.symbols() as u16).rev();
        let mut spans = symbols.filter_map(|symbol| Some((symbol, self.span(symbol)?)));
        spans.find(|(_, span)| (span.base.into()..=span.last()).contains(&value.into()))
    }

    /// The repeat counts, lengths or distances of `symbol`, if it stands for any.
    ///
    /// The RFC prints these as tables. They follow a rule: the spans double in size after
    /// every four length symbols and every two distance symbols.
    ///
    /// Symbol 285 breaks the rule, so that the longest match needs no extra bits. The table ends
    /// symbol 284 at 257, but its extra bits can spell 258 too. zlib accepts that, and so does
    /// this.
    pub(crate) const fn span(self, symbol: u16) -> Option<Span> {
        let (base, extra_bits) = match (self, symbol) {
            (Self::CodeLength, 16) => (3, 2),
            (Self::CodeLength, 17) => (3, 3),
            (Self::CodeLength, 18) => (11, 7),
            (Self::LiteralLength, 257..=260) => {
                (symbol - FIRST_LENGTH_SYMBOL + MIN_MATCH_BYTES as u16, 0)
            }
            (Self::LiteralLength, 261..=284) => {
                let rank = symbol - FIRST_LENGTH_SYMBOL;
                let extra_bits = rank / 4 - 1;
                let base = ((4 + rank % 4) << extra_bits) + MIN_MATCH_BYTES as u16;
                (base, extra_bits)
            }
            (Self::LiteralLength, LAST_LENGTH_SYMBOL) => (MAX_MATCH_BYTES as u16, 0),
            (Self::Distance, 0..=1) => (symbol + 1, 0),
            (Self::Distance, 2..=29) => {
                let extra_bits = symbol / 2 - 1;
                let base = ((2 + symbol % 2) << extra_bits) + 1;
                (base, extra_bits)
            }
            _ => return None,
        };
        Some(Span {
            base,
            extra_bits: extra_bits as u8,
        })
    }
}
