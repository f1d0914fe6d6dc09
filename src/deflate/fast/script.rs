//! Blocks read ahead of time, as far as that goes without the output before them.
//!
//! Reading the Huffman codes is most of the work and needs no window, so another thread can do it.
//! What a block holds depends only on the bit at which it starts. So a decoder that begins a block
//! at that very bit can take its tokens from here, whatever it did before.

use std::collections::VecDeque;
use std::ops::Range;

use super::lanes::{LANES, MAX_STEPS};
use super::lister::Lister;
use super::packed::Packed;
use crate::deflate::bits::{BitReader, ReadAt};
use crate::deflate::block::Block;
use crate::deflate::header::{Codes, Coding};
use crate::deflate::symbols::Variant;
use crate::deflate::token::Token;
use crate::position::StreamBit;

/// A script takes no more once it holds this much memory.
const MAX_BYTES: usize = 3 << 20;

/// A block with Huffman codes, or the start of one.
pub struct ScriptedBlock {
    /// The block as it is after its header. Its output offset is not known.
    pub header: Block,
    pub coding: Coding,
    /// Its share of the script's tokens.
    pub tokens: Range<usize>,
    /// `None` if the script breaks off before it.
    pub end_code: Option<Token>,
}

/// Why the recording of a stream has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recorded {
    /// The reader stands after the final block.
    ToFinalBlock,
    /// The reader stands before the first block that was not asked for.
    AsAsked,
    /// A block is faulty, or the script is full.
    Partly,
}

#[derive(Default)]
pub struct Script {
    pub(super) tokens: Vec<Packed>,
    /// In the order of the stream. Stored blocks are left out: the decoder copies those as quickly.
    blocks: VecDeque<ScriptedBlock>,
    /// What the blocks and their codes take.
    block_bytes: usize,
}

impl Script {
    pub fn clear(&mut self) {
        self.tokens.clear();
        self.blocks.clear();
        self.block_bytes = 0;
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// Where its next block starts.
    fn start_bit(&self) -> Option<StreamBit> {
        Some(self.blocks.front()?.header.start_bit)
    }

    /// Drops the blocks before `bit`, and hands over the one that starts there.
    pub(super) fn take_block(&mut self, bit: StreamBit) -> Option<ScriptedBlock> {
        while self.start_bit()? < bit {
            self.blocks.pop_front();
        }
        self.blocks
            .pop_front_if(|block| block.header.start_bit == bit)
    }

    /// Adds the blocks of a stream of DEFLATE that start before `end_bit`, until one is final or
    /// faulty or the script is full.
    pub fn record(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        end_bit: StreamBit,
        lister: &mut Lister,
    ) -> Recorded {
        // Growing in steps would copy the list. Pages that are never written cost nothing.
        let wanted_tokens = MAX_BYTES / size_of::<Packed>() + LANES * MAX_STEPS;
        self.tokens
            .reserve_exact(wanted_tokens.saturating_sub(self.tokens.len()));
        while reader.position() < end_bit {
            if self.is_full() {
                return Recorded::Partly;
            }
            let (header, Ok(coding)) = Coding::read_into_block(reader, Variant::Deflate) else {
                return Recorded::Partly;
            };
            if let Coding::Stored { bytes } = coding {
                reader.seek(reader.position() + bytes * 8);
            } else if !self.record_block(reader, header, coding, lister) {
                return Recorded::Partly;
            }
            if header.is_final {
                return Recorded::ToFinalBlock;
            }
        }
        Recorded::AsAsked
    }

    /// Returns whether it has got to the block's end.
    fn record_block(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        header: Block,
        coding: Coding,
        lister: &mut Lister,
    ) -> bool {
        let first_token = self.tokens.len();
        lister.begin_block();
        let end_code = self.record_tokens(reader, &coding, lister);
        self.block_bytes += size_of::<ScriptedBlock>();
        if matches!(coding, Coding::Dynamic(_)) {
            self.block_bytes += size_of::<Codes>();
        }
        self.blocks.push_back(ScriptedBlock {
            header,
            coding,
            tokens: first_token..self.tokens.len(),
            end_code,
        });
        end_code.is_some()
    }

    /// Returns the end-of-block code, if it gets that far.
    fn record_tokens(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        coding: &Coding,
        lister: &mut Lister,
    ) -> Option<Token> {
        while !self.is_full() {
            let stretch = lister.read(reader, coding, &mut self.tokens, None);
            reader.skip(stretch.bits);
            if !stretch.is_stopped {
                continue;
            }
            let token = coding.read_token(reader).ok()?;
            let Some(packed) = Packed::of(token) else {
                return Some(token);
            };
            self.tokens.push(packed);
        }
        None
    }

    fn is_full(&self) -> bool {
        size_of_val(self.tokens.as_slice()) + self.block_bytes >= MAX_BYTES
    }
}
