//! One block and its tokens as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::deflate::{Alphabet, FieldKind, Token};
use crate::document::{Document, PlacedToken};
use crate::io::Error;
use crate::position::FileBit;
use crate::report::costs::Efficiency;
use crate::report::detail::BlockDetail;
use crate::report::summary::BlockSummary;
use crate::units::is_invisible;

/// The version of the JSON. Fields may be added without a change to it.
pub const SCHEMA: u32 = 1;

/// Escapes what JSON allows raw but a terminal would act on.
struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if fragment.bytes().all(|byte| byte < 0x7f) {
            return writer.write_all(fragment.as_bytes());
        }
        for character in fragment.chars() {
            if is_invisible(character) {
                write!(writer, "\\u{:04x}", u32::from(character))?;
            } else {
                write!(writer, "{character}")?;
            }
        }
        Ok(())
    }
}

pub fn json_line(writer: &mut impl Write, value: &impl Serialize) -> Result<(), Error> {
    let mut serializer = serde_json::Serializer::with_formatter(&mut *writer, TerminalSafe);
    value
        .serialize(&mut serializer)
        .map_err(|error| Error::Write(error.into()))?;
    writer.write_all(b"\n").map_err(Error::Write)
}

#[derive(Serialize)]
struct BlockJson {
    schema: u32,
    #[serde(flatten)]
    summary: BlockSummary,
    hlit: Option<u16>,
    hdist: Option<u16>,
    hclen: Option<u16>,
    clen: Option<CodeJson>,
    litlen: Option<CodeJson>,
    dist: Option<CodeJson>,
    bits_as_stored: u64,
    bits_as_fixed: u64,
    error: Option<String>,
}

#[derive(Serialize)]
struct CodeJson {
    lengths: Vec<u8>,
    codes: BTreeMap<u16, String>,
    counts: BTreeMap<u16, u64>,
    #[serde(flatten)]
    efficiency: Option<Efficiency>,
}

/// `None` if the block has no such code.
fn code_json(detail: &BlockDetail, alphabet: Alphabet) -> Option<CodeJson> {
    let lengths = detail.head.lengths(alphabet);
    if lengths.is_empty() {
        return None;
    }
    let table = detail.code_table(alphabet);
    Some(CodeJson {
        lengths,
        codes: table
            .iter()
            .map(|row| (row.symbol, row.codeword.to_string()))
            .collect(),
        counts: table.iter().map(|row| (row.symbol, row.uses)).collect(),
        efficiency: detail.efficiency(alphabet),
    })
}

pub fn block_json(detail: &BlockDetail, document: &Document) -> impl Serialize {
    let failure = detail.head.coding.as_ref().err();
    BlockJson {
        schema: SCHEMA,
        summary: BlockSummary::new(document, &document.index(), detail.number as usize - 1),
        hlit: detail.head.value(FieldKind::Hlit),
        hdist: detail.head.value(FieldKind::Hdist),
        hclen: detail.head.value(FieldKind::Hclen),
        clen: code_json(detail, Alphabet::CodeLength),
        litlen: code_json(detail, Alphabet::LiteralLength),
        dist: code_json(detail, Alphabet::Distance),
        bits_as_stored: detail.bits_as_stored(),
        bits_as_fixed: detail.bits_as_fixed(),
        error: failure.map(|error| error.kind.to_string()),
    }
}

#[derive(Serialize)]
struct TokenJson {
    kind: &'static str,
    block: u64,
    bit: FileBit,
    bits: u64,
    output_offset: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    byte: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    length: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<u32>,
}

/// A token of block number `block`. A stored byte stands for all `stored_bytes` of its block.
pub fn token_json(
    placed: &PlacedToken,
    block: u64,
    stored_bytes: u64,
    document: &Document,
) -> impl Serialize {
    let kind = match placed.token {
        Token::Literal(_) => "literal",
        Token::Match { .. } => "match",
        Token::End(_) => "end",
        Token::Stored(_) => "stored",
    };
    let mut json = TokenJson {
        kind,
        block,
        bit: document.file_bit(placed.bit),
        bits: placed.token.bits().into(),
        output_offset: placed.output_offset,
        byte: None,
        length: None,
        distance: None,
    };
    match placed.token {
        Token::Literal(coded) => json.byte = Some(coded.symbol),
        Token::Match { length, distance } => {
            json.length = Some(length.value().into());
            json.distance = Some(distance.value());
        }
        Token::End(_) => {}
        Token::Stored(_) => {
            json.bits = stored_bytes * 8;
            json.length = Some(stored_bytes);
        }
    }
    json
}
