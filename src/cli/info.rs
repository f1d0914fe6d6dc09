//! `gzscope info`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::diagnostics::{Failure, print_report, report_failure};
use super::help::format_footer;
use super::input::InputFlags;
use super::{info_batch, terminal};
use crate::diagnostic::Status;
use crate::document::Document;
use crate::format::{Part, UncompressedPolicy};
use crate::io::Job;
use crate::report::export::{row_json, write_report_json};
use crate::report::headline::Headline;
use crate::report::member::trailer_rows;
use crate::report::outcome::Outcome;
use crate::report::summary::BlockSummary;
use crate::report::table::Column::{self, Left, Right};
use crate::scan::index::Index;
use crate::units::{counted, grouped, ratio, shortened};

/// How much is listed without `--all`. With more blocks than that, none is listed.
const MAX_PARTS: usize = 12;
const MAX_MEMBERS: usize = 3;
const MAX_BLOCKS: usize = 10;
const FIELD_CHARACTERS: usize = 400;

/// Verify a file and show its sizes, header and blocks
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("info app.log.gz", "describe one file"),
    ("info /var/log", "print one row for each compressed file"),
    ("info --json app.log.gz", "print everything as JSON"),
]))]
pub struct Arguments {
    /// Compressed files or directories; - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    /// List every part, member and block
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    pub flags: InputFlags,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let path = match &arguments.files[..] {
        [path] if !path.is_dir() => path,
        _ => return info_batch::run(arguments, outcome),
    };
    let scanned = arguments
        .flags
        .open(path, UncompressedPolicy::Reject)
        .and_then(|document| {
            arguments.flags.scan(&document)?;
            Ok(document)
        });
    if scanned.is_err() && arguments.json {
        let mut stdout = terminal::stdout();
        row_json(path, &scanned, &mut stdout)?;
        stdout.flush()?;
    }
    let result = scanned.map_err(Failure::from).and_then(|document| {
        print_report(&document, outcome, |stdout| {
            if arguments.json {
                Ok(write_report_json(
                    Some(path),
                    &document,
                    stdout,
                    &Job::default(),
                )?)
            } else {
                write_text_report(stdout, &document, arguments.all)
            }
        })
    });
    if let Err(failure) = result {
        report_failure(Some(path), &failure, outcome);
    }
    Ok(())
}

fn write_text_report(
    out: &mut impl Write,
    document: &Document,
    lists_all: bool,
) -> Result<(), Failure> {
    let is_intact = document.index().status.is_whole() && document.layout().is_some();
    let headline = is_intact.then(|| Headline::load(document, &Job::default()));
    let headline = headline.transpose()?;
    let index = document.index();
    let get_limit = |default: usize| if lists_all { usize::MAX } else { default };
    summary(out, document, &index, headline)?;
    parts(out, &index, get_limit(MAX_PARTS))?;
    members(out, document, &index, get_limit(MAX_MEMBERS))?;
    if index.blocks.len() <= get_limit(MAX_BLOCKS) {
        write_blocks(out, document, &index)
    } else {
        Ok(writeln!(
            out,
            "\n{}; --all lists them",
            counted(index.block_count, "block")
        )?)
    }
}

/// A file of one part, as most are, has nothing to tell here.
fn parts(out: &mut impl Write, index: &Index, most: usize) -> Result<(), Failure> {
    const COLUMNS: [Column; 4] = [Right("Offset"), Right("Bytes"), Left("Kind"), Left("Part")];
    if index.parts.len() < 2 {
        return Ok(());
    }
    let cells = |part: &Part| {
        [
            grouped(part.offset),
            grouped(part.bytes),
            part.kind.name().to_owned(),
            part.name.to_string(),
        ]
    };
    terminal::measured_table(out, &COLUMNS, index.parts.iter().take(most).map(cells))?;
    more(out, index.parts.len().saturating_sub(most), "more part")
}

fn summary(
    out: &mut impl Write,
    document: &Document,
    index: &Index,
    headline: Option<Headline>,
) -> Result<(), Failure> {
    let name = document.source().name();
    let style = terminal::get_status_style(index.status);
    let verdict = document.format_status(index.status).to_lowercase();
    let mut verdict = format!("{style}{verdict}{style:#}");
    if let Some(finding) = index.main_finding().filter(|_| index.status != Status::Ok) {
        verdict += &format!(" ({})", finding.title);
    }
    let Some(layout) = document.layout() else {
        return Ok(writeln!(out, "{name}: {verdict}")?);
    };
    let input = document.source().bytes();
    let output = index.output_bytes;
    writeln!(out, "{name}: {}, {verdict}", layout.chain())?;
    if let Some(headline) = headline {
        terminal::paragraph(out, &format!("{} {}", headline.answer(), headline.reason()))?;
    }
    if let Some(sentence) = layout.offsets_count() {
        writeln!(out, "  {sentence}")?;
    }
    Ok(writeln!(
        out,
        "  {} compressed to {} ({}), {}, {}",
        counted(output, "byte"),
        counted(input, "byte"),
        ratio(output as f64, input as f64),
        counted(index.member_count, "member"),
        counted(index.block_count, "block")
    )?)
}

fn members(
    out: &mut impl Write,
    document: &Document,
    index: &Index,
    most: usize,
) -> Result<(), Failure> {
    let job = Job::default();
    let mut read_header = document.member_headers(&job);
    for (number, member) in (1..).zip(&index.members).take(most) {
        writeln!(
            out,
            "\nMember {} at offset {}",
            grouped(number),
            grouped(document.file_offset(member.offset))
        )?;
        for row in read_header(member)?
            .iter()
            .flat_map(|header| header.rows(None))
            .chain(trailer_rows(member, document.checksum()))
        {
            let remark = if row.agrees == Some(false) {
                "  MISMATCH"
            } else {
                ""
            };
            let raw = if row.raw.is_empty() {
                row.raw
            } else {
                format!(" ({})", row.raw)
            };
            writeln!(
                out,
                "  {:<9} {}{raw}{remark}",
                row.term,
                shortened(&row.meaning, FIELD_CHARACTERS)
            )?;
        }
    }
    more(out, index.members.len().saturating_sub(most), "more member")
}

fn write_blocks(out: &mut impl Write, document: &Document, index: &Index) -> Result<(), Failure> {
    const COLUMNS: [Column; 10] = [
        Right("Block"),
        Left("Type"),
        Left("Final"),
        Right("Start bit"),
        Right("Header bits"),
        Right("Bits"),
        Right("Output"),
        Right("Ratio"),
        Right("Literals"),
        Right("Matches"),
    ];
    let cells = |position| {
        let block = BlockSummary::new(document, index, position);
        [
            grouped(block.number),
            format!(
                "{}{}",
                index.blocks[position].type_name(),
                if block.complete { "" } else { ", incomplete" }
            ),
            if block.is_final { "yes" } else { "" }.to_owned(),
            grouped(block.start_bit),
            grouped(block.header_bits),
            grouped(block.bits),
            grouped(block.output_bytes),
            ratio(block.output_bytes as f64 * 8.0, block.bits as f64),
            grouped(block.literals),
            grouped(block.matches),
        ]
    };
    let listed = 0..index.blocks.len();
    if listed.is_empty() {
        return Ok(());
    }
    Ok(terminal::measured_table(out, &COLUMNS, listed.map(cells))?)
}

fn more(out: &mut impl Write, count: usize, noun: &str) -> Result<(), Failure> {
    if count > 0 {
        writeln!(
            out,
            "  ... and {}; --all lists them",
            counted(count as u64, noun)
        )?;
    }
    Ok(())
}
