//! ZIP. Each entry is a member: the directory leads to them, or else one local header to the next.
//!
//! ```text
//! [launcher]  local header, data, [descriptor]  ...  directory  [ZIP64 records]  end record
//! ```
//!
//! References are to PKWARE's APPNOTE.TXT. The structures are read here and not by a crate, since
//! an inspector needs the place of every field, and has to read on where a library refuses.

mod central;
mod correct;
mod descriptor;
mod directory;
mod dissect;
mod end;
mod extra;
mod fields;
mod local;
mod locate;
mod names;
mod prefix;
mod rebuild;
mod recognise;
mod record;
mod review;
mod validate;

pub use recognise::{recognise, recognise_surrounded};

use std::ops::Range;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memchr::memmem::Finder;

use super::header::Term;
use super::{
    Body, Checksum, Container, Correction, Decoded, Describe, Dissector, Entries, Format, Header,
    Listed, Mend, Next, Opening, OwnContent, Rebuilt, Review, Scanned, Signature, Trailer,
    WholeMember,
};
use crate::diagnostic::{Diagnostic, Problem};
use crate::format::NameEncoding;
use crate::io::Reader;
use descriptor::Descriptor;
use directory::{Directory, Entry};
use end::End;
use local::{Fault, Local, LocalHeader};
use names::Names;
use record::{DEFLATE64, Record, STORED};

const SIZE: Term = (
    "Size",
    "The size of the entry's output (APPNOTE 4.4.9), here modulo 2^32.",
);
/// Searches for descriptors may fail this many times over the whole file. Only decoys get near
/// that.
const MAX_FAILED_SEARCHES: u64 = 8;
/// Larger than any file, and small enough to count in bits.
const REST_OF_THE_FILE: u64 = u64::MAX / 16;

#[derive(Default)]
pub struct Zip {
    directory: Option<Directory>,
    /// It may be there although its directory cannot be read.
    end: Option<End>,
    /// Whether the file starts with the marker of a split archive.
    starts_split: bool,
    file_bytes: u64,
    names: Names,
    failed_searches: AtomicU64,
}

impl Zip {
    fn listed_at(&self, offset: u64) -> Option<&Entry> {
        self.directory.as_ref()?.at(offset)
    }

    /// The size of data that does not show its own end.
    fn packed_bytes(&self, local: &Local, reader: &mut Reader) -> u64 {
        let own = &local.record;
        if let Some(entry) = self.listed_at(own.offset) {
            return entry.record.packed_bytes.min(REST_OF_THE_FILE);
        } else if !own.has_descriptor() || own.packed_bytes > 0 && !own.is_zip64 {
            return own.packed_bytes.min(REST_OF_THE_FILE);
        } else if self.failed_searches.load(Relaxed) >= MAX_FAILED_SEARCHES {
            return REST_OF_THE_FILE;
        }
        let start = reader.offset();
        let mut bytes = REST_OF_THE_FILE;
        if descriptor::seek(reader) {
            bytes = reader.offset() - start;
        } else {
            self.failed_searches.fetch_add(1, Relaxed);
        }
        reader.seek_byte(start);
        bytes
    }

    fn quoted_name_at(&self, offset: u64) -> Option<String> {
        let directory = self.directory.as_ref()?;
        Some(directory.quoted_name(directory.at(offset)?))
    }

    fn bad_header(
        &self,
        reader: &mut Reader,
        offset: u64,
        describe: fn(String) -> Problem,
    ) -> Opening {
        reader.seek_byte(offset);
        let name = self.quoted_name_at(offset);
        let problem = describe(name.unwrap_or_else(|| "an entry".to_owned()));
        Opening::faulty(problem.at(offset), Body::Foreign { bytes: 1 })
    }

    fn undecodable(&self, local: &Local, obstacle: String) -> Diagnostic {
        let offset = local.record.offset;
        let name = self.quoted_name_at(offset);
        let name = name.unwrap_or_else(|| names::quoted(&local.name(self.names)));
        Problem::ZipUnsupportedEntry(name, obstacle).at(offset)
    }

    /// Moves to the first entry of an archive that has no directory.
    fn skip_prefix(&self, reader: &mut Reader) {
        if self.starts_split || reader.starts_with(prefix::UNSPLIT_MARKER) {
            reader.seek_byte(prefix::SPLIT_MARKER.len() as u64);
        } else if !reader.starts_with(local::SIGNATURE)
            && self.end.as_ref().is_some_and(End::is_split)
        {
            reader.skip_to(local::SIGNATURE, u64::MAX);
        }
    }
}

