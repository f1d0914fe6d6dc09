//! The scan's inner loop: decoding a run block by block, into an [`IndexBuilder`].

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use super::builder::IndexBuilder;
use super::decode::{Body, Decoding, Follower, Followers, Parameters};
use super::failure::Trail;
use super::history::RunHistory;
use super::index::{Placement, RunKind, SharedIndex};
use super::parallel::Relay;
use crate::deflate::{self, Engine, ErrorKind, Variant};
use crate::diagnostic::Diagnostic;
use crate::format::{Checksum, Decoded, Dictionary, Format, Layout, Trailer};
use crate::io::{Bytes, Error, Job, Reader, Wait, checked};
use crate::position::StreamBit;

/// Enough of the output's start to recognise a second layer of compression.
pub const FIRST_BYTES: usize = 3;
/// The end of a longer member is not worth a search.
const SHORT_MEMBER_BYTES: usize = 16 << 10;
/// A shorter run is not worth starting threads for.
const LONG_RUN_BITS: u64 = 8 * (256 << 10);
/// Helpers find dynamic blocks best. If none has begun within this distance, the length of one of
/// their chunks, they would search in vain.
const RECENT_BITS: u64 = 8 * (512 << 10);
/// How long decoded output may be held back while a pipe or a followed file delivers more input.
const MAX_OUTPUT_LATENCY: Duration = Duration::from_millis(50);

/// How a run starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    Blocks(RunKind),
    /// This many uncompressed bytes.
    Plain(u64),
}

impl Opening {
    pub const DEFLATE: Self = Self::Blocks(RunKind::Deflate);
    pub const DEFLATE64: Self = Self::Blocks(RunKind::Deflate64);

    /// For blocks whose window is unknown.
    pub fn recovered(placement: Placement) -> Self {
        Self::Blocks(RunKind::Recovered(placement))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunStatus {
    Pending,
    Finished,
    Failed(deflate::Error),
}

pub struct RunDecoder<'a, 's> {
    pub builder: IndexBuilder<'a>,
    pub decoding: Decoding<'a>,
    pub dictionary: Option<&'a Dictionary>,
    pub followers: Followers<'s>,
    pub trail: Trail,
    pub first_bytes: Vec<u8>,
    pub script_count: u64,
    layout: &'a Layout,
    index: &'a SharedIndex,
    job: &'a Job,
    opening: Opening,
    checksum: Option<Checksum>,
    adler: simd_adler32::Adler32,
}

impl<'a> RunDecoder<'a, '_> {
    pub fn new(layout: &'a Layout, index: &'a SharedIndex, engine: Engine, job: &'a Job) -> Self {
        let mut reader = layout.stream.reader(job, StreamBit::START);
        reader.set_wait(Wait::Indefinitely);
        Self {
            builder: IndexBuilder::new(index, &layout.stream),
            decoding: Decoding::new(reader, engine),
            dictionary: None,
            followers: Followers::default(),
            trail: Trail::default(),
            first_bytes: Vec::new(),
            script_count: 0,
            layout,
            index,
            job,
            opening: Opening::DEFLATE,
            checksum: layout.container.checksum(),
            adler: simd_adler32::Adler32::new(),
        }
    }

    pub fn reader(&mut self) -> &mut Reader<'a> {
        &mut self.decoding.reader
    }

    pub fn begin_member(&mut self, offset: u64, has_header: bool) {
        self.builder.begin_member(offset, has_header);
        self.trail = Trail::default();
    }

    pub fn begin_run(&mut self, start_bit: StreamBit, opening: Opening) {
        let kind = match opening {
            Opening::Blocks(kind) => kind,
            Opening::Plain(_) => RunKind::Plain,
        };
        self.builder.begin_run(kind, start_bit);
        self.opening = opening;
        self.trail = Trail::default();
        self.adler.reset();
        let run = self.builder.run();
        let bridge = self.index.read().bridge_to(run);
        let mut parameters = Parameters::of_run(run, bridge.as_ref(), self.dictionary);
        if let Opening::Plain(bytes) = opening {
            parameters.body = Body::Plain { start_bit, bytes };
        }
        self.decoding.start_run(parameters);
        if opening == Opening::DEFLATE {
            self.predict_end();
        }
    }

