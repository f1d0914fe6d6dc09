//! Finding a stretch of eight bytes or more that is followed at once by a copy of itself.
//!
//! A table remembers where some words of eight bytes were last seen. When one comes again, the
//! distance between the two is the length that a repeat would have, and comparing settles it.

use std::ops::Range;

use crate::io::{Error, Job, Phase, Reader, Stream};
use crate::position::StreamBit;

pub const WORD_BYTES: u64 = 8;
const MAX_TABLE_BITS: u32 = 21;
/// About this many places are remembered. They are chosen by content, so a copy has the same ones.
const ANCHORS: u64 = 1 << 19;
/// Only a file that repeats itself all over gets near these.
const MAX_COMPARISONS: usize = 20_000;
const MAX_REPEATS: usize = 64;
const BACKWARD_STEP_BYTES: u64 = 2048;
/// 2⁶⁴ divided by the golden ratio, which spreads similar words over the table.
const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy, Default)]
struct Anchor {
    word: u64,
    /// The offset after the word, or 0 in an empty slot.
    end: u64,
}

struct Table {
    slots: Vec<Anchor>,
    /// A word is an anchor if its hash has none of these bits.
    sparseness: u64,
}

impl Table {
    fn new(file_bytes: u64) -> Self {
        let bits = MAX_TABLE_BITS.min(file_bytes.max(2).ilog2() + 2);
        Self {
            slots: vec![Anchor::default(); 1 << bits],
            sparseness: (file_bytes / ANCHORS).next_power_of_two() - 1,
        }
    }

    /// Notes the word that ends at `end`, and returns where it ended the last time.
    fn recall(&mut self, word: u64, end: u64) -> Option<u64> {
        let hash = (word ^ (word >> 29)).wrapping_mul(HASH_FACTOR);
        if (hash >> 16) & self.sparseness != 0 {
            return None;
        }
        let slot = hash >> (u64::BITS - self.slots.len().ilog2());
        let earlier = std::mem::replace(&mut self.slots[slot as usize], Anchor { word, end });
        (earlier.word == word && earlier.end > 0).then_some(earlier.end)
    }
}

/// Two readers that compare a file with itself, some distance apart.
struct Comparer<'a> {
    early: Reader<'a>,
    late: Reader<'a>,
}

fn equal_count<'b>(pairs: impl Iterator<Item = (&'b u8, &'b u8)>) -> usize {
    pairs.take_while(|(one, other)| one == other).count()
}

impl Comparer<'_> {
    /// How many bytes from `offset` on equal those `distance` before them.
    fn equal_ahead(&mut self, offset: u64, distance: u64) -> u64 {
        self.early.seek_byte(offset - distance);
        self.late.seek_byte(offset);
        loop {
            let pairs = self.early.bytes(1).iter().zip(self.late.bytes(1));
            let available = pairs.len();
            let count = equal_count(pairs);
            self.early.skip_bytes(count);
            self.late.skip_bytes(count);
            if count == 0 || count < available {
                return self.late.offset() - offset;
            }
        }
    }

    /// The same for the bytes before `offset`, and at most as far as `distance`.
    fn equal_behind(&mut self, offset: u64, distance: u64) -> u64 {
        let most = distance.min(offset - distance);
        let mut equal = 0;
        while equal < most {
            let step = (most - equal).min(BACKWARD_STEP_BYTES);
            let start = offset - equal - step;
            self.late.seek_byte(start);
            self.early.seek_byte(start - distance);
            let early = self.early.bytes_up_to(step as usize);
            let late = self.late.bytes_up_to(step as usize);
            let count = equal_count(early.iter().zip(late).rev()) as u64;
            equal += count;
            if count < step {
                break;
            }
        }
        equal
    }
}

/// The first copy of each repeat, in order and apart. One at the start may be shorter than
/// `min_bytes`, since a download may start again at any time.
pub fn find(stream: &Stream, min_bytes: u64, job: &Job) -> Result<Vec<Range<u64>>, Error> {
    let mut reader = stream.reader(job, StreamBit::START);
    let mut comparer = Comparer {
        early: stream.reader(job, StreamBit::START),
        late: stream.reader(job, StreamBit::START),
    };
    let mut table = Table::new(stream.bytes());
    let mut repeats: Vec<Range<u64>> = Vec::new();
    let mut comparisons = 0;
    let mut compared_to = 0;
    let mut word = 0u64;
    job.begin(Phase::Repairing, stream.bytes());
    while !reader.at_end() && comparisons < MAX_COMPARISONS && repeats.len() < MAX_REPEATS {
        let start = reader.offset();
        let bytes = reader.bytes(1);
        for (end, &byte) in (start + 1..).zip(bytes) {
            word = (word << 8) | u64::from(byte);
            let Some(earlier_end) = table.recall(word, end) else {
                continue;
            };
            let distance = end - earlier_end;
            let may_be_restart = earlier_end <= distance;
            if end <= compared_to || distance < min_bytes && !may_be_restart {
                continue;
            }
            let ahead = comparer.equal_ahead(end, distance);
            let behind = comparer.equal_behind(end, distance);
            comparisons += 1;
            compared_to = end + ahead;
            let first_copy = end - behind - distance..end - behind;
            let is_apart = repeats
                .last()
                .is_none_or(|last| last.end <= first_copy.start);
            if ahead + behind >= distance && is_apart {
                repeats.push(first_copy);
            }
        }
        let count = bytes.len();
        reader.skip_bytes(count);
        job.report(Phase::Repairing, reader.offset());
    }
    for reader in [&mut reader, &mut comparer.early, &mut comparer.late] {
        reader.check().map_err(Error::from_read)?;
    }
    Ok(repeats)
}
