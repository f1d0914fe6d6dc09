//! Parts of charts: a histogram, a bar split into shares, and the key to the heat colours.

use egui::{Align2, Color32, Rect, Role, Sense, Ui, pos2, vec2};

use super::controls::{name, note};
use crate::deflate::Span;
use crate::gui::theme::{self, HEAT_STEPS, Palette};
use crate::report::symbol::span_label;
use crate::units::{counted, grouped};

const AXIS_HEIGHT: f32 = 16.0;
const BARS_PER_LABEL: usize = 7;
/// A count of one must still be seen.
const MIN_BAR_HEIGHT: f32 = 1.5;

/// One bar for each span of values, as tall as its number of matches.
pub fn histogram(ui: &mut Ui, title: &str, bars: &[(Span, u64)], colour: Color32, tallest: f32) {
    let palette = Palette::of(ui);
    let size = vec2(ui.available_width(), tallest + AXIS_HEIGHT);
    let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
    let Some(&(commonest, most)) = bars.iter().max_by_key(|(_, count)| *count) else {
        return;
    };
    let times = counted(most, "time");
    let summary = format!("{title}: most often {}, {times}", span_label(commonest));
    name(&response, Role::Figure, &summary);

    let painter = ui.painter();
    let step = rect.width() / bars.len() as f32;
    let floor = rect.top() + tallest;
    let pointed = response
        .hover_pos()
        .map(|pointer| ((pointer.x - rect.left()) / step) as usize);
    for (at, &(span, count)) in bars.iter().enumerate() {
        let left = rect.left() + at as f32 * step;
        if count > 0 {
            let height = (tallest * count as f32 / most as f32).max(MIN_BAR_HEIGHT);
            let bar = Rect::from_x_y_ranges(left + 0.5..=left + step - 1.0, floor - height..=floor);
            let fill = if pointed == Some(at) {
                palette.strong
            } else {
                colour
            };
            painter.rect_filled(bar, 1.0, fill);
        }
        if at.is_multiple_of(BARS_PER_LABEL) {
            let (x, align) = match at {
                0 => (left, Align2::LEFT_TOP),
                _ if at + 2 >= bars.len() => (left + step, Align2::RIGHT_TOP),
                _ => (left + step / 2.0, Align2::CENTER_TOP),
            };
            let label = grouped(span.base.into());
            let anchor = pos2(x, floor + 3.0);
            painter.text(anchor, align, label, theme::small(), palette.weak);
        }
    }
    painter.hline(rect.x_range(), floor + 0.5, (1.0, palette.line));
    if let Some(&(span, count)) = pointed.and_then(|at| bars.get(at)) {
        let text = format!("{}: {}", span_label(span), counted(count, "match"));
        response.on_hover_text_at_pointer(text);
    }
}

pub fn share_bar(ui: &mut Ui, shares: &[(Color32, u64)]) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 12.0));
    let total = shares.iter().map(|(_, amount)| amount).sum::<u64>().max(1);
    let mut left = rect.left();
    for &(colour, amount) in shares.iter().filter(|(_, amount)| *amount > 0) {
        let width = rect.width() * amount as f32 / total as f32;
        let right = left + (width - 1.5).max(1.0);
        let piece = Rect::from_x_y_ranges(left..=right, rect.y_range());
        ui.painter().rect_filled(piece, 2.0, colour);
        left += width;
    }
}

pub fn heat_legend(ui: &mut Ui) {
    let palette = Palette::of(ui);
    note(ui, "Bits per byte");
    let size = vec2(24.0, 15.0);
    let (_, rect) = ui.allocate_space(size * vec2(palette.heat.len() as f32, 1.0));
    for (at, colour) in palette.heat.into_iter().enumerate() {
        let step = Rect::from_min_size(rect.min + vec2(at as f32 * size.x, 0.0), size);
        let label = match at {
            0 => format!("<{}", HEAT_STEPS[0]),
            _ => format!("{}+", HEAT_STEPS[at - 1]),
        };
        ui.painter().rect_filled(step, 0.0, colour);
        ui.painter().text(
            step.center(),
            egui::Align2::CENTER_CENTER,
            label,
            theme::small(),
            palette.text,
        );
    }
    ui.painter()
        .rect_stroke(rect, 0.0, (1.0, palette.line), egui::StrokeKind::Outside);
}
