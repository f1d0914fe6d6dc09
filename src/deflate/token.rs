//! The plain symbol loop: one token at a time, with every bit accounted for (RFC 1951, 3.2.5).

use super::bits::{BitReader, ReadAt};
use super::code::{Code, Codeword};
use super::error::{Error, ErrorKind};
use super::symbols::{Alphabet, END_OF_BLOCK, Variant};

/// A symbol as it stands in the stream: its code, then its extra bits, if it has any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coded {
    pub symbol: u16,
    pub codeword: Codeword,
    pub base: u16,
    pub extra: u16,
    pub extra_bits: u8,
}

impl Coded {
    #[inline]
    pub fn read(code: &Code, reader: &mut BitReader<impl ReadAt>) -> Result<Self, Error> {
        let (symbol, codeword) = code.read(reader)?;
        Self::read_extra(code.variant, code.alphabet(), symbol, codeword, reader)
    }

    /// Completes a symbol whose code has just been read.
    ///
    /// A length, distance or repeat symbol names only a span of values. Its extra bits pick one,
    /// and are a plain number with no Huffman code.
    #[inline(always)]
    pub(super) fn read_extra(
        variant: Variant,
        alphabet: Alphabet,
        symbol: u16,
        codeword: Codeword,
        reader: &mut BitReader<impl ReadAt>,
    ) -> Result<Self, Error> {
        if usize::from(symbol) >= variant.symbols(alphabet) {
            let bit = reader.position() - u64::from(codeword.bits);
            return Err(ErrorKind::ReservedSymbol { alphabet, symbol }.at(bit));
        }
        let mut coded = Self {
            symbol,
            codeword,
            base: 0,
            extra: 0,
            extra_bits: 0,
        };
        if let Some(span) = variant.span(alphabet, symbol) {
            coded.base = span.base;
            coded.extra = reader.take(span.extra_bits)? as u16;
            coded.extra_bits = span.extra_bits;
        }
        Ok(coded)
    }

    /// The repeat count, length or distance.
    pub fn value(self) -> u32 {
        u32::from(self.base) + u32::from(self.extra)
    }

    pub fn bits(self) -> u8 {
        self.codeword.bits + self.extra_bits
    }
}

/// The smallest piece of a block's data that means something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Literal(Coded),
    Match {
        length: Coded,
        distance: Coded,
    },
    End(Coded),
    /// One byte of a stored block.
    Stored(u8),
}

impl Token {
    /// Reads a token of a Huffman-coded block. Whether a match's source exists is left to the
    /// caller.
    ///
    /// Each token starts with a literal/length symbol. A length is followed by its extra bits, a
    /// symbol of the distance code, and the extra bits of that. Which matches to use, if any, is
    /// the encoder's choice, so one output has many valid streams.
    #[inline]
    pub fn read(
        litlen: &Code,
        distance: &Code,
        reader: &mut BitReader<impl ReadAt>,
    ) -> Result<Self, Error> {
        let coded = Coded::read(litlen, reader)?;
        Ok(match coded.symbol {
            ..END_OF_BLOCK => Self::Literal(coded),
            END_OF_BLOCK => Self::End(coded),
            _ => Self::Match {
                length: coded,
                distance: Coded::read(distance, reader)?,
            },
        })
    }

    pub fn bits(self) -> u8 {
        match self {
            Self::Literal(coded) | Self::End(coded) => coded.bits(),
            Self::Match { length, distance } => length.bits() + distance.bits(),
            Self::Stored(_) => 8,
        }
    }

    pub fn output_bytes(self) -> u32 {
        match self {
            Self::Literal(_) | Self::Stored(_) => 1,
            Self::Match { length, .. } => length.value(),
            Self::End(_) => 0,
        }
    }

    /// The token's symbol from `alphabet`, if it has one.
    pub fn coded(self, alphabet: Alphabet) -> Option<Coded> {
        match (self, alphabet) {
            (Self::Match { distance, .. }, Alphabet::Distance) => Some(distance),
            (
                Self::Literal(coded) | Self::End(coded) | Self::Match { length: coded, .. },
                Alphabet::LiteralLength,
            ) => Some(coded),
            _ => None,
        }
    }
}
