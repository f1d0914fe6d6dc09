//! The map's drawing area, which all depths share.

use std::ops::Range;
use std::sync::Arc;

use egui::emath::GuiRounding;
use egui::{Align2, Color32, FontId, Galley, Painter, Rangef, Rect, pos2};

use super::ruler::Ruler;
use crate::gui::theme::{self, Palette};
use crate::position::StreamBit;

/// The row at the top that names what the bars belong to.
pub const LANE_HEIGHT: f32 = 15.0;
/// The bits per byte that full height may stand for.
const SCALES: [f32; 10] = [0.25, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 16.0];
/// From this height on, there is room for lines of equal cost.
const GRID_HEIGHT: f32 = 64.0;
/// An amount under a kibibyte is given in bits.
pub const MAX_SPELLED_BITS: u64 = 8192;
/// No character is narrower than this, which spares laying out most labels that do not fit.
const MIN_CHARACTER_WIDTH: f32 = 4.5;
const HATCH_SPACING: usize = 7;

/// How much detail there is room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Blocks,
    Curve,
    Tokens,
}

/// To three decimals, with no zeros at the end.
pub fn spelled_cost(bits_per_byte: f32) -> String {
    ((bits_per_byte * 1000.0).round() / 1000.0).to_string()
}

pub struct Plot {
    pub painter: Painter,
    pub palette: &'static Palette,
    pub ruler: Ruler,
    pub lane: Rect,
    pub area: Rect,
    /// The bits per byte between the foot and the top.
    pub scale: f32,
}

impl Plot {
    pub fn fit(&mut self, tallest: f32, most: f32) {
        self.scale = SCALES
            .into_iter()
            .find(|&scale| scale >= tallest.min(most))
            .unwrap_or(most);
    }

    pub fn y(&self, bits_per_byte: f32) -> f32 {
        self.area.bottom() - self.area.height() * (bits_per_byte / self.scale).min(1.0)
    }

    pub fn whole_height(&self, bits: Range<StreamBit>) -> Rect {
        Rect::from_x_y_ranges(self.ruler.span(bits), self.area.y_range())
    }

    /// A bar with hard edges: feathered ones would show seams between neighbours.
    pub fn bar(&self, x: Rangef, top: f32) -> Rect {
        let right = if x.span() >= 5.0 {
            x.max - 1.0
        } else {
            x.max.max(x.min + 1.0)
        };
        let floor = self.area.bottom();
        Rect::from_x_y_ranges(x.min..=right, top.min(floor - 3.0)..=floor)
            .round_to_pixels(self.painter.pixels_per_point())
    }

    /// Writes the first of `texts` that fits into the visible part of `room`.
    pub fn label(&self, room: Rect, align: Align2, texts: &[&str], font: FontId, ink: Color32) {
        let room = self.text_room(room);
        if let Some(galley) = self.first_fitting(room, texts, font) {
            let place = align.align_size_within_rect(galley.size(), room);
            self.painter.galley(place.min, galley, ink);
        }
    }

    /// As [`Self::centred_label`], on a plate of `fill` that keeps it readable over hatching.
    pub fn plate(&self, room: Rect, texts: &[&str], fill: Color32) {
        let room = self.text_room(room);
        if let Some(galley) = self.first_fitting(room, texts, theme::tiny()) {
            let place = Rect::from_center_size(room.center(), galley.size());
            let plate = place.expand2(egui::vec2(2.0, 0.0));
            self.painter.rect_filled(plate, 2.0, fill);
            self.painter.galley(place.min, galley, self.palette.strong);
        }
    }

    fn text_room(&self, room: Rect) -> Rect {
        let visible = room.x_range().intersection(self.ruler.x).shrink(3.0);
        Rect::from_x_y_ranges(visible, room.y_range())
    }

    fn first_fitting(&self, room: Rect, texts: &[&str], font: FontId) -> Option<Arc<Galley>> {
        for &text in texts {
            if text.chars().count() as f32 * MIN_CHARACTER_WIDTH > room.width() {
                continue;
            }
            let galley =
                self.painter
                    .layout_no_wrap(text.into(), font.clone(), Color32::PLACEHOLDER);
            if galley.size().x <= room.width() {
                return Some(galley);
            }
        }
        None
    }

    /// As [`Self::label`], in the middle and in small type.
    pub fn centred_label(&self, room: Rect, texts: &[&str], ink: Color32) {
        self.label(room, Align2::CENTER_CENTER, texts, theme::small(), ink);
    }

    /// Diagonal lines, which mark `rect` for those who cannot tell its colour.
    pub fn hatch(&self, rect: Rect, colour: Color32) {
        let painter = self.painter.with_clip_rect(rect);
        let first = (rect.left() - rect.height()) as i32;
        for left in (first..rect.right() as i32).step_by(HATCH_SPACING) {
            let from = pos2(left as f32, rect.bottom());
            let to = pos2(left as f32 + rect.height(), rect.top());
            painter.line_segment([from, to], (1.0, colour));
        }
    }

    /// A named stretch of the lane.
    pub fn lane_part(&self, bits: Range<impl Into<u64>>, texts: &[&str], colour: Color32) {
        let x = self.ruler.span(bits);
        let part =
            Rect::from_x_y_ranges(x.min..=(x.max - 1.0).max(x.min + 1.0), self.lane.y_range());
        self.painter
            .rect_filled(part, 2.0, self.palette.tint(colour, 0.32));
        self.label(
            part,
            Align2::LEFT_CENTER,
            texts,
            theme::tiny(),
            self.palette.strong,
        );
    }

    /// Lines of equal cost, where `floor` is the cost at the foot.
    pub fn grid(&self, floor: f32) {
        if self.area.height() < GRID_HEIGHT {
            return;
        }
        let lines = if self.area.height() >= 4.0 * GRID_HEIGHT {
            4
        } else {
            2
        };
        for line in 1..lines {
            let cost = self.scale * line as f32 / lines as f32;
            let y = self.y(cost);
            let ink = self.palette.text;
            self.painter
                .hline(self.ruler.x, y, (1.0, ink.gamma_multiply(0.2)));
            let label = self
                .painter
                .layout_no_wrap(spelled_cost(floor + cost), theme::tiny(), ink);
            let place =
                Align2::RIGHT_CENTER.anchor_size(pos2(self.ruler.x.max - 5.0, y), label.size());
            self.painter
                .rect_filled(place.expand2(egui::vec2(3.0, 0.0)), 3.0, self.palette.panel);
            self.painter.galley(place.min, label, ink);
        }
    }
}
