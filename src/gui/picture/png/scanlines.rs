//! Where each pixel lies in the output, and back.

use std::ops::Range;

use crate::format::Image;

/// A filter byte and the pixels after it: a row, or as much of one as a pass of interlacing takes.
#[derive(Clone, Copy, Debug)]
pub struct Scanline {
    /// Of its filter byte, in the output.
    offset: u64,
    pub(super) y: u32,
    pub(super) columns: u32,
    pub(super) data_bytes: usize,
    pub(super) starts_pass: bool,
    left: u32,
    across: u32,
}

impl Scanline {
    pub(super) fn x(&self, column: u32) -> u32 {
        self.left + column * self.across
    }

    fn column(&self, x: u32) -> Option<u32> {
        let from_left = x.checked_sub(self.left)?;
        let is_taken = from_left.is_multiple_of(self.across);
        is_taken.then_some(from_left / self.across)
    }

    fn end(&self) -> u64 {
        self.offset + 1 + self.data_bytes as u64
    }
}

/// Where a pixel is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredPixel {
    pub scanline: usize,
    pub output: Range<u64>,
}

pub struct Scanlines {
    pub image: Image,
    /// In the order of the output.
    all: Vec<Scanline>,
    /// The part of `all` that each pass has.
    passes: Vec<Range<usize>>,
}

impl Scanlines {
    pub(super) fn new(image: Image) -> Self {
        let mut scanlines = Self {
            image,
            all: Vec::new(),
            passes: Vec::new(),
        };
        for pass in image.passes() {
            let columns = image.width.saturating_sub(pass.left).div_ceil(pass.across);
            if columns == 0 {
                continue;
            }
            let first = scanlines.all.len();
            for y in (pass.top..image.height).step_by(pass.down as usize) {
                scanlines.all.push(Scanline {
                    offset: scanlines.all.last().map_or(0, Scanline::end),
                    y,
                    columns,
                    data_bytes: scanlines.bytes_in_row(columns - 1).end,
                    starts_pass: y == pass.top,
                    left: pass.left,
                    across: pass.across,
                });
            }
            scanlines.passes.push(first..scanlines.all.len());
        }
        debug_assert_eq!(scanlines.all.last().map(Scanline::end), image.data_bytes());
        scanlines
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Scanline> {
        self.all.iter()
    }

    pub fn pixel_bits(&self) -> usize {
        self.image.channels().map_or(1, usize::from) * usize::from(self.image.bit_depth)
    }

    pub(super) fn pixel_bytes(&self) -> usize {
        self.pixel_bits().div_ceil(8)
    }

    /// The bytes that hold a pixel, counted from the one after the filter byte.
    pub(super) fn bytes_in_row(&self, column: u32) -> Range<usize> {
        let start = column as usize * self.pixel_bits() / 8;
        start..start + self.pixel_bytes()
    }

    /// `None` outside the image.
    pub fn locate(&self, x: u32, y: u32) -> Option<StoredPixel> {
        for pass in &self.passes {
            if let Ok(row) = self.all[pass.clone()].binary_search_by_key(&y, |line| line.y)
                && let scanline = &self.all[pass.start + row]
                && let Some(column) = scanline.column(x)
                && column < scanline.columns
            {
                let bytes = self.bytes_in_row(column);
                let start = scanline.offset + 1;
                return Some(StoredPixel {
                    scanline: pass.start + row,
                    output: start + bytes.start as u64..start + bytes.end as u64,
                });
            }
        }
        None
    }

    /// For each scanline that `output` has pixels of: its y, and from the first x to past the last.
    pub fn spans(&self, output: Range<u64>) -> impl Iterator<Item = (u32, Range<u32>)> {
        let first = self.all.partition_point(|line| line.end() <= output.start);
        let touched = self.all[first..]
            .iter()
            .take_while(move |line| line.offset + 1 < output.end && output.start < output.end);
        let pixel_bits = self.pixel_bits() as u64;
        touched.map(move |line| {
            let data_start = line.offset + 1;
            let first_column = output.start.saturating_sub(data_start) * 8 / pixel_bits;
            let end_bit = (output.end.min(line.end()) - data_start) * 8;
            let end_column = end_bit.div_ceil(pixel_bits).min(line.columns.into());
            let columns = line.x(first_column as u32)..line.x(end_column as u32 - 1) + 1;
            (line.y, columns)
        })
    }
}
