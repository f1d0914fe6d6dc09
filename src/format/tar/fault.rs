//! Why a tar cannot be read on.

use crate::diagnostic::{Problem, Status};

/// The most that one long name or extended header may hold. Linux keeps a file's extended
/// attributes, the largest thing in them, within 64 KiB each.
pub const MAX_METADATA_BYTES: u64 = 64 << 20;
/// The most stretches that a sparse file may have. At 16 bytes each, 64 MiB.
pub const MAX_EXTENTS: usize = 4_000_000;

/// Offsets are those of the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", Problem::from(*self))]
pub enum Fault {
    BadHeader(u64),
    CutOff,
    TooMuchMetadata(u64),
    TooManyExtents(u64),
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::BadHeader(offset) => Self::TarInvalidHeader(offset),
            Fault::CutOff => Self::TarTruncated,
            Fault::TooMuchMetadata(offset) => {
                Self::TarLimitExceeded(offset, MAX_METADATA_BYTES, "bytes of metadata")
            }
            Fault::TooManyExtents(offset) => {
                Self::TarLimitExceeded(offset, MAX_EXTENTS as u64, "sparse extents")
            }
        }
    }
}

impl Fault {
    /// A limit of ours is no damage of the archive's.
    pub fn status(self) -> Status {
        match self {
            Self::BadHeader(_) | Self::CutOff => Status::Damaged,
            Self::TooMuchMetadata(_) | Self::TooManyExtents(_) => Status::Unsupported,
        }
    }
}

/// A [`Fault`] as the reader of some headers sees it, without knowing where they lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeaderFault {
    Malformed,
    TooMuchMetadata,
    TooManyExtents,
}

impl HeaderFault {
    pub fn at(self, offset: u64) -> Fault {
        match self {
            Self::Malformed => Fault::BadHeader(offset),
            Self::TooMuchMetadata => Fault::TooMuchMetadata(offset),
            Self::TooManyExtents => Fault::TooManyExtents(offset),
        }
    }
}
