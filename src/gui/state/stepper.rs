//! The stepper, which moves the selection by bit or by token, by hand or by itself. While a tree is
//! being built, it moves through the joins.

use super::action::Go;
use crate::deflate::Alphabet;
use crate::document::Direction;

const STEPS_PER_SECOND: [u8; 3] = [3, 10, 30];

const JOINS_PER_SECOND: [u8; 3] = [1, 5, 25];
/// A tree of more joins than this starts at the second speed.
const MAX_SLOW_JOINS: usize = 40;

/// How far the building of a tree has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BuildProgress {
    /// The block's position and the alphabet, once that block has been counted.
    pub subject: Option<(usize, Alphabet)>,
    pub step: usize,
    pub last_step: usize,
}

/// What the stepper moves by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Bit,
    Token,
}

impl Unit {
    pub fn step(self, direction: Direction) -> Go {
        match self {
            Self::Bit => Go::StepBit(direction),
            Self::Token => Go::StepToken(direction),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Playback {
    #[default]
    Paused,
    /// Playing, with the first step due at once.
    Starting,
    /// The time is egui's, in seconds.
    Playing { last_step: f64 },
}

#[derive(Default)]
pub struct Stepper {
    pub(super) unit: Unit,
    pub(super) playback: Playback,
    pub building: Option<BuildProgress>,
    /// A position in [`STEPS_PER_SECOND`].
    speed: usize,
}

impl BuildProgress {
    /// Where a bit moves by one join, a token moves to the start or the end.
    pub(super) fn advance(&mut self, unit: Unit, direction: Direction) {
        self.step = match (unit, direction) {
            (Unit::Bit, Direction::Forward) => self.last_step.min(self.step + 1),
            (Unit::Bit, Direction::Backward) => self.step.saturating_sub(1),
            (Unit::Token, Direction::Forward) => self.last_step,
            (Unit::Token, Direction::Backward) => 0,
        };
    }

    pub fn is_finished(&self) -> bool {
        self.subject.is_some() && self.step == self.last_step
    }
}

impl Stepper {
    pub fn is_playing(&self) -> bool {
        self.playback != Playback::Paused
    }

    pub fn steps_per_second(&self) -> u8 {
        match self.building {
            Some(_) => JOINS_PER_SECOND[self.speed],
            None => STEPS_PER_SECOND[self.speed],
        }
    }

    pub(super) fn start_building(&mut self) {
        self.building = Some(BuildProgress::default());
        self.playback = Playback::Paused;
    }

    pub(super) fn stop_building(&mut self) {
        if self.building.take().is_some() {
            self.reset();
        }
    }

    /// Another block or alphabet is built from the start.
    pub(super) fn follow_subject(&mut self, subject: (usize, Alphabet), last_step: usize) {
        let Some(building) = &mut self.building else {
            return;
        };
        if building.subject.replace(subject) != Some(subject) {
            building.step = 0;
            self.speed = usize::from(last_step > MAX_SLOW_JOINS);
        }
        building.last_step = last_step;
        building.step = building.step.min(last_step);
    }

    pub fn seconds_per_step(&self) -> f64 {
        1.0 / f64::from(self.steps_per_second())
    }

    pub(super) fn is_due(&self, now: f64) -> bool {
        match self.playback {
            Playback::Paused => false,
            Playback::Starting => true,
            Playback::Playing { last_step } => now - last_step >= self.seconds_per_step(),
        }
    }

    pub(super) fn toggle(&mut self) {
        if let Some(building) = &mut self.building
            && building.is_finished()
        {
            building.step = 0;
        }
        self.playback = match self.playback {
            Playback::Paused => Playback::Starting,
            Playback::Starting | Playback::Playing { .. } => Playback::Paused,
        };
    }

    pub(super) fn next_speed(&mut self) {
        self.speed = (self.speed + 1) % STEPS_PER_SECOND.len();
    }

    pub(super) fn reset(&mut self) {
        self.playback = Playback::Paused;
        self.speed = 0;
    }
}
