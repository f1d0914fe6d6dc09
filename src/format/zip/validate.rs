//! Holding what a ZIP says of an entry in one place to what it says in another.

use super::descriptor::Descriptor;
use super::directory::{Directory, Entry};
use super::fields::{SEE_ZIP64, WRAP};
use super::local::Local;
use super::record::DECISIVE_FLAGS;
use crate::diagnostic::{Diagnostic, Mismatch, Problem};
use crate::format::Decoded;
use crate::io::Reader;

/// The newest version of the format (APPNOTE 4.4.3).
pub const NEWEST_VERSION: u8 = 63;
/// Writers that add ZIP64 late give it in the directory alone, so versions up to its may differ.
pub const ZIP64_VERSION: u8 = 45;

/// The fields in which a local header differs from the directory.
pub fn disagreements(local: &Local, directory: &Directory, entry: &Entry) -> Vec<&'static str> {
    let own = &local.record;
    let listed = &entry.record;
    let mut fields = Vec::new();
    if local.stored_name() != directory.stored_name(entry) {
        fields.push("name");
    }
    if own.method != listed.method {
        fields.push("method");
    }
    if (own.flags ^ listed.flags) & DECISIVE_FLAGS != 0 {
        fields.push("flags");
    }
    let newer_version = own.version_needed.max(listed.version_needed);
    if own.version_needed != listed.version_needed && newer_version > ZIP64_VERSION {
        fields.push("version");
    }
    if own.has_descriptor() {
        return fields;
    }
    if own.crc != listed.crc {
        fields.push("CRC-32");
    }
    let differs = |own: u64, listed: u64| own != listed && own != listed % WRAP;
    if differs(own.packed_bytes, listed.packed_bytes) || differs(own.bytes, listed.bytes) {
        fields.push("sizes");
    }
    fields
}

/// What is wrong with the two headers of an entry.
pub fn headers(local: &Local, directory: &Directory, entry: &Entry) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let offset = entry.record.offset;
    let get_name = || directory.quoted_name(entry);
    let fields = disagreements(local, directory, entry);
    if !fields.is_empty() {
        diagnostics.push(Problem::ZipHeaderMismatch(get_name(), fields).at(offset));
    } else if entry.record.version_needed > NEWEST_VERSION {
        let version = entry.record.version_needed;
        diagnostics.push(Problem::ZipUnknownVersion(get_name(), version).at(offset));
    }
    if local.record.has_malformed_extra || entry.record.has_malformed_extra {
        diagnostics.push(Problem::ZipInvalidExtraField(get_name()).at(offset));
    }
    diagnostics
}

/// What is wrong with an entry's sizes and its descriptor. The reader stands at the entry's end.
pub fn decoded(
    reader: &mut Reader,
    directory: &Directory,
    entry: &Entry,
    member: &Decoded,
) -> Option<Diagnostic> {
    let record = &entry.record;
    let name = || directory.quoted_name(entry);
    if let Some(next) = directory.first_from(member.offset + 1)
        && next.record.offset < reader.offset()
    {
        return Some(Problem::ZipOverlap(directory.quoted_name(next), 1).at(next.record.offset));
    }
    let packed_bytes = member.data.end - member.data.start;
    let diagnostic = if packed_bytes != record.packed_bytes {
        let sizes = Mismatch::new(record.packed_bytes, packed_bytes);
        Problem::ZipCompressedSizeMismatch(name(), sizes).at(member.offset)
    } else if record.has_descriptor() && !has_its_descriptor(reader, entry, member) {
        Problem::ZipDescriptorMismatch(name()).at(member.data.end)
    } else if member.output_bytes != record.bytes
        && member.output_bytes % WRAP == record.bytes % WRAP
    {
        let sizes = Mismatch::new(record.bytes, member.output_bytes);
        Problem::ZipSizeOverflow(name(), sizes).at(member.offset)
    } else {
        return None;
    };
    Some(diagnostic)
}

fn has_its_descriptor(reader: &mut Reader, entry: &Entry, member: &Decoded) -> bool {
    let record = &entry.record;
    reader.seek_byte(member.data.end);
    let is_wide = record.is_zip64 || record.bytes >= SEE_ZIP64;
    let descriptor = Descriptor::peek(reader, record.packed_bytes, is_wide);
    descriptor.is_some_and(|found| reader.starts_with(&found.form.spell(record)))
}
