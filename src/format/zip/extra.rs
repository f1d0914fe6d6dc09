//! The extra fields of a header: each an id, a length and data (APPNOTE 4.5).

use super::fields::{SEE_ZIP64, number};

pub const ZIP64: u16 = 0x0001;
const NTFS: u16 = 0x000a;
const PKWARE_UNIX: u16 = 0x000d;
const TIMESTAMP: u16 = 0x5455;
const INFO_ZIP_UNIX: u16 = 0x5855;
const UNICODE_PATH: u16 = 0x7075;
const HEAD_BYTES: usize = 4;
/// NTFS counts tenths of a microsecond since 1601.
const NTFS_TICKS_PER_SECOND: u64 = 10_000_000;
const SECONDS_FROM_1601_TO_1970: u64 = 11_644_473_600;

/// Gives the id and the data of each field, up to one that does not fit.
#[derive(Clone, Copy)]
pub struct Extras<'a>(pub &'a [u8]);

impl<'a> Iterator for Extras<'a> {
    type Item = (u16, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let (&[id @ .., low, high], rest) = self.0.split_first_chunk::<HEAD_BYTES>()?;
        let (data, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        self.0 = rest;
        Some((u16::from_le_bytes(id), data))
    }
}

impl<'a> Extras<'a> {
    pub fn get_name(id: u16) -> &'static str {
        match id {
            ZIP64 => "ZIP64",
            NTFS => "NTFS times",
            PKWARE_UNIX | INFO_ZIP_UNIX => "Unix",
            TIMESTAMP => "extended timestamp",
            UNICODE_PATH => "Unicode path",
            _ => "",
        }
    }

    pub fn get(mut self, wanted: u16) -> Option<&'a [u8]> {
        self.find(|&(id, _)| id == wanted).map(|(_, data)| data)
    }

    /// Whether a field claims more bytes than are left. A shorter rest is padding, for alignment.
    pub fn is_malformed(mut self) -> bool {
        self.by_ref().count();
        self.0.len() >= HEAD_BYTES
    }

    /// Replaces each of `values` that is too large for its own field. They have a fixed order.
    pub fn widen<const N: usize>(self, mut values: [u64; N]) -> [u64; N] {
        if !values.contains(&SEE_ZIP64) {
            return values;
        }
        let mut wide = self
            .get(ZIP64)
            .unwrap_or_default()
            .as_chunks::<8>()
            .0
            .iter();
        for value in &mut values {
            if *value == SEE_ZIP64
                && let Some(bytes) = wide.next()
            {
                *value = u64::from_le_bytes(*bytes);
            }
        }
        values
    }

    /// Seconds since 1970, from the first field that has a time in UTC.
    pub fn mtime(mut self) -> Option<u32> {
        self.find_map(|(id, data)| match id {
            TIMESTAMP if data.first()? & 1 == 1 => Some(number(data.get(1..5)?) as u32),
            // The time of the last access comes first.
            INFO_ZIP_UNIX | PKWARE_UNIX => Some(number(data.get(4..8)?) as u32),
            // Four reserved bytes, a tag and its length come first.
            NTFS => {
                let seconds = number(data.get(8..16)?) / NTFS_TICKS_PER_SECOND;
                seconds
                    .checked_sub(SECONDS_FROM_1601_TO_1970)?
                    .try_into()
                    .ok()
            }
            _ => None,
        })
    }

    /// Of the fields that give neither a date nor a size. 0 if there are none.
    pub fn hash(self) -> u32 {
        let mut hash = 0;
        for (id, data) in self {
            if !matches!(id, ZIP64 | NTFS | TIMESTAMP | INFO_ZIP_UNIX | PKWARE_UNIX) {
                let mut crc = crc32fast::Hasher::new_with_initial(hash);
                crc.update(&id.to_le_bytes());
                crc.update(data);
                hash = crc.finalize();
            }
        }
        hash
    }

    /// The name in UTF-8, unless the entry was renamed by a program that left this field behind.
    pub fn unicode_name(self, stored_name: &[u8]) -> Option<&'a str> {
        let (&[version, crc @ ..], name) = self.get(UNICODE_PATH)?.split_first_chunk::<5>()?;
        if version != 1
            || name.is_empty()
            || u32::from_le_bytes(crc) != crc32fast::hash(stored_name)
        {
            return None;
        }
        str::from_utf8(name).ok()
    }
}
