//! Block headers (RFC 1951, 3.2.3 to 3.2.7). One parser serves the decoder and the explanations.

use crate::position::StreamBit;
use std::hint::select_unpredictable;
use std::sync::LazyLock;

use super::bits::{BitReader, ReadAt};
use super::block::{Block, BlockType};
use super::code::{Code, Codeword};
use super::error::{Error, ErrorKind};
use super::symbols::{Alphabet, CLEN_ORDER, END_OF_BLOCK, MAX_SYMBOLS, REPEAT_PREVIOUS, Variant};
use super::token::{Coded, Token};

/// The two codes in which a block's data is written.
#[derive(Clone, Debug)]
pub struct Codes {
    pub litlen: Code,
    pub distance: Code,
}

impl Codes {
    pub const FIXED_DISTANCE_LENGTHS: [u8; 32] = [5; 32];

    pub fn fixed_litlen_lengths() -> [u8; MAX_SYMBOLS] {
        std::array::from_fn(|symbol| match symbol {
            144..=255 => 9,
            256..=279 => 7,
            _ => 8,
        })
    }

    /// The codes of a fixed block, which saves a short text the cost of describing its own (3.2.6).
    ///
    /// They have room for the literal/length symbols 286 and 287 and the distance symbols 30 and
    /// 31. Those make the codes complete, and are an error if they occur.
    pub fn fixed(variant: Variant) -> &'static Self {
        static FIXED: LazyLock<[Codes; 2]> = LazyLock::new(|| {
            let litlen = Codes::fixed_litlen_lengths();
            [Variant::Deflate, Variant::Deflate64].map(|variant| {
                Codes::new(variant, &litlen, &Codes::FIXED_DISTANCE_LENGTHS)
                    .expect("the fixed codes are complete")
            })
        });
        &FIXED[variant as usize]
    }

    fn new(variant: Variant, litlen: &[u8], distance: &[u8]) -> Result<Self, ErrorKind> {
        Ok(Self {
            litlen: Code::new(Alphabet::LiteralLength, litlen)?.in_variant(variant),
            distance: Code::new(Alphabet::Distance, distance)?.in_variant(variant),
        })
    }
}

/// What a header says about the data after it.
#[derive(Clone, Debug)]
pub enum Coding {
    Stored { bytes: u64 },
    Fixed(Variant),
    Dynamic(Box<Codes>),
}

impl Coding {
    pub fn codes(&self) -> Option<&Codes> {
        match self {
            Self::Stored { .. } => None,
            Self::Fixed(variant) => Some(Codes::fixed(*variant)),
            Self::Dynamic(codes) => Some(codes),
        }
    }

    /// The caller counts a stored block's bytes, since nothing in them marks its end.
    #[inline]
    pub fn read_token(&self, reader: &mut BitReader<impl ReadAt>) -> Result<Token, Error> {
        match self.codes() {
            Some(codes) => Token::read(&codes.litlen, &codes.distance, reader),
            None => Ok(Token::Stored(reader.take(8)? as u8)),
        }
    }
}

/// One field of a header, as it was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub kind: FieldKind,
    pub bit: StreamBit,
    pub bits: u8,
    pub value: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Final,
    Type,
    Padding,
    Len,
    Nlen,
    Hlit,
    Hdist,
    Hclen,
    /// The length of this symbol's code in the code-length code.
    ClenLength(u8),
    /// The field's value is the length that the run repeats.
    Lengths(LengthRun),
}

impl FieldKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Final => "BFINAL",
            Self::Type => "BTYPE",
            Self::Padding => "padding",
            Self::Len => "LEN",
            Self::Nlen => "NLEN",
            Self::Hlit => "HLIT",
            Self::Hdist => "HDIST",
            Self::Hclen => "HCLEN",
            Self::ClenLength(_) => "code-length length",
            Self::Lengths(_) => "code lengths",
        }
    }

    /// A count is stored less the least value that it can have.
    pub fn least(self) -> u16 {
        match self {
            Self::Hlit => 257,
            Self::Hdist => 1,
            Self::Hclen => 4,
            _ => 0,
        }
    }
}

