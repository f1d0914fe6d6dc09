//! Failures and findings, printed to standard error and recorded in the [`Outcome`].

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal::{self, Stdout};
use crate::diagnostic::{Finding, Severity, get_hint};
use crate::document::Document;
use crate::io::Error;
use crate::report::outcome::Outcome;
use crate::units::{counted, printable_path};

/// Why a command did not deliver what was requested.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Io(#[from] Error),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Other(String),
}

impl Failure {
    pub fn usage(message: impl ToString) -> Self {
        Self::Usage(message.to_string())
    }

    pub fn other(message: impl ToString) -> Self {
        Self::Other(message.to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(Error::Write(error))
    }
}

pub fn print_error(message: impl Display) {
    // A failure to write to standard error cannot be reported.
    let _ = writeln!(anstream::stderr(), "gzscope: {message}");
}

/// Prints `message` about the file at `path`.
pub fn print_file_error(path: &Path, message: impl Display) {
    print_error(format_args!("{}: {message}", printable_path(path)));
}

/// `path` is the input that was being processed, if that is known. A closed standard output is no
/// failure: the reader has seen enough, as with `| head`.
pub fn report_failure(path: Option<&Path>, failure: &Failure, outcome: &mut Outcome) {
    match (failure, path) {
        (Failure::Io(Error::Write(error)), _) if error.kind() == io::ErrorKind::BrokenPipe => {
            return;
        }
        (Failure::Usage(_), _) => {
            outcome.record_usage_error();
            print_error(failure);
        }
        (Failure::Io(Error::Exists(_)), _) => {
            print_error(format_args!("{failure}; use --force to overwrite it"));
        }
        (Failure::Io(error), _) if error.has_path() => print_error(failure),
        (Failure::Io(Error::Write(_)), _) | (_, None) => print_error(failure),
        (_, Some(path)) => print_file_error(path, failure),
    }
    outcome.record_incomplete();
}

/// Runs `process` on each of `paths`, and continues after a failure unless standard output fails.
pub fn process_each_file(
    paths: &[PathBuf],
    outcome: &mut Outcome,
    mut process: impl FnMut(usize, &Path, &mut Outcome) -> Result<(), Failure>,
) -> Result<(), Failure> {
    for (index, path) in paths.iter().enumerate() {
        match process(index, path, outcome) {
            Err(failure @ Failure::Io(Error::Write(_))) => return Err(failure),
            Err(failure) => report_failure(Some(path), &failure, outcome),
            Ok(()) => {}
        }
    }
    Ok(())
}

pub fn format_finding(finding: &Finding) -> String {
    let style = terminal::get_severity_style(finding.severity);
    format!(
        "{style}{}{style:#}: {}",
        finding.severity.name(),
        finding.message
    )
}

/// The findings of at least `min_severity`, and at most one hint, one line each.
pub fn format_findings(document: &Document, min_severity: Severity) -> Vec<String> {
    let index = document.index();
    let path = printable_path(document.source().path());
    let findings = index
        .findings
        .iter()
        .filter(|it| it.severity >= min_severity);
    let mut lines: Vec<_> = findings
        .map(|it| format!("{path}: {}", format_finding(it)))
        .collect();
    if lines.is_empty() {
        return lines;
    }
    if let count @ 1.. = index.finding_count - index.findings.len() as u64 {
        lines.push(format!(
            "{path}: {} not shown",
            counted(count, "more finding")
        ));
    }
    lines.extend(get_hint(&index.findings, index.is_salvaged).map(|hint| format!("hint: {hint}")));
    lines
}

/// Prints all findings of a scanned document, and records its status.
pub fn report_findings(document: &Document, outcome: &mut Outcome) {
    outcome.record_integrity(document.index().status);
    format_findings(document, Severity::Note)
        .iter()
        .for_each(print_error);
}

/// Prints a report on a scanned document with `write_report`, and then the document's findings.
pub fn print_report(
    document: &Document,
    outcome: &mut Outcome,
    write_report: impl FnOnce(&mut Stdout) -> Result<(), Failure>,
) -> Result<(), Failure> {
    outcome.record_integrity(document.index().status);
    outcome.record_answer(true);
    let mut stdout = terminal::stdout();
    write_report(&mut stdout)?;
    stdout.flush()?;
    report_findings(document, outcome);
    Ok(())
}

/// Fails, after printing the findings, if a scanned document holds no DEFLATE data.
pub fn require_container(document: &Document, outcome: &mut Outcome) -> Result<(), Failure> {
    if document.layout().is_none() {
        report_findings(document, outcome);
        return Err(Failure::other("no DEFLATE data"));
    }
    Ok(())
}
