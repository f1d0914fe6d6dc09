//! The bytes of an archive's file that belong to no entry.

use super::listing::Listing;
use crate::document::Document;
use crate::format::PartKind;
use crate::scan::index::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Overhead {
    pub name: &'static str,
    pub packed_bytes: u64,
}

/// Rows that bring the entries up to the size of the file, once all are listed.
pub fn overhead(document: &Document, listing: &Listing) -> Vec<Overhead> {
    let index = document.index();
    if !index.finished || !listing.is_finished || listing.unlisted > 0 {
        return Vec::new();
    }
    let mut directory_bytes = 0;
    let mut dead_bytes = 0;
    for part in &index.parts {
        match part.kind {
            PartKind::Structure if document.has_entries() => directory_bytes += part.bytes,
            PartKind::Launcher | PartKind::Padding | PartKind::Foreign => dead_bytes += part.bytes,
            PartKind::Structure | PartKind::Members => {}
        }
    }
    // Entries that overlap may add up to more than the file.
    let mut left_bytes = document
        .source()
        .bytes()
        .saturating_sub(listing.packed_bytes());
    let bundle = listing.bundle.as_ref();
    let mut rows = Vec::new();
    for (name, bytes) in [
        (
            "block headers",
            bundle.map_or(0, |it| it.block_header_bytes),
        ),
        ("directory", directory_bytes),
        ("dead bytes", dead_bytes),
        ("lost data", count_lost_bytes(document, &index, listing)),
        ("header and ending", u64::MAX),
    ] {
        let packed_bytes = bytes.min(left_bytes);
        left_bytes -= packed_bytes;
        if packed_bytes > 0 {
            rows.push(Overhead { name, packed_bytes });
        }
    }
    rows
}

/// The compressed bytes of entries that damage has kept out of the listing.
fn count_lost_bytes(document: &Document, index: &Index, listing: &Listing) -> u64 {
    if index.status.is_whole() && listing.fault.is_none() || listing.bundle.is_some() {
        return 0;
    }
    if document.has_entries() {
        // A ZIP has no header or ending but its directory.
        return u64::MAX;
    }
    let start = index.runs.first().map_or(0, |run| run.start_bit.byte());
    let end = match listing.iter().next_back() {
        Some(last) if !listing.skipped.includes_end => last.bits.end.byte(),
        _ => document.stream_bytes(),
    };
    end.saturating_sub(start + listing.packed_bytes())
}
