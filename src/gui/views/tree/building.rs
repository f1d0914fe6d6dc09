//! Build the tree: Huffman's algorithm as a moving picture, and its result beside the file's lengths.

use std::collections::HashMap;

use egui::{Panel, Pos2, RichText, Role, Sense, Ui};

use super::forest::{ForestCanvas, Stage};
use crate::deflate::Alphabet;
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{name, placeholder, section, wrapped};
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::table::InlineTable;
use crate::report::building::{Building, CANONICAL_RULE};
use crate::report::detail::BlockDetail;
use crate::report::forest::{Forest, Spot};
use crate::units::counted;

/// Beside the result, the finished tree stays in sight if it has this much room.
const LEAST_TREE_SIZE: egui::Vec2 = egui::vec2(400.0, 170.0);
/// A move takes this share of a step, and no longer than this.
const MOVE_SHARE: f64 = 0.7;
const MAX_MOVE_SECONDS: f64 = 0.55;

#[derive(Default)]
pub struct BuildingView {
    subject: LastSeen<(u64, Alphabet)>,
    step: LastSeen<usize>,
    /// Where each node was painted last, and where it was when the move began.
    places: HashMap<usize, Pos2>,
    origins: HashMap<usize, Pos2>,
    move_start: f64,
}

impl BuildingView {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, detail: &BlockDetail, step: usize) {
        let building = Building::of(detail, scene.selection.alphabet);
        if building.joins.symbols == 0 {
            return placeholder(
                ui,
                "This block uses none of these symbols, so there is nothing to build from.",
            );
        }
        if self.subject.changed((detail.number, building.alphabet)) {
            self.places.clear();
            self.origins.clear();
        }
        if step >= building.last_step() {
            result(ui, scene, &building);
            if (ui.available_size() - LEAST_TREE_SIZE).min_elem() < 0.0 {
                return;
            }
        }
        self.picture(ui, scene, &building, step.min(building.joins.count()));
    }

    fn picture(&mut self, ui: &mut Ui, scene: &Scene, building: &Building, step: usize) {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        let trees = counted((building.joins.symbols - step) as u64, "tree");
        name(
            &response,
            Role::Image,
            &format!("{trees}, the rarest first"),
        );
        let (stage, forest) = Stage::fit(area, building, step);
        let progress = self.advance(ui, scene, step, &stage, &forest);
        let canvas = ForestCanvas {
            painter: ui.painter_at(area),
            palette: scene.palette,
            building,
            font_size: stage.font_size,
        };
        canvas.margins(area, &stage, &forest);
        if forest.left_out_trees > 0 {
            canvas.whole_line(area, &stage, step);
        }
        // What is new to the picture fades in.
        let opacity = |spot: &Spot| {
            if self.origins.contains_key(&spot.node) {
                1.0
            } else {
                progress
            }
        };
        let all_uses = building.joins.nodes[building.joins.nodes.len() - 1].uses;
        for spot in &forest.spots {
            if let Some(parent) = forest.spots.iter().find(|it| Some(it.node) == spot.parent) {
                let ends = [spot, parent].map(|end| self.places[&end.node]);
                let is_new = parent.is_in_newest && parent.parent.is_none();
                canvas
                    .faded(opacity(parent))
                    .edge(spot, ends, is_new, all_uses);
            }
        }
        for spot in &forest.spots {
            let place = self.places[&spot.node];
            let pill = canvas.faded(opacity(spot)).node(spot, place);
            if ui.rect_contains_pointer(pill) {
                let node = building.joins.nodes[spot.node];
                let tree = format!("A tree of {} symbols", node.symbols);
                let name = building.name(spot.node).unwrap_or(tree);
                scene.set_hint(format!("{name}, used {}", counted(node.uses, "time")));
            }
        }
    }

    /// Moves each node towards its place, and returns how far the move has come, from 0 to 1.
    fn advance(
        &mut self,
        ui: &Ui,
        scene: &Scene,
        step: usize,
        stage: &Stage,
        forest: &Forest,
    ) -> f32 {
        let now = ui.input(|input| input.time);
        if self.step.changed(step) {
            self.origins = std::mem::take(&mut self.places);
            self.move_start = now;
        }
        let stepper = &scene.view.stepper;
        let mut seconds = MAX_MOVE_SECONDS;
        if stepper.is_playing() {
            seconds = seconds.min(MOVE_SHARE * stepper.seconds_per_step());
        }
        let elapsed = ((now - self.move_start) / seconds).min(1.0) as f32;
        if elapsed < 1.0 {
            ui.request_repaint();
        }
        let progress = egui::emath::easing::cubic_in_out(elapsed);
        self.places.clear();
        for spot in &forest.spots {
            let goal = stage.place(spot);
            let origin = self.origins.get(&spot.node).unwrap_or(&goal);
            self.places.insert(spot.node, origin.lerp(goal, progress));
        }
        progress
    }
}

fn result(ui: &mut Ui, scene: &Scene, building: &Building) {
    let reckoning = building.reckoning();
    let table = InlineTable::new(ui, &reckoning.table);
    let panel = Panel::right("built lengths")
        .frame(scene.palette.canvas_frame(0, 0))
        .resizable(false)
        .exact_size((table.width() + 10.0).min(ui.available_width() * 0.6));
    panel.show(ui, |ui| {
        let scroll = egui::ScrollArea::both().auto_shrink(false);
        scroll.show(ui, |ui| table.show(ui, &reckoning.differing_rows, None));
    });
    let text = Panel::top("verdict on lengths")
        .frame(scene.palette.canvas_frame(16, 0))
        .show_separator_line(false);
    let height = ui.available_height();
    text.show(ui, |ui| {
        let scroll = egui::ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height);
        scroll.auto_shrink([false, true]).show(ui, |ui| {
            section(ui, "The built lengths and the file's");
            wrapped(
                ui,
                RichText::new(&reckoning.verdict).color(scene.palette.strong),
            );
            section(ui, "From lengths to codes");
            wrapped(ui, CANONICAL_RULE);
        });
    });
}
