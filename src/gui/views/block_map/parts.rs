//! The parts of the file: its members, the format's own structure, and whatever else is there.
//!
//! The map's axis counts the stream. Where that is the whole file, as in a ZIP, the parts are drawn
//! on the map itself. Where it is not, as in a PNG, they get a lane that spans the file.

use std::ops::Range;
use std::rc::Rc;

use egui::{Align2, Color32, Rangef, Rect, Role, Sense, StrokeKind, Ui};

use super::plot::{Depth, Plot};
use super::ruler::Ruler;
use crate::format::{Part, PartKind};
use crate::gui::state::{Go, PartsOfKind, Viewport};
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::widgets::controls::name;
use crate::gui::widgets::hover::Card;
use crate::position::FileBit;
use crate::report::fields::FileField;
use crate::report::structure::Link;
use crate::units::{counted, grouped, size};

/// With the gap above it.
pub const LANE_HEIGHT: f32 = 20.0;
const LANE_GAP: f32 = 3.0;
/// The room for the lane's title.
const TITLE_WIDTH: f32 = 26.0;
/// Any part but members and structure is drawn this wide at least: enough to show its hatching.
const MIN_ODD_WIDTH: f32 = 7.0;
const MIN_WIDTH: f32 = 2.0;
/// Nothing narrower has room for a name, which spares making one.
const MIN_NAMED_WIDTH: f32 = 24.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PartsPlace {
    /// Members alone, or a scan that has not ended.
    Hidden,
    OnMap,
    InLane,
}

impl PartsPlace {
    pub fn of(scene: &Scene) -> Self {
        match &scene.index.parts[..] {
            [] => Self::Hidden,
            [only] if only.kind == PartKind::Members => Self::Hidden,
            [.., last] if last.end() == scene.document.stream_bytes() => Self::OnMap,
            _ => Self::InLane,
        }
    }
}

/// Whether a part is one that most files do not have, and so must catch the eye.
pub fn is_odd(kind: PartKind) -> bool {
    !matches!(kind, PartKind::Members | PartKind::Structure)
}

fn bits(part: &Part) -> Range<u64> {
    part.offset * 8..part.end() * 8
}

pub struct Parts<'a> {
    pub drawn: PartsPlace,
    all: &'a [Part],
    /// Empty while it is loading.
    by_kind: Rc<Vec<PartsOfKind>>,
}

