//! The bulk of a block: taking its tokens from a script or reading them, and carrying them out.

use std::ops::Range;

use super::alone::Target;
use super::engine::Engine;
use super::input::Stretch;
use super::lister::Lister;
use super::pace::is_predictable;
use super::packed::{Packed, Totals};
use super::script::Script;
use super::writer::Writer;
use crate::deflate::bits::{BitReader, ReadAt};
use crate::deflate::block::Block;
use crate::deflate::header::Coding;
use crate::deflate::output::Output;
use crate::deflate::token::Token;
use crate::position::StreamBit;

/// So many tokens are looked at, to choose how a list is carried out.
const SAMPLE_TOKENS: usize = 64;

#[derive(Default)]
pub struct Bulk {
    pub(super) lister: Lister,
    /// Another thread's, until it runs out. Then its list is used for the tokens that are read here.
    script: Script,
    /// The tokens of this block that have been read and not yet carried out.
    waiting: Range<usize>,
    /// Where they start in the stream.
    bit: StreamBit,
    /// The end of the block, if it is known to follow them.
    end_code: Option<Token>,
}

impl Bulk {
    pub fn new(engine: Engine) -> Self {
        Self {
            lister: Lister::new(engine),
            ..Self::default()
        }
    }

    /// Forgets all that belongs to the last block.
    pub fn begin_block(&mut self) {
        self.lister.begin_block();
        self.drop_waiting();
    }

    /// Says where the block that has just begun probably ends.
    pub fn expect_end(&mut self, bit: Option<StreamBit>) {
        self.lister.expected_end = bit;
    }

    fn drop_waiting(&mut self) {
        self.waiting = 0..0;
        self.end_code = None;
    }

    /// Returns the script that it had.
    pub fn replace_script(&mut self, script: Script) -> Script {
        self.drop_waiting();
        std::mem::replace(&mut self.script, script)
    }

    /// Takes up the block that starts at `bit`, if the script has it, and returns its header.
    pub fn begin_scripted(&mut self, bit: StreamBit) -> Option<(Block, Coding)> {
        let block = self.script.take_block(bit)?;
        self.waiting = block.tokens;
        self.bit = block.header.data_bit();
        self.end_code = block.end_code;
        Some((block.header, block.coding))
    }

    /// Decodes until the output reaches `limit`, or up to something that needs the token reader.
    /// It may also take the end of the block.
    pub fn run(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        coding: &Coding,
        output: &mut Output,
        limit: usize,
        block: &mut Block,
    ) {
        if self.lister.engine == Engine::Plain {
            return;
        }
        self.catch_up(reader.position());
        let mut target = Target {
            output,
            limit,
            block,
        };
        let mut is_stopped = false;
        while target.output.end < limit && !is_stopped {
            if self.waiting.is_empty() {
                if let Some(end_code) = self.end_code.take() {
                    target.block.count(end_code);
                    reader.seek(self.bit + u64::from(end_code.bits()));
                    return;
                }
                is_stopped = self.read(reader, coding, &mut target).is_stopped;
            }
            if !self.waiting.is_empty() {
                self.replay(&mut target);
                is_stopped |= !self.waiting.is_empty();
            }
            reader.seek(self.bit);
        }
    }

    fn read(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        coding: &Coding,
        target: &mut Target,
    ) -> Stretch {
        self.script.clear();
        let tokens = &mut self.script.tokens;
        let stretch = self.lister.read(reader, coding, tokens, Some(target));
        self.waiting = 0..tokens.len();
        if tokens.is_empty() {
            // Whatever has been read has also been carried out.
            self.bit += stretch.bits as u64;
        }
        stretch
    }

    fn replay(&mut self, target: &mut Target) {
        let waiting = &self.script.tokens[self.waiting.clone()];
        // The last tokens tell more than the first, since every stream begins with literals.
        let sample = Totals::of(&waiting[waiting.len().saturating_sub(SAMPLE_TOKENS)..]);
        let is_mostly_literals = is_predictable(sample.literals.into(), sample.matches.into());
        let (count, totals) = self.lister.engine.run(
            #[inline(always)]
            || {
                let mut writer = Writer::new(target.output, target.limit);
                let count = if is_mostly_literals {
                    writer.replay_literals(waiting)
                } else {
                    writer.replay(waiting)
                };
                target.output.end = writer.end();
                (count, Totals::of(&waiting[..count]))
            },
        );
        totals.add_to(target.block);
        self.waiting.start += count;
        self.bit += u64::from(totals.bits);
    }

    /// Passes over the waiting tokens that the token reader has taken meanwhile.
    fn catch_up(&mut self, bit: StreamBit) {
        while self.bit < bit && !self.waiting.is_empty() {
            let token = &mut self.script.tokens[self.waiting.start];
            let end_bit = self.bit + token.bits() as u64;
            if end_bit <= bit {
                self.waiting.start += 1;
                self.bit = end_bit;
            } else if token.is_pair() {
                let [_, second] = token.literals();
                *token = Packed::literal(second, (end_bit - bit) as u8);
                self.bit = bit;
            } else {
                break;
            }
        }
        if self.bit != bit {
            self.drop_waiting();
            self.bit = bit;
        }
    }
}
