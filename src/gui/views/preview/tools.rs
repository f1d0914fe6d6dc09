//! The bars above and below the output: how to show it, where to go, and what the colours mean.

use egui::{ComboBox, RichText, Ui};

use super::find::FindBox;
use super::go_to::{self, Destination, Gutter};
use crate::archive::Entry;
use crate::document::text::ENCODINGS;
use crate::gui::state::{Action, Colouring, Command, Field, Go, Menu, OutputForm};
use crate::gui::views::Scene;
use crate::gui::widgets::chart::heat_legend;
use crate::gui::widgets::controls::{
    choice, hinted_icon_button, input, legend, right_aligned, segmented, truncated,
};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::units::{counted, grouped, printable_path, shortened};

pub const COLOURINGS: [(Colouring, &str); 3] = [
    (Colouring::None, "Plain"),
    (Colouring::Cost, "Bit cost"),
    (Colouring::Kind, "Literal/match"),
];

const ONE_ROW_WIDTH: f32 = 1000.0;
/// For the colourings side by side, and after them Go to, Find and the corner button.
const COLOURINGS_WIDTH: f32 = 430.0;
const LOST_KEY: &str = "? is an unknown byte, and a bar is missing output";

#[derive(Default)]
pub struct Tools {
    find: FindBox,
    offset: String,
    /// In a narrow window, Find takes the place of the other tools while it is open.
    is_finding: bool,
    has_search: LastSeen<bool>,
}

impl Tools {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let freed_width = if scene.allows(Command::NextColouring) {
            0.0
        } else {
            COLOURINGS_WIDTH / 2.0
        };
        let is_wide = ui.available_width() + freed_width >= ONE_ROW_WIDTH;
        let takes_focus = scene.focuses(Field::Find);
        let has_search = scene.session.search.is_some();
        if self.has_search.changed(has_search) {
            self.is_finding = has_search;
        }
        self.is_finding = (self.is_finding || takes_focus) && !scene.focuses(Field::Offset);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 6.0;
            if is_wide || !self.is_finding {
                title(ui, scene, is_wide);
                display(ui, scene);
                self.go_to(ui, scene);
            }
            if !is_wide && !self.is_finding {
                return right_aligned(ui, |ui| {
                    scene.reading_layout_button(ui);
                    scene.control(ui, Command::Find, |ui| ui.button("Find"));
                });
            }
            if !is_wide && ui.button("View options").clicked() {
                self.is_finding = false;
            }
            right_aligned(ui, |ui| {
                scene.reading_layout_button(ui);
                self.find.ui(ui, scene, takes_focus);
            });
        });
    }

    fn go_to(&mut self, ui: &mut Ui, scene: &Scene) {
        let total = scene.output_bytes().max(1);
        let (gutter, hint) = if scene.session.is_hex() {
            (Gutter::HexOffsets, "Go to hex offset")
        } else if scene.session.numbers_lines(scene.index) {
            (Gutter::Lines, "Go to line")
        } else {
            (Gutter::Offsets, "Offset, or L12")
        };
        // Find and the corner button need the rest of the row.
        let width = (ui.available_width() - 92.0).clamp(40.0, 112.0);
        let (response, entered) = input(
            ui,
            &mut self.offset,
            "Go to offset",
            hint,
            width,
            scene.focuses(Field::Offset),
        );
        let hint = || go_to::hint(gutter, total, scene.session.line_count(scene.index));
        match go_to::parse(&self.offset, gutter, total) {
            Some(destination) if entered => {
                response.surrender_focus();
                match destination {
                    Destination::Offset(within) => {
                        let offset = scene.output.start + within;
                        scene.post(Go::Output(offset..offset + 1));
                    }
                    Destination::Line(number) => scene.post(Action::FindLine(number)),
                }
            }
            None if response.has_focus() && !self.offset.is_empty() => {
                response.show_tooltip_text(hint())
            }
            _ => {
                response.on_hover_text(hint());
            }
        }
    }
}

pub fn title(ui: &mut Ui, scene: &Scene, is_wide: bool) {
    if let Some(entry) = scene.session.files.entry() {
        file_chip(ui, scene, entry, if is_wide { 26 } else { 12 });
    } else if is_wide && !scene.session.is_reading_layout() {
        ui.label(scene.palette.title("Output", 13.0));
        ui.add_space(2.0);
    }
}

/// The formats in which the current output can be shown.
pub fn list_forms(scene: &Scene) -> &'static [(OutputForm, &'static str)] {
    const FORMS: [(OutputForm, &str); 3] = [
        (OutputForm::Text, "Text"),
        (OutputForm::Hex, "Hex"),
        (OutputForm::Image, "Image"),
    ];
    match scene.session.picture {
        Some(_) => &FORMS,
        None => &FORMS[..2],
    }
}

pub fn forms(ui: &mut Ui, scene: &Scene) {
    if let Some(form) = segmented(ui, scene.session.form(), list_forms(scene)) {
        scene.post(Action::SetForm(form));
    }
}

/// Names the file that the pane is narrowed to, and widens it again.
fn file_chip(ui: &mut Ui, scene: &Scene, entry: &Entry, characters: usize) {
    let name = shortened(&printable_path(&entry.file_name()), characters);
    ui.label(scene.palette.title(name, 13.0))
        .on_hover_text(entry.short_name());
    if hinted_icon_button(ui, Icon::Cross, "Show entire output").clicked() {
        scene.post(Action::Choose(None));
    }
}

