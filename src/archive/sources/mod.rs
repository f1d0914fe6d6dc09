//! The sources of a bundle, listed as an archive's files are, each with the cost of its tokens.
//!
//! A source map (ECMA-426) says which stretches of the output come from which source. `find` looks
//! for the map, `map` reads it, `stretches` turns its lines and columns into offsets, and `costs`
//! shares out the tokens.

mod comment;
mod costs;
mod find;
mod map;
mod packages;
mod refusal;
mod stretches;

#[cfg(test)]
mod tests;

pub use packages::{format_package, get_package, group_sources};

use std::path::Path;

use super::listing::{Bundle, Listing};
use crate::document::Document;
use crate::io::{Error, Job};
use comment::Comment;
use find::Place;
use map::Map;
use refusal::Refusal;

/// The name of the entry for the output that the map gives to no source.
const NO_SOURCE: &str = "(no source)";
/// What has to be known to read the costs rightly.
pub const FIRST_USE_PAYS: &str = "Repeated text is charged to its first occurrence, so removing \
                                  a source can save less than its compressed size.";

/// What a search for a file's map has given.
pub enum Sources {
    Listed(Listing),
    /// The file's name or its last comment suggests a map, but none is at hand.
    MapMissing,
    NoBundle,
}

impl Sources {
    /// For a scanned file that is no tar. With no `chosen_map`, one is looked for.
    pub fn of(document: &Document, chosen_map: Option<&Path>, job: &Job) -> Result<Self, Error> {
        if let Some(refusal) = obstacle(document) {
            return match chosen_map {
                Some(_) => Err(Error::refused(refusal)),
                None => Ok(Self::NoBundle),
            };
        }
        let has_bundle_name = find::has_bundle_name(document.source());
        let comment = Comment::at_end_of(document, has_bundle_name, job)?;
        let place = match chosen_map {
            Some(path) => Some(Place::File(path.to_owned())),
            None => Place::find(document.source(), comment.as_ref()),
        };
        let Some(place) = place else {
            let is_bundle = comment.is_some() || has_bundle_name;
            return Ok(if is_bundle {
                Self::MapMissing
            } else {
                Self::NoBundle
            });
        };
        let map = Map::parse(&place.read(job)?, place.name()).map_err(Error::refused)?;
        let comment_offset = comment.as_ref().map(|comment| comment.offset);
        let stretches = stretches::of(document, &map, comment_offset, job)?;
        let costs = costs::of(document, &map.sources, &stretches, job)?;

        let mut listing = Listing::default();
        for entry in costs.entries {
            listing.push(entry);
        }
        listing.bundle = Some(Bundle {
            map_name: map.name,
            block_header_bytes: costs.block_header_bytes,
        });
        listing.is_finished = true;
        Ok(Self::Listed(listing))
    }

    pub fn listing(self) -> Option<Listing> {
        match self {
            Self::Listed(listing) => Some(listing),
            Self::MapMissing | Self::NoBundle => None,
        }
    }
}

fn obstacle(document: &Document) -> Option<Refusal> {
    let container = document.container();
    let index = document.index();
    if document.is_uncompressed() || container.is_none() {
        Some(Refusal::NotCompressed)
    } else if !container.is_some_and(|container| container.output_is_one_file()) {
        Some(Refusal::NotOneFile)
    } else if !index.finished || !index.status.is_whole() {
        Some(Refusal::NotWhole)
    } else {
        None
    }
}
