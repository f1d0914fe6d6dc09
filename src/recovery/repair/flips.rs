//! One flipped bit in each damaged member, or in each damaged chunk.

use std::ops::{Range, RangeInclusive};

use super::case::Case;
use super::edits;
use super::outcome::{Attempt, Change, MAX_MEMBER_BYTES, Refusal};
use super::proof::{self, ADLER_BITS, Candidate, Edit, prove};
use super::search::{self, Verdict};
use super::trial::{MemberTrial, Opened, ReadMember};
use crate::diagnostic::FindingCode;
use crate::format::{self, ASSUMED, Body, Checksum, Container, Next};
use crate::io::{Error, Stream};
use crate::position::{FileBit, StreamBit};

/// How much of a header is tried: at least gzip's fixed fields and XLEN, whatever it seems to have.
const HEADER_BYTES: RangeInclusive<u64> = 12..=1024;
/// The longest trailer is a ZIP64 descriptor.
const TRAILER_BYTES: u64 = 24;

struct Flip {
    bit: u64,
    part: &'static str,
    /// Whether another bit gives the same output.
    has_twin: bool,
}

impl Flip {
    fn new(bit: u64, part: &'static str) -> Self {
        Self {
            bit,
            part,
            has_twin: false,
        }
    }

    fn change(&self) -> Change {
        let mut what = format!(
            "Restored a flipped bit in {} at {}.",
            self.part,
            FileBit::new(self.bit)
        );
        if self.has_twin {
            what += " Another bit gives the same output.";
        }
        Change {
            bit: Some(self.bit),
            what,
        }
    }
}

/// What one damaged member comes to.
enum Diagnosis {
    Flip(Flip),
    /// Its data is whole, and its fault is of another kind.
    Verified,
    Unexplained(Refusal),
}

fn candidate(case: &Case, flips: &[Flip]) -> Candidate {
    let bits = flips.iter().map(|flip| flip.bit).collect();
    let stream = edits::flipped(&case.source().stream(), bits);
    Candidate {
        source: edits::as_source(case.source(), stream),
        changes: flips.iter().map(Flip::change).collect(),
        edit: Edit::Flips,
    }
}

/// A chunk's own CRC picks its bit, whatever the stream inside ends in.
pub fn in_chunks(case: &mut Case) -> Result<Attempt, Error> {
    let Some(mend) = case.document.mend() else {
        return Ok(Attempt::NotTheCause);
    };
    let mut file = case.source().stream().reader(case.job, StreamBit::START);
    let mut flips = Vec::new();
    for found in mend.flipped_bits(&mut file) {
        // A flip in the zlib stream must also match its Adler-32, which is independent of the CRC.
        let is_under_adler = case.document.checksum() == Some(Checksum::Adler32)
            && case.document.stream_offset(found.bit / 8).is_some();
        let evidence_bits = if is_under_adler { ADLER_BITS } else { 0 };
        case.attempts += found.candidates.div_ceil(1 << evidence_bits);
        flips.push(Flip::new(found.bit, "a chunk"));
    }
    file.check().map_err(Error::from_read)?;
    prove_flips(case, &flips)
}

pub fn in_members(case: &mut Case) -> Result<Attempt, Error> {
    // A file that is like nothing known may have the flipped bit in its signature.
    let container = case.document.container().unwrap_or(ASSUMED);
    let trial = match (container.checksum(), MemberTrial::new(container, case.job)) {
        (Some(Checksum::Crc32 { .. }), Some(trial)) => trial,
        _ => return Ok(cannot_search(case)),
    };
    let stream = case.source().stream();
    let mut finder = Finder {
        case,
        container,
        stream,
        trial,
    };
    let (flips, refusal) = finder.diagnose_all()?;
    match refusal {
        None => return prove_flips(case, &flips),
        Some(_) if flips.is_empty() => {}
        Some(_) => case.best = candidate(case, &flips).source,
    }
    Ok(match refusal {
        None | Some(Refusal::NoCause) => Attempt::NotTheCause,
        Some(refusal @ (Refusal::Hole | Refusal::Ambiguous)) => Attempt::Refused(refusal),
        Some(refusal) => Attempt::Inconclusive(refusal),
    })
}

fn cannot_search(case: &Case) -> Attempt {
    let document = case.document;
    let mend = document.mend();
    if document.index().has(FindingCode::Hole) {
        Attempt::Refused(Refusal::Hole)
    } else if !proof::has_checksums(document) {
        Attempt::Refused(Refusal::NoChecksum)
    } else if mend.is_some_and(|mend| mend.has_file_checksums()) {
        Attempt::NotTheCause
    } else {
        Attempt::Inconclusive(Refusal::WeakChecksum)
    }
}

