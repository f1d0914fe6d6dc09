//! What is asked of the operating system: reading a source, saving a file, and stopping.
//!
//! Nothing here knows what the bytes mean.

mod atomic_file;
mod bytes;
mod copy;
mod directory;
mod durability;
mod error;
mod followed;
pub mod interrupt;
mod job;
mod name;
mod parallel;
mod pieces;
mod privacy;
mod source;
mod spool;
mod stream;

#[cfg_attr(not(feature = "gui"), allow(unused_imports))]
pub use atomic_file::{Overwrite, Syncing, Target, abandon_unfinished_files, set_modified_time};
pub use bytes::{Bytes, Watch};
pub use directory::expand_directories;
pub use durability::sync_file_system;
pub use error::{Error, checked};
pub use job::{Job, Phase};
pub use name::{file_name, with_mark};
pub use parallel::{Emit, OrderedMap};
pub use pieces::{MAX_PIECES, Pieces};
pub use privacy::Access;
pub use source::Source;
pub use stream::{Reader, Stream, Wait};
