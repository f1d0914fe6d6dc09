//! Searching for the next place from which decoding can go on, in time linear in the file's size.
//!
//! A member starts with a signature. A block starts at any bit and has none, so it has to be told
//! from noise by being valid, in three steps that each cost more and are needed less often:
//!
//! 1. The `sieve` tests each bit with a little arithmetic. A dynamic header must have its counts in
//!    range and a complete code-length code. A stored one must have NLEN match LEN.
//! 2. The `probe` reads the whole header of what is left.
//! 3. It then decodes on trial, with any window, and adds up [`Evidence`] from block to block.
//!
//! Fixed blocks have nothing to test, and are found by [`Searcher::fixed_block`] instead.
//!
//! # Example
//!
//! Take the bytes `00 05 00 fa ff`. The last four are LEN = 5 and its complement, and the first can
//! hold a stored block's three bits, so the sieve passes bit 0. Noise matches a LEN once in 65,536
//! bytes, so that earns only one point. If five bytes later another stored header follows, that
//! makes two: enough in a stream that is known to be DEFLATE, and one short in an unknown file.
//!
//! The time stays linear because the last stretch searched is remembered, and because trials have a
//! budget that grows with the position.
//!
//! # Prior work
//!
//! pugz and rapidgzip look for blocks in this way to decode in parallel, and ZipRec to recover
//! damaged files.

mod probe;
mod sieve;

use std::ops::Range;

use probe::Prober;
use sieve::{CONTEXT_BYTES, STRIDE_BYTES};

use crate::deflate::{Coding, ErrorKind, Token, Variant};
use crate::format::{Container, Signature};
use crate::position::StreamBit;

use crate::io::{Error, Job, Phase, Reader, Stream, checked};

/// Trials may take this much work, plus [`WORK_PER_BYTE`] for each byte passed. Only a file
/// made of decoys gets near that, and then some of them go untried.
const FREE_WORK: u64 = 16 << 20;
const WORK_PER_BYTE: u64 = 8;
/// How much is searched between two reports of progress.
const PROGRESS_BYTES: u64 = 1 << 20;
/// Noise read with the fixed code fails about once in 35 tokens, so such a streak is no accident.
pub const FIXED_STREAK: u64 = 500;

/// The evidence that a block needs, in the points of [`Prober::is_block`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    InDamagedStream = 2,
    InUnknownFile = 3,
}

/// A stretch that a search has been through, and what it stopped at.
#[derive(Clone, Default)]
struct Searched<Place> {
    empty: Range<Place>,
    is_hit: bool,
}

/// What an earlier search says about a new one.
#[derive(Debug, PartialEq, Eq)]
enum Recall<Place> {
    /// It would stop here.
    Hit(Place),
    /// It has nothing to find before this place.
    SearchFrom(Place),
}

impl<Place: Copy + Ord> Searched<Place> {
    fn recall(&self, from: Place) -> Recall<Place> {
        if from < self.empty.start || from > self.empty.end {
            Recall::SearchFrom(from)
        } else if self.is_hit {
            Recall::Hit(self.empty.end)
        } else {
            Recall::SearchFrom(self.empty.end)
        }
    }
}

pub struct Searcher<'a> {
    reader: Reader<'a>,
    pub prober: Prober<'a>,
    container: &'a dyn Container,
    job: &'a Job,
    members: Searched<u64>,
    blocks: Searched<StreamBit>,
}

impl<'a> Searcher<'a> {
    pub fn new(stream: &Stream, container: &'a dyn Container, job: &'a Job) -> Self {
        Self {
            reader: stream.reader(job, StreamBit::START),
            prober: Prober::new(stream, container, job),
            container,
            job,
            members: Searched::default(),
            blocks: Searched::default(),
        }
    }

    pub fn can_afford_trial(&self, offset: u64) -> bool {
        self.prober.trial.spent <= FREE_WORK + offset * WORK_PER_BYTE
    }

    /// The offset of the first member that starts in `offsets`.
    pub fn member(&mut self, offsets: Range<u64>) -> Result<Option<u64>, Error> {
        if self.container.signature() == Signature::None {
            return Ok(None);
        }
        match self.members.recall(offsets.start) {
            Recall::Hit(hit) => return Ok(offsets.contains(&hit).then_some(hit)),
            Recall::SearchFrom(start) => self.reader.seek_byte(start),
        }
        let mut hit = None;
        while hit.is_none() && self.reader.offset() < offsets.end && !self.reader.at_end() {
            self.job.report(Phase::Recovering, self.reader.offset());
            let end_offset = offsets.end.min(self.reader.offset() + PROGRESS_BYTES);
            if self.container.seek_member(&mut self.reader, end_offset) {
                let offset = self.reader.offset();
                if self.can_afford_trial(offset) && self.prober.is_member(offset)? {
                    hit = Some(offset);
                } else {
                    self.reader.skip_bytes(1);
                }
            }
        }
        self.members = Searched {
            empty: offsets.start..self.reader.offset(),
            is_hit: hit.is_some(),
        };
        checked(&mut self.reader, hit)
    }

