//! Reading tokens from block to block, and stopping at each that breaks a habit.

use std::rc::Rc;

use super::history::{self, Habit, History};
use super::table::{Table, word_at};
use crate::deflate::{BitReader, Block, BlockType, Coding, END_OF_BLOCK, Walk};
use crate::io::Reader;
use crate::position::StreamBit;

/// More than a block's header can take.
const SLACK_BYTES: usize = 1024;
/// The bits that [`word_at`] always gives.
const ALL_ONES: u64 = (1 << 57) - 1;
/// A token that is shorter than this may be common, even if its code is the last.
const RARE_TOKEN_BITS: u32 = 8;

/// A part of the stream, in memory.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub bytes: &'a [u8],
    pub offset: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has got as far as it was asked to.
    Reached,
    /// A block has ended, and another should follow.
    BlockEnd,
    /// The last token, which has been carried out, broke this habit.
    Break(Habit),
    Finished,
    /// The next token or header is invalid, or is cut off.
    Failed,
}

#[derive(Clone)]
enum Inside {
    Nothing,
    Stored { bytes_left: u64 },
    Coded(Rc<Table>),
}

/// A block with Huffman codes.
#[derive(Clone)]
pub struct CodedBlock {
    pub header: Block,
    pub table: Rc<Table>,
}

#[derive(Clone)]
struct Place {
    bit: StreamBit,
    inside: Inside,
    /// Of the block that is being read, or has just ended.
    header: Block,
    /// The last dynamic block, or the last fixed one if there was none. Foreign bytes can pass for
    /// a fixed header, but hardly for a dynamic one.
    trusted: Option<CodedBlock>,
    matches: u64,
}

#[derive(Clone)]
pub struct Tracer {
    pub history: History,
    place: Place,
    /// It is kept, since a stream may have millions of tiny fixed blocks.
    fixed_table: Option<Rc<Table>>,
}

/// A state to go back to. It lasts until the history is compacted.
#[derive(Clone)]
pub struct Mark {
    history: history::Mark,
    place: Place,
}

impl Tracer {
    /// Before the block header at `bit`.
    pub fn at_header(bit: StreamBit, history: History) -> Self {
        Self {
            history,
            place: Place {
                bit,
                inside: Inside::Nothing,
                header: Block::default(),
                trusted: None,
                matches: 0,
            },
            fixed_table: None,
        }
    }

    /// Takes the bits from `bit` on for tokens of `block`.
    pub fn enter(&mut self, block: &CodedBlock, bit: StreamBit) {
        self.place.bit = bit;
        self.place.inside = Inside::Coded(block.table.clone());
        self.place.header = block.header;
        self.place.trusted = Some(block.clone());
        self.history.end_block();
    }

    pub fn bit(&self) -> StreamBit {
        self.place.bit
    }

    pub fn header(&self) -> &Block {
        &self.place.header
    }

    /// The last block whose header foreign bytes could not have made.
    pub fn trusted_block(&self) -> Option<&CodedBlock> {
        self.place.trusted.as_ref()
    }

    pub fn is_between_blocks(&self) -> bool {
        matches!(self.place.inside, Inside::Nothing)
    }

    pub fn matches(&self) -> u64 {
        self.place.matches
    }

    pub fn mark(&self) -> Mark {
        Mark {
            history: self.history.mark(),
            place: self.place.clone(),
        }
    }

    pub fn rewind(&mut self, mark: &Mark) {
        self.history.rewind(mark.history);
        self.place.clone_from(&mark.place);
    }

    /// Reads on until it is at or past `end_bit`, or the history has `end_bytes`.
    pub fn run(&mut self, input: Input, end_bit: StreamBit, end_bytes: u64) -> Stop {
        if self.place.bit >= end_bit || self.history.bytes() >= end_bytes {
            return Stop::Reached;
        }
        if self.is_between_blocks() && self.read_header(input).is_none() {
            return Stop::Failed;
        }
        match self.place.inside.clone() {
            Inside::Nothing => self.end_block(),
            Inside::Stored { bytes_left } => self.copy_stored(input, bytes_left, end_bit),
            Inside::Coded(table) => self.read_tokens(input, &table, end_bit, end_bytes),
        }
    }

    /// The same, with no stop at the end of a block.
    pub fn run_through_blocks(&mut self, input: Input, end_bit: StreamBit, end_bytes: u64) -> Stop {
        loop {
            let stop = self.run(input, end_bit, end_bytes);
            if stop != Stop::BlockEnd {
                return stop;
            }
        }
    }

