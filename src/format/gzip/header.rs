//! The header of a gzip member (RFC 1952, 2.3).

use crate::deflate::{BitReader, ReadAt};
use crate::diagnostic::{Problem, Section, Truncation};
use crate::format::Text;
use crate::format::header::DEFLATE_METHOD;

/// How much of a name or comment is kept. The rest is read past.
pub const MAX_TEXT_BYTES: usize = 64 * 1024;
/// The flags' names, lowest bit first.
pub const FLAG_NAMES: [&str; 5] = ["FTEXT", "FHCRC", "FEXTRA", "FNAME", "FCOMMENT"];

pub const MAGIC: [u8; 2] = [0x1f, 0x8b];
pub const FIXED_BYTES: usize = 10;
pub const XLEN_BYTES: usize = 2;
const FHCRC: u8 = 1 << 1;
const FEXTRA: u8 = 1 << 2;
const FNAME: u8 = 1 << 3;
const FCOMMENT: u8 = 1 << 4;
const RESERVED_FLAGS: u8 = 0b1110_0000;

/// Why the data after a header cannot be taken for DEFLATE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Truncated(&'static str),
    Magic,
    Method(u8),
    ReservedFlag(u8),
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Truncated(field) => {
                Self::Truncated(Section::Named(field), Truncation::EndOfFile)
            }
            Fault::Magic => Self::InvalidMagic("gzip"),
            Fault::Method(number) => Self::UnknownMethod("compression", number),
            Fault::ReservedFlag(flags) => Self::ReservedFlags(flags),
        }
    }
}

impl Fault {
    /// Where in the header the field at fault lies.
    pub fn offset(self) -> u64 {
        match self {
            Self::Truncated(_) | Self::Magic => 0,
            Self::Method(_) => 2,
            Self::ReservedFlag(_) => 3,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct HeaderCrc {
    pub stored: u16,
    pub computed: u16,
}

/// A header, as far as it could be read.
#[derive(Clone, Debug, Default)]
pub struct GzipHeader {
    pub method: u8,
    pub flags: u8,
    pub mtime: u32,
    pub xfl: u8,
    pub os: u8,
    pub extra: Option<Vec<u8>>,
    pub name: Option<Text>,
    pub comment: Option<Text>,
    pub crc: Option<HeaderCrc>,
    pub bytes: u64,
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subfield<'a> {
    pub id: [u8; 2],
    pub data: &'a [u8],
}

impl GzipHeader {
    /// Reads on past a wrong method or flag, since the rest may well be intact.
    pub fn read(reader: &mut BitReader<impl ReadAt>) -> Self {
        let mut header = Self::default();
        let start = reader.offset();
        if let Err(part) = header.read_fields(reader) {
            header.fault.get_or_insert(Fault::Truncated(part));
        }
        header.bytes = reader.offset() - start;
        header
    }

    /// The error names the part in which the data ends.
    fn read_fields(&mut self, reader: &mut BitReader<impl ReadAt>) -> Result<(), &'static str> {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&self.read_fixed(reader).ok_or("first ten bytes")?);
        if self.flags & FEXTRA != 0 {
            self.extra = Some(read_extra(reader, &mut crc).ok_or("extra field")?);
        }
        if self.flags & FNAME != 0 {
            let name = self.name.insert(Text::default());
            read_text(reader, name, &mut crc).ok_or("file name")?;
        }
        if self.flags & FCOMMENT != 0 {
            let comment = self.comment.insert(Text::default());
            read_text(reader, comment, &mut crc).ok_or("comment")?;
        }
        if self.flags & FHCRC != 0 {
            self.crc = Some(HeaderCrc {
                stored: u16::from_le_bytes(reader.take_bytes().ok_or("checksum")?),
                computed: crc.finalize() as u16,
            });
        }
        Ok(())
    }

    /// Takes in as much of the fixed fields as there is, and returns them if they are whole.
    fn read_fixed(&mut self, reader: &mut BitReader<impl ReadAt>) -> Option<[u8; FIXED_BYTES]> {
        let present = reader.bytes_up_to(FIXED_BYTES);
        let count = present.len();
        let mut fixed = [0; FIXED_BYTES];
        fixed[..count].copy_from_slice(present);
        reader.skip_bytes(count);
        let [_, _, method, flags, mtime @ .., xfl, os] = fixed;
        self.method = method;
        self.flags = flags;
        self.mtime = u32::from_le_bytes(mtime);
        self.xfl = xfl;
        self.os = os;
        if !MAGIC.starts_with(&fixed[..count.min(MAGIC.len())]) {
            self.fault = Some(Fault::Magic);
        } else if count > MAGIC.len() && method != DEFLATE_METHOD {
            self.fault = Some(Fault::Method(method));
        } else if flags & RESERVED_FLAGS != 0 {
            self.fault = Some(Fault::ReservedFlag(flags));
        }
        (count == FIXED_BYTES).then_some(fixed)
    }

    pub fn wrong_crc(&self) -> Option<HeaderCrc> {
        self.crc.filter(|crc| crc.stored != crc.computed)
    }

    /// The extra field's parts, or `None` if it is not made of subfields.
    pub fn subfields(&self) -> Option<Vec<Subfield<'_>>> {
        let mut rest = self.extra.as_deref()?;
        let mut subfields = Vec::new();
        while !rest.is_empty() {
            let (&[id0, id1, low, high], after) = rest.split_first_chunk()?;
            let (data, after) = after.split_at_checked(u16::from_le_bytes([low, high]).into())?;
            subfields.push(Subfield {
                id: [id0, id1],
                data,
            });
            rest = after;
        }
        Some(subfields)
    }

    /// Whether the data follows the extra field at once.
    pub fn has_only_extra(&self) -> bool {
        self.flags & (FHCRC | FEXTRA | FNAME | FCOMMENT) == FEXTRA
    }
}

fn read_extra(reader: &mut BitReader<impl ReadAt>, crc: &mut crc32fast::Hasher) -> Option<Vec<u8>> {
    let length_field = reader.take_bytes()?;
    let extra = reader.take_vec(u16::from_le_bytes(length_field).into())?;
    crc.update(&length_field);
    crc.update(&extra);
    Some(extra)
}

/// Reads up to and over a zero byte.
fn read_text(
    reader: &mut BitReader<impl ReadAt>,
    text: &mut Text,
    crc: &mut crc32fast::Hasher,
) -> Option<()> {
    loop {
        let bytes = reader.bytes(1);
        if bytes.is_empty() {
            return None;
        }
        let zero = memchr::memchr(0, bytes);
        let piece = &bytes[..zero.unwrap_or(bytes.len())];
        let room = MAX_TEXT_BYTES - text.kept.len();
        text.kept.extend(&piece[..piece.len().min(room)]);
        text.bytes += piece.len() as u64;
        let used = piece.len() + usize::from(zero.is_some());
        crc.update(&bytes[..used]);
        reader.skip_bytes(used);
        if zero.is_some() {
            return Some(());
        }
    }
}
