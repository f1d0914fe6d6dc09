//! Finding where damage lies when only the checksum has noticed it.
//!
//! Foreign bytes rarely stop a decoder. They decode as tokens, and the codes fall back into step
//! after them. How often each token occurs does not give them away either, since a Huffman code
//! turns random bits into just the frequencies that it was built for. But an encoder has *habits*,
//! which the format does not ask for and random bits do not keep:
//!
//! 1. **A match is as long as it can be.** The byte after it differs from the byte after its source.
//! 2. **A match takes the nearest copy.** Its bytes do not stand at a smaller distance.
//! 3. **The rarest token does not come over and over.** Its code is all ones, as erased flash is.
//!
//! Nearly all quick encoders keep the first, and the thorough ones the second too. Those that
//! search for the best parse, such as Zopfli, keep neither, and then nothing is placed. Which habits
//! hold is learned from the member itself. The test needs no model of the content.
//!
//! # Example
//!
//! After `the cat sat`, a match copies `the c` and a literal `a` follows. The source goes on with
//! `a` too, so an encoder would have copied six bytes and not five. Random tokens do that about
//! once in twenty matches, and GNU gzip never does.
//!
//! # The start
//!
//! `locator` decodes the member again until a habit breaks. One break proves nothing, but foreign
//! bytes spoil the window, and then habits go on breaking. The damage began somewhat earlier.
//! `margin` finds out how much, by feeding random bits to the block's own codes and seeing how long
//! they go unnoticed.
//!
//! # The end
//!
//! After the damage the tokens are true again, but the window is not. So a trial starts with a
//! different *variable* for each byte of the window. Equal variables are equal bytes, and so true
//! tokens still never break a habit. The damage ends near the earliest place from which none
//! breaks, and random bits give a margin for that too.
//!
//! | module | job |
//! |---|---|
//! | `history` | the output as bytes and variables, and the habits that a token breaks in it |
//! | `tracer` | reading tokens into that, from block to block |
//! | `locator` | the stretches of damage in one member |
//! | `start`, `end`, `margin` | where one stretch starts and ends |

mod end;
mod history;
mod locator;
mod margin;
mod start;
mod table;
mod tracer;

pub use history::History;
pub use locator::{Harm, Locator, Stretch};
pub use table::{Step, Table, word_at};
pub use tracer::{Input, Stop, Tracer};
