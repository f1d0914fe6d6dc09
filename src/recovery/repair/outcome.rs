//! What a repair comes to.

use std::sync::Arc;

use super::search::MAX_MEMBER_OUTPUT_BYTES;
use crate::io::Source;
use crate::units::{grouped, size};

/// The largest member that is searched for a flipped bit. At this size a chance fit has about 1 in
/// 12.
pub const MAX_MEMBER_BYTES: u64 = 80 << 20;
/// A repair is called proven if it could have fitted by accident at most this often.
const PROVEN_CHANCE: f64 = 1.0 / 1000.0;

pub enum Outcome {
    Mended(Mended),
    /// With the file as far as single members could be mended.
    Refused(Refusal, Arc<Source>),
}

/// What one cause makes of a file.
pub enum Attempt {
    Mended(Mended),
    NotTheCause,
    /// It could not be ruled out. This is the reason to give if no later cause fits.
    Inconclusive(Refusal),
    /// It is the cause and cannot be undone, so no other may claim the file.
    Refused(Refusal),
}

impl From<Option<Mended>> for Attempt {
    fn from(mended: Option<Mended>) -> Self {
        mended.map_or(Self::NotTheCause, Self::Mended)
    }
}

/// One thing that a repair has done.
#[derive(Clone, Debug)]
pub struct Change {
    /// Where in the mended file, if it has one place.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub bit: Option<u64>,
    pub what: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Doubt {
    #[error("the bytes at offset {} may be an erased sector", grouped(*offset))]
    ErasedSector { offset: u64 },
    #[error("the bytes removed at offset {} may be the remains of a member", grouped(*offset))]
    RemovedMember { offset: u64 },
}

pub struct Mended {
    pub source: Arc<Source>,
    /// Empty if nothing was wrong.
    pub changes: Vec<Change>,
    /// How likely it was that one of the attempts would fit the checksums by accident.
    pub chance: f64,
    /// Another explanation of the damage, which makes the repair only probable.
    pub doubt: Option<Doubt>,
    /// Whether it lacks something of the original that no checksum covers. A change says what.
    pub lacks_details: bool,
}

impl Mended {
    pub(super) fn unchanged(source: &Arc<Source>) -> Self {
        Self {
            source: source.clone(),
            changes: Vec::new(),
            chance: 0.0,
            doubt: None,
            lacks_details: false,
        }
    }

    /// If not, it is only probable.
    pub fn is_proven(&self) -> bool {
        self.chance <= PROVEN_CHANCE && self.doubt.is_none()
    }

    pub fn proof(&self) -> String {
        if self.changes.is_empty() {
            return "No repair needed: all checksums match.".to_owned();
        }
        let odds = grouped(two_digits((1.0 / self.chance).max(1.0) as u64));
        let accident = format!("the chance of an accidental match is about 1 in {odds}");
        match self.doubt {
            Some(doubt) => format!("Probable repair: all checksums match, but {doubt}."),
            None if !self.is_proven() => {
                format!("Probable repair: all checksums match, but {accident}.")
            }
            None if self.lacks_details => "Contents proven: all checksums match, but none covers \
                                           the metadata of the lost directory."
                .to_owned(),
            None => format!("Proven repair: all checksums match, and {accident}."),
        }
    }
}

/// Two digits are all that the estimate is good for.
fn two_digits(number: u64) -> u64 {
    let unit = 10u64.pow(number.ilog10().saturating_sub(1));
    number / unit * unit
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "no checksum match for converted line ends or encoding, a duplicated range, inserted text, \
         flipped bits or a single-byte edit"
    )]
    NoCause,
    #[error("the format has no checksum to verify a repair")]
    NoChecksum,
    #[error("Adler-32 is too weak to identify a flipped bit")]
    WeakChecksum,
    #[error("data was overwritten with zeros")]
    Hole,
    #[error("the file is truncated")]
    CutOff,
    #[error("a text conversion destroyed bytes")]
    Destroyed,
    #[error(
        "the member exceeds the search limit of {} compressed or {} decompressed",
        size(MAX_MEMBER_BYTES),
        size(MAX_MEMBER_OUTPUT_BYTES)
    )]
    TooLarge,
    #[error("several different edits match all checksums")]
    Ambiguous,
    #[error(
        "the local header at offset {} differs from the central directory in a field that no \
         checksum covers",
        grouped(*offset)
    )]
    ConflictingHeaders { offset: u64 },
    #[error("search limit reached")]
    Exhausted,
    #[error("the search for a flipped bit does not support Deflate64")]
    Deflate64,
    #[error("some entries are encrypted or use an unsupported method")]
    Undecodable,
    #[error("all checksums match, and none covers the remaining fault")]
    FaultRemains,
    #[error("the central directory is missing, so entries may be missing too")]
    MayLackMembers,
}
