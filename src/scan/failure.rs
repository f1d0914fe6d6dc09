//! The boundary between the scan and recovery.
//!
//! The scan reports what it observed as a [`DecodeFailure`], and draws no conclusion. A [`Planner`]
//! answers with a [`RecoveryPlan`], and never writes to the index. The scan then applies the plan.

use std::ops::Range;

use super::history::RunHistory;
use super::index::{Checkpoint, Damage, Member, Placement, Run};
use super::recognise::Start;
use crate::deflate::{self, Block, BlockType, ErrorKind};
use crate::diagnostic::{Diagnostic, OutputLoss};
use crate::format::Trailer;
use crate::io::Error;
use crate::position::StreamBit;

pub trait Planner {
    fn plan_recovery(&mut self, failure: &DecodeFailure) -> Result<RecoveryPlan, Error>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// No member starts at `offset`. Recognition may have found the `next` start already.
    UnexpectedBytes {
        offset: u64,
        next: Option<Start>,
    },
    InvalidHeader,
    TruncatedHeader(&'static str),
    /// This includes the end of the input before the end of the final block.
    InvalidData(deflate::Error),
    TruncatedTrailer,
    /// The stored trailer.
    TrailerMismatch(Trailer),
    /// No error so far, but no checksum covers the run: its format has none, or it follows damage.
    Unverifiable,
}

/// A failure, and the decoder's state at that point.
pub struct DecodeFailure<'a> {
    pub kind: FailureKind,
    /// The decoder's position in the input.
    pub reached_bit: StreamBit,
    pub member: Member,
    /// Counted from 1, like `block_number`.
    pub member_number: u64,
    pub run: Run,
    pub block: Block,
    pub block_number: u64,
    /// False between blocks, and in a block header.
    pub is_in_block: bool,
    /// The trailer that would match `run`.
    pub computed: Trailer,
    pub trail: Trail,
    pub has_earlier_damage: bool,
    /// `None` if the run's output can be neither examined nor rolled back.
    pub history: Option<RunHistory<'a>>,
}

impl DecodeFailure<'_> {
    /// Where the failure was detected. The damage may lie far before it.
    pub fn get_error_bit(&self) -> StreamBit {
        match self.kind {
            FailureKind::InvalidData(error) => error.bit,
            FailureKind::TruncatedTrailer => self.run.end_bit.aligned(),
            _ => self.reached_bit,
        }
    }

    pub fn is_truncation(&self) -> bool {
        match self.kind {
            FailureKind::InvalidData(error) => error.kind == ErrorKind::Truncated,
            kind => kind == FailureKind::TruncatedTrailer,
        }
    }
}

/// The blocks of a run that bound where valid data ended and garbage may have begun.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    /// The end of the last dynamic header or stored block. Garbage is unlikely to imitate those.
    pub trusted_bit: StreamBit,
    /// The payload of the last non-empty stored block, or else `0..0`.
    pub stored_bits: Range<StreamBit>,
    pub last_complete_block: Option<Block>,
    pub last_dynamic_bit: Option<StreamBit>,
}

impl Trail {
    pub(super) fn add_block(&mut self, block: &Block, is_header_valid: bool) {
        match block.kind {
            BlockType::Dynamic if is_header_valid => {
                self.trusted_bit = block.data_bit();
                self.last_dynamic_bit = Some(block.start_bit);
            }
            BlockType::Stored if is_header_valid => {
                self.trusted_bit = block.end_bit();
                if block.output_bytes > 0 {
                    self.stored_bits = block.data_bit()..block.end_bit();
                }
            }
            _ => {}
        }
        if block.complete {
            self.last_complete_block = Some(*block);
        }
    }
}

/// The scan applies the fields in order.
#[derive(Clone, Debug, Default)]
pub struct RecoveryPlan {
    /// Discard the output that was decoded from this bit on.
    pub roll_back_to: Option<StreamBit>,
    pub verdict: Option<Verdict>,
    /// The damage that explains the failure. Nothing is decoded from it.
    pub hole: Option<(Damage, Diagnostic)>,
    pub diagnostics: Vec<Diagnostic>,
    pub next: NextStep,
    /// Damage whose output is kept.
    pub marks: Vec<(Damage, Diagnostic)>,
}

/// A conclusion about the failed run, beyond its being unverified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Some of its remaining output is wrong.
    Corrupt,
    /// The bytes that were read as its trailer belong to another member.
    FalseTrailer,
    /// Its output is intact, and the encoder wrote a wrong trailer.
    MiswrittenTrailer,
}

#[derive(Clone, Debug, Default)]
pub enum NextStep {
    /// Go on as after valid data.
    #[default]
    Continue,
    Stop,
    /// Decode the member whose header is invalid.
    IgnoreHeader,
    /// Skip to a start, with a window of unknown bytes unless there is a bridge.
    Resume(Start, Option<Box<Bridge>>),
}

/// What is known about the output that a hole has cost.
#[derive(Clone, Debug)]
pub struct Bridge {
    pub loss: OutputLoss,
    pub placement: Placement,
    /// The state from which the next run starts.
    pub checkpoint: Checkpoint,
}
