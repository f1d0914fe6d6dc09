//! Where and how two files differ.

mod align;
mod content_hash;
mod differences;
mod entries;
mod framing;
mod patch;
mod scanning;
mod spending;
mod surroundings;
mod wording;

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::panic::resume_unwind;

pub use align::{Alignment, Edit, Shortfall, UnifiedWriter};
pub use differences::{choice, next_difference};
pub use entries::{Aspect, Aspects, Change, Changes};
pub use framing::Headers;
pub use patch::{write_entry_diffs, write_output_diff};
pub use scanning::Scanned;
pub use spending::Spending;
pub use wording::{detail, size_change};

use crate::document::text::{LineEnd, LineReader, Reading, SAMPLE_BYTES};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Phase};

/// The first of these that holds is the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// The outputs differ, or the content outside the streams does.
    Content,
    /// One of the two is not compressed.
    Compression,
    /// Other matches were chosen.
    Tokens,
    /// The same tokens are split or coded otherwise.
    Blocks,
    /// The DEFLATE bits are the same.
    Framing,
    Nothing,
}

/// A file with no output to compare, such as one compressed with xz.
#[derive(Debug, thiserror::Error)]
#[error("{0}: cannot compare: unsupported format")]
struct UnsupportedFile(String);

#[derive(Debug)]
pub struct Comparison {
    pub differs: Level,
    /// Of the first byte or token that differs, in the first file.
    pub output_offset: Option<u64>,
    /// What differs outside the DEFLATE data, if that is all.
    pub fields: Vec<String>,
    pub alignment: Alignment,
    /// If both are archives, or bundles with their maps.
    pub changes: Option<Changes>,
    /// The compressed sizes that every figure is taken from. `None` if only a sample is compared.
    pub sizes: Option<[u64; 2]>,
    /// Empty unless two whole files are compared.
    pub headers: Headers,
    /// Whether either file is not compressed, so that there are no costs or tokens to compare.
    pub has_plain: bool,
    /// How each content is best shown.
    pub readings: [Reading; 2],
    pub sentence: String,
}

/// Does `work` for side 0 and for side 1, at the same time.
fn on_both<T: Send>(work: impl Fn(usize) -> Result<T, Error> + Sync) -> Result<[T; 2], Error> {
    std::thread::scope(|scope| {
        let second = scope.spawn(|| work(1));
        let first = work(0);
        let second = second.join().unwrap_or_else(|panic| resume_unwind(panic));
        Ok([first?, second?])
    })
}

fn reading(file: &Document, span: &Range<u64>, job: &Job) -> Result<Reading, Error> {
    let sample = span.start..span.end.min(span.start + SAMPLE_BYTES);
    Ok(Reading::guess(&Cursor::new(file, job).bytes(sample)?))
}

/// The alignment counts line feed bytes, which in UTF-16 are also parts of other code units.
fn renumber_lines(
    alignment: &mut Alignment,
    side: usize,
    file: &Document,
    line_end: LineEnd,
    job: &Job,
) -> Result<(), Error> {
    let mut reader = LineReader::new(file, alignment.spans[side].clone(), line_end, job)?;
    for edit in &mut alignment.edits {
        // An edit that starts inside a line feed belongs to the next line, so round up.
        edit.lines[side] = reader.seek_offset(edit.ranges[side].start + 1)?;
    }
    Ok(())
}

impl Comparison {
    pub fn is_text(&self) -> bool {
        self.readings.iter().all(|reading| reading.is_text)
    }

    /// Whether the verdict "equal content" rests on ZIP listings that are incomplete.
    pub fn has_unchecked_names(&self, files: [&Document; 2]) -> bool {
        let mut listings = self.changes.iter().flat_map(|changes| &changes.listings);
        !matches!(self.differs, Level::Content | Level::Nothing)
            && files.into_iter().any(Document::has_entries)
            && listings.any(|listing| listing.unlisted > 0)
    }

    pub fn of(files: [&Document; 2], scanned: Scanned, job: &Job) -> Result<Self, Error> {
        if let Some(file) = files.iter().find(|file| file.layout().is_none()) {
            return Err(Error::refused(UnsupportedFile(file.source().name())));
        }
        let mut comparison = Self::of_outputs(files, scanned.alignment, None, job)?;
        comparison.sizes = Some(files.map(|file| file.source().bytes()));
        if !comparison.has_plain {
            comparison.headers = Headers::of(files, job)?;
        }
        if comparison.differs == Level::Framing {
            if framing::is_same_file(files, job)? {
                comparison.differs = Level::Nothing;
            } else {
                comparison.fields = framing::differing_fields(files, job)?;
            }
        }
        if let [Some(first), Some(second)] = scanned.listings
            && first.bundle.is_some() == second.bundle.is_some()
        {
            comparison.changes = Some(match comparison.differs {
                Level::Nothing => Changes::none([first, second]),
                _ => Changes::of(files, [first, second], job)?,
            });
        }
        if !matches!(comparison.differs, Level::Content | Level::Nothing)
            && let Some(field) =
                surroundings::find_difference(files, comparison.changes.as_ref(), job)?
        {
            comparison.differs = Level::Content;
            comparison.output_offset = None;
            comparison.fields = vec![field.to_owned()];
        }
        comparison.sentence = comparison.answer(files, None);
        Ok(comparison)
    }