    fn predict_end(&mut self) {
        let reader = &mut self.decoding.reader;
        let start_offset = reader.offset();
        // Asking for more could make a pipe wait.
        let buffered = reader.bytes(1);
        let start = &buffered[..buffered.len().min(SHORT_MEMBER_BYTES)];
        if let Some(bytes) = self.layout.container.guess_data_bytes(start) {
            let end_bit = StreamBit::of_byte(start_offset + bytes as u64);
            self.decoding.inflater.expect_end(end_bit);
        }
    }

    /// Decodes until the run ends or a buffer is full, and commits that to the index.
    pub fn decode_to_commit(&mut self, relay: Option<&Relay>) -> Result<RunStatus, Error> {
        let is_streaming = self.layout.stream.is_streaming();
        let mut deadline = is_streaming.then(|| Instant::now() + MAX_OUTPUT_LATENCY);
        loop {
            if let Some(relay) = relay
                && !self.decoding.inflater.in_block()
                && self.can_use_scripts()
                && let Some(script) = relay.take(self.decoding.reader.position())
            {
                self.script_count += u64::from(script.block_count() > 0);
                relay.recycle(self.decoding.inflater.replace_script(script));
            }
            let mut error = match &mut deadline {
                Some(deadline) => self.advance_streaming(deadline)?,
                None => self.advance()?,
            };
            if error.is_some() && self.layout.container.format() == Format::Uncompressed {
                self.decoding.inflater.end_plain();
                error = None;
            }
            let is_in_block = self.decoding.inflater.in_block();
            if error.is_some() || !is_in_block {
                checked(self.reader(), ())?;
                let block = *self.decoding.block();
                self.trail.add_block(&block, error.is_none() || is_in_block);
                self.builder.add_block(block);
            }
            if error.is_some() || self.decoding.inflater.finished() {
                self.commit(true)?;
                return Ok(error.map_or(RunStatus::Finished, RunStatus::Failed));
            }
            if self.decoding.output.is_full() || self.builder.needs_commit() {
                self.commit(false)?;
                return Ok(RunStatus::Pending);
            }
        }
    }

    /// As [`Self::advance`], for input that may not have arrived yet. If it stalls past `deadline`,
    /// all output so far is committed, and decoding resumes from the same state when more arrives.
    fn advance_streaming(
        &mut self,
        deadline: &mut Instant,
    ) -> Result<Option<deflate::Error>, Error> {
        loop {
            let previous_block = *self.decoding.block();
            self.reader().set_wait(Wait::Until(*deadline));
            let fault = self.advance()?;
            let stalled_offset = self.reader().set_wait(Wait::Indefinitely);
            let is_truncated = fault.is_some_and(|fault| fault.kind == ErrorKind::Truncated);
            let Some(offset) = stalled_offset.filter(|_| is_truncated) else {
                return Ok(fault);
            };
            let decoding = &mut self.decoding;
            decoding
                .inflater
                .rewind(&mut decoding.reader, previous_block);
            self.commit(false)?;
            self.reader()
                .wait_for_byte(offset)
                .map_err(Error::from_read)?;
            *deadline = Instant::now() + MAX_OUTPUT_LATENCY;
        }
    }

    /// Decodes until the block ends or the output is full, pausing where a follower asks to.
    fn advance(&mut self) -> Result<Option<deflate::Error>, Error> {
        while let Some(stop) = self.get_next_pause() {
            let error = self.decoding.advance_to(stop).err();
            let is_over = error.is_some()
                || self.decoding.output.is_full()
                || !self.decoding.inflater.in_block();
            if self.decoding.output.offset() >= stop {
                self.drain_output()?;
            }
            if is_over {
                return Ok(error);
            }
        }
        Ok(self.decoding.advance(usize::MAX).err())
    }

