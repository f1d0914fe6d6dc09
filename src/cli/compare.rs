//! `gzscope compare`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;

use super::diagnostics::{Failure, print_error, report_findings};
use super::help::format_footer;
use super::input::FormatFlags;
use super::terminal::{self, with_progress};
use crate::diagnostic::Status;
use crate::diff::{self, Change, Changes, Comparison, Level, Scanned, UnifiedWriter};
use crate::document::Document;
use crate::format::UncompressedPolicy;
use crate::io::Job;
use crate::report::changes;
use crate::report::export::comparison_json;
use crate::report::outcome::Outcome;
use crate::scan::ScanOptions;
use crate::scan::index::Limits;
use crate::units::{grouped, printable};

/// Without `--all`, a list stops after a screenful.
const LISTED_ROWS: usize = 20;

/// Both files are read from the start, so they need few checkpoints, and blocks only to say where
/// they first differ.
fn limits() -> Limits {
    Limits {
        blocks: 200_000,
        windows: 64,
        ..Limits::default()
    }
}

/// Show where and how two files differ
#[derive(Args)]
#[command(after_help = format_footer("Exit status: 0 if the content is equal, 1 if it differs or is damaged, 2 if a file cannot be read.", &[
    ("compare old.gz new.gz", "summarize the differences"),
    ("compare -u old.gz new.gz", "print a unified diff for patch"),
    ("compare -u v1.tgz v2.tgz --entry package.json", "print the diff of one entry"),
]))]
pub struct Arguments {
    /// The first file, compressed or not; - for standard input
    file: PathBuf,
    /// The second file, in any format
    other: PathBuf,
    /// Print a unified diff; for two archives, of each changed entry
    #[arg(short, long, conflicts_with_all = ["json", "all"])]
    unified: bool,
    /// Compare only this entry of two archives
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// List every edit, entry or source instead of a summary
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    format: FormatFlags,
}

pub fn run(command: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    if command.file == *"-" && command.other == command.file {
        return Err(Failure::usage(
            "only one of the files can be standard input",
        ));
    }
    let options = ScanOptions {
        limits: limits(),
        ..ScanOptions::default()
    };
    let first = command
        .format
        .open(&command.file, UncompressedPolicy::Fallback)?;
    let second = command
        .format
        .open(&command.other, UncompressedPolicy::Fallback)?;
    let files = [&first, &second];
    let mut scanned = with_progress(|job| Scanned::both(files, options, job))?;
    for file in files.into_iter().filter(|it| !it.index().status.is_whole()) {
        report_findings(file, outcome);
    }
    // Applying it would delete the content that follows the damage.
    if command.unified && files.iter().any(|it| it.index().status == Status::Damaged) {
        return Err(Failure::other("no unified diff of a damaged file"));
    }
    if let Some(refusal) = with_progress(|job| scanned.list_sources(files, job))? {
        print_error(refusal);
    }
    let mut comparison = with_progress(|job| Comparison::of(files, scanned, job))?;
    let changes = comparison.changes.clone();
    let mut selected = None;
    if let Some(name) = &command.entry {
        let (changes, change) = find_entry(changes.as_ref(), name)?;
        comparison = with_progress(|job| Comparison::of_entry(files, changes, &change, job))?;
        selected = Some(change);
    }
    outcome.record_answer(comparison.differs != Level::Content);
    if comparison.has_unchecked_names(files) {
        print_error("cannot compare all entry names: listing limit reached");
        outcome.record_incomplete();
    }

    let mut out = terminal::stdout();
    if command.unified {
        let archives = changes.as_ref().filter(|it| !it.are_of_bundles());
        let has_diff = comparison.differs == Level::Content
            && print_unified_diff(&mut out, command, files, archives, selected)?;
        if comparison.differs == Level::Content && !has_diff {
            print_error(&comparison.sentence);
        }
    } else if command.json {
        comparison_json(files, &comparison, &mut out)?;
    } else {
        let max_rows = if command.all { usize::MAX } else { LISTED_ROWS };
        writeln!(out, "{}", comparison.sentence)?;
        match &comparison.changes {
            Some(changes) if !changes.are_none() => {
                print_changes(&mut out, &comparison, changes, max_rows)?
            }
            Some(changes) if !changes.are_of_bundles() => {}
            _ => print_edits(&mut out, &comparison, max_rows)?,
        }
    }
    Ok(out.flush()?)
}

