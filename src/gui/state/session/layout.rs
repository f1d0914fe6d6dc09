//! The choice between the inspector layout and the reading layout, which is [`Tab::Output`].

use super::Session;
use crate::gui::state::selection::{Colouring, OutputForm, Tab};
use crate::scan::index::Index;

/// A text of this size or more opens in the reading layout.
const MIN_READING_LAYOUT_BYTES: u64 = 4 << 20;

impl Session {
    pub fn is_reading_layout(&self) -> bool {
        self.view.navigator.tab == Tab::Output
    }

    /// Whether the output is being read as plain text, so that its tokens would only distract.
    pub fn hides_tokens(&self) -> bool {
        matches!(self.view.navigator.tab, Tab::Hits | Tab::Output)
            && self.view.colouring == Colouring::None
            || self.file.document.is_uncompressed()
    }

    /// The current tab, or in the reading layout the one to return to.
    pub fn inspector_tab(&self) -> Tab {
        match self.view.inspector_tab {
            _ if self.file.document.is_uncompressed() => Tab::Files,
            Tab::Hits if self.search.is_none() => Tab::default(),
            tab => tab,
        }
    }

    /// Overrides the choice by size. Call it before the first frame.
    pub fn set_initial_layout(&mut self, is_reading: bool) {
        self.view.is_layout_final = true;
        if is_reading {
            self.view.navigator.tab = Tab::Output;
        }
    }

    pub(super) fn update_layout(&mut self, index: &Index) {
        if self.file.document.is_uncompressed() && self.view.navigator.tab.shows_block() {
            self.view.navigator.tab = Tab::Output;
        }
        if !self.is_reading_layout() {
            self.view.inspector_tab = self.view.navigator.tab;
        }
        let is_large = index.browsable_bytes() >= MIN_READING_LAYOUT_BYTES;
        if self.view.is_layout_final || !is_large || !self.knows_form() {
            return;
        }
        self.view.is_layout_final = true;
        if self.form() == OutputForm::Text
            && self.files.shared.listing().is_none()
            && matches!(self.view.navigator.tab, Tab::Blocks | Tab::Hits)
        {
            self.view.navigator.tab = Tab::Output;
        }
    }
}
