//! `gzscope readers`.

use std::io::{self, Write};

use clap::Args;

use super::diagnostics::{Failure, print_report, require_container};
use super::help::format_footer;
use super::input::Input;
use super::terminal::{self, with_progress};
use crate::analysis::readers::{Compatibility, farthest_distance};
use crate::report::export::readers_json;
use crate::report::outcome::Outcome;
use crate::report::readers::{answer, reactions, reason, window};

/// Show which other programs reject a file or stop early, and why
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("readers upload.gz", "explain why a program rejects it"),
    ("readers upload.gz --json", "print each rule and reader as JSON"),
]))]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub input: Input,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let document = arguments.input.scan()?;
    require_container(&document, outcome)?;
    let compatibility = with_progress(|job| Compatibility::of(&document, job))?;
    let max_distance = with_progress(|job| farthest_distance(&document, u32::MAX, job))?;
    print_report(&document, outcome, |stdout| {
        if arguments.json {
            Ok(readers_json(
                &compatibility,
                document.index().status,
                max_distance,
                stdout,
            )?)
        } else {
            Ok(print(stdout, &compatibility, max_distance)?)
        }
    })
}

fn print(out: &mut impl Write, compatibility: &Compatibility, farthest: u32) -> io::Result<()> {
    writeln!(out, "{}", answer(compatibility))?;
    for topic in &compatibility.topics {
        writeln!(out, "\n{}", reason(topic.rule, compatibility))?;
        for line in reactions(topic) {
            terminal::paragraph(out, &line.join(" "))?;
        }
    }
    if compatibility.needs_plain_copy() {
        let remedy = "`gzscope encoders FILE --save OUT --plain`";
        writeln!(out, "\nFor a copy that they all read, use {remedy}.")?;
    }
    if compatibility.is_whole {
        writeln!(out, "\n{}", window(farthest))?;
    }
    Ok(())
}
