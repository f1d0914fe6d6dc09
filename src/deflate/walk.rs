//! Going through a stream's headers and tokens without carrying them out, which needs no window.

use super::bits::{BitReader, ReadAt};
use super::block::Block;
use super::error::Error;
use super::header::Coding;
use super::symbols::Variant;
use super::token::Token;
use crate::position::StreamBit;

/// One thing that a [`Walk`] has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A block's header, as a block with no data yet.
    Header(Block),
    Token {
        bit: StreamBit,
        token: Token,
    },
}

/// Yields each header and token up to the end of the final block, or the first error.
pub struct Walk<'a, R> {
    reader: &'a mut BitReader<R>,
    block: Block,
    /// `None` between blocks.
    coding: Option<Coding>,
    has_failed: bool,
}

impl<'a, R: ReadAt> Walk<'a, R> {
    /// Starts at the block header that `reader` stands at.
    pub fn new(reader: &'a mut BitReader<R>) -> Self {
        Self {
            reader,
            block: Block::default(),
            coding: None,
            has_failed: false,
        }
    }

    /// The block being read, up to its last good token, or the one that has just ended.
    pub fn block(&self) -> &Block {
        &self.block
    }

    /// `None` between blocks.
    pub fn coding(&self) -> Option<&Coding> {
        self.coding.as_ref()
    }

    fn read_header(&mut self) -> Result<Step, Error> {
        let (block, coding) = Coding::read_into_block(self.reader, Variant::Deflate);
        self.block = Block {
            output_offset: self.block.output_end(),
            ..block
        };
        self.coding = Some(coding?);
        Ok(Step::Header(self.block))
    }

    fn read_step(&mut self) -> Result<Step, Error> {
        let Some(coding) = &self.coding else {
            return self.read_header();
        };
        let bit = self.reader.position();
        let token = coding.read_token(self.reader)?;
        self.block.count(token);
        Ok(Step::Token { bit, token })
    }
}

impl<R: ReadAt> Iterator for Walk<'_, R> {
    type Item = Result<Step, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed || self.block.complete && self.block.is_final {
            return None;
        }
        let step = self.read_step();
        self.has_failed = step.is_err();
        if let Some(Coding::Stored { bytes }) = self.coding {
            self.block.complete = self.block.output_bytes == bytes;
        }
        if self.block.complete {
            self.coding = None;
        }
        Some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deflate::recipe::{LAST, MORE, Recipe};

    /// `H` for a header, the bytes that a token gives, and `!` for an error.
    fn spelled(stream: &[u8]) -> String {
        let spell = |step| match step {
            Ok(Step::Header(_)) => "H".to_owned(),
            Ok(Step::Token { token, .. }) => token.output_bytes().to_string(),
            Err(_) => "!".to_owned(),
        };
        Walk::new(&mut BitReader::new(stream)).map(spell).collect()
    }

    #[test]
    fn it_ends_with_the_final_block_or_at_the_first_error() {
        let recipe = Recipe::default().stored(MORE, b"ab").stored(MORE, b"");
        let stream = recipe.fixed(LAST).copy(5, 2).end().bytes();
        assert_eq!(spelled(&[&stream[..], b"more"].concat()), "H11HH50");
        assert_eq!(spelled(&stream[..6]), "H1!");
    }
}
