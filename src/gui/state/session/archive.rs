//! Keeping an archive's tree and the chosen file in step with the scan and the selection.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::archive::{Folders, Kind, Listing, group_sources, list_again, overhead};
use crate::diagnostic::Status;
use crate::format::starts_compressed;
use crate::gui::state::action::Go;
use crate::gui::state::files::Choice;
use crate::gui::state::selection::Tab;
use crate::position::StreamBit;
use crate::scan::index::Index;
use crate::units::shortened;

/// While entries are still coming, the tree is made again after a pause of at least this.
const MIN_PAUSE: Duration = Duration::from_millis(200);
/// The pause is this many times what the last tree took, which leaves the cores to the scan.
const PAUSE_FACTOR: u32 = 10;
/// Enough of an entry to hold the signature of a compressed format.
const SIGNATURE_BYTES: u64 = 8;
const MAX_LABEL_CHARACTERS: usize = 80;

/// `None` unless `listing` holds the sources of a bundle.
fn find_largest_package(listing: &Listing) -> Option<(String, u64)> {
    listing.bundle.as_ref()?;
    let mut groups = group_sources(listing, true).into_iter();
    let largest = groups.find(|group| listing.get(group.indexes[0]).counts_as_file())?;
    Some((
        shortened(&largest.label, MAX_LABEL_CHARACTERS),
        largest.packed_bytes,
    ))
}

impl Session {
    /// What the output pane shows: the chosen file, or else everything.
    pub fn shown_output(&self, index: &Index) -> Range<u64> {
        let total = index.browsable_bytes();
        match self.files.entry() {
            Some(entry) => entry.data.start.min(total)..entry.data.end.min(total),
            None => 0..total,
        }
    }

    /// Whether the file is a completely listed archive, and its compression or its tar is damaged.
    pub fn is_damaged_archive(&self, index: &Index) -> bool {
        self.files.listing().is_some_and(|listing| {
            listing.is_finished
                && listing.len() > 0
                && !self.file.is_growing
                && [index.status, listing.status()].contains(&Status::Damaged)
        })
    }

    pub(super) fn can_open_entry(&self, index: &Index) -> bool {
        if self
            .files
            .entry()
            .is_none_or(|entry| entry.kind != Kind::File)
        {
            return false;
        }
        let shown = self.shown_output(index);
        let head = shown.start..shown.end.min(shown.start + SIGNATURE_BYTES);
        self.queries
            .output(index, head)
            .is_some_and(|head| starts_compressed(&head))
    }

    pub(super) fn choose(&mut self, choice: Option<Choice>) {
        let document = self.file.document.clone();
        self.choose_in(&document.index(), choice);
    }

    fn choose_in(&mut self, index: &Index, choice: Option<Choice>) {
        self.set_choice(choice);
        self.files.followed_move = self.selection().moves;
        let Some(entry) = self.files.chosen() else {
            if let Some(first) = self.files.lit.first() {
                self.view.navigator.go(Go::Place(first.start));
            }
            return;
        };
        if entry.share().is_some() {
            self.view.navigator.go(Go::Place(entry.data.start));
        } else if self.file.document.has_entries() {
            let after = index
                .members
                .partition_point(|member| StreamBit::of_byte(member.offset) <= entry.bits.start);
            self.view.navigator.go(Go::Member(after.saturating_sub(1)));
        } else if let Some(block) = index.block_at_output(entry.data.start.saturating_sub(1)) {
            self.view.navigator.go(Go::Block(block));
        }
    }

    pub(super) fn set_choice(&mut self, choice: Option<Choice>) {
        if self.files.choice != choice {
            self.files.choice = choice;
            self.files.light_up_choice();
            if !self.files.is_archive() {
                return;
            }
            self.files.reading = None;
            self.view.chosen_form = None;
            self.view.chosen_encoding = None;
        }
    }

    pub(super) fn update_archive(&mut self, index: &Index) {
        self.build_tree_if_stale();
        self.open_on_a_file(index);
        self.follow_selection(index);
        self.follow_selection_to_source();
        self.files.reading = match self.files.entry() {
            Some(_) => self.queries.reading(self.shown_output(index)),
            None => None,
        };
    }

