//! The block table, the code tables and the tokens as CSV.

use std::io::Write;

use crate::deflate::{Alphabet, Token};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};
use crate::report::detail::BlockDetail;
use crate::report::summary::BlockSummary;
use crate::report::symbol::Role;
use crate::report::token::{bit_string, meaning_text};

fn failed(error: csv::Error) -> Error {
    Error::Write(error.into())
}

pub fn blocks_csv(document: &Document, writer: &mut impl Write, job: &Job) -> Result<(), Error> {
    let index = document.index();
    let mut csv = csv::Writer::from_writer(writer);
    for position in 0..index.blocks.len() {
        job.check()?;
        csv.serialize(BlockSummary::new(document, &index, position))
            .map_err(failed)?;
    }
    csv.flush().map_err(Error::Write)
}

pub fn codes_csv(detail: &BlockDetail, writer: &mut impl Write) -> Result<(), Error> {
    let mut csv = csv::Writer::from_writer(writer);
    csv.write_record(["alphabet", "symbol", "meaning", "length", "code", "count"])
        .map_err(failed)?;
    for alphabet in Alphabet::ALL {
        for row in detail.code_table(alphabet) {
            // A cell that starts with a word is never a formula, and `0b` keeps leading zeros.
            let prefix = if Role::of(alphabet, row.symbol) == Role::Literal {
                "literal "
            } else {
                ""
            };
            let meaning = format!("{prefix}{}", row.label(alphabet));
            let code = format!("0b{}", row.codeword);
            csv.serialize((
                alphabet.name(),
                row.symbol,
                meaning,
                row.codeword.bits,
                code,
                row.uses,
            ))
            .map_err(failed)?;
        }
    }
    csv.flush().map_err(Error::Write)
}

/// The tokens of the block at `position` of the index. Each stored byte is one.
pub fn tokens_csv(
    document: &Document,
    position: usize,
    writer: &mut impl Write,
    job: &Job,
) -> Result<(), Error> {
    let block = *document
        .index()
        .blocks
        .get(position)
        .ok_or(Error::Changed)?;
    let mut csv = csv::Writer::from_writer(writer);
    let headings = [
        "bit",
        "bits",
        "as_read",
        "symbol",
        "distance_symbol",
        "length",
        "distance",
        "output_offset",
        "meaning",
    ];
    csv.write_record(headings).map_err(failed)?;
    let mut cursor = Cursor::new(document, job);
    if block.tokens() > 0 {
        cursor.seek_token(block.start_bit, 0)?;
    }
    for _ in 0..block.tokens() {
        job.check()?;
        let (placed, _) = cursor.next_token()?.ok_or(Error::Changed)?;
        let token = placed.token;
        let symbol = |alphabet| token.coded(alphabet).map(|coded| coded.symbol);
        let (length, distance) = match token {
            Token::Match { length, distance } => (Some(length.value()), Some(distance.value())),
            _ => (None, None),
        };
        csv.serialize((
            document.file_bit(placed.bit),
            token.bits(),
            format!("0b{}", bit_string(token)),
            symbol(Alphabet::LiteralLength),
            symbol(Alphabet::Distance),
            length,
            distance,
            placed.output_offset,
            // It starts with a word, so it is never a formula.
            meaning_text(token),
        ))
        .map_err(failed)?;
    }
    csv.flush().map_err(Error::Write)
}
