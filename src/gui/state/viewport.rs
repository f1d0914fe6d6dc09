//! The stretch of the file that the map shows.

use crate::position::StreamBit;
use std::ops::Range;

/// The deepest zoom still shows the longest token whole.
const MIN_BITS: f64 = 64.0;
/// The room left beside what is gone to, as a share of the width.
const MARGIN_SHARE: f64 = 0.03;

/// Bits of the stream. They are fractional so that slow zooming and panning add up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub start: f64,
    pub bits: f64,
}

impl Default for Viewport {
    /// All of a file, however long it turns out to be.
    fn default() -> Self {
        Self {
            start: 0.0,
            bits: f64::INFINITY,
        }
    }
}

impl Viewport {
    /// The nearest viewport that lies in a stream of `total` bits.
    pub fn within(self, total: u64) -> Self {
        let total = total.max(1) as f64;
        let bits = self.bits.max(MIN_BITS).min(total);
        Self {
            start: self.start.clamp(0.0, total - bits),
            bits,
        }
    }

    pub fn is_whole(self, total: u64) -> bool {
        self.bits >= total as f64
    }

    pub fn range(self) -> Range<u64> {
        self.start as u64..(self.start + self.bits).ceil() as u64
    }

    /// The same, on a map of the stream.
    pub fn stream_range(self) -> Range<StreamBit> {
        let range = self.range();
        StreamBit::new(range.start)..StreamBit::new(range.end)
    }

    /// `bits`, with a little room on either side.
    pub fn around(bits: Range<impl Into<u64>>) -> Self {
        let bits: Range<u64> = bits.start.into()..bits.end.into();
        let width = (bits.end - bits.start) as f64 * (1.0 + 2.0 * MARGIN_SHARE);
        let viewport = Self {
            start: 0.0,
            bits: width.max(MIN_BITS),
        };
        viewport.centred_on(&bits)
    }

    fn centred_on(self, bits: &Range<u64>) -> Self {
        Self {
            start: (bits.start + bits.end) as f64 / 2.0 - self.bits / 2.0,
            ..self
        }
    }

    /// Magnifies by `factor`, and keeps `bit` in its place.
    pub fn zoomed(self, factor: f64, bit: f64) -> Self {
        let bits = (self.bits / factor).max(MIN_BITS.min(self.bits));
        Self {
            start: bit - (bit - self.start) * bits / self.bits,
            bits,
        }
    }

    /// Moves by a share of its own width.
    pub fn panned(self, share: f64) -> Self {
        Self {
            start: self.start + share * self.bits,
            ..self
        }
    }

    /// Moves to `bits`, unless they are in view or fill the view.
    pub fn showing(self, bits: Range<impl Into<u64>>) -> Self {
        let bits: Range<u64> = bits.start.into()..bits.end.into();
        let in_view = self.range();
        let fits = (bits.end - bits.start) as f64 <= self.bits;
        if fits {
            let is_in_view = in_view.contains(&bits.start.midpoint(bits.end));
            return if is_in_view {
                self
            } else {
                self.centred_on(&bits)
            };
        }
        if bits.start < in_view.end && in_view.start < bits.end {
            return self;
        }
        Self {
            start: bits.start as f64 - MARGIN_SHARE * self.bits,
            ..self
        }
    }
}
