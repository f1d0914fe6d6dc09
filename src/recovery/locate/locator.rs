//! Going through a member that has failed, from one stretch of damage to the next.

use std::ops::Range;

use super::end::End;
use super::history::History;
use super::margin::Noise;
use super::tracer::{CodedBlock, Stop, Tracer};
use crate::deflate::{Block, BlockType, MAX_TOKEN_BITS};
use crate::format::{Container, Next};
use crate::io::{Error, Job, Phase, Reader, Stream, checked};
use crate::position::StreamBit;
use crate::recovery::zeros::Zeros;
use crate::scan::search::Searcher;

/// A habit counts once so many matches have kept it,
pub const MIN_MATCHES: u64 = 1000;
/// and no more than one in so many has broken it.
const MATCHES_PER_LAPSE: u64 = 1000;
/// The output after a first break in which further ones are counted.
const FOLLOWED_BYTES: u64 = 64 << 10;
/// So much of that without a break shows that the habits hold again.
const QUIET_BYTES: u64 = 24 << 10;
/// Foreign bytes give hundreds of breaks in that. A wrong literal gives a few, or none.
const LASTING_BREAKS: u64 = 10;
/// They must also come this many times as often as they did before.
const LASTING_FACTOR: u64 = 10;
/// Fewer breaks than this may be the encoder's own. igzip has one or two where it refills its buffer.
const PASSING_BREAKS: u64 = 5;
/// An encoder that takes the nearest copy is thorough, and has none.
const PASSING_BREAKS_IF_THOROUGH: u64 = 2;
/// So many matches with no break show that a stream goes on.
const GOING_ON_MATCHES: u64 = 200;
/// A member with more places where habits break in passing was more likely written so.
const MAX_LAPSES_FOR_PASSING: u64 = 3;
/// 286 and 30 code lengths of 7 bits each, and what comes before them.
const MAX_HEADER_BYTES: u64 = 290;
/// The state is kept at this distance, to go over the output before a break again.
const SNAPSHOT_BYTES: u64 = 128 << 10;
/// Damage that goes on for longer than this after its first break is no small edit.
const SMALL_DAMAGE_BYTES: u64 = 128;
/// In a block of this many margins, noise reaches an end-of-block code before a violation about
/// once in 300 times.
const MIN_BLOCK_PER_MARGIN: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harm {
    /// Habits soon hold again, so most of the output after it may be right.
    Passing,
    /// The output after it is garbage, though a few bytes may be all that is wrong.
    Lasting,
    /// The same, and many bytes are wrong.
    Extensive,
}

#[derive(Clone, Debug)]
pub struct Stretch {
    /// Offsets in the stream, with the margins.
    pub bytes: Range<u64>,
    /// If not, `bytes` end where the member may.
    pub has_end: bool,
    pub harm: Harm,
    /// The header of the block in which it has shown. The margin may start before that.
    pub header: Block,
    /// The matches before it that keep the habit.
    pub kept_matches: u64,
    /// Soon after its start. With none, it is the decoder that has failed there.
    pub breaks: u64,
}

#[derive(Default)]
pub struct Located {
    /// In order.
    pub stretches: Vec<Stretch>,
    /// Whether the encoder has a habit to go by.
    pub has_habit: bool,
}

pub struct Locator<'a, 'l> {
    pub(super) reader: Reader<'a>,
    pub(super) searcher: &'l mut Searcher<'a>,
    /// No part of the member lies past this.
    pub(super) end_bit: StreamBit,
    pub(super) noise: Noise,
    pub(super) job: &'a Job,
    stream: &'a Stream,
    container: &'a dyn Container,
    /// The matches in the intact data so far, and the breaks among them.
    matches: u64,
    breaks: u64,
    /// The places where some came, and did not last.
    lapses: u64,
}

/// Intact data as far as it has been read.
pub struct Intact<'a> {
    tracer: Tracer,
    zeros: Zeros<'a>,
    /// Earlier states, of which the first lies well back.
    pub snapshots: [Tracer; 2],
    /// The offset at which it began.
    pub start: u64,
}

/// Why intact data has ended.
enum Interruption {
    Zeros(Range<u64>),
    Stop(Stop),
}

/// What comes soon after a first break.
struct Sequel {
    breaks: u64,
    matches: u64,
    has_failed: bool,
    has_ended: bool,
}

