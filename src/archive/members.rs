//! The entries of a container whose members are files.

use super::entry::{Entry, Kind, Origin};
use super::listing::Listing;
use crate::document::Document;
use crate::format::{Entries, Listed, ListedKind};
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::index::Index;
use crate::scan::index::Soundness;

pub fn list(document: &Document, entries: &dyn Entries, job: &Job) -> Result<Listing, Error> {
    let index = document.index();
    let mut listing = Listing::default();
    if let Some(directory) = entries.directory() {
        list_directory(directory, &index, &mut listing);
    } else {
        let mut read_header = document.member_headers(job);
        for (position, member) in index.members.iter().enumerate() {
            if let Some(listed) = read_header(member)?.and_then(|header| header.listed()) {
                listing.push(decoded(listed, position, &index));
            }
        }
    }
    listing.is_finished = true;
    Ok(listing)
}

fn list_directory(
    directory: impl Iterator<Item = (u64, Listed)>,
    index: &Index,
    listing: &mut Listing,
) {
    let mut members = index.members.iter().enumerate().peekable();
    for (offset, listed) in directory {
        while members
            .next_if(|(_, member)| member.offset < offset)
            .is_some()
        {}
        // Of entries that start at one offset, only the first was decoded.
        let entry = match members.next_if(|(_, member)| member.offset == offset) {
            Some((position, _)) => decoded(listed, position, index),
            None => not_decoded(listed, listing.iter().next_back()),
        };
        listing.push(entry);
    }
}

/// It lies, empty, at the end of the entry `before` it.
fn not_decoded(listed: Listed, before: Option<&Entry>) -> Entry {
    let offset = before.map_or(0, |entry| entry.data.end);
    let bit = before.map_or(StreamBit::START, |entry| entry.bits.end);
    Entry {
        kind: match listed.kind {
            ListedKind::File => Kind::File,
            ListedKind::Folder => Kind::Folder,
            ListedKind::Link => Kind::Link,
            ListedKind::VolumeLabel => Kind::Other,
        },
        path: listed.name.into_bytes().into(),
        bytes: listed.bytes.unwrap_or(0),
        data: offset..offset,
        bits: bit..bit,
        mtime: listed.mtime,
        mode: listed.mode,
        soundness: if listed.is_undecodable {
            Soundness::Unsupported
        } else {
            Soundness::Partial
        },
        origin: Origin::Zip {
            method: listed.method,
            extra_fields_hash: listed.extra_fields_hash,
        },
        extra: None,
    }
}

fn decoded(listed: Listed, position: usize, index: &Index) -> Entry {
    let member = &index.members[position];
    let has_size = listed.bytes.is_some();
    let mut entry = not_decoded(listed, None);
    entry.data = member.output_offset..member.output_offset + member.output_bytes;
    entry.bits =
        StreamBit::of_byte(member.offset)..StreamBit::of_byte(member.end_offset.max(member.offset));
    if index.is_member_verified(position) {
        entry.soundness = Soundness::Verified;
    }
    // The size that is listed may have wrapped at 4 GiB.
    if entry.soundness == Soundness::Verified || !has_size {
        entry.bytes = member.output_bytes;
    }
    entry
}
