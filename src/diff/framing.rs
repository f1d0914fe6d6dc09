//! Comparing files by their compressed bytes, with no decoding.

use crate::document::Document;
use crate::io::{Error, Job, Reader};
use crate::position::StreamBit;

/// The headers of this many members are compared field by field.
const NAMED_MEMBERS: usize = 1000;

/// Compares so many bits from where each reader stands, which is at a whole byte.
pub fn are_equal([one, other]: &mut [Reader; 2], bits: u64) -> bool {
    let mut left = bits / 8;
    while left > 0 {
        let a = one.bytes(1);
        let b = other.bytes(1);
        let count = (a.len().min(b.len()) as u64).min(left) as usize;
        if count == 0 || a[..count] != b[..count] {
            return false;
        }
        one.skip(count * 8);
        other.skip(count * 8);
        left -= count as u64;
    }
    let last_bits = (bits % 8) as u8;
    one.take(last_bits).ok() == other.take(last_bits).ok()
}

/// A failed read looks like an early end, and so like a difference.
pub fn check_reads(readers: &mut [Reader; 2]) -> Result<(), Error> {
    for reader in readers {
        reader.check().map_err(Error::from_read)?;
    }
    Ok(())
}

pub fn has_same_bits(files: [&Document; 2], job: &Job) -> Result<bool, Error> {
    let [Some(one), Some(other)] = files.map(Document::layout) else {
        return Ok(false);
    };
    let mut readers = [one, other].map(|layout| layout.stream.reader(job, StreamBit::START));
    let [one, other] = files.map(Document::index);
    let is_same = one.runs.len() == other.runs.len()
        && one.runs.iter().zip(&other.runs).all(|(a, b)| {
            readers[0].seek(a.start_bit);
            readers[1].seek(b.start_bit);
            let bits = a.end_bit - a.start_bit;
            let is_alike = a.crc == b.crc && bits == b.end_bit - b.start_bit;
            let is_aligned = a.start_bit.bit_in_byte() == 0 && b.start_bit.bit_in_byte() == 0;
            is_alike && is_aligned && are_equal(&mut readers, bits)
        });
    check_reads(&mut readers)?;
    Ok(is_same)
}

pub fn is_same_file(files: [&Document; 2], job: &Job) -> Result<bool, Error> {
    let sizes = files.map(|file| file.source().bytes());
    let mut readers = files.map(|file| file.source().stream().reader(job, StreamBit::START));
    let is_same = sizes[0] == sizes[1] && are_equal(&mut readers, sizes[0] * 8);
    check_reads(&mut readers)?;
    Ok(is_same)
}

/// Adds the name of each row that one member's header has and that of its counterpart lacks.
fn add_header_fields(
    files: [&Document; 2],
    fields: &mut Vec<String>,
    job: &Job,
) -> Result<(), Error> {
    let members: [Vec<_>; 2] = files.map(|file| {
        let index = file.index();
        index.members.iter().take(NAMED_MEMBERS).copied().collect()
    });
    let mut header_of = files.map(|file| file.member_headers(job));
    for (one, other) in members[0].iter().zip(&members[1]) {
        let headers = [header_of[0](one)?, header_of[1](other)?];
        let [one, other] = headers.map(|header| header.map_or(Vec::new(), |it| it.rows(None)));
        for (rows, counterparts) in [(&one, &other), (&other, &one)] {
            for row in rows {
                let has_equal = counterparts.iter().any(|it| {
                    it.term == row.term && it.meaning == row.meaning && it.raw == row.raw
                });
                if !has_equal && !fields.iter().any(|field| field == row.term) {
                    fields.push(row.term.to_owned());
                }
            }
        }
    }
    Ok(())
}

/// How the headers of two files' first members differ in length.
#[derive(Clone, Debug, Default)]
pub struct Headers {
    pub bytes: [u64; 2],
    /// The fields that have another length, if the files have one format.
    pub fields: Vec<String>,
}

impl Headers {
    /// In an archive, the first header is only that of some entry, and so none is counted.
    pub fn of(files: [&Document; 2], job: &Job) -> Result<Self, Error> {
        let mut headers = Self::default();
        let mut lengths = [Vec::new(), Vec::new()];
        for (side, file) in files.into_iter().enumerate() {
            let (member, run) = {
                let index = file.index();
                (index.members.first().copied(), index.runs.first().copied())
            };
            let (Some(member), Some(run), false) = (member, run, file.has_entries()) else {
                return Ok(Self::default());
            };
            let Some(header) = file.member_headers(job)(&member)? else {
                continue;
            };
            headers.bytes[side] = run.start_bit.byte().saturating_sub(member.offset);
            for row in header.rows(None) {
                lengths[side].extend(row.bytes.map(|it| (row.term, it.end - it.start)));
            }
        }
        if files[0].format() == files[1].format() {
            for field @ &(term, _) in lengths.iter().flatten() {
                let is_alike = lengths.iter().all(|side| side.contains(field));
                if !is_alike && !headers.fields.iter().any(|it| it == term) {
                    headers.fields.push(term.to_owned());
                }
            }
        }
        Ok(headers)
    }

    pub fn growth_bytes(&self) -> i64 {
        self.bytes[1] as i64 - self.bytes[0] as i64
    }
}

/// Names what differs between files with the same DEFLATE bits.
pub fn differing_fields(files: [&Document; 2], job: &Job) -> Result<Vec<String>, Error> {
    let [one, other] = files.map(|file| {
        file.layout()
            .map(|layout| layout.chain())
            .unwrap_or_default()
    });
    let mut fields = Vec::new();
    if one != other {
        fields.push(format!("the format ({one} and {other})"));
    }
    if files[0].format() == files[1].format() {
        add_header_fields(files, &mut fields, job)?;
    }
    if fields.is_empty() {
        fields.push("bytes outside the DEFLATE data".to_owned());
    }
    Ok(fields)
}
