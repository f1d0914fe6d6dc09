//! One row of the Hits tab: its line, its place and its text.

use std::ops::Range;
use std::rc::Rc;

use egui::{Align2, Painter, Rect, Ui, pos2};

use super::filled::FillMark;
use super::line::Line;
use super::marks::{CellStyle, GUTTER_GAP};
use crate::archive::Entry;
use crate::document::text::{Cell, LineEnd};
use crate::gui::state::Search;
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::widgets::scroll::Pane;
use crate::scan::index::Certainty;
use crate::search::{Hits, Quote, WantedLine};
use crate::units::printable;

/// The rows whose text is loaded together.
const PAGE_ROWS: u64 = 8;
const FILE_COLUMNS: usize = 28;
/// A hit that would lie past the right edge is moved to this column.
const LEAD_COLUMNS: usize = 24;
const UNCERTAIN: &str = "uncertain bytes";

/// What one row shows.
pub struct ListedLine {
    pub number: u64,
    /// The output of its first hit.
    hit: Option<Range<u64>>,
    page: Option<Rc<Vec<Quote>>>,
    place_in_page: usize,
    follows_gap: bool,
}

impl ListedLine {
    fn quote(&self) -> Option<&Quote> {
        self.page.as_ref()?.get(self.place_in_page)
    }

    /// What a click selects.
    pub fn target(&self) -> Option<Range<u64>> {
        let start = self.quote().map(|quote| quote.offset..quote.offset + 1);
        self.hit.clone().or(start)
    }
}

pub fn listed_line(scene: &Scene, search: &Search, hits: &Hits, row: u64) -> Option<ListedLine> {
    let line_of = |row| hits.line_of_row(row, search.context);
    let first_hit = |line| hits.first_in_line(line).map(|hit| hit.output);
    let wanted_line = |number| {
        let hit = first_hit(number).map(|output| output.start);
        let entry = hit.and_then(|offset| entry_at(scene, offset));
        WantedLine {
            number,
            hit,
            within: entry.map_or(0..u64::MAX, |entry| entry.data.clone()),
        }
    };
    let number = line_of(row)?;
    let first_row = row - row % PAGE_ROWS;
    let page_lines = (first_row..first_row + PAGE_ROWS).map_while(line_of);
    let wanted = page_lines.map(wanted_line).collect();
    let previous = row.checked_sub(1).and_then(line_of);
    Some(ListedLine {
        number,
        hit: first_hit(number),
        page: scene.queries.quotes(wanted, search.encoding),
        place_in_page: (row - first_row) as usize,
        follows_gap: previous.is_some_and(|previous| previous + 1 < number),
    })
}

fn entry_at<'a>(scene: &'a Scene, offset: u64) -> Option<&'a Entry> {
    let (entry, _) = scene.session.files.place_of(offset)?;
    Some(entry)
}

pub struct RowPainter<'a> {
    painter: Painter,
    scene: &'a Scene<'a>,
    search: &'a Search,
    hits: &'a Hits,
    character: f32,
    gutter_right: f32,
    columns: usize,
}

impl<'a> RowPainter<'a> {
    pub fn new(ui: &Ui, scene: &'a Scene, search: &'a Search, hits: &'a Hits, pane: &Pane) -> Self {
        let character = theme::character_width(ui);
        let mut gutter_columns = super::text::line_number_columns(scene.index.browsable_bytes());
        if scene.session.files.is_archive() {
            gutter_columns += FILE_COLUMNS;
        }
        let gutter_right = pane.rect.left() + 10.0 + gutter_columns as f32 * character;
        Self {
            painter: ui.painter_at(pane.rect),
            scene,
            search,
            hits,
            character,
            gutter_right,
            columns: ((pane.rect.right() - gutter_right - GUTTER_GAP) / character) as usize,
        }
    }

    pub fn fill(&self, rect: Rect, colour: egui::Color32) {
        self.painter.rect_filled(rect, 0.0, colour);
    }

    fn x(&self, column: usize) -> f32 {
        self.gutter_right + GUTTER_GAP + column as f32 * self.character
    }

    fn weak_text(&self, x: f32, rect: Rect, align: Align2, text: &str) {
        let place = pos2(x, rect.center().y);
        let ink = self.scene.palette.weak;
        self.painter.text(place, align, text, theme::mono(), ink);
    }

    /// Paints one row, and returns its text.
    pub fn row(&self, rect: Rect, line: &ListedLine) -> String {
        let palette = self.scene.palette;
        if line.follows_gap && self.search.context.lines() > 0 {
            self.painter
                .hline(rect.x_range(), rect.top(), (1.0, palette.edge));
        }
        let (file, number) = self.place(line);
        self.weak_text(rect.left() + 10.0, rect, Align2::LEFT_CENTER, &file);
        self.weak_text(self.gutter_right, rect, Align2::RIGHT_CENTER, &number);
        let text = line.quote().map(|quote| self.quote(rect, line, quote));
        let label = format!("{file} {number}: {}", text.unwrap_or_default());
        label.trim().to_owned()
    }

