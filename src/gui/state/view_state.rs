//! How the open file is looked at. The Lab keeps this from one result to the next.

use std::ops::Range;

use encoding_rs::Encoding;

use super::comparing::CompareTarget;
use super::navigation::Navigator;
use super::order::Order;
use super::selection::{Colouring, OutputForm, Tab, View};
use super::stepper::Stepper;
use super::viewport::Viewport;
use crate::report::export::TreeForm;
use crate::report::fields::FileField;

#[derive(Default)]
pub struct ViewState {
    pub navigator: Navigator,
    pub viewport: Viewport,
    /// The last of the selection's moves that the viewport has followed.
    pub(super) followed_move: u64,
    pub(super) followed_field: Option<FileField>,
    pub maximised: Option<View>,
    /// The last tab outside the reading layout.
    pub(super) inspector_tab: Tab,
    /// Whether the size and the kind of the output may no longer switch the layout.
    pub(super) is_layout_final: bool,
    pub order: Order,
    pub shows_file_costs: bool,
    /// Which of the Steps is shown, from 0. One past the last stands for the last.
    pub step: usize,
    pub tree_form: TreeForm,
    pub colouring: Colouring,
    pub(super) output_in_view: Range<u64>,
    pub is_unwrapped: bool,
    pub stepper: Stepper,
    pub tour_stop: Option<usize>,
    /// What the user has chosen in place of the guess.
    pub(super) chosen_form: Option<OutputForm>,
    pub(super) chosen_offsets: Option<bool>,
    pub(super) chosen_label: Option<bool>,
    pub(super) chosen_encoding: Option<&'static Encoding>,
    /// The Compare tab is there only once it has been asked for.
    pub(super) has_compare_tab: bool,
    pub(super) compare_target: Option<CompareTarget>,
}

impl ViewState {
    pub(super) fn move_map(&mut self, viewport: Viewport, stream_bits: u64) {
        // A pipe grows, and a map of the whole of it has to grow too.
        self.viewport = if viewport.is_whole(stream_bits) {
            Viewport::default()
        } else {
            viewport.within(stream_bits)
        };
    }

    pub(super) fn toggle_maximised(&mut self, view: View) {
        self.maximised = if self.maximised == Some(view) {
            None
        } else {
            Some(view)
        };
    }

    /// Restores all views, if another one fills the window.
    pub(super) fn uncover(&mut self, view: View) {
        if self.maximised != Some(view) {
            self.maximised = None;
        }
    }
}
