//! From the output of a PNG's stream to its pixels, with what each has cost.

mod colour;
mod filter;
mod scanlines;

pub use filter::Filter;
pub use scanlines::Scanlines;

use super::{Level, Loaded, Picture, Pixel, Refusal, Rows, is_within_limit};
use crate::document::{Cursor, Document};
use crate::format::Raster;
use crate::io::{Error, Job};

pub fn raster(document: &Document) -> Result<&Raster, Refusal> {
    let container = document.container().ok_or(Refusal::BadHeader)?;
    let raster = container.raster().ok_or(Refusal::BadHeader)?;
    let image = raster.image;
    if image.data_bytes().is_none() || !colour::has_its_palette(raster) {
        return Err(Refusal::BadHeader);
    }
    if !is_within_limit(image.width, image.height) {
        return Err(Refusal::TooManyPixels(image.width, image.height));
    }
    Ok(raster)
}

/// Pixels stay transparent from the first scanline that is not whole or has no valid filter.
pub fn decode(document: &Document, job: &Job) -> Result<Loaded, Error> {
    let raster = match raster(document) {
        Ok(raster) => raster,
        Err(refusal) => return Ok(Loaded::Refused(refusal)),
    };
    let scanlines = Scanlines::new(raster.image);
    let mut full = Level::transparent(raster.image.width, raster.image.height);
    let mut filters = Vec::new();
    let mut output = CostedOutput::new(document, job)?;
    let mut above = Vec::new();
    for scanline in scanlines.iter() {
        job.check()?;
        let Some(Costed { mut bytes, costs }) = output.take(1 + scanline.data_bytes)? else {
            break;
        };
        let Some(filter) = Filter::of(bytes.remove(0)) else {
            break;
        };
        if scanline.starts_pass {
            above = vec![0; scanline.data_bytes];
        }
        filter.undo(&mut bytes, &above, scanlines.pixel_bytes());
        for column in 0..scanline.columns {
            let own_costs = &costs[1..][scanlines.bytes_in_row(column)];
            let cost = own_costs.iter().sum::<f32>() / own_costs.len() as f32;
            let pixel = Pixel::new(colour::of(raster, &bytes, column as usize), cost);
            full.set(scanline.x(column), scanline.y, pixel);
        }
        filters.push(filter);
        above = bytes;
    }
    let rows = Rows {
        is_intact: document.index().status.is_whole() && filters.len() == scanlines.count(),
        scanlines,
        filters,
    };
    Ok(Loaded::Picture(Picture::new(full, Some(rows), job)?))
}

/// Bytes, each with its share of its token's bits.
struct Costed {
    bytes: Vec<u8>,
    costs: Vec<f32>,
}

/// The first member's output up to any break.
struct CostedOutput<'a> {
    cursor: Cursor<'a>,
    bytes_left: u64,
    /// What has been decoded and not taken.
    bytes: Vec<u8>,
    costs: Vec<f32>,
}

impl<'a> CostedOutput<'a> {
    fn new(document: &'a Document, job: &'a Job) -> Result<Self, Error> {
        let bytes_left = {
            let index = document.index();
            let first_run = index.runs.first().filter(|run| !run.is_recovered());
            first_run.map_or(0, |run| run.output_bytes)
        };
        let mut cursor = Cursor::new(document, job);
        if bytes_left > 0 {
            cursor.seek_output(0)?;
        }
        Ok(Self {
            cursor,
            bytes_left,
            bytes: Vec::new(),
            costs: Vec::new(),
        })
    }

    /// `None` if there are not so many.
    fn take(&mut self, count: usize) -> Result<Option<Costed>, Error> {
        if self.bytes_left < count as u64 {
            return Ok(None);
        }
        while self.bytes.len() < count {
            let Some((placed, piece)) = self.cursor.next_token()? else {
                return Ok(None);
            };
            let cost = f32::from(placed.token.bits()) / placed.token.output_bytes() as f32;
            self.bytes.extend_from_slice(piece.bytes);
            self.costs.resize(self.bytes.len(), cost);
        }
        self.bytes_left -= count as u64;
        let bytes = self.bytes.drain(..count).collect();
        let costs = self.costs.drain(..count).collect();
        Ok(Some(Costed { bytes, costs }))
    }
}
