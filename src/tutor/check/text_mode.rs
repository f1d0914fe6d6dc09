//! What becomes of right output when it is written as text.

use std::ops::ControlFlow;

use encoding_rs::{Decoder, UTF_8, WINDOWS_1252};

use super::own_file::OwnFile;
use super::replay::Fit;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextMode {
    pub line_ends: LineEnds,
    pub recoding: Option<Recoding>,
    /// As `print` does.
    pub adds_line_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineEnds {
    Kept,
    /// Each LF gets a CR before it, as on Windows.
    GainCr,
    /// CR LF becomes LF.
    LoseCr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recoding {
    /// Each byte is taken for the character of that number, as by `chr`.
    Latin1ToUtf8,
    Windows1252ToUtf8,
    Utf8ToWindows1252,
    /// What is not UTF-8 becomes U+FFFD.
    Utf8Replaced,
    /// As by `>` in Windows PowerShell.
    Utf8ToUtf16,
}

impl TextMode {
    /// Those that change least come first.
    pub fn all() -> impl Iterator<Item = Self> {
        use Recoding::*;
        let recodings = [
            None,
            Some(Latin1ToUtf8),
            Some(Windows1252ToUtf8),
            Some(Utf8ToWindows1252),
            Some(Utf8Replaced),
            Some(Utf8ToUtf16),
        ];
        let mut all = Vec::new();
        for adds_line_end in [false, true] {
            for recoding in recodings {
                for line_ends in [LineEnds::Kept, LineEnds::GainCr, LineEnds::LoseCr] {
                    all.push(Self {
                        line_ends,
                        recoding,
                        adds_line_end,
                    });
                }
            }
        }
        // The first changes nothing.
        all.into_iter().skip(1)
    }

    /// Whether a file that is written as text can first go wrong with these two bytes.
    pub fn can_start_with(right: Option<u8>, own: Option<u8>) -> bool {
        let is_affected = |byte: u8| byte == b'\r' || byte == b'\n' || !byte.is_ascii();
        right.into_iter().chain(own).any(is_affected)
    }

    /// Writes the document's output in this way, and holds that to `own`.
    pub fn fit(self, document: &Document, own: &mut OwnFile, job: &Job) -> Result<Fit, Error> {
        let mut writer = TextWriter::new(self);
        let mut position = 0;
        let mut is_same = true;
        let mut compare = |written: Vec<u8>| {
            let agreeing = own.agreeing(position, &written);
            position += agreeing as u64;
            agreeing == written.len()
        };
        let output = 0..document.index().output_bytes;
        Cursor::new(document, job).read(output, |bytes| {
            is_same = compare(writer.convert(bytes, false));
            Ok(if is_same {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            })
        })?;
        let ending: &[u8] = if self.adds_line_end { b"\n" } else { b"" };
        is_same = is_same && compare(writer.convert(ending, true));
        Ok(match (position == own.bytes, is_same) {
            (false, _) => Fit::Differs,
            (true, true) => Fit::Exact,
            (true, false) => Fit::UpToCut,
        })
    }
}

struct TextWriter {
    mode: TextMode,
    decoder: Decoder,
    /// Whether a CR waits for the next byte to decide on it.
    holds_cr: bool,
    is_at_start: bool,
}

impl TextWriter {
    fn new(mode: TextMode) -> Self {
        let encoding = match mode.recoding {
            Some(Recoding::Windows1252ToUtf8) => WINDOWS_1252,
            _ => UTF_8,
        };
        Self {
            mode,
            decoder: encoding.new_decoder_without_bom_handling(),
            holds_cr: false,
            is_at_start: true,
        }
    }

    fn convert(&mut self, bytes: &[u8], is_last: bool) -> Vec<u8> {
        let bytes = self.change_line_ends(bytes, is_last);
        let Some(recoding) = self.mode.recoding else {
            return bytes;
        };
        let mut text = String::new();
        if recoding == Recoding::Utf8ToUtf16 && std::mem::take(&mut self.is_at_start) {
            text.push('\u{feff}');
        }
        if recoding == Recoding::Latin1ToUtf8 {
            text.extend(bytes.into_iter().map(char::from));
        } else {
            let most = self.decoder.max_utf8_buffer_length(bytes.len());
            text.reserve(most.unwrap_or(0));
            // With that much room it takes all of the input.
            let _ = self.decoder.decode_to_string(&bytes, &mut text, is_last);
        }
        match recoding {
            Recoding::Utf8ToWindows1252 => WINDOWS_1252.encode(&text).0.into_owned(),
            Recoding::Utf8ToUtf16 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.into_bytes(),
        }
    }

    fn change_line_ends(&mut self, bytes: &[u8], is_last: bool) -> Vec<u8> {
        let line_ends = self.mode.line_ends;
        let mut changed = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            let gains_cr = line_ends == LineEnds::GainCr && byte == b'\n';
            if gains_cr || (self.holds_cr && byte != b'\n') {
                changed.push(b'\r');
            }
            self.holds_cr = line_ends == LineEnds::LoseCr && byte == b'\r';
            if !self.holds_cr {
                changed.push(byte);
            }
        }
        if is_last && self.holds_cr {
            changed.push(b'\r');
        }
        changed
    }
}
