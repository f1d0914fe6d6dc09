//! The rule that a broken block header breaks, for someone who has written the encoder.

use super::Column::Right;
use super::{Step, Table, Teacher, cell};
use crate::deflate::{Alphabet, Code, ErrorKind};
use crate::units::{counted, grouped};

/// How the codes of one length fill the code space.
struct Level {
    bits: usize,
    /// The codes of this length that no shorter code is the start of.
    free: i64,
    taken: i64,
}

impl Level {
    fn left(&self) -> i64 {
        self.free - self.taken
    }
}

/// From one bit up to the longest code, or to the first length that has too many.
fn code_space(lengths: &[u8]) -> Vec<Level> {
    let counts = Code::count_lengths(lengths.iter().copied());
    let longest = usize::from(lengths.iter().copied().max().unwrap_or(0));
    let mut levels = Vec::new();
    let mut left = 1;
    for (bits, &taken) in counts.iter().enumerate().take(longest + 1).skip(1) {
        let level = Level {
            bits,
            free: 2 * left,
            taken: taken.into(),
        };
        left = level.left();
        levels.push(level);
        if left < 0 {
            break;
        }
    }
    levels
}

fn code_space_rule(levels: &[Level]) -> String {
    let rule = "A code of n bits takes 1/2^n of the code space, and together the codes must fill it \
                exactly.";
    let Some(last) = levels.last() else {
        return format!("{rule} Here no symbol has a code.");
    };
    let bits = counted(last.bits as u64, "bit");
    if last.left() < 0 {
        let room = counted(last.free as u64, "code");
        let taken = counted(last.taken as u64, "symbol");
        return format!(
            "{rule} Here the code space allows {room} of {bits}, and that length is given to {taken}. \
             Make some codes longer."
        );
    }
    format!(
        "{rule} Here {}/{} of it is left over, which is {} of {bits}. Make some codes shorter, or \
         give a code to more symbols.",
        grouped(last.left() as u64),
        grouped(1 << last.bits),
        counted(last.left() as u64, "code")
    )
}

fn code_space_table(levels: &[Level]) -> Table {
    let rows = levels.iter().map(|level| {
        [
            cell(level.bits),
            cell(level.free),
            cell(level.taken),
            cell(level.left()),
        ]
    });
    let columns = [
        Right("Length"),
        Right("Free"),
        Right("Taken"),
        Right("Left over"),
    ];
    Table::new("The code space", columns, rows)
}

/// The rules that need no numbers beyond those of the error itself.
fn plain_rule(failure: ErrorKind) -> Option<&'static str> {
    Some(match failure {
        ErrorKind::ReservedBlockType => {
            "BTYPE is 0 for stored, 1 for fixed or 2 for dynamic. It comes after BFINAL, least \
             significant bit first, and bytes are filled from their least significant bit."
        }
        ErrorKind::StoredLengthMismatch { .. } => {
            "LEN starts at the next byte boundary, low byte first. NLEN is LEN with every bit flipped."
        }
        ErrorKind::TooManyCodes {
            alphabet: Alphabet::Distance,
            ..
        } => "HDIST is the number of distance lengths less 1, least significant bit first.",
        ErrorKind::TooManyCodes { .. } => {
            "HLIT is the number of literal/length lengths less 257, least significant bit first."
        }
        ErrorKind::NoEndOfBlock => {
            "Symbol 256 ends every block, so count it once when you build the code."
        }
        ErrorKind::RepeatFirst => {
            "Symbol 16 repeats the length before it, so write the first length as itself."
        }
        ErrorKind::RepeatPastEnd { .. } => {
            "The lengths must come to exactly HLIT + 257 and HDIST + 1 together. A repeat's extra \
             bits hold its count less 3, or less 11 for symbol 18."
        }
        ErrorKind::Truncated => {
            "The header needs more bits than there are. An encoder must write out its last byte \
             even if that is only partly filled."
        }
        _ => return None,
    })
}

impl Teacher<'_> {
    /// Says what `failure` is against. For a code that does not fit, it also shows the code space.
    pub(super) fn add_rule(&self, step: &mut Step, failure: ErrorKind) {
        let (ErrorKind::OverSubscribed(alphabet) | ErrorKind::Incomplete(alphabet)) = failure
        else {
            step.rule = plain_rule(failure).map(str::to_owned);
            return;
        };
        let levels = code_space(&self.detail.head.lengths(alphabet));
        step.rule = Some(code_space_rule(&levels));
        step.tables.insert(0, code_space_table(&levels));
        for (_, table) in &mut step.arrays {
            *table += 1;
        }
    }
}
