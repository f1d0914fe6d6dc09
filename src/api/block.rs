//! What is inside one block: its Huffman codes and its tokens.

use std::{fmt, io};

use crate::deflate::{self, Alphabet, Block, Codeword};
use crate::document::{Cursor, Document, PlacedToken};
use crate::io::{Error, Job};

/// The Huffman code that a block gives one symbol. It is displayed as its bits, in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Code {
    /// The symbol's number in its alphabet.
    pub symbol: u16,
    /// The code, whose highest bit is read first.
    pub value: u16,
    /// The code's length.
    pub bits: u8,
    /// How often the block uses it.
    pub uses: u64,
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(
            &Codeword {
                value: self.value,
                bits: self.bits,
            }
            .to_string(),
        )
    }
}

pub(super) fn codes(
    document: &Document,
    block: &Block,
    alphabet: Alphabet,
    job: &Job,
) -> Result<Vec<Code>, Error> {
    let (head, census) = document.survey(block, u64::MAX, job)?;
    let mut codes = Vec::new();
    for (symbol, codeword) in head.code(alphabet).iter().flat_map(|code| code.codewords()) {
        codes.push(Code {
            symbol,
            value: codeword.value,
            bits: codeword.bits,
            uses: census.uses(alphabet, symbol),
        });
    }
    codes.sort_by_key(|code| code.symbol);
    Ok(codes)
}

/// One step of decoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// What it does.
    pub kind: TokenKind,
    /// The position of its first bit in the file.
    pub bit: u64,
    /// Its size, with all its codes and extra bits.
    pub bits: u8,
    /// Where its output starts in the output of the whole file.
    pub output_offset: u64,
}

/// What a [`Token`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// Writes one byte.
    Literal(u8),
    /// Copies earlier output.
    Match {
        /// How many bytes it copies.
        length: u32,
        /// From how far back.
        distance: u32,
    },
    /// Ends a Huffman-coded block.
    End,
    /// Writes one byte of a stored block.
    Stored(u8),
}

impl Token {
    fn new(placed: &PlacedToken, document: &Document) -> Self {
        let kind = match placed.token {
            deflate::Token::Literal(coded) => TokenKind::Literal(coded.symbol as u8),
            deflate::Token::Match { length, distance } => TokenKind::Match {
                length: length.value(),
                distance: distance.value(),
            },
            deflate::Token::End(_) => TokenKind::End,
            deflate::Token::Stored(byte) => TokenKind::Stored(byte),
        };
        Self {
            kind,
            bit: document.file_bit(placed.bit).number(),
            bits: placed.token.bits(),
            output_offset: placed.output_offset,
        }
    }
}

/// The tokens of one block, decoded as they are asked for. It is made by
/// [`Report::tokens`](crate::Report::tokens), and ends after an error.
pub struct Tokens<'a> {
    document: &'a Document,
    cursor: Cursor<'a>,
    left: u64,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(document: &'a Document, block: &Block, job: &'a Job) -> Result<Self, Error> {
        let mut cursor = Cursor::new(document, job);
        if block.tokens() > 0 {
            cursor.seek_token(block.start_bit, 0)?;
        }
        Ok(Self {
            document,
            cursor,
            left: block.tokens(),
        })
    }

    fn read(&mut self) -> Result<Token, Error> {
        let (placed, _) = self.cursor.next_token()?.ok_or(Error::Changed)?;
        Ok(Token::new(&placed, self.document))
    }
}

impl Iterator for Tokens<'_> {
    type Item = io::Result<Token>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let token = self.read();
        if token.is_err() {
            self.left = 0;
        }
        Some(token.map_err(io::Error::from))
    }
}

impl fmt::Debug for Tokens<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens")
            .field("left", &self.left)
            .finish_non_exhaustive()
    }
}
