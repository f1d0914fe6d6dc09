//! Handing a listing to another thread while it grows.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::listing::Listing;

/// A listing that grows during a scan, for another thread to look at.
#[derive(Default)]
pub struct SharedListing {
    listing: Mutex<Option<Listing>>,
    /// Until someone looks, it is not kept up to date: a shared copy doubles the memory of
    /// settling the entries.
    is_watched: AtomicBool,
}

impl SharedListing {
    /// What is known so far. `None` unless the file has turned out to be an archive.
    pub fn listing(&self) -> Option<Listing> {
        self.is_watched.store(true, Relaxed);
        self.listing
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    pub(super) fn is_watched(&self) -> bool {
        self.is_watched.load(Relaxed)
    }

    pub fn set(&self, listing: Option<Listing>) {
        *self.listing.lock().unwrap_or_else(PoisonError::into_inner) = listing;
    }
}
