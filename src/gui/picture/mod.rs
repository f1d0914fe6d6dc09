//! Output shown as a picture. A PNG's pixels come from our own decoder, so each leads to its token.

mod jpeg;
mod level;
mod png;

#[cfg(test)]
mod tests;

use std::ops::Range;

pub use level::{Level, Pixel};
pub use png::{Filter, Scanlines};

use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Source};
use crate::scan::ScanOptions;
use crate::units::{grouped, size};

/// An 8K screen has 33 million. With its smaller levels, a picture takes 7 bytes for each.
pub const MAX_PIXELS: u64 = 40_000_000;
/// JPEG's own limit. It also bounds what is kept for each row of a PNG.
const MAX_SIDE_PIXELS: u32 = 65_535;
/// A picture within the output is held in memory while it is decoded.
const MAX_FILE_BYTES: u64 = 128 << 20;
/// Enough of a file to hold the signature of either format.
pub const SIGNATURE_BYTES: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Png,
    Jpeg,
}

impl Encoding {
    pub fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(b"\x89PNG\r\n\x1a\n") {
            Some(Self::Png)
        } else if head.starts_with(b"\xff\xd8\xff") {
            Some(Self::Jpeg)
        } else {
            None
        }
    }
}

/// Where a picture is to be found.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The document is a PNG, and its output is the rows.
    Rows,
    /// This stretch of the output is a file of its own.
    File(Encoding, Range<u64>),
}

/// Why there is no picture to show.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "The image has {} × {} pixels. The limit is {} million, and {} on a side.",
        grouped((*.0).into()),
        grouped((*.1).into()),
        MAX_PIXELS / 1_000_000,
        grouped(MAX_SIDE_PIXELS.into())
    )]
    TooManyPixels(u32, u32),
    #[error(
        "The image's file is larger than {}, which is the limit.",
        size(MAX_FILE_BYTES)
    )]
    FileTooLarge,
    #[error("The image's header is missing or makes no sense.")]
    BadHeader,
    #[error("The JPEG could not be decoded.")]
    BadJpeg,
    #[error("The JPEG is cut off before its end marker, so it is not shown.")]
    CutJpeg,
    /// With words to follow "The JPEG".
    #[error("The JPEG {0}. That is no fault, but it cannot be shown here. Save it to view it.")]
    JpegLayout(&'static str),
}

pub enum Loaded {
    Picture(Picture),
    Refused(Refusal),
}

pub struct Picture {
    /// The picture itself, and then each half as wide and high as the last, down to one pixel.
    pub levels: Vec<Level>,
    /// For a PNG, the rows in which it is stored.
    pub rows: Option<Rows>,
}

pub struct Rows {
    pub scanlines: Scanlines,
    /// One for each scanline that survives, from the first.
    pub filters: Vec<Filter>,
    /// Whether all of the file passed its checks.
    pub is_intact: bool,
}

impl Picture {
    fn new(full: Level, rows: Option<Rows>, job: &Job) -> Result<Self, Error> {
        let mut levels = vec![full];
        while let Some(smaller) = levels.last().and_then(Level::halved) {
            job.check()?;
            levels.push(smaller);
        }
        Ok(Self { levels, rows })
    }

    pub fn width(&self) -> u32 {
        self.levels[0].width
    }

    pub fn height(&self) -> u32 {
        self.levels[0].height
    }
}

fn is_within_limit(width: u32, height: u32) -> bool {
    u64::from(width) * u64::from(height) <= MAX_PIXELS && width.max(height) <= MAX_SIDE_PIXELS
}

pub fn load(document: &Document, subject: Subject, job: &Job) -> Result<Loaded, Error> {
    let Subject::File(encoding, range) = subject else {
        return png::decode(document, job);
    };
    if range.end - range.start > MAX_FILE_BYTES {
        return Ok(Loaded::Refused(Refusal::FileTooLarge));
    }
    let file = Cursor::new(document, job).bytes(range)?;
    match encoding {
        Encoding::Jpeg => jpeg::decode(&file, job),
        Encoding::Png => load_png_file(file, job),
    }
}

fn load_png_file(file: Vec<u8>, job: &Job) -> Result<Loaded, Error> {
    let document = Document::new(Source::memory("picture.png", file));
    let options = ScanOptions {
        threads: 1,
        ..ScanOptions::default()
    };
    // The header is enough to refuse an image, and the scan of a huge one would take long.
    document.recognise(options, job)?;
    if let Err(refusal) = png::raster(&document) {
        return Ok(Loaded::Refused(refusal));
    }
    document.scan(options, job)?;
    png::decode(&document, job)
}
