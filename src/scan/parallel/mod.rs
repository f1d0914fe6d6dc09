//! Decoding on several threads, with the same result as on one.
//!
//! Two things tie DEFLATE to one thread. Nothing marks where a block starts, and a match may copy
//! from the 32 KiB before it. So other threads only ever guess at a start, and the scan uses their
//! work only if it arrives at that very place by itself. A wrong guess costs time and nothing else.
//!
//! - [`ahead`] is for many small members. Each starts with an empty window, so a worker can decode
//!   them outright, and hands over a *batch*.
//! - [`Helpers`] are for a long stream, where they cannot know the window, and for a scan that is
//!   being followed token by token. They do the slow half of the work, reading Huffman codes, and
//!   hand over the tokens as a *script*, through the `relay`. The scan does the copying.
//!
//! # Example
//!
//! The scan is in chunk 0 of the input, so a helper takes chunk 2, from bit 8,388,608 on. Its
//! search finds a block at bit 8,400,003, and it records "`a`, `b`, copy 5 from 900 back, ..."
//! without knowing what lies 900 back. Later the scan ends a block at bit 8,400,003. It has the
//! window, so it carries out the script's tokens and reads no codes. Had its blocks ended at
//! 8,399,000 and 8,500,000 instead, the guess would have been wrong, and the script dropped unread.
//!
//! # Prior work
//!
//! pugz showed that a gzip stream can be entered at a guessed block, and rapidgzip builds on it to
//! do so for almost any file. They decode to output in which markers stand for the unknown window,
//! and replace the markers later. Scripts need no markers, but leave all copying to one thread, so
//! only a few helpers are of use.

pub mod ahead;
mod helpers;
mod relay;

pub use helpers::Helpers;
pub use relay::Relay;

/// The work of other threads that a scan has used. Nothing in the index depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HelpUsed {
    pub batches: u64,
    pub scripts: u64,
}
