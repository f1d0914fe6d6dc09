//! Finding the local header that a record of the directory means.
//!
//! The stated offset is often not the file's. A launcher in front shifts all offsets, and a byte
//! that is added or lost shifts those after it. macOS lets them wrap at 4 GiB, and in a split
//! archive they count from the start of each part.

use super::end::End;
use super::fields::WRAP;
use super::local::{self, Local};
use crate::io::Reader;

/// How the stated offsets depart from the places of the entries.
#[derive(Clone, Copy, Debug, Default)]
pub struct OffsetQuirks {
    /// Whether some entries lie elsewhere than the directory's own place suggests.
    pub has_wrong_offsets: bool,
    /// How often the directory's own offset has wrapped.
    pub wraps: u64,
    /// In a split archive, the entries that start in a part that is not here.
    pub absent: u64,
}

pub struct Locator<'a> {
    reader: Reader<'a>,
    /// Where the directory is, less where it is said to be.
    shift: i64,
    /// The same for the last entry that was found. The next is likely to share it.
    last_shift: i64,
    is_split: bool,
    /// No search for a header goes over the same bytes twice.
    searched_to: u64,
    directory_offset: u64,
    pub quirks: OffsetQuirks,
}

impl<'a> Locator<'a> {
    pub fn new(reader: Reader<'a>, end: &End, directory_offset: u64) -> Self {
        let mut shift = directory_offset
            .wrapping_sub(end.numbers.directory_offset)
            .cast_signed();
        let mut quirks = OffsetQuirks::default();
        if shift > 0 && !end.is_zip64() && !end.is_split() {
            quirks.wraps = shift.cast_unsigned() / WRAP;
            shift %= WRAP as i64;
        }
        quirks.has_wrong_offsets = shift < 0;
        Self {
            reader,
            shift,
            last_shift: shift,
            is_split: end.is_split(),
            searched_to: 0,
            directory_offset,
            quirks,
        }
    }

    /// `None` for an entry that starts in another part.
    pub fn locate(&mut self, stated: u64, name: &[u8]) -> Option<u64> {
        // In an ordinary archive there is nothing to choose, and so nothing to read.
        if self.shift == 0 && self.quirks.wraps == 0 && !self.is_split {
            return Some(stated);
        }
        let shift = self.shift;
        let wrapped = (0..=self.quirks.wraps).map(|wraps| shift + (wraps * WRAP) as i64);
        for shift in std::iter::once(self.last_shift).chain(wrapped).chain([0]) {
            if let Some(offset) = stated.checked_add_signed(shift)
                && self.has_header(offset, name)
            {
                let is_expected = shift.wrapping_sub(self.shift) % WRAP as i64 == 0;
                self.quirks.has_wrong_offsets |= !is_expected && !self.is_split;
                self.searched_to = self.searched_to.max(offset + 1);
                self.last_shift = shift;
                return Some(offset);
            }
        }
        if !self.is_split {
            return Some(stated.saturating_add_signed(self.last_shift));
        }
        let found = self.search(stated, name);
        self.quirks.absent += u64::from(found.is_none());
        found
    }

    fn has_header(&mut self, offset: u64, name: &[u8]) -> bool {
        offset < self.directory_offset
            && Local::at(&mut self.reader, offset).is_some_and(|local| local.stored_name() == name)
    }

    /// Nothing says where the middle parts of a joined archive begin.
    fn search(&mut self, stated: u64, name: &[u8]) -> Option<u64> {
        self.reader.seek_byte(self.searched_to);
        while self.reader.skip_to(local::SIGNATURE, self.directory_offset) {
            let offset = self.reader.offset();
            self.searched_to = offset + 1;
            if self.has_header(offset, name) {
                self.last_shift = offset.wrapping_sub(stated).cast_signed();
                return Some(offset);
            }
            self.reader.seek_byte(self.searched_to);
        }
        self.searched_to = self.directory_offset;
        None
    }
}