    /// The name of the line's file in an archive, and the line's number in that file.
    fn place(&self, line: &ListedLine) -> (String, String) {
        let offset = line.target().map(|output| output.start);
        let Some(entry) = offset.and_then(|offset| entry_at(self.scene, offset)) else {
            // Between the files of an archive, a number would count nothing that is shown.
            let is_archive = self.scene.session.files.is_archive();
            let number = (!is_archive).then(|| line.number.to_string());
            return (String::new(), number.unwrap_or_default());
        };
        let line_end = LineEnd::of(self.search.encoding);
        let first = self.scene.queries.line_at(0, entry.data.start, line_end);
        let number = first.map(|first| (line.number.saturating_sub(first) + 1).to_string());
        let name = printable(&entry.name());
        (end_of(&name, FILE_COLUMNS), number.unwrap_or_default())
    }

    fn quote(&self, rect: Rect, line: &ListedLine, quote: &Quote) -> String {
        let Some(row) = &quote.row else {
            return String::new();
        };
        let output = |cell: &Cell| quote.offset + cell.offset..quote.offset + cell.range().end;
        let in_row = quote.offset + row.start()..quote.offset + row.end();
        let hits: Vec<Range<u64>> = if !self.search.is_inverted {
            let touching = self.hits.touching(in_row.clone());
            touching.map(|hit| hit.output).collect()
        } else {
            Vec::new()
        };
        let is_hit = |cell: &Cell| {
            let bytes = output(cell);
            let next = hits.partition_point(|hit| hit.end <= bytes.start);
            hits.get(next).is_some_and(|hit| hit.start < bytes.end)
        };
        let hit_cell = row.cells.iter().find(|cell| is_hit(cell));
        let hit_column = hit_cell.map_or(0, |cell| usize::from(cell.column));
        let left = if hit_column + LEAD_COLUMNS > self.columns {
            hit_column.saturating_sub(LEAD_COLUMNS)
        } else {
            0
        };
        if quote.is_shortened || left > 0 {
            self.weak_text(self.x(0) - 2.0, rect, Align2::RIGHT_CENTER, "…");
        }

        let palette = self.scene.palette;
        let mut painted = Line::new(&self.painter, rect, palette);
        let mut is_uncertain = false;
        for cell in &row.cells {
            let certainty = quote.certainty(output(cell).start);
            let is_hit = is_hit(cell);
            let counts = is_hit || (self.search.is_inverted && line.hit.is_some());
            is_uncertain |= counts && certainty != Certainty::Known;
            let column = usize::from(cell.column);
            if (left..=left + self.columns).contains(&column) {
                let x = self.x(column - left)..self.x(column - left + usize::from(cell.columns));
                let style = self.style(line, is_hit, certainty);
                painted.add(x, style, cell.text(&mut [0; 4]));
            }
        }
        let mut text: String = painted.text().collect();
        painted.paint();
        if is_uncertain {
            self.flag(rect, UNCERTAIN);
            text = format!("{} ({UNCERTAIN})", text.trim_end());
        }
        text
    }

    fn style(&self, line: &ListedLine, is_hit: bool, certainty: Certainty) -> CellStyle {
        let palette = self.scene.palette;
        let mut style = CellStyle::plain(match line.hit {
            Some(_) => palette.text,
            None => palette.weak,
        });
        if is_hit {
            style.ink = palette.strong;
            style.fill = Some(palette.tint(palette.hit, 0.35));
        }
        if certainty == Certainty::Unknown {
            style.ink = palette.error;
        } else if let Some(mark) = FillMark::of(certainty) {
            style.ink = mark.colour(palette);
            style.fill_mark = Some(mark);
        }
        style
    }

    /// Some words at the row's right end, over its text.
    fn flag(&self, rect: Rect, words: &str) {
        let palette = self.scene.palette;
        let galley = self
            .painter
            .layout_no_wrap(words.to_owned(), theme::small(), palette.strong);
        let place = Align2::RIGHT_CENTER.align_size_within_rect(galley.size(), rect.shrink(6.0));
        let plate = place.expand2(egui::vec2(5.0, 1.0));
        self.painter
            .rect_filled(plate, 3.0, palette.tint(palette.error, 0.3));
        self.painter.galley(place.min, galley, palette.strong);
    }
}

/// The end of a path says more than its start.
fn end_of(path: &str, most_characters: usize) -> String {
    let count = path.chars().count();
    if count <= most_characters {
        return path.to_owned();
    }
    let end: String = path.chars().skip(count + 1 - most_characters).collect();
    format!("…{end}")
}
