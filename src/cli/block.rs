//! `gzscope explain` and `gzscope tree`: the commands about one block.

use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::diagnostics::{Failure, print_report, report_findings};
use super::help::format_footer;
use super::input::Input;
use super::terminal;
use crate::deflate::Alphabet;
use crate::document::Document;
use crate::io::{Job, Overwrite, Target};
use crate::report::detail::BlockDetail;
use crate::report::export::{PictureFormat, TreeForm, block_json, json_line, tree_picture};
use crate::report::outcome::Outcome;
use crate::report::steps::steps;
use crate::report::table::Column::{Left, Right};
use crate::report::table::{Table, cell};
use crate::units::{counted, grouped, percent};

/// Decode one block step by step
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("explain letter.txt.gz", "show the first block's fields, codes and costs"),
    ("explain app.log.gz --block 3 --json", "print its code lengths and codes as JSON"),
]))]
pub struct ExplainArguments {
    /// The block number, from 1
    #[arg(long, value_name = "N", value_parser = parse_block_number, default_value = "1")]
    block: NonZero<usize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub input: Input,
}

/// Draw one of a block's Huffman trees as SVG or DOT
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("tree letter.txt.gz -o tree.svg", "draw the literal/length tree"),
    ("tree letter.txt.gz --alphabet dist -o tree.dot", "write the distance tree for Graphviz"),
]))]
pub struct TreeArguments {
    /// The block number, from 1
    #[arg(long, value_name = "N", value_parser = parse_block_number, default_value = "1")]
    block: NonZero<usize>,
    /// The tree to draw: literal/length, distance or code length
    #[arg(long, value_enum, default_value = "litlen")]
    alphabet: AlphabetName,
    /// Draw the overview of the code space in place of the diagram (SVG only)
    #[arg(long)]
    overview: bool,
    /// The output file; its extension, .svg or .dot, selects the format
    #[arg(short, long, value_name = "OUT", required = true)]
    output: PathBuf,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum AlphabetName {
    Litlen,
    Dist,
    Clen,
}

pub fn parse_block_number(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse().map_err(|_| "blocks are numbered from 1")
}

/// The index of block `number`. A missing block is a usage error only in an intact file.
pub fn find_block(
    document: &Document,
    number: NonZero<usize>,
    outcome: &mut Outcome,
) -> Result<usize, Failure> {
    let block_count = document.index().blocks.len();
    if number.get() <= block_count {
        return Ok(number.get() - 1);
    }
    report_findings(document, outcome);
    let message = format!(
        "no block {number}: {} can be read",
        counted(block_count as u64, "block")
    );
    Err(if document.index().status.is_whole() {
        Failure::Usage(message)
    } else {
        Failure::Other(message)
    })
}

pub fn load_block(
    document: &Document,
    number: NonZero<usize>,
    outcome: &mut Outcome,
) -> Result<BlockDetail, Failure> {
    let index = find_block(document, number, outcome)?;
    Ok(BlockDetail::load(
        document,
        index,
        u64::MAX,
        &Job::default(),
    )?)
}

pub fn run_explain(arguments: &ExplainArguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let document = arguments.input.scan()?;
    let detail = load_block(&document, arguments.block, outcome)?;
    print_report(&document, outcome, |stdout| {
        if arguments.json {
            Ok(json_line(stdout, &block_json(&detail, &document))?)
        } else {
            Ok(write_steps(stdout, &detail, &document)?)
        }
    })
}

fn write_steps(out: &mut impl Write, detail: &BlockDetail, document: &Document) -> io::Result<()> {
    let name = document.source().name();
    let blocks = grouped(document.index().block_count);
    let kind = detail.block.type_name();
    writeln!(
        out,
        "{name}: block {} of {blocks}, {kind}",
        grouped(detail.number)
    )?;
    for (number, step) in (1..).zip(steps(detail, document)) {
        writeln!(out, "\nStep {number}. {}", step.title)?;
        terminal::paragraph(out, &step.text)?;
        for table in &step.tables {
            terminal::table(out, table)?;
        }
        for text in step.failure.iter().chain(&step.rule) {
            writeln!(out)?;
            terminal::paragraph(out, text)?;
        }
    }
    if detail.block.complete {
        writeln!(out, "\nCosts")?;
        for table in cost_tables(detail) {
            terminal::table(out, &table)?;
        }
    }
    Ok(())
}

fn cost_tables(detail: &BlockDetail) -> [Table; 2] {
    let shares = detail.shares().map(|share| (share.name, share.bits));
    let totals = [
        ("This block", detail.block.bits),
        ("As fixed", detail.bits_as_fixed()),
        ("As stored", detail.bits_as_stored()),
    ];
    let bits = shares.into_iter().chain(totals).map(|(name, bits)| {
        [
            cell(name),
            cell(grouped(bits)),
            cell(percent(bits, detail.block.bits)),
        ]
    });
    let codes = Alphabet::ALL.into_iter().filter_map(|alphabet| {
        let efficiency = detail.efficiency(alphabet)?;
        Some([
            cell(alphabet.name()),
            cell(format!("{:.3}", efficiency.entropy)),
            cell(format!("{:.3}", efficiency.mean_code_bits)),
        ])
    });
    [
        Table::new("", [Left("Part"), Right("Bits"), Right("Share")], bits),
        Table::new(
            "Bits per symbol",
            [Left("Alphabet"), Right("Entropy"), Right("Mean code")],
            codes,
        ),
    ]
}

pub fn run_tree(arguments: &TreeArguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let format = PictureFormat::of(&arguments.output);
    let format = format.ok_or(Failure::usage("the output name must end in .svg or .dot"))?;
    let document = arguments.input.scan()?;
    let detail = load_block(&document, arguments.block, outcome)?;
    let alphabet = match arguments.alphabet {
        AlphabetName::Litlen => Alphabet::LiteralLength,
        AlphabetName::Dist => Alphabet::Distance,
        AlphabetName::Clen => Alphabet::CodeLength,
    };
    if let Some(reason) = detail.why_no_tree(alphabet) {
        return Err(Failure::Other(reason));
    }
    let target = Target {
        path: arguments.output.clone(),
        overwrite: Overwrite::from_force_flag(arguments.force),
    };
    let form = if arguments.overview {
        TreeForm::Overview
    } else {
        TreeForm::Diagram
    };
    target.write(document.source(), |file| {
        tree_picture(&detail, alphabet, form, format, file)
    })?;
    report_findings(&document, outcome);
    Ok(())
}
