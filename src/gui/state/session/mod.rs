//! One open file in the window: the file, how it is looked at, and its jobs.

mod archive;
mod availability;
mod bookmark;
mod commands;
mod comparing;
mod editing;
mod filling;
mod follow;
mod frame;
mod jobs;
mod layout;
mod output;
mod own_output;
mod repair;
mod replies;
mod search;
mod sources;

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use encoding_rs::Encoding;

use super::action::{Field, Go};
use super::bookmark::Bookmark;
use super::comparing::{CompareState, SurveyState};
use super::editor::Editor;
use super::files::Files;
use super::filling::Filling;
use super::notice::Notice;
use super::open_file::OpenFile;
use super::own_output::OwnOutput;
use super::queries::Queries;
use super::search::Search;
use super::selection::{Colouring, OutputForm, Selection, Tab};
use super::view_state::ViewState;
use crate::document::Document;
use crate::document::text::{LineEnd, Reading};
use crate::gui::picture::Subject;
use crate::gui::worker::Jobs;
use crate::scan::ScanOptions;
use crate::scan::index::Index;
use jobs::Reply;
pub use jobs::SessionJob;

/// In UTF-16, lines are counted from the start, so in a longer text a jump would wait for them.
const MAX_NUMBERED_UTF16_BYTES: u64 = 64 << 20;

/// What a session has to tell the window.
pub enum Event {
    Notice(Notice),
    /// The repair that was found is to be shown in a session of its own.
    Repaired,
    /// An edit has replaced the document, so views must drop what they derived from it.
    DocumentReplaced,
}

pub struct Session {
    pub file: OpenFile,
    pub view: ViewState,
    pub jobs: Jobs<SessionJob>,
    pub queries: Queries,
    pub files: Files,
    pub search: Option<Search>,
    pub filling: Filling,
    pub editor: Editor,
    /// While an edited file is shown, the original, so that undoing all edits needs no scan.
    unedited: Option<Box<editing::FileVersion>>,
    pub comparison: CompareState,
    pub survey: SurveyState,
    pub own_output: Option<OwnOutput>,
    /// The picture that the shown output is, if it is one.
    pub picture: Option<Subject>,
    /// The input that should take the keyboard in this frame.
    pub focus: Option<Field>,
    /// Where to return to, until the scan has got there.
    awaited_bookmark: Option<Bookmark>,
    events: Vec<Event>,
    next_finding: usize,
    /// While the worst block is being sought, among how many.
    worst_block_candidates: Option<usize>,
    last_watched: Instant,
    /// The revision of the index that the queries' answers are of.
    revision: u32,
}

impl Session {
    pub fn start(context: &egui::Context, document: Document, options: ScanOptions) -> Self {
        let document = Arc::new(document);
        let mut session = Self::new(context, OpenFile::new(document.clone(), options));
        let shared = session.files.shared.clone();
        // One core is left to the window, whose frames would otherwise wait their turn.
        let threads = (options.threads - 1).max(1);
        let options = ScanOptions { threads, ..options };
        let kind = if session.file.is_following() {
            SessionJob::Follow
        } else {
            SessionJob::Scan
        };
        session.jobs.start(kind, move |job| {
            let start = Instant::now();
            crate::archive::scan(&document, options, &shared, job)?;
            Ok(Reply::Scanned {
                took: start.elapsed(),
            })
        });
        session
    }

    /// For a document that has been scanned.
    pub fn of_lab(context: &egui::Context, document: Arc<Document>) -> Self {
        let mut session = Self::new(context, OpenFile::of_lab(document));
        session.view.colouring = Colouring::Kind;
        session.view.navigator.tab = Tab::Tokens;
        session
    }

    /// Goes on with the Lab's next result, and keeps how it is looked at.
    pub fn renew(&mut self, document: Arc<Document>) {
        let view = std::mem::take(&mut self.view);
        *self = Self::new(self.context(), OpenFile::of_lab(document));
        self.view = view;
        self.view.stepper.reset();
        self.view
            .navigator
            .forget_beyond(&self.file.document.index());
        // The same token number may now stand for other bytes.
        if let Some(output) = self.selection().output.clone() {
            self.go(Go::Output(output));
        }
        if let Some(target) = self.view.compare_target.take()
            && self.view.navigator.tab == Tab::Compare
        {
            self.compare_with(target);
        }
    }

