//! The walk from member to member. Every failure goes to the [`Planner`].

use super::decode::{Follower, Followers, Interest, Piece};
use super::decoder::{FIRST_BYTES, Opening, RunDecoder, RunStatus};
use super::failure::{DecodeFailure, FailureKind, NextStep, Planner};
use super::index::{Integrity, Limits, Placement, RunKind, SharedIndex};
use super::options::{ScanInput, ScanMode};
use super::parallel::ahead::{self, Ahead};
use super::parallel::{HelpUsed, Helpers};
use super::recognise::Start;
use crate::deflate::{BlockType, ErrorKind};
use crate::diagnostic::{FindingCode, Lost, Problem};
use crate::format::{self, Body, Container, Scanned, Signature};
use crate::io::{Error, Phase, checked};
use crate::position::StreamBit;

/// Where to go on, or `None` at the end of the scan.
type Next = Result<Option<Start>, Error>;

/// What is known once the walk has ended, besides the index.
pub struct Walked {
    pub scanned: Scanned,
    /// The start of the output.
    pub first_bytes: Vec<u8>,
    pub first_block_type: Option<BlockType>,
    pub help_used: HelpUsed,
}

pub struct Scanner<'a, 's> {
    input: ScanInput<'a>,
    container: &'a dyn Container,
    index: &'a SharedIndex,
    decoder: RunDecoder<'a, 's>,
    planner: Box<dyn Planner + 'a>,
    helpers: Option<Helpers>,
    batch_count: u64,
    /// Where the last member ends, once it is known that none follows.
    end_offset: Option<u64>,
}

impl<'a, 's> Scanner<'a, 's> {
    pub fn new(input: ScanInput<'a>, index: &'a SharedIndex, followers: Followers<'s>) -> Self {
        let mut decoder = RunDecoder::new(input.layout, index, input.options.engine, input.job);
        decoder.dictionary = input.hints.dictionary.as_ref();
        decoder.followers = followers;
        Self {
            input,
            container: &*input.layout.container,
            index,
            decoder,
            planner: (input.options.create_planner)(input),
            helpers: None,
            batch_count: 0,
            end_offset: None,
        }
    }

    /// Starts where recognition has `found` data, or else where the container says.
    pub fn walk(mut self, found: Option<Start>) -> Result<Walked, Error> {
        self.walk_members(found)?;
        let last_output_bytes = self.decoder.builder.member().output_bytes;
        let (extents, first_block_type) = self.decoder.builder.finish();
        let index = self.index.read();
        Ok(Walked {
            scanned: Scanned {
                extents,
                member_count: index.member_count,
                end_offset: self.end_offset,
                last_output_bytes,
                is_damaged: index.has_damage(),
                is_cut_off: index.has(FindingCode::Truncated),
            },
            first_bytes: self.decoder.first_bytes,
            first_block_type,
            help_used: HelpUsed {
                batches: self.batch_count,
                scripts: self.decoder.script_count,
            },
        })
    }

    fn walk_members(&mut self, found: Option<Start>) -> Result<(), Error> {
        let mut next = match found {
            None => self.find_next_member()?,
            next => self.recover(FailureKind::UnexpectedBytes { offset: 0, next })?,
        };
        let ScanInput {
            layout, options, ..
        } = self.input;
        std::thread::scope(|scope| {
            let mut ahead = None;
            while let Some(start) = next {
                next = match start {
                    Start::Member { offset } if self.can_work_ahead(offset) => {
                        // The workers need the cores.
                        self.helpers = None;
                        let needs_output = self.decoder.followers.interest() != Interest::Nothing;
                        let ahead = ahead.get_or_insert_with(|| {
                            Ahead::start(scope, layout, options, offset, needs_output)
                        });
                        self.append_batch(ahead, offset)?
                    }
                    Start::Member { offset } => self.decode_member(offset)?,
                    Start::Block { bit } => self.decode_recovered_run(bit)?,
                };
            }
            self.helpers = None;
            Ok(())
        })
    }

    fn can_use_threads(&self) -> bool {
        self.input.options.threads > 1 && !self.input.source.is_pipe()
    }

    /// Workers are worth starting once a large file has shown that it has small members.
    fn can_work_ahead(&self, offset: u64) -> bool {
        let signature = self.container.signature();
        self.can_use_threads()
            && matches!(signature, Signature::Strong | Signature::Listed)
            && self.container.host().is_none()
            && self.decoder.builder.member().output_bytes <= ahead::SMALL_MEMBER_BYTES
            && self.decoder.first_bytes.len() == FIRST_BYTES
            && !self.decoder.builder.follows_break()
            && self.decoder.get_next_pause().is_none()
            && self.input.layout.stream.bytes().saturating_sub(offset) > ahead::CHUNK_BYTES
    }

