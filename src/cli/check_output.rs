//! `gzscope check --output`.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::diagnostics::Failure;
use super::input::Input;
use super::terminal;
use crate::document::Document;
use crate::io::Source;
use crate::position::FileBit;
use crate::report::export::{SCHEMA, json_line};
use crate::report::outcome::Outcome;
use crate::report::token::{bit_string, meaning_text};
use crate::tutor::check::{MistakeKind, OutputCheck};

#[derive(Default, Serialize)]
pub struct CheckJson {
    agrees: bool,
    output_offset: Option<u64>,
    block: Option<usize>,
    bit: Option<FileBit>,
    mistake: Option<MistakeKind>,
    sentence: Option<String>,
}

#[derive(Serialize)]
struct WithSchema {
    schema: u32,
    #[serde(flatten)]
    check: CheckJson,
}

impl CheckJson {
    pub fn new(check: &OutputCheck, document: &Document) -> Self {
        let divergence = check.divergence.as_ref();
        let token = divergence.and_then(|divergence| divergence.token);
        Self {
            agrees: divergence.is_none(),
            output_offset: divergence.map(|divergence| divergence.output_offset),
            block: token.map(|(position, _)| position + 1),
            bit: token.map(|(_, placed)| document.file_bit(placed.bit)),
            mistake: check.mistake(),
            sentence: check
                .advice()
                .map(|advice| format!("{} {advice}", check.headline())),
        }
    }
}

pub fn run(
    input: &Input,
    actual_path: &Path,
    is_json: bool,
    outcome: &mut Outcome,
) -> Result<(), Failure> {
    let actual_output = Source::open(actual_path)?;
    let document = input.scan()?;
    let check = terminal::with_progress(|job| OutputCheck::of(&document, &actual_output, job))?;
    outcome.record_answer(check.divergence.is_none());
    let mut stdout = terminal::stdout();
    if is_json {
        let check = CheckJson::new(&check, &document);
        json_line(
            &mut stdout,
            &WithSchema {
                schema: SCHEMA,
                check,
            },
        )?;
    } else {
        write_check(&mut stdout, &check, &document)?;
    }
    Ok(stdout.flush()?)
}

pub fn write_check(
    out: &mut impl Write,
    check: &OutputCheck,
    document: &Document,
) -> io::Result<()> {
    writeln!(out, "{}", check.headline())?;
    let Some(divergence) = &check.divergence else {
        return Ok(());
    };
    for text in [check.advice(), check.evidence()].into_iter().flatten() {
        terminal::paragraph(out, &text)?;
    }
    writeln!(out, "\n  {}", divergence.place(document))?;
    if let Some((_, placed)) = divergence.token {
        let token = placed.token;
        writeln!(
            out,
            "  Token     {}  {}",
            bit_string(token),
            meaning_text(token)
        )?;
    }
    let [shared, expected, actual] = divergence.quotations();
    writeln!(
        out,
        "  Expected  {shared}{expected}\n  Actual    {shared}{actual}"
    )?;
    writeln!(out, "            {}^", " ".repeat(shared.len()))
}
