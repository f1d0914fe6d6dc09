//! The list of shortcuts, the list of practice files, and About.

use egui::{Button, Key, KeyboardShortcut, RichText, Ui};

use crate::gui::state::{Command, Menu};
use crate::gui::theme::Palette;
use crate::gui::widgets::controls::{left_aligned, note, right_aligned, section, truncated};
use crate::tutor::practice::PracticeFile;

const PRACTICE_NAME_WIDTH: f32 = 170.0;
const SHORTCUT_COLUMN_WIDTH: f32 = 260.0;

/// A shortcut as it is printed on the keys.
pub fn keys(ui: &Ui, shortcut: &KeyboardShortcut) -> String {
    let key = match shortcut.logical_key {
        Key::ArrowLeft => "Left",
        Key::ArrowUp => "Up",
        key => key.symbol_or_name(),
    };
    let modifiers = ui.format_modifiers(shortcut.modifiers);
    if modifiers.is_empty() {
        key.to_owned()
    } else {
        format!("{modifiers}+{key}")
    }
}

pub fn shortcuts(ui: &mut Ui) {
    let groups: [&[(&str, Menu)]; 3] = [
        &[
            ("File", Menu::File),
            ("Export", Menu::Export),
            ("Step through", Menu::Step),
        ],
        &[
            ("View", Menu::View),
            ("Tabs", Menu::Tab),
            ("Maximise or restore", Menu::Maximise),
            ("Help", Menu::Help),
        ],
        &[
            ("Go", Menu::Go),
            ("Map", Menu::Map),
            ("Compare", Menu::Compare),
        ],
    ];
    ui.spacing_mut().item_spacing = egui::vec2(28.0, 0.0);
    ui.spacing_mut().interact_size.y = 20.0;
    let fitting = (ui.available_width() / SHORTCUT_COLUMN_WIDTH) as usize;
    let count = fitting.clamp(1, groups.len());
    ui.columns(count, |columns| {
        for (position, group) in groups.into_iter().enumerate() {
            for &(title, menu) in group {
                shortcuts_of(&mut columns[position % count], title, menu);
            }
        }
    });
    ui.add_space(10.0);
    note(
        ui,
        "Tab moves between controls, and Esc leaves an input. The arrows, Page Up, Page Down, Home \
         and End move through a list, the tree or the output. Hold Shift to select output.",
    );
}

fn shortcuts_of(ui: &mut Ui, title: &str, menu: Menu) {
    section(ui, title);
    for entry in menu.entries() {
        if let Some(shortcut) = &entry.shortcut {
            let label = match entry.command {
                Command::Save => "Primary action",
                _ => entry.label,
            };
            shortcut_row(ui, label, shortcut);
        }
    }
}

fn shortcut_row(ui: &mut Ui, label: &str, shortcut: &KeyboardShortcut) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        right_aligned(ui, |ui| {
            ui.label(RichText::new(keys(ui, shortcut)).monospace().weak());
            left_aligned(ui, |ui| truncated(ui, label.trim_end_matches('…')));
        });
    });
}

/// Returns the file that was clicked.
pub fn practice(ui: &mut Ui) -> Option<PracticeFile> {
    ui.label(
        "Small files to test your own decoder on. Each needs one idea more than those before it. \
         Click one to look inside it, or save them all with their expected outputs.",
    );
    note(
        ui,
        "To run your decoder on all of them, use a terminal: gzscope practice -- python3 mine.py {}",
    );
    ui.add_space(4.0);
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 21.0;
    ui.spacing_mut().button_padding = egui::vec2(2.0, 1.0);
    let mut clicked = None;
    for file in PracticeFile::all() {
        ui.horizontal(|ui| {
            let name = RichText::new(file.stem()).color(Palette::of(ui).accent);
            // An empty text at the right keeps the name at the left.
            let button = Button::new(name).right_text("").frame_when_inactive(false);
            if ui
                .add(button.min_size(egui::vec2(PRACTICE_NAME_WIDTH, 0.0)))
                .clicked()
            {
                clicked = Some(file);
            }
            truncated(ui, file.idea());
        });
    }
    clicked
}

pub fn about(ui: &mut Ui) {
    ui.label(concat!("Version ", env!("CARGO_PKG_VERSION")));
    ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
    ui.weak(concat!(
        "Licence: ",
        env!("CARGO_PKG_LICENSE"),
        ". The typefaces Inter and Source Code Pro are under the SIL Open Font License."
    ));
}