/// A code-length symbol, and the stretch of the two lists of lengths that it fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LengthRun {
    pub coded: Coded,
    pub first: u16,
    pub count: u16,
}

impl Coding {
    /// Reads a block header of ordinary DEFLATE.
    pub fn read_header(reader: &mut BitReader<impl ReadAt>) -> Result<Self, Error> {
        Self::read_header_traced(reader, Variant::Deflate, |_| {})
    }

    /// Reads the header of a block that has been read before, and leaves the reader at its data.
    pub fn of(
        block: &Block,
        reader: &mut BitReader<impl ReadAt>,
        trace: impl FnMut(Field),
    ) -> Result<Self, Error> {
        reader.seek(block.start_bit);
        if block.is_plain() {
            Ok(Self::Stored { bytes: u64::MAX })
        } else {
            Self::read_header_traced(reader, block.variant, trace)
        }
    }

    /// Reads a header, and sums it up as a block with no data yet, even if it is broken.
    pub(super) fn read_into_block(
        reader: &mut BitReader<impl ReadAt>,
        variant: Variant,
    ) -> (Block, Result<Self, Error>) {
        let start_bit = reader.position();
        let first_bits = reader.peek().0 as u32;
        let header = Self::read_header_traced(reader, variant, |_| {});
        let bits = reader.position() - start_bit;
        let block = Block {
            start_bit,
            bits,
            header_bits: bits as u16,
            kind: BlockType::from_field(first_bits >> 1),
            variant,
            is_final: first_bits & 1 == 1,
            ..Block::default()
        };
        (block, header)
    }

    /// Reads a header and shows each field to `trace` before judging it.
    ///
    /// Each block starts with BFINAL, which is set in the last one, and two bits of BTYPE (3.2.3).
    /// A stream has no header, length or checksum of its own: those are left to a container.
    pub fn read_header_traced(
        reader: &mut BitReader<impl ReadAt>,
        variant: Variant,
        trace: impl FnMut(Field),
    ) -> Result<Self, Error> {
        let start_bit = reader.position();
        let mut parser = Parser {
            reader,
            variant,
            trace,
        };
        parser.number(FieldKind::Final, 1)?;
        let btype = parser.number(FieldKind::Type, 2)?;
        match BlockType::from_field(btype.into()) {
            BlockType::Stored => parser.stored(),
            BlockType::Fixed => Ok(Coding::Fixed(variant)),
            BlockType::Dynamic => parser.dynamic(),
            BlockType::Reserved => Err(ErrorKind::ReservedBlockType.at(start_bit + 1)),
        }
    }
}

/// The code-length code, indexed by the next bits of input. In a small block, its symbols are most
/// of the work.
struct ClenTable([ClenEntry; 1 << Self::INDEX_BITS]);

/// All that is known of a symbol before its extra bits are read.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct ClenEntry {
    /// With the extra bits.
    bits: u8,
    symbol: u8,
    base: u8,
    extra_mask: u8,
    codeword: Codeword,
}

impl ClenTable {
    /// Its lengths are written in 3 bits, so no code is longer.
    const INDEX_BITS: u8 = 7;
    /// A symbol has at most 14 bits with its extra bits, and a peek gives at least 57.
    const SYMBOLS_PER_PEEK: usize = 4;

    /// That code is always complete, so every entry is set.
    #[inline(always)]
    fn new(code: &Code) -> Self {
        let mut entries = [ClenEntry::default(); _];
        code.fill_table(&mut entries, |symbol, codeword| {
            let span = Alphabet::CodeLength.span(symbol).unwrap_or_default();
            ClenEntry {
                bits: codeword.bits + span.extra_bits,
                symbol: symbol as u8,
                base: span.base as u8,
                extra_mask: (1 << span.extra_bits) - 1,
                codeword,
            }
        });
        Self(entries)
    }