    pub fn get_next_pause(&self) -> Option<u64> {
        self.followers.interest().stop()
    }

    /// Whether the current blocks are of the kind that helpers can find.
    fn can_use_scripts(&self) -> bool {
        let run = self.builder.run();
        let recent_bit = self.trail.last_dynamic_bit.unwrap_or(run.start_bit);
        run.variant() == Variant::Deflate
            && self.decoding.reader.position() < recent_bit + RECENT_BITS
            && !self.decoding.has_unknowns()
    }

    /// Whether it is worth starting threads that read ahead from here.
    pub fn needs_helpers(&self) -> bool {
        // Short runs are left to workers, which decode them outright. But a follower that pauses
        // must see every token, so then all runs count as one.
        let start_bit = match self.get_next_pause() {
            Some(_) => StreamBit::START,
            None => self.builder.run().start_bit,
        };
        self.trail.last_dynamic_bit.is_some()
            && self.can_use_scripts()
            && self.decoding.reader.position() > start_bit + LONG_RUN_BITS
    }

    fn drain_output(&mut self) -> Result<(), Error> {
        let bit = self.decoding.reader.position();
        let piece = self.decoding.take();
        self.followers.take(piece, bit)?;
        if self.checksum == Some(Checksum::Adler32) {
            self.adler.write(piece.bytes);
        }
        let missing = FIRST_BYTES - self.first_bytes.len();
        self.first_bytes.extend(piece.bytes.iter().take(missing));
        self.builder.add_output(piece);
        Ok(())
    }

    fn commit(&mut self, has_ended: bool) -> Result<(), Error> {
        self.drain_output()?;
        self.builder.commit(&self.decoding, has_ended);
        self.job.check()
    }

    /// The trailer that would match the run.
    pub fn compute_trailer(&self) -> Trailer {
        let run = self.builder.run();
        match self.checksum {
            Some(checksum) => checksum.trailer(run.crc, self.adler.finish(), run.output_bytes),
            None => Trailer {
                checksum: run.crc,
                size: None,
            },
        }
    }

    /// Reads the trailer after the final block, and ends the run.
    pub fn finish_run(&mut self) -> Result<Option<Trailer>, Error> {
        let checksum = self.compute_trailer().checksum;
        let reader = &mut self.decoding.reader;
        reader.align();
        let header_offset = self.builder.member().header_offset();
        let trailer = self.layout.container.read_trailer(reader, header_offset);
        self.builder.end_run(checksum, trailer, reader.offset());
        checked(reader, trailer)
    }

    /// Ends a run that has not reached the end of its final block.
    pub fn abort_run(&mut self) {
        let end_offset = self.builder.member().end_offset;
        let checksum = self.compute_trailer().checksum;
        self.builder.end_run(checksum, None, end_offset);
    }

    /// The container's diagnostics for the member whose only run has just ended.
    pub fn validate_member(&mut self) -> Result<Vec<Diagnostic>, Error> {
        let (member, run) = (self.builder.member(), self.builder.run());
        let decoded = Decoded {
            offset: member.offset,
            data: run.start_bit.byte()..run.end_bit.end_byte(),
            output_bytes: member.output_bytes,
        };
        let reader = &mut self.decoding.reader;
        let end_bit = reader.position();
        let diagnostics = self.layout.container.validate_member(reader, &decoded);
        reader.seek(end_bit);
        checked(reader, diagnostics)
    }

    pub fn get_history(&self) -> RunHistory<'a> {
        RunHistory {
            layout: self.layout,
            dictionary: self.dictionary,
            job: self.job,
            index: self.index,
            run: *self.builder.run(),
            opening: self.opening,
            private_index: OnceCell::new(),
        }
    }
}
