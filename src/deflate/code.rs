//! Canonical Huffman codes: the lengths alone decide the codes (RFC 1951, 3.2.2).

use std::fmt;

use super::bits::{BitReader, ReadAt};
use super::error::{Error, ErrorKind};
use super::symbols::{Alphabet, MAX_CODE_BITS, MAX_SYMBOLS, Variant};

/// The bits that hold a code length, where it is packed beside its symbol.
const LENGTH_BITS: u32 = 4;

/// Each byte with its bits in the other order. Not every processor has an instruction for that.
const REVERSED: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = (byte as u8).reverse_bits();
        byte += 1;
    }
    table
};

/// One value for each code length, 0 to 15.
type PerLength = [u16; MAX_CODE_BITS + 1];

/// A code, or the start of one. The highest of its `bits` bits is read first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Codeword {
    pub value: u16,
    pub bits: u8,
}

impl Codeword {
    /// The code as it lies in the stream, where the first bit is the lowest.
    #[inline]
    pub fn reversed(self) -> u16 {
        let [low, high] = self
            .value
            .to_le_bytes()
            .map(|byte| REVERSED[usize::from(byte)]);
        (u32::from(u16::from_be_bytes([low, high])) >> (16 - self.bits)) as u16
    }

    /// The first `bits` bits.
    pub fn prefix(self, bits: u8) -> Self {
        let bits = bits.min(self.bits);
        Self {
            value: self.value >> (self.bits - bits),
            bits,
        }
    }

    /// This code with one more bit after it.
    pub fn then(self, bit: u16) -> Self {
        Self {
            value: self.value << 1 | bit,
            bits: self.bits + 1,
        }
    }

    pub fn starts_with(self, prefix: Self) -> bool {
        self.prefix(prefix.bits) == prefix
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for bit in (0..self.bits).rev() {
            write!(f, "{}", (self.value >> bit) & 1)?;
        }
        Ok(())
    }
}

/// The Huffman code of one alphabet.
#[derive(Clone, Debug)]
pub struct Code {
    alphabet: Alphabet,
    pub(super) variant: Variant,
    /// How many codes have each length.
    counts: PerLength,
    /// The lowest code of each length.
    first_codes: PerLength,
    /// Where the symbols of each length start in `sorted`.
    starts: PerLength,
    /// The symbols that have a code, in the order of their codes.
    sorted: [u16; MAX_SYMBOLS],
}

impl Code {
    /// Builds the code from each symbol's length; 0 means that the symbol has no code.
    ///
    /// Two rules fix the codes: shorter ones come before longer ones, and those of one length are
    /// consecutive numbers in the order of their symbols. So the first code of each length is one
    /// past the last of the length before, with a 0 appended. The lengths 2, 1, 3, 3 give the codes
    /// 10, 0, 110, 111.
    ///
    /// The RFC does not say what becomes of lengths that make no proper code. Those that need more
    /// codes than there are cannot be decoded. Those that leave some unused could be, but zlib
    /// rejects them, and so does this.
    pub fn new(alphabet: Alphabet, lengths: &[u8]) -> Result<Self, ErrorKind> {
        // Small blocks leave most symbols out, so those in use are gathered first, without a
        // branch.
        let mut in_use = [0; MAX_SYMBOLS + 1];
        let mut count = 0;
        for (symbol, &bits) in lengths.iter().enumerate() {
            debug_assert!(usize::from(bits) <= MAX_CODE_BITS);
            in_use[count] = (symbol as u16) << LENGTH_BITS | u16::from(bits);
            count += usize::from(bits > 0);
        }
        let in_use = in_use[..count]
            .iter()
            .map(|&packed| (packed >> LENGTH_BITS, (packed % (1 << LENGTH_BITS)) as u8));
        let counts = Self::count_lengths(in_use.clone().map(|(_, bits)| bits));
        let mut first_codes = PerLength::default();
        let mut starts = PerLength::default();
        let mut next_code = 0u32;
        let mut used = 0;
        for bits in 1..=MAX_CODE_BITS {
            next_code <<= 1;
            first_codes[bits] = next_code as u16;
            starts[bits] = used;
            next_code += u32::from(counts[bits]);
            used += counts[bits];
            if next_code > 1 << bits {
                return Err(ErrorKind::OverSubscribed(alphabet));
            }
        }
        // The RFC allows a lone 1-bit distance code, or none. zlib extends that to the
        // literal/length code, and encoders rely on it for blocks that hold only their end.
        let tolerated = alphabet != Alphabet::CodeLength && used <= 1 && used == counts[1];
        if next_code < 1 << MAX_CODE_BITS && !tolerated {
            return Err(ErrorKind::Incomplete(alphabet));
        }

        let mut sorted = [0; MAX_SYMBOLS];
        let mut slots = starts.map(usize::from);
        for (symbol, bits) in in_use {
            let slot = &mut slots[usize::from(bits)];
            sorted[*slot] = symbol;
            *slot += 1;
        }
        Ok(Self {
            alphabet,
            variant: Variant::Deflate,
            counts,
            first_codes,
            starts,
            sorted,
        })
    }

