//! Opening and saving: from the dialog, through the job, to the notice.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Window;
use super::jobs::{NewLevel, Reply, WindowJob};
use super::questions::{PRACTICE_FOLDER, Prompt, Purpose};
use crate::analysis::batch::Found;
use crate::gui::dialogs::{self, Answer, Question, Wanted};
use crate::gui::state::{
    Action, Command, CompareTarget, Notice, Origin, RecentChange, RepairState, SAMPLES,
    SaveContent, SaveRequest, Session,
};
use crate::gui::state::{DirectoryQuery, Hint, Inventory, TOUR};

use crate::document::{Document, Extent, read_dictionary};
use crate::format::{Hints, UncompressedPolicy};
use crate::io::{Error, Job, Overwrite, Source, Target, expand_directories};
use crate::scan::ScanOptions;
use crate::tutor::practice::{PracticeFile, write_folder};
use crate::units::printable_path;

/// The window always goes on past damage: it can show which output is which.
fn options() -> ScanOptions {
    ScanOptions {
        salvage: true,
        ..ScanOptions::default()
    }
}

fn open_path(path: &Path) -> Result<Arc<Source>, Error> {
    let is_standard_input = path == Path::new("-");
    // An absolute path is what the list of recent files needs.
    let source = match std::path::absolute(path) {
        Ok(absolute) if !is_standard_input => Source::open(&absolute)?,
        _ => Source::open(path)?,
    };
    Ok(Arc::new(source))
}

#[derive(Debug, thiserror::Error)]
#[error("The clipboard holds no compressed data. Copy it as Base64, as hex, or as 0s and 1s.")]
struct NothingPasted;

/// A stray paste must not cost the file that is open, so it is looked at first.
fn open_pasted(text: String, job: &Job) -> Result<Arc<Source>, Error> {
    let document = Document::new(Source::memory("pasted", text.into_bytes()));
    document.recognise(options(), job)?;
    if document.layout().is_none() {
        return Err(Error::refused(NothingPasted));
    }
    Ok(document.source().clone())
}

#[derive(Debug, thiserror::Error)]
#[error("The directory has no files.")]
struct NothingToCheck;

fn list_files(paths: Vec<PathBuf>, job: &Job) -> Result<Reply, Error> {
    let found = Found {
        paths: expand_directories(&paths, job, |path, _| path.is_file())?,
        ..Found::default()
    };
    if found.paths.is_empty() {
        return Err(Error::refused(NothingToCheck));
    }
    Ok(Reply::Listed(paths, found))
}

pub fn save_failure(error: Error) -> Notice {
    match error {
        Error::Cancelled => Notice::warning("Saving was cancelled. Nothing was written."),
        Error::Changed => {
            let text = "The file has changed since it was opened, so nothing was saved.";
            Notice::error(text).offering(Command::Reload)
        }
        error => Notice::error(error),
    }
}

impl Window {
    fn open_with(
        &mut self,
        new_level: NewLevel,
        open: impl FnOnce(&Job) -> Result<Arc<Source>, Error> + Send + 'static,
    ) {
        self.jobs.start(WindowJob::Open, move |job| {
            let document = Document::with_policy(open(job)?, UncompressedPolicy::Fallback);
            Ok(Reply::Opened(Box::new(document), options(), new_level))
        });
    }

    pub(super) fn start_opening(&mut self, origin: Origin) {
        self.jobs.start(WindowJob::Open, move |job| {
            let (source, new_level) = match origin {
                Origin::Many(paths) => return list_files(paths, job),
                Origin::Path(path) if path.is_dir() => return list_files(vec![path], job),
                Origin::Path(path) => (open_path(&path)?, NewLevel::Alone),
                Origin::Row(path, line) => (open_path(&path)?, NewLevel::Row(line)),
                Origin::Pasted(text) => (open_pasted(text, job)?, NewLevel::Alone),
                Origin::Practice(file) => (Arc::new(file.source()), NewLevel::Alone),
                Origin::Sample(number) => {
                    let sample = &SAMPLES[number];
                    (
                        Arc::new(Source::memory(sample.name, sample.bytes)),
                        NewLevel::Alone,
                    )
                }
            };
            // A file of the table is read as its check or its search has read it.
            let document = match new_level {
                NewLevel::Row(Some(_)) => Document::with_hints(
                    source,
                    Hints {
                        uncompressed: UncompressedPolicy::Prefer,
                        ..Hints::default()
                    },
                ),
                NewLevel::Row(None) => Document::with_policy(source, UncompressedPolicy::Prefer),
                // A log that quotes compressed data in Base64 is still a log.
                _ if source
                    .name()
                    .split(['.', '-'])
                    .skip(1)
                    .any(|part| part == "log") =>
                {
                    Document::with_policy(source, UncompressedPolicy::Prefer)
                }
                _ => Document::with_policy(source, UncompressedPolicy::Fallback),
            };
            Ok(Reply::Opened(Box::new(document), options(), new_level))
        });
    }

