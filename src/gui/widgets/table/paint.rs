//! Draws a table's header and rows. `egui_extras` lays out the cells.

use egui::text::TextWrapping;
use egui::{Align2, Color32, Id, Rect, Response, Role, Sense, Ui, UiBuilder, pos2, vec2};
use egui_extras::TableBuilder;

use super::column::{COLUMN_GAP, Column, ColumnLayout, EDGE_MARGIN, SortOrder};
use super::row::{Expansion, Row, job};
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::controls::{copy_button, explained, name};
use crate::gui::widgets::icon::Icon;

pub(super) struct TablePainter<'a> {
    pub id: Id,
    pub columns: &'a [Column],
    pub layout: &'a ColumnLayout,
}

impl TablePainter<'_> {
    /// Calls `add_cell` with the cell's `Ui`, its row from 0 and its column index.
    fn lay_out_cells(
        &self,
        ui: &mut Ui,
        salt: &str,
        rect: Rect,
        row_height: f32,
        row_count: usize,
        mut add_cell: impl FnMut(&mut Ui, usize, usize),
    ) {
        let max_rect = rect.with_min_x(rect.left() + EDGE_MARGIN - COLUMN_GAP / 2.0);
        let builder = UiBuilder::new().scope_id(self.id.with(salt));
        let mut ui = ui.new_child(builder.max_rect(max_rect));
        ui.shrink_clip_rect(rect);
        let mut table = TableBuilder::new(&mut ui)
            .vscroll(false)
            .striped(false)
            .cell_margin(vec2(COLUMN_GAP / 2.0, 0.0));
        for &(_, width) in &self.layout.0 {
            table = table.column(egui_extras::Column::exact(width));
        }
        table.body(|mut body| {
            for slot in 0..row_count {
                body.row(row_height, |mut row| {
                    for &(column, _) in &self.layout.0 {
                        row.col(|ui| add_cell(ui, slot, column));
                    }
                });
            }
        });
    }

    /// Draws the header in `rect`. With a `sort` order, returns the order that a click requests.
    pub fn paint_header(
        &self,
        ui: &mut Ui,
        rect: Rect,
        sort: Option<SortOrder>,
    ) -> Option<SortOrder> {
        let palette = Palette::of(ui);
        let mut requested = None;
        self.lay_out_cells(ui, "header", rect, rect.height(), 1, |ui, _, index| {
            let column = &self.columns[index];
            let cell = ui.max_rect();
            let target = cell.expand2(vec2(COLUMN_GAP / 2.0, 0.0));
            let sense = sort.map_or(Sense::hover(), |_| Sense::click());
            let response = ui.interact(target, self.id.with(("title", index)), sense);
            if let Some(sort) = sort {
                name(
                    &response,
                    Role::Button,
                    &format!("Sort by {}", column.title),
                );
                if response.hovered() || response.has_focus() {
                    ui.painter()
                        .rect_filled(target.shrink(1.0), 3.0, palette.control);
                }
                if response.clicked() {
                    requested = Some(sort.after_click(self.columns, index));
                }
            }
            explained(response, column.term);

            let sort = sort.filter(|sort| sort.column == index);
            let colour = sort.map_or(palette.weak, |_| palette.strong);
            let title = column.title.to_owned();
            let galley = ui.painter().layout_no_wrap(title, theme::small(), colour);
            let title_rect = get_alignment(column).align_size_within_rect(galley.size(), cell);
            if title_rect.right() > rect.right() {
                return;
            }
            ui.painter().galley(title_rect.min, galley, colour);
            if let Some(sort) = sort {
                let x = if column.is_right_aligned {
                    title_rect.left() - COLUMN_GAP / 2.0
                } else {
                    title_rect.right() + COLUMN_GAP / 2.0
                };
                let arrow = Rect::from_center_size(pos2(x, cell.center().y), vec2(12.0, 12.0));
                Icon::of_order(sort.is_descending).paint(ui.painter(), arrow, palette.accent);
            }
        });
        ui.painter()
            .hline(rect.x_range(), rect.bottom() - 0.5, (1.0, palette.line));
        requested
    }

    /// Draws the cells of `rows` from the top of `rect`. A `None` row is still loading.
    pub fn paint_cells(&self, ui: &mut Ui, rect: Rect, rows: &[Option<Row>]) {
        let add_cell = |ui: &mut Ui, slot: usize, column: usize| {
            if let Some(row) = &rows[slot] {
                paint_cell(ui, &self.columns[column], row, column, rect.right());
            }
        };
        self.lay_out_cells(ui, "body", rect, ROW_HEIGHT, rows.len(), add_cell);
    }

    pub fn add_copy_buttons(&self, ui: &mut Ui, row: &Row) {
        for (column, text) in self.columns.iter().zip(row.get_texts()) {
            if !text.is_empty() && !column.title.is_empty() {
                copy_button(ui, &format!("Copy “{}”", column.title), || text);
            }
        }
        copy_button(ui, "Copy row", || row.to_tsv());
    }
}