    /// How many symbols have each length. As in the RFC, length 0 is not counted.
    pub fn count_lengths(lengths: impl Iterator<Item = u8>) -> PerLength {
        let mut counts = [0u32; _];
        for bits in lengths {
            counts[usize::from(bits)] += 1;
        }
        counts[0] = 0;
        counts.map(|count| count as u16)
    }

    /// The same code, whose symbols mean what they do in `variant`.
    pub(super) fn in_variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The length of the longest code, or 0 if there is none.
    pub(super) fn longest_bits(&self) -> u8 {
        let longest = self.counts.iter().rposition(|&count| count > 0);
        longest.unwrap_or(0) as u8
    }

    /// The bits that `count` symbols take, if each occurs as often as its length suggests.
    pub(super) fn expected_bits(&self, count: usize) -> usize {
        let mut weighted_bits = 0;
        for (bits, &codes) in self.counts.iter().enumerate() {
            weighted_bits += (usize::from(codes) * bits) << (MAX_CODE_BITS - bits);
        }
        (weighted_bits * count) >> MAX_CODE_BITS
    }

    /// The symbols whose codes have `bits` bits, with those codes.
    pub fn of_length(&self, bits: u8) -> impl Iterator<Item = (u16, Codeword)> {
        let length = usize::from(bits);
        let symbols = &self.sorted[self.starts[length].into()..][..self.counts[length].into()];
        let first = self.first_codes[length];
        symbols
            .iter()
            .zip(first..)
            .map(move |(&symbol, value)| (symbol, Codeword { value, bits }))
    }

    /// Every symbol that has a code, in the order of the codes.
    pub fn codewords(&self) -> impl Iterator<Item = (u16, Codeword)> {
        (1..=MAX_CODE_BITS as u8).flat_map(|bits| self.of_length(bits))
    }

    /// Fills a table, of a power of two in size, that the next bits of input index. Bits that start
    /// no code, or one too long for the index, get what `table[0]` held.
    ///
    /// It grows by doubling: a table for codes of up to n bits, copied once, serves for n + 1 bits
    /// as soon as the codes of exactly that length are added, one entry each.
    #[inline(always)]
    pub(super) fn fill_table<Entry: Copy>(
        &self,
        table: &mut [Entry],
        entry: impl Fn(u16, Codeword) -> Entry,
    ) {
        for bits in 1..=table.len().ilog2() as u8 {
            double(table, bits);
            for (symbol, codeword) in self.of_length(bits) {
                table[usize::from(codeword.reversed())] = entry(symbol, codeword);
            }
        }
    }

    /// Finds the code that `stream_bits` starts with, given that it has at least `min_bits` bits.
    ///
    /// Codes of one length are consecutive numbers, so one subtraction tests them all.
    #[inline]
    pub fn find(&self, stream_bits: u16, min_bits: usize) -> Option<(u16, Codeword)> {
        let first_bit_highest = stream_bits.reverse_bits();
        // As a `for` loop this is not inlined, and the call costs the fast loop its registers.
        (min_bits..MAX_CODE_BITS + 1).find_map(|bits| {
            let value = first_bit_highest >> (16 - bits);
            let rank = value.wrapping_sub(self.first_codes[bits]);
            (rank < self.counts[bits]).then(|| {
                let symbol = self.sorted[usize::from(self.starts[bits] + rank)];
                let bits = bits as u8;
                (symbol, Codeword { value, bits })
            })
        })
    }

    /// Reads one symbol.
    ///
    /// No code is the start of another, so the first that fits is the one. Bits can fit none only
    /// in the incomplete codes that [`Self::new`] lets through.
    #[inline]
    pub fn read(&self, reader: &mut BitReader<impl ReadAt>) -> Result<(u16, Codeword), Error> {
        let (word, real_bits) = reader.peek();
        match self.find(word as u16, 1) {
            Some((symbol, codeword)) if usize::from(codeword.bits) <= real_bits => {
                reader.skip(codeword.bits.into());
                Ok((symbol, codeword))
            }
            None if real_bits > 0 => {
                Err(ErrorKind::NoSuchCode(self.alphabet).at(reader.position()))
            }
            _ => Err(ErrorKind::Truncated.at(reader.position())),
        }
    }
}

/// Grows the filled part of `table` to `bits` index bits.
#[inline]
pub(super) fn double<Entry: Copy>(table: &mut [Entry], bits: u8) {
    let half = 1 << (bits - 1);
    table.copy_within(..half, half);
}
