//! Where in the file the fields around the compressed data lie.

use std::ops::Range;

use encoding_rs::Encoding;

use super::member::trailer_rows;
use super::structure::{Layers, Node};
use crate::document::Document;
use crate::format::{Header, Part, Row, trailer_fields};
use crate::position::{FileBit, StreamBit};
use crate::scan::index::{Index, Member};
use crate::units::grouped;

/// A named range of the file: a node of the field tree, a part, or selected bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileField {
    pub name: String,
    /// Never empty.
    pub bits: Range<FileBit>,
}

impl FileField {
    pub fn from_bytes(name: &str, bytes: Range<u64>) -> Self {
        Self {
            name: name.to_owned(),
            bits: FileBit::of_byte(bytes.start)..FileBit::of_byte(bytes.end),
        }
    }

    pub fn from_node(node: &Node, layers: &Layers) -> Self {
        Self {
            name: node.name.clone(),
            bits: layers.to_file_bits(&node.extent),
        }
    }

    pub fn of_part(part: &Part) -> Self {
        Self::from_bytes(&part.name, part.range())
    }

    /// The bytes that hold any of its bits.
    pub fn get_bytes(&self) -> Range<u64> {
        self.bits.start.byte()..self.bits.end.number().div_ceil(8)
    }

    /// `None` if it lies outside the stream.
    pub fn stream_bits(&self, document: &Document) -> Option<Range<StreamBit>> {
        let last_bit = FileBit::new(self.bits.end.number() - 1);
        document.stream_offset(self.bits.start.byte())?;
        document.stream_offset(last_bit.byte())?;
        Some(document.stream_bit(self.bits.start)..document.stream_bit(last_bit) + 1)
    }

    /// Such as `bytes 4 to 7`.
    pub fn extent(&self) -> String {
        let bytes = self.get_bytes();
        let first = grouped(bytes.start);
        if bytes.end - bytes.start == 1 {
            format!("byte {first}")
        } else {
            format!("bytes {first} to {}", grouped(bytes.end - 1))
        }
    }
}

pub struct PlacedRow {
    pub row: Row,
    pub field: Option<FileField>,
}

pub struct MemberRows {
    pub header: Vec<PlacedRow>,
    pub trailer: Vec<PlacedRow>,
}

impl MemberRows {
    pub fn new(
        document: &Document,
        index: &Index,
        position: usize,
        header: Option<&dyn Header>,
        legacy: Option<&'static Encoding>,
    ) -> Self {
        let member = &index.members[position];
        let place = |row| place(document, index, member, row);
        let header_rows = header.map_or_else(Vec::new, |header| header.rows(legacy));
        let mut trailer = trailer_rows(member, document.checksum());
        if let Some(bytes) = trailer_bytes(index, position) {
            let fields = match header {
                Some(header) => header.trailer_fields(bytes),
                None => trailer_fields(bytes),
            };
            for (row, bytes) in trailer.iter_mut().zip(fields) {
                row.bytes = Some(bytes);
            }
        }
        Self {
            header: header_rows.into_iter().map(place).collect(),
            trailer: trailer.into_iter().map(place).collect(),
        }
    }
}

/// What follows a member's data, counted from the member's start.
fn trailer_bytes(index: &Index, position: usize) -> Option<Range<u64>> {
    let member = &index.members[position];
    let runs = index
        .runs
        .partition_point(|run| run.member as usize <= position);
    let last_run = index.runs[..runs].last()?;
    let start = last_run.end_bit.end_byte().checked_sub(member.offset)?;
    Some(start..member.end_offset.checked_sub(member.offset)?)
}

fn place(document: &Document, index: &Index, member: &Member, row: Row) -> PlacedRow {
    let field = match &row.bytes {
        Some(bytes) if bytes.is_empty() || member.offset + bytes.end > document.stream_bytes() => {
            None
        }
        Some(bytes) => {
            let first = document.file_offset(member.offset + bytes.start);
            let last = document.file_offset(member.offset + bytes.end - 1);
            Some(FileField::from_bytes(row.term, first..last + 1))
        }
        None => {
            let mut parts = listed_parts(document, index).iter();
            parts
                .find(|part| part.name == row.term)
                .map(FileField::of_part)
        }
    };
    PlacedRow { row, field }
}

/// Inside a wrapper, the parts are those of the file outside it, whose bytes are not shown.
fn reachable_parts<'a>(document: &Document, index: &'a Index) -> &'a [Part] {
    match document.layout() {
        Some(layout) if layout.wrappers().next().is_none() => &index.parts,
        _ => &[],
    }
}

/// The first parts of a file that is made of chunks. Other files list none.
pub fn listed_parts<'a>(document: &Document, index: &'a Index) -> &'a [Part] {
    const MOST: usize = 40;
    if document
        .layout()
        .is_none_or(|layout| layout.stream_is_file())
    {
        return &[];
    }
    let parts = reachable_parts(document, index);
    &parts[..parts.len().min(MOST)]
}
