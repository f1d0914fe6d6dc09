//! Finding values for the lost bytes of a window. It knows nothing of files.
//!
//! Each lost byte is a variable, and each of its copies stands among other neighbours. The copies
//! vote, with the file's own intact text, the *reference*, as the model of what is likely.
//!
//! # Example
//!
//! Let the reference have `level=info` in most lines, and let four lost bytes be the variables
//! A to D. One copy of them reads `level=ABCD `, and another `, CD ok`. The first edge finds
//! `level=` in the reference and votes `info`. The second votes for whatever follows `, ` and
//! precedes ` ok`. Once A is `i`, every other copy of A is a known byte too, and makes new edges.
//!
//! # The order of the two votes
//!
//! [`shape`] goes first, because it works when the whole window is lost. [`context`] alone would
//! then start from a few literals, and a few early guesses would breed a text that looks right and
//! is wrong throughout.
//!
//! The weights and thresholds here and in both votes are empirical. They were chosen on holes in
//! generated logs and in seventeen real files, none of which is among those that the docs' figures
//! are measured on. `scripts/guess-accuracy` measures the effect of a change.
//!
//! # Prior work
//!
//! Ralf Brown's ZipRec also treats lost bytes as variables, and scores them with a language model
//! that has been trained beforehand.

mod context;
mod shape;
mod side;
mod tally;
mod text;

use context::ContextVote;
use shape::ShapeVote;
use tally::Lead;
pub use text::{Cell, Passage, Sample, Step};
pub use text::{DIGIT, class_of};

const SHAPE_ROUNDS: usize = 6;
const CONTEXT_ROUNDS: usize = 8;
pub const ROUNDS: usize = SHAPE_ROUNDS + CONTEXT_ROUNDS;
/// Where tokens are longer on average, as in generated code, lost bytes are copied in large blocks
/// and their edges all repeat one opinion. The vote by context was wrong for up to half of the
/// bytes from 37 on, and for at most 2% below 30.
const MAX_CONTEXT_TOKEN_BYTES: usize = 30;

/// What a value needs to be taken.
struct Majority {
    votes: f32,
    share: f32,
    /// How many times the votes of the runner-up.
    margin: f32,
}

const SHAPE_MAJORITY: Majority = Majority {
    votes: 4.0,
    share: 0.7,
    margin: 1.0,
};
const CONTEXT_MAJORITY: Majority = Majority {
    votes: 2.5,
    share: 0.7,
    margin: 6.0,
};

/// Where a trial finds too many guesses wrong, only those with a clearer vote are kept. Each bar is
/// a share of the votes, and how many times the votes that a majority needs.
const BARS: [(f32, f32); 5] = [
    (0.0, 1.0),
    (0.8, 1.5),
    (0.88, 2.5),
    (0.94, 4.0),
    (0.97, 8.0),
];
pub const BAR_COUNT: usize = BARS.len();

/// The value that a variable's copies have agreed on.
#[derive(Clone, Copy)]
struct Winner {
    class: u8,
    /// The highest bar that its vote clears.
    bar: usize,
}

/// What the votes have come to, for each place of the window.
pub struct Solution(Vec<Option<Winner>>);

impl Solution {
    /// The classes whose votes clear `bar`.
    pub fn classes(&self, bar: usize) -> Vec<Option<u8>> {
        let clears = |winner: &Winner| winner.bar >= bar;
        let class = |winner: &Option<Winner>| winner.filter(clears).map(|winner| winner.class);
        self.0.iter().map(class).collect()
    }

    /// The same without the digits, of which only the class is known.
    pub fn guesses(&self, bar: usize) -> Vec<Option<u8>> {
        let classes = self.classes(bar).into_iter();
        classes
            .map(|class| class.filter(|&class| class != DIGIT))
            .collect()
    }
}

impl Majority {
    fn winner(&self, lead: Option<Lead>) -> Option<Winner> {
        let lead = lead?;
        let wins = lead.votes >= self.votes
            && lead.share >= self.share
            && lead.votes >= lead.runner_up * self.margin;
        let clears = |&(share, factor): &(f32, f32)| {
            lead.share >= share && lead.votes >= self.votes * factor
        };
        let bar = BARS.iter().rposition(clears)?;
        wins.then_some(Winner {
            class: lead.value,
            bar,
        })
    }
}

