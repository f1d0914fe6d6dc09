//! The commands: a thin layer over the calls that the window makes too.
//!
//! Each command's module holds its arguments and a `run` function. That records what it delivers
//! and verifies in an [`Outcome`], which alone determines the exit status.

mod block;
mod cat;
mod check;
mod check_output;
mod compare;
mod diagnostics;
mod encoders;
mod extract;
mod grep;
mod help;
mod info;
mod info_batch;
mod input;
mod list;
mod practice;
mod readers;
mod repair;
mod terminal;
mod test;
mod tokens;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{FromArgMatches, Parser, Subcommand};

use crate::report::outcome::{Outcome, Request};
use diagnostics::{Failure, report_failure};
pub use help::build_command;

/// Inspect, decompress, search and repair gzip files
#[derive(Parser)]
#[command(name = "gzscope", version, subcommand_precedence_over_arg = true)]
#[command(override_usage = "gzscope [FILE]...\n       gzscope <COMMAND> [OPTIONS] [FILE]...")]
struct Arguments {
    /// A file to open in the window; several files or a directory are checked there
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Info(info::Arguments),
    Test(test::Arguments),
    Cat(cat::Arguments),
    Extract(extract::Arguments),
    List(list::Arguments),
    Grep(grep::Arguments),
    Compare(compare::Arguments),
    Repair(repair::Arguments),
    Encoders(encoders::Arguments),
    Readers(readers::Arguments),
    Explain(block::ExplainArguments),
    Tokens(tokens::Arguments),
    Tree(block::TreeArguments),
    Check(check::Arguments),
    Practice(practice::Arguments),
}

impl Command {
    /// What the command is asked for, and its input if it has exactly one.
    fn get_request(&self) -> (Request, Option<&Path>) {
        match self {
            Self::Info(_) | Self::Test(_) => (Request::Verdict, None),
            Self::List(it) => (Request::Verdict, Some(&it.input.file)),
            Self::Readers(it) => (Request::Verdict, Some(&it.input.file)),
            Self::Grep(_) => (Request::Search, None),
            Self::Compare(_) | Self::Check(_) => (Request::Comparison, None),
            Self::Practice(it) if it.runs_decoder() => (Request::Comparison, None),
            Self::Cat(_) | Self::Extract(_) | Self::Practice(_) => (Request::Output, None),
            Self::Repair(it) => (Request::Output, Some(&it.file)),
            Self::Encoders(it) => (Request::Output, Some(&it.input.file)),
            Self::Explain(it) => (Request::Output, Some(&it.input.file)),
            Self::Tokens(it) => (Request::Output, Some(&it.input.file)),
            Self::Tree(it) => (Request::Output, Some(&it.input.file)),
        }
    }

    fn run(&self, outcome: &mut Outcome) -> Result<(), Failure> {
        crate::io::interrupt::clean_up_first();
        match self {
            Self::Info(arguments) => info::run(arguments, outcome),
            Self::Test(arguments) => test::run(arguments, outcome),
            Self::Cat(arguments) => cat::run(arguments, outcome),
            Self::Extract(arguments) => extract::run(arguments, outcome),
            Self::List(arguments) => list::run(arguments, outcome),
            Self::Grep(arguments) => grep::run(arguments, outcome),
            Self::Compare(arguments) => compare::run(arguments, outcome),
            Self::Repair(arguments) => repair::run(arguments, outcome),
            Self::Encoders(arguments) => encoders::run(arguments, outcome),
            Self::Readers(arguments) => readers::run(arguments, outcome),
            Self::Explain(arguments) => block::run_explain(arguments, outcome),
            Self::Tokens(arguments) => tokens::run(arguments, outcome),
            Self::Tree(arguments) => block::run_tree(arguments, outcome),
            Self::Check(arguments) => check::run(arguments, outcome),
            Self::Practice(arguments) => practice::run(arguments, outcome),
        }
    }
}

fn parse_arguments() -> Arguments {
    let mut parser = build_command();
    let mut words: Vec<_> = std::env::args_os().collect();
    match words.get(1) {
        Some(word) if word == "grep" => grep::expand_context_shorthand(&mut words),
        Some(word) => {
            help::reject_unknown_command(&mut parser, word).unwrap_or_else(|it| it.exit())
        }
        None => {}
    }
    Arguments::from_arg_matches(&parser.get_matches_from(words)).unwrap_or_else(|it| it.exit())
}

/// Runs the command that the process was started with, or else `open_window`.
pub fn run(open_window: impl FnOnce(Vec<PathBuf>) -> Result<(), String>) -> ExitCode {
    let Arguments { files, command } = parse_arguments();
    let (request, path) = command
        .as_ref()
        .map_or((Request::Output, None), Command::get_request);
    let mut outcome = Outcome::new(request);
    let result = match &command {
        None => open_window(files).map_err(Failure::Other),
        Some(command) if files.is_empty() => command.run(&mut outcome),
        Some(_) => Err(Failure::usage(
            "the command comes first, as in `gzscope info FILE`",
        )),
    };
    if let Err(failure) = result {
        report_failure(path, &failure, &mut outcome);
    }
    ExitCode::from(outcome.get_exit_status() as u8)
}
