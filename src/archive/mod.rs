//! The files inside a tar or ZIP: listing them, and writing them out. The sources of a bundle are
//! listed as such files.

mod condition;
mod content;
mod destination;
mod entry;
mod folders;
mod listing;
mod members;
mod overhead;
mod path;
mod shared;
mod sources;
mod tar;
mod tar_reader;
mod traversal;
mod unpack;

#[cfg(test)]
mod tests;

pub use crate::scan::index::Soundness;
pub use condition::Condition;
pub use content::write_entry;
pub use entry::{Entry, Kind, text as decode_name};
pub use folders::{Column, Folders, Node, SortAndFilter};
pub use listing::{Listing, MAX_ENTRIES, touches};
pub use overhead::{Overhead, overhead};
pub use shared::SharedListing;
pub use sources::{FIRST_USE_PAYS, Sources, format_package, get_package, group_sources};
pub use traversal::{FileVisitor, visit_files};
pub use unpack::Unpacking;

use crate::document::Document;
use crate::io::{Error, Job};
use crate::scan::ScanOptions;
use crate::scan::decode::{Follower, Followers};

/// Scans `document`, and lists the files in it on the way.
pub fn scan(
    document: &Document,
    options: ScanOptions,
    shared: &SharedListing,
    job: &Job,
) -> Result<(), Error> {
    scan_for(document, options, shared, &mut Followers::default(), job)
}

/// As [`scan`]. If the output is one file, `follower` is shown it up to its first break.
pub fn scan_for(
    document: &Document,
    options: ScanOptions,
    shared: &SharedListing,
    follower: &mut dyn Follower,
    job: &Job,
) -> Result<(), Error> {
    document.recognise(options, job)?;
    let container = document.container();
    if let Some(entries) = container.and_then(|container| container.entries()) {
        shared.set(Some(Listing::default()));
        document.scan(options, job)?;
        shared.set(Some(members::list(document, entries, job)?));
    } else if container.is_some_and(|container| container.output_is_one_file()) {
        shared.set(list_tar(document, options, shared, follower, job)?);
    } else {
        document.scan(options, job)?;
    }
    Ok(())
}

fn list_tar(
    document: &Document,
    options: ScanOptions,
    shared: &SharedListing,
    follower: &mut dyn Follower,
    job: &Job,
) -> Result<Option<Listing>, Error> {
    let mut lister = tar::Lister::new(shared, document.hints().names);
    let mut followers = Followers::of(follower);
    followers.add(&mut lister);
    document.scan_for(options, &mut followers, job)?;
    let was_broken = {
        let index = document.index();
        index.revision > 0
            || index.holes().next().is_some()
            || index.runs.iter().any(|run| run.follows_break)
    };
    if was_broken {
        return replay_tar(document, shared, job);
    }
    Ok(lister.finish(&document.index()))
}

fn replay_tar(
    document: &Document,
    shared: &SharedListing,
    job: &Job,
) -> Result<Option<Listing>, Error> {
    let mut lister = tar::Lister::new(shared, document.hints().names);
    if document.index().unknown_bytes > 0 {
        lister.accept_partial_headers();
    }
    document.replay(&mut lister, job)?;
    Ok(lister.finish(&document.index()))
}

/// Brings the listing up to date after bytes were guessed or typed, which can make headers readable.
pub fn list_again(document: &Document, shared: &SharedListing, job: &Job) -> Result<(), Error> {
    if !document.has_entries() {
        // The old listing stays in sight until the new one is whole.
        let unseen = SharedListing::default();
        if let Some(listing) = replay_tar(document, &unseen, job)? {
            shared.set(Some(listing));
        }
    }
    Ok(())
}
