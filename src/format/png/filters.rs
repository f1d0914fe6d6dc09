//! Checking the byte that starts each row, which names its filter (RFC 2083, 6.1).

use super::outline::Frame;
use crate::diagnostic::{Diagnostic, Problem};
use crate::format::OutputCheck;
use crate::format::raster::PassRows;

/// Paeth.
const LAST_FILTER: u8 = 4;

pub struct FilterCheck {
    /// The rows that are still to come, the next ones last.
    coming: Vec<PassRows>,
    /// Of the next row, in the output.
    row_offset: u64,
    fed_bytes: u64,
    /// What the first frame needs, and what all do.
    first_frame_bytes: u64,
    all_frames_bytes: u64,
    /// The offset and the value of the first byte that names no filter.
    unknown: Option<(u64, u8)>,
}

impl FilterCheck {
    pub fn new(frames: &[Frame]) -> Self {
        let images = || frames.iter().map_while(|frame| frame.image);
        let sizes = || images().map(|image| image.data_bytes().unwrap_or(0));
        let mut coming: Vec<PassRows> = images().flat_map(|image| image.rows()).collect();
        coming.reverse();
        Self {
            coming,
            row_offset: 0,
            fed_bytes: 0,
            first_frame_bytes: sizes().next().unwrap_or(0),
            all_frames_bytes: sizes().fold(0, u64::saturating_add),
            unknown: None,
        }
    }
}

impl OutputCheck for FilterCheck {
    fn needs_output(&self) -> bool {
        self.unknown.is_none() && !self.coming.is_empty()
    }

    fn feed(&mut self, bytes: &[u8]) {
        let start = self.fed_bytes;
        self.fed_bytes += bytes.len() as u64;
        while self.unknown.is_none()
            && self.row_offset < self.fed_bytes
            && let Some(rows) = self.coming.last_mut()
        {
            let filter = bytes[(self.row_offset - start) as usize];
            if filter > LAST_FILTER {
                self.unknown = Some((self.row_offset, filter));
            }
            self.row_offset += rows.bytes_each;
            rows.count -= 1;
            if rows.count == 0 {
                self.coming.pop();
            }
        }
    }

    fn diagnostics(&self, output_bytes: u64) -> Vec<Diagnostic> {
        let Some((offset, filter)) = self.unknown else {
            return Vec::new();
        };
        // A frame with too much data shifts the rows of those after it.
        if offset >= self.first_frame_bytes && output_bytes != self.all_frames_bytes {
            return Vec::new();
        }
        vec![Problem::PngUnknownFilter(filter, offset).into()]
    }
}
