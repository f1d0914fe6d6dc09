//! The entries of an archive as JSON.

use std::io::Write;

use super::json::{SCHEMA, json_line};
use super::report::Streamed;
use crate::archive::{Listing, Overhead, overhead};
use crate::diagnostic::{Finding, Status};
use crate::document::Document;
use crate::format::Format;
use crate::io::Error;
use crate::report::summary::EntrySummary;

#[derive(serde::Serialize)]
struct ListingJson<'a, Entries> {
    schema: u32,
    format: Option<Format>,
    status: Status,
    findings: &'a [Finding],
    fault: Option<&'a str>,
    skipped_bytes: u64,
    entry_count: u64,
    source_map: Option<&'a str>,
    overhead: Vec<Overhead>,
    entries: Entries,
}

pub fn listing_json(
    document: &Document,
    listing: &Listing,
    writer: &mut impl Write,
) -> Result<(), Error> {
    let overhead = overhead(document, listing);
    let index = document.index();
    let json = ListingJson {
        schema: SCHEMA,
        format: document.format().filter(|_| !document.is_uncompressed()),
        status: index.status.max(listing.status()),
        findings: &index.findings,
        fault: listing.fault.as_deref(),
        skipped_bytes: listing.skipped.bytes,
        entry_count: listing.len() as u64 + listing.unlisted,
        source_map: listing.bundle.as_ref().map(|it| it.map_name.as_str()),
        overhead,
        entries: Streamed(
            listing
                .iter()
                .map(|entry| Ok(EntrySummary::new(entry)))
                .into(),
        ),
    };
    json_line(writer, &json)
}
