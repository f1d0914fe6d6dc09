//! `gzscope extract`: its arguments, the whole output, and the one way to the destination.

mod entries;
mod filter;
mod range;
mod salvage_summary;

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::diagnostics::{
    Failure, print_error, print_file_error, process_each_file, report_findings,
};
use super::help::format_footer;
use super::input::{InputFlags, is_standard_stream, reject_terminal_input};
use super::terminal::{self, FlushingWriter, with_progress};
use crate::diagnostic::Status;
use crate::document::{Document, Extent, NotWhole};
use crate::format::{UncompressedPolicy, name_without_ending};
use crate::io::{Error, Job, Overwrite, Target, with_mark};
use crate::report::outcome::Outcome;
use crate::units::printable_path;
use range::RangeFlags;

/// Decompress files beside their inputs, or unpack a tar or ZIP
#[derive(Args)]
#[command(after_help = format_footer("The input is kept. A damaged file is written only with --salvage.", &[
    ("extract *.gz", "write a.log from a.log.gz, and so on"),
    ("extract site.tgz --into out --entry docs", "unpack one directory"),
    ("extract -c --last 20 app.log.gz", "print the last 20 lines"),
]))]
pub struct Arguments {
    /// Compressed files; - or none for standard input, which is written to standard output
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    /// Write to this file, or into this directory
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    /// Use the name and modification time that the header stores
    #[arg(short = 'N', long)]
    stored_name: bool,
    /// Unpack a tar or ZIP into this directory
    #[arg(long, value_name = "DIRECTORY", conflicts_with_all = ["output", "stdout", "force"])]
    into: Option<PathBuf>,
    /// Extract only this entry; with --into, also a directory or a glob. Repeatable
    #[arg(long, value_name = "PATTERN")]
    entry: Vec<String>,
    #[command(flatten)]
    range: RangeFlags,
    /// Stop after --lines or --bytes, without decoding on to the checksum
    #[arg(long, requires = "RangeFlags")]
    no_verify: bool,
    #[command(flatten)]
    flags: InputFlags,
}

/// The extraction of one input.
struct Extraction<'a> {
    arguments: &'a Arguments,
    path: &'a Path,
    document: Document,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    reject_terminal_input(&arguments.files)?;
    let output_count = arguments.files.len() * arguments.entry.len().max(1);
    if output_count > 1
        && arguments
            .get_output_file()
            .is_some_and(|path| !is_standard_stream(path))
    {
        return Err(Failure::usage(
            "with several files or entries, --output must be a directory",
        ));
    }
    let reads_archive = arguments.into.is_some() || !arguments.entry.is_empty();
    process_each_file(&arguments.files, outcome, |_, path, outcome| {
        let policy = if reads_archive {
            UncompressedPolicy::Fallback
        } else {
            UncompressedPolicy::Reject
        };
        let document = arguments.flags.open(path, policy)?;
        let extraction = Extraction {
            arguments,
            path,
            document,
        };
        if reads_archive {
            extraction.extract_entries(outcome)
        } else {
            extraction.extract_output(outcome)
        }
    })
}

impl Arguments {
    /// The value of `--output`, unless it is a directory.
    fn get_output_file(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|path| is_standard_stream(path) || !path.is_dir())
    }
}