    /// The symbol that `word` starts with, and its size.
    #[inline(always)]
    fn look_up(&self, word: u64) -> (Coded, u8) {
        let entry = &self.0[word as usize % self.0.len()];
        let coded = Coded {
            symbol: entry.symbol.into(),
            codeword: entry.codeword,
            base: entry.base.into(),
            extra: u16::from((word >> entry.codeword.bits) as u8 & entry.extra_mask),
            extra_bits: entry.bits - entry.codeword.bits,
        };
        (coded, entry.bits)
    }
}

/// The lengths of both codes, as far as they have been read.
struct Lengths {
    /// With room for a write that starts at the last.
    all: [u8; Self::MAX + Self::WRITTEN],
    count: usize,
    last: u8,
}

impl Lengths {
    const MAX: usize = Alphabet::LiteralLength.symbols() + Codes::FIXED_DISTANCE_LENGTHS.len();
    /// So many are written for every symbol, which spares a branch. That covers the longest repeat.
    /// A longer run is one of zeros, and those are there already.
    const WRITTEN: usize = 8;

    #[inline(always)]
    fn push(&mut self, length: u8, count: u16) {
        self.all[self.count..][..Self::WRITTEN].fill(length);
        self.count += usize::from(count);
        self.last = length;
    }
}

struct Parser<'a, S, T> {
    reader: &'a mut BitReader<S>,
    variant: Variant,
    trace: T,
}

