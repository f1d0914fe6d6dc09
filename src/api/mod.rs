//! The public API for whole files, which the commands use too.

mod block;
mod open;
mod output;
mod progress;
mod report;

pub use crate::recovery::decoder::Decoder;
pub use block::{Code, Token, TokenKind, Tokens};
pub use open::{OpenOptions, inspect};
pub use output::Output;
pub use progress::Progress;
pub use report::Report;
