//! `gzscope practice`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args};
use serde::Serialize;

use super::check_output::{CheckJson, write_check};
use super::diagnostics::Failure;
use super::help::format_footer;
use super::terminal;
use crate::io::{Job, Overwrite};
use crate::report::export::{SCHEMA, json_line};
use crate::report::outcome::Outcome;
use crate::tutor::practice::{Grade, PracticeFile, Program, ProgramEnd, write_folder};
use crate::units::{counted, printable_path};

/// After this many in a row, the rest would most likely only be waited for too.
const MAX_HANGS: usize = 3;

#[derive(Serialize)]
struct PracticeJson {
    schema: u32,
    passed: bool,
    files: Vec<FileJson>,
}

#[derive(Serialize)]
struct FileJson {
    name: String,
    idea: &'static str,
    passed: bool,
    ending: &'static str,
    #[serde(flatten)]
    check: CheckJson,
}

/// Run your own decoder on small test files, or write those files
#[derive(Args)]
#[command(group = ArgGroup::new("job").args(["directory", "command"]).required(true))]
#[command(
    override_usage = "gzscope practice [OPTIONS] <DIRECTORY>\n       gzscope practice [OPTIONS] -- <COMMAND>..."
)]
#[command(after_help = format_footer("Exit status: 0 if all pass, 1 if any fails, 2 if the command cannot be run.", &[
    ("practice -- python3 inflate.py {}", "test a decoder"),
    ("practice exercises", "write the files and their expected outputs"),
]))]
pub struct Arguments {
    /// Write the files and their expected outputs into this directory
    directory: Option<PathBuf>,
    /// Your decoder. {} stands for the file; without it, the file is standard input
    #[arg(last = true)]
    command: Vec<OsString>,
    /// Use only single members of dynamic blocks
    #[arg(long)]
    dynamic_only: bool,
    /// Timeout for each file
    #[arg(
        long,
        value_name = "SECONDS",
        default_value = "5",
        conflicts_with = "directory"
    )]
    time_limit: NonZero<u32>,
    /// Print one JSON object
    #[arg(long, conflicts_with = "directory")]
    json: bool,
    /// Overwrite existing files
    #[arg(short, long, conflicts_with = "command")]
    force: bool,
}

impl Arguments {
    pub fn runs_decoder(&self) -> bool {
        !self.command.is_empty()
    }
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let files: Vec<_> = PracticeFile::all()
        .filter(|file| file.is_dynamic_only() || !arguments.dynamic_only)
        .collect();
    if let [name, program_arguments @ ..] = &arguments.command[..] {
        let timeout = Duration::from_secs(arguments.time_limit.get().into());
        return grade_program(
            &Program::new(name, program_arguments, timeout),
            &files,
            arguments.json,
            outcome,
        );
    }
    let directory = arguments.directory.as_deref().unwrap_or(".".as_ref());
    write_folder(
        &files,
        directory,
        Overwrite::from_force_flag(arguments.force),
    )?;
    let count = counted(files.len() as u64, "practice file");
    let directory = printable_path(directory);
    Ok(writeln!(
        io::stdout(),
        "Wrote {count} to {directory}. README.txt describes each."
    )?)
}

fn grade_program(
    program: &Program,
    files: &[PracticeFile],
    is_json: bool,
    outcome: &mut Outcome,
) -> Result<(), Failure> {
    let mut stdout = terminal::stdout();
    let mut grades = Vec::new();
    let mut timeout_count = 0;
    // Grading continues after a write error, so that a closed pipe does not change the status.
    let mut write_result = Ok(());
    for &file in files {
        let grade = Grade::of(program, file, &Job::default())?;
        if !is_json && write_result.is_ok() {
            write_result = write_row(&mut stdout, file, &grade).and_then(|()| stdout.flush());
        }
        timeout_count = if grade.end == ProgramEnd::OutOfTime {
            timeout_count + 1
        } else {
            0
        };
        grades.push(grade);
        if timeout_count == MAX_HANGS {
            break;
        }
    }
    let passed = grades.iter().all(Grade::has_passed);
    outcome.record_answer(passed);
    write_result?;
    if is_json {
        let rows = files.iter().enumerate();
        let files = rows
            .map(|(index, &file)| file_json(file, grades.get(index)))
            .collect();
        json_line(
            &mut stdout,
            &PracticeJson {
                schema: SCHEMA,
                passed,
                files,
            },
        )?;
    } else {
        write_summary(&mut stdout, files, &grades)?;
    }
    Ok(stdout.flush()?)
}

fn file_json(file: PracticeFile, grade: Option<&Grade>) -> FileJson {
    let ending = match grade.map(|grade| grade.end) {
        Some(ProgramEnd::Success) => "finished",
        Some(ProgramEnd::Failure(_)) => "crashed",
        Some(ProgramEnd::OutOfTime) => "out-of-time",
        Some(ProgramEnd::TooMuchOutput) => "too-much-output",
        None => "not-run",
    };
    let check = grade.map(|grade| CheckJson::new(&grade.check, &grade.document));
    FileJson {
        name: file.name(),
        idea: file.idea(),
        passed: grade.is_some_and(Grade::has_passed),
        ending,
        check: check.unwrap_or_default(),
    }
}

fn write_row(out: &mut impl Write, file: PracticeFile, grade: &Grade) -> io::Result<()> {
    let result = match grade.end {
        _ if grade.has_passed() => "ok",
        ProgramEnd::Success => "WRONG",
        ProgramEnd::Failure(_) => "CRASH",
        ProgramEnd::OutOfTime | ProgramEnd::TooMuchOutput => "HANG",
    };
    writeln!(out, "{result:<7}{:<24}{}", file.stem(), file.idea())
}

fn write_summary(out: &mut impl Write, files: &[PracticeFile], grades: &[Grade]) -> io::Result<()> {
    let passed = grades.iter().filter(|grade| grade.has_passed()).count();
    writeln!(out, "\n{passed} of {} passed.", files.len())?;
    if let skipped @ 1.. = files.len() - grades.len() {
        writeln!(
            out,
            "After {MAX_HANGS} hangs in a row, the last {skipped} were not tried."
        )?;
    }
    let Some((file, grade)) = files.iter().zip(grades).find(|(_, it)| !it.has_passed()) else {
        return Ok(());
    };
    writeln!(
        out,
        "\nThe first failure is {}. {}.",
        file.name(),
        file.idea()
    )?;
    match grade.end {
        ProgramEnd::Success => {}
        ProgramEnd::Failure(status) => writeln!(out, "Your program ended with {status}.")?,
        ProgramEnd::OutOfTime => writeln!(
            out,
            "Your program was stopped at the time limit. To allow more, use --time-limit."
        )?,
        ProgramEnd::TooMuchOutput => writeln!(out, "Your program kept writing, and was stopped.")?,
    }
    for line in &grade.complaint {
        writeln!(out, "  | {line}")?;
    }
    writeln!(out)?;
    write_check(out, &grade.check, &grade.document)
}
