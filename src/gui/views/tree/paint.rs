//! The tree diagram's look. Text is laid out at the zoomed size, so that it stays sharp.

use egui::epaint::CubicBezierShape;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};

use crate::deflate::{Alphabet, Codeword, Variant};
use crate::gui::theme::Palette;
use crate::report::symbol::{Role, label};
use crate::report::tree::{Layout, Node, NodeKind};
use crate::units::{counted, grouped};

pub const ROW_HEIGHT: f32 = 21.0;
pub const MARGIN: f32 = 14.0;
pub const DEPTHS_HEIGHT: f32 = 18.0;
/// Room at the right of the deepest node.
pub const LABEL_WIDTH: f32 = 270.0;
const FONT_SIZE: f32 = 12.0;
/// The advance of the monospace font, as a share of its size.
pub const ADVANCE: f32 = 0.6;
const PILL_HEIGHT: f32 = 18.0;
/// Below this zoom the rows are too close for their own labels, and only those that have room get
/// one.
const MIN_TEXT_ZOOM: f32 = 0.6;
const SPARSE_FONT_SIZE: f32 = 10.5;
const STUB_WIDTH: f32 = 14.0;
const EXAMPLE_CHARACTERS: usize = 15;

pub struct Canvas<'a> {
    pub painter: Painter,
    pub palette: &'static Palette,
    pub variant: Variant,
    pub alphabet: Alphabet,
    pub layout: &'a Layout,
    pub origin: Pos2,
    /// The size of a column and a row, before zooming.
    pub cell: Vec2,
    pub zoom: f32,
}