    /// Shows the table of many files, in place of all that is open.
    pub(super) fn show_inventory(&mut self, given: Vec<PathBuf>, found: Found) {
        self.leave_bookmark();
        self.outer.clear();
        self.close_level();
        self.inventory = Some(Inventory::start(&self.context, given, found));
        self.inventory_table = Default::default();
    }

    pub(super) fn open_or_check(&mut self, path: PathBuf) {
        self.jobs.start(WindowJob::Open, move |job| {
            let document = Document::new(open_path(&path)?);
            document.recognise(ScanOptions::default(), job)?;
            Ok(Reply::Sorted(match document.layout() {
                Some(_) => Action::Open(Origin::Path(path)),
                None => Action::CheckOutput(Some(path)),
            }))
        });
    }

    /// Reads the file again, with all that it has been told so far and with `hint`.
    pub(super) fn reopen(&mut self, hint: Option<Hint>) {
        let Some(session) = &self.session else { return };
        let mut source = session.editor.original.source().clone();
        let mut hints = session.editor.original.hints().clone();
        let options = session.file.options;
        let mut is_followed = session.file.has_followed_source();
        if session.file.document.is_uncompressed() {
            // The search for compressed data in it would wait for an end that never comes.
            hints.uncompressed = UncompressedPolicy::Prefer;
        }
        self.jobs.start(WindowJob::Open, move |_| {
            match hint {
                None => {}
                Some(Hint::Format(format)) => hints.format = Some(format),
                Some(Hint::Unwrap(wrapper)) => hints.unwrap = Some(wrapper),
                Some(Hint::Names(encoding)) => hints.names = Some(encoding),
                Some(Hint::Follow(follows)) => is_followed = follows,
                Some(Hint::Damage(damage)) => hints.damage = damage,
                Some(Hint::Dictionary(path)) => hints.dictionary = Some(read_dictionary(&path)?),
            }
            if is_followed {
                source = Arc::new(Source::open_followed(source.path())?);
            } else if source.is_named_file() {
                source = open_path(source.path())?;
            }
            let document = Document::with_hints(source, hints);
            Ok(Reply::Opened(Box::new(document), options, NewLevel::Same))
        });
    }

    /// Opens an entry, or the output of a file that was compressed twice, by way of a temporary
    /// file.
    pub(super) fn open_inner(&mut self, request: SaveRequest) {
        self.open_with(NewLevel::Inside, move |job| {
            let name = PathBuf::from(request.file_name());
            let outer = request.document.source();
            outer.derived_by(&name, |file| request.fill(file, &name, job).map(drop))
        });
    }

    pub(super) fn show(&mut self, mut session: Session, new_level: NewLevel) {
        self.leave_bookmark();
        let source = session.file.document.source().clone();
        if source.is_named_file() {
            self.store_settings(Some(RecentChange::Add(source.path().to_owned())));
            if let Some(bookmark) = self.settings.bookmarks.get(source.path()) {
                session.return_to(bookmark.clone());
            }
        }
        let workspace = std::mem::take(&mut self.workspace);
        match (new_level, &self.session) {
            _ if session.file.is_following() => session.set_initial_layout(true),
            (NewLevel::Same, Some(old)) => session.set_initial_layout(old.is_reading_layout()),
            (NewLevel::Row(Some(_)), _) => session.set_initial_layout(true),
            (NewLevel::Alone | NewLevel::Row(None), _) if self.settings.reading_layout => {
                session.set_initial_layout(true)
            }
            _ => {}
        }
        match (new_level, self.session.take()) {
            (NewLevel::Alone, _) => {
                self.outer.clear();
                self.inventory = None;
            }
            (NewLevel::Row(line), _) => {
                self.outer.clear();
                let table = self.inventory.as_ref();
                if let Some(query) = table.and_then(|table| table.query_for(source.path())) {
                    session.show_matching_line(query.clone(), line.unwrap_or(1));
                }
            }
            (NewLevel::Tour(stop), old) => {
                let own_file = old.filter(|old| old.view.tour_stop.is_none());
                self.outer.extend(own_file.map(|old| (old, workspace)));
                session.view.tour_stop = Some(stop);
            }
            (NewLevel::Same, Some(old)) => {
                session.return_to(old.bookmark());
                session.file.was_growing = old.file.is_growing || old.file.is_following();
                if let RepairState::Repaired(_) = old.file.repair {
                    session.file.repair = old.file.repair;
                }
            }
            (NewLevel::Inside, Some(old)) => self.outer.push((old, workspace)),
            (NewLevel::Same | NewLevel::Inside, None) => {}
        }
        self.notice = None;
        self.session = Some(session);
    }

    pub(super) fn show_repaired(&mut self) {
        let Some(damaged) = &self.session else { return };
        let Some(mended) = damaged.file.found_repair().cloned() else {
            return;
        };
        let document = damaged.file.document.version(mended.source.clone());
        let mut session = Session::start(&self.context, document, options());
        self.repairs.note_seen(&mended);
        session.file.repair = RepairState::Repaired(mended);
        self.show(session, NewLevel::Inside);
    }

