//! Guessing the output's encoding, and decoding it with each character's place kept.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::format::as_text;

/// How much of the output's start the guess is made from.
pub const SAMPLE_BYTES: u64 = 64 * 1024;
const MAX_CHARACTER_BYTES: usize = 4;

/// The encodings on offer, each with what it is used for.
pub static ENCODINGS: [(&Encoding, &str); 26] = [
    (UTF_8, "Unicode"),
    (UTF_16LE, "Unicode"),
    (UTF_16BE, "Unicode"),
    (encoding_rs::WINDOWS_1252, "Western, Latin-1"),
    (encoding_rs::ISO_8859_15, "Western"),
    (encoding_rs::MACINTOSH, "Western"),
    (encoding_rs::WINDOWS_1250, "Central European"),
    (encoding_rs::ISO_8859_2, "Central European"),
    (encoding_rs::WINDOWS_1251, "Cyrillic"),
    (encoding_rs::KOI8_R, "Cyrillic"),
    (encoding_rs::KOI8_U, "Cyrillic"),
    (encoding_rs::IBM866, "Cyrillic"),
    (encoding_rs::ISO_8859_5, "Cyrillic"),
    (encoding_rs::WINDOWS_1253, "Greek"),
    (encoding_rs::ISO_8859_7, "Greek"),
    (encoding_rs::WINDOWS_1254, "Turkish"),
    (encoding_rs::WINDOWS_1255, "Hebrew"),
    (encoding_rs::WINDOWS_1256, "Arabic"),
    (encoding_rs::WINDOWS_1257, "Baltic"),
    (encoding_rs::WINDOWS_1258, "Vietnamese"),
    (encoding_rs::WINDOWS_874, "Thai"),
    (encoding_rs::SHIFT_JIS, "Japanese"),
    (encoding_rs::EUC_JP, "Japanese"),
    (encoding_rs::GBK, "Simplified Chinese"),
    (encoding_rs::BIG5, "Traditional Chinese"),
    (encoding_rs::EUC_KR, "Korean"),
];

/// How the output is best read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub encoding: &'static Encoding,
    pub is_text: bool,
}

impl Reading {
    /// Uses the byte order mark if there is one, and chardetng otherwise.
    pub fn guess(sample: &[u8]) -> Self {
        let is_text = as_text(sample).is_some();
        let encoding = match Encoding::for_bom(sample) {
            Some((encoding, _)) => encoding,
            None if is_text => {
                let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
                detector.feed(sample, (sample.len() as u64) < SAMPLE_BYTES);
                detector.guess(None, Utf8Detection::Allow)
            }
            None => UTF_8,
        };
        Self { encoding, is_text }
    }
}

pub(super) fn unit_bytes(encoding: &'static Encoding) -> usize {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        2
    } else {
        1
    }
}

/// The character at the start of `bytes` and its size; `None` for bytes that are no character.
pub(super) fn first_character(bytes: &[u8], encoding: &'static Encoding) -> (Option<char>, usize) {
    let unit = unit_bytes(encoding);
    if unit == 1 && bytes[0].is_ascii() {
        return (Some(bytes[0].into()), 1);
    }
    for size in (unit..=MAX_CHARACTER_BYTES.min(bytes.len())).step_by(unit) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[..size]);
        if let Some(text) = text {
            return (text.chars().next(), size);
        }
    }
    (None, unit.min(bytes.len()))
}

/// `character` in `encoding`, if it has a spelling there.
pub fn encode(character: char, encoding: &'static Encoding) -> Option<Vec<u8>> {
    if unit_bytes(encoding) == 2 {
        let order = if encoding == UTF_16LE {
            u16::to_le_bytes
        } else {
            u16::to_be_bytes
        };
        let mut buffer = [0; 2];
        let units = character.encode_utf16(&mut buffer);
        return Some(units.iter().copied().flat_map(order).collect());
    }
    let mut utf8 = [0; 4];
    let (bytes, _, is_unmappable) = encoding.encode(character.encode_utf8(&mut utf8));
    (!is_unmappable).then(|| bytes.into_owned())
}

pub fn to_text(bytes: &[u8], encoding: &'static Encoding) -> String {
    encoding.decode_with_bom_removal(bytes).0.into_owned()
}
