//! Blocks, members and entries as programs see them: in the library, in JSON and in CSV.

use std::borrow::Cow;

use crate::archive::{Entry, Kind, Soundness};
use crate::deflate::{Block, BlockType};
use crate::document::Document;
use crate::format::Header;
use crate::scan::index::{Index, Member};

/// One DEFLATE block. Bit *n* of a file is bit *n* mod 8 of byte *n* / 8, least significant first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct BlockSummary {
    /// Counts from 1, across the whole file.
    pub number: u64,
    /// The number of its member, from 1.
    pub member: u64,
    /// BTYPE.
    #[serde(rename = "type")]
    pub kind: BlockType,
    /// BFINAL.
    #[serde(rename = "final")]
    pub is_final: bool,
    /// The position of BFINAL in the file.
    pub start_bit: u64,
    /// From BFINAL up to the first data bit.
    pub header_bits: u64,
    /// The whole block, with its end-of-block code.
    pub bits: u64,
    /// Where its output starts in the output of the whole file.
    pub output_offset: u64,
    /// The size of its output.
    pub output_bytes: u64,
    /// The number of literals; 0 in a stored block.
    pub literals: u64,
    /// The number of matches; 0 in a stored block.
    pub matches: u64,
    /// False if damage ends the block early. The other fields then cover what was read.
    pub complete: bool,
}

impl BlockSummary {
    pub(crate) fn new(document: &Document, index: &Index, position: usize) -> Self {
        let block = &index.blocks[position];
        let Block {
            kind,
            is_final,
            bits,
            output_offset,
            output_bytes,
            literals,
            matches,
            complete,
            ..
        } = *block;
        Self {
            number: position as u64 + 1,
            member: u64::from(index.run_of(block).member) + 1,
            kind,
            is_final,
            start_bit: document.file_bit(block.start_bit).number(),
            header_bits: block.header_bits.into(),
            bits,
            output_offset,
            output_bytes,
            literals,
            matches,
            complete,
        }
    }
}

/// One DEFLATE stream with its framing: a gzip member, a ZIP entry or a PDF stream, for example.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct MemberSummary {
    /// Counts from 1.
    pub number: u64,
    /// Where its header starts in the file.
    pub offset: u64,
    /// Its size, with its header and trailer.
    pub input_bytes: u64,
    /// Where its output starts in the output of the whole file.
    pub output_offset: u64,
    /// The size of its output.
    pub output_bytes: u64,
    /// The name in its header. It is whatever the file says, so it is no safe path.
    pub name: Option<String>,
    /// The comment in its header.
    pub comment: Option<String>,
    /// The date in its header, in seconds since 1970. In gzip, 0 stands for none.
    pub mtime: Option<u32>,
    /// The CRC-32 or Adler-32 that is stored.
    pub checksum: Option<u32>,
    /// The same checksum of its output.
    pub computed_checksum: u32,
    /// The size that is stored, modulo 2^32.
    pub isize: Option<u32>,
}

impl MemberSummary {
    pub(crate) fn new(
        document: &Document,
        number: u64,
        member: &Member,
        header: Option<&dyn Header>,
    ) -> Self {
        Self {
            number,
            offset: document.file_offset(member.offset),
            input_bytes: member.end_offset.saturating_sub(member.offset),
            output_offset: member.output_offset,
            output_bytes: member.output_bytes,
            name: header.and_then(Header::name).map(|text| text.decoded(None)),
            comment: header
                .and_then(Header::comment)
                .map(|text| text.decoded(None)),
            mtime: header.and_then(Header::mtime),
            checksum: member.trailer.map(|trailer| trailer.checksum),
            computed_checksum: member.computed_checksum,
            isize: member.trailer.and_then(|trailer| trailer.size),
        }
    }
}

/// One file, folder or link of a tar or ZIP.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct EntrySummary<'a> {
    /// Its path. It is whatever the archive says, so it is not safe to write to.
    pub name: Cow<'a, str>,
    /// What it is.
    #[serde(rename = "type")]
    pub kind: Kind,
    /// The size that the archive gives.
    pub bytes: u64,
    /// What it takes of the compressed file, with its headers.
    pub packed_bytes: u64,
    /// How far its content can be trusted.
    pub integrity: Soundness,
    /// Seconds since 1970.
    pub mtime: Option<i64>,
    /// The Unix permissions.
    pub mode: Option<u16>,
    /// Where its content starts in the output of the whole file.
    pub output_offset: u64,
    /// What a symbolic or hard link points to.
    pub link_target: Option<Cow<'a, str>>,
    /// Whether it has holes, which take no room in the output.
    pub sparse: bool,
}

impl<'a> EntrySummary<'a> {
    pub(crate) fn new(entry: &'a Entry) -> Self {
        Self {
            name: entry.name(),
            kind: entry.kind,
            bytes: entry.bytes,
            packed_bytes: entry.packed_bytes(),
            integrity: entry.soundness,
            mtime: entry.mtime,
            mode: entry.permissions(),
            output_offset: entry.data.start,
            link_target: entry.link_target(),
            sparse: entry.is_sparse(),
        }
    }
}
