//! Searching many files in parallel for Find, with the results in the order of the files.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use grep_searcher::sinks;

use super::{Grep, GrepOptions, Pattern};
use crate::diagnostic::Status;
use crate::document::Document;
use crate::document::text::to_text;
use crate::format::{Hints, UncompressedPolicy};
use crate::io::{Emit, Error, Job, OrderedMap, Source};
use crate::scan::ScanOptions;
use crate::units::printable;

/// A worker passes on a batch of lines once it holds this much.
const BATCH_BYTES: usize = 64 << 10;
const MAX_PENDING_BATCHES: usize = 16;
/// How much of a line an excerpt has before the start of its first match, and from there on.
const EXCERPT_LEAD_BYTES: usize = 256;
const EXCERPT_TAIL_BYTES: usize = 384;

struct GrepLine<'a> {
    /// From 1.
    number: u64,
    /// With the line end, if there is one.
    bytes: &'a [u8],
}

/// The part of a matching line around its first match, escaped for display.
pub struct Excerpt {
    /// From 1.
    pub line_number: u64,
    pub text: Box<str>,
    /// The first match, as byte offsets in `text`.
    pub hit: Range<usize>,
}

impl Excerpt {
    fn from_line(line: &GrepLine, pattern: &Pattern) -> Self {
        let bytes = line.bytes;
        let hit = pattern.next_hit(bytes, 0).unwrap_or_default();
        let start = hit.start.saturating_sub(EXCERPT_LEAD_BYTES);
        let end = bytes
            .trim_ascii_end()
            .len()
            .clamp(hit.start, hit.start + EXCERPT_TAIL_BYTES);
        let hit_end = hit.end.min(end);
        let [before, matched, after] = [start..hit.start, hit.start..hit_end, hit_end..end]
            .map(|range| printable(&to_text(&bytes[range], encoding_rs::UTF_8).replace('\t', " ")));
        let before = if start > 0 {
            format!("…{before}")
        } else {
            before
        };
        Self {
            line_number: line.number,
            hit: before.len()..before.len() + matched.len(),
            text: [before, matched, after].concat().into(),
        }
    }

    fn count_memory_bytes(&self) -> usize {
        size_of::<Self>() + self.text.len()
    }
}

/// The result of searching one file.
pub struct FileSummary {
    pub line_count: u64,
    /// Why some of the file's content was not searched.
    pub problem: Option<String>,
}

/// Each file gives any number of batches, and then its summary.
pub enum FileEvent<T> {
    Batch(Vec<T>),
    Searched(FileSummary),
}

/// A pattern, and the files to search for it. They may be compressed or not.
pub struct FileSearch<'a> {
    pub paths: &'a [PathBuf],
    pub pattern: &'a Pattern,
    pub options: ScanOptions,
}