fn get_alignment(column: &Column) -> Align2 {
    if column.is_right_aligned {
        Align2::RIGHT_CENTER
    } else {
        Align2::LEFT_CENTER
    }
}

/// The rectangle of the expander of a row whose first column starts at `first_column_left`.
pub(super) fn get_expander_rect(ui: &Ui, row: &Row, first_column_left: f32, y: f32) -> Rect {
    let x = first_column_left + (row.get_indent(0) as f32 - 1.3) * theme::character_width(ui);
    Rect::from_center_size(pos2(x, y), vec2(ROW_HEIGHT, ROW_HEIGHT))
}

fn paint_cell(ui: &Ui, column: &Column, row: &Row, index: usize, table_right: f32) {
    let Some(spans) = row.cells.get(index) else {
        return;
    };
    let mut rect = ui.max_rect();
    if let (0, Some((_, expansion @ (Expansion::Collapsed | Expansion::Expanded)))) =
        (index, row.node)
    {
        let icon = match expansion {
            Expansion::Expanded => Icon::Down,
            _ => Icon::Right,
        };
        let expander = get_expander_rect(ui, row, rect.left(), rect.center().y);
        icon.paint(ui.painter(), expander, Palette::of(ui).weak);
    }
    let character_width = theme::character_width(ui);
    rect.min.x += row.get_indent(index) as f32 * character_width;
    // A clipped number would read as another number, so it is omitted.
    if rect.left() >= table_right || column.is_right_aligned && rect.right() > table_right {
        return;
    }
    let max_width = rect.right().min(table_right) - rect.left() + 1.0;
    let mut spans = spans.clone();
    if column.is_path
        && let Some((path, _)) = spans.first_mut().filter(|(text, _)| text.contains('/'))
    {
        let capacity = (max_width / character_width) as usize;
        if let excess @ 1.. = path.chars().count().saturating_sub(capacity) {
            *path = format!("…{}", path.chars().skip(excess + 1).collect::<String>());
        }
    }
    let mut job = job(&spans);
    if !column.is_right_aligned {
        job.wrap = TextWrapping::truncate_at_width(max_width);
    }
    let galley = ui.painter().layout_job(job);
    let text_rect = get_alignment(column).align_size_within_rect(galley.size(), rect);
    ui.painter()
        .galley(text_rect.min, galley, Color32::PLACEHOLDER);
}

/// Fills the background of row `index`, and gives it its accessible name.
pub(super) fn paint_background(
    painter: &egui::Painter,
    palette: &Palette,
    response: &Response,
    (index, row): (u64, &Row),
    is_selected: bool,
) {
    response
        .widget_info(|| egui::WidgetInfo::selected(Role::Row, true, is_selected, row.get_label()));
    let rect = response.rect;
    let fill = match row.marker {
        _ if is_selected => palette.selection,
        _ if row.is_linked || response.hovered() => palette.control,
        Some(colour) => palette.tint(colour, 0.12),
        None if index % 2 == 1 => palette.stripe,
        None => Color32::TRANSPARENT,
    };
    painter.rect_filled(rect, 0.0, fill);
    if let Some(colour) = row.marker {
        painter.rect_filled(rect.with_max_x(rect.left() + 4.0), 0.0, colour);
    }
}
