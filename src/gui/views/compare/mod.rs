//! The Compare tab: the answer, and then either the entries that differ, or two contents on one
//! scale with their edits or tokens side by side.

mod curve;
mod edits;
mod entries;
mod overview;
mod pairs;

use std::sync::Arc;

use egui::{Panel, Ui};

use super::Scene;
use crate::diff::{Comparison, Level};
use crate::document::Document;
use crate::gui::state::{Action, Command, CompareMove, CompareState, Compared, Contents, Side};
use crate::gui::theme::TINY_WINDOW_HEIGHT;
use crate::gui::widgets::controls::{
    copyable, left_aligned, note, placeholder, primary_button, right_aligned, segmented, truncated,
    wrapped,
};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::units::grouped;
use edits::Edits;
use entries::Entries;
use pairs::Pairs;

/// In a lower window, the list needs all the room.
const MIN_OVERVIEW_WINDOW_HEIGHT: f32 = 400.0;

/// How the two contents are listed below the overview.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Text,
    Hex,
    Tokens,
}

impl Form {
    fn best_for(comparison: &Comparison) -> Self {
        if matches!(comparison.differs, Level::Tokens | Level::Blocks) {
            Self::Tokens
        } else if comparison.is_text() {
            Self::Text
        } else {
            Self::Hex
        }
    }
}

#[derive(Default)]
pub struct CompareView {
    entries: Entries,
    edits: Edits,
    pairs: Pairs,
    form: Form,
    shown_files: LastSeen<u64>,
    shown_contents: LastSeen<u64>,
}

impl CompareView {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let compared = match &scene.session.comparison {
            CompareState::Idle => return invitation(ui, scene),
            CompareState::Waiting(_) | CompareState::Running => {
                return placeholder(ui, "Comparing…");
            }
            CompareState::Done(compared) => compared,
        };
        if self.shown_files.changed(compared.serial) {
            self.entries = Entries::default();
        }
        Panel::top("answer")
            .frame(scene.palette.canvas_frame(12, 7))
            .show_separator_line(false)
            .show(ui, |ui| answer(ui, scene, compared));
        match &compared.contents {
            Some(contents) => self.contents(ui, scene, compared, contents),
            None => self.entries.ui(ui, scene, &compared.whole),
        }
    }

    fn contents(&mut self, ui: &mut Ui, scene: &Scene, compared: &Compared, contents: &Contents) {
        if self.shown_contents.changed(contents.serial) {
            self.form = Form::best_for(&contents.comparison);
            self.edits = Edits::default();
            self.pairs = Pairs::default();
        }
        if contents.comparison.alignment.end_position() == 0 {
            return placeholder(ui, "Neither has any content.");
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        if ui.content_rect().height() >= MIN_OVERVIEW_WINDOW_HEIGHT {
            let frame = scene.palette.canvas_frame(12, 2);
            frame.show(ui, |ui| overview::ui(ui, scene, contents));
        }
        scene.palette.panel_frame(10, 4).show(ui, |ui| {
            ui.horizontal(|ui| self.difference_bar(ui, scene, contents))
        });

        let offsets = contents.offsets();
        let around = |side: &Side, offset| side.queries.around(&side.document.index(), offset);
        let first = match &compared.stand_in {
            Some(stand_in) => around(stand_in, offsets[0]),
            None => scene.queries.around(scene.index, offsets[0]),
        };
        let second = around(&compared.second, offsets[1]);
        let (Some(first), Some(second)) = (first, second) else {
            return;
        };
        match self.form {
            Form::Tokens => self.pairs.ui(ui, scene, contents, [&first, &second]),
            form => {
                file_names(ui, [scene.document, &compared.second.document]);
                self.edits.ui(ui, scene, contents, [&first, &second], form);
            }
        }
    }

    fn difference_bar(&mut self, ui: &mut Ui, scene: &Scene, contents: &Contents) {
        scene.icon_button(ui, Command::PreviousDifference, Icon::Left);
        scene.icon_button(ui, Command::NextDifference, Icon::Right);
        right_aligned(ui, |ui| {
            let forms = [
                (Form::Text, "Text"),
                (Form::Hex, "Hex"),
                (Form::Tokens, "Tokens"),
            ];
            // A plain file has no tokens.
            let count = forms.len() - usize::from(contents.comparison.has_plain);
            if let Some(form) = segmented(ui, self.form, &forms[..count]) {
                self.form = form;
            }
            left_aligned(ui, |ui| {
                truncated(ui, place(contents));
                if contents.is_at_end {
                    let text = "No further differences.";
                    truncated(ui, egui::RichText::new(text).small().weak());
                }
            });
        });
    }
}

