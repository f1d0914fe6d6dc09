//! How guessed and typed bytes are told from data: each by a colour and by a mark.

use egui::{Color32, Mesh, Rect, Ui};

use crate::gui::theme::Palette;
use crate::gui::views::Scene;
use crate::gui::widgets::controls::legend;
use crate::scan::index::Certainty;

const DOT_SPACING: f32 = 4.0;
const DOT_WIDTH: f32 = 2.0;
/// A match's underline takes the two points below.
const ABOVE_BOTTOM: f32 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub enum FillMark {
    Guessed,
    Typed,
}

impl FillMark {
    pub fn of(certainty: Certainty) -> Option<Self> {
        match certainty {
            Certainty::Guessed => Some(Self::Guessed),
            Certainty::Typed => Some(Self::Typed),
            Certainty::Known | Certainty::Unknown => None,
        }
    }

    pub fn colour(self, palette: &Palette) -> Color32 {
        match self {
            Self::Guessed => palette.guessed,
            Self::Typed => palette.typed,
        }
    }

    /// Marks the cells in `rect`.
    pub fn paint(self, mesh: &mut Mesh, rect: Rect, colour: Color32) {
        let bottom = rect.bottom() - ABOVE_BOTTOM;
        let line = Rect::from_x_y_ranges(rect.x_range(), bottom..=bottom + 1.0);
        match self {
            Self::Guessed => {
                for dot in 0..(rect.width() / DOT_SPACING).round() as usize {
                    let left = rect.left() + dot as f32 * DOT_SPACING;
                    let dot = line.with_min_x(left).with_max_x(left + DOT_WIDTH);
                    mesh.add_colored_rect(dot, colour);
                }
            }
            Self::Typed => {
                mesh.add_colored_rect(line, colour);
                mesh.add_colored_rect(rect.with_max_y(rect.top() + 1.0), colour);
            }
        }
    }
}

/// The legend's entries for the marks that the output has.
pub fn key(ui: &mut Ui, scene: &Scene) {
    let filled = scene.index.filled_in_all();
    if filled.guessed_bytes > 0 {
        legend(ui, &[(scene.palette.guessed, "guessed (dotted)")]);
    }
    if filled.typed_bytes > 0 {
        legend(ui, &[(scene.palette.typed, "typed (between lines)")]);
    }
}
