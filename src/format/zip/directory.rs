//! The central directory, which lists the entries again at the end of a ZIP.

use std::borrow::Cow;
use std::ops::Range;

use super::central::{self, Central};
use super::end::End;
use super::fields::WRAP;
use super::local;
use super::locate::{Locator, OffsetQuirks};
use super::names::{self, Names};
use super::record::{Record, STORED};
use crate::format::Sniffer;
use crate::position::StreamBit;

/// With more entries than this, the directory is left unread and the local headers serve.
pub const MAX_ENTRIES: usize = 4_000_000;
const MAX_NAME_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Own,
    /// It starts inside the entry before it, and so is never decoded.
    Overlapping,
    /// It starts in another part of a split archive.
    Absent,
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// With the offset at which the local header really is.
    pub record: Record,
    /// Where the directory has it.
    pub central_offset: u64,
    pub standing: Standing,
    pub disk: u16,
    /// Its stored name in [`Directory::names`], and after that the name from a Unicode field.
    name_start: u32,
    stored_name_bytes: u16,
    unicode_name_bytes: u16,
}

pub struct Directory {
    /// By offset.
    pub entries: Vec<Entry>,
    names: Vec<u8>,
    pub encoding: Names,
    pub bytes: Range<u64>,
    pub quirks: OffsetQuirks,
}

impl Directory {
    /// `None` unless `end` leads to records that can be read up to it.
    pub fn read(sniffer: &mut Sniffer, end: &End) -> Option<Self> {
        let by_size = end.offset.checked_sub(end.numbers.directory_bytes);
        let by_offset = Some(end.numbers.directory_offset).filter(|&offset| offset <= end.offset);
        let mut miscounted = None;
        for start in [by_size, by_offset].into_iter().flatten() {
            let Some(directory) = Self::read_from(sniffer, end, start) else {
                continue;
            };
            if end.counts(directory.entries.len() as u64) {
                return Some(directory);
            } else if directory.bytes.end == end.offset && !directory.entries.is_empty() {
                miscounted = Some(directory);
            }
        }
        miscounted
    }

    fn read_from(sniffer: &mut Sniffer, end: &End, start: u64) -> Option<Self> {
        let mut directory = Self {
            entries: Vec::new(),
            names: Vec::new(),
            encoding: Names::default(),
            bytes: start..start,
            quirks: OffsetQuirks::default(),
        };
        let mut locator = Locator::new(
            sniffer.file.reader(sniffer.watch, StreamBit::START),
            end,
            start,
        );
        let reader = &mut sniffer.reader;
        reader.seek_byte(start);
        while directory.bytes.end < end.offset
            && let Some(central) = Central::peek(reader)
        {
            if directory.entries.len() == MAX_ENTRIES || directory.names.len() > MAX_NAME_BYTES {
                return None;
            }
            directory.push(central, &mut locator, end.offset);
            reader.seek_byte(directory.bytes.end);
        }
        // Whatever stands between the records and the end must not be the rest of one.
        let is_whole = directory.bytes.end == end.offset
            || directory.bytes.end == start.saturating_add(end.numbers.directory_bytes)
            || reader.starts_with(central::DIGITAL_SIGNATURE);
        if !is_whole || directory.bytes.end > end.offset {
            return None;
        }
        directory.quirks = locator.quirks;
        directory.entries.sort_by_key(|entry| entry.record.offset);
        if directory.quirks.wraps > 0 {
            directory.unwrap_sizes();
        }
        directory.mark_overlaps();
        Some(directory)
    }

    fn push(&mut self, central: Central, locator: &mut Locator, end_offset: u64) {
        let mut record = central.record();
        let stored_name = central.stored_name();
        let unicode_name = central
            .extras()
            .unicode_name(stored_name)
            .unwrap_or_default();
        let offset = locator.locate(record.offset, stored_name);
        record.offset = offset.unwrap_or(end_offset).min(end_offset);
        self.entries.push(Entry {
            record,
            central_offset: self.bytes.end,
            standing: if offset.is_some() {
                Standing::Own
            } else {
                Standing::Absent
            },
            disk: central.disk(),
            name_start: self.names.len() as u32,
            stored_name_bytes: stored_name.len() as u16,
            unicode_name_bytes: unicode_name.len() as u16,
        });
        self.names.extend(stored_name);
        self.names.extend(unicode_name.as_bytes());
        self.bytes.end += central.0.len() as u64;
    }

    /// An entry reaches to the next one, which shows how often its packed size has wrapped.
    fn unwrap_sizes(&mut self) {
        let mut next_offset = self.bytes.start;
        for Entry { record, .. } in self.entries.iter_mut().rev() {
            let room = next_offset.saturating_sub(record.offset);
            record.packed_bytes += room.saturating_sub(record.packed_bytes) / WRAP * WRAP;
            if record.method == STORED {
                record.bytes = record.packed_bytes;
            }
            next_offset = record.offset;
        }
    }

    fn mark_overlaps(&mut self) {
        let mut free_from = 0;
        for entry in &mut self.entries {
            let record = &entry.record;
            if entry.standing == Standing::Absent {
                continue;
            } else if record.offset < free_from {
                entry.standing = Standing::Overlapping;
                continue;
            }
            let least_end =
                (record.offset + local::FIXED_BYTES as u64).saturating_add(record.packed_bytes);
            // A size that is wrong must not hide the entries after it.
            free_from = if least_end <= self.bytes.start {
                least_end
            } else {
                record.offset + 1
            };
        }
    }

    pub fn stored_name(&self, entry: &Entry) -> &[u8] {
        &self.names[entry.name_start as usize..][..entry.stored_name_bytes.into()]
    }

    /// The stored names that no Unicode field replaces.
    pub fn legacy_names(&self) -> impl Iterator<Item = &[u8]> {
        let entries = self
            .entries
            .iter()
            .filter(|entry| entry.unicode_name_bytes == 0);
        entries.map(|entry| self.stored_name(entry))
    }

    pub fn name(&self, entry: &Entry) -> Cow<'_, str> {
        if entry.unicode_name_bytes == 0 {
            return self
                .encoding
                .decode(self.stored_name(entry), entry.record.flags);
        }
        let start = entry.name_start as usize + usize::from(entry.stored_name_bytes);
        String::from_utf8_lossy(&self.names[start..][..entry.unicode_name_bytes.into()])
    }

    pub fn quoted_name(&self, entry: &Entry) -> String {
        names::quoted(&self.name(entry))
    }

    /// The first entry to decode at or after `offset`.
    pub fn first_from(&self, offset: u64) -> Option<&Entry> {
        let first = self
            .entries
            .partition_point(|entry| entry.record.offset < offset);
        let mut later = self.entries[first..].iter();
        later.find(|entry| entry.standing == Standing::Own)
    }

    pub fn at(&self, offset: u64) -> Option<&Entry> {
        self.first_from(offset)
            .filter(|entry| entry.record.offset == offset)
    }

    /// Where whatever follows the entry at `offset` starts.
    pub fn limit_after(&self, offset: u64) -> u64 {
        match self.first_from(offset + 1) {
            Some(next) if offset >= self.bytes.start => next.record.offset,
            Some(next) => next.record.offset.min(self.bytes.start),
            None if offset < self.bytes.start => self.bytes.start,
            None => u64::MAX,
        }
    }
}
