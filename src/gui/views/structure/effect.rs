//! The bar that summarizes the effect of the edits.

use egui::{Panel, RichText, Ui};

use crate::diagnostic::Severity;
use crate::gui::state::Go;
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{copyable, left_aligned, link, right_aligned, wrapped};

/// Shows the bar if the file is edited.
pub fn show_effect_bar(ui: &mut Ui, scene: &Scene) {
    let palette = scene.palette;
    let editor = &scene.session.editor;
    if !editor.is_edited() {
        // Later widgets keep their ids, and so their focus.
        return ui.skip_ahead_auto_ids(1);
    }
    let frame = palette
        .canvas_frame(12, 5)
        .fill(palette.tint(palette.typed, 0.1));
    Panel::bottom("edit effect").frame(frame).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.spacing_mut().interact_size.y = 18.0;
        let effect = editor
            .effect
            .as_ref()
            .filter(|_| !scene.session.is_applying_edit());
        let summary = effect.map_or("Decoding the edited file…".to_owned(), |it| {
            it.format_summary()
        });
        ui.horizontal_top(|ui| {
            ui.label(
                RichText::new("Edited")
                    .font(theme::bold(13.0))
                    .color(palette.typed),
            );
            ui.allocate_ui(egui::vec2(ui.available_width(), 18.0), |ui| {
                right_aligned(ui, |ui| {
                    if let Some(output) = effect.and_then(|it| it.get_first_change())
                        && link(ui, "First changed byte").clicked()
                    {
                        scene.post(Go::Output(output));
                    }
                    let text = RichText::new(&summary).color(palette.strong);
                    copyable(&left_aligned(ui, |ui| wrapped(ui, text)), &summary);
                });
            });
        });
        // The previous diagnostic stays while an edit is applied, so that the bar keeps its height.
        let diagnostic = scene
            .index
            .main_finding()
            .filter(|it| it.severity != Severity::Note);
        if let Some(diagnostic) = diagnostic.filter(|_| editor.effect.is_some()) {
            let text = RichText::new(&diagnostic.message)
                .size(12.0)
                .color(palette.severity(diagnostic.severity));
            let label = egui::Label::new(text).sense(egui::Sense::click());
            let is_tiny = ui.content_rect().height() < theme::TINY_WINDOW_HEIGHT;
            let response = ui.add(if is_tiny {
                label.truncate()
            } else {
                label.wrap()
            });
            copyable(&response, &diagnostic.message);
            let position = scene
                .index
                .findings
                .iter()
                .position(|it| std::ptr::eq(it, diagnostic));
            if let Some(position) = position.filter(|_| {
                response
                    .on_hover_cursor(egui::CursorIcon::PointingHand)
                    .clicked()
            }) {
                scene.post(Go::Finding(position));
            }
        }
    });
}
