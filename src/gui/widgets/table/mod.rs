//! The table widget. It requests only the visible rows, by `u64` index, so its cost does not depend
//! on the row count. Sorting, keyboard navigation, copying and tree expanders are the same in all
//! tables. The caller owns the data, the selection and the sort order.

mod column;
mod inline;
mod paint;
mod row;

use egui::{Id, Key, Painter, Rangef, Rect, Response, Ui, UiBuilder};

use super::scroll::{List, Pane, Rows, keys};
use crate::gui::theme::{Palette, ROW_HEIGHT};
use column::ColumnLayout;
pub use column::{Column, SortOrder};
pub use inline::InlineTable;
use paint::{TablePainter, get_expander_rect, paint_background};
pub use row::{ColouredText, Expansion, Row, coloured, job};

pub const HEADER_HEIGHT: f32 = ROW_HEIGHT + 2.0;

/// What a table keeps between frames.
#[derive(Default)]
pub struct TableState {
    pub list: List,
    /// The widest cell seen in each column, so that columns do not move while scrolling.
    characters: Vec<usize>,
}

impl TableState {
    /// Measures the columns again, for different content.
    pub fn reset_widths(&mut self) {
        self.characters.clear();
    }

    fn measure_rows(&mut self, column_count: usize, rows: &[Option<Row>]) {
        if self.characters.len() != column_count {
            self.characters = vec![0; column_count];
        }
        for row in rows.iter().flatten() {
            for (column, maximum) in self.characters.iter_mut().enumerate() {
                *maximum = row.count_characters(column).max(*maximum);
            }
        }
    }
}

type MenuBuilder<'a> = &'a dyn Fn(&mut Ui, u64);

pub struct Table<'a> {
    label: &'static str,
    columns: &'a [Column],
    row_count: u64,
    selected: Option<u64>,
    sort: Option<SortOrder>,
    requests_focus: bool,
    is_stretched: bool,
    menu: Option<MenuBuilder<'a>>,
}

/// This frame's input to a table. The values are row indexes.
pub struct TableResponse {
    /// Clicked, other than on its expander.
    pub clicked: Option<u64>,
    pub double_clicked: Option<u64>,
    pub secondary_clicked: Option<u64>,
    pub hovered: Option<u64>,
    /// Where the arrow, page, Home and End keys move the selection. It is scrolled into view.
    pub key_target: Option<u64>,
    /// The selected row, if Enter was pressed on it and it has no expander.
    pub entered: Option<u64>,
    /// To be expanded or collapsed.
    pub toggled: Option<u64>,
    /// The selected row, if Left asks to select its parent.
    pub exited: Option<u64>,
    /// The order that a click on the header requests. The table has scrolled to its top.
    pub sort: Option<SortOrder>,
    pub rows: Rows,
    layout: ColumnLayout,
}

impl<'a> Table<'a> {
    /// `label` is the accessible name, and must be unique in the window.
    pub fn new(label: &'static str, columns: &'a [Column], row_count: u64) -> Self {
        Self {
            label,
            columns,
            row_count,
            selected: None,
            sort: None,
            requests_focus: false,
            is_stretched: false,
            menu: None,
        }
    }

    pub fn selected(self, selected: Option<u64>) -> Self {
        Self { selected, ..self }
    }

    /// Marks the current order, and makes the header clickable.
    pub fn sorted(self, order: SortOrder) -> Self {
        Self {
            sort: Some(order),
            ..self
        }
    }

    pub fn focus_if(self, requests_focus: bool) -> Self {
        Self {
            requests_focus,
            ..self
        }
    }

    /// Spreads the columns over the available width.
    pub fn stretched(self) -> Self {
        Self {
            is_stretched: true,
            ..self
        }
    }

    /// Adds entries for a row index above the copy entries of the context menu.
    pub fn context_menu(self, menu: MenuBuilder<'a>) -> Self {
        Self {
            menu: Some(menu),
            ..self
        }
    }

    /// The width that `columns` need at their minimum widths.
    pub fn measure_width(ui: &Ui, columns: &[Column]) -> f32 {
        ColumnLayout::fit(ui, columns, &vec![0; columns.len()], f32::INFINITY, None).width()
    }

    /// Takes the rest of `ui`. `get_row` returns `None` for a row that is still loading.
    pub fn show(
        self,
        ui: &mut Ui,
        state: &mut TableState,
        mut get_row: impl FnMut(u64) -> Option<Row>,
    ) -> TableResponse {
        let (_, rect) = ui.allocate_space(ui.available_size());
        let (header, body) = rect.split_top_bottom_at_y(rect.top() + HEADER_HEIGHT);
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(body));
        let rows = state.list.show(ui, self.label, self.row_count);
        rows.pane.focus_if(self.requests_focus);
        let contents: Vec<Option<Row>> = rows.visible.clone().map(&mut get_row).collect();
        state.measure_rows(self.columns.len(), &contents);

        let body = rows.pane.rect;
        let sorted_column = self.sort.map(|sort| sort.column);
        let (columns, characters) = (self.columns, &state.characters);
        let mut layout = ColumnLayout::fit(ui, columns, characters, body.width(), sorted_column);
        if self.is_stretched {
            layout.stretch(body.width());
        }
        let mut response = TableResponse {
            clicked: None,
            double_clicked: None,
            secondary_clicked: None,
            hovered: None,
            key_target: rows.key_target(self.selected, self.row_count),
            entered: None,
            toggled: None,
            exited: None,
            sort: None,
            rows,
            layout: ColumnLayout(layout.0.clone()),
        };
        let painter = TablePainter {
            id: Pane::id(self.label),
            columns,
            layout: &layout,
        };
        response.sort = painter.paint_header(ui, header, self.sort);
        for (index, row) in response.rows.visible.clone().zip(&contents) {
            if let Some(row) = row {
                self.interact_with_row(ui, &painter, index, row, &mut response);
            }
        }
        painter.paint_cells(ui, body, &contents);
        self.handle_keys(ui, get_row, &mut response);

