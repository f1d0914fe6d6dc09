//! Writing an alignment as a unified diff. Both contents are streamed three times: to align them,
//! to convert the edits to line ranges, and to print those. No line is held in memory.

use std::io::Write;
use std::ops::Range;
use std::thread::Scope;

use super::lookahead::Lookahead;
use super::{Edit, LINE_LIMITS, search};
use crate::document::Document;
use crate::io::{Error, Job};
use crate::units::printable;

const CONTEXT_LINES: u64 = 3;
const CHUNK_BYTES: usize = 64 << 10;
/// As in diff and git, content is binary if it has a NUL byte near its start.
const BINARY_SAMPLE_BYTES: usize = 8000;
/// SGR parameters, as in `diff --color`.
const BOLD: &str = "1";
const RED: &str = "31";
const GREEN: &str = "32";
const CYAN: &str = "36";

/// One side of a diff.
pub enum Content<'a> {
    Memory(Vec<u8>),
    Output(&'a Document, Range<u64>),
}

impl Content<'_> {
    fn get_length(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::Output(_, range) => range.end - range.start,
        }
    }

    fn open<'s>(&'s self, scope: &'s Scope<'s, '_>, job: &'s Job) -> Lookahead {
        match self {
            Self::Memory(bytes) => Lookahead::new(Box::new([Ok(bytes.clone())].into_iter())),
            Self::Output(document, range) => {
                Lookahead::decoding(scope, document, range.clone(), job)
            }
        }
    }
}

/// The zero-based lines that are removed from the first content, and those inserted in the second.
type LineEdit = [Range<u64>; 2];

pub struct UnifiedWriter<'a> {
    pub sink: &'a mut dyn Write,
    pub is_colored: bool,
    /// Whether control characters and invalid UTF-8 are replaced, as a terminal requires.
    pub is_escaped: bool,
}

impl UnifiedWriter<'_> {
    /// Writes nothing and returns false if the contents are equal. `labels` must be escaped.
    pub fn write_diff(
        &mut self,
        labels: [&str; 2],
        contents: &[Content; 2],
        job: &Job,
    ) -> Result<bool, Error> {
        std::thread::scope(|scope| {
            let open_both = || contents.each_ref().map(|content| content.open(scope, job));
            let lengths = contents.each_ref().map(Content::get_length);
            let mut sides = open_both();
            let mut is_binary = false;
            for side in &mut sides {
                is_binary |= side.peek(BINARY_SAMPLE_BYTES)?.contains(&0);
            }
            let mut limits = LINE_LIMITS;
            if is_binary {
                limits.edits = 1;
            }
            let edits = search::run(sides, [0, 0], limits, job)?
                .finish(lengths)
                .edits;
            let [first, second] = labels;
            if edits.is_empty() {
                return Ok(false);
            } else if is_binary {
                self.write_text("", &format!("Binary files {first} and {second} differ"))?;
                return Ok(true);
            }
            let (line_edits, line_count) = find_line_edits(&edits, open_both())?;
            self.write_text(BOLD, &format!("--- {first}"))?;
            self.write_text(BOLD, &format!("+++ {second}"))?;
            let mut sides = open_both().map(LineReader::new);
            let shares_context =
                |edit: &LineEdit, next: &LineEdit| next[0].start - edit[0].end <= 2 * CONTEXT_LINES;
            for hunk in line_edits.chunk_by(shares_context) {
                self.write_hunk(hunk, line_count, &mut sides)?;
            }
            Ok(true)
        })
    }

    fn write_hunk(
        &mut self,
        edits: &[LineEdit],
        first_line_count: u64,
        [first, second]: &mut [LineReader; 2],
    ) -> Result<(), Error> {
        let (head, tail) = (&edits[0], &edits[edits.len() - 1]);
        let lines_before = CONTEXT_LINES.min(head[0].start);
        let lines_after = CONTEXT_LINES.min(first_line_count - tail[0].end);
        let ranges =
            [0, 1].map(|side| head[side].start - lines_before..tail[side].end + lines_after);
        let [old, new] = ranges.each_ref().map(format_range);
        self.write_text(CYAN, &format!("@@ -{old} +{new} @@"))?;
        first.skip_to_line(ranges[0].start)?;
        for [removed, inserted] in edits {
            self.write_lines(first, removed.start, b' ', "")?;
            self.write_lines(first, removed.end, b'-', RED)?;
            second.skip_to_line(inserted.start)?;
            self.write_lines(second, inserted.end, b'+', GREEN)?;
        }
        self.write_lines(first, ranges[0].end, b' ', "")
    }

    /// Writes the lines of `reader` before `end_line`, each after `marker`.
    fn write_lines(
        &mut self,
        reader: &mut LineReader,
        end_line: u64,
        marker: u8,
        color: &str,
    ) -> Result<(), Error> {
        while reader.line < end_line {
            self.set_color(color, color)?;
            self.write_bytes(&[marker])?;
            let has_newline = reader.read_line(|text| self.write_content(text))?;
            self.set_color(color, "0")?;
            self.write_bytes(b"\n")?;
            if !has_newline {
                self.write_bytes(b"\\ No newline at end of file\n")?;
            }
        }
        Ok(())
    }

    fn write_content(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if !self.is_escaped {
            return self.write_bytes(bytes);
        }
        let text = String::from_utf8_lossy(bytes);
        let fields: Vec<_> = text.split('\t').map(printable).collect();
        self.write_bytes(fields.join("\t").as_bytes())
    }

    /// Writes a line that is not content. An empty `color` is the default one.
    pub fn write_text(&mut self, color: &str, text: &str) -> Result<(), Error> {
        self.set_color(color, color)?;
        self.write_bytes(text.as_bytes())?;
        self.set_color(color, "0")?;
        self.write_bytes(b"\n")
    }

    /// Writes the SGR sequence for `parameter`, unless the line's `color` is the default one.
    fn set_color(&mut self, color: &str, parameter: &str) -> Result<(), Error> {
        if self.is_colored && !color.is_empty() {
            write!(self.sink, "\x1b[{parameter}m").map_err(Error::Write)?;
        }
        Ok(())
    }

    fn write_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.sink.write_all(bytes).map_err(Error::Write)
    }
}

