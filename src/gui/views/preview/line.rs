//! Drawing one row of the output.

use std::ops::Range;

use egui::emath::GuiRounding;
use egui::{Color32, FontId, Painter, Rangef, Rect, pos2};

use super::marks::CellStyle;
use crate::gui::theme::{self, Palette};

const MIN_FONT_SIZE: f32 = 8.0;

struct StyledText {
    x: Range<f32>,
    style: CellStyle,
    text: String,
}

/// Whether two edges are the same but for rounding.
fn meet(one: f32, other: f32) -> bool {
    (one - other).abs() < 0.5
}

/// Draws the cells of a row, joining neighbours of one style into one piece.
pub struct Line<'a> {
    painter: &'a Painter,
    row: Rect,
    pieces: Vec<StyledText>,
    /// Whether the last piece may take more text.
    is_open: bool,
    text_shift: f32,
    break_colour: Color32,
}

impl<'a> Line<'a> {
    pub fn new(painter: &'a Painter, row: Rect, palette: &Palette) -> Self {
        Self {
            painter,
            row,
            pieces: Vec::new(),
            is_open: false,
            text_shift: 0.0,
            break_colour: palette.error,
        }
    }

    /// Moves the text against its background.
    pub fn shifted(self, text_shift: f32) -> Self {
        Self { text_shift, ..self }
    }

    /// Only ASCII is sure to be as wide as its cells, so all else gets a piece of its own.
    pub fn add(&mut self, x: Range<f32>, style: CellStyle, text: &str) {
        let may_join = self.is_open && text.is_ascii();
        match self.pieces.last_mut() {
            Some(last) if may_join && last.style == style && meet(last.x.end, x.start) => {
                last.x.end = x.end;
                last.text.push_str(text);
            }
            // An accent of no width belongs to the letter before it.
            Some(last) if x.is_empty() => last.text.push_str(text),
            _ => self.pieces.push(StyledText {
                x,
                style,
                text: text.to_owned(),
            }),
        }
        self.is_open = text.is_ascii();
    }

    pub fn text(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().map(|piece| piece.text.as_str())
    }

    pub fn paint(self) {
        self.paint_backgrounds();
        // Letters that run right to left are drawn as a word, since their shapes depend on their
        // neighbours.
        let runs_leftward = |before: &StyledText, after: &StyledText| {
            meet(after.x.end, before.x.start) && !before.text.is_ascii() && !after.text.is_ascii()
        };
        for word in self.pieces.chunk_by(runs_leftward) {
            self.paint_word(word);
        }
    }

    fn paint_backgrounds(&self) {
        let mut mesh = egui::Mesh::default();
        let pixels = self.painter.pixels_per_point();
        for StyledText { x, style, .. } in &self.pieces {
            let rect =
                Rect::from_x_y_ranges(x.start..=x.end, self.row.top()..=self.row.bottom() - 1.0);
            if let Some(colour) = style.fill {
                mesh.add_colored_rect(rect.round_to_pixels(pixels), colour);
            }
            if let Some(colour) = style.underline {
                let line = rect.with_min_y(rect.bottom() - 2.0);
                let line = line.shrink2(egui::vec2(1.0, 0.0));
                mesh.add_colored_rect(line.round_to_pixels(pixels), colour);
            }
            if let Some(mark) = style.fill_mark {
                mark.paint(&mut mesh, rect.round_to_pixels(pixels), style.ink);
            }
        }
        self.painter.add(mesh);
        for piece in &self.pieces {
            if piece.style.follows_break {
                let y = self.row.y_range().expand(3.0);
                self.painter
                    .vline(piece.x.start, y, (2.5, self.break_colour));
            }
        }
    }

    /// `word` is one piece, or several from right to left.
    fn paint_word(&self, word: &[StyledText]) {
        let text: String = word.iter().map(|piece| piece.text.as_str()).collect();
        if text.trim_ascii().is_empty() {
            return;
        }
        let room = Rangef::new(word[word.len() - 1].x.start, word[0].x.end);
        let lay_out = |font| {
            self.painter
                .layout_no_wrap(text.clone(), font, Color32::PLACEHOLDER)
        };
        let mut galley = lay_out(theme::mono());
        // A font that stands in for ours may be wider than the cells.
        if galley.size().x > room.span() + 1.0 && !text.is_ascii() {
            let fitting = theme::mono().size * room.span() / galley.size().x;
            galley = lay_out(FontId::monospace(fitting.floor().max(MIN_FONT_SIZE)));
        }
        let left = if word.len() > 1 {
            room.center() - galley.size().x / 2.0
        } else {
            room.min
        };
        let top = self.row.center().y - galley.size().y / 2.0;
        let corner = pos2(left + self.text_shift, top);
        let ink = word[0].style.ink;
        if word.iter().all(|piece| piece.style.ink == ink) {
            self.painter.galley(corner, galley, ink);
            return;
        }
        for StyledText { x, style, .. } in word {
            let own = Rect::from_x_y_ranges(x.start..=x.end, self.row.y_range());
            let painter = self.painter.with_clip_rect(own);
            painter.galley(corner, galley.clone(), style.ink);
        }
    }
}
