//! The look of the trees that Huffman's algorithm has at one step.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rangef, Rect, Stroke, StrokeKind, pos2, vec2};

use super::paint::{ADVANCE, MARGIN};
use crate::gui::theme::{self, Palette};
use crate::report::building::Building;
use crate::report::forest::{Forest, Spot};
use crate::report::huffman::JoinKind;
use crate::report::symbol;

/// For the names of the two rows of figures, and for the note on the trees that are left out.
const LEFT_ROOM: f32 = 46.0;
const RIGHT_ROOM: f32 = 40.0;
const FIGURE_HEIGHT: f32 = 16.0;
const PILL_HEIGHT: f32 = 20.0;
const PILL_PADDING: f32 = 6.0;
const FONT_SIZE: f32 = 12.0;
/// It is used if that lets every symbol be seen.
const SMALL_FONT_SIZE: f32 = 10.0;
const LEVEL_HEIGHTS: Rangef = Rangef {
    min: 24.0,
    max: 56.0,
};
/// Folded trees are low, so their levels are spread as if there were only this many.
const FOLDED_LEVELS: u8 = 6;
const MAX_COLUMN_WIDTH: f32 = 72.0;
const LEAST_BARS_HEIGHT: f32 = 30.0;

/// Where the columns and the levels lie.
pub struct Stage {
    first_tip: Pos2,
    column_width: f32,
    level_height: f32,
    pub font_size: f32,
}

impl Stage {
    pub fn fit(area: Rect, building: &Building, step: usize) -> (Self, Forest) {
        let Building {
            joins,
            detail,
            alphabet,
        } = building;
        let lengths = joins.lengths();
        let line = area.bottom() - MARGIN - 2.0 * FIGURE_HEIGHT - PILL_HEIGHT / 2.0;
        let height = line - area.top() - MARGIN - PILL_HEIGHT / 2.0;
        let deepest = lengths.iter().map(|&(_, bits)| bits).max().unwrap_or(1);
        let most_levels = deepest.min((height / LEVEL_HEIGHTS.min) as u8).max(1);

        let label =
            |&(it, _): &(u16, u8)| symbol::short_label(detail.block.variant, *alphabet, it).len();
        let characters = lengths.iter().map(label).fold(3, usize::max) as f32;
        let least_width = |font_size: f32| characters * font_size * ADVANCE + PILL_PADDING + 1.0;
        let mut width = area.width() - LEFT_ROOM - MARGIN;
        let shows_all = |size: &f32| joins.symbols as f32 * least_width(*size) <= width;
        let fitting_size = [FONT_SIZE, SMALL_FONT_SIZE].into_iter().find(shows_all);
        let mut columns = joins.symbols;
        if fitting_size.is_none() {
            width -= RIGHT_ROOM;
            columns = ((width / (least_width(FONT_SIZE) + PILL_PADDING)) as usize).max(1);
        }
        let forest = Forest::after(joins, step, columns, most_levels);
        let highest = forest
            .spots
            .iter()
            .map(|spot| spot.level)
            .max()
            .unwrap_or(0);
        let levels = match fitting_size {
            Some(_) => most_levels,
            None => highest.max(FOLDED_LEVELS),
        };
        let column_width = (width / forest.columns as f32).min(MAX_COLUMN_WIDTH);
        let stage = Self {
            first_tip: pos2(area.left() + LEFT_ROOM + column_width / 2.0, line),
            column_width,
            level_height: LEVEL_HEIGHTS.clamp(height / f32::from(levels)),
            font_size: fitting_size.unwrap_or(FONT_SIZE),
        };
        (stage, forest)
    }

    pub fn place(&self, spot: &Spot) -> Pos2 {
        let up = f32::from(spot.level) * self.level_height;
        self.first_tip + vec2(spot.column * self.column_width, -up)
    }
}

#[derive(Clone)]
pub struct ForestCanvas<'a> {
    pub font_size: f32,
    pub painter: Painter,
    pub palette: &'static Palette,
    pub building: &'a Building<'a>,
}

