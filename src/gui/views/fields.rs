//! In the summary: the selected member's header and trailer, and a PNG's chunks. Each leads to its
//! bytes.

use egui::text::LayoutJob;
use egui::{FontId, Label, RichText, Role, Sense, Shape, TextFormat, Ui, UiBuilder};

use super::Scene;
use crate::format::Row;
use crate::gui::state::Go;
use crate::gui::theme::RADIUS;
use crate::gui::widgets::controls::{copy_button, focus_ring, icon, name, note, section};
use crate::gui::widgets::icon::Icon;
use crate::report::fields::{FileField, MemberRows, PlacedRow, listed_parts};
use crate::scan::index::Integrity;
use crate::units::{counted, grouped, shortened};

const TERM_WIDTH: f32 = 68.0;
const SHOWN_CHARACTERS: usize = 300;

pub fn ui(ui: &mut Ui, scene: &Scene) {
    ui.spacing_mut().item_spacing.y = 4.0;
    member(ui, scene);
    chunks(ui, scene);
}

fn member(ui: &mut Ui, scene: &Scene) {
    let index = scene.index;
    let position = scene.selection.member;
    let Some(header) = index
        .members
        .get(position)
        .and_then(|member| scene.queries.header(member))
    else {
        return;
    };
    let legacy = scene.session.legacy_encoding();
    let rows = MemberRows::new(scene.document, index, position, header.as_deref(), legacy);
    let has_checksum = scene.document.checksum().is_some();
    let is_archive = scene.document.has_entries();
    if index.member_count > 1 && !is_archive {
        section(
            ui,
            &format!("Header of member {}", grouped(position as u64 + 1)),
        );
    } else {
        section(ui, "Header");
    }
    list(ui, scene, &rows.header);
    if rows.header.is_empty() {
        ui.weak(if has_checksum {
            "The header is lost."
        } else {
            "This stream has no header, trailer or checksum."
        });
    }
    if !has_checksum {
        return;
    }
    section(ui, if is_archive { "Checks" } else { "Trailer" });
    list(ui, scene, &rows.trailer);
    if rows.trailer.is_empty() {
        let is_last = position + 1 == index.members.len();
        let last_run = index.runs.last();
        let is_pending = is_last && last_run.is_some_and(|run| run.integrity == Integrity::Pending);
        ui.weak(if is_pending {
            "Not reached yet."
        } else if is_last && scene.file.is_growing {
            "Not written yet."
        } else {
            "The trailer is missing, or follows the damage."
        });
    }
}

fn chunks(ui: &mut Ui, scene: &Scene) {
    let parts = listed_parts(scene.document, scene.index);
    if parts.is_empty() {
        return;
    }
    section(ui, "Chunks");
    for part in parts {
        let row = Row::new(("", ""), counted(part.bytes, "byte"), "");
        line(ui, scene, &part.name, &row, Some(&FileField::of_part(part)));
    }
    if let unlisted @ 1.. = scene.index.parts.len() - parts.len() {
        note(
            ui,
            format!("And {} more, on the map.", grouped(unlisted as u64)),
        );
    }
}

fn list(ui: &mut Ui, scene: &Scene, rows: &[PlacedRow]) {
    for PlacedRow { row, field } in rows {
        line(ui, scene, row.term, row, field.as_ref());
    }
}

fn line(ui: &mut Ui, scene: &Scene, term: &str, row: &Row, field: Option<&FileField>) {
    let palette = scene.palette;
    let selected = scene.selection.field.as_ref();
    let is_selected = field.zip(selected).is_some_and(|(own, selected)| {
        own.name == selected.name && own.bits.contains(&selected.bits.start)
    });
    let background = ui.painter().add(Shape::Noop);
    let shown = ui.scope_builder(UiBuilder::new().sense(Sense::click()), |ui| {
        ui.style_mut().interaction.selectable_labels = false;
        ui.take_available_width();
        ui.horizontal_top(|ui| {
            let left = ui.cursor().left();
            ui.label(RichText::new(term).monospace().color(palette.header));
            ui.add_space((left + TERM_WIDTH - ui.cursor().left() + 2.0).max(0.0));
            match row.agrees {
                Some(true) => agreeing_value(ui, scene, row),
                Some(false) => differing_values(ui, scene, row),
                None => value(ui, scene, row),
            }
        });
    });
    let mut response = shown.response;
    let area = response.rect.expand2(egui::vec2(4.0, 2.0));
    if is_selected || (response.hovered() && field.is_some()) {
        let fill = if is_selected {
            palette.selection
        } else {
            palette.control
        };
        ui.painter()
            .set(background, Shape::rect_filled(area, RADIUS, fill));
    }
    focus_ring(ui, &response, area);
    if !row.help.is_empty() {
        response = response.on_hover_text(row.help);
    }
    response.context_menu(|ui| {
        copy_button(ui, "Copy", || row.meaning.clone());
        if !row.raw.is_empty() {
            copy_button(ui, &format!("Copy “{}”", row.raw), || row.raw.clone());
        }
    });
    let Some(field) = field else { return };
    name(
        &response,
        Role::Link,
        &format!("{term}, {}", field.extent()),
    );
    if response
        .on_hover_cursor(egui::CursorIcon::PointingHand)
        .clicked()
    {
        scene.post(Go::Field(field.clone()));
    }
}

fn agreeing_value(ui: &mut Ui, scene: &Scene, row: &Row) {
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.monospace(row.meaning.trim_end_matches(" stored"));
    icon(ui, Icon::Check, scene.palette.good);
    ui.label(RichText::new("OK").small().color(scene.palette.good));
}

fn differing_values(ui: &mut Ui, scene: &Scene, row: &Row) {
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 1.0);
        for text in [&row.meaning, &row.raw] {
            ui.label(RichText::new(text).font(FontId::monospace(11.5)));
        }
        ui.horizontal(|ui| {
            icon(ui, Icon::Cross, scene.palette.error);
            ui.label(RichText::new("mismatch").small().color(scene.palette.error));
        });
    });
}

/// A field's meaning, and then its raw value.
fn value(ui: &mut Ui, scene: &Scene, row: &Row) {
    let format = |font, colour| TextFormat {
        valign: egui::Align::Center,
        ..TextFormat::simple(font, colour)
    };
    let mut job = LayoutJob::default();
    let meaning = shortened(&row.meaning, SHOWN_CHARACTERS);
    job.append(
        &meaning,
        0.0,
        format(FontId::proportional(12.5), scene.palette.text),
    );
    if !row.raw.is_empty() {
        let raw_format = format(FontId::monospace(11.5), scene.palette.weak);
        job.append(&format!("  {}", row.raw), 0.0, raw_format);
    }
    ui.add(Label::new(job).wrap());
}
