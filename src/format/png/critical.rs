//! The rules for the chunks that no reader may pass over (RFC 2083, 3.3 and 4.1).

use super::chunks::Chunk;
use crate::diagnostic::Problem;
use crate::format::raster::Image;

const COLOUR_BYTES: u64 = 3;
/// 256 colours. A tRNS chunk is shorter still.
pub const MAX_PALETTE_BYTES: u64 = 256 * COLOUR_BYTES;

/// Is shown the chunks in their order.
pub struct CriticalChunks {
    needs_palette: bool,
    has_header: bool,
    has_palette: bool,
    has_data: bool,
}

impl CriticalChunks {
    pub fn new(image: Option<Image>) -> Self {
        Self {
            needs_palette: image.is_some_and(Image::is_indexed),
            has_header: false,
            has_palette: false,
            has_data: false,
        }
    }

    /// The rule that the next chunk breaks.
    pub fn check(&mut self, chunk: Chunk) -> Option<Problem> {
        let duplicate = Problem::PngDuplicateChunk(chunk.name);
        match &chunk.name {
            b"IHDR" => std::mem::replace(&mut self.has_header, true).then_some(duplicate),
            b"PLTE" if std::mem::replace(&mut self.has_palette, true) => Some(duplicate),
            b"PLTE" if self.needs_palette && !holds_colours(chunk) => {
                Some(Problem::PngInvalidPalette)
            }
            b"IDAT" => {
                let is_first = !std::mem::replace(&mut self.has_data, true);
                let lacks_palette = is_first && self.needs_palette && !self.has_palette;
                lacks_palette.then_some(Problem::PngMissingPalette)
            }
            b"PLTE" | b"IEND" | b"CgBI" => None,
            [first, ..] if first.is_ascii_uppercase() => {
                Some(Problem::PngUnknownCriticalChunk(chunk.name))
            }
            _ => None,
        }
    }
}

fn holds_colours(palette: Chunk) -> bool {
    let bytes = palette.data().end - palette.data().start;
    (1..=MAX_PALETTE_BYTES).contains(&bytes) && bytes.is_multiple_of(COLOUR_BYTES)
}