fn encoding_picker(ui: &mut Ui, scene: &Scene) {
    let session = scene.session;
    let picker = ComboBox::from_id_salt("encoding")
        .width(70.0)
        .height(320.0)
        .selected_text(session.encoding().name());
    let picker = picker.show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let guess = session.guessed_encoding();
        let others = ENCODINGS.into_iter().filter(|(other, _)| *other != guess);
        for (encoding, remark) in std::iter::once((guess, "detected")).chain(others) {
            let button = egui::Button::selectable(encoding == session.encoding(), encoding.name());
            let remark = RichText::new(remark).small().weak();
            if ui.add(button.right_text(remark)).clicked() {
                scene.post(Action::SetEncoding(encoding));
            }
        }
    });
    picker.response.accessible_name("Encoding").on_hover_text(
        "The encoding in which the text is read and searched. Saved bytes are never converted.",
    );
}

fn display(ui: &mut Ui, scene: &Scene) {
    let session = scene.session;
    forms(ui, scene);
    if session.picture.is_none() || !session.is_hex() {
        encoding_picker(ui, scene);
    }
    if !scene.allows(Command::NextColouring) {
        return;
    }
    let has_room = ui.available_width() >= COLOURINGS_WIDTH;
    let current = session.view.colouring;
    if let Some(colouring) = choice(ui, "Colouring", current, &COLOURINGS, has_room) {
        scene.post(Action::SetColouring(colouring));
    }
}

pub fn has_footer(scene: &Scene) -> bool {
    scene.view.colouring != Colouring::None
        || (scene.selection.output.is_some() && scene.selected_byte().is_none())
        || !scene.index.status.is_whole()
}

pub fn footer(ui: &mut Ui, scene: &Scene, missing: Option<char>) {
    ui.horizontal_centered(|ui| match (&scene.selection.output, missing) {
        (Some(range), _) if scene.selected_byte().is_none() => {
            colour_key(ui, scene);
            selection_summary(ui, scene, range);
        }
        (_, Some(character)) => missing_font_hint(ui, scene, character),
        (_, None) => colour_key(ui, scene),
    });
}

fn missing_font_hint(ui: &mut Ui, scene: &Scene, character: char) {
    let code = u32::from(character);
    let text = format!(
        "A box is a character that no installed font has, such as U+{code:04X}. Install a font \
         for it, or check the encoding."
    );
    truncated(ui, RichText::new(text).small().color(scene.palette.warning));
}

fn colour_key(ui: &mut Ui, scene: &Scene) {
    let palette = scene.palette;
    let is_damaged = !scene.index.status.is_whole();
    let shows_token = scene.selection.output.is_some() && !scene.session.hides_tokens();
    super::filled::key(ui, scene);
    let entries: &[_] = match scene.view.colouring {
        Colouring::Cost => return heat_legend(ui),
        Colouring::Kind => &[
            (palette.literal, "literal"),
            (palette.length, "match (underlined)"),
        ],
        Colouring::None if is_damaged && !shows_token => &damage_key(scene),
        Colouring::None if !scene.session.hides_tokens() && scene.allows(Command::GoToSource) => {
            &[(palette.length, "match"), (palette.distance, "its source")]
        }
        Colouring::None => &[],
    };
    legend(ui, entries);
}

fn damage_key(scene: &Scene) -> Vec<(egui::Color32, &'static str)> {
    let Scene { palette, index, .. } = scene;
    let mut entries = Vec::new();
    if index.verified_bytes > 0 {
        entries.push((palette.good, "verified"));
    }
    if index.verified_bytes < index.output_bytes {
        entries.push((palette.warning, "unverified (dashed)"));
    }
    if index
        .bytes_before_break
        .is_some_and(|bytes| bytes < index.output_bytes)
    {
        entries.push((palette.error, LOST_KEY));
    }
    entries
}

fn selection_summary(ui: &mut Ui, scene: &Scene, range: &std::ops::Range<u64>) {
    let bytes = range.end - range.start;
    let place = scene.output_place(range.start);
    let mut text = format!("{} at {place}", counted(bytes, "byte"));
    if let Some(lines) = scene.session.lines_of(range, scene.index) {
        let first = grouped(lines.start);
        text = match lines.end - lines.start {
            1 => format!("Line {first} · {text}"),
            count => {
                let last = grouped(lines.end - 1);
                format!("{}, {first} to {last} · {text}", counted(count, "line"))
            }
        };
    }
    if !scene.session.hides_tokens()
        && let Some(bits) = scene.queries.cost_in_bits(range.clone())
    {
        let tenths = (bits * 10.0).round() as u64;
        let per_byte = bits / bytes as f64;
        text += &format!(": {}.{} bits, ", grouped(tenths / 10), tenths % 10);
        text += &format!("{per_byte:.2} per byte");
    }
    right_aligned(ui, |ui| {
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().button_padding.y = 0.0;
        let title = RichText::new("Copy or save").small();
        ui.menu_button(title, |ui| scene.buttons(ui, Menu::Selection));
        truncated(ui, RichText::new(text).small());
    });
}
