//! Decoding block after block, with a pause possible between any two tokens.

use super::bits::{BitReader, ReadAt};
use super::block::Block;
use super::error::{Error, ErrorKind};
use super::fast::{Bulk, Engine, Script};
use super::header::Coding;
use super::output::{FULL_BYTES, Output};
use super::symbols::Variant;
use super::token::Token;
use crate::position::StreamBit;

/// The state of one DEFLATE stream. The caller owns the input and the output.
#[derive(Default)]
pub struct Inflater {
    block: Block,
    /// `None` between blocks.
    coding: Option<Coding>,
    bulk: Bulk,
    /// Where the stream probably ends.
    expected_end: Option<StreamBit>,
}

impl Inflater {
    pub fn new(engine: Engine) -> Self {
        Self {
            bulk: Bulk::new(engine),
            ..Self::default()
        }
    }

    /// Forgets the stream, so that the next bit is read as the start of a new one.
    pub fn restart(&mut self, variant: Variant) {
        self.block = Block {
            variant,
            ..Block::default()
        };
        self.coding = None;
        self.expected_end = None;
    }

    /// Says where the stream probably ends, which lets a short one be read sooner. A wrong guess
    /// only costs time.
    pub fn expect_end(&mut self, bit: StreamBit) {
        self.expected_end = Some(bit);
    }

    #[cfg(test)]
    pub(super) fn bulk(&self) -> &Bulk {
        &self.bulk
    }

    /// Goes on from the point at which [`Self::block`] returned `block`. Its header is read unless
    /// `coding` is given.
    pub fn resume(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        block: Block,
        mut coding: Option<Coding>,
    ) -> Result<(), Error> {
        if coding.is_none() && !block.complete {
            coding = Some(Coding::of(&block, reader, |_| {})?);
        }
        self.block = block;
        self.coding = coding;
        self.bulk.begin_block();
        reader.seek(block.end_bit());
        Ok(())
    }

    /// Returns to the start of the token or block header that was truncated, so that it can be read
    /// again from a longer input. `previous_block` is [`Self::block`] from before that step.
    pub fn rewind(&mut self, reader: &mut BitReader<impl ReadAt>, previous_block: Block) {
        if self.in_block() {
            self.bulk.begin_block();
            reader.seek(self.block.end_bit());
        } else {
            reader.seek(self.block.start_bit);
            self.block = previous_block;
        }
    }

    /// Takes blocks from `script` in place of reading them, whenever it has the very one that is
    /// next. It must be a script of the same input. Returns the one that it had.
    pub fn replace_script(&mut self, script: Script) -> Script {
        self.bulk.replace_script(script)
    }

    /// The block being read, up to its last good token, or the one that has just ended.
    pub fn block(&self) -> &Block {
        &self.block
    }

    pub fn coding(&self) -> Option<&Coding> {
        self.coding.as_ref()
    }

    pub fn in_block(&self) -> bool {
        self.coding.is_some()
    }

    /// Only the end of a block with BFINAL ends the stream. The RFC says nothing of what follows.
    pub fn finished(&self) -> bool {
        self.block.complete && self.block.is_final
    }

    /// Reads the next block's header, which starts at the very bit where the last block ended.
    ///
    /// The codes are new in each block. Only the window carries over.
    pub fn begin_block(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        output: &Output,
    ) -> Result<(), Error> {
        self.bulk.begin_block();
        let (block, header) = match self.scripted_header(reader) {
            Some((block, coding)) => (block, Ok(coding)),
            None => Coding::read_into_block(reader, self.block.variant),
        };
        self.block = Block {
            output_offset: output.offset(),
            ..block
        };
        self.coding = Some(header?);
        self.bulk
            .expect_end(self.expected_end.filter(|_| block.is_final));
        self.end_if_all_stored();
        Ok(())
    }

    fn scripted_header(&mut self, reader: &mut BitReader<impl ReadAt>) -> Option<(Block, Coding)> {
        if self.block.variant != Variant::Deflate {
            return None;
        }
        let (block, coding) = self.bulk.begin_scripted(reader.position())?;
        reader.seek(block.data_bit());
        Some((block, coding))
    }

