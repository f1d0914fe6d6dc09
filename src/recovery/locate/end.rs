//! Finding where a stretch of damage ends: the earliest place from which no habit breaks.

use super::history::History;
use super::locator::Locator;
use super::margin::{MAX_NOISE_BYTES, MIN_MARGIN_BYTES};
use super::table::word_at;
use super::tracer::{CodedBlock, Mark, Stop, Tracer};
use crate::deflate::{Block, BlockType, Coding, Variant};
use crate::io::{Error, checked};
use crate::position::StreamBit;
use crate::recovery::resync::merging_bit;
use crate::scan::search::Evidence;

/// A wrong token shows when a later match copies from it, which happens within a window or not at all.
const TRIAL_OUTPUT_BYTES: u64 = 40 << 10;
/// A reader that starts at any bit is nearly always in step with the tokens after so many bytes.
const SETTLING_BYTES: u64 = 24;
/// The first step of the search, and how exact it is.
const STEP_BYTES: u64 = 32;
/// If so many stretches of noise are all noticed, their size is about twice the mean that it takes.
const NOISE_TRIALS: usize = 6;
const MARGIN_PER_NOISE: u64 = 4;

/// Where the tokens are true again.
pub struct End {
    /// The earliest offset from which they seem so.
    pub earliest: u64,
    /// The same with a margin.
    pub offset: u64,
    /// Whether the codes of the damaged block were seen to hold again.
    pub is_in_block: bool,
    /// Stands there, with a window of variables.
    pub tracer: Tracer,
}

/// Trials with the codes of one block, each from a window of variables.
struct Trials<'b> {
    block: &'b CodedBlock,
    tracer: Tracer,
    start: Mark,
}

impl Locator<'_, '_> {
    /// Where damage ends that is said to start at `bit`, in the block of `header` if that is known.
    pub fn end_of_given(
        &mut self,
        header: Option<Block>,
        bit: StreamBit,
    ) -> Result<Option<u64>, Error> {
        let end = match header.and_then(|header| self.read_coded_block(header.start_bit)) {
            Some(block) => self.find_end(&block, bit, false)?,
            None => self.block_before(bit, self.end_bit.byte())?,
        };
        checked(&mut self.reader, end.map(|end| end.offset))
    }

    /// For damage in `block` that is known to reach `from_bit`. `None` if it may go on to the end.
    pub(super) fn find_end(
        &mut self,
        block: &CodedBlock,
        from_bit: StreamBit,
        judges_nearness: bool,
    ) -> Result<Option<End>, Error> {
        let mut tracer = Tracer::at_header(from_bit, History::unknown());
        tracer.history.judge_nearness(judges_nearness);
        let start = tracer.mark();
        let trials = &mut Trials {
            block,
            tracer,
            start,
        };
        let mut broken = from_bit.byte();
        let mut whole = broken;
        let mut step = STEP_BYTES;
        loop {
            self.job.check()?;
            if let Some(end) = self.block_before(from_bit, whole)? {
                return Ok(Some(end));
            } else if whole >= self.end_bit.byte() {
                return Ok(None);
            } else if self.holds_from(trials, whole) {
                break;
            }
            broken = whole;
            whole = (whole + step).min(self.end_bit.byte());
            step *= 2;
        }
        while whole - broken > STEP_BYTES {
            let middle = broken.midpoint(whole);
            if self.holds_from(trials, middle) {
                whole = middle;
            } else {
                broken = middle;
            }
        }
        let offset = match self.margin_after(trials, whole) {
            Some(margin) => (whole + SETTLING_BYTES + margin).min(self.end_bit.byte()),
            None => self.end_bit.byte(),
        };
        let resumed = self.resumed_at(block, offset);
        let sure_offset = resumed
            .as_ref()
            .map_or(self.end_bit, Tracer::bit)
            .end_byte();
        let inside = resumed.map(|tracer| End {
            is_in_block: true,
            earliest: whole,
            offset,
            tracer,
        });
        let end = self.block_before(from_bit, sure_offset)?.or(inside);
        Ok(end.map(|end| End {
            is_in_block: true,
            earliest: whole,
            ..end
        }))
    }

