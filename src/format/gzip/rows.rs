//! A gzip header as people and programs are shown it.

use encoding_rs::Encoding;
use serde_json::json;

use super::header::{FIXED_BYTES, FLAG_NAMES, Fault, GzipHeader, MAGIC, Subfield, XLEN_BYTES};
use crate::format::header::{Term, date};
use crate::format::{Fields, Header, Row, Text};
use crate::units::{counted, hex, printable, shortened};

/// Subfields listed one by one; an extra field can hold thousands.
const LISTED_SUBFIELDS: usize = 12;
const SHOWN_DATA_BYTES: usize = 12;
/// RFC 1952, 2.3.
const FHCRC_BYTES: u64 = 2;

pub(super) const ID: Term = (
    "ID1 ID2",
    "The two bytes 1f 8b that mark a gzip member (RFC 1952, 2.3.1).",
);
pub(super) const FLG: Term = (
    "FLG",
    "Flags that say which optional fields follow (RFC 1952, 2.3.1).",
);
pub(super) const MTIME: Term = (
    "MTIME",
    "When the original was last changed, in seconds since 1970; 0 means not set (RFC 1952, 2.3.1).",
);
pub(super) const XFL: Term = (
    "XFL",
    "Extra flags, by which the compressor may say how hard it tried (RFC 1952, 2.3.1).",
);
pub(super) const OS: Term = (
    "OS",
    "The kind of file system on which the file was compressed (RFC 1952, 2.3.1).",
);
pub(super) const FEXTRA: Term = (
    "FEXTRA",
    "Bytes for other programs, usually subfields with two-letter names (RFC 1952, 2.3.1.1).",
);
pub(super) const FNAME: Term = (
    "FNAME",
    "The name of the original file, ended by a zero byte (RFC 1952, 2.3.1).",
);
pub(super) const FCOMMENT: Term = (
    "FCOMMENT",
    "A comment for people, ended by a zero byte (RFC 1952, 2.3.1).",
);
pub(super) const FHCRC: Term = (
    "FHCRC",
    "The low 16 bits of the CRC-32 of the header before it (RFC 1952, 2.3.1).",
);

impl Header for GzipHeader {
    fn rows(&self, legacy: Option<&'static Encoding>) -> Vec<Row> {
        let magic = match self.fault {
            Some(Fault::Magic) => Row::new(ID, "not gzip", ""),
            _ => Row::new(ID, "gzip", hex(&MAGIC)),
        };
        let date = date(self.mtime).unwrap_or("not set".to_owned());
        let mut rows = vec![
            magic.at(0..2),
            Row::method(self.method).at(2..3),
            Row::new(FLG, flag_names(self.flags), format!("{:#04x}", self.flags)).at(3..4),
            Row::new(MTIME, date, self.mtime).at(4..8),
            Row::new(XFL, describe_xfl(self.xfl), self.xfl).at(8..9),
            Row::new(OS, system_name(self.os), self.os).at(9..10),
        ];
        let mut offset = FIXED_BYTES as u64;
        let mut next = |bytes: u64| {
            offset += bytes;
            offset - bytes..offset
        };
        if let Some(extra) = &self.extra {
            let bytes = next((XLEN_BYTES + extra.len()) as u64);
            for row in self.extra_rows() {
                rows.push(row.at(bytes.clone()));
            }
        }
        for (term, text) in [(FNAME, &self.name), (FCOMMENT, &self.comment)] {
            if let Some(text) = text {
                let with_zero = next(text.bytes + 1);
                rows.push(Row::new(term, printable(&text.decoded(legacy)), "").at(with_zero));
            }
        }
        if let Some(crc) = self.crc {
            let stored = format!("{:04x}", crc.stored);
            let computed = format!("{:04x}", crc.computed);
            rows.push(Row::comparison(FHCRC, stored, computed).at(next(FHCRC_BYTES)));
        }
        rows
    }

