//! `gzscope list`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::diagnostics::{Failure, print_file_error, report_findings};
use super::help::format_footer;
use super::input::{Input, InputFlags};
use super::terminal::{self, with_progress};
use crate::archive::{
    self, FIRST_USE_PAYS, Listing, MAX_ENTRIES, SharedListing, Sources, overhead,
};
use crate::document::Document;
use crate::format::UncompressedPolicy;
use crate::io::Error;
use crate::report::export::listing_json;
use crate::report::outcome::Outcome;
use crate::report::table::Column::{Left, Right};
use crate::scan::ScanOptions;
use crate::units::{counted, grouped, is_plain, percent, printable, write_grouped};

/// List the entries of a tar or ZIP, or the sources of a bundle, with their compressed sizes
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("list site.tar.gz", "see which files take the space"),
    ("list app.js.gz", "break a bundle down by its source map"),
]))]
pub struct Arguments {
    /// The bundle's source map, if it is not beside the file or named in it
    #[arg(long, value_name = "FILE")]
    source_map: Option<PathBuf>,
    /// List each source of a bundle instead of totals by package
    #[arg(long)]
    all: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub input: Input,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let Input { file, flags } = &arguments.input;
    let document = flags.open(file, UncompressedPolicy::Fallback)?;
    let listing = match (
        scan_archive(&document, flags)?,
        arguments.source_map.as_deref(),
    ) {
        (Some(listing), None) => listing,
        (Some(_), Some(_)) => {
            return Err(Failure::usage(
                "--source-map applies to a bundle, not to an archive",
            ));
        }
        (None, source_map) => list_sources(&document, source_map, outcome)?,
    };
    record_archive(&document, &listing, outcome);
    outcome.record_answer(true);
    let mut stdout = terminal::stdout();
    if arguments.json {
        listing_json(&document, &listing, &mut stdout)?;
    } else if listing.bundle.is_some() {
        sources_table(&document, &listing, !arguments.all, &mut stdout)?;
    } else {
        listing_table(&document, &listing, &mut stdout)?;
    }
    stdout.flush()?;
    report_archive(&document, &listing, outcome);
    Ok(())
}

/// Scans `document`, and returns its entries if it is an archive. It always continues past damage,
/// so that the surviving entries are listed.
pub fn scan_archive(document: &Document, flags: &InputFlags) -> Result<Option<Listing>, Error> {
    let options = ScanOptions {
        salvage: true,
        ..flags.get_scan_options()
    };
    let shared = SharedListing::default();
    with_progress(|job| archive::scan(document, options, &shared, job))?;
    flags.infer_unknown_bytes(document)?;
    if !document.index().filled.is_empty() {
        with_progress(|job| archive::list_again(document, &shared, job))?;
    }
    Ok(shared.listing())
}

/// Prints the findings, which may explain why `document` has no entries.
pub fn describe_missing_archive(document: &Document, outcome: &mut Outcome) -> Failure {
    report_findings(document, outcome);
    Failure::other("not a tar or ZIP archive")
}

fn list_sources(
    document: &Document,
    source_map: Option<&Path>,
    outcome: &mut Outcome,
) -> Result<Listing, Failure> {
    match with_progress(|job| Sources::of(document, source_map, job))? {
        Sources::Listed(listing) => Ok(listing),
        Sources::MapMissing => Err(Failure::other(
            "no source map found; name one with --source-map",
        )),
        Sources::NoBundle => Err(describe_missing_archive(document, outcome)),
    }
}

fn record_archive(document: &Document, listing: &Listing, outcome: &mut Outcome) {
    outcome.record_integrity(document.index().status);
    if !listing.is_complete() {
        outcome.record_incomplete();
    }
}

/// Prints what is wrong with the file and the archive in it, and returns whether both are intact.
pub fn report_archive(document: &Document, listing: &Listing, outcome: &mut Outcome) -> bool {
    report_findings(document, outcome);
    let path = document.source().path();
    let is_intact = document.index().status.is_whole();
    // If the compression is intact, the tar's fault is among the findings.
    if let Some(fault) = listing.fault.as_ref().filter(|_| !is_intact) {
        print_file_error(path, fault);
    }
    if let Some(message) = listing.skipped.sentence() {
        print_file_error(path, message);
    }
    if listing.unlisted > 0 {
        let count = counted(listing.unlisted, "name");
        let limit = grouped(MAX_ENTRIES as u64);
        print_file_error(
            path,
            format_args!("{count} not listed: the limit is {limit} entries and 256 MiB of names"),
        );
    }
    is_intact && listing.is_complete()
}

fn sources_table(
    document: &Document,
    listing: &Listing,
    by_package: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let sources = listing.iter().filter(|it| it.counts_as_file()).count();
    let name = document.source().name();
    writeln!(
        out,
        "{name} is a bundle of {}.",
        counted(sources as u64, "source file")
    )?;
    let columns = [
        Right("Compressed"),
        Right("Share"),
        Right("Size"),
        Left("Source"),
    ];
    let row = |packed_bytes, bytes, name| {
        let share = percent(packed_bytes, document.source().bytes());
        [grouped(packed_bytes), share, bytes, name]
    };
    let mut rows = Vec::new();
    for group in archive::group_sources(listing, by_package) {
        rows.push(row(group.packed_bytes, grouped(group.bytes), group.label));
    }
    for rest in overhead(document, listing) {
        rows.push(row(
            rest.packed_bytes,
            String::new(),
            format!("({})", rest.name),
        ));
    }
    terminal::measured_table(out, &columns, rows.into_iter())?;
    writeln!(out, "\n{FIRST_USE_PAYS}")
}

/// Rows are put together by hand: padding with `format!` would take longer than decoding a small
/// file.
fn listing_table(document: &Document, listing: &Listing, out: &mut impl Write) -> io::Result<()> {
    const STATE_COLUMNS: usize = 11;
    const NUMBER_COLUMNS: usize = 15;
    writeln!(
        out,
        "{:<STATE_COLUMNS$} {:>NUMBER_COLUMNS$} {:>NUMBER_COLUMNS$}  {:<16}  Name",
        "Integrity", "Size", "Compressed", "Date (UTC)"
    )?;
    let mut row = Vec::new();
    // Neighbours mostly share their date, and spelling one is slow.
    let mut date = String::new();
    let mut date_is_for = None;
    for entry in listing.iter() {
        if date_is_for != Some(entry.mtime) {
            date = format!("  {:<16}  ", entry.date().unwrap_or_default());
            date_is_for = Some(entry.mtime);
        }
        row.clear();
        row.extend(entry.soundness.name().as_bytes());
        row.resize(STATE_COLUMNS, b' ');
        for number in [entry.bytes, entry.packed_bytes()] {
            let mut field = [b' '; _];
            let columns = write_grouped(&mut field, number).max(NUMBER_COLUMNS);
            row.push(b' ');
            row.extend(&field[field.len() - columns..]);
        }
        row.extend(date.as_bytes());
        if is_plain(&entry.path) {
            row.extend(&entry.path);
        } else {
            row.extend(printable(&entry.name()).as_bytes());
        }
        row.extend(entry.remark().as_bytes());
        row.push(b'\n');
        out.write_all(&row)?;
    }
    for rest in overhead(document, listing) {
        let columns = STATE_COLUMNS + 2 * (1 + NUMBER_COLUMNS);
        let packed = grouped(rest.packed_bytes);
        writeln!(out, "{packed:>columns$}  {:<16}  ({})", "", rest.name)?;
    }
    Ok(())
}
