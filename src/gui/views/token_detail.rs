//! Beside the tokens: what the selected token writes, and what else the encoder could have chosen.

use std::ops::Range;

use egui::{Color32, Label, Panel, RichText, Ui};

use super::{Scene, choices};
use crate::deflate::Token;
use crate::document::PlacedToken;
use crate::gui::state::{Command, source_in_dictionary, source_of};
use crate::gui::widgets::controls::{link, note, placeholder, wrapped};
use crate::gui::widgets::table::job;
use crate::report::token::effect;
use crate::units::grouped;

const CONTEXT_BYTES: u64 = 8;
const SNIPPET_BYTES: u64 = 22;

#[derive(Default)]
pub struct TokenDetail {
    /// Whether the other choices are shown in place of the effect.
    shows_choices: bool,
}

impl TokenDetail {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let Some(placed) = scene.token else {
            if scene.selection.token.is_none() {
                placeholder(ui, "Select a token to see what it writes.");
            }
            return;
        };
        let question = choices::question(placed.token);
        let frame = egui::Frame::new().inner_margin(egui::Margin::symmetric(10, 0));
        Panel::bottom("token links").frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 16.0;
                if let Some(question) = question {
                    let label = if self.shows_choices {
                        "Show its output"
                    } else {
                        question
                    };
                    self.shows_choices ^= link(ui, label).clicked();
                }
                scene.control(ui, Command::ShowStructure, |ui| {
                    link(ui, "Show in Structure")
                });
            });
        });
        if self.shows_choices && question.is_some() {
            return choices::ui(ui, scene, &placed);
        }
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| {
                let frame = egui::Frame::new().inner_margin(egui::Margin::symmetric(10, 7));
                frame.show(ui, |ui| token_effect(ui, scene, &placed));
            });
    }
}

/// The token's effect in one sentence, where there is no room to quote its output.
pub fn effect_bar(ui: &mut Ui, scene: &Scene, placed: &PlacedToken) {
    let panel = Panel::bottom("effect in short").frame(scene.palette.panel_frame(10, 3));
    panel.show(ui, |ui| effect_sentence(ui, placed));
}

fn effect_sentence(ui: &mut Ui, placed: &PlacedToken) {
    let sentence = effect(placed.token, placed.output_offset);
    wrapped(ui, RichText::new(sentence).size(12.0));
}

/// The token's effect. A match's source may be far from view, so both ends are quoted here.
pub fn token_effect(ui: &mut Ui, scene: &Scene, placed: &PlacedToken) {
    ui.spacing_mut().item_spacing.y = 2.0;
    effect_sentence(ui, placed);
    if matches!(placed.token, Token::Match { .. }) {
        match source_of(placed, scene.index) {
            Some(source) => {
                let whence = match scene.index.block_at_output(source.start) {
                    Some(block) if block != scene.selection.block => {
                        format!(", in block {}", grouped(block as u64 + 1))
                    }
                    _ => String::new(),
                };
                note(ui, format!("From offset {}{whence}", grouped(source.start)));
                snippet(ui, scene, source, scene.palette.distance);
            }
            None => source_before_run(ui, scene, placed),
        }
        note(ui, format!("To offset {}", grouped(placed.output_offset)));
        snippet(ui, scene, placed.output(), scene.palette.length);
    } else if !placed.output().is_empty() {
        snippet(ui, scene, placed.output(), scene.palette.literal);
    }
}

/// Shows a match's source that is no part of the output.
fn source_before_run(ui: &mut Ui, scene: &Scene, placed: &PlacedToken) {
    let Some((dictionary, range)) = source_in_dictionary(placed, scene.document, scene.index)
    else {
        if scene.allows(Command::ChooseDictionary) {
            note(ui, "The source lies in the missing dictionary.");
        } else {
            note(ui, "The source lies in lost data.");
        }
        return;
    };
    let window = &dictionary.window;
    let window_offset = dictionary.bytes - window.len() as u64;
    note(
        ui,
        format!(
            "From offset {} of the dictionary",
            grouped(window_offset + range.start as u64)
        ),
    );
    let text = |range: Range<u64>| {
        let bytes = &window[range.start as usize..range.end as usize];
        bytes.iter().copied().map(visible).collect()
    };
    let range = range.start as u64..range.end as u64;
    quote(
        ui,
        scene,
        range,
        window.len() as u64,
        text,
        scene.palette.distance,
    );
}

fn snippet(ui: &mut Ui, scene: &Scene, range: Range<u64>, colour: Color32) {
    let text = |range| {
        let bytes = scene.queries.output(scene.index, range).unwrap_or_default();
        bytes.into_iter().map(visible).collect()
    };
    quote(
        ui,
        scene,
        range,
        scene.index.browsable_bytes(),
        text,
        colour,
    );
}

/// Shows `range` of a text of `text_bytes`, with a little of what stands around it.
fn quote(
    ui: &mut Ui,
    scene: &Scene,
    range: Range<u64>,
    text_bytes: u64,
    text: impl Fn(Range<u64>) -> String,
    colour: Color32,
) {
    let end = range.end.min(range.start + SNIPPET_BYTES);
    let after = if end < range.end {
        end..end
    } else {
        end..(end + CONTEXT_BYTES).min(text_bytes)
    };
    let own = text(range.start..end) + if end < range.end { "…" } else { "" };
    let before = text(range.start.saturating_sub(CONTEXT_BYTES)..range.start);
    let mut line = job(&vec![
        (format!("{before:>8}"), scene.palette.weak),
        (own, colour),
        (text(after), scene.palette.weak),
    ]);
    for section in &mut line.sections {
        if section.format.color == colour {
            section.format.background = scene.palette.tint(colour, 0.2);
        }
    }
    ui.add(Label::new(line).truncate());
}

fn visible(byte: u8) -> char {
    if byte == b' ' || byte.is_ascii_graphic() {
        char::from(byte)
    } else {
        '·'
    }
}
