//! What compressed data arrives in. A wrapper takes bytes in and gives bytes out, by position.
//!
//! Whether DEFLATE data lies inside is for the layer above to find out.

mod base64;
mod bits;
mod decimal;
mod hex;
mod http;
mod percent;
mod reading;
mod spelling;
mod text;
mod utf16;

use std::io;
use std::ops::Range;
use std::sync::Arc;

pub use self::base64::Digits;
pub use spelling::hex_pair;

use crate::diagnostic::Diagnostic;
use crate::io::{Stream, Watch};
use spelling::{Decoder, Step};
use text::Text;

/// How many wrappers may stand around each other.
pub const MAX_DEPTH: usize = 8;
pub const PREFIX_BYTES: u64 = 4;
/// Enough for a unit that is cut, or for quotes, brackets and a line end.
const CLOSING_BYTES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Wrapper {
    Http,
    Chunked,
    Percent,
    Bits,
    Decimal,
    Hex,
    Base64,
    /// Four bytes that give the output's size. Only decoding shows that they do.
    LengthPrefix,
    /// The way in which a text wrapper was saved. It is no wrapper of its own in reports.
    Utf16,
}

/// A wrapper that has been taken off.
pub struct Unwrapped {
    pub wrapper: Wrapper,
    pub outer: Stream,
    pub inner: Stream,
    /// The outer bytes from the first inner byte to the last.
    pub content: Range<u64>,
    /// Where the content lies among other text, the stretches that hold it.
    pub spans: Vec<Range<u64>>,
    /// Where the wrapper's own bytes end. Any after that are foreign.
    pub end_offset: u64,
    /// What is wrong with the wrapper itself.
    pub diagnostic: Option<Diagnostic>,
    /// The limit that it is past. What is inside then only seems to be cut off.
    pub refusal: Option<Diagnostic>,
}

impl Unwrapped {
    /// What some stretches of Base64 in a text spell, end to end.
    pub fn of_spans(outer: &Stream, spans: Vec<Range<u64>>, watch: &dyn Watch) -> io::Result<Self> {
        let digits = Stream::new(Arc::new(base64::Spans::new(outer, &spans)));
        let (text, _) = Text::index(&digits, base64::plain_decoder(), watch)?;
        Ok(Self {
            inner: Stream::new(Arc::new(text)),
            spans,
            ..Self::after_head(Wrapper::Base64, outer, 0)
        })
    }

    /// For a wrapper that is only a head.
    fn after_head(wrapper: Wrapper, outer: &Stream, head_bytes: u64) -> Self {
        Self {
            wrapper,
            outer: outer.clone(),
            inner: outer.from(head_bytes),
            content: head_bytes..u64::MAX,
            spans: Vec::new(),
            end_offset: u64::MAX,
            diagnostic: None,
            refusal: None,
        }
    }
}

impl Wrapper {
    /// The wrappers that a stream which starts with `head` may have, the likeliest first.
    pub fn candidates(head: &[u8]) -> Vec<Self> {
        let tests = [
            (Self::Http, http::has_head(head)),
            (Self::Chunked, http::has_chunks(head)),
            (Self::Percent, percent::applies(head)),
            (Self::Bits, bits::applies(head)),
            (Self::Decimal, decimal::applies(head)),
            (Self::Hex, hex::applies(head)),
            (Self::Base64, base64::applies(head)),
            (Self::Utf16, utf16::applies(head)),
        ];
        tests
            .into_iter()
            .filter_map(|(wrapper, applies)| applies.then_some(wrapper))
            .collect()
    }

    /// Hex or Base64, if one of them spells all of `head` but for what may close a text.
    pub fn spelling_all_of(head: &[u8]) -> Option<Self> {
        let spells_all = |decoder: Decoder| {
            let text = &head[decoder.offset..];
            let (Step::Paused(end) | Step::Ended(end)) =
                decoder.spelling.decode(text, true, &mut Vec::new());
            text.len() - end < CLOSING_BYTES
        };
        // Words with spaces between them are Base64's digits too.
        let has_spaces = head.trim_ascii().contains(&b' ');
        if decimal::applies(head) {
            None
        } else if hex::applies(head) && spells_all(hex::decoder(head)) {
            Some(Self::Hex)
        } else if base64::applies(head) && !has_spaces && spells_all(base64::decoder(head)) {
            Some(Self::Base64)
        } else {
            None
        }
    }

    pub fn unwrap(self, outer: &Stream, head: &[u8], watch: &dyn Watch) -> io::Result<Unwrapped> {
        match self {
            Self::Http => http::body(outer, watch),
            Self::Chunked => http::chunks(outer, watch),
            Self::Percent => self.unspell(outer, percent::decoder(head), watch),
            Self::Bits => self.unspell(outer, bits::decoder(head), watch),
            Self::Decimal => self.unspell(outer, decimal::decoder(head), watch),
            Self::Hex => self.unspell(outer, hex::decoder(head), watch),
            Self::Base64 => self.unspell(outer, base64::decoder(head), watch),
            Self::Utf16 => self.unspell(outer, utf16::decoder(head), watch),
            Self::LengthPrefix => Ok(Unwrapped::after_head(self, outer, PREFIX_BYTES)),
        }
    }

    fn unspell(self, outer: &Stream, decoder: Decoder, watch: &dyn Watch) -> io::Result<Unwrapped> {
        let content_start = decoder.offset as u64;
        let (text, content_end) = Text::index(outer, decoder, watch)?;
        let diagnostic = text::stray_rest(outer, content_end, self.name())?;
        Ok(Unwrapped {
            wrapper: self,
            outer: outer.clone(),
            inner: Stream::new(Arc::new(text)),
            content: content_start..content_end,
            spans: Vec::new(),
            end_offset: if diagnostic.is_some() {
                content_end
            } else {
                u64::MAX
            },
            diagnostic,
            refusal: None,
        })
    }

    /// What its own bytes are called.
    pub fn framing_name(self) -> &'static str {
        match self {
            Self::Http => "HTTP head",
            Self::Chunked => "HTTP chunk framing",
            Self::LengthPrefix => "Length prefix",
            Self::Percent | Self::Bits | Self::Decimal | Self::Hex | Self::Base64 => {
                "Quotes and space"
            }
            Self::Utf16 => "Byte-order mark",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Http => "HTTP",
            Self::Chunked => "chunks",
            Self::Percent => "percent-encoding",
            Self::Bits => "bits",
            Self::Decimal => "decimal",
            Self::Hex => "hex",
            Self::Base64 => "Base64",
            Self::LengthPrefix => "length prefix",
            Self::Utf16 => "UTF-16",
        }
    }

    /// Whether the bytes inside are spelled in other bytes, and so have no place in the file.
    pub fn is_text(self) -> bool {
        matches!(
            self,
            Self::Percent | Self::Bits | Self::Decimal | Self::Hex | Self::Base64 | Self::Utf16
        )
    }
}