    /// Goes on with the members that workers have decoded, if they start at `offset`.
    fn append_batch(&mut self, ahead: &Ahead, offset: u64) -> Next {
        let Some(batch) = ahead.take(offset, self.input.job)? else {
            return self.decode_member(offset);
        };
        let piece = Piece {
            offset: self.index.read().output_bytes,
            bytes: &batch.output,
            unknown: None,
        };
        let end_bit = StreamBit::of_byte(batch.end_offset);
        self.decoder.followers.take(piece, end_bit)?;
        ahead.recycle(offset, batch.output);
        self.decoder.builder.append_members(batch.index);
        self.batch_count += 1;
        self.report_progress();
        self.decoder.reader().seek(end_bit);
        self.find_next_member()
    }

    fn report_progress(&self) {
        let job = self.input.job;
        job.report(Phase::Decoding, self.decoder.builder.member().end_offset);
        job.report_output(self.index.read().output_bytes);
    }

    /// Ends the member at the reader's position, and looks at what follows it.
    fn find_next_member(&mut self) -> Next {
        let end_offset = self.decoder.reader().offset();
        self.decoder.builder.end_member(end_offset);
        let member_count = self.index.read().member_count;
        let reader = self.decoder.reader();
        let next = self.container.next_member(reader, member_count);
        let offset = reader.offset();
        match checked(reader, next)? {
            format::Next::Member => Ok(Some(Start::Member { offset })),
            format::Next::End => Ok(self.end_scan()),
            format::Next::Foreign => {
                self.recover(FailureKind::UnexpectedBytes { offset, next: None })
            }
        }
    }

    fn end_scan(&mut self) -> Option<Start> {
        self.end_offset = Some(self.decoder.builder.member().end_offset);
        None
    }

    fn decode_member(&mut self, offset: u64) -> Next {
        self.decoder.begin_member(offset, true);
        let reader = self.decoder.reader();
        reader.seek_byte(offset);
        let header = self.container.open(reader);
        let data_bit = reader.position();
        for diagnostic in checked(reader, header.diagnostics)? {
            self.decoder.builder.report(diagnostic);
        }
        let opening = match header.body {
            Body::Deflate => Opening::DEFLATE,
            Body::Deflate64 => Opening::DEFLATE64,
            Body::WithDictionary => Opening::Blocks(RunKind::WithDictionary),
            Body::LacksDictionary if self.input.options.salvage => {
                Opening::recovered(Placement::Realigned)
            }
            Body::LacksDictionary => return Ok(None),
            Body::Plain { bytes } => Opening::Plain(bytes),
            Body::Foreign { bytes } => {
                let end_offset = data_bit.byte().saturating_add(bytes);
                let reader = self.decoder.reader();
                reader.seek_byte(end_offset.min(self.input.layout.stream.bytes()));
                self.container.read_trailer(reader, Some(offset));
                return self.find_next_member();
            }
            Body::Doubtful => return self.recover(FailureKind::InvalidHeader),
            Body::Cut(field) => return self.recover(FailureKind::TruncatedHeader(field)),
        };
        self.decode_run(data_bit, opening)
    }

    fn decode_recovered_run(&mut self, bit: StreamBit) -> Next {
        if !self.decoder.builder.is_member_open() {
            self.decoder.begin_member(bit.byte(), false);
        }
        let placement = match self.decoder.builder.run().kind {
            RunKind::Lost(placement) => placement,
            _ => Placement::Adrift,
        };
        self.decode_run(bit, Opening::recovered(placement))
    }

    fn decode_run(&mut self, start_bit: StreamBit, opening: Opening) -> Next {
        self.decoder.begin_run(start_bit, opening);
        loop {
            let relay = self.helpers.as_ref().map(Helpers::relay);
            let status = self.decoder.decode_to_commit(relay)?;
            self.report_progress();
            // This is checked at the end of a run too, for the runs that follow.
            if self.helpers.is_none() && self.can_use_threads() && self.decoder.needs_helpers() {
                let stream = &self.input.layout.stream;
                self.helpers = Some(Helpers::start(stream, self.input.options));
            }
            match status {
                // Decoding on to the trailer after each of many holes would be quadratic.
                RunStatus::Pending if self.decoder.builder.run().is_recovered() => {
                    match self.apply_plan(FailureKind::Unverifiable)? {
                        NextStep::Continue => {}
                        NextStep::Resume(start, _) => return Ok(Some(start)),
                        NextStep::Stop | NextStep::IgnoreHeader => return Ok(None),
                    }
                }
                RunStatus::Pending => {}
                RunStatus::Finished => return self.check_trailer(),
                RunStatus::Failed(error) => {
                    self.decoder.abort_run();
                    let decoding = &mut self.decoder.decoding;
                    let end_bit = decoding.block().start_bit;
                    let mut reader = decoding.reader.aside(0);
                    let ends_at_flush = error.kind == ErrorKind::Truncated
                        && !decoding.inflater.in_block()
                        && self.container.may_end_at(&mut reader, end_bit);
                    if !ends_at_flush {
                        return self.recover(FailureKind::InvalidData(error));
                    }
                    let step = self.apply_plan(FailureKind::Unverifiable)?;
                    if let NextStep::Resume(start, _) = step {
                        return Ok(Some(start));
                    }
                    let diagnostic = Problem::EndsAtFlush.at_bit(end_bit);
                    self.decoder.builder.report(diagnostic);
                    return Ok(None);
                }
            }
        }
    }