impl<S: ReadAt, T: FnMut(Field)> Parser<'_, S, T> {
    #[inline]
    fn number(&mut self, kind: FieldKind, bits: u8) -> Result<u16, Error> {
        let bit = self.reader.position();
        let value = self.reader.take(bits)? as u16;
        (self.trace)(Field {
            kind,
            bit,
            bits,
            value,
        });
        Ok(value)
    }

    /// A stored block goes on at the next byte boundary, with its length LEN and the complement of
    /// that, NLEN (3.2.4).
    ///
    /// LEN may be 0. Encoders use such a block to reach a byte boundary when they flush.
    fn stored(&mut self) -> Result<Coding, Error> {
        // The padding may hold anything: the RFC only says to skip it.
        self.number(FieldKind::Padding, self.reader.padding_bits())?;
        let bit = self.reader.position();
        let len = self.number(FieldKind::Len, 16)?;
        let nlen = self.number(FieldKind::Nlen, 16)?;
        if len != !nlen {
            return Err(ErrorKind::StoredLengthMismatch { len, nlen }.at(bit));
        }
        Ok(Coding::Stored { bytes: len.into() })
    }

    /// A dynamic block describes its two codes by the length of each symbol's code (3.2.7).
    ///
    /// Those lengths are compressed in turn, with repeats and a third Huffman code. So the header
    /// holds three counts, then that third code, then the lengths. Symbols past a count have no
    /// code.
    ///
    /// The RFC does not demand a code for the end of the block. Without one the block could never
    /// end, so that is an error here already, as it is in zlib.
    fn dynamic(&mut self) -> Result<Coding, Error> {
        let litlen_count = self.code_count(FieldKind::Hlit, Alphabet::LiteralLength)?;
        let distance_count = self.code_count(FieldKind::Hdist, Alphabet::Distance)?;
        let clen_code = self.clen_code()?;

        let bit = self.reader.position();
        let total = litlen_count + distance_count;
        let lengths = self.lengths(&clen_code, total)?;
        let lengths = &lengths.all[..total];
        if lengths[usize::from(END_OF_BLOCK)] == 0 {
            return Err(ErrorKind::NoEndOfBlock.at(bit));
        }
        let (litlen, distance) = lengths.split_at(litlen_count);
        let codes = Codes::new(self.variant, litlen, distance).map_err(|kind| kind.at(bit))?;
        Ok(Coding::Dynamic(Box::new(codes)))
    }

    /// HLIT or HDIST: how many lengths are given for one alphabet.
    ///
    /// Five bits could declare 288 and 32. The RFC stops HLIT at 286 but lets HDIST declare all 32.
    /// zlib stops at the 30 that have a meaning, and so does this.
    fn code_count(&mut self, kind: FieldKind, alphabet: Alphabet) -> Result<usize, Error> {
        let bit = self.reader.position();
        let count = self.number(kind, 5)? + kind.least();
        if usize::from(count) > self.variant.symbols(alphabet) {
            return Err(ErrorKind::TooManyCodes { alphabet, count }.at(bit));
        }
        Ok(count.into())
    }

    /// HCLEN, and that many lengths of 3 bits, for the code in which the other lengths are written.
    ///
    /// They come in [`CLEN_ORDER`], so that those most likely to be 0 can be left off the end.
    fn clen_code(&mut self) -> Result<Code, Error> {
        let count = self.number(FieldKind::Hclen, 4)? + FieldKind::Hclen.least();
        let bit = self.reader.position();
        let mut lengths = [0; CLEN_ORDER.len()];
        for &symbol in &CLEN_ORDER[..count.into()] {
            lengths[usize::from(symbol)] = self.number(FieldKind::ClenLength(symbol), 3)? as u8;
        }
        Code::new(Alphabet::CodeLength, &lengths).map_err(|kind| kind.at(bit))
    }

    /// Reads the lengths of both codes. The symbols 0 to 15 are a length, 16 repeats the length
    /// before it 3 to 6 times, 17 gives 3 to 10 zeros, and 18 gives 11 to 138.
    ///
    /// Both lists are one sequence, so a repeat may run from the first into the second, and 16 may
    /// repeat a zero. The RFC is silent on a 16 that comes first and on a repeat that runs past the
    /// end. Both are errors in zlib, and here.
    fn lengths(&mut self, clen_code: &Code, total: usize) -> Result<Lengths, Error> {
        let table = ClenTable::new(clen_code);
        let mut lengths = Lengths {
            all: [0; _],
            count: 0,
            last: 0,
        };
        loop {
            let (mut word, mut real_bits) = self.reader.peek();
            for _ in 0..ClenTable::SYMBOLS_PER_PEEK {
                let (coded, bits) = table.look_up(word);
                if real_bits < bits.into() {
                    self.reader.take(coded.codeword.bits)?;
                    return Err(ErrorKind::Truncated.at(self.reader.position()));
                }
                self.length_run(coded, &mut lengths, total)?;
                if lengths.count == total {
                    return Ok(lengths);
                }
                word >>= bits;
                real_bits -= usize::from(bits);
            }
        }
    }

    /// Takes one symbol. The processor could not guess its kind, so there is no branch for that.
    #[inline(always)]
    fn length_run(
        &mut self,
        coded: Coded,
        lengths: &mut Lengths,
        total: usize,
    ) -> Result<(), Error> {
        let bit = self.reader.position();
        self.reader.skip(coded.bits().into());
        let is_length = coded.symbol < REPEAT_PREVIOUS;
        let is_repeat = coded.symbol == REPEAT_PREVIOUS;
        let repeated = select_unpredictable(is_repeat, lengths.last, 0);
        let length = select_unpredictable(is_length, coded.symbol as u8, repeated);
        let count = coded.value().max(1) as u16;
        let kind = FieldKind::Lengths(LengthRun {
            coded,
            first: lengths.count as u16,
            count,
        });
        (self.trace)(Field {
            kind,
            bit,
            bits: coded.bits(),
            value: length.into(),
        });

        if lengths.count == 0 && is_repeat {
            return Err(ErrorKind::RepeatFirst.at(bit));
        }
        lengths.push(length, count);
        if lengths.count > total {
            let excess = (lengths.count - total) as u16;
            return Err(ErrorKind::RepeatPastEnd { excess }.at(bit));
        }
        Ok(())
    }
}
