//! Turning a block into a list of tokens, a stretch at a time.

use super::alone::{self, Target};
use super::engine::Engine;
use super::input::{Input, Stretch, WORD_BYTES};
use super::lanes::{Lanes, Round};
use super::pace::{Pace, Plan};
use super::packed::Packed;
use super::tables::{Size, Tables};
use crate::deflate::bits::{BitReader, ReadAt};
use crate::deflate::header::{Codes, Coding};
use crate::position::StreamBit;

/// A block that is still going after so many tokens is worth full tables.
const SMALL_TABLE_TOKENS: usize = 768;

/// The tables and lanes of one thread. They are made when first needed: many streams are tiny.
#[derive(Default)]
pub struct Lister {
    pub(super) engine: Engine,
    tables: Option<Box<Tables>>,
    /// `None` while the tables are those of an earlier block.
    filled: Option<Size>,
    lanes: Option<Box<Lanes>>,
    pub(super) pace: Pace,
    /// Where this block probably ends.
    pub(super) expected_end: Option<StreamBit>,
}

impl Lister {
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            ..Self::default()
        }
    }

    pub(super) fn begin_block(&mut self) {
        self.filled = None;
        self.expected_end = None;
        self.pace.begin_block();
    }

    /// Adds to `tokens` some of those that follow in `reader`, and leaves the reader where it is.
    /// With a `target`, it may carry them out instead.
    pub(super) fn read(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        coding: &Coding,
        tokens: &mut Vec<Packed>,
        target: Option<&mut Target>,
    ) -> Stretch {
        let position = reader.position();
        // Asking for more could make a pipe wait.
        let bytes = reader.bytes(WORD_BYTES);
        self.read_bytes(bytes, position, coding, tokens, target)
    }

    fn round_to_end(
        &self,
        position: StreamBit,
        coding: &Coding,
        input_bytes: usize,
    ) -> Option<Round> {
        let end = self.expected_end.filter(|&end| end > position)?;
        let left_bits = (end - position) as usize;
        self.pace
            .round_to_end(left_bits, coding.codes()?, input_bytes)
    }

    fn read_bytes(
        &mut self,
        bytes: &[u8],
        position: StreamBit,
        coding: &Coding,
        tokens: &mut Vec<Packed>,
        target: Option<&mut Target>,
    ) -> Stretch {
        let first_bit = position.bit_in_byte() as usize;
        let round_to_end = self.round_to_end(position, coding, bytes.len());
        let (codes, tables) = match coding {
            Coding::Stored { .. } => unreachable!("a stored block has no codes"),
            &Coding::Fixed(variant) => (Codes::fixed(variant), Tables::fixed(variant)),
            Coding::Dynamic(codes) => {
                let size = match self.filled {
                    None if round_to_end.is_some() => Size::SHORT,
                    None => Size::at_first(codes),
                    Some(Size::SHORT) if self.expected_end.is_some_and(|end| position <= end) => {
                        Size::SHORT
                    }
                    Some(_) => Size::FULL,
                };
                let tables = self.tables.get_or_insert_default();
                if self.filled.replace(size) != Some(size) {
                    self.engine.run(
                        #[inline(always)]
                        || tables.fill(codes, size),
                    );
                }
                (&**codes, &**tables)
            }
        };
        let input = Input {
            codes,
            tables,
            bytes,
        };
        let plan = match round_to_end {
            _ if !tables.is_full() => Plan::Alone {
                tokens: SMALL_TABLE_TOKENS,
            },
            Some(round) => Plan::Together(round),
            None => self.pace.plan(bytes.len()),
        };
        let stretch = match (plan, target) {
            (Plan::Alone { tokens: count }, Some(target)) => self.engine.run(
                #[inline(always)]
                || alone::decode(input, first_bit, count, target),
            ),
            (Plan::Alone { tokens: count }, None) => self.engine.run(
                #[inline(always)]
                || alone::list(input, first_bit, count, tokens),
            ),
            (Plan::Together(round), _) => {
                let lanes = self.lanes.get_or_insert_default();
                let joined = self.engine.run(
                    #[inline(always)]
                    || lanes.read(input, first_bit, &round, tokens),
                );
                self.pace.note_round(&joined);
                joined.stretch
            }
        };
        self.pace.note(stretch);
        stretch
    }
}