    /// As [`Self::run`], for a stream that is not in memory.
    pub fn read(&mut self, reader: &mut Reader, end_bit: StreamBit, end_bytes: u64) -> Stop {
        loop {
            let offset = self.place.bit.byte();
            reader.seek_byte(offset);
            let bytes = reader.bytes(2 * SLACK_BYTES);
            let mut safe_end_bit = StreamBit::END;
            if bytes.len() >= 2 * SLACK_BYTES {
                safe_end_bit = StreamBit::of_byte(offset + (bytes.len() - SLACK_BYTES) as u64);
            }
            let stop = self.run(
                Input { bytes, offset },
                end_bit.min(safe_end_bit),
                end_bytes,
            );
            let is_there = self.place.bit >= end_bit || self.history.bytes() >= end_bytes;
            if stop != Stop::Reached || is_there {
                return stop;
            }
        }
    }

    fn read_header(&mut self, input: Input) -> Option<()> {
        let start_bit = self.place.bit;
        let rest = input
            .bytes
            .get((start_bit.byte() - input.offset) as usize..)?;
        let bytes = &rest[..rest.len().min(SLACK_BYTES)];
        let mut reader = BitReader::starting_at(bytes, StreamBit::new(start_bit.bit_in_byte()));
        let mut walk = Walk::new(&mut reader);
        walk.next()?.ok()?;
        let header = Block {
            start_bit,
            ..*walk.block()
        };
        self.place.inside = match walk.coding() {
            None => Inside::Nothing,
            Some(&Coding::Stored { bytes }) => Inside::Stored { bytes_left: bytes },
            Some(coding) => Inside::Coded(self.take_codes(header, coding)),
        };
        self.place.header = header;
        self.place.bit = header.data_bit();
        Some(())
    }

    fn take_codes(&mut self, header: Block, coding: &Coding) -> Rc<Table> {
        let new_table = || Rc::new(Table::new(coding));
        let table = match header.kind {
            BlockType::Fixed => self.fixed_table.get_or_insert_with(new_table).clone(),
            _ => new_table(),
        };
        let trusted_kind = self.trusted_block().map(|block| block.header.kind);
        if header.kind == BlockType::Dynamic || trusted_kind != Some(BlockType::Dynamic) {
            self.place.trusted = Some(CodedBlock {
                header,
                table: table.clone(),
            });
        }
        table
    }

    fn end_block(&mut self) -> Stop {
        self.history.end_block();
        self.place.inside = Inside::Nothing;
        if self.place.header.is_final {
            Stop::Finished
        } else {
            Stop::BlockEnd
        }
    }

    fn copy_stored(&mut self, input: Input, bytes_left: u64, end_bit: StreamBit) -> Stop {
        let start = (self.place.bit.byte() - input.offset) as usize;
        let count = bytes_left.min(end_bit.since(self.place.bit).div_ceil(8));
        let Some(bytes) = input.bytes.get(start..start + count as usize) else {
            return Stop::Failed;
        };
        self.history.stored(bytes);
        self.place.bit += count * 8;
        if count == bytes_left {
            return self.end_block();
        }
        self.place.inside = Inside::Stored {
            bytes_left: bytes_left - count,
        };
        Stop::Reached
    }

    fn read_tokens(
        &mut self,
        input: Input,
        table: &Table,
        end_bit: StreamBit,
        end_bytes: u64,
    ) -> Stop {
        let first_bit = StreamBit::of_byte(input.offset);
        let input_bits = input.bytes.len() as u64 * 8;
        while self.place.bit < end_bit && self.history.bytes() < end_bytes {
            let position = self.place.bit - first_bit;
            let word = word_at(input.bytes, position);
            let step = table.read(word);
            let distance = step.distance as usize;
            let is_erased = word & ALL_ONES == ALL_ONES && step.bits >= RARE_TOKEN_BITS;
            let broken = match step.bytes {
                _ if position + u64::from(step.bits) > input_bits => return Stop::Failed,
                // The end of the block is often the rarest symbol, and ones are no header.
                0 if is_erased => None,
                0 if step.symbol == END_OF_BLOCK => {
                    self.place.bit += u64::from(step.bits);
                    return self.end_block();
                }
                1 => self.history.literal(step.symbol as u8),
                2.. if self.history.reaches(distance) => {
                    self.place.matches += 1;
                    self.history.copy(step.bytes as usize, distance)
                }
                _ => return Stop::Failed,
            };
            self.place.bit += u64::from(step.bits);
            if is_erased {
                return Stop::Break(Habit::NoRunOfOnes);
            }
            if let Some(habit) = broken {
                return Stop::Break(habit);
            }
        }
        Stop::Reached
    }
}
