//! Finding the one flipped bit of a DEFLATE stream, in time linear in its size.
//!
//! The trailer holds the size and the CRC-32 of the true output, so any bit can be tested: flip
//! it, decode, and compare. Doing that for every bit takes quadratic time. This search works out
//! the size and the CRC that each flip would give without decoding what comes after it, and
//! decodes only to confirm a hit.
//!
//! # The size: `paths`
//!
//! A decoder that misreads one Huffman code misreads a few more, and soon lands by chance on the
//! start of a real token. From there on it reads the same tokens as before. So most flips
//! *replace* a few tokens by a few others, and then *merge* with the damaged stream. The output
//! changes in size by the flip's *growth*. The trailer says what growth `D` is needed, and the
//! flips that have it are the *candidates*.
//!
//! # The CRC: `weights`
//!
//! The tokens after the merge stay the same, but their output does not, since matches copy the
//! replaced bytes and later matches copy those copies. Two linear laws account for all of it.
//! Values are polynomials over GF(2) modulo the CRC's own, so `+` is XOR. A byte is a polynomial
//! too, whose lowest bit is x⁷ and whose highest is 1. In hex, likewise, the top bit is 1 and the
//! lowest is x³¹, so x³² is `edb88320`.
//!
//! The first law is that of the CRC. For two outputs `a` and `b` of `n` bytes each,
//!
//! ```text
//! crc(a) + crc(b) = Σ (a[i] + b[i]) · p[i]      where p[i] = x^(32 + 8·(n - 1 - i))       (1)
//! ```
//!
//! The second is that a match passes a change in its source on to its copy. So a change in byte
//! `i` counts with its own power and with those of all its copies. That sum is its *weight*:
//!
//! ```text
//! w[i] = p[i] + Σ w[j]      over each byte j that a match copies straight from byte i     (2)
//! ```
//!
//! Copies lie after their sources, so one walk from the last token to the first gives every
//! weight: stepping back over a match adds the weights of its bytes to those of its source. At
//! any token, the weights count the copies made from that token on, and no others. That is just
//! what a flip needs that merges there.
//!
//! If `D` is 0, let `y` be the damaged output and `E = crc(y) + stored CRC` its *error*. A
//! candidate that puts the bytes `f` in place of some of `y` fits if it makes up for the error:
//!
//! ```text
//! Σ (y[i] + f[i]) · w[i] = E      over the replaced bytes                                 (3)
//! ```
//!
//! # An example
//!
//! The tokens `a`, `b` and "copy 3 bytes from 2 back" give `ababa`, whose CRC is `d7346f94`. One
//! flip turns `b` into `c`. The output is now `acaca` with the CRC `769339b0`, so `E` is
//! `a1a75624`. Stepping back over the match gives these weights:
//!
//! ```text
//! i   y[i]   copy of   p[i]       w[i]
//! 4   a      2         edb88320   edb88320 = p[4]
//! 3   c      1         3b83984b   3b83984b = p[3]
//! 2   a      0         e1351b80   0c8d98a0 = p[2] + w[4]
//! 1   c                ed59b63b   d6da2e70 = p[1] + w[3]
//! 0   a                b1e6b092   bd6b2832 = p[0] + w[2]
//! ```
//!
//! The candidate that turns `c` back into `b` changes the lowest bit of byte 1, which is x⁷.
//! x⁷ · `d6da2e70` is `a1a75624`, so it fits, and the match was never copied to find that out.
//!
//! # When the size is wrong too
//!
//! With a growth, all that lies before the flip stands `D` bytes further from the end, and a match
//! that reaches back over the flip finds other bytes. Count positions from the end, as the powers
//! do: what lies before the flip is then the *shifted* output `s[i] = y[i + D]`, for `i` from `-D`
//! on, with zeros where `y` has ended.
//!
//! The error now depends on where a flip merges. Let `E(t)` be the error of the output that is `s`
//! up to position `t`, followed by what the tokens from `t` on make of that. At the end, `E(n)` is
//! simply `crc(s) + stored CRC`. Stepping back over a token that fills `t..u` changes its bytes
//! from `s[i]` to `g[i]`, which is its literal, or `s[i - distance]`:
//!
//! ```text
//! E(t) = E(u) + Σ (s[i] + g[i]) · w[i]      for i in t..u                                 (4)
//! ```
//!
//! The weights are those after that step. A candidate that merges at `t` is tested by (3), with `s`
//! for `y` and `E(t)` for `E`. If its flipped token starts at `r`, its bytes `f` fill `r - D..t`.
//! For example, let a flip have turned the two literals of `xabz` into one, giving `xcz`. Then `D`
//! is 1, and `s` has `x` at -1 and `c` at 0. The candidate has `r` = 1 and `t` = 2, so its `a` and
//! `b` fill 0..2, between the `x` and the `z`. If `D` is 0, then `g` equals `s` and the error never
//! changes.
//!
//! # Flips that never merge: `detours`
//!
//! A flip in a block's header, or one that makes or destroys an end-of-block code, sends the
//! decoder astray for good. Such flips are few and lie near the decoder's failure, so they are
//! tried one by one, within a limit on the work. That happens only if no merging flip fits, and
//! stops at the first span of the stream that has a hit.
//!
//! # What counts as found
//!
//! A real decode confirms each hit. A wrong candidate still fits the CRC once in 2³² tries, so the
//! caller is told how many there were, less those that `invariants` excludes. If two hits give different output, neither is proven. That
//! caller is `repair::flips`, and `repair::proof` turns the count into "proven" or "probable".
//!
//! # Prior work
//!
//! - Klein and Wiseman, "Parallel Huffman Decoding with Applications to JPEG Files" (2003), build
//!   on Huffman codes falling back into step.
//! - Mark Adler's `spoof` solves (1) for the bits that give a plain message a chosen CRC.
//! - Ralf Brown's ZipRec ("Improved Recovery and Reconstruction of DEFLATEd Files", 2013) takes on
//!   longer damage than a checksum can undo, and guesses the lost bytes from n-grams.