/// Some writers give an empty file the method DEFLATE, and not even the two bytes of an empty block.
///
/// Sizes of zero alone do not show that, since a writer may not have filled them in yet. The next
/// record must follow at once.
fn has_no_data(record: &Record, reader: &mut Reader) -> bool {
    /// A CRC and two sizes of zero, and the start of the next record.
    const UNSIGNED_DESCRIPTOR: &[u8] = b"\0\0\0\0\0\0\0\0\0\0\0\0PK";
    let followers: [&[u8]; 2] = if record.has_descriptor() {
        [descriptor::SIGNATURE, UNSIGNED_DESCRIPTOR]
    } else {
        [local::SIGNATURE, central::SIGNATURE]
    };
    let claims_none = record.packed_bytes == 0 && record.bytes == 0;
    claims_none && followers.iter().any(|next| reader.starts_with(next))
}

/// Reads the descriptor of `record`, whose data has `packed_bytes`.
fn read_descriptor(reader: &mut Reader, record: &Record, packed_bytes: u64) -> Option<Trailer> {
    let descriptor = Descriptor::peek(reader, packed_bytes, record.is_zip64)?;
    reader.skip_bytes(descriptor.form.bytes());
    Some(descriptor.trailer())
}

impl Container for Zip {
    fn format(&self) -> Format {
        Format::Zip
    }

    fn output_is_one_file(&self) -> bool {
        false
    }

    fn has_its_end(&self) -> bool {
        self.directory.is_some()
    }

    fn next_member(&self, reader: &mut Reader, passed: u64) -> Next {
        if let Some(directory) = &self.directory {
            let Some(entry) = directory.first_from(reader.offset()) else {
                return Next::End;
            };
            reader.seek_byte(entry.record.offset);
            return Next::Member;
        }
        if passed == 0 {
            self.skip_prefix(reader);
        }
        let start = reader.bytes_up_to(local::SIGNATURE.len());
        if central::SIGNATURE.starts_with(start) || end::SIGNATURE.starts_with(start) {
            return Next::End;
        } else if local::SIGNATURE.starts_with(start) {
            return Next::Member;
        }
        // The directory's first signature may be the damaged one.
        match &self.end {
            Some(end) if end.counts(passed) => Next::End,
            _ => Next::Foreign,
        }
    }

    fn open(&self, reader: &mut Reader) -> Opening {
        let offset = reader.offset();
        let local = match Local::read(reader) {
            Ok(local) => local,
            Err(Fault::Cut) if self.directory.is_some() => {
                return self.bad_header(reader, offset, Problem::ZipTruncatedLocalHeader);
            }
            Err(Fault::Cut) => return Body::Cut("local file header").into(),
            Err(Fault::NoSignature) => {
                return self.bad_header(reader, offset, Problem::ZipMissingLocalHeader);
            }
        };
        let mut record = &local.record;
        let mut diagnostics = Vec::new();
        if let Some(directory) = &self.directory
            && let Some(entry) = directory.at(offset)
        {
            record = &entry.record;
            diagnostics = validate::headers(&local, directory, entry);
        }
        let body = if let Some(obstacle) = record.obstacle() {
            diagnostics.push(self.undecodable(&local, obstacle));
            Body::Foreign {
                bytes: self.packed_bytes(&local, reader),
            }
        } else if record.method == STORED {
            Body::Plain {
                bytes: self.packed_bytes(&local, reader),
            }
        } else if has_no_data(record, reader) {
            Body::Plain { bytes: 0 }
        } else if record.method == DEFLATE64 {
            Body::Deflate64
        } else {
            Body::Deflate
        };
        Opening { diagnostics, body }
    }

    fn checksum(&self) -> Option<Checksum> {
        Some(Checksum::Crc32 { size_term: SIZE })
    }

