//! From a map's lines and columns to offsets in the output, which also shows whether the map fits.
//!
//! A mapping reaches to the next one, or to the end of its line. Line ends have no source.

use std::ops::ControlFlow;

use super::map::{Map, Mapping, UNMAPPED};
use super::refusal::{Misfit, Refusal};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};

/// A bundle is often one long line, in which the map of another build stays within bounds. It
/// shows by mappings that start inside words, which those of a script's own map hardly ever do.
const MAX_INSIDE_WORDS_PERCENT: u64 = 10;
/// So few prove nothing.
const MIN_INSIDE_WORDS: u64 = 50;
const BYTE_ORDER_MARK: [u8; 3] = [0xef, 0xbb, 0xbf];
/// U+2028 and U+2029.
const SEPARATORS: [[u8; 3]; 2] = [[0xe2, 0x80, 0xa8], [0xe2, 0x80, 0xa9]];

/// It reaches to the start of the next, which has another source.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub start: u64,
    pub source: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LineEnds {
    /// LF, CR, CRLF, U+2028 and U+2029, as the language has them.
    OfJavaScript,
    /// As many tools count lines.
    OnlyLf,
}

/// Stretches that cover the output. From `comment_offset` on, it has no source.
pub fn of(
    document: &Document,
    map: &Map,
    comment_offset: Option<u64>,
    job: &Job,
) -> Result<Vec<Stretch>, Error> {
    let attempt = |line_ends| place_all(document, map, line_ends, job);
    let mut stretches = match attempt(LineEnds::OfJavaScript)? {
        Ok(stretches) => stretches,
        Err(misfit) => attempt(LineEnds::OnlyLf)?.map_err(|_| {
            Error::refused(Refusal::Misfit {
                map: map.name.clone(),
                file: document.source().name(),
                misfit,
            })
        })?,
    };
    if let Some(offset) = comment_offset {
        begin(&mut stretches, offset, UNMAPPED);
    }
    // A mapping at the end of the output assigns no bytes.
    let end = document.index().browsable_bytes();
    if stretches
        .iter()
        .all(|it| it.source == UNMAPPED || it.start == end)
    {
        return Err(Error::refused(Refusal::NothingMapped {
            map: map.name.clone(),
            file: document.source().name(),
        }));
    }
    Ok(stretches)
}

fn place_all(
    document: &Document,
    map: &Map,
    line_ends: LineEnds,
    job: &Job,
) -> Result<Result<Vec<Stretch>, Misfit>, Error> {
    let mut placer = Placer::new(&map.mappings, line_ends);
    let mut outcome = Ok(());
    let end = document.index().browsable_bytes();
    Cursor::new(document, job).read(0..end, |bytes| {
        outcome = bytes.iter().try_for_each(|&byte| placer.take(byte));
        Ok(match outcome {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        })
    })?;
    Ok(outcome.and_then(|()| placer.finish(map)))
}

/// Gives the output from `start` on to `source`, in place of any that had it.
fn begin(stretches: &mut Vec<Stretch>, start: u64, source: u32) {
    while stretches.pop_if(|last| last.start >= start).is_some() {}
    if stretches.last().is_none_or(|last| last.source != source) {
        stretches.push(Stretch { start, source });
    }
}

struct Placer<'a> {
    /// Those that have no offset yet.
    waiting: &'a [Mapping],
    line_ends: LineEnds,
    /// The place of the next byte.
    offset: u64,
    line: u64,
    column: u64,
    /// The two bytes before it.
    recent: [u8; 2],
    stretches: Vec<Stretch>,
    /// Whether a mapping starts at the last character.
    was_mapped: bool,
    inside_words: u64,
}

impl<'a> Placer<'a> {
    fn new(mappings: &'a [Mapping], line_ends: LineEnds) -> Self {
        let (start, source) = (0, UNMAPPED);
        Self {
            waiting: mappings,
            line_ends,
            offset: 0,
            line: 0,
            column: 0,
            recent: [0; 2],
            stretches: vec![Stretch { start, source }],
            was_mapped: false,
            inside_words: 0,
        }
    }

    fn take(&mut self, byte: u8) -> Result<(), Misfit> {
        let [second_last, last] = self.recent;
        let has_all_ends = self.line_ends == LineEnds::OfJavaScript;
        match byte {
            b'\n' if has_all_ends && last == b'\r' => {}
            b'\n' => self.end_line(self.offset)?,
            b'\r' if has_all_ends => self.end_line(self.offset)?,
            // The later bytes of a character, which was counted at its first.
            0x80..0xc0 => {
                let character = [second_last, last, byte];
                if self.offset == 2 && character == BYTE_ORDER_MARK {
                    self.column = 0;
                } else if has_all_ends && SEPARATORS.contains(&character) {
                    self.column -= 1;
                    self.end_line(self.offset - 2)?;
                }
            }
            _ => self.start_character(byte),
        }
        self.recent = [last, byte];
        self.offset += 1;
        Ok(())
    }

    fn start_character(&mut self, first_byte: u8) {
        let is_mapped = self.place_mappings();
        let is_in_word =
            self.recent[1].is_ascii_alphanumeric() && first_byte.is_ascii_alphanumeric();
        // Some tools map every single character.
        if is_mapped && is_in_word && !self.was_mapped {
            self.inside_words += 1;
        }
        self.was_mapped = is_mapped;
        // What takes four bytes in UTF-8 takes two units in UTF-16.
        self.column += if first_byte >= 0xf0 { 2 } else { 1 };
    }

    /// Places the mappings that have been reached, and says whether there were any.
    fn place_mappings(&mut self) -> bool {
        let count_before = self.waiting.len();
        while let [next, rest @ ..] = self.waiting
            && u64::from(next.line) == self.line
            && u64::from(next.column) <= self.column
        {
            begin(&mut self.stretches, self.offset, next.source);
            self.waiting = rest;
        }
        self.waiting.len() < count_before
    }

    fn end_line(&mut self, end_offset: u64) -> Result<(), Misfit> {
        self.place_mappings();
        if let Some(next) = self.waiting.first()
            && u64::from(next.line) == self.line
        {
            return Err(Misfit::PastLineEnd {
                line: self.line + 1,
                column: next.column.into(),
                columns: self.column,
            });
        }
        begin(&mut self.stretches, end_offset, UNMAPPED);
        self.line += 1;
        self.column = 0;
        Ok(())
    }

    fn finish(mut self, map: &Map) -> Result<Vec<Stretch>, Misfit> {
        self.end_line(self.offset)?;
        if let Some(next) = self.waiting.first() {
            return Err(Misfit::PastLastLine {
                line: u64::from(next.line) + 1,
                lines: self.line,
            });
        }
        let inside = self.inside_words;
        let all = map.mappings.len() as u64;
        let is_astray = inside >= MIN_INSIDE_WORDS && inside * 100 > all * MAX_INSIDE_WORDS_PERCENT;
        // The maps that come with minified style sheets, such as Bootstrap's, are not that exact.
        if is_astray && !map.is_of_style_sheet() {
            return Err(Misfit::InsideWords { inside, all });
        }
        Ok(self.stretches)
    }
}
