//! What a repair has changed, shown with the mended file.

use egui::{Label, RichText, Sense, Ui};

use super::Scene;
use crate::gui::state::{Command, Go, RepairState};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::controls::{card, icon, note};
use crate::gui::widgets::icon::Icon;
use crate::position::FileBit;
use crate::recovery::repair::{Change, Mended};
use crate::units::grouped;

const LISTED_CHANGES: usize = 8;

/// How a repair is called and marked, wherever it is shown.
pub struct Verdict {
    pub title: &'static str,
    pub colour: egui::Color32,
    icon: Icon,
}

impl Verdict {
    pub fn title(mended: &Mended) -> &'static str {
        if mended.is_proven() {
            "Repaired"
        } else {
            "Probably repaired"
        }
    }

    pub fn of(mended: &Mended, palette: &Palette) -> Self {
        if mended.is_proven() {
            Self {
                title: Self::title(mended),
                colour: palette.good,
                icon: Icon::Check,
            }
        } else {
            Self {
                title: Self::title(mended),
                colour: palette.warning,
                icon: Icon::Alert,
            }
        }
    }
}

pub fn ui(ui: &mut Ui, scene: &Scene) {
    let Some(mended) = scene.file.mended() else {
        return;
    };
    let verdict = Verdict::of(mended, scene.palette);
    let colour = verdict.colour;
    ui.add_space(8.0);
    card(ui, colour, |ui| {
        ui.horizontal(|ui| {
            icon(ui, verdict.icon, colour);
            ui.label(
                RichText::new(verdict.title)
                    .font(theme::bold(12.5))
                    .color(colour),
            );
        });
        for change in mended.changes.iter().take(LISTED_CHANGES) {
            change_line(ui, scene, change);
        }
        if mended.changes.len() > LISTED_CHANGES {
            let more = grouped((mended.changes.len() - LISTED_CHANGES) as u64);
            note(ui, format!("And {more} more, which the map marks."));
        }
        note(ui, mended.proof());
    });
}

/// How a repair of the damaged file has gone, for the card of its cause.
pub fn attempt(ui: &mut Ui, scene: &Scene) {
    match &scene.file.repair {
        RepairState::None | RepairState::Repaired(_) => {}
        RepairState::Trying(_) => {
            note(ui, "Looking for a repair…");
        }
        RepairState::Refused { reason, .. } => {
            note(ui, format!("Cannot repair: {reason}"));
            scene.card_button(ui, Command::SaveMembers, Command::SaveMembers.entry().label);
        }
        RepairState::Found(mended) => {
            if let Some(change) = mended.changes.first() {
                change_line(ui, scene, change);
            }
            if mended.changes.len() > 1 {
                note(
                    ui,
                    format!("And {} more.", grouped(mended.changes.len() as u64 - 1)),
                );
            }
            if !mended.is_proven() {
                note(ui, mended.proof());
            }
            scene.card_button(
                ui,
                Command::ShowRepaired,
                Command::ShowRepaired.entry().label,
            );
        }
    }
}

fn change_line(ui: &mut Ui, scene: &Scene, change: &Change) {
    let text = RichText::new(&change.what).size(12.0);
    let label = ui.add(Label::new(text).selectable(false).sense(Sense::click()));
    let Some(bit) = change.bit else { return };
    let link = label.on_hover_cursor(egui::CursorIcon::PointingHand);
    if link.clicked() {
        scene.post(Go::Change(FileBit::new(bit)));
    }
}
