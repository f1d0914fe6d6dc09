//! The Find box, and what it says of its hits.

use egui::{Button, Key, RichText, Role, Ui, WidgetInfo};

use crate::document::Direction;
use crate::gui::state::Action;
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{check_box, hinted_icon_button, input, is_shifted, truncated};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::search::{Query, QueryKind};
use crate::units::{counted, grouped};

/// A longer selection is not what anyone means to search for.
const MAX_TAKEN_BYTES: u64 = 200;
/// For "1,234,567 of 10,000,000".
const STATUS_WIDTH: f32 = 130.0;
/// The width from which the options are check boxes with their full labels.
const LABELLED_OPTIONS_WIDTH: f32 = 520.0;

#[derive(Default)]
pub struct FindBox {
    query: Query,
    searched: LastSeen<Query>,
}

impl FindBox {
    /// Draws from right to left.
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, takes_focus: bool) {
        let search = scene.session.search.as_ref();
        // A search also comes back with its file.
        if let Some(search) = search
            && self.searched.changed(search.query.clone())
        {
            self.query = search.query.clone();
        }
        if takes_focus && let Some(query) = self.query_for_selection(scene) {
            self.query = query;
        }
        ui.spacing_mut().item_spacing.x = 4.0;
        let mut direction = None;
        if hinted_icon_button(ui, Icon::Down, "Find next").clicked() {
            direction = Some(Direction::Forward);
        }
        if hinted_icon_button(ui, Icon::Up, "Find previous").clicked() {
            direction = Some(Direction::Backward);
        }
        if query_options(ui, &mut self.query) && search.is_some() {
            direction = Some(Direction::Forward);
        }
        ui.add_space(4.0);
        let width = (ui.available_width() - STATUS_WIDTH).clamp(110.0, 240.0);
        let text = &mut self.query.text;
        let (response, entered) = input(ui, text, "Find in the output", "Find", width, takes_focus);
        if entered {
            direction = Some(if is_shifted(ui) {
                Direction::Backward
            } else {
                Direction::Forward
            });
        }
        let is_escaped = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
        match direction {
            Some(_) if self.query.text.is_empty() => scene.post(Action::CloseFind),
            Some(direction) => scene.post(Action::Find(self.query.clone(), direction)),
            None if is_escaped => scene.post(Action::CloseFind),
            None => {}
        }
        if search.is_some_and(|search| search.query == self.query) {
            truncated(ui, RichText::new(status(scene)).small());
        }
    }

    /// A click selects one character and Find selects its hits, and neither is a wish to search.
    fn query_for_selection(&self, scene: &Scene) -> Option<Query> {
        let session = scene.session;
        let range = scene.selection.output.clone()?;
        if range.end - range.start > MAX_TAKEN_BYTES || session.selected_hit().is_some() {
            return None;
        }
        let bytes = scene.queries.output(scene.index, range)?;
        if session.is_hex() {
            return (bytes.len() > 1).then(|| Query::of_bytes(&bytes));
        }
        let text = crate::document::text::to_text(&bytes, session.encoding());
        let text = text.trim_end_matches(['\r', '\n']);
        let is_phrase = text.chars().count() > 1 && !text.contains(['\r', '\n']);
        is_phrase.then(|| self.query.with_literal(text))
    }
}

/// Draws the toggles of `query` from right to left. Returns whether one changed.
pub fn query_options(ui: &mut Ui, query: &mut Query) -> bool {
    let is_labelled = ui.available_width() >= LABELLED_OPTIONS_WIDTH;
    let toggle = |ui: &mut Ui, label: &str, symbol: &str, mut is_on: bool| {
        if is_labelled {
            ui.add_space(4.0);
            return check_box(ui, &mut is_on, label).clicked();
        }
        let text = RichText::new(symbol).monospace();
        let response = ui.add(Button::new(text).selected(is_on));
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, label));
        response.on_hover_text(label).clicked()
    };
    let previous = (query.kind, query.match_case);
    for (kind, label, symbol) in [
        (QueryKind::Hex, "Hex bytes", "0x"),
        (QueryKind::Regex, "Regex", ".*"),
    ] {
        let is_on = query.kind == kind;
        if toggle(ui, label, symbol, is_on) {
            query.kind = if is_on { QueryKind::Text } else { kind };
        }
    }
    ui.add_enabled_ui(query.kind != QueryKind::Hex, |ui| {
        query.match_case ^= toggle(ui, "Match case", "Aa", query.match_case);
    });
    previous != (query.kind, query.match_case)
}

fn status(scene: &Scene) -> String {
    let session = scene.session;
    let Some(search) = &session.search else {
        return String::new();
    };
    let count = search.hits.read().count();
    let is_searching = session.is_searching();
    let more = if is_searching { " so far" } else { "" };
    match session.selected_hit() {
        Some(number) => format!("{} of {}{more}", grouped(number + 1), grouped(count)),
        None if count > 0 => format!("{}{more}", counted(count, "hit")),
        None if is_searching => "Searching…".to_owned(),
        None => search.failure.clone().unwrap_or("Not found".to_owned()),
    }
}