impl FileSearch<'_> {
    /// Passes on the first matching lines, until their excerpts take `max_bytes` of memory. Later
    /// lines are only counted.
    pub fn list(
        &self,
        max_bytes: usize,
        job: &Job,
        mut consume: impl FnMut(usize, FileEvent<Excerpt>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let used_bytes = AtomicUsize::new(0);
        let has_capacity = || used_bytes.load(Relaxed) < max_bytes;
        let append = |batch: &mut Vec<Excerpt>, _, line: &GrepLine| {
            if !has_capacity() {
                return 0;
            }
            batch
                .push_mut(Excerpt::from_line(line, self.pattern))
                .count_memory_bytes()
        };
        self.run(job, append, |file_index, event| {
            if let FileEvent::Batch(batch) = &event {
                if !has_capacity() {
                    return Ok(());
                }
                used_bytes.fetch_add(batch.iter().map(Excerpt::count_memory_bytes).sum(), Relaxed);
            }
            consume(file_index, event)
        })
    }

    /// Writes every matching line in full, as `grep -Hn` prints it, with the paths relative to
    /// `base`. Returns the summary of each file.
    pub fn write(
        &self,
        base: &Path,
        writer: &mut dyn Write,
        job: &Job,
    ) -> Result<Vec<FileSummary>, Error> {
        let append = |batch: &mut Vec<u8>, file_index: usize, line: &GrepLine| {
            let old_length = batch.len();
            let path = &self.paths[file_index];
            batch.extend(
                path.strip_prefix(base)
                    .unwrap_or(path)
                    .as_os_str()
                    .as_encoded_bytes(),
            );
            batch.extend(format!(":{}:", line.number).as_bytes());
            batch.extend(line.bytes.strip_suffix(b"\n").unwrap_or(line.bytes));
            batch.push(b'\n');
            batch.len() - old_length
        };
        let mut summaries = Vec::new();
        self.run(job, append, |_, event| match event {
            FileEvent::Batch(bytes) => writer.write_all(&bytes).map_err(Error::Write),
            FileEvent::Searched(summary) => {
                summaries.push(summary);
                Ok(())
            }
        })?;
        Ok(summaries)
    }

    /// `append` adds a line of the file with the given index to a batch, and returns its size.
    fn run<T: Send>(
        &self,
        job: &Job,
        append: impl Fn(&mut Vec<T>, usize, &GrepLine) -> usize + Sync,
        consume: impl FnMut(usize, FileEvent<T>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let map = OrderedMap {
            task_count: self.paths.len(),
            thread_count: self.options.threads,
            max_pending_tasks: 2 * self.options.threads,
            max_messages_per_task: MAX_PENDING_BATCHES,
        };
        let search_file = |file_index: usize, emit: Emit<FileEvent<T>>| {
            let (mut batch, mut batch_bytes, mut line_count) = (Vec::new(), 0, 0);
            let result = self.scan_file(&self.paths[file_index], job, |line| {
                line_count += 1;
                batch_bytes += append(&mut batch, file_index, &line);
                if batch_bytes >= BATCH_BYTES {
                    batch_bytes = 0;
                    emit(FileEvent::Batch(std::mem::take(&mut batch)))?;
                }
                Ok(())
            });
            job.check()?;
            emit(FileEvent::Batch(batch))?;
            let problem = result.unwrap_or_else(|error| Some(error.to_string()));
            emit(FileEvent::Searched(FileSummary {
                line_count,
                problem,
            }))
        };
        map.run(|| &search_file, consume)
    }

    /// Returns the title of the damage, or of whatever else kept content from being searched.
    fn scan_file(
        &self,
        path: &Path,
        job: &Job,
        mut on_line: impl FnMut(GrepLine) -> Result<(), Error>,
    ) -> Result<Option<String>, Error> {
        let hints = Hints {
            uncompressed: UncompressedPolicy::Prefer,
            ..Hints::default()
        };
        let document = Document::with_hints(Source::open(path)?, hints);
        let mut options = self.options;
        options.threads = (options.threads / self.paths.len()).max(1);
        let grep_options = GrepOptions {
            counts_lines: true,
            ..GrepOptions::default()
        };
        let sink =
            sinks::Bytes(|number, bytes| Ok(on_line(GrepLine { number, bytes }).map(|()| true)?));
        // The output is searched as one stream, so that its line numbers are those of the view.
        document.read_output(options, job, |output| {
            Grep::new(self.pattern, &grep_options).search_reader(output, sink)
        })?;
        let index = document.index();
        let is_incomplete = matches!(index.status, Status::Damaged | Status::Unsupported);
        let finding = index.main_finding().filter(|_| is_incomplete);
        Ok(finding.map(|finding| finding.title.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deflate::recipe::gzipped;
    use crate::search::Syntax;

    #[test]
    fn listing_stops_at_the_memory_limit_while_counting_and_writing_do_not() {
        let directory = tempfile::tempdir().unwrap();
        let paths = ["plain.log", "old.log.gz"].map(|name| directory.path().join(name));
        let text = "hit\nmiss\n".repeat(5000);
        std::fs::write(&paths[0], &text).unwrap();
        std::fs::write(&paths[1], gzipped(text.as_bytes())).unwrap();
        let search = FileSearch {
            paths: &paths,
            pattern: &Pattern::of_expressions(&["hit"], Syntax::default()).unwrap(),
            options: ScanOptions::default(),
        };
        let (mut listed, mut line_counts) = (Vec::new(), Vec::new());
        let consume = |file_index, event: FileEvent<Excerpt>| {
            match event {
                FileEvent::Batch(batch) => {
                    listed.extend(batch.iter().map(|it| (file_index, it.line_number)))
                }
                FileEvent::Searched(summary) => line_counts.push(summary.line_count),
            }
            Ok(())
        };
        search.list(1, &Job::default(), consume).unwrap();
        assert_eq!(line_counts, [5000, 5000]);
        assert!((1..5000).contains(&listed.len()));
        assert!(
            listed
                .into_iter()
                .zip(0..)
                .all(|(line, index)| line == (0, 2 * index + 1))
        );

        let mut written = Vec::new();
        search
            .write(directory.path(), &mut written, &Job::default())
            .unwrap();
        let written = String::from_utf8(written).unwrap();
        assert_eq!(written.lines().count(), 10_000);
        assert!(
            written.starts_with("plain.log:1:hit\n") && written.ends_with("old.log.gz:9999:hit\n")
        );
    }
}
