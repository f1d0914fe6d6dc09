//! Both contents around one position, side by side as text or hex, with the edits marked.

use egui::text::{LayoutJob, TextFormat};
use egui::{Align2, Color32, Painter, Pos2, Rect, Role, Ui, pos2, vec2};

use super::Form;
use crate::document::Page;
use crate::gui::state::{Action, CompareMove, Contents, Field};
use crate::gui::theme::{self, Palette};
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{copy_button, name};
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::scroll::List;
use crate::report::side_by_side::{Excerpt, Half, Row, SideBySide};
use crate::units::grouped;

/// Rows that stand above the one that was gone to.
const CONTEXT_ROWS: u64 = 3;
/// Between a label and the text: a space, the sign of an edited row, and a space.
const SIGN_CHARACTERS: usize = 3;
/// A byte takes two digits, a space and its character.
const HEX_CHARACTERS_PER_BYTE: usize = 4;
const SIGNS: [&str; 2] = ["−", "+"];

#[derive(Default)]
pub struct Edits {
    list: List,
    rows: Vec<Row>,
    /// The anchor, form and columns that the rows were made for.
    shown: LastSeen<(u64, Form, usize)>,
}

/// What was removed is told from what was inserted by its side and its sign too.
pub(super) fn edit_colour(palette: &Palette, side: usize) -> Color32 {
    [palette.error, palette.good][side]
}

fn rows(contents: &Contents, pages: [&Page; 2], form: Form, columns: usize) -> Vec<Row> {
    let alignment = &contents.comparison.alignment;
    let positions = contents.listed_positions();
    let excerpts = [0, 1].map(|side| {
        let start = alignment.offset(side, positions.start);
        let end = alignment.offset(side, positions.end);
        let within = |offset: u64| offset.saturating_sub(pages[side].start) as usize;
        let bytes = pages[side].bytes.get(within(start)..within(end));
        Excerpt {
            start,
            bytes: bytes.unwrap_or_default(),
        }
    });
    let both = SideBySide {
        alignment,
        excerpts,
    };
    if form == Form::Hex {
        let fitting_bytes = (columns.saturating_sub(1) / HEX_CHARACTERS_PER_BYTE).max(1);
        both.hex(1 << fitting_bytes.ilog2())
    } else {
        let encodings = contents.comparison.readings.map(|it| it.encoding);
        both.text(encodings, columns.max(1))
    }
}

