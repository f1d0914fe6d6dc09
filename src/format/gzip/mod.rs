//! gzip (RFC 1952): any number of members, each with a header, a CRC-32 and a size.

mod bgzf;
mod dissect;
mod header;
mod rows;

pub use header::{Fault, GzipHeader};

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::header::Term;
use super::lookalike::GZIP_SIGNATURE;
use super::{
    Body, Checksum, Container, Correction, Decoded, Describe, Dissector, Format, Header, Mend,
    Next, Opening, Patch, Rebuilt, Reencode, Review, Scanned, Signature, Sniffer, Tie, Trailer,
    WholeMember,
};
use crate::deflate::{BitReader, ReadAt};
use crate::diagnostic::{Diagnostic, Mismatch, Problem};
use crate::io::Reader;
use bgzf::StatedSize;
use header::{MAGIC, MAX_TEXT_BYTES};

const ISIZE: Term = (
    "ISIZE",
    "The size of the member's output, modulo 2^32 (RFC 1952, 2.3.1).",
);
const TRAILER_BYTES: usize = size_of::<[u32; 2]>();

pub const PLAIN: Gzip = Gzip { is_bgzf: false };

pub struct Gzip {
    is_bgzf: bool,
}

pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let head = &mut BitReader::new(&sniffer.head[..]);
    if !at_member(head) {
        return None;
    }
    let is_bgzf = StatedSize::of(&GzipHeader::read(head)).is_some();
    Some(Box::new(Gzip { is_bgzf }))
}

impl Describe for Gzip {
    fn dissect_header(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_header(dissector)
    }

    fn dissect_trailer(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_trailer(dissector, self.checksum()?)
    }

    fn header(&self, reader: &mut Reader) -> Option<Box<dyn Header>> {
        Some(Box::new(GzipHeader::read(reader)))
    }

    fn is_bgzf(&self) -> bool {
        self.is_bgzf
    }
}

impl Container for Gzip {
    fn format(&self) -> Format {
        Format::Gzip
    }

    fn looks_back(&self) -> bool {
        false
    }

    fn next_member(&self, reader: &mut Reader, passed: u64) -> Next {
        if passed == 0 || at_member(reader) {
            Next::Member
        } else {
            Next::end_or_foreign(reader)
        }
    }

    fn open(&self, reader: &mut Reader) -> Opening {
        let offset = reader.offset();
        let header = GzipHeader::read(reader);
        let mut diagnostics = Vec::new();
        for text in [&header.name, &header.comment].into_iter().flatten() {
            if text.is_cut() {
                diagnostics
                    .push(Problem::LongHeaderField(text.bytes, MAX_TEXT_BYTES as u64).at(offset));
            }
        }
        if let Some(crc) = header.wrong_crc() {
            let crc_offset = reader.offset() - size_of::<u16>() as u64;
            let crcs = Mismatch::new(crc.stored, crc.computed);
            diagnostics.push(Problem::HeaderCrcMismatch(crcs).at(crc_offset));
        }
        if self.is_bgzf && header.fault.is_none() && StatedSize::of(&header).is_none() {
            diagnostics.push(Problem::BgzfPlainMember.at(offset));
        }
        let body = match header.fault {
            None => Body::Deflate,
            Some(Fault::Truncated(part)) => Body::Cut(part),
            Some(fault) => {
                diagnostics.push(Problem::from(fault).at(offset + fault.offset()));
                Body::Doubtful
            }
        };
        Opening { diagnostics, body }
    }

    fn checksum(&self) -> Option<Checksum> {
        Some(Checksum::Crc32 { size_term: ISIZE })
    }

    fn guess_data_bytes(&self, start: &[u8]) -> Option<usize> {
        static NEXT_MEMBER: LazyLock<Finder> = LazyLock::new(|| Finder::new(&GZIP_SIGNATURE));
        NEXT_MEMBER.find(start)?.checked_sub(TRAILER_BYTES)
    }

    fn read_trailer(&self, reader: &mut Reader, _: Option<u64>) -> Option<Trailer> {
        read_trailer(reader)
    }

    fn spell_trailer(&self, trailer: Trailer) -> Option<Vec<u8>> {
        Some(trailer_bytes(trailer.checksum, trailer.size?))
    }

    fn validate_member(&self, reader: &mut Reader, member: &Decoded) -> Vec<Diagnostic> {
        if !self.is_bgzf {
            return Vec::new();
        }
        Vec::from_iter(bgzf::validate(reader, member))
    }

