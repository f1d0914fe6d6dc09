//! The output as text. Its scroll position is an offset, as nothing knows how many rows there are.

use std::rc::Rc;

use egui::{Painter, Rect, Ui};

use super::line::Line;
use super::marks::{GUTTER_GAP, Marks};
use super::{Reveal, Shown};
use crate::document::text::{Cell, Glyph, Row, SHEET_BYTES, Sheet, UNWRAPPED_COLUMNS};
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::widgets::scroll::{FAR_ROWS, Pane};
use crate::units::grouped;

/// A selection that is brought into view sideways has this much room after its start.
const REVEALED_COLUMNS: usize = 16;
const MIN_GUTTER_COLUMNS: usize = 5;

#[derive(Default)]
pub struct Text {
    /// An offset in the top row.
    top: u64,
    /// Rows still to move by, once their text is loaded.
    owed_rows: i64,
    carry: f32,
    /// The first column in view, when lines are not wrapped.
    left: f32,
    /// The offset whose column is to come into view, once its text is loaded.
    owed_column: Option<u64>,
    shown: std::ops::Range<u64>,
}

#[derive(PartialEq, Eq)]
enum Step {
    Moved,
    AtEnd,
    /// The next sheet has not come yet.
    Loading,
}

/// A place among the rows of all sheets.
#[derive(Clone)]
struct RowCursor<'a> {
    scene: &'a Scene<'a>,
    columns: usize,
    number: u64,
    sheet: Rc<Sheet>,
    row: usize,
}

impl<'a> RowCursor<'a> {
    fn sheet(scene: &Scene, number: u64, columns: usize) -> Option<Rc<Sheet>> {
        let text = scene.output.clone();
        let encoding = scene.session.encoding();
        scene.queries.sheet(text, number, encoding, columns)
    }

    fn at(scene: &'a Scene, offset: u64, columns: usize) -> Option<Self> {
        // A sheet starts a little after its share of the output does.
        for number in (0..=offset / SHEET_BYTES).rev() {
            let sheet = Self::sheet(scene, number, columns)?;
            let started = sheet.rows.partition_point(|row| row.start() <= offset);
            if started > 0 {
                return Some(Self {
                    scene,
                    columns,
                    number,
                    sheet,
                    row: started - 1,
                });
            }
        }
        None
    }

    fn row(&self) -> &Row {
        &self.sheet.rows[self.row]
    }

    /// The row's offset, or the number of the line that it starts, once that is known.
    fn label(&self) -> String {
        let scene = self.scene;
        if !scene.session.numbers_lines(scene.index) {
            return grouped(self.row().start());
        }
        let start = scene.output.start;
        let share_start = start + self.number * SHEET_BYTES;
        let line_end = scene.session.line_end();
        let first_line = scene.queries.line_at(start, share_start, line_end);
        match first_line.zip(self.row().breaks_before) {
            Some((first_line, in_sheet)) => (first_line + in_sheet).to_string(),
            None => String::new(),
        }
    }

    fn down(&mut self) -> Step {
        if self.row + 1 < self.sheet.rows.len() {
            self.row += 1;
            return Step::Moved;
        }
        if self.row().end() >= self.scene.output_bytes() {
            return Step::AtEnd;
        }
        self.enter_sheet(self.number + 1)
    }

    fn up(&mut self) -> Step {
        if self.row > 0 {
            self.row -= 1;
            return Step::Moved;
        }
        if self.number == 0 {
            return Step::AtEnd;
        }
        self.enter_sheet(self.number - 1)
    }

    /// Goes to the nearest row of a neighbouring sheet.
    fn enter_sheet(&mut self, number: u64) -> Step {
        match Self::sheet(self.scene, number, self.columns) {
            Some(sheet) if !sheet.rows.is_empty() => {
                self.row = if number > self.number {
                    0
                } else {
                    sheet.rows.len() - 1
                };
                self.number = number;
                self.sheet = sheet;
                Step::Moved
            }
            _ => Step::Loading,
        }
    }
}

