//! The output, as text, hex or an image, over its whole length.

mod filled;
mod find;
mod go_to;
mod hex;
mod hit_list;
mod hit_row;
mod image;
mod line;
mod marks;
mod text;
mod tools;
mod typing;

use std::ops::Range;

use egui::{Key, Panel, Rect, Sense, Ui};

use super::{Scene, hit_marks, menus};
use crate::gui::state::{Action, Command, Field, Go, Menu, OutputForm};
use crate::gui::widgets::controls::{is_shifted, placeholder};
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::scroll::{FAR_ROWS, Pane, keys};
use crate::gui::widgets::table::is_copy_taken;
use crate::report::token::meaning_text;
use crate::units::counted;
pub use find::query_options;
pub use go_to::parse_offset;
use hex::Hex;
pub use hex::{HexLayout, Radix};
pub use hit_list::HitList;
use image::ImageView;
pub use marks::CellStyle;
use marks::{LINE_HEIGHT, Marks};
use text::Text;
use tools::Tools;
pub use tools::{COLOURINGS, list_forms};
use typing::Typing;

const OUTPUT_LABEL: &str = "Output";

/// An offset to bring into view.
#[derive(Clone, Copy)]
enum Reveal {
    /// At the top.
    Start(u64),
    /// Anywhere, with no scrolling if it is in view.
    Byte(u64),
}

impl Reveal {
    /// Counted from the start of `shown`, to which an offset outside it leads.
    fn within(self, shown: &Range<u64>) -> Self {
        let relative = |offset| {
            if shown.contains(&offset) {
                offset - shown.start
            } else {
                0
            }
        };
        match self {
            Self::Start(offset) => Self::Start(relative(offset)),
            Self::Byte(offset) => Self::Byte(relative(offset)),
        }
    }
}

/// What a frame of either view has drawn. The views count from the start of what the pane shows.
#[derive(Default)]
struct Shown {
    range: Range<u64>,
    /// The character or byte nearest to the pointer.
    pointed: Option<Range<u64>>,
    /// The word there, if it has just been double-clicked.
    word: Option<Range<u64>>,
    /// The rows as text, for screen readers.
    text: String,
    row_starts: Vec<u64>,
    /// A character that no font has.
    missing: Option<char>,
}

impl Shown {
    fn shifted(self, by: u64) -> Self {
        let shift = |range: Range<u64>| range.start + by..range.end + by;
        let row_starts = self.row_starts.iter().map(|start| start + by).collect();
        Self {
            range: shift(self.range),
            pointed: self.pointed.map(shift),
            word: self.word.map(shift),
            row_starts,
            ..self
        }
    }
}

#[derive(Default)]
pub struct Preview {
    first_offset: LastSeen<u64>,
    tools: Tools,
    typing: Typing,
    hex: Hex,
    text: Text,
    image: ImageView,
    followed: LastSeen<u64>,
    is_hex: LastSeen<bool>,
    shown: Range<u64>,
    /// Whether the user has scrolled away from the end of a followed file.
    has_left_end: bool,
    /// The end of the output and the size of the pane, on which the last rows' position depends.
    output_end: LastSeen<(u64, u64, u32)>,
    /// It stays once met: a hint that came and went with the rows would make them jump.
    missing: Option<char>,
    encoding: LastSeen<&'static encoding_rs::Encoding>,
    /// Where the selection that is being made began.
    anchor: Range<u64>,
}

