//! The window, driven by role and label with no display.

mod archives;
mod blocks;
mod colours;
mod comparing;
mod damage;
mod fields;
mod files;
mod first_sight;
mod following;
mod gaps;
mod hints;
mod inventory;
mod keyboard;
#[cfg(feature = "encoders")]
mod lab;
mod layout;
mod learning;
mod levels;
mod links;
mod map;
mod notices;
mod output;
mod parts;
mod pictures;
mod placing;
mod readers;
mod room;
mod searching;
mod settings;
mod sources;
mod steps;
mod structure;
mod uncompressed;

use std::path::PathBuf;
use std::time::Duration;

use egui::{Key, Modifiers, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::Window;
use super::state::{Action, Origin, SAMPLES, Selection, Session};
use super::theme::Palette;

/// Input becomes an action in one frame, a menu is measured in the next, and is drawn in the third.
const SETTLED_FRAMES: u32 = 3;
/// This only ends a hang.
const MAX_FRAMES: u32 = 20_000;

struct Driver {
    harness: Harness<'static, Window>,
    folder: tempfile::TempDir,
    clipboard: String,
}

impl Driver {
    fn new() -> Self {
        let harness = Harness::builder()
            .with_size([1360.0, 860.0])
            .with_step_dt(0.05)
            .build_eframe(|creation| Window::isolated(&creation.egui_ctx));
        Self {
            harness,
            folder: tempfile::tempdir().unwrap(),
            clipboard: String::new(),
        }
    }

    fn with_sample(name: &str) -> Self {
        let mut driver = Self::new();
        let index = SAMPLES.iter().position(|it| it.name == name).unwrap();
        driver
            .harness
            .state_mut()
            .apply(Action::Open(Origin::Sample(index)));
        driver.settle();
        driver
    }

    fn with_file(bytes: &[u8]) -> Self {
        let mut driver = Self::new();
        driver.start_opening("in.gz", bytes);
        driver.settle();
        driver
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn start_opening(&mut self, name: &str, bytes: &[u8]) {
        let path = self.path(name);
        std::fs::write(&path, bytes).unwrap();
        self.harness.state_mut().open(path);
    }

    /// Draws frames until `is_done` has held for a few in a row.
    #[track_caller]
    fn until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let mut streak = 0;
        for _ in 0..MAX_FRAMES {
            self.harness.step();
            for command in &self.harness.output().platform_output.commands {
                if let egui::OutputCommand::CopyText(text) = command {
                    self.clipboard.clone_from(text);
                }
            }
            streak = if is_done(self) { streak + 1 } else { 0 };
            match streak {
                0 => std::thread::sleep(Duration::from_millis(2)),
                SETTLED_FRAMES => return,
                _ => {}
            }
        }
        panic!("the window never got there");
    }

    fn settle(&mut self) {
        self.until(|driver| {
            !driver.harness.state().is_scanning() && !driver.harness.state().is_loading()
        });
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.settle();
    }

    fn click_first(&mut self, part_of_label: &str) {
        self.harness
            .get_all_by_label_contains(part_of_label)
            .next()
            .unwrap()
            .click();
        self.settle();
    }

    fn pick(&mut self, picker: &str, choice: &str) {
        self.harness
            .get_by_role_and_label(Role::ComboBox, picker)
            .click();
        self.settle();
        self.click(choice);
    }

    fn press(&mut self, keys: &[Key]) {
        for &key in keys {
            self.press_with(Modifiers::NONE, key);
        }
    }

    fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.queue_key(modifiers, key);
        self.settle();
    }

    /// Presses and releases a key within the next frame. The harness would draw up to four for it.
    fn queue_key(&mut self, modifiers: Modifiers, key: Key) {
        for pressed in [true, false] {
            self.harness.input_mut().events.push(egui::Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers,
            });
        }
    }

    /// Replaces the text of an input, and presses Enter.
    fn enter(&mut self, label: &str, text: &str) {
        self.harness
            .get_by_role_and_label(Role::TextInput, label)
            .focus();
        self.harness.step();
        self.replace_text(text);
        self.press(&[Key::Enter]);
    }

    #[cfg(feature = "encoders")]
    fn enter_text(&mut self, label: &str, text: &str) {
        self.harness
            .get_by_role_and_label(Role::MultilineTextInput, label)
            .focus();
        self.harness.step();
        self.replace_text(text);
        self.settle();
    }

    fn replace_text(&mut self, text: &str) {
        self.queue_key(Modifiers::COMMAND, Key::A);
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.harness.step();
    }

    fn click_at(&mut self, place: egui::Pos2) {
        self.harness.hover_at(place);
        self.harness.drag_at(place);
        self.harness.drop_at(place);
        self.settle();
    }

    fn resize(&mut self, width: f32, height: f32) {
        self.harness.set_size(egui::vec2(width, height));
        self.settle();
    }

    /// Where exactly these words are painted.
    fn painted_at(&self, words: &str) -> Vec<egui::Rect> {
        let mut places = Vec::new();
        for shape in self.shapes() {
            if let egui::Shape::Text(text) = shape
                && text.galley.text() == words
            {
                places.push(text.galley.rect.translate(text.pos.to_vec2()));
            }
        }
        places
    }

    fn palette(&self) -> &'static Palette {
        Palette::of_theme(self.harness.ctx.theme())
    }

    /// The labels of the buttons that are blue.
    fn blue_buttons(&self) -> Vec<String> {
        let mut labels = Vec::new();
        for shape in self.shapes() {
            if let egui::Shape::Text(text) = shape
                && text.galley.job.sections[0].format.color == egui::Color32::WHITE
            {
                labels.push(text.galley.text().to_owned());
            }
        }
        labels
    }

    fn shows(&self, part_of_label: &str) -> bool {
        self.harness
            .query_all_by_label_contains(part_of_label)
            .next()
            .is_some()
    }

    #[track_caller]
    fn expect(&self, parts_of_labels: &[&str]) {
        for part in parts_of_labels {
            assert!(self.shows(part), "nothing shows {part:?}");
        }
    }

    /// Whether some text on the screen, in a widget or in a picture, has `words` in it.
    fn paints(&self, words: &str) -> bool {
        self.shapes().any(|shape| match shape {
            egui::Shape::Text(text) => text.galley.text().contains(words),
            _ => false,
        })
    }

    fn shapes(&self) -> impl Iterator<Item = &egui::Shape> {
        let shapes = &self.harness.output().shapes;
        shapes.iter().map(|clipped| &clipped.shape)
    }

    fn rectangles(&self) -> impl Iterator<Item = &egui::epaint::RectShape> {
        self.shapes().filter_map(|shape| match shape {
            egui::Shape::Rect(rectangle) => Some(rectangle),
            _ => None,
        })
    }

    fn meshes(&self) -> impl Iterator<Item = &egui::Mesh> {
        self.shapes().filter_map(|shape| match shape {
            egui::Shape::Mesh(mesh) => Some(&**mesh),
            _ => None,
        })
    }

    fn output_rect(&self) -> egui::Rect {
        self.harness
            .get_by_role_and_label(Role::List, "Output")
            .rect()
    }

    /// The rows of the output that are in view.
    fn output(&self) -> String {
        self.harness
            .get_by_role_and_label(Role::List, "Output")
            .value()
            .unwrap_or_default()
    }

    fn session(&self) -> &Session {
        self.harness.state().session.as_ref().unwrap()
    }

    fn selection(&self) -> &Selection {
        &self.session().view.navigator.selection
    }
}

/// Its data is sound, so nothing shows where any damage lies.
fn with_wrong_checksum() -> Vec<u8> {
    use crate::deflate::recipe::{gzipped, prose};
    let file = gzipped(&prose(1, 9000));
    crate::fixtures::overwritten(&file, file.len() - 8, b"none")
}
