//! The content of a file that lies outside its compressed streams.

use std::ops::Range;

use super::entries::{Aspect, Changes};
use super::framing::{are_equal, check_reads};
use crate::document::Document;
use crate::format::transport::{Unwrapped, Wrapper};
use crate::format::{PartKind, gaps};
use crate::io::{Error, Job, Stream};
use crate::position::StreamBit;

/// What [`find_difference`] returns for different names or sizes.
pub const ENTRIES: &str = "the entries";
/// The most padding, quotes and white space that are skipped next to a Base64 value.
const MAX_DELIMITER_BYTES: usize = 64;

/// Uncompressed bytes of a file, and the output offset of the stream that follows them.
struct Segment<'a> {
    stream: &'a Stream,
    range: Range<u64>,
    output_offset: u64,
}

/// For two files with equal output, names the other content that differs. `changes` are those of
/// their entries, if both have entries.
pub fn find_difference(
    files: [&Document; 2],
    changes: Option<&Changes>,
    job: &Job,
) -> Result<Option<&'static str>, Error> {
    let is_same_listing = |changes: &Changes| {
        let aspects = [
            Aspect::Added,
            Aspect::Removed,
            Aspect::Content,
            Aspect::Type,
        ];
        changes.top_folders.is_none() && aspects.iter().all(|&it| changes.count(it) == 0)
    };
    // The entries of a tar are part of the output, and those of a ZIP are not.
    if files.into_iter().any(Document::has_entries) && !changes.is_some_and(is_same_listing) {
        return Ok(Some(ENTRIES));
    }
    let [first, second] = files.map(|file| file.container().and_then(|it| it.raster()));
    match (first, second) {
        (None, None) => {}
        (Some(first), Some(second)) if first.image == second.image => {
            if first.palette != second.palette {
                return Ok(Some("PLTE"));
            } else if first.transparency != second.transparency {
                return Ok(Some("tRNS"));
            } else if first.is_apples != second.is_apples {
                return Ok(Some("CgBI"));
            }
        }
        _ => return Ok(Some("IHDR")),
    }
    let first = list_segments(files[0], job)?;
    let second = list_segments(files[1], job)?;
    let mut is_equal = first.len() == second.len();
    for (first, second) in first.iter().zip(&second) {
        is_equal = is_equal && are_segments_equal([first, second], job)?;
    }
    Ok((!is_equal).then_some("the bytes around the compressed streams"))
}

fn are_segments_equal(segments: [&Segment; 2], job: &Job) -> Result<bool, Error> {
    let [first, second] = segments.map(|it| (it.range.end - it.range.start, it.output_offset));
    let mut readers = segments.map(|it| it.stream.reader(job, StreamBit::of_byte(it.range.start)));
    let is_equal = first == second && are_equal(&mut readers, first.0 * 8);
    check_reads(&mut readers)?;
    Ok(is_equal)
}

/// Returns the text around Base64 values, the other bytes of a host, and a ZIP's launcher.
fn list_segments<'a>(file: &'a Document, job: &Job) -> Result<Vec<Segment<'a>>, Error> {
    let Some(layout) = file.layout() else {
        return Ok(Vec::new());
    };
    let index = file.index();
    let mut segments = Vec::new();
    // Range `i` of `streams` holds member `i`.
    let mut add_gaps = |stream: &'a Stream, streams: &[Range<u64>]| {
        for range in gaps(streams, 0..stream.bytes()) {
            let next_member = streams.partition_point(|it| it.start < range.end);
            let member = index.members.get(next_member);
            segments.push(Segment {
                stream,
                range,
                output_offset: member.map_or(index.output_bytes, |it| it.output_offset),
            });
        }
    };
    for layer in layout.layers() {
        if layer.wrapper == Wrapper::Base64 {
            add_gaps(&layer.outer, &list_values(layer, job)?);
        }
    }
    if layout.container.host().is_some() {
        let members = index.members.iter().map(|it| it.offset..it.end_offset);
        add_gaps(&layout.stream, &members.collect::<Vec<_>>());
    }
    if layout.wrappers().next().is_none() {
        let launchers = index
            .parts
            .iter()
            .filter(|it| it.kind == PartKind::Launcher);
        segments.extend(launchers.map(|part| Segment {
            stream: &layout.file,
            range: part.range(),
            output_offset: 0,
        }));
    }
    Ok(segments)
}

/// Returns the ranges of the Base64 values with their padding. If the text is just one value, the
/// quotes and white space around it are not content either.
fn list_values(layer: &Unwrapped, job: &Job) -> Result<Vec<Range<u64>>, Error> {
    let mut reader = layer.outer.reader(job, StreamBit::START);
    let mut values = layer.spans.clone();
    let mut delimiters = &b"="[..];
    if values.is_empty() {
        delimiters = b"=\"' \t\r\n";
        let prefix = reader.bytes_up_to(MAX_DELIMITER_BYTES);
        let delimiter_count = prefix
            .iter()
            .take_while(|it| delimiters.contains(it))
            .count();
        let is_only_delimiters = delimiter_count as u64 >= layer.content.start;
        let start = if is_only_delimiters {
            0
        } else {
            layer.content.start
        };
        values.push(start..layer.content.end.min(layer.outer.bytes()));
    }
    for value in &mut values {
        reader.seek_byte(value.end);
        let suffix = reader.bytes_up_to(MAX_DELIMITER_BYTES);
        value.end += suffix
            .iter()
            .take_while(|it| delimiters.contains(it))
            .count() as u64;
    }
    reader.check().map_err(Error::from_read)?;
    Ok(values)
}
