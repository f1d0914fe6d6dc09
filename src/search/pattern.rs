//! What is searched for: a regular expression, or a sequence of bytes with some choices.

use std::ops::Range;

use grep_matcher::{LineMatchKind, Matcher};
use grep_regex::{RegexMatcher, RegexMatcherBuilder};

use crate::document::text::LineEnd;
use crate::scan::index::LINE_FEED;
use crate::units::{grouped, printable, size};

/// Of all expressions together.
pub const MAX_PATTERN_BYTES: usize = 10_000_000;
/// A short expression such as `\w{9999}` can stand for a huge automaton.
const MAX_COMPILED_BYTES: usize = 10 << 20;

/// How expressions are read. The default is ripgrep's syntax.
#[derive(Clone, Copy, Debug, Default)]
pub struct Syntax {
    /// Every character stands for itself.
    pub is_fixed: bool,
    pub ignores_case: bool,
    pub is_whole_word: bool,
    pub is_whole_line: bool,
    /// The text is not UTF-8, so `.` is any one byte.
    pub matches_bytes: bool,
    /// `$` also matches before a carriage return.
    pub allows_return: bool,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    regex: RegexMatcher,
    /// What has the same hits once the text's ASCII letters are small, if one literal does.
    in_small_letters: Option<RegexMatcher>,
    /// `None` for an expression. That matches only within a line, but at any length.
    longest_bytes: Option<usize>,
    /// Hits start at multiples of this, as characters do in UTF-16.
    alignment: usize,
    pub(super) line_end: LineEnd,
}

impl Pattern {
    /// Matches wherever one of `expressions` does. The error is a one-line message.
    pub fn of_expressions(expressions: &[&str], syntax: Syntax) -> Result<Self, String> {
        let pattern_bytes: usize = expressions.iter().map(|text| text.len()).sum();
        if pattern_bytes > MAX_PATTERN_BYTES {
            return Err(format!(
                "the patterns exceed the limit of {} bytes",
                grouped(MAX_PATTERN_BYTES as u64)
            ));
        }
        // The matcher joins the expressions as text, where `a)(b` would pass as valid.
        for expression in expressions.iter().filter(|_| !syntax.is_fixed) {
            if let Err(error) = regex_syntax::ast::parse::Parser::new().parse(expression) {
                return Err(format!("invalid pattern: {}", error.kind()));
            }
        }
        let mut builder = RegexMatcherBuilder::new();
        builder
            .multi_line(true)
            .unicode(!syntax.matches_bytes)
            .crlf(syntax.allows_return)
            .line_terminator(Some(LINE_FEED))
            .fixed_strings(syntax.is_fixed)
            .case_insensitive(syntax.ignores_case)
            .word(syntax.is_whole_word && !syntax.is_whole_line)
            .whole_line(syntax.is_whole_line)
            // A long list of patterns may take memory in proportion to its length.
            .size_limit(MAX_COMPILED_BYTES + 100 * pattern_bytes);
        Ok(Self {
            regex: builder.build_many(expressions).map_err(format_error)?,
            in_small_letters: None,
            longest_bytes: None,
            alignment: 1,
            line_end: LineEnd::Byte,
        })
    }

    /// A sequence of units, each with one or more encodings.
    pub(super) fn of_units(
        units: Vec<Vec<Vec<u8>>>,
        alignment: usize,
        line_end: LineEnd,
    ) -> Result<Self, String> {
        let lowercase: Option<Vec<_>> = units
            .iter()
            .map(|unit| Some(vec![in_small_letters(unit)?]))
            .collect();
        let has_letters = units.iter().any(|unit| unit.len() > 1);
        let get_max_length = |unit: &Vec<Vec<u8>>| unit.iter().map(Vec::len).max().unwrap_or(0);
        Ok(Self {
            regex: compile_units(&units)?,
            in_small_letters: lowercase
                .filter(|_| has_letters)
                .as_deref()
                .map(compile_units)
                .transpose()?,
            longest_bytes: Some(units.iter().map(get_max_length).sum()),
            alignment,
            line_end,
        })
    }

