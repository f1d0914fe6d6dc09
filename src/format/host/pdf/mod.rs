//! A PDF document, whose streams with the FlateDecode filter are zlib.

mod lengths;
mod lexer;
mod outline;
mod review;
mod table;
mod value;

use memchr::memmem;

use super::{Host, Kind};
use crate::diagnostic::{Diagnostic, Problem, SkippedStreams};
use crate::format::zlib;
use crate::format::{Container, Next, Review, Scanned, Sniffer};
use crate::io::Reader;
use outline::{Filter, Outline, Stream};

const HEADER: &[u8] = b"%PDF-";
/// A file with no header is a document if it has a Flate stream this near to its start.
const FRAGMENT_BYTES: usize = 128 * 1024;
/// Acrobat looks this far for the header.
const REACH_BYTES: usize = 1024;
const END_MARKER: &[u8] = b"%%EOF";

struct Pdf {
    /// `None` if the header is missing.
    header_offset: Option<u64>,
    outline: Outline,
    file_bytes: u64,
}

pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let unmarked = sniffer.head.strip_prefix(b"\xef\xbb\xbf");
    let text = unmarked.unwrap_or(&sniffer.head).trim_ascii_start();
    if !text.starts_with(HEADER) {
        return None;
    }
    let header_offset = (sniffer.head.len() - text.len()) as u64;
    read(sniffer, Some(header_offset))
}

/// A document with other bytes in front, or one whose header is lost.
pub fn recognise_unmarked(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let start = &sniffer.head[..sniffer.head.len().min(REACH_BYTES)];
    let header_offset = memmem::find(start, HEADER).map(|offset| offset as u64);
    sniffer.reader.seek_byte(0);
    let start = sniffer.reader.bytes_up_to(FRAGMENT_BYTES);
    let has = |word: &str| memmem::find(start, word.as_bytes()).is_some();
    if header_offset.is_none() && !(has(" 0 obj") && has("/FlateDecode")) {
        return None;
    }
    read(sniffer, header_offset)
}

fn read(sniffer: &mut Sniffer, header_offset: Option<u64>) -> Option<Box<dyn Container>> {
    let file_bytes = sniffer.read_to_end();
    sniffer.reader.seek_byte(header_offset.unwrap_or(0));
    let outline = Outline::read(&mut sniffer.reader, file_bytes);
    // A text that only speaks of PDF has no stream that decodes.
    let mut members = outline.streams.iter().filter(|stream| stream.is_member());
    let decodes = |stream: &Stream| {
        sniffer.reader.seek_byte(stream.data.start);
        zlib::starts_well(&mut sniffer.reader)
    };
    if header_offset != Some(0) && !members.any(decodes) {
        return None;
    }
    let pdf = Pdf {
        header_offset,
        outline,
        file_bytes,
    };
    Some(Box::new(Host(pdf)))
}

impl Filter {
    /// To follow "streams with".
    fn name(self) -> &'static str {
        match self {
            Self::Flate | Self::UndeclaredFlate => "FlateDecode",
            Self::None => "no filter",
            Self::Other(name) => name,
            Self::Unknown => "an unknown filter",
        }
    }
}

impl Kind for Pdf {
    const NAME: &'static str = "PDF";
    const STREAMS: &'static dyn Container = &zlib::PLAIN;
    const OUTPUT_IS_ONE_FILE: bool = false;
    const OUTPUT: &'static str = "its Flate streams";

    fn list_skipped_streams(&self) -> SkippedStreams {
        let mut skipped = SkippedStreams::new();
        for stream in &self.outline.streams {
            if !stream.is_member() && !stream.is_empty {
                skipped
                    .entry(stream.filter.name())
                    .or_default()
                    .push(stream.object);
            }
        }
        skipped
    }

    fn refusal(&self) -> Option<Diagnostic> {
        if self.outline.is_encrypted {
            return Some(Problem::PdfEncrypted.into());
        }
        let has_member = self.outline.streams.iter().any(Stream::is_member);
        (!has_member).then(|| Problem::PdfWithoutFlate(self.list_skipped_streams()).into())
    }

    fn next_stream(&self, reader: &mut Reader, _: u64) -> Next {
        let streams = &self.outline.streams;
        let first = streams.partition_point(|stream| stream.data.start < reader.offset());
        match streams[first..].iter().find(|stream| stream.is_member()) {
            Some(stream) => {
                reader.seek_byte(stream.data.start);
                Next::Member
            }
            None => Next::End,
        }
    }

    fn lists_streams(&self) -> bool {
        true
    }

    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review {
        review::review(self, file, scanned)
    }
}
