//! A Linux initramfs: plain cpio archives, as for processor microcode, and gzip members.

use std::ops::Range;

use super::{Kind, with_a_stream};
use crate::diagnostic::{Problem, Section, Truncation};
use crate::format::parts::gaps;
use crate::format::{Container, Next, PartKind, Review, Scanned, Sniffer, gzip};
use crate::io::Reader;

const HEADER_BYTES: usize = 110;
/// The "new ASCII" format, without and with a checksum.
const MAGICS: [&[u8]; 2] = [b"070701", b"070702"];
/// Each field is eight hex digits.
const DATA_SIZE_FIELD: Range<usize> = 54..62;
const NAME_SIZE_FIELD: Range<usize> = 94..102;
const ALIGNMENT: u64 = 4;

struct Initramfs;

pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    entry_end(&sniffer.head, 0)?;
    with_a_stream(Initramfs, &mut sniffer.reader)
}

/// Whether `range` of `file` holds the magic of a cpio header. An archive has at least two.
pub fn contains_cpio_magic(file: &mut Reader, range: &Range<u64>) -> bool {
    MAGICS.iter().any(|magic| {
        file.seek_byte(range.start);
        file.skip_to(magic, range.end)
    })
}

/// Where the entry ends that `bytes`, which lie at `offset`, start with.
fn entry_end(bytes: &[u8], offset: u64) -> Option<u64> {
    let header = bytes.first_chunk::<HEADER_BYTES>()?;
    if !MAGICS.iter().any(|magic| header.starts_with(magic)) {
        return None;
    }
    let number = |field| u64::from_str_radix(str::from_utf8(&header[field]).ok()?, 16).ok();
    let name_end = offset + HEADER_BYTES as u64 + number(NAME_SIZE_FIELD)?;
    Some(name_end.next_multiple_of(ALIGNMENT) + number(DATA_SIZE_FIELD)?)
}

/// Moves over plain entries and the zeros between them, and returns where the last entry ends.
fn skip_entries(reader: &mut Reader) -> Option<u64> {
    let mut last_end = None;
    while !reader.skip_zeros() {
        let offset = reader.offset();
        let Some(end) = entry_end(reader.bytes(HEADER_BYTES), offset) else {
            break;
        };
        reader.seek_byte(end);
        last_end = Some(end);
    }
    last_end
}

impl Kind for Initramfs {
    const NAME: &'static str = "initramfs";
    const STREAMS: &'static dyn Container = &gzip::PLAIN;
    const OUTPUT_IS_ONE_FILE: bool = true;
    const OUTPUT: &'static str = "its gzip members, without its uncompressed archives";

    fn next_stream(&self, reader: &mut Reader, _: u64) -> Next {
        skip_entries(reader);
        if gzip::at_member(reader) {
            Next::Member
        } else {
            Next::end_or_foreign(reader)
        }
    }

    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review {
        let mut review = gzip::PLAIN.review(file, scanned);
        for gap in gaps(&scanned.extents, 0..u64::MAX) {
            file.seek_byte(gap.start);
            let Some(end) = skip_entries(file) else {
                continue;
            };
            let name = "Uncompressed cpio archive";
            review.name(gap.start..end.min(gap.end), PartKind::Structure, name);
            file.seek_byte(end - 1);
            if file.at_end() {
                let section = Section::Named("uncompressed cpio archive");
                review.report(Problem::Truncated(section, Truncation::EndOfFile).at(gap.start));
            }
        }
        review
    }
}
