//! The Hits tab: the lines that Find has found, as they come.

use std::ops::Range;

use egui::{ComboBox, Panel, RichText, Role, Sense, Ui};

use super::hit_row::{ListedLine, RowPainter, listed_line};
use super::marks::LINE_HEIGHT;
use crate::document::text::LineEnd;
use crate::gui::state::{Action, Field, Go, Search};
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{
    check_box, hinted_icon_button, left_aligned, name, placeholder, right_aligned, truncated,
};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::scroll::{List, Pane, Rows};
use crate::search::{Context, Hits, QueryKind};
use crate::units::{counted, grouped, printable};

#[derive(Default)]
pub struct HitList {
    list: List,
    /// The line that was last gone to, and the output that was selected by that.
    current: Option<(u64, Range<u64>)>,
    /// Whether the user has scrolled away from the last hit of a followed file.
    has_left_end: bool,
    row_count: LastSeen<u64>,
    followed: LastSeen<(u64, Option<u64>, Context, bool)>,
}

impl HitList {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let Some(search) = &scene.session.search else {
            return;
        };
        let bar = Panel::top("hit tools").frame(scene.palette.canvas_frame(10, 4));
        bar.show(ui, |ui| ui.horizontal(|ui| tools(ui, scene, search)));
        let selected_hit = scene.session.selected_hit();
        let is_searching = scene.session.is_searching();
        let hits = search.hits.read();
        let total = hits.row_count(search.context);
        if total == 0 {
            let words = match &search.failure {
                Some(reason) => reason,
                None if is_searching => "Searching…",
                None if search.is_inverted => "Every line matches.",
                None => "No matching lines.",
            };
            return placeholder(ui, words);
        }
        let is_following = scene.file.is_following();
        if !is_following || scene.selection.output.is_some() {
            self.follow_selection(scene, search, &hits, selected_hit);
        }
        if self.row_count.changed(total) && is_following && !self.has_left_end {
            self.list.top = total;
        }
        let pane = Pane::new(ui, "Hits", LINE_HEIGHT, Sense::click());
        pane.focus_if(scene.focuses(Field::Tab) && !scene.session.is_reading_layout());
        let visible = self.list.scroll(ui, &pane, total, 0);
        self.has_left_end = visible.start + pane.rows < total;
        self.rows(ui, scene, search, &hits, &Rows { pane, visible });
    }

    /// Brings the selected hit into view. After a jump to some other place, as by a click on a burst
    /// in the map, it is the first hit from there on.
    fn follow_selection(
        &mut self,
        scene: &Scene,
        search: &Search,
        hits: &Hits,
        selected_hit: Option<u64>,
    ) {
        let selection = scene.selection;
        let place = match &selection.output {
            Some(output) => Some(output.start),
            None => selection.top.or(scene.block().map(|it| it.output_offset)),
        };
        let next_hit = hits.get(hits.before_offset(place.unwrap_or(0)));
        let subject = (
            selection.moves,
            selected_hit,
            search.context,
            next_hit.is_some(),
        );
        if !self.followed.changed(subject) {
            return;
        }
        let Some(hit) = next_hit else { return };
        let current = self.current.as_ref();
        let line = match current.filter(|(_, output)| selection.output.as_ref() == Some(output)) {
            Some((line, _)) => *line,
            None => hit.line,
        };
        if let Some(row) = hits.row_of_line(line, search.context) {
            self.list.reveal(row);
        }
        if selected_hit.is_some() {
            self.current = Some((hit.line, hit.output));
        }
    }

    fn rows(&mut self, ui: &Ui, scene: &Scene, search: &Search, hits: &Hits, rows: &Rows) {
        let painter = RowPainter::new(ui, scene, search, hits, &rows.pane);
        let current_line = self.current.as_ref().map(|(line, _)| *line);
        let marked_lines = self.marked_lines(scene, search);
        for row in rows.visible.clone() {
            let Some(line) = listed_line(scene, search, hits, row) else {
                break;
            };
            let response = rows.interact(ui, row);
            if marked_lines.contains(&line.number) {
                painter.fill(rows.rect(row), scene.palette.selection);
            } else if response.hovered() {
                painter.fill(rows.rect(row), scene.palette.control);
            }
            name(
                &response,
                Role::ListItem,
                &painter.row(rows.rect(row), &line),
            );
            if response.hovered() && current_line.is_some_and(|other| other != line.number) {
                let hint = "Shift+click selects all the lines up to this one.";
                scene.set_hint(hint.to_owned());
            }
            match current_line {
                _ if !response.clicked() => {}
                Some(other) if ui.input(|input| input.modifiers.shift) => {
                    let lines = other.min(line.number)..other.max(line.number) + 1;
                    scene.post(Action::SelectLines(lines));
                }
                _ => self.go_to(scene, &line),
            }
        }
        let current_row = current_line.and_then(|line| hits.row_of_line(line, search.context));
        if let Some(row) = rows.key_target(current_row, hits.row_count(search.context))
            && let Some(line) = listed_line(scene, search, hits, row)
        {
            self.list.reveal(row);
            self.go_to(scene, &line);
        }
    }

    fn go_to(&mut self, scene: &Scene, line: &ListedLine) {
        if let Some(output) = line.target() {
            self.current = Some((line.number, output.clone()));
            scene.post(Go::Output(output));
        }
    }

    /// The lines that the selection has a part in.
    fn marked_lines(&self, scene: &Scene, search: &Search) -> Range<u64> {
        let Some(selected) = scene.selection.output.clone() else {
            return 0..0;
        };
        match &self.current {
            Some((line, output)) if *output == selected => *line..line + 1,
            _ => {
                let line_end = LineEnd::of(search.encoding);
                let lines = scene.queries.lines_of(0, selected, line_end);
                lines.unwrap_or_default()
            }
        }
    }
}

