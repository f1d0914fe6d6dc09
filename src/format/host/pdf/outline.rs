//! Walking through a PDF from its first byte to its last, to find every stream.
//!
//! The cross-reference table is not followed. It leaves out the objects that later changes have
//! replaced, and a cut file has none.

use std::collections::HashMap;
use std::ops::Range;

use super::lengths::Lengths;
use super::lexer::{Token, is_space, next_token, object_header_before, skip_space, skip_while};
use super::value::Value;
use crate::format::zlib;
use crate::io::Reader;

/// Past this many streams and faults, the rest of the file is not read.
pub const MAX_STREAMS: usize = 2_000_000;
/// A fault sends the walk back to where its object began. This bounds the sum of that, in lengths
/// of the file.
const MAX_REREADS: u64 = 4;
/// What may stand between the data and `endstream`. Many writers count it as data.
pub const LINE_END_BYTES: u64 = 2;

/// The standard filters other than Flate, with their short names (ISO 32000-1, 7.4 and 8.9.7).
const OTHER_FILTERS: [(&str, &str); 8] = [
    ("ASCIIHexDecode", "AHx"),
    ("ASCII85Decode", "A85"),
    ("LZWDecode", "LZW"),
    ("RunLengthDecode", "RL"),
    ("CCITTFaxDecode", "CCF"),
    ("DCTDecode", "DCT"),
    ("JBIG2Decode", "JBIG2Decode"),
    ("JPXDecode", "JPXDecode"),
];

/// What the first filter of a stream is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Flate,
    /// The dictionary names no filter or one that does not exist, but the data is zlib.
    UndeclaredFlate,
    None,
    /// With its standard name.
    Other(&'static str),
    Unknown,
}

#[derive(Debug)]
pub struct Stream {
    pub object: u64,
    /// From its first byte to its `endstream`, with the line end before that.
    pub data: Range<u64>,
    pub declared_bytes: Option<u64>,
    pub filter: Filter,
    pub is_empty: bool,
}

impl Stream {
    pub fn is_member(&self) -> bool {
        !self.is_empty && matches!(self.filter, Filter::Flate | Filter::UndeclaredFlate)
    }
}

#[derive(Debug, Default)]
pub struct Outline {
    pub streams: Vec<Stream>,
    /// Bytes that are no valid syntax, in order.
    pub faults: Vec<Range<u64>>,
    pub is_encrypted: bool,
    /// Where the entries of each cross-reference table start.
    pub tables: Vec<u64>,
    /// What the last `startxref` says.
    pub table_offset: Option<u64>,
    /// Where the walk stopped: at the end of the file, unless it met the limit.
    pub end_offset: u64,
}

struct Walk<'r, 'a> {
    reader: &'r mut Reader<'a>,
    file_bytes: u64,
    outline: Outline,
    /// Of each stream. Its filter may stand in an object further on.
    dictionaries: Vec<Value>,
    /// The objects that a filter could refer to.
    simple_objects: HashMap<u64, Value>,
    /// `None` until a length refers to an object.
    lengths: Option<Lengths>,
    has_object_streams: bool,
    reread_bytes: u64,
}

impl Outline {
    /// Walks from where `reader` stands.
    pub fn read(reader: &mut Reader, file_bytes: u64) -> Self {
        let mut walk = Walk {
            reader,
            file_bytes,
            outline: Self::default(),
            dictionaries: Vec::new(),
            simple_objects: HashMap::new(),
            lengths: None,
            has_object_streams: false,
            reread_bytes: 0,
        };
        walk.read_body();
        walk.outline.end_offset = walk.reader.offset();
        for (position, dictionary) in std::mem::take(&mut walk.dictionaries).iter().enumerate() {
            walk.describe_stream(position, dictionary);
        }
        walk.outline
    }
}

impl Walk<'_, '_> {
    fn read_body(&mut self) {
        while self.outline.streams.len() + self.outline.faults.len() < MAX_STREAMS {
            skip_space(self.reader);
            let start = self.reader.offset();
            let item = match next_token(self.reader) {
                Token::End => return,
                Token::Integer(number) => self.read_object(number),
                token if token.is("xref") => self.read_table(),
                token if token.is("trailer") => self.read_trailer(),
                token if token.is("startxref") => self.read_table_offset(),
                _ => None,
            };
            if item.is_none() {
                self.skip_fault(start);
            }
        }
    }

