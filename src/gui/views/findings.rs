//! The findings as cards, one for each cause: a headline, the remedies, and the prose on request.

use std::collections::HashSet;

use egui::{Button, ComboBox, RichText, Ui};

use super::top_bar::label;
use super::{Scene, gaps};
use crate::diagnostic::{Finding, Remedy};
use crate::format::NameEncoding;
use crate::gui::state::{Action, Command, Go, Hint, partial_saves};
use crate::gui::theme;
use crate::gui::widgets::controls::{
    bare_button, card, card_button, copyable, fact, icon, link, note,
};
use crate::gui::widgets::icon::Icon;
use crate::report::causes::{causes, head};
use crate::units::{counted, grouped};

const FIRST_FINDINGS: usize = 3;
/// How many more one click shows.
const FURTHER_FINDINGS: usize = 20;
/// From here on the exact number is too wide for a card.
const ROUNDED_FROM_BYTES: u64 = 10_000_000;

#[derive(Default)]
pub struct Findings {
    further: usize,
    /// The positions of those whose prose is shown.
    opened: HashSet<usize>,
}

impl Findings {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let index = scene.index;
        if scene.file.is_growing {
            return;
        }
        let causes = causes(scene.document, index);
        let shown = causes.len().min(FIRST_FINDINGS + self.further);
        // A remedy is for the whole file, so only the first card that offers it has it.
        let mut offered = Vec::new();
        for cause in &causes[..shown] {
            let findings = &index.findings[cause.clone()];
            ui.add_space(4.0);
            card(ui, scene.palette.severity(findings[0].severity), |ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                let head = head(index, cause);
                title(ui, scene, head);
                self.details(ui, cause.start, findings);
                for &one in &index.findings[head].remedies {
                    if !offered.contains(&one) {
                        offered.push(one);
                        remedy(ui, scene, one);
                    }
                }
            });
        }
        if !offered.contains(&Remedy::Salvage) {
            gaps::card(ui, scene);
        }
        let shown_findings = causes[..shown].last().map_or(0, |cause| cause.end);
        let hidden = index.finding_count.saturating_sub(shown_findings as u64);
        if shown < causes.len() {
            let label = format!("Show more ({} left)", grouped(hidden));
            if ui.button(label).clicked() {
                self.further += FURTHER_FINDINGS;
            }
        } else if hidden > 0 {
            note(ui, format!("{} more are not listed.", grouped(hidden)));
        }
    }

    /// `findings` are a cause, which is at `position`, and what follows from it.
    fn details(&mut self, ui: &mut Ui, position: usize, findings: &[Finding]) {
        let is_open = self.opened.contains(&position);
        if is_open {
            figures(ui, &findings[0]);
            for finding in findings {
                let prose = ui.label(RichText::new(&finding.message).size(12.0));
                copyable(&prose, &finding.message);
                if let Some(explanation) = finding.get_explanation() {
                    note(ui, explanation);
                }
            }
        }
        if link(ui, if is_open { "Less" } else { "Details" }).clicked() {
            if is_open {
                self.opened.remove(&position);
            } else {
                self.opened.insert(position);
            }
        }
    }
}

fn title(ui: &mut Ui, scene: &Scene, position: usize) {
    let finding = &scene.index.findings[position];
    let colour = scene.palette.severity(finding.severity);
    ui.horizontal(|ui| {
        icon(ui, Icon::of_severity(finding.severity), colour);
        let text = RichText::new(finding.title).font(theme::bold(12.5));
        let title = bare_button(ui, Button::new(text.color(colour)).wrap());
        if title.hovered() {
            scene.set_hint(format!("Click to go to {}", finding.file_bit()));
        }
        if title.clicked() {
            scene.post(Go::Finding(position));
        }
    });
}

fn figures(ui: &mut Ui, finding: &Finding) {
    let amount = |bytes| {
        if bytes < ROUNDED_FROM_BYTES {
            counted(bytes, "byte")
        } else {
            crate::units::size(bytes)
        }
    };
    if let Some(kept) = finding.kept {
        if kept.verified_bytes > 0 {
            fact(ui, "Verified", &amount(kept.verified_bytes));
        }
        if kept.unverified_bytes > 0 {
            fact(ui, "Unverified", &amount(kept.unverified_bytes));
        }
    }
    if let Some(lost) = finding.lost {
        if let Some(bytes @ 1..) = lost.input_bytes {
            fact(ui, "Input skipped", &amount(bytes));
        }
        let output = lost.output_bytes.map_or("unknown".to_owned(), amount);
        fact(ui, "Lost output", &output);
    }
}

pub fn remedy(ui: &mut Ui, scene: &Scene, remedy: Remedy) {
    match remedy {
        Remedy::Repair => {
            super::repair::attempt(ui, scene);
            if scene.likeliest != Some(Command::Repair) {
                button(ui, scene, Command::Repair);
            }
        }
        Remedy::Salvage => {
            saves(ui, scene);
            gaps::section(ui, scene);
        }
        Remedy::OpenAsRaw => button(ui, scene, Command::OpenAsRaw),
        Remedy::OpenOutput => button(ui, scene, Command::OpenOutput),
        Remedy::ShowSteps => broken_rule_button(ui, scene),
        Remedy::ChooseNames => names_picker(ui, scene),
        Remedy::ChooseDictionary => {
            if scene.likeliest != Some(Command::ChooseDictionary) {
                button(ui, scene, Command::ChooseDictionary);
            }
        }
        Remedy::UnwrapBase64 => button(ui, scene, Command::UnwrapBase64),
        Remedy::UnwrapHex => button(ui, scene, Command::UnwrapHex),
    }
}

/// At most two: the fullest, and the safest. The File menu has all.
fn saves(ui: &mut Ui, scene: &Scene) {
    if scene.document.has_entries() {
        if scene.likeliest != Some(Command::Save) {
            button(ui, scene, Command::SaveAll);
        }
        return;
    }
    let mut saves = partial_saves(scene.index);
    // The files come first, with Extract all. Partial copies of the tar stay in the File menu.
    if scene.likeliest == Some(Command::SaveAll) {
        saves.clear();
    }
    if saves.len() > 2 {
        saves.remove(1);
    }
    for save in saves {
        if scene.allows(save.command) {
            ui.add_space(3.0);
            button(ui, scene, save.command);
            note(ui, save.contents);
        }
    }
}

/// The header that has failed is the first block's, and its steps end at the fault.
fn broken_rule_button(ui: &mut Ui, scene: &Scene) {
    if scene.allows(Command::ShowSteps) && card_button(ui, "Show violated rule").clicked() {
        scene.post(Go::Block(0));
        scene.post(Action::ShowStep(usize::MAX));
        scene.post(Command::ShowSteps);
    }
}

fn names_picker(ui: &mut Ui, scene: &Scene) {
    let entries = scene
        .document
        .container()
        .and_then(|container| container.entries());
    let Some(current) = entries.and_then(|entries| entries.name_encoding()) else {
        return;
    };
    let picker = ComboBox::from_id_salt("names")
        .height(320.0)
        .selected_text(current.name());
    let picker = picker.show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (encoding, whose) in NameEncoding::USUAL {
            let text = format!("{} ({whose})", encoding.name());
            if ui.selectable_label(encoding == current, text).clicked() {
                scene.post(Action::Reopen(Hint::Names(encoding)));
            }
        }
    });
    picker.response.accessible_name("Name encoding");
}

fn button(ui: &mut Ui, scene: &Scene, command: Command) {
    scene.card_button(ui, command, label(scene, command));
}
