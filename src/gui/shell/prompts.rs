//! The questions and pages that take over the window until they are answered or closed.

use std::path::PathBuf;

use egui::{Id, Modal, RichText, Ui};

use super::Window;
use super::jobs::WindowJob;
use super::questions::{Prompt, Purpose, Unsaved};
use crate::gui::state::{Action, Command, Origin};
use crate::gui::theme::Palette;
use crate::gui::views::help;
use crate::gui::widgets::controls::{input, primary_button, right_aligned};
use crate::io::Overwrite;
use crate::tutor::practice::PracticeFile;
use crate::units::printable_path;

const WIDTH: f32 = 480.0;
const WIDE_WIDTH: f32 = 820.0;

/// What the window keeps free beside a prompt, and above and below a long page.
const SIDE_ROOM: f32 = 60.0;
const TITLE_AND_BUTTONS_ROOM: f32 = 140.0;
/// The scrollbar floats over the content.
const SCROLLBAR_WIDTH: f32 = 14.0;

#[derive(Clone, Copy)]
enum Decision {
    Confirm,
    Dismiss,
    OpenPractice(PracticeFile),
}

struct Labels {
    title: &'static str,
    confirm: Option<&'static str>,
    dismiss: &'static str,
}

impl Window {
    pub(super) fn show_prompt(&mut self) {
        let Some(mut prompt) = self.prompt.take() else {
            return;
        };
        if matches!(prompt, Prompt::QuitWhileSaving) && !self.jobs.is_running(WindowJob::Save) {
            return;
        }
        let frame = egui::Frame::window(&self.context.global_style());
        let modal = Modal::new(Id::unique("prompt")).frame(frame);
        let response = modal.show(&self.context, |ui| contents(ui, &mut prompt));
        match response.inner {
            Some(Decision::Confirm) => self.confirm(prompt),
            Some(Decision::OpenPractice(file)) => self.apply(Action::Open(Origin::Practice(file))),
            Some(Decision::Dismiss) => {}
            None if response.should_close() => {}
            None => {
                self.prompt = Some(prompt);
                return;
            }
        }
        self.context.request_repaint();
    }

    fn confirm(&mut self, prompt: Prompt) {
        match prompt {
            Prompt::TypedPath { purpose, path, .. } => {
                self.use_path(purpose, typed_path(&path), Overwrite::Refuse)
            }
            Prompt::Replace(purpose, target) => {
                self.use_path(purpose, target.path, Overwrite::Allow)
            }
            Prompt::QuitWhileSaving => {
                self.jobs.discard(WindowJob::Save);
                self.context.send_viewport_cmd(egui::ViewportCommand::Close);
            }
            Prompt::Lose(_, action) => {
                self.may_quit = matches!(action, Action::Run(Command::Quit));
                self.carry_out(action);
            }
            Prompt::Practice => self.ask(Purpose::PracticeFolder),
            Prompt::Shortcuts | Prompt::About => {}
        }
    }
}

fn labels(prompt: &Prompt) -> Labels {
    let labels = |title, confirm, dismiss| Labels {
        title,
        confirm,
        dismiss,
    };
    match prompt {
        Prompt::TypedPath { purpose, .. } => match purpose {
            Purpose::Save(_) | Purpose::SaveMatches(_) | Purpose::PracticeFolder => {
                labels(purpose.title(), Some("Save"), "Cancel")
            }
            Purpose::Open
            | Purpose::Folder
            | Purpose::Compare
            | Purpose::Dictionary
            | Purpose::OwnOutput
            | Purpose::SourceMap => labels(purpose.title(), Some("Open"), "Cancel"),
        },
        Prompt::Replace(..) => labels("Replace file?", Some("Replace"), "Cancel"),
        Prompt::QuitWhileSaving => labels(
            "A save is still running",
            Some("Cancel save and quit"),
            "Keep saving",
        ),
        Prompt::Lose(Unsaved::Edits, _) => {
            labels("Discard unsaved edits?", Some("Discard"), "Cancel")
        }
        Prompt::Lose(Unsaved::Typing, _) => {
            labels("Discard unsaved text?", Some("Discard"), "Cancel")
        }
        Prompt::Lose(Unsaved::Repair, _) => {
            labels("Discard unsaved repair?", Some("Discard"), "Cancel")
        }
        Prompt::Practice => labels("Practice files", Some("Save to directory…"), "Close"),
        Prompt::Shortcuts => labels("Keyboard shortcuts", None, "Close"),
        Prompt::About => labels("About gzscope", None, "Close"),
    }
}

