//! The records that end a ZIP and say where its directory is (APPNOTE 4.3.14 to 4.3.16).

use std::ops::Range;

use memchr::memmem;

use super::fields::{number, put};
use crate::io::Reader;

pub const SIGNATURE: &[u8] = b"PK\x05\x06";
pub const FIXED_BYTES: usize = 22;
pub const COMMENT_LENGTH: Range<usize> = 20..22;
pub const ZIP64_SIGNATURE: &[u8] = b"PK\x06\x06";
pub const ZIP64_BYTES: usize = 56;
/// The size that the ZIP64 record gives for itself leaves out its signature and that field.
const ZIP64_UNCOUNTED_BYTES: usize = 12;
pub const ZIP64_VERSION: u64 = 45;
pub const LOCATOR_SIGNATURE: &[u8] = b"PK\x06\x07";
pub const LOCATOR_BYTES: usize = 20;
const LOCATOR_OFFSET: Range<usize> = 8..16;
const SEARCH_STEP_BYTES: u64 = 64 * 1024;
/// Only a file of decoys has more signatures than this near its end.
const MAX_CANDIDATES: usize = 64;

/// Where the plain record and the ZIP64 record have each number, in the order of [`Numbers`].
pub const PLAIN_FIELDS: [Range<usize>; 6] = [4..6, 6..8, 8..10, 10..12, 12..16, 16..20];
pub const ZIP64_FIELDS: [Range<usize>; 6] = [16..20, 20..24, 24..32, 32..40, 40..48, 48..56];

#[derive(Clone, Copy, Debug, Default)]
pub struct Numbers {
    /// The parts of a split archive count from 0.
    pub disk: u64,
    pub directory_disk: u64,
    pub entries_on_disk: u64,
    pub entries: u64,
    pub directory_bytes: u64,
    pub directory_offset: u64,
}

impl Numbers {
    fn from_array(values: [u64; 6]) -> Self {
        let [
            disk,
            directory_disk,
            entries_on_disk,
            entries,
            directory_bytes,
            directory_offset,
        ] = values;
        Self {
            disk,
            directory_disk,
            entries_on_disk,
            entries,
            directory_bytes,
            directory_offset,
        }
    }
}

#[derive(Clone, Debug)]
pub struct End {
    /// Where the first of the end records starts, and so the directory should end.
    pub offset: u64,
    /// As it is declared. The file may end before.
    pub comment: Range<u64>,
    pub numbers: Numbers,
    /// Where the locator says that the ZIP64 record is, if there is one.
    pub stated_zip64_offset: Option<u64>,
    /// Whether the plain record gives other numbers than the ZIP64 record.
    pub contradicts_itself: bool,
}

impl End {
    /// All that may be end records within `reach` of the file's end, the last first.
    pub fn candidates(reader: &mut Reader, file_bytes: u64, reach: u64) -> Vec<Self> {
        let floor = file_bytes.saturating_sub(reach);
        let mut offsets = Vec::new();
        let mut end = file_bytes;
        while end > floor && offsets.len() < MAX_CANDIDATES {
            let start = end.saturating_sub(SEARCH_STEP_BYTES).max(floor);
            reader.seek_byte(start);
            let bytes = reader.bytes_up_to((end - start) as usize + SIGNATURE.len() - 1);
            let had_one = !offsets.is_empty();
            offsets.extend(memmem::rfind_iter(bytes, SIGNATURE).map(|at| start + at as u64));
            // One step further holds any record in whose comment that one lies.
            if had_one {
                break;
            }
            end = start;
        }
        offsets.truncate(MAX_CANDIDATES);
        let read = |offset| Self::read(reader, offset);
        offsets.into_iter().filter_map(read).collect()
    }

