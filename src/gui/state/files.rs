//! The files inside an archive, or the sources of a bundle: their tree, and the one that is chosen.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use crate::archive::Column;
use crate::archive::{Entry, Folders, Listing, Node, SharedListing, SortAndFilter};
use crate::document::text::Reading;

/// What is chosen, in terms that outlast one tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    Entry(usize),
    Folder(String),
}

pub struct Files {
    pub(super) shared: Arc<SharedListing>,
    /// `None` unless the file is an archive, or a bundle with its map.
    pub tree: Option<Arc<Folders>>,
    pub sort_and_filter: SortAndFilter,
    pub choice: Option<Choice>,
    /// The output of the chosen source or folder of sources, in order.
    pub lit: Vec<Range<u64>>,
    /// For a bundle, the label and the compressed size of its largest package or own source.
    pub largest_package: Option<(String, u64)>,
    /// Whether a source map is worth asking for.
    pub is_bundle: bool,
    /// How the chosen file is best read.
    pub(super) reading: Option<Rc<Reading>>,
    /// During a scan, when the tree may be made again.
    pub(super) next_build: Option<Instant>,
    /// The last of the selection's moves that the choice has followed.
    pub(super) followed_move: u64,
    /// Whether the finished listing has had its chance to choose a first file.
    pub(super) has_opened: bool,
}

impl Default for Files {
    fn default() -> Self {
        Self {
            shared: Arc::default(),
            tree: None,
            sort_and_filter: SortAndFilter {
                column: Column::Packed,
                is_descending: true,
                ..SortAndFilter::default()
            },
            choice: None,
            lit: Vec::new(),
            largest_package: None,
            is_bundle: false,
            reading: None,
            next_build: None,
            followed_move: 0,
            has_opened: false,
        }
    }
}

impl Files {
    /// That of an archive. Sources are no files that could be shown alone, or saved.
    pub fn listing(&self) -> Option<&Listing> {
        let listing = &self.tree.as_ref()?.listing;
        listing.bundle.is_none().then_some(listing)
    }

    pub fn is_archive(&self) -> bool {
        self.listing().is_some()
    }

    /// The chosen file of an archive.
    pub fn entry(&self) -> Option<&Entry> {
        self.chosen().filter(|_| self.is_archive())
    }

    /// The chosen file or source.
    pub fn chosen(&self) -> Option<&Entry> {
        let Some(Choice::Entry(position)) = self.choice else {
            return None;
        };
        let listing = &self.tree.as_ref()?.listing;
        (position < listing.len()).then(|| listing.get(position))
    }

    pub fn node(&self) -> Option<Node> {
        match self.choice.as_ref()? {
            Choice::Entry(position) => self.chosen().map(|_| Node::Entry(*position as u32)),
            Choice::Folder(path) => self.tree.as_ref()?.folder_at(path),
        }
    }

    pub(super) fn light_up_choice(&mut self) {
        let sources = match (&self.tree, self.node()) {
            _ if self.is_archive() => Vec::new(),
            (Some(tree), Some(folder @ Node::Folder(_))) => tree.entries_in(folder),
            _ => self.chosen().into_iter().collect(),
        };
        let shares = sources.into_iter().filter_map(Entry::share);
        let mut lit: Vec<_> = shares.flat_map(|it| it.stretches.clone()).collect();
        lit.sort_unstable_by_key(|stretch| stretch.start);
        self.lit = lit;
    }

    /// The file that holds the output byte at `offset`, and the offset within it.
    pub fn place_of(&self, offset: u64) -> Option<(&Entry, u64)> {
        let listing = self.listing()?;
        let entry = listing.get(listing.at_output(offset)?);
        Some((entry, offset - entry.data.start))
    }
}
