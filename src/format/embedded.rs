//! Finding gzip or zlib that stands as Base64 inside other text, such as a JSON field or a log line.
//!
//! The header of either always gives the same first digits. Words may start so too, and nothing
//! marks where the Base64 ends, so the output consists of the streams whose checksums match. A
//! candidate that fails counts as lost only on evidence that chance does not produce.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use super::trial::TrialEnd;
use super::{Container, Sniffer, gzip, zlib};
use crate::deflate::{BitReader, BlockType, Sequential};
use crate::diagnostic::Problem;
use crate::format::transport::{Digits, Unwrapped};
use crate::io::{MAX_PIECES, Reader};
use crate::position::StreamBit;

/// `1f 8b 08`.
const GZIP_START: &[u8] = b"H4sI";
/// `78`, and then the second digit that each of the four compression levels gives.
const ZLIB_STARTS: [&[u8]; 4] = [b"eA", b"eF", b"eJ", b"eN"];
/// The shortest zlib stream has eight bytes, which are 11 digits.
const MIN_DIGITS: usize = 11;
/// A text, which may be an endless pipe, is given up if it has no stream this near to its start.
const FIRST_REACH_BYTES: u64 = 64 << 20;
/// Trials that fail may read this much, and four times the text. Only decoys get near that.
const FREE_WORK_BYTES: u64 = 16 << 20;
const WORK_PER_BYTE: u64 = 4;
/// Random digits never decode to this much output.
const PROOF_OUTPUT_BYTES: u64 = 4096;
/// The text before a value that identifies its field, such as the `": "` and the end of a JSON key.
const CONTEXT_BYTES: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Gzip,
    Zlib,
}

impl Kind {
    fn container(self) -> Box<dyn Container> {
        match self {
            Self::Gzip => Box::new(gzip::PLAIN),
            Self::Zlib => Box::new(zlib::PLAIN),
        }
    }
}

pub struct Embedded {
    pub layer: Unwrapped,
    pub container: Box<dyn Container>,
    /// The streams that were found, including the corrupt ones.
    pub count: usize,
}

/// The result of decoding a candidate.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Verified,
    /// It fails after more valid data than chance produces.
    Corrupt,
    /// It fails soon after a valid header.
    HeaderOnly,
    NoHeader,
}

struct Failure {
    kind: Kind,
    verdict: Verdict,
    span: Range<u64>,
    /// The text before it on its line.
    context: Vec<u8>,
}

impl Failure {
    /// `contexts` are those of the verified streams.
    fn is_lost_stream(&self, contexts: &HashSet<Vec<u8>>) -> bool {
        let is_in_known_field = contexts.contains(&self.context);
        let starts_word = !self.context.last().is_some_and(u8::is_ascii_alphanumeric);
        match (self.verdict, self.kind) {
            (Verdict::HeaderOnly, Kind::Gzip) => is_in_known_field || starts_word,
            (Verdict::HeaderOnly, Kind::Zlib) | (Verdict::NoHeader, Kind::Gzip) => {
                is_in_known_field
            }
            (Verdict::NoHeader, Kind::Zlib) => false,
            (Verdict::Corrupt | Verdict::Verified, _) => true,
        }
    }
}

