//! Where the bits of the file lie along the map, and the scale of offsets below it.

use std::ops::Range;

use egui::{Align2, Rangef, Rect, Ui, pos2};

use crate::gui::state::Viewport;
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::units::grouped;

pub const HEIGHT: f32 = 14.0;
/// Blocks narrower than this are drawn together with their neighbours.
const MIN_BAR_WIDTH: f32 = 2.0;
/// What lies beyond the edges is drawn this far out, where `f32` is still exact.
const OFF_SCREEN: f64 = 8.0;

/// Converts between bits of the stream and places on the screen.
#[derive(Clone, Copy, PartialEq)]
pub struct Ruler {
    pub x: Rangef,
    pub view: Viewport,
}

impl Ruler {
    pub fn bit_width(self) -> f64 {
        f64::from(self.x.span()) / self.view.bits
    }

    pub fn x(self, bit: impl Into<u64>) -> f32 {
        let along = (bit.into() as f64 - self.view.start) * self.bit_width();
        self.x.min + along.clamp(-OFF_SCREEN, f64::from(self.x.span()) + OFF_SCREEN) as f32
    }

    /// As [`Self::x`], for what keeps its size at the edges. Only for bits near the view.
    pub fn exact_x(self, bit: impl Into<u64>) -> f32 {
        self.x.min + ((bit.into() as f64 - self.view.start) * self.bit_width()) as f32
    }

    pub fn span(self, bits: Range<impl Into<u64>>) -> Rangef {
        Rangef::new(self.x(bits.start), self.x(bits.end))
    }

    pub fn bit(self, x: f32) -> f64 {
        self.view.start + f64::from(x - self.x.min) / self.bit_width()
    }

    /// The `items` that may reach into view.
    pub fn in_view<T, Bit: Into<u64>>(
        self,
        items: &[T],
        start_bit: impl Fn(&T) -> Bit,
    ) -> Range<usize> {
        let start_bit = |item: &T| start_bit(item).into();
        let bits = self.view.range();
        let started = items.partition_point(|item| start_bit(item) <= bits.start);
        let end = items.partition_point(|item| start_bit(item) < bits.end);
        started.saturating_sub(1)..end
    }

    /// Groups the `items` in view into stretches at least [`MIN_BAR_WIDTH`] wide. The cost depends
    /// on the width of the window, and hardly on the number of items.
    pub fn groups<T, Bit: Into<u64>>(
        self,
        items: &[T],
        start_bit: impl Fn(&T) -> Bit,
    ) -> Vec<Range<usize>> {
        let start_bit = |item: &T| -> u64 { start_bit(item).into() };
        let least_bits = ((f64::from(MIN_BAR_WIDTH) / self.bit_width()) as u64).max(1);
        let in_view = self.in_view(items, start_bit);
        let mut first = in_view.start;
        let mut groups = Vec::new();
        while first < in_view.end {
            let limit = start_bit(&items[first]) + least_bits;
            let mut end =
                first + items[first..in_view.end].partition_point(|item| start_bit(item) < limit);
            // The last may be a long item, which deserves a bar of its own.
            let is_long =
                items.get(end).map_or(self.view.range().end, start_bit) > limit + least_bits;
            if is_long && end - first > 1 {
                end -= 1;
            }
            groups.push(first..end);
            first = end;
        }
        groups
    }

    /// Ticks at round numbers of bytes, as close as their labels allow.
    pub fn paint(self, ui: &Ui, scene: &Scene, area: Rect) {
        let painter = ui.painter_at(area);
        let bits = self.view.range();
        let label_width = 50.0 + 7.0 * grouped(bits.end / 8).len() as f64;
        // 1, 2, 5, 10, 20 and so on, as far as a `u64` goes.
        let mut steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
        let is_roomy = |step: &u64| *step as f64 * 8.0 * self.bit_width() >= label_width;
        let Some(step) = steps.find(is_roomy) else {
            return;
        };
        let offsets =
            (bits.start.div_ceil(8 * step)..=bits.end / 8 / step).map(|number| number * step);
        for (number, offset) in offsets.enumerate() {
            let x = self.x(offset * 8);
            let unit = if number == 0 { "byte " } else { "" };
            let file_offset = grouped(scene.document.file_offset(offset));
            let text = format!("{unit}{file_offset}");
            let label = painter.layout_no_wrap(text, theme::tiny(), scene.palette.weak);
            let tick = area.top()..=area.top() + 9.0;
            painter.vline(x + 0.5, tick, (1.0, scene.palette.edge));
            let place =
                Align2::LEFT_CENTER.anchor_size(pos2(x + 4.0, area.center().y + 1.0), label.size());
            if place.right() <= area.right() {
                painter.galley(place.min, label, scene.palette.weak);
            }
        }
    }
}
