//! The layout of a hex dump, and the output in that form.

use std::ops::Range;

use egui::{Painter, Rangef, Rect, Ui};

use super::line::Line;
use super::marks::{CellStyle, GUTTER_GAP, Marks};
use super::{Reveal, Shown};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::scroll::{BAR_WIDTH, List, Pane};

const GROUP_BYTES: u64 = 8;
const MAX_OUTPUT_ROW_BYTES: u64 = 32;
const LEFT_MARGIN: f32 = 10.0;

#[derive(Default)]
pub struct Hex {
    list: List,
    row_bytes: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Radix {
    #[default]
    Hex,
    Binary,
}

/// The positions of a row's offset, digits and characters.
pub struct HexLayout {
    pub radix: Radix,
    pub row_bytes: u64,
    pub gutter_right: f32,
    offset_digits: usize,
    character_width: f32,
}

impl HexLayout {
    /// The longest rows that fit in `x_range`, up to `max_row_bytes`, for `byte_count` bytes.
    pub fn new(
        ui: &Ui,
        x_range: Rangef,
        byte_count: u64,
        radix: Radix,
        max_row_bytes: u64,
    ) -> Self {
        let character_width = theme::character_width(ui);
        let offset_digits = (byte_count.max(1).ilog2() as usize / 4 + 1).max(6);
        let mut layout = Self {
            radix,
            row_bytes: max_row_bytes,
            gutter_right: x_range.min + LEFT_MARGIN + offset_digits as f32 * character_width,
            offset_digits,
            character_width,
        };
        let min_row_bytes = 2 * GROUP_BYTES / layout.get_digit_count();
        while layout.row_bytes > min_row_bytes && layout.get_right() > x_range.max {
            layout.row_bytes /= 2;
        }
        layout
    }

    /// The width of a pane that has `row_bytes` in hex, or a quarter as many in binary.
    pub fn measure_width(ui: &Ui, byte_count: u64, row_bytes: u64) -> f32 {
        let layout = Self::new(
            ui,
            Rangef::new(0.0, f32::INFINITY),
            byte_count,
            Radix::Hex,
            row_bytes,
        );
        (layout.get_right() + BAR_WIDTH + 4.0).ceil()
    }

    /// Of one byte.
    fn get_digit_count(&self) -> u64 {
        match self.radix {
            Radix::Hex => 2,
            Radix::Binary => 8,
        }
    }

    fn get_x(&self, column: u64) -> f32 {
        self.gutter_right + GUTTER_GAP + column as f32 * self.character_width
    }

    /// Where the digits of byte `index` of a row start. Bytes are one column apart, and groups two.
    fn get_digits_x(&self, index: u64) -> f32 {
        self.get_x(index * (self.get_digit_count() + 1) + index / GROUP_BYTES)
    }

    fn get_right(&self) -> f32 {
        self.get_character_range(self.row_bytes).min
    }

    /// The ASCII character of byte `index` of a row.
    pub fn get_character_range(&self, index: u64) -> Rangef {
        let left = self.get_digits_x(self.row_bytes) + index as f32 * self.character_width;
        Rangef::new(left, left + self.character_width)
    }

    /// The part of the digits of byte `index` that shows `bits`. Bit 0 is at the right.
    pub fn get_bit_range(&self, index: u64, bits: Range<u64>) -> Rangef {
        let padding = if self.radix == Radix::Hex { 2.5 } else { 0.0 };
        let width = self.get_digit_count() as f32 * self.character_width + 2.0 * padding;
        let right = self.get_digits_x(index) - padding + width;
        Rangef::new(
            right - bits.end as f32 * width / 8.0,
            right - bits.start as f32 * width / 8.0,
        )
    }

    /// The byte of a row that is nearest to `x`, and the bit in it. In ASCII, that is bit 0.
    pub fn find_bit(&self, x: f32) -> (u64, u64) {
        let characters = self.get_character_range(0).min;
        if x >= characters - self.character_width / 2.0 {
            return (
                (((x - characters) / self.character_width) as u64).min(self.row_bytes - 1),
                0,
            );
        }
        let starts_before =
            |&index: &u64| self.get_digits_x(index) - self.character_width / 2.0 <= x;
        let index = (0..self.row_bytes).rfind(starts_before).unwrap_or(0);
        let digits = self.get_bit_range(index, 0..8);
        (
            index,
            (((digits.max - x) / digits.span() * 8.0) as u64).min(7),
        )
    }

