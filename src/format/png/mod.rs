//! PNG. Its IDAT chunks join up to one zlib stream, and so do the fdAT chunks of each further
//! frame.

mod chunks;
mod critical;
mod dissect;
mod filters;
mod ihdr;
mod outline;
mod review;

use super::raster::Raster;

use std::ops::Range;

use encoding_rs::Encoding;

use super::header::Term;
use super::raw;
use super::zlib;
use super::{
    Checksum, Container, Correction, Decoded, Describe, Dissector, Fields, FlippedBit, Format,
    Header, Mend, Next, Opening, OutputCheck, OwnContent, Patch, Review, Row, Scanned, Signature,
    Sniffer, Trailer,
};
use crate::diagnostic::{Diagnostic, Mismatch, Problem};
use crate::io::{Reader, Stream};
use crate::units::counted;
use chunks::{SIGNATURE, walk};
use filters::FilterCheck;
use outline::{Frame, Outline};

const IDAT: Term = (
    "IDAT",
    "The chunks whose contents, joined, are the zlib stream of the image's rows (RFC 2083, 4.1.3).",
);
const FDAT: Term = (
    "fdAT",
    "The chunks that hold a further frame of an animation.",
);
const CGBI: Term = (
    "CgBI",
    "Marks Apple's variant of PNG, whose data is raw DEFLATE.",
);

/// The length and the name of the IHDR chunk.
const IHDR_START: &[u8] = b"\0\0\0\x0dIHDR";

pub struct Png {
    outline: Outline,
    file: Stream,
    stream: Stream,
}

pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    // The first chunk shows what the file is even if its signature is damaged.
    let first_chunk = sniffer.head.get(SIGNATURE.len()..).unwrap_or_default();
    let is_png = sniffer.head.starts_with(&SIGNATURE) || first_chunk.starts_with(IHDR_START);
    is_png.then(|| Box::new(Png::read(sniffer)) as _)
}

impl Png {
    pub fn read(sniffer: &mut Sniffer) -> Self {
        let (outline, pieces) = Outline::read(&mut sniffer.reader);
        Self {
            outline,
            file: sniffer.file.clone(),
            stream: sniffer.file.in_pieces(pieces),
        }
    }

    fn framing(&self) -> &'static dyn Container {
        if self.outline.is_apples {
            &raw::PLAIN
        } else {
            &zlib::PLAIN
        }
    }

    /// The first frame that starts at or after `offset`, with its position.
    fn frame_from(&self, offset: u64) -> Option<(usize, &Frame)> {
        let position = self
            .outline
            .frames
            .partition_point(|frame| frame.offset < offset);
        Some((position, self.outline.frames.get(position)?))
    }
}

impl Container for Png {
    fn format(&self) -> Format {
        Format::Png
    }

    fn refusal(&self) -> Option<Diagnostic> {
        self.outline
            .has_too_many_chunks
            .then(review::too_many_chunks)
    }

    fn stream(&self, _: &Stream) -> Stream {
        self.stream.clone()
    }

    fn output_is_one_file(&self) -> bool {
        false
    }

    fn next_member(&self, reader: &mut Reader, passed: u64) -> Next {
        let is_at_frame = self
            .frame_from(reader.offset())
            .is_some_and(|(_, frame)| frame.offset == reader.offset());
        if passed == 0 || is_at_frame {
            Next::Member
        } else {
            Next::end_or_foreign(reader)
        }
    }

    fn open(&self, reader: &mut Reader) -> Opening {
        self.framing().open(reader)
    }

    fn checksum(&self) -> Option<Checksum> {
        self.framing().checksum()
    }

    fn read_trailer(&self, reader: &mut Reader, _: Option<u64>) -> Option<Trailer> {
        self.framing().read_trailer(reader, None)
    }

    fn spell_trailer(&self, trailer: Trailer) -> Option<Vec<u8>> {
        self.framing().spell_trailer(trailer)
    }

    fn validate_member(&self, reader: &mut Reader, member: &Decoded) -> Vec<Diagnostic> {
        let mut diagnostics = self.framing().validate_member(reader, member);
        if let Some((_, frame)) = self.frame_from(member.offset)
            && let Some(problem) = wrong_size(frame, member.output_bytes)
        {
            diagnostics.push(problem.at(member.offset));
        }
        diagnostics
    }

    fn output_check(&self) -> Option<Box<dyn OutputCheck>> {
        Some(Box::new(FilterCheck::new(&self.outline.frames)))
    }

    fn signature(&self) -> Signature {
        Signature::Listed
    }

    fn seek_member(&self, reader: &mut Reader, end_offset: u64) -> bool {
        let next = self
            .frame_from(reader.offset())
            .map(|(_, frame)| frame.offset)
            .filter(|&offset| offset < end_offset);
        reader.seek_byte(next.unwrap_or(end_offset));
        next.is_some()
    }

    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review {
        review::review(&self.outline, file, self.file.bytes(), scanned)
    }