impl<'a> Parts<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let drawn = PartsPlace::of(scene);
        let by_kind = match drawn {
            PartsPlace::Hidden => None,
            PartsPlace::OnMap | PartsPlace::InLane => scene.queries.parts_by_kind(scene.index),
        };
        Self {
            drawn,
            all: &scene.index.parts,
            by_kind: by_kind.unwrap_or_default(),
        }
    }

    /// The legend's entries.
    pub fn key(&self, scene: &Scene, depth: Depth) -> Vec<(Color32, &'static str)> {
        let mut entries = Vec::new();
        for &PartsOfKind { kind, .. } in self.by_kind.iter() {
            let name = match kind {
                PartKind::Members => continue,
                // Its colour is listed already, as that of headers.
                PartKind::Structure if depth != Depth::Blocks => continue,
                PartKind::Foreign => "foreign (hatched)",
                kind => kind.name(),
            };
            entries.push((scene.palette.part(kind), name));
        }
        entries
    }

    /// Paints the parts of the wanted kinds into the plot's area, the most remarkable on top.
    pub fn paint(&self, plot: &Plot, is_wanted: impl Fn(PartKind) -> bool) {
        for of_kind in self.by_kind.iter() {
            if is_wanted(of_kind.kind) {
                for (x, part) in self.pieces(plot.ruler, of_kind) {
                    paint_part(plot, x, part, self.drawn);
                }
            }
        }
    }

    /// Where to paint the parts of one kind. Those that crowd together are one piece, named for the
    /// last, so the cost follows the width of the window and not their number.
    fn pieces(&self, ruler: Ruler, of_kind: &PartsOfKind) -> Vec<(Rangef, &'a Part)> {
        let positions = &of_kind.positions;
        let mut pieces = Vec::new();
        for group in ruler.groups(positions, |&position| self.all[position].offset * 8) {
            let first = &self.all[positions[group.start]];
            let last = &self.all[positions[group.end - 1]];
            if let Some(x) = extent(ruler, of_kind.kind, first.offset * 8..last.end() * 8) {
                pieces.push((x, last));
            }
        }
        pieces
    }

    /// The most remarkable part that is painted at `x`.
    pub fn at(&self, ruler: Ruler, x: f32) -> Option<&'a Part> {
        let bit = ruler.bit(x) as u64;
        for PartsOfKind { kind, positions } in self.by_kind.iter().rev() {
            // A part that is painted wider than it is may start on either side of the pointer.
            let next = positions.partition_point(|&position| self.all[position].offset * 8 <= bit);
            for &position in positions.iter().skip(next.saturating_sub(1)).take(2) {
                let part = &self.all[position];
                if extent(ruler, *kind, bits(part)).is_some_and(|extent| extent.contains(x)) {
                    return Some(part);
                }
            }
        }
        None
    }

    /// Draws the lane for the whole file into `rect`.
    pub fn lane(&self, ui: &Ui, scene: &Scene, rect: Rect, view: Viewport) {
        let rect = rect.with_min_y(rect.top() + LANE_GAP);
        let palette = scene.palette;
        ui.painter().text(
            rect.left_center(),
            Align2::LEFT_CENTER,
            "file",
            theme::tiny(),
            palette.weak,
        );
        let area = rect.with_min_x(rect.left() + TITLE_WIDTH);
        let response = ui.interact(area, egui::Id::unique("parts"), Sense::CLICK);
        let count = counted(self.all.len() as u64, "part");
        name(&response, Role::Figure, &format!("Entire file, {count}"));
        let file_bits = self.all.last().map_or(0, |last| last.end() * 8);
        let ruler = Ruler {
            x: area.x_range(),
            view: Viewport::default().within(file_bits),
        };
        let plot = Plot {
            painter: ui.painter_at(area),
            palette,
            ruler,
            lane: area,
            area,
            scale: 8.0,
        };
        self.paint(&plot, |_| true);
        if !view.is_whole(scene.file.stream_bits()) {
            underline_view(&plot, scene, view);
        }

        if let Some(field) = &scene.selection.field {
            let x = ruler
                .span(field.bits.start.number()..field.bits.end.number())
                .expand(1.5);
            let mark = Rect::from_x_y_ranges(x.intersection(ruler.x), area.y_range());
            plot.painter
                .rect_stroke(mark, 1.0, (2.0, palette.accent), StrokeKind::Inside);
        }
        let Some(pointer) = response.hover_pos() else {
            return;
        };
        let Some(part) = self.at(ruler, pointer.x) else {
            return;
        };
        card(part).show(ui, pointer);
        if response.clicked() && part.kind == PartKind::Members {
            let file_bit = FileBit::new(ruler.bit(pointer.x) as u64);
            scene.post(Go::Bit(scene.document.stream_bit(file_bit)));
        } else if response.clicked() {
            scene.post(Go::Node(FileField::of_part(part), Link::None));
        }
    }
}

/// Where `bits` are painted, if they are in view. What is widened stays inside the edges.
fn extent(ruler: Ruler, kind: PartKind, bits: Range<u64>) -> Option<Rangef> {
    let in_view = ruler.view.range();
    if bits.end <= in_view.start || in_view.end <= bits.start {
        return None;
    }
    let x = ruler.span(bits);
    let least = if is_odd(kind) {
        MIN_ODD_WIDTH
    } else {
        MIN_WIDTH
    };
    if x.span() >= least {
        return Some(x);
    }
    let left = (x.center() - least / 2.0)
        .min(ruler.x.max - least)
        .max(ruler.x.min);
    Some(Rangef::new(left, left + least))
}