mod detours;
mod invariants;
mod paths;
mod stream;
mod weights;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::format::Trailer;
use crate::io::{Error, Job, Source};
pub use invariants::count_competing_flips;
use stream::DamagedStream;

/// The search decodes all of the output on each thread, which this keeps to a bearable time.
pub const MAX_MEMBER_OUTPUT_BYTES: u64 = 2 << 30;

/// Up to this many candidates, the CRC-32 is proof enough, and invariants are not checked.
const MAX_CANDIDATES_WITHOUT_INVARIANTS: u64 = 1 << 18;

pub struct Search {
    pub verdict: Verdict,
    /// The number of flips that could have matched the CRC by chance: those that restore ISIZE, or
    /// those that restore an encoder invariant as well as the found one does, whichever is less.
    pub candidates: u64,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Found(Found),
    NoBitFits,
    /// Several bits make the trailer agree, with different output.
    Ambiguous,
    /// The search has met its limit on blocks or on work, so a bit that fits may be left.
    Exhausted,
    /// The output is over [`MAX_MEMBER_OUTPUT_BYTES`].
    TooLarge,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Found {
    /// Counted from the start of the stream.
    pub bit: u64,
    /// What the bit belongs to, in words.
    pub part: &'static str,
    /// Whether another bit gives the same output.
    pub has_twin: bool,
}

/// Gives the trailer of data that ends at some offset.
pub type TrailerAt<'a> = dyn Fn(u64) -> Option<Trailer> + Sync + 'a;

#[derive(Clone, Copy)]
struct SearchLimits {
    /// That of the lead, which `stream` puts before the data, counts too.
    output_bytes: u64,
    /// The lead counts as one.
    blocks: usize,
    /// `detours` may decode this many bytes of any stream,
    free_work: u64,
    /// and this many more for each byte that the stream has.
    work_per_byte: u64,
}

impl Default for SearchLimits {
    fn default() -> Self {
        Self {
            output_bytes: MAX_MEMBER_OUTPUT_BYTES,
            blocks: 1 << 20,
            free_work: 256 << 20,
            work_per_byte: 200,
        }
    }
}

/// A flip with which a real decode agrees with the trailer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    bit: u64,
    /// All hits have the same CRC, so it takes another checksum to tell their outputs apart.
    output_adler: u32,
}

/// What some part of the search has come to.
#[derive(Default)]
struct Tally {
    hits: Vec<Hit>,
    candidates: u64,
    is_exhausted: bool,
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.hits.extend(other.hits);
        self.candidates += other.candidates;
        self.is_exhausted |= other.is_exhausted;
    }

    fn verdict(mut self, stream: &DamagedStream) -> Verdict {
        self.hits.sort_unstable();
        self.hits.dedup();
        let Some((first, others)) = self.hits.split_first() else {
            return if self.is_exhausted {
                Verdict::Exhausted
            } else {
                Verdict::NoBitFits
            };
        };
        if others
            .iter()
            .any(|other| other.output_adler != first.output_adler)
        {
            return Verdict::Ambiguous;
        }
        let part = if stream.is_in_header(first.bit) {
            "a block header"
        } else {
            "block data"
        };
        Verdict::Found(Found {
            bit: first.bit - stream::LEAD_BITS,
            part,
            has_twin: !others.is_empty(),
        })
    }
}

/// `data` starts with the stream, and may go on past it. `origin` is the file that it is from.
pub fn flipped_bit(
    origin: &Arc<Source>,
    data: Vec<u8>,
    trailer_at: &TrailerAt,
    threads: usize,
    job: &Job,
) -> Result<Search, Error> {
    let limits = SearchLimits::default();
    search(&DamagedStream::scan(
        origin, data, trailer_at, limits, threads, job,
    )?)
}

fn search(stream: &DamagedStream) -> Result<Search, Error> {
    if let Some(verdict) = stream.passed_limit() {
        return Ok(Search {
            verdict,
            candidates: 0,
        });
    }
    let spans = paths::spans(stream)?;
    let mut tally = Tally::default();
    if let Some(target) = weights::Target::of(stream) {
        tally.add(weights::search(stream, &spans, target)?);
    }
    if tally.hits.is_empty() {
        tally.add(detours::search(stream, &spans)?);
    }
    // A cancelled decode looks like a miss.
    stream.job.check()?;
    let mut candidates = tally.candidates;
    let verdict = tally.verdict(stream);
    if let Verdict::Found(found) = &verdict
        && candidates > MAX_CANDIDATES_WITHOUT_INVARIANTS
    {
        let damaged = &stream.bytes[(stream::LEAD_BITS / 8) as usize..];
        let competing = count_competing_flips(damaged, found.bit, stream.job)?;
        candidates = candidates.min(competing.unwrap_or(u64::MAX));
    }
    Ok(Search {
        verdict,
        candidates,
    })
}