    fn fields(&self) -> Fields {
        vec![
            ("date", date(self.mtime).into()),
            ("method", self.method.into()),
            ("flags", self.flags.into()),
            ("xfl", self.xfl.into()),
            ("os", self.os.into()),
            ("extra", self.extra.as_deref().map(hex).into()),
            (
                "subfields",
                json!(
                    self.subfields()
                        .map(|all| all.iter().map(describe).collect::<Vec<_>>())
                ),
            ),
            ("header_crc", self.crc.map(|crc| crc.stored).into()),
            ("header_bytes", self.bytes.into()),
        ]
    }

    fn name(&self) -> Option<&Text> {
        self.name.as_ref()
    }

    fn comment(&self) -> Option<&Text> {
        self.comment.as_ref()
    }

    fn mtime(&self) -> Option<u32> {
        Some(self.mtime)
    }
}

impl GzipHeader {
    fn extra_rows(&self) -> Vec<Row> {
        let Some(extra) = &self.extra else {
            return Vec::new();
        };
        let subfields = self.subfields().unwrap_or_default();
        if subfields.is_empty() {
            let meaning = format!("{}, no subfields", counted(extra.len() as u64, "byte"));
            return vec![Row::new(FEXTRA, meaning, data(extra))];
        }
        let mut rows = Vec::new();
        for subfield in subfields.iter().take(LISTED_SUBFIELDS) {
            rows.push(Row::new(FEXTRA, describe(subfield), data(subfield.data)));
        }
        if subfields.len() > LISTED_SUBFIELDS {
            let unlisted = subfields.len() - LISTED_SUBFIELDS;
            rows.push(Row::new(FEXTRA, format!("and {unlisted} more"), ""));
        }
        rows
    }
}

pub(super) fn flag_names(flags: u8) -> String {
    if flags == 0 {
        return "none set".to_owned();
    }
    let mut names = Vec::new();
    for bit in 0..8 {
        if flags & (1 << bit) != 0 {
            names.push(FLAG_NAMES.get(bit).copied().unwrap_or("reserved"));
        }
    }
    names.join(", ")
}

pub(super) fn describe_xfl(xfl: u8) -> &'static str {
    match xfl {
        0 => "not set",
        2 => "best compression",
        4 => "fastest",
        _ => "unknown",
    }
}

fn data(bytes: &[u8]) -> String {
    shortened(
        &hex(&bytes[..bytes.len().min(SHOWN_DATA_BYTES + 1)]),
        SHOWN_DATA_BYTES * 3,
    )
}

pub(super) fn describe(subfield: &Subfield) -> String {
    let number = |low, high| u64::from(u16::from_le_bytes([low, high]));
    match (&subfield.id, subfield.data) {
        (b"BC", &[low, high]) => format!(
            "BC: BGZF block of {}",
            counted(number(low, high) + 1, "byte")
        ),
        (b"RA", &[_, _, size_low, size_high, count_low, count_high, ..]) => format!(
            "RA: dictzip, {} of {}",
            counted(number(count_low, count_high), "chunk"),
            counted(number(size_low, size_high), "byte")
        ),
        (id, data) => format!(
            "{}: {}",
            id.escape_ascii(),
            counted(data.len() as u64, "byte")
        ),
    }
}

pub(super) fn system_name(os: u8) -> &'static str {
    const NAMES: [&str; 14] = [
        "FAT",
        "Amiga",
        "VMS",
        "Unix",
        "VM/CMS",
        "Atari TOS",
        "HPFS",
        "Macintosh",
        "Z-System",
        "CP/M",
        "TOPS-20",
        "NTFS",
        "QDOS",
        "RISC OS",
    ];
    match os {
        // zlib departs from the RFC's list in these two.
        10 => "TOPS-20, or Windows as zlib writes it",
        19 => "macOS",
        255 => "not set",
        _ => NAMES.get(usize::from(os)).unwrap_or(&"unknown"),
    }
}
