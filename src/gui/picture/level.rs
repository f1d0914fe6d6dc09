//! A picture at one size.

/// Costs are kept in sixteenths, so that a byte holds up to the 16 bits that a byte can cost.
const COST_STEPS_PER_BIT: f32 = 16.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pixel {
    /// The colours are multiplied by alpha, which is what makes a mean of pixels right.
    pub rgba: [u8; 4],
    cost: u8,
}

impl Pixel {
    pub(super) fn new(rgba: [u8; 4], bits_per_byte: f32) -> Self {
        // No cost at all is what tells a lost pixel from a transparent one.
        let cost = ((bits_per_byte * COST_STEPS_PER_BIT) as u8).max(1);
        Self { rgba, cost }
    }

    /// What the bytes of this pixel cost, on average.
    pub fn bits_per_byte(self) -> f32 {
        f32::from(self.cost) / COST_STEPS_PER_BIT
    }

    fn mean(pixels: [Self; 4]) -> Self {
        let mean = |value: &dyn Fn(Self) -> u8| {
            let sum: u16 = pixels.iter().map(|&pixel| u16::from(value(pixel))).sum();
            (sum / 4) as u8
        };
        Self {
            rgba: std::array::from_fn(|channel| mean(&|pixel| pixel.rgba[channel])),
            cost: mean(&|pixel| pixel.cost),
        }
    }
}

pub struct Level {
    pub width: u32,
    pub height: u32,
    /// Row by row.
    pixels: Vec<Pixel>,
}

impl Level {
    pub(super) fn transparent(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            pixels: vec![Pixel::default(); width as usize * height as usize],
        }
    }

    pub fn at(&self, x: u32, y: u32) -> Pixel {
        self.pixels[self.position(x, y)]
    }

    pub(super) fn set(&mut self, x: u32, y: u32, pixel: Pixel) {
        let position = self.position(x, y);
        self.pixels[position] = pixel;
    }

    fn position(&self, x: u32, y: u32) -> usize {
        debug_assert!(x < self.width && y < self.height);
        y as usize * self.width as usize + x as usize
    }

    /// `None` for a single pixel.
    pub(super) fn halved(&self) -> Option<Self> {
        if self.pixels.len() <= 1 {
            return None;
        }
        let mut half = Self::transparent(self.width.div_ceil(2), self.height.div_ceil(2));
        for y in 0..half.height {
            let top = 2 * y;
            let bottom = (top + 1).min(self.height - 1);
            for x in 0..half.width {
                let left = 2 * x;
                let right = (left + 1).min(self.width - 1);
                let square = [
                    self.at(left, top),
                    self.at(right, top),
                    self.at(left, bottom),
                    self.at(right, bottom),
                ];
                half.set(x, y, Pixel::mean(square));
            }
        }
        Some(half)
    }
}
