//! The curve of how much larger or smaller the second file is so far.

use egui::{Align2, Mesh, Rect, pos2};

use super::entries::growth_colour;

use crate::diff::{Comparison, Spending, size_change};
use crate::gui::theme;
use crate::gui::views::block_map::Plot;
use crate::report::changes::signed;
use crate::units::counted;

/// The scale spans at least this many bytes, so that a few bits do not look like a landslide.
const MIN_RANGE_BYTES: f64 = 8.0;
/// Between an axis and its labels.
const LABEL_GAP: f32 = 5.0;
/// Labels of the scale that are closer than this would overlap.
const LABEL_HEIGHT: f32 = 10.0;

/// Such as "38 bytes larger".
pub fn in_words(growth_bytes: f64) -> String {
    let bytes = growth_bytes.round() as i64;
    let amount = counted(bytes.unsigned_abs(), "byte");
    match bytes {
        ..0 => format!("{amount} smaller"),
        0 => "the same size".to_owned(),
        1.. => format!("{amount} larger"),
    }
}

/// Keeps one digit, so that a label of the scale is not taken for another figure of the result.
fn round_towards_zero(bytes: f64) -> f64 {
    let unit = 10f64.powf(bytes.abs().max(1.0).log10().floor());
    (bytes / unit).trunc() * unit
}

pub fn paint(plot: &Plot, spending: &Spending, comparison: &Comparison) {
    let palette = plot.palette;
    let growth = spending.growth_bytes(comparison);
    let area = plot.area.shrink2(egui::vec2(0.0, LABEL_HEIGHT / 2.0));
    let low = growth.iter().copied().fold(0.0, f64::min);
    let high = growth.iter().copied().fold(0.0, f64::max);
    let range = (high - low).max(MIN_RANGE_BYTES);
    let middle = low.midpoint(high);
    let y = |bytes: f64| area.center().y - area.height() * ((bytes - middle) / range) as f32;
    let stops = spending.positions.iter().zip(&growth);
    let mut points: Vec<_> = stops
        .map(|(&at, &bytes)| pos2(plot.ruler.x(at), y(bytes)))
        .collect();

    let mut mesh = Mesh::default();
    for (pair, &bytes) in points.windows(2).zip(&growth[1..]) {
        let colour = palette.tint(growth_colour(palette, bytes > 0.0), 0.35);
        mesh.add_colored_rect(Rect::from_two_pos(pos2(pair[0].x, y(0.0)), pair[1]), colour);
    }
    plot.painter.add(mesh);
    plot.painter
        .hline(area.x_range(), y(0.0), (1.0, palette.edge));
    // The header is a step at the very start.
    points.insert(0, pos2(points[0].x, y(0.0)));
    plot.painter.line(points, (1.5, palette.text));

    axis_label(plot, y(0.0), "0 B");
    for bytes in [low, high].map(round_towards_zero) {
        if (y(bytes) - y(0.0)).abs() >= LABEL_HEIGHT {
            let ink = palette.text.gamma_multiply(0.2);
            plot.painter.hline(area.x_range(), y(bytes), (1.0, ink));
            axis_label(
                plot,
                y(bytes),
                &format!("{} B", signed(bytes.round() as i64)),
            );
        }
    }
    let in_the_end = match comparison.sizes.and_then(size_change) {
        Some(change) => change,
        None => in_words(growth[spending.bins()]),
    };
    let (start, short) = match comparison.headers.clause() {
        Some(header) => (
            format!(" At the start, its {header}."),
            format!("The second's {header}"),
        ),
        None => (String::new(), format!("The second is {in_the_end}")),
    };
    let long = format!(
        "Size of the second against the first, so far.{start} In the end it is {in_the_end}."
    );
    plot.label(
        plot.lane,
        Align2::LEFT_CENTER,
        &[&long, &short],
        theme::small(),
        palette.strong,
    );
}

pub fn axis_label(plot: &Plot, y: f32, text: &str) {
    let place = egui::pos2(plot.area.left() - LABEL_GAP, y);
    plot.painter.text(
        place,
        Align2::RIGHT_CENTER,
        text,
        theme::tiny(),
        plot.palette.weak,
    );
}
