//! Decode gzip data, and find out what is in it.
//!
//! This is the library behind the gzscope window and commands. To use it without the window,
//! turn off the default `gui` feature.
//!
//! [`Decoder`] reads gzip data once, from any source. [`inspect`] and [`OpenOptions`] check a whole
//! file of any [`Format`] and give a [`Report`], from which any part can be reached.
//!
//! # Decompress a stream
//!
//! ```
//! let mut decoder = gzscope::Decoder::new(std::fs::File::open("samples/members.txt.gz")?);
//! let bytes = std::io::copy(&mut decoder, &mut std::io::sink())?;
//! assert!(bytes > 0);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Read from anywhere in the output
//!
//! ```
//! use std::io::{Seek, SeekFrom};
//!
//! let report = gzscope::inspect("samples/cabracadabra.txt.gz")?;
//! let mut output = report.output();
//! output.seek(SeekFrom::End(-4))?;
//! assert_eq!(std::io::read_to_string(output)?, "rrad");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # List the blocks of a file
//!
//! ```
//! use gzscope::{BlockType, Status};
//!
//! let report = gzscope::inspect("samples/cabracadabra.txt.gz")?;
//! assert_eq!(report.status(), Status::Ok);
//! let block = report.blocks().next().unwrap();
//! assert_eq!((block.kind, block.output_bytes), (BlockType::Fixed, 19));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Learn why a file will not open
//!
//! Damage is a result, not an error.
//!
//! ```
//! let report = gzscope::inspect("samples/truncated.log.gz")?;
//! assert!(!report.status().is_whole());
//! assert_eq!(report.findings()[0].code, gzscope::FindingCode::Truncated);
//! # Ok::<(), std::io::Error>(())
//! ```

#![warn(missing_docs)]
#![deny(unsafe_code)]

// Where dead code is allowed, parts serve only the window. The default build checks all of it.
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod analysis;
mod api;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod archive;
mod cli;
mod deflate;
mod diagnostic;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod diff;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod document;
#[cfg(test)]
mod fixtures;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod format;
#[cfg(feature = "gui")]
mod gui;
mod io;
mod position;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod recovery;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod report;
mod scan;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod search;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod tutor;
mod units;

pub use api::{
    Code, Decoder, OpenOptions, Output, Progress, Report, Token, TokenKind, Tokens, inspect,
};
pub use archive::{Kind as EntryKind, Soundness};
pub use deflate::{Alphabet, BlockType};
pub use diagnostic::{Finding, FindingCode, Kept, Lost, Severity, Status};
pub use format::Format;
pub use report::summary::{BlockSummary, EntrySummary, MemberSummary};

/// What this package's own binary, benchmarks and fuzzers need. It may change in any release.
#[doc(hidden)]
pub mod internal;
