//! Sharing out the tokens among the sources. A match that crosses a border is split by its bytes.

use std::cmp::Reverse;
use std::hash::{BuildHasher, DefaultHasher, Hasher};
use std::ops::Range;

use super::map::{HASH_KEY, Original, UNMAPPED};
use super::stretches::Stretch;
use crate::archive::entry::{Entry, Extra, Kind, Origin, Share};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Phase};
use crate::position::StreamBit;
use crate::scan::index::Index;

/// Tokens between two looks at whether the job is cancelled.
const TOKENS_PER_CHECK: u64 = 1 << 14;

pub struct Costs {
    /// One for each source that has output, the dearest first.
    pub entries: Vec<Entry>,
    pub block_header_bytes: u64,
}

#[derive(Clone)]
struct Tally {
    stretches: Vec<Range<u64>>,
    /// The same, joined across what has no source, such as line ends.
    parts: Vec<Range<u64>>,
    bits: u64,
    hasher: DefaultHasher,
}

pub fn of(
    document: &Document,
    originals: &[Original],
    stretches: &[Stretch],
    job: &Job,
) -> Result<Costs, Error> {
    let output_bytes = document.index().browsable_bytes();
    let mut tallies = tallies_of(stretches, originals.len(), output_bytes);
    job.begin(Phase::Counting, output_bytes);
    count_tokens(document, stretches, &mut tallies, job)?;

    let index = document.index();
    let stream_bits: u64 = index.runs.iter().map(|it| it.end_bit - it.start_bit).sum();
    let bits: Vec<u64> = tallies.iter().map(|tally| tally.bits).collect();
    let token_bits: u64 = bits.iter().sum();
    let packed_bytes = rounded_to_bytes(&bits);
    let mut entries = Vec::new();
    for (source, tally) in tallies.into_iter().enumerate() {
        let kind = match source as u32 {
            UNMAPPED => Kind::Other,
            _ => Kind::File,
        };
        entries.extend(tally.entry(&originals[source], kind, packed_bytes[source], &index));
    }
    entries.sort_by_key(|entry| Reverse(entry.packed_bytes()));
    Ok(Costs {
        entries,
        block_header_bytes: stream_bits.div_ceil(8).saturating_sub(token_bits / 8),
    })
}

fn tallies_of(stretches: &[Stretch], sources: usize, output_bytes: u64) -> Vec<Tally> {
    let empty = Tally {
        stretches: Vec::new(),
        parts: Vec::new(),
        bits: 0,
        hasher: HASH_KEY.build_hasher(),
    };
    let mut tallies = vec![empty; sources];
    let mut last_source = None;
    for (number, &Stretch { start, source }) in stretches.iter().enumerate() {
        let end = stretches
            .get(number + 1)
            .map_or(output_bytes, |it| it.start);
        if start == end {
            continue;
        }
        let tally = &mut tallies[source as usize];
        tally.stretches.push(start..end);
        match tally.parts.last_mut() {
            Some(part) if last_source == Some(source) => part.end = end,
            _ => tally.parts.push(start..end),
        }
        if source != UNMAPPED {
            last_source = Some(source);
        }
    }
    tallies
}

fn count_tokens(
    document: &Document,
    stretches: &[Stretch],
    tallies: &mut [Tally],
    job: &Job,
) -> Result<(), Error> {
    let mut cursor = Cursor::new(document, job);
    if !cursor.seek_output(0)? {
        return Ok(());
    }
    // The first of these holds the next byte.
    let mut ahead = stretches;
    while let Some((placed, piece)) = cursor.next_token()? {
        if placed.number.is_multiple_of(TOKENS_PER_CHECK) {
            job.check()?;
            job.report(Phase::Counting, placed.output_offset);
        }
        let output = placed.output();
        let token_bits = u64::from(placed.token.bits());
        let bits_before =
            |offset| token_bits * (offset - output.start) / (output.end - output.start);
        let mut start = output.start;
        while start < output.end {
            let border = ahead.get(1).map_or(u64::MAX, |next| next.start);
            let end = border.min(output.end);
            let tally = &mut tallies[ahead[0].source as usize];
            tally.bits += bits_before(end) - bits_before(start);
            let within = (start - output.start) as usize..(end - output.start) as usize;
            tally.hasher.write(&piece.bytes[within]);
            if end == border {
                ahead = &ahead[1..];
            }
            start = end;
        }
    }
    Ok(())
}

/// Rounds up those with the most bits over, so that the bytes add up as the bits do.
fn rounded_to_bytes(bits: &[u64]) -> Vec<u64> {
    let mut bytes: Vec<u64> = bits.iter().map(|bits| bits / 8).collect();
    let spare_bytes = bits.iter().map(|bits| bits % 8).sum::<u64>() / 8;
    let mut order: Vec<usize> = (0..bits.len()).collect();
    order.sort_by_key(|&number| Reverse(bits[number] % 8));
    for &number in &order[..spare_bytes as usize] {
        bytes[number] += 1;
    }
    bytes
}

impl Tally {
    /// `None` for a source of which nothing is left in the bundle.
    fn entry(
        self,
        original: &Original,
        kind: Kind,
        packed_bytes: u64,
        index: &Index,
    ) -> Option<Entry> {
        let data = self
            .parts
            .iter()
            .max_by_key(|it| it.end - it.start)?
            .clone();
        Some(Entry {
            path: original.name.as_bytes().into(),
            kind,
            bytes: self.stretches.iter().map(|it| it.end - it.start).sum(),
            soundness: index.soundness(data.clone()),
            data,
            bits: StreamBit::START..StreamBit::START,
            mtime: None,
            mode: None,
            origin: Origin::SourceMap,
            extra: Some(Box::new(Extra::Share(Share {
                stretches: self.stretches,
                parts: self.parts.len() as u64,
                packed_bytes,
                content_hash: self.hasher.finish(),
                original_hash: original.hash,
            }))),
        })
    }
}
