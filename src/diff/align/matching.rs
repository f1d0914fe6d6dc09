//! Which pieces of two lists are kept, at a cost that grows no faster than the lists.
//!
//! Myers's algorithm serves for ordinary content, but it is several times slower among short
//! repeated lines. There, the rare pieces are matched first, and a search that looks only a few
//! edits ahead fills the gaps between them.

use std::cmp::Reverse;
use std::iter::successors;

use gix_imara_diff::{Algorithm, Diff, NoSliderHeuristic, Token};

/// The steps of looking back that a piece may cost on average.
const MAX_STEPS_PER_PIECE: usize = 64;
/// A shorter list may cost as much as one of this length.
const SHORT_LIST_PIECES: usize = 4096;
/// How many edits the search of a gap looks ahead.
const LOOK_AHEAD_EDITS: usize = 24;

/// The place of a kept piece in each list.
pub type Kept = [usize; 2];

/// In order. All tokens are below `token_count`.
pub fn kept(lists: [&[Token]; 2], token_count: u32) -> Vec<Kept> {
    let census = Census::of(lists, token_count);
    if census.is_quick_to_diff(lists) {
        return by_myers(lists, token_count);
    }
    let is_rare = |token| census.is_shared(token) && !census.is_frequent(token);
    let anchors = among(lists, is_rare, |rare| kept(rare, token_count));
    let mut found = Vec::new();
    let mut starts = [0, 0];
    for anchor in anchors.into_iter().map(Some).chain([None]) {
        let ends = anchor.unwrap_or(lists.map(<[Token]>::len));
        let gap = [0, 1].map(|side| &lists[side][starts[side]..ends[side]]);
        let in_gap = among(gap, |token| census.is_shared(token), by_looking_ahead);
        found.extend(
            in_gap
                .iter()
                .map(|places| [0, 1].map(|side| starts[side] + places[side])),
        );
        found.extend(anchor);
        starts = ends.map(|end| end + 1);
    }
    found
}

/// How often each token occurs in each list.
struct Census {
    counts: Vec<[usize; 2]>,
    /// imara-diff takes a token as frequent from about the square root of a list's length on.
    frequent_from: usize,
}

impl Census {
    fn of(lists: [&[Token]; 2], token_count: u32) -> Self {
        let mut counts = vec![[0; 2]; token_count as usize];
        for (side, list) in lists.into_iter().enumerate() {
            for token in list {
                counts[token.0 as usize][side] += 1;
            }
        }
        let shorter = lists[0].len().min(lists[1].len());
        Self {
            counts,
            frequent_from: shorter.isqrt() / 2,
        }
    }

    fn is_shared(&self, token: Token) -> bool {
        !self.counts[token.0 as usize].contains(&0)
    }

    fn is_frequent(&self, token: Token) -> bool {
        let [first, second] = self.counts[token.0 as usize];
        first.max(second) > self.frequent_from
    }

    fn is_quick_to_diff(&self, lists: [&[Token]; 2]) -> bool {
        lists.into_iter().all(|list| {
            let mut steps = 0;
            let mut since_rare = 0;
            for &token in list {
                since_rare += 1;
                if self.is_shared(token) && self.is_frequent(token) {
                    steps += since_rare;
                } else if self.is_shared(token) {
                    since_rare = 0;
                }
            }
            steps <= MAX_STEPS_PER_PIECE * list.len().max(SHORT_LIST_PIECES)
        })
    }
}

/// Lets `find` match only the pieces that are `wanted`.
fn among(
    lists: [&[Token]; 2],
    wanted: impl Fn(Token) -> bool,
    find: impl FnOnce([&[Token]; 2]) -> Vec<Kept>,
) -> Vec<Kept> {
    let [(first_places, first), (second_places, second)]: [(Vec<_>, Vec<_>); 2] =
        lists.map(|list| {
            let pieces = list.iter().copied().enumerate();
            pieces.filter(|&(_, token)| wanted(token)).unzip()
        });
    let found = find([&first, &second]).into_iter();
    found
        .map(|[one, other]| [first_places[one], second_places[other]])
        .collect()
}

fn by_myers([first, second]: [&[Token]; 2], token_count: u32) -> Vec<Kept> {
    let mut diff = Diff::default();
    diff.compute_with(Algorithm::Myers, first, second, token_count);
    diff.postprocess_with(first, second, NoSliderHeuristic);
    let in_first = (0..first.len()).filter(|&place| !diff.is_removed(place as u32));
    let in_second = (0..second.len()).filter(|&place| !diff.is_added(place as u32));
    in_first.zip(in_second).map(Kept::from).collect()
}

