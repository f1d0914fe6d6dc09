//! Everything that is shown about one block, gathered in one go.

use std::ffi::OsString;

use super::symbol::label;
use crate::deflate::{Alphabet, Block, BlockType, Codeword, Variant};
use crate::document::{BlockHead, Census, Document};
use crate::format::Checksum;
use crate::io::{Error, Job};
use crate::position::FileBit;
use crate::scan::index::Member;

/// BFINAL, BTYPE, HLIT, HDIST and HCLEN: what a dynamic header has before its code lengths.
const DYNAMIC_OPENING_BITS: u16 = 1 + 2 + 5 + 5 + 4;

/// One line of a code table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeRow {
    pub variant: Variant,
    pub symbol: u16,
    pub codeword: Codeword,
    pub uses: u64,
}

impl CodeRow {
    pub fn label(&self, alphabet: Alphabet) -> String {
        label(self.variant, alphabet, self.symbol)
    }
}

#[derive(Debug)]
pub struct BlockDetail {
    /// Counts from 1.
    pub number: u64,
    pub block: Block,
    pub head: BlockHead,
    pub census: Census,
    pub member: Member,
    pub checksum: Option<Checksum>,
    pub output_name: OsString,
    /// The bytes that hold the header's first fields.
    pub first_bytes: Vec<u8>,
    /// Where in the file each of the header's runs of code lengths starts.
    pub run_file_bits: Vec<FileBit>,
    /// By alphabet, then by symbol.
    code_tables: [Vec<CodeRow>; 3],
}

fn code_rows(
    variant: Variant,
    head: &BlockHead,
    census: &Census,
    alphabet: Alphabet,
) -> Vec<CodeRow> {
    let Some(code) = head.code(alphabet) else {
        return Vec::new();
    };
    let mut rows = Vec::new();
    for (symbol, codeword) in code.codewords() {
        let uses = census.uses(alphabet, symbol);
        rows.push(CodeRow {
            variant,
            symbol,
            codeword,
            uses,
        });
    }
    rows.sort_by_key(|row| row.symbol);
    rows
}

impl BlockDetail {
    /// As many tokens as can be counted without a noticeable wait.
    pub const FIRST_LOOK_TOKENS: u64 = 200_000;

    /// Loads the block at `position` of the index, counting at most `most_tokens` of its tokens.
    pub fn load(
        document: &Document,
        position: usize,
        most_tokens: u64,
        job: &Job,
    ) -> Result<Self, Error> {
        let (block, member) = {
            let index = document.index();
            let block = *index.blocks.get(position).ok_or(Error::Cancelled)?;
            (block, index.members[index.run_of(&block).member as usize])
        };
        let (head, census) = document.survey(&block, most_tokens, job)?;
        let code_tables =
            Alphabet::ALL.map(|alphabet| code_rows(block.variant, &head, &census, alphabet));
        let opening_bits = match block.kind {
            BlockType::Dynamic => block.header_bits.min(DYNAMIC_OPENING_BITS),
            _ => block.header_bits,
        };
        let opening =
            block.start_bit.byte()..(block.start_bit + u64::from(opening_bits)).end_byte();
        let run_file_bits = head
            .length_runs()
            .map(|(field, _)| document.file_bit(field.bit))
            .collect();
        Ok(Self {
            run_file_bits,
            number: position as u64 + 1,
            block,
            head,
            census,
            member,
            checksum: document.checksum(),
            output_name: document.output_name(None, job)?,
            first_bytes: document.stream_slice(opening, job)?,
            code_tables,
        })
    }

    /// The symbols that have a code, in their own order.
    pub fn code_table(&self, alphabet: Alphabet) -> &[CodeRow] {
        &self.code_tables[alphabet as usize]
    }

    /// Whether the counts cover only the start of the block.
    pub fn is_partly_counted(&self) -> bool {
        self.census.tokens < self.block.tokens()
    }

    /// Why there is no tree to draw for `alphabet`, if there is none.
    pub fn why_no_tree(&self, alphabet: Alphabet) -> Option<String> {
        if !self.code_table(alphabet).is_empty() {
            return None;
        }
        Some(match (&self.head.coding, self.block.kind) {
            _ if self.block.is_flush() => {
                "A flush is an empty stored block, so it has no Huffman trees.".to_owned()
            }
            (_, BlockType::Stored) => "A stored block holds its bytes as they are, so it has no \
                                       Huffman trees."
                .to_owned(),
            (Err(error), _) => format!(
                "The header is broken before this tree is complete: {}.",
                error.kind
            ),
            (_, BlockType::Fixed) => "A fixed block's codes are given by the format, so it needs \
                                      no code-length tree to describe them."
                .to_owned(),
            _ => "This block has no matches, so its header defines no distance codes.".to_owned(),
        })
    }
}
