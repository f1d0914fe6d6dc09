//! Guessing how far the lanes should go, and when one alone is quicker.
//!
//! Nothing here can change a result. A bad guess only costs time.

use super::input::{Stretch, WORD_BYTES};
use super::lanes::{Joined, LANES, MAX_STEPS, Round};
use super::packed::Packed;
use crate::deflate::header::Codes;

/// With fewer steps, joining the lanes costs more than they gain.
const MIN_STEPS: usize = 32;
/// One lane is so much slower that a round of this size pays, even if half of it is wasted.
const SHORT_ROUND_TOKENS: usize = 64 * LANES;
/// One lane begins each block with so many tokens, which shows how many bits they take.
const FIRST_TOKENS: usize = 96;
/// The most that it reads at a time.
const MAX_ALONE_TOKENS: usize = 1024;
/// A lane is meant to run into the next by this part of its steps, and by so many tokens more.
const OVERLAP_DIVISOR: usize = 32;
const OVERLAP_TOKENS: usize = 4;
/// A round covers this much of what the block is expected to have left.
const TOWARDS_END_PERCENT: usize = 75;
/// In a block that is longer than expected, a round covers this part of what has been read.
const BEYOND_END_DIVISOR: usize = 8;
/// After so many misses in a row, the lanes rest for the longest time.
const MAX_MISSES: u32 = 8;

/// One lane reads fewer bits than these sooner than all can.
const MIN_SHARED_BITS: usize = 1200;
/// Before any token is read, so many are taken to need half as much again as their first codes.
const ESTIMATED_TOKENS: usize = 256;
/// A round towards a known end leaves room in the lanes, for tokens that are shorter than expected.
const MAX_SHARED_TOKENS: usize = LANES * MAX_STEPS * 3 / 4;
/// It takes this part of the expected steps at once, and the rest as the lanes turn out to need them.
const FIRST_STEPS_PERCENT: usize = 62;
/// A stream begins with literals, which are short. So there the first lanes get fewer of the bits.
const OPENING_SHARES: [usize; LANES] = [13, 15, 17, 18, 18, 19];

/// Whether matches are so rare that the processor guesses the kind of each token well.
pub fn is_predictable(literals: u64, matches: u64) -> bool {
    const LITERALS_PER_MATCH: u64 = 16;
    literals > matches * LITERALS_PER_MATCH
}

pub enum Plan {
    Alone { tokens: usize },
    Together(Round),
}

#[derive(Default)]
pub struct Pace {
    /// The last stretch of this block that was long enough to go by.
    sample: Option<Stretch>,
    /// What has been read of this block.
    block_tokens: usize,
    last_block_tokens: usize,
    /// How much longer the lanes rest.
    resting_tokens: usize,
    /// Rises with each round whose later lanes were wasted, and falls with every other round.
    misses: u32,
    /// The rounds of this block that have come to a stop.
    stops: usize,
    #[cfg(test)]
    pub tally: Tally,
}

/// What the lanes have done. No result shows that, so a test has no other way to know.
#[cfg(test)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub tokens: usize,
    pub missed_rounds: usize,
}

impl Pace {
    pub fn begin_block(&mut self) {
        self.last_block_tokens = self.block_tokens;
        self.block_tokens = 0;
        self.sample = None;
        self.stops = 0;
    }

    pub fn note(&mut self, stretch: Stretch) {
        self.block_tokens += stretch.tokens;
        self.resting_tokens = self.resting_tokens.saturating_sub(stretch.tokens);
        if stretch.tokens >= MIN_STEPS {
            self.sample = Some(stretch);
        }
    }

    /// Codes that are nearly all of one length fall into step late or never. So from the second miss
    /// on the lanes rest, each time for twice as long.
    pub fn note_round(&mut self, joined: &Joined) {
        #[cfg(test)]
        {
            self.tally.tokens += joined.stretch.tokens;
            self.tally.missed_rounds += usize::from(joined.has_missed);
        }
        if joined.stretch.is_stopped {
            self.stops += 1;
        }
        // One stop is the block's end. More, as in Deflate64, waste the later lanes like a miss.
        let keeps_stopping = joined.stretch.is_stopped && self.stops > 1;
        if !joined.has_missed && !keeps_stopping {
            self.misses = self.misses.saturating_sub(1);
            return;
        }
        self.misses = MAX_MISSES.min(self.misses + 1);
        if self.misses > 1 {
            self.resting_tokens = MAX_ALONE_TOKENS << self.misses;
        }
    }