fn prove_flips(case: &mut Case, flips: &[Flip]) -> Result<Attempt, Error> {
    if flips.is_empty() {
        return Ok(Attempt::NotTheCause);
    }
    let candidate = candidate(case, flips);
    let source = candidate.source.clone();
    if let Some(mended) = prove(case, candidate)? {
        return Ok(Attempt::Mended(mended));
    }
    let is_whole = proof::scan(case, &source)?.index().status.is_whole();
    case.best = source;
    Ok(if is_whole {
        Attempt::Inconclusive(Refusal::FaultRemains)
    } else {
        Attempt::NotTheCause
    })
}

/// Goes through the members of a file whose stream is the file itself.
struct Finder<'c, 'a> {
    case: &'c mut Case<'a>,
    container: &'a dyn Container,
    stream: Stream,
    trial: MemberTrial<'a>,
}

impl Finder<'_, '_> {
    /// The flips, and why the first damaged member that has none has none.
    fn diagnose_all(&mut self) -> Result<(Vec<Flip>, Option<Refusal>), Error> {
        let mut flips = Vec::new();
        let mut first_refusal = None;
        let mut reader = self.stream.reader(self.case.job, StreamBit::START);
        for passed in 0.. {
            if self.container.next_member(&mut reader, passed) == Next::End || reader.at_end() {
                break;
            }
            let offset = reader.offset();
            let whole = &self.case.whole_members;
            if let Ok(position) = whole.binary_search_by_key(&offset, |member| member.bytes.start) {
                reader.seek_byte(whole[position].bytes.end);
                continue;
            }
            let mut next_offset = self.member_after(offset);
            match self.diagnose(offset..next_offset)? {
                Diagnosis::Flip(flip) => {
                    next_offset = self.end_with(flip.bit, offset).unwrap_or(next_offset);
                    flips.push(flip);
                }
                Diagnosis::Verified => {}
                Diagnosis::Unexplained(refusal) => first_refusal = first_refusal.or(Some(refusal)),
            }
            reader.seek_byte(next_offset);
        }
        reader.check().map_err(Error::from_read)?;
        self.case.job.check()?;
        Ok((flips, first_refusal))
    }

    /// Where the scan found the next header, or else the end of the file.
    fn member_after(&self, offset: u64) -> u64 {
        let index = self.case.document.index();
        let later = &index.members[index
            .members
            .partition_point(|member| member.offset <= offset)..];
        let next = later.iter().find(|member| member.has_header);
        next.map_or(self.stream.bytes(), |member| member.offset)
    }

    /// Where the member at `offset` ends, if it is flawless with `bit` flipped.
    fn end_with(&mut self, bit: u64, offset: u64) -> Option<u64> {
        let reading = self
            .trial
            .read(&edits::flipped(&self.stream, vec![bit]), offset)?;
        reading.agrees().then_some(reading.end_offset)
    }

    /// `bytes` reach from the member's start to the next header.
    fn diagnose(&mut self, bytes: Range<u64>) -> Result<Diagnosis, Error> {
        let offset = bytes.start;
        let (has_hole, decoded_bytes) = {
            let index = self.case.document.index();
            let has_hole = index
                .holes()
                .any(|hole| bytes.contains(&hole.bits.start.byte()));
            let position = index
                .members
                .binary_search_by_key(&offset, |member| member.offset);
            (
                has_hole,
                position.map_or(0, |at| index.members[at].end_offset.saturating_sub(offset)),
            )
        };
        if has_hole {
            return Ok(Diagnosis::Unexplained(Refusal::Hole));
        }
        if self.case.ambiguous_headers.binary_search(&offset).is_ok() {
            return Ok(Diagnosis::Unexplained(Refusal::ConflictingHeaders {
                offset,
            }));
        }
        let reading = self.trial.read(&self.stream, offset);
        if reading.as_ref().is_some_and(ReadMember::agrees) {
            return Ok(Diagnosis::Verified);
        }
        let opened = self.trial.open(&self.stream, offset);
        match self.header_bits(offset, &opened)[..] {
            [] => self.case.job.check()?,
            [bit] => return Ok(Diagnosis::Flip(Flip::new(bit, "a member header"))),
            // No checksum covers a header, so nothing could choose.
            _ => return Ok(Diagnosis::Unexplained(Refusal::Ambiguous)),
        }
        if decoded_bytes > MAX_MEMBER_BYTES {
            return Ok(Diagnosis::Unexplained(Refusal::TooLarge));
        }
        if let Some(flip) = reading
            .as_ref()
            .and_then(|reading| self.in_trailer(reading))
        {
            return Ok(Diagnosis::Flip(flip));
        }
        // The next header that the scan found may be a false one, inside this member.
        let data = opened.data_offset..self.member_after(bytes.end);
        match (opened.body, reading) {
            (Some(Body::Plain { .. }), Some(reading)) => {
                Ok(self.in_plain_data(data.start, &reading))
            }
            (Some(Body::Deflate), _) if !data.is_empty() => self.in_blocks(offset, data),
            (Some(Body::Deflate64), _) => Ok(Diagnosis::Unexplained(Refusal::Deflate64)),
            _ => Ok(Diagnosis::Unexplained(Refusal::NoCause)),
        }
    }

