//! JPEG, which has no DEFLATE in it and is left to another crate.

mod segments;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{Level, Loaded, MAX_SIDE_PIXELS, Picture, Pixel, Refusal, is_within_limit};
use crate::io::{Error, Job};

pub fn decode(file: &[u8], job: &Job) -> Result<Loaded, Error> {
    // The file is not to be trusted, and the decoder is not ours to vouch for.
    match std::panic::catch_unwind(|| pixels(file)) {
        Ok(Ok(level)) => Ok(Loaded::Picture(Picture::new(level, None, job)?)),
        Ok(Err(refusal)) => Ok(Loaded::Refused(refusal)),
        Err(_) => Ok(Loaded::Refused(Refusal::BadJpeg)),
    }
}

fn pixels(file: &[u8]) -> Result<Level, Refusal> {
    segments::check(file)?;
    // Without strictness, what damage has cost would be filled in and not marked.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(MAX_SIDE_PIXELS as usize)
        .set_max_height(MAX_SIDE_PIXELS as usize)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(|_| Refusal::BadJpeg)?;
    let header = decoder.info().ok_or(Refusal::BadJpeg)?;
    let width = u32::from(header.width);
    let height = u32::from(header.height);
    if !is_within_limit(width, height) {
        return Err(Refusal::TooManyPixels(width, height));
    }
    let samples = decoder.decode().map_err(|_| Refusal::BadJpeg)?;
    let (colours, _) = samples.as_chunks::<3>();
    if colours.is_empty() || colours.len() != width as usize * height as usize {
        return Err(Refusal::BadJpeg);
    }
    let mut level = Level::transparent(width, height);
    for (position, &[red, green, blue]) in (0..).zip(colours) {
        let pixel = Pixel::new([red, green, blue, u8::MAX], 0.0);
        level.set(position % width, position / width, pixel);
    }
    Ok(level)
}