    /// A tracer at the first sure token after `offset`. One wrong token would be copied for ever.
    fn resumed_at(&mut self, block: &CodedBlock, offset: u64) -> Option<Tracer> {
        let coding = Coding::of(&block.header, &mut self.reader, |_| {}).ok()?;
        let bit = merging_bit(&coding, &mut self.reader, StreamBit::of_byte(offset))?;
        let mut tracer = Tracer::at_header(bit, History::unknown());
        tracer.enter(block, bit);
        (bit < self.end_bit).then_some(tracer)
    }

    /// A real block header between `from_bit` and `offset` ends the damage for sure.
    pub(super) fn block_before(
        &mut self,
        from_bit: StreamBit,
        offset: u64,
    ) -> Result<Option<End>, Error> {
        let bits = from_bit..StreamBit::of_byte(offset).min(self.end_bit);
        let found = self.searcher.block(bits, Evidence::InDamagedStream)?;
        Ok(found.map(|bit| End {
            earliest: from_bit.byte(),
            offset: bit.byte(),
            is_in_block: false,
            tracer: Tracer::at_header(bit, History::unknown()),
        }))
    }

    /// Passes over the first tokens from `offset`, which may be out of step.
    fn settled_bit(&mut self, block: &CodedBlock, offset: u64) -> StreamBit {
        if block.header.kind == BlockType::Fixed {
            let (coding, bit) = (Coding::Fixed(Variant::Deflate), StreamBit::of_byte(offset));
            return merging_bit(&coding, &mut self.reader, bit).unwrap_or(bit);
        }
        self.reader.seek_byte(offset);
        let bytes = self.reader.bytes(2 * SETTLING_BYTES as usize);
        let mut position = 0;
        while position < 8 * SETTLING_BYTES {
            position += u64::from(block.table.read(word_at(bytes, position)).bits);
        }
        StreamBit::of_byte(offset) + position
    }

    fn holds_from(&mut self, trials: &mut Trials, offset: u64) -> bool {
        trials.tracer.rewind(&trials.start);
        self.goes_on_holding(trials, offset)
    }

    /// Whether the tokens from `offset` on keep the habits, after what the trial has had so far.
    fn goes_on_holding(&mut self, trials: &mut Trials, offset: u64) -> bool {
        let tracer = &mut trials.tracer;
        tracer.enter(trials.block, self.settled_bit(trials.block, offset));
        let end_bytes = tracer.history.bytes() + TRIAL_OUTPUT_BYTES;
        loop {
            match tracer.read(&mut self.reader, self.end_bit, end_bytes) {
                Stop::BlockEnd => {}
                Stop::Reached => return true,
                Stop::Finished => return self.ends_properly(tracer.bit()),
                Stop::Break(_) | Stop::Failed => return false,
            }
        }
    }

    /// How many foreign bytes after `offset` could have gone unnoticed. `None` if there is no telling.
    fn margin_after(&mut self, trials: &mut Trials, offset: u64) -> Option<u64> {
        let mut noise_bytes = STEP_BYTES;
        while noise_bytes * MARGIN_PER_NOISE <= MAX_NOISE_BYTES {
            let is_noticed = |trial: usize| {
                trials.tracer.rewind(&trials.start);
                let skipped_bytes = trial * MAX_NOISE_BYTES as usize / NOISE_TRIALS;
                let (breaks, _) = self.noise.feed(
                    &mut trials.tracer,
                    trials.block,
                    skipped_bytes,
                    noise_bytes,
                    1,
                );
                breaks > 0 || !self.goes_on_holding(trials, offset)
            };
            if (0..NOISE_TRIALS).all(is_noticed) {
                return Some(MIN_MARGIN_BYTES + MARGIN_PER_NOISE * noise_bytes);
            }
            noise_bytes *= 2;
        }
        None
    }
}
