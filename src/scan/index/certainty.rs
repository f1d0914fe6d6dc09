//! How far one byte of output can be trusted.

/// Stands in the output for a byte that cannot be known.
pub const UNKNOWN_BYTE: u8 = b'?';

/// A copy of a byte is as certain as the byte itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Certainty {
    /// It is what the stream says, whether or not a checksum vouches for that.
    Known,
    Unknown,
    Guessed,
    Typed,
}

impl Certainty {
    /// As one byte. A decode carries flags along in a second output, by the same matches.
    pub const fn flag(self) -> u8 {
        self as u8
    }

    pub fn of_flag(flag: u8) -> Self {
        [Self::Known, Self::Unknown, Self::Guessed, Self::Typed][usize::from(flag)]
    }

    /// How many of `flags` are this one's.
    pub fn count_in(self, flags: &[u8]) -> u64 {
        memchr::memchr_iter(self.flag(), flags).count() as u64
    }
}
