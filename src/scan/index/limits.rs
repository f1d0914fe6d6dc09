//! How much the index holds at most, so that no file can exhaust the memory.

/// How much is listed. Past a limit, decoding and counting go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub blocks: usize,
    pub members: usize,
    pub findings: usize,
    /// The most windows that the checkpoints hold; at 32 KiB each, 96 MiB.
    pub windows: usize,
    /// The decoding work between two checkpoints before any thinning, in bytes of output.
    pub spacing: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            blocks: 20_000_000,
            members: 10_000_000,
            findings: 1000,
            windows: 3072,
            spacing: 4 << 20,
        }
    }
}
