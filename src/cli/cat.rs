//! `gzscope cat`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::diagnostics::{Failure, format_findings, print_error, process_each_file};
use super::help::format_footer;
use super::input::FormatFlags;
use super::terminal::{self, FlushingWriter};
use crate::diagnostic::Severity;
use crate::document::Document;
use crate::format::{Format, Hints, UncompressedPolicy};
use crate::io::{Error, Job, Source};
use crate::report::outcome::Outcome;
use crate::scan::ScanOptions;

/// Decompress files to standard output, as zcat -f does
#[derive(Args)]
#[command(after_help = format_footer("An uncompressed file is copied unchanged.", &[
    ("cat app.log.2.gz app.log.1 app.log", "print rotated logs in order"),
    ("cat --follow app.log.gz", "keep printing as the file grows"),
]))]
pub struct Arguments {
    /// Input files; - for standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    /// Keep reading the last file as it grows, until it shrinks or is replaced
    #[arg(long)]
    follow: bool,
    #[command(flatten)]
    format: FormatFlags,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let hints = arguments.format.load_hints(UncompressedPolicy::Prefer)?;
    process_each_file(&arguments.files, outcome, |index, path, outcome| {
        let source = if arguments.follow && index + 1 == arguments.files.len() {
            Source::open_followed(path)?
        } else {
            Source::open(path)?
        };
        let document = pass_through_hosts(Document::with_hints(source, hints.clone()))?;
        let mut stdout = terminal::stdout();
        let result = if document.source().is_pipe() {
            document.scan_into(
                ScanOptions::default(),
                &mut FlushingWriter(&mut stdout),
                &Job::default(),
            )
        } else {
            document.scan_into(ScanOptions::default(), &mut stdout, &Job::default())
        };
        outcome.record_integrity(document.index().status);
        stdout.flush()?;
        if !document.is_uncompressed() {
            format_findings(&document, Severity::Warning)
                .iter()
                .for_each(print_error);
        }
        Ok(result?)
    })
}

/// The streams of a PNG or PDF are not the file's content, so zcat copies such a file unchanged.
fn pass_through_hosts(document: Document) -> Result<Document, Error> {
    document.recognise(ScanOptions::default(), &Job::default())?;
    let is_host = document
        .container()
        .is_some_and(|it| !it.output_is_one_file());
    if is_host && !document.has_entries() {
        let hints = Hints::of_format(Format::Uncompressed);
        return Ok(Document::with_hints(document.source().clone(), hints));
    }
    Ok(document)
}
