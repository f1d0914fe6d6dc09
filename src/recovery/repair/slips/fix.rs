//! The edits that are tried, by the kind of slip that they undo.

use crate::position::FileBit;
use crate::recovery::repair::edits::Splice;
use crate::recovery::repair::outcome::Change;
use crate::units::grouped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    LineEnds,
    OneByte,
    Bits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Flips these bits of the byte.
    Flip(u8),
    /// Puts this before the byte.
    Insert(u8),
    Remove,
}

#[derive(Clone, Copy, Debug)]
pub struct Fix {
    pub kind: Kind,
    pub action: Action,
    /// In the damaged file.
    pub offset: u64,
    /// What stands there.
    pub byte: u8,
}

impl Kind {
    /// The cheapest to rule out first.
    pub const ALL: [Self; 3] = [Self::LineEnds, Self::OneByte, Self::Bits];

    /// In one member. A compressed file has CR LF about once in 64 KiB.
    pub fn most_fixes(self) -> usize {
        match self {
            Self::LineEnds => 600,
            Self::OneByte => 1,
            Self::Bits => 4,
        }
    }

    /// The matches that must have kept the habits before the first break. With few, wrong edits go
    /// unnoticed for long, which only a kind with few edits can afford.
    pub fn least_matches(self) -> u64 {
        match self {
            Self::LineEnds => 200,
            Self::OneByte | Self::Bits => 1000,
        }
    }

    /// How far before a broken habit its edits are tried. The fewer there are, the further.
    pub fn reach_bytes(self) -> usize {
        match self {
            Self::LineEnds => 20 << 10,
            Self::OneByte => 512,
            Self::Bits => 2 << 10,
        }
    }

    /// Those for a place that holds `byte`.
    pub fn actions(self, byte: u8) -> Vec<Action> {
        match self {
            Self::LineEnds if byte == b'\n' => vec![Action::Insert(b'\r')],
            Self::LineEnds => Vec::new(),
            Self::OneByte => {
                let wrong = (1..=u8::MAX).map(Action::Flip);
                let lost = (0..=u8::MAX).map(Action::Insert);
                [Action::Remove]
                    .into_iter()
                    .chain(wrong)
                    .chain(lost)
                    .collect()
            }
            Self::Bits => (0..8).map(|bit| Action::Flip(1 << bit)).collect(),
        }
    }
}

impl Action {
    /// Returns the action that undoes it.
    pub fn apply(self, bytes: &mut Vec<u8>, position: usize) -> Self {
        match self {
            Self::Flip(bits) => {
                bytes[position] ^= bits;
                self
            }
            Self::Insert(byte) => {
                bytes.insert(position, byte);
                Self::Remove
            }
            Self::Remove => Self::Insert(bytes.remove(position)),
        }
    }
}

impl Fix {
    pub fn splice(&self) -> Splice {
        let mut new = vec![self.byte];
        self.action.apply(&mut new, 0);
        Splice {
            old: self.offset..self.offset + 1,
            new,
        }
    }

    pub fn change(&self) -> Change {
        let offset = grouped(self.offset);
        let what = match self.action {
            Action::Flip(bits) if bits.is_power_of_two() => {
                let bit = FileBit::new(self.offset * 8 + u64::from(bits.ilog2()));
                format!("Restored a flipped bit at {bit}.")
            }
            Action::Flip(bits) => format!(
                "Replaced the byte {:#04x} with {:#04x} at offset {offset}.",
                self.byte,
                self.byte ^ bits
            ),
            Action::Insert(byte) => {
                format!("Inserted the missing byte {byte:#04x} at offset {offset}.")
            }
            Action::Remove => format!(
                "Removed the extra byte {:#04x} at offset {offset}.",
                self.byte
            ),
        };
        Change {
            bit: Some(self.offset * 8),
            what,
        }
    }
}