    pub(super) fn note_saved(&mut self, request: SaveRequest, notice: Notice) {
        match &request.content {
            SaveContent::Edited => self.note_edits_saved(&request.document),
            SaveContent::Mended(mended) => self.repairs.note_saved(mended),
            SaveContent::Output(Extent::Whole | Extent::Salvaged)
            | SaveContent::Entries(_, None) => self.note_output_saved(&request.document),
            _ => {}
        }
        self.notice = Some(notice);
    }

    pub(super) fn go_to_tour_stop(&mut self, number: usize) {
        let name = TOUR[number].sample;
        if let Some(session) = &mut self.session
            && session
                .view
                .tour_stop
                .is_some_and(|shown| TOUR[shown].sample == name)
        {
            return session.apply(Action::TourStop(Some(number)));
        }
        if let Some(sample) = SAMPLES.iter().find(|sample| sample.name == name) {
            self.open_with(NewLevel::Tour(number), |_| {
                Ok(Arc::new(Source::memory(sample.name, sample.bytes)))
            });
        }
    }

    /// The folder of the open file, or else of the last one, or else the working folder.
    fn folder(&self) -> Option<PathBuf> {
        let outermost = match self.outer.first() {
            Some((session, _)) => Some(session),
            None => self.session.as_ref(),
        };
        let file = match outermost.map(|session| session.editor.original.source()) {
            Some(source) if source.is_named_file() => Some(source.path()),
            _ => self.settings.recent.first().map(PathBuf::as_path),
        };
        match file.and_then(Path::parent) {
            Some(folder) => Some(folder.to_owned()),
            None => std::env::current_dir().ok(),
        }
    }

    pub(super) fn ask(&mut self, purpose: Purpose) {
        let wanted = match &purpose {
            Purpose::Open => Wanted::Files,
            Purpose::Folder | Purpose::PracticeFolder => Wanted::Folder,
            Purpose::Save(request) if matches!(request.content, SaveContent::Entries(..)) => {
                Wanted::Folder
            }
            _ => purpose
                .suggested_name()
                .map_or(Wanted::File, Wanted::NewFile),
        };
        let question = Question {
            title: purpose.title(),
            folder: self.folder(),
            wanted,
        };
        let wait_for_answer = self.dialogs.ask(question);
        self.jobs.start(WindowJob::Dialog, move |job| {
            Ok(Reply::Answered(purpose, wait_for_answer(job)))
        });
    }

    pub(super) fn take_answer(&mut self, purpose: Purpose, answer: Answer) {
        match answer {
            Answer::Chosen(path) => self.use_path(purpose, path, dialogs::OVERWRITE),
            Answer::Several(paths) => self.open_all(paths),
            Answer::Declined => {}
            Answer::NoDialog => {
                let suggestion = match purpose.suggested_name() {
                    Some(name) => self.folder().unwrap_or_default().join(name),
                    None => PathBuf::new(),
                };
                let path = suggestion.to_string_lossy().into_owned();
                self.prompt = Some(Prompt::TypedPath {
                    purpose,
                    path,
                    takes_focus: true,
                });
            }
        }
    }

    pub(super) fn use_path(&mut self, purpose: Purpose, path: PathBuf, overwrite: Overwrite) {
        match purpose {
            Purpose::Open | Purpose::Folder => self.open(path),
            Purpose::Dictionary => self.reopen(Some(Hint::Dictionary(path))),
            Purpose::Compare => self.apply(Action::Compare(CompareTarget::File(path))),
            Purpose::OwnOutput => self.apply(Action::CheckOutput(Some(path))),
            Purpose::SourceMap => self.apply(Action::UseSourceMap(path)),
            Purpose::PracticeFolder => self.save_practice(path),
            Purpose::SaveMatches(request) => self.save_matches(request, Target { path, overwrite }),
            Purpose::Save(request) => self.start_save(request, Target { path, overwrite }),
        }
    }

    /// There are over fifty files, so they get a folder of their own.
    fn save_practice(&mut self, mut folder: PathBuf) {
        if !folder.ends_with(PRACTICE_FOLDER) {
            folder.push(PRACTICE_FOLDER);
        }
        self.jobs.start(WindowJob::Save, move |_| {
            let files: Vec<_> = PracticeFile::all().collect();
            write_folder(&files, &folder, Overwrite::Refuse)?;
            let text = format!("Saved the practice files to {}", printable_path(&folder));
            Ok(Reply::SavedOther(Notice::note(text)))
        });
    }

    fn save_matches(&mut self, request: DirectoryQuery, target: Target) {
        self.notice = None;
        self.jobs.start(WindowJob::Save, move |job| {
            match request.save(&target, job) {
                Err(Error::Exists(_)) => {
                    Ok(Reply::TargetExists(Purpose::SaveMatches(request), target))
                }
                result => result.map(Reply::SavedOther),
            }
        });
    }

    pub(super) fn start_save(&mut self, request: SaveRequest, target: Target) {
        self.notice = None;
        self.jobs.start(WindowJob::Save, move |job| {
            match request.write(&target, job) {
                Ok(notice) => Ok(Reply::Saved(request, notice)),
                Err(Error::Exists(_)) => Ok(Reply::TargetExists(Purpose::Save(request), target)),
                Err(error) => Err(error),
            }
        });
    }
}
