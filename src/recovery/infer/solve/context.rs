//! Voting by the known bytes beside a gap.
//!
//! At each edge between known and unknown bytes, the known side is looked up in the reference.
//! Each place that is found votes for what it has on the other side.

use std::collections::HashSet;

use super::side::{Direction, SIDE_BYTES, Side};
use super::tally::{Tally, powers};
use super::text::Sample;

/// The reference is sorted by so many bytes, which leaves the rest of a `u128` for the place.
const KEY_BYTES: usize = 12;
const PLACE_MASK: u128 = u128::MAX >> (8 * KEY_BYTES);
/// An edge with fewer known bytes before it does not vote.
const LEAST_KEY_BYTES: usize = 3;
/// The key is shortened until it is found this often.
const ENOUGH_PLACES: usize = 8;
const MAX_PLACES: usize = 64;
/// Edges of one variable that have these bytes alike on both sides count once.
const ALIKE_MASK: u128 = !(u128::MAX >> (8 * 6));

// Factors of the weight of a place.
/// For each byte that agrees on the known side.
const NEAR_FACTOR: f32 = 1.4;
/// For each byte that agrees beyond the gap, which says far more.
const FAR_FACTOR: f32 = 2.5;
const MAX_FAR_BYTES: usize = 8;
/// If the first known byte beyond the gap differs.
const CLASH_FACTOR: f32 = 0.2;

/// "None of these" weighs this, times the root of the number of places and a few more.
const NONE_WEIGHT: f32 = 20.0;
const UNSEEN_PLACES: f32 = 4.0;
/// It gains this factor with each byte further into the gap.
const NONE_FACTOR: f32 = 1.4;
/// Smaller fractions of a vote are not worth listing.
const LEAST_VOTE: f32 = 0.003;

/// A border between a byte that is known and one that is not.
struct Edge {
    border: usize,
    toward_gap: Direction,
    near: Side,
    /// The gap, and what lies beyond it.
    far: Side,
}

impl Edge {
    fn at(classes: &[Option<u8>], border: usize) -> Option<Self> {
        let toward_gap = match (classes[border - 1], classes[border]) {
            (Some(_), None) => Direction::Forward,
            (None, Some(_)) => Direction::Backward,
            _ => return None,
        };
        let near = Side::new(classes, border, toward_gap.opposite());
        if near.unbroken_bytes() < LEAST_KEY_BYTES {
            return None;
        }
        let far = Side::new(classes, border, toward_gap);
        Some(Self {
            border,
            toward_gap,
            near,
            far,
        })
    }
}

/// What one place of the reference has where an edge has its gap.
struct Proposal {
    classes: [u8; SIDE_BYTES],
    weight: f32,
}

pub struct ContextVote<'a> {
    reference: &'a [u8],
    sample: &'a Sample,
    /// For each direction, the reference's places in the order of the bytes that lie that way:
    /// two suffix arrays of limited depth.
    sorted: [Vec<u128>; 2],
    near_factors: [f32; SIDE_BYTES + 1],
    far_factors: [f32; MAX_FAR_BYTES + 1],
}

impl<'a> ContextVote<'a> {
    /// `reference` holds classes.
    pub fn new(reference: &'a [u8], sample: &'a Sample) -> Self {
        let sorted = Direction::BOTH.map(|direction| {
            let key = |place| direction.pack(reference, place) & !PLACE_MASK | place as u128;
            let mut keys: Vec<u128> = (0..reference.len()).map(key).collect();
            keys.sort_unstable();
            keys
        });
        Self {
            reference,
            sample,
            sorted,
            near_factors: powers(NEAR_FACTOR),
            far_factors: powers(FAR_FACTOR),
        }
    }

    /// A tally for each variable. Those that have a value get no votes.
    pub fn round(&self, values: &[Option<u8>]) -> Vec<Tally> {
        let classes = self.sample.classes(values);
        let mut tallies = vec![Tally::default(); values.len()];
        let mut seen = HashSet::new();
        for border in 1..classes.len() {
            let Some(edge) = Edge::at(&classes, border) else {
                continue;
            };
            let surroundings = (
                edge.toward_gap,
                edge.toward_gap.get(&self.sample.cells, border, 0),
                edge.near.bytes() & ALIKE_MASK,
                edge.far.bytes() & ALIKE_MASK,
            );
            if seen.insert(surroundings) {
                self.cast(&edge, values, &mut tallies);
            }
        }
        tallies
    }

    /// Some of the places that have most in common with `side`, which lies in `direction`.
    fn places(&self, side: &Side, direction: Direction) -> impl Iterator<Item = usize> {
        let keys = &self.sorted[direction as usize];
        let mut found: &[u128] = &[];
        for length in (LEAST_KEY_BYTES..=side.unbroken_bytes().min(KEY_BYTES)).rev() {
            let rest = u128::MAX >> (8 * length);
            let start = keys.partition_point(|&key| key < side.bytes() & !rest);
            let count = keys[start..].partition_point(|&key| key <= side.bytes() | rest);
            found = &keys[start..start + count];
            if count >= ENOUGH_PLACES {
                break;
            }
        }
        let stride = found.len().div_ceil(MAX_PLACES).max(1);
        found
            .iter()
            .step_by(stride)
            .map(|key| (key & PLACE_MASK) as usize)
    }

    fn proposals(&self, edge: &Edge) -> Vec<Proposal> {
        let away = edge.toward_gap.opposite();
        let mut proposals = Vec::with_capacity(MAX_PLACES);
        for place in self.places(&edge.near, away) {
            let ahead = edge.toward_gap.pack(self.reference, place);
            let near = edge.near.agreement(away.pack(self.reference, place));
            let far = edge.far.agreement(ahead);
            let mut weight = self.near_factors[near.known];
            weight *= self.far_factors[far.known.min(MAX_FAR_BYTES)];
            if far.is_clash() {
                weight *= CLASH_FACTOR;
            }
            let classes = ahead.to_be_bytes();
            proposals.push(Proposal { classes, weight });
        }
        proposals
    }

    /// Shares one vote for each variable in the edge's gap among the proposals.
    fn cast(&self, edge: &Edge, values: &[Option<u8>], tallies: &mut [Tally]) {
        let proposals = self.proposals(edge);
        let some: f32 = proposals.iter().map(|proposal| proposal.weight).sum();
        let mut none = NONE_WEIGHT * (proposals.len() as f32 + UNSEEN_PLACES).sqrt();
        for distance in 0..SIDE_BYTES {
            let cell = edge
                .toward_gap
                .get(&self.sample.cells, edge.border, distance);
            let tally = match cell.and_then(|cell| cell.variable()) {
                Some(variable) if values[variable].is_none() => &mut tallies[variable],
                _ => return,
            };
            let all = some + none;
            tally.count_turnout(some / all);
            for proposal in &proposals {
                let vote = proposal.weight / all;
                if vote > LEAST_VOTE {
                    tally.vote(proposal.classes[distance], vote);
                }
            }
            none *= NONE_FACTOR;
        }
    }
}
