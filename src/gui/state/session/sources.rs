//! Finding a bundle's source map, and following the selection to its source.

use std::path::PathBuf;

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::archive::Sources;
use crate::gui::state::files::{Choice, Files};
use crate::gui::state::notice::Notice;
use crate::gui::state::selection::Tab;
use crate::io::Error;

impl Session {
    pub(super) fn look_for_source_map(&mut self) {
        if self.files.shared.listing().is_none() {
            self.list_sources(None);
        }
    }

    pub(super) fn list_sources(&mut self, chosen_map: Option<PathBuf>) {
        let document = self.file.document.clone();
        self.jobs.start(SessionJob::ListSources, move |job| {
            Ok(Reply::Sources {
                sources: Sources::of(&document, chosen_map.as_deref(), job)?,
                was_chosen: chosen_map.is_some(),
            })
        });
    }

    pub(super) fn show_sources(&mut self, sources: Sources, was_chosen: bool) {
        self.files.is_bundle = !matches!(sources, Sources::NoBundle);
        let Some(listing) = sources.listing() else {
            return;
        };
        // The tree and the choice of another map do not hold for this one.
        self.jobs.discard(SessionJob::BuildTree);
        let sort_and_filter = self.files.sort_and_filter.clone();
        self.files = Files::default();
        self.files.sort_and_filter = sort_and_filter;
        self.files.is_bundle = true;
        self.files.shared.set(Some(listing));
        if was_chosen {
            self.view.navigator.tab = Tab::Files;
        }
    }

    /// The file itself is sound, so this is only a warning.
    pub(super) fn refuse_source_map(&mut self, error: Error) {
        if !matches!(error, Error::Cancelled) {
            self.files.is_bundle = true;
            self.notify(Notice::warning(error));
        }
    }

    pub(super) fn follow_selection_to_source(&mut self) {
        let selection = self.selection();
        if let Some(tree) = &self.files.tree
            && tree.listing.bundle.is_some()
            && self.files.followed_move != selection.moves
            && let Some(output) = &selection.output
            && !self.view.navigator.is_moving()
        {
            let source = tree.listing.at_output(output.start);
            self.files.followed_move = selection.moves;
            self.set_choice(source.map(Choice::Entry));
        }
    }
}
