//! Draws the rows of the hex dump, with a background for each bit.

use std::ops::Range;

use egui::emath::GuiRounding;
use egui::{Align2, Color32, Mesh, Painter, Rect, StrokeKind, Ui, pos2, vec2};

use crate::gui::theme::{self, Palette};
use crate::gui::views::Scene;
use crate::gui::views::preview::{CellStyle, HexLayout, Radix};
use crate::report::structure::BitClass;
use crate::report::symbol::Role;

const FIELD_TINT: f32 = 0.22;
const SELECTION_TINT: f32 = 0.55;

/// One byte of the dump. The arrays start with its lowest bit.
pub struct ByteCell {
    pub byte: u8,
    pub edited_mask: u8,
    pub classes: [BitClass; 8],
    pub selected: [bool; 8],
}

fn get_class_colour(palette: &Palette, class: BitClass) -> Option<Color32> {
    match class.role {
        _ if class.is_invalid => Some(palette.error),
        Role::Plain => None,
        role => Some(palette.role(role)),
    }
}

pub struct DumpPainter<'a> {
    pub painter: Painter,
    pub scene: &'a Scene<'a>,
    pub layout: &'a HexLayout,
}

impl DumpPainter<'_> {
    /// Labels each byte column with its offset in the row.
    pub fn paint_header(&self, ui: &Ui, rect: Rect) {
        let palette = self.scene.palette;
        let painter = ui.painter_at(rect);
        for column in 0..self.layout.row_bytes {
            let centre = pos2(
                self.layout.get_bit_range(column, 0..8).center(),
                rect.center().y,
            );
            painter.text(
                centre,
                Align2::CENTER_CENTER,
                format!("{column:x}"),
                theme::small(),
                palette.weak,
            );
        }
        painter.hline(rect.x_range(), rect.bottom() - 0.5, (1.0, palette.line));
    }

    fn get_bits_rect(&self, row: Rect, column: u64, bits: Range<u64>) -> Rect {
        let rect = Rect::from_x_y_ranges(
            self.layout.get_bit_range(column, bits),
            row.y_range().shrink(1.0),
        );
        rect.round_to_pixels(self.painter.pixels_per_point())
    }

    /// Draws the row that starts at `offset`, and returns its digits as text.
    pub fn paint_row(&self, row: Rect, offset: u64, cells: &[ByteCell]) -> String {
        let palette = self.scene.palette;
        let mut backgrounds = Mesh::default();
        let mut styled = Vec::new();
        for (column, cell) in (0..).zip(cells) {
            self.add_backgrounds(&mut backgrounds, row, column, cell);
            let ink = match cell.byte {
                _ if cell.selected.contains(&true) => palette.strong,
                _ if cell.edited_mask != 0 => palette.typed,
                0 => palette.weak,
                _ => palette.text,
            };
            styled.push((cell.byte, CellStyle::plain(ink)));
        }
        self.painter.add(backgrounds);
        let position = pos2(self.layout.gutter_right, row.center().y);
        let label = self.layout.format_offset(offset);
        self.painter.text(
            position,
            Align2::RIGHT_CENTER,
            label,
            theme::mono(),
            palette.weak,
        );
        self.layout.paint_bytes(&self.painter, row, palette, styled)
    }

    fn add_backgrounds(&self, mesh: &mut Mesh, row: Rect, column: u64, cell: &ByteCell) {
        let palette = self.scene.palette;
        let selection_fill = palette.tint(palette.accent, SELECTION_TINT);
        let is_binary = self.layout.radix == Radix::Binary;
        for (bit, (&class, is_selected)) in (0..).zip(cell.classes.iter().zip(cell.selected)) {
            let mut rect = self.get_bits_rect(row, column, bit..bit + 1);
            // A field's first bit is its rightmost. In hex, only whole bytes have space for a gap.
            if class.starts_field && is_binary && bit > 0 {
                rect.max.x -= 1.0;
            }
            let field_fill =
                get_class_colour(palette, class).map(|colour| palette.tint(colour, FIELD_TINT));
            if let Some(fill) = is_selected.then_some(selection_fill).or(field_fill) {
                mesh.add_colored_rect(rect, fill);
            }
            if cell.edited_mask >> bit & 1 == 1 || cell.edited_mask != 0 && !is_binary {
                mesh.add_colored_rect(rect.with_min_y(rect.bottom() - 2.5), palette.typed);
            }
        }
        if cell.selected.contains(&true) {
            let x = self.layout.get_character_range(column);
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(x, row.y_range().shrink(1.0)),
                selection_fill,
            );
        }
    }

    pub fn outline_bits(&self, row: Rect, column: u64, bits: Range<u64>, colour: Color32) {
        let rect = self
            .get_bits_rect(row, column, bits)
            .expand2(vec2(0.5, 0.0));
        self.painter
            .rect_stroke(rect, 2.0, (1.3, colour), StrokeKind::Middle);
    }

    /// `high_digit` is the first digit of a hex byte that is being typed.
    pub fn paint_cursor(&self, row: Rect, column: u64, bit: u64, high_digit: Option<u8>) {
        let palette = self.scene.palette;
        let bits = match self.layout.radix {
            Radix::Hex => 0..8,
            Radix::Binary => bit..bit + 1,
        };
        if let Some(digit) = high_digit {
            let rect = self.get_bits_rect(row, column, 0..8);
            self.painter.rect_filled(rect, 2.0, palette.canvas);
            self.painter.text(
                rect.center(),
                Align2::CENTER_CENTER,
                format!("{digit:x}_"),
                theme::mono(),
                palette.typed,
            );
        }
        self.outline_bits(row, column, bits, palette.strong);
    }
}
