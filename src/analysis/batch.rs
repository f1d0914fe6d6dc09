//! Going through many files side by side, and keeping one row of each.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::diagnostic::{FindingCode, Status};
use crate::document::Document;
use crate::format::{ENDINGS, starts_compressed};
use crate::io::{Emit, Error, Job, OrderedMap, expand_directories};
use crate::scan::ScanOptions;

/// Enough to hold the signature of any format.
const SIGNATURE_BYTES: u64 = 8;

/// The files to check.
#[derive(Debug, Default)]
pub struct Found {
    pub paths: Vec<PathBuf>,
    /// Files in the folders that are not compressed, such as the newest of some rotated logs.
    pub passed_over: u64,
}

impl Found {
    /// Each of `paths` that is no folder, and the compressed files in and below those that are.
    pub fn under(paths: &[PathBuf], job: &Job) -> Result<Self, Error> {
        let mut passed_over = 0;
        let paths = expand_directories(paths, job, |path, _| {
            let is_included = is_worth_checking(path);
            passed_over += u64::from(!is_included);
            is_included
        })?;
        Ok(Self { paths, passed_over })
    }
}

/// A `.gz` of nothing but zeros is just what is being looked for, so its name is enough.
fn is_worth_checking(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    // Reading a pipe or a device may never end.
    if path.exists() && !path.is_file() {
        return false;
    } else if ENDINGS.iter().any(|&known| ending == known) {
        return true;
    }
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(SIGNATURE_BYTES).read_to_end(&mut head));
    // An unreadable file may be compressed, so it gets a row.
    read.is_err() || starts_compressed(&head)
}

/// What a check of one file has come to.
#[derive(Clone, Debug)]
pub struct Row {
    /// `None` if the file cannot be read.
    pub status: Option<Status>,
    pub verdict: &'static str,
    /// Empty if there is nothing to say.
    pub cause: String,
    pub input_bytes: u64,
    pub output_bytes: u64,
    /// `None` if nothing could be decoded.
    pub lines: Option<u64>,
}

impl Row {
    pub fn of(scanned: &Result<Document, Error>) -> Self {
        let document = match scanned {
            Ok(document) => document,
            Err(error) => {
                return Self {
                    status: None,
                    verdict: "Unreadable",
                    cause: error.to_string(),
                    input_bytes: 0,
                    output_bytes: 0,
                    lines: None,
                };
            }
        };
        let index = document.index();
        // Every member of a truncated BGZF file verifies, and only the end marker is missing.
        let finding = match index.status {
            Status::Ok => index
                .findings
                .iter()
                .find(|it| it.code == FindingCode::BgzfUnterminated),
            _ => index.main_finding(),
        };
        Self {
            status: Some(index.status),
            verdict: document.format_status(index.status),
            cause: finding
                .map(|finding| finding.title.to_owned())
                .unwrap_or_default(),
            input_bytes: document.source().bytes(),
            output_bytes: index.output_bytes,
            lines: index.line_count(),
        }
    }

    pub fn is_whole(&self) -> bool {
        self.status.is_some_and(Status::is_whole)
    }
}

/// Runs `scan` for each file index below `file_count` in parallel, and passes the results to
/// `consume` in order, until that fails. Each scan gets its share of the threads of `options`.
pub fn side_by_side<T: Send>(
    file_count: usize,
    options: ScanOptions,
    scan: impl Fn(usize, ScanOptions) -> T + Sync,
    consume: impl FnMut(usize, T) -> Result<(), Error>,
) -> Result<(), Error> {
    let map = OrderedMap {
        task_count: file_count,
        thread_count: options.threads,
        max_pending_tasks: 1024,
        max_messages_per_task: 2,
    };
    let mut options = options;
    options.threads = (options.threads / file_count.max(1)).max(1);
    options.limits.windows = 256;
    map.run(
        || |index, emit: Emit<T>| emit(scan(index, options)),
        consume,
    )
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::deflate::recipe::gzipped;

    #[test]
    fn row_of_a_bgzf_file_without_end_marker_has_a_cause() {
        let get_cause = |file: &[u8]| Row::of(&Ok(crate::document::tests::scan(file))).cause;
        assert_ne!(
            get_cause(&crate::fixtures::specimens::bgzf_member(b"text")),
            ""
        );
        assert_eq!(get_cause(&gzipped(b"text")), "");
    }

    #[test]
    fn a_folder_gives_its_compressed_files_by_name_or_by_content() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::create_dir(path("old")).unwrap();
        fs::write(path("old/unnamed"), gzipped(b"text")).unwrap();
        fs::write(path("zeros.GZ"), [0; 99]).unwrap();
        fs::write(path("newest.log"), "text").unwrap();
        let found = Found::under(&[folder.path().to_owned()], &Job::default()).unwrap();
        assert_eq!(found.paths, [path("old/unnamed"), path("zeros.GZ")]);
        assert_eq!(found.passed_over, 1);
    }
}
