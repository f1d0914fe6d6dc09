//! What a format can do for a repair. It only proposes: `repair` holds each result to its proof.

use std::ops::Range;

use crate::io::Reader;

pub trait Mend {
    /// Whether checksums over the file's own bytes cover every member, as PNG's chunk CRCs do.
    fn has_file_checksums(&self) -> bool {
        false
    }

    /// The bits that those checksums show to be flipped.
    fn flipped_bits(&self, _file: &mut Reader) -> Vec<FlippedBit> {
        Vec::new()
    }

    /// Where the file says a thing twice and the two differ, each way of making them agree.
    /// `members` are the bytes that the scan has found each to take.
    fn corrections(&self, _file: &mut Reader, _members: &[Range<u64>]) -> Vec<Correction> {
        Vec::new()
    }

    /// The sorted offsets of the members that have two differing copies of a field, such as a name,
    /// and no evidence for which is right.
    fn find_ambiguous_headers(&self, _file: &mut Reader) -> Vec<u64> {
        Vec::new()
    }

    /// Makes the headers at these offsets of the stream declare the largest window.
    fn wider_windows(&self, _file: &mut Reader, _member_offsets: &[u64]) -> Correction {
        Correction::new()
    }

    /// Whether the file has an index which shows that no member is missing, if there are `count`
    /// and the last ends at `end_offset`.
    fn vouches_for_members(&self, _file: &mut Reader, _count: u64, _end_offset: u64) -> bool {
        false
    }

    /// Whether [`Self::rebuild`] can make a valid file of only some members.
    fn can_drop_members(&self) -> bool {
        false
    }

    /// A valid file of some whole `members`, in which the bytes of `others` keep their places among
    /// them.
    fn rebuild(
        &self,
        _file: &mut Reader,
        _members: &[WholeMember],
        _others: &[Range<u64>],
    ) -> Option<Rebuilt> {
        None
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FlippedBit {
    pub bit: u64,
    /// The number of bits that it was picked from.
    pub candidates: u64,
}

/// Bytes to write over those at an offset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patch {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// Patches that belong together, each with a sentence on what it mends.
pub type Correction = Vec<(Patch, String)>;

/// A member that is flawless from its header to its trailer.
#[derive(Clone, Debug)]
pub struct WholeMember {
    pub bytes: Range<u64>,
    pub checksum: u32,
    pub output_bytes: u64,
}

/// A file that is some stretches of the old one, and then a new end.
#[derive(Debug)]
pub struct Rebuilt {
    pub kept: Vec<Range<u64>>,
    pub end: Vec<u8>,
    /// Says what the old end held and nothing else tells, so that the new one lacks it.
    pub unknown: Option<String>,
}
