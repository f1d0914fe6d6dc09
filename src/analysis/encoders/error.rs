//! Why files cannot be compared.

use crate::io::Error;

#[derive(Debug, thiserror::Error)]
pub enum NotCompared {
    #[error("this build has no encoders; enable the Cargo feature `encoders`")]
    NoEncoders,
    #[error("encoder {0} failed")]
    EncoderFailed(&'static str),
}

impl From<NotCompared> for Error {
    fn from(reason: NotCompared) -> Self {
        Self::refused(reason)
    }
}