fn find_entry<'a>(
    changes: Option<&'a Changes>,
    name: &str,
) -> Result<(&'a Changes, Change), Failure> {
    let Some(changes) = changes.filter(|it| !it.are_of_bundles()) else {
        return Err(Failure::usage("--entry requires two tar or ZIP archives"));
    };
    match changes.find_entry(name) {
        Some(change) => Ok((changes, change)),
        None => Err(Failure::other(format!(
            "{}: not found in either archive",
            printable(name)
        ))),
    }
}

/// Returns whether anything was printed. Of two archives, `selected` is the only entry to print.
fn print_unified_diff(
    out: &mut impl Write,
    command: &Arguments,
    files: [&Document; 2],
    archives: Option<&Changes>,
    selected: Option<Change>,
) -> Result<bool, Failure> {
    let mut writer = UnifiedWriter {
        sink: out,
        is_colored: terminal::is_colour_enabled(),
        is_escaped: io::stdout().is_terminal(),
    };
    // A progress bar would be drawn into the diff.
    let job = Job::default();
    let Some(changes) = archives else {
        let paths = [&*command.file, &*command.other];
        return Ok(diff::write_output_diff(files, paths, &mut writer, &job)?);
    };
    let selected = selected
        .as_ref()
        .map_or(&changes.changes[..], std::slice::from_ref);
    Ok(diff::write_entry_diffs(
        files,
        changes,
        selected,
        &mut writer,
        &job,
    )?)
}

fn print_omitted_count(out: &mut impl Write, row_count: usize, max_rows: usize) -> io::Result<()> {
    if row_count > max_rows {
        let count = grouped((row_count - max_rows) as u64);
        writeln!(out, "  and {count} more, which --all lists")?;
    }
    Ok(())
}

/// Content changes and metadata changes each get up to `max_rows`.
fn print_changes(
    out: &mut impl Write,
    comparison: &Comparison,
    changes: &Changes,
    max_rows: usize,
) -> io::Result<()> {
    let groups = changes::group_changes(changes, max_rows < usize::MAX);
    if groups.is_empty() {
        return Ok(());
    }
    let (content, metadata) = groups.split_at(groups.partition_point(|it| it.affects_content()));
    let listed = content.iter().take(max_rows);
    let listed = listed.chain(metadata.iter().take(max_rows));
    let rows = listed.clone().map(|group| group.format_cells(changes));
    let rows = rows.chain(changes::remainder(comparison));
    terminal::measured_table(out, &changes::COLUMNS, rows)?;
    print_omitted_count(out, groups.len(), listed.count())
}

fn print_edits(out: &mut impl Write, comparison: &Comparison, max_rows: usize) -> io::Result<()> {
    let alignment = &comparison.alignment;
    if let Some(offset) = comparison.output_offset
        && comparison.differs == Level::Content
    {
        writeln!(
            out,
            "The first difference is at output offset {}.",
            grouped(offset)
        )?;
    }
    if let Some(shortfall) = alignment.shortfall {
        writeln!(out, "{}", shortfall.sentence())?;
    }
    // The sentence has already described a single one.
    if alignment.edits.len() > 1 {
        writeln!(out)?;
        for edit in alignment.edits.iter().take(max_rows) {
            writeln!(out, "  {}", comparison.describe(edit))?;
        }
    }
    print_omitted_count(out, alignment.edits.len(), max_rows)
}
