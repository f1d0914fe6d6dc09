//! The fast loop, which parts reading the codes from carrying them out.
//!
//! A loop that does both must wait for each table look-up, and must guess "literal or match" at
//! every token. Here neither happens:
//!
//! 1. `tables` turn the next bits of input into a `packed` token, with no branch for its kind.
//!    They are filled from the `meanings` of the symbols.
//! 2. `lanes` read at several places of one block at once, and are then joined into one list.
//!    `pace` says how far apart they start.
//! 3. `writer` carries out a list, again with no branch for the kind.
//!
//! `lister` does the first two, and `bulk` reads and carries out in turn. A `script` is such a list
//! that another thread has read. Where several lanes would not pay, one reads `alone`.
//!
//! A list holds only literals and matches. It ends before anything else, and the plain token reader
//! takes a step. So the loop has no errors of its own to get wrong.
//!
//! This is the one module with `unsafe`: docs/performance.md gives the measurement behind it.
#![allow(unsafe_code)]

mod alone;
mod bulk;
#[cfg(any(test, fuzzing))]
pub mod check;
mod engine;
mod input;
mod lanes;
mod lister;
mod meanings;
mod pace;
mod packed;
mod script;
mod tables;
mod writer;

pub use bulk::Bulk;
pub use engine::Engine;
pub use lister::Lister;
pub use script::{Recorded, Script};