impl<'a, 'l> Locator<'a, 'l> {
    pub fn new(
        stream: &'a Stream,
        container: &'a dyn Container,
        searcher: &'l mut Searcher<'a>,
        end_offset: u64,
        job: &'a Job,
    ) -> Self {
        Self {
            reader: stream.reader(job, StreamBit::START),
            searcher,
            end_bit: StreamBit::of_byte(end_offset),
            noise: Noise::new(),
            job,
            stream,
            container,
            matches: 0,
            breaks: 0,
            lapses: 0,
        }
    }

    /// Finds up to `most` lasting stretches from where `tracer` stands. Holes of zeros are passed over.
    pub fn locate(mut self, tracer: Tracer, most: usize) -> Result<Located, Error> {
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut next = Some(tracer);
        while let Some(tracer) = next
            && stretches
                .iter()
                .filter(|it| it.harm != Harm::Passing)
                .count()
                < most
        {
            next = self.read_intact(tracer, &mut stretches)?;
        }
        if self.lapses > MAX_LAPSES_FOR_PASSING {
            stretches.retain(|stretch| stretch.harm != Harm::Passing);
        }
        let located = Located {
            stretches,
            has_habit: self.has_habit(),
        };
        checked(&mut self.reader, located)
    }

    fn has_habit(&self) -> bool {
        self.matches >= MIN_MATCHES && self.breaks * MATCHES_PER_LAPSE <= self.matches
    }

    /// Reads up to the next damage that lasts, and returns a tracer that stands after it.
    fn read_intact(
        &mut self,
        tracer: Tracer,
        stretches: &mut Vec<Stretch>,
    ) -> Result<Option<Tracer>, Error> {
        let mut intact = Intact {
            zeros: Zeros::new(self.stream, tracer.bit(), self.job),
            snapshots: [tracer.clone(), tracer.clone()],
            start: tracer.bit().byte(),
            tracer,
        };
        loop {
            let stop = match self.next_interruption(&mut intact)? {
                Interruption::Zeros(hole) => return self.past_zeros(&intact.tracer, hole),
                Interruption::Stop(stop @ (Stop::Break(_) | Stop::Failed)) => stop,
                Interruption::Stop(Stop::Finished) if self.goes_on(&intact.tracer)? => Stop::Failed,
                Interruption::Stop(_) => return Ok(None),
            };
            let first_bit = intact.tracer.bit();
            let block = intact.tracer.trusted_block().cloned();
            let header = *intact.tracer.header();
            let mark = intact.tracer.mark();
            let mut sequel = self.follow(&mut intact.tracer, stop, self.end_bit);
            if let Some(hole) =
                hole_up_to(&intact.tracer, header, &mut intact.zeros, sequel.has_failed)?
            {
                // What the zeros have caused says nothing about the break before them.
                intact.tracer.rewind(&mark);
                sequel = self.follow(
                    &mut intact.tracer,
                    stop,
                    StreamBit::of_byte(hole.start).back(MAX_TOKEN_BITS.into()),
                );
                if !self.has_habit() || !self.is_lasting(&sequel) {
                    return self.past_zeros(&intact.tracer, hole);
                }
            }
            if let Some(block) = block.filter(|_| self.has_habit()) {
                if self.is_lasting(&sequel) {
                    return self.place(&intact, &block, first_bit, &sequel, stretches);
                }
                stretches.extend(self.passing(&intact, &block, first_bit, &sequel));
            }
            self.matches += sequel.matches;
            self.breaks += sequel.breaks;
            self.lapses += 1;
            let lacks_habit = self.breaks >= LASTING_BREAKS && !self.has_habit();
            if sequel.has_ended || lacks_habit {
                return Ok(None);
            }
        }
    }