    fn signature(&self) -> Signature {
        Signature::Strong
    }

    fn seek_member(&self, reader: &mut Reader, end_offset: u64) -> bool {
        reader.skip_to(&GZIP_SIGNATURE, end_offset)
    }

    fn review(&self, _: &mut Reader, scanned: &Scanned) -> Review {
        let name = if scanned.member_count == 1 {
            "Member"
        } else {
            "Members"
        };
        let mut review = Review::of_members(scanned, name);
        if let Some(end_offset) = scanned.end_offset
            && self.is_bgzf
            && scanned.last_output_bytes > 0
        {
            review.report(Problem::BgzfUnterminated.at(end_offset));
        }
        review
    }

    fn mend(&self) -> Option<&dyn Mend> {
        Some(self)
    }

    fn reencode(&self) -> Option<&dyn Reencode> {
        Some(self)
    }
}

impl Reencode for Gzip {
    fn free_header(&self, reader: &mut Reader) -> Result<Option<Patch>, Tie> {
        let header = GzipHeader::read(reader);
        if header.extra.is_none() {
            return Ok(None);
        }
        for subfield in header.subfields().ok_or(Tie::UnknownExtra)? {
            match &subfield.id {
                b"BC" => return Err(Tie::Sizes("BGZF")),
                b"RA" => return Err(Tie::Sizes("dictzip")),
                // The type of the original file on Apollo, Acorn, RISC OS and Macintosh.
                b"Ap" | b"AC" | b"RO" | b"Mc" => {}
                _ => return Err(Tie::UnknownSubfield(subfield.id)),
            }
        }
        Ok(None)
    }

    fn plain_header(&self) -> Option<Vec<u8>> {
        Some(plain_header())
    }
}

impl Mend for Gzip {
    fn corrections(&self, file: &mut Reader, members: &[Range<u64>]) -> Vec<Correction> {
        Vec::from_iter(self.is_bgzf.then(|| bgzf::correction(file, members)))
    }

    fn can_drop_members(&self) -> bool {
        true
    }

    fn rebuild(
        &self,
        file: &mut Reader,
        members: &[WholeMember],
        _: &[Range<u64>],
    ) -> Option<Rebuilt> {
        file.seek_byte(members.first()?.bytes.start);
        let is_bgzf = StatedSize::of(&GzipHeader::read(file)).is_some();
        file.seek_byte(members.last()?.bytes.start);
        let mut end = Vec::new();
        if is_bgzf && !file.starts_with(bgzf::END_MARKER) {
            end = bgzf::END_MARKER.to_vec();
        }
        let kept = members.iter().map(|member| member.bytes.clone()).collect();
        Some(Rebuilt {
            kept,
            end,
            unknown: None,
        })
    }
}

fn plain_header() -> Vec<u8> {
    const NO_FLAGS_DATE_OR_XFL: [u8; 6] = [0; 6];
    const UNKNOWN_SYSTEM: [u8; 1] = [255];
    [&GZIP_SIGNATURE[..], &NO_FLAGS_DATE_OR_XFL, &UNKNOWN_SYSTEM].concat()
}

/// `stream`, which gives `content`, with the plainest header and its trailer.
pub fn gzip_member(stream: &[u8], content: &[u8]) -> Vec<u8> {
    let trailer = trailer_bytes(crc32fast::hash(content), content.len() as u32);
    [&plain_header(), stream, &trailer].concat()
}

fn trailer_bytes(crc: u32, size: u32) -> Vec<u8> {
    [crc.to_le_bytes(), size.to_le_bytes()].concat()
}

/// Moves over a header, and says whether it is valid.
pub fn skip_header(reader: &mut BitReader<impl ReadAt>) -> bool {
    let header = GzipHeader::read(reader);
    header.fault.is_none() && header.wrong_crc().is_none()
}

pub fn read_trailer(reader: &mut BitReader<impl ReadAt>) -> Option<Trailer> {
    reader.align();
    let both = u64::from_le_bytes(reader.take_bytes()?);
    Some(Trailer {
        checksum: both as u32,
        size: Some((both >> 32) as u32),
    })
}

/// Whether a member starts here. A last byte that could begin one counts as a member cut short.
pub fn at_member(reader: &mut BitReader<impl ReadAt>) -> bool {
    let bytes = reader.bytes(MAGIC.len());
    bytes.starts_with(&MAGIC) || bytes == &MAGIC[..1]
}
