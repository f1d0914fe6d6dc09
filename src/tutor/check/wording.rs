//! A mistake in words, with the numbers of the token that it first shows in.

use super::mistake::{EarlyStop, Misreading, Mistake, MistakeKind, OnePiece};
use super::replay::{Fit, WrongToken};
use super::search::Explanation;
use super::text_mode::{LineEnds, Recoding, TextMode};
use crate::deflate::{Alphabet, Coded, Token, WINDOW_BYTES};
use crate::report::symbol::in_reading_order;
use crate::units::{counted, grouped};

impl MistakeKind {
    pub fn headline(self) -> &'static str {
        match self {
            Self::ExtraBits => "The extra bits are misread.",
            Self::Length => "The length of a match is wrong.",
            Self::Distance => "The distance of a match is wrong.",
            Self::Overlap => "A match that overlaps itself is copied in one piece.",
            Self::Window => "The window is too small.",
            Self::EndOfBlock => "The end of a block is written out.",
            Self::StopsEarly => "Your output is correct, but truncated.",
            Self::TextMode => "Your output was written as text.",
        }
    }
}

impl Explanation {
    /// What the decoder did, and what it should do.
    pub fn advice(&self) -> String {
        match (self.mistake, self.wrong) {
            (Mistake::StopsEarly(stop), _) => early_stop(stop).to_owned(),
            (Mistake::TextMode(mode), _) => text_mode(mode),
            (mistake, Some(wrong))
                if let Token::Match { length, distance } = wrong.placed.token =>
            {
                wrong_match(mistake, wrong, length, distance)
            }
            _ => "You wrote symbol 256 to the output. It only ends the block, and produces no output."
                .to_owned(),
        }
    }

    /// How far the mistake is established.
    pub fn evidence(&self, own_bytes: u64) -> String {
        let ending = match self.fit {
            Fit::UpToCrash => ", and then meets a match whose source it does not have",
            Fit::UpToCut => ", though it would then go on",
            Fit::Exact | Fit::Differs => "",
        };
        let bytes = counted(own_bytes, "byte");
        format!("A decoder with this bug produces the same {bytes} as yours{ending}.")
    }
}

fn early_stop(stop: EarlyStop) -> &'static str {
    match stop {
        EarlyStop::AfterMember => {
            "It ends with a member, and another follows. After the 8 bytes of a trailer, look for \
             the next header."
        }
        EarlyStop::AfterBlock => {
            "It ends with a block whose BFINAL is 0. Go on to the next block, which starts at the \
             very next bit, until you have finished one whose BFINAL is 1."
        }
        EarlyStop::AfterBlockOrAtMatch => {
            "It ends with a block whose BFINAL is 0, so go on to the next. If your decoder crashed \
             there instead: the next block starts with a match, so keep the last 32,768 bytes of \
             output from one block to the next."
        }
        EarlyStop::BeforeLastBuffer => {
            "Its size is a whole number of buffers, and no more than one is missing. Write out what \
             is left at the end, and close the file."
        }
    }
}

fn text_mode(mode: TextMode) -> String {
    let line_ends = match mode.line_ends {
        LineEnds::Kept => None,
        LineEnds::GainCr => Some("Each \\n has become \\r\\n."),
        LineEnds::LoseCr => Some("Each \\r\\n has become \\n."),
    };
    let recoding = mode.recoding.map(|recoding| match recoding {
        Recoding::Latin1ToUtf8 | Recoding::Windows1252ToUtf8 => {
            "Each byte above 127 was taken for a character, and written in UTF-8."
        }
        Recoding::Utf8ToWindows1252 => "UTF-8 has become Windows-1252.",
        Recoding::Utf8Replaced => "Bytes that are not UTF-8 were replaced.",
        Recoding::Utf8ToUtf16 => "It has become UTF-16, as it does with > in Windows PowerShell.",
    });
    let added = mode
        .adds_line_end
        .then_some("A line end was added after the last byte, as print does.");
    let remedy = "The decoding is correct. Write bytes to a file that is opened in binary mode.";
    let sentences = [line_ends, recoding, added, Some(remedy)];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

fn wrong_match(mistake: Mistake, wrong: WrongToken, length: Coded, distance: Coded) -> String {
    let back = grouped(distance.value().into());
    let window = grouped(WINDOW_BYTES as u64);
    match mistake {
        Mistake::Overlap(way) => overlap(way, wrong, length, distance),
        Mistake::ForgetsBlocks => format!(
            "This match copies from {back} back, which is in an earlier block. Keep the last \
             {window} bytes of output from one block to the next."
        ),
        Mistake::ShortWindow(bytes) | Mistake::ShortRing(bytes) => format!(
            "This match copies from {back} back, and it comes out as if you kept only {}. Keep the \
             last {window} bytes of output.",
            counted(bytes.into(), "byte")
        ),
        _ => {
            let fields = [
                (Alphabet::LiteralLength, length),
                (Alphabet::Distance, distance),
            ];
            let sentences = fields.map(|(alphabet, coded)| wrong_value(mistake, alphabet, coded));
            Vec::from_iter(sentences.into_iter().flatten()).join(" ")
        }
    }
}

fn overlap(way: OnePiece, wrong: WrongToken, length: Coded, distance: Coded) -> String {
    let back = grouped(distance.value().into());
    let result = match way {
        OnePiece::MoveInZeros | OnePiece::MoveInRing => {
            format!("After the first {back} you got stale bytes")
        }
        _ => format!("You got {}", counted(wrong.written_bytes, "byte")),
    };
    format!(
        "This match copies {} from {back} back, so it runs up to the bytes that it is writing. \
         {result}. Copy one byte at a time.",
        counted(length.value().into(), "byte")
    )
}

/// `None` if the mistake leaves this length or distance as it is.
fn wrong_value(mistake: Mistake, alphabet: Alphabet, coded: Coded) -> Option<String> {
    let own = mistake.value(alphabet, coded);
    if own == i64::from(coded.value()) {
        return None;
    }
    let right = grouped(coded.value().into());
    let (noun, deed) = match (alphabet, u64::try_from(own)) {
        (Alphabet::Distance, Ok(own)) => ("distance", format!("from {} back", grouped(own))),
        (Alphabet::Distance, Err(_)) => ("distance", format!("from {own} back")),
        (_, own) => ("length", counted(own.unwrap_or(0), "byte")),
    };
    let as_read = in_reading_order(coded.extra, coded.extra_bits);
    let mut meaning = format!(
        "Symbol {} stands for {}",
        coded.symbol,
        grouped(coded.base.into())
    );
    if coded.extra_bits > 0 {
        meaning += &format!(", plus {} from its extra bits", grouped(coded.extra.into()));
    }
    let reason = match mistake {
        Mistake::ExtraBits(misreading @ Misreading::Reversed, _) => format!(
            "The extra bits {as_read} are read least significant first, so they mean {}, not {}.",
            grouped(coded.extra.into()),
            grouped(misreading.extra(coded).into())
        ),
        Mistake::Shift { symbol, by, .. } => {
            let scope = symbol.map_or("", |_| " with this symbol");
            let size = grouped(by.unsigned_abs().into());
            let way = if by > 0 { "large" } else { "small" };
            format!("{meaning}. Every {noun}{scope} comes out {size} too {way}.")
        }
        _ => format!("{meaning}. You did not add that."),
    };
    Some(format!("You copied {deed}, not {right}. {reason}"))
}
