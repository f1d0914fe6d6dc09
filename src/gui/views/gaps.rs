//! The offer to fill in unknown bytes, and how far that has got.

use egui::{Button, RichText, Ui};

use super::Scene;
use crate::gui::state::Command;
use crate::gui::theme;
use crate::gui::widgets::controls::{self, fact, note};
use crate::recovery::infer::{self, PROVEN};
use crate::units::counted;

const LISTED_GAPS: usize = 4;
const OFFER: &str = "Most are copies of a few lost bytes. gzscope can try to guess those from the rest of the file.";
const TYPING_HINT: &str = "Digits are never guessed. Select a ? and type what belongs there.";

/// For gaps whose cause has no card with a salvage in it.
pub fn card(ui: &mut Ui, scene: &Scene) {
    if infer::has_gaps(scene.index) {
        ui.add_space(8.0);
        controls::card(ui, scene.palette.guessed, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            foldable_contents(ui, scene);
        });
    }
}

/// Inside the card of their cause.
pub fn section(ui: &mut Ui, scene: &Scene) {
    if infer::has_gaps(scene.index) {
        ui.separator();
        ui.scope(|ui| foldable_contents(ui, scene));
    }
}

/// Most files of a damaged archive need none of these tools, so there they start collapsed.
fn foldable_contents(ui: &mut Ui, scene: &Scene) {
    if !scene.session.files.is_archive() {
        return contents(ui, scene);
    }
    egui::CollapsingHeader::new(RichText::new("Tools for unknown bytes").size(12.0))
        .show_unindented(ui, |ui| contents(ui, scene));
}

fn contents(ui: &mut Ui, scene: &Scene) {
    let filling = &scene.session.filling;
    let (title, colour) = if filling.is_proven {
        ("Filled in and verified", scene.palette.good)
    } else if scene.index.filled.is_empty() {
        ("Some bytes are unknown", scene.palette.guessed)
    } else {
        ("Filled in, not verified", scene.palette.guessed)
    };
    ui.label(RichText::new(title).font(theme::bold(12.5)).color(colour));
    // The report gives the number of guessed bytes.
    if let typed @ 1.. = scene.index.filled_in_all().typed_bytes {
        fact(ui, "Typed", &counted(typed, "byte"));
    }
    explanation(ui, scene);
    buttons(ui, scene);
}

fn explanation(ui: &mut Ui, scene: &Scene) {
    let filling = &scene.session.filling;
    if filling.is_proven {
        note(ui, PROVEN);
    } else if let Some(report) = &filling.report {
        let paragraphs = report.paragraphs();
        for paragraph in paragraphs.iter().take(LISTED_GAPS) {
            note(ui, paragraph);
        }
        if paragraphs.len() > LISTED_GAPS {
            let rest = paragraphs[LISTED_GAPS..].join("\n");
            note(ui, "And more…").on_hover_text(rest);
        }
        note(ui, TYPING_HINT);
    } else {
        note(ui, OFFER);
    }
}

fn buttons(ui: &mut Ui, scene: &Scene) {
    let filling = &scene.session.filling;
    ui.spacing_mut().button_padding.x = 6.0;
    let button = |ui: &mut Ui, command: Command, label: &str| {
        let button = Button::new(RichText::new(label).size(12.0)).wrap();
        scene.control(ui, command, |ui| ui.add(button));
    };
    // Only typed bytes can make a second guess differ from the first.
    if filling.report.is_none() && !filling.is_proven {
        button(ui, Command::Guess, Command::Guess.entry().label);
    } else if scene.index.filled_in_all().typed_bytes > 0 && !filling.is_proven {
        button(ui, Command::Guess, "Guess again with typed text");
    }
    if let Some(offer) = filling.digit_offer() {
        let label = format!("Fill in constant digits, as in {}", offer.example);
        button(ui, Command::FillDigits, &label);
    }
    if scene.index.unknown_bytes > 0 {
        button(
            ui,
            Command::GoToMostCopied,
            "Go to most-copied unknown bytes",
        );
    }
    if !filling.history.is_empty() {
        button(ui, Command::UndoFill, "Undo");
    }
}
