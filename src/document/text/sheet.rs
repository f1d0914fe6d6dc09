//! Text laid out in rows, one sheet of output at a time.
//!
//! A sheet's edges depend only on the bytes right at them. So any part of a gigabyte can be laid
//! out without the text before it, the same from whichever side it is reached.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16LE};
use unicode_bidi::{BidiClass, BidiInfo, Level, ParagraphBidiInfo, bidi_class};
use unicode_width::UnicodeWidthChar;

use super::encoding::{first_character, unit_bytes};
use crate::units::{is_invisible, printable};

pub const SHEET_BYTES: u64 = 16 * 1024;
/// As wide as a row can be counted. Only a row of escapes or tabs gets that far.
pub const UNWRAPPED_COLUMNS: usize = 65_000;
/// How far an edge moves to reach a line's end. A longer line gets an extra break.
const EDGE_SEARCH_BYTES: usize = 8 * 1024;
/// In right-to-left text, each of a pair is drawn as the other.
const BRACKETS: &str = "()[]{}<>";
const WIDEST_TAB: &str = "        ";
const TAB_COLUMNS: usize = WIDEST_TAB.len();
/// A word shorter than this moves to the next row whole.
const WORD_COLUMNS: usize = 24;
/// The second halves of UTF-16's pairs.
const LOW_SURROGATES: Range<u16> = 0xdc00..0xe000;
/// The bytes of a UTF-8 character after its first, of which there are at most three.
const UTF8_CONTINUATIONS: Range<u16> = 0x80..0xc0;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Glyph {
    Character(char),
    /// A tab, a line break or a byte-order mark: it takes room, and shows nothing.
    Blank,
    /// A control character or an invalid byte, spelled out.
    Escape(String),
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub offset: u64,
    pub bytes: u8,
    pub column: u16,
    pub columns: u8,
    pub glyph: Glyph,
}

impl Cell {
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + u64::from(self.bytes)
    }

    /// What is drawn for it.
    pub fn text<'a>(&'a self, buffer: &'a mut [u8; 4]) -> &'a str {
        match &self.glyph {
            Glyph::Character(character) => character.encode_utf8(buffer),
            Glyph::Escape(text) => text,
            Glyph::Blank => &WIDEST_TAB[..self.columns.into()],
        }
    }

    fn is_in_word(&self) -> bool {
        // An accent of no width belongs to the letter before it.
        matches!(self.glyph, Glyph::Character(character)
            if character.is_alphanumeric() || character == '_' || self.columns == 0)
    }
}

/// A row on the screen. It has at least one cell, and they stand in the order of their bytes.
#[derive(Clone, Debug)]
pub struct Row {
    pub cells: Vec<Cell>,
    /// If it starts a line: how many lines end between its sheet's share and it.
    pub breaks_before: Option<u64>,
}

impl Row {
    /// Moves the cells of right-to-left text to the columns in which it is read.
    fn new(mut cells: Vec<Cell>, breaks_before: Option<u64>) -> Self {
        let character = |cell: &Cell| match cell.glyph {
            Glyph::Character(character) => character,
            Glyph::Blank => '\t',
            Glyph::Escape(_) => 'x',
        };
        let is_leftward =
            |one: char| !one.is_ascii() && matches!(bidi_class(one), BidiClass::R | BidiClass::AL);
        if cells.iter().map(character).any(is_leftward) {
            let text: String = cells.iter().map(character).collect();
            let levels = ParagraphBidiInfo::new(&text, Some(Level::ltr()))
                .reordered_levels_per_char(0..text.len());
            let mut column = 0;
            for at in BidiInfo::reorder_visual(&levels) {
                cells[at].column = column;
                column += u16::from(cells[at].columns);
                if levels[at].is_rtl()
                    && let Some(bracket) = BRACKETS.find(character(&cells[at]))
                {
                    let partner = BRACKETS.as_bytes()[bracket ^ 1];
                    cells[at].glyph = Glyph::Character(partner.into());
                }
            }
        }
        Self {
            cells,
            breaks_before,
        }
    }

