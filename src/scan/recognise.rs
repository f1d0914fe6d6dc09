//! Finding where a file's data starts, by its framing or else by a search.

use std::sync::Arc;

use super::begin_progress;
use super::search::{Evidence, Searcher};
use crate::deflate::WINDOW_BYTES;
use crate::diagnostic::{Diagnostic, Problem};
use crate::format::{
    self, ASSUMED, Format, Hints, Layout, Recognition, Signature, Trial, TrialEnd, Unknown,
};
use crate::io::{Error, Job, Source, Stream, checked};
use crate::position::StreamBit;

/// How far into an unknown file the search goes when nobody asked for salvage, and into a pipe,
/// which may never end.
const QUICK_BLOCK_SEARCH_BYTES: u64 = 8 << 20;
const PIPE_SEARCH_BYTES: u64 = 64 << 20;
/// To the end of any file, and still a number when counted in bits.
const FILE_SEARCH_BYTES: u64 = u64::MAX / 8;

/// A place from which decoding can start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Member { offset: u64 },
    Block { bit: StreamBit },
}

impl Start {
    pub fn bit(self) -> StreamBit {
        match self {
            Self::Member { offset } => StreamBit::of_byte(offset),
            Self::Block { bit } => bit,
        }
    }
}

pub enum Recognised {
    /// With the place that a search has found, if the framing does not lead to the data.
    Stream(Layout, Option<Start>),
    Foreign(Diagnostic),
}

/// With `salvage`, a file that no format claims is searched to its end.
pub fn recognise(
    source: &Arc<Source>,
    hints: &Hints,
    salvage: bool,
    job: &Job,
) -> Result<Recognised, Error> {
    begin_progress(source, source.bytes(), job);
    let stream = source.stream();
    match format::recognise(stream.clone(), hints, job).map_err(Error::from_read)? {
        Recognition::Known(layout) => Ok(Recognised::Stream(layout, None)),
        Recognition::Foreign(diagnostic) | Recognition::Refused(diagnostic) => {
            Ok(Recognised::Foreign(diagnostic))
        }
        Recognition::Unknown(unknown) => {
            let reach = if source.is_pipe() {
                PIPE_SEARCH_BYTES
            } else {
                FILE_SEARCH_BYTES
            };
            let block_reach = if salvage {
                reach
            } else {
                QUICK_BLOCK_SEARCH_BYTES
            };
            Search {
                stream,
                hints,
                reach,
                block_reach,
                job,
            }
            .run(unknown)
        }
    }
}

/// The search of a file that no format claims.
struct Search<'a> {
    stream: Stream,
    hints: &'a Hints,
    /// The offset up to which members are looked for.
    reach: u64,
    /// The same for blocks, which are much slower to look for.
    block_reach: u64,
    job: &'a Job,
}

struct FoundMember {
    format: Format,
    offset: u64,
    is_entry: bool,
}

impl Search<'_> {
    fn run(&self, unknown: Unknown) -> Result<Recognised, Error> {
        if let Some(bytes) = self.only_zeros()? {
            return Ok(Recognised::Foreign(Problem::OnlyZeros(bytes).into()));
        }
        let member = self.first_member(unknown.is_text)?;
        // Text in stored blocks is classified as text, but their headers have zero bytes.
        let mut reader = self.stream.reader(self.job, StreamBit::START);
        let has_zero_byte = reader.bytes_up_to(format::HEAD_BYTES).contains(&0);
        if !unknown.is_text || checked(&mut reader, has_zero_byte)? {
            let end = member.as_ref().map_or(self.reach, |member| member.offset);
            let bits = StreamBit::of_bytes(0..end.min(self.block_reach));
            let mut searcher = Searcher::new(&self.stream, ASSUMED, self.job);
            let block = searcher.block(bits, Evidence::InUnknownFile)?;
            if let Some(raw) = unknown.broken_raw
                && member.is_none()
                && (raw.is_proven || block == Some(StreamBit::START))
            {
                return Ok(Recognised::Foreign(raw.diagnostic));
            }
            // Blocks that end before an archive's entry are the rest of the entry before it.
            let is_before_entry = member.as_ref().is_some_and(|member| member.is_entry);
            if let Some(bit) = block
                && !(is_before_entry && self.ends_before(bit, end)?)
            {
                return self.found(ASSUMED.format(), Start::Block { bit });
            }
        }
        match member {
            Some(FoundMember { format, offset, .. }) => {
                self.found(format, Start::Member { offset })
            }
            None => Ok(Recognised::Foreign(unknown.diagnostic)),
        }
    }

    fn found(&self, format: Format, start: Start) -> Result<Recognised, Error> {
        let layout = format::forced(self.stream.clone(), format, self.hints, self.job)
            .map_err(Error::from_read)?;
        if layout.container.signature() == Signature::Listed {
            // Its own list leads to the members.
            Ok(Recognised::Stream(layout, None))
        } else {
            Ok(Recognised::Stream(layout, Some(start)))
        }
    }

    /// The file's length, if it holds nothing but zeros and ends within reach.
    fn only_zeros(&self) -> Result<Option<u64>, Error> {
        let mut reader = self.stream.reader(self.job, StreamBit::START);
        while reader.offset() < self.reach && !reader.at_end() {
            let bytes = reader.bytes(1);
            if bytes.iter().any(|&byte| byte != 0) {
                break;
            }
            let count = bytes.len();
            reader.skip_bytes(count);
        }
        let bytes = reader.at_end().then(|| reader.offset());
        checked(&mut reader, bytes)
    }

    /// The earliest member of any format.
    fn first_member(&self, is_text: bool) -> Result<Option<FoundMember>, Error> {
        let mut first = None;
        let mut end = self.reach;
        for container in format::searched() {
            let mut searcher = Searcher::new(&self.stream, &*container, self.job);
            let Some(offset) = searcher.member(0..end)? else {
                continue;
            };
            // Text that ends in a member with no output is still just that text.
            if is_text && searcher.prober.is_empty_to_the_end(offset)? {
                continue;
            }
            first = Some(FoundMember {
                format: container.format(),
                offset,
                is_entry: container.entries().is_some(),
            });
            end = offset;
        }
        Ok(first)
    }

    /// Whether the blocks from `bit` on come to their end before `offset`, and so do not hold it.
    fn ends_before(&self, bit: StreamBit, offset: u64) -> Result<bool, Error> {
        let mut reader = self.stream.reader(self.job, bit);
        let mut trial = Trial::default();
        trial.start(&[0; WINDOW_BYTES]);
        let outcome = trial.decode(&mut reader, |_, reached| reached > offset);
        let ends_before = outcome == TrialEnd::Finished && reader.offset() <= offset;
        checked(&mut reader, ends_before)
    }
}
