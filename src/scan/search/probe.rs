//! Trial decodes that tell a real member or block from bytes that merely look like one.

use crate::deflate::{self, BlockType, ErrorKind, WINDOW_BYTES};
use crate::format::{Body, Container, Signature, Trial, TrialEnd};
use crate::position::StreamBit;

use crate::io::{Error, Job, Reader, Stream, checked};

/// Noise that follows a signature fails long before it has given this much output.
const CONVINCING_OUTPUT_BYTES: u64 = 4096;
/// Noise can imitate the header of one stored block, but hardly of two in a row.
const STORED_PROOF_BYTES: u64 = 140_000;
/// A block trial gives up after this many blocks, or this much input, without enough evidence.
const TRIAL_BLOCKS: usize = 16;
const TRIAL_INPUT_BYTES: u64 = 1 << 20;

/// After a weak signature, a dynamic block that fails has to have given this much output.
const FAILED_BLOCK_OUTPUT_BYTES: u64 = 256;
/// A stream that ends properly after this much output is no accident, whatever its checksum.
const FINISHED_OUTPUT_BYTES: u64 = 8;
/// What setting up a block's trial costs, in the units of [`Trial::spent`].
const BLOCK_TRIAL_WORK: u64 = 256;

pub struct Prober<'a> {
    reader: Reader<'a>,
    pub trial: Trial,
    container: &'a dyn Container,
    member_offset: u64,
}

impl<'a> Prober<'a> {
    pub fn new(stream: &Stream, container: &'a dyn Container, job: &'a Job) -> Self {
        Self {
            reader: stream.reader(job, StreamBit::START),
            trial: Trial::default(),
            container,
            member_offset: 0,
        }
    }

    fn open(&mut self) -> Body {
        let offset = self.reader.offset();
        let opening = self.container.open(&mut self.reader);
        self.trial.start(&[]);
        self.trial.spent += self.reader.offset().saturating_sub(offset);
        self.member_offset = offset;
        opening.body
    }

    fn trailer_agrees(&mut self) -> bool {
        let stored = self
            .container
            .read_trailer(&mut self.reader, Some(self.member_offset));
        match (stored, self.container.checksum()) {
            (Some(stored), Some(checksum)) => {
                stored.checksum == self.trial.expected(checksum).checksum
            }
            _ => false,
        }
    }

    /// Whether a member starts at `offset`, though it may be damaged further on.
    pub fn is_member(&mut self, offset: u64) -> Result<bool, Error> {
        self.reader.seek_byte(offset);
        let is_member = match self.container.signature() {
            Signature::Listed => true,
            signature => match self.open() {
                Body::Deflate if signature == Signature::Weak => self.is_long_or_verified(offset),
                Body::Deflate => self.is_data(offset),
                body => matches!(body, Body::Plain { .. } | Body::Foreign { .. }),
            },
        };
        checked(&mut self.reader, is_member)
    }

    /// Whether an invalid header at `offset` is followed by data that noise could not imitate.
    pub fn has_corrupt_signature(&mut self, offset: u64) -> Result<bool, Error> {
        self.reader.seek_byte(offset);
        let is_member = self.open() == Body::Doubtful && self.is_long_or_verified(offset);
        checked(&mut self.reader, is_member)
    }

    fn is_long_or_verified(&mut self, offset: u64) -> bool {
        let is_long = |trial: &Trial| {
            trial.inflater.block().kind != BlockType::Stored
                && trial.output_bytes() >= CONVINCING_OUTPUT_BYTES
        };
        let is_enough =
            |trial: &Trial, reached| is_long(trial) || reached > offset + STORED_PROOF_BYTES;
        match self.trial.decode(&mut self.reader, is_enough) {
            TrialEnd::Going => true,
            TrialEnd::Finished => self.trial.output_bytes() > 0 && self.trailer_agrees(),
            TrialEnd::Failed(_) => {
                self.trial.inflater.block().kind == BlockType::Dynamic
                    && self.trial.output_bytes() >= FAILED_BLOCK_OUTPUT_BYTES
            }
        }
    }