    pub fn columns(&self) -> usize {
        let end = |cell: &Cell| usize::from(cell.column) + usize::from(cell.columns);
        self.cells.iter().map(end).max().unwrap_or(0)
    }

    pub fn start(&self) -> u64 {
        self.cells[0].offset
    }

    pub fn end(&self) -> u64 {
        self.cells[self.cells.len() - 1].range().end
    }
}

#[derive(Debug, Default)]
pub struct Sheet {
    pub rows: Vec<Row>,
}

impl Sheet {
    /// The output that [`Self::new`] needs for sheet `number`.
    pub fn source(number: u64, total_bytes: u64) -> Range<u64> {
        (number * SHEET_BYTES).min(total_bytes)..((number + 2) * SHEET_BYTES).min(total_bytes)
    }

    pub fn new(number: u64, source: &[u8], encoding: &'static Encoding, columns: usize) -> Self {
        let start = if number == 0 {
            0
        } else {
            edge(source, encoding)
        };
        let end = match source.get(SHEET_BYTES as usize..) {
            Some(next) => SHEET_BYTES as usize + edge(next, encoding),
            None => source.len(),
        };
        let mut sheet = Self::default();
        let mut row: Vec<Cell> = Vec::new();
        let mut at = start;
        let follows_break = start > 0 && ends_in_line_feed(&source[..start], encoding);
        let mut breaks = u64::from(follows_break);
        let mut breaks_before = (number == 0 || follows_break).then_some(breaks);
        while at < end {
            let offset = number * SHEET_BYTES + at as u64;
            let (mark, bytes) = Mark::read(&source[at..end], encoding, offset == 0);
            let ends_line = matches!(mark, Mark::LineBreak);
            let mut column = columns_used(&row);
            let width = mark.columns(column);
            if column + width > columns && !ends_line && !row.is_empty() {
                let carried = carry_last_word(&mut row);
                sheet.rows.push(Row::new(row, breaks_before.take()));
                row = carried;
                column = columns_used(&row);
            }
            row.push(Cell {
                offset,
                bytes: bytes as u8,
                column: column as u16,
                columns: width as u8,
                glyph: mark.glyph(),
            });
            at += bytes;
            if ends_line || at == end {
                sheet
                    .rows
                    .push(Row::new(std::mem::take(&mut row), breaks_before));
                // A carriage return by itself starts a row, but no line.
                let starts_line = ends_in_line_feed(&source[..at], encoding);
                breaks += u64::from(starts_line);
                breaks_before = starts_line.then_some(breaks);
            }
        }
        sheet
    }

    /// The identifier around the character at `offset`: letters, digits and underscores, and single
    /// hyphens between them, as in a UUID.
    pub fn word_at(&self, offset: u64) -> Option<Range<u64>> {
        let cells: Vec<&Cell> = self.rows.iter().flat_map(|row| &row.cells).collect();
        let is_word_cell = |index: usize| cells.get(index).is_some_and(|cell| cell.is_in_word());
        let is_in_identifier = |index: &usize| match cells[*index].glyph {
            Glyph::Character('-') => {
                *index > 0 && is_word_cell(index - 1) && is_word_cell(index + 1)
            }
            _ => is_word_cell(*index),
        };
        let clicked = cells
            .iter()
            .position(|cell| cell.range().contains(&offset))?;
        let last = (clicked..cells.len()).take_while(is_in_identifier).last()?;
        let first = (0..=clicked).rev().take_while(is_in_identifier).last()?;
        Some(cells[first].offset..cells[last].range().end)
    }
}

fn ends_in_line_feed(bytes: &[u8], encoding: &'static Encoding) -> bool {
    let last_unit = &bytes[bytes.len().saturating_sub(unit_bytes(encoding))..];
    first_character(last_unit, encoding).0 == Some('\n')
}

fn columns_used(row: &[Cell]) -> usize {
    row.last().map_or(0, |cell| {
        usize::from(cell.column) + usize::from(cell.columns)
    })
}

