//! What the encoder of a stream in memory has chosen, read by our own decoder.

use crate::deflate::{BitReader, Block, Step, Token, Walk};
use crate::diff::choice;
use crate::position::StreamBit;

#[derive(Clone, Copy)]
pub struct BlockStart {
    pub bit: StreamBit,
    pub output_offset: u64,
}

#[derive(Default)]
pub struct Choices {
    /// Each token's length and distance.
    tokens: Vec<(u32, u32)>,
    pub block_starts: Vec<BlockStart>,
    pub end_bit: StreamBit,
    pub flushes: Flushes,
}

#[derive(Default)]
pub struct Flushes {
    /// In the output, each once.
    pub offsets: Vec<u64>,
    /// What their empty blocks take.
    pub bits: u64,
    /// Whether a match reaches back over one. None does if the encoder forgot its window at each.
    pub keep_window: bool,
}

impl Choices {
    /// Reads until the stream ends or fails, or has given `most_bytes`.
    pub fn read(stream: &[u8], most_bytes: u64) -> Self {
        let mut choices = Self::default();
        let mut reader = BitReader::new(stream);
        let mut walk = Walk::new(&mut reader);
        while let Some(Ok(step)) = walk.next() {
            let block = walk.block();
            match step {
                Step::Header(_) => choices.note_header(block),
                Step::Token { token, .. } => {
                    let offset = block.output_end() - u64::from(token.output_bytes());
                    if offset >= most_bytes && !matches!(token, Token::End(_)) {
                        break;
                    }
                    if let Token::Match { distance, .. } = token
                        && let Some(&flushed) = choices.flushes.offsets.last()
                    {
                        choices.flushes.keep_window |= offset - flushed < distance.value().into();
                    }
                    choices.tokens.extend(choice(token));
                    choices.end_bit = block.end_bit();
                }
            }
        }
        choices
    }

    fn note_header(&mut self, block: &Block) {
        // Of a flood of empty blocks, the first is enough.
        let last_start = self.block_starts.last();
        if last_start.is_none_or(|last| last.output_offset < block.output_offset) {
            self.block_starts.push(BlockStart {
                bit: block.start_bit,
                output_offset: block.output_offset,
            });
        }
        if block.is_flush() {
            self.flushes.bits += block.bits;
            if self.flushes.offsets.last() != Some(&block.output_offset) {
                self.flushes.offsets.push(block.output_offset);
            }
        }
        // Only a stored block with no bytes ends with its header.
        if block.complete {
            self.end_bit = block.end_bit();
        }
    }

    /// The output that both give by the same tokens.
    pub fn shared_bytes(&self, other: &Self) -> u64 {
        self.tokens
            .iter()
            .zip(&other.tokens)
            .take_while(|(a, b)| a == b)
            .map(|(&(length, _), _)| u64::from(length))
            .sum()
    }

    pub fn has_matches(&self) -> bool {
        self.tokens.iter().any(|&(_, distance)| distance > 0)
    }
}
