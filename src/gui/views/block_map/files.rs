//! The lane that names the files of an archive, above the map.

use egui::{Align2, Mesh, Rect, pos2, vec2};

use super::plot::Plot;
use crate::archive::Entry;
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::units::{printable_path, shortened};

/// Of files that crowd closer than this, only the first is drawn.
const MIN_STEP: f32 = 3.0;
/// Nothing narrower has room for a name, which spares making one.
const MIN_NAMED_WIDTH: f32 = 30.0;
const NAME_CHARACTERS: usize = 60;

fn own_name(entry: &Entry) -> String {
    shortened(&printable_path(&entry.file_name()), NAME_CHARACTERS)
}

pub fn lane(plot: &Plot, scene: &Scene) {
    let Some(listing) = scene.session.files.listing() else {
        return;
    };
    let ruler = plot.ruler;
    let in_view = ruler.view.stream_range();
    let chosen = scene.session.files.entry();
    let flag = chosen.and_then(|entry| Flag::new(plot, entry));
    let step_bits = (f64::from(MIN_STEP) / ruler.bit_width()) as u64 + 1;
    // Hundreds of rounded rectangles would take a good part of a frame.
    let mut nameless = Mesh::default();
    let fill = plot.palette.tint(plot.palette.edge, 0.32);
    let mut bit = in_view.start;
    while bit < in_view.end
        && let Some(position) = listing.in_bits(bit..in_view.end).next()
    {
        let entry = listing.get(position);
        let x = ruler.span(entry.bits.clone());
        let is_covered = flag
            .as_ref()
            .is_some_and(|flag| flag.rect.x_range().shrink(1.0).intersects(x));
        if x.span() >= MIN_NAMED_WIDTH && !is_covered {
            let names = [entry.short_name(), own_name(entry)];
            plot.lane_part(
                entry.bits.clone(),
                &[&names[0], &names[1]],
                plot.palette.edge,
            );
        } else {
            let right = (x.max - 1.0).max(x.min + 1.0);
            nameless.add_colored_rect(
                Rect::from_x_y_ranges(x.min..=right, plot.lane.y_range()),
                fill,
            );
        }
        bit = entry.bits.end.max(bit + step_bits);
    }
    plot.painter.add(nameless);
    if let Some(flag) = flag {
        flag.paint(plot);
    }
}

/// The chosen file's stretch, with its name inside it or, if that is too narrow, beside it.
struct Flag {
    stretch: Rect,
    label: std::sync::Arc<egui::Galley>,
    /// Of the stretch and the label together.
    rect: Rect,
}

impl Flag {
    fn new(plot: &Plot, entry: &Entry) -> Option<Self> {
        let in_view = plot.ruler.view.stream_range();
        if entry.bits.end <= in_view.start || in_view.end <= entry.bits.start {
            return None;
        }
        let x = plot
            .ruler
            .span(entry.bits.clone())
            .intersection(plot.ruler.x);
        let stretch =
            Rect::from_x_y_ranges(x.min..=x.max.max(x.min + MIN_STEP), plot.lane.y_range());
        let label =
            plot.painter
                .layout_no_wrap(own_name(entry), theme::tiny(), egui::Color32::PLACEHOLDER);
        let width = label.size().x + 8.0;
        let rect = if width <= stretch.width() {
            stretch
        } else if stretch.right() + width <= plot.ruler.x.max {
            stretch.with_max_x(stretch.right() + width)
        } else {
            stretch.with_min_x(stretch.left() - width)
        };
        Some(Self {
            stretch,
            label,
            rect,
        })
    }

    fn paint(self, plot: &Plot) {
        let palette = plot.palette;
        plot.painter.rect_filled(self.rect, 2.0, palette.canvas);
        plot.painter.rect_filled(self.stretch, 2.0, palette.accent);
        let (left, ink) = if self.rect == self.stretch {
            (self.rect.left(), palette.canvas)
        } else if self.rect.left() < self.stretch.left() {
            (self.rect.left(), palette.accent)
        } else {
            (self.stretch.right(), palette.accent)
        };
        let anchor = pos2(left, self.rect.center().y) + vec2(4.0, 0.0);
        let place = Align2::LEFT_CENTER.anchor_size(anchor, self.label.size());
        plot.painter.galley(place.min, self.label, ink);
    }
}
