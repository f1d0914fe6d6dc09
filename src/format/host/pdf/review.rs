//! Accounting for every byte of a PDF.

use std::ops::Range;

use super::lexer::{is_space, skip_while};
use super::outline::{Filter, LINE_END_BYTES, MAX_STREAMS, Stream};
use super::{END_MARKER, Pdf, table};
use crate::diagnostic::{Diagnostic, Mismatch, Problem, Section, Truncation};
use crate::format::parts::gaps;
use crate::format::{PartKind, Review, Scanned, zlib};
use crate::io::Reader;

const MEMBER_NAME: &str = "Flate stream";
/// A file that has its end marker this near to its end is not cut off.
const END_REACH_BYTES: u64 = 64;
/// This many bytes of compressed data are practically never all printable.
const DATA_SAMPLE_BYTES: u64 = 16;

pub fn review(pdf: &Pdf, file: &mut Reader, scanned: &Scanned) -> Review {
    let mut review = Review::default();
    review_start(pdf, file, &mut review);
    let cut_stream = cut_stream(pdf, file);
    for stream in &pdf.outline.streams {
        if stream.is_member() {
            review_member(stream, file, scanned, &mut review);
        } else if !stream.is_empty {
            let name = format!("Stream with {}", stream.filter.name());
            review.name(stream.data.clone(), PartKind::Structure, name);
            // With its own `endstream` damaged, it has swallowed the next stream.
            let bytes = stream.data.end - stream.data.start;
            if let Some(declared) = stream.declared_bytes
                && bytes.abs_diff(declared) > 2 * LINE_END_BYTES
                && stream.data.end < pdf.file_bytes
                && cut_stream.is_none_or(|cut| cut.data != stream.data)
            {
                review.report(wrong_length(stream, bytes, declared));
            }
        }
    }
    for fault in &pdf.outline.faults {
        let is_cut = fault.end == pdf.file_bytes && scanned.is_cut_off;
        if !is_cut {
            report_unparsed(
                file,
                fault.clone(),
                "instead of PDF syntax",
                scanned,
                &mut review,
            );
        }
    }
    let mut named: Vec<Range<u64>> = review.parts.iter().map(|part| part.range()).collect();
    named.sort_by_key(|range| range.start);
    for syntax in gaps(&named, 0..pdf.outline.end_offset) {
        review.name(syntax, PartKind::Structure, "PDF syntax");
    }
    match cut_stream {
        _ if scanned.is_cut_off => {}
        Some(stream) => {
            let section = Section::PdfObject(stream.object);
            review.report(Problem::Truncated(section, Truncation::EndOfFile).at(pdf.file_bytes));
        }
        None => review_end(pdf, file, &mut review),
    }
    review
}

/// Reports bytes that belong to no object: as an error if they hold stream data, else as a warning.
fn report_unparsed(
    file: &mut Reader,
    range: Range<u64>,
    position: &'static str,
    scanned: &Scanned,
    review: &mut Review,
) {
    // A member whose Length is too short is decoded beyond its object.
    let index = scanned
        .extents
        .partition_point(|it| it.start <= range.start);
    let decoded_end = scanned.extents[..index].last().map_or(0, |it| it.end);
    if decoded_end <= range.start && has_stream_data(file, range.clone()) {
        review.report(Problem::PdfLostStream(range.end - range.start).at(range.start));
        review.name(range, PartKind::Foreign, "Lost stream");
    } else {
        review.add_stray(file, range, position);
    }
}

/// Whether `range` has a zlib stream at the start of a line, or binary data before `endstream`.
fn has_stream_data(file: &mut Reader, range: Range<u64>) -> bool {
    file.seek_byte(range.start);
    if file.skip_to(b"\nx", range.end) {
        file.skip_bytes(1);
        if zlib::starts_well(file) {
            return true;
        }
    }
    file.seek_byte(range.start);
    if !file.skip_to(b"endstream", range.end) {
        return false;
    }
    file.seek_byte(file.offset().saturating_sub(DATA_SAMPLE_BYTES));
    let data = file.bytes_up_to(DATA_SAMPLE_BYTES as usize);
    data.iter()
        .any(|byte| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace())
}

/// The stream that the file ends in. Its data may hold an `endstream` that is not its own.
fn cut_stream<'a>(pdf: &'a Pdf, file: &mut Reader) -> Option<&'a Stream> {
    file.seek_byte(pdf.file_bytes.saturating_sub(END_REACH_BYTES));
    if file.skip_to(END_MARKER, u64::MAX) {
        return None;
    }
    let streams = &pdf.outline.streams;
    let overlong = streams.iter().find(|stream| {
        let room = pdf.file_bytes.saturating_sub(stream.data.start);
        stream.declared_bytes.is_some_and(|bytes| bytes > room)
    });
    overlong.or(streams
        .last()
        .filter(|last| last.data.end == pdf.file_bytes))
}

fn review_start(pdf: &Pdf, file: &mut Reader, review: &mut Review) {
    let Some(header_offset) = pdf.header_offset else {
        review.report(Problem::PdfMissingMarker("%PDF-").at(0));
        return;
    };
    if !is_blank(file, 0..header_offset) {
        review.add_stray(file, 0..header_offset, "before the document");
    }
}

fn is_blank(file: &mut Reader, bytes: Range<u64>) -> bool {
    file.seek_byte(bytes.start);
    skip_while(file, is_space);
    file.offset() >= bytes.end
}

fn review_member(stream: &Stream, file: &mut Reader, scanned: &Scanned, review: &mut Review) {
    if stream.filter == Filter::UndeclaredFlate {
        review.report(Problem::PdfUndeclaredFilter(stream.object).at(stream.data.start));
    }
    let extents = &scanned.extents;
    let decoded = extents.binary_search_by_key(&stream.data.start, |extent| extent.start);
    // After damage, where decoding stopped says nothing about where the stream ends.
    let (Ok(position), false) = (decoded, scanned.is_damaged) else {
        review.name(stream.data.clone(), PartKind::Members, MEMBER_NAME);
        return;
    };
    let extent = extents[position].clone();
    let bytes = extent.end - extent.start;
    review.name(extent.clone(), PartKind::Members, MEMBER_NAME);
    let rest = extent.end..stream.data.end;
    if !is_blank(file, rest.clone()) {
        report_unparsed(file, rest, "after a zlib stream", scanned, review);
    } else if let Some(declared) = stream.declared_bytes
        && (declared < bytes
            || extent.start.saturating_add(declared) > rest.end.max(extent.end + LINE_END_BYTES))
    {
        review.report(wrong_length(stream, bytes, declared));
    }
}

fn wrong_length(stream: &Stream, bytes: u64, declared: u64) -> Diagnostic {
    Problem::PdfLengthMismatch(stream.object, Mismatch::new(declared, bytes)).at(stream.data.start)
}

fn review_end(pdf: &Pdf, file: &mut Reader, review: &mut Review) {
    let outline = &pdf.outline;
    if outline.end_offset < pdf.file_bytes {
        let problem = Problem::LimitExceeded(MAX_STREAMS as u64, "PDF streams");
        review.report(problem.at(outline.end_offset));
        return;
    }
    file.seek_byte(outline.streams.last().map_or(0, |stream| stream.data.end));
    if !file.skip_to(END_MARKER, u64::MAX) {
        review.report(Problem::PdfMissingMarker("%%EOF").into());
    } else if let Some(diagnostic) = table::review(pdf, file) {
        review.report(diagnostic);
    }
}
