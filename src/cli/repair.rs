//! `gzscope repair`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::diagnostics::{Failure, print_error, print_file_error};
use super::help::format_footer;
use super::input::FormatFlags;
use super::terminal::{self, with_progress};
use crate::document::Document;
use crate::format::UncompressedPolicy;
use crate::io::{Job, Overwrite, Target};
use crate::recovery::repair::{self, Fallback, Mended};
use crate::report::outcome::Outcome;
use crate::scan::ScanOptions;
use crate::units::{counted, grouped, printable_path};

/// Write a repaired copy of a damaged file, if its checksums prove the repair
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("repair broken.gz -o fixed.gz", "find and undo a small corruption"),
    ("repair big.gz -o fixed.gz --allow-probable", "also accept an unproven repair"),
    ("repair broken.zip -o rest.zip --salvage", "otherwise keep the verified entries"),
]))]
pub struct Arguments {
    /// A damaged file, which is never modified; - for standard input
    pub file: PathBuf,
    /// The output file
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also write a repair that is probable but not proven
    #[arg(long)]
    allow_probable: bool,
    /// If no repair is written, write a valid file of the verified members
    #[arg(long)]
    salvage: bool,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    format: FormatFlags,
}

pub fn run(command: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let document = command
        .format
        .open(&command.file, UncompressedPolicy::Reject)?;
    let target = Target {
        path: command.output.clone(),
        overwrite: Overwrite::from_force_flag(command.force),
    };
    // Fail before the search if the output exists.
    target.check(document.source())?;
    let result = with_progress(|job| {
        salvage(&document, job)?;
        repair::repair(&document, ScanOptions::default().threads, job)
    })?;
    let path = document.source().path().to_owned();
    let mut hint = None;
    let best = match result {
        repair::Outcome::Mended(repair) if repair.is_proven() || command.allow_probable => {
            let source = document.source();
            with_progress(|job| target.write(source, |file| repair.source.copy_to(file, job)))?;
            return Ok(print_repair(&repair, Some(&target))?);
        }
        repair::Outcome::Mended(repair) => {
            outcome.record_incomplete();
            // A closed standard output must not prevent --salvage from writing its file.
            let _ = print_repair(&repair, None);
            print_file_error(&path, "the repair is not proven, and was not written");
            hint = Some("--allow-probable writes it; keep the original");
            document.source().clone()
        }
        repair::Outcome::Refused(refusal, best) => {
            outcome.record_incomplete();
            if let Some(finding) = document.index().main_finding() {
                print_file_error(&path, &finding.message);
            }
            print_file_error(&path, format_args!("cannot repair: {refusal}"));
            best
        }
    };
    let mut best_document = document;
    if !Arc::ptr_eq(&best, best_document.source()) {
        best_document = best_document.version(best);
        with_progress(|job| salvage(&best_document, job))?;
    }
    let fallback = repair::fallback(&best_document);
    if fallback == Fallback::WholeMembers && command.salvage {
        write_intact_members(&best_document, &target)?;
    } else if let Some(hint) = hint.or(get_fallback_hint(fallback, &best_document)) {
        print_error(format_args!("hint: {hint}"));
    }
    Ok(())
}

fn salvage(document: &Document, job: &Job) -> Result<(), crate::io::Error> {
    let options = ScanOptions {
        salvage: true,
        ..ScanOptions::default()
    };
    document.scan(options, job)
}

fn print_repair(repair: &Mended, written_to: Option<&Target>) -> io::Result<()> {
    let mut out = terminal::stdout();
    for change in &repair.changes {
        writeln!(out, "{}", change.what)?;
    }
    writeln!(out, "{}", repair.proof())?;
    if let Some(target) = written_to {
        writeln!(out, "Wrote {}.", printable_path(&target.path))?;
    }
    out.flush()
}

fn get_fallback_hint(fallback: Fallback, document: &Document) -> Option<&'static str> {
    Some(match (fallback, document.has_entries()) {
        (Fallback::WholeMembers, true) => "--salvage writes an archive of the verified entries",
        (Fallback::WholeMembers, false) => "--salvage writes a file of the verified members",
        (Fallback::Output, true) => {
            "`gzscope extract --salvage --into DIRECTORY` recovers the rest"
        }
        (Fallback::Output, false) => "`gzscope extract --salvage` recovers the rest",
        (Fallback::Nothing, _) => return None,
    })
}

fn write_intact_members(document: &Document, target: &Target) -> Result<(), Failure> {
    let written = with_progress(|job| {
        target.write(document.source(), |file| {
            repair::write_whole_members(document, file, job)
        })
    })?;
    let count = grouped(written.members);
    let total = counted(written.members_in_all, "member");
    print_file_error(&target.path, format_args!("wrote {count} of {total}"));
    if let Some(lost_metadata) = written.unknown {
        print_file_error(&target.path, lost_metadata);
    }
    Ok(())
}
