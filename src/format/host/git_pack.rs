//! A git pack: objects, each a short header and a zlib stream, and then a hash of them all.

use super::{Kind, with_a_stream};
use crate::diagnostic::{Mismatch, Problem, Section, Truncation};
use crate::format::zlib::{self, USUAL_CMF, ZlibHeader};
use crate::format::{Container, Next, PartKind, Review, Scanned, Sniffer};
use crate::io::Reader;

const HEAD_BYTES: usize = 12;
/// A pack does not say which of the two hashes it uses.
const SHA1_BYTES: usize = 20;
const SHA256_BYTES: usize = 32;
/// A number of 64 bits takes ten bytes of seven.
const MAX_NUMBER_BYTES: usize = 10;
/// A size, the hash of a delta's base, and the zlib header that shows which hash it was.
const LOOK_AHEAD_BYTES: usize = MAX_NUMBER_BYTES + SHA256_BYTES + 2;
const WHOLE_OBJECTS: std::ops::RangeInclusive<u8> = 1..=4;
const OFFSET_DELTA: u8 = 6;
const REFERENCE_DELTA: u8 = 7;

struct Pack {
    objects: u64,
}

pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let head = sniffer.head.first_chunk::<HEAD_BYTES>()?;
    let &[b'P', b'A', b'C', b'K', 0, 0, 0, 2 | 3, count @ ..] = head else {
        return None;
    };
    let objects = u32::from_be_bytes(count).into();
    with_a_stream(Pack { objects }, &mut sniffer.reader)
}

/// Where the number ends that starts at `start`. The high bit of a byte says that another follows.
fn number_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut digits = bytes.get(start..)?.iter().take(MAX_NUMBER_BYTES);
    let last = digits.position(|byte| byte & 0x80 == 0)?;
    Some(start + last + 1)
}

/// The length of the object header that `bytes` start with.
fn header_bytes(bytes: &[u8]) -> Option<usize> {
    let size_end = number_end(bytes, 0)?;
    let object_type = (bytes[0] >> 4) & 7;
    match object_type {
        _ if WHOLE_OBJECTS.contains(&object_type) => Some(size_end),
        OFFSET_DELTA => number_end(bytes, size_end),
        REFERENCE_DELTA => [size_end + SHA1_BYTES, size_end + SHA256_BYTES]
            .into_iter()
            .find(|&end| bytes.get(end..).is_some_and(starts_stream)),
        _ => None,
    }
}

/// Git always writes the usual first byte, which makes a hash hard to mistake for a header.
fn starts_stream(bytes: &[u8]) -> bool {
    bytes.starts_with(&[USUAL_CMF]) && ZlibHeader::valid(bytes).is_some()
}

impl Pack {
    /// Names the hash after the last object, or says what is missing.
    fn review_end(&self, file: &mut Reader, scanned: &Scanned, end: u64, review: &mut Review) {
        file.seek_byte(end);
        let rest_bytes = file.bytes(SHA256_BYTES + 1).len();
        let problem = if scanned.member_count < self.objects {
            Problem::GitObjectCountMismatch(Mismatch::new(self.objects, scanned.member_count))
        } else if rest_bytes < SHA1_BYTES {
            Problem::Truncated(Section::Named("pack hash"), Truncation::EndOfFile)
        } else {
            let hash_bytes = if rest_bytes == SHA256_BYTES {
                SHA256_BYTES
            } else {
                SHA1_BYTES
            };
            let hash_end = end + hash_bytes as u64;
            review.name(end..hash_end, PartKind::Structure, "Hash of the pack");
            // The scan has reported a longer rest.
            if (SHA1_BYTES + 1..SHA256_BYTES).contains(&rest_bytes) {
                review.add_stray(file, hash_end..end + rest_bytes as u64, "after the hash");
            }
            return;
        };
        if !scanned.is_cut_off {
            review.report(problem.at(end));
        }
    }
}

impl Kind for Pack {
    const NAME: &'static str = "git pack";
    const STREAMS: &'static dyn Container = &zlib::PLAIN;
    const OUTPUT_IS_ONE_FILE: bool = false;
    const OUTPUT: &'static str = "its raw objects; its hash is not checked";

    fn next_stream(&self, reader: &mut Reader, passed: u64) -> Next {
        if passed == 0 {
            reader.seek_byte(HEAD_BYTES as u64);
        }
        let bytes = reader.bytes(LOOK_AHEAD_BYTES);
        match header_bytes(bytes) {
            Some(length) if passed < self.objects => {
                reader.skip_bytes(length);
                Next::Member
            }
            _ if bytes.len() <= SHA256_BYTES => Next::End,
            _ => Next::Foreign,
        }
    }

    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review {
        let mut review = Review::default();
        let mut end = HEAD_BYTES as u64;
        review.name(0..end, PartKind::Structure, "Pack header");
        // An object's own header lies before its stream.
        let mut start = end;
        for extent in &scanned.extents {
            if extent.start.saturating_sub(end) > LOOK_AHEAD_BYTES as u64 {
                review.name(start..end, PartKind::Members, "Objects");
                start = extent.start;
            }
            end = extent.end;
        }
        review.name(start..end, PartKind::Members, "Objects");
        if let Some(end) = scanned.end_offset {
            self.review_end(file, scanned, end, &mut review);
        }
        review
    }
}