fn contents(ui: &mut Ui, prompt: &mut Prompt) -> Option<Decision> {
    let labels = labels(prompt);
    let width = match prompt {
        Prompt::Shortcuts | Prompt::Practice => WIDE_WIDTH,
        _ => WIDTH,
    };
    ui.set_width(width.min(ui.content_rect().width() - SIDE_ROOM));
    ui.heading(RichText::new(labels.title).color(Palette::of(ui).strong));
    ui.add_space(4.0);
    let mut decision = body(ui, prompt);
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        right_aligned(ui, |ui| {
            if let Some(label) = labels.confirm
                && ui.add(primary_button(ui, label)).clicked()
            {
                decision = Some(Decision::Confirm);
            }
            if ui.button(labels.dismiss).clicked() {
                decision = Some(Decision::Dismiss);
            }
        });
    });
    let lacks_path = matches!(prompt, Prompt::TypedPath { path, .. } if path.trim().is_empty());
    match decision {
        Some(Decision::Confirm) if lacks_path => None,
        decision => decision,
    }
}

fn body(ui: &mut Ui, prompt: &mut Prompt) -> Option<Decision> {
    match prompt {
        Prompt::TypedPath {
            path, takes_focus, ..
        } => {
            ui.label(
                "This system has no file dialog that gzscope can use, so type the path. \
                 To get a dialog, install zenity or an XDG desktop portal.",
            );
            // In its first pass a modal is only measured, and cannot take the keyboard.
            let focus = !ui.is_sizing_pass() && std::mem::take(takes_focus);
            let (_, entered) = input(ui, path, "Path", "File path", f32::INFINITY, focus);
            if entered {
                return Some(Decision::Confirm);
            }
        }
        Prompt::Replace(_, target) => {
            ui.label(format!("{} already exists.", printable_path(&target.path)));
        }
        Prompt::QuitWhileSaving => {
            ui.label(
                "If you quit now, nothing is saved, and any older file of that name stays \
                 as it is.",
            );
        }
        Prompt::Lose(Unsaved::Edits, _) => {
            ui.label("The edits exist only in memory. The original file has not been changed.");
        }
        Prompt::Lose(Unsaved::Typing, _) => {
            ui.label("The text that you typed into the gaps exists only in this window. To keep it, save the output first.");
        }
        Prompt::Lose(Unsaved::Repair, _) => {
            ui.label("The repaired file exists only in this window. The damaged file has not been changed.");
        }
        Prompt::Practice => return long_page(ui, help::practice).map(Decision::OpenPractice),
        Prompt::Shortcuts => long_page(ui, help::shortcuts),
        Prompt::About => help::about(ui),
    }
    None
}

fn long_page<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let height = ui.content_rect().height() - TITLE_AND_BUTTONS_ROOM;
    let scroll = egui::ScrollArea::vertical()
        .auto_shrink([false, true])
        .max_height(height)
        .min_scrolled_height(height);
    let page = scroll.show(ui, |ui| {
        ui.set_width(ui.available_width() - SCROLLBAR_WIDTH);
        contents(ui)
    });
    page.inner
}

/// Takes a path as people paste it: in quotes, or starting at `~`.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim();
    let unquoted = |quote: char| text.strip_prefix(quote)?.strip_suffix(quote);
    let bare = unquoted('"').or(unquoted('\'')).unwrap_or(text);
    if let Some(rest) = bare.strip_prefix("~/")
        && let Some(home) = std::env::home_dir()
    {
        return home.join(rest);
    }
    bare.into()
}
