//! Check my values: a box to paste an array into, and the verdict on it.

use std::collections::HashMap;

use egui::{Button, RichText, TextEdit, Ui};

use crate::gui::theme::{self, Palette};
use crate::gui::widgets::controls::{icon, icon_button, right_aligned, wrapped};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::report::steps::{Step, TableRow};
use crate::tutor::paste::{Agreement, MAX_PASTE_BYTES, Verdict};

/// Every symbol of the largest alphabet.
const LISTED_DIFFERENCES: usize = 288;

#[derive(Default)]
pub struct CheckValues {
    pub is_open: bool,
    takes_focus: bool,
    /// By the step's title, which stays the same from block to block.
    pastes: HashMap<&'static str, Paste>,
}

#[derive(Default)]
struct Paste {
    array: usize,
    text: String,
    checked: LastSeen<(String, String)>,
    verdict: Option<Verdict>,
}

impl CheckValues {
    pub fn toggle(&mut self) {
        self.is_open = !self.is_open;
        self.takes_focus = self.is_open;
    }

    /// The rows of `step`'s tables at which its paste differs.
    pub fn differing(&self, step: &Step) -> Vec<TableRow> {
        if !self.is_open {
            return Vec::new();
        }
        let Some(paste) = self.pastes.get(step.title) else {
            return Vec::new();
        };
        let differences = paste
            .verdict
            .iter()
            .flat_map(|verdict| &verdict.differences);
        differences
            .filter_map(|difference| step.row_of(paste.array, difference.index))
            .collect()
    }

    /// Returns the row to bring into view.
    pub fn ui(&mut self, ui: &mut Ui, step: &Step) -> Option<TableRow> {
        let paste = self.pastes.entry(step.title).or_default();
        let arrays = &step.arrays;
        paste.array = paste.array.min(arrays.len() - 1);
        ui.horizontal(|ui| {
            right_aligned(ui, |ui| {
                if icon_button(ui, Icon::Cross, "Close the check").clicked() {
                    self.is_open = false;
                }
                let picker = egui::ComboBox::from_id_salt("array")
                    .width(ui.available_width())
                    .truncate();
                let picker =
                    picker.show_index(ui, &mut paste.array, arrays.len(), |at| arrays[at].0.name);
                picker.accessible_name("Compare with");
            });
        });
        editor(
            ui,
            &mut paste.text,
            step.title,
            std::mem::take(&mut self.takes_focus),
        );
        let array = &arrays[paste.array].0;
        let mut wanted = None;
        if paste.checked.changed((array.as_list(), paste.text.clone())) {
            paste.verdict = None;
            if !paste.text.trim().is_empty() {
                let verdict = array.check(&paste.text);
                wanted = verdict.differences.first().map(|first| first.index);
                paste.verdict = Some(verdict);
            }
        }
        let clicked = verdict(ui, paste.verdict.as_ref()?);
        step.row_of(paste.array, clicked.or(wanted)?)
    }
}

fn editor(ui: &mut Ui, text: &mut String, step_title: &str, takes_focus: bool) {
    let height = (ui.available_height() * 0.22).clamp(40.0, 120.0);
    let edit = TextEdit::multiline(text)
        .font(egui::TextStyle::Monospace)
        .hint_text("Paste your own array: a print-out, or spreadsheet cells")
        .char_limit(MAX_PASTE_BYTES + 1)
        .desired_rows(((height - 4.0) / 18.0) as usize)
        .desired_width(f32::INFINITY);
    let scroll = egui::ScrollArea::vertical()
        .id_salt(("paste", step_title))
        .max_height(height)
        .min_scrolled_height(height);
    scroll.show(ui, |ui| {
        let response = ui.add(edit).accessible_name("My values");
        if takes_focus {
            response.request_focus();
        }
    });
}

/// Returns the index of the difference that was clicked.
fn verdict(ui: &mut Ui, verdict: &Verdict) -> Option<usize> {
    let palette = Palette::of(ui);
    let (symbol, colour) = match verdict.agreement {
        Agreement::Same => (Icon::Check, palette.good),
        Agreement::Different => (Icon::Cross, palette.error),
        Agreement::Unreadable => (Icon::Alert, palette.warning),
    };
    ui.horizontal_top(|ui| {
        icon(ui, symbol, colour);
        let headline = RichText::new(&verdict.headline).font(theme::bold(13.0));
        wrapped(ui, headline.color(colour));
    });
    let mut clicked = None;
    egui::ScrollArea::vertical()
        .id_salt("verdict")
        .auto_shrink(false)
        .show(ui, |ui| {
            if let Some(slip) = verdict.slip {
                ui.label(RichText::new(slip).color(palette.strong));
            }
            ui.label(RichText::new(&verdict.reading).size(12.0).weak());
            ui.spacing_mut().button_padding.x = 2.0;
            ui.spacing_mut().item_spacing.y = 1.0;
            for difference in verdict.differences.iter().take(LISTED_DIFFERENCES) {
                let button = Button::new(RichText::new(&difference.text).size(12.0))
                    .frame_when_inactive(false);
                let response = ui.add(button.wrap());
                if response
                    .on_hover_cursor(egui::CursorIcon::PointingHand)
                    .clicked()
                {
                    clicked = Some(difference.index);
                }
            }
        });
    clicked
}
