//! What is shown of how a PNG is stored: each row's filter, a pixel's cost, and the selection.

use std::ops::Range;

use egui::{Align2, Mesh, Painter, Rect, Role, Sense, StrokeKind, Ui, pos2, vec2};

use crate::gui::picture::{Filter, Picture, Rows};
use crate::gui::state::source_of;
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::widgets::controls::name;
use crate::gui::widgets::hover::Card;
use crate::units::{counted, grouped};

const FILTER_COLUMN_WIDTH: f32 = 10.0;
pub const FILTERS_WIDTH: f32 = FILTER_COLUMN_WIDTH * Filter::ALL.len() as f32 + 12.0;
pub const HEADING_HEIGHT: f32 = 15.0;
/// A selection of more rows than this is outlined only so far.
const MAX_OUTLINED_ROWS: usize = 64;
/// Even one pixel of a large picture must be found.
const MIN_OUTLINE_SIZE: f32 = 5.0;

/// The filter of the scanline that holds a row's second pixel. With interlacing, that is the
/// scanline with the most of the row.
fn filter_of_row(rows: &Rows, y: u32) -> Option<Filter> {
    let x = rows.scanlines.image.width.min(2) - 1;
    let stored = rows.scanlines.locate(x, y)?;
    rows.filters.get(stored.scanline).copied()
}

fn filter_line(filter: Filter) -> String {
    format!(
        "Filter {}: each byte is stored {}",
        filter.name(),
        filter.meaning()
    )
}

/// A column for each filter, with a mark beside each row of the picture at `place` that uses it.
pub fn filters(ui: &Ui, scene: &Scene, rows: &Rows, strip: Rect, place: Rect) {
    let palette = scene.palette;
    let painter = ui.painter_at(strip);
    let column = |filter: Filter| {
        let left = strip.left() + 6.0 + filter as usize as f32 * FILTER_COLUMN_WIDTH;
        egui::Rangef::new(left + 1.0, left + FILTER_COLUMN_WIDTH - 1.0)
    };
    let span = place
        .y_range()
        .intersection(strip.with_min_y(strip.top() + HEADING_HEIGHT).y_range());
    let mut mesh = Mesh::default();
    painter.text(
        pos2(strip.center().x, span.min - 1.0),
        Align2::CENTER_BOTTOM,
        "Row filters",
        theme::tiny(),
        palette.weak,
    );
    for filter in Filter::ALL {
        mesh.add_colored_rect(Rect::from_x_y_ranges(column(filter), span), palette.panel);
    }
    let row_at =
        |y: f32| ((y - place.top()) / place.height() * rows.scanlines.image.height as f32) as u32;
    for step in 0..span.span() as u32 {
        let y = span.min + step as f32;
        if let Some(filter) = filter_of_row(rows, row_at(y + 0.5)) {
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(column(filter), y..=y + 1.0),
                palette.header,
            );
        }
    }
    painter.add(mesh);

    let response = ui.interact(strip, egui::Id::unique("filters"), Sense::hover());
    name(&response, Role::Figure, "The filter of each row");
    if let Some(pointer) = response.hover_pos()
        && span.contains(pointer.y)
        && let Some(filter) = filter_of_row(rows, row_at(pointer.y))
    {
        let title = format!("Row {}", grouped(row_at(pointer.y).into()));
        Card::new(title, [filter_line(filter)]).show(ui, pointer);
    }
}

/// The bytes of a pixel, if its row survives.
pub fn pixel_output(rows: &Rows, x: u32, y: u32) -> Option<Range<u64>> {
    let stored = rows.scanlines.locate(x, y)?;
    (stored.scanline < rows.filters.len()).then_some(stored.output)
}

pub fn card(picture: &Picture, rows: &Rows, x: u32, y: u32) -> Card {
    let title = format!("Pixel {x}, {y}");
    let stored = rows.scanlines.locate(x, y);
    let Some(&filter) = stored.and_then(|stored| rows.filters.get(stored.scanline)) else {
        return Card::new(title, ["Its row is lost.".to_owned()]);
    };
    let plain_bits = rows.scanlines.pixel_bits();
    let bits = picture.levels[0].at(x, y).bits_per_byte() * plain_bits as f32 / 8.0;
    let cost = format!("Costs about {bits:.1} bits, against {plain_bits} uncompressed");
    Card::new(title, [cost, filter_line(filter)])
}

/// Outlines the pixels that the selected token writes, and those that it copies.
pub fn selection(painter: &Painter, scene: &Scene, rows: &Rows, place: Rect) {
    let Some(placed) = scene.token else { return };
    let palette = scene.palette;
    let image = rows.scanlines.image;
    let pixel = place.size() / vec2(image.width as f32, image.height as f32);
    let outline = |output, colour| {
        for (y, columns) in rows.scanlines.spans(output).take(MAX_OUTLINED_ROWS) {
            let corner = place.min + vec2(columns.start as f32, y as f32) * pixel;
            let rect = Rect::from_min_size(corner, vec2(columns.len() as f32, 1.0) * pixel);
            let size = rect.size().max(egui::Vec2::splat(MIN_OUTLINE_SIZE));
            let rect = Rect::from_center_size(rect.center(), size);
            // The wider line sets the mark off from a picture of any colour.
            painter.rect_stroke(rect, 0.0, (3.0, palette.canvas), StrokeKind::Outside);
            painter.rect_stroke(rect, 0.0, (2.0, colour), StrokeKind::Outside);
        }
    };
    match source_of(&placed, scene.index) {
        Some(source) => {
            outline(source, palette.distance);
            outline(placed.output(), palette.length);
        }
        None => outline(placed.output(), palette.literal),
    }
}

/// What there is to say of an image that is not intact.
pub fn damage(rows: &Rows) -> Option<String> {
    let all = rows.scanlines.count() as u64;
    let surviving = rows.filters.len() as u64;
    let noun = if rows.scanlines.image.interlaced {
        "interlaced row"
    } else {
        "row"
    };
    if rows.is_intact {
        None
    } else if surviving < all {
        Some(format!(
            "{} of {} survive, and some may be wrong",
            grouped(surviving),
            counted(all, noun)
        ))
    } else {
        Some("The file is damaged, so some pixels may be wrong".to_owned())
    }
}
