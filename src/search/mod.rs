//! Searching the output without ever holding it, for the `grep` command and for Find.
//!
//! A [`Pattern`] says what matches. There are two ways to run it over a file:
//!
//! - [`Grep`] runs ripgrep's searcher on a stream, and so needs no index.
//! - [`find_all`] takes a scanned file, and searches the stretches between its checkpoints side by
//!   side. It fills a list of [`Hits`].

#[cfg(feature = "gui")]
mod files;
mod grep;
mod hits;
mod joiner;
mod pattern;
mod query;
mod rows;
mod stretches;

#[cfg(test)]
mod tests;

#[cfg(feature = "gui")]
pub use files::{Excerpt, FileEvent, FileSearch, FileSummary};
pub use grep::{Grep, GrepOptions, LineCounter};
pub use hits::{Context, Hit, Hits, SharedHits};
pub use pattern::{MAX_PATTERN_BYTES, Pattern, Syntax};
pub use query::{Query, QueryKind};
pub use rows::{Quote, WantedLine, quotes, write_rows};
pub use stretches::{Search, find_all, find_appended};
