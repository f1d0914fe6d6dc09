//! The Readers tab: which other programs refuse the file or stop early, and why.

use egui::{RichText, ScrollArea, Ui};

use super::Scene;
use crate::analysis::readers::{Compatibility, Rule, Topic};
use crate::gui::state::Command;
use crate::gui::widgets::controls::{copyable, note, placeholder, primary_button, wrapped};
use crate::report::readers::{answer, reactions, reason, window};
use crate::units::counted;

const TITLE_SIZE: f32 = 14.0;

/// For the summary. A damaged file has the link only if some reader would accept it.
pub fn link_label(scene: &Scene) -> Option<String> {
    let label = Command::ShowReaders.entry().label;
    if !scene.allows(Command::ShowReaders) {
        return None;
    }
    let compatibility = scene.queries.compatibility()?;
    match compatibility.problems().len() as u64 {
        0 if !compatibility.is_whole && compatibility.topics.is_empty() => None,
        0 => Some(label.to_owned()),
        problems => Some(format!("{label} {}", counted(problems, "problem"))),
    }
}

pub fn ui(ui: &mut Ui, scene: &Scene) {
    let compatibility = scene.index.finished.then(|| scene.queries.compatibility());
    let Some(compatibility) = compatibility.flatten() else {
        return placeholder(ui, "Waiting for the scan to end…");
    };
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        scene.palette.canvas_frame(12, 7).show(ui, |ui| {
            let answer = answer(&compatibility);
            copyable(
                &wrapped(ui, scene.palette.title(answer, TITLE_SIZE)),
                answer,
            );
            remedies(ui, scene, &compatibility);
            for one in &compatibility.topics {
                topic(ui, scene, one, &compatibility);
            }
            if compatibility.is_whole
                && let Some(farthest) = scene.queries.farthest_distance()
            {
                ui.add_space(6.0);
                note(ui, window(*farthest));
            }
        });
    });
}

fn remedies(ui: &mut Ui, scene: &Scene, compatibility: &Compatibility) {
    let mut rules = compatibility.problems().iter().map(|topic| topic.rule);
    if scene.allows(Command::SavePlain) {
        ui.horizontal_wrapped(|ui| {
            let label = Command::SavePlain.entry().label;
            scene.control(ui, Command::SavePlain, |ui| {
                ui.add(primary_button(ui, label))
            });
            note(
                ui,
                "It is one member, with no name or date and nothing after it.",
            );
            if scene.document.container().is_some_and(|it| it.is_bgzf()) {
                note(ui, "It is no longer BGZF.");
            }
        });
    } else if rules.any(|rule| rule == Rule::SmallWindow)
        && scene.document.mend().is_some()
        && scene.allows(Command::Repair)
    {
        scene.control(ui, Command::Repair, |ui| ui.button("Correct the header"));
    }
}

fn topic(ui: &mut Ui, scene: &Scene, topic: &Topic, compatibility: &Compatibility) {
    ui.add_space(6.0);
    let reason = RichText::new(reason(topic.rule, compatibility));
    wrapped(ui, reason.color(scene.palette.strong));
    for [heading, readers] in reactions(topic) {
        ui.horizontal_wrapped(|ui| {
            ui.weak(heading);
            copyable(&ui.label(&readers), &readers);
        });
    }
}