    fn new(context: &egui::Context, file: OpenFile) -> Self {
        Self {
            queries: Queries::new(context, file.document.clone()),
            editor: Editor::new(context, file.document.clone()),
            unedited: None,
            file,
            view: ViewState::default(),
            jobs: Jobs::new(context),
            files: Files::default(),
            search: None,
            filling: Filling::default(),
            comparison: CompareState::default(),
            survey: SurveyState::default(),
            own_output: None,
            focus: None,
            picture: None,
            awaited_bookmark: None,
            events: Vec::new(),
            next_finding: 0,
            worst_block_candidates: None,
            last_watched: Instant::now(),
            revision: 0,
        }
    }

    fn context(&self) -> &egui::Context {
        &self.queries.loading.context
    }

    pub fn selection(&self) -> &Selection {
        &self.view.navigator.selection
    }

    fn go(&mut self, go: Go) {
        self.view.navigator.go(go);
    }

    fn notify(&mut self, notice: Notice) {
        self.events.push(Event::Notice(notice));
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// The guess at how the shown output is best read.
    fn reading(&self) -> Option<&Reading> {
        if let Some(reading) = &self.files.reading {
            return Some(reading);
        }
        Some(&self.file.output_sample.as_ref()?.reading)
    }

    /// Whether the start of the shown output has been looked at, or a form has been chosen for it.
    pub fn knows_form(&self) -> bool {
        if self.view.chosen_form.is_some() {
            true
        } else if self.files.entry().is_some() {
            self.files.reading.is_some()
        } else {
            self.file
                .output_sample
                .as_ref()
                .is_some_and(|sample| !sample.is_empty)
        }
    }

    pub fn form(&self) -> OutputForm {
        let looks_binary = self.reading().is_some_and(|reading| !reading.is_text);
        match self.view.chosen_form {
            Some(form @ (OutputForm::Text | OutputForm::Hex)) => form,
            _ if self.picture.is_some() => OutputForm::Image,
            _ if looks_binary => OutputForm::Hex,
            _ => OutputForm::Text,
        }
    }

    /// Whether bytes are spelled in hex, as those of an image are too.
    pub fn is_hex(&self) -> bool {
        self.form() != OutputForm::Text
    }

    /// Whether the gutter of the text has line numbers, and not offsets.
    pub fn numbers_lines(&self, index: &Index) -> bool {
        let shown = self.shown_output(index);
        let is_long =
            self.line_end() != LineEnd::Byte && shown.end - shown.start > MAX_NUMBERED_UTF16_BYTES;
        !self.is_hex() && !self.view.chosen_offsets.unwrap_or(is_long)
    }

    pub fn line_end(&self) -> LineEnd {
        LineEnd::of(self.encoding())
    }

    /// The numbers of the lines that have a part in `output`, if the gutter shows such numbers.
    pub fn lines_of(&self, output: &Range<u64>, index: &Index) -> Option<Range<u64>> {
        let shown = self.shown_output(index);
        let is_shown = shown.start <= output.start && output.end <= shown.end;
        if !is_shown || !self.numbers_lines(index) {
            return None;
        }
        self.queries
            .lines_of(shown.start, output.clone(), self.line_end())
    }

    /// Of the text that is shown, once the scan has ended.
    pub fn line_count(&self, index: &Index) -> Option<u64> {
        if !index.finished || !self.knows_form() {
            return None;
        }
        Some(self.lines_of(&self.shown_output(index), index)?.end - 1)
    }

    pub fn guessed_encoding(&self) -> &'static Encoding {
        self.reading()
            .map_or(encoding_rs::UTF_8, |reading| reading.encoding)
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.view.chosen_encoding.unwrap_or(self.guessed_encoding())
    }

    /// The encoding for names that are not UTF-8: that of the text, unless that is a form of
    /// Unicode.
    pub fn legacy_encoding(&self) -> Option<&'static Encoding> {
        let encoding = self.encoding();
        let is_unicode = encoding.output_encoding() == encoding_rs::UTF_8;
        if is_unicode || self.files.entry().is_some() {
            return None;
        }
        Some(encoding)
    }

    /// Whether the last frame lacked something that is on its way.
    pub fn is_loading(&self) -> bool {
        let compared = self.comparison.result();
        self.file.output_sample.is_none() && !self.file.is_following()
            || self.queries.loading.is_waiting()
            || self.editor.loading.is_waiting()
            || compared.is_some_and(|it| it.queries().any(|it| it.loading.is_waiting()))
            || self.view.navigator.is_moving()
            || self.is_searching()
            || self.is_filling()
            || self.own_output.as_ref().is_some_and(|own| own.is_due)
            || self.jobs.running().any(SessionJob::is_awaited)
    }
}
