//! Voting by the shape of the tokens, which needs no known byte.
//!
//! An encoder cuts like text into like tokens. So each match that copies lost bytes is held
//! against the reference's matches of the same length, and votes for the text of those whose
//! neighbours look like its own.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::side::{Direction, SIDE_BYTES, Side};
use super::tally::{Tally, powers};
use super::text::{Cell, Sample, Step, matches};

/// The reference's matches of each length that are looked at, from its end.
const MAX_OCCURRENCES: usize = 400;
const MAX_VOTERS: usize = 20_000;
/// The format's longest match ends where it must, and so has no shape.
const LONGEST_MATCH: usize = 258;
/// Voters with the same cells, and so many on each side, count once.
const ALIKE_CELLS: usize = 3;

// Factors of the weight of one of the reference's matches.
/// For each byte that agrees, inside the match or beside it.
const BYTE_FACTOR: f32 = 1.5;
/// For each guessed byte inside that differs.
const MISS_FACTOR: f32 = 0.1;
const MAX_MISSES: i32 = 3;
/// For a side whose nearest known byte differs.
const CLASH_FACTOR: f32 = 0.3;
/// For each of the nearest tokens of a side that starts in the same place.
const TOKEN_FACTOR: f32 = 2.5;
const NEAREST_TOKENS: usize = 3;
/// For each byte of a side before the outlines differ.
const OUTLINE_FACTOR: f32 = 1.05;

/// "None of these" weighs 1 for each match that is looked at, and this much more.
const NONE_WEIGHT: f32 = 20.0;
/// How much of a vote for "none of these" counts against every value. Without it, text that is
/// unlike the reference is taken for whatever is least unlike it.
const ABSTENTION: f32 = 0.3;
/// Smaller fractions of a vote are not worth listing.
const LEAST_VOTE: f32 = 0.01;

// The marks of an outline.
const INSIDE: u8 = 0;
const MATCH_START: u8 = 1;
const LITERAL: u8 = 2;

/// For each byte of output, what kind of token starts there. `start` bytes come before the first.
fn outline(steps: &[Step], start: usize) -> Vec<u8> {
    let mut marks = vec![INSIDE; start];
    for step in steps {
        let end = marks.len() + step.output_bytes();
        marks.push(match step {
            Step::Literal(_) => LITERAL,
            Step::Match { .. } => MATCH_START,
        });
        marks.resize(end, INSIDE);
    }
    marks
}

fn sides(bytes: &[u8], range: &Range<usize>) -> [u128; 2] {
    [
        Direction::Backward.pack(bytes, range.start),
        Direction::Forward.pack(bytes, range.end),
    ]
}

/// What lies before and after one match of the reference.
struct Occurrence {
    classes: [u128; 2],
    outline: [u128; 2],
}

/// The reference's matches that give the same text.
struct Phrase<'a> {
    classes: &'a [u8],
    occurrences: Vec<Occurrence>,
}

fn phrases_by_length<'a>(classes: &'a [u8], steps: &[Step]) -> BTreeMap<usize, Vec<Phrase<'a>>> {
    let marks = outline(steps, 0);
    let mut counts = BTreeMap::<usize, usize>::new();
    let mut by_text = BTreeMap::<&[u8], Vec<Occurrence>>::new();
    for range in matches(steps, 0).into_iter().rev() {
        let count = counts.entry(range.len()).or_default();
        *count += 1;
        if *count <= MAX_OCCURRENCES {
            let occurrence = Occurrence {
                classes: sides(classes, &range),
                outline: sides(&marks, &range),
            };
            by_text.entry(&classes[range]).or_default().push(occurrence);
        }
    }
    let mut by_length = BTreeMap::<usize, Vec<Phrase>>::new();
    for (classes, occurrences) in by_text {
        let phrases = by_length.entry(classes.len()).or_default();
        phrases.push(Phrase {
            classes,
            occurrences,
        });
    }
    by_length
}

/// The matches of `sample` that hold a variable.
fn voters(sample: &Sample) -> Vec<Range<usize>> {
    let cells = &sample.cells;
    let mut seen = HashSet::new();
    let mut voters = Vec::new();
    for range in matches(&sample.steps, sample.window_bytes) {
        let has_variable = cells[range.clone()]
            .iter()
            .any(|cell| cell.variable().is_some());
        let start = range.start.saturating_sub(ALIKE_CELLS);
        let end = cells.len().min(range.end + ALIKE_CELLS);
        if has_variable && range.len() < LONGEST_MATCH && seen.insert(&cells[start..end]) {
            voters.push(range);
        }
    }
    voters.truncate(MAX_VOTERS);
    voters
}

/// One side of a voter.
struct Neighbours {
    classes: Side,
    outline: u128,
    /// The factor for an outline that agrees for 0, 1, 2 and so on bytes.
    outline_factors: [f32; SIDE_BYTES + 1],
}

