//! The CRC and the sizes after an entry's data (APPNOTE 4.3.9).
//!
//! Its signature is optional, and nothing says reliably whether its sizes have 4 or 8 bytes. The
//! packed size, which is known by then, and whatever follows have to tell.

use super::fields::{WRAP, number, put};
use super::record::Record;
use crate::format::Trailer;
use crate::io::Reader;

pub const SIGNATURE: &[u8] = b"PK\x07\x08";
const CRC_BYTES: usize = 4;
pub const MAX_BYTES: usize = 24;
/// Every other structure starts with these.
const NEXT_START: &[u8] = b"PK";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    has_signature: bool,
    size_bytes: usize,
}

impl Form {
    pub const SIGNED: [Self; 2] = [Self::new(true, 4), Self::new(true, 8)];
    const UNSIGNED: [Self; 2] = [Self::new(false, 4), Self::new(false, 8)];

    const fn new(has_signature: bool, size_bytes: usize) -> Self {
        Self {
            has_signature,
            size_bytes,
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        Self::SIGNED.into_iter().chain(Self::UNSIGNED)
    }

    fn crc_offset(self) -> usize {
        if self.has_signature {
            SIGNATURE.len()
        } else {
            0
        }
    }

    pub fn bytes(self) -> usize {
        self.crc_offset() + CRC_BYTES + 2 * self.size_bytes
    }

    /// What the descriptor of `record` is in this form.
    pub fn spell(self, record: &Record) -> Vec<u8> {
        let mut bytes = SIGNATURE[..self.crc_offset()].to_vec();
        put(&mut bytes, record.crc.into(), CRC_BYTES);
        put(&mut bytes, record.packed_bytes, self.size_bytes);
        put(&mut bytes, record.bytes, self.size_bytes);
        bytes
    }

    pub fn parse(self, bytes: &[u8]) -> Option<Descriptor> {
        let fields = bytes.get(self.crc_offset()..self.bytes())?;
        let (crc, sizes) = fields.split_at(CRC_BYTES);
        let (packed_size, size) = sizes.split_at(self.size_bytes);
        Some(Descriptor {
            form: self,
            crc: number(crc) as u32,
            packed_bytes: number(packed_size),
            bytes: number(size),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Descriptor {
    pub form: Form,
    pub crc: u32,
    pub packed_bytes: u64,
    pub bytes: u64,
}

impl Descriptor {
    /// Reads it after `packed_bytes` of data, without moving. `None` if the file ends first.
    pub fn peek(reader: &mut Reader, packed_bytes: u64, is_zip64: bool) -> Option<Self> {
        let bytes = reader.bytes(MAX_BYTES + NEXT_START.len());
        let (mut forms, others) = if bytes.starts_with(SIGNATURE) {
            (Form::SIGNED, Form::UNSIGNED)
        } else {
            (Form::UNSIGNED, Form::SIGNED)
        };
        if is_zip64 {
            forms.reverse();
        }
        let mut best: Option<(u8, Self)> = None;
        for form in forms.into_iter().chain(others) {
            let Some(descriptor) = form.parse(bytes) else {
                continue;
            };
            let fits = descriptor.gives(descriptor.packed_bytes, packed_bytes);
            let is_followed = bytes[form.bytes()..].starts_with(NEXT_START);
            // A cut descriptor must not pass for a whole one of a shorter form.
            if !is_followed && !forms.contains(&form) {
                continue;
            }
            let evidence = u8::from(fits) + u8::from(is_followed);
            if best.is_none_or(|(most, _)| evidence > most) {
                best = Some((evidence, descriptor));
            }
        }
        best.map(|(_, descriptor)| descriptor)
    }

    /// Whether `field`, one of its sizes, stands for `size`. A narrow one may have wrapped.
    fn gives(&self, field: u64, size: u64) -> bool {
        field == size || self.form.size_bytes == 4 && field == size % WRAP
    }

    pub fn trailer(&self) -> Trailer {
        Trailer {
            checksum: self.crc,
            size: Some(self.bytes as u32),
        }
    }
}

/// Moves to the descriptor that gives its own distance from here as the packed size.
pub fn seek(reader: &mut Reader) -> bool {
    let start = reader.offset();
    while reader.skip_to(SIGNATURE, u64::MAX) {
        let distance = reader.offset() - start;
        let [narrow, _] = Form::SIGNED;
        let descriptor = narrow.parse(reader.bytes(narrow.bytes()));
        if descriptor.is_some_and(|found| found.gives(found.packed_bytes, distance)) {
            return true;
        }
        reader.skip_bytes(1);
    }
    false
}