    /// The first dynamic or stored block that starts in `bits`.
    pub fn block(
        &mut self,
        bits: Range<StreamBit>,
        evidence: Evidence,
    ) -> Result<Option<StreamBit>, Error> {
        let start = match self.blocks.recall(bits.start) {
            Recall::Hit(hit) => return Ok(bits.contains(&hit).then_some(hit)),
            Recall::SearchFrom(start) => start,
        };
        self.reader.seek_byte(start.byte());
        let mut candidates = Vec::new();
        while self.reader.position() < bits.end && !self.reader.at_end() {
            let base = self.reader.position();
            let bytes = self.reader.bytes(CONTEXT_BYTES);
            let stride = bytes.len().min(STRIDE_BYTES);
            sieve::candidates(&sieve::context(bytes), &mut candidates);
            for candidate in candidates.drain(..) {
                let bit = base + candidate as u64;
                if !(start..bits.end).contains(&bit) {
                    continue;
                }
                if self.can_afford_trial(bit.byte())
                    && self.prober.is_block(bit, evidence as u32)?
                {
                    self.blocks = Searched {
                        empty: bits.start..bit,
                        is_hit: true,
                    };
                    return Ok(Some(bit));
                }
            }
            self.reader.skip_bytes(stride);
            self.job.report(Phase::Recovering, base.byte());
        }
        self.blocks = Searched {
            empty: bits.start..self.reader.position().min(bits.end).max(start),
            is_hit: false,
        };
        checked(&mut self.reader, None)
    }

    /// The first fixed block in `bits` that follows another.
    ///
    /// Three bits of header prove nothing. But a reader that starts anywhere in a fixed block
    /// soon synchronizes with its tokens. The streak of valid ones may span many short blocks.
    pub fn fixed_block(&mut self, bits: Range<StreamBit>) -> Result<Option<StreamBit>, Error> {
        self.reader.seek(bits.start);
        let mut streak = 0;
        while self.reader.position() < bits.end {
            match Coding::Fixed(Variant::Deflate).read_token(&mut self.reader) {
                Ok(Token::End(_)) => {
                    let bit = self.reader.position();
                    let header = Coding::read_header(&mut self.reader);
                    if header.is_ok() && streak >= FIXED_STREAK && bit < bits.end {
                        return Ok(Some(bit));
                    } else if !matches!(header, Ok(Coding::Fixed(_))) {
                        self.reader.seek(bit);
                        streak = 0;
                    }
                }
                Err(error) if error.kind == ErrorKind::Truncated => break,
                Err(_) => {
                    self.job.report(Phase::Recovering, self.reader.offset());
                    streak = 0;
                }
                Ok(_) => streak += 1,
            }
        }
        checked(&mut self.reader, None)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::deflate::recipe::{MORE, Recipe, noise};
    use crate::format::BARE;
    use crate::io::Source;

    const STORED: &[u8] = b"\x00\x05\x00\xfa\xffhello";

    /// Searches `bytes`, with more behind them that can neither be a block nor an end.
    fn first_block(bytes: &[u8], evidence: Evidence) -> Option<u64> {
        let source = Arc::new(Source::memory("", [bytes, &[0xff; 40]].concat()));
        let job = Job::default();
        Searcher::new(&source.stream(), BARE, &job)
            .block(StreamBit::START..StreamBit::END, evidence)
            .unwrap()
            .map(StreamBit::number)
    }

    #[test]
    fn a_dynamic_block_is_found_at_any_bit() {
        for bit in 0..=64 {
            let ones = (0..bit).fold(Recipe::default(), |recipe, _| recipe.number(1, 1));
            let block = ones
                .dynamic(MORE, &[(b'a'.into(), 1), (256, 1)], &[(0, 1)])
                .end();
            assert_eq!(
                first_block(&block.bytes(), Evidence::InDamagedStream),
                Some(bit)
            );
        }
    }

    #[test]
    fn a_damaged_stream_needs_two_stored_headers() {
        assert_eq!(first_block(STORED, Evidence::InDamagedStream), None);
        assert_eq!(
            first_block(&STORED.repeat(2), Evidence::InDamagedStream),
            Some(0)
        );
    }

    #[test]
    fn an_unknown_file_needs_three_stored_headers() {
        assert_eq!(
            first_block(&STORED.repeat(2), Evidence::InUnknownFile),
            None
        );
        assert_eq!(
            first_block(&STORED.repeat(3), Evidence::InUnknownFile),
            Some(0)
        );
    }

    #[test]
    fn noise_holds_no_block() {
        assert_eq!(
            first_block(&noise(1, 200_000), Evidence::InUnknownFile),
            None
        );
    }

    #[test]
    fn a_stretch_is_not_searched_twice() {
        let searched = |is_hit| Searched {
            empty: 10..20,
            is_hit,
        };
        assert_eq!(searched(true).recall(15), Recall::Hit(20));
        assert_eq!(searched(false).recall(15), Recall::SearchFrom(20));
        assert_eq!(searched(true).recall(9), Recall::SearchFrom(9));
        assert_eq!(searched(true).recall(21), Recall::SearchFrom(21));
    }
}
