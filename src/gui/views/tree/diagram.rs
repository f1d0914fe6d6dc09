//! The tree diagram's behaviour: folding, panning, zooming and pointing.

use egui::{Id, Rect, Role, Sense, Ui, Vec2, vec2};

use super::paint::{Canvas, DEPTHS_HEIGHT, LABEL_WIDTH, MARGIN, ROW_HEIGHT};
use super::{leaf_name, move_by_keys, tree_widget, usage};
use crate::deflate::{Alphabet, Codeword, MAX_CODE_BITS};
use crate::gui::state::Go;
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{focus_ring, hinted_icon_button, name};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::report::detail::{BlockDetail, CodeRow};
use crate::report::tree::{Layout, Node, NodeKind, Tree, Unfolded, ancestors};
use crate::units::counted;

const ZOOMS: std::ops::RangeInclusive<f32> = 0.03..=3.0;
const ZOOM_STEP: f32 = 1.25;
/// Fewer rows than this show no tree at all, so a low panel scrolls instead.
const MIN_FIRST_ROWS: usize = 5;
/// Unfolding one level would take a click for every two symbols.
const LEVELS_PER_CLICK: u8 = 3;

pub struct Diagram {
    subject: LastSeen<(u64, u64)>,
    fitted_rows: LastSeen<usize>,
    followed: LastSeen<(Option<Codeword>, u64)>,
    unfolded: Unfolded,
    /// Whether the user has folded or unfolded anything, which a resize must not undo.
    is_arranged: bool,
    /// From the top left of the area to that of the drawing.
    pan: Vec2,
    zoom: f32,
    area_size: Vec2,
    drawn_size: Vec2,
}

impl Default for Diagram {
    fn default() -> Self {
        Self {
            subject: LastSeen::default(),
            fitted_rows: LastSeen::default(),
            followed: LastSeen::default(),
            unfolded: Unfolded::default(),
            is_arranged: false,
            pan: Vec2::ZERO,
            zoom: 1.0,
            area_size: Vec2::splat(1.0),
            drawn_size: Vec2::splat(1.0),
        }
    }
}