    pub fn format_offset(&self, offset: u64) -> String {
        format!("{offset:0digits$x}", digits = self.offset_digits)
    }

    /// Draws the digits and characters of one row, and returns the digits as text.
    pub fn paint_bytes(
        &self,
        painter: &Painter,
        rect: Rect,
        palette: &Palette,
        bytes: impl IntoIterator<Item = (u8, CellStyle)>,
    ) -> String {
        let half = self.character_width / 2.0;
        let cell_width = (self.get_digit_count() + 1) as f32 * self.character_width;
        let mut digits = Line::new(painter, rect, palette).shifted(-half);
        let mut characters = Line::new(painter, rect, palette);
        for (index, (byte, style)) in (0..).zip(bytes) {
            let left = self.get_digits_x(index) - half;
            let text = match self.radix {
                Radix::Hex => format!(" {byte:02x}"),
                Radix::Binary => format!(" {byte:08b}"),
            };
            digits.add(left..left + cell_width, style, &text);
            let is_visible = byte == b' ' || byte.is_ascii_graphic();
            let character = if is_visible { char::from(byte) } else { '.' };
            let x = self.get_character_range(index);
            characters.add(x.min..x.max, style, character.encode_utf8(&mut [0; 4]));
        }
        let text = digits.text().collect();
        digits.paint();
        characters.paint();
        text
    }

    fn paint_output_row(
        &self,
        painter: &Painter,
        rect: Rect,
        marks: &mut Marks,
        bytes: Range<u64>,
    ) -> String {
        let palette = marks.scene.palette;
        let label = self.format_offset(bytes.start);
        marks.gutter(painter, self.gutter_right, rect, label, bytes.clone());
        let styled = bytes.map_while(|offset| {
            let byte = marks.byte(offset)?;
            let ink = if byte == 0 {
                palette.weak
            } else {
                palette.text
            };
            Some((byte, marks.style(offset..offset + 1, ink)))
        });
        self.paint_bytes(painter, rect, palette, styled)
    }
}

impl Hex {
    pub(super) fn ui(
        &mut self,
        ui: &Ui,
        pane: &Pane,
        marks: &mut Marks,
        reveal: Option<Reveal>,
        rows: i64,
    ) -> Shown {
        let total = marks.scene.output_bytes();
        let layout = HexLayout::new(
            ui,
            pane.rect.x_range(),
            total,
            Radix::Hex,
            MAX_OUTPUT_ROW_BYTES,
        );
        let row_bytes = layout.row_bytes;
        // The top row keeps its offset when the rows change their length.
        self.list.top = self.list.top * self.row_bytes / row_bytes;
        self.row_bytes = row_bytes;
        match reveal {
            Some(Reveal::Start(offset)) => self.list.top = offset / row_bytes,
            Some(Reveal::Byte(offset)) => self.list.reveal(offset / row_bytes),
            None => {}
        }
        let visible = self.list.scroll(ui, pane, total.div_ceil(row_bytes), rows);
        let range = visible.start * row_bytes..total.min(visible.end * row_bytes);
        let row_starts: Vec<u64> = visible.map(|row| row * row_bytes).collect();

        let painter = ui.painter_at(pane.rect);
        marks.find_hits(range.clone());
        let mut text = String::new();
        for (slot, &start) in row_starts.iter().enumerate() {
            let bytes = start..total.min(start + row_bytes);
            text += &layout.paint_output_row(&painter, pane.slot_rect(slot), marks, bytes);
            text.push('\n');
        }
        let pointed = pane.pointed_slot().map(|(slot, x)| {
            let row_start = range.start + slot as u64 * row_bytes;
            let offset = (row_start + layout.find_bit(x).0).min(total - 1);
            offset..offset + 1
        });
        Shown {
            range,
            pointed,
            word: None,
            text,
            row_starts,
            missing: None,
        }
    }
}