    fn is_data(&mut self, offset: u64) -> bool {
        let is_dynamic = |trial: &Trial| trial.inflater.block().kind == BlockType::Dynamic;
        let is_enough = |trial: &Trial, reached| {
            trial.output_bytes() >= CONVINCING_OUTPUT_BYTES
                || reached > offset + TRIAL_INPUT_BYTES
                || is_dynamic(trial)
        };
        match self.trial.decode(&mut self.reader, is_enough) {
            TrialEnd::Going => true,

            TrialEnd::Finished => {
                self.trial.output_bytes() >= FINISHED_OUTPUT_BYTES
                    || self.trailer_agrees()
                    || self.reader.at_end()
            }
            TrialEnd::Failed(error) => {
                let is_past_dynamic_header =
                    self.trial.inflater.in_block() && is_dynamic(&self.trial);
                error.kind == ErrorKind::Truncated || is_past_dynamic_header
            }
        }
    }

    /// Whether the member at `offset` has no output and is the last thing in the file.
    pub fn is_empty_to_the_end(&mut self, offset: u64) -> Result<bool, Error> {
        self.reader.seek_byte(offset);
        let is_empty = self.open() == Body::Deflate
            && self
                .trial
                .decode(&mut self.reader, |trial, _| trial.output_bytes() > 0)
                == TrialEnd::Finished
            && self.trial.output_bytes() == 0
            && self.trailer_agrees()
            && self.reader.at_end();
        checked(&mut self.reader, is_empty)
    }

    /// Whether flawless members lead from `offset` over `bit`. A compressed file that merely lies
    /// inside a stored block does not get that far.
    pub fn members_cover(&mut self, offset: u64, bit: StreamBit) -> Result<bool, Error> {
        self.reader.seek_byte(offset);
        let mut is_valid = true;
        while is_valid && self.reader.position() < bit {
            is_valid = self.is_valid_up_to(bit.byte() + TRIAL_INPUT_BYTES, false);
        }
        checked(&mut self.reader, is_valid)
    }

    /// Whether the member at `offset` shows no fault, as far as a trial or the file goes.
    pub fn is_faultless(&mut self, offset: u64) -> Result<bool, Error> {
        self.reader.seek_byte(offset);
        let is_valid = self.is_valid_up_to(offset + TRIAL_INPUT_BYTES, true);
        checked(&mut self.reader, is_valid)
    }

    fn is_valid_up_to(&mut self, end_offset: u64, allows_truncation: bool) -> bool {
        self.open() == Body::Deflate
            && match self
                .trial
                .decode(&mut self.reader, |_, offset| offset > end_offset)
            {
                TrialEnd::Going => true,
                TrialEnd::Finished => self.trailer_agrees(),
                TrialEnd::Failed(error) => allows_truncation && error.kind == ErrorKind::Truncated,
            }
    }

    /// Whether the blocks from `bit` on gather `needed` points of evidence. A valid dynamic
    /// header counts two; a valid stored header, or an end in the right place, counts one.
    pub fn is_block(&mut self, bit: StreamBit, needed: u32) -> Result<bool, Error> {
        self.reader.seek(bit);
        let header = deflate::Coding::read_header(&mut self.reader);
        if checked(&mut self.reader, header)?.is_err() {
            return Ok(false);
        }
        self.reader.seek(bit);
        self.trial.start(&[0; WINDOW_BYTES]);
        self.trial.spent += BLOCK_TRIAL_WORK;
        let mut points = 0;
        for _ in 0..TRIAL_BLOCKS {
            if self.trial.begin_block(&mut self.reader).is_err() {
                break;
            }
            points += match self.trial.inflater.block().kind {
                BlockType::Dynamic => 2,
                BlockType::Stored => 1,
                BlockType::Fixed | BlockType::Reserved => 0,
            };
            if points >= needed {
                break;
            }
            if self.trial.inflater.in_block() {
                let is_over = |trial: &Trial, reached| {
                    !trial.inflater.in_block() || reached > bit.byte() + TRIAL_INPUT_BYTES
                };
                self.trial.decode(&mut self.reader, is_over);
            }
            if self.trial.inflater.in_block() {
                break;
            } else if self.trial.inflater.finished() {
                points += u32::from(self.ends_properly());
                break;
            }
        }
        checked(&mut self.reader, points >= needed)
    }

    /// Whether a trailer follows, and after it the end of the file or another member.
    fn ends_properly(&mut self) -> bool {
        let container = self.container;
        let reader = &mut self.reader;
        reader.align();
        let has_trailer =
            container.checksum().is_none() || container.read_trailer(reader, None).is_some();
        let offset = reader.offset();
        has_trailer && (reader.at_end() || container.seek_member(reader, offset + 1))
    }
}
