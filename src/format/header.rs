//! What a member's header shows, in the same terms for every format.

use std::ops::Range;

use encoding_rs::Encoding;

use super::dissect::Dissector;
use super::entries::Listed;
use super::raster::Raster;
use crate::io::Reader;

/// The number of DEFLATE among compression methods, in gzip, zlib and ZIP alike.
pub(super) const DEFLATE_METHOD: u8 = 8;

pub(super) const CM: Term = (
    "CM",
    "The compression method; 8, DEFLATE, is the only one (RFC 1952, 2.3.1; RFC 1950, 2.2).",
);

/// A field's name in its specification, and one sentence on it.
pub type Term = (&'static str, &'static str);

/// Named values for the report.
pub type Fields = Vec<(&'static str, serde_json::Value)>;

/// What a format shows of a file.
pub trait Describe {
    /// Reads a member's header.
    fn header(&self, reader: &mut Reader) -> Option<Box<dyn Header>>;

    /// Reads each field of a member's header. `None` if the fields end early.
    fn dissect_header(&self, _dissector: &mut Dissector) -> Option<()> {
        None
    }

    /// Reads each field of what follows a member's data.
    fn dissect_trailer(&self, _dissector: &mut Dissector) -> Option<()> {
        None
    }

    /// The size in bytes of the record at `file`'s position, if one starts there. A record lies
    /// outside the members, as a ZIP's directory does, or around them, as a PNG's chunks do.
    fn measure_record(&self, _file: &mut Reader) -> Option<u64> {
        None
    }

    /// Reads one record, as one field with children.
    fn dissect_record(&self, _dissector: &mut Dissector) -> Option<()> {
        None
    }

    /// The kind of file in which the members are only a part.
    fn host(&self) -> Option<&'static str> {
        None
    }

    /// Whether the members are the blocks of a BGZF file.
    fn is_bgzf(&self) -> bool {
        false
    }

    /// What the output is, if the format settles that.
    fn content(&self) -> Option<OwnContent> {
        None
    }

    /// The image whose rows the output is.
    fn raster(&self) -> Option<&Raster> {
        None
    }

    /// What the report says of the file as a whole.
    fn fields(&self) -> Fields {
        Fields::new()
    }
}

/// Output that is no file of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OwnContent {
    /// For programs.
    pub key: &'static str,
    /// For people, to follow "The file holds".
    pub words: String,
}

pub trait Header: Send {
    /// `legacy` is the encoding of text that is not UTF-8, if one is known.
    fn rows(&self, legacy: Option<&'static Encoding>) -> Vec<Row>;

    fn fields(&self) -> Fields;

    /// The name of the file that was compressed.
    fn name(&self) -> Option<&Text> {
        None
    }

    fn comment(&self) -> Option<&Text> {
        None
    }

    /// Seconds since 1970.
    fn mtime(&self) -> Option<u32> {
        None
    }

    /// The file that the member is, in a container that has entries.
    fn listed(&self) -> Option<Listed> {
        None
    }

    /// Where the checksum and the size of the output lie, given what follows the member's data.
    /// All count from the member's first byte.
    fn trailer_fields(&self, trailer: Range<u64>) -> [Range<u64>; 2] {
        trailer_fields(trailer)
    }
}

/// In gzip and zlib, a checksum of four bytes comes first, and the rest is the size.
pub fn trailer_fields(trailer: Range<u64>) -> [Range<u64>; 2] {
    let checksum_end = trailer.end.min(trailer.start + 4);
    [trailer.start..checksum_end, checksum_end..trailer.end]
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The field's name in its specification.
    pub term: &'static str,
    /// One sentence on the term, with its place in the specification.
    pub help: &'static str,
    pub meaning: String,
    /// The field as it is stored, where that says more.
    pub raw: String,
    /// For a field that checks something, whether it agrees.
    pub agrees: Option<bool>,
    /// Where the field lies, counted from its member's first byte.
    pub bytes: Option<Range<u64>>,
}

impl Row {
    pub fn new((term, help): Term, meaning: impl ToString, raw: impl ToString) -> Self {
        Self {
            term,
            help,
            meaning: meaning.to_string(),
            raw: raw.to_string(),
            agrees: None,
            bytes: None,
        }
    }

    pub fn at(self, bytes: Range<u64>) -> Self {
        Self {
            bytes: Some(bytes),
            ..self
        }
    }

    pub fn comparison(term: Term, stored: String, computed: String) -> Self {
        let mut row = Self::new(
            term,
            format!("{stored} stored"),
            format!("{computed} computed"),
        );
        row.agrees = Some(stored == computed);
        row
    }

    pub(super) fn method(method: u8) -> Self {
        let meaning = if method == DEFLATE_METHOD {
            "DEFLATE"
        } else {
            "unknown method"
        };
        Self::new(CM, meaning, method)
    }
}

/// A name or a comment.
#[derive(Clone, Debug, Default)]
pub struct Text {
    /// Its start, if it is very long.
    pub(super) kept: Vec<u8>,
    /// Its whole length.
    pub(super) bytes: u64,
}

impl Text {
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub(super) fn is_cut(&self) -> bool {
        self.bytes > self.kept.len() as u64
    }

    /// UTF-8 where that is valid, else `legacy` where that is, else the Latin-1 that RFC 1952
    /// prescribes.
    pub fn decoded(&self, legacy: Option<&'static Encoding>) -> String {
        let error = match str::from_utf8(&self.kept) {
            Ok(text) => return text.to_owned(),
            Err(error) => error,
        };
        // A character split by our own cut does not make the text Latin-1.
        if self.is_cut() && error.error_len().is_none() {
            return String::from_utf8_lossy(&self.kept[..error.valid_up_to()]).into_owned();
        }
        if let Some(encoding) = legacy
            && let Some(text) =
                encoding.decode_without_bom_handling_and_without_replacement(&self.kept)
        {
            return text.into_owned();
        }
        encoding_rs::mem::decode_latin1(&self.kept).into_owned()
    }
}

/// `None` for 0, which stands for no date.
pub(super) fn date(seconds: u32) -> Option<String> {
    if seconds == 0 {
        return None;
    }
    let time = jiff::Timestamp::from_second(seconds.into()).ok()?;
    Some(time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string())
}