    pub fn get_matcher(&self) -> &RegexMatcher {
        &self.regex
    }

    /// The pattern for text whose ASCII letters have been made small. One literal is found several
    /// times sooner than two spellings of each letter.
    pub(super) fn for_small_letters(&self) -> Option<Self> {
        Some(Self {
            regex: self.in_small_letters.clone()?,
            ..self.clone()
        })
    }

    pub(super) fn longest_bytes(&self) -> Option<usize> {
        self.longest_bytes
    }

    /// The first hit that starts at or after `from`.
    pub(super) fn next_hit(&self, bytes: &[u8], mut from: usize) -> Option<Range<usize>> {
        while from < bytes.len() {
            let hit = self.regex.find_at(bytes, from).ok()??;
            if hit.start().is_multiple_of(self.alignment) {
                return Some(hit.start()..hit.end());
            }
            from = hit.start() + 1;
        }
        None
    }

    /// The first of `lines` with a hit, from the line that starts at `from` on.
    pub(super) fn next_line(&self, lines: &[u8], mut from: usize) -> Option<Range<usize>> {
        loop {
            let (inside, is_confirmed) = match self.longest_bytes {
                Some(_) => (self.next_hit(lines, from)?.start, true),
                // With `\A` or `\z`, the matcher cannot search many lines at once.
                None if self.regex.line_terminator().is_none() => (from, false),
                None => match self.regex.find_candidate_line(&lines[from..]).ok()?? {
                    LineMatchKind::Confirmed(offset) => (from + offset, true),
                    LineMatchKind::Candidate(offset) => (from + offset, false),
                },
            };
            let inside = self.line_end.unit_start(inside);
            let start = from + self.line_end.after_last(&lines[from..inside]).unwrap_or(0);
            let rest = self.line_end.after_first(&lines[inside..]);
            let end = rest.map_or(lines.len(), |bytes| inside + bytes);
            let line = &lines[start..end];
            // An empty match after the last line end is in no line.
            if line.is_empty() {
                return None;
            } else if is_confirmed
                || self
                    .regex
                    .is_match(line.strip_suffix(b"\n").unwrap_or(line))
                    .ok()?
            {
                return Some(start..end);
            }
            from = end;
        }
    }
}

/// The one spelling that stands for just these, when the case of ASCII letters is ignored.
fn in_small_letters(spellings: &[Vec<u8>]) -> Option<Vec<u8>> {
    let small = spellings.first()?.to_ascii_lowercase();
    let letters = small
        .iter()
        .filter(|byte| byte.is_ascii_alphabetic())
        .count();
    let is_exact = match spellings {
        [_] => letters == 0,
        [one, other] => letters == 1 && one != other && one.eq_ignore_ascii_case(other),
        _ => false,
    };
    is_exact.then_some(small)
}

fn compile_units(units: &[Vec<Vec<u8>>]) -> Result<RegexMatcher, String> {
    let escape = |bytes: &Vec<u8>| bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect();
    let format_unit = |unit: &Vec<Vec<u8>>| {
        format!(
            "(?:{})",
            unit.iter().map(escape).collect::<Vec<String>>().join("|")
        )
    };
    let expression: String = units.iter().map(format_unit).collect();
    RegexMatcherBuilder::new()
        .unicode(false)
        .build(&expression)
        .map_err(format_error)
}

fn format_error(error: grep_regex::Error) -> String {
    let message = error.to_string();
    if message.contains("size limit") {
        return format!(
            "the pattern is too complex: it compiles to more than {}",
            size(MAX_COMPILED_BYTES as u64)
        );
    }
    // The lines before the last one quote the pattern.
    let reason = message.lines().next_back().unwrap_or_default();
    format!(
        "invalid pattern: {}",
        printable(reason.trim_start_matches("error: "))
    )
}