    fn check_trailer(&mut self) -> Next {
        match (self.decoder.finish_run()?, self.container.checksum()) {
            (_, None) => self.recover(FailureKind::Unverifiable),
            (None, Some(_)) => self.recover(FailureKind::TruncatedTrailer),
            (Some(stored), _) if stored != self.decoder.compute_trailer() => {
                self.recover(FailureKind::TrailerMismatch(stored))
            }
            _ => self.validate_member(),
        }
    }

    fn validate_member(&mut self) -> Next {
        if !self.decoder.builder.run().is_recovered() {
            for diagnostic in self.decoder.validate_member()? {
                self.decoder.builder.report(diagnostic);
            }
        }
        self.find_next_member()
    }

    fn recover(&mut self, kind: FailureKind) -> Next {
        match (self.apply_plan(kind)?, kind) {
            (NextStep::Stop, _) => Ok(None),
            (NextStep::Resume(start, _), _) => Ok(Some(start)),
            (NextStep::Continue, FailureKind::UnexpectedBytes { .. }) => Ok(self.end_scan()),
            (NextStep::Continue, _) => self.validate_member(),
            (NextStep::IgnoreHeader, FailureKind::UnexpectedBytes { offset, .. }) => {
                Ok(Some(Start::Member { offset }))
            }
            (NextStep::IgnoreHeader, _) => {
                self.decoder.builder.add_break(Lost {
                    input_bytes: Some(0),
                    output_bytes: Some(0),
                });
                let data_bit = self.decoder.reader().position();
                self.decode_run(data_bit, Opening::DEFLATE)
            }
        }
    }

    fn describe_failure(&self, kind: FailureKind) -> DecodeFailure<'a> {
        let (decoder, index) = (&self.decoder, self.index.read());
        // Without salvage a rollback ends the scan, so it may discard output that was passed on.
        let has_history = if self.input.options.salvage {
            index.is_complete() && !decoder.followers.is_irrevocable()
        } else {
            index.block_count <= Limits::default().blocks as u64
        };
        DecodeFailure {
            kind,
            reached_bit: decoder.decoding.reader.position(),
            member: *decoder.builder.member(),
            member_number: index.member_count,
            run: *decoder.builder.run(),
            block: *decoder.decoding.block(),
            block_number: index.block_count,
            is_in_block: decoder.decoding.inflater.in_block(),
            computed: decoder.compute_trailer(),
            trail: decoder.trail.clone(),
            has_earlier_damage: !index.damage.is_empty() || index.bytes_before_break.is_some(),
            history: has_history.then(|| decoder.get_history()),
        }
    }

    /// Asks the planner about a failure, and brings the index in line with the answer.
    fn apply_plan(&mut self, kind: FailureKind) -> Result<NextStep, Error> {
        let mut failure = self.describe_failure(kind);
        let mut plan = match self.planner.plan_recovery(&failure) {
            // A pipe may have discarded the start of the run.
            Err(Error::Read(_)) if self.input.options.mode == ScanMode::SinglePass => {
                failure.history = None;
                self.planner.plan_recovery(&failure)?
            }
            result => result?,
        };
        if let Some(bit) = plan.roll_back_to {
            let history = failure.history.filter(|_| failure.run.end_bit > bit);
            let shortened = history.map(|history| history.seek(bit)).transpose()?;
            let shortened = shortened.map(|(run, checkpoint)| (run, checkpoint.block));
            self.decoder.builder.roll_back_to(bit, shortened);
        }
        if plan.hole.is_some() && self.decoder.builder.is_member_open() {
            if self.decoder.builder.run().integrity == Integrity::Pending {
                self.decoder.abort_run();
            }
        } else if let Some((damage, _)) = &plan.hole {
            self.decoder.begin_member(damage.bits.start.byte(), false);
        }
        let builder = &mut self.decoder.builder;
        if let Some(verdict) = plan.verdict {
            builder.apply_verdict(verdict);
        }
        if let Some((damage, diagnostic)) = plan.hole {
            builder.report_damage(damage, diagnostic);
        }
        for diagnostic in plan.diagnostics {
            builder.report(diagnostic);
        }
        match &mut plan.next {
            NextStep::Stop => builder.add_break(Lost::default()),
            NextStep::Resume(start, bridge) => {
                builder.insert_gap(*start, bridge.take());
                self.decoder.followers.keep_irrevocable();
            }
            NextStep::Continue | NextStep::IgnoreHeader => {}
        }
        for (damage, diagnostic) in plan.marks {
            builder.report_damage(damage, diagnostic);
        }
        Ok(plan.next)
    }
}