        if let Some(row) = response.key_target {
            state.list.reveal(row);
        }
        if response.sort.is_some() {
            state.list.top = 0;
        }
        if response.key_target.or(response.toggled).is_some() || response.sort.is_some() {
            ui.request_repaint();
        }
        response
    }

    fn interact_with_row(
        &self,
        ui: &Ui,
        painter: &TablePainter,
        index: u64,
        row: &Row,
        table: &mut TableResponse,
    ) {
        let mut response = table.rows.interact(ui, index);
        if !row.tooltip.is_empty() {
            response = response.on_hover_text_at_pointer(row.tooltip);
        }
        let is_selected = self.selected == Some(index);
        let clipped = ui.painter_at(table.rows.pane.rect.shrink(1.0));
        let palette = Palette::of(ui);
        paint_background(&clipped, palette, &response, (index, row), is_selected);
        response.context_menu(|ui| {
            if let Some(menu) = self.menu {
                menu(ui, index);
            }
            painter.add_copy_buttons(ui, row);
        });

        let is_expandable = row.node.is_some_and(|(_, it)| it != Expansion::Leaf);
        let is_on_expander = is_expandable
            && table.get_cell_rect(index, 0).is_some_and(|cell| {
                let expander = get_expander_rect(ui, row, cell.left(), cell.center().y);
                let pointer = response.interact_pointer_pos();
                pointer.is_some_and(|pointer| expander.contains(pointer))
            });
        for (has_occurred, output) in [
            (response.hovered(), &mut table.hovered),
            (response.secondary_clicked(), &mut table.secondary_clicked),
            (response.clicked() && is_on_expander, &mut table.toggled),
            (response.clicked() && !is_on_expander, &mut table.clicked),
            (
                response.double_clicked() && !is_on_expander,
                &mut table.double_clicked,
            ),
        ] {
            if has_occurred {
                *output = Some(index);
            }
        }
    }

    /// Handles Enter, Left, Right and Copy for the selected row.
    fn handle_keys(
        &self,
        ui: &Ui,
        mut get_row: impl FnMut(u64) -> Option<Row>,
        table: &mut TableResponse,
    ) {
        let focus = &table.rows.pane.response;
        let Some(index) = self.selected.filter(|&it| it < self.row_count) else {
            return;
        };
        if !focus.has_focus() {
            return;
        }
        let is_pressed = |key| keys(ui, focus, &[(key, 1)]) > 0;
        let is_copied = handle_copy(ui, focus);
        let key = [Key::Enter, Key::ArrowLeft, Key::ArrowRight]
            .into_iter()
            .find(|&key| is_pressed(key));
        if !is_copied && key.is_none() {
            return;
        }
        let Some(row) = get_row(index) else { return };
        if is_copied {
            ui.copy_text(row.to_tsv());
        }
        use Expansion::{Collapsed, Expanded, Leaf};
        match (key, row.node.map(|(_, expansion)| expansion)) {
            (Some(Key::Enter | Key::ArrowRight), Some(Collapsed))
            | (Some(Key::Enter | Key::ArrowLeft), Some(Expanded)) => table.toggled = Some(index),
            (Some(Key::ArrowRight), Some(Expanded)) => {
                table.key_target = Some((index + 1).min(self.row_count - 1));
            }
            (Some(Key::ArrowLeft), Some(Leaf | Collapsed)) => table.exited = Some(index),
            (Some(Key::Enter), _) => table.entered = Some(index),
            _ => {}
        }
    }
}

impl TableResponse {
    /// The row that a click or a key selects.
    pub fn get_selected(&self) -> Option<u64> {
        self.clicked.or(self.key_target)
    }

    /// The row that a click or Enter opens.
    pub fn get_opened(&self) -> Option<u64> {
        self.clicked.or(self.entered)
    }

    /// A painter clipped to the rows, for bars and swatches.
    pub fn get_painter(&self, ui: &Ui) -> Painter {
        ui.painter_at(self.rows.pane.rect)
    }

    /// The cell of a visible `row`. `None` if `column` is hidden.
    pub fn get_cell_rect(&self, row: u64, column: usize) -> Option<Rect> {
        let row = self.rows.rect(row);
        let x = self.layout.find_x_range(column)?;
        let x = Rangef::new(row.left() + x.min, row.left() + x.max);
        Some(Rect::from_x_y_ranges(x, row.y_range()))
    }
}

fn get_copy_owner_id() -> Id {
    Id::unique("copy owner")
}

/// Whether Copy was pressed in the focused `widget`. While it has the focus, [`is_copy_taken`] holds.
pub fn handle_copy(ui: &Ui, widget: &Response) -> bool {
    if !widget.has_focus() {
        return false;
    }
    ui.data_mut(|data| data.insert_temp(get_copy_owner_id(), widget.id));
    let labels = ui.plugin::<egui::text_selection::LabelSelectionState>();
    let has_selected_label = labels.lock().has_selection();
    !has_selected_label && ui.input(|input| input.events.contains(&egui::Event::Copy))
}

/// Whether the focused widget handles Copy itself, so that the output must not.
pub fn is_copy_taken(ui: &Ui) -> bool {
    let owner: Option<Id> = ui.data(|data| data.get_temp(get_copy_owner_id()));
    owner.is_some() && owner == ui.memory(|memory| memory.focused())
}
