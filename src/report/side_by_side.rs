//! An excerpt of two aligned contents, in rows that put kept bytes next to their equals.

use std::ops::Range;

use encoding_rs::Encoding;
use unicode_width::UnicodeWidthStr;

use crate::diff::Alignment;
use crate::document::text::LineEnd;
use crate::units::printable;

const TAB: &str = "    ";
/// A line end is shown only where it is all that an edit has.
const LINE_END: &str = "\\n";
/// What a decoder can give for one more byte: a replacement for those before it, and a character.
const DECODED_BYTES: usize = 16;

/// Some output of one side.
#[derive(Clone, Copy)]
pub struct Excerpt<'a> {
    pub start: u64,
    pub bytes: &'a [u8],
}

/// Text that is either all kept or all edited.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub text: String,
    pub is_edited: bool,
}

/// One side of a row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Half {
    /// A line number or an offset. The further rows of a long line have none.
    pub label: Option<u64>,
    pub output: Range<u64>,
    pub spans: Vec<Span>,
    /// For each character of the text, the output offset that it shows and whether that is edited.
    places: Vec<(u64, bool)>,
}

impl Half {
    fn push(&mut self, text: &str, offset: u64, is_edited: bool) {
        self.places
            .extend(text.chars().map(|_| (offset, is_edited)));
        match self.spans.last_mut() {
            Some(last) if last.is_edited == is_edited => last.text += text,
            _ => self.spans.push(Span {
                text: text.to_owned(),
                is_edited,
            }),
        }
    }

    pub fn is_edited(&self) -> bool {
        self.spans.iter().any(|span| span.is_edited)
    }

    /// What a click on that character of the text means: the nearest edited byte, if the row has
    /// one, and else the nearest byte.
    pub fn offset_near(&self, character: usize) -> u64 {
        let places = self.places.iter().enumerate();
        let nearest =
            places.min_by_key(|(at, (_, is_edited))| (!is_edited, at.abs_diff(character)));
        nearest.map_or(self.output.start, |(_, &(offset, _))| offset)
    }

    pub fn text(&self) -> String {
        self.spans.iter().map(|span| span.text.as_str()).collect()
    }
}

/// `None` where a side has nothing to put against the other.
pub type Row = [Option<Half>; 2];

/// One character, as it is spelled.
struct Cell {
    text: String,
    output: Range<u64>,
    /// Its first byte that is edited.
    edited: Option<u64>,
    /// That of its last byte.
    position: u64,
}

#[derive(Default)]
struct Line {
    number: Option<u64>,
    cells: Vec<Cell>,
    /// The position of its line end, if that is kept.
    kept_end: Option<u64>,
}

/// How many of the cells fit a row. The first always does.
fn fitting(cells: &[Cell], columns: usize) -> usize {
    let mut width = 0;
    let fits = |cell: &&Cell| {
        let is_first = width == 0;
        width += cell.text.width();
        is_first || width <= columns
    };
    cells.iter().take_while(fits).count()
}

fn half(cells: &[Cell], label: Option<u64>) -> Option<Half> {
    let mut half = Half {
        label,
        output: cells.first()?.output.start..cells.last()?.output.end,
        ..Half::default()
    };
    for cell in cells {
        let offset = cell.edited.unwrap_or(cell.output.start);
        half.push(&cell.text, offset, cell.edited.is_some());
    }
    Some(half)
}

/// Breaks two lines at the same kept characters, so that they stay abreast however long they are.
fn wrap(lines: [Line; 2], columns: usize, rows: &mut Vec<Row>) {
    let mut labels = lines.each_ref().map(|line| line.number);
    let mut rests = lines.each_ref().map(|line| &line.cells[..]);
    let kept_position = |cell: &Cell| cell.edited.is_none().then_some(cell.position);
    while rests.iter().any(|rest| !rest.is_empty()) {
        let counts = rests.map(|rest| fitting(rest, columns));
        let left_over =
            [0, 1].map(|side| rests[side][counts[side]..].iter().find_map(kept_position));
        let limit = left_over.into_iter().flatten().min().unwrap_or(u64::MAX);
        let is_due = |cell: &&Cell| kept_position(cell).is_none_or(|position| position < limit);
        rows.push([0, 1].map(|side| {
            let count = rests[side][..counts[side]]
                .iter()
                .take_while(is_due)
                .count();
            let cells;
            (cells, rests[side]) = rests[side].split_at(count);
            half(cells, labels[side].take_if(|_| count > 0))
        }));
    }
}

pub struct SideBySide<'a> {
    pub alignment: &'a Alignment,
    pub excerpts: [Excerpt<'a>; 2],
}

