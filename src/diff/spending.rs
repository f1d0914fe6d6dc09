//! The bits that two files have spent by each of some evenly spaced positions of their alignment.

use super::{Alignment, Comparison, on_both};
use crate::document::Document;
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::decode::{Follower, Interest, Piece};

/// About one for every two points of a chart's width.
const BINS: u64 = 400;
/// With fewer bytes than this to a bin, single matches would decide its height.
const MIN_BIN_BYTES: u64 = 16;

pub struct Spending {
    /// Where the bins start, and where the last one ends.
    pub positions: Vec<u64>,
    sides: [Stops; 2],
}

/// For each position, one side's output offset and the bit of its stream.
struct Stops {
    offsets: Vec<u64>,
    bits: Vec<u64>,
}

impl Spending {
    pub fn of(files: [&Document; 2], alignment: &Alignment, job: &Job) -> Result<Self, Error> {
        let end = alignment.end_position();
        let step = end.div_ceil(BINS).max(MIN_BIN_BYTES);
        let positions: Vec<u64> = (0..=end.div_ceil(step))
            .map(|bin| end.min(bin * step))
            .collect();
        let sides = on_both(|side| {
            let offsets = positions.iter().map(|&it| alignment.offset(side, it));
            Stops::measure(files[side], offsets.collect(), job)
        })?;
        Ok(Self { positions, sides })
    }

    pub fn bins(&self) -> usize {
        self.positions.len() - 1
    }

    /// How many bytes larger the second is by each position. The first is the change in the header.
    /// The last is that of the whole files, which also has what follows the tokens.
    pub fn growth_bytes(&self, comparison: &Comparison) -> Vec<f64> {
        let header = comparison.headers.growth_bytes() as f64;
        let mut growth = Vec::new();
        for stop in 0..self.positions.len() {
            let sides = self.sides.each_ref();
            let [first, second] = sides.map(|it| it.bits[stop] as f64 - it.bits[0] as f64);
            growth.push(header + (second - first) / 8.0);
        }
        if let Some([first, second]) = comparison.sizes {
            growth[self.bins()] = second as f64 - first as f64;
        }
        growth
    }
}

impl Stops {
    fn measure(document: &Document, offsets: Vec<u64>, job: &Job) -> Result<Self, Error> {
        let first_bit = document
            .index()
            .runs
            .first()
            .map_or(StreamBit::START, |run| run.start_bit);
        let mut stops = Self {
            bits: vec![first_bit.number(); offsets.partition_point(|&offset| offset == 0)],
            offsets,
        };
        document.replay(&mut stops, job)?;
        let last_bit = stops.bits.last().copied().unwrap_or(first_bit.number());
        stops.bits.resize(stops.offsets.len(), last_bit);
        Ok(stops)
    }
}

impl Follower for Stops {
    fn interest(&self) -> Interest {
        match self.offsets.get(self.bits.len()) {
            Some(&offset) => Interest::PauseAt(offset),
            None => Interest::Nothing,
        }
    }

    fn take(&mut self, piece: Piece, bit: StreamBit) -> Result<(), Error> {
        let reached = piece.offset + piece.bytes.len() as u64;
        while self.interest().stop().is_some_and(|stop| stop <= reached) {
            self.bits.push(bit.number());
        }
        Ok(())
    }
}