impl Preview {
    /// The widget that has the keyboard while the output does.
    pub fn output_id() -> egui::Id {
        Pane::id(OUTPUT_LABEL)
    }

    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.take_available_space();
        if scene.index.browsable_bytes() == 0 {
            let text = if scene.index.finished {
                "There is no output."
            } else {
                "No output yet."
            };
            return placeholder(ui, text);
        }
        if scene.session.form() == OutputForm::Image
            && let Some(subject) = &scene.session.picture
        {
            return self.image.ui(ui, scene, subject);
        }
        let bar = Panel::top("preview tools").frame(scene.palette.panel_frame(10, 5));
        bar.show(ui, |ui| self.tools.ui(ui, scene));
        if scene.output.is_empty() {
            return placeholder(ui, "This entry has no content to show.");
        }
        if self.first_offset.changed(scene.output.start) {
            self.hex = Hex::default();
            self.text = Text::default();
            self.shown = 0..0;
            self.missing = None;
        }
        if self.encoding.changed(scene.session.encoding()) || scene.session.is_hex() {
            self.missing = None;
        }
        if tools::has_footer(scene) || self.missing.is_some() {
            let footer = Panel::bottom("preview footer")
                .frame(scene.palette.canvas_frame(10, 0))
                .exact_size(22.0);
            footer.show(ui, |ui| tools::footer(ui, scene, self.missing));
        }
        // Until it is known to be text, it could flash up as a wall of stray characters.
        if !scene.session.knows_form() {
            return;
        }
        self.typing.ui(ui, scene);
        ui.add_space(3.0);
        self.content(ui, scene);
    }

    fn content(&mut self, ui: &mut Ui, scene: &Scene) {
        let pane = Pane::new(ui, OUTPUT_LABEL, LINE_HEIGHT, Sense::click_and_drag());
        // The key that leads here also leads back.
        if scene.focuses(Field::Output) && pane.response.has_focus() {
            scene.post(scene.session.inspector_tab().command());
        }
        let is_tab_focused = scene.focuses(Field::Tab) && scene.session.is_reading_layout();
        pane.focus_if(scene.focuses(Field::Output) || is_tab_focused);
        let is_hex = scene.session.is_hex();
        let mut reveal = self.next_reveal(scene);
        if self.is_hex.changed(is_hex) && reveal.is_none() {
            reveal = Some(Reveal::Start(self.shown.start));
        }
        let reveal = reveal.map(|reveal| reveal.within(&scene.output));
        let extends = is_shifted(ui);
        let dragged_rows = rows_dragged_beyond(ui, &pane);
        let has_new_end =
            self.output_end
                .changed((scene.output.end, pane.rows, pane.rect.width() as u32));
        let is_moved = reveal.is_some() && scene.selection.moves > 0 || pane.key_rows != 0;
        let is_pinned = scene.file.is_following() && !self.has_left_end && !is_moved;
        let rows = if is_pinned && has_new_end {
            FAR_ROWS
        } else if extends {
            0
        } else {
            pane.key_rows.saturating_add(dragged_rows)
        };
        mark_hits_on_bar(ui, scene, &pane);
        let marks = &mut Marks::new(scene);
        let shown = if is_hex {
            self.hex.ui(ui, &pane, marks, reveal, rows)
        } else {
            self.text.ui(ui, &pane, marks, reveal, rows)
        };

        let shown = shown.shifted(scene.output.start);
        self.missing = self.missing.or(shown.missing);
        ui.accesskit_node_builder(pane.response.id, |node| node.set_value(shown.text));
        if !shown.range.is_empty() && self.shown != shown.range {
            // Resizing moves only the end of the view, and is no scrolling.
            let has_scrolled = self.shown.start != shown.range.start && rows != FAR_ROWS;
            self.has_left_end =
                shown.range.end < scene.output.end && (has_scrolled || self.has_left_end);
            self.shown = shown.range;
            scene.post(Action::Scrolled(self.shown.clone()));
        }
        if let Some(word) = shown.word {
            self.anchor = word.clone();
            scene.post(Go::Drag(word));
        } else if let Some(pointed) = shown.pointed {
            let needs_no_words =
                scene.selected_byte() == Some(pointed.start) || scene.session.hides_tokens();
            if pane.response.hovered() {
                ui.set_cursor_icon(egui::CursorIcon::Text);
            }
            if pane.response.hovered() && !needs_no_words {
                describe(scene, pointed.start);
            }
            self.select_by_pointer(ui, scene, &pane, pointed);
        }
        copy_and_select_all(ui, scene, &pane);
        self.move_by_keys(ui, scene, &pane, &shown.row_starts, extends);
    }

    /// Where the selection has moved to, once that is known.
    fn next_reveal(&mut self, scene: &Scene) -> Option<Reveal> {
        let selection = scene.selection;
        let reveal = match (&selection.output, selection.token) {
            (Some(range), _) => Reveal::Byte(self.moving_end(range)),
            // The last end-of-block code lies just past the output.
            (None, Some(_)) => Reveal::Byte(
                scene
                    .token?
                    .output_offset
                    .min(scene.index.browsable_bytes() - 1),
            ),
            (None, None) => Reveal::Start(selection.top.unwrap_or(scene.block()?.output_offset)),
        };
        self.followed.changed(selection.moves).then_some(reveal)
    }

    fn select_by_pointer(&mut self, ui: &Ui, scene: &Scene, pane: &Pane, pointed: Range<u64>) {
        let response = &pane.response;
        let is_down = ui.input(|input| input.pointer.primary_down());
        let is_held = is_down && response.is_pointer_button_down_on();
        if !is_held && !response.clicked() {
            return;
        }
        let is_pressed = ui.input(|input| input.pointer.primary_pressed());
        let extends = ui.input(|input| input.modifiers.shift) && scene.selection.output.is_some();
        if is_pressed && !extends {
            self.anchor = pointed.clone();
        }
        let range = self.anchor.start.min(pointed.start)..self.anchor.end.max(pointed.end);
        if scene.selection.output.as_ref() != Some(&range) && (is_pressed || response.dragged()) {
            scene.post(Go::Drag(range));
        }
    }

    /// The end of a selection that is not its anchor.
    fn moving_end(&self, range: &Range<u64>) -> u64 {
        if range.start == self.anchor.start {
            range.end - 1
        } else {
            range.start
        }
    }

    /// The offset that is `rows` below `from`, in the same column.
    fn moved_by_rows(&self, from: u64, rows: i64, pane: &Pane, row_starts: &[u64]) -> u64 {
        if rows.unsigned_abs() >= FAR_ROWS as u64 {
            return from.saturating_add_signed(rows);
        }
        let started = row_starts.partition_point(|&start| start <= from);
        let row = started.saturating_sub(1);
        if let Some(to) = row.checked_add_signed(rows as isize)
            && to < row_starts.len()
        {
            let column = from.saturating_sub(row_starts[row]);
            let last = row_starts.get(to + 1).map_or(u64::MAX, |next| next - 1);
            return (row_starts[to] + column).min(last);
        }
        // Rows out of view are taken to be as long as those in view.
        let row_bytes = ((self.shown.end - self.shown.start) / pane.rows).max(1);
        from.saturating_add_signed(rows * row_bytes as i64)
    }

    /// Left and right move the selection. With Shift, all keys that move extend it.
    fn move_by_keys(
        &mut self,
        ui: &Ui,
        scene: &Scene,
        pane: &Pane,
        row_starts: &[u64],
        extends: bool,
    ) {
        let moves = [(Key::ArrowLeft, -1), (Key::ArrowRight, 1)];
        let step = keys(ui, &pane.response, &moves);
        let rows = if extends { pane.key_rows } else { 0 };
        if (step == 0 && rows == 0) || row_starts.is_empty() {
            return;
        }
        let selected = scene.selection.output.clone();
        let selected =
            selected.filter(|range| range.start < self.shown.end && range.end > self.shown.start);
        let from = selected
            .as_ref()
            .map_or(self.shown.start, |range| self.moving_end(range));
        let offset = self.moved_by_rows(from, rows, pane, row_starts);
        let step = if selected.is_some() || extends {
            step
        } else {
            0
        };
        let offset = offset
            .saturating_add_signed(step)
            .clamp(scene.output.start, scene.output.end - 1);
        match selected {
            _ if !extends => self.anchor = offset..offset + 1,
            Some(range) if range.contains(&self.anchor.start) => {}
            other => self.anchor = other.unwrap_or(from..from + 1),
        }
        let range = self.anchor.start.min(offset)..self.anchor.end.max(offset + 1);
        scene.post(Go::Output(range));
    }
}

