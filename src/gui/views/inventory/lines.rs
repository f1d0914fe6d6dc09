//! The matching lines of all files, in one list.

use egui::{Ui, vec2};

use crate::gui::state::{Action, DirectorySearch, Inventory, Origin};
use crate::gui::theme::{self, Palette};
use crate::gui::views::Dispatcher;
use crate::gui::widgets::controls::placeholder;
use crate::gui::widgets::table::{ColouredText, Column, Row, Table, TableState, coloured};
use crate::search::Excerpt;

const TEXT_COLUMN: usize = 2;
const MAX_NAME_CHARACTERS: usize = 32;
/// The line number, and the gaps between the columns.
const FIXED_CHARACTERS: usize = 18;
/// Where a match would not be visible, this much of the line's start stays, for its timestamp.
const KEPT_START_CHARACTERS: usize = 24;

#[derive(Default)]
pub struct LineTable {
    table: TableState,
    selected: Option<u64>,
}

impl LineTable {
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        dispatcher: &Dispatcher,
        inventory: &Inventory,
        search: &DirectorySearch,
        takes_focus: bool,
    ) {
        if search.lines.is_empty() {
            let text = if inventory.is_busy() {
                "Searching…"
            } else {
                "No matching lines."
            };
            return placeholder(ui, text);
        }
        let palette = Palette::of(ui);
        let name_characters = inventory.name_characters.min(MAX_NAME_CHARACTERS);
        let total_characters = (ui.available_width() / theme::character_width(ui)) as usize;
        let text_characters = total_characters.saturating_sub(name_characters + FIXED_CHARACTERS);
        let columns = [
            Column::left("File").at_least(name_characters).path(),
            Column::right("Line").at_least(7),
            Column::left("Text").at_least(20).fill(),
        ];
        let response = Table::new(
            "Matching lines of all files",
            &columns,
            search.lines.len() as u64,
        )
        .selected(self.selected)
        .focus_if(takes_focus)
        .show(ui, &mut self.table, |row| {
            let (file_index, excerpt) = &search.lines[row as usize];
            let name =
                crate::units::shortened(&inventory.name_of(*file_index), MAX_NAME_CHARACTERS);
            Some(Row::new([
                coloured(name, palette.accent),
                coloured(excerpt.line_number, palette.weak),
                format_excerpt(palette, excerpt, text_characters),
            ]))
        });
        for row in response.rows.visible.clone() {
            let spans = format_excerpt(palette, &search.lines[row as usize].1, text_characters);
            let measure = |index: usize| {
                let (text, colour) = spans[index].clone();
                ui.painter()
                    .layout_no_wrap(text, theme::mono(), colour)
                    .size()
                    .x
            };
            if let Some(cell) = response.get_cell_rect(row, TEXT_COLUMN) {
                let left = cell.left() + measure(0);
                let rect = cell
                    .with_min_x(left)
                    .with_max_x(left + measure(1))
                    .shrink2(vec2(0.0, 2.0));
                let colour = palette.hit.gamma_multiply(0.25);
                response
                    .get_painter(ui)
                    .rect_filled(rect.intersect(cell), 2.0, colour);
            }
        }
        if response.hovered.is_some() {
            ui.set_cursor_icon(egui::CursorIcon::PointingHand);
        }
        self.selected = response.get_selected().or(self.selected);
        if let Some(row) = response.get_opened() {
            let (file_index, excerpt) = &search.lines[row as usize];
            let path = inventory.found.paths[*file_index].clone();
            dispatcher.post(Action::Open(Origin::Row(path, Some(excerpt.line_number))));
        }
    }
}

/// The text before the match, the match and the rest. The first is elided so that the match starts
/// within `visible_characters`.
fn format_excerpt(palette: &Palette, excerpt: &Excerpt, visible_characters: usize) -> ColouredText {
    let Excerpt { text, hit, .. } = excerpt;
    let matched = &text[hit.clone()];
    let mut before: Vec<char> = text[..hit.start].chars().collect();
    let max_before = visible_characters
        .saturating_sub(matched.chars().count())
        .max(KEPT_START_CHARACTERS + 1);
    if before.len() > max_before {
        let elided_end = KEPT_START_CHARACTERS + 1 + before.len() - max_before;
        before.splice(KEPT_START_CHARACTERS..elided_end, ['…']);
    }
    vec![
        (before.into_iter().collect(), palette.text),
        (matched.to_owned(), palette.strong),
        (text[hit.end..].to_owned(), palette.text),
    ]
}
