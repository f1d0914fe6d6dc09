//! The one way to be told of output as it is decoded.

use std::io::Write;

use super::Piece;
use crate::io::Error;
use crate::position::StreamBit;

/// What a follower wants next. The least demanding is the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    /// The output, with a pause at this offset, so as to learn the bit there.
    PauseAt(u64),
    /// The output, in pieces of any size.
    Output,
    /// It has seen enough, and is told no more.
    Nothing,
}

impl Interest {
    pub fn stop(self) -> Option<u64> {
        match self {
            Self::PauseAt(offset) => Some(offset),
            Self::Output | Self::Nothing => None,
        }
    }
}

/// Follows the output as it is decoded, as a file that is saved or a reader of tar does.
///
/// A scan may withdraw what it has decoded from damage. So it tells a follower nothing after the
/// first break, and the output has to be replayed once it is settled.
pub trait Follower {
    fn interest(&self) -> Interest;

    /// Takes the next output. If that reaches the pause, `bit` is where the first token after the
    /// pause begins.
    fn take(&mut self, piece: Piece, bit: StreamBit) -> Result<(), Error>;

    /// Output may be missing before the next.
    fn break_off(&mut self) {}

    /// Whether it passes the output on for good. The scan then withdraws nothing, and goes on
    /// telling it after a break.
    fn is_irrevocable(&self) -> bool {
        false
    }
}

/// The refusal with which a follower ends a scan, because it has all that it wants.
#[derive(Debug, thiserror::Error)]
#[error("Nothing more is needed.")]
pub struct Enough;

impl Enough {
    /// Whether this is why some work has ended. Any other failure is passed on.
    pub fn has_stopped<T>(result: Result<T, Error>) -> Result<bool, Error> {
        match result {
            Ok(_) => Ok(false),
            Err(error) if error.reason::<Self>().is_some() => Ok(true),
            Err(error) => Err(error),
        }
    }
}

/// Writes the output as it comes.
pub struct Writing<W>(pub W);

impl<W: Write> Follower for Writing<W> {
    fn interest(&self) -> Interest {
        Interest::Output
    }

    fn take(&mut self, piece: Piece, _: StreamBit) -> Result<(), Error> {
        self.0.write_all(piece.bytes).map_err(Error::Write)
    }

    fn is_irrevocable(&self) -> bool {
        true
    }
}

/// Any number of followers as one. Each is told what it has an interest in.
#[derive(Default)]
pub struct Followers<'a>(Vec<&'a mut dyn Follower>);

impl<'a> Followers<'a> {
    pub fn of(follower: &'a mut dyn Follower) -> Self {
        Self(vec![follower])
    }

    pub fn add(&mut self, follower: &'a mut dyn Follower) {
        self.0.push(follower);
    }

    /// Keeps those that are to be told of output after a break.
    pub fn keep_irrevocable(&mut self) {
        self.0.retain(|follower| follower.is_irrevocable());
    }
}

impl Follower for Followers<'_> {
    fn interest(&self) -> Interest {
        let interests = self.0.iter().map(|follower| follower.interest());
        interests.min().unwrap_or(Interest::Nothing)
    }

    fn take(&mut self, piece: Piece, bit: StreamBit) -> Result<(), Error> {
        for follower in &mut self.0 {
            if follower.interest() != Interest::Nothing {
                follower.take(piece, bit)?;
            }
        }
        Ok(())
    }

    fn break_off(&mut self) {
        for follower in &mut self.0 {
            follower.break_off();
        }
    }

    fn is_irrevocable(&self) -> bool {
        self.0.iter().any(|follower| follower.is_irrevocable())
    }
}
