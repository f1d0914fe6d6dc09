//! Decoders with a mistake, for the tests. They keep their output in a list, as a learner's does, and
//! share nothing with the check but the tokens.

use super::MistakeKind;
use super::mistake::{EarlyStop, Misreading, Mistake, OnePiece};
use super::text_mode::{LineEnds, Recoding, TextMode};
use crate::deflate::{Alphabet, Coded, Token, WINDOW_BYTES};
use crate::document::{Cursor, Document, PlacedToken};
use crate::io::Job;

/// What such a decoder does about a source that it does not have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lacking {
    Crashes,
    TakesZeros,
    IndexesAsPython,
}

pub const ALL_LACKING: [Lacking; 3] = [
    Lacking::Crashes,
    Lacking::TakesZeros,
    Lacking::IndexesAsPython,
];

pub fn text_mode(line_ends: LineEnds, recoding: Option<Recoding>, adds_line_end: bool) -> Mistake {
    Mistake::TextMode(TextMode {
        line_ends,
        recoding,
        adds_line_end,
    })
}

pub fn shift(alphabet: Alphabet, symbol: Option<u16>, by: i32) -> Mistake {
    Mistake::Shift {
        alphabet,
        symbol,
        by,
    }
}

/// Some of each kind.
pub fn examples() -> Vec<(Mistake, MistakeKind)> {
    use Alphabet::{Distance, LiteralLength};
    use MistakeKind as Kind;
    vec![
        (
            Mistake::ExtraBits(Misreading::Reversed, None),
            Kind::ExtraBits,
        ),
        (
            Mistake::ExtraBits(Misreading::Reversed, Some(Distance)),
            Kind::ExtraBits,
        ),
        (
            Mistake::ExtraBits(Misreading::Ignored, Some(LiteralLength)),
            Kind::ExtraBits,
        ),
        (shift(LiteralLength, None, -1), Kind::Length),
        (shift(LiteralLength, Some(265), 7), Kind::Length),
        (shift(Distance, None, 1), Kind::Distance),
        (shift(Distance, Some(12), -20), Kind::Distance),
        (Mistake::Overlap(OnePiece::SliceOfTail), Kind::Overlap),
        (Mistake::Overlap(OnePiece::SliceFromStart), Kind::Overlap),
        (Mistake::Overlap(OnePiece::SliceFromEnd), Kind::Overlap),
        (Mistake::Overlap(OnePiece::MoveInZeros), Kind::Overlap),
        (Mistake::Overlap(OnePiece::MoveInRing), Kind::Overlap),
        (Mistake::ForgetsBlocks, Kind::Window),
        (Mistake::ShortWindow(4096), Kind::Window),
        (Mistake::ShortRing(1024), Kind::Window),
        (Mistake::WritesEndOfBlock(&[0]), Kind::EndOfBlock),
        (Mistake::StopsEarly(EarlyStop::AfterBlock), Kind::StopsEarly),
        (
            Mistake::StopsEarly(EarlyStop::AfterMember),
            Kind::StopsEarly,
        ),
        (text_mode(LineEnds::GainCr, None, false), Kind::TextMode),
        (text_mode(LineEnds::LoseCr, None, true), Kind::TextMode),
        (
            text_mode(LineEnds::Kept, Some(Recoding::Latin1ToUtf8), false),
            Kind::TextMode,
        ),
        (
            text_mode(LineEnds::Kept, Some(Recoding::Utf8Replaced), false),
            Kind::TextMode,
        ),
    ]
}

fn tokens(document: &Document) -> Vec<PlacedToken> {
    let job = Job::default();
    let mut cursor = Cursor::new(document, &job);
    cursor.seek_output(0).unwrap();
    std::iter::from_fn(|| Some(cursor.next_token().unwrap()?.0)).collect()
}

fn value(mistake: Mistake, of: Alphabet, coded: Coded) -> i64 {
    let mut extra = i64::from(coded.extra);
    match mistake {
        Mistake::ExtraBits(misreading, only) if only.unwrap_or(of) == of => {
            let as_read = (0..coded.extra_bits).map(|bit| extra >> bit & 1);
            let reversed = as_read.fold(0, |sum, bit| 2 * sum + bit);
            extra = if misreading == Misreading::Reversed {
                reversed
            } else {
                0
            };
        }
        Mistake::Shift {
            alphabet,
            symbol,
            by,
        } if alphabet == of && symbol.unwrap_or(coded.symbol) == coded.symbol => {
            extra += i64::from(by);
        }
        _ => {}
    }
    i64::from(coded.base) + extra
}

fn python_slice(list: &[u8], start: i64, end: i64) -> Vec<u8> {
    let size = list.len() as i64;
    let [start, end] = [start, end].map(|at| {
        if at < 0 {
            (at + size).max(0)
        } else {
            at.min(size)
        }
    });
    list.get(start as usize..end as usize)
        .unwrap_or_default()
        .to_vec()
}

