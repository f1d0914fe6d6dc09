//! Bytes that are spelled as text, read by position.
//!
//! One pass notes where each segment of the text starts in the bytes. After that, any byte costs
//! the decoding of one segment.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use super::spelling::{Decoder, Spelling, Step};
use crate::diagnostic::{Diagnostic, Excerpt, Problem};
use crate::io::Stream;
use crate::io::{Bytes, Watch};
use crate::units::{printable, shortened};

const SEGMENT_BYTES: usize = 128 * 1024;
/// Enough for each thread of a scan to find its last segment again.
const KEPT_SEGMENTS: usize = 12;
/// What may stand around a text: quotes, brackets, and the end of a statement.
pub const CLOSING: &[u8] = b"\"'`)]};,\0\x1a";

const QUOTED_CHARACTERS: usize = 40;

type Segment = Arc<Vec<u8>>;

/// Where a segment starts, in the text and in the bytes.
#[derive(Clone, Copy)]
struct Mark {
    outer_offset: u64,
    inner_offset: u64,
}

pub struct Text {
    outer: Stream,
    spelling: Box<dyn Spelling>,
    marks: Vec<Mark>,
    bytes: u64,
    /// By the position of their marks, the newest last.
    recent: Mutex<Vec<(usize, Segment)>>,
}

fn read_segment(outer: &dyn Bytes, offset: u64) -> io::Result<Vec<u8>> {
    let mut text = vec![0; SEGMENT_BYTES];
    let mut filled = 0;
    while filled < text.len() {
        match outer.read_at(offset + filled as u64, &mut text[filled..]) {
            Ok(0) => text.truncate(filled),
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(text)
}

/// Says so if the text that has this `name` and ends at `offset` is followed by more than closes it.
pub fn stray_rest(
    outer: &dyn Bytes,
    offset: u64,
    name: &'static str,
) -> io::Result<Option<Diagnostic>> {
    let rest = read_segment(outer, offset)?;
    // Base64 in a URL may have only its padding escaped.
    let rest = String::from_utf8_lossy(&rest)
        .replace("%3D", "")
        .replace("%3d", "");
    if rest
        .bytes()
        .all(|byte| byte.is_ascii_whitespace() || CLOSING.contains(&byte))
    {
        return Ok(None);
    }
    let excerpt = Excerpt::Text(printable(&shortened(&rest, QUOTED_CHARACTERS)));
    Ok(Some(
        Problem::DataAfterEncoding(name, offset, excerpt).into(),
    ))
}

impl Text {
    /// Reads through the text once, and also returns where it ends.
    pub fn index(outer: &Stream, decoder: Decoder, watch: &dyn Watch) -> io::Result<(Self, u64)> {
        let mut marks = Vec::new();
        let mut bytes = Vec::new();
        let mut next = Mark {
            outer_offset: decoder.offset as u64,
            inner_offset: 0,
        };
        loop {
            watch.check()?;
            watch.reached(next.outer_offset);
            let text = read_segment(outer, next.outer_offset)?;
            let is_last = text.len() < SEGMENT_BYTES;
            bytes.clear();
            let step = decoder.spelling.decode(&text, is_last, &mut bytes);
            let (Step::Paused(used) | Step::Ended(used)) = step;
            marks.push(next);
            next.outer_offset += used as u64;
            next.inner_offset += bytes.len() as u64;
            // A segment that gives next to nothing would make the marks as large as the text.
            if is_last || matches!(step, Step::Ended(_)) || used < SEGMENT_BYTES / 2 {
                break;
            }
        }
        let text = Self {
            outer: outer.clone(),
            spelling: decoder.spelling,
            marks,
            bytes: next.inner_offset,
            recent: Mutex::default(),
        };
        Ok((text, next.outer_offset))
    }

    fn segment(&self, position: usize) -> io::Result<Segment> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, bytes)) = recent().iter().find(|(other, _)| *other == position) {
            return Ok(bytes.clone());
        }
        // Other threads go on meanwhile.
        let text = read_segment(&self.outer, self.marks[position].outer_offset)?;
        let mut bytes = Vec::new();
        self.spelling
            .decode(&text, text.len() < SEGMENT_BYTES, &mut bytes);
        let bytes = Arc::new(bytes);
        let mut recent = recent();
        if recent.len() == KEPT_SEGMENTS {
            recent.remove(0);
        }
        recent.push((position, bytes.clone()));
        Ok(bytes)
    }
}

impl Bytes for Text {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if offset >= self.bytes {
            return Ok(0);
        }
        let position = self
            .marks
            .partition_point(|mark| mark.inner_offset <= offset)
            - 1;
        let bytes = self.segment(position)?;
        Bytes::read_at(&*bytes, offset - self.marks[position].inner_offset, buffer)
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }
}
