//! One row per file, with the damaged ones first.

use egui::Ui;

use crate::diagnostic::Status;
use crate::gui::state::{Action, Inventory, Origin};
use crate::gui::theme::Palette;
use crate::gui::views::Dispatcher;
use crate::gui::widgets::table::{ColouredText, Column, Row, Table, TableState, coloured};
use crate::units::{grouped, shortened, size};

const MAX_CAUSE_CHARACTERS: usize = 40;
/// Beside the name, where it shows in a narrow window too.
const HITS_COLUMN: usize = 1;

#[derive(Default)]
pub struct FileTable {
    table: TableState,
    /// The index of a file, which stays when rows come in above it.
    selected: Option<usize>,
}

impl FileTable {
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        dispatcher: &Dispatcher,
        inventory: &Inventory,
        takes_focus: bool,
    ) {
        let mut columns = vec![
            Column::left("File").at_least(16).shrinkable().path(),
            Column::left("Status").at_least(14),
            Column::right("Size").at_least(10),
            Column::right("Output").at_least(10),
            Column::right("Lines").at_least(11),
            Column::left("Problem").at_least(12).fill(),
        ];
        if inventory.search.is_some() {
            columns.insert(HITS_COLUMN, Column::right("Hits").at_least(10));
        }
        let palette = Palette::of(ui);
        let order = &inventory.order;
        let selected_row = self
            .selected
            .and_then(|file| order.iter().position(|&it| it == file));
        let response = Table::new("Files that were checked", &columns, order.len() as u64)
            .selected(selected_row.map(|row| row as u64))
            .focus_if(takes_focus)
            .show(ui, &mut self.table, |row| {
                Some(Row::new(format_cells(
                    palette,
                    inventory,
                    order[row as usize],
                )))
            });
        if let Some(row) = response.hovered {
            let file_index = order[row as usize];
            let cause = &inventory.rows[file_index].cause;
            dispatcher.set_hint(format!("{}  {cause}", inventory.name_of(file_index)));
            ui.set_cursor_icon(egui::CursorIcon::PointingHand);
        }
        if let Some(row) = response.get_selected() {
            self.selected = Some(order[row as usize]);
        }
        if let Some(row) = response.get_opened() {
            let path = inventory.found.paths[order[row as usize]].clone();
            dispatcher.post(Action::Open(Origin::Row(path, None)));
        }
    }
}

fn format_cells(palette: &Palette, inventory: &Inventory, file_index: usize) -> Vec<ColouredText> {
    let row = &inventory.rows[file_index];
    let colour = match row.status {
        None => palette.error,
        Some(Status::Ok) => palette.text,
        Some(status) => palette.status(status),
    };
    let figure = |text: String| coloured(row.status.map_or(String::new(), |_| text), palette.text);
    let mut cells = vec![
        coloured(inventory.name_of(file_index), palette.strong),
        coloured(row.verdict, colour),
        figure(size(row.input_bytes)),
        figure(size(row.output_bytes)),
        figure(row.lines.map(grouped).unwrap_or_default()),
        coloured(shortened(&row.cause, MAX_CAUSE_CHARACTERS), palette.text),
    ];
    if let Some(search) = &inventory.search {
        let hits = match search.summaries.get(file_index) {
            None => String::new(),
            // What could not be searched may hold more.
            Some(summary) if summary.problem.is_some() => {
                format!("{}+", grouped(summary.line_count))
            }
            Some(summary) => grouped(summary.line_count),
        };
        cells.insert(HITS_COLUMN, coloured(hits, palette.strong));
    }
    cells
}
