//! Watching and cancelling from another thread.

use std::sync::Arc;

use crate::io::Job;

/// Shows how far the opening of a file has come, and can cancel it. Clones share one state.
///
/// # Example
///
/// ```
/// use gzscope::{OpenOptions, Progress};
///
/// let progress = Progress::new();
/// let options = OpenOptions::new().progress(&progress);
/// let worker = std::thread::spawn(move || options.open("samples/members.txt.gz"));
/// // Meanwhile, this thread may read `progress.fraction()` or call `progress.cancel()`.
/// let report = worker.join().unwrap()?;
/// assert_eq!(progress.output_bytes(), report.output_bytes());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(pub(crate) Arc<Job>);

impl Progress {
    /// One that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// The share of the input that has been read, from 0 to 1. It is `None` before the start, and
    /// for a pipe.
    pub fn fraction(&self) -> Option<f32> {
        self.0.fraction()
    }

    /// The output that has been decoded so far.
    pub fn output_bytes(&self) -> u64 {
        self.0.output_bytes()
    }

    /// Makes the opening fail soon, and every later one that is given this.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// Whether [`cancel`](Self::cancel) has been called, which tells that failure from others.
    pub fn is_cancelled(&self) -> bool {
        self.0.check().is_err()
    }
}