/// An empty range is written as the number of the line before it.
fn format_range(lines: &Range<u64>) -> String {
    match lines.end - lines.start {
        0 => format!("{},0", lines.start),
        1 => lines.end.to_string(),
        count => format!("{},{count}", lines.start + 1),
    }
}

/// Extends each edit to whole lines, and merges those that touch. Also returns the line count of the
/// first content, up to the end of the last context.
fn find_line_edits(edits: &[Edit], sides: [Lookahead; 2]) -> Result<(Vec<LineEdit>, u64), Error> {
    let mut sides = sides.map(LineReader::new);
    let mut line_edits: Vec<LineEdit> = Vec::new();
    for edit in edits {
        let mut lines = [0..0, 0..0];
        for (side, reader) in sides.iter_mut().enumerate() {
            reader.skip_to_offset(edit.ranges[side].start)?;
            lines[side].start = reader.line;
            reader.skip_to_offset(edit.ranges[side].end)?;
        }
        // Otherwise the equal bytes up to the next newline belong to a changed line on both sides.
        let ends_with_line = sides.iter().all(|reader| reader.is_at_line_start);
        for (side, reader) in sides.iter_mut().enumerate() {
            let has_line = !reader.is_at_line_start || !reader.input.peek(1)?.is_empty();
            lines[side].end = reader.line + u64::from(!ends_with_line && has_line);
        }
        match line_edits.last_mut() {
            Some([removed, inserted]) if lines[0].start <= removed.end => {
                removed.end = lines[0].end;
                inserted.end = lines[1].end;
            }
            _ => line_edits.push(lines),
        }
    }
    let [first, _] = &mut sides;
    let end_line = first.line + 1 + CONTEXT_LINES;
    let mut line_count = first.line + u64::from(!first.is_at_line_start);
    while first.line < end_line && !first.input.peek(1)?.is_empty() {
        first.read_line(|_| Ok(()))?;
        line_count = first.line;
    }
    Ok((line_edits, line_count))
}

struct LineReader {
    input: Lookahead,
    offset: u64,
    /// The zero-based line of the next byte.
    line: u64,
    is_at_line_start: bool,
}

impl LineReader {
    fn new(input: Lookahead) -> Self {
        Self {
            input,
            offset: 0,
            line: 0,
            is_at_line_start: true,
        }
    }

    fn skip_to_offset(&mut self, offset: u64) -> Result<(), Error> {
        while self.offset < offset {
            let length = (offset - self.offset).min(CHUNK_BYTES as u64);
            let chunk = self.input.peek(length as usize)?;
            let length = chunk.len();
            self.is_at_line_start = *chunk.last().ok_or(Error::Changed)? == b'\n';
            self.line += bytecount::count(chunk, b'\n') as u64;
            self.offset += length as u64;
            self.input.consume(length);
        }
        Ok(())
    }

    fn skip_to_line(&mut self, line: u64) -> Result<(), Error> {
        while self.line < line {
            self.read_line(|_| Ok(()))?;
        }
        Ok(())
    }

    /// Passes the rest of the line to `visit` in chunks, without its newline. Returns whether it
    /// has one. It does not advance `offset`.
    fn read_line(
        &mut self,
        mut visit: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        self.line += 1;
        loop {
            let chunk = self.input.peek(CHUNK_BYTES)?;
            let newline = memchr::memchr(b'\n', chunk);
            let length = newline.unwrap_or(chunk.len());
            visit(&chunk[..length])?;
            self.input.consume(length + usize::from(newline.is_some()));
            if newline.is_some() || length == 0 {
                return Ok(newline.is_some());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminal_output_is_colored_and_escaped() {
        let mut output = Vec::new();
        let mut writer = UnifiedWriter {
            sink: &mut output,
            is_colored: true,
            is_escaped: true,
        };
        let contents = [&b"\t\x07\na\n"[..], b"\t\x07\n\x1b[2J\r\n"];
        let contents = contents.map(|bytes| Content::Memory(bytes.to_vec()));
        writer
            .write_diff(["a", "b"], &contents, &Job::default())
            .unwrap();
        let expected = "\x1b[1m--- a\x1b[0m\n\x1b[1m+++ b\x1b[0m\n\x1b[36m@@ -1,2 +1,2 @@\x1b[0m\n \
                        \t\\x07\n\x1b[31m-a\x1b[0m\n\x1b[32m+\\x1b[2J\\r\x1b[0m\n";
        assert_eq!(String::from_utf8(output).unwrap(), expected);
    }
}
