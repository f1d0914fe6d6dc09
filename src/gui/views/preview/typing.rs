//! The bar in which the right text for some lost bytes is typed.

use egui::{Button, Panel, RichText, Ui};

use crate::document::text::typed_bytes;
use crate::gui::state::{Action, Command, Field};
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{has_typed, input, truncated};
use crate::gui::widgets::last_seen::LastSeen;
use crate::units::{counted, grouped};

const HELP: &str = "Your text starts at the selection, and goes into every copy of those bytes. \
                    A ? leaves its byte as it is. \\n, \\t, \\\\ and \\xNN are escapes.";

#[derive(Default)]
pub struct Typing {
    text: String,
    selection_start: LastSeen<u64>,
    /// The bar may appear some frames after it was asked for, once the selection has loaded.
    wants_focus: bool,
}

impl Typing {
    /// It takes no room unless such bytes are selected.
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        self.wants_focus |= scene.focuses(Field::RightText);
        let Some(selected) = &scene.selection.output else {
            return;
        };
        if self.selection_start.changed(selected.start) {
            self.text.clear();
        }
        if scene.session.has_typable_selection(scene.index) {
            self.wants_focus |= has_typed(ui) && !ui.text_edit_focused();
            let bar = Panel::bottom("right text").frame(scene.palette.panel_frame(10, 5));
            bar.show(ui, |ui| {
                ui.horizontal(|ui| self.row(ui, scene, selected.end - selected.start));
            });
        }
    }

    fn row(&mut self, ui: &mut Ui, scene: &Scene, selected_bytes: u64) {
        ui.label("Known text").on_hover_text(HELP);
        let width = (ui.available_width() * 0.45).clamp(80.0, 360.0);
        let takes_focus = std::mem::take(&mut self.wants_focus);
        let hint = "Expected text";
        let (_, entered) = input(ui, &mut self.text, "Known text", hint, width, takes_focus);
        let is_ready = !self.text.is_empty() && scene.allows(Command::TypeText);
        let clicked = ui
            .add_enabled(is_ready, Button::new("Fill in every copy"))
            .clicked();
        if is_ready && (entered || clicked) {
            scene.post(Action::TypeText(self.text.clone()));
        }
        let status = match typed_bytes(&self.text, scene.session.encoding()) {
            Ok(bytes) if bytes.is_empty() => {
                format!("{} selected", counted(selected_bytes, "byte"))
            }
            Ok(bytes) => format!(
                "{} typed, {} selected",
                counted(bytes.len() as u64, "byte"),
                grouped(selected_bytes)
            ),
            Err(sentence) => sentence,
        };
        truncated(ui, RichText::new(status).small().weak());
    }
}
