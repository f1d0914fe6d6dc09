//! Entering the Lab, and showing each of its results in place of the last.

use std::sync::Arc;

use super::Window;
use super::jobs::{NewLevel, Reply, WindowJob};
use crate::document::{Cursor, Document};
use crate::gui::state::{Experiment, MAX_LAB_BYTES, Notice, Session};
use crate::units::size;

impl Window {
    pub(super) fn is_in_lab(&self) -> bool {
        self.session
            .as_ref()
            .is_some_and(|session| session.file.is_lab)
    }

    pub(super) fn uses_lab(&self) -> bool {
        self.is_entering_lab || self.is_in_lab()
    }

    /// Opens the Lab with `text`, for benchmarks.
    pub fn open_lab(&mut self, text: &str) {
        self.enter_lab_with(text.as_bytes());
    }

    pub(super) fn enter_lab_with(&mut self, content: &[u8]) {
        self.lab.experiment = Experiment::of(content, false, self.lab.experiment.setting);
        self.enter_lab();
    }

    pub(super) fn enter_lab(&mut self) {
        self.lab.start_over();
        self.is_entering_lab = true;
    }

    pub(super) fn send_to_lab(&mut self) {
        let Some(session) = &self.session else { return };
        let range = session.selection().output.clone().unwrap_or_default();
        if range.end - range.start > MAX_LAB_BYTES as u64 {
            let most = size(MAX_LAB_BYTES as u64);
            let text = format!("The Lab takes at most {most}. Select less.");
            self.notice = Some(Notice::warning(text));
            return;
        }
        let document = session.file.document.clone();
        self.jobs.start(WindowJob::SendToLab, move |job| {
            Cursor::new(&document, job)
                .bytes(range)
                .map(Reply::LabInput)
        });
    }

    pub(super) fn send_file_to_lab(&mut self) {
        let Some(session) = &self.session else { return };
        let document = session.file.document.clone();
        let bytes = document.source().bytes();
        if bytes > MAX_LAB_BYTES as u64 {
            let text = format!(
                "The Lab takes at most {}, and this file has {}.",
                size(MAX_LAB_BYTES as u64),
                size(bytes)
            );
            self.notice = Some(Notice::warning(text));
            return;
        }
        self.jobs.start(WindowJob::SendToLab, move |job| {
            document.file_slice(0..bytes, job).map(Reply::LabInput)
        });
    }

    pub(super) fn update_lab(&mut self) {
        if !self.uses_lab() {
            return;
        }
        let Some(result) = self.lab.poll(&self.context) else {
            return;
        };
        self.is_entering_lab = false;
        match result {
            Ok(document) => self.show_lab_result(document),
            Err(error) => self.notice = Some(Notice::error(error)),
        }
    }

    fn show_lab_result(&mut self, document: Arc<Document>) {
        if let Some(session) = &mut self.session
            && session.file.is_lab
        {
            session.renew(document);
            self.workspace.renew();
        } else {
            self.outer.retain(|(session, _)| !session.file.is_lab);
            self.show(Session::of_lab(&self.context, document), NewLevel::Inside);
        }
    }
}