impl Extraction<'_> {
    fn extract_output(&self, outcome: &mut Outcome) -> Result<(), Failure> {
        let Self {
            arguments,
            document,
            ..
        } = self;
        with_progress(|job| document.recognise(arguments.flags.get_scan_options(), job))?;
        if document.has_entries() {
            let path = printable_path(self.path);
            return Err(Failure::Usage(format!(
                "{path}: is an archive; use --into DIRECTORY or --entry PATTERN"
            )));
        }
        if arguments.flags.salvage || arguments.range.needs_index() {
            // Salvage may roll back output, so it is written only after the scan.
            arguments.flags.scan(document)?;
        }
        let result = match arguments.range.get_excerpt(document) {
            Some(excerpt) => self.write_excerpt(&excerpt),
            None => self.write_whole_output(),
        };
        outcome.record_integrity(document.index().status);
        if matches!(result, Err(Failure::Io(Error::Write(_)))) {
            return result.map(drop);
        }
        report_findings(document, outcome);
        if arguments.flags.salvage && !arguments.range.is_given() {
            salvage_summary::print(&document.index());
        }
        if let Some(written_path) = result? {
            self.print_written_path(&written_path)?;
        }
        Ok(())
    }

    fn write_whole_output(&self) -> Result<Option<PathBuf>, Failure> {
        let Self {
            arguments,
            document,
            ..
        } = self;
        let options = arguments.flags.get_scan_options();
        let stored_time = if arguments.stored_name {
            document.read_stored_time(&Job::default())?
        } else {
            None
        };
        let modified_time = stored_time.or(document.source().get_modified_time());
        let name = self.mark_name(self.get_output_name()?);
        let write = |sink: &mut dyn Write, job: &Job| {
            if options.salvage {
                document
                    .write_output(Extent::Salvaged, options, sink, job)
                    .map(drop)
            } else {
                document.scan_into(options, sink, job)
            }
        };
        self.write_to_destination(
            &name,
            |target, job| {
                target.write(document.source(), |file| {
                    write(file, job)?;
                    self.check_worth_keeping()?;
                    crate::io::set_modified_time(file, modified_time)
                })
            },
            write,
        )
    }

    /// A file must not hold damaged output unless salvage was requested and recovered something.
    fn check_worth_keeping(&self) -> Result<(), Error> {
        let index = self.document.index();
        if index.status.is_whole() || self.arguments.flags.salvage && index.output_bytes > 0 {
            Ok(())
        } else {
            Err(Error::refused(NotWhole))
        }
    }

    fn get_output_name(&self) -> Result<PathBuf, Error> {
        if self.arguments.stored_name {
            Ok(self.document.output_name(None, &Job::default())?.into())
        } else {
            Ok(name_without_ending(self.document.source().path()).into())
        }
    }

    /// Adds `.partial` and `.guessed` to `name`, where the salvaged output calls for them.
    fn mark_name(&self, mut name: PathBuf) -> PathBuf {
        if !self.document.index().status.is_whole() {
            name = with_mark(&name, ".partial");
        }
        self.document.mark_guessed(name, &(0..u64::MAX))
    }

    /// Calls `print` with standard output, or `save` with a target that is called `name` unless
    /// `--output` names it. Returns the path of the file that was written.
    fn write_to_destination(
        &self,
        name: &Path,
        save: impl FnOnce(&Target, &Job) -> Result<(), Error>,
        print: impl FnOnce(&mut dyn Write, &Job) -> Result<(), Error>,
    ) -> Result<Option<PathBuf>, Failure> {
        let Arguments {
            output,
            stdout,
            stored_name,
            force,
            ..
        } = self.arguments;
        let is_filter = is_standard_stream(self.path) && output.is_none() && !stored_name;
        if *stdout || is_filter || output.as_deref().is_some_and(is_standard_stream) {
            let mut stdout = terminal::stdout();
            let result = if self.document.source().is_pipe() {
                with_progress(|job| print(&mut FlushingWriter(&mut stdout), job))
            } else {
                with_progress(|job| print(&mut stdout, job))
            };
            stdout.flush()?;
            return Ok(result.map(|()| None)?);
        }
        let input_directory = self
            .document
            .source()
            .path()
            .parent()
            .unwrap_or(Path::new(""));
        let path = match self.arguments.get_output_file() {
            Some(path) => path.to_owned(),
            None => output.as_deref().unwrap_or(input_directory).join(name),
        };
        let target = Target {
            path,
            overwrite: Overwrite::from_force_flag(*force),
        };
        with_progress(|job| save(&target, job))?;
        Ok(Some(target.path))
    }

    /// Names the output, unless it is intact and a script can predict its name.
    fn print_written_path(&self, written_path: &Path) -> Result<(), Error> {
        let is_given = self.arguments.get_output_file().is_some();
        let default_name = name_without_ending(self.document.source().path());
        let has_default_name = written_path.file_name() == Some(&default_name);
        let is_intact = self.document.index().status <= Status::Warning;
        if !is_intact || !is_given && !has_default_name || std::io::stderr().is_terminal() {
            print_error(format_args!("wrote {}", printable_path(written_path)));
        }
        if has_default_name && !is_given && !self.arguments.stored_name {
            let stored_name = self.document.output_name(None, &Job::default());
            // A long pipe no longer holds its header.
            if let Some(name) = stored_name.ok().filter(|name| *name != default_name) {
                let name = printable_path(Path::new(&name));
                print_file_error(
                    self.path,
                    format_args!("note: the header stores the name {name}; -N uses it"),
                );
            }
        }
        Ok(())
    }
}
