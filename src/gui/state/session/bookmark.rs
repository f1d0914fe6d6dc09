//! Noting the place and the search when a file is left, and returning to them.

use super::Session;
use crate::gui::state::action::Go;
use crate::gui::state::bookmark::Bookmark;
use crate::gui::state::files::Choice;
use crate::scan::index::Index;

impl Session {
    pub fn bookmark(&self) -> Bookmark {
        if let Some(awaited) = &self.awaited_bookmark {
            return awaited.clone();
        }
        let search = self.search.as_ref();
        Bookmark {
            offset: self.view.output_in_view.start,
            unwrapped: self.view.is_unwrapped,
            find: search.map(|search| search.query.clone()),
            inverted: search.is_some_and(|search| search.is_inverted),
        }
    }

    /// Returns there as soon as the scan has got that far.
    pub fn return_to(&mut self, mut bookmark: Bookmark) {
        if self.file.is_following() {
            // The view starts at the end.
            bookmark.offset = 0;
        }
        self.view.is_unwrapped = bookmark.unwrapped;
        self.awaited_bookmark = Some(bookmark);
    }

    pub(super) fn follow_bookmark(&mut self, index: &Index) {
        let Some(bookmark) = &self.awaited_bookmark else {
            return;
        };
        let has_place = bookmark.offset < index.browsable_bytes();
        let listing = self.files.shared.listing();
        let is_ready = if listing.is_some_and(|it| it.bundle.is_none()) {
            let is_listed = self.files.listing().is_some_and(|all| all.is_finished);
            is_listed || self.file.problem.is_some()
        } else {
            has_place || !self.file.is_scanning()
        };
        // The search needs the encoding, which comes with the sample.
        if !is_ready || !self.knows_form() {
            return;
        }
        let bookmark = self.awaited_bookmark.take().unwrap_or_default();
        if has_place && bookmark.offset > 0 && self.selection().output.is_none() {
            let listing = self.files.listing();
            let entry = listing.and_then(|listing| listing.at_output(bookmark.offset));
            self.files.has_opened = true;
            self.set_choice(entry.map(Choice::Entry));
            self.go(Go::Place(bookmark.offset));
        }
        if let Some(query) = bookmark.find
            && self.search.is_none()
        {
            self.open_search(query).is_inverted = bookmark.inverted;
        }
    }
}
