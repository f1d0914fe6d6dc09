//! The fields of headers, trailers and records, for the Structure view. Each format has a
//! `dissect` module that reads them with a [`Dissector`].

use std::ops::Range;

use super::header::Term;
use super::kind::Trailer;
use crate::io::Reader;
use crate::units::{grouped, hex, printable};

/// The number of bytes of a data field that are shown as its raw value.
const SHOWN_DATA_BYTES: usize = 8;
const SHOWN_TEXT_BYTES: usize = 512;

/// How the bits of a field make its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOrder {
    LittleEndian,
    /// Only for whole bytes.
    BigEndian,
    /// A Huffman code or a token, written as 0s and 1s in reading order. The first bit is the
    /// number's lowest.
    Code,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldValue {
    pub number: u64,
    pub order: BitOrder,
}

#[derive(Clone, Debug, Default)]
pub struct FormatField {
    pub name: String,
    /// One sentence on the field, with its section in the specification.
    pub help: &'static str,
    /// In the bytes that the dissector reads.
    pub bits: Range<u64>,
    pub raw: String,
    pub meaning: String,
    /// `Some` if the field is a number, which can be edited.
    pub value: Option<FieldValue>,
    pub is_invalid: bool,
    pub children: Vec<FormatField>,
}

impl FormatField {
    pub(super) fn get_number(&self) -> u64 {
        self.value.map_or(0, |value| value.number)
    }

    pub(super) fn describe(&mut self, describe: impl FnOnce(u64) -> String) -> &mut Self {
        self.meaning = describe(self.get_number());
        self
    }

    pub(super) fn show_in_hex(&mut self) -> &mut Self {
        let digits = (self.bits.end - self.bits.start).div_ceil(4) as usize;
        self.raw = format!("0x{:0digits$x}", self.get_number());
        self
    }

    /// Describes a constant as `meaning`, or as invalid if it is not `expected`.
    pub(super) fn expect(&mut self, expected: u64, meaning: &str) -> &mut Self {
        self.is_invalid = self.get_number() != expected;
        self.meaning = match self.is_invalid {
            true if expected < 10 => format!("invalid: expected {expected}"),
            true => format!("invalid: expected {expected:#x}"),
            false => meaning.to_owned(),
        };
        self
    }

    /// Compares a checksum or a size with the `computed` value, if that is known.
    pub(super) fn verify(&mut self, computed: Option<u32>) -> &mut Self {
        self.is_invalid = computed.is_some_and(|it| it != self.get_number() as u32);
        self.meaning = match computed {
            None => "not checked".to_owned(),
            Some(_) if !self.is_invalid => "OK".to_owned(),
            Some(computed) if self.raw.starts_with("0x") => {
                let digits = self.raw.len() - 2;
                format!("mismatch: computed 0x{computed:0digits$x}")
            }
            Some(computed) => format!("mismatch: computed {}", grouped(computed.into())),
        };
        self
    }

    /// Adds the next `width` bits of a little-endian number as a child, starting at its lowest bit.
    pub(super) fn add_bits(&mut self, term: Term, width: u64) -> &mut Self {
        let start = self
            .children
            .last()
            .map_or(self.bits.start, |it| it.bits.end);
        let number = (self.get_number() >> (start - self.bits.start)) & ((1 << width) - 1);
        let child = Self::from_number(term, start..start + width, number, BitOrder::LittleEndian);
        self.children.push_mut(child)
    }

    pub(super) fn add_flag(&mut self, term: Term) {
        let describe = |bit| if bit == 1 { "set" } else { "not set" }.to_owned();
        self.add_bits(term, 1).describe(describe);
    }

    fn from_number((name, help): Term, bits: Range<u64>, number: u64, order: BitOrder) -> Self {
        Self {
            name: name.to_owned(),
            help,
            bits,
            raw: grouped(number),
            value: Some(FieldValue { number, order }),
            ..Self::default()
        }
    }
}

/// Reads consecutive fields. A method returns `None` if its field does not fit before the end.
pub struct Dissector<'a, 'b> {
    pub(super) reader: &'a mut Reader<'b>,
    end_offset: u64,
    /// The checksum and the size of the member's output, if all of it was decoded.
    pub(super) computed: Option<Trailer>,
    fields: Vec<FormatField>,
}

