//! Scanning the two files, and learning on the way what would otherwise take another pass.

use super::align::{Alignment, align_produced};
use super::on_both;
use crate::archive::{self, Listing, SharedListing, Sources};
use crate::document::Document;
use crate::io::{Error, Job};
use crate::scan::ScanOptions;
use crate::scan::decode::{Follower, Followers};

/// What the scans of two files have given, besides their indexes.
#[derive(Default)]
pub struct Scanned {
    /// The entries of each that is an archive, or the sources of a bundle.
    pub(super) listings: [Option<Listing>; 2],
    /// Of the whole outputs.
    pub(super) alignment: Option<Alignment>,
}

fn scan_and_list(
    document: &Document,
    options: ScanOptions,
    follower: &mut dyn Follower,
    job: &Job,
) -> Result<Option<Listing>, Error> {
    let listing = SharedListing::default();
    archive::scan_for(document, options, &listing, follower, job)?;
    Ok(listing.listing())
}

impl Scanned {
    /// For a first file that has been scanned already.
    pub fn second(
        first_listing: Option<Listing>,
        second: &Document,
        options: ScanOptions,
        job: &Job,
    ) -> Result<Self, Error> {
        Ok(Self {
            listings: [
                first_listing,
                scan_and_list(second, options, &mut Followers::default(), job)?,
            ],
            alignment: None,
        })
    }

    /// Lists the sources of two bundles, if both have a map. Returns why a map was refused, which is
    /// no reason to give up the comparison.
    pub fn list_sources(
        &mut self,
        files: [&Document; 2],
        job: &Job,
    ) -> Result<Option<Error>, Error> {
        if self.listings.iter().flatten().any(|it| it.bundle.is_none()) {
            return Ok(None);
        }
        for (listing, file) in self.listings.iter_mut().zip(files) {
            if listing.is_some() {
                continue;
            }
            match Sources::of(file, None, job) {
                Ok(Sources::Listed(sources)) => *listing = Some(sources),
                Ok(Sources::MapMissing | Sources::NoBundle) => break,
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => return Ok(Some(error)),
            }
        }
        Ok(None)
    }

    /// Scans two files side by side, which is quicker than giving each all cores in turn.
    pub fn both(files: [&Document; 2], options: ScanOptions, job: &Job) -> Result<Self, Error> {
        let options = ScanOptions {
            threads: (options.threads / 2).max(1),
            ..options
        };
        // Files of one size mostly have the same bits, and then their output needs no look.
        if files[0].source().bytes() == files[1].source().bytes() {
            return Ok(Self {
                listings: on_both(|side| {
                    scan_and_list(files[side], options, &mut Followers::default(), job)
                })?,
                alignment: None,
            });
        }
        let (listings, alignment) =
            align_produced(|side, follower| scan_and_list(files[side], options, follower, job))?;
        // A ZIP's output is shown to no follower, and that of a damaged file may be withdrawn afterwards.
        let has_seen_all = files.iter().zip(&alignment.spans).all(|(file, span)| {
            let index = file.index();
            index.status.is_whole() && index.browsable_bytes() == span.end
        });
        Ok(Self {
            listings,
            alignment: has_seen_all.then_some(alignment),
        })
    }
}