impl Diagram {
    /// Returns the leaf that the pointer is on. `pointed` is the one it is on in the table.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        detail: &BlockDetail,
        selected: Option<Codeword>,
        pointed: Option<Codeword>,
    ) -> Option<Codeword> {
        let table = detail.code_table(scene.selection.alphabet);
        let tree = Tree::new(table);
        let response = tree_widget(ui, scene, table);
        let area = response
            .rect
            .with_min_y(response.rect.top() + DEPTHS_HEIGHT);
        if self.subject.changed((detail.number, detail.census.tokens)) {
            self.start_over();
        }
        let rows = (((area.height() - 2.0 * MARGIN) / ROW_HEIGHT) as usize).max(MIN_FIRST_ROWS);
        if self.fitted_rows.changed(rows) && !self.is_arranged {
            self.unfolded = tree.unfolded_to_fit(rows);
            self.followed = LastSeen::default();
        }
        let mut to_follow = None;
        if let Some(path) = selected
            && self.followed.changed((selected, scene.selection.moves))
        {
            to_follow = selected;
            // The stepper's marker needs the edges below it too, to show the choice ahead.
            self.unfolded.extend(ancestors(path.then(0)));
        }
        let layout = tree.layout(&self.unfolded);

        self.follow_pointer(ui, &response, area);
        if let Some(node) = layout
            .nodes
            .iter()
            .find(|node| Some(node.path) == to_follow)
        {
            self.bring_into_view(self.canvas(ui, scene, &layout, area).extent(node), area);
        }
        self.keep_in_bounds(self.canvas(ui, scene, &layout, area).size(), area);

        let canvas = self.canvas(ui, scene, &layout, area);
        let hovered = self.interact(ui, scene, &canvas, &layout, selected);
        canvas.paint(selected, hovered.map(|node| node.path).or(pointed));
        canvas.depths(&ui.painter_at(response.rect));
        focus_ring(ui, &response, response.rect);
        move_by_keys(ui, scene, &response, table, selected);
        self.area_size = area.size();
        self.drawn_size = canvas.size();
        hovered
            .filter(|node| matches!(node.kind, NodeKind::Leaf { .. }))
            .map(|node| node.path)
    }

    fn follow_pointer(&mut self, ui: &Ui, response: &egui::Response, area: Rect) {
        self.pan += response.drag_delta();
        if response.contains_pointer() {
            self.pan += ui.input(|input| input.smooth_scroll_delta());
            let factor = ui.input(|input| input.zoom_delta());
            let pointer = ui.input(|input| input.pointer.hover_pos());
            self.zoom_by(factor, pointer.unwrap_or(area.center()) - area.min);
        }
    }

    fn canvas<'a>(&self, ui: &Ui, scene: &Scene, layout: &'a Layout, area: Rect) -> Canvas<'a> {
        let tree_width = area.width() - 2.0 * MARGIN - LABEL_WIDTH;
        let column_width = (tree_width / f32::from(layout.depth().max(1))).clamp(32.0, 124.0);
        let row_height = ((area.height() - 2.0 * MARGIN) / layout.rows as f32)
            .clamp(ROW_HEIGHT, 1.8 * ROW_HEIGHT);
        let block = scene.index.blocks.get(scene.selection.block);
        Canvas {
            variant: block.map(|block| block.variant).unwrap_or_default(),
            painter: ui.painter_at(area),
            palette: scene.palette,
            alphabet: scene.selection.alphabet,
            layout,
            origin: area.min + self.pan,
            cell: vec2(column_width, row_height),
            zoom: self.zoom,
        }
    }

    /// Makes each node in view a widget, and returns the one under the pointer.
    fn interact<'a>(
        &mut self,
        ui: &Ui,
        scene: &Scene,
        canvas: &Canvas,
        layout: &'a Layout,
        selected: Option<Codeword>,
    ) -> Option<&'a Node> {
        let area = canvas.painter.clip_rect();
        let mut hovered = None;
        ui.allow_widget_id_changes_in(area);
        // The root cannot be folded.
        for node in layout.nodes.iter().skip(1) {
            let extent = canvas.extent(node);
            if !area.intersects(extent) {
                continue;
            }
            let id = Id::unique(("node", node.path));
            let response = ui.interact(extent.intersect(area), id, Sense::CLICK);
            let description = describe(canvas.alphabet, node, layout.nodes[0].uses);
            name(&response, Role::TreeItem, &description);
            let response = response.on_hover_cursor(egui::CursorIcon::PointingHand);
            if response.clicked() {
                self.click(scene, node, selected);
                ui.request_repaint();
            }
            if response.hovered() {
                hovered = Some(node);
                scene.set_hint(description);
            }
        }
        hovered
    }

    fn click(&mut self, scene: &Scene, node: &Node, selected: Option<Codeword>) {
        self.is_arranged = true;
        match node.kind {
            NodeKind::Leaf { symbol } => {
                let is_again = selected == Some(node.path) && scene.selection.symbol.is_some();
                scene.post(Go::Symbol(if is_again { None } else { Some(symbol) }));
            }
            NodeKind::Inner => self.unfolded.retain(|path| !path.starts_with(node.path)),
            NodeKind::Folded { .. } => {
                let mut level = vec![node.path];
                for _ in
                    node.path.bits..(node.path.bits + LEVELS_PER_CLICK).min(MAX_CODE_BITS as u8)
                {
                    self.unfolded.extend(&level);
                    level = level
                        .iter()
                        .flat_map(|path| [path.then(0), path.then(1)])
                        .collect();
                }
            }
        }
    }

    /// The buttons for the toolbar. They act on what the last frame drew.
    pub fn tools(&mut self, ui: &mut Ui, table: &[CodeRow]) {
        let all = Tree::new(table).all_unfolded();
        let is_all_open = self.is_arranged && all.is_subset(&self.unfolded);
        let label = if is_all_open {
            "Reset folding"
        } else {
            "Unfold all"
        };
        let button = egui::Button::new(label).min_size(vec2(84.0, 0.0));
        if ui.add(button).clicked() {
            self.start_over();
            self.is_arranged = !is_all_open;
            self.unfolded = all;
        }
        let fit = ui.button("Fit").on_hover_text("Fit the tree to the view");
        if fit.clicked() {
            let fitting = (self.area_size / self.drawn_size).min_elem();
            self.zoom_by(fitting.min(1.0 / self.zoom), Vec2::ZERO);
        }
        let mut zooms = [
            (Icon::Plus, "Zoom into the tree", ZOOM_STEP),
            (Icon::Minus, "Zoom out of the tree", 1.0 / ZOOM_STEP),
        ];
        if ui.layout().is_vertical() {
            zooms.reverse();
        }
        ui.horizontal(|ui| {
            for (icon, label, factor) in zooms {
                if hinted_icon_button(ui, icon, label).clicked() {
                    self.zoom_by(factor, self.area_size / 2.0);
                }
            }
        });
    }

    fn start_over(&mut self) {
        *self = Self {
            subject: std::mem::take(&mut self.subject),
            ..Self::default()
        };
    }

    fn zoom_by(&mut self, factor: f32, fixed_point: Vec2) {
        let zoom = (self.zoom * factor).clamp(*ZOOMS.start(), *ZOOMS.end());
        self.pan = fixed_point + (self.pan - fixed_point) * zoom / self.zoom;
        self.zoom = zoom;
    }

    fn bring_into_view(&mut self, target: Rect, area: Rect) {
        let room = area.shrink2(vec2(MARGIN, (2.0 * ROW_HEIGHT).min(area.height() / 3.0)));
        self.pan +=
            (room.min - target.min).max(Vec2::ZERO) + (room.max - target.max).min(Vec2::ZERO);
    }

    /// A drawing that fits stays at the left, in the middle. A larger one cannot be lost from view.
    fn keep_in_bounds(&mut self, size: Vec2, area: Rect) {
        let slack = area.size() - size;
        self.pan.x = self.pan.x.clamp(slack.x.min(0.0), 0.0);
        self.pan.y = if slack.y >= 0.0 {
            slack.y / 2.0
        } else {
            self.pan.y.clamp(slack.y, 0.0)
        };
    }
}

fn describe(alphabet: Alphabet, node: &Node, all_uses: u64) -> String {
    let path = node.path;
    let uses = usage(node.uses, all_uses);
    match &node.kind {
        &NodeKind::Leaf { symbol } => {
            let leaf = CodeRow {
                variant: Default::default(),
                symbol,
                codeword: path,
                uses: node.uses,
            };
            leaf_name(alphabet, leaf, all_uses)
        }
        NodeKind::Folded { symbols } => {
            let codes = counted(symbols.len() as u64, "code");
            format!("Unfold {codes} that start with {path}, {uses}")
        }
        NodeKind::Inner => format!("Fold the codes that start with {path}, {uses}"),
    }
}
