//! Reading the header fields and tokens in a stretch of the stream. That needs no window.

use std::ops::Range;

use super::cursor::PlacedToken;
use super::handle::Document;
use crate::deflate::{Block, Coding, Field};
use crate::io::{Error, Job, Reader, checked};
use crate::position::StreamBit;

/// Blocks that are copied under one hold of the index.
const BLOCKS_PER_HOLD: usize = 1024;

/// The smallest piece of a block that means something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Field(Field),
    Token(PlacedToken),
}

impl Item {
    pub fn bits(&self) -> Range<StreamBit> {
        let (start, count) = match self {
            Self::Field(field) => (field.bit, field.bits),
            Self::Token(placed) => (placed.bit, placed.token.bits()),
        };
        start..start + u64::from(count)
    }
}

impl Document {
    /// Shows `visit` each item of the listed blocks that has a bit in `bits`, in order.
    pub fn trace(
        &self,
        bits: Range<StreamBit>,
        job: &Job,
        mut visit: impl FnMut(Item),
    ) -> Result<(), Error> {
        let mut reader = self.reader(job, StreamBit::START);
        let mut position = self.index().block_at_bit(bits.start).unwrap_or(0);
        loop {
            let blocks = self.next_blocks(position, bits.end);
            if blocks.is_empty() {
                return Ok(());
            }
            position += blocks.len();
            job.check()?;
            for block in blocks.iter().filter(|block| block.end_bit() > bits.start) {
                let wanted = bits.start..bits.end.min(block.end_bit());
                let traced = self.trace_block(&mut reader, block, wanted, &mut visit);
                // A failed read explains whatever else went wrong.
                checked(&mut reader, ())?;
                traced?;
            }
        }
    }

    /// Some of the blocks from `position` on that start before `end_bit`.
    fn next_blocks(&self, position: usize, end_bit: StreamBit) -> Vec<Block> {
        let index = self.index();
        let blocks = index.blocks.iter().skip(position).take(BLOCKS_PER_HOLD);
        blocks
            .take_while(|block| block.start_bit < end_bit)
            .copied()
            .collect()
    }

    /// The block itself or, for what remains of one after a hole, its beginning.
    pub fn header_of(&self, block: &Block) -> Block {
        if block.is_rest()
            && let Some(header) = self.index().header_at(block.start_bit)
        {
            header
        } else {
            *block
        }
    }

    fn trace_block(
        &self,
        reader: &mut Reader,
        block: &Block,
        bits: Range<StreamBit>,
        visit: &mut impl FnMut(Item),
    ) -> Result<(), Error> {
        let header = Coding::of(&self.header_of(block), reader, |field| {
            let own = Item::Field(field).bits();
            if own.start.max(bits.start).max(block.start_bit) < own.end.min(bits.end) {
                visit(Item::Field(field));
            }
        });
        let coding = match header {
            Ok(coding) => coding,
            // The scan has failed in this header too.
            Err(_) if block.tokens() == 0 => return Ok(()),
            Err(_) => return Err(Error::Changed),
        };
        let mut output_offset = block.output_offset;
        let mut number = 0;
        reader.seek(block.data_bit());
        if block.data_bit() < bits.start
            && let Some(before) = self
                .index()
                .landmarks(block.data_bit()..bits.start + 1)
                .next_back()
        {
            output_offset = before.output_end();
            number = before.tokens();
            reader.seek(before.end_bit());
        }
        while reader.position() < bits.end {
            let bit = reader.position();
            let token = coding.read_token(reader).map_err(|_| Error::Changed)?;
            if reader.position() > bits.start {
                visit(Item::Token(PlacedToken {
                    token,
                    bit,
                    output_offset,
                    block_start_bit: block.start_bit,
                    number,
                }));
            }
            output_offset += u64::from(token.output_bytes());
            number += 1;
        }
        Ok(())
    }
}
