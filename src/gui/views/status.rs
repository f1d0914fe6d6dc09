//! The bottom of the window: notices, progress, and what is under the pointer.

use std::sync::Arc;
use std::time::Duration;

use egui::{Align2, Galley, Panel, Rect, Ui};

use super::{Dispatcher, Scene};
use crate::diagnostic::Severity;
use crate::gui::state::{Action, Command, Notice, ScanState};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::controls::{icon, icon_button, note, progress_bar};
use crate::gui::widgets::icon::Icon;
use crate::gui::worker::Progress;
use crate::io::{Job, Phase};
use crate::units::size;

const HEIGHT: f32 = 24.0;
/// What a notice's icon and buttons take of the width, without and with a remedy.
const NOTICE_FRAME_WIDTH: f32 = 84.0;
const REMEDY_WIDTH: f32 = 190.0;
/// A notice takes at most this share of the window's height. The rest of it is in its tooltip.
const MAX_NOTICE_SHARE: f32 = 0.3;
const LINE_HEIGHT: f32 = 16.0;
/// The file's problem, and the window's last notice.
const MAX_NOTICES: usize = 2;

/// Notices take the place of the status, so they cover nothing, and a short one moves nothing.
/// Returns the room that is left for [`hint`].
pub fn ui(
    ui: &mut Ui,
    dispatcher: &Dispatcher,
    scene: Option<&Scene>,
    progress: Option<Progress>,
    notices: &[&Notice],
) -> Rect {
    let mut hint_room = Rect::NOTHING;
    if notices.is_empty() || progress.is_some() {
        let panel = Panel::bottom("status")
            .frame(Palette::of(ui).panel_frame(12, 0))
            .exact_size(HEIGHT);
        hint_room = panel
            .show(ui, |ui| bar(ui, dispatcher, scene, progress))
            .inner;
    } else {
        // The widgets after it keep their identities, and so their focus.
        ui.skip_ahead_auto_ids(1);
    }
    for position in 0..MAX_NOTICES {
        match notices.get(position) {
            Some(one) => notice(ui, dispatcher, position, one),
            None => ui.skip_ahead_auto_ids(1),
        }
    }
    hint_room
}

fn notice_text(ui: &Ui, notice: &Notice) -> Arc<Galley> {
    let mut width = ui.available_width() - NOTICE_FRAME_WIDTH;
    if notice.remedy.is_some() {
        width -= REMEDY_WIDTH;
    }
    let font = egui::FontId::proportional(12.5);
    let mut job =
        egui::text::LayoutJob::simple(notice.text.clone(), font, Palette::of(ui).strong, width);
    job.wrap.max_rows = (ui.content_rect().height() * MAX_NOTICE_SHARE / LINE_HEIGHT) as usize;
    ui.painter().layout_job(job)
}

fn notice(ui: &mut Ui, dispatcher: &Dispatcher, position: usize, notice: &Notice) {
    let palette = Palette::of(ui);
    let (colour, symbol) = match notice.severity {
        Severity::Note => (palette.good, Icon::Check),
        severity => (palette.severity(severity), Icon::of_severity(severity)),
    };
    let text = notice_text(ui, notice);
    let panel = Panel::bottom(egui::Id::unique(("notice", position)))
        .frame(palette.panel_frame(12, 0).fill(palette.tint(colour, 0.18)))
        .exact_size(HEIGHT.max(text.size().y.round() + 6.0));
    panel.show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().button_padding.y = 0.0;
        ui.horizontal_centered(|ui| {
            icon(ui, symbol, colour);
            let label = ui.label(text);
            if !notice.details.is_empty() {
                label.on_hover_text(notice.details.join("\n"));
            }
            if let Some(command) = notice.remedy {
                dispatcher.button(ui, command);
            }
            // A file that has changed stays so until it is reloaded.
            if notice.remedy != Some(Command::Reload)
                && icon_button(ui, Icon::Cross, "Dismiss").clicked()
            {
                dispatcher.post(Action::DismissNotice);
            }
        });
    });
}

/// Shows the work in hand, and returns the room that is left.
fn bar(
    ui: &mut Ui,
    dispatcher: &Dispatcher,
    scene: Option<&Scene>,
    progress: Option<Progress>,
) -> Rect {
    let row = ui.horizontal_centered(|ui| {
        if let Some(progress) = progress {
            running_job(ui, dispatcher, progress);
        } else if let Some(scene) = scene {
            scan_time(ui, scene);
        }
        ui.available_rect_before_wrap()
    });
    row.inner
}

fn running_job(ui: &mut Ui, dispatcher: &Dispatcher, Progress { job, started }: Progress) {
    ui.spacing_mut().interact_size.y = 18.0;
    ui.spacing_mut().button_padding.y = 0.0;
    dispatcher.button(ui, Command::Cancel);
    progress_bar(ui, job.phase().name(), share_done(job));
    note(ui, progress_words(job, started.elapsed()));
}

/// Work goes on after its count has reached the end, and a full bar would deny that.
fn share_done(job: &Job) -> Option<f32> {
    job.fraction().filter(|&share| 0.0 < share && share < 1.0)
}

fn progress_words(job: &Job, elapsed: Duration) -> String {
    let phase = job.phase();
    let bytes = job.output_bytes();
    // Other work goes over the output several times, or not at all.
    let is_one_pass = matches!(phase, Phase::Decoding | Phase::Saving | Phase::Finding);
    if !is_one_pass || bytes == 0 {
        return format!("{}…", phase.name());
    }
    let speed = size((bytes as f64 / elapsed.as_secs_f64()) as u64);
    format!("{}: {} at {speed}/s", phase.name(), size(bytes))
}

fn scan_time(ui: &mut Ui, scene: &Scene) {
    let ScanState::Finished { took } = scene.file.scan else {
        return;
    };
    let bytes = scene.index.output_bytes;
    // A wait that nobody noticed needs no word.
    if bytes > 0 && took.as_secs() > 0 && !scene.document.is_uncompressed() {
        note(
            ui,
            format!("Decoded {} in {:.1} s", size(bytes), took.as_secs_f64()),
        );
    }
}

/// Painted last, when the views have said what the pointer is on.
pub fn hint(ui: &Ui, room: Rect, text: &str) {
    let painter = ui.layer_painter(ui.layer_id()).with_clip_rect(room);
    painter.text(
        room.right_center(),
        Align2::RIGHT_CENTER,
        text,
        theme::small(),
        Palette::of(ui).text,
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_gives_figures_only_while_they_tell_something() {
        let job = Job::default();
        let shown = || {
            (
                progress_words(&job, Duration::from_secs(2)),
                share_done(&job),
            )
        };
        job.begin(Phase::Saving, 400);
        assert_eq!(shown(), ("Saving…".to_owned(), None));
        job.report(Phase::Saving, 100);
        job.report_output(100);
        assert_eq!(shown(), ("Saving: 100 B at 50 B/s".to_owned(), Some(0.25)));
        job.report(Phase::Repairing, 400);
        assert_eq!(shown(), ("Looking for a repair…".to_owned(), None));
    }
}
