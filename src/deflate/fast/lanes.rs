//! Reading at several places of one block at once.
//!
//! Each token must wait for two look-ups before the next can begin. Lanes take turns, so one waits
//! while the others work. Only the first starts at a true token, and the others at guessed bits.
//! But wherever it is entered, a Huffman code tends to fall into step within a few tokens. From the
//! first bit at which a lane and the true list both end a token, that lane is true as well.
//!
//! # Example
//!
//! Take the codes `a` = 0, `b` = 10 and `c` = 11, and the input 0 10 11 0 10, which is `abcab`. Its
//! tokens end at bits 1, 3, 5, 6 and 8. A lane that starts at bit 4, inside the `c`, reads 10 and 10:
//! a false `b` that ends at bit 6, and then the true one. Once the list has reached bit 6 by itself,
//! it takes all of that lane's tokens from there on.
//!
//! A member of a few kilobytes is over before lanes have found their pace, and all that they read
//! past its end is wasted. So where the end can be guessed, they share out the bits up to it, and go
//! on until nearly all have covered their share.

use std::ops::Range;

use super::input::{Input, Stretch};
use super::packed::Packed;

pub const LANES: usize = 6;
/// The tokens of a whole round stay in the first-level cache.
pub const MAX_STEPS: usize = 512;
/// Lanes that lay a power of two apart would compete for the same lines of the cache.
const LANE_TOKENS: usize = MAX_STEPS + 16;
/// A lane that has not been met after so many tokens is given up.
const MAX_JOIN_STEPS: usize = 160;
/// While lanes are behind, all go on by so many steps at a time.
const CATCH_UP_STEPS: usize = 8;

/// How the lanes are to go.
pub struct Round {
    /// The tokens that each reads at least.
    pub steps: usize,
    /// The bits that each is meant to cover. The next starts after them.
    pub strides: [usize; LANES],
}

/// How a round has gone.
pub struct Joined {
    pub stretch: Stretch,
    /// Whether a lane has not fallen into step, so that the later ones were dropped.
    pub has_missed: bool,
}

pub struct Lanes {
    /// Where each lane has got to.
    ends: [usize; LANES],
    tokens: [[Packed; LANE_TOKENS]; LANES],
}

impl Default for Lanes {
    fn default() -> Self {
        Self {
            ends: [0; _],
            tokens: [[Packed(0); _]; _],
        }
    }
}

impl Lanes {
    /// Adds the tokens from `first_bit` on, up to a stop if there is one. The tables must be full,
    /// and the input long enough for the last lane even if all its tokens were of the longest.
    #[inline(always)]
    pub fn read(
        &mut self,
        input: Input,
        first_bit: usize,
        round: &Round,
        tokens: &mut Vec<Packed>,
    ) -> Joined {
        let mut starts = [first_bit; LANES];
        for lane in 1..LANES {
            starts[lane] = starts[lane - 1] + round.strides[lane - 1];
        }
        let goals = std::array::from_fn(|lane| starts[lane] + round.strides[lane]);
        self.ends = starts;
        let mut steps = 0..round.steps;
        loop {
            self.run(input, steps.clone());
            let more_steps = steps.end..steps.end + CATCH_UP_STEPS;
            if !self.should_catch_up(goals) || !self.has_room(input, &more_steps) {
                break;
            }
            steps = more_steps;
        }
        let earlier_tokens = tokens.len();
        let mut list = List {
            tokens,
            end_bit: first_bit,
        };
        let mut join = Join::Made;
        for (lane, start_bit) in starts.into_iter().enumerate() {
            let lane = Lane {
                tokens: &self.tokens[lane][..steps.end],
                start_bit,
                end_bit: self.ends[lane],
            };
            join = list.join(input, lane);
            if join != Join::Made {
                break;
            }
        }
        Joined {
            stretch: Stretch {
                tokens: list.tokens.len() - earlier_tokens,
                literal_tokens: 0,
                bits: list.end_bit - first_bit,
                is_stopped: join == Join::Stopped,
            },
            has_missed: join == Join::Missed,
        }
    }

