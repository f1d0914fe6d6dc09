//! Telling a ZIP from a file that merely holds one.

use super::directory::Directory;
use super::end::{self, End};
use super::local::{self, Local};
use super::names::Names;
use super::{Zip, prefix};
use crate::format::{Container, Sniffer};

/// How many bytes may follow the end record of a file that starts as a ZIP, and of any other.
const MARKED_REACH_BYTES: u64 = 64 << 20;
const UNMARKED_REACH_BYTES: u64 = 1 << 20;
/// Reading a directory takes time, and a file could end in many.
const MAX_DIRECTORIES: usize = 8;
/// With no directory, the encoding of names is guessed from the headers this near to the start.
const NAMES_REACH_BYTES: u64 = 4 << 20;
/// A directory is believed if one of its first entries is where it says.
const PROBED_ENTRIES: usize = 4;

/// A file that starts as a ZIP, or ends as one.
pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    if is_marked(&sniffer.head) {
        return Some(Box::new(Zip::read(sniffer)));
    }
    let has_launcher = prefix::launcher(&sniffer.head).is_some();
    if has_launcher {
        sniffer.read_to_end();
    }
    let zip = Zip::read_within(sniffer, UNMARKED_REACH_BYTES);
    let is_at_end = zip.end.as_ref()?.comment.end == sniffer.file.bytes();
    let is_last_part = is_at_end && zip.end.as_ref()?.is_split();
    let is_zip = is_last_part || (is_at_end || has_launcher) && leads_to_entries(&zip, sniffer);
    is_zip.then(|| Box::new(zip) as _)
}

/// A ZIP with other bytes at both ends, in a file that is nothing else.
pub fn recognise_surrounded(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let zip = Zip::read_within(sniffer, UNMARKED_REACH_BYTES);
    leads_to_entries(&zip, sniffer).then(|| Box::new(zip) as _)
}

fn is_marked(head: &[u8]) -> bool {
    let after_marker = head.strip_prefix(prefix::SPLIT_MARKER);
    let after_marker = after_marker.or(head.strip_prefix(prefix::UNSPLIT_MARKER));
    let starts_entry = after_marker.unwrap_or(head).starts_with(local::SIGNATURE);
    starts_entry || head.starts_with(end::SIGNATURE)
}

fn leads_to_entries(zip: &Zip, sniffer: &mut Sniffer) -> bool {
    let Some(directory) = &zip.directory else {
        return false;
    };
    let mut first_entries = directory.entries.iter().take(PROBED_ENTRIES);
    first_entries.any(|entry| {
        // With a damaged signature, the name still shows the header.
        sniffer.reader.seek_byte(entry.record.offset);
        let has_signature = sniffer.reader.starts_with(local::SIGNATURE);
        let local = Local::read_unsigned(&mut sniffer.reader);
        has_signature
            || local.is_some_and(|local| local.stored_name() == directory.stored_name(entry))
    })
}

impl Zip {
    /// Reads the directory of a file that is taken for a ZIP, if it has one.
    pub fn read(sniffer: &mut Sniffer) -> Self {
        sniffer.read_to_end();
        let mut zip = Self::read_within(sniffer, MARKED_REACH_BYTES);
        if zip.directory.is_none() {
            let names = first_local_names(sniffer);
            zip.names = choose_names(sniffer, names.iter().map(Vec::as_slice));
        }
        zip
    }

    fn read_within(sniffer: &mut Sniffer, reach: u64) -> Self {
        let file_bytes = sniffer.file.bytes();
        let candidates = End::candidates(&mut sniffer.reader, file_bytes, reach);
        let mut zip = Self {
            file_bytes,
            starts_split: sniffer.head.starts_with(prefix::SPLIT_MARKER),
            ..Self::default()
        };
        let mut directories_read = 0;
        for end in candidates {
            // An earlier record counts only if the later one lies in its comment.
            let is_outranked = zip.directory.is_some()
                && zip.end.as_ref().is_some_and(|later| {
                    !(later.offset + 1..=file_bytes).contains(&end.comment.end)
                });
            if is_outranked || directories_read == MAX_DIRECTORIES {
                continue;
            }
            let directory = Directory::read(sniffer, &end);
            directories_read += usize::from(directory.is_some());
            match directory {
                Some(directory) if is_own(&directory, &end, sniffer) => {
                    zip.directory = Some(directory);
                    zip.end = Some(end);
                }
                None if zip.end.is_none() && end.comment.end == file_bytes => zip.end = Some(end),
                _ => {}
            }
        }
        if let Some(directory) = &mut zip.directory {
            zip.names = choose_names(sniffer, directory.legacy_names());
            directory.encoding = zip.names;
        }
        zip
    }
}

fn choose_names<'a>(sniffer: &Sniffer, names: impl Iterator<Item = &'a [u8]>) -> Names {
    match sniffer.hints.names {
        Some(encoding) => Names::Chosen(encoding),
        None => Names::guess(names),
    }
}

fn first_local_names(sniffer: &mut Sniffer) -> Vec<Vec<u8>> {
    let reader = &mut sniffer.reader;
    let mut names = Vec::new();
    reader.seek_byte(0);
    while reader.skip_to(local::SIGNATURE, NAMES_REACH_BYTES)
        && let Ok(local) = Local::read(reader)
    {
        names.push(local.stored_name().to_vec());
    }
    names
}

/// Whether the directory is the file's, and not that of an archive stored in a file that is cut.
fn is_own(directory: &Directory, end: &End, sniffer: &mut Sniffer) -> bool {
    let Some(first) = directory.entries.first() else {
        return end.offset == 0;
    };
    let first_offset = first.record.offset;
    let ends_the_file = end.comment.end == sniffer.file.bytes();
    let has_absolute_offsets = directory.bytes.start == end.numbers.directory_offset;
    let is_at_start = first_offset <= prefix::SPLIT_MARKER.len() as u64;
    !is_marked(&sniffer.head) || is_at_start || ends_the_file || has_absolute_offsets
}