/// Takes a short last word off a full row, as the start of the next.
fn carry_last_word(row: &mut Vec<Cell>) -> Vec<Cell> {
    let is_space = |cell: &Cell| cell.glyph == Glyph::Character(' ');
    let Some(space) = row.iter().rposition(is_space) else {
        return Vec::new();
    };
    let start = space + 1;
    if row.len() - start >= WORD_COLUMNS.min(row.len() / 2) {
        return Vec::new();
    }
    let mut word = row.split_off(start);
    let shift = word.first().map_or(0, |cell| cell.column);
    for cell in &mut word {
        cell.column -= shift;
    }
    word
}

/// What some bytes are to the layout, which must tell one kind of blank from another.
enum Mark {
    LineBreak,
    Tab,
    ByteOrder,
    Character(char),
    Escape(String),
}

impl Mark {
    /// The mark at the start of `bytes`, and its size.
    fn read(bytes: &[u8], encoding: &'static Encoding, is_first: bool) -> (Self, usize) {
        let (character, size) = first_character(bytes, encoding);
        let rest = &bytes[size..];
        if character == Some('\r')
            && !rest.is_empty()
            && first_character(rest, encoding).0 == Some('\n')
        {
            return (Self::LineBreak, 2 * size);
        }
        let mark = match character {
            Some('\r' | '\n') => Self::LineBreak,
            Some('\t') => Self::Tab,
            Some('\u{feff}') if is_first => Self::ByteOrder,
            Some(character) if is_invisible(character) => {
                Self::Escape(printable(&character.to_string()))
            }
            Some(character) => Self::Character(character),
            None => {
                let escapes = bytes[..size].iter().map(|byte| format!("\\x{byte:02x}"));
                Self::Escape(escapes.collect())
            }
        };
        (mark, size)
    }

    /// How wide it is, if it starts in `column`.
    fn columns(&self, column: usize) -> usize {
        match self {
            Self::LineBreak => 1,
            Self::Tab => TAB_COLUMNS - column % TAB_COLUMNS,
            Self::ByteOrder => 0,
            Self::Character(character) => character.width().unwrap_or(1),
            Self::Escape(text) => text.len(),
        }
    }

    fn glyph(self) -> Glyph {
        match self {
            Self::LineBreak | Self::Tab | Self::ByteOrder => Glyph::Blank,
            Self::Character(character) => Glyph::Character(character),
            Self::Escape(text) => Glyph::Escape(text),
        }
    }
}

/// Where the sheet starts whose share of the output starts with `bytes`.
fn edge(bytes: &[u8], encoding: &'static Encoding) -> usize {
    let size = unit_bytes(encoding);
    let unit = |unit: &[u8]| match *unit {
        [low, high] if encoding == UTF_16LE => u16::from_le_bytes([low, high]),
        [high, low] => u16::from_be_bytes([high, low]),
        _ => unit[0].into(),
    };
    let units = || bytes.chunks_exact(size).map(unit);
    let near = || units().take(EDGE_SEARCH_BYTES / size);
    let line_feed = u16::from(b'\n');
    let carriage_return = u16::from(b'\r');
    let Some(at) = near().position(|unit| unit == line_feed || unit == carriage_return) else {
        return units_to_character_start(near(), encoding) * size;
    };
    let is_pair = units().skip(at).take(2).eq([carriage_return, line_feed]);
    let break_units = if is_pair { 2 } else { 1 };
    (at + break_units) * size
}

/// How many of `units` to skip, to be sure that a character starts there.
fn units_to_character_start(
    mut units: impl Iterator<Item = u16>,
    encoding: &'static Encoding,
) -> usize {
    if unit_bytes(encoding) == 2 {
        let is_second_half = units
            .next()
            .is_some_and(|unit| LOW_SURROGATES.contains(&unit));
        usize::from(is_second_half)
    } else if encoding == UTF_8 {
        units
            .take(3)
            .take_while(|unit| UTF8_CONTINUATIONS.contains(unit))
            .count()
    } else if encoding.is_single_byte() {
        0
    } else {
        // In the East Asian encodings, an ASCII byte that is no digit always ends a character.
        let ends_character = |byte: u8| byte.is_ascii() && !byte.is_ascii_digit();
        units
            .position(|unit| ends_character(unit as u8))
            .map_or(0, |at| at + 1)
    }
}
