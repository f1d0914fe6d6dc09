//! What the chunks of a PNG file say of its frames, and which of the format's rules they break.

use std::collections::BTreeSet;

use super::chunks::{Chunk, Ending, walk};
use super::critical::MAX_PALETTE_BYTES;
use super::ihdr::Ihdr;
use crate::diagnostic::{Diagnostic, Mismatch, Problem};
use crate::format::raster::{Image, Raster};
use crate::io::{Pieces, Reader};

/// An fdAT chunk starts with its number in the sequence.
const SEQUENCE_BYTES: u64 = 4;
const MAX_KEYWORD_BYTES: usize = 79;

/// The still image, or a further frame of an animation.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Where its data starts in the stream.
    pub offset: u64,
    pub bytes: u64,
    /// Counts the empty ones too.
    pub chunks: u64,
    pub image: Option<Image>,
}

/// A frame that an fcTL chunk has announced, and whose data is still to come.
#[derive(Clone, Copy)]
struct Announced {
    image: Option<Image>,
}

#[derive(Default)]
pub struct Outline {
    pub image: Option<Image>,
    pub is_apples: bool,
    pub has_too_many_chunks: bool,
    unknown_method: Option<(&'static str, u8)>,
    /// `None` unless it is known how the rows are laid out.
    pub raster: Option<Raster>,
    pub frames: Vec<Frame>,
    declared_frames: Option<u32>,
    announced_frames: u32,
    awaited: Option<Announced>,
    has_empty_frame: bool,
    /// The first IDAT chunk that other chunks part from the one before it.
    stray_data: Option<u64>,
    not_decoded: BTreeSet<&'static str>,
}

impl Outline {
    pub fn read(reader: &mut Reader) -> (Self, Pieces) {
        let mut outline = Self::default();
        let mut pieces = Pieces::default();
        let mut follows_data = false;
        let ending = walk(reader, |chunk, reader| {
            let is_data = chunk.name == *b"IDAT";
            if is_data && !follows_data && !outline.frames.is_empty() {
                outline.stray_data.get_or_insert(chunk.data().start);
            }
            follows_data = is_data;
            outline.note(chunk, reader, &mut pieces);
        });
        outline.has_too_many_chunks = ending == Ending::TooManyChunks;
        (outline, pieces)
    }

    fn note(&mut self, chunk: Chunk, reader: &mut Reader, pieces: &mut Pieces) {
        match &chunk.name {
            b"CgBI" => self.is_apples = true,
            b"IHDR" if self.image.is_none() && self.frames.is_empty() => self.note_header(reader),
            b"PLTE" | b"tRNS" => self.note_colours(chunk, reader),
            b"acTL" => self.declared_frames = reader.take_bytes().map(u32::from_be_bytes),
            b"fcTL" => self.announce_frame(reader),
            b"IDAT" | b"fdAT" => self.add_data(chunk, pieces),
            b"zTXt" => {
                self.not_decoded.insert("zTXt");
            }
            b"iCCP" => {
                self.not_decoded.insert("iCCP");
            }
            b"iTXt" if is_compressed_text(reader) => {
                self.not_decoded.insert("iTXt");
            }
            _ => {}
        }
    }

    fn note_header(&mut self, reader: &mut Reader) {
        let Some(Ihdr {
            image,
            unknown_method,
        }) = Ihdr::read(reader)
        else {
            return;
        };
        self.image = Some(image);
        self.unknown_method = unknown_method;
        self.raster = unknown_method.is_none().then(|| Raster {
            image,
            palette: Vec::new(),
            transparency: Vec::new(),
            is_apples: self.is_apples,
        });
    }

    fn still_image(&self) -> Option<Image> {
        Some(self.raster.as_ref()?.image)
    }

    fn note_colours(&mut self, chunk: Chunk, reader: &mut Reader) {
        let Some(raster) = &mut self.raster else {
            return;
        };
        let data_bytes = (chunk.data().end - chunk.data().start).min(MAX_PALETTE_BYTES);
        let data = reader.take_vec(data_bytes as usize).unwrap_or_default();
        if chunk.name == *b"PLTE" {
            raster.palette = data;
        } else {
            raster.transparency = data;
        }
    }