    /// Compares a file with a re-encoded copy whose framing differs, so the caller supplies the
    /// compressed `sizes`. With `sample_bytes`, only that prefix of the output is compared.
    pub fn of_encoded(
        files: [&Document; 2],
        sizes: [u64; 2],
        sample_bytes: Option<u64>,
        job: &Job,
    ) -> Result<Self, Error> {
        let mut comparison = Self::of_outputs(files, None, sample_bytes, job)?;
        if sample_bytes.is_none() {
            comparison.sizes = Some(sizes);
        }
        comparison.sentence = comparison.answer(files, sample_bytes);
        Ok(comparison)
    }

    /// Compares the two versions of one entry.
    pub fn of_entry(
        files: [&Document; 2],
        changes: &Changes,
        change: &Change,
        job: &Job,
    ) -> Result<Self, Error> {
        let alignment = align::align(files, changes.spans(change, files), job)?;
        let mut comparison = Self::of_alignment(files, alignment, job)?;
        if change.affects_content() {
            comparison.differs = Level::Content;
        } else if comparison.differs == Level::Framing && change.aspects == Aspects::default() {
            comparison.differs = Level::Nothing;
        }
        comparison.sizes = Some(changes.packed_bytes(change));
        comparison.sentence = comparison.entry_answer(changes, change);
        Ok(comparison)
    }

    /// Finds the first level at which the files differ, down to their DEFLATE bits. With `reach`,
    /// only so much of the output is compared.
    fn of_outputs(
        files: [&Document; 2],
        known: Option<Alignment>,
        reach: Option<u64>,
        job: &Job,
    ) -> Result<Self, Error> {
        let end = reach.unwrap_or(u64::MAX);
        let sizes = files.map(|file| file.index().browsable_bytes().min(end));
        job.begin(Phase::Comparing, sizes[0]);
        // Equal bits need no decoding.
        let has_one_plain = files[0].is_uncompressed() != files[1].is_uncompressed();
        if reach.is_none()
            && !has_one_plain
            && sizes[0] == sizes[1]
            && framing::has_same_bits(files, job)?
        {
            return Self::of_alignment(files, Alignment::of_equals(sizes[0]), job);
        }
        let alignment = match known {
            Some(alignment) => alignment,
            None => align::align(files, sizes.map(|bytes| 0..bytes), job)?,
        };
        let mut comparison = Self::of_alignment(files, alignment, job)?;
        if comparison.differs == Level::Content {
            return Ok(comparison);
        } else if has_one_plain {
            comparison.differs = Level::Compression;
            return Ok(comparison);
        }
        for level in [Level::Tokens, Level::Blocks] {
            if let Some(offset) = differences::first(files, level, 0..end, job)? {
                comparison.differs = level;
                comparison.output_offset = Some(offset);
                return Ok(comparison);
            }
        }
        // Whole files are known to have other bits, so blocks of one shape are coded otherwise.
        if reach.is_none() {
            comparison.differs = Level::Blocks;
        }
        Ok(comparison)
    }

    /// Where the content is the same, `differs` is left at [`Level::Framing`].
    fn of_alignment(
        files: [&Document; 2],
        mut alignment: Alignment,
        job: &Job,
    ) -> Result<Self, Error> {
        let mut differs = Level::Framing;
        let mut output_offset = None;
        if !alignment.edits.is_empty() {
            differs = Level::Content;
            output_offset = Some(alignment.spans[0].start + alignment.prefix_bytes);
        }
        let readings = on_both(|side| reading(files[side], &alignment.spans[side], job))?;
        for side in 0..2 {
            let line_end = LineEnd::of(readings[side].encoding);
            if line_end != LineEnd::Byte {
                renumber_lines(&mut alignment, side, files[side], line_end, job)?;
            }
        }
        Ok(Self {
            differs,
            output_offset,
            fields: Vec::new(),
            has_plain: files.into_iter().any(Document::is_uncompressed),
            readings,
            alignment,
            changes: None,
            sizes: None,
            headers: Headers::default(),
            sentence: String::new(),
        })
    }
}
