//! The parts of a file. Every byte belongs to exactly one.

use std::borrow::Cow;
use std::ops::Range;

use crate::io::Reader;

/// Past this many parts, the rest of the file is one.
const MAX_PARTS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PartKind {
    /// Headers, compressed data and trailers.
    Members,
    /// The format's own, such as a ZIP's directory.
    Structure,
    /// A script or program in front of a ZIP.
    Launcher,
    /// Zeros.
    Padding,
    /// All that nothing accounts for.
    Foreign,
}

impl PartKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Members => "members",
            Self::Structure => "structure",
            Self::Launcher => "launcher",
            Self::Padding => "padding",
            Self::Foreign => "foreign",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Part {
    pub offset: u64,
    pub bytes: u64,
    pub kind: PartKind,
    /// For people. It holds no text from the file that is not escaped.
    pub name: Cow<'static, str>,
    /// Whether the format vouches for these bytes, so that no repair may cut them. For members it
    /// is mostly their own checksums that tell.
    #[serde(skip)]
    pub is_sound: bool,
}

impl Part {
    pub fn new(bytes: Range<u64>, kind: PartKind, name: impl Into<Cow<'static, str>>) -> Self {
        Self {
            offset: bytes.start,
            bytes: bytes.end.saturating_sub(bytes.start),
            kind,
            name: name.into(),
            is_sound: matches!(kind, PartKind::Structure | PartKind::Launcher),
        }
    }

    pub fn sound(self, is_sound: bool) -> Self {
        Self { is_sound, ..self }
    }

    pub fn end(&self) -> u64 {
        self.offset + self.bytes
    }

    pub fn range(&self) -> Range<u64> {
        self.offset..self.end()
    }
}

/// Parts in order, with no gap and no overlap.
#[derive(Debug, Default)]
pub struct Cover {
    parts: Vec<Part>,
}

impl Cover {
    /// Makes a whole cover of `file_bytes` from parts that may leave gaps. `unread_from` is where a
    /// scan has given up.
    pub fn complete(
        mut named: Vec<Part>,
        file: &mut Reader,
        file_bytes: u64,
        unread_from: Option<u64>,
    ) -> Self {
        let mut cover = Self::default();
        named.retain(|part| part.bytes > 0);
        named.sort_by_key(|part| part.offset);
        for part in named {
            cover.fill_gap(part.offset.min(file_bytes), file, unread_from);
            cover.extend_to(part.end().min(file_bytes), part);
        }
        cover.fill_gap(file_bytes, file, unread_from);
        cover
    }

    fn end(&self) -> u64 {
        self.parts.last().map_or(0, Part::end)
    }

    fn fill_gap(&mut self, end: u64, file: &mut Reader, unread_from: Option<u64>) {
        let gap = self.end()..end;
        if gap.is_empty() {
            return;
        }
        let part = if unread_from.is_some_and(|offset| gap.end > offset) {
            Part::new(gap, PartKind::Foreign, "Not decoded")
        } else if file.are_zeros(gap.clone()) {
            Part::new(gap, PartKind::Padding, "Zeros")
        } else {
            Part::new(gap, PartKind::Foreign, "Foreign bytes")
        };
        self.extend_to(end, part);
    }

    /// Gives the bytes up to `end` that are not yet covered to a part like this one.
    pub fn extend_to(&mut self, end: u64, like: Part) {
        let offset = self.end();
        if end <= offset {
            return;
        }
        let mut part = Part {
            offset,
            bytes: end - offset,
            ..like
        };
        if self.parts.len() >= MAX_PARTS {
            let name = "Further parts, too many to list";
            part = Part::new(offset..end, PartKind::Members, name);
        }
        match self.parts.last_mut() {
            Some(last) if is_alike(last, &part) => last.bytes += part.bytes,
            _ => self.parts.push(part),
        }
    }

    pub fn into_parts(self) -> Vec<Part> {
        self.parts
    }
}

fn is_alike(one: &Part, other: &Part) -> bool {
    one.kind == other.kind && one.is_sound == other.is_sound && one.name == other.name
}

/// The stretches of `within` that none of `covered`, which are in order, has a share in.
pub fn gaps(covered: &[Range<u64>], within: Range<u64>) -> Vec<Range<u64>> {
    let mut gaps = Vec::new();
    let mut start = within.start;
    for range in covered {
        let end = range.start.min(within.end);
        if start < end {
            gaps.push(start..end);
        }
        start = start.max(range.end);
    }
    if start < within.end {
        gaps.push(start..within.end);
    }
    gaps
}