    /// Takes the next `bytes` as they are, as if they were a last stored block with no header.
    pub fn begin_plain(&mut self, reader: &BitReader<impl ReadAt>, output: &Output, bytes: u64) {
        self.block = Block {
            start_bit: reader.position(),
            output_offset: output.offset(),
            is_final: true,
            ..Block::default()
        };
        self.coding = Some(Coding::Stored { bytes });
    }

    /// Ends the block of [`Self::begin_plain`] here, for input of unknown length.
    pub fn end_plain(&mut self) {
        self.block.complete = true;
        self.coding = None;
    }

    /// Decodes until `wanted_bytes` have been produced, the output is full or the block ends.
    /// It takes no token after the one that reaches `wanted_bytes`. Between blocks, it begins the
    /// next one first.
    pub fn advance(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        output: &mut Output,
        wanted_bytes: usize,
    ) -> Result<(), Error> {
        if !self.in_block() {
            self.begin_block(reader, output)?;
        }
        output.make_room();
        let limit = output.end.saturating_add(wanted_bytes).min(FULL_BYTES);
        while output.end < limit {
            match &self.coding {
                None => break,
                &Some(Coding::Stored { bytes }) => {
                    self.copy_stored(reader, output, bytes, limit)?
                }
                Some(coding) => {
                    self.bulk
                        .run(reader, coding, output, limit, &mut self.block);
                    if self.block.complete {
                        self.coding = None;
                    } else if output.end < limit {
                        // The fast loop stops short of anything unusual: ends, margins and errors.
                        self.token(reader, output)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Decodes exactly one token, or none between blocks. The output must not be left full.
    ///
    /// A match may not reach before the start of the output (3.2.3). A container may supply a
    /// window to start with, as zlib's preset dictionary does, and that then counts as output.
    pub fn token(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        output: &mut Output,
    ) -> Result<Option<Token>, Error> {
        let Some(coding) = &self.coding else {
            return Ok(None);
        };
        output.make_room();
        let bit = reader.position();
        let token = coding.read_token(reader)?;
        match token {
            Token::Stored(byte) => output.push(&[byte]),
            Token::Literal(coded) => output.push(&[coded.symbol as u8]),
            Token::Match { length, distance } => {
                let distance = distance.value();
                let available = output.window().len() as u32;
                if distance > available {
                    let kind = ErrorKind::DistanceTooFar {
                        distance,
                        available,
                    };
                    return Err(kind.at(bit));
                }
                output.repeat(distance as usize, length.value() as usize);
            }
            Token::End(_) => self.coding = None,
        }
        self.block.count(token);
        self.end_if_all_stored();
        Ok(Some(token))
    }

    /// Where the next token or block header ends, found without moving on.
    pub fn next_boundary(&self, reader: &mut BitReader<impl ReadAt>) -> Result<StreamBit, Error> {
        let start_bit = reader.position();
        let read = match &self.coding {
            Some(coding) => coding.read_token(reader).map(drop),
            None => Coding::read_header_traced(reader, self.block.variant, |_| {}).map(drop),
        };
        let end_bit = reader.position();
        reader.seek(start_bit);
        read.map(|()| end_bit)
    }

    /// A stored block has no end code. It is over after LEN bytes, which may be none.
    fn end_if_all_stored(&mut self) {
        if let Some(Coding::Stored { bytes }) = self.coding
            && bytes <= self.block.output_bytes
        {
            self.block.complete = true;
            self.coding = None;
        }
    }

    /// Stored bytes enter the window like any others, so later matches may copy them.
    fn copy_stored(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        output: &mut Output,
        block_bytes: u64,
        limit: usize,
    ) -> Result<(), Error> {
        let left = block_bytes.saturating_sub(self.block.output_bytes);
        let left = usize::try_from(left).unwrap_or(usize::MAX);
        let input = reader.bytes(1);
        if input.is_empty() && left > 0 {
            return Err(ErrorKind::Truncated.at(reader.position()));
        }
        let count = left.min(input.len()).min(limit - output.end);
        output.push(&input[..count]);
        reader.skip(count * 8);
        self.block.bits += count as u64 * 8;
        self.block.output_bytes += count as u64;
        self.end_if_all_stored();
        Ok(())
    }
}
