//! The ways in which a DEFLATE stream can be invalid.

use super::symbols::Alphabet;
use crate::position::StreamBit;

/// What is wrong, and the bit at which the offending field starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind} (at bit {})", .bit.number())]
pub struct Error {
    pub kind: ErrorKind,
    pub bit: StreamBit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ErrorKind {
    #[error("the data ends too early")]
    Truncated,
    #[error("the block type is 3, which is reserved")]
    ReservedBlockType,
    #[error("the stored block's LEN ({len:#06x}) is not the complement of its NLEN ({nlen:#06x})")]
    StoredLengthMismatch { len: u16, nlen: u16 },
    #[error("the header declares {count} {} codes, {}", .alphabet.name(), whose_limit(*.alphabet))]
    TooManyCodes { alphabet: Alphabet, count: u16 },
    #[error(
        "the {} code is over-subscribed: its lengths ask for more codes than there is room for",
        .0.name()
    )]
    OverSubscribed(Alphabet),
    #[error(
        "the {} code is incomplete: its lengths leave some bit patterns with no symbol",
        .0.name()
    )]
    Incomplete(Alphabet),
    #[error("the literal/length code has no end-of-block code, so the block could never end")]
    NoEndOfBlock,
    #[error("the code lengths start with a repeat (16) that has nothing before it to repeat")]
    RepeatFirst,
    #[error("a repeat runs {excess} past the end of the code lengths")]
    RepeatPastEnd { excess: u16 },
    #[error("{} symbol {symbol} occurs, which has no meaning", .alphabet.name())]
    ReservedSymbol { alphabet: Alphabet, symbol: u16 },
    #[error("the bits match no {} code", .0.name())]
    NoSuchCode(Alphabet),
    #[error("a match has distance {distance}, but the stream has produced only {available} bytes")]
    DistanceTooFar { distance: u32, available: u32 },
}

fn whose_limit(alphabet: Alphabet) -> &'static str {
    match alphabet {
        Alphabet::Distance => {
            "which RFC 1951 allows, but zlib and gzscope stop at the 30 that have a meaning"
        }
        _ => "more than the 286 that RFC 1951 allows",
    }
}

impl ErrorKind {
    pub fn at(self, bit: StreamBit) -> Error {
        Error { kind: self, bit }
    }
}
