//! The Steps tab: the selected block worked through, one step at a time.

use egui::{Button, Key, Panel, RichText, Ui, vec2};

use super::check_values::CheckValues;
use super::{Scene, check_output};
use crate::gui::state::{Action, Command, Field};
use crate::gui::widgets::controls::{card, copy_button, note, section, wrapped};
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::scroll::keys;
use crate::gui::widgets::table::InlineTable;
use crate::report::steps::{Step, TableRow};
use crate::report::table::Table;

const TEXT_WIDTH: f32 = 760.0;
const TABLE_GAP: f32 = 28.0;
/// The named list, the widest table and the checker fit side by side.
const NAMED_LIST_WIDTH: f32 = 1060.0;
const CHECK_WIDTHS: egui::Rangef = egui::Rangef {
    min: 250.0,
    max: 340.0,
};

#[derive(Default)]
pub struct Steps {
    shown_block: LastSeen<u64>,
    check: CheckValues,
}

impl Steps {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let Some(analysis) = scene.analysis() else {
            return;
        };
        let steps = &analysis.steps;
        let last = steps.len() - 1;
        let mut current = scene.view.step.min(last);
        if self.shown_block.changed(analysis.detail.number) && analysis.detail.head.coding.is_err()
        {
            current = last;
            scene.post(Action::ShowStep(last));
        }
        let step = &steps[current];
        // Decided before the checker takes its room, so that opening it leaves the names.
        let is_named = ui.available_width() >= NAMED_LIST_WIDTH;
        let mut to_reveal = None;
        if self.check.is_open && !step.arrays.is_empty() {
            let panel = Panel::right("check")
                .frame(scene.palette.panel_frame(10, 8))
                .resizable(false);
            let width = CHECK_WIDTHS.clamp(ui.available_width() * 0.3);
            to_reveal = panel
                .exact_size(width)
                .show(ui, |ui| self.check.ui(ui, step))
                .inner;
        }
        let panel = Panel::left("steps")
            .frame(scene.palette.canvas_frame(6, 6))
            .resizable(false);
        panel
            .exact_size(if is_named { 200.0 } else { 44.0 })
            .show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .show(ui, |ui| list(ui, scene, steps, current, is_named));
            });
        let scroll = egui::ScrollArea::both()
            .id_salt(("step", current))
            .auto_shrink(false);
        scroll.show(ui, |ui| {
            scene.palette.canvas_frame(16, 10).show(ui, |ui| {
                let width = ui.available_width();
                self.introduction(ui, scene, step, current);
                let marked = self.check.differing(step);
                tables(ui, &step.tables, width, &marked, to_reveal);
            });
        });
    }

    fn introduction(&mut self, ui: &mut Ui, scene: &Scene, step: &Step, position: usize) {
        let width = ui.available_width();
        ui.scope(|ui| {
            ui.set_max_width(width.min(TEXT_WIDTH));
            if let Some(own) = &scene.session.own_output
                && step.has_output
            {
                check_output::ui(ui, scene, own);
                ui.add_space(6.0);
            }
            ui.label(
                scene
                    .palette
                    .title(format!("{}. {}", position + 1, step.title), 15.0),
            );
            if let Some(failure) = &step.failure {
                card(ui, scene.palette.error, |ui| {
                    wrapped(ui, RichText::new(failure).color(scene.palette.strong));
                    if let Some(rule) = &step.rule {
                        wrapped(ui, rule);
                    }
                });
            }
            wrapped(ui, &step.text);
            ui.add_space(2.0);
            ui.horizontal_wrapped(|ui| {
                if step.leads_to_tokens {
                    scene.control(ui, Command::ShowTokens, |ui| ui.button("See all tokens"));
                }
                if step.has_output && scene.allows(Command::ChooseOwnOutput) {
                    scene.button(ui, Command::ChooseOwnOutput);
                    if scene.can_drop {
                        note(ui, "Or drop the file that your decoder wrote.");
                    }
                }
                if !step.arrays.is_empty() {
                    copy_as_list(ui, step);
                    let button = Button::new("Check my values").selected(self.check.is_open);
                    if ui.add(button).clicked() {
                        self.check.toggle();
                    }
                }
            });
        });
    }
}

fn list(ui: &mut Ui, scene: &Scene, steps: &[Step], current: usize, is_named: bool) {
    ui.spacing_mut().item_spacing.y = 2.0;
    let mut chosen = scene.focuses(Field::Tab).then_some(current);
    let mut responses = Vec::new();
    for (at, step) in steps.iter().enumerate() {
        let colour = if step.failure.is_some() {
            scene.palette.error
        } else {
            scene.palette.text
        };
        let label = format!("{}  {}", at + 1, step.title);
        let text = if is_named {
            label.clone()
        } else {
            (at + 1).to_string()
        };
        let height = if is_named { 26.0 } else { 22.0 };
        let mut button = Button::selectable(at == current, RichText::new(text).color(colour))
            .min_size(vec2(ui.available_width(), height));
        if is_named {
            // An empty text at the right keeps the name at the left.
            button = button.right_text("");
        }
        let response = ui.add(button).accessible_name(label);
        let step_by = keys(ui, &response, &[(Key::ArrowUp, -1), (Key::ArrowDown, 1)]);
        if response.clicked() || step_by != 0 {
            let target = at.saturating_add_signed(step_by as isize);
            chosen = Some(target.min(steps.len() - 1));
        }
        responses.push(response.clone());
        if !is_named {
            response.on_hover_text(step.title);
        }
    }
    if let Some(at) = chosen {
        scene.post(Action::ShowStep(at));
        responses[at].request_focus();
    }
}

fn copy_as_list(ui: &mut Ui, step: &Step) {
    const LABEL: &str = "Copy as a list";
    if let [(only, _)] = &step.arrays[..] {
        return copy_button(ui, LABEL, || only.as_list());
    }
    ui.menu_button(LABEL, |ui| {
        for (array, _) in &step.arrays {
            copy_button(ui, array.name, || array.as_list());
        }
    });
}

/// Sets tables side by side for as long as they fit in `width`.
fn tables(
    ui: &mut Ui,
    tables: &[Table],
    width: f32,
    marked: &[TableRow],
    to_reveal: Option<TableRow>,
) {
    let widgets: Vec<_> = tables
        .iter()
        .map(|table| InlineTable::new(ui, table))
        .collect();
    let mut waiting = widgets.iter().enumerate().peekable();
    while waiting.peek().is_some() {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = TABLE_GAP;
            let mut used = 0.0;
            while let Some((position, widget)) =
                waiting.next_if(|(_, widget)| used == 0.0 || used + widget.width() <= width)
            {
                let table = &tables[position];
                let own_row = |place: &TableRow| (place.table == position).then_some(place.row);
                let marked: Vec<_> = marked.iter().filter_map(own_row).collect();
                used += widget.width() + TABLE_GAP;
                ui.vertical(|ui| {
                    if !table.caption.is_empty() {
                        section(ui, table.caption);
                    }
                    if table.rows.is_empty() {
                        note(ui, "None.");
                    } else {
                        widget.show(ui, &marked, to_reveal.as_ref().and_then(own_row));
                    }
                });
            }
        });
    }
}
