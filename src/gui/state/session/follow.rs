//! Following a file that another process appends to.

use std::time::Duration;

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::format::Format;
use crate::scan::index::Index;

/// How often a worker looks for new output. The window draws no frame until there is some.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Differs between two states of `index` that look different in the window.
fn summarise_index(index: &Index) -> (u64, u32, usize) {
    (
        index.browsable_bytes(),
        index.revision,
        index.findings.len(),
    )
}

impl Session {
    /// Whether the file is of a kind that stays readable while it is appended to.
    pub(super) fn can_follow(&self) -> bool {
        let document = &self.file.document;
        let is_unwrapped = document
            .layout()
            .is_some_and(|it| it.wrappers().next().is_none());
        let is_stream = matches!(document.format(), Some(Format::Gzip | Format::Uncompressed))
            && is_unwrapped
            && !self.files.is_archive();
        let source = document.source();
        self.file.is_following() || source.is_named_file() && (is_stream || source.bytes() == 0)
    }

    /// Makes the window draw a frame when the scan has got further than `index`.
    pub(super) fn wait_for_output(&mut self, index: &Index) {
        if !self.file.is_following() {
            return self.jobs.discard(SessionJob::WaitForOutput);
        } else if !self.jobs.can_auto_start(SessionJob::WaitForOutput) {
            return;
        }
        let document = self.file.document.clone();
        let shown = summarise_index(index);
        self.jobs.start(SessionJob::WaitForOutput, move |job| {
            loop {
                std::thread::sleep(POLL_INTERVAL);
                job.check()?;
                if summarise_index(&document.index()) != shown {
                    return Ok(Reply::Done);
                }
            }
        });
    }
}
