//! Many files in one table: checking them, and counting the hits of a search in each.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use super::{DirectoryQuery, DirectorySearch};
use crate::analysis::batch::{Found, Row, side_by_side};
use crate::diagnostic::Status;
use crate::document::Document;
use crate::format::UncompressedPolicy;
use crate::gui::worker::{JobKind, Jobs};
use crate::io::{Error, Source};
use crate::scan::ScanOptions;
use crate::search::Query;
use crate::units::{counted, printable_path};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InventoryJob {
    Check,
    Find,
}

impl JobKind for InventoryJob {
    type Reply = ();

    fn shows_progress(self) -> bool {
        false
    }
}

pub struct Inventory {
    /// What was dropped or chosen.
    pub given: Vec<PathBuf>,
    pub found: Arc<Found>,
    /// One for each file that has been checked so far.
    pub rows: Vec<Row>,
    pub search: Option<DirectorySearch>,
    /// Positions in `rows`: those with hits first, and otherwise the worst.
    pub order: Vec<usize>,
    /// Of the longest name so far.
    pub name_characters: usize,
    /// The folder that holds them all, which their names are shown without.
    base: PathBuf,
    arriving: Receiver<Row>,
    jobs: Jobs<InventoryJob>,
}

/// Damage comes first, then what could not be checked, then what deserves a look.
fn rank(row: &Row) -> u8 {
    match row.status {
        Some(Status::Damaged) => 0,
        None | Some(Status::Unsupported) => 1,
        Some(Status::Warning) => 2,
        Some(Status::Ok) => 3,
    }
}

fn common_folder(paths: &[PathBuf]) -> PathBuf {
    let mut folders = paths
        .first()
        .into_iter()
        .flat_map(|path| path.ancestors().skip(1));
    let common = folders.find(|folder| paths.iter().all(|path| path.starts_with(folder)));
    common.unwrap_or(Path::new("")).to_owned()
}

impl Inventory {
    pub fn start(context: &egui::Context, given: Vec<PathBuf>, found: Found) -> Self {
        let found = Arc::new(found);
        let (sender, arriving) = mpsc::channel();
        let mut jobs = Jobs::new(context);
        let files = found.clone();
        jobs.start(InventoryJob::Check, move |job| {
            let check = |position: usize, options| {
                Row::of(&Source::open(&files.paths[position]).and_then(|source| {
                    let document = Document::with_policy(source.into(), UncompressedPolicy::Prefer);
                    document.scan(options, job)?;
                    Ok(document)
                }))
            };
            side_by_side(
                files.paths.len(),
                ScanOptions::default(),
                check,
                |_, row| {
                    // A scan that was cancelled says nothing about its file.
                    job.check()?;
                    sender.send(row).map_err(|_| Error::Cancelled)
                },
            )
        });
        Self {
            given,
            base: common_folder(&found.paths),
            found,
            rows: Vec::new(),
            search: None,
            order: Vec::new(),
            name_characters: 0,
            arriving,
            jobs,
        }
    }

    /// Takes in the rows that have come. Returns the error that ended the check, if one has.
    pub fn update(&mut self) -> Option<Error> {
        let mut failure = None;
        while let Some((job, result)) = self.jobs.next_reply() {
            match (job, result, &mut self.search) {
                (InventoryJob::Find, Err(error), Some(search)) => {
                    search.failure = Some(error.to_string())
                }
                (_, result, _) => failure = result.err().or(failure),
            }
        }
        let mut has_news = self
            .search
            .as_mut()
            .is_some_and(DirectorySearch::receive_results);
        while let Ok(row) = self.arriving.try_recv() {
            let name = self.name_of(self.rows.len());
            self.name_characters = self.name_characters.max(name.chars().count());
            self.order.push(self.rows.len());
            self.rows.push(row);
            has_news = true;
        }
        if has_news {
            self.sort();
        }
        failure
    }

    /// The order is nearly right already, which makes this quick.
    fn sort(&mut self) {
        let has_hits = |position| {
            self.search
                .as_ref()
                .is_some_and(|it| it.has_hits_in(position))
        };
        self.order
            .sort_by_key(|&position| (!has_hits(position), rank(&self.rows[position]), position));
    }

    pub fn find(&mut self, query: Query) {
        let (search, work) = DirectorySearch::prepare(DirectoryQuery {
            query,
            files: self.found.clone(),
            base: self.base.clone(),
        });
        self.jobs.start(InventoryJob::Find, work);
        self.search = Some(search);
        self.sort();
    }

    pub fn close_find(&mut self) {
        self.jobs.discard(InventoryJob::Find);
        self.search = None;
        self.sort();
    }

    /// The query that the file at `path` opens with, if it has matches.
    pub fn query_for(&self, path: &Path) -> Option<&Query> {
        let search = self.search.as_ref()?;
        let file_index = self.found.paths.iter().position(|it| it == path)?;
        // The file that is being searched has lines, but no summary yet.
        let is_last_listed = search.lines.last().is_some_and(|it| it.0 == file_index);
        (search.has_hits_in(file_index) || is_last_listed).then_some(&search.request.query)
    }

    /// The search whose matching lines can be saved.
    pub fn get_saveable_query(&self) -> Option<&DirectoryQuery> {
        let search = self.search.as_ref()?;
        (!search.lines.is_empty()).then_some(&search.request)
    }

    /// The share of the files that the check is done with, and then the search.
    pub fn progress(&self) -> f32 {
        let done = match &self.search {
            Some(search) if !self.jobs.is_running(InventoryJob::Check) => search.summaries.len(),
            _ => self.rows.len(),
        };
        done as f32 / self.found.paths.len() as f32
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.running().next().is_some()
    }

    pub fn cancel(&mut self) {
        self.jobs.discard(InventoryJob::Check);
        self.jobs.discard(InventoryJob::Find);
    }

    /// For the breadcrumb and the title.
    pub fn name(&self) -> String {
        match &self.given[..] {
            [folder] => printable_path(folder.file_name().map_or(folder, Path::new)),
            _ => counted(self.found.paths.len() as u64, "file"),
        }
    }

    pub fn name_of(&self, position: usize) -> String {
        let path = &self.found.paths[position];
        printable_path(path.strip_prefix(&self.base).unwrap_or(path))
    }

    /// How many rows there are with damage, and how many more are not whole for another reason.
    pub fn faults(&self) -> (usize, usize) {
        let count = |wanted| self.rows.iter().filter(|row| rank(row) == wanted).count();
        (count(0), count(1))
    }
}
