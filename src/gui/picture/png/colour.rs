//! The colour of a pixel, in each colour type and depth (RFC 2083, 4.1.1). Gamma and colour
//! profiles are not applied.

use crate::format::Raster;

const GREY: u8 = 0;
const RGB: u8 = 2;
const PALETTE: u8 = 3;
const GREY_AND_ALPHA: u8 = 4;
const OPAQUE: u8 = u8::MAX;

pub fn has_its_palette(raster: &Raster) -> bool {
    !raster.image.is_indexed() || !raster.palette.is_empty()
}

/// Red, green and blue multiplied by alpha, and alpha.
pub fn of(raster: &Raster, row: &[u8], column: usize) -> [u8; 4] {
    let depth = raster.image.bit_depth;
    let channels = raster.image.channels().map_or(1, usize::from);
    let stored = |channel| sample(row, column * channels + channel, depth);
    let scaled = |channel| to_byte(stored(channel), depth);
    // Without an alpha channel, tRNS may name one colour as transparent (RFC 2083, 4.2.9).
    let keyed_alpha = || {
        let key = &raster.transparency;
        let is_key = key.len() == 2 * channels
            && (0..channels).all(|channel| sample(key, channel, 16) == stored(channel));
        if is_key { 0 } else { OPAQUE }
    };
    let [red, green, blue, alpha] = match raster.image.colour_type {
        GREY => [scaled(0), scaled(0), scaled(0), keyed_alpha()],
        RGB => [scaled(0), scaled(1), scaled(2), keyed_alpha()],
        PALETTE => from_palette(raster, stored(0).into()),
        GREY_AND_ALPHA => [scaled(0), scaled(0), scaled(0), scaled(1)],
        _ => [scaled(0), scaled(1), scaled(2), scaled(3)],
    };
    if raster.is_apples {
        // Apple's variant has blue first, and is multiplied already.
        return [blue, green, red, alpha];
    }
    let multiplied = |colour: u8| ((u16::from(colour) * u16::from(alpha) + 127) / 255) as u8;
    [multiplied(red), multiplied(green), multiplied(blue), alpha]
}

/// Samples smaller than a byte fill it from its most significant end.
fn sample(row: &[u8], number: usize, depth: u8) -> u16 {
    match depth {
        16 => u16::from_be_bytes([row[2 * number], row[2 * number + 1]]),
        8 => row[number].into(),
        _ => {
            let per_byte = usize::from(8 / depth);
            let after = (per_byte - 1 - number % per_byte) as u8;
            u16::from(row[number / per_byte] >> (after * depth)) & ((1 << depth) - 1)
        }
    }
}

fn to_byte(sample: u16, depth: u8) -> u8 {
    let most = (1u32 << depth) - 1;
    ((u32::from(sample) * 255 + most / 2) / most) as u8
}

/// An index past the palette's end has no colour, and none is made up for it.
fn from_palette(raster: &Raster, index: usize) -> [u8; 4] {
    let (colours, _) = raster.palette.as_chunks();
    let Some(&[red, green, blue]) = colours.get(index) else {
        return [0; 4];
    };
    let alpha = raster.transparency.get(index).copied().unwrap_or(OPAQUE);
    [red, green, blue, alpha]
}