fn tools(ui: &mut Ui, scene: &Scene, search: &Search) {
    right_aligned(ui, |ui| {
        if hinted_icon_button(ui, Icon::Cross, "Close search").clicked() {
            scene.post(Action::CloseFind);
        }
        let spelled = |context: Context| match context.lines() {
            0 => "No context".to_owned(),
            lines => format!("{lines} context lines"),
        };
        let picker = ComboBox::from_id_salt("context")
            .width(116.0)
            .selected_text(spelled(search.context));
        let picker = picker.show_ui(ui, |ui| {
            for context in Context::all() {
                let choice = ui.selectable_label(context == search.context, spelled(context));
                if choice.clicked() {
                    scene.post(Action::SetContext(context));
                }
            }
        });
        picker.response.accessible_name("Context");
        let mut is_inverted = search.is_inverted;
        if search.query.kind != QueryKind::Hex
            && check_box(ui, &mut is_inverted, "Invert").changed()
        {
            scene.post(Action::InvertFind(is_inverted));
        }
        left_aligned(ui, |ui| truncated(ui, summary(scene, search)));
    });
}

fn summary(scene: &Scene, search: &Search) -> RichText {
    let is_searching = scene.session.is_searching();
    let hits = search.hits.read();
    let sought = printable(&search.query.text);
    let mut text = if search.is_inverted {
        format!("{} without “{sought}”", counted(hits.count(), "line"))
    } else {
        format!("{} for “{sought}”", counted(hits.count(), "hit"))
    };
    match hits.line_count() {
        _ if is_searching => text += " so far.",
        Some(lines) => text += &format!(" in {}.", counted(lines, "line")),
        None => text += ".",
    }
    if hits.listed() < hits.count() {
        text += &format!(" The first {} are listed.", grouped(hits.listed()));
    }
    match &search.failure {
        None => RichText::new(text).color(scene.palette.strong),
        Some(_) if hits.count() == 0 => RichText::default(),
        Some(reason) => RichText::new(format!("{reason} {text}")).color(scene.palette.warning),
    }
}
