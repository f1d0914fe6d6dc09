//! The names of entries, which old programs wrote in their system's own encoding and did not mark.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, IBM866, KOI8_U, SHIFT_JIS, WINDOWS_1251};

use super::record::UTF8;
use crate::diagnostic::{Diagnostic, Problem};
use crate::format::NameEncoding;
use crate::units::{printable, shortened};

const QUOTED_CHARACTERS: usize = 200;
/// The guess is made from this much of the names.
const SAMPLE_BYTES: usize = 64 * 1024;
/// The detector has no DOS code page for Latin text, so any other result means CP437.
const OTHER_SCRIPTS: [&Encoding; 8] = [
    SHIFT_JIS,
    EUC_JP,
    GBK,
    BIG5,
    EUC_KR,
    IBM866,
    WINDOWS_1251,
    KOI8_U,
];

/// How the names of one archive are read.
#[derive(Clone, Copy, Debug, Default)]
pub enum Names {
    /// All are ASCII or UTF-8.
    #[default]
    Unicode,
    Guessed(NameEncoding),
    Chosen(NameEncoding),
}

impl Names {
    /// From all names together: one alone is too short to tell by.
    pub fn guess<'a>(names: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut sample = Vec::new();
        // Many programs write UTF-8 without its flag, so only other names show another encoding.
        for name in names.filter(|name| str::from_utf8(name).is_err()) {
            sample.extend(name);
            sample.push(b'\n');
            if sample.len() >= SAMPLE_BYTES {
                break;
            }
        }
        if sample.is_empty() {
            return Self::Unicode;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, true);
        Self::Guessed(match detector.guess(None, Utf8Detection::Deny) {
            encoding if OTHER_SCRIPTS.contains(&encoding) => NameEncoding::Other(encoding),
            _ => NameEncoding::CP437,
        })
    }

    pub fn encoding(self) -> Option<NameEncoding> {
        match self {
            Self::Unicode => None,
            Self::Guessed(encoding) | Self::Chosen(encoding) => Some(encoding),
        }
    }

    pub fn decode(self, stored: &[u8], flags: u16) -> Cow<'_, str> {
        let encoding = self.encoding().unwrap_or(NameEncoding::CP437);
        // A name in a multi-byte encoding is often valid UTF-8 by chance, and one in CP437 is not.
        let prefers_utf8 = matches!(self, Self::Unicode | Self::Guessed(NameEncoding::Dos(_)));
        match str::from_utf8(stored) {
            Ok(text) if flags & UTF8 != 0 || prefers_utf8 => text.into(),
            _ => encoding.decode(stored).into(),
        }
    }

    pub fn diagnostic(self) -> Option<Diagnostic> {
        let is_chosen = matches!(self, Self::Chosen(_));
        Some(Problem::ZipNameEncoding(self.encoding()?.name(), is_chosen).into())
    }
}

pub fn quoted(name: &str) -> String {
    format!("“{}”", printable(&shortened(name, QUOTED_CHARACTERS)))
}
