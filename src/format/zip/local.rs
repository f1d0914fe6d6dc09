//! The header before an entry's data (APPNOTE 4.3.7).

use std::ops::Range;

use encoding_rs::Encoding;

use super::extra::Extras;
use super::fields::Shared;
use super::names::Names;
use super::record::{ENCRYPTED, HAS_DESCRIPTOR, Record, UTF8};
use crate::format::header::{Term, date};
use crate::format::{Fields, Header, Listed, Row, Text};
use crate::io::Reader;
use crate::units::{counted, printable};

pub const SIGNATURE: &[u8] = b"PK\x03\x04";
/// The signature and the shared fields. The name and the extra fields follow.
pub const FIXED_BYTES: usize = 30;

/// Where the fields that are shown lie in the header.
const FLAGS_FIELD: Range<u64> = 6..8;
const METHOD_FIELD: Range<u64> = 8..10;
const DATE_FIELD: Range<u64> = 10..14;
const CRC_FIELD: Range<u64> = 14..18;
const PACKED_FIELD: Range<u64> = 18..22;
const SIZE_FIELD: Range<u64> = 22..26;
/// A descriptor is a CRC and two sizes, after an optional signature (APPNOTE 4.3.9). With ZIP64's
/// sizes of eight bytes, it is at least this long.
const WIDE_DESCRIPTOR_BYTES: u64 = 20;

pub(super) const NAME: Term = (
    "Name",
    "The entry's path, in UTF-8 or an older encoding (APPNOTE 4.4.17).",
);
pub(super) const METHOD: Term = (
    "Method",
    "How the entry is compressed: 0 is stored, 8 is DEFLATE, and 9 is Deflate64 (APPNOTE 4.4.5).",
);
pub(super) const FLAGS: Term = (
    "Flags",
    "Bit 0 marks encryption, bit 3 a descriptor after the data, and bit 11 UTF-8 (APPNOTE 4.4.4).",
);
const DATE: Term = (
    "Date",
    "When the file was last changed. A time with no zone is taken as local (APPNOTE 4.4.6).",
);
const PACKED: Term = (
    "Packed",
    "The size of the entry's data in the archive (APPNOTE 4.4.8).",
);
pub(super) const EXTRA: Term = (
    "Extra",
    "Further fields, such as the 64-bit sizes of ZIP64 (APPNOTE 4.5).",
);

pub struct Local {
    pub record: Record,
    pub shared: Shared,
    name_and_extra: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Cut,
    NoSignature,
}

impl Local {
    pub fn read(reader: &mut Reader) -> Result<Self, Fault> {
        if !SIGNATURE.starts_with(reader.bytes_up_to(SIGNATURE.len())) {
            return Err(Fault::NoSignature);
        }
        Self::read_unsigned(reader).ok_or(Fault::Cut)
    }

    pub fn at(reader: &mut Reader, offset: u64) -> Option<Self> {
        reader.seek_byte(offset);
        Self::read(reader).ok()
    }

    /// Reads a header whatever its signature is.
    pub fn read_unsigned(reader: &mut Reader) -> Option<Self> {
        let offset = reader.offset();
        let [_, _, _, _, shared @ ..] = reader.take_bytes::<FIXED_BYTES>()?;
        let shared = Shared(shared);
        let name_and_extra = reader.take_vec(shared.name_bytes() + shared.extra_bytes())?;
        let extras = Extras(&name_and_extra[shared.name_bytes()..]);
        let record = Record {
            offset,
            ..Record::new(&shared, extras, 0)
        }
        .without_directory_size(&name_and_extra[..shared.name_bytes()]);
        Some(Self {
            record,
            shared,
            name_and_extra,
        })
    }

    pub fn stored_name(&self) -> &[u8] {
        &self.name_and_extra[..self.shared.name_bytes()]
    }

