//! `gzscope check`, and its `--array` form.

use std::io::{Read, Write};
use std::num::NonZero;
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};

use super::block::{load_block, parse_block_number};
use super::diagnostics::Failure;
use super::help::format_footer;
use super::input::{Input, is_standard_stream};
use super::{check_output, terminal};
use crate::deflate::Alphabet;
use crate::document::text::{Reading, to_text};
use crate::io::Error;
use crate::report::detail::BlockDetail;
use crate::report::outcome::Outcome;
use crate::tutor::paste::{Agreement, Array, MAX_PASTE_BYTES};
use crate::units::counted;

const LISTED_DIFFERENCES: usize = 10;

/// Check your own decoder's output, or one of its arrays
#[derive(Args)]
#[command(group = ArgGroup::new("checked").args(["array", "output"]).required(true))]
#[command(after_help = format_footer("Exit status: 0 if they are equal, 1 if they differ, 2 if they cannot be compared.", &[
    ("check letter.txt.gz --output mine.txt", "find the first wrong token"),
    ("check letter.txt.gz --array clen-lengths < mine.txt", "check an array"),
]))]
pub struct Arguments {
    /// Compare the values on standard input with this array of the block
    #[arg(long, value_enum, value_name = "NAME")]
    array: Option<ArrayName>,
    /// With --array: the block number, from 1
    #[arg(long, value_name = "N", value_parser = parse_block_number, default_value = "1")]
    #[arg(conflicts_with = "output")]
    block: NonZero<usize>,
    /// Compare this output of your decoder, which is only read; - for standard input
    #[arg(long, value_name = "MINE")]
    output: Option<PathBuf>,
    /// With --output: print one JSON object
    #[arg(long, conflicts_with = "array")]
    json: bool,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum ArrayName {
    Header,
    ClenLengths,
    ClenCodes,
    LitlenLengths,
    LitlenCodes,
    DistLengths,
    DistCodes,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    if is_standard_stream(&arguments.input.file)
        && arguments.output.as_deref().is_none_or(is_standard_stream)
    {
        return Err(Failure::usage(
            "FILE cannot be standard input, which holds the values to check",
        ));
    }
    match (arguments.array, &arguments.output) {
        (Some(name), _) => check_array(arguments, name, outcome),
        (None, Some(path)) => check_output::run(&arguments.input, path, arguments.json, outcome),
        (None, None) => unreachable!("clap requires --array or --output"),
    }
}

fn check_array(
    arguments: &Arguments,
    name: ArrayName,
    outcome: &mut Outcome,
) -> Result<(), Failure> {
    let detail = load_block(&arguments.input.scan()?, arguments.block, outcome)?;
    let array = array(&detail, name);
    if array.is_absent() {
        let kind = detail.block.type_name();
        return Err(Failure::Usage(format!(
            "block {} ({kind}) has no such array",
            detail.number
        )));
    }
    let mut bytes = Vec::new();
    // UTF-16 takes two bytes for what the limit counts as one, and so do its mark and the one
    // character that shows the limit to be passed.
    let mut input = std::io::stdin().take(2 * (MAX_PASTE_BYTES as u64 + 2));
    input.read_to_end(&mut bytes).map_err(Error::Read)?;
    let verdict = array.check(&to_text(&bytes, Reading::guess(&bytes).encoding));
    match verdict.agreement {
        Agreement::Same => outcome.record_answer(true),
        Agreement::Different => outcome.record_answer(false),
        Agreement::Unreadable => outcome.record_incomplete(),
    }

    let lines = [verdict.headline.as_str()].into_iter().chain(verdict.slip);
    let listed = verdict
        .differences
        .iter()
        .take(LISTED_DIFFERENCES)
        .map(|one| one.text.as_str());
    let mut text = lines.chain(listed).collect::<Vec<_>>().join("\n");
    if let more @ 1.. = verdict.differences.len().saturating_sub(LISTED_DIFFERENCES) {
        text += &format!("\n... and {}.", counted(more as u64, "more difference"));
    }
    let mut stdout = terminal::stdout();
    writeln!(stdout, "{text}\n{}", verdict.reading)?;
    Ok(stdout.flush()?)
}

fn array(detail: &BlockDetail, name: ArrayName) -> Array {
    match name {
        ArrayName::Header => Array::header(detail),
        ArrayName::ClenLengths => Array::lengths(detail, Alphabet::CodeLength),
        ArrayName::ClenCodes => Array::codes(detail, Alphabet::CodeLength),
        ArrayName::LitlenLengths => Array::lengths(detail, Alphabet::LiteralLength),
        ArrayName::LitlenCodes => Array::codes(detail, Alphabet::LiteralLength),
        ArrayName::DistLengths => Array::lengths(detail, Alphabet::Distance),
        ArrayName::DistCodes => Array::codes(detail, Alphabet::Distance),
    }
}
