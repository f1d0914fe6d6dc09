//! The reading layout: one line for the member header, the output, and the hits below it.

use egui::text::LayoutJob;
use egui::{CentralPanel, Panel, TextFormat, Ui};

use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::views::preview::{HitList, Preview};
use crate::gui::widgets::controls::{copyable, truncated};

const HEADER_LINE_HEIGHT: f32 = 24.0;
/// The initial share of the height that the list of hits takes.
const HIT_LIST_SHARE: f32 = 0.36;
const MIN_PANE_HEIGHT: f32 = 80.0;
/// The header fields that identify a file, in display order.
const SUMMARY_FIELDS: [&str; 4] = ["FNAME", "MTIME", "OS", "FCOMMENT"];

pub fn show(ui: &mut Ui, scene: &Scene, preview: &mut Preview, hits: &mut HitList) {
    let palette = scene.palette;
    if !scene.document.is_uncompressed() {
        Panel::top("header line")
            .frame(palette.canvas_frame(12, 0))
            .exact_size(HEADER_LINE_HEIGHT)
            .show(ui, |ui| {
                ui.horizontal_centered(|ui| show_header_line(ui, scene))
            });
    }
    if scene.session.search.is_some() {
        let height = ui.available_height();
        Panel::bottom("hit list")
            .frame(palette.canvas_frame(0, 0))
            .resizable(true)
            .default_size(HIT_LIST_SHARE * height)
            .size_range(MIN_PANE_HEIGHT..=(height - MIN_PANE_HEIGHT).max(MIN_PANE_HEIGHT))
            .show(ui, |ui| {
                ui.take_available_space();
                hits.ui(ui, scene);
            });
    } else {
        // The output's widgets keep their ids, and so their focus.
        ui.skip_ahead_auto_ids(1);
    }
    CentralPanel::no_frame()
        .frame(palette.canvas_frame(0, 0))
        .show(ui, |ui| preview.ui(ui, scene));
}

fn show_header_line(ui: &mut Ui, scene: &Scene) {
    let member = scene.index.members.get(scene.selection.member);
    let Some(header) = member.and_then(|member| scene.queries.header(member)) else {
        return;
    };
    let Some(header) = header.as_deref() else {
        return;
    };
    let mut rows = header.rows(scene.session.legacy_encoding());
    // A format without these fields shows all of its own.
    if rows.iter().any(|row| SUMMARY_FIELDS.contains(&row.term)) {
        rows.retain(|row| SUMMARY_FIELDS.contains(&row.term));
        rows.sort_by_key(|row| SUMMARY_FIELDS.iter().position(|&term| term == row.term));
    }
    let palette = scene.palette;
    let mut job = LayoutJob::default();
    job.append(
        "Header",
        0.0,
        TextFormat::simple(theme::bold(11.5), palette.strong),
    );
    for row in rows {
        let term = format!(" {} ", row.term);
        job.append(
            &term,
            12.0,
            TextFormat::simple(theme::small(), palette.weak),
        );
        job.append(
            &row.meaning,
            2.0,
            TextFormat::simple(theme::small(), palette.text),
        );
    }
    let text = job.text.clone();
    copyable(&truncated(ui, job), &text);
}