fn paint_part(plot: &Plot, x: Rangef, part: &Part, drawn: PartsPlace) {
    let palette = plot.palette;
    let colour = palette.part(part.kind);
    let rect = Rect::from_x_y_ranges(x, plot.area.y_range());
    // In the lane, a sliver of structure has to stand out from members of much the same shade.
    let is_sliver = drawn == PartsPlace::InLane
        && part.kind == PartKind::Structure
        && x.span() < MIN_NAMED_WIDTH;
    let fill = palette.tint(colour, if is_sliver { 0.8 } else { 0.3 });
    plot.painter.rect_filled(rect, 0.0, fill);
    if part.kind == PartKind::Foreign {
        plot.hatch(rect, colour);
    }
    if is_odd(part.kind) {
        plot.painter
            .rect_stroke(rect, 0.0, (1.0, colour), StrokeKind::Inside);
    }
    if x.span() < MIN_NAMED_WIDTH {
        return;
    }
    let with_size = format!("{}, {}", part.name, size(part.bytes));
    plot.plate(rect, &[&with_size, &part.name, part.kind.name()], fill);
}

/// Marks the stretch of the file that the map above shows.
fn underline_view(plot: &Plot, scene: &Scene, view: Viewport) {
    let in_view = view.stream_range();
    let last_bit = in_view.end.min(scene.end_bit()) - 1;
    let bits = scene.file_bit(in_view.start).number()..scene.file_bit(last_bit).number() + 1;
    let x = plot.ruler.span(bits).expand(1.0);
    plot.painter
        .hline(x, plot.area.bottom() - 1.0, (2.0, plot.palette.accent));
}

pub fn card(part: &Part) -> Card {
    let meaning = match part.kind {
        PartKind::Members => "Headers, compressed data and trailers.",
        PartKind::Structure => "Part of the format's own structure.",
        PartKind::Launcher => "A script or program in front of the archive.",
        PartKind::Padding => "Padding of zeros.",
        PartKind::Foreign => "These bytes are not part of the format.",
    };
    Card::new(&*part.name, [meaning.to_owned(), extent_line(part)])
}

pub fn extent_line(part: &Part) -> String {
    let bytes = counted(part.bytes, "byte");
    format!("{bytes} from byte {}", grouped(part.offset))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PARTS: u64 = 1_000_000;
    const WIDTH: f32 = 1000.0;
    const FOREIGN_OFFSET: u64 = PARTS / 2 + 1;

    /// One byte each: members and structure by turns, and one that is foreign.
    fn a_million_parts() -> Vec<Part> {
        let kind = |offset| match offset {
            FOREIGN_OFFSET => PartKind::Foreign,
            _ if offset % 2 == 0 => PartKind::Members,
            _ => PartKind::Structure,
        };
        let part = |offset| Part::new(offset..offset + 1, kind(offset), "A part");
        (0..PARTS).map(part).collect()
    }

    fn on_map(all: &[Part]) -> (Parts<'_>, Ruler) {
        let parts = Parts {
            drawn: PartsPlace::OnMap,
            all,
            by_kind: Rc::new(PartsOfKind::sort(all)),
        };
        let ruler = Ruler {
            x: Rangef::new(0.0, WIDTH),
            view: Viewport::default().within(PARTS * 8),
        };
        (parts, ruler)
    }

    #[test]
    fn a_million_parts_make_no_more_pieces_than_fit() {
        let all = a_million_parts();
        let (parts, ruler) = on_map(&all);
        for of_kind in parts.by_kind.iter() {
            let pieces = parts.pieces(ruler, of_kind).len();
            assert!((1..=(WIDTH / MIN_WIDTH) as usize + 1).contains(&pieces));
        }
    }

    #[test]
    fn one_foreign_byte_among_a_million_parts_can_be_pointed_at() {
        let all = a_million_parts();
        let (parts, ruler) = on_map(&all);
        let pointed = parts.at(ruler, WIDTH / 2.0 + 2.0).unwrap();
        assert_eq!(pointed.offset, FOREIGN_OFFSET);
    }
}
