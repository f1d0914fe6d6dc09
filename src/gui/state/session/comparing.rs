//! The jobs behind the Compare and Encoders tabs.

use std::sync::Arc;

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::analysis::encoders::{Framing, Savings, Survey, Version};
use crate::archive::Listing;
use crate::diff::{Comparison, Level, Scanned, Spending, next_difference};
use crate::document::{Direction, Document};
use crate::format::{Hints, UncompressedPolicy};
use crate::gui::state::action::{Field, Go};
use crate::gui::state::comparing::{
    CompareMove, CompareState, CompareTarget, Compared, Contents, Side, SurveyState, next_serial,
};
use crate::gui::state::notice::Notice;
use crate::gui::state::queries::Queries;
use crate::gui::state::selection::Tab;
use crate::gui::worker::FRAME_WAIT;
use crate::io::{Error, Job, Source};
use crate::scan::ScanOptions;

impl Session {
    pub(super) fn compare_with(&mut self, target: CompareTarget) {
        self.jobs.discard(SessionJob::Compare);
        self.discard_work_on_contents();
        self.view.compare_target = Some(target.clone());
        self.view.has_compare_tab = true;
        self.view.navigator.tab = Tab::Compare;
        self.comparison = CompareState::Waiting(target);
    }

    fn discard_work_on_contents(&mut self) {
        self.jobs.discard(SessionJob::CompareEntry);
        self.jobs.discard(SessionJob::MeasureSpending);
        self.jobs.discard(SessionJob::FindDifference);
    }

    fn contents_mut(&mut self) -> Option<&mut Contents> {
        self.comparison.result_mut()?.contents.as_mut()
    }

    pub(super) fn has_differences(&self) -> bool {
        let contents = self.comparison.result().and_then(|it| it.contents.as_ref());
        contents.is_some_and(|it| it.comparison.output_offset.is_some())
    }

    pub(super) fn move_in_comparison(&mut self, change: CompareMove) {
        let Some(compared) = self.comparison.result_mut() else {
            return;
        };
        let whole = compared.whole.clone();
        let [own, other] = compared.documents(&self.file.document);
        match change {
            CompareMove::To(position) => self.show_difference(Some(position)),
            CompareMove::Select(position) => {
                if let Some(contents) = &mut compared.contents {
                    contents.position = position;
                    contents.is_at_end = false;
                }
                self.select_difference();
            }
            CompareMove::ToWhole => self.show_contents(whole),
            CompareMove::ToEntries => {
                compared.contents = None;
                self.discard_work_on_contents();
                self.focus = Some(Field::Tab);
            }
            CompareMove::ToEntry(row) => {
                self.jobs.start(SessionJob::CompareEntry, move |job| {
                    let Some(changes) = &whole.changes else {
                        return Ok(Reply::Done);
                    };
                    let change = &changes.changes[row];
                    let pair = Comparison::of_entry([&own, &other], changes, change, job)?;
                    Ok(Reply::EntryCompared(Arc::new(pair)))
                });
            }
        }
    }

    pub(super) fn step_difference(&mut self, direction: Direction) {
        let Some(compared) = self.comparison.result_mut() else {
            return;
        };
        let Some(contents) = &compared.contents else {
            return;
        };
        let level = contents.comparison.differs;
        if level == Level::Content {
            let position = contents.next_edit_position(direction);
            return self.show_difference(position);
        }
        // With no edits, a position is an output offset of both.
        let from = contents.position;
        let end = contents.comparison.alignment.end_position();
        let [own, other] = compared.documents(&self.file.document);
        self.jobs.start(SessionJob::FindDifference, move |job| {
            let found = next_difference([&own, &other], level, from, direction, job)?;
            Ok(Reply::Difference(found.filter(|&offset| offset < end)))
        });
    }

    /// The one that is being compared with, or else the smallest once all have been tried.
    pub fn version_to_save(&self) -> Option<Version> {
        let SurveyState::Started(survey) = &self.survey else {
            return None;
        };
        let compared = self.comparison.result().and_then(|it| it.setting);
        let version = if self.view.navigator.tab == Tab::Compare && compared.is_some() {
            Version {
                setting: compared,
                framing: Framing::Kept,
            }
        } else {
            let savings = survey.savings()?;
            let (version, bytes) = savings.version(self.keeps_label(savings));
            (bytes < savings.file_bytes).then_some(version)?
        };
        (version.framing != Framing::Kept || survey.obstacle.is_none()).then_some(version)
    }

    /// Whether the smaller copy is to have the file's name and date.
    pub fn keeps_label(&self, savings: &Savings) -> bool {
        let chosen = self.view.chosen_label;
        chosen.unwrap_or_else(|| savings.keeps_label_at_first())
    }

    /// Starts what has waited for the scan. A notice is for a load of the other file that failed.
    pub(super) fn update_comparison(&mut self) -> Option<Notice> {
        if !self.file.is_scanning() {
            self.start_comparison();
            self.start_sampling();
        }
        let mut failure = None;
        for queries in self.comparison.result()?.queries() {
            queries.loading.begin_frame(FRAME_WAIT);
            failure = queries.loading.take_failure().or(failure);
        }
        match failure? {
            Error::Cancelled => None,
            error => Some(Notice::error(error)),
        }
    }