impl Neighbours {
    fn new(classes: Side, outline: u128) -> Self {
        let mut outline_factors = [1.0; SIDE_BYTES + 1];
        let mut tokens = 0;
        for (distance, mark) in outline.to_be_bytes().into_iter().enumerate() {
            let mut factor = outline_factors[distance] * OUTLINE_FACTOR;
            if mark != INSIDE && tokens < NEAREST_TOKENS {
                tokens += 1;
                factor *= TOKEN_FACTOR;
            }
            outline_factors[distance + 1] = factor;
        }
        Self {
            classes,
            outline,
            outline_factors,
        }
    }
}

/// A byte inside a voter that is known or guessed.
struct Clue {
    position: usize,
    class: u8,
    is_guess: bool,
}

fn clues(cells: &[Cell], classes: &[Option<u8>]) -> Vec<Clue> {
    let mut clues = Vec::new();
    for (position, cell) in cells.iter().enumerate() {
        if let Some(class) = classes[position] {
            let is_guess = cell.variable().is_some();
            clues.push(Clue {
                position,
                class,
                is_guess,
            });
        }
    }
    clues
}

/// How many guesses `text` contradicts, or `None` if it is out of the question.
fn misses(clues: &[Clue], text: &[u8]) -> Option<i32> {
    let mut misses = 0;
    for clue in clues {
        if text[clue.position] != clue.class {
            misses += 1;
            if !clue.is_guess || misses > MAX_MISSES {
                return None;
            }
        }
    }
    Some(misses)
}

pub struct ShapeVote<'a> {
    sample: &'a Sample,
    outline: Vec<u8>,
    voters: Vec<Range<usize>>,
    phrases_by_length: BTreeMap<usize, Vec<Phrase<'a>>>,
    byte_factors: [f32; SIDE_BYTES + 1],
}

impl<'a> ShapeVote<'a> {
    /// `classes` and `steps` are the reference's.
    pub fn new(classes: &'a [u8], steps: &[Step], sample: &'a Sample) -> Self {
        Self {
            sample,
            outline: outline(&sample.steps, sample.window_bytes),
            voters: voters(sample),
            phrases_by_length: phrases_by_length(classes, steps),
            byte_factors: powers(BYTE_FACTOR),
        }
    }

    /// A tally for each variable, also for those that have a value already.
    pub fn round(&self, values: &[Option<u8>]) -> Vec<Tally> {
        let classes = self.sample.classes(values);
        let mut tallies = vec![Tally::default(); values.len()];
        for range in &self.voters {
            if let Some(phrases) = self.phrases_by_length.get(&range.len()) {
                let weights = self.weigh(range, &classes, phrases);
                cast(
                    &self.sample.cells[range.clone()],
                    phrases,
                    &weights,
                    &mut tallies,
                );
            }
        }
        tallies
    }

    /// How well each of `phrases` fits the match at `range`.
    fn weigh(&self, range: &Range<usize>, classes: &[Option<u8>], phrases: &[Phrase]) -> Vec<f32> {
        let [before, after] = sides(&self.outline, range);
        let neighbours = [
            Neighbours::new(Side::new(classes, range.start, Direction::Backward), before),
            Neighbours::new(Side::new(classes, range.end, Direction::Forward), after),
        ];
        let clues = clues(&self.sample.cells[range.clone()], &classes[range.clone()]);
        let inside_factor = self.byte_factors[clues.len().min(SIDE_BYTES)];
        let mut weights = vec![0.0; phrases.len()];
        for (phrase, weight) in phrases.iter().zip(&mut weights) {
            if let Some(misses) = misses(&clues, phrase.classes) {
                for occurrence in &phrase.occurrences {
                    *weight += self.likeness(&neighbours, occurrence);
                }
                *weight *= inside_factor * MISS_FACTOR.powi(misses);
            }
        }
        weights
    }

    fn likeness(&self, neighbours: &[Neighbours; 2], occurrence: &Occurrence) -> f32 {
        let mut weight = 1.0;
        for (side, own) in neighbours.iter().enumerate() {
            let agreement = own.classes.agreement(occurrence.classes[side]);
            weight *= self.byte_factors[agreement.known];
            if agreement.is_clash() {
                weight *= CLASH_FACTOR;
            }
            let same_marks = (own.outline ^ occurrence.outline[side]).leading_zeros() / 8;
            weight *= own.outline_factors[same_marks as usize];
        }
        weight
    }
}

/// Shares one vote for each variable in `cells` among `phrases`, by their weights.
fn cast(cells: &[Cell], phrases: &[Phrase], weights: &[f32], tallies: &mut [Tally]) {
    let occurrences: usize = phrases.iter().map(|phrase| phrase.occurrences.len()).sum();
    let none = occurrences as f32 + NONE_WEIGHT;
    let some: f32 = weights.iter().sum();
    let all = some + none;
    for variable in cells.iter().filter_map(|cell| cell.variable()) {
        tallies[variable].count_turnout((some + none * ABSTENTION) / all);
    }
    for (phrase, weight) in phrases.iter().zip(weights) {
        let vote = weight / all;
        if vote < LEAST_VOTE {
            continue;
        }
        for (cell, &class) in cells.iter().zip(phrase.classes) {
            if let Some(variable) = cell.variable() {
                tallies[variable].vote(class, vote);
            }
        }
    }
}
