//! A small report table drawn at its full height, inside the caller's scroll area.

use egui::{Rect, Sense, Ui, vec2};

use super::HEADER_HEIGHT;
use super::column::{Column, ColumnLayout};
use super::paint::{TablePainter, paint_background};
use super::row::{Row, coloured};
use crate::gui::theme::{Palette, ROW_HEIGHT};
use crate::gui::widgets::controls::explained;
use crate::report::table::Table;

pub struct InlineTable<'a> {
    table: &'a Table,
    columns: Vec<Column>,
    layout: ColumnLayout,
}

impl<'a> InlineTable<'a> {
    pub fn new(ui: &Ui, table: &'a Table) -> Self {
        let columns: Vec<Column> = table.columns.iter().map(|&it| it.into()).collect();
        let count_characters = |column: usize| {
            let cells = table
                .rows
                .iter()
                .map(|row| row[column].text.chars().count());
            cells.max().unwrap_or(0)
        };
        let characters: Vec<usize> = (0..columns.len()).map(count_characters).collect();
        let layout = ColumnLayout::fit(ui, &columns, &characters, f32::INFINITY, None);
        Self {
            table,
            columns,
            layout,
        }
    }

    pub fn width(&self) -> f32 {
        self.layout.width()
    }

    /// Marks `error_rows`, and scrolls to `revealed_row`. The header stays visible while any row is.
    pub fn show(&self, ui: &mut Ui, error_rows: &[usize], revealed_row: Option<usize>) {
        let palette = Palette::of(ui);
        let row_count = self.table.rows.len();
        let height = HEADER_HEIGHT + ROW_HEIGHT * row_count as f32;
        let (id, rect) = ui.allocate_space(vec2(self.width(), height));
        let (header, body) = rect.split_top_bottom_at_y(rect.top() + HEADER_HEIGHT);
        let get_row_rect = |index: usize| {
            let top = body.top() + index as f32 * ROW_HEIGHT;
            Rect::from_x_y_ranges(body.x_range(), top..=top + ROW_HEIGHT)
        };
        if let Some(index) = revealed_row {
            let left_edge = get_row_rect(index).with_max_x(body.left());
            ui.scroll_to_rect(left_edge, Some(egui::Align::Center));
        }
        let painter = TablePainter {
            id,
            columns: &self.columns,
            layout: &self.layout,
        };

        let clip = ui.clip_rect();
        let first = (((clip.top() - body.top()) / ROW_HEIGHT) as usize).min(row_count);
        let end = (((clip.bottom() - body.top()) / ROW_HEIGHT).ceil() as usize).min(row_count);
        let mut rows = Vec::new();
        for (index, cells) in self.table.rows.iter().enumerate().take(end).skip(first) {
            let row = Row::new(
                cells
                    .iter()
                    .map(|it| coloured(&it.text, palette.role(it.role))),
            )
            .with_marker(error_rows.contains(&index).then_some(palette.error));
            let response = ui.interact(get_row_rect(index), id.with(index), Sense::CLICK);
            let response = explained(response, &cells[0].text);
            paint_background(
                ui.painter(),
                palette,
                &response,
                (index as u64, &row),
                false,
            );
            response.context_menu(|ui| painter.add_copy_buttons(ui, &row));
            rows.push(Some(row));
        }
        painter.paint_cells(ui, body.with_min_y(get_row_rect(first).top()), &rows);

        let top = clip
            .top()
            .min(rect.bottom() - HEADER_HEIGHT)
            .max(rect.top());
        let header = header.translate(vec2(0.0, top - header.top()));
        ui.painter().rect_filled(header, 0.0, palette.canvas);
        painter.paint_header(ui, header, None);
    }
}
