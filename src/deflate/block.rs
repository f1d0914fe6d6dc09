//! The small summary that is kept of every block.

use super::symbols::Variant;
use super::token::Token;
use crate::position::StreamBit;

/// How a block holds its data: the BTYPE field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BlockType {
    /// The bytes as they are.
    #[default]
    Stored,
    /// Huffman codes that the format defines.
    Fixed,
    /// Huffman codes that the block's header describes.
    Dynamic,
    /// Type 3, which occurs only in damaged streams.
    Reserved,
}

impl BlockType {
    pub(crate) fn from_field(btype: u32) -> Self {
        [Self::Stored, Self::Fixed, Self::Dynamic, Self::Reserved][btype as usize & 3]
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Fixed => "fixed",
            Self::Dynamic => "dynamic",
            Self::Reserved => "reserved",
        }
    }
}

/// A block, or as much of it as has been read.
///
/// A block starts at any bit, and only a stored one has a limit on its size. Where to end one and
/// start the next is the encoder's choice (RFC 1951, 2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    pub start_bit: StreamBit,
    pub bits: u64,
    pub output_offset: u64,
    pub output_bytes: u64,
    pub literals: u64,
    pub matches: u64,
    /// From BFINAL up to the first data bit.
    pub header_bits: u16,
    /// The size of the end-of-block code, once it has been read.
    pub end_code_bits: u8,
    pub kind: BlockType,
    pub variant: Variant,
    pub is_final: bool,
    /// Whether the block has been read to its proper end.
    pub complete: bool,
}

impl Block {
    pub fn count(&mut self, token: Token) {
        self.bits += u64::from(token.bits());
        self.output_bytes += u64::from(token.output_bytes());
        match token {
            Token::Literal(_) => self.literals += 1,
            Token::Match { .. } => self.matches += 1,
            Token::End(coded) => {
                self.end_code_bits = coded.bits();
                self.complete = true;
            }
            Token::Stored(_) => {}
        }
    }

    /// Whether it stands for bytes as they are with no header before them, as a container may hold
    /// them.
    pub fn is_plain(&self) -> bool {
        self.header_bits == 0 && self.kind == BlockType::Stored
    }

    /// Whether it is what remains of a block after damage, with the codes of the block before it.
    pub fn is_rest(&self) -> bool {
        self.header_bits == 0 && self.kind != BlockType::Stored
    }

    /// Whether it is what a flush leaves: a stored block with no bytes, and more blocks to come.
    pub fn is_flush(&self) -> bool {
        let is_empty = self.complete && self.output_bytes == 0;
        self.kind == BlockType::Stored && is_empty && !self.is_final && !self.is_plain()
    }

    /// Its type as people are shown it.
    pub fn type_name(&self) -> &'static str {
        if self.is_flush() {
            "flush"
        } else {
            self.kind.name()
        }
    }

    pub fn end_bit(&self) -> StreamBit {
        self.start_bit + self.bits
    }

    pub fn data_bit(&self) -> StreamBit {
        self.start_bit + u64::from(self.header_bits)
    }

    pub fn output_end(&self) -> u64 {
        self.output_offset + self.output_bytes
    }

    /// The bits of the tokens that produce output.
    pub fn data_bits(&self) -> u64 {
        self.bits - u64::from(self.header_bits) - u64::from(self.end_code_bits)
    }

    /// Each stored byte counts as one token, and so does the end-of-block code.
    pub fn tokens(&self) -> u64 {
        match self.kind {
            BlockType::Stored => self.output_bytes,
            _ => self.literals + self.matches + u64::from(self.end_code_bits > 0),
        }
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn bits_per_byte(&self) -> Option<f64> {
        (self.output_bytes > 0).then(|| self.bits as f64 / self.output_bytes as f64)
    }
}