impl SideBySide<'_> {
    /// Lines whose ends are the same kept byte stand together. Those between are paired in order.
    pub fn text(&self, encodings: [&'static Encoding; 2], columns: usize) -> Vec<Row> {
        let [first, second] = [0, 1].map(|side| self.lines(side, encodings[side]));
        let mut first = first.into_iter().peekable();
        let mut second = second.into_iter().peekable();
        let mut rows = Vec::new();
        while first.peek().is_some() || second.peek().is_some() {
            let ends = [first.peek(), second.peek()].map(|line| line.map(|line| line.kept_end));
            let lines = match ends {
                [Some(None), Some(Some(_))] => [first.next(), None],
                [Some(Some(_)), Some(None)] => [None, second.next()],
                _ => [first.next(), second.next()],
            };
            wrap(lines.map(Option::unwrap_or_default), columns, &mut rows);
        }
        rows
    }

    /// The number of the excerpt's first line. It is known only from an edit within the excerpt, or
    /// at the start of the content.
    fn first_line(&self, side: usize, line_end: LineEnd) -> Option<u64> {
        let Excerpt { start, bytes } = self.excerpts[side];
        if start == self.alignment.spans[side].start {
            return Some(1);
        } else if line_end != LineEnd::Byte {
            return None;
        }
        let edits = &self.alignment.edits;
        let edit = edits.get(edits.partition_point(|edit| edit.ranges[side].start < start))?;
        let before = bytes.get(..usize::try_from(edit.ranges[side].start - start).ok()?)?;
        Some(edit.lines[side] - memchr::memchr_iter(b'\n', before).count() as u64)
    }

    fn lines(&self, side: usize, encoding: &'static Encoding) -> Vec<Line> {
        let excerpt = self.excerpts[side];
        let line_end = LineEnd::of(encoding);
        let mut number = self.first_line(side, line_end);
        // The excerpt may start in the middle of a unit of UTF-16.
        let passed = excerpt.start - self.alignment.spans[side].start;
        let odd_bytes = passed % line_end.bytes() as u64;
        let mut start = excerpt.start + odd_bytes;
        let mut lines = Vec::new();
        for bytes in line_end.split(excerpt.bytes.get(odd_bytes as usize..).unwrap_or_default()) {
            let cells = self.cells(side, Excerpt { start, bytes }, encoding);
            let end = cells
                .last()
                .filter(|_| line_end.after_first(bytes).is_some());
            let kept_end = end.filter(|it| it.edited.is_none()).map(|it| it.position);
            lines.push(Line {
                number,
                cells,
                kept_end,
            });
            number = number.map(|number| number + 1);
            start += bytes.len() as u64;
        }
        lines
    }

    /// A character is edited if any of its bytes is.
    fn cells(&self, side: usize, line: Excerpt, encoding: &'static Encoding) -> Vec<Cell> {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut cells: Vec<Cell> = Vec::new();
        let mut start = line.start;
        let mut edited = None;
        let mut decoded = String::with_capacity(DECODED_BYTES);
        for (offset, &byte) in (line.start..).zip(line.bytes) {
            if self.alignment.is_edited(side, offset) {
                edited.get_or_insert(offset);
            }
            decoded.clear();
            // It cannot run out of room, and it replaces what is malformed.
            let _ = decoder.decode_to_string(&[byte], &mut decoded, false);
            let follows_edit = cells.last().is_some_and(|it| it.edited.is_some());
            let text = match decoded.as_str() {
                "" => continue,
                "\t" => TAB.to_owned(),
                "\n" if edited.is_some() && !follows_edit => LINE_END.to_owned(),
                "\n" => String::new(),
                "\r" | "\u{feff}" if edited.is_none() => String::new(),
                other => printable(other),
            };
            cells.push(Cell {
                text,
                output: start..offset + 1,
                edited: edited.take(),
                position: self.alignment.position(side, offset),
            });
            start = offset + 1;
        }
        cells
    }

    /// A row for every `row_bytes` positions. Where a side has no byte, it has a gap.
    pub fn hex(&self, row_bytes: u64) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        let placed = [0, 1].map(|side| {
            let Excerpt { start, bytes } = self.excerpts[side];
            let offsets = start..start + bytes.len() as u64;
            offsets
                .map(|offset| self.alignment.position(side, offset))
                .collect::<Vec<_>>()
        });
        let mut numbers: Vec<u64> = placed.iter().flatten().map(|it| it / row_bytes).collect();
        numbers.sort_unstable();
        numbers.dedup();
        for number in numbers {
            let positions = number * row_bytes..(number + 1) * row_bytes;
            rows.push([0, 1].map(|side| self.hex_half(side, &placed[side], positions.clone())));
        }
        rows
    }

    /// `placed` has the position of each byte of the side's excerpt.
    fn hex_half(&self, side: usize, placed: &[u64], positions: Range<u64>) -> Option<Half> {
        let excerpt = self.excerpts[side];
        let mut cells = Vec::new();
        for position in positions {
            let number = placed.binary_search(&position).ok();
            cells.push(number.map(|at| (excerpt.start + at as u64, excerpt.bytes[at])));
        }
        let &(start, _) = cells.iter().flatten().next()?;
        let mut half = Half {
            label: Some(start - self.alignment.spans[side].start),
            output: start..start + cells.iter().flatten().count() as u64,
            ..Half::default()
        };
        let is_edited = |offset| self.alignment.is_edited(side, offset);
        for &cell in &cells {
            match cell {
                Some((offset, byte)) => {
                    half.push(&format!("{byte:02x} "), offset, is_edited(offset))
                }
                None => half.push("   ", start, false),
            }
        }
        half.push(" ", start, false);
        for &cell in &cells {
            match cell {
                Some((offset, byte @ b' '..=b'~')) => {
                    half.push(&char::from(byte).to_string(), offset, is_edited(offset));
                }
                Some((offset, _)) => half.push("·", offset, is_edited(offset)),
                None => half.push(" ", start, false),
            }
        }
        Some(half)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::UTF_8;

    use super::*;
    use crate::deflate::recipe::gzipped;
    use crate::diff::{Comparison, Scanned};
    use crate::document::tests::scan;
    use crate::io::Job;

    /// Each row as `first|second`, with what is edited in brackets.
    fn shown(contents: [&str; 2], rows: impl Fn(SideBySide) -> Vec<Row>) -> Vec<String> {
        let files = contents.map(|content| scan(&gzipped(content.as_bytes())));
        let comparison =
            Comparison::of(files.each_ref(), Scanned::default(), &Job::default()).unwrap();
        let rows = rows(SideBySide {
            alignment: &comparison.alignment,
            excerpts: contents.map(|content| Excerpt {
                start: 0,
                bytes: content.as_bytes(),
            }),
        });
        let spelled = |half: Option<Half>| {
            let mut text = String::new();
            for span in half.unwrap_or_default().spans {
                if span.is_edited {
                    text += &format!("[{}]", span.text);
                } else {
                    text += &span.text;
                }
            }
            text
        };
        let rows = rows.into_iter();
        rows.map(|row| row.map(spelled).join("|")).collect()
    }

    fn as_text(contents: [&str; 2]) -> Vec<String> {
        shown(contents, |both| both.text([UTF_8; 2], 8))
    }

    #[test]
    fn an_inserted_line_stands_against_a_gap() {
        assert_eq!(as_text(["a\nc\n", "a\nb\nc\n"]), ["a|a", "|[b]", "c|c"]);
    }

    #[test]
    fn a_character_is_marked_whole_though_one_byte_differs() {
        assert_eq!(as_text(["é!\n", "è!\n"]), ["[é]!|[è]!"]);
    }

    #[test]
    fn an_inserted_empty_line_can_be_seen() {
        assert_eq!(as_text(["a\nc\n", "a\n\nc\n"])[1], "|[\\n]");
    }

    #[test]
    fn an_escape_stays_text() {
        assert_eq!(as_text(["a\n", "a\x1b\n"]), ["a|a[\\x1b]"]);
    }

    #[test]
    fn a_long_line_wraps() {
        let rows = as_text(["0123456789\n", "012345678\n"]);
        assert_eq!(rows, ["01234567|01234567", "8[9]|8"]);
    }

    #[test]
    fn long_lines_stay_abreast_after_an_insertion() {
        let rows = as_text(["ab,cd,ef,gh,ij\n", "ab,XYZ,cd,ef,gh,ij\n"]);
        assert_eq!(rows, ["ab,c|ab,[XYZ,]c", "d,ef,gh,|d,ef,gh,", "ij|ij"]);
    }

    #[test]
    fn utf_16_is_shown_as_text() {
        let contents = ["a\0\n\0b\0\n\0", "a\0\n\0c\0\n\0"];
        let rows = shown(contents, |both| both.text([encoding_rs::UTF_16LE; 2], 8));
        assert_eq!(rows, ["a|a", "[b]|[c]"]);
    }

    #[test]
    fn a_click_means_the_nearest_edited_byte() {
        shown(["é a, then b\n", "é x, then y\n"], |both| {
            let rows = both.text([UTF_8; 2], 80);
            let first = rows[0][0].as_ref().unwrap();
            assert_eq!(
                [0, 2, 9, 70].map(|at| first.offset_near(at)),
                [3, 3, 11, 11]
            );
            rows
        });
    }

    #[test]
    fn hex_leaves_a_gap_for_inserted_bytes() {
        let rows = shown(["ac", "abc"], |both| both.hex(3));
        assert_eq!(rows, ["61    63  a c|61 [62 ]63  a[b]c"]);
    }
}
