//! The start of a file's output, member by member, for other encoders to work on.

use super::choices::Choices;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};
use crate::scan::index::Integrity;

/// A sample ends after this much output.
pub const SAMPLE_BYTES: u64 = 1 << 20;
/// No sensible stream takes this much for a sample's output.
const MAX_STREAM_BYTES: u64 = 4 * SAMPLE_BYTES;

/// A member of the sample.
pub struct Part {
    pub content: Vec<u8>,
    pub stream: Vec<u8>,
    pub choices: Choices,
    /// Whether the member goes on after `content`, or may have.
    pub is_cut: bool,
    /// Whether the container holds it as it is, without DEFLATE.
    pub is_plain: bool,
}

impl Part {
    /// What it takes in the file.
    pub fn data_bytes(&self) -> u64 {
        if self.is_plain {
            self.content.len() as u64
        } else {
            self.choices.end_bit.end_byte()
        }
    }
}

/// The parts of the sample. Nothing after the first break of a damaged file is in it.
pub fn sample(document: &Document, most_members: usize, job: &Job) -> Result<Vec<Part>, Error> {
    let index = document.index();
    let is_whole = index.status.is_whole();
    let runs: Vec<_> = index
        .runs
        .iter()
        .take_while(|run| !run.is_recovered())
        .filter(|run| run.output_bytes > 0)
        .take(most_members)
        .copied()
        .collect();
    drop(index);

    let mut parts = Vec::new();
    let mut room = SAMPLE_BYTES;
    let mut cursor = Cursor::new(document, job);
    for run in runs {
        let bytes = run.output_bytes.min(room);
        let is_shortened = bytes < run.output_bytes;
        // The start of a member says little unless it is long.
        if is_shortened && bytes < SAMPLE_BYTES / 2 {
            break;
        }
        let content = cursor.bytes(run.output_offset..run.output_offset + bytes)?;
        let start = run.start_bit.byte();
        let end = run.end_bit.end_byte().min(start + MAX_STREAM_BYTES);
        let stream = document.stream_slice(start..end, job)?;
        let choices = if run.is_plain() {
            Choices::default()
        } else {
            Choices::read(&stream, bytes)
        };
        let is_broken = !is_whole && run.integrity != Integrity::Verified;
        parts.push(Part {
            content,
            stream,
            choices,
            is_cut: is_shortened || is_broken,
            is_plain: run.is_plain(),
        });
        room -= bytes;
    }
    Ok(parts)
}

pub fn content_bytes(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.content.len() as u64).sum()
}
