//! What can stop a job. Damage in a file is not among these: it is a finding.

use std::io;
use std::path::PathBuf;

use crate::io::Reader;
use crate::units::{grouped, printable_path};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {}", printable_path(.0), format_cause(.1))]
    Open(PathBuf, io::Error),
    #[error("{}: is a directory", printable_path(.0))]
    IsDirectory(PathBuf),
    #[error("read error: {}", format_cause(.0))]
    Read(io::Error),
    #[error("file changed while it was being read")]
    Changed,
    #[error("file was moved or deleted while it was being read")]
    Vanished,
    #[error("file was replaced while it was being followed")]
    Replaced,
    #[error("file shrank from {} to {} bytes", grouped(*.old_size), grouped(*.size))]
    Shrunk { old_size: u64, size: u64 },

    #[error("{}: already exists; not overwritten", printable_path(.0))]
    Exists(PathBuf),
    #[error("{}: is the input file; not overwritten", printable_path(.0))]
    OverInput(PathBuf),
    #[error("{}: not a regular file; not overwritten", printable_path(.0))]
    NotAFile(PathBuf),
    #[error("cannot write {}: {}", printable_path(.0), format_cause(.1))]
    Save(PathBuf, io::Error),
    #[error("{}: written, but not synced to disk: {}", printable_path(.0), format_cause(.1))]
    Sync(PathBuf, io::Error),
    #[error("write error: {}", format_cause(.0))]
    Write(io::Error),
    #[error(
        "cannot write a temporary file in {}: {}",
        printable_path(&std::env::temp_dir()),
        format_cause(.0)
    )]
    TemporaryFile(io::Error),

    #[error("cancelled")]
    Cancelled,

    /// A reason of a higher layer, which has its own type for it.
    #[error(transparent)]
    Refused(Box<dyn std::error::Error + Send + Sync>),
}

/// The system's text for `error`, without the " (os error N)" suffix.
fn format_cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ")
        .next()
        .unwrap_or_default()
        .to_owned()
}

impl Error {
    /// Whether the message already names the file that it is about.
    pub fn has_path(&self) -> bool {
        matches!(
            self,
            Self::Open(..)
                | Self::IsDirectory(_)
                | Self::Exists(_)
                | Self::OverInput(_)
                | Self::NotAFile(_)
                | Self::Save(..)
                | Self::Sync(..)
        )
    }

    pub fn refused(reason: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Refused(Box::new(reason))
    }

    /// The reason for a refusal, if it is of this type.
    pub fn reason<T: std::error::Error + 'static>(&self) -> Option<&T> {
        match self {
            Self::Refused(reason) => reason.downcast_ref(),
            _ => None,
        }
    }

    /// Unwraps our own errors, which travel through readers as [`io::Error`]s.
    pub fn from_read(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Read)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match &error {
            Error::Vanished => io::ErrorKind::NotFound,
            Error::IsDirectory(_) => io::ErrorKind::IsADirectory,
            Error::Open(_, cause)
            | Error::Read(cause)
            | Error::Write(cause)
            | Error::TemporaryFile(cause)
            | Error::Save(_, cause)
            | Error::Sync(_, cause) => cause.kind(),
            _ => io::ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}

/// Passes on `value`, unless it was read from a stream that a failure or a cancel cut short.
pub fn checked<T>(reader: &mut Reader, value: T) -> Result<T, Error> {
    reader.check().map_err(Error::from_read)?;
    Ok(value)
}
