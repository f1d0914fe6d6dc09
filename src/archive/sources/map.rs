//! Parsing a source map (ECMA-426), within limits that keep its memory bounded.
//!
//! Only generated positions and source indexes are decoded. Every other field is optional, and is
//! ignored if it is invalid.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::NO_SOURCE;
use super::refusal::Refusal;
use crate::units::{printable, shortened};

pub const MAX_MAP_BYTES: u64 = 64 << 20;
/// A mapping of two bytes takes 12 once it is parsed, so the size alone is too loose a limit.
const MAX_MAPPINGS: u64 = 8_000_000;
/// Also the limit on the sections of an index map.
const MAX_SOURCES: u64 = 500_000;
/// Each level of nested sections parses its text again.
const MAX_SECTION_DEPTH: u64 = 8;
const MAX_REASON_CHARACTERS: usize = 160;
const STYLE_ENDINGS: [&str; 5] = [".css", ".scss", ".sass", ".less", ".styl"];
/// The index of [`NO_SOURCE`] in [`Map::sources`].
pub const UNMAPPED: u32 = 0;

/// From this position on, the output comes from `source`.
#[derive(Clone, Copy)]
pub struct Mapping {
    /// Both count from 0, and the column in UTF-16 code units.
    pub line: u32,
    pub column: u32,
    pub source: u32,
}

/// The key is random, so no input can be crafted to collide.
pub static HASH_KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);

/// A source before bundling.
pub struct Original {
    /// With `sourceRoot` prepended. Untrusted.
    pub name: String,
    /// The hash of its `sourcesContent`, if the map has that.
    pub hash: Option<u64>,
}

pub struct Map {
    /// Escaped for display.
    pub name: String,
    /// Each name once.
    pub sources: Vec<Original>,
    /// Sorted by generated position.
    pub mappings: Vec<Mapping>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct MapJson<'a> {
    mappings: Option<String>,
    #[serde(borrow)]
    source_root: Option<&'a RawValue>,
    sources: Option<&'a RawValue>,
    sources_content: Option<&'a RawValue>,
    sections: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct SectionJson<'a> {
    offset: Position,
    #[serde(borrow)]
    map: &'a RawValue,
}

#[derive(Clone, Copy, Default, Deserialize)]
struct Position {
    line: u32,
    column: u32,
}

impl Position {
    /// Converts a position within a section that starts at `self` to an absolute one.
    fn resolve(self, line: u32, column: u32) -> Self {
        let first_column = if line == 0 { self.column } else { 0 };
        Self {
            line: self.line.saturating_add(line),
            column: first_column.saturating_add(column),
        }
    }
}

impl Map {
    /// `name` is the map's file name, escaped for display.
    pub fn parse(bytes: &[u8], name: String) -> Result<Self, Refusal> {
        let no_source = Original {
            name: NO_SOURCE.to_owned(),
            hash: None,
        };
        let mut parser = Parser {
            map: Self {
                name,
                sources: vec![no_source],
                mappings: Vec::new(),
            },
            source_indexes: HashMap::from([(NO_SOURCE.to_owned(), UNMAPPED)]),
            name_bytes: 0,
        };
        let text = String::from_utf8_lossy(bytes);
        parser.parse_map(strip_xssi_prefix(&text), Position::default(), 0)?;
        let mut map = parser.map;
        map.mappings.sort_by_key(|it| (it.line, it.column));
        Ok(map)
    }

    pub fn is_of_style_sheet(&self) -> bool {
        let is_style =
            |source: &&Original| STYLE_ENDINGS.iter().any(|it| source.name.ends_with(it));
        self.sources.iter().filter(is_style).count() * 2 >= self.sources.len()
    }
}

struct Parser {
    map: Map,
    /// The index in `map.sources` of each name. Sections often repeat a source.
    source_indexes: HashMap<String, u32>,
    name_bytes: usize,
}

impl Parser {
    /// `reason` may quote the map, so it is escaped.
    fn build_error(&self, reason: impl ToString) -> Refusal {
        Refusal::Malformed {
            map: self.map.name.clone(),
            reason: printable(&shortened(&reason.to_string(), MAX_REASON_CHARACTERS)),
        }
    }

    fn check_limit(&self, count: usize, limit: u64, what: &'static str) -> Result<(), Refusal> {
        if count as u64 <= limit {
            return Ok(());
        }
        let map = self.map.name.clone();
        Err(Refusal::TooMany { map, limit, what })
    }

    fn parse_json<'a, T: Deserialize<'a>>(&self, json: &'a str) -> Result<T, Refusal> {
        serde_json::from_str(json).map_err(|error| self.build_error(error))
    }