/// Each above its side of the list.
fn file_names(ui: &mut Ui, files: [&Document; 2]) {
    ui.columns_const(|columns: &mut [Ui; 2]| {
        for ((ui, file), word) in columns.iter_mut().zip(files).zip(["First", "Second"]) {
            egui::Frame::NONE
                .inner_margin(egui::Margin::symmetric(10, 2))
                .show(ui, |ui| {
                    let text = format!("{word}: {}", file.source().name());
                    truncated(ui, egui::RichText::new(text).small().weak());
                });
        }
    });
}

fn place(contents: &Contents) -> String {
    let comparison = &contents.comparison;
    let alignment = &comparison.alignment;
    match contents.edit() {
        Some(number) => format!(
            "Edit {} of {}: {}",
            grouped(number as u64 + 1),
            grouped(alignment.edits.len() as u64),
            comparison.describe(&alignment.edits[number])
        ),
        None => {
            let offset = alignment.offset(0, contents.position) - alignment.spans[0].start;
            format!("At offset {}", grouped(offset))
        }
    }
}

fn answer(ui: &mut Ui, scene: &Scene, compared: &Compared) {
    let comparison: &Arc<Comparison> = match &compared.contents {
        Some(contents) => &contents.comparison,
        None => &compared.whole,
    };
    let right_to_left = egui::Layout::right_to_left(egui::Align::Min);
    ui.with_layout(right_to_left, |ui| {
        buttons(ui, scene, compared);
        ui.vertical(|ui| {
            ui.add_space(3.0);
            let text = scene.palette.title(&comparison.sentence, 13.5);
            // A long answer would leave a small window no room for the difference.
            if ui.content_rect().height() < TINY_WINDOW_HEIGHT {
                return copyable(&truncated(ui, text), &comparison.sentence);
            }
            let title = wrapped(ui, text);
            copyable(&title, &comparison.sentence);
            if let Some(shortfall) = comparison.alignment.shortfall
                && compared.contents.is_some()
            {
                note(ui, shortfall.sentence());
            }
        });
    });
}

/// From right to left.
fn buttons(ui: &mut Ui, scene: &Scene, compared: &Compared) {
    scene.control(ui, Command::ChooseSecondFile, |ui| {
        ui.button("Another file…")
    });
    if compared.setting.is_some() && scene.session.version_to_save().is_some() {
        scene.control(ui, Command::SaveVersion, |ui| {
            ui.button("Save this version…")
        });
    }
    if compared.has_entries() {
        let (label, change) = match compared.contents {
            Some(_) => ("Back to entries", CompareMove::ToEntries),
            None => ("Compare as streams", CompareMove::ToWhole),
        };
        if ui.button(label).clicked() {
            scene.post(Action::CompareMove(change));
        }
    }
}

fn invitation(ui: &mut Ui, scene: &Scene) {
    ui.add_space((ui.available_height() / 2.0 - 40.0).max(0.0));
    ui.vertical_centered(|ui| {
        scene.control(ui, Command::ChooseSecondFile, |ui| {
            ui.add(primary_button(ui, "Choose a second file…"))
        });
        if scene.can_drop {
            ui.weak("or drop one here");
        }
    });
}

/// Quiet links for the end of the summary.
pub fn ways_in(ui: &mut Ui, scene: &Scene) {
    if scene.file.is_scanning() {
        return;
    }
    let mut links = Vec::new();
    if scene.index.status.is_whole() {
        links.push((Command::ChooseSecondFile, "Compare…".to_owned()));
        links.push((Command::ShowEncoders, "Optimize".to_owned()));
    }
    links.push((
        Command::OpenUncompressed,
        Command::OpenUncompressed.entry().label.to_owned(),
    ));
    if scene.session.files.tree.is_none() {
        links.push((Command::ChooseSourceMap, "Size by source file…".to_owned()));
    }
    links.extend(super::readers::link_label(scene).map(|label| (Command::ShowReaders, label)));
    ui.add_space(3.0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 14.0;
        // A link moves to the next row whole.
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (command, label) in links {
            if scene.allows(command) && ui.link(egui::RichText::new(label).small()).clicked() {
                scene.post(command);
            }
        }
    });
}
