//! Where the edits lie and what they cost, over the one scale of the alignment.

use egui::{Align2, Rangef, Rect, Role, Sense, Ui, pos2};

use super::curve::{self, axis_label};
use super::edits::edit_colour;
use crate::diff::Alignment;
use crate::gui::state::{Action, CompareMove, Contents, Viewport};
use crate::gui::theme::{self, LOW_WINDOW_HEIGHT, TINY_WINDOW_HEIGHT};
use crate::gui::views::Scene;
use crate::gui::views::block_map::{LANE_HEIGHT, Plot, Ruler};
use crate::gui::widgets::controls::name;
use crate::gui::widgets::hover::Card;
use crate::units::grouped;

/// Left of the plot, for the labels of its scale.
const GUTTER_WIDTH: f32 = 70.0;
/// Below it, for the offsets.
const AXIS_HEIGHT: f32 = 14.0;
/// Enough for an offset of 13 digits.
const TICK_SPACING: f64 = 130.0;
/// Of one side's marks. Those of what is removed lie above those of what is inserted.
const MARK_HEIGHT: f32 = 5.0;
const MIN_MARK_WIDTH: f32 = 3.0;
/// A click this near an edit goes to it.
const SNAP_WIDTH: f32 = 5.0;

/// Of the curve with its title. The lists come first, so a small window has no curve.
fn curve_height(ui: &Ui, scene: &Scene, contents: &Contents) -> f32 {
    let window = ui.content_rect().height();
    let is_tiny = window < TINY_WINDOW_HEIGHT && scene.view.maximised.is_none();
    if contents.comparison.has_plain || is_tiny {
        0.0
    } else if window < LOW_WINDOW_HEIGHT {
        LANE_HEIGHT + 34.0
    } else {
        LANE_HEIGHT + 64.0
    }
}

/// Edits that are too close to tell apart share a mark.
fn mark_edits(plot: &Plot, alignment: &Alignment, side: usize) {
    let edits = &alignment.edits;
    let top = plot.area.top() + side as f32 * MARK_HEIGHT;
    for group in plot.ruler.groups(edits, |edit| edit.position) {
        let mut own = edits[group].iter().filter(|it| !it.ranges[side].is_empty());
        let Some(first) = own.next() else {
            continue;
        };
        let last = own.next_back().unwrap_or(first);
        let x = plot
            .ruler
            .span(first.position..last.position + last.bytes()[side]);
        let x = x.expand((MIN_MARK_WIDTH - x.span()).max(0.0) / 2.0);
        let mark = Rect::from_x_y_ranges(x, top..=top + MARK_HEIGHT);
        plot.painter
            .rect_filled(mark, 0.0, edit_colour(plot.palette, side));
    }
}

/// Ticks at round offsets of the first content, or of the second if that is all there is.
fn offset_axis(plot: &Plot, alignment: &Alignment) {
    let side = usize::from(alignment.spans[0].is_empty());
    let span = &alignment.spans[side];
    let top = plot.area.bottom();
    let y = top + AXIS_HEIGHT / 2.0 + 2.0;
    axis_label(plot, y, "offset");
    // 1, 2, 5, 10, 20 and so on, as far as a `u64` goes.
    let mut steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    let Some(step) = steps.find(|&step| step as f64 * plot.ruler.bit_width() >= TICK_SPACING)
    else {
        return;
    };
    for offset in span.clone().step_by(step as usize) {
        let x = plot.ruler.x(alignment.position(side, offset));
        plot.painter
            .vline(x + 0.5, top..=y + 3.0, (1.0, plot.palette.edge));
        let text = grouped(offset - span.start);
        let label = plot
            .painter
            .layout_no_wrap(text, theme::tiny(), plot.palette.weak);
        let place = Align2::LEFT_CENTER.anchor_size(pos2(x + 4.0, y), label.size());
        if place.right() <= plot.area.right() {
            plot.painter.galley(place.min, label, plot.palette.weak);
        }
    }
}

/// A plot that fills `y`, of which the first `lane_height` are for its title.
fn plot(ui: &Ui, scene: &Scene, ruler: Ruler, y: Rangef, lane_height: f32) -> Plot {
    let whole = Rect::from_x_y_ranges(ruler.x, y);
    let (lane, area) = whole.split_top_bottom_at_y(y.min + lane_height);
    ui.painter().rect_filled(area, 2.0, scene.palette.panel);
    Plot {
        painter: ui.painter().clone(),
        palette: scene.palette,
        ruler,
        lane,
        area,
        scale: 1.0,
    }
}

pub fn ui(ui: &mut Ui, scene: &Scene, contents: &Contents) {
    let alignment = &contents.comparison.alignment;
    let curve_height = curve_height(ui, scene, contents);
    let marks_height = if alignment.edits.is_empty() {
        0.0
    } else {
        2.0 * MARK_HEIGHT
    };
    let size = egui::vec2(
        ui.available_width(),
        curve_height + marks_height + AXIS_HEIGHT,
    );
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    name(&response, Role::Figure, "Both files, aligned");
    // The map's ruler serves for any unit, and here that is the position.
    let ruler = Ruler {
        x: Rangef::new(rect.left() + GUTTER_WIDTH, rect.right()),
        view: Viewport {
            start: 0.0,
            bits: alignment.end_position() as f64,
        },
    };
    let marks_top = rect.top() + curve_height;
    if curve_height > 0.0 {
        let y = Rangef::new(rect.top(), marks_top - 2.0);
        let above = plot(ui, scene, ruler, y, LANE_HEIGHT);
        if let Some(spending) = &contents.spending {
            curve::paint(&above, spending, &contents.comparison);
        }
    }
    let y = Rangef::new(marks_top, marks_top + marks_height);
    let marks = plot(ui, scene, ruler, y, 0.0);
    if !alignment.edits.is_empty() {
        axis_label(&marks, y.center(), "edits");
    }
    for side in 0..2 {
        mark_edits(&marks, alignment, side);
    }
    offset_axis(&marks, alignment);
    let top = marks_top.min(rect.top() + LANE_HEIGHT);
    let stroke = (1.5, scene.palette.accent);
    ui.painter()
        .vline(ruler.x(contents.position), top..=y.max, stroke);

    let Some(pointer) = response.hover_pos() else {
        return;
    };
    let position = (ruler.bit(pointer.x) as u64).min(alignment.end_position() - 1);
    card(contents, position).show(ui, pointer);
    if response.clicked() {
        let starts = alignment.edits.iter().map(|edit| edit.position);
        let nearest = starts.min_by_key(|start| start.abs_diff(position));
        let goal = nearest.filter(|&start| (ruler.x(start) - pointer.x).abs() <= SNAP_WIDTH);
        scene.post(Action::CompareMove(CompareMove::To(
            goal.unwrap_or(position),
        )));
    }
}

fn card(contents: &Contents, position: u64) -> Card {
    let alignment = &contents.comparison.alignment;
    let mut lines = Vec::new();
    if let Some(spending) = &contents.spending {
        let bin_end = spending
            .positions
            .partition_point(|&start| start <= position);
        let growth = spending.growth_bytes(&contents.comparison)[bin_end];
        lines.push(format!(
            "Up to here the second is {}",
            curve::in_words(growth)
        ));
    }
    let [one, other] =
        [0, 1].map(|side| alignment.offset(side, position) - alignment.spans[side].start);
    let title = if one == other {
        format!("Offset {}", grouped(one))
    } else {
        format!("Offsets {} and {}", grouped(one), grouped(other))
    };
    Card::new(title, lines)
}
