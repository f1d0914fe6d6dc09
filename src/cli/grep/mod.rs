//! `gzscope grep`: searching files in parallel, with their output in order.

mod arguments;
mod printer;

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

pub use arguments::{Arguments, expand_context_shorthand};

use super::diagnostics::{Failure, format_findings, print_error, report_failure};
use super::terminal;
use crate::archive::visit_files;
use crate::diagnostic::{Severity, Status};
use crate::document::Document;
use crate::format::{Hints, UncompressedPolicy};
use crate::io::{Emit, Error, Job, OrderedMap, Source, expand_directories};
use crate::report::outcome::{Outcome, Request};
use crate::scan::ScanOptions;
use crate::search::Grep;
use arguments::OutputMode;
use printer::{FilePrinter, PrintOptions};

/// From the thread that searches a file to the thread that prints.
enum Message {
    Output(Vec<u8>),
    /// The first group of lines of a file follows, so a separator may be due.
    FirstGroup,
    /// A line has been selected.
    Selected,
    /// The name of the file or entry, and why it was not searched to its end.
    Failed(PathBuf, Error),
    /// The status of a scanned file, and its findings.
    Scanned(Status, Vec<String>),
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let pattern = arguments.compile_pattern()?;
    outcome.record_answer(false);
    let Some(pattern) = pattern else {
        return Ok(());
    };
    let job = Job::default();
    let (paths, has_many_files) = list_paths(arguments, &job)?;
    let hints = arguments.format.load_hints(UncompressedPolicy::Prefer)?;
    let is_terminal = std::io::stdout().is_terminal();
    let print_options = PrintOptions::new(arguments, has_many_files, is_terminal);
    let mut scan_options = ScanOptions::default();
    let map = OrderedMap {
        task_count: paths.len(),
        thread_count: scan_options.threads,
        max_pending_tasks: 4 * scan_options.threads,
        max_messages_per_task: 64,
    };
    scan_options.threads = (scan_options.threads / paths.len().max(1)).max(1);
    let create_worker = || {
        let mut grep = Grep::new(&pattern, &arguments.get_search_options());
        let (paths, hints, job, print_options, pattern) =
            (&paths, &hints, &job, &print_options, &pattern);
        move |index: usize, emit: Emit<Message>| {
            let printer = FilePrinter::new(&mut grep, pattern, print_options, &paths[index], emit);
            search_file(&paths[index], hints, scan_options, job, printer)
        }
    };

    let mut stdout = terminal::stdout();
    let mut has_printed_group = false;
    let mut print_message = |message| {
        match message {
            Message::Output(bytes) => stdout.write_all(&bytes).map_err(Error::Write)?,
            Message::FirstGroup if has_printed_group => {
                stdout.write_all(b"--\n").map_err(Error::Write)?
            }
            Message::FirstGroup => has_printed_group = true,
            Message::Selected if print_options.mode == OutputMode::Quiet => {
                // As in GNU grep, a selected line overrides earlier errors.
                *outcome = Outcome::new(Request::Search);
                outcome.record_answer(true);
                return Err(Error::Cancelled);
            }
            Message::Selected => outcome.record_answer(true),
            Message::Failed(_, Error::Open(..) | Error::IsDirectory(_))
                if arguments.no_messages =>
            {
                outcome.record_incomplete();
            }
            Message::Failed(name, error) => {
                stdout.flush().map_err(Error::Write)?;
                report_failure(Some(&name), &error.into(), outcome);
            }
            Message::Scanned(status, findings) => {
                outcome.record_integrity(status);
                if !findings.is_empty() {
                    stdout.flush().map_err(Error::Write)?;
                }
                findings.iter().for_each(print_error);
            }
        }
        if print_options.is_line_buffered {
            stdout.flush().map_err(Error::Write)
        } else {
            Ok(())
        }
    };
    // Cancelling stops the workers that are searching later files.
    match map.run(create_worker, |_, message| {
        print_message(message).inspect_err(|_| job.cancel())
    }) {
        Ok(()) | Err(Error::Cancelled) => Ok(stdout.flush()?),
        Err(error) => Err(error.into()),
    }
}

/// The files to search, and whether their names are printed by default.
fn list_paths(arguments: &Arguments, job: &Job) -> Result<(Vec<PathBuf>, bool), Error> {
    let mut operands = arguments.get_paths();
    let has_no_operand = operands.is_empty();
    if has_no_operand {
        operands.push(if arguments.recursive { "." } else { "-" }.into());
    }
    if !arguments.recursive {
        let has_many_files = operands.len() > 1;
        return Ok((operands, has_many_files));
    }
    let mut paths = expand_directories(&operands, job, |_, file_type| file_type.is_file())?;
    if has_no_operand {
        // A file that is named `-` keeps its prefix, or it would mean standard input.
        for path in paths.iter_mut().filter(|path| *path != Path::new("./-")) {
            *path = path.strip_prefix(".").unwrap_or(path).to_owned();
        }
    }
    Ok((paths, operands.len() > 1 || operands[0].is_dir()))
}

fn search_file(
    path: &Path,
    hints: &Hints,
    options: ScanOptions,
    job: &Job,
    mut printer: FilePrinter,
) -> Result<(), Error> {
    let result = Source::open(path).and_then(|source| {
        let document = Document::with_hints(source, hints.clone());
        let has_final_status = visit_files(&document, options, job, &mut printer)?;
        Ok(has_final_status.then_some(document))
    });
    match result {
        Ok(Some(document)) => {
            // A fault of the tar has been reported as an error, and is a warning of the scan too.
            let min_severity = if printer.has_failed {
                Severity::Error
            } else {
                Severity::Warning
            };
            let findings = format_findings(&document, min_severity);
            let status = document.index().status;
            printer.emit(Message::Scanned(status, findings))
        }
        Ok(None) => Ok(()),
        Err(error @ (Error::Write(_) | Error::Cancelled)) => Err(error),
        Err(error) => printer.emit(Message::Failed(path.to_owned(), error)),
    }
}