    /// Moves over `keyword` if it comes next.
    fn skip_keyword(&mut self, keyword: &str) -> bool {
        skip_space(self.reader);
        let is_next = self.reader.starts_with(keyword.as_bytes());
        if is_next {
            self.reader.skip_bytes(keyword.len());
        }
        is_next
    }

    fn read_object(&mut self, number: u64) -> Option<()> {
        // Some writers leave no space after `obj`, or none before it.
        skip_space(self.reader);
        skip_while(self.reader, |byte| byte.is_ascii_digit());
        if !self.skip_keyword("obj") {
            return None;
        } else if self.skip_keyword("endobj") {
            return Some(());
        }
        match Value::read(self.reader)? {
            dictionary @ Value::Dictionary(_) if self.skip_keyword("stream") => {
                self.read_stream(number, dictionary);
            }
            value @ (Value::Name(_) | Value::Array(_))
                if self.simple_objects.len() < MAX_STREAMS =>
            {
                self.simple_objects.insert(number, value);
            }
            _ => {}
        }
        // Readers do without it, if the next object follows.
        self.skip_keyword("endobj");
        Some(())
    }

    fn read_stream(&mut self, object: u64, dictionary: Value) {
        match dictionary.get("Type") {
            Some(Value::Name(name)) if name == b"XRef" => self.note_encryption(&dictionary),
            Some(Value::Name(name)) if name == b"ObjStm" => self.has_object_streams = true,
            _ => {}
        }
        let line_end_bytes = match self.reader.bytes(3) {
            [b' ', b'\r', b'\n', ..] => 3,
            [b'\r' | b' ', b'\n', ..] | [b' ', b'\r', ..] => 2,
            [b'\n' | b'\r', ..] => 1,
            _ => 0,
        };
        self.reader.skip_bytes(line_end_bytes);
        let start = self.reader.offset();
        let declared_bytes = self.length(&dictionary, start);
        let end = self.find_stream_end(start, declared_bytes);
        self.outline.streams.push(Stream {
            object,
            data: start..end,
            declared_bytes,
            filter: Filter::Unknown,
            is_empty: false,
        });
        self.dictionaries.push(dictionary);
        self.skip_keyword("endstream");
    }

    /// The Length of the data at `start`.
    fn length(&mut self, dictionary: &Value, start: u64) -> Option<u64> {
        let object = match *dictionary.get("Length")? {
            Value::Integer(length) => return Some(length),
            Value::Reference(object) => object,
            _ => return None,
        };
        let lengths = self
            .lengths
            .get_or_insert_with(|| Lengths::find(self.reader));
        let candidates = lengths.near(object, start);
        let mut in_order = candidates.iter().copied();
        let fitting = in_order.find(|&length| self.seek_endstream(start, length));
        fitting.or(candidates.first().copied())
    }

    /// Moves to the end of `length` bytes at `start`, and says whether `endstream` is there.
    fn seek_endstream(&mut self, start: u64, length: u64) -> bool {
        if length > self.file_bytes {
            return false;
        }
        self.reader.seek_byte(start + length);
        let after = self.reader.bytes_up_to(4);
        let space_bytes = after.iter().take_while(|&&byte| is_space(byte)).count();
        self.reader.skip_bytes(space_bytes);
        self.reader.starts_with(b"endstream")
    }

    /// Moves to the `endstream` of data that starts at `start`. Only a search finds that if the
    /// length is wrong or unknown.
    fn find_stream_end(&mut self, start: u64, length: Option<u64>) -> u64 {
        if length.is_some_and(|length| self.seek_endstream(start, length)) {
            return self.reader.offset();
        }
        self.reader.seek_byte(start);
        let found = if self.reader.skip_to(b"endstream", u64::MAX) {
            self.reader.offset()
        } else {
            self.file_bytes
        };
        // If its own keyword is damaged, the objects that follow it must not be lost.
        if let Some(end) = length.and_then(|length| start.checked_add(length))
            && end < found
        {
            self.reader.seek_byte(end);
            if self.reader.skip_to(b"obj", found) {
                self.reader.seek_byte(end);
                return end;
            }
        }
        self.reader.seek_byte(found);
        found
    }

    fn resolved<'v>(&'v self, value: &'v Value) -> &'v Value {
        match value {
            Value::Reference(number) => self.simple_objects.get(number).unwrap_or(value),
            _ => value,
        }
    }