    fn start_comparison(&mut self) {
        let CompareState::Waiting(target) = &self.comparison else {
            return;
        };
        let target = target.clone();
        let own = self.file.document.clone();
        let options = self.file.options;
        let listing = self.files.shared.listing().filter(|it| it.is_finished);
        self.jobs.start(SessionJob::Compare, move |job| {
            compare(&own, listing, target, options, job)
        });
        self.comparison = CompareState::Running;
    }

    pub(super) fn show_comparison(
        &mut self,
        stand_in: Option<Arc<Document>>,
        other: Arc<Document>,
        whole: Arc<Comparison>,
    ) {
        let setting = match &self.view.compare_target {
            Some(CompareTarget::Encoded(row)) => Some(row.setting),
            Some(CompareTarget::File(_)) | None => None,
        };
        let side = |document: Arc<Document>| Side {
            queries: Queries::new(self.context(), document.clone()),
            document,
        };
        let compared = Compared {
            serial: next_serial(),
            stand_in: stand_in.map(side),
            second: side(other),
            setting,
            whole: whole.clone(),
            contents: None,
        };
        let has_entries = compared.has_entries();
        self.comparison = CompareState::Done(Box::new(compared));
        if !has_entries {
            self.show_contents(whole);
        }
    }

    pub(super) fn show_contents(&mut self, comparison: Arc<Comparison>) {
        self.discard_work_on_contents();
        let Some(compared) = self.comparison.result_mut() else {
            return;
        };
        compared.contents = Some(Contents::new(comparison.clone()));
        if comparison.has_plain {
            return;
        }
        let [own, other] = compared.documents(&self.file.document);
        self.jobs.start(SessionJob::MeasureSpending, move |job| {
            Spending::of([&own, &other], &comparison.alignment, job).map(Reply::Spending)
        });
    }

    pub(super) fn show_spending(&mut self, spending: Spending) {
        if let Some(contents) = self.contents_mut() {
            contents.spending = Some(spending);
        }
    }

    pub(super) fn show_difference(&mut self, position: Option<u64>) {
        if let Some(contents) = self.contents_mut() {
            contents.go_to(position);
        }
        self.select_difference();
    }

    /// Selects the open file's token at the comparison's position.
    fn select_difference(&mut self) {
        if let Some(offset) = self.contents_mut().and_then(|it| it.first_byte()) {
            self.go(Go::Output(offset..offset + 1));
        }
    }

    fn start_sampling(&mut self) {
        let is_wanted = self.view.navigator.tab == Tab::Encoders;
        if is_wanted && matches!(self.survey, SurveyState::NotStarted) {
            self.survey = SurveyState::Sampling;
            let document = self.file.document.clone();
            self.jobs.start(SessionJob::SampleForSurvey, move |job| {
                let survey = Survey::new(&document, job)?;
                Ok(Reply::Sampled(Arc::new(survey)))
            });
        }
    }

    pub(super) fn start_survey(&mut self, survey: Arc<Survey>) {
        self.survey = SurveyState::Started(survey.clone());
        let threads = self.file.options.threads;
        let document = self.file.document.clone();
        self.jobs.start(SessionJob::Survey, move |job| {
            survey.run(&document, threads, job)?;
            Ok(Reply::Done)
        });
    }
}

fn compare(
    own: &Document,
    own_listing: Option<Listing>,
    target: CompareTarget,
    options: ScanOptions,
    job: &Job,
) -> Result<Reply, Error> {
    let source = match &target {
        CompareTarget::File(path) => Source::open(path)?,
        CompareTarget::Encoded(row) => Source::memory(row.setting.name(), row.file.to_vec()),
    };
    // Two versions of a file share their dictionary and their names, but not always their format.
    let hints = Hints {
        names: own.hints().names,
        dictionary: own.hints().dictionary.clone(),
        uncompressed: UncompressedPolicy::Fallback,
        ..Hints::default()
    };
    let other = Document::with_hints(source, hints.clone());
    own.recognise(options, job)?;
    let reopen = || Document::with_hints(own.source().clone(), hints);
    let stand_in = own.layout().is_none().then(reopen);
    let files = [stand_in.as_ref().unwrap_or(own), &other];
    let mut scanned = match stand_in {
        Some(_) => Scanned::both(files, options, job)?,
        None => Scanned::second(own_listing, &other, options, job)?,
    };
    let mut refusal = None;
    let comparison = match &target {
        CompareTarget::File(_) => {
            refusal = scanned.list_sources(files, job)?;
            Comparison::of(files, scanned, job)?
        }
        CompareTarget::Encoded(row) => Comparison::of_encoded(files, row.sizes(), row.reach, job)?,
    };
    Ok(Reply::Compared {
        stand_in: stand_in.map(Arc::new),
        other: Arc::new(other),
        comparison: Arc::new(comparison),
        refusal: refusal.map(|error| error.to_string()),
    })
}
