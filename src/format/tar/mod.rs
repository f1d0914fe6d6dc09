//! The tar format, read from output as it passes by.
//!
//! A tar is a row of 512-byte blocks. Each entry has a header block and then its data, padded to a
//! whole block, and two blocks of zeros end the archive. Whatever does not fit the header (a long
//! name, a large number, the map of a sparse file) comes in extra headers before it or extra blocks
//! after it, in a way that differs between GNU, pax, Solaris and star.
//!
//! | module | job |
//! |---|---|
//! | `block` | the fields of one header block |
//! | `partial` | a header in salvaged output, of which some bytes are unknown |
//! | `pax` | the records of an extended header |
//! | `sparse` | where the stored bytes of a sparse file belong |
//! | `headers` | putting those together into an [`Entry`], each byte read once |
//! | `walker` | going from entry to entry, and past the end marker |
//! | `links` | whether a hard link leads anywhere |
//! | `check` | the findings, for a scan that lists nothing |

mod block;
mod check;
mod fault;
mod headers;
mod links;
mod partial;
mod pax;
mod sparse;
mod walker;

#[cfg(test)]
mod tests;

pub use block::{BLOCK_BYTES, find_header, starts_with_header};
pub use check::Check;
pub use fault::Fault;
pub use headers::{Entry, Kind, Owner};
pub use links::name_parts;
pub use partial::find_partial_header;
pub use walker::{Event, Walker};
