//! The two bytes of a zlib header, and the rows that show them.

use encoding_rs::Encoding;

use crate::format::header::{DEFLATE_METHOD, Term};
use crate::format::{Fields, Header, Row};
use crate::io::Reader;
use crate::units::{hex, size};

/// DEFLATE with a window of 32 KiB. Nearly every encoder starts with this byte.
pub const USUAL_CMF: u8 = 0x78;
pub const HEADER_BYTES: usize = 2;
/// The two bytes of a header are a multiple of this.
const FCHECK_DIVISOR: u16 = 31;
const FCHECK_MASK: u8 = 0b0001_1111;
const FDICT_MASK: u8 = 0b0010_0000;
const METHOD_MASK: u8 = 0b0000_1111;
/// What CINFO 0 stands for, and the largest window that RFC 1950 allows.
pub const MIN_WINDOW_BITS: u8 = 8;
const MAX_WINDOW_BITS: u8 = 15;

/// Where the two bytes of the header lie (RFC 1950, 2.2).
const CMF_BYTE: std::ops::Range<u64> = 0..1;
const FLG_BYTE: std::ops::Range<u64> = 1..2;

pub(super) const CINFO: Term = (
    "CINFO",
    "The window size that the compressor used, as a power of two less 8 (RFC 1950, 2.2).",
);
pub(super) const FCHECK: Term = (
    "FCHECK",
    "Five bits chosen to make the header a multiple of 31 (RFC 1950, 2.2).",
);
pub(super) const FDICT: Term = (
    "FDICT",
    "Whether matches may reach into a dictionary that is not in the stream (RFC 1950, 2.2).",
);
pub(super) const FLEVEL: Term = (
    "FLEVEL",
    "How hard the compressor tried; decoding does not depend on it (RFC 1950, 2.2).",
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ZlibHeader {
    pub(super) cmf: u8,
    pub(super) flg: u8,
}

impl ZlibHeader {
    pub(super) fn read(reader: &mut Reader) -> Option<Self> {
        reader.take_bytes().map(|[cmf, flg]| Self { cmf, flg })
    }

    /// The header that `bytes` start with, if they start with one.
    pub fn valid(bytes: &[u8]) -> Option<Self> {
        bytes
            .first_chunk()
            .map(|&[cmf, flg]| Self { cmf, flg })
            .filter(|header| header.is_valid())
    }

    pub(super) fn is_valid(self) -> bool {
        self.method() == DEFLATE_METHOD
            && self.window_bits() <= MAX_WINDOW_BITS
            && self.check_holds()
    }

    fn method(self) -> u8 {
        self.cmf & METHOD_MASK
    }

    pub(super) fn to_bytes(self) -> [u8; 2] {
        [self.cmf, self.flg]
    }

    pub(super) fn check_holds(self) -> bool {
        u16::from_be_bytes([self.cmf, self.flg]).is_multiple_of(FCHECK_DIVISOR)
    }

    pub(super) fn with_full_window(self) -> [u8; HEADER_BYTES] {
        let unchecked = u16::from_be_bytes([USUAL_CMF, self.flg & !FCHECK_MASK]);
        unchecked.next_multiple_of(FCHECK_DIVISOR).to_be_bytes()
    }

    pub(super) fn window_bits(self) -> u8 {
        (self.cmf >> 4) + MIN_WINDOW_BITS
    }

    pub(super) fn describe_window(self) -> String {
        format!("{} window", size(1 << self.window_bits()))
    }

    pub(super) fn describe_level(self) -> &'static str {
        ["fastest", "fast", "default", "best compression"][usize::from(self.flg >> 6)]
    }

    pub(super) fn needs_dictionary(self) -> bool {
        self.flg & FDICT_MASK != 0
    }
}

impl Header for ZlibHeader {
    fn rows(&self, _: Option<&'static Encoding>) -> Vec<Row> {
        let dictionary = if self.needs_dictionary() {
            "preset dictionary"
        } else {
            "no dictionary"
        };
        let check = Row::new(
            FCHECK,
            format!("{} stored", self.flg & FCHECK_MASK),
            format!("header {}", hex(&self.to_bytes())),
        );
        vec![
            Row::method(self.method()).at(CMF_BYTE),
            Row::new(
                CINFO,
                self.describe_window(),
                self.window_bits() - MIN_WINDOW_BITS,
            )
            .at(CMF_BYTE),
            Row {
                agrees: Some(self.check_holds()),
                ..check.at(FLG_BYTE)
            },
            Row::new(FDICT, dictionary, u8::from(self.needs_dictionary())).at(FLG_BYTE),
            Row::new(FLEVEL, self.describe_level(), self.flg >> 6).at(FLG_BYTE),
        ]
    }

    fn fields(&self) -> Fields {
        vec![("cmf", self.cmf.into()), ("flg", self.flg.into())]
    }
}
