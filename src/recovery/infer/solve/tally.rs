//! Counting the votes for each variable.

/// Votes come in fractions: a voter shares its one vote among the values that it finds likely.
#[derive(Clone, Default)]
pub struct Tally {
    votes: Vec<(u8, f32)>,
    /// All that was cast, also for values too unlikely to be listed.
    cast: f32,
}

/// The value that leads a tally.
#[derive(Clone, Copy)]
pub struct Lead {
    pub value: u8,
    pub votes: f32,
    /// The votes of the value that comes second.
    pub runner_up: f32,
    /// Its part of all that was cast.
    pub share: f32,
}

impl Tally {
    pub fn count_turnout(&mut self, weight: f32) {
        self.cast += weight;
    }

    pub fn vote(&mut self, value: u8, weight: f32) {
        match self.votes.iter_mut().find(|(listed, _)| *listed == value) {
            Some((_, votes)) => *votes += weight,
            None => self.votes.push((value, weight)),
        }
    }

    pub fn lead(&self) -> Option<Lead> {
        let &(value, votes) = self.votes.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let others = self.votes.iter().filter(|(listed, _)| *listed != value);
        let runner_up = others.map(|&(_, votes)| votes).fold(0.0, f32::max);
        Some(Lead {
            value,
            votes,
            runner_up,
            share: votes / self.cast,
        })
    }
}

/// `base` to the powers from 0 up, which are looked up far more often than they could be computed.
pub fn powers<const N: usize>(base: f32) -> [f32; N] {
    std::array::from_fn(|exponent| base.powi(exponent as i32))
}
