//! What the IHDR chunk says of an image.

use crate::format::header::{Row, Term};
use crate::format::raster::Image;
use crate::io::Reader;

const IHDR: Term = (
    "IHDR",
    "The chunk that gives the image's size and kind of pixels (RFC 2083, 4.1.1).",
);

/// The fields of IHDR that name a method, each with the highest that there is.
const METHODS: [(&str, u8); 3] = [("compression", 0), ("filter", 0), ("interlace", 1)];

pub struct Ihdr {
    pub image: Image,
    /// The kind and the number of the first method that does not exist.
    pub unknown_method: Option<(&'static str, u8)>,
}

impl Ihdr {
    pub fn read(reader: &mut Reader) -> Option<Self> {
        let width = u32::from_be_bytes(reader.take_bytes()?);
        let height = u32::from_be_bytes(reader.take_bytes()?);
        let [bit_depth, colour_type] = reader.take_bytes()?;
        let methods @ [_, _, interlace] = reader.take_bytes()?;
        let image = Image {
            width,
            height,
            bit_depth,
            colour_type,
            interlaced: interlace == 1,
        };
        let mut named = METHODS.into_iter().zip(methods);
        let unknown = named.find(|&((_, highest), method)| method > highest);
        Some(Self {
            image,
            unknown_method: unknown.map(|((kind, _), method)| (kind, method)),
        })
    }
}

impl Image {
    pub fn row(self) -> Row {
        let colours = get_colour_type_name(self.colour_type);
        let interlaced = if self.interlaced { ", interlaced" } else { "" };
        Row::new(
            IHDR,
            format!(
                "{}, {}-bit {colours}{interlaced}",
                self.pixels(),
                self.bit_depth
            ),
            "",
        )
    }
}

pub fn get_colour_type_name(colour_type: u8) -> &'static str {
    match colour_type {
        0 => "grey",
        2 => "RGB",
        3 => "palette",
        4 => "grey and alpha",
        6 => "RGBA",
        _ => "unknown colours",
    }
}