    fn next_interruption(&mut self, intact: &mut Intact) -> Result<Interruption, Error> {
        let Intact {
            tracer,
            zeros,
            snapshots,
            ..
        } = intact;
        loop {
            let next_snapshot = snapshots[1].history.bytes() + SNAPSHOT_BYTES;
            let matches_before = tracer.matches();
            let stop = self.read(tracer, self.end_bit, next_snapshot);
            self.matches += tracer.matches() - matches_before;
            if let Some(hole) = hole_up_to(tracer, *tracer.header(), zeros, stop == Stop::Failed)? {
                return Ok(Interruption::Zeros(hole));
            }
            if !matches!(stop, Stop::Reached | Stop::BlockEnd) || tracer.bit() >= self.end_bit {
                return Ok(Interruption::Stop(stop));
            }
            if tracer.history.bytes() >= next_snapshot {
                tracer.history.compact();
                snapshots.swap(0, 1);
                snapshots[1] = tracer.clone();
                self.job.report(Phase::Recovering, tracer.bit().byte());
                self.job.check()?;
            }
        }
    }

    /// As [`Tracer::read`]. That the file ends too soon is no sign of damage before its end.
    fn read(&mut self, tracer: &mut Tracer, end_bit: StreamBit, end_bytes: u64) -> Stop {
        let stop = tracer.read(&mut self.reader, end_bit, end_bytes);
        let is_at_end = tracer.bit().byte() + MAX_HEADER_BYTES >= self.stream.bytes();
        if stop == Stop::Failed && is_at_end {
            Stop::Finished
        } else {
            stop
        }
    }

    /// Whether the final block that `tracer` has finished is followed by more of its own tokens.
    fn goes_on(&mut self, tracer: &Tracer) -> Result<bool, Error> {
        let Some(block) = tracer.trusted_block() else {
            return Ok(false);
        };
        if !self.has_habit() || self.ends_properly(tracer.bit()) {
            return Ok(false);
        }
        let Some(mut end) = self.find_end(block, tracer.bit(), false)? else {
            return Ok(false);
        };
        let sequel = self.follow(&mut end.tracer, Stop::BlockEnd, self.end_bit);
        Ok(sequel.breaks == 0 && sequel.matches >= GOING_ON_MATCHES)
    }

    fn past_zeros(&mut self, tracer: &Tracer, hole: Range<u64>) -> Result<Option<Tracer>, Error> {
        let end_bit = StreamBit::of_byte(hole.end);
        let end = match tracer.trusted_block() {
            Some(block) if tracer.header().kind != BlockType::Stored => {
                self.find_end(block, end_bit, false)?
            }
            _ => self.block_before(end_bit, self.end_bit.byte())?,
        };
        Ok(end.map(|end| end.tracer))
    }

    /// Reads on from the `first` stop, and counts the breaks with it.
    fn follow(&mut self, tracer: &mut Tracer, first: Stop, end_bit: StreamBit) -> Sequel {
        let end_bytes = tracer.history.bytes() + FOLLOWED_BYTES;
        let matches_before = tracer.matches();
        let mut breaks = 0;
        let mut stop = first;
        let mut quiet_end_bytes = end_bytes;
        while matches!(stop, Stop::Break(_) | Stop::BlockEnd) {
            if stop != Stop::BlockEnd {
                breaks += 1;
                quiet_end_bytes = tracer.history.bytes() + QUIET_BYTES;
            }
            stop = self.read(tracer, end_bit, end_bytes.min(quiet_end_bytes));
        }
        // Foreign bytes can pass for the end of a final block.
        let has_ended_early = stop == Stop::Finished && !self.ends_properly(tracer.bit());
        Sequel {
            breaks,
            matches: tracer.matches() - matches_before,
            has_failed: stop == Stop::Failed || has_ended_early,
            has_ended: stop != Stop::Reached || tracer.bit() >= end_bit,
        }
    }

    /// Whether a trailer at `bit` is followed by the end of the file, or by another member.
    pub(super) fn ends_properly(&mut self, bit: StreamBit) -> bool {
        self.reader.seek(bit.aligned());
        self.container.read_trailer(&mut self.reader, None);
        self.container.next_member(&mut self.reader, 1) != Next::Foreign
    }

    fn is_lasting(&self, sequel: &Sequel) -> bool {
        // As if one more had been seen, since a rate of 0 cannot be told from a low one.
        let expected = (self.breaks + 1) as f64 * sequel.matches as f64 / self.matches as f64;
        let is_surge = sequel.breaks as f64 >= LASTING_FACTOR as f64 * expected;
        sequel.has_failed || sequel.breaks >= LASTING_BREAKS && is_surge
    }

