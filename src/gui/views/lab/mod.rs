//! The Lab's editor and its choice of encoder, where the summary otherwise is.

mod editor;

use std::cmp::Ordering;

use egui::{Button, ComboBox, Panel, RichText, Ui};

use super::Scene;
use crate::analysis::encoders::{Encoder, Setting, Strategy};
use crate::gui::state::{Action, EXAMPLES, Experiment, Lab};
use crate::gui::widgets::controls::{note, right_aligned, segmented, truncated};
use crate::units::{counted, grouped};
use editor::Editor;

/// The three pickers, with their margins.
const CONTROLS_WIDTH: f32 = 340.0;

const DEFAULT_HINT: &str = "Your text is compressed as you type. Matches are underlined.";

#[derive(Default)]
pub struct LabView {
    editor: Editor,
}

impl LabView {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, lab: &Lab) {
        let palette = scene.palette;
        let mut experiment = lab.experiment.clone();
        let bar = |panel: Panel| {
            panel
                .frame(palette.panel_frame(12, 8))
                .show_separator_line(false)
                .resizable(false)
        };
        let is_flat = ui.available_width() > 2.0 * ui.available_height();
        if is_flat {
            bar(Panel::right("lab controls"))
                .exact_size(CONTROLS_WIDTH)
                .show(ui, |ui| {
                    tools(ui, scene, &mut experiment);
                    setting(ui, &mut experiment.setting);
                    result(ui, scene, lab);
                });
        } else {
            bar(Panel::top("lab tools")).show(ui, |ui| {
                tools(ui, scene, &mut experiment);
                note(ui, experiment.get_hint().unwrap_or(DEFAULT_HINT));
            });
            bar(Panel::bottom("lab setting")).show(ui, |ui| {
                setting(ui, &mut experiment.setting);
                result(ui, scene, lab);
            });
        }
        let frame = palette.panel_frame(12, if is_flat { 8 } else { 0 });
        frame.show(ui, |ui| self.editor.ui(ui, scene, &mut experiment));
        if experiment != lab.experiment {
            scene.post(Action::Experiment(experiment));
        }
    }
}

fn tools(ui: &mut Ui, scene: &Scene, experiment: &mut Experiment) {
    ui.horizontal(|ui| {
        ui.label(scene.palette.title("Your text", 13.0));
        examples(ui, experiment);
        right_aligned(ui, |ui| {
            let choices = [(false, "Text"), (true, "Hex")];
            if let Some(is_hex) = segmented(ui, experiment.is_hex, &choices) {
                *experiment = Experiment::of(&experiment.content(), is_hex, experiment.setting);
            }
        });
    });
}

fn examples(ui: &mut Ui, experiment: &mut Experiment) {
    ui.menu_button("Examples", |ui| {
        for (number, example) in EXAMPLES.iter().enumerate() {
            if ui.button(example.name).clicked() {
                *experiment = Experiment::example(number);
            }
        }
    });
}

fn setting(ui: &mut Ui, setting: &mut Setting) {
    let picker = |name: &str, width: f32, text: &str| {
        ComboBox::from_id_salt(name)
            .width(width)
            .height(400.0)
            .selected_text(text.to_owned())
    };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        let encoders = picker("Encoder", 104.0, setting.encoder.name()).show_ui(ui, |ui| {
            for encoder in Encoder::ALL {
                ui.selectable_value(&mut setting.encoder, encoder, encoder.name());
            }
        });
        encoders.response.accessible_name("Encoder");
        let has_levels = setting.encoder.levels().len() > 1;
        ui.add_enabled_ui(has_levels, |ui| {
            let text = if has_levels {
                format!("Level {}", setting.level)
            } else {
                "No level".to_owned()
            };
            let levels = picker("Level", 82.0, &text).show_ui(ui, |ui| {
                for level in setting.encoder.levels() {
                    ui.selectable_value(&mut setting.level, level, format!("Level {level}"));
                }
            });
            levels.response.accessible_name("Level");
        });
        let strategies = picker("Strategy", 116.0, setting.strategy.name()).show_ui(ui, |ui| {
            for strategy in Strategy::ALL {
                let button = Button::selectable(strategy == setting.strategy, strategy.name());
                let is_possible = setting.encoder.has(strategy);
                if ui.add_enabled(is_possible, button).clicked() {
                    setting.strategy = strategy;
                }
            }
        });
        strategies.response.accessible_name("Strategy");
    });
    *setting = setting.possible();
}

fn result(ui: &mut Ui, scene: &Scene, lab: &Lab) {
    let palette = scene.palette;
    let file_bytes = scene.document.source().bytes();
    ui.spacing_mut().item_spacing.y = 1.0;
    let sizes = format!(
        "{} → {}",
        grouped(scene.index.output_bytes),
        counted(file_bytes, "byte")
    );
    ui.label(palette.title(sizes, 15.0));
    let before = lab.before.filter(|it| it.setting != lab.experiment.setting);
    let Some(before) = before else {
        let bits = scene.index.blocks.iter().map(|block| block.bits).sum();
        note(
            ui,
            format!(
                "{} of DEFLATE, with a header and a trailer",
                counted(bits, "bit")
            ),
        );
        return;
    };
    let bytes = counted(file_bytes.abs_diff(before.file_bytes), "byte");
    let (change, colour) = match file_bytes.cmp(&before.file_bytes) {
        Ordering::Less => (format!("{bytes} smaller than"), palette.good),
        Ordering::Equal => ("The same size as".to_owned(), palette.weak),
        Ordering::Greater => (format!("{bytes} larger than"), palette.warning),
    };
    let previous = format_changed_options(before.setting, lab.experiment.setting);
    let text = format!("{change} with {previous}");
    truncated(ui, RichText::new(text).small().color(colour));
}

/// Names the options of `previous` that differ from those of `current`.
fn format_changed_options(previous: Setting, current: Setting) -> String {
    let mut options = Vec::new();
    if previous.encoder != current.encoder {
        options.push(previous.name());
    } else if previous.level != current.level {
        options.push(format!("level {}", previous.level));
    }
    if previous.strategy != current.strategy {
        options.push(format!("strategy {}", previous.strategy.name()));
    }
    options.join(", ")
}