    fn first_filter(&self, dictionary: &Value) -> Option<Value> {
        let filter = self.resolved(dictionary.get("Filter")?);
        let Value::Array(filters) = filter else {
            return Some(filter.clone());
        };
        // In a document that is not encrypted, Crypt changes nothing.
        let crypt = Value::Name(b"Crypt".to_vec());
        let mut filters = filters.iter().map(|filter| self.resolved(filter));
        filters.find(|&filter| *filter != crypt).cloned()
    }

    /// Fills in what the dictionary says, once all objects that it may refer to are known.
    fn describe_stream(&mut self, position: usize, dictionary: &Value) {
        let data = self.outline.streams[position].data.clone();
        self.reader.seek_byte(data.start);
        let data_bytes = data.end - data.start;
        let is_blank = |bytes: &[u8]| bytes.trim_ascii().is_empty();
        let is_empty = data_bytes <= LINE_END_BYTES
            && data.end < self.file_bytes
            && is_blank(self.reader.bytes_up_to(data_bytes as usize));
        let declared = self.first_filter(dictionary);
        let filter = match &declared {
            Some(Value::Name(name)) if let Some(filter) = standard_filter(name) => filter,
            // It lies in an object stream, which is compressed itself.
            Some(Value::Reference(_)) if zlib::starts_well(self.reader) => Filter::Flate,
            _ if !is_empty && zlib::starts_well(self.reader) => Filter::UndeclaredFlate,
            None => Filter::None,
            Some(_) => Filter::Unknown,
        };
        let stream = &mut self.outline.streams[position];
        // The definition that counts may lie in an object stream, where it is not seen.
        let is_indirect = matches!(dictionary.get("Length"), Some(Value::Reference(_)));
        if is_indirect && self.has_object_streams {
            stream.declared_bytes = None;
        }
        stream.filter = filter;
        stream.is_empty = is_empty;
    }

    /// A table is numbers and the letters `n` and `f`, up to its trailer.
    fn read_table(&mut self) -> Option<()> {
        let start = self.reader.offset();
        skip_while(self.reader, |byte| {
            is_space(byte) || byte.is_ascii_digit() || byte == b'n' || byte == b'f'
        });
        if !self.skip_keyword("trailer") {
            return None;
        }
        if self.outline.tables.len() < MAX_STREAMS {
            self.outline.tables.push(start);
        }
        self.read_trailer()
    }

    fn read_trailer(&mut self) -> Option<()> {
        let trailer = Value::read(self.reader)?;
        self.note_encryption(&trailer);
        Some(())
    }

    fn note_encryption(&mut self, trailer: &Value) {
        self.outline.is_encrypted |= trailer.get("Encrypt").is_some();
    }

    fn read_table_offset(&mut self) -> Option<()> {
        let Token::Integer(offset) = next_token(self.reader) else {
            return None;
        };
        self.outline.table_offset = Some(offset);
        Some(())
    }

    /// Gives up the bytes from `start` to the next place where the syntax can be taken up again.
    fn skip_fault(&mut self, start: u64) {
        self.reread_bytes += self.reader.offset() - start;
        if self.reread_bytes <= MAX_REREADS * self.file_bytes {
            self.reader.seek_byte(start + 1);
        }
        let end = self.next_foothold(start);
        self.reader.seek_byte(end);
        match self.outline.faults.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => self.outline.faults.push(start..end),
        }
    }

    /// The start of the next object after `start`, or the end of the one that it lies in.
    fn next_foothold(&mut self, start: u64) -> u64 {
        let from = self.reader.offset();
        while self.reader.skip_to(b"obj", u64::MAX) {
            let keyword = self.reader.offset();
            let after_keyword = keyword + b"obj".len() as u64;
            self.reader
                .seek_byte(keyword.saturating_sub(b"end".len() as u64));
            if self.reader.starts_with(b"endobj") {
                return after_keyword;
            }
            if let Some((header_offset, _)) = object_header_before(self.reader, keyword)
                && header_offset > start
            {
                return header_offset;
            }
            self.reader.seek_byte(after_keyword);
        }
        self.reader.seek_byte(from);
        self.reader.skip_to(b"trailer", u64::MAX);
        self.reader.offset()
    }
}

fn standard_filter(name: &[u8]) -> Option<Filter> {
    if name == b"FlateDecode" || name == b"Fl" {
        return Some(Filter::Flate);
    }
    let is_named =
        |(long, short): &(&str, &str)| name == long.as_bytes() || name == short.as_bytes();
    let (long, _) = OTHER_FILTERS.into_iter().find(is_named)?;
    Some(Filter::Other(long))
}
