//! What each practice file holds. Each needs one idea more than those before it.

use super::draft::{Draft, Style};
use crate::deflate::recipe::{LAST, MORE};
use crate::deflate::{Alphabet, WINDOW_BYTES};

const LETTERS: &str = "abcdefghijklmnopqrstuvwxyz";

pub struct Lesson {
    pub name: &'static str,
    pub idea: &'static str,
    pub frame: Frame,
    pub draft: fn() -> Draft,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frame {
    /// One member of dynamic blocks, whose header has only a name.
    Dynamic,
    AllHeaderFields,
    OtherBlocks,
    /// The draft is written twice, and only the first header has a name.
    TwoMembers,
}

const fn lesson(name: &'static str, idea: &'static str, draft: fn() -> Draft) -> Lesson {
    Lesson {
        name,
        idea,
        frame: Frame::Dynamic,
        draft,
    }
}

impl Lesson {
    const fn framed(self, frame: Frame) -> Self {
        Self { frame, ..self }
    }
}

fn text(bytes: impl AsRef<[u8]>) -> Draft {
    Draft::default().text(bytes)
}

fn usual(draft: Draft) -> Draft {
    draft.dynamic(LAST, Style::USUAL)
}

// No match is the last token or copies the first byte. A decoder that crashes at it would then look
// like one that copies too little, or from too far.
pub static LESSONS: [Lesson; 27] = [
    lesson(
        "one-literal",
        "One literal, and the end of the block",
        || text("A").dynamic(LAST, Style::SPELLED_OUT),
    ),
    lesson("literals", "Codes of several lengths", || {
        text("abracadabra").dynamic(LAST, Style::SPELLED_OUT)
    }),
    lesson(
        "line-ends",
        "Line ends, which must be written as they are",
        || text("one\ntwo\r\nthree\n").dynamic(LAST, Style::SPELLED_OUT),
    ),
    lesson(
        "short-zeros",
        "Code-length symbol 17: 3 to 10 zeros",
        || text("a few zeros").dynamic(LAST, Style::SHORT_ZEROS),
    ),
    lesson(
        "long-zeros",
        "Code-length symbol 18: 11 to 138 zeros",
        || text("a lot of zeros").dynamic(LAST, Style::ALL_ZEROS),
    ),
    lesson(
        "repeat",
        "Code-length symbol 16: the last length, 3 to 6 times more",
        || usual(text(LETTERS)),
    ),
    lesson(
        "short-list",
        "A small HCLEN: the lengths that are not listed are 0",
        || {
            let style = Style {
                is_trimmed: true,
                least_distance_codes: 8,
                ..Style::USUAL
            };
            text(LETTERS).dynamic(LAST, style)
        },
    ),
    lesson("match", "Matches: go back, and copy", || {
        usual(
            text("so far ")
                .copy(3, 4)
                .text(", so tic-")
                .copy(3, 4)
                .text("."),
        )
    }),
    lesson(
        "overlap",
        "Matches that copy the bytes that they are writing",
        || {
            usual(
                text("I say ha")
                    .copy(8, 2)
                    .text(", go")
                    .copy(5, 1)
                    .text("al!"),
            )
        },
    ),
    lesson(
        "length-extra-bits",
        "Extra bits after a length, least significant first",
        || {
            usual(
                text("so abc")
                    .copy(20, 3)
                    .text(" xyz")
                    .copy(36, 3)
                    .text("."),
            )
        },
    ),
    lesson("distance-extra-bits", "Extra bits after a distance", || {
        let draft = text(LETTERS).text(" 0123456789 ").copy(3, 10);
        usual(draft.text(" ").copy(4, 18).text(" ").copy(5, 34).text("."))
    }),
    lesson(
        "every-length",
        "Every length symbol, from 3 to 258",
        every_length,
    ),
    lesson("every-distance", "Every distance symbol", every_distance),
    lesson("farthest", "A match from 32,768 bytes back", || {
        let draft = numbered(WINDOW_BYTES + 100).text("<");
        usual(draft.copy(24, WINDOW_BYTES as u16).text(">"))
    }),
    lesson("all-bytes", "All 256 bytes, which are not text", || {
        usual(text(Vec::from_iter(0..=u8::MAX)))
    }),
    lesson(
        "long-codes",
        "Codes of every length up to 15 bits",
        long_codes,
    ),
    lesson(
        "repeated-zeros",
        "Symbol 16 after a run of zeros, which repeats the zero",
        || text("zeros again").dynamic(LAST, Style::REPEATED_ZEROS),
    ),
    lesson(
        "run-across",
        "A run that goes on from the literal/length lengths into the distances",
        || {
            let style = Style {
                runs_across: true,
                ..Style::USUAL
            };
            let draft = text(LETTERS).copy(3, 9).text(" ").copy(3, 20).text(".");
            draft.dynamic(LAST, style)
        },
    ),
    lesson(
        "one-distance",
        "A distance code with one symbol, which still takes a bit",
        || {
            let style = Style {
                least_distance_codes: 1,
                ..Style::USUAL
            };
            text("just one ").copy(3, 4).text(".").dynamic(LAST, style)
        },
    ),
    lesson("no-distances", "No distance code at all", || {
        let style = Style {
            least_distance_codes: 0,
            ..Style::USUAL
        };
        text("only literals").dynamic(LAST, style)
    }),
    lesson(
        "two-blocks",
        "A second block, with codes of its own",
        || {
            usual(
                text("first block, ")
                    .dynamic(MORE, Style::USUAL)
                    .text("SECOND BLOCK"),
            )
        },
    ),
    lesson(
        "earlier-block",
        "A match that copies from the block before",
        || {
            let draft = text("so remember this, ").dynamic(MORE, Style::USUAL);
            usual(draft.text("and ").copy(13, 19).text("."))
        },
    ),
    lesson("empty-block", "A block that holds only its end", || {
        let draft = text("before, ").dynamic(MORE, Style::USUAL);
        usual(draft.dynamic(MORE, Style::USUAL).text("after"))
    }),
    lesson(
        "header-fields",
        "An extra field, a comment and a CRC in the gzip header",
        || usual(text("after a long header")),
    )
    .framed(Frame::AllHeaderFields),
    lesson("fixed", "A block in the fixed codes", || {
        text("fixed caf\u{e9}, ")
            .copy(6, 7)
            .text(".")
            .copy(131, 1)
            .text("!")
            .fixed(LAST)
    })
    .framed(Frame::OtherBlocks),
    lesson(
        "stored",
        "Stored blocks, which are byte-aligned and may be empty",
        || {
            let draft = text("coded, ").dynamic(MORE, Style::USUAL);
            let draft = draft.stored(MORE, b"stored, ").stored(MORE, b"");
            usual(draft.text("not ").copy(6, 12).text("."))
        },
    )
    .framed(Frame::OtherBlocks),
    lesson(
        "members",
        "Two members, of which the second has no name",
        || usual(text("a member. ")),
    )
    .framed(Frame::TwoMembers),
];

/// At least `bytes` of text in which each word is its own offset, so a copy shows where it is from.
fn numbered(bytes: usize) -> Draft {
    let mut draft = Draft::default();
    while draft.output.len() < bytes {
        let offset = draft.output.len();
        draft = draft.text(format!("{offset:05} "));
    }
    draft
}

/// For each symbol: its base, one more, and the last value that it has.
fn values_of(alphabet: Alphabet) -> Vec<u16> {
    let mut values = Vec::new();
    for span in (0..alphabet.symbols() as u16).filter_map(|symbol| alphabet.span(symbol)) {
        let last = span.last() as u16;
        values.extend([span.base, last.min(span.base + 1), last]);
    }
    values.dedup();
    values
}

fn every_length() -> Draft {
    let mut draft = Draft::default();
    for length in values_of(Alphabet::LiteralLength) {
        draft = draft
            .text(format!("{length}: abc"))
            .copy(length, 3)
            .text("\n");
    }
    usual(draft)
}

fn every_distance() -> Draft {
    let mut draft = numbered(WINDOW_BYTES);
    // The farthest of all is the next lesson.
    for distance in values_of(Alphabet::Distance) {
        let distance = distance.min(WINDOW_BYTES as u16 - 1);
        draft = draft.text(format!("\n{distance} back")).copy(10, distance);
    }
    usual(draft.text("\n"))
}

/// Counts that are Fibonacci numbers make the deepest tree. The end of the block is the first 1.
fn long_codes() -> Draft {
    let mut draft = Draft::default();
    let (mut before, mut count) = (1, 1);
    for letter in LETTERS.bytes().take(15) {
        draft = draft.text(vec![letter; count]);
        (before, count) = (count, before + count);
    }
    usual(draft)
}
