//! The whole tree at once, as an icicle of the code space beside its magnified leaves.

use egui::emath::GuiRounding;
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, FontId, Id, Mesh, Painter, Pos2, Rect, Role, Sense, StrokeKind, Ui, pos2, vec2,
};

use super::{leaf_name, move_by_keys, tree_widget};
use crate::deflate::{Alphabet, Codeword};
use crate::gui::state::Go;
use crate::gui::theme::{self, Palette};
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{focus_ring, name};
use crate::gui::widgets::hover::Card;
use crate::report::detail::CodeRow;
use crate::report::icicle::{Area, CAPTION_HEIGHT, CAPTIONS, GUTTER, Icicle, Tile};
use crate::report::symbol::{self};
use crate::report::tree::ancestors;
use crate::units::{counted, grouped};

const MARGIN: egui::Vec2 = vec2(8.0, 4.0);
const MIN_TEXT_HEIGHT: f32 = 10.0;
/// The bar of a leaf takes this share of its height, within these bounds.
const BAR_SHARE: f32 = 0.16;
const BAR_HEIGHTS: egui::Rangef = egui::Rangef { min: 2.0, max: 6.0 };

struct Canvas {
    painter: Painter,
    palette: &'static Palette,
    alphabet: Alphabet,
    icicle: Icicle,
    origin: Pos2,
}

/// Returns the leaf that the pointer is on. `pointed` is the one it is on in the table.
pub fn ui(
    ui: &mut Ui,
    scene: &Scene,
    table: &[CodeRow],
    selected: Option<Codeword>,
    pointed: Option<Codeword>,
) -> Option<Codeword> {
    let alphabet = scene.selection.alphabet;
    let response = tree_widget(ui, scene, table);
    let area = response.rect.shrink2(MARGIN);
    let icicle = Icicle::new(table, area.width(), area.height());
    let canvas = Canvas {
        painter: ui.painter_at(response.rect),
        palette: scene.palette,
        alphabet,
        icicle,
        origin: area.min,
    };
    let all_uses = table.iter().map(|row| row.uses).sum();
    let mut hovered = None;
    ui.allow_widget_id_changes_in(area);
    for tile in &canvas.icicle.tiles {
        let symbol = tile.leaf.symbol;
        let id = Id::unique(("tile", symbol));
        let leaf = ui.interact(canvas.rect(tile.area), id, Sense::CLICK);
        let label = leaf_name(alphabet, tile.leaf, all_uses);
        name(&leaf, Role::TreeItem, &label);
        let to_scale = canvas
            .icicle
            .node(tile.leaf.codeword)
            .map(|area| canvas.rect(area));
        let is_on_node = response
            .hover_pos()
            .zip(to_scale)
            .is_some_and(|(pointer, node)| node.contains(pointer));
        if leaf.hovered() || is_on_node {
            hovered = Some(tile);
        }
        if leaf.clicked() || (is_on_node && response.clicked()) {
            let is_again = scene.selection.symbol == Some(symbol);
            scene.post(Go::Symbol(if is_again { None } else { Some(symbol) }));
            response.request_focus();
        }
    }
    let hovered_code = hovered.map(|tile| tile.leaf.codeword);
    canvas.paint(selected, hovered_code.or(pointed));
    if let Some((tile, pointer)) = hovered.zip(ui.input(|input| input.pointer.hover_pos())) {
        card(alphabet, tile).show(ui, pointer);
        ui.set_cursor_icon(egui::CursorIcon::PointingHand);
    }
    focus_ring(ui, &response, response.rect);
    move_by_keys(ui, scene, &response, table, selected);
    hovered_code
}

fn card(alphabet: Alphabet, tile: &Tile) -> Card {
    let leaf = tile.leaf;
    let bits = leaf.codeword.bits;
    let space_percent = 100.0 * 0.5f32.powi(bits.into());
    let use_percent = space_percent * tile.fit;
    let parts = grouped(1 << bits);
    let times = counted(leaf.uses, "time");
    let fit = tile.fit;
    let title = format!("{}, symbol {}", leaf.label(alphabet), leaf.symbol);
    let lines = [
        format!("Code {}, {}", leaf.codeword, counted(bits.into(), "bit")),
        format!("Given 1/{parts} of the code space: {space_percent:.3}%"),
        format!("Used {times}: {use_percent:.3}%, or {fit:.2} times that share"),
    ];
    Card::new(title, lines)
}

impl Canvas {
    fn rect(&self, area: Area) -> Rect {
        Rect::from_min_size(
            self.origin + vec2(area.left, area.top),
            vec2(area.width, area.height),
        )
    }

    /// `area` with hard edges, less a gap to its neighbours if it can spare one.
    fn piece(&self, area: Area) -> Rect {
        let width = if area.width >= 3.0 {
            area.width - 1.0
        } else {
            area.width.max(1.0)
        };
        self.rect(Area {
            width,
            height: area.height - 1.0,
            ..area
        })
        .round_to_pixels(self.painter.pixels_per_point())
    }

    fn paint(&self, selected: Option<Codeword>, pointed: Option<Codeword>) {
        self.captions();
        self.row_names();
        self.code_space(selected, pointed);
        self.edge_digits(selected);
        self.tiles(selected, pointed);
    }

