//! The mistakes that can be named, in one table.

use super::text_mode::TextMode;
use crate::deflate::{Alphabet, Coded, END_OF_BLOCK, MAX_MATCH_BYTES, WINDOW_BYTES};

/// The sizes that people give a window that is too small.
const SMALL_WINDOWS: [u32; 9] = [256, 512, 1024, 2048, 4096, 8192, 16_384, 32_000, 32_767];
/// Off by one, or by the three bytes of the shortest match.
const USUAL_SHIFTS: [i32; 6] = [1, -1, 2, -2, 3, -3];

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum MistakeKind {
    ExtraBits,
    Length,
    Distance,
    Overlap,
    Window,
    EndOfBlock,
    StopsEarly,
    TextMode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    /// In the symbols of one alphabet, or of both.
    ExtraBits(Misreading, Option<Alphabet>),
    /// Lengths or distances are off by a constant, for one symbol or for all.
    Shift {
        alphabet: Alphabet,
        symbol: Option<u16>,
        by: i32,
    },
    Overlap(OnePiece),
    ForgetsBlocks,
    /// Older bytes are dropped.
    ShortWindow(u32),
    /// Older bytes are written over, so a far match gets newer ones.
    ShortRing(u32),
    WritesEndOfBlock(&'static [u8]),
    StopsEarly(EarlyStop),
    TextMode(TextMode),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misreading {
    Reversed,
    /// They are read, and not added.
    Ignored,
}

/// The ways to copy a match in one piece. The slices are Python's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnePiece {
    /// `out[-distance:][:length]`
    SliceOfTail,
    /// `out[start:start + length]`, with `start = len(out) - distance`
    SliceFromStart,
    /// `out[-distance:-distance + length]`, which is empty when the match reaches its own start.
    SliceFromEnd,
    /// `memmove` in a buffer of zeros.
    MoveInZeros,
    /// `memmove` in a ring of 32 KiB, which still holds older output.
    MoveInRing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EarlyStop {
    AfterMember,
    AfterBlock,
    /// The next block starts with a match, at which a decoder that forgets earlier blocks crashes.
    /// Nothing in the file tells the two apart.
    AfterBlockOrAtMatch,
    BeforeLastBuffer,
}

impl Mistake {
    /// Every mistake to try. Where several explain a file the first is named, so those that have
    /// no number to fit come before those that have.
    ///
    /// A distance can be off by any of 65,000 numbers, so `distance_shifts` gives the symbol of the
    /// match that went wrong, with each number that would explain its bytes.
    pub fn all(distance_shifts: &[(u16, i32)]) -> Vec<Self> {
        use Alphabet::{Distance, LiteralLength};
        let shift = |alphabet, symbol, by| Self::Shift {
            alphabet,
            symbol,
            by,
        };
        let mut all = vec![
            Self::StopsEarly(EarlyStop::AfterMember),
            Self::StopsEarly(EarlyStop::AfterBlock),
            Self::StopsEarly(EarlyStop::AfterBlockOrAtMatch),
            Self::StopsEarly(EarlyStop::BeforeLastBuffer),
            Self::WritesEndOfBlock(&[0]),
            // The character 256, in UTF-8.
            Self::WritesEndOfBlock(&[0xc4, 0x80]),
            Self::Overlap(OnePiece::SliceOfTail),
            Self::Overlap(OnePiece::SliceFromStart),
            Self::Overlap(OnePiece::SliceFromEnd),
            Self::Overlap(OnePiece::MoveInZeros),
            Self::Overlap(OnePiece::MoveInRing),
            Self::ForgetsBlocks,
        ];
        all.extend(TextMode::all().map(Self::TextMode));
        for misreading in [Misreading::Reversed, Misreading::Ignored] {
            let alphabets = [None, Some(LiteralLength), Some(Distance)];
            all.extend(alphabets.map(|alphabet| Self::ExtraBits(misreading, alphabet)));
        }
        all.extend(SMALL_WINDOWS.map(Self::ShortWindow));
        all.extend(SMALL_WINDOWS.map(Self::ShortRing));
        for by in USUAL_SHIFTS {
            all.extend([shift(LiteralLength, None, by), shift(Distance, None, by)]);
        }
        for &(symbol, by) in distance_shifts {
            all.extend([shift(Distance, None, by), shift(Distance, Some(symbol), by)]);
        }
        for by in (1..=MAX_MATCH_BYTES as i32).flat_map(|size| [-size, size]) {
            let symbols = (END_OF_BLOCK + 1..LiteralLength.symbols() as u16).map(Some);
            let scopes = [None].into_iter().chain(symbols);
            all.extend(scopes.map(|symbol| shift(LiteralLength, symbol, by)));
        }
        all
    }

    pub fn kind(self) -> MistakeKind {
        match self {
            Self::ExtraBits(..) => MistakeKind::ExtraBits,
            Self::Shift {
                alphabet: Alphabet::Distance,
                ..
            } => MistakeKind::Distance,
            Self::Shift { .. } => MistakeKind::Length,
            Self::Overlap(_) => MistakeKind::Overlap,
            Self::ForgetsBlocks | Self::ShortWindow(_) | Self::ShortRing(_) => MistakeKind::Window,
            Self::WritesEndOfBlock(_) => MistakeKind::EndOfBlock,
            Self::StopsEarly(_) => MistakeKind::StopsEarly,
            Self::TextMode(_) => MistakeKind::TextMode,
        }
    }

    /// The length or distance that a decoder with this mistake makes of a symbol.
    pub fn value(self, of: Alphabet, coded: Coded) -> i64 {
        let right = i64::from(coded.value());
        match self {
            Self::ExtraBits(misreading, only) if only.is_none_or(|only| only == of) => {
                i64::from(coded.base) + i64::from(misreading.extra(coded))
            }
            Self::Shift {
                alphabet,
                symbol,
                by,
            } if alphabet == of && symbol.is_none_or(|symbol| symbol == coded.symbol) => {
                right + i64::from(by)
            }
            Self::ShortRing(bytes) if of == Alphabet::Distance => {
                (right - 1) % i64::from(bytes) + 1
            }
            _ => right,
        }
    }

    /// Whether each token still gives as many bytes as it should.
    pub fn keeps_sizes(self) -> bool {
        match self {
            Self::ExtraBits(_, only) => only == Some(Alphabet::Distance),
            Self::Shift { alphabet, .. } => alphabet == Alphabet::Distance,
            Self::Overlap(way) => matches!(way, OnePiece::MoveInZeros | OnePiece::MoveInRing),
            Self::ForgetsBlocks | Self::ShortWindow(_) | Self::ShortRing(_) => true,
            Self::WritesEndOfBlock(_) | Self::StopsEarly(_) | Self::TextMode(_) => false,
        }
    }

    /// The kind of token that it first shows in. `None` if it is no mistake about tokens.
    pub fn occasion(self) -> Option<Occasion> {
        Some(match self {
            Self::ExtraBits(..) => Occasion::ExtraBits,
            Self::Shift { symbol: None, .. } => Occasion::Match,
            Self::Shift {
                alphabet,
                symbol: Some(symbol),
                ..
            } => Occasion::Symbol(alphabet, symbol),
            Self::Overlap(OnePiece::SliceFromEnd) => Occasion::ReachesItself,
            Self::Overlap(_) => Occasion::Overlaps,
            Self::ForgetsBlocks => Occasion::ReachesEarlierBlock,
            Self::ShortWindow(bytes) | Self::ShortRing(bytes) => Occasion::FartherThan(bytes),
            Self::WritesEndOfBlock(_) => Occasion::EndOfBlock,
            Self::StopsEarly(_) | Self::TextMode(_) => return None,
        })
    }
}

impl Misreading {
    pub fn extra(self, coded: Coded) -> u16 {
        match self {
            Self::Reversed if coded.extra_bits > 0 => {
                coded.extra.reverse_bits() >> (u16::BITS - u32::from(coded.extra_bits))
            }
            Self::Reversed | Self::Ignored => 0,
        }
    }
}

/// Up to the first token of this kind, a decoder with the mistake does what a right one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occasion {
    Match,
    ExtraBits,
    Symbol(Alphabet, u16),
    ReachesItself,
    Overlaps,
    ReachesEarlierBlock,
    FartherThan(u32),
    EndOfBlock,
}

impl Occasion {
    /// `block_bytes` is the output that the token's block has given before it.
    pub fn is_match(self, length: Coded, distance: Coded, block_bytes: u64) -> bool {
        match self {
            Self::Match => true,
            Self::ExtraBits => length.extra > 0 || distance.extra > 0,
            Self::Symbol(Alphabet::Distance, symbol) => distance.symbol == symbol,
            Self::Symbol(_, symbol) => length.symbol == symbol,
            Self::ReachesItself => distance.value() <= length.value(),
            Self::Overlaps => distance.value() < length.value(),
            Self::ReachesEarlierBlock => u64::from(distance.value()) > block_bytes,
            Self::FartherThan(bytes) => distance.value() > bytes,
            Self::EndOfBlock => false,
        }
    }
}

const _: () = assert!((SMALL_WINDOWS[SMALL_WINDOWS.len() - 1] as usize) < WINDOW_BYTES);
