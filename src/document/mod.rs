//! An opened file: scan it once, then decode any part of it again on demand.
//!
//! Bit positions in this layer count through the DEFLATE stream. Where that lies in pieces,
//! they are not the file's own: [`Document::file_bit`] converts them for showing.

mod census;
mod cursor;
mod dictionary;
mod handle;
mod name;
mod page;
mod refill;
mod replay;
mod save;
mod streaming;
pub mod text;
mod trace;
mod uncompressed;

#[cfg(test)]
pub mod tests;

pub use census::{BlockHead, Census};
pub use cursor::{Cursor, Direction, PlacedToken};
pub use dictionary::read_dictionary;
pub use handle::Document;
pub use page::Page;
pub use save::{Extent, NotWhole};
pub use trace::Item;