    fn read(reader: &mut Reader, offset: u64) -> Option<Self> {
        reader.seek_byte(offset);
        let plain = reader.take_bytes::<FIXED_BYTES>()?;
        let comment_offset = reader.offset();
        let mut end = Self {
            offset,
            comment: comment_offset..comment_offset + number(&plain[COMMENT_LENGTH]),
            numbers: Numbers::from_array(PLAIN_FIELDS.map(|field| number(&plain[field]))),
            stated_zip64_offset: None,
            contradicts_itself: false,
        };
        end.read_zip64(reader, &plain);
        Some(end)
    }

    fn read_zip64(&mut self, reader: &mut Reader, plain: &[u8]) -> Option<()> {
        let locator_offset = self.offset.checked_sub(LOCATOR_BYTES as u64)?;
        reader.seek_byte(locator_offset);
        let locator = reader.take_bytes::<LOCATOR_BYTES>()?;
        if !locator.starts_with(LOCATOR_SIGNATURE) {
            return None;
        }
        // Behind a launcher, the stated offset is too small by the launcher's size.
        let stated = number(&locator[LOCATOR_OFFSET]);
        let nearest = locator_offset.checked_sub(ZIP64_BYTES as u64)?;
        let offset = [nearest, stated.min(nearest)].into_iter().find(|&offset| {
            reader.seek_byte(offset);
            reader.starts_with(ZIP64_SIGNATURE)
        })?;
        let wide = reader.take_bytes::<ZIP64_BYTES>()?;
        let values = ZIP64_FIELDS.map(|field| number(&wide[field]));
        for (field, value) in PLAIN_FIELDS.into_iter().zip(values) {
            let all_ones = all_ones(field.len());
            let narrow = number(&plain[field]);
            self.contradicts_itself |= narrow != all_ones && narrow != value & all_ones;
        }
        self.offset = offset;
        self.numbers = Numbers::from_array(values);
        self.stated_zip64_offset = Some(stated);
        Some(())
    }

    pub fn is_zip64(&self) -> bool {
        self.stated_zip64_offset.is_some()
    }

    pub fn is_split(&self) -> bool {
        self.numbers.disk > 0
    }

    /// Whether it gives `count` entries. Without ZIP64, some programs let the count wrap.
    pub fn counts(&self, count: u64) -> bool {
        let entries = self.numbers.entries;
        entries == count || !self.is_zip64() && entries == count % (1 << 16)
    }
}

fn all_ones(bytes: usize) -> u64 {
    (1 << (8 * bytes)) - 1
}

/// The end records for a directory of `count` entries that takes the bytes of `directory`.
pub fn spell(count: u64, directory: Range<u64>, comment: &[u8]) -> Vec<u8> {
    let values = [
        0,
        0,
        count,
        count,
        directory.end - directory.start,
        directory.start,
    ];
    let mut bytes = Vec::new();
    let mut fields = PLAIN_FIELDS.into_iter().zip(values);
    if fields.any(|(field, value)| value >= all_ones(field.len())) {
        bytes.extend(ZIP64_SIGNATURE);
        put(&mut bytes, (ZIP64_BYTES - ZIP64_UNCOUNTED_BYTES) as u64, 8);
        // The version that made it, and the one that is needed.
        put(&mut bytes, ZIP64_VERSION, 2);
        put(&mut bytes, ZIP64_VERSION, 2);
        for (field, value) in ZIP64_FIELDS.into_iter().zip(values) {
            put(&mut bytes, value, field.len());
        }
        // The disk of that record, its offset, and the number of disks.
        bytes.extend(LOCATOR_SIGNATURE);
        put(&mut bytes, 0, 4);
        put(&mut bytes, directory.end, 8);
        put(&mut bytes, 1, 4);
    }
    bytes.extend(SIGNATURE);
    for (field, value) in PLAIN_FIELDS.into_iter().zip(values) {
        put(&mut bytes, value.min(all_ones(field.len())), field.len());
    }
    put(&mut bytes, comment.len() as u64, COMMENT_LENGTH.len());
    bytes.extend(comment);
    bytes
}
