//! Reaching a place in what has been indexed, from the nearest checkpoint.

use super::{Decoding, Parameters};
use crate::deflate::{self, Block, Engine, Token};
use crate::format::Dictionary;
use crate::io::{Error, Job, Stream, checked};
use crate::position::StreamBit;
use crate::scan::index::{Checkpoint, Index, Run, SharedIndex};

/// The most that a match of Deflate64 may take.
const MAX_WIDE_TOKEN_BITS: u64 = 60;
/// No byte of output takes more bits than this, since a match gives three bytes or more.
const MAX_BITS_PER_BYTE: u64 = MAX_WIDE_TOKEN_BITS / 3;

/// A position between two tokens. Seeks never pass their goal, so tokens can be read up to it.
///
/// Those that return a `bool` say whether the index has a run at the goal.
pub struct Seeker<'a> {
    pub decoding: Decoding<'a>,
    /// As it was listed when it was entered.
    pub run: Run,
    run_number: usize,
    dictionary: Option<&'a Dictionary>,
    index: &'a SharedIndex,
    job: &'a Job,
}

impl<'a> Seeker<'a> {
    pub fn new(
        stream: &Stream,
        dictionary: Option<&'a Dictionary>,
        index: &'a SharedIndex,
        job: &'a Job,
    ) -> Self {
        Self {
            decoding: Decoding::new(stream.reader(job, StreamBit::START), Engine::default()),
            run: Run::default(),
            run_number: 0,
            dictionary,
            index,
            job,
        }
    }

    /// Enters the run that `pick_run` names, at its last checkpoint that `is_before` the goal.
    fn enter(
        &mut self,
        pick_run: impl FnOnce(&Index) -> Option<usize>,
        is_before: impl Fn(&Block) -> bool,
    ) -> Result<bool, Error> {
        let index = self.index.read();
        let Some(number) = pick_run(&index) else {
            return Ok(false);
        };
        let Some(&run) = index.runs.get(number) else {
            return Ok(false);
        };
        let checkpoint = index.checkpoint_in(&run, is_before).cloned();
        let bridge = index.bridge_to(&run);
        // The scan must not wait while the file is read.
        drop(index);

        self.run = run;
        self.run_number = number;
        match checkpoint {
            Some(checkpoint) => {
                self.attempt(|decoding| decoding.start(Parameters::at(&checkpoint)))?
            }
            None => {
                let parameters = Parameters::of_run(&run, bridge.as_ref(), self.dictionary);
                self.decoding.start_run(parameters);
            }
        }
        Ok(true)
    }

    /// Moves to the last start before the output byte at `offset`, and decodes nothing.
    pub fn enter_before_output(&mut self, offset: u64) -> Result<bool, Error> {
        self.enter(
            |index| index.run_at_output(offset),
            |block| block.output_end() <= offset,
        )
    }

    /// As [`Index::refilled_after_loss`].
    pub fn refilled_after_loss(&self, offset: u64) -> Option<Checkpoint> {
        self.index.read().refilled_after_loss(offset)
    }

    /// Moves to the start of the run at `position`.
    pub fn enter_run(&mut self, position: usize) -> Result<bool, Error> {
        self.enter(|_| Some(position), |_| false)
    }

    pub fn enter_next_run(&mut self) -> Result<bool, Error> {
        self.enter_run(self.run_number + 1)
    }

    /// Starts the run that has been entered from `opening`, and not as the index has it.
    pub fn restart_at(&mut self, opening: &Checkpoint) {
        self.decoding.start_run(Parameters::at(opening));
    }

    /// Takes one step towards the output offset `stop`, which the run must reach.
    pub fn advance_to(&mut self, stop: u64) -> Result<(), Error> {
        self.job.check()?;
        let step = self.decoding.advance_to(stop);
        checked(&mut self.decoding.reader, ())?;
        // A damaged run ends in a failure, so only one before the stop is news.
        let is_stuck = step.is_err() || self.decoding.inflater.finished();
        if is_stuck && self.decoding.output.offset() < stop {
            return Err(Error::Changed);
        }
        Ok(())
    }

    /// What the scan could decode cannot fail now, unless the file is no longer the same.
    fn attempt<T>(
        &mut self,
        step: impl FnOnce(&mut Decoding) -> Result<T, deflate::Error>,
    ) -> Result<T, Error> {
        let result = step(&mut self.decoding);
        checked(&mut self.decoding.reader, result)?.map_err(|_| Error::Changed)
    }

    fn skip(&mut self, bytes: u64) -> Result<(), Error> {
        self.job.check()?;
        self.attempt(|decoding| decoding.advance(bytes.try_into().unwrap_or(usize::MAX)))?;
        self.decoding.take();
        Ok(())
    }

    pub fn token(&mut self) -> Result<Option<Token>, Error> {
        if self.decoding.output.is_full() {
            self.decoding.take();
        }
        self.attempt(|decoding| decoding.token())
    }

    /// Moves to shortly before the output byte at `offset`.
    pub fn seek_output(&mut self, offset: u64) -> Result<bool, Error> {
        if !self.enter_before_output(offset)? {
            return Ok(false);
        }
        let longest_match = self.run.variant().longest_match();
        let goal = offset.saturating_sub(longest_match.into());
        while !self.run.is_lost() && self.decoding.output.offset() < goal {
            self.skip(goal - self.decoding.output.offset())?;
        }
        Ok(true)
    }

    /// Moves to the end of the last token or block header that lies wholly before `bit`.
    pub fn seek_bit(&mut self, bit: StreamBit) -> Result<bool, Error> {
        let found = self.enter(
            |index| index.run_at_bit(bit),
            |block| block.end_bit() <= bit,
        )?;
        let goal = bit.min(self.run.end_bit);
        while found && !self.decoding.inflater.finished() {
            let in_block = self.decoding.inflater.in_block();
            let bits_left = goal.since(self.decoding.reader.position());
            let bits_to_spare = bits_left.saturating_sub(MAX_WIDE_TOKEN_BITS);
            let safe_bytes = bits_to_spare / MAX_BITS_PER_BYTE;
            if in_block && safe_bytes > 0 {
                self.skip(safe_bytes)?;
                continue;
            }
            let next_boundary = self
                .decoding
                .inflater
                .next_boundary(&mut self.decoding.reader);
            if !next_boundary.is_ok_and(|end| end <= goal) {
                break;
            }
            if in_block {
                self.token()?;
            } else {
                self.attempt(|decoding| decoding.begin_block())?;
            }
        }
        self.decoding.take();
        checked(&mut self.decoding.reader, found)
    }

    /// Moves to token `number` of the block at `start_bit`, which must have it.
    pub fn seek_token(&mut self, start_bit: StreamBit, number: u64) -> Result<(), Error> {
        let is_before = |block: &Block| (block.start_bit, block.tokens()) <= (start_bit, number);
        if !self.enter(|index| index.run_at_bit(start_bit), is_before)? {
            return Err(Error::Changed);
        }
        loop {
            let current = *self.decoding.block();
            let tokens_left = number.saturating_sub(current.tokens());
            if !self.decoding.inflater.in_block() {
                if self.decoding.reader.position() > start_bit {
                    return Err(Error::Changed);
                }
                self.attempt(|decoding| decoding.begin_block())?;
            } else if current.start_bit < start_bit {
                self.skip(u64::MAX)?;
            } else if tokens_left > 0 {
                // Every token gives a byte or more, so skipping n bytes passes at most n tokens.
                self.skip(tokens_left)?;
            } else {
                return Ok(());
            }
        }
    }
}
