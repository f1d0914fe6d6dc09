//! The edits of the open file: flipped bits with an undo history, over bytes that are never written.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use crate::document::Document;
use crate::gui::worker::{Loader, Loading};
use crate::io::{Error, Job, checked};
use crate::position::{FileBit, StreamBit};
use crate::report::edit_effect::EditEffect;
use crate::report::structure::{Layer, Layers};

pub const PAGE_BYTES: u64 = 2048;

/// Each step is a set of file bits. Flipping them again undoes it.
#[derive(Clone, Default)]
pub struct History {
    steps: Vec<Vec<u64>>,
    /// The number of steps that are in effect. The others can be redone.
    position: usize,
    /// The bits that differ from the original.
    flips: BTreeSet<u64>,
}

impl History {
    pub fn push(&mut self, bits: Vec<u64>) {
        self.steps.truncate(self.position);
        self.steps.push(bits);
        self.redo();
    }

    pub fn can_undo(&self) -> bool {
        self.position > 0
    }

    pub fn can_redo(&self) -> bool {
        self.position < self.steps.len()
    }

    pub fn undo(&mut self) {
        if self.can_undo() {
            self.position -= 1;
            self.flip_step(self.position);
        }
    }

    pub fn redo(&mut self) {
        if self.can_redo() {
            self.flip_step(self.position);
            self.position += 1;
        }
    }

    fn flip_step(&mut self, step: usize) {
        for &bit in &self.steps[step] {
            if !self.flips.remove(&bit) {
                self.flips.insert(bit);
            }
        }
    }

    pub fn get_flips(&self) -> Vec<u64> {
        self.flips.iter().copied().collect()
    }

    pub fn has_flip_in(&self, bits: &Range<FileBit>) -> bool {
        self.flips
            .range(bits.start.number()..bits.end.max(bits.start).number())
            .next()
            .is_some()
    }

    /// The flipped bits of the byte at `offset`.
    pub fn get_mask(&self, offset: u64) -> u8 {
        let flips = self.flips.range(offset * 8..(offset + 1) * 8);
        flips.map(|bit| 1 << (bit % 8)).sum()
    }
}

pub struct Editor {
    /// The unedited file.
    pub original: Arc<Document>,
    pub history: History,
    /// The history that the session's document reflects. It lags while an edit is being scanned.
    pub(super) applied: History,
    saved_flips: BTreeSet<u64>,
    /// `Some` while the session's document is an edited one.
    pub effect: Option<EditEffect>,
    pub(super) loading: Loading,
    pages: Rc<Loader<Range<u64>, Vec<u8>>>,
}

impl Editor {
    pub(super) fn new(context: &egui::Context, original: Arc<Document>) -> Self {
        let mut loading = Loading::new(context, original.clone());
        Self {
            original,
            history: History::default(),
            applied: History::default(),
            saved_flips: BTreeSet::new(),
            effect: None,
            pages: loading.loader(16),
            loading,
        }
    }

    pub fn is_edited(&self) -> bool {
        !self.history.flips.is_empty()
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.is_edited() && self.history.flips != self.saved_flips
    }

    /// Records that the session's document has been saved.
    pub fn mark_saved(&mut self) {
        self.saved_flips.clone_from(&self.applied.flips);
    }

    pub fn get_byte_count(&self) -> u64 {
        Layers::new(&self.original).get_stream(Layer::File).bytes()
    }

    /// The byte at `offset` with all edits, including those that have not been scanned yet.
    pub fn get_byte(&self, offset: u64) -> Option<u8> {
        let start = offset / PAGE_BYTES * PAGE_BYTES;
        let page = start..self.get_byte_count().clamp(start, start + PAGE_BYTES);
        let bytes = self.pages.get(&self.loading, page, read_file_bytes)?;
        Some(bytes.get((offset - start) as usize)? ^ self.history.get_mask(offset))
    }
}

/// Reads `range` of the bytes that file offsets count.
pub(super) fn read_file_bytes(
    document: &Document,
    range: Range<u64>,
    job: &Job,
) -> Result<Vec<u8>, Error> {
    let layers = Layers::new(document);
    let mut reader = layers
        .get_stream(Layer::File)
        .reader(job, StreamBit::of_byte(range.start));
    let mut bytes = Vec::new();
    reader.visit(range.end - range.start, |piece| bytes.extend(piece));
    checked(&mut reader, bytes)
}