    fn announce_frame(&mut self, reader: &mut Reader) {
        self.has_empty_frame |= self.awaited.is_some();
        let image = self
            .still_image()
            .and_then(|still| frame_image(reader, still));
        self.awaited = Some(Announced { image });
        self.announced_frames += 1;
    }

    fn add_data(&mut self, chunk: Chunk, pieces: &mut Pieces) {
        let mut data = chunk.data();
        let awaited = self.awaited.take();
        if chunk.name == *b"fdAT" {
            data.start += SEQUENCE_BYTES;
            if awaited.is_some() || self.frames.is_empty() {
                self.begin_frame(pieces.bytes(), awaited.and_then(|frame| frame.image));
            }
        } else if self.frames.is_empty() {
            self.begin_frame(pieces.bytes(), self.still_image());
        }
        pieces.push(data);
        let frame = self.frames.last_mut().expect("a frame has begun");
        frame.bytes = pieces.bytes() - frame.offset;
        frame.chunks += 1;
    }

    fn begin_frame(&mut self, offset: u64, image: Option<Image>) {
        self.has_empty_frame |= self.frames.last().is_some_and(|frame| frame.bytes == 0);
        self.frames.push(Frame {
            offset,
            bytes: 0,
            chunks: 0,
            image,
        });
    }

    pub fn diagnostics(&self, ending: Ending) -> Vec<Diagnostic> {
        let is_whole = matches!(ending, Ending::Proper(_));
        let mut diagnostics = Vec::from_iter(self.header_diagnostic(is_whole));
        diagnostics.extend(self.animation_diagnostics(is_whole));
        if let Some(offset) = self.stray_data {
            diagnostics.push(Problem::PngNonconsecutiveData.at(offset));
        }
        if !self.not_decoded.is_empty() {
            let names = Vec::from_iter(self.not_decoded.iter().copied());
            diagnostics.push(Problem::PngChunksNotDecoded(names).into());
        }
        diagnostics
    }

    fn header_diagnostic(&self, is_whole: bool) -> Option<Diagnostic> {
        if let Some((kind, method)) = self.unknown_method {
            return Some(Problem::UnknownMethod(kind, method).into());
        }
        let problem = match self.image {
            None if is_whole || !self.frames.is_empty() => Problem::PngMissingHeader,
            Some(image) if image.data_bytes().is_none() => Problem::PngInvalidChunk(*b"IHDR"),
            _ => return None,
        };
        Some(problem.into())
    }

    fn animation_diagnostics(&self, is_whole: bool) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        let later_frames = self.frames.get(1..).unwrap_or_default();
        let is_last_empty = later_frames.last().is_some_and(|frame| frame.bytes == 0);
        if is_whole && (self.has_empty_frame || is_last_empty || self.awaited.is_some()) {
            diagnostics.push(Problem::PngEmptyFrame.into());
        }
        let mut later_images = later_frames.iter().filter_map(|frame| frame.image);
        if later_images.any(|image| image.data_bytes().is_none()) {
            diagnostics.push(Problem::PngInvalidChunk(*b"fcTL").into());
        }
        if let Some(declared) = self.declared_frames
            && is_whole
            && declared != self.announced_frames
        {
            let counts = Mismatch::new(declared, self.announced_frames);
            diagnostics.push(Problem::PngFrameCountMismatch(counts).into());
        }
        diagnostics
    }
}

/// Reads an fcTL chunk. A frame has its own size, and the pixels of the `still` image.
fn frame_image(reader: &mut Reader, still: Image) -> Option<Image> {
    let _sequence_number: [u8; 4] = reader.take_bytes()?;
    Some(Image {
        width: u32::from_be_bytes(reader.take_bytes()?),
        height: u32::from_be_bytes(reader.take_bytes()?),
        ..still
    })
}

/// Reads an iTXt chunk, whose keyword is followed by a zero and a flag for compression.
fn is_compressed_text(reader: &mut Reader) -> bool {
    let start = reader.bytes_up_to(MAX_KEYWORD_BYTES + 2);
    memchr::memchr(0, start).is_some_and(|zero| start.get(zero + 1) == Some(&1))
}