impl ForestCanvas<'_> {
    pub fn faded(&self, opacity: f32) -> Self {
        let mut faded = self.clone();
        faded.painter.set_opacity(opacity);
        faded
    }

    fn figure(&self, tip: Pos2, row: u8, align: Align2, text: String, colour: Color32) {
        let down = PILL_HEIGHT / 2.0 + (f32::from(row) + 0.7) * FIGURE_HEIGHT;
        self.painter
            .text(tip + vec2(0.0, down), align, text, theme::small(), colour);
    }

    pub fn margins(&self, area: Rect, stage: &Stage, forest: &Forest) {
        let weak = self.palette.weak;
        let left = pos2(area.left() + MARGIN, stage.first_tip.y);
        self.figure(left, 0, Align2::LEFT_CENTER, "uses".to_owned(), weak);
        self.figure(left, 1, Align2::LEFT_CENTER, "bits".to_owned(), weak);
        if forest.left_out_trees > 0 {
            let right = pos2(area.right() - MARGIN, stage.first_tip.y);
            let text = format!("{}\nmore", forest.left_out_trees);
            self.painter
                .text(right, Align2::RIGHT_CENTER, text, theme::small(), weak);
        }
    }

    /// Every tree as a bar, in the room that is free while the row cannot show them all.
    pub fn whole_line(&self, area: Rect, stage: &Stage, step: usize) {
        let Building {
            joins, alphabet, ..
        } = self.building;
        let top = area.top() + MARGIN + FIGURE_HEIGHT;
        let bottom = stage.first_tip.y - 2.0 * stage.level_height - PILL_HEIGHT - MARGIN;
        if bottom - top < LEAST_BARS_HEIGHT {
            return;
        }
        let roots = joins.forest(step);
        let caption = format!(
            "All {} trees, the rarest first. Bars show counts, on a logarithmic scale",
            roots.len()
        );
        let corner = area.min + vec2(LEFT_ROOM, MARGIN / 2.0);
        self.painter.text(
            corner,
            Align2::LEFT_TOP,
            caption,
            theme::small(),
            self.palette.weak,
        );

        let scaled = |node: usize| (joins.nodes[node].uses as f32).ln_1p();
        let tallest = scaled(roots[roots.len() - 1]);
        let width = (area.width() - LEFT_ROOM - MARGIN) / roots.len() as f32;
        for (at, &root) in roots.iter().enumerate() {
            let colour = match joins.nodes[root].kind {
                _ if Some(root) == joins.newest(step) => self.palette.accent,
                JoinKind::Symbol(it) => self
                    .palette
                    .tint(self.palette.role(symbol::Role::of(*alphabet, it)), 0.5),
                JoinKind::Joined(_) => self.palette.tint(self.palette.edge, 0.7),
            };
            let left = corner.x + at as f32 * width;
            let height = (bottom - top) * scaled(root) / tallest;
            let bar = Rect::from_x_y_ranges(left..=left + 0.75 * width, bottom - height..=bottom);
            self.painter.rect_filled(bar, 0.0, colour);
        }
    }

    /// As in the diagram, an edge is the thicker the more it is used.
    pub fn edge(&self, child: &Spot, [from, to]: [Pos2; 2], is_new: bool, all_uses: u64) {
        let share = self.building.joins.nodes[child.node].uses as f32 / all_uses as f32;
        let width = 1.2 + 4.0 * share.sqrt();
        let stroke = if is_new {
            Stroke::new(width.max(2.5), self.palette.accent)
        } else {
            Stroke::new(width, self.palette.edge)
        };
        // Straight up and then across, so that no edge runs through a lower tree.
        let corner = pos2(from.x, to.y);
        let radius = (to.x - from.x).abs().min(from.y - to.y).clamp(0.0, 14.0);
        let bend = [
            corner + vec2(0.0, radius),
            corner,
            corner + vec2(radius.copysign(to.x - from.x), 0.0),
        ];
        let curve = egui::epaint::QuadraticBezierShape::from_points_stroke(
            bend,
            false,
            Color32::TRANSPARENT,
            Stroke::NONE,
        );
        let mut line = vec![from];
        line.extend(curve.flatten(Some(0.1)));
        line.push(to);
        line.dedup();
        self.painter.line(line, stroke);
    }

    /// Returns the room that its label takes.
    pub fn node(&self, spot: &Spot, place: Pos2) -> Rect {
        let palette = self.palette;
        let Building {
            joins,
            detail,
            alphabet,
        } = self.building;
        let node = joins.nodes[spot.node];
        let is_newest = spot.is_in_newest && spot.parent.is_none();
        let (text, colour, radius) = match node.kind {
            JoinKind::Symbol(it) => {
                let text = symbol::short_label(detail.block.variant, *alphabet, it);
                (text, palette.role(symbol::Role::of(*alphabet, it)), 4.0)
            }
            JoinKind::Joined(_) if spot.level == 0 => {
                (format!("+{}", node.symbols), palette.weak, 4.0)
            }
            JoinKind::Joined(_) if is_newest => (brief(node.uses), palette.accent, 10.0),
            JoinKind::Joined(_) => (brief(node.uses), palette.text, 10.0),
        };
        let label = self
            .painter
            .layout_no_wrap(text, FontId::monospace(self.font_size), colour);
        let pill = Rect::from_center_size(
            place,
            vec2(
                (label.size().x + PILL_PADDING.max(1.2 * radius)).max(24.0),
                PILL_HEIGHT,
            ),
        );
        let outline = if is_newest {
            (2.0, colour)
        } else {
            (1.0, palette.tint(colour, 0.5))
        };
        self.painter.rect(
            pill,
            radius,
            palette.tint(colour, 0.14),
            outline,
            StrokeKind::Inside,
        );
        self.painter
            .galley(place - label.size() / 2.0, label, colour);
        if spot.level == 0 {
            self.figure(
                place,
                0,
                Align2::CENTER_CENTER,
                brief(node.uses),
                palette.text,
            );
        }
        if spot.level == 0 && spot.depth > 0 {
            // Each join makes the code of every symbol below it one bit longer.
            let ink = if spot.is_in_newest {
                palette.accent
            } else {
                palette.weak
            };
            let more = if node.symbols > 1 { "+" } else { "" };
            self.figure(
                place,
                1,
                Align2::CENTER_CENTER,
                format!("{}{more}", spot.depth),
                ink,
            );
        }
        pill
    }
}

/// A count in at most four characters.
fn brief(uses: u64) -> String {
    match uses {
        ..10_000 => uses.to_string(),
        10_000..1_000_000 => format!("{}k", uses / 1000),
        1_000_000..1_000_000_000 => format!("{}M", uses / 1_000_000),
        _ => format!("{}G", uses / 1_000_000_000),
    }
}
