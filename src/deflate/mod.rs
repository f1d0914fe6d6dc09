//! DEFLATE (RFC 1951). Nothing here knows about files, threads or the window.
//!
//! Read it in the order in which the format is taught:
//!
//! 1. `bits`: how bits come out of bytes
//! 2. `symbols`: the three alphabets, and the lengths and distances that they stand for
//! 3. `code`: from code lengths to Huffman codes
//! 4. `header`: the three types of block, and how a block describes its codes
//! 5. `token`: reading a literal or a match
//! 6. `output`: the window that a match copies from
//! 7. `inflater`: block after block, with a `block` summary of each
//! 8. `error`: all that can be wrong
//!
//! Each function says what the RFC lays down there, and what it leaves open. On an open point this
//! decoder does what zlib does, since that is what encoders are tested against.
//!
//! That is a whole decoder. `fast` only makes it quicker, and gives the same results. `walk` is for
//! those who want the tokens and no output.

mod bits;
mod block;
mod code;
mod error;
mod fast;
mod header;
mod inflater;
mod output;
mod symbols;
mod token;
mod walk;

pub mod recipe;
#[cfg(test)]
mod tests;

pub use bits::{BitReader, ReadAt, Sequential};
pub use block::{Block, BlockType};
pub use code::{Code, Codeword};
pub use error::{Error, ErrorKind};
#[cfg(any(test, fuzzing))]
pub use fast::check::check_script;
pub use fast::{Engine, Lister, Recorded, Script};
pub use header::{Codes, Coding, Field, FieldKind, LengthRun};
pub use inflater::Inflater;
pub use output::Output;
#[cfg_attr(not(feature = "gui"), allow(unused_imports))]
pub use symbols::{
    Alphabet, CLEN_ORDER, END_OF_BLOCK, MAX_CODE_BITS, MAX_MATCH_BYTES, MAX_TOKEN_BITS,
    MIN_MATCH_BYTES, REPEAT_PREVIOUS, Span, Variant, WINDOW_BYTES,
};
pub use token::{Coded, Token};
pub use walk::{Step, Walk};
