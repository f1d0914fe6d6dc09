//! The learner's own output, which the open file is held to.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::tutor::check::OutputCheck;

pub struct OwnOutput {
    pub path: PathBuf,
    /// The last check, or why it failed. It stays on show while the next is running.
    pub result: Option<Result<OutputCheck, String>>,
    /// Whether a check should start as soon as the scan has ended.
    pub(super) is_due: bool,
}

/// What tells that a file has been written again. `None` while there is no such file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Written(Option<(u64, SystemTime)>);

impl Written {
    pub fn of(path: &Path) -> Self {
        let metadata = path.metadata().ok();
        Self(metadata.and_then(|found| Some((found.len(), found.modified().ok()?))))
    }
}