    /// How to read on, with `input_bytes` at hand.
    pub fn plan(&self, input_bytes: usize) -> Plan {
        if self.resting_tokens > 0 {
            return Plan::Alone {
                tokens: MAX_ALONE_TOKENS,
            };
        }
        let alone = Plan::Alone {
            tokens: FIRST_TOKENS,
        };
        let Some(sample) = self.sample else {
            return alone;
        };
        let other_tokens = sample.tokens - sample.literal_tokens;
        if is_predictable(sample.literal_tokens as u64, other_tokens as u64) {
            // Every stream begins with literals, so the stretches only grow as that goes on.
            return Plan::Alone {
                tokens: self.block_tokens.min(MAX_ALONE_TOKENS),
            };
        }
        let steps = self.wanted_steps().min(fitting_steps(sample, input_bytes));
        if steps < MIN_STEPS {
            return alone;
        }
        // Each lane should just reach the next. An overlap is cheaper than a gap, which one lane
        // has to fill.
        let stride_tokens = steps - steps / OVERLAP_DIVISOR - OVERLAP_TOKENS;
        Plan::Together(Round {
            steps,
            strides: [stride_tokens * sample.bits / sample.tokens; LANES],
        })
    }

    /// Shares out a block that probably ends after `left_bits`, so that no lane starts past its end.
    /// `None` where that end is of no help.
    pub fn round_to_end(
        &self,
        left_bits: usize,
        codes: &Codes,
        input_bytes: usize,
    ) -> Option<Round> {
        if self.resting_tokens > 0
            || !(MIN_SHARED_BITS..=usable_bits(input_bytes)).contains(&left_bits)
        {
            return None;
        }
        let (sample_bits, sample_tokens) = match self.sample {
            Some(sample) => (sample.bits, sample.tokens),
            None => (
                codes.litlen.expected_bits(ESTIMATED_TOKENS) * 3 / 2,
                ESTIMATED_TOKENS,
            ),
        };
        let left_tokens = (left_bits * sample_tokens).div_ceil(sample_bits.max(1));
        let rounds = left_tokens.div_ceil(MAX_SHARED_TOKENS);
        let steps = left_tokens / rounds / LANES * FIRST_STEPS_PERCENT / 100;
        let round_bits = left_bits / rounds;
        if steps == 0 || round_bits + steps * Packed::MAX_BITS > usable_bits(input_bytes) {
            return None;
        }
        let shares = match self.block_tokens {
            0 => OPENING_SHARES,
            _ => [1; LANES],
        };
        let all_shares: usize = shares.iter().sum();
        let strides = shares.map(|share| round_bits * share / all_shares);
        Some(Round { steps, strides })
    }

    /// All steps past the end of the block are wasted. Encoders tend to make blocks of one size, so
    /// rounds get shorter towards the size of the last. Beyond it they grow with the block.
    fn wanted_steps(&self) -> usize {
        let expected_tokens = self.last_block_tokens.saturating_sub(self.block_tokens);
        let towards_end = expected_tokens * TOWARDS_END_PERCENT / 100;
        let beyond_end = self.block_tokens / BEYOND_END_DIVISOR;
        let at_least = self.block_tokens.min(SHORT_ROUND_TOKENS);
        let tokens = towards_end.max(beyond_end).max(at_least);
        MAX_STEPS.min(tokens / LANES)
    }
}

/// The most steps with which the last lane cannot leave the input.
fn fitting_steps(sample: Stretch, input_bytes: usize) -> usize {
    let token_bits = sample.bits.div_ceil(sample.tokens);
    usable_bits(input_bytes) / ((LANES - 1) * token_bits + Packed::MAX_BITS)
}

/// How far a lane may go. The first byte may be nearly used up.
fn usable_bits(input_bytes: usize) -> usize {
    input_bytes.saturating_sub(1 + WORD_BYTES) * 8
}
