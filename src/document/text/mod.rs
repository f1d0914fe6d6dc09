//! The output read as text: which encoding, which characters, which rows and which lines.

mod encoding;
mod excerpt;
mod line_counter;
mod line_end;
mod line_reader;
mod sheet;
mod spelling;
mod typed;

#[cfg(test)]
mod tests;

pub use encoding::{ENCODINGS, Reading, SAMPLE_BYTES, encode, to_text};
pub use excerpt::{Cutter, Excerpt};
pub use line_counter::LineCounter;
pub use line_end::LineEnd;
pub use line_reader::LineReader;
pub use sheet::{Cell, Glyph, Row, SHEET_BYTES, Sheet, UNWRAPPED_COLUMNS};
pub use spelling::Spelling;
pub use typed::typed_bytes;
