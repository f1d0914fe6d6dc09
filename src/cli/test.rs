//! `gzscope test`.

use std::path::PathBuf;

use clap::Args;

use super::diagnostics::{Failure, format_finding, print_file_error, report_failure};
use super::help::format_footer;
use super::input::{FormatFlags, reject_terminal_input};
use crate::analysis::batch::{Found, side_by_side};
use crate::diagnostic::Severity;
use crate::document::Document;
use crate::format::UncompressedPolicy;
use crate::io::{Error, Job, Source};
use crate::report::outcome::Outcome;
use crate::scan::ScanOptions;

/// Verify the integrity of files, as gzip -t does
#[derive(Args)]
#[command(after_help = format_footer("Each failure or warning is one line on standard error.", &[
    ("test backup.tar.gz", "print nothing if it is intact"),
    ("test /var/log", "verify every compressed file in a directory"),
]))]
pub struct Arguments {
    /// Compressed files or directories; - for standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    format: FormatFlags,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    reject_terminal_input(&arguments.files)?;
    let job = Job::default();
    let hints = arguments.format.load_hints(UncompressedPolicy::Reject)?;
    let paths = Found::under(&arguments.files, &job)?.paths;
    if paths.is_empty() {
        return Err(Failure::other("no compressed files found"));
    }
    let verify_file = |index: usize, options| {
        let document = Document::with_hints(Source::open(&paths[index])?, hints.clone());
        document.verify(options, &job)?;
        let index = document.index();
        Ok::<_, Error>((index.status, index.main_finding().cloned()))
    };
    side_by_side(
        paths.len(),
        ScanOptions::default(),
        verify_file,
        |index, result| {
            match result {
                Ok((status, finding)) => {
                    outcome.record_integrity(status);
                    if let Some(finding) = finding.filter(|it| it.severity >= Severity::Warning) {
                        print_file_error(&paths[index], format_finding(&finding));
                    }
                }
                Err(error) => report_failure(Some(&paths[index]), &error.into(), outcome),
            }
            Ok(())
        },
    )?;
    outcome.record_answer(true);
    Ok(())
}