/// The streams of the kind that comes first.
pub fn find(sniffer: &mut Sniffer) -> io::Result<Option<Embedded>> {
    let mut reader = sniffer.file.reader(sniffer.watch, StreamBit::START);
    let mut first_kind = None;
    let mut spans = Vec::new();
    let mut contexts = HashSet::new();
    let mut failures = Vec::new();
    let mut other_format_count = 0;
    let mut wasted_bytes = 0;
    loop {
        let reach = if spans.is_empty() {
            FIRST_REACH_BYTES
        } else {
            u64::MAX
        };
        let Some(kind) = seek_candidate(&mut reader, reach) else {
            break;
        };
        let start = reader.offset();
        sniffer.watch.reached(start);
        let context = read_context(&mut reader);
        let verdict = if wasted_bytes <= FREE_WORK_BYTES + WORK_PER_BYTE * start {
            decode_candidate(kind, &mut reader, sniffer)
        } else {
            Verdict::NoHeader
        };
        let span = start..reader.offset();
        if verdict == Verdict::Verified && spans.len() < MAX_PIECES {
            if kind == *first_kind.get_or_insert(kind) {
                contexts.insert(context);
                spans.push(span);
            } else {
                other_format_count += 1;
            }
            continue;
        }
        wasted_bytes += span.end.saturating_sub(start);
        if (verdict, kind) != (Verdict::NoHeader, Kind::Zlib) && failures.len() < MAX_PIECES {
            failures.push(Failure {
                kind,
                verdict,
                span,
                context,
            });
        }
        reader.seek_byte(start + 1);
    }
    reader.check()?;
    // With no intact stream, the scan diagnoses the first corrupt one.
    if spans.is_empty()
        && let Some(index) = failures
            .iter()
            .position(|it| it.verdict == Verdict::Corrupt)
    {
        let failure = failures.remove(index);
        first_kind = Some(failure.kind);
        spans.push(failure.span);
    }
    let Some(kind) = first_kind else {
        return Ok(None);
    };
    failures.retain(|failure| failure.is_lost_stream(&contexts));
    let problem = match failures.first() {
        Some(first) => Problem::LostBase64(failures.len() as u64, first.span.start),
        None if other_format_count > 0 => Problem::SkippedBase64(other_format_count),
        None => Problem::EmbeddedBase64(spans.len() as u64),
    };
    let count = spans.len() + failures.len();
    let mut layer = Unwrapped::of_spans(&sniffer.file, spans, sniffer.watch)?;
    layer.diagnostic = Some(problem.into());
    Ok(Some(Embedded {
        layer,
        container: kind.container(),
        count,
    }))
}

/// The last bytes before the reader's position, within its line.
fn read_context(reader: &mut Reader) -> Vec<u8> {
    let offset = reader.offset();
    reader.seek_byte(offset.saturating_sub(CONTEXT_BYTES));
    let before = reader.bytes_up_to(offset.min(CONTEXT_BYTES) as usize);
    let context = before[memchr::memrchr(b'\n', before).map_or(0, |index| index + 1)..].to_vec();
    reader.seek_byte(offset);
    context
}

/// Moves to the next digits that may be a header.
fn seek_candidate(reader: &mut Reader, end_offset: u64) -> Option<Kind> {
    let mut follows_letter = false;
    while reader.offset() < end_offset {
        let bytes = reader.bytes(MIN_DIGITS);
        let searched = bytes.len().checked_sub(MIN_DIGITS)? + 1;
        for at in memchr::memchr2_iter(b'H', b'e', &bytes[..searched]) {
            let text = &bytes[at..at + MIN_DIGITS];
            let is_inside_word = at.checked_sub(1).map_or(follows_letter, |before| {
                bytes[before].is_ascii_alphanumeric()
            });
            let kind = if text.starts_with(GZIP_START) {
                Kind::Gzip
            } else if !is_inside_word && ZLIB_STARTS.iter().any(|start| text.starts_with(start)) {
                Kind::Zlib
            } else {
                continue;
            };
            reader.skip_bytes(at);
            return Some(kind);
        }
        follows_letter = bytes[searched - 1].is_ascii_alphanumeric();
        reader.skip_bytes(searched);
    }
    None
}

/// Decodes the stream at the reader's position. If it is verified, the reader ends after its text.
fn decode_candidate(kind: Kind, reader: &mut Reader, sniffer: &mut Sniffer) -> Verdict {
    let start = reader.offset();
    let container = kind.container();
    let mut stream = BitReader::new(Sequential(Digits::new(reader)));
    let has_header = match kind {
        Kind::Gzip => gzip::skip_header(&mut stream),
        Kind::Zlib => zlib::skip_header(&mut stream),
    };
    if !has_header {
        return Verdict::NoHeader;
    }
    let trial = sniffer.trial.start(&[]);
    let is_finished = trial.decode(&mut stream, |_, _| false) == TrialEnd::Finished;
    stream.align();
    let trailer = container
        .checksum()
        .and_then(|checksum| container.spell_trailer(trial.expected(checksum)));
    let Some(trailer) = trailer.filter(|it| is_finished && stream.starts_with(it)) else {
        let has_valid_dynamic_header = trial.inflater.block().kind == BlockType::Dynamic
            && (is_finished || trial.inflater.in_block());
        let is_corrupt = has_valid_dynamic_header
            || trial.output_bytes() >= PROOF_OUTPUT_BYTES
            || (is_finished && kind == Kind::Gzip);
        return if is_corrupt {
            Verdict::Corrupt
        } else {
            Verdict::HeaderOnly
        };
    };
    let stream_bytes = stream.offset() + trailer.len() as u64;
    drop(stream);
    reader.seek_byte(start);
    Digits::new(reader).skip(stream_bytes);
    Verdict::Verified
}