    /// Counts the items first, which allocates nothing. A missing array is empty.
    fn parse_array<'a>(
        &self,
        array: Option<&'a RawValue>,
        what: &'static str,
    ) -> Result<Vec<&'a RawValue>, Refusal> {
        let json = array.map_or("[]", RawValue::get);
        let item_count = self.parse_json::<Vec<IgnoredAny>>(json)?.len();
        self.check_limit(item_count, MAX_SOURCES, what)?;
        self.parse_json(json)
    }

    fn parse_map(&mut self, json: &str, start: Position, depth: usize) -> Result<(), Refusal> {
        self.check_limit(depth, MAX_SECTION_DEPTH, "levels of sections")?;
        let map: MapJson = self.parse_json(json)?;
        if map.sections.is_none() {
            let Some(mappings) = &map.mappings else {
                return Err(self.build_error("missing field `mappings`"));
            };
            let source_indexes = self.add_sources(&map)?;
            return self.decode_mappings(mappings, start, &source_indexes);
        }
        for section in self.parse_array(map.sections, "sections")? {
            let section: SectionJson = self.parse_json(section.get())?;
            let start = start.resolve(section.offset.line, section.offset.column);
            // A section ends the last mapping of the previous one, as a line end does.
            if self.map.mappings.last().map(|last| last.line) == Some(start.line) {
                self.add_mapping(start, UNMAPPED)?;
            }
            self.parse_map(section.map.get(), start, depth + 1)?;
        }
        Ok(())
    }

    /// Returns the index in [`Map::sources`] of each of the sources of `map`.
    fn add_sources(&mut self, map: &MapJson) -> Result<Vec<u32>, Refusal> {
        let mut root = map.source_root.map(decode_string).unwrap_or_default();
        if !root.is_empty() && !root.ends_with('/') {
            root.push('/');
        }
        let contents = self.parse_array(map.sources_content, "sources");
        let mut contents = contents.unwrap_or_default().into_iter();
        let mut indexes = Vec::new();
        for source in self.parse_array(map.sources, "sources")? {
            let content = contents.next().map(decode_string).unwrap_or_default();
            let relative_name = decode_string(source);
            if relative_name.is_empty() {
                indexes.push(UNMAPPED);
                continue;
            }
            let name = format!("{root}{relative_name}");
            self.name_bytes += name.len();
            let sources = &mut self.map.sources;
            let index = self.source_indexes.entry(name).or_insert_with_key(|name| {
                sources.push(Original {
                    name: name.clone(),
                    hash: (!content.is_empty()).then(|| HASH_KEY.hash_one(content)),
                });
                sources.len() as u32 - 1
            });
            indexes.push(*index);
            self.check_limit(self.map.sources.len() - 1, MAX_SOURCES, "sources")?;
            self.check_limit(self.name_bytes, MAX_MAP_BYTES, "bytes of source names")?;
        }
        Ok(indexes)
    }

    /// A segment holds the deltas of the column and of the source index, then three unused fields.
    fn decode_mappings(
        &mut self,
        mappings: &str,
        start: Position,
        source_indexes: &[u32],
    ) -> Result<(), Refusal> {
        let mut source_index = 0u32;
        for (line, segments) in (0..).zip(mappings.split(';')) {
            let mut column = 0u32;
            for segment in segments.split(',').filter(|it| !it.is_empty()) {
                let build_error = |field| {
                    self.build_error(format!("invalid {field} for generated line {}", line + 1))
                };
                let mut digits = segment.bytes();
                column = decode_vlq(&mut digits)
                    .and_then(|delta| column.checked_add_signed(delta))
                    .ok_or_else(|| build_error("column"))?;
                let mut source = UNMAPPED;
                if digits.len() > 0 {
                    source_index = decode_vlq(&mut digits)
                        .and_then(|delta| source_index.checked_add_signed(delta))
                        .filter(|&index| (index as usize) < source_indexes.len())
                        .ok_or_else(|| build_error("source index"))?;
                    source = source_indexes[source_index as usize];
                }
                self.add_mapping(start.resolve(line, column), source)?;
            }
        }
        Ok(())
    }

    fn add_mapping(&mut self, position: Position, source: u32) -> Result<(), Refusal> {
        self.map.mappings.push(Mapping {
            line: position.line,
            column: position.column,
            source,
        });
        self.check_limit(self.map.mappings.len(), MAX_MAPPINGS, "mappings")
    }
}

/// Decodes one Base64 VLQ: five bits per digit, least significant first, with the sign in bit 0.
/// `None` if it is truncated, has an invalid digit or exceeds 32 bits.
fn decode_vlq(digits: &mut impl Iterator<Item = u8>) -> Option<i32> {
    const CONTINUATION_BIT: u8 = 0x20;
    let mut value = 0u64;
    for shift in (0..u32::BITS).step_by(5) {
        let digit = match digits.next()? {
            letter @ b'A'..=b'Z' => letter - b'A',
            letter @ b'a'..=b'z' => letter - b'a' + 26,
            number @ b'0'..=b'9' => number - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        value |= u64::from(digit & !CONTINUATION_BIT) << shift;
        if digit & CONTINUATION_BIT == 0 {
            let magnitude = i32::try_from(value >> 1).ok()?;
            return Some(if value & 1 == 1 {
                -magnitude
            } else {
                magnitude
            });
        }
    }
    None
}

/// A string with a lone surrogate keeps its escapes. A value of another type is empty.
fn decode_string(value: &RawValue) -> String {
    let Some(escaped) = value.get().strip_prefix('"') else {
        return String::new();
    };
    serde_json::from_str(value.get()).unwrap_or_else(|_| escaped[..escaped.len() - 1].to_owned())
}

/// A server may put a line before the JSON, so that no browser runs it as a script.
fn strip_xssi_prefix(text: &str) -> &str {
    let text = text.trim_start_matches('\u{feff}');
    match text.split_once('\n') {
        Some((first_line, rest)) if first_line.starts_with(")]}'") => rest,
        _ => text,
    }
}