    /// The start of an archive's output is a header, or one file among many, so the dearest is shown.
    fn open_on_a_file(&mut self, index: &Index) {
        let Some(tree) = &self.files.tree else { return };
        if !tree.listing.is_finished || self.files.has_opened {
            return;
        }
        self.files.has_opened = true;
        let is_untouched = self.files.choice.is_none()
            && self.selection().moves == 0
            && !self.view.navigator.is_moving();
        if is_untouched && let Some(position) = tree.dearest {
            self.choose_in(index, Some(Choice::Entry(position)));
        }
    }

    /// A selection that leaves the chosen file takes the choice along.
    fn follow_selection(&mut self, index: &Index) {
        let selection = self.selection();
        if let Some(entry) = self.files.entry()
            && let Some(listing) = self.files.listing()
            && self.files.followed_move != selection.moves
            && let Some(bits) = self.view.navigator.selected_bits(index, &self.queries)
        {
            let touches_entry = bits.start <= entry.bits.end && entry.bits.start <= bits.end;
            let choice = match &selection.output {
                Some(range) => listing.at_output(range.start).map(Choice::Entry),
                None if touches_entry => self.files.choice.clone(),
                None => listing.in_bits(bits).next().map(Choice::Entry),
            };
            self.files.followed_move = selection.moves;
            self.set_choice(choice);
        }
    }

    /// Guessed and typed bytes can make the headers of a tar readable.
    pub(super) fn list_again(&mut self) {
        if !self.files.is_archive() {
            return;
        }
        let document = self.file.document.clone();
        let shared = self.files.shared.clone();
        self.jobs.start(SessionJob::ListAgain, move |job| {
            list_again(&document, &shared, job)?;
            Ok(Reply::Done)
        });
    }

    fn build_tree_if_stale(&mut self) {
        if !self.jobs.can_auto_start(SessionJob::BuildTree) {
            return;
        }
        let Some(listing) = self.files.shared.listing() else {
            return;
        };
        if !self.is_tree_stale(&listing) {
            return;
        }
        let sort_and_filter = self.files.sort_and_filter.clone();
        let document = self.file.document.clone();
        self.jobs.start(SessionJob::BuildTree, move |job| {
            let start = Instant::now();
            let mut tree = Folders::new(listing, sort_and_filter, job)?;
            tree.overhead = overhead(&document, &tree.listing);
            Ok(Reply::Tree {
                largest_package: find_largest_package(&tree.listing),
                tree: Arc::new(tree),
                took: start.elapsed(),
            })
        });
    }

    fn is_tree_stale(&self, listing: &Listing) -> bool {
        let Some(tree) = &self.files.tree else {
            return true;
        };
        let has_grown = tree.listing.len() != listing.len()
            || tree.listing.revision != listing.revision
            || tree.listing.is_finished != listing.is_finished;
        let is_pause_over = self
            .files
            .next_build
            .is_none_or(|time| time <= Instant::now());
        let is_due = is_pause_over || !self.file.is_scanning();
        tree.sort_and_filter != self.files.sort_and_filter || (has_grown && is_due)
    }

    pub(super) fn show_tree(&mut self, tree: Arc<Folders>, took: Duration) {
        self.files.next_build = Some(Instant::now() + MIN_PAUSE.max(took * PAUSE_FACTOR));
        // In a new listing, the chosen file may have another position.
        if let Some(entry) = self.files.entry()
            && self
                .files
                .listing()
                .is_some_and(|old| old.is_finished && old.revision != tree.listing.revision)
        {
            let position = tree.listing.at_output(entry.data.start);
            self.files.choice = position.map(Choice::Entry);
        }
        if let Some(old) = self.files.tree.replace(tree) {
            // Freeing a million names takes longer than a frame.
            std::thread::spawn(move || drop(old));
        } else if matches!(self.view.navigator.tab, Tab::Blocks | Tab::Output)
            && self.search.is_none()
        {
            self.view.navigator.tab = Tab::Files;
        }
    }
}
