//! `gzscope info` with several files or a directory.

use std::io::{self, Write};

use super::diagnostics::{Failure, print_error};
use super::info::Arguments;
use super::terminal;
use crate::analysis::batch::{Found, Row, side_by_side};
use crate::diagnostic::Status;
use crate::document::Document;
use crate::format::UncompressedPolicy;
use crate::io::{Error, Job, Source};
use crate::report::export::row_json;
use crate::report::outcome::Outcome;
use crate::report::table::Column::{self, Left, Right};
use crate::units::{counted, grouped, printable_path};

const COLUMNS: [Column; 4] = [
    Right("Compressed"),
    Right("Uncompressed"),
    Right("Lines"),
    Left("File"),
];
/// Rows are printed as they arrive, so their widths cannot be measured first.
const WIDTHS: [usize; 4] = [15, 15, 13, 0];
const STATUS_WIDTH: usize = 11;

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    if arguments.flags.guess {
        return Err(Failure::usage("--guess takes one file at a time"));
    }
    let job = Job::default();
    let Found {
        paths,
        passed_over: skipped_count,
    } = Found::under(&arguments.files, &job)?;
    if paths.is_empty() {
        return Err(Failure::other("no compressed files found"));
    }
    let hints = arguments.flags.load_hints(UncompressedPolicy::Reject)?;
    let scan_file = |index: usize, options| {
        let scanned = Source::open(&paths[index]).and_then(|source| {
            let document = Document::with_hints(source, hints.clone());
            document.scan(options, &job)?;
            Ok(document)
        });
        let mut json = Vec::new();
        if arguments.json {
            row_json(&paths[index], &scanned, &mut json)?;
        }
        Ok::<_, Error>((Row::of(&scanned), json))
    };

    let mut stdout = terminal::stdout();
    if !arguments.json {
        write!(stdout, "{:<STATUS_WIDTH$}", "Status")?;
        terminal::row(&mut stdout, &COLUMNS, &WIDTHS, COLUMNS.map(Column::heading))?;
    }
    let mut failed_count = 0;
    let options = arguments.flags.get_scan_options();
    side_by_side(paths.len(), options, scan_file, |index, result| {
        let (row, json) = result?;
        failed_count += u64::from(!row.is_whole());
        match row.status {
            Some(status) => outcome.record_integrity(status),
            None => outcome.record_incomplete(),
        }
        if index + 1 == paths.len() {
            outcome.record_answer(true);
        }
        let written = if arguments.json {
            stdout.write_all(&json)
        } else {
            write_row(&mut stdout, &row, printable_path(&paths[index]))
        };
        written.and_then(|()| stdout.flush()).map_err(Error::Write)
    })?;
    if skipped_count > 0 {
        print_error(format_args!(
            "{} skipped: not compressed",
            counted(skipped_count, "file")
        ));
    }
    if failed_count > 0 {
        let total = counted(paths.len() as u64, "file");
        print_error(format_args!("{} of {total} failed", grouped(failed_count)));
    }
    Ok(())
}

fn write_row(stdout: &mut impl Write, row: &Row, mut name: String) -> io::Result<()> {
    if !row.cause.is_empty() {
        // The message of an I/O error may start with the path itself.
        let prefix = format!("{name}: ");
        name = format!(
            "{prefix}{}",
            row.cause.strip_prefix(&prefix).unwrap_or(&row.cause)
        );
    }
    let style = terminal::get_status_style(row.status.unwrap_or(Status::Damaged));
    write!(
        stdout,
        "{style}{:<STATUS_WIDTH$}{style:#}",
        row.verdict.to_lowercase()
    )?;
    let lines = row.lines.map(grouped).unwrap_or_default();
    let cells = [
        grouped(row.input_bytes),
        grouped(row.output_bytes),
        lines,
        name,
    ];
    terminal::row(stdout, &COLUMNS, &WIDTHS, cells)
}
