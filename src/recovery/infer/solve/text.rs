//! The two texts that a guess works on: one that is known, and one with variables in it.

use std::ops::Range;

/// Stands for every digit. Which digit follows which says little, and none is ever guessed.
pub const DIGIT: u8 = b'0';

/// The byte itself, or [`DIGIT`].
pub fn class_of(byte: u8) -> u8 {
    if byte.is_ascii_digit() { DIGIT } else { byte }
}

/// A token, without its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Literal(u8),
    Match { length: u16, distance: u16 },
}

impl Step {
    pub fn output_bytes(self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::Match { length, .. } => length.into(),
        }
    }
}

/// Known output, with the tokens that gave it.
#[derive(Clone, Debug, Default)]
pub struct Passage {
    pub bytes: Vec<u8>,
    /// Their sizes add up to that of `bytes`.
    pub steps: Vec<Step>,
}

impl Passage {
    /// The number of tokens that start before `offset`, and where the last of them ends.
    pub fn boundary_from(&self, offset: usize) -> (usize, usize) {
        let mut end = 0;
        for (count, step) in self.steps.iter().enumerate() {
            if end >= offset {
                return (count, end);
            }
            end += step.output_bytes();
        }
        (self.steps.len(), end)
    }

    /// Its tokens that start in the last so many bytes.
    pub fn last(&self, bytes: usize) -> Self {
        let (steps, start) = self.boundary_from(self.bytes.len().saturating_sub(bytes));
        Self {
            bytes: self.bytes[start..].to_vec(),
            steps: self.steps[steps..].to_vec(),
        }
    }

    /// Its tokens that start before `offset`.
    pub fn up_to(&self, offset: usize) -> Self {
        let (steps, bytes) = self.boundary_from(offset);
        Self {
            bytes: self.bytes[..bytes].to_vec(),
            steps: self.steps[..steps].to_vec(),
        }
    }

    pub fn append(&mut self, mut later: Self) {
        self.bytes.append(&mut later.bytes);
        self.steps.append(&mut later.steps);
    }
}

/// A known byte, or a copy of one that is lost. Lost bytes are numbered by their place in the
/// window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(u16);

impl Cell {
    const FIRST_VARIABLE: u16 = 256;

    pub fn known(byte: u8) -> Self {
        Self(byte.into())
    }

    pub fn lost(place: usize) -> Self {
        debug_assert!(place <= usize::from(u16::MAX - Self::FIRST_VARIABLE));
        Self(Self::FIRST_VARIABLE + place as u16)
    }

    pub fn byte(self) -> Option<u8> {
        self.0.try_into().ok()
    }

    pub fn variable(self) -> Option<usize> {
        self.0.checked_sub(Self::FIRST_VARIABLE).map(usize::from)
    }

    /// Its class, if it is known or `values` has one for it.
    pub fn class(self, values: &[Option<u8>]) -> Option<u8> {
        match self.variable() {
            Some(variable) => values[variable],
            None => Some(class_of(self.0 as u8)),
        }
    }
}

/// A window with lost bytes in it, and then the output that some tokens make of it.
pub struct Sample {
    pub cells: Vec<Cell>,
    pub window_bytes: usize,
    pub steps: Vec<Step>,
}

impl Sample {
    /// No match may reach further back than the window is long.
    pub fn new(window: &[Option<u8>], steps: Vec<Step>) -> Self {
        let mut cells = Vec::new();
        for (place, byte) in window.iter().enumerate() {
            cells.push(byte.map_or(Cell::lost(place), Cell::known));
        }
        for &step in &steps {
            match step {
                Step::Literal(byte) => cells.push(Cell::known(byte)),
                Step::Match { length, distance } => {
                    for _ in 0..length {
                        cells.push(cells[cells.len() - usize::from(distance)]);
                    }
                }
            }
        }
        Self {
            cells,
            window_bytes: window.len(),
            steps,
        }
    }

    /// The class of each cell, as far as it is known or has a value.
    pub fn classes(&self, values: &[Option<u8>]) -> Vec<Option<u8>> {
        self.cells.iter().map(|cell| cell.class(values)).collect()
    }
}

/// Where each of the matches among `steps` lies, if the first token starts at `start`.
pub fn matches(steps: &[Step], mut start: usize) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    for step in steps {
        let end = start + step.output_bytes();
        if matches!(step, Step::Match { .. }) {
            ranges.push(start..end);
        }
        start = end;
    }
    ranges
}
