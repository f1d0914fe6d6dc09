//! The Huffman tree tab: the diagram or the overview, beside the code table.

mod building;
mod diagram;
mod forest;
mod overview;
mod paint;

use egui::{Id, Key, Panel, Response, Role, Sense, Ui};

use super::Scene;
use super::code_table::CodeTable;
use crate::deflate::{Alphabet, Codeword};
use crate::gui::state::{Action, Command, Field, Go};
use crate::gui::widgets::controls::{choice, name, placeholder, right_aligned};
use crate::gui::widgets::scroll::keys;
use crate::report::detail::CodeRow;
use crate::report::export::TreeForm;
use crate::report::token::parts;
use crate::report::tree::Tree;
use crate::units::{counted, percent};
use building::BuildingView;
use diagram::Diagram;

/// The room that the diagram's buttons need in the bar. With less, they go into a menu.
const TOOLS_WIDTH: f32 = 420.0;
/// For the forms side by side, and after them the look-up and the menu.
const FORMS_WIDTH: f32 = 420.0;
/// For the alphabets side by side, and all that follows them.
const ALPHABETS_WIDTH: f32 = 290.0 + FORMS_WIDTH;

/// From this width on, the table stands beside the picture. The overview needs more for its leaves.
fn side_by_side_width(form: TreeForm) -> f32 {
    match form {
        TreeForm::Diagram => 860.0,
        TreeForm::Overview => 1200.0,
    }
}

pub fn title(alphabet: Alphabet) -> &'static str {
    match alphabet {
        Alphabet::CodeLength => "Code lengths",
        Alphabet::LiteralLength => "Literal/length",
        Alphabet::Distance => "Distance",
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Picture(TreeForm),
    Table,
    Building,
}

#[derive(Default)]
pub struct TreeView {
    /// One for each alphabet, so that each keeps its folds and its zoom.
    diagrams: [Diagram; 3],
    table: CodeTable,
    building: BuildingView,
    /// In a narrow window, whether the table is shown in place of the diagram.
    shows_table: bool,
    pointed_in_diagram: Option<Codeword>,
}

impl TreeView {
    /// Forgets the layouts, which are of other trees.
    pub fn renew(&mut self) {
        self.diagrams = Default::default();
    }

    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let alphabet = scene.selection.alphabet;
        let analysis = scene.analysis();
        let is_wide = ui.available_width() >= side_by_side_width(scene.view.tree_form);
        // The choices must not depend on the current one, or they would move when clicked.
        let is_always_wide = ui.available_width() >= side_by_side_width(TreeForm::Overview);
        let table = analysis
            .as_ref()
            .map_or(&[][..], |analysis| analysis.detail.code_table(alphabet));
        Panel::top("tree tools")
            .frame(scene.palette.canvas_frame(10, 5))
            .show(ui, |ui| {
                ui.horizontal(|ui| self.tools(ui, scene, table, is_always_wide));
            });
        let Some(detail) = analysis.as_ref().map(|analysis| &analysis.detail) else {
            return;
        };
        if let Some(reason) = detail.why_no_tree(alphabet) {
            return placeholder(ui, &reason);
        }
        if let Some(progress) = scene.view.stepper.building {
            return self.building.ui(ui, scene, detail, progress.step);
        }
        let selected = selected_path(scene, table);
        if !is_always_wide && self.shows_table {
            self.table.ui(ui, scene, detail, selected, None);
            return;
        }
        let mut pointed = None;
        if is_wide {
            let width = CodeTable::measure_width(ui, alphabet, table).max(290.0) + 12.0;
            let panel = Panel::right("codes")
                .frame(scene.palette.canvas_frame(0, 0))
                .resizable(false)
                .exact_size(width);
            pointed = panel
                .show(ui, |ui| {
                    self.table
                        .ui(ui, scene, detail, selected, self.pointed_in_diagram)
                })
                .inner;
        }
        let now_pointed = match scene.view.tree_form {
            TreeForm::Diagram => {
                self.diagrams[alphabet as usize].ui(ui, scene, detail, selected, pointed)
            }
            TreeForm::Overview => overview::ui(ui, scene, table, selected, pointed),
        };
        if self.pointed_in_diagram != now_pointed {
            self.pointed_in_diagram = now_pointed;
            ui.request_repaint();
        }
    }

    fn tools(&mut self, ui: &mut Ui, scene: &Scene, table: &[CodeRow], is_wide: bool) {
        let alphabets = Alphabet::ALL.map(|alphabet| (alphabet, title(alphabet)));
        let has_room = ui.available_width() >= ALPHABETS_WIDTH;
        let current = scene.selection.alphabet;
        if let Some(alphabet) = choice(ui, "Alphabet", current, &alphabets, has_room) {
            scene.post(Go::Alphabet(alphabet));
        }
        if table.is_empty() && !scene.focuses(Field::Symbol) {
            return;
        }
        let form = scene.view.tree_form;
        let diagram = &mut self.diagrams[scene.selection.alphabet as usize];
        let mut choices = vec![
            (Shown::Picture(TreeForm::Diagram), "Diagram"),
            (Shown::Picture(TreeForm::Overview), "Overview"),
        ];
        let mut shown = Shown::Picture(form);
        // A wide window has the table beside the picture.
        if !is_wide {
            choices.push((Shown::Table, "Table"));
            if self.shows_table {
                shown = Shown::Table;
            }
        }
        let building = if is_wide {
            Command::BuildTree.entry().label
        } else {
            "Build"
        };
        choices.push((Shown::Building, building));
        if scene.view.stepper.building.is_some() {
            shown = Shown::Building;
        }
        let has_room = ui.available_width() >= FORMS_WIDTH;
        match choice(ui, "Tree view", shown, &choices, has_room) {
            None => {}
            Some(Shown::Building) => scene.post(Command::BuildTree),
            Some(chosen) => {
                scene.post(Action::StopBuilding);
                self.shows_table = chosen == Shown::Table;
                if !self.shows_table && chosen != Shown::Picture(form) {
                    scene.post(Command::ToggleOverview);
                }
            }
        }
        if shown == Shown::Building {
            return;
        }
        let has_tools = shown == Shown::Picture(TreeForm::Diagram);
        let has_room = ui.available_width() >= TOOLS_WIDTH;
        right_aligned(ui, |ui| {
            ui.menu_button(if has_room { "Export" } else { "More" }, |ui| {
                if has_tools && !has_room {
                    diagram.tools(ui, table);
                    ui.separator();
                }
                for command in [Command::ExportSvg, Command::ExportDot, Command::ExportCodes] {
                    scene.button(ui, command);
                }
            });
            self.table.lookup(ui, scene, table);
            if has_tools && has_room {
                ui.add_space(8.0);
                ui.spacing_mut().item_spacing.x = 4.0;
                diagram.tools(ui, table);
            }
        });
    }
}