impl<'a, 'b> Dissector<'a, 'b> {
    /// Returns the fields that `dissect` reads from `bytes` of `reader`.
    pub fn run(
        reader: &'a mut Reader<'b>,
        bytes: Range<u64>,
        computed: Option<Trailer>,
        dissect: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Vec<FormatField> {
        reader.seek_byte(bytes.start);
        let mut dissector = Self {
            reader,
            end_offset: bytes.end,
            computed,
            fields: Vec::new(),
        };
        dissect(&mut dissector);
        dissector.fields
    }

    pub(super) fn get_remaining_bytes(&self) -> u64 {
        self.end_offset.saturating_sub(self.reader.offset())
    }

    /// Consumes `byte_count` bytes. Returns their bits, and at most `kept_bytes` of them.
    fn consume(&mut self, byte_count: u64, kept_bytes: usize) -> Option<(Range<u64>, Vec<u8>)> {
        if byte_count > self.get_remaining_bytes() {
            return None;
        }
        let start = self.reader.offset();
        let kept = self
            .reader
            .take_vec(byte_count.min(kept_bytes as u64) as usize)?;
        self.reader.seek_byte(start + byte_count);
        Some((start * 8..(start + byte_count) * 8, kept))
    }

    fn read_number(&mut self, term: Term, width: u64, order: BitOrder) -> Option<&mut FormatField> {
        let (bits, mut bytes) = self.consume(width, size_of::<u64>())?;
        if order == BitOrder::LittleEndian {
            bytes.reverse();
        }
        let number = bytes
            .iter()
            .fold(0, |number, &byte| number << 8 | u64::from(byte));
        Some(
            self.fields
                .push_mut(FormatField::from_number(term, bits, number, order)),
        )
    }

    /// Reads a little-endian number of `byte_count` bytes, at most 8.
    pub(super) fn read_le(&mut self, term: Term, byte_count: u64) -> Option<&mut FormatField> {
        self.read_number(term, byte_count, BitOrder::LittleEndian)
    }

    /// Reads a big-endian number of `byte_count` bytes, at most 8.
    pub(super) fn read_be(&mut self, term: Term, byte_count: u64) -> Option<&mut FormatField> {
        self.read_number(term, byte_count, BitOrder::BigEndian)
    }

    pub(super) fn read_signature(
        &mut self,
        term: Term,
        expected: &[u8],
        meaning: &str,
    ) -> Option<()> {
        let number = expected
            .iter()
            .fold(0, |number, &byte| number << 8 | u64::from(byte));
        let field = self.read_be(term, expected.len() as u64)?;
        field.show_in_hex().expect(number, meaning);
        Some(())
    }

    /// Reads opaque bytes.
    pub(super) fn read_data(&mut self, term: Term, byte_count: u64) -> Option<&mut FormatField> {
        self.read_described(term, byte_count, 0, |_| String::new())
    }

    /// Reads text that `decode` converts from its first bytes.
    pub(super) fn read_text(
        &mut self,
        term: Term,
        byte_count: u64,
        decode: impl FnOnce(&[u8]) -> String,
    ) -> Option<&mut FormatField> {
        self.read_described(term, byte_count, SHOWN_TEXT_BYTES, |it| {
            printable(&decode(it))
        })
    }

    fn read_described(
        &mut self,
        (name, help): Term,
        byte_count: u64,
        kept_bytes: usize,
        describe: impl FnOnce(&[u8]) -> String,
    ) -> Option<&mut FormatField> {
        let (bits, kept) = self.consume(byte_count, kept_bytes.max(SHOWN_DATA_BYTES))?;
        Some(self.fields.push_mut(FormatField {
            name: name.to_owned(),
            help,
            bits,
            raw: format_data(&kept, byte_count),
            meaning: describe(&kept),
            ..FormatField::default()
        }))
    }

    /// Makes one field of the next `byte_count` bytes, or of as many as remain, with the children
    /// that `dissect` reads.
    pub(super) fn read_group(
        &mut self,
        (name, help): Term,
        byte_count: u64,
        dissect: impl FnOnce(&mut Dissector) -> Option<()>,
    ) -> &mut FormatField {
        let start = self.reader.offset();
        let end = start + byte_count.min(self.get_remaining_bytes());
        let children = Dissector::run(self.reader, start..end, self.computed, |it| dissect(it));
        self.reader.seek_byte(end);
        self.fields.push_mut(FormatField {
            name: name.to_owned(),
            help,
            bits: start * 8..end * 8,
            children,
            ..FormatField::default()
        })
    }
}

/// The start of a field of `byte_count` bytes in hex, given its `first_bytes`.
fn format_data(first_bytes: &[u8], byte_count: u64) -> String {
    let shown = &first_bytes[..first_bytes.len().min(SHOWN_DATA_BYTES)];
    let ellipsis = if byte_count > shown.len() as u64 {
        "…"
    } else {
        ""
    };
    hex(shown) + ellipsis
}