/// `after_round` is called up to [`ROUNDS`] times, and may end the work.
pub fn solve<E>(
    reference: &Passage,
    sample: &Sample,
    mut after_round: impl FnMut() -> Result<(), E>,
) -> Result<Solution, E> {
    let classes: Vec<u8> = reference.bytes.iter().copied().map(class_of).collect();
    let mut solution = Solution(vec![None; sample.window_bytes]);

    let shape = ShapeVote::new(&classes, &reference.steps, sample);
    for _ in 0..SHAPE_ROUNDS {
        // Every value is voted on afresh, so one that its copies come to contradict is withdrawn.
        let tallies = shape.round(&solution.classes(0));
        for (value, tally) in solution.0.iter_mut().zip(tallies) {
            *value = SHAPE_MAJORITY.winner(tally.lead());
        }
        after_round()?;
    }

    if has_short_tokens(sample) {
        let context = ContextVote::new(&classes, sample);
        for _ in 0..CONTEXT_ROUNDS {
            let tallies = context.round(&solution.classes(0));
            for (value, tally) in solution.0.iter_mut().zip(tallies) {
                if value.is_none() {
                    *value = CONTEXT_MAJORITY.winner(tally.lead());
                }
            }
            after_round()?;
        }
    }

    Ok(solution)
}

fn has_short_tokens(sample: &Sample) -> bool {
    sample.cells.len() - sample.window_bytes <= sample.steps.len() * MAX_CONTEXT_TOKEN_BYTES
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two lost bytes, which are copied between the known `before` and `after` of each pair.
    /// The reference has no match, so only the vote by context can settle them.
    fn guess_between(pairs: &[(&str, &str)], long_matches: usize) -> Vec<Option<u8>> {
        let literals = |text: &str| text.bytes().map(Step::Literal).collect::<Vec<_>>();
        let mut text = String::new();
        let mut steps = Vec::new();
        let mut distance = 2;
        for (before, after) in pairs {
            text += &format!("{before}ok{after}").repeat(10);
            distance += before.len() as u16;
            steps.extend(literals(before));
            steps.push(Step::Match {
                length: 2,
                distance,
            });
            steps.extend(literals(after));
            distance += 2 + after.len() as u16;
        }
        let filler = Step::Match {
            length: 258,
            distance: 1,
        };
        steps.extend(std::iter::repeat_n(filler, long_matches));
        let reference = Passage {
            steps: literals(&text),
            bytes: text.into_bytes(),
        };
        solve(&reference, &Sample::new(&[None; 2], steps), || {
            Ok::<_, ()>(())
        })
        .unwrap()
        .guesses(0)
    }

    const PAIRS: [(&str, &str); 4] = [
        ("valve is ", " now\n"),
        ("reply=", "; sent\n"),
        ("the pump is ", " again\n"),
        ("status: ", ", all shut\n"),
    ];

    #[test]
    fn copies_in_different_surroundings_settle_a_byte() {
        assert_eq!(guess_between(&PAIRS, 0), [Some(b'o'), Some(b'k')]);
    }

    #[test]
    fn a_higher_bar_drops_the_guesses_with_a_weak_vote() {
        let winner = |share, votes| {
            CONTEXT_MAJORITY.winner(Some(Lead {
                value: b'a',
                votes,
                runner_up: 0.0,
                share,
            }))
        };
        let solution = Solution(vec![
            winner(0.75, 99.0),
            winner(0.99, 3.0),
            winner(0.99, 99.0),
        ]);
        assert_eq!(solution.guesses(0), [Some(b'a'); 3]);
        assert_eq!(solution.guesses(1), [None, None, Some(b'a')]);
    }

    #[test]
    fn identical_surroundings_count_once() {
        assert_eq!(guess_between(&[PAIRS[0]; 5], 0), [None; 2]);
    }

    #[test]
    fn context_has_no_say_among_long_tokens() {
        assert_eq!(guess_between(&PAIRS, 10), [None; 2]);
    }
}