/// Takes the rest of `ui` for a picture of the tree.
fn tree_widget(ui: &mut Ui, scene: &Scene, table: &[CodeRow]) -> Response {
    let (_, area) = ui.allocate_space(ui.available_size());
    let response = ui.interact(area, Id::unique("tree"), Sense::click_and_drag());
    let label = format!(
        "The {} tree, {}",
        scene.selection.alphabet.name(),
        counted(table.len() as u64, "code")
    );
    name(&response, Role::Tree, &label);
    if response.is_pointer_button_down_on() || scene.focuses(Field::Tab) {
        response.request_focus();
    }
    response
}

fn usage(uses: u64, all_uses: u64) -> String {
    format!(
        "used {} ({})",
        counted(uses, "time"),
        percent(uses, all_uses)
    )
}

fn leaf_name(alphabet: Alphabet, leaf: CodeRow, all_uses: u64) -> String {
    let label = leaf.label(alphabet);
    let usage = usage(leaf.uses, all_uses);
    format!(
        "Leaf {label}: symbol {}, code {}, {usage}",
        leaf.symbol, leaf.codeword
    )
}

/// The arrows, Home and End go through the leaves in the order of their codes.
fn move_by_keys(
    ui: &Ui,
    scene: &Scene,
    response: &Response,
    table: &[CodeRow],
    selected: Option<Codeword>,
) {
    let moves = [
        (Key::ArrowUp, -1),
        (Key::ArrowLeft, -1),
        (Key::ArrowDown, 1),
        (Key::ArrowRight, 1),
        (Key::Home, i64::MIN),
        (Key::End, i64::MAX),
    ];
    let step = keys(ui, response, &moves);
    if step != 0 {
        let tree = Tree::new(table);
        let from = tree
            .leaves()
            .iter()
            .position(|leaf| Some(leaf.codeword) == selected)
            .map_or(-1, |at| at as i64);
        let to = from.saturating_add(step).clamp(0, table.len() as i64 - 1);
        scene.post(Go::Symbol(Some(tree.leaves()[to as usize].symbol)));
    }
}

/// The selected symbol's code, or as much of the selected token's as the stepper has read.
fn selected_path(scene: &Scene, table: &[CodeRow]) -> Option<Codeword> {
    let Some(placed) = scene.token else {
        return table
            .iter()
            .find(|row| Some(row.symbol) == scene.selection.symbol)
            .map(|row| row.codeword);
    };
    let mut left = scene.selection.bits_read.unwrap_or(u8::MAX);
    for part in parts(placed.token) {
        match part.path {
            Some((alphabet, code)) if alphabet == scene.selection.alphabet => {
                return Some(code.prefix(left));
            }
            _ => left = left.saturating_sub(part.bits.len() as u8),
        }
    }
    None
}