impl Text {
    pub(super) fn ui(
        &mut self,
        ui: &Ui,
        pane: &Pane,
        marks: &mut Marks,
        reveal: Option<Reveal>,
        rows: i64,
    ) -> Shown {
        let scene = marks.scene;
        let mut layout = Layout::new(ui, pane, scene);
        self.scroll(ui, pane, scene.output_bytes(), reveal, rows);
        let row_columns = if scene.view.is_unwrapped {
            UNWRAPPED_COLUMNS
        } else {
            layout.columns
        };
        let cursors = self.rows_in_view(scene, row_columns, pane.rows as usize);
        let rows: Vec<&Row> = cursors.iter().map(RowCursor::row).collect();
        let Some(last) = rows.last() else {
            return Shown::default();
        };
        let last_whole = rows.get(pane.rows as usize - 1).unwrap_or(last);
        self.shown = rows[0].start()..last_whole.end();

        if scene.view.is_unwrapped {
            self.reveal_column(&rows, layout.columns);
            layout.left = self.left as usize;
        }

        let painter = ui.painter_at(pane.rect);
        let mut text = String::new();
        for (slot, cursor) in cursors.iter().enumerate() {
            text += &layout.paint_row(&painter, pane.slot_rect(slot), marks, cursor);
            text.push('\n');
        }
        if scene.view.is_unwrapped {
            let widest = rows.iter().map(|row| row.columns()).max().unwrap_or(0);
            pane.scroll_sideways(ui, &mut self.left, layout.columns as f32, widest as f32);
            if self.left as usize != layout.left {
                ui.request_repaint();
            }
        }
        let mut pointed = None;
        let mut word = None;
        if let Some((slot, x)) = pane.pointed_slot() {
            let cursor = &cursors[slot.min(cursors.len() - 1)];
            let bytes = layout.bytes_at(cursor.row(), x);
            if pane.response.double_clicked() {
                word = cursor.sheet.word_at(bytes.start);
            }
            pointed = Some(bytes);
        }
        Shown {
            range: self.shown.clone(),
            pointed,
            word,
            text,
            missing: rows.iter().find_map(|row| missing_character(ui, row)),
            row_starts: rows.iter().map(|row| row.start()).collect(),
        }
    }

    fn reveal_column(&mut self, rows: &[&Row], columns: usize) {
        let Some(offset) = self.owed_column else {
            return;
        };
        let mut cells = rows.iter().flat_map(|row| &row.cells);
        let Some(cell) = cells.find(|cell| cell.range().contains(&offset)) else {
            return;
        };
        self.owed_column = None;
        let column = usize::from(cell.column);
        let left = self.left as usize;
        if column < left || column + REVEALED_COLUMNS > left + columns {
            let fits_unscrolled = column + REVEALED_COLUMNS <= columns;
            let centred = column.saturating_sub(columns / 2);
            self.left = if fits_unscrolled { 0.0 } else { centred as f32 };
        }
    }

    fn jump(&mut self, offset: u64) {
        self.top = offset;
        self.owed_rows = 0;
    }

    fn scroll(&mut self, ui: &Ui, pane: &Pane, total: u64, reveal: Option<Reveal>, rows: i64) {
        if let Some(Reveal::Byte(offset)) = reveal {
            self.owed_column = Some(offset);
        }
        match reveal {
            Some(Reveal::Start(offset)) => self.jump(offset),
            Some(Reveal::Byte(offset)) if !self.shown.contains(&offset) => {
                self.top = offset;
                self.owed_rows = -(pane.rows as i64) / 2;
            }
            _ => {}
        }
        if rows >= FAR_ROWS {
            self.jump(total);
        } else if rows < -FAR_ROWS {
            self.jump(0);
        } else {
            self.owed_rows += rows + pane.wheel_rows(ui, &mut self.carry);
        }
        let shown_bytes = self.shown.end - self.shown.start;
        let last = total.saturating_sub(shown_bytes);
        if let Some(offset) = pane.scrollbar(ui, self.top, last, shown_bytes) {
            self.jump(if offset == last { total } else { offset });
        }
    }

