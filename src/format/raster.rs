//! How the output of a member is laid out as an image.

use crate::units::grouped;

/// The pixels that one pass over an image takes: every so many, from a first column and row.
#[derive(Clone, Copy)]
pub struct Pass {
    pub left: u32,
    pub top: u32,
    pub across: u32,
    pub down: u32,
}

const fn pass(left: u32, top: u32, across: u32, down: u32) -> Pass {
    Pass {
        left,
        top,
        across,
        down,
    }
}

const NOT_INTERLACED: [Pass; 1] = [pass(0, 0, 1, 1)];
/// RFC 2083, 2.6.
const ADAM7: [Pass; 7] = [
    pass(0, 0, 8, 8),
    pass(4, 0, 8, 8),
    pass(0, 4, 4, 8),
    pass(2, 0, 4, 4),
    pass(0, 2, 2, 4),
    pass(1, 0, 2, 2),
    pass(0, 1, 1, 2),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub bit_depth: u8,
    pub colour_type: u8,
    pub interlaced: bool,
}

/// The rows of one pass.
#[derive(Clone, Copy)]
pub struct PassRows {
    pub count: u32,
    /// With the filter byte.
    pub bytes_each: u64,
}

/// All that it takes to turn the rows of an image into colours.
#[derive(Clone, Debug)]
pub struct Raster {
    pub image: Image,
    /// The data of the PLTE and tRNS chunks, or nothing.
    pub palette: Vec<u8>,
    pub transparency: Vec<u8>,
    pub is_apples: bool,
}

impl Image {
    /// The samples of a pixel. `None` if the colour type and the depth do not go together.
    pub fn channels(self) -> Option<u8> {
        match (self.colour_type, self.bit_depth) {
            (0, 1 | 2 | 4 | 8 | 16) | (3, 1 | 2 | 4 | 8) => Some(1),
            (4, 8 | 16) => Some(2),
            (2, 8 | 16) => Some(3),
            (6, 8 | 16) => Some(4),
            _ => None,
        }
    }

    /// Whether its pixels are places in a palette.
    pub fn is_indexed(self) -> bool {
        self.colour_type == 3
    }

    pub fn passes(self) -> &'static [Pass] {
        if self.interlaced {
            &ADAM7
        } else {
            &NOT_INTERLACED
        }
    }

    /// Those of each pass that has any. There are none if no image can be like this.
    pub fn rows(self) -> impl Iterator<Item = PassRows> {
        self.passes().iter().filter_map(move |pass| {
            let pixel_bits = u64::from(self.channels()?) * u64::from(self.bit_depth);
            let columns = self.width.saturating_sub(pass.left).div_ceil(pass.across);
            let count = self.height.saturating_sub(pass.top).div_ceil(pass.down);
            let bytes_each = 1 + (u64::from(columns) * pixel_bits).div_ceil(8);
            // A pass with no columns has no filter bytes either.
            (columns > 0 && count > 0).then_some(PassRows { count, bytes_each })
        })
    }

    /// The size of all rows. `None` if no image can be like this.
    pub fn data_bytes(self) -> Option<u64> {
        let sizes = self
            .rows()
            .map(|rows| rows.bytes_each.saturating_mul(rows.count.into()));
        sizes.reduce(u64::saturating_add)
    }

    pub fn pixels(self) -> String {
        format!(
            "{} × {} pixels",
            grouped(self.width.into()),
            grouped(self.height.into())
        )
    }
}