    fn read_trailer(&self, reader: &mut Reader, member_offset: Option<u64>) -> Option<Trailer> {
        reader.align();
        let offset = member_offset?;
        let data_end = reader.offset();
        if let Some(directory) = &self.directory
            && let Some(Entry { record, .. }) = directory.at(offset)
        {
            if record.has_descriptor() {
                read_descriptor(reader, record, record.packed_bytes);
                // A descriptor that is not where it should be must not swallow what follows.
                let limit = directory.limit_after(offset).max(data_end);
                reader.seek_byte(reader.offset().min(limit));
            }
            return Some(record.trailer());
        }
        let local = Local::at(reader, offset);
        reader.seek_byte(data_end);
        let local = local?;
        if local.record.has_descriptor() {
            read_descriptor(
                reader,
                &local.record,
                data_end.saturating_sub(local.data_offset()),
            )
        } else {
            Some(local.record.trailer())
        }
    }

    fn validate_member(&self, reader: &mut Reader, member: &Decoded) -> Vec<Diagnostic> {
        if let Some(directory) = &self.directory
            && let Some(entry) = directory.at(member.offset)
        {
            return Vec::from_iter(validate::decoded(reader, directory, entry, member));
        }
        Vec::new()
    }

    fn signature(&self) -> Signature {
        if self.directory.is_some() {
            Signature::Listed
        } else {
            Signature::Strong
        }
    }

    /// A data descriptor before the next header makes the guess only a little too long.
    fn guess_data_bytes(&self, start: &[u8]) -> Option<usize> {
        static NEXT_ENTRY: LazyLock<Finder> = LazyLock::new(|| Finder::new(local::SIGNATURE));
        NEXT_ENTRY.find(start)
    }

    fn seek_member(&self, reader: &mut Reader, end_offset: u64) -> bool {
        let Some(directory) = &self.directory else {
            return reader.skip_to(local::SIGNATURE, end_offset);
        };
        let next = directory.first_from(reader.offset());
        let next_offset = next.map_or(end_offset, |entry| entry.record.offset);
        reader.seek_byte(next_offset.min(end_offset));
        next_offset < end_offset
    }

    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review {
        let mut review = review::review(self, file, scanned);
        if let Some(diagnostic) = self.names.diagnostic() {
            review.report(diagnostic);
        }
        review
    }

    fn entries(&self) -> Option<&dyn Entries> {
        Some(self)
    }

    fn mend(&self) -> Option<&dyn Mend> {
        Some(self)
    }
}

impl Describe for Zip {
    fn dissect_header(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_header(dissector, self.names)
    }

    fn dissect_trailer(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_trailer(dissector)
    }

    fn measure_record(&self, file: &mut Reader) -> Option<u64> {
        dissect::measure_record(file)
    }

    fn dissect_record(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_record(dissector, self.names)
    }

    fn content(&self) -> Option<OwnContent> {
        Some(OwnContent {
            key: "files",
            words: "files".to_owned(),
        })
    }

    fn header(&self, reader: &mut Reader) -> Option<Box<dyn Header>> {
        let local = Local::read(reader).ok()?;
        Some(Box::new(LocalHeader::new(local, self.names)))
    }
}

impl Entries for Zip {
    fn name_encoding(&self) -> Option<NameEncoding> {
        self.names.encoding()
    }

    fn directory(&self) -> Option<Box<dyn Iterator<Item = (u64, Listed)> + '_>> {
        let directory = self.directory.as_ref()?;
        let listed = |entry: &Entry| {
            (
                entry.record.offset,
                entry.record.listed(&directory.name(entry)),
            )
        };
        Some(Box::new(directory.entries.iter().map(listed)))
    }
}

impl Mend for Zip {
    fn corrections(&self, file: &mut Reader, _: &[Range<u64>]) -> Vec<Correction> {
        match &self.directory {
            Some(directory) => correct::corrections(directory, file),
            None => Vec::new(),
        }
    }

    fn find_ambiguous_headers(&self, file: &mut Reader) -> Vec<u64> {
        correct::find_ambiguous_headers(self, file)
    }

    fn vouches_for_members(&self, file: &mut Reader, count: u64, end_offset: u64) -> bool {
        if let Some(directory) = &self.directory {
            return directory.entries.len() as u64 == count;
        }
        file.seek_byte(end_offset);
        match &self.end {
            Some(end) => end.counts(count),
            None => file.starts_with(central::SIGNATURE),
        }
    }

    fn can_drop_members(&self) -> bool {
        true
    }

    fn rebuild(
        &self,
        file: &mut Reader,
        members: &[WholeMember],
        others: &[Range<u64>],
    ) -> Option<Rebuilt> {
        rebuild::rebuild(self, file, members, others)
    }
}
