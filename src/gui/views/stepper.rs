//! The bar that steps through the data, and shows the selected token bit by bit.

use egui::{Align2, RichText, Role, Sense, Ui, vec2};

use super::Scene;
use crate::deflate::Token;
use crate::gui::state::{Action, Command};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::controls::{
    hinted_icon_button, left_aligned, name, note, right_aligned, truncated,
};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::table::{ColouredText, job};
use crate::report::building::Building;
use crate::report::token::{bit_string, meaning, part_after, parts};

const INVITATION: &str = "Step by token or by bit, or click a byte of the output.";

pub fn bar(ui: &mut Ui, scene: &Scene) {
    ui.horizontal_centered(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let is_playing = scene.view.stepper.is_playing();
        let play_or_pause = if is_playing { Icon::Pause } else { Icon::Play };
        let buttons = [
            (Command::PreviousToken, Icon::SkipLeft, "First step"),
            (Command::PreviousBit, Icon::Left, "Previous merge"),
            (Command::PlayPause, play_or_pause, "Play or pause"),
            (Command::NextBit, Icon::Right, "Next merge"),
            (Command::NextToken, Icon::SkipRight, "Last step"),
        ];
        for (command, icon, while_building) in buttons {
            let label = match scene.view.stepper.building {
                Some(_) => while_building,
                None => command.entry().label,
            };
            scene.control(ui, command, |ui| hinted_icon_button(ui, icon, label));
        }
        if is_playing {
            let speed = ui
                .button(format!("{}/s", scene.view.stepper.steps_per_second()))
                .accessible_name("Playback speed");
            if speed.on_hover_text("Steps per second").clicked() {
                scene.post(Action::NextSpeed);
            }
        }
        ui.spacing_mut().item_spacing.x = 8.0;
        ui.add_space(8.0);
        right_aligned(ui, |ui| {
            if let Some(building) = scene.view.stepper.building {
                note(
                    ui,
                    format!("{} of {}", building.step + 1, building.last_step + 1),
                );
            } else if scene.allows(Command::GoToSource) {
                scene.button(ui, Command::GoToSource);
            }
            left_aligned(ui, |ui| {
                ui.shrink_clip_rect(ui.max_rect());
                if let Some(sentence) = sentence_on_tree(scene) {
                    truncated(ui, RichText::new(sentence).color(scene.palette.strong));
                } else if let Some(placed) = scene.token {
                    token_bits(ui, scene, placed.token);
                    truncated(ui, caption(scene, placed.token));
                    if let Some(offset) = scene.selected_byte() {
                        let place = format!("at offset {}", scene.output_place(offset));
                        truncated(ui, RichText::new(place).small().weak());
                    }
                } else {
                    truncated(ui, RichText::new(INVITATION).weak());
                }
            });
        });
    });
}

/// The join that was just made, or why the selected symbol's code has its length.
fn sentence_on_tree(scene: &Scene) -> Option<String> {
    let alphabet = scene.selection.alphabet;
    if let Some(progress) = scene.view.stepper.building {
        return Some(Building::of(&scene.analysis()?.detail, alphabet).caption(progress.step));
    }
    let symbol = scene.selection.symbol?;
    scene.analysis()?.detail.why_this_length(alphabet, symbol)
}

pub fn coloured_meaning(token: Token, palette: &Palette) -> ColouredText {
    let mut pieces = Vec::new();
    for (text, role) in meaning(token) {
        let gap = if pieces.is_empty() { "" } else { "  " };
        pieces.push((format!("{gap}{text}"), palette.role(role)));
    }
    pieces
}

fn token_bits(ui: &mut Ui, scene: &Scene, token: Token) {
    let palette = scene.palette;
    let bits_read = scene.selection.bits_read;
    let cell = vec2(theme::character_width(ui) + 1.0, 20.0);
    let parts = parts(token);
    let width = f32::from(token.bits()) * cell.x + parts.len() as f32 * 9.0;
    let (rect, response) = ui.allocate_exact_size(vec2(width, cell.y), Sense::hover());
    let read = bits_read.unwrap_or(token.bits());
    let mut left = rect.left();
    let mut number = 0;
    let label = format!("Bits {}, {read} read", bit_string(token));
    name(&response, Role::Label, &label);
    for part in &parts {
        let colour = palette.role(part.role);
        let right = left + part.bits.len() as f32 * cell.x + 6.0;
        let field = egui::Rect::from_x_y_ranges(left..=right, rect.y_range());
        ui.painter()
            .rect_filled(field, 4.0, palette.tint(colour, 0.18));
        if ui.rect_contains_pointer(field) {
            scene.set_hint(format!("The {}", part.name));
        }
        for (at, bit) in part.bits.chars().enumerate() {
            number += 1;
            let place =
                egui::Rect::from_min_size(field.min + vec2(3.0 + at as f32 * cell.x, 0.0), cell);
            let ink = match bits_read {
                Some(current) if current == number => {
                    ui.painter().rect_filled(place, 2.0, colour);
                    palette.canvas
                }
                _ if number > read => palette.tint(colour, 0.5),
                _ => colour,
            };
            ui.painter().text(
                place.center(),
                Align2::CENTER_CENTER,
                bit,
                theme::mono(),
                ink,
            );
        }
        left = field.right() + 3.0;
    }
}

/// What the token means, or what the stepper's bit of it is.
fn caption(scene: &Scene, token: Token) -> egui::WidgetText {
    let read = scene.selection.bits_read.unwrap_or(token.bits());
    if read >= token.bits() {
        return job(&coloured_meaning(token, scene.palette)).into();
    }
    let (part, in_part) = part_after(token, read);
    let order = if part.path.is_some() {
        "one edge down the tree"
    } else {
        "least significant first"
    };
    format!("Bit {in_part} of the {}: {order}", part.name).into()
}