/// A way through both lists: an edit, and then as many kept pieces as there are.
#[derive(Clone, Copy)]
struct Step {
    /// The step before it, by its position among all steps.
    previous: Option<usize>,
    /// Where its kept pieces start, and where they end.
    starts: [usize; 2],
    ends: [usize; 2],
}

impl Step {
    fn new(lists: [&[Token]; 2], starts: [usize; 2], previous: Option<usize>) -> Self {
        let pairs = lists[0][starts[0]..].iter().zip(&lists[1][starts[1]..]);
        let equal = pairs.take_while(|(one, other)| one.0 == other.0).count();
        Self {
            previous,
            starts,
            ends: starts.map(|start| start + equal),
        }
    }
}

/// Takes the way that gets furthest with a few edits, and searches again from its end.
fn by_looking_ahead(lists: [&[Token]; 2]) -> Vec<Kept> {
    let mut found = Vec::new();
    let mut starts = [0, 0];
    let mut steps = Vec::new();
    while starts[0] < lists[0].len() && starts[1] < lists[1].len() {
        let last = search(lists, starts, &mut steps);
        starts = last.ends;
        let way: Vec<Step> = successors(Some(last), |step| Some(steps[step.previous?])).collect();
        for step in way.iter().rev() {
            let places = (step.starts[0]..step.ends[0]).zip(step.starts[1]..);
            found.extend(places.map(Kept::from));
        }
    }
    found
}

/// Myers's forward search, cut short. Fills `steps`, and returns the last of the best way.
///
/// Each round adds one edit. Its steps lie on neighbouring diagonals, from the way that has only
/// inserted to the one that has only removed.
fn search(lists: [&[Token]; 2], starts: [usize; 2], steps: &mut Vec<Step>) -> Step {
    let has_ended = |step: &Step| (0..2).any(|side| step.ends[side] == lists[side].len());
    steps.clear();
    steps.push(Step::new(lists, starts, None));
    let mut round = 0..1;
    while round.len() <= LOOK_AHEAD_EDITS && !steps[round.clone()].iter().any(has_ended) {
        for position in round.start..=round.end {
            let inserts = position == round.start
                || position < round.end && steps[position].ends[0] > steps[position - 1].ends[0];
            let (previous, side) = if inserts {
                (position, 1)
            } else {
                (position - 1, 0)
            };
            let mut starts = steps[previous].ends;
            starts[side] += 1;
            steps.push(Step::new(lists, starts, Some(previous)));
        }
        round = round.end..steps.len();
    }
    // Of ways that get equally far, the better leaves rests of a more equal length.
    let merit = |step: &&Step| {
        let rests = [0, 1].map(|side| lists[side].len() - step.ends[side]);
        (
            step.ends[0] + step.ends[1],
            Reverse(rests[0].abs_diff(rests[1])),
        )
    };
    *steps[round]
        .iter()
        .max_by_key(merit)
        .expect("a round has steps")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::deflate::recipe::seeded;

    fn tokens(numbers: impl IntoIterator<Item = u32>) -> Vec<Token> {
        numbers.into_iter().map(Token).collect()
    }

    #[test]
    fn only_repetitive_lists_are_kept_from_myers() {
        let is_quick = |list: &[Token]| Census::of([list; 2], 30_000).is_quick_to_diff([list; 2]);
        // Every second line is blank.
        assert!(is_quick(&tokens((0..30_000).map(|line| line % 2 * line))));
        assert!(!is_quick(&tokens((0..30_000).map(|line| line % 3))));
    }

    #[test]
    fn a_rare_piece_leads_past_a_long_insertion() {
        let start = [vec![0; 3000], vec![1; 5]].concat();
        let end = [vec![2], vec![0; 3000]].concat();
        let first = tokens([&start[..], &end].concat());
        let second = tokens([start, vec![1; 500], end].concat());
        assert_eq!(kept([&first, &second], 3).len(), first.len());
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn looking_ahead_keeps_only_equal_pieces_in_their_order(
            first in prop::collection::vec(0..3u32, 0..200),
            second in prop::collection::vec(0..3u32, 0..200),
        ) {
            let found = by_looking_ahead([&tokens(first.clone()), &tokens(second.clone())]);
            prop_assert!(found.iter().all(|&[one, other]| first[one] == second[other]));
            prop_assert!(found.is_sorted_by(|one, next| one[0] < next[0] && one[1] < next[1]));
        }
    }
}