    /// Settles the scroll position, and returns the rows from there, one more than fit.
    fn rows_in_view<'a>(
        &mut self,
        scene: &'a Scene,
        columns: usize,
        count: usize,
    ) -> Vec<RowCursor<'a>> {
        let offset = self.top.min(scene.output_bytes() - 1);
        let Some(mut top) = RowCursor::at(scene, offset, columns) else {
            return Vec::new();
        };
        while self.owed_rows != 0 {
            let step = if self.owed_rows > 0 {
                top.down()
            } else {
                top.up()
            };
            match step {
                Step::Moved => self.owed_rows -= self.owed_rows.signum(),
                Step::AtEnd => self.owed_rows = 0,
                Step::Loading => break,
            }
            self.top = top.row().start();
        }
        let mut cursors = Vec::new();
        let mut next = top.clone();
        let mut step = Step::Moved;
        while step == Step::Moved {
            cursors.push(next.clone());
            if cursors.len() > count {
                break;
            }
            step = next.down();
        }
        // The last row belongs at the bottom, not at the top.
        while step == Step::AtEnd && cursors.len() < count && top.up() == Step::Moved {
            cursors.insert(0, top.clone());
            self.top = top.row().start();
        }
        cursors
    }
}

/// Where the parts of a row lie.
struct Layout {
    gutter_right: f32,
    character: f32,
    /// The first column in view, and how many are.
    left: usize,
    columns: usize,
}

/// Room for the number of any line in `total` bytes.
pub fn line_number_columns(total: u64) -> usize {
    total.to_string().len().max(MIN_GUTTER_COLUMNS)
}

impl Layout {
    fn new(ui: &Ui, pane: &Pane, scene: &Scene) -> Self {
        let total = scene.output_bytes();
        let digits = if scene.session.numbers_lines(scene.index) {
            line_number_columns(total)
        } else {
            grouped(total).len().max(MIN_GUTTER_COLUMNS)
        };
        let character = theme::character_width(ui);
        let gutter_right = pane.rect.left() + 10.0 + digits as f32 * character;
        let fitting = ((pane.rect.right() - gutter_right - GUTTER_GAP) / character) as usize;
        Self {
            gutter_right,
            character,
            left: 0,
            columns: fitting.saturating_sub(1).clamp(16, 1000),
        }
    }

    fn x(&self, column: usize) -> f32 {
        self.gutter_right + GUTTER_GAP + (column as f32 - self.left as f32) * self.character
    }

    /// The bytes of the character at or before `x`.
    fn bytes_at(&self, row: &Row, x: f32) -> std::ops::Range<u64> {
        let visible = row.cells.iter().filter(|cell| cell.columns > 0);
        let at_left = visible.filter(|cell| self.x(cell.column.into()) <= x);
        let nearest = at_left.max_by_key(|cell| cell.column);
        nearest.unwrap_or(&row.cells[0]).range()
    }

    /// Paints one row, and returns its text.
    fn paint_row(
        &self,
        painter: &Painter,
        rect: Rect,
        marks: &mut Marks,
        cursor: &RowCursor,
    ) -> String {
        let palette = marks.scene.palette;
        let row = cursor.row();
        let label = cursor.label();
        let bytes = row.start()..row.end();
        marks.gutter(painter, self.gutter_right, rect, label, bytes);
        let in_view = self.left..=self.left + self.columns;
        let is_in_view = |cell: &&Cell| in_view.contains(&cell.column.into());
        let cells: Vec<&Cell> = row.cells.iter().filter(is_in_view).collect();
        if let Some((first, last)) = cells.first().zip(cells.last()) {
            marks.find_hits(first.offset..last.range().end);
        }
        let mut line = Line::new(painter, rect, palette);
        for cell in cells {
            let column = usize::from(cell.column);
            let x = self.x(column)..self.x(column + usize::from(cell.columns));
            let ink = match cell.glyph {
                Glyph::Escape(_) => palette.weak,
                Glyph::Character(_) | Glyph::Blank => palette.text,
            };
            line.add(x, marks.style(cell.range(), ink), cell.text(&mut [0; 4]));
        }
        let text = line.text().collect();
        line.paint();
        text
    }
}

/// The first character of `row` that no font has.
fn missing_character(ui: &Ui, row: &Row) -> Option<char> {
    for cell in &row.cells {
        if let Glyph::Character(character) = cell.glyph
            && !character.is_ascii()
            && !ui.fonts_mut(|fonts| fonts.has_glyph(&theme::mono(), character))
        {
            return Some(character);
        }
    }
    None
}
