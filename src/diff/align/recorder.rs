//! Is told what is kept and what is replaced, in order, and makes the list of edits.

use super::alignment::{Alignment, Edit, Shortfall};
use super::common::{Common, prefix_bytes, suffix_bytes};

pub struct Recorder {
    alignment: Alignment,
    max_edits: usize,
    /// How far each side has been accounted for.
    offsets: [u64; 2],
    lines: [u64; 2],
}

fn line_ends(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

impl Recorder {
    pub fn new(starts: [u64; 2], max_edits: usize) -> Self {
        Self {
            offsets: starts,
            lines: [1, 1],
            max_edits,
            alignment: Alignment {
                spans: starts.map(|start| start..start),
                ..Alignment::default()
            },
        }
    }

    pub fn done_bytes(&self) -> u64 {
        self.offsets[0] - self.alignment.spans[0].start
    }

    pub fn note_prefix(&mut self, bytes: u64) {
        self.alignment.prefix_bytes = bytes;
    }

    /// Whether the last edit is to take in all the rest.
    pub fn is_full(&self) -> bool {
        matches!(self.alignment.shortfall, Some(Shortfall::TooManyEdits(_)))
    }

    pub fn note_out_of_reach(&mut self) {
        let shortfall = Shortfall::OutOfReach(self.offsets[0]);
        self.alignment.shortfall.get_or_insert(shortfall);
    }

    pub fn keep(&mut self, bytes: &[u8]) {
        let lines = line_ends(bytes);
        for side in 0..2 {
            self.offsets[side] += bytes.len() as u64;
            self.lines[side] += lines;
        }
    }

    /// What the slices start and end with alike is kept.
    pub fn replace(&mut self, slices: [&[u8]; 2]) {
        let prefix = prefix_bytes(slices);
        let rests = slices.map(|slice| &slice[prefix..]);
        let suffix = suffix_bytes(rests);
        let middles = rests.map(|rest| &rest[..rest.len() - suffix]);
        self.keep(&slices[0][..prefix]);
        self.add_edit(middles.map(|middle| middle.len() as u64));
        for (line, middle) in self.lines.iter_mut().zip(middles) {
            *line += line_ends(middle);
        }
        self.keep(&rests[0][middles[0].len()..]);
    }

    /// Keeps `commons`, and has `on_gap` account for what lies before each. Returns where the last
    /// one ends.
    pub fn follow<E>(
        &mut self,
        slices: [&[u8]; 2],
        commons: &[Common],
        mut on_gap: impl FnMut(&mut Self, [&[u8]; 2]) -> Result<(), E>,
    ) -> Result<[usize; 2], E> {
        let mut ends = [0, 0];
        for common in commons {
            let gap = [0, 1].map(|side| &slices[side][ends[side]..common.starts[side]]);
            on_gap(self, gap)?;
            ends = common.ends();
            let kept = [0, 1].map(|side| &slices[side][common.starts[side]..ends[side]]);
            debug_assert!(kept[0] == kept[1]);
            self.keep(kept[0]);
        }
        Ok(ends)
    }

    fn add_edit(&mut self, bytes: [u64; 2]) {
        let starts = self.offsets;
        let ends = [0, 1].map(|side| starts[side] + bytes[side]);
        self.offsets = ends;
        if starts == ends || self.is_full() {
            return;
        }
        let position = self.alignment.position(0, starts[0]);
        let has_room = self.alignment.edits.len() < self.max_edits;
        match self.alignment.edits.last_mut() {
            Some(last) if last.ranges[0].end == starts[0] => {
                last.ranges[0].end = ends[0];
                last.ranges[1].end = ends[1];
            }
            Some(last) if !has_room => {
                self.alignment.shortfall = Some(Shortfall::TooManyEdits(last.ranges[0].start));
            }
            _ => self.alignment.edits.push(Edit {
                ranges: [starts[0]..ends[0], starts[1]..ends[1]],
                lines: self.lines,
                position,
            }),
        }
    }

    /// All that has not been accounted for before `ends` is replaced.
    pub fn finish(mut self, ends: [u64; 2]) -> Alignment {
        self.add_edit([0, 1].map(|side| ends[side] - self.offsets[side]));
        let is_full = self.is_full();
        for (side, end) in ends.into_iter().enumerate() {
            self.alignment.spans[side].end = end;
            if is_full && let Some(last) = self.alignment.edits.last_mut() {
                last.ranges[side].end = end;
            }
        }
        self.alignment
    }
}
