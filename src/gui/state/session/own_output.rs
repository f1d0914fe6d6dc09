//! Check my output: the check, and waiting for the learner's file to change.

use std::path::PathBuf;
use std::time::Duration;

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::gui::state::action::Go;
use crate::gui::state::own_output::{OwnOutput, Written};
use crate::gui::state::selection::{Tab, View};
use crate::io::{Error, Source};
use crate::report::steps::data_step;
use crate::tutor::check::OutputCheck;

const WATCH_INTERVAL: Duration = Duration::from_millis(150);

impl Session {
    /// `None` ends the check.
    pub(super) fn check_output(&mut self, path: Option<PathBuf>) {
        self.jobs.discard(SessionJob::CheckOutput);
        self.jobs.discard(SessionJob::WatchOutput);
        self.own_output = path.map(|path| OwnOutput {
            path,
            result: None,
            is_due: true,
        });
        if self.own_output.is_some() {
            self.view.navigator.tab = Tab::Steps;
            self.view.uncover(View::Tab);
            self.show_data_step(self.selection().block);
        }
    }

    fn show_data_step(&mut self, position: usize) {
        if let Some(block) = self.file.document.index().blocks.get(position) {
            self.view.step = data_step(block.kind);
        }
    }

    pub(super) fn start_check_if_due(&mut self) {
        let Some(own) = &mut self.own_output else {
            return;
        };
        if self.file.is_scanning() || !std::mem::take(&mut own.is_due) {
            return;
        }
        let path = own.path.clone();
        let document = self.file.document.clone();
        self.jobs.start(SessionJob::CheckOutput, move |job| {
            // Noted first, so that no change during the check is missed.
            let written = Written::of(&path);
            let check = Source::open(&path).and_then(|own| OutputCheck::of(&document, &own, job));
            let result = match check {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                other => other.map_err(|error| error.to_string()),
            };
            Ok(Reply::OutputChecked(written, Box::new(result)))
        });
    }

    pub(super) fn show_check(&mut self, written: Written, result: Result<OutputCheck, String>) {
        let Some(own) = &mut self.own_output else {
            return;
        };
        let divergence = result
            .as_ref()
            .ok()
            .and_then(|check| check.divergence.as_ref());
        let token = divergence.and_then(|divergence| divergence.token);
        own.result = Some(result);
        let path = own.path.clone();
        if let Some((block, placed)) = token {
            self.go(Go::Bit(placed.bit));
            self.show_data_step(block);
        }
        self.jobs.start(SessionJob::WatchOutput, move |job| {
            // A file that is still being written is left until it rests.
            let mut before = written;
            loop {
                std::thread::sleep(WATCH_INTERVAL);
                job.check()?;
                let now = Written::of(&path);
                if now != written && now == before {
                    return Ok(Reply::OutputWritten);
                }
                before = now;
            }
        });
    }

    pub(super) fn check_output_again(&mut self) {
        if let Some(own) = &mut self.own_output {
            own.is_due = true;
        }
    }
}
