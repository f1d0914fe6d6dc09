//! Check my output: the verdict on the file that a learner's decoder wrote.

use egui::{Color32, RichText, Ui};

use super::Scene;
use crate::gui::state::{Action, Command, Go, OwnOutput};
use crate::gui::theme;
use crate::gui::widgets::controls::{
    card, copyable, icon, icon_button, left_aligned, link, note, right_aligned, truncated, wrapped,
};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::table::job;
use crate::tutor::check::{Divergence, OutputCheck};
use crate::units::{printable_path, shortened};

const MAX_NAME_CHARACTERS: usize = 24;

pub fn ui(ui: &mut Ui, scene: &Scene, own: &OwnOutput) {
    let palette = scene.palette;
    let (symbol, colour, headline) = match &own.result {
        None => (Icon::Info, palette.weak, "Checking your output…".to_owned()),
        Some(Err(_)) => (
            Icon::Alert,
            palette.warning,
            "Nothing was compared.".to_owned(),
        ),
        Some(Ok(check)) if check.divergence.is_none() => {
            (Icon::Check, palette.good, check.headline())
        }
        Some(Ok(check)) => (Icon::Alert, palette.error, check.headline()),
    };
    card(ui, colour, |ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        ui.horizontal(|ui| {
            icon(ui, symbol, colour);
            right_aligned(ui, |ui| {
                file_buttons(ui, scene, own);
                let headline = RichText::new(headline)
                    .font(theme::bold(13.0))
                    .color(colour);
                left_aligned(ui, |ui| truncated(ui, headline));
            });
        });
        match &own.result {
            None => {}
            Some(Err(reason)) => {
                wrapped(ui, reason);
            }
            Some(Ok(check)) => details(ui, scene, check),
        }
    });
}

fn file_buttons(ui: &mut Ui, scene: &Scene, own: &OwnOutput) {
    if icon_button(ui, Icon::Cross, "Close output check").clicked() {
        scene.post(Action::CheckOutput(None));
    }
    let name = printable_path(own.path.file_name().map_or(&own.path, AsRef::as_ref));
    scene.control(ui, Command::ChooseOwnOutput, |ui| {
        let hint = format!(
            "{}\nClick to choose another file.",
            printable_path(&own.path)
        );
        link(ui, &shortened(&name, MAX_NAME_CHARACTERS)).on_hover_text(hint)
    });
}

fn details(ui: &mut Ui, scene: &Scene, check: &OutputCheck) {
    if let Some(advice) = check.advice() {
        let text = RichText::new(&advice).color(scene.palette.strong);
        copyable(&wrapped(ui, text), &advice);
    }
    if let Some(divergence) = &check.divergence {
        quotations(ui, scene, divergence);
        if link(ui, &divergence.place(scene.document)).clicked()
            && let Some((_, placed)) = divergence.token
        {
            scene.post(Go::Bit(placed.bit));
            scene.post(Command::ShowTokens);
        }
    }
    let watching = "Your file is checked again whenever it changes.";
    match check.evidence() {
        Some(evidence) => note(ui, format!("{evidence} {watching}")),
        None => note(ui, watching),
    };
}

/// The right bytes above the learner's, marked from the first that differs.
fn quotations(ui: &mut Ui, scene: &Scene, divergence: &Divergence) {
    let palette = scene.palette;
    let [shared, right, own] = divergence.quotations();
    let mut line = |name: &str, rest: String, colour: Color32| {
        let pieces = vec![
            (format!("{name:8}  "), palette.weak),
            (shared.clone(), palette.text),
            (rest, colour),
        ];
        let mut line = job(&pieces);
        if let Some(section) = line.sections.last_mut() {
            section.format.background = palette.tint(colour, 0.2);
        }
        truncated(ui, line);
    };
    line("Expected", right, palette.good);
    line("Actual", own, palette.error);
}