    fn stretch(
        &self,
        bytes: Range<u64>,
        block: &CodedBlock,
        harm: Harm,
        sequel: &Sequel,
    ) -> Stretch {
        Stretch {
            bytes,
            has_end: true,
            harm,
            header: block.header,
            kept_matches: self.matches - self.breaks,
            breaks: sequel.breaks,
        }
    }

    /// The stretch around a few breaks from `first_bit` on, if they are not too few.
    fn passing(
        &mut self,
        intact: &Intact,
        block: &CodedBlock,
        first_bit: StreamBit,
        sequel: &Sequel,
    ) -> Option<Stretch> {
        if sequel.breaks < PASSING_BREAKS_IF_THOROUGH || self.lapses >= MAX_LAPSES_FOR_PASSING {
            return None;
        }
        let start = self.find_start(intact, first_bit)?;
        let bytes = start.offset..first_bit.end_byte();
        (start.keeps_nearest || sequel.breaks >= PASSING_BREAKS)
            .then(|| self.stretch(bytes, block, Harm::Passing, sequel))
    }

    /// Adds the stretch whose first break is at `first_bit`, and returns a tracer that stands after it.
    fn place(
        &mut self,
        intact: &Intact,
        block: &CodedBlock,
        first_bit: StreamBit,
        sequel: &Sequel,
        stretches: &mut Vec<Stretch>,
    ) -> Result<Option<Tracer>, Error> {
        let Some(start) = self.find_start(intact, first_bit) else {
            return Ok(None);
        };
        let end = self.find_end(block, first_bit, start.keeps_nearest)?;
        // A header has failed with no sign before it, and the old codes do not go on after it. So
        // the block before it has ended where it should, unless noise is likely to end such a block.
        let block_bytes = first_bit.since(intact.tracer.header().start_bit) / 8;
        let margin = first_bit.byte().saturating_sub(start.offset);
        let is_in_header = sequel.breaks == 0
            && block_bytes >= MIN_BLOCK_PER_MARGIN * margin
            && start.sign_bit == first_bit
            && intact.tracer.is_between_blocks()
            && end.as_ref().is_some_and(|end| !end.is_in_block);
        let from = if is_in_header {
            first_bit.end_byte()
        } else {
            start.offset
        };
        let later_block = intact.tracer.trusted_block().map(|later| later.header);
        if let Some(later) = later_block.filter(|later| later.start_bit > first_bit)
            && later.kind == BlockType::Dynamic
            && !sequel.has_failed
            && self.breaks_again_in(later.start_bit)
        {
            // The tokens after a real header are true, so it is the encoder that has changed its ways.
            self.breaks += sequel.breaks;
            self.lapses += MAX_LAPSES_FOR_PASSING + 1;
            return Ok(None);
        }
        let is_small = |end: &End| end.earliest <= first_bit.byte() + SMALL_DAMAGE_BYTES;
        let harm = if end.as_ref().is_none_or(is_small) {
            Harm::Lasting
        } else {
            Harm::Extensive
        };
        let to = end.as_ref().map_or(self.end_bit.byte(), |end| end.offset);
        stretches.retain(|earlier| earlier.harm != Harm::Passing || earlier.bytes.end < from);
        stretches.push(Stretch {
            has_end: end.is_some(),
            ..self.stretch(from..to.max(from + 1), block, harm, sequel)
        });
        Ok(end.map(|end| end.tracer))
    }

    /// Whether the tokens from the header at `bit` on break habits whatever their window is.
    fn breaks_again_in(&mut self, bit: StreamBit) -> bool {
        let mut tracer = Tracer::at_header(bit, History::unknown());
        self.follow(&mut tracer, Stop::BlockEnd, self.end_bit)
            .breaks
            >= LASTING_BREAKS
    }
}

/// The next hole among what `tracer` has read since it was in the block of `earlier`, or in the
/// header at which it `has_failed`.
fn hole_up_to(
    tracer: &Tracer,
    earlier: Block,
    zeros: &mut Zeros,
    has_failed: bool,
) -> Result<Option<Range<u64>>, Error> {
    let reach_bits = if has_failed { 8 * MAX_HEADER_BYTES } else { 1 };
    let last = *tracer.header();
    let header_at = |bit| Ok(Some(if bit < last.start_bit { earlier } else { last }));
    zeros.next_hole(
        tracer.bit() + reach_bits,
        has_failed.then_some(tracer.bit()),
        header_at,
    )
}
