//! A saved HTTP response (RFC 9112): its heads, and the chunks of its body.

use std::io;

use httparse::Status;

use super::{Unwrapped, Wrapper};
use crate::diagnostic::{Excerpt, Problem};
use crate::io::Watch;
use crate::io::{MAX_PIECES, Pieces};
use crate::io::{Reader, Stream};
use crate::position::StreamBit;

const MAX_HEAD_BYTES: usize = 256 * 1024;

/// Redirects, proxies and interim answers each add a head.
const MAX_HEADS: usize = 100;
const MAX_LINE_BYTES: usize = 4096;
/// No file is that large, and sums of sizes must not overflow.
const MAX_CHUNK_BYTES: u64 = 1 << 40;
/// A rest that is shorter than this may be a size line which the end of the file has cut.
const CUT_LINE_BYTES: usize = 32;

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

pub fn has_head(bytes: &[u8]) -> bool {
    matches!(
        without_mark(bytes),
        [b'H', b'T', b'T', b'P', b'/', b'0'..=b'9', ..]
    )
}

/// The length of the fields that `bytes` start with, and of the empty line after them.
///
/// httparse is not asked, since it refuses a folded line, and curl's `HTTP/2 200` before them.
fn fields_length(bytes: &[u8]) -> Option<usize> {
    let mut length = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        length += line.len();
        let is_field = line[0].is_ascii_graphic() && line.contains(&b':');
        // It continues the field before (RFC 9112, 5.2).
        let is_folded = matches!(line[0], b' ' | b'\t');
        if line == b"\r\n" || line == b"\n" {
            return Some(length);
        } else if !is_field && !is_folded {
            return None;
        }
    }
    None
}

fn head_length(bytes: &[u8]) -> Option<usize> {
    if !has_head(bytes) {
        return None;
    }
    let status_length = memchr::memchr(b'\n', bytes)? + 1;
    Some(status_length + fields_length(&bytes[status_length..])?)
}

/// What follows the heads. Their fields are not believed: curl keeps "chunked" after removing the
/// chunks.
pub fn body(outer: &Stream, watch: &dyn Watch) -> io::Result<Unwrapped> {
    let mut reader = outer.reader(watch, StreamBit::START);
    for _ in 0..MAX_HEADS {
        let Some(length) = head_length(reader.bytes(MAX_HEAD_BYTES)) else {
            break;
        };
        reader.skip_bytes(length);
    }
    reader.check()?;
    let mut unwrapped = Unwrapped::after_head(Wrapper::Http, outer, reader.offset());
    // With no whole head there is no body, and nothing to find in one.
    if reader.offset() == 0 {
        unwrapped.inner = outer.in_pieces(Pieces::default());
    }
    Ok(unwrapped)
}

/// The length of the line that `bytes` start with, and the size of chunk that it gives.
fn chunk_size(bytes: &[u8]) -> Option<(usize, u64)> {
    let line = &bytes[..bytes.len().min(MAX_LINE_BYTES)];
    let Ok(Status::Complete((length, size))) = httparse::parse_chunk_size(line) else {
        return None;
    };
    (line[0].is_ascii_hexdigit() && size < MAX_CHUNK_BYTES).then_some((length, size))
}

pub fn has_chunks(head: &[u8]) -> bool {
    chunk_size(head).is_some_and(|(_, size)| size > 0)
}

/// Why the chunks end.
enum Ending {
    LastChunk,
    NoSize,
    TooMany,
}

pub fn chunks(outer: &Stream, watch: &dyn Watch) -> io::Result<Unwrapped> {
    let mut reader = outer.reader(watch, StreamBit::START);
    let mut pieces = Pieces::default();
    let ending = read_chunks(&mut reader, &mut pieces, watch);
    let report_rest =
        |offset| Problem::DataAfterEncoding("chunked body", offset, Excerpt::None).into();
    let diagnostic = match ending {
        Ending::LastChunk if reader.at_end() => None,
        Ending::LastChunk => Some(report_rest(reader.offset())),
        Ending::NoSize if reader.bytes(CUT_LINE_BYTES).len() < CUT_LINE_BYTES => None,
        Ending::NoSize => Some(report_rest(reader.offset())),
        Ending::TooMany => None,
    };
    reader.check()?;
    Ok(Unwrapped {
        wrapper: Wrapper::Chunked,
        outer: outer.clone(),
        content: pieces.outer_range(),
        spans: Vec::new(),
        inner: outer.in_pieces(pieces),
        end_offset: if diagnostic.is_some() {
            reader.offset()
        } else {
            u64::MAX
        },
        diagnostic,
        refusal: matches!(ending, Ending::TooMany)
            .then(|| Problem::LimitExceeded(MAX_PIECES as u64, "HTTP chunks").into()),
    })
}

fn read_chunks(reader: &mut Reader, pieces: &mut Pieces, watch: &dyn Watch) -> Ending {
    for _ in 0..MAX_PIECES {
        watch.reached(reader.offset());
        let Some((length, size)) = chunk_size(reader.bytes(MAX_LINE_BYTES)) else {
            return Ending::NoSize;
        };
        reader.skip_bytes(length);
        if size == 0 {
            skip_trailers(reader);
            return Ending::LastChunk;
        }
        let data = reader.offset()..reader.offset() + size;
        reader.seek_byte(data.end);
        pieces.push(data);
        if reader.starts_with(b"\r\n") {
            reader.skip_bytes(2);
        }
    }
    Ending::TooMany
}

fn skip_trailers(reader: &mut Reader) {
    let rest = reader.bytes(MAX_HEAD_BYTES);
    let length = match fields_length(rest) {
        Some(length) => length,
        None if rest.trim_ascii().is_empty() => rest.len(),
        None => 0,
    };
    reader.skip_bytes(length);
}