    fn captions(&self) {
        let ink = self.palette.weak;
        let lefts = [GUTTER, self.icicle.tiles[0].area.left, f32::INFINITY];
        for (at, caption) in CAPTIONS.into_iter().enumerate() {
            let corner = self.origin + vec2(lefts[at], CAPTION_HEIGHT - 16.0);
            let right = (self.origin.x + lefts[at + 1]).min(self.painter.clip_rect().right());
            let mut job = LayoutJob::simple_singleline(caption.into(), theme::tiny(), ink);
            job.wrap = TextWrapping::truncate_at_width(right - corner.x - 6.0);
            self.painter
                .galley(corner, self.painter.layout_job(job), ink);
        }
    }

    fn row_names(&self) {
        for (bits, row) in (1..).zip(&self.icicle.rows) {
            if row.height >= MIN_TEXT_HEIGHT {
                let anchor = self.rect(*row).left_center() - vec2(6.0, 0.0);
                let name = counted(bits, "bit");
                let ink = self.palette.weak;
                self.painter
                    .text(anchor, Align2::RIGHT_CENTER, name, theme::tiny(), ink);
            }
        }
    }

    fn leaf_colour(&self, tile: &Tile) -> egui::Color32 {
        let role = symbol::Role::of(self.alphabet, tile.leaf.symbol);
        self.palette.role(role)
    }

    /// Every node to scale, with the paths to the selected and the pointed one lit.
    fn code_space(&self, selected: Option<Codeword>, pointed: Option<Codeword>) {
        let palette = self.palette;
        let mut mesh = Mesh::default();
        let mut fill = |path, colour| {
            if let Some(area) = self.icicle.node(path) {
                mesh.add_colored_rect(self.piece(area), colour);
            }
        };
        for &path in &self.icicle.inner_nodes {
            fill(path, palette.control);
        }
        for tile in &self.icicle.tiles {
            fill(
                tile.leaf.codeword,
                palette.tint(self.leaf_colour(tile), 0.75),
            );
        }
        for (end, colour) in [(pointed, palette.edge), (selected, palette.accent)] {
            let Some(end) = end else { continue };
            for path in ancestors(end.then(0)) {
                let is_pointed = Some(path) == pointed;
                fill(path, if is_pointed { palette.strong } else { colour });
            }
        }
        self.painter.add(mesh);
    }

    fn edge_digits(&self, selected: Option<Codeword>) {
        let palette = self.palette;
        for &path in &self.icicle.inner_nodes {
            if let Some(area) = self.icicle.node(path)
                && area.width >= 12.0
                && area.height >= MIN_TEXT_HEIGHT
            {
                let is_lit = selected.is_some_and(|end| end.starts_with(path));
                let ink = if is_lit { palette.canvas } else { palette.weak };
                let centre = self.piece(area).center();
                let digit = path.value & 1;
                self.painter
                    .text(centre, Align2::CENTER_CENTER, digit, theme::tiny(), ink);
            }
        }
    }

    fn tiles(&self, selected: Option<Codeword>, pointed: Option<Codeword>) {
        let tiles = &self.icicle.tiles;
        // While the stepper is part of the way down, the leaves that it can no longer reach fade.
        let under_way = selected.filter(|path| self.icicle.inner_nodes.contains(path));
        for tile in tiles {
            let is_faded = under_way.is_some_and(|path| !tile.leaf.codeword.starts_with(path));
            self.tile(tile, is_faded);
        }
        let outline = |code, colour| {
            if let Some(tile) = tiles.iter().find(|tile| Some(tile.leaf.codeword) == code) {
                let rect = self.piece(tile.area);
                self.painter
                    .rect_stroke(rect, 2.0, (2.0, colour), StrokeKind::Middle);
            }
        };
        outline(pointed, self.palette.strong);
        outline(selected, self.palette.accent);
    }

    fn tile(&self, tile: &Tile, is_faded: bool) {
        let palette = self.palette;
        let rect = self.piece(tile.area);
        let fade = |colour| palette.tint(colour, if is_faded { 0.35 } else { 1.0 });
        let colour = fade(self.leaf_colour(tile));
        // The bar runs along the bottom, clear of the label.
        let bar_height = (rect.height() * BAR_SHARE).clamp(BAR_HEIGHTS.min, BAR_HEIGHTS.max);
        let track = rect.with_min_y(rect.bottom() - bar_height.round());
        let bar = track.with_max_x((rect.left() + rect.width() * tile.fill()).round());
        let tick = Rect::from_center_size(
            pos2(track.center().x.round(), track.center().y),
            vec2(2.0, track.height()),
        );
        let mut mesh = Mesh::default();
        mesh.add_colored_rect(rect, palette.tint(colour, 0.16));
        mesh.add_colored_rect(bar, palette.tint(colour, 0.7));
        mesh.add_colored_rect(tick, fade(palette.strong));
        self.painter.add(mesh);
        let Some((lines, size)) = tile.text(self.alphabet) else {
            return;
        };
        let middle = rect.with_max_y(track.top()).center();
        let step = size + 3.0;
        let top = middle.y - (lines.len() - 1) as f32 * step / 2.0;
        for (number, line) in lines.into_iter().enumerate() {
            let place = pos2(middle.x, top + number as f32 * step);
            let ink = fade(if number == 0 {
                palette.strong
            } else {
                palette.text
            });
            self.painter.text(
                place,
                Align2::CENTER_CENTER,
                line,
                FontId::monospace(size),
                ink,
            );
        }
    }
}