    fn mend(&self) -> Option<&dyn Mend> {
        Some(self)
    }
}

fn wrong_size(frame: &Frame, output_bytes: u64) -> Option<Problem> {
    let image = frame.image?;
    let needed_bytes = image.data_bytes()?;
    let sizes = Mismatch::new(needed_bytes, output_bytes);
    (output_bytes != needed_bytes).then_some(Problem::PngDataSizeMismatch(sizes))
}

impl Describe for Png {
    fn dissect_header(&self, dissector: &mut Dissector) -> Option<()> {
        self.framing().dissect_header(dissector)
    }

    fn dissect_trailer(&self, dissector: &mut Dissector) -> Option<()> {
        self.framing().dissect_trailer(dissector)
    }

    fn measure_record(&self, file: &mut Reader) -> Option<u64> {
        dissect::measure_record(file)
    }

    fn dissect_record(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_record(dissector)
    }

    fn content(&self) -> Option<OwnContent> {
        let words = match self.outline.image {
            Some(image) => format!("an image of {}", image.pixels()),
            None => "an image".to_owned(),
        };
        Some(OwnContent {
            key: "image",
            words,
        })
    }

    fn raster(&self) -> Option<&Raster> {
        self.outline.raster.as_ref()
    }

    fn header(&self, reader: &mut Reader) -> Option<Box<dyn Header>> {
        let mut rows = Vec::new();
        if self.outline.is_apples {
            rows.push(Row::new(CGBI, "Apple's variant", ""));
        }
        if let Some(image) = self.outline.image {
            rows.push(image.row());
        }
        if let Some((position, frame)) = self.frame_from(reader.offset()) {
            let chunks = counted(frame.chunks, "chunk");
            let bytes = counted(frame.bytes, "byte");
            rows.push(match frame.image {
                Some(image) if position > 0 => {
                    Row::new(FDAT, format!("{}, {chunks}", image.pixels()), bytes)
                }
                _ => Row::new(IDAT, chunks, bytes),
            });
        }
        let own = self.framing().header(reader);
        Some(Box::new(PngHeader { rows, own }))
    }

    fn fields(&self) -> Fields {
        match self.outline.image {
            Some(image) => vec![("image", serde_json::json!(image))],
            None => Fields::new(),
        }
    }
}

impl Mend for Png {
    fn has_file_checksums(&self) -> bool {
        true
    }

    fn flipped_bits(&self, file: &mut Reader) -> Vec<FlippedBit> {
        chunks::flipped_bits(file)
    }

    fn wider_windows(&self, file: &mut Reader, member_offsets: &[u64]) -> Correction {
        let mut correction = Correction::new();
        for &offset in member_offsets {
            // The two bytes may lie in two chunks.
            let offsets = [offset, offset + 1].map(|it| self.stream.outer_offset(it));
            correction.extend(zlib::wider_window(file, offsets));
        }
        let patches: Vec<_> = correction.iter().map(|(patch, _)| patch.clone()).collect();
        walk(file, |chunk, reader| {
            if let Some(patch) = chunk.crc_after(&patches, reader) {
                correction.push((patch, "Recomputed the chunk's CRC.".to_owned()));
            }
        });
        correction
    }

    fn corrections(&self, file: &mut Reader, _: &[Range<u64>]) -> Vec<Correction> {
        let mut correction = Correction::new();
        file.seek_byte(0);
        if !file.starts_with(&SIGNATURE) {
            let patch = Patch {
                offset: 0,
                bytes: SIGNATURE.to_vec(),
            };
            correction.push((patch, "Restored the PNG signature.".to_owned()));
        }
        // The Adler-32 is a second witness for the data in IDAT chunks, and for nothing else.
        walk(file, |chunk, reader| {
            if chunk.name == *b"IDAT"
                && !self.outline.is_apples
                && let Some(crcs) = chunk.crcs(reader)
                && crcs.stored != crcs.computed
            {
                let patch = Patch {
                    offset: chunk.data().end,
                    bytes: crcs.computed.to_be_bytes().to_vec(),
                };
                let what = "Recomputed the CRC of an IDAT chunk, whose data the Adler-32 verifies.";
                correction.push((patch, what.to_owned()));
            }
        });
        vec![correction]
    }
}

/// What the chunks say, and then the stream's own header.
struct PngHeader {
    rows: Vec<Row>,
    own: Option<Box<dyn Header>>,
}

impl Header for PngHeader {
    fn rows(&self, legacy: Option<&'static Encoding>) -> Vec<Row> {
        self.rows
            .iter()
            .cloned()
            .chain(self.own.iter().flat_map(|own| own.rows(legacy)))
            .collect()
    }

    fn fields(&self) -> Fields {
        self.own.iter().flat_map(|own| own.fields()).collect()
    }
}