    /// The bits of the header with which it leads elsewhere, and the member is flawless.
    fn header_bits(&mut self, offset: u64, as_it_is: &Opened) -> Vec<u64> {
        let header_bytes = as_it_is.data_offset - offset;
        let end_offset = offset + header_bytes.clamp(*HEADER_BYTES.start(), *HEADER_BYTES.end());
        let mut bits = Vec::new();
        for bit in offset * 8..end_offset * 8 {
            let opened = self
                .trial
                .open(&edits::flipped(&self.stream, vec![bit]), offset);
            if opened.body.is_some() && opened != *as_it_is && self.end_with(bit, offset).is_some()
            {
                bits.push(bit);
            }
        }
        bits
    }

    /// The one bit in which the trailer differs from what it should be.
    fn in_trailer(&mut self, reading: &ReadMember) -> Option<Flip> {
        let stored = self.container.spell_trailer(reading.stored)?;
        let computed = self.container.spell_trailer(reading.computed)?;
        let trailer_bits = stored.len() * 8;
        let differs = |&bit: &usize| (stored[bit / 8] ^ computed[bit / 8]) & (1 << (bit % 8)) != 0;
        let [bit] = (0..trailer_bits).filter(differs).collect::<Vec<_>>()[..] else {
            return None;
        };
        self.case.attempts += trailer_bits as u64;
        Some(Flip::new(
            reading.data_end * 8 + bit as u64,
            "a stored checksum or size",
        ))
    }

    fn in_plain_data(&mut self, data_offset: u64, reading: &ReadMember) -> Diagnosis {
        let bytes = reading.data_end - data_offset;
        self.case.attempts += bytes * 8;
        let syndrome = reading.stored.checksum ^ reading.computed.checksum;
        match format::flipped_bit(syndrome, bytes) {
            Some(bit) => Diagnosis::Flip(Flip::new(data_offset * 8 + bit, "a stored entry")),
            None => Diagnosis::Unexplained(Refusal::NoCause),
        }
    }

    fn in_blocks(&mut self, offset: u64, data: Range<u64>) -> Result<Diagnosis, Error> {
        let Case {
            document,
            threads,
            job,
            ..
        } = *self.case;
        let searched_end = data.end.min(data.start + MAX_MEMBER_BYTES);
        let bytes = document.stream_slice(data.start..searched_end + TRAILER_BYTES, job)?;
        let Self {
            container, stream, ..
        } = &*self;
        let trailer_at = |end: u64| {
            let mut reader = stream.reader(job, StreamBit::of_byte(data.start + end));
            container.read_trailer(&mut reader, Some(offset))
        };
        let search = search::flipped_bit(document.source(), bytes, &trailer_at, threads, job)?;
        self.case.attempts += search.candidates;
        let refusal = match search.verdict {
            Verdict::Found(found) => {
                let bit = data.start * 8 + found.bit;
                return Ok(Diagnosis::Flip(Flip {
                    has_twin: found.has_twin,
                    ..Flip::new(bit, found.part)
                }));
            }
            Verdict::NoBitFits if searched_end < data.end => Refusal::TooLarge,
            Verdict::NoBitFits => Refusal::NoCause,
            Verdict::Ambiguous => Refusal::Ambiguous,
            Verdict::Exhausted => Refusal::Exhausted,
            Verdict::TooLarge => Refusal::TooLarge,
        };
        Ok(Diagnosis::Unexplained(refusal))
    }
}
