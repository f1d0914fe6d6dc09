//! A card that follows the pointer over a picture, with no delay.

use egui::{Id, LayerId, Order, Pos2, Rect, StrokeKind, Ui, Vec2, vec2};

use crate::gui::theme::{self, Palette, RADIUS};

const PADDING: Vec2 = vec2(9.0, 7.0);
const TEXT_WIDTH: f32 = 340.0;
const POINTER_GAP: Vec2 = vec2(14.0, 18.0);

pub struct Card {
    pub title: String,
    pub lines: Vec<String>,
}

impl Card {
    pub fn new(title: impl Into<String>, lines: impl Into<Vec<String>>) -> Self {
        Self {
            title: title.into(),
            lines: lines.into(),
        }
    }

    pub fn show(self, ui: &Ui, pointer: Pos2) {
        let palette = Palette::of(ui);
        let window = ui.content_rect();
        let layer = LayerId::new(Order::Tooltip, Id::unique("hover card"));
        let painter = ui.ctx().layer_painter(layer);
        let title = painter.layout(self.title, theme::bold(12.5), palette.strong, TEXT_WIDTH);
        let font = egui::FontId::proportional(12.0);
        let body = painter.layout(self.lines.join("\n"), font, palette.text, TEXT_WIDTH);
        let below_title = vec2(0.0, title.size().y + 3.0);
        let size = title.size().max(body.size() + below_title) + 2.0 * PADDING;
        // At an edge the card changes sides, so that it never covers what it describes.
        let mut corner = pointer + POINTER_GAP;
        for axis in [0, 1] {
            if corner[axis] + size[axis] > window.max[axis] {
                corner[axis] = (pointer[axis] - size[axis] - 8.0).max(0.0);
            }
        }
        let rect = Rect::from_min_size(corner, size);
        painter.add(ui.visuals().popup_shadow.as_shape(rect, RADIUS));
        let outline = (1.0, palette.edge);
        painter.rect(rect, RADIUS, palette.panel, outline, StrokeKind::Inside);
        painter.galley(corner + PADDING, title, palette.strong);
        painter.galley(corner + PADDING + below_title, body, palette.text);
    }
}
