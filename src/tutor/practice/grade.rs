//! Running a learner's decoder on one practice file, and judging what it leaves.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::PracticeFile;
use super::program::{Program, ProgramEnd, Streams};
use crate::document::Document;
use crate::io::{Error, Job, Source};
use crate::tutor::check::OutputCheck;
use crate::units::{printable, shortened};

/// The end of standard error is where a traceback says what happened.
const COMPLAINT_BYTES: u64 = 4096;
const COMPLAINT_LINES: usize = 6;
const COMPLAINT_LINE_CHARACTERS: usize = 160;

pub struct Grade {
    pub document: Document,
    pub end: ProgramEnd,
    pub check: OutputCheck,
    /// The last lines of standard error, safe to show.
    pub complaint: Vec<String>,
}

impl Grade {
    pub fn of(program: &Program, file: PracticeFile, job: &Job) -> Result<Self, Error> {
        let scratch = tempfile::tempdir().map_err(Error::Write)?;
        let folder = scratch.path().join("work");
        let streams = Streams {
            input: folder.join(file.name()),
            output: scratch.path().join("stdout"),
            errors: scratch.path().join("stderr"),
        };
        fs::create_dir(&folder).map_err(Error::Write)?;
        fs::write(&streams.input, file.contents().0).map_err(Error::Write)?;
        let end = program.run(&folder, &streams)?;

        // The second name is the one that `gzip -d` gives.
        let names = [file.header_name(), file.output_name()];
        let mut results = names.iter().map(|name| folder.join(name));
        let result = results.find(|path| path.is_file());
        let own = Source::open(&result.unwrap_or(streams.output))?;
        let document = file.scanned(job)?;
        Ok(Self {
            check: OutputCheck::of(&document, &own, job)?,
            document,
            end,
            complaint: last_lines(&streams.errors).map_err(Error::Read)?,
        })
    }

    pub fn has_passed(&self) -> bool {
        self.end == ProgramEnd::Success && self.check.divergence.is_none()
    }
}

fn last_lines(path: &Path) -> std::io::Result<Vec<String>> {
    let mut file = fs::File::open(path)?;
    let start = file.metadata()?.len().saturating_sub(COMPLAINT_BYTES);
    file.seek(SeekFrom::Start(start))?;
    let mut bytes = Vec::new();
    file.take(COMPLAINT_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text.trim_end().lines().collect();
    let last = &lines[lines.len().saturating_sub(COMPLAINT_LINES)..];
    let shown = |line: &&str| printable(&shortened(line, COMPLAINT_LINE_CHARACTERS));
    Ok(last.iter().map(shown).collect())
}
