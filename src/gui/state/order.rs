//! The order of the rows in the block table.

use crate::deflate::Block;
use crate::document::Document;
use crate::io::{Error, Job};

/// Blocks whose keys are read under one hold of the index.
const BLOCKS_PER_HOLD: usize = 1 << 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BlockColumn {
    #[default]
    Number,
    Type,
    Final,
    StartBit,
    TableBits,
    Size,
    Output,
    Ratio,
    Literals,
    Matches,
}

impl BlockColumn {
    fn key(self, block: &Block) -> u64 {
        match self {
            Self::Number | Self::StartBit => block.start_bit.number(),
            Self::Type => block.kind as u64,
            Self::Final => block.is_final.into(),
            Self::TableBits => block.header_bits.into(),
            Self::Size => block.bits,
            Self::Output => block.output_bytes,
            // The bits of floats that are not negative sort as the floats do.
            Self::Ratio => (block.output_bytes as f64 / block.bits as f64).to_bits(),
            Self::Literals => block.literals,
            Self::Matches => block.matches,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Order {
    pub column: BlockColumn,
    pub descending: bool,
    /// The blocks that there were when the order was chosen. Later ones follow unsorted.
    pub blocks: usize,
}

/// Blocks in ascending order of one column.
pub struct Sorted {
    pub block_at_row: Vec<u32>,
    pub row_of_block: Vec<u32>,
}

impl Sorted {
    pub fn load(
        document: &Document,
        (column, count): (BlockColumn, usize),
        job: &Job,
    ) -> Result<Self, Error> {
        let mut keyed = Vec::with_capacity(count);
        for start in (0..count).step_by(BLOCKS_PER_HOLD) {
            job.check()?;
            let index = document.index();
            let blocks = index
                .blocks
                .get(start..count.min(start + BLOCKS_PER_HOLD))
                .ok_or(Error::Cancelled)?;
            for (position, block) in (start as u32..).zip(blocks) {
                keyed.push((column.key(block), position));
            }
        }
        keyed.sort_unstable();
        let block_at_row: Vec<u32> = keyed.into_iter().map(|(_, block)| block).collect();
        let mut row_of_block = vec![0; count];
        for (row, &block) in (0..).zip(&block_at_row) {
            row_of_block[block as usize] = row;
        }
        Ok(Self {
            block_at_row,
            row_of_block,
        })
    }
}