fn mark_hits_on_bar(ui: &Ui, scene: &Scene, pane: &Pane) {
    let track = pane.bar.shrink2(egui::vec2(0.0, 3.0));
    let offset_at = |y: f32| {
        let share = f64::from((y - track.top()) / track.height());
        scene.output.start + (share * scene.output_bytes() as f64).round() as u64
    };
    let shape = |y: Range<f32>, share: f32| {
        let left = track.right() - share * track.width();
        Rect::from_x_y_ranges(left..=track.right(), y.start..=y.end)
    };
    ui.painter()
        .add(hit_marks::mesh(scene, track.y_range(), offset_at, shape));
}

/// Dragging beyond an edge scrolls by this many rows a frame.
pub fn rows_dragged_beyond(ui: &Ui, pane: &Pane) -> i64 {
    match pane.response.interact_pointer_pos() {
        Some(pointer) if pane.response.dragged() => {
            ui.request_repaint();
            let beyond = pointer.y - pane.rect.y_range().clamp(pointer.y);
            (beyond / LINE_HEIGHT).round() as i64
        }
        _ => 0,
    }
}

/// Tells in the status bar of the token that wrote the byte at `offset`.
fn describe(scene: &Scene, offset: u64) {
    if let Some(page) = scene.queries.page(scene.index, offset)
        && let Some(placed) = page.token_at(offset)
    {
        let place = scene.output_place(offset);
        let meaning = meaning_text(placed.token);
        let bits = counted(placed.token.bits().into(), "bit");
        let bytes = counted(placed.token.output_bytes().into(), "byte");
        scene.set_hint(format!("Offset {place} · {meaning} · {bits} for {bytes}"));
    }
}

fn copy_and_select_all(ui: &Ui, scene: &Scene, pane: &Pane) {
    let response = &pane.response;
    response.context_menu(|ui| {
        scene.buttons(ui, Menu::Selection);
        if scene.index.has_damage() {
            ui.separator();
            scene.buttons(ui, Menu::Damage);
        }
        if !scene.session.is_hex() {
            ui.separator();
            for command in [Command::ToggleOffsets, Command::ToggleWrapping] {
                menus::command_item(ui, scene, command, scene.is_checked(command));
            }
        }
    });
    let labels = ui.plugin::<egui::text_selection::LabelSelectionState>();
    let has_other_text = ui.text_edit_focused() || labels.lock().has_selection();
    if !has_other_text
        && !is_copy_taken(ui)
        && ui.input(|input| input.events.contains(&egui::Event::Copy))
    {
        scene.post(Command::Copy);
    }
    if response.has_focus()
        && ui.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, Key::A))
    {
        scene.post(Go::Drag(scene.output.clone()));
    }
}
