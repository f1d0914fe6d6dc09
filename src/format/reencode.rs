//! What a format allows when only the DEFLATE data of its members is replaced.

use super::mend::Patch;
use crate::io::Reader;

pub trait Reencode {
    /// What has to change in the header that `reader` stands at, for any other DEFLATE data of the
    /// same output to follow it.
    fn free_header(&self, reader: &mut Reader) -> Result<Option<Patch>, Tie>;

    /// A header with no optional field, if all members of a file may be joined into one.
    fn plain_header(&self) -> Option<Vec<u8>> {
        None
    }
}

/// What ties a header to the very data that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Tie {
    #[error("the header of a {0} file lists compressed sizes, which would no longer be true")]
    Sizes(&'static str),
    #[error(
        "its header has the unknown subfield “{}”, which may describe the compressed data",
        .0.escape_ascii()
    )]
    UnknownSubfield([u8; 2]),
    #[error(
        "its header has an extra field of unknown form, which may describe the compressed data"
    )]
    UnknownExtra,
    #[error("the stream has a preset dictionary")]
    Dictionary,
}