    pub fn extras(&self) -> Extras<'_> {
        Extras(&self.name_and_extra[self.shared.name_bytes()..])
    }

    pub fn name(&self, names: Names) -> String {
        match self.extras().unicode_name(self.stored_name()) {
            Some(name) => name.to_owned(),
            None => names
                .decode(self.stored_name(), self.record.flags)
                .into_owned(),
        }
    }

    pub fn data_offset(&self) -> u64 {
        self.record.offset + (FIXED_BYTES + self.name_and_extra.len()) as u64
    }
}

/// A local header as it is shown.
pub struct LocalHeader {
    local: Local,
    name: Text,
}

impl LocalHeader {
    pub fn new(local: Local, names: Names) -> Self {
        let kept = local.name(names).into_bytes();
        let bytes = kept.len() as u64;
        Self {
            local,
            name: Text { kept, bytes },
        }
    }
}

pub(super) fn flag_names(flags: u16) -> String {
    let mut names = Vec::new();
    for (flag, name) in [
        (ENCRYPTED, "encrypted"),
        (HAS_DESCRIPTOR, "descriptor"),
        (UTF8, "UTF-8"),
    ] {
        if flags & flag != 0 {
            names.push(name);
        }
    }
    if names.is_empty() {
        "no encryption, descriptor or UTF-8".to_owned()
    } else {
        names.join(", ")
    }
}

impl Header for LocalHeader {
    fn rows(&self, _: Option<&'static Encoding>) -> Vec<Row> {
        let record = &self.local.record;
        let packed = if record.has_descriptor() {
            "given after the data".to_owned()
        } else {
            counted(record.packed_bytes, "byte")
        };
        let date = date(record.mtime).unwrap_or("not set".to_owned());
        let name_end = (FIXED_BYTES + self.local.shared.name_bytes()) as u64;
        let mut rows = vec![
            Row::new(NAME, printable(&self.name.decoded(None)), "")
                .at(FIXED_BYTES as u64..name_end),
            Row::new(METHOD, record.method_name(), record.method).at(METHOD_FIELD),
            Row::new(
                FLAGS,
                flag_names(record.flags),
                format!("{:#06x}", record.flags),
            )
            .at(FLAGS_FIELD),
            Row::new(DATE, date, "").at(DATE_FIELD),
            Row::new(PACKED, packed, "").at(PACKED_FIELD),
        ];
        let extra_bytes = self.local.shared.extra_bytes() as u64;
        if extra_bytes > 0 {
            let kind = if record.is_zip64 { "ZIP64" } else { "" };
            rows.push(
                Row::new(EXTRA, counted(extra_bytes, "byte"), kind)
                    .at(name_end..name_end + extra_bytes),
            );
        }
        rows
    }

    fn fields(&self) -> Fields {
        let record = &self.local.record;
        vec![
            ("date", date(record.mtime).into()),
            ("method", record.method.into()),
            ("flags", record.flags.into()),
        ]
    }

    fn name(&self) -> Option<&Text> {
        Some(&self.name)
    }

    fn mtime(&self) -> Option<u32> {
        Some(self.local.record.mtime)
    }

    fn trailer_fields(&self, descriptor: Range<u64>) -> [Range<u64>; 2] {
        if !self.local.record.has_descriptor() {
            return [CRC_FIELD, SIZE_FIELD];
        }
        let end = descriptor.end;
        let is_wide = end >= descriptor.start + WIDE_DESCRIPTOR_BYTES;
        let size_bytes = if is_wide { 8 } else { 4 };
        let crc_end = end.saturating_sub(2 * size_bytes);
        [
            crc_end.saturating_sub(4)..crc_end,
            end.saturating_sub(size_bytes)..end,
        ]
    }

    fn listed(&self) -> Option<Listed> {
        let record = &self.local.record;
        let mut listed = record.listed(&self.name.decoded(None));
        if record.has_descriptor() {
            listed.bytes = None;
        }
        Some(listed)
    }
}