impl Edits {
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        contents: &Contents,
        pages: [&Page; 2],
        form: Form,
    ) {
        let alignment = &contents.comparison.alignment;
        let character = theme::character_width(ui);
        let label_characters = grouped(alignment.end_position()).len() + 1;
        // One more is for the scrollbar, and one parts the sides.
        let columns = ((ui.available_width() / 2.0 / character) as usize)
            .saturating_sub(label_characters + SIGN_CHARACTERS + 2);
        if self.shown.changed((contents.anchor, form, columns)) {
            self.rows = rows(contents, pages, form, columns);
            let room = (ui.available_height() / theme::ROW_HEIGHT) as u64;
            let context = CONTEXT_ROWS.min(room / 3);
            self.list = List::starting_at(self.current_row(contents).saturating_sub(context));
        }
        let end = contents.listed_positions().end;
        let has_more = end < alignment.end_position();
        let total = self.rows.len() as u64 + u64::from(has_more);
        let rows = self.list.show(ui, "Both contents", total);
        rows.pane.focus_if(scene.focuses(Field::Tab));
        let painter = ui.painter_at(rows.pane.rect);
        for number in rows.visible.clone() {
            let rect = rows.rect(number);
            let response = rows.interact(ui, number);
            let Some(row) = self.rows.get(number as usize) else {
                let text = "Continue from here";
                name(&response, Role::Button, text);
                let ink = scene.palette.accent;
                painter.text(
                    rect.center(),
                    Align2::CENTER_CENTER,
                    text,
                    theme::small(),
                    ink,
                );
                if response.clicked() {
                    scene.post(Action::CompareMove(CompareMove::To(end)));
                }
                continue;
            };
            let (left, right) = rect.split_left_right_at_fraction(0.5);
            let click = response.interact_pointer_pos();
            // What a click would select on each side. A side with an edit comes first.
            let mut meant = Vec::new();
            for (side, place) in [left, right].into_iter().enumerate() {
                let label_end = place.left() + label_characters as f32 * character;
                let paint = Paint {
                    painter: painter.with_clip_rect(place),
                    palette: scene.palette,
                    label_end,
                    character,
                };
                let Some(half) = &row[side] else {
                    paint.painter.rect_filled(place, 0.0, scene.palette.panel);
                    continue;
                };
                let character = paint.half(place, side, half, click);
                let is_clicked = click.is_some_and(|click| place.contains(click));
                let merit = (half.is_edited(), is_clicked);
                meant.push((merit, side, half.offset_near(character)));
                if half
                    .output
                    .contains(&alignment.offset(side, contents.position))
                {
                    let mark = place.with_max_x(place.left() + 3.0);
                    paint.painter.rect_filled(mark, 0.0, scene.palette.accent);
                }
            }
            let texts = row
                .each_ref()
                .map(|it| it.as_ref().map_or(String::new(), Half::text));
            name(&response, Role::Row, &texts.join("  "));
            response.context_menu(|ui| {
                copy_button(ui, "Copy first", || texts[0].clone());
                copy_button(ui, "Copy second", || texts[1].clone());
            });
            if response.clicked()
                && let Some(&(_, side, offset)) = meant.iter().max_by_key(|(merit, ..)| merit)
            {
                let position = alignment.position(side, offset);
                scene.post(Action::CompareMove(CompareMove::Select(position)));
            }
        }
        let pane = rows.pane.rect;
        painter.vline(pane.center().x, pane.y_range(), (1.0, scene.palette.line));
        let top = self.list.top.saturating_add_signed(rows.pane.key_rows);
        self.list.top = top.min(total);
    }

    /// The first row that reaches the anchor, on either side.
    fn current_row(&self, contents: &Contents) -> u64 {
        let offsets = contents.offsets();
        let reaches = |row: &Row| {
            (0..2).any(|side| {
                row[side]
                    .as_ref()
                    .is_some_and(|it| it.output.end > offsets[side])
            })
        };
        self.rows
            .iter()
            .position(reaches)
            .unwrap_or(self.rows.len()) as u64
    }
}

struct Paint {
    painter: Painter,
    palette: &'static Palette,
    label_end: f32,
    /// The width of one.
    character: f32,
}

impl Paint {
    /// Returns the number of the character at `pointer`.
    fn half(&self, place: Rect, side: usize, half: &Half, pointer: Option<Pos2>) -> usize {
        let palette = self.palette;
        let colour = edit_colour(palette, side);
        let at = |characters: f32| {
            pos2(
                self.label_end + characters * self.character,
                place.center().y,
            )
        };
        if half.is_edited() {
            self.painter
                .rect_filled(place, 0.0, palette.tint(colour, 0.1));
            self.painter.text(
                at(1.0),
                Align2::LEFT_CENTER,
                SIGNS[side],
                theme::mono(),
                colour,
            );
        }
        if let Some(label) = half.label {
            self.painter.text(
                at(0.0),
                Align2::RIGHT_CENTER,
                grouped(label),
                theme::mono(),
                palette.weak,
            );
        }
        let mut job = LayoutJob::default();
        for span in &half.spans {
            let mut format = TextFormat::simple(theme::mono(), palette.text);
            if span.is_edited {
                format.color = palette.strong;
                format.background = palette.tint(colour, 0.32);
            }
            job.append(&span.text, 0.0, format);
        }
        let galley = self.painter.layout_job(job);
        let corner = at(SIGN_CHARACTERS as f32) - vec2(0.0, galley.size().y / 2.0);
        let x = pointer.map_or(0.0, |pointer| pointer.x - corner.x);
        let glyphs = galley.rows.iter().flat_map(|row| &row.glyphs);
        let character = glyphs.take_while(|glyph| glyph.max_x() < x).count();
        self.painter.galley(corner, galley, Color32::PLACEHOLDER);
        character
    }
}