impl Canvas<'_> {
    /// Zooming out leaves the columns as they are: a tree of 286 rows is tall, not wide.
    fn scale(&self) -> Vec2 {
        vec2(self.zoom.max(1.0), self.zoom)
    }

    pub fn size(&self) -> Vec2 {
        let cells = vec2(self.layout.depth().into(), self.layout.rows as f32);
        (cells * self.cell + vec2(LABEL_WIDTH, 0.0) + Vec2::splat(2.0 * MARGIN)) * self.scale()
    }

    fn place(&self, column: u8, row: f32) -> Pos2 {
        self.origin
            + (vec2(column.into(), row + 0.5) * self.cell + Vec2::splat(MARGIN)) * self.scale()
    }

    fn font(&self) -> FontId {
        // Few distinct sizes keep the font atlas small while zooming.
        FontId::monospace((FONT_SIZE * self.zoom * 2.0).round() / 2.0)
    }

    fn text_width(&self, characters: usize) -> f32 {
        characters as f32 * self.font().size * ADVANCE
    }

    /// A row's label: what goes in its pill, then a bright and a faint text.
    fn texts(&self, node: &Node) -> Option<[String; 3]> {
        let uses = format!("×{}", grouped(node.uses));
        match &node.kind {
            NodeKind::Inner => None,
            NodeKind::Leaf { symbol } => Some([
                label(self.variant, self.alphabet, *symbol),
                node.path.to_string(),
                uses,
            ]),
            NodeKind::Folded { symbols } => {
                let examples = self.examples(symbols);
                Some([format!("+ {} codes", symbols.len()), examples, uses])
            }
        }
    }

    /// The first few of `symbols`, by name.
    fn examples(&self, symbols: &[u16]) -> String {
        let mut text = String::new();
        for &symbol in symbols {
            let name = label(self.variant, self.alphabet, symbol);
            if !text.is_empty() {
                text += ", ";
                if text.len() + name.len() > EXAMPLE_CHARACTERS {
                    return text + "…";
                }
            }
            text += &name;
        }
        text
    }

    /// All that belongs to a node, for clicking and for bringing it into view.
    pub fn extent(&self, node: &Node) -> Rect {
        let at = self.place(node.path.bits, node.row);
        let Some(texts) = self.texts(node) else {
            return Rect::from_center_size(at, Vec2::splat(14.0 * self.zoom));
        };
        let width =
            self.text_width(texts.iter().map(|text| text.chars().count()).sum()) + 30.0 * self.zoom;
        Rect::from_min_size(
            at - vec2(0.0, ROW_HEIGHT * self.zoom / 2.0),
            vec2(width, ROW_HEIGHT * self.zoom),
        )
    }

    pub fn paint(&self, selected: Option<Codeword>, pointed: Option<Codeword>) {
        let palette = self.palette;
        let leads_to =
            |end: Option<Codeword>, node: &Node| end.is_some_and(|end| end.starts_with(node.path));
        let light = |node: &Node| {
            if leads_to(selected, node) {
                Some(palette.accent)
            } else if leads_to(pointed, node) {
                Some(palette.strong)
            } else {
                None
            }
        };
        let rows = self
            .painter
            .clip_rect()
            .y_range()
            .expand(ROW_HEIGHT * self.zoom);
        let faint = palette.tint(palette.line, 0.5);
        for depth in 1..=self.layout.depth() {
            let x = self.place(depth, 0.0).x;
            self.painter.vline(x, rows, (1.0, faint));
        }
        // The root has no edge, and lit edges go on top.
        let below_root = || self.layout.nodes.iter().skip(1);
        for node in below_root() {
            if light(node).is_none() {
                self.edge(node, palette.edge, false);
            }
        }
        for node in below_root() {
            if let Some(colour) = light(node) {
                self.edge(node, colour, true);
            }
        }
        for node in &self.layout.nodes {
            if !rows.contains(self.place(0, node.row).y) {
                continue;
            }
            self.node(node, light(node));
            if selected == Some(node.path) && node.kind == NodeKind::Inner {
                let at = self.place(node.path.bits, node.row);
                let radius = 6.5 * self.scale().x;
                self.painter
                    .circle(at, radius, palette.accent, (2.0, palette.strong));
            }
        }
        if self.zoom < MIN_TEXT_ZOOM {
            self.sparse_labels([selected, pointed]);
        }
    }

    /// Names the depths above the drawing, where they stay while it is panned.
    pub fn depths(&self, painter: &Painter) {
        let is_roomy = self.cell.x * self.scale().x >= 44.0;
        for depth in 1..=self.layout.depth() {
            let text = if is_roomy || depth == 1 {
                counted(depth.into(), "bit")
            } else {
                depth.to_string()
            };
            let place = pos2(self.place(depth, 0.0).x, painter.clip_rect().top() + 3.0);
            painter.text(
                place,
                Align2::CENTER_TOP,
                text,
                crate::gui::theme::tiny(),
                self.palette.weak,
            );
        }
    }

    /// Labels as many of the crowded rows as there is room for: the lit ones, then the most used.
    fn sparse_labels(&self, lit: [Option<Codeword>; 2]) {
        let mut ends: Vec<_> = self
            .layout
            .nodes
            .iter()
            .filter(|node| node.kind != NodeKind::Inner)
            .collect();
        let is_lit = |node: &Node| lit.contains(&Some(node.path));
        ends.sort_by_key(|node| std::cmp::Reverse((is_lit(node), node.uses)));

        let mut taken = Vec::<Rect>::new();
        for node in ends {
            let Some([name, ..]) = self.texts(node) else {
                continue;
            };
            let at = self.place(node.path.bits, node.row) + vec2(STUB_WIDTH + 3.0, 0.0);
            let size = vec2(
                name.chars().count() as f32 * SPARSE_FONT_SIZE * ADVANCE + 8.0,
                SPARSE_FONT_SIZE + 1.0,
            );
            // A label that moved aside for another would seem to name some other leaf.
            let place = Align2::LEFT_CENTER.anchor_size(at, size);
            let is_free = !taken.iter().any(|other| other.intersects(place));
            if is_free && self.painter.clip_rect().contains_rect(place) {
                let colour = if is_lit(node) {
                    self.palette.strong
                } else {
                    self.colour(node)
                };
                self.painter.text(
                    place.left_center(),
                    Align2::LEFT_CENTER,
                    name,
                    FontId::monospace(SPARSE_FONT_SIZE),
                    colour,
                );
                taken.push(place);
            }
        }
    }

    fn colour(&self, node: &Node) -> Color32 {
        match node.kind {
            NodeKind::Leaf { symbol } => self.palette.role(Role::of(self.alphabet, symbol)),
            _ => self.palette.weak,
        }
    }

    fn edge(&self, node: &Node, colour: Color32, is_lit: bool) {
        let from = self.place(node.path.bits - 1, node.parent_row);
        let to = self.place(node.path.bits, node.row);
        let weighted = 1.0 + 6.0 * self.layout.weight(node).sqrt();
        let least = if is_lit { 2.0 } else { 0.0 };
        let width = weighted.max(least) * self.zoom.max(MIN_TEXT_ZOOM);
        // The curve is done before the place of the edge's digit.
        let landing = pos2(to.x - 12.0 * self.scale().x, to.y);
        let bend = (landing.x - from.x) * 0.55;
        let points = [
            from,
            from + vec2(bend, 0.0),
            landing - vec2(bend, 0.0),
            landing,
        ];
        let mut line =
            CubicBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, Stroke::NONE)
                .flatten(Some(0.1));
        line.push(to);
        self.painter.line(line, Stroke::new(width, colour));
    }

    fn node(&self, node: &Node, light: Option<Color32>) {
        let at = self.place(node.path.bits, node.row);
        if self.zoom < MIN_TEXT_ZOOM {
            if node.kind != NodeKind::Inner {
                let stroke = ((PILL_HEIGHT * self.zoom).max(1.0), self.colour(node));
                self.painter.hline(at.x..=at.x + STUB_WIDTH, at.y, stroke);
            }
            return;
        }
        let is_root = node.path.bits == 0;
        if !is_root {
            self.edge_digit(node, at, light);
        }
        if let Some(texts) = self.texts(node) {
            self.row_label(node, at, texts, light);
        } else {
            let radius = if is_root { 5.5 } else { 3.5 };
            let colour = light.unwrap_or(self.palette.weak);
            self.painter.circle_filled(at, radius * self.zoom, colour);
        }
    }

    fn text_colour(&self, light: Option<Color32>) -> Color32 {
        match light {
            Some(_) => self.palette.strong,
            None => self.palette.text,
        }
    }

    /// The bit that leads to the node at `at`.
    fn edge_digit(&self, node: &Node, at: Pos2, light: Option<Color32>) {
        let painter = &self.painter;
        let centre = at - vec2(13.0 * self.zoom, 0.0);
        let outline = (1.0, light.unwrap_or(self.palette.edge));
        painter.circle(centre, 6.5 * self.zoom, self.palette.canvas, outline);
        let font = FontId::proportional(self.font().size - 2.0);
        let ink = self.text_colour(light);
        let digit = node.path.value & 1;
        painter.text(centre, Align2::CENTER_CENTER, digit, font, ink);
    }

    fn row_label(&self, node: &Node, at: Pos2, texts: [String; 3], light: Option<Color32>) {
        let palette = self.palette;
        let painter = &self.painter;
        let [name, bright, faint] = texts;
        let colour = self.colour(node);
        let (radius, name_ink, bright_ink) = match node.kind {
            NodeKind::Leaf { .. } => (4.0, colour, self.text_colour(light)),
            _ => (9.0, palette.text, palette.weak),
        };
        let width = self.text_width(name.chars().count()) + 12.0 * self.zoom;
        let pill = Align2::LEFT_CENTER.anchor_size(at, vec2(width, PILL_HEIGHT * self.zoom));
        let outline = match light {
            Some(light) => Stroke::new(1.5, light),
            None => Stroke::new(1.0, palette.tint(colour, 0.5)),
        };
        let fill = palette.tint(colour, 0.16);
        painter.rect(pill, radius * self.zoom, fill, outline, StrokeKind::Inside);
        painter.text(
            pill.center(),
            Align2::CENTER_CENTER,
            name,
            self.font(),
            name_ink,
        );
        let write_after = |before: Rect, text, ink| {
            let anchor = before.right_center() + vec2(8.0 * self.zoom, 0.0);
            painter.text(anchor, Align2::LEFT_CENTER, text, self.font(), ink)
        };
        // The lines of the depths would otherwise run through the words.
        let words = self.extent(node).with_min_x(pill.right() + 1.0);
        painter.rect_filled(words, 0.0, palette.canvas);
        let written = write_after(pill, bright, bright_ink);
        write_after(written, faint, palette.weak);
    }
}
