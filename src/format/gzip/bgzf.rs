//! BGZF: small gzip members that each give their own size, so that a reader can jump between them
//! (SAM specification, 4.1).

use std::ops::Range;

use super::header::{FIXED_BYTES, GzipHeader, XLEN_BYTES};
use super::read_trailer;
use crate::diagnostic::{Diagnostic, Mismatch, Problem};
use crate::format::{Correction, Decoded, Patch};
use crate::io::Reader;

/// The empty member that ends a file.
pub const END_MARKER: &[u8] =
    b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";
/// The most that a member may take, and the most that it may give.
const MAX_BYTES: u64 = 1 << 16;
/// A subfield's id and length.
const SUBFIELD_HEAD_BYTES: usize = 4;

/// The field BSIZE.
pub struct StatedSize {
    /// Where it lies in its header.
    offset: u64,
    /// Of the whole member. The field holds one less.
    bytes: u64,
}

impl StatedSize {
    /// `None` for a plain member.
    pub fn of(header: &GzipHeader) -> Option<Self> {
        // With a name or a comment, BGZF's readers would not find the data.
        if !header.has_only_extra() {
            return None;
        }
        let mut offset = FIXED_BYTES + XLEN_BYTES;
        for subfield in header.subfields()? {
            offset += SUBFIELD_HEAD_BYTES;
            if let (b"BC", &[low, high]) = (&subfield.id, subfield.data) {
                return Some(Self {
                    offset: offset as u64,
                    bytes: u64::from(u16::from_le_bytes([low, high])) + 1,
                });
            }
            offset += subfield.data.len();
        }
        None
    }
}

/// What is wrong with the sizes of a member, given that its header states one.
pub fn validate(reader: &mut Reader, member: &Decoded) -> Option<Diagnostic> {
    let stated = StatedSize::of(&GzipHeader::read(&mut reader.aside(member.offset)))?;
    reader.seek_byte(member.data.end);
    // Damage may make a member seem to end anywhere, and then BSIZE is not at fault.
    if read_trailer(reader)?.size != Some(member.output_bytes as u32) {
        return None;
    }
    let bytes = reader.offset() - member.offset;
    let problem = if bytes.max(member.output_bytes) > MAX_BYTES {
        Problem::BgzfMemberTooLarge(bytes.max(member.output_bytes))
    } else if bytes != stated.bytes {
        Problem::BgzfSizeMismatch(Mismatch::new(stated.bytes, bytes))
    } else {
        return None;
    };
    Some(problem.at(member.offset + stated.offset))
}

/// Gives each of `members` the BSIZE that it really has.
pub fn correction(file: &mut Reader, members: &[Range<u64>]) -> Correction {
    let mut correction = Correction::new();
    for member in members {
        file.seek_byte(member.start);
        let bytes = member.end.saturating_sub(member.start);
        if let Some(stated) = StatedSize::of(&GzipHeader::read(file))
            && stated.bytes != bytes
            && let Ok(field) = u16::try_from(bytes.wrapping_sub(1))
        {
            let patch = Patch {
                offset: member.start + stated.offset,
                bytes: field.to_le_bytes().into(),
            };
            let what = "Corrected the BSIZE of a BGZF member from the end of its data.";
            correction.push((patch, what.to_owned()));
        }
    }
    correction
}
