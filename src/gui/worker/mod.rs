//! Work off the UI thread: single tasks, a registry of jobs, and values loaded on demand.

mod jobs;
mod loader;
mod task;

pub use jobs::{JobKind, Jobs, Progress};
pub use loader::{FRAME_WAIT, Loader, Loading};
pub use task::Task;
