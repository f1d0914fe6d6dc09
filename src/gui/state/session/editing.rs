//! Applies edits: scans the edited file in a job, and then shows it in place of the current one.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::jobs::{Reply, SessionJob};
use super::{Event, Session};
use crate::archive::{Folders, SharedListing, SortAndFilter, overhead};
use crate::document::Document;
use crate::format::DamageHint;
use crate::gui::state::editor::History;
use crate::gui::state::files::Files;
use crate::gui::state::filling::Filling;
use crate::gui::state::notice::Notice;
use crate::gui::state::open_file::{OpenFile, RepairState};
use crate::io::{Error, Job};
use crate::recovery::repair::{as_source, flipped};
use crate::report::edit_effect::EditEffect;
use crate::report::structure::{Layer, Layers};
use crate::scan::ScanOptions;

/// The parts of a session that belong to one version of the file.
pub(super) struct FileVersion {
    file: OpenFile,
    files: Files,
    filling: Filling,
}

pub struct ScannedEdit {
    document: Arc<Document>,
    listing: Arc<SharedListing>,
    tree: Option<Arc<Folders>>,
    effect: EditEffect,
    scan_time: Duration,
}

fn scan_edit(
    original: &Document,
    flips: Vec<u64>,
    options: ScanOptions,
    sort_and_filter: SortAndFilter,
    job: &Job,
) -> Result<ScannedEdit, Error> {
    let start = Instant::now();
    let overlay = flipped(Layers::new(original).get_stream(Layer::File), flips.clone());
    let mut hints = original.hints().clone();
    // The overlay holds the bytes that a text encoding decodes to.
    hints.unwrap = hints.unwrap.filter(|wrapper| !wrapper.is_text());
    // An edit that destroys the signature is reported as such.
    hints.uncompressed = Default::default();
    // Locating the edit as damage would hide the output that it changes.
    if !original.index().has_damage() {
        hints.damage = DamageHint::None;
    }
    let document = Document::with_hints(as_source(original.source(), overlay), hints);
    let listing = Arc::default();
    crate::archive::scan(&document, options, &listing, job)?;
    let scan_time = start.elapsed();

    let mut tree = None;
    if let Some(entries) = listing.listing() {
        let mut folders = Folders::new(entries, sort_and_filter, job)?;
        folders.overhead = overhead(&document, &folders.listing);
        tree = Some(Arc::new(folders));
    }
    Ok(ScannedEdit {
        effect: EditEffect::measure(original, &document, &flips, job)?,
        document: Arc::new(document),
        listing,
        tree,
        scan_time,
    })
}

impl Session {
    /// The Lab replaces its file at each keystroke, and an effect needs a complete scan to compare
    /// with. `is_scanned` is the `finished` flag of the current index.
    pub fn is_editable(&self, is_scanned: bool) -> bool {
        is_scanned && !self.file.is_lab && !self.file.is_scanning() && !self.is_filling()
    }

    pub fn is_applying_edit(&self) -> bool {
        self.jobs.is_running(SessionJob::Edit)
    }

    pub(super) fn flip_bits(&mut self, bits: Vec<u64>) {
        let is_scanned = self.file.document.index().finished;
        if !bits.is_empty() && self.is_editable(is_scanned) {
            self.change_history(|history| history.push(bits));
        }
    }

    pub(super) fn change_history(&mut self, change: impl FnOnce(&mut History)) {
        change(&mut self.editor.history);
        if !self.editor.is_edited() {
            self.jobs.discard(SessionJob::Edit);
            self.editor.applied = self.editor.history.clone();
            self.editor.effect = None;
            if let Some(original) = self.unedited.take() {
                self.replace_version(*original);
            }
            return;
        }
        let original = self.editor.original.clone();
        let flips = self.editor.history.get_flips();
        let options = self.file.options;
        let sort_and_filter = self.files.sort_and_filter.clone();
        self.jobs.start(SessionJob::Edit, move |job| {
            let edit = scan_edit(&original, flips, options, sort_and_filter, job)?;
            Ok(Reply::Edited(Box::new(edit)))
        });
    }

    pub(super) fn show_edit(&mut self, edit: ScannedEdit) {
        let mut file = OpenFile::new(edit.document, self.file.options);
        file.end_scan(edit.scan_time);
        // The previous sample stands in while the next is loading.
        file.output_sample.clone_from(&self.file.output_sample);
        let files = Files {
            shared: edit.listing,
            tree: edit.tree,
            sort_and_filter: self.files.sort_and_filter.clone(),
            has_opened: true,
            ..Files::default()
        };
        self.editor.applied = self.editor.history.clone();
        self.editor.effect = Some(edit.effect);
        let previous = self.replace_version(FileVersion {
            file,
            files,
            filling: Filling::default(),
        });
        self.unedited.get_or_insert(Box::new(previous));
    }

    /// Reverts the edits whose scan was cancelled or has failed.
    pub(super) fn revert_pending_edits(&mut self, error: Error) {
        self.editor.history = self.editor.applied.clone();
        self.notify(match error {
            Error::Cancelled => Notice::note("Cancelled. The edit was reverted."),
            error => Notice::error(error),
        });
    }

    /// Shows `version` with the current view state and search. Returns the previous version.
    fn replace_version(&mut self, version: FileVersion) -> FileVersion {
        let bookmark = self.bookmark();
        let mut previous =
            std::mem::replace(self, Self::new(&self.context().clone(), version.file));
        // Its job ends with the previous session.
        if matches!(previous.file.repair, RepairState::Trying(_)) {
            previous.file.repair = RepairState::None;
        }
        self.files = version.files;
        self.filling = version.filling;
        if self.files.is_archive() {
            self.files.choice.clone_from(&previous.files.choice);
            self.files.followed_move = previous.selection().moves;
        }
        std::mem::swap(&mut self.view, &mut previous.view);
        std::mem::swap(&mut self.editor, &mut previous.editor);
        self.unedited = previous.unedited;
        self.events = previous.events;
        self.events.push(Event::DocumentReplaced);

        self.view.stepper.reset();
        self.view.navigator.reselect(&self.file.document.index());
        if let Some(query) = bookmark.find {
            self.open_search(query).is_inverted = bookmark.inverted;
        }
        FileVersion {
            file: previous.file,
            files: previous.files,
            filling: previous.filling,
        }
    }
}
