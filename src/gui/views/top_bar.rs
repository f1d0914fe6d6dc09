//! The top bar: the menus, the blue button, where this file lies among others, and its verdict.

use egui::{Button, Label, RichText, Ui};

use super::encoders::SAVE_SMALLER;
use super::{Dispatcher, Scene};
use crate::diagnostic::Status;
use crate::diagnostic::Truncation;
use crate::gui::state::{Action, Command, Tab};
use crate::gui::theme;
use crate::gui::widgets::controls::{check_box, icon, left_aligned, primary_button, right_aligned};
use crate::gui::widgets::icon::Icon;
use crate::units::{printable_path, shortened};

/// In a narrower window, a breadcrumb of several levels gets a row of its own.
const ONE_ROW_WIDTH: f32 = 1100.0;
/// In a narrower one, Open is left to the File menu, and its room goes to the file's name.
const OPEN_BUTTON_WIDTH: f32 = 820.0;
/// In a narrower one, the name and the verdict get a row of their own.
const NAME_BESIDE_WIDTH: f32 = 640.0;
/// What a level takes besides its name, and what a character of the name takes at most.
const LEVEL_GAP: f32 = 24.0;
const CHARACTER_WIDTH: f32 = 8.0;
const MIN_LEVEL_CHARACTERS: usize = 6;

/// `levels` names the open files, from the outermost to the one on show.
pub fn ui(
    ui: &mut Ui,
    dispatcher: &Dispatcher,
    scene: Option<&Scene>,
    levels: &[String],
    menus: impl FnOnce(&mut Ui),
) {
    let width = ui.available_width();
    let is_verdict_below = width < NAME_BESIDE_WIDTH;
    let is_name_below = is_verdict_below || levels.len() > 1 && width < ONE_ROW_WIDTH;
    let name_and_verdict = |ui: &mut Ui, scene, has_name, has_verdict| {
        right_aligned(ui, |ui| {
            if has_verdict {
                badge(ui, scene);
                follow_toggle(ui, scene);
            }
            if has_name {
                left_aligned(ui, |ui| breadcrumb(ui, scene, levels));
            }
        });
    };
    ui.horizontal(|ui| {
        ui.scope(menus);
        let Some(name) = levels.last() else { return };
        if width >= OPEN_BUTTON_WIDTH {
            ui.add_space(6.0);
            dispatcher.button(ui, Command::Open);
        }
        let Some(scene) = scene else {
            if let Some(command) = dispatcher.likeliest {
                dispatcher.control(ui, command, |ui| {
                    ui.add(primary_button(ui, command.entry().label))
                });
            }
            ui.add_space(6.0);
            ui.add(Label::new(theme::Palette::of(ui).title(name, 13.0)).truncate());
            return;
        };
        if let Some(command) = scene.likeliest {
            let label = label(scene, command);
            scene.control(ui, command, |ui| ui.add(primary_button(ui, label)));
        }
        ui.add_space(6.0);
        name_and_verdict(ui, scene, !is_name_below, !is_verdict_below);
    });
    if is_name_below && let Some(scene) = scene {
        ui.horizontal(|ui| name_and_verdict(ui, scene, true, is_verdict_below));
    }
}

/// Save is named for what it does with this file.
pub fn label(scene: &Scene, command: Command) -> &'static str {
    match command {
        Command::Save if scene.document.has_entries() => Command::SaveAll.entry().label,
        Command::Save if scene.file.is_growing => "Save output so far…",
        Command::Save if scene.index.status == Status::Damaged => "Save recovered output…",
        Command::SaveVersion if scene.view.navigator.tab == Tab::Encoders => SAVE_SMALLER,
        command => command.entry().label,
    }
}

/// It is in the View menu for any file that can be followed, and here where that is likely.
fn follow_toggle(ui: &mut Ui, scene: &Scene) {
    let mut is_following = scene.file.is_following();
    let is_likely = is_following || scene.file.is_growing || scene.session.is_reading_layout();
    if is_likely && scene.allows(Command::ToggleFollow) {
        scene.control(ui, Command::ToggleFollow, |ui| {
            check_box(ui, &mut is_following, Command::ToggleFollow.entry().label)
                .on_hover_text("Show data as it is appended to the file, like tail -f")
        });
    }
}

fn breadcrumb(ui: &mut Ui, scene: &Scene, levels: &[String]) {
    let Some((current, outer)) = levels.split_last() else {
        return;
    };
    if scene.allows(Command::Back) {
        scene.button(ui, Command::Back);
    }
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding.x = 3.0;
    let level_width = ui.available_width() / levels.len() as f32 - LEVEL_GAP;
    let characters = ((level_width / CHARACTER_WIDTH) as usize).max(MIN_LEVEL_CHARACTERS);
    for (level, name) in outer.iter().enumerate() {
        let text = RichText::new(shortened(name, characters)).color(scene.palette.accent);
        let response = ui.add(Button::new(text).frame_when_inactive(false));
        let label = format!("Return to {name}");
        if response
            .accessible_name(&label)
            .on_hover_text(&label)
            .clicked()
        {
            scene.post(Action::ReturnTo(level));
        }
        icon(ui, Icon::Right, scene.palette.weak);
    }
    let label = Label::new(scene.palette.title(current, 13.0))
        .truncate()
        .show_tooltip_when_elided(false);
    let path = printable_path(scene.document.source().path());
    ui.add(label).on_hover_text(path);
}

fn badge(ui: &mut Ui, scene: &Scene) {
    let palette = scene.palette;
    let index = scene.index;
    let (label, colour, symbol) = match index.status {
        _ if scene.file.is_growing => (Truncation::Growing.get_title(), palette.accent, Icon::Info),
        Status::Ok if scene.document.is_uncompressed() => (
            scene.document.format_status(Status::Ok),
            palette.weak,
            Icon::Info,
        ),
        Status::Ok | Status::Warning if scene.file.is_following() => {
            ("Following", palette.accent, Icon::Down)
        }
        status if index.finished || !status.is_whole() => (
            scene.document.format_status(status),
            palette.status(status),
            Icon::of_status(status),
        ),
        _ if scene.file.is_scanning() => ("Checking…", palette.weak, Icon::Info),
        _ => ("Partly checked", palette.warning, Icon::Alert),
    };
    let frame = egui::Frame::new()
        .fill(palette.tint(colour, 0.16))
        .corner_radius(11)
        .inner_margin(egui::Margin::symmetric(10, 0));
    frame.show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        let text = RichText::new(label).font(theme::bold(12.5)).color(colour);
        let label = egui::Label::new(text).selectable(false);
        let response = ui.add(label.sense(egui::Sense::CLICK));
        icon(ui, symbol, colour);
        if let Some(finding) = index.main_finding()
            && response.on_hover_text(&finding.message).clicked()
        {
            scene.post(Command::NextFinding);
        }
    });
}
