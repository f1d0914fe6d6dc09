//! Digits that are the same wherever the intact text has their surroundings, as those of a year.
//!
//! A wrong digit cannot be told from a right one by reading, and the text may have changed just
//! where it is lost. So these are never guessed. They are offered, and count as typed once accepted.

use std::collections::HashMap;

use super::solve::{DIGIT, Passage, Sample, class_of};
use crate::document::Document;
use crate::io::{Error, Job};
use crate::scan::index::{Certainty, Refill};

/// The surroundings of a digit are so many bytes on each side, with all digits taken as alike.
const SIDE_BYTES: usize = 6;
/// A digit is steady once it has been seen so often in like surroundings, and no other has.
const LEAST_SIGHTINGS: u32 = 100;
const EXAMPLE_BYTES: usize = 24;

type Surroundings = [u8; 2 * SIDE_BYTES + 1];

/// What stands in the middle of some surroundings.
#[derive(Clone, Copy, Default)]
struct Sightings {
    /// A bit for each digit.
    digits: u16,
    count: u32,
}

impl Sightings {
    fn add(&mut self, other: Self) {
        self.digits |= other.digits;
        self.count = self.count.max(other.count);
    }

    fn steady_digit(self) -> Option<u8> {
        let is_steady = self.digits.is_power_of_two() && self.count >= LEAST_SIGHTINGS;
        is_steady.then(|| b'0' + self.digits.ilog2() as u8)
    }
}

#[derive(Clone, Debug, Default)]
pub struct DigitOffer {
    /// For the run at each position, places in its window with their digits.
    gaps: Vec<(usize, Vec<(usize, u8)>)>,
    /// How the most copied of them would read.
    pub example: String,
}

fn surroundings(classes: &[Option<u8>], middle: usize) -> Option<Surroundings> {
    let around = classes.get(middle.checked_sub(SIDE_BYTES)?..=middle + SIDE_BYTES)?;
    let mut known = Surroundings::default();
    for (known, class) in known.iter_mut().zip(around) {
        *known = (*class)?;
    }
    Some(known)
}

/// Notes each digit of `bytes` that has known surroundings in `classes`.
fn sight(
    sightings: &mut HashMap<Surroundings, Sightings>,
    bytes: impl Iterator<Item = Option<u8>>,
    classes: &[Option<u8>],
) {
    for (middle, byte) in bytes.enumerate() {
        if let Some(digit) = byte.filter(u8::is_ascii_digit)
            && let Some(around) = surroundings(classes, middle)
        {
            let seen = sightings.entry(around).or_default();
            seen.digits |= 1 << (digit - b'0');
            seen.count += 1;
        }
    }
}

impl DigitOffer {
    pub fn is_empty(&self) -> bool {
        self.gaps.is_empty()
    }

    /// Adds the steady digits of the gap before the run at `position`. `values` has the class of
    /// each lost byte, as far as it has been guessed.
    pub(super) fn add_gap(
        &mut self,
        position: usize,
        reference: &Passage,
        sample: &Sample,
        values: &[Option<u8>],
    ) {
        let mut sightings = HashMap::new();
        let bytes = reference.bytes.iter().copied().map(Some);
        let classes: Vec<_> = bytes.clone().map(|byte| byte.map(class_of)).collect();
        sight(&mut sightings, bytes, &classes);
        // What is known after the gap can show that a digit has changed there.
        let classes = sample.classes(values);
        sight(
            &mut sightings,
            sample.cells.iter().map(|cell| cell.byte()),
            &classes,
        );

        let mut by_place = vec![Sightings::default(); values.len()];
        let mut copies = vec![0u32; values.len()];
        for (middle, cell) in sample.cells.iter().enumerate() {
            if let Some(place) = cell
                .variable()
                .filter(|&place| values[place] == Some(DIGIT))
                && let Some(seen) = surroundings(&classes, middle).and_then(|it| sightings.get(&it))
            {
                by_place[place].add(*seen);
                copies[place] += 1;
            }
        }
        let digits: Vec<Option<u8>> = by_place.into_iter().map(Sightings::steady_digit).collect();
        let steady = || (0..digits.len()).filter_map(|place| Some((place, digits[place]?)));
        let Some((most_copied, _)) = steady().max_by_key(|&(place, _)| copies[place]) else {
            return;
        };
        if self.is_empty() {
            self.example = example(sample, values, &digits, most_copied);
        }
        self.gaps.push((position, steady().collect()));
    }

    /// Prepares for the digits to stand in each gap, where nothing has been typed meanwhile.
    pub fn accept(&self, document: &Document, job: &Job) -> Result<Vec<Refill>, Error> {
        let mut refills = Vec::new();
        for (position, digits) in &self.gaps {
            let mut window = document.index().opening_window(*position);
            for &(place, digit) in digits {
                if window.certainties[place] == Certainty::Unknown {
                    window.set(place, digit, Certainty::Typed);
                }
            }
            refills.push(document.refill(*position, window, job)?);
        }
        Ok(refills)
    }
}

/// The word around the last copy of the byte at `place`, as far as it would be filled in.
fn example(sample: &Sample, values: &[Option<u8>], digits: &[Option<u8>], place: usize) -> String {
    let cells = &sample.cells;
    let filled = |position: usize| {
        let byte = match cells.get(position)?.variable() {
            Some(place) if values[place] == Some(DIGIT) => digits[place],
            Some(place) => values[place],
            None => cells[position].byte(),
        };
        byte.filter(u8::is_ascii_graphic).map(char::from)
    };
    let middle = cells
        .iter()
        .rposition(|cell| cell.variable() == Some(place))
        .unwrap_or(place);
    let before = (0..middle)
        .rev()
        .take(EXAMPLE_BYTES / 2)
        .map_while(filled)
        .count();
    (middle - before..)
        .take(EXAMPLE_BYTES)
        .map_while(filled)
        .collect()
}
