//! Files that are something else, with checksummed streams among their parts. Those are the
//! members.

pub mod android;
pub mod cpio;
pub mod git_pack;
pub mod pdf;

use super::{
    Checksum, Container, Decoded, Describe, Dissector, Format, Header, Next, Opening, OwnContent,
    Review, Scanned, Signature, Trailer,
};
use crate::diagnostic::{Diagnostic, Problem, SkippedStreams};
use crate::io::Reader;

/// What a kind of host has to know: where its streams are.
trait Kind: Send + Sync + 'static {
    const NAME: &'static str;
    /// The format of its streams.
    const STREAMS: &'static dyn Container;
    /// As [`Container::output_is_one_file`].
    const OUTPUT_IS_ONE_FILE: bool;

    /// What the output consists of, to follow "the output is".
    const OUTPUT: &'static str;

    fn list_skipped_streams(&self) -> SkippedStreams {
        SkippedStreams::new()
    }

    /// As [`Container::refusal`].
    fn refusal(&self) -> Option<Diagnostic> {
        None
    }

    /// As [`Container::next_member`].
    fn next_stream(&self, reader: &mut Reader, passed: u64) -> Next;

    /// Whether [`Self::next_stream`] finds the next stream from anywhere, also after damage.
    fn lists_streams(&self) -> bool {
        false
    }

    /// As [`Container::review`].
    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review;
}

struct Host<K>(K);

/// Takes the file for a host if it has a stream.
fn with_a_stream(kind: impl Kind, reader: &mut Reader) -> Option<Box<dyn Container>> {
    reader.seek_byte(0);
    let has_stream = kind.next_stream(reader, 0) == Next::Member;
    has_stream.then(|| Box::new(Host(kind)) as _)
}

impl<K: Kind> Describe for Host<K> {
    fn dissect_header(&self, dissector: &mut Dissector) -> Option<()> {
        K::STREAMS.dissect_header(dissector)
    }

    fn dissect_trailer(&self, dissector: &mut Dissector) -> Option<()> {
        K::STREAMS.dissect_trailer(dissector)
    }

    fn header(&self, reader: &mut Reader) -> Option<Box<dyn Header>> {
        K::STREAMS.header(reader)
    }

    fn content(&self) -> Option<OwnContent> {
        (!K::OUTPUT_IS_ONE_FILE).then(|| OwnContent {
            key: "streams",
            words: "compressed streams".to_owned(),
        })
    }

    fn host(&self) -> Option<&'static str> {
        Some(K::NAME)
    }
}

impl<K: Kind> Container for Host<K> {
    fn format(&self) -> Format {
        K::STREAMS.format()
    }

    fn refusal(&self) -> Option<Diagnostic> {
        self.0.refusal()
    }

    fn output_is_one_file(&self) -> bool {
        K::OUTPUT_IS_ONE_FILE
    }

    fn next_member(&self, reader: &mut Reader, passed: u64) -> Next {
        self.0.next_stream(reader, passed)
    }

    fn open(&self, reader: &mut Reader) -> Opening {
        K::STREAMS.open(reader)
    }

    fn checksum(&self) -> Option<Checksum> {
        K::STREAMS.checksum()
    }

    fn read_trailer(&self, reader: &mut Reader, _: Option<u64>) -> Option<Trailer> {
        K::STREAMS.read_trailer(reader, None)
    }

    fn spell_trailer(&self, trailer: Trailer) -> Option<Vec<u8>> {
        K::STREAMS.spell_trailer(trailer)
    }

    fn validate_member(&self, reader: &mut Reader, member: &Decoded) -> Vec<Diagnostic> {
        // No host can be mended, since it may have checksums of its own over its streams.
        let diagnostics = K::STREAMS.validate_member(reader, member);
        diagnostics
            .into_iter()
            .map(Diagnostic::without_repair)
            .collect()
    }

    fn signature(&self) -> Signature {
        if self.0.lists_streams() {
            Signature::Listed
        } else {
            K::STREAMS.signature()
        }
    }

    fn seek_member(&self, reader: &mut Reader, end_offset: u64) -> bool {
        if !self.0.lists_streams() {
            return K::STREAMS.seek_member(reader, end_offset);
        }
        let is_found =
            self.0.next_stream(reader, 1) == Next::Member && reader.offset() < end_offset;
        if !is_found {
            reader.seek_byte(end_offset);
        }
        is_found
    }

    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review {
        let mut review = self.0.review(file, scanned);
        let embedded = Problem::EmbeddedStreams(K::NAME, K::OUTPUT, self.0.list_skipped_streams());
        review.diagnostics.insert(0, embedded.into());
        review
    }
}
