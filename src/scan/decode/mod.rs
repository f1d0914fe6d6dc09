//! Decoding one run, for the scan and for every later look at it.
//!
//! Every decode begins in [`Decoding::start`], from its [`Parameters`].

mod follow;
mod parameters;
mod piece;
mod seeker;

pub use follow::{Enough, Follower, Followers, Interest, Writing};
pub use parameters::{Body, Parameters};
pub use piece::Piece;
pub use seeker::Seeker;

use crate::deflate::{self, Block, Engine, Inflater, Output, Token};
use crate::io::Reader;
use crate::scan::index::{Certainty, Checkpoint, LINE_FEED, Run, count_line_feeds};

pub struct Decoding<'a> {
    pub reader: Reader<'a>,
    pub inflater: Inflater,
    pub output: Output,
    /// A second output that the same matches are applied to, with a flag for each byte.
    /// It is dropped once the window is all known, and only then can the fast loop run.
    unknown: Option<Output>,
    crc: crc32fast::Hasher,
    unknown_bytes: u64,
    line_feeds: u64,
    /// Without them, [`Self::checkpoint`] and [`Self::run_so_far`] are of no use.
    keeps_crc_and_lines: bool,
}

impl<'a> Decoding<'a> {
    pub fn new(reader: Reader<'a>, engine: Engine) -> Self {
        Self {
            reader,
            inflater: Inflater::new(engine),
            output: Output::default(),
            unknown: None,
            crc: crc32fast::Hasher::new(),
            unknown_bytes: 0,
            line_feeds: 0,
            keeps_crc_and_lines: true,
        }
    }

    /// For a reader that wants only the output. This saves it a fifth of its time.
    pub fn leave_out_crc_and_lines(&mut self) {
        self.keeps_crc_and_lines = false;
    }

    /// Forgets all that came before. It fails only if a block's header has to be read again.
    pub fn start(&mut self, parameters: Parameters) -> Result<(), deflate::Error> {
        let Parameters {
            variant,
            window,
            output_offset,
            ..
        } = parameters;
        self.crc = crc32fast::Hasher::new_with_initial(parameters.crc);
        self.unknown_bytes = parameters.unknown_bytes;
        self.line_feeds = parameters.line_feeds;
        self.output.restart(variant, output_offset, window.bytes);
        if let Some(flags) = window.flags {
            debug_assert_eq!(flags.len(), window.bytes.len());
            self.unknown
                .get_or_insert_default()
                .restart(variant, output_offset, flags);
        } else {
            self.unknown = None;
        }
        match parameters.body {
            Body::Deflate { start_bit } => {
                self.reader.seek(start_bit);
                self.inflater.restart(variant);
            }
            Body::Plain { start_bit, bytes } => {
                self.reader.seek(start_bit);
                self.inflater.begin_plain(&self.reader, &self.output, bytes);
            }
            Body::Resumed { block, coding } => {
                self.inflater
                    .resume(&mut self.reader, *block, coding.cloned())?;
            }
        }
        Ok(())
    }

    /// Starts where a run does, which needs no header to be read again.
    pub fn start_run(&mut self, parameters: Parameters) {
        let started = self.start(parameters);
        debug_assert!(started.is_ok(), "a bridge brings its codes along");
    }

    /// The state after the last [`Self::take`].
    pub fn checkpoint(&self) -> Checkpoint {
        let block = *self.block();
        let has_header = !block.is_plain() && !block.is_rest();
        let coding = if has_header {
            None
        } else {
            self.inflater.coding().cloned()
        };
        Checkpoint {
            block,
            coding,
            crc: self.crc(),
            unknown_bytes: self.unknown_bytes,
            line_feeds: self.line_feeds,
            window: self.output.window().into(),
            unknown_window: self.unknown.as_ref().map(|unknown| unknown.window().into()),
        }
    }

    /// `run`, as it would be if it ended at the last [`Self::take`].
    pub fn run_so_far(&self, run: Run) -> Run {
        Run {
            end_bit: self.block().end_bit().max(run.start_bit),
            output_bytes: self.output.offset() - run.output_offset,
            unknown_bytes: self.unknown_bytes,
            line_feeds: self.line_feeds,
            ends_in_line_feed: self.output.window().last() == Some(&LINE_FEED),
            crc: self.crc(),
            ..run
        }
    }

    pub fn block(&self) -> &Block {
        self.inflater.block()
    }

    pub fn crc(&self) -> u32 {
        debug_assert!(self.keeps_crc_and_lines);
        self.crc.clone().finalize()
    }

    pub fn has_unknowns(&self) -> bool {
        self.unknown.is_some()
    }

    pub fn begin_block(&mut self) -> Result<(), deflate::Error> {
        self.inflater.begin_block(&mut self.reader, &self.output)
    }

    /// As [`Inflater::advance`].
    pub fn advance(&mut self, wanted_bytes: usize) -> Result<(), deflate::Error> {
        let is_settled = |unknown: &Output| {
            unknown.fresh().is_empty()
                && unknown
                    .window()
                    .iter()
                    .all(|&flag| flag == Certainty::Known.flag())
        };
        if self.unknown.as_ref().is_none_or(is_settled) {
            self.unknown = None;
            return self
                .inflater
                .advance(&mut self.reader, &mut self.output, wanted_bytes);
        }
        if !self.inflater.in_block() {
            self.begin_block()?;
        }
        let end = self.output.offset().saturating_add(wanted_bytes as u64);
        while self.output.offset() < end {
            let token = self.token()?;
            if token.is_none() || self.output.is_full() {
                break;
            }
        }
        Ok(())
    }

    /// The same, up to the token that reaches the output offset `stop`.
    pub fn advance_to(&mut self, stop: u64) -> Result<(), deflate::Error> {
        let wanted_bytes = stop.saturating_sub(self.output.offset());
        self.advance(wanted_bytes.try_into().unwrap_or(usize::MAX))
    }

    /// As [`Inflater::token`].
    pub fn token(&mut self) -> Result<Option<Token>, deflate::Error> {
        let token = self.inflater.token(&mut self.reader, &mut self.output)?;
        if let (Some(unknown), Some(token)) = (&mut self.unknown, token) {
            unknown.make_room();
            match token {
                Token::Literal(_) | Token::Stored(_) => unknown.push(&[Certainty::Known.flag()]),
                Token::Match { length, distance } => {
                    unknown.repeat(distance.value() as usize, length.value() as usize)
                }
                Token::End(_) => {}
            }
        }
        Ok(token)
    }

    pub fn take(&mut self) -> Piece<'_> {
        let end = self.output.offset();
        let bytes = self.output.take();
        let unknown = self.unknown.as_mut().map(Output::take);
        if self.keeps_crc_and_lines {
            self.crc.update(bytes);
            self.line_feeds += count_line_feeds(bytes);
        }
        if let Some(flags) = unknown {
            self.unknown_bytes += Certainty::Unknown.count_in(flags);
        }
        Piece {
            offset: end - bytes.len() as u64,
            bytes,
            unknown,
        }
    }
}
