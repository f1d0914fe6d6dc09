//! A stretch of output together with the tokens that made it, and what such stretches cost.

use std::ops::Range;

use super::cursor::{Cursor, PlacedToken};
use super::handle::Document;
use crate::deflate::Block;
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::decode::Piece;
use crate::scan::index::Certainty;

/// A flood of empty blocks is quicker to seek over than to read through. So many tokens without
/// output are taken for one.
const MAX_IDLE_TOKENS: u32 = 100_000;

#[derive(Debug, Default)]
pub struct Page {
    pub start: u64,
    pub bytes: Vec<u8>,
    certainties: Vec<Certainty>,
    /// In order. The first and the last may reach beyond the page.
    pub tokens: Vec<PlacedToken>,
}

impl Page {
    pub fn byte(&self, offset: u64) -> Option<u8> {
        let position = usize::try_from(offset.checked_sub(self.start)?).ok()?;
        self.bytes.get(position).copied()
    }

    /// Outside the page, a byte counts as known.
    pub fn certainty(&self, offset: u64) -> Certainty {
        match self.byte(offset) {
            Some(_) => self.certainties[(offset - self.start) as usize],
            None => Certainty::Known,
        }
    }

    pub fn is_unknown(&self, offset: u64) -> bool {
        self.certainty(offset) == Certainty::Unknown
    }

    /// The token that produced the byte at `offset`.
    pub fn token_at(&self, offset: u64) -> Option<&PlacedToken> {
        let at = self
            .tokens
            .partition_point(|token| token.output().end <= offset);
        self.tokens
            .get(at)
            .filter(|token| token.output().contains(&offset))
    }

    /// Adds a token, with as much of its output as lies in `range`.
    fn add(&mut self, token: PlacedToken, piece: Piece, range: &Range<u64>) {
        for (at, offset) in token.output().enumerate() {
            if range.contains(&offset) {
                debug_assert_eq!(offset, self.start + self.bytes.len() as u64);
                self.bytes.push(piece.bytes[at]);
                self.certainties.push(piece.certainty(at));
            }
        }
        self.tokens.push(token);
    }

    /// Adds the tokens that give `range`, up to a break or a flood of empty blocks. Returns the
    /// offset that they reach.
    fn read_tokens(&mut self, cursor: &mut Cursor, range: Range<u64>) -> Result<u64, Error> {
        let mut next = range.start;
        let mut idle_tokens = 0;
        while next < range.end && (next == range.start || idle_tokens < MAX_IDLE_TOKENS) {
            let Some((token, piece)) = cursor.next_token()? else {
                break;
            };
            if token.output_offset > next {
                break;
            }
            if token.output().end > next {
                self.add(token, piece, &range);
                next = token.output().end;
            } else {
                idle_tokens += 1;
            }
        }
        Ok(next)
    }
}

impl Document {
    /// The output in `range`, with the tokens that give any of it.
    pub fn page(&self, range: Range<u64>, job: &Job) -> Result<Page, Error> {
        let mut page = Page {
            start: range.start,
            ..Page::default()
        };
        let mut cursor = Cursor::new(self, job);
        let mut next = range.start;
        while next < range.end && cursor.seek_output(next)? {
            if let Some(end) = self.end_of_loss(next) {
                let lost = next..end.min(range.end);
                next = lost.end;
                let after = self.index().refilled_after_loss(lost.start);
                for piece in Piece::lost_before(lost, after.as_ref()) {
                    page.bytes.extend(piece.bytes);
                    page.certainties.extend(piece.certainties());
                }
                continue;
            }
            let reached = page.read_tokens(&mut cursor, next..range.end)?;
            if reached == next {
                return Err(Error::Changed);
            }
            next = reached;
        }
        Ok(page)
    }

    /// Where the lost output that holds `offset` ends, if any does. No token gives it.
    fn end_of_loss(&self, offset: u64) -> Option<u64> {
        let index = self.index();
        let run = index.runs[index.run_at_output(offset)?];
        run.is_lost().then(|| run.output_end())
    }

    /// Some consecutive tokens of the block at `start_bit`, with the output that they give.
    pub fn tokens(
        &self,
        start_bit: StreamBit,
        numbers: Range<u64>,
        job: &Job,
    ) -> Result<Page, Error> {
        let mut page = Page::default();
        let mut cursor = Cursor::new(self, job);
        if !numbers.is_empty() {
            cursor.seek_token(start_bit, numbers.start)?;
            page.start = cursor.output_offset();
        }
        for _ in numbers {
            let (token, piece) = cursor.next_token()?.ok_or(Error::Changed)?;
            page.add(token, piece, &(0..u64::MAX));
        }
        Ok(page)
    }

    /// The number, in its block, of the token that holds `bit`, or of the next one.
    pub fn token_number_at_bit(&self, bit: StreamBit, job: &Job) -> Result<u64, Error> {
        let mut seeker = self.seeker(job);
        seeker.seek_bit(bit)?;
        if seeker.decoding.inflater.in_block() {
            Ok(seeker.decoding.block().tokens())
        } else {
            Ok(0)
        }
    }

    /// The bits of the tokens that give `range`, each match's spread evenly over its bytes.
    /// Block headers and end-of-block codes give no output, and are not counted.
    pub fn cost_in_bits(&self, range: Range<u64>, job: &Job) -> Result<Option<f64>, Error> {
        let token_at = |offset| {
            self.page(offset..offset + 1, job)
                .map(|mut page| page.tokens.pop())
        };
        let Some((first, last)) = token_at(range.start)?.zip(token_at(range.end - 1)?) else {
            return Ok(None);
        };
        let bits_before = |token: PlacedToken, offset: u64, block: &Block| {
            let share =
                (offset - token.output_offset) as f64 / f64::from(token.token.output_bytes());
            (token.bit - block.data_bit()) as f64 + share * f64::from(token.token.bits())
        };
        let index = self.index();
        let (Some(from), Some(to)) = (
            index.block_at_output(range.start),
            index.block_at_output(range.end - 1),
        ) else {
            return Ok(None);
        };
        let whole_blocks: u64 = index.blocks[from..to].iter().map(Block::data_bits).sum();
        let before = bits_before(first, range.start, &index.blocks[from]);
        let through = bits_before(last, range.end, &index.blocks[to]);
        Ok(Some(whole_blocks as f64 + through - before))
    }
}
