//! Decoding any part of a scanned file again, from the nearest checkpoint.

use std::ops::{ControlFlow, Range};

use super::handle::Document;
use crate::deflate::Token;
use crate::io::{Error, Job, checked};
use crate::position::StreamBit;
use crate::scan::decode::{Piece, Seeker};
use crate::scan::index::Integrity;

/// Decoding this much on is no dearer than starting again from a checkpoint.
const NEAR_BYTES: u64 = 2 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// A token and its place in the stream, the output and its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlacedToken {
    pub token: Token,
    pub bit: StreamBit,
    pub output_offset: u64,
    pub block_start_bit: StreamBit,
    /// Counts from 0 in each block.
    pub number: u64,
}

impl PlacedToken {
    pub fn output(&self) -> Range<u64> {
        self.output_offset..self.output_offset + u64::from(self.token.output_bytes())
    }
}

/// Reads a document's output or its tokens, from any place.
pub struct Cursor<'a> {
    seeker: Seeker<'a>,
    job: &'a Job,
    /// Whether the last thing done was a read that went well, from which the next may go on.
    is_reading: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(document: &'a Document, job: &'a Job) -> Self {
        let mut seeker = document.seeker(job);
        seeker.decoding.leave_out_crc_and_lines();
        Self {
            seeker,
            job,
            is_reading: false,
        }
    }

    /// As [`Seeker::seek_output`].
    pub fn seek_output(&mut self, offset: u64) -> Result<bool, Error> {
        self.is_reading = false;
        self.seeker.seek_output(offset)
    }

    /// As [`Seeker::seek_token`].
    pub fn seek_token(&mut self, start_bit: StreamBit, number: u64) -> Result<(), Error> {
        self.is_reading = false;
        self.seeker.seek_token(start_bit, number)
    }

    /// The offset of the next byte to be decoded.
    pub(super) fn output_offset(&self) -> u64 {
        self.seeker.decoding.output.offset()
    }

    /// Reads the next token, across blocks and runs, with the output that it gives.
    pub fn next_token(&mut self) -> Result<Option<(PlacedToken, Piece<'_>)>, Error> {
        self.seeker.decoding.take();
        if !self.reach_token()? {
            return Ok(None);
        }
        let bit = self.seeker.decoding.reader.position();
        let block = *self.seeker.decoding.block();
        let placed = PlacedToken {
            token: self.seeker.token()?.ok_or(Error::Changed)?,
            bit,
            output_offset: block.output_end(),
            block_start_bit: block.start_bit,
            number: block.tokens(),
        };
        Ok(Some((placed, self.seeker.decoding.take())))
    }

    /// Passes the ends of runs and the headers of blocks, and says whether a token follows.
    fn reach_token(&mut self) -> Result<bool, Error> {
        loop {
            let run_end_bit = self.seeker.run.end_bit;
            let decoding = &mut self.seeker.decoding;
            if decoding.reader.position() >= run_end_bit {
                // The scan had not reached the true end of such a run when it was entered.
                if self.seeker.run.integrity == Integrity::Pending {
                    return Ok(false);
                }
                self.is_reading = false;
                if !self.seeker.enter_next_run()? {
                    return Ok(false);
                }
            } else if decoding.inflater.in_block() {
                return Ok(true);
            } else if decoding.begin_block().is_err() {
                checked(&mut decoding.reader, ())?;
                // A run may end in the header that broke it.
                if decoding.block().end_bit() != run_end_bit {
                    return Err(Error::Changed);
                }
                decoding.reader.seek(run_end_bit);
            }
        }
    }

    /// Shows `visit` the output in `range`, piece by piece, until it breaks off.
    pub fn read(
        &mut self,
        range: Range<u64>,
        mut visit: impl FnMut(&[u8]) -> Result<ControlFlow<()>, Error>,
    ) -> Result<(), Error> {
        let mut next = range.start;
        while next < range.end {
            let was_reading = std::mem::take(&mut self.is_reading);
            if was_reading && self.nearby().contains(&next) {
                let decoded = self.still_in_window(next..range.end.min(self.nearby().end));
                if !decoded.is_empty() && visit(decoded)?.is_break() {
                    return Ok(());
                }
                next += decoded.len() as u64;
            } else if !self.seeker.enter_before_output(next)? {
                return Err(Error::Changed);
            }
            let end = range.end.min(self.seeker.run.output_end());
            let flow = if self.seeker.run.is_lost() {
                self.read_lost(next..end, &mut visit)?
            } else {
                self.read_in_run(next..end, &mut visit)?
            };
            if flow.is_break() {
                return Ok(());
            }
            next = end;
        }
        Ok(())
    }

    /// The output that is best reached from where the last read has ended.
    fn nearby(&self) -> Range<u64> {
        let Seeker { decoding, run, .. } = &self.seeker;
        let reached = decoding.output.offset();
        let window_start = reached.saturating_sub(decoding.output.window().len() as u64);
        window_start.max(run.output_offset)..run.output_end().min(reached + NEAR_BYTES)
    }

    /// The start of `range`, as far as the last read has decoded it already.
    fn still_in_window(&self, range: Range<u64>) -> &[u8] {
        let output = &self.seeker.decoding.output;
        let window = output.window();
        let position = |offset| window.len() - output.offset().saturating_sub(offset) as usize;
        &window[position(range.start)..position(range.end)]
    }

    fn read_lost(
        &self,
        range: Range<u64>,
        visit: &mut impl FnMut(&[u8]) -> Result<ControlFlow<()>, Error>,
    ) -> Result<ControlFlow<()>, Error> {
        let next = self.seeker.refilled_after_loss(range.start);
        for piece in Piece::lost_before(range, next.as_ref()) {
            self.job.check()?;
            if visit(piece.bytes)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Decodes on to the end of `range`, and drops what comes before its start.
    fn read_in_run(
        &mut self,
        range: Range<u64>,
        visit: &mut impl FnMut(&[u8]) -> Result<ControlFlow<()>, Error>,
    ) -> Result<ControlFlow<()>, Error> {
        let mut next = range.start;
        while next < range.end {
            self.seeker.advance_to(range.end)?;
            let Piece { offset, bytes, .. } = self.seeker.decoding.take();
            let reached = range.end.min(offset + bytes.len() as u64);
            if reached > next {
                let in_range = &bytes[(next - offset) as usize..(reached - offset) as usize];
                if visit(in_range)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                next = reached;
            }
        }
        self.is_reading = true;
        Ok(ControlFlow::Continue(()))
    }

    /// The output in `range`, which the caller keeps small.
    pub fn bytes(&mut self, range: Range<u64>) -> Result<Vec<u8>, Error> {
        let mut all = Vec::with_capacity((range.end - range.start) as usize);
        self.read(range, |bytes| {
            all.extend_from_slice(bytes);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(all)
    }
}
