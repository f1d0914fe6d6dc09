//! Find in all files of a directory: one list of matching lines, and saving them.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use super::Notice;
use crate::analysis::batch::Found;
use crate::io::{Error, Job, Overwrite, Phase, Source, Syncing, Target};
use crate::scan::ScanOptions;
use crate::search::{Excerpt, FileEvent, FileSearch, FileSummary, Query};
use crate::units::{counted, printable_path};

/// The memory for the text of the listed lines. Further lines are counted, and can be saved.
const MAX_LISTED_BYTES: usize = 64 << 20;
const OWNER_READ_WRITE: u32 = 0o600;
/// The tooltip of a notice names at most this many files.
const MAX_NAMED_FILES: usize = 8;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct InvalidQuery(String);

/// All that a worker needs to search the files.
#[derive(Clone)]
pub struct DirectoryQuery {
    pub query: Query,
    pub files: Arc<Found>,
    /// The directory that file names are relative to.
    pub base: PathBuf,
}

impl DirectoryQuery {
    fn with_search<T>(&self, run: impl FnOnce(FileSearch) -> Result<T, Error>) -> Result<T, Error> {
        let pattern = self.query.pattern(encoding_rs::UTF_8);
        run(FileSearch {
            paths: &self.files.paths,
            pattern: &pattern.map_err(|reason| Error::refused(InvalidQuery(reason)))?,
            // As for an open file, so that the line numbers are the same.
            options: ScanOptions {
                salvage: true,
                ..ScanOptions::default()
            },
        })
    }

    /// Searches again, so the result has complete lines and is not limited as the list is.
    pub fn save(&self, target: &Target, job: &Job) -> Result<Notice, Error> {
        job.begin(Phase::Saving, 0);
        let paths = &self.files.paths;
        // An input as the target is an error, before anyone is asked whether to replace it.
        let replaceable = Target {
            overwrite: Overwrite::Allow,
            ..target.clone()
        };
        for input in paths.iter().filter_map(|path| Source::open(path).ok()) {
            replaceable.check(&input)?;
        }
        // The lines come from files with different permissions, so only the owner gets access.
        let (no_input, mode) = (Source::memory("", Vec::new()), Some(OWNER_READ_WRITE));
        let summaries = self.with_search(|search| {
            target.write_with_mode(&no_input, mode, Syncing::Now, |file| {
                search.write(&self.base, file, job)
            })
        })?;
        let lines = counted(summaries.iter().map(|it| it.line_count).sum(), "line");
        let saved = format!("Saved {lines} to {}", printable_path(&target.path));
        let mut problems: Vec<String> = summaries
            .iter()
            .zip(paths)
            .filter_map(|(summary, path)| {
                Some(format!(
                    "{}: {}",
                    printable_path(path),
                    summary.problem.as_ref()?
                ))
            })
            .collect();
        if problems.is_empty() {
            return Ok(Notice::note(saved));
        }
        let files = counted(problems.len() as u64, "file");
        problems.truncate(MAX_NAMED_FILES);
        Ok(Notice {
            details: problems,
            ..Notice::warning(format!(
                "{saved}. {files} could not be searched completely."
            ))
        })
    }
}

pub struct DirectorySearch {
    pub request: DirectoryQuery,
    /// The first matching lines, each with the index of its file.
    pub lines: Vec<(usize, Excerpt)>,
    /// One for each file that has been searched so far.
    pub summaries: Vec<FileSummary>,
    /// The totals of `summaries`.
    pub line_count: u64,
    pub matching_file_count: u64,
    pub incomplete_file_count: u64,
    /// Why the search ended early.
    pub failure: Option<String>,
    events: Receiver<(usize, FileEvent<Excerpt>)>,
}

impl DirectorySearch {
    /// An empty result, and the work that fills it.
    pub fn prepare(
        request: DirectoryQuery,
    ) -> (Self, impl FnOnce(&Job) -> Result<(), Error> + Send) {
        let (sender, events) = mpsc::channel();
        let search = Self {
            request: request.clone(),
            lines: Vec::new(),
            summaries: Vec::new(),
            line_count: 0,
            matching_file_count: 0,
            incomplete_file_count: 0,
            failure: None,
            events,
        };
        let work = move |job: &Job| {
            let send = |index, event| sender.send((index, event)).map_err(|_| Error::Cancelled);
            request.with_search(|search| search.list(MAX_LISTED_BYTES, job, send))
        };
        (search, work)
    }

    /// Returns whether another file has turned out to match.
    pub fn receive_results(&mut self) -> bool {
        let old_file_count = self.matching_file_count;
        while let Ok((file_index, event)) = self.events.try_recv() {
            match event {
                FileEvent::Batch(batch) => {
                    self.lines
                        .extend(batch.into_iter().map(|line| (file_index, line)));
                }
                FileEvent::Searched(summary) => {
                    self.line_count += summary.line_count;
                    self.matching_file_count += u64::from(summary.line_count > 0);
                    self.incomplete_file_count += u64::from(summary.problem.is_some());
                    self.summaries.push(summary);
                }
            }
        }
        self.matching_file_count > old_file_count
    }

    pub fn has_hits_in(&self, file_index: usize) -> bool {
        self.summaries
            .get(file_index)
            .is_some_and(|it| it.line_count > 0)
    }
}
