//! Listing the files below a directory, with rotated logs in numeric order.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use walkdir::{FileType, WalkDir};

use super::error::Error;
use super::job::Job;
use crate::units::grouped;

/// A path and its row take about 200 bytes.
const MAX_FILE_COUNT: usize = 1_000_000;

#[derive(Debug, thiserror::Error)]
#[error("more than {} files, which is the limit", grouped(MAX_FILE_COUNT as u64))]
struct TooManyFiles;

/// Replaces each directory in `paths` by the entries below it that `is_included` accepts. Links to
/// directories are not followed. An unreadable directory stays, so that opening it gives its error.
pub fn expand_directories(
    paths: &[PathBuf],
    job: &Job,
    mut is_included: impl FnMut(&Path, FileType) -> bool,
) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let walk = WalkDir::new(path).min_depth(1);
        for entry in walk.sort_by_key(|entry| get_natural_sort_key(entry.file_name())) {
            job.check()?;
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if is_included(entry.path(), entry.file_type()) => {
                    files.push(entry.into_path())
                }
                Ok(_) => {}
                Err(error) => files.push(error.path().unwrap_or(path).to_owned()),
            }
            if files.len() > MAX_FILE_COUNT {
                return Err(Error::refused(TooManyFiles));
            }
        }
    }
    Ok(files)
}

/// `name` with its numbers padded to one width, so that `log.2` sorts before `log.10`.
fn get_natural_sort_key(name: &OsStr) -> Vec<u8> {
    const DIGIT_COUNT: usize = 20;
    let name = name.as_encoded_bytes();
    let mut key = Vec::with_capacity(2 * (name.len() + DIGIT_COUNT));
    for run in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key.resize(key.len() + DIGIT_COUNT.saturating_sub(run.len()), b'0');
        }
        key.extend(run);
    }
    // Breaks the tie between `1` and `01`.
    key.push(0);
    key.extend(name);
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rotated_logs_are_listed_in_numeric_order() {
        let directory = tempfile::tempdir().unwrap();
        let expected =
            ["log", "log.1", "log.2.gz", "log.10.gz"].map(|name| directory.path().join(name));
        expected
            .iter()
            .for_each(|path| std::fs::write(path, "").unwrap());
        let actual = expand_directories(&[directory.path().into()], &Job::default(), |_, _| true);
        assert_eq!(actual.unwrap(), expected);
    }
}