fn in_one_piece(way: OnePiece, out: &[u8], length: i64, distance: i64) -> Vec<u8> {
    let start = out.len() as i64 - distance;
    // What a buffer holds at an offset, before the match is written.
    let held = |offset: i64| match out.get(offset as usize) {
        Some(&byte) => byte,
        None if way == OnePiece::MoveInRing && offset >= WINDOW_BYTES as i64 => {
            out[offset as usize - WINDOW_BYTES]
        }
        None => 0,
    };
    match way {
        OnePiece::SliceOfTail => python_slice(out, -distance, i64::MAX)
            .into_iter()
            .take(length as usize)
            .collect(),
        OnePiece::SliceFromStart => python_slice(out, start, start + length),
        OnePiece::SliceFromEnd => python_slice(out, -distance, length - distance),
        OnePiece::MoveInZeros | OnePiece::MoveInRing => (start..start + length).map(held).collect(),
    }
}

/// `None` for a crash.
fn copy(
    out: &mut Vec<u8>,
    block_start: usize,
    [length, distance]: [i64; 2],
    mistake: Mistake,
    lacking: Lacking,
) -> Option<()> {
    if let Mistake::Overlap(way) = mistake {
        (lacking != Lacking::Crashes || distance <= out.len() as i64).then_some(())?;
        out.extend(in_one_piece(way, out, length, distance));
        return Some(());
    }
    for _ in 0..length {
        let (kept, distance) = match mistake {
            Mistake::ForgetsBlocks => (&out[block_start..], distance),
            Mistake::ShortWindow(size) => {
                (&out[out.len().saturating_sub(size as usize)..], distance)
            }
            Mistake::ShortRing(size) => (&out[..], (distance - 1) % i64::from(size) + 1),
            _ => (&out[..], distance),
        };
        let size = kept.len() as i64;
        let at = |index: i64| kept.get(usize::try_from(index).ok()?).copied();
        out.push(match (at(size - distance), lacking) {
            (Some(byte), _) => byte,
            (None, Lacking::Crashes) => return None,
            (None, Lacking::TakesZeros) => 0,
            (None, Lacking::IndexesAsPython) if distance <= 0 => at(-distance)?,
            (None, Lacking::IndexesAsPython) => at(2 * size - distance)?,
        });
    }
    Some(())
}

fn as_text(mode: TextMode, mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(mode.adds_line_end.then_some(b'\n'));
    let latin1: String = bytes.into_iter().map(char::from).collect();
    let latin1 = match mode.line_ends {
        LineEnds::Kept => latin1,
        LineEnds::GainCr => latin1.replace('\n', "\r\n"),
        LineEnds::LoseCr => latin1.replace("\r\n", "\n"),
    };
    let bytes: Vec<u8> = latin1.chars().map(|character| character as u8).collect();
    let lossy = String::from_utf8_lossy(&bytes).into_owned();
    let western = encoding_rs::WINDOWS_1252;
    match mode.recoding {
        None => bytes,
        Some(Recoding::Latin1ToUtf8) => latin1.into_bytes(),
        Some(Recoding::Windows1252ToUtf8) => western
            .decode_without_bom_handling(&bytes)
            .0
            .as_bytes()
            .to_vec(),
        Some(Recoding::Utf8ToWindows1252) => western.encode(&lossy).0.into_owned(),
        Some(Recoding::Utf8Replaced) => lossy.into_bytes(),
        Some(Recoding::Utf8ToUtf16) => format!("\u{feff}{lossy}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
    }
}

/// All that a decoder with the mistake writes.
pub fn decode(document: &Document, mistake: Mistake, lacking: Lacking) -> Vec<u8> {
    let mut out = Vec::new();
    let mut block_start = 0;
    for placed in tokens(document) {
        if placed.number == 0 {
            block_start = out.len();
        }
        match (placed.token, mistake) {
            (Token::Literal(coded), _) => out.push(coded.symbol as u8),
            (Token::Stored(byte), _) => out.push(byte),
            (Token::End(_), Mistake::WritesEndOfBlock(bytes)) => out.extend(bytes),
            (Token::End(_), _) => {}
            (Token::Match { length, distance }, _) => {
                let length = value(mistake, Alphabet::LiteralLength, length);
                let distance = value(mistake, Alphabet::Distance, distance);
                if copy(&mut out, block_start, [length, distance], mistake, lacking).is_none() {
                    break;
                }
            }
        }
    }
    let index = document.index();
    match mistake {
        Mistake::TextMode(mode) => return as_text(mode, out),
        Mistake::StopsEarly(EarlyStop::AfterBlock) => {
            out.truncate(index.blocks[0].output_bytes as usize)
        }
        Mistake::StopsEarly(EarlyStop::AfterMember) => {
            out.truncate(index.members[0].output_bytes as usize)
        }
        _ => {}
    }
    out
}
