//! A directory, or several files: the table of their status, and Find in all of them.

mod files;
mod lines;

use egui::{CentralPanel, Key, Panel, RichText, Ui};

use super::Dispatcher;
use super::preview::query_options;
use crate::document::Direction;
use crate::gui::state::{Action, Command, DirectorySearch, Inventory};
use crate::gui::theme::Palette;
use crate::gui::widgets::controls::{
    input, left_aligned, progress_bar, right_aligned, segmented, truncated,
};
use crate::search::Query;
use crate::units::{counted, grouped, printable};
use files::FileTable;
use lines::LineTable;

const FONT_SIZE: f32 = 14.0;
const FIND_WIDTH: f32 = 300.0;

#[derive(Default)]
pub struct InventoryTable {
    files: FileTable,
    lines: LineTable,
    /// During a search, whether the files are shown in place of the matching lines.
    shows_files: bool,
    has_taken_focus: bool,
    query: Query,
    focuses_find: bool,
}

impl InventoryTable {
    pub fn ui(&mut self, ui: &mut Ui, dispatcher: &Dispatcher, inventory: &Inventory) {
        let palette = Palette::of(ui);
        let bar = Panel::top("inventory").frame(palette.panel_frame(12, 8));
        bar.show(ui, |ui| {
            ui.horizontal(|ui| {
                right_aligned(ui, |ui| {
                    self.find_box(ui, dispatcher, inventory);
                    left_aligned(ui, |ui| {
                        truncated(ui, palette.title(format_status(inventory), FONT_SIZE))
                    });
                })
            });
            if inventory.search.is_some() || inventory.is_busy() {
                ui.horizontal(|ui| self.result_bar(ui, dispatcher, inventory));
            }
        });
        let takes_focus = !std::mem::replace(&mut self.has_taken_focus, true);
        let panel = CentralPanel::no_frame().frame(palette.canvas_frame(0, 0));
        panel.show(ui, |ui| match &inventory.search {
            Some(search) if !self.shows_files => {
                self.lines
                    .ui(ui, dispatcher, inventory, search, takes_focus);
            }
            _ => self.files.ui(ui, dispatcher, inventory, takes_focus),
        });
    }

    pub fn focus_find(&mut self) {
        self.focuses_find = true;
    }

    /// Gives the table the keyboard when it is next shown.
    pub fn return_to(&mut self) {
        self.has_taken_focus = false;
    }

    /// Draws from right to left.
    fn find_box(&mut self, ui: &mut Ui, dispatcher: &Dispatcher, inventory: &Inventory) {
        const LABEL: &str = "Find in all files";
        let has_new_options = query_options(ui, &mut self.query) && inventory.search.is_some();
        let takes_focus = std::mem::take(&mut self.focuses_find);
        let width = FIND_WIDTH.min(ui.available_width() / 2.0);
        let (response, entered) = input(ui, &mut self.query.text, LABEL, LABEL, width, takes_focus);
        let is_escaped = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
        let is_submitted = entered || has_new_options;
        if is_escaped || is_submitted && self.query.text.is_empty() {
            dispatcher.post(Action::CloseFind);
        } else if is_submitted {
            self.lines = LineTable::default();
            dispatcher.post(Action::Find(self.query.clone(), Direction::Forward));
        }
    }

    fn result_bar(&mut self, ui: &mut Ui, dispatcher: &Dispatcher, inventory: &Inventory) {
        if inventory.search.is_some() {
            let choices = [(false, "Matching lines"), (true, "Files")];
            self.shows_files =
                segmented(ui, self.shows_files, &choices).unwrap_or(self.shows_files);
        }
        right_aligned(ui, |ui| {
            if inventory.is_busy() {
                dispatcher.button(ui, Command::Cancel);
                progress_bar(ui, "Checking", Some(inventory.progress()));
            }
            if let Some(search) = &inventory.search {
                left_aligned(ui, |ui| search_summary(ui, inventory, search));
            }
        });
    }
}

fn search_summary(ui: &mut Ui, inventory: &Inventory, search: &DirectorySearch) {
    let palette = Palette::of(ui);
    if let Some(reason) = &search.failure {
        truncated(ui, RichText::new(reason).color(palette.warning));
        return;
    }
    let listed_count = search.lines.len() as u64;
    let mut text = format!(
        "{} with “{}”, in {}",
        counted(search.line_count.max(listed_count), "line"),
        printable(&search.request.query.text),
        counted(search.matching_file_count, "file"),
    );
    if search.summaries.len() < inventory.found.paths.len() {
        text += &format!(" of the first {}", grouped(search.summaries.len() as u64));
    }
    if listed_count < search.line_count {
        text += &format!(". The first {} are listed", grouped(listed_count));
    }
    truncated(ui, RichText::new(text + ".").color(palette.strong));
    if search.incomplete_file_count > 0 {
        let files = counted(search.incomplete_file_count, "file");
        let text = format!("{files} could not be searched completely.");
        truncated(ui, RichText::new(text).color(palette.warning));
    }
}

fn format_status(inventory: &Inventory) -> String {
    let all = counted(inventory.found.paths.len() as u64, "file");
    let (damaged_count, unchecked_count) = inventory.faults();
    let mut counts = Vec::new();
    for (count, label) in [(damaged_count, "damaged"), (unchecked_count, "not checked")] {
        if count > 0 {
            counts.push(format!("{} {label}", grouped(count as u64)));
        }
    }
    let result = if counts.is_empty() {
        "no errors".to_owned()
    } else {
        counts.join(", ")
    };
    if inventory.rows.len() < inventory.found.paths.len() {
        format!(
            "{} of {all}: {result} so far",
            grouped(inventory.rows.len() as u64)
        )
    } else {
        format!("{all}: {result}")
    }
}
