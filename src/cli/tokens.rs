//! `gzscope tokens`.

use std::io::Write;
use std::num::NonZero;
use std::ops::Range;

use clap::Args;

use super::block::{find_block, parse_block_number};
use super::diagnostics::{Failure, print_report};
use super::help::format_footer;
use super::input::Input;
use super::terminal;
use crate::deflate::{Block, Token};
use crate::document::{Cursor, Document, PlacedToken};
use crate::io::{Error, Job};
use crate::report::export::{json_line, token_json};
use crate::report::outcome::Outcome;
use crate::report::symbol::quoted;
use crate::report::table::Column::{self, Left, Right};
use crate::report::token::{bit_string, meaning_text, symbols};
use crate::units::{counted, grouped};

const COLUMNS: [Column; 6] = [
    Right("Start bit"),
    Left("Bits"),
    Right("Symbol"),
    Left("Meaning"),
    Right("Offset"),
    Left("Output"),
];
const WIDTHS: [usize; 6] = [11, 30, 7, 35, 10, 0];
const SHOWN_OUTPUT_BYTES: usize = 24;

/// List every literal and match
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("tokens letter.txt.gz", "print each token with its bits and output"),
    ("tokens app.log.gz --block 2 --json", "print one block's tokens as JSON lines"),
]))]
pub struct Arguments {
    /// List only this block, counted from 1
    #[arg(long, value_name = "N", value_parser = parse_block_number)]
    block: Option<NonZero<usize>>,
    /// Print one JSON object for each token
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub input: Input,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    let document = arguments.input.scan()?;
    let indexes = match arguments.block {
        Some(number) => find_block(&document, number, outcome).map(|index| index..index + 1)?,
        None => 0..document.index().blocks.len(),
    };
    print_report(&document, outcome, |stdout| {
        write_tokens(stdout, &document, indexes, arguments.json)
    })?;
    if arguments.block.is_none() && !document.index().lists_all_blocks() {
        return Err(Failure::other(
            "the blocks past the index limit were not listed",
        ));
    }
    Ok(())
}

fn write_tokens(
    out: &mut impl Write,
    document: &Document,
    indexes: Range<usize>,
    is_json: bool,
) -> Result<(), Failure> {
    let job = Job::default();
    let mut cursor = Cursor::new(document, &job);
    // From its first token on, the cursor moves from block to block by itself.
    let blocks = indexes.map(|index| (index as u64 + 1, document.index().blocks[index]));
    if let Some((_, first)) = blocks.clone().find(|(_, block)| block.tokens() > 0) {
        cursor.seek_token(first.start_bit, 0)?;
    }
    for (number, block) in blocks {
        if !is_json {
            write_heading(out, number, &block)?;
        }
        for _ in 0..block.tokens() {
            let (placed, piece) = cursor.next_token()?.ok_or(Error::Changed)?;
            // One row stands for all bytes of a stored block.
            if matches!(placed.token, Token::Stored(_)) && placed.number > 0 {
                continue;
            } else if is_json {
                let json = token_json(&placed, number, block.output_bytes, document);
                json_line(out, &json)?;
            } else {
                let cells = cells(&placed, piece.bytes, &block, document);
                terminal::row(out, &COLUMNS, &WIDTHS, cells)?;
            }
        }
    }
    Ok(())
}

fn write_heading(out: &mut impl Write, number: u64, block: &Block) -> std::io::Result<()> {
    let bytes = counted(block.output_bytes, "byte");
    writeln!(
        out,
        "Block {}: {}, {bytes}",
        grouped(number),
        block.type_name()
    )?;
    terminal::row(out, &COLUMNS, &WIDTHS, COLUMNS.map(Column::heading))
}

fn cells(placed: &PlacedToken, output: &[u8], block: &Block, document: &Document) -> [String; 6] {
    let token = placed.token;
    let bit = document.file_bit(placed.bit).grouped();
    let offset = grouped(placed.output_offset);
    let none = String::new;
    if let Token::Stored(_) = token {
        let meaning = counted(block.output_bytes, "stored byte");
        return [bit, none(), none(), meaning, offset, none()];
    }
    let (offset, output) = match token {
        Token::End(_) => (none(), none()),
        _ => (offset, quoted(output, SHOWN_OUTPUT_BYTES)),
    };
    [
        bit,
        bit_string(token),
        symbols(token),
        meaning_text(token),
        offset,
        output,
    ]
}
