//! The Lab's text, with its matches coloured and its caret linked to the tokens.

use std::ops::Range;

use egui::text::LayoutJob;
use egui::{Id, TextBuffer, TextEdit, TextFormat, Ui};

use crate::deflate::Token;
use crate::document::Page;
use crate::gui::state::{Experiment, Go, MAX_LAB_BYTES};
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::widgets::last_seen::LastSeen;

/// A byte in hex takes two digits and a space.
const HEX_CHARACTERS: usize = 3;
/// Each match is a piece to lay out at every keystroke, so only so much of the text is coloured.
const COLOURED_BYTES: u64 = 16 << 10;

#[derive(Default)]
pub struct Editor {
    has_been_shown: bool,
    /// The output of each match. They stay while the next result loads, or the text would flicker.
    matches: Vec<Range<u64>>,
    /// The byte before the caret, and the sizes of the result in which its token was selected.
    followed: LastSeen<(u64, u64, u64)>,
}

impl Editor {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, experiment: &mut Experiment) {
        let id = Id::unique("lab text");
        let is_hex = experiment.is_hex;
        let characters_per_byte = if is_hex { HEX_CHARACTERS } else { 1 };
        if let Some(page) = scene.queries.page(scene.index, 0) {
            self.matches = matches(&page);
        }
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
            let mut job = coloured(scene, text.as_str(), is_hex, &self.matches);
            job.wrap.max_width = width;
            ui.painter().layout_job(job)
        };
        let editor = TextEdit::multiline(&mut experiment.text)
            .id(id)
            .font(theme::mono())
            .layouter(&mut layouter)
            .char_limit(MAX_LAB_BYTES * characters_per_byte)
            .desired_width(f32::INFINITY)
            .desired_rows(2)
            .min_size(egui::vec2(0.0, ui.available_height() - 2.0))
            .margin(8);
        let scroll = egui::ScrollArea::vertical().auto_shrink(false);
        let shown = scroll.show(ui, |ui| ui.add(editor).accessible_name("Text to compress"));
        if !self.has_been_shown {
            self.has_been_shown = true;
            shown.inner.request_focus();
        }
        if let Some(state) = TextEdit::load_state(ui, id)
            && let Some(range) = state.cursor.char_range()
            && shown.inner.has_focus()
        {
            self.follow_caret(scene, experiment, range.primary.index.into());
        }
    }

    fn follow_caret(&mut self, scene: &Scene, experiment: &Experiment, characters_before: usize) {
        let before = experiment.text.chars().take(characters_before);
        let bytes_before = if experiment.is_hex {
            before.filter(char::is_ascii_hexdigit).count().div_ceil(2)
        } else {
            before.map(char::len_utf8).sum()
        };
        let offset = bytes_before.saturating_sub(1) as u64;
        let file_bytes = scene.document.source().bytes();
        if self
            .followed
            .changed((offset, scene.index.output_bytes, file_bytes))
        {
            scene.post(Go::Output(offset..offset + 1));
        }
    }
}

fn matches(page: &Page) -> Vec<Range<u64>> {
    let mut matches = Vec::new();
    for placed in &page.tokens {
        if matches!(placed.token, Token::Match { .. }) && placed.output_offset < COLOURED_BYTES {
            matches.push(placed.output());
        }
    }
    matches
}

fn coloured(scene: &Scene, text: &str, is_hex: bool, matches: &[Range<u64>]) -> LayoutJob {
    let palette = scene.palette;
    let plain = TextFormat::simple(theme::mono(), palette.text);
    let mut digits = Vec::new();
    if is_hex {
        let places = text.match_indices(|digit: char| digit.is_ascii_hexdigit());
        digits.extend(places.map(|(at, _)| at).take(4 * COLOURED_BYTES as usize));
    }
    let place = |offset: u64| {
        if is_hex {
            digits
                .get(2 * offset as usize)
                .copied()
                .unwrap_or(text.len())
        } else {
            text.floor_char_boundary(offset as usize)
        }
    };
    let mut job = LayoutJob::default();
    let mut written = 0;
    for (number, output) in matches.iter().enumerate() {
        let start = place(output.start);
        let end = place(output.end);
        if start == end {
            continue;
        }
        // Two shades tell neighbouring matches apart.
        let strength = if number.is_multiple_of(2) { 0.16 } else { 0.34 };
        let matched = TextFormat {
            background: palette.tint(palette.length, strength),
            underline: egui::Stroke::new(1.0, palette.length),
            ..plain.clone()
        };
        if written < start {
            job.append(&text[written..start], 0.0, plain.clone());
        }
        job.append(&text[start..end], 0.0, matched);
        written = end;
    }
    job.append(&text[written..], 0.0, plain);
    job
}