    /// A gap that only one lane leaves is filled sooner when the lanes are joined.
    #[inline(always)]
    fn should_catch_up(&self, goals: [usize; LANES]) -> bool {
        let mut behind = 0;
        for (end, goal) in self.ends.into_iter().zip(goals) {
            behind += usize::from(end < goal);
        }
        behind > 1
    }

    /// Whether no lane can leave its list or the input in these steps.
    #[inline(always)]
    fn has_room(&self, input: Input, steps: &Range<usize>) -> bool {
        let farthest_end = self.ends.into_iter().max().unwrap_or(0);
        steps.end <= MAX_STEPS
            && input
                .word(farthest_end + steps.len() * Packed::MAX_BITS)
                .is_some()
    }

    #[inline(always)]
    fn run(&mut self, input: Input, steps: Range<usize>) {
        assert!(self.has_room(input, &steps));
        let mut ends = self.ends;
        for step in steps {
            // All are loaded before any is used, so a wrong guess below does not hold them up.
            // SAFETY: a step moves a lane on by at most `MAX_BITS`, so it has not passed the bit
            // that `has_room` has tested.
            let words = ends.map(|bit| unsafe { input.word_unchecked(bit) });
            for (lane, word) in words.into_iter().enumerate() {
                let terms = input.tables.token_in_full(word);
                if terms.head.is_unusual() {
                    let token = input.tables.rare_token(input.codes, word);
                    ends[lane] += token.bits();
                    self.tokens[lane][step] = token;
                } else {
                    ends[lane] += terms.head.bits();
                    self.tokens[lane][step] = terms.sum();
                }
            }
        }
        self.ends = ends;
    }
}

/// What one lane has read.
struct Lane<'a> {
    tokens: &'a [Packed],
    start_bit: usize,
    end_bit: usize,
}

/// The tokens that are known to be true.
struct List<'a> {
    tokens: &'a mut Vec<Packed>,
    end_bit: usize,
}

#[derive(PartialEq, Eq)]
enum Join {
    Made,
    /// The list has come to a stop.
    Stopped,
    Missed,
}

impl List<'_> {
    /// Whichever of the two is behind moves on, until they meet.
    #[inline(always)]
    fn join(&mut self, input: Input, lane: Lane) -> Join {
        let mut rest = lane.tokens.iter();
        let mut bit = lane.start_bit;
        for _ in 0..MAX_JOIN_STEPS {
            while bit < self.end_bit {
                let Some(token) = rest.next() else {
                    // The list has passed this lane, which leaves nothing to add.
                    return Join::Made;
                };
                bit += token.bits();
            }
            if bit == self.end_bit {
                return self.take(rest.as_slice(), lane.end_bit);
            }
            let token = self.next_token(input, bit);
            if token.is_unusual() {
                return Join::Stopped;
            }
            self.tokens.push(token);
            self.end_bit += token.bits();
        }
        Join::Missed
    }

    /// A pair is not let past `goal`, or the two could leap over each other for ever.
    #[inline(always)]
    fn next_token(&self, input: Input, goal: usize) -> Packed {
        let Some(word) = input.word(self.end_bit) else {
            return Packed::STOP;
        };
        let token = input.token(word);
        if token.is_pair() && self.end_bit + token.bits() > goal {
            return input.tables.first_of_pair(token);
        }
        token
    }

    /// Adds true tokens that end at `end_bit`, or as many of them as lead to a stop.
    #[inline(always)]
    fn take(&mut self, tokens: &[Packed], end_bit: usize) -> Join {
        // With no early exit, the compiler tests several at a time.
        let mut marks = 0;
        for token in tokens {
            marks |= token.0;
        }
        if !Packed(marks).is_unusual() {
            self.tokens.extend_from_slice(tokens);
            self.end_bit = end_bit;
            return Join::Made;
        }
        let mut count = 0;
        while !tokens[count].is_unusual() {
            self.end_bit += tokens[count].bits();
            count += 1;
        }
        self.tokens.extend_from_slice(&tokens[..count]);
        Join::Stopped
    }
}
