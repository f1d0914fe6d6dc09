//! The treemap: a file's area is its compressed cost, and its colour its bits per byte.

use std::sync::{Arc, Weak};

use egui::{Painter, Rect, Role, Sense, StrokeKind, Ui, vec2};

use super::{choose, entry_menu, soundness};
use crate::archive::{Folders, Node, Soundness};
use crate::gui::state::Action;
use crate::gui::theme::{self, Palette};
use crate::gui::views::Scene;
use crate::gui::widgets::chart::heat_legend;
use crate::gui::widgets::controls::{hinted_icon_button, name, right_aligned};
use crate::gui::widgets::hover::Card;
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::report::treemap::{Area, Form, TITLE_HEIGHT, Tile, treemap};
use crate::units::{counted, grouped, percent, printable, ratio, shortened, size};

const MIN_LABELLED_SIZE: egui::Vec2 = vec2(34.0, 15.0);

#[derive(Default)]
pub struct Treemap {
    tiles: Vec<Tile>,
    made_from: Weak<Folders>,
    made_for: LastSeen<(Node, Rect)>,
    /// The path of the folder that fills the picture.
    root: String,
}

fn rect(tile: &Tile) -> Rect {
    Rect::from_min_size(tile.area.corner.into(), tile.area.size.into())
}

fn paint(painter: &Painter, palette: &Palette, tree: &Folders, tile: &Tile) {
    let place = rect(tile).shrink(0.5);
    let totals = tree.totals(tile.node);
    let bytes = totals.bytes;
    let (fill, ink) = match tile.form {
        Form::Frame { .. } => (palette.panel, palette.weak),
        Form::Rest(_) => (palette.control_hovered, palette.weak),
        Form::Solid => {
            let heat = palette.heat(totals.packed_bytes as f32 * 8.0 / bytes.max(1) as f32);
            // The cheapest heat is the canvas's own colour, and would not stand out.
            (heat.lerp_to_gamma(palette.strong, 0.07), palette.strong)
        }
    };
    painter.rect(place, 1.0, fill, (0.5, palette.canvas), StrokeKind::Outside);
    if tile.form == Form::Solid && totals.soundness == Soundness::Partial {
        painter.rect_stroke(place, 1.0, (1.5, palette.error), StrokeKind::Inside);
    }
    let has_room = place.width() >= MIN_LABELLED_SIZE.x && place.height() >= MIN_LABELLED_SIZE.y;
    let label = match tile.form {
        Form::Frame { is_named: false } => return,
        _ if !has_room => return,
        Form::Rest(count) => format!("{} more", grouped(count as u64)),
        _ => printable(&shortened(&tree.name(tile.node), 80)),
    };
    let write = |line: f32, text, ink| {
        let mut job = egui::text::LayoutJob::simple_singleline(text, theme::tiny(), ink);
        job.wrap = egui::text::TextWrapping::truncate_at_width(place.width() - 5.0);
        let corner = place.min + vec2(3.0, 1.0 + line * 13.0);
        painter.galley(corner, painter.layout_job(job), ink);
    };
    write(0.0, label, ink);
    if tile.form == Form::Solid && place.height() >= 2.0 * TITLE_HEIGHT {
        write(1.0, size(totals.packed_bytes), palette.text);
    }
}

fn card(scene: &Scene, tree: &Folders, tile: &Tile) -> Card {
    let totals = tree.totals(tile.node);
    let path = printable(&shortened(&tree.path(tile.node), 200));
    if let Form::Rest(count) = tile.form {
        return Card {
            title: counted(count as u64, "small item"),
            lines: vec![format!("In {path}/")],
        };
    }
    let share = percent(totals.packed_bytes, tree.whole_bytes());
    let bytes = totals.bytes;
    let shrinkage = ratio(bytes as f64, totals.packed_bytes as f64);
    let lines = [
        format!(
            "{} compressed, {share} of the file",
            size(totals.packed_bytes)
        ),
        format!(
            "{} uncompressed: {shrinkage}, {}",
            size(bytes),
            soundness(scene, tree, tile.node).name()
        ),
    ];
    Card::new(path, lines)
}

impl Treemap {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, tree: &Arc<Folders>) {
        let palette = scene.palette;
        let chosen = scene.session.files.node();
        let mut root = tree.folder_at(&self.root).unwrap_or(Node::Folder(0));
        match chosen {
            Some(folder @ Node::Folder(_)) => root = folder,
            Some(file) if tree.ancestry(file).any(|node| node == root) => {}
            _ => root = Node::Folder(0),
        }
        self.root = tree.path(root);
        ui.horizontal(|ui| caption(ui, scene, tree, root));
        let (place, response) = ui.allocate_exact_size(ui.available_size(), Sense::click());
        name(&response, Role::Figure, "Treemap by compressed size");
        let has_moved = self.made_for.changed((root, place));
        if has_moved || self.made_from.as_ptr() != Arc::as_ptr(tree) {
            let area = Area {
                corner: place.min.into(),
                size: place.size().into(),
            };
            self.tiles = treemap(tree, root, area);
            self.made_from = Arc::downgrade(tree);
        }
        let painter = ui.painter_at(place);
        for tile in &self.tiles {
            paint(&painter, palette, tree, tile);
        }
        let outline = |tile: &Tile, stroke: (f32, _)| {
            painter.rect_stroke(rect(tile), 1.0, stroke, StrokeKind::Inside)
        };
        let is_chosen = |tile: &&Tile| Some(tile.node) == chosen && tile.form == Form::Solid;
        if let Some(tile) = self.tiles.iter().find(is_chosen) {
            outline(tile, (2.0, palette.accent));
        }
        if let Some(pointer) = response.hover_pos()
            && let Some(tile) = self.tiles.iter().rfind(|tile| rect(tile).contains(pointer))
        {
            outline(tile, (1.0, palette.strong));
            if !response.context_menu_opened() {
                card(scene, tree, tile).show(ui, pointer);
            }
            if response.clicked() || response.secondary_clicked() {
                choose(scene, tree, tile.node);
            }
        }
        if scene.session.files.is_archive() {
            response.context_menu(|ui| entry_menu(ui, scene));
        }
    }
}

fn caption(ui: &mut Ui, scene: &Scene, tree: &Folders, root: Node) {
    ui.spacing_mut().interact_size.y = 18.0;
    ui.spacing_mut().button_padding.y = 0.0;
    ui.spacing_mut().item_spacing.x = 5.0;
    heat_legend(ui);
    let outer = tree
        .ancestry(root)
        .find(|&node| tree.innermost(node) != tree.innermost(root));
    let Some(outer) = outer else { return };
    right_aligned(ui, |ui| {
        if hinted_icon_button(ui, Icon::Up, "Go to parent directory").clicked() {
            if outer == Node::Folder(0) {
                scene.post(Action::Choose(None))
            } else {
                choose(scene, tree, outer)
            }
        }
        ui.add(
            egui::Label::new(egui::RichText::new(printable(&tree.name(root))).small()).truncate(),
        );
    });
}
