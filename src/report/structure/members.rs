//! The nodes of members: their headers, blocks, padding and trailers.

use std::ops::Range;

use super::Loader;
use super::blocks::UNDECODED;
use super::layers::{Extent, Layer};
use super::node::{Content, Link, ListBuilder, Node, format_group_name, get_group_size};
use crate::format::{BitOrder, Dissector, FieldValue, FormatField, Trailer};
use crate::io::Error;
use crate::position::StreamBit;
use crate::report::symbol::Role;
use crate::scan::index::{Index, Member};
use crate::units::{counted, grouped, printable, shortened};

const SHOWN_NAME_CHARACTERS: usize = 200;

/// The bytes of the member at `position`. An incomplete member ends with its last decoded bit.
fn get_member_bytes(index: &Index, position: usize) -> Range<u64> {
    let member = &index.members[position];
    let run_count = index
        .runs
        .partition_point(|run| run.member as usize <= position);
    let decoded_end = index.runs[..run_count]
        .last()
        .map_or(0, |run| run.end_bit.end_byte());
    let next_offset = index
        .members
        .get(position + 1)
        .map_or(u64::MAX, |next| next.offset);
    member.offset..member.end_offset.max(decoded_end).min(next_offset)
}

/// A group of consecutive `fields`. `None` if there are none.
fn build_group(name: &str, fields: Vec<FormatField>, link: Link) -> Option<Node> {
    let bits = fields.first()?.bits.start..fields.last()?.bits.end;
    let children = fields
        .into_iter()
        .map(|it| Node::from_format_field(it, Layer::Stream, link));
    let group = Node {
        role: Role::Header,
        link,
        ..Node::new(name, Layer::Stream, bits)
    };
    Some(group.with_children(children))
}

impl Loader<'_> {
    /// The members at `positions`, in groups if there are many, and the rest of `extent`.
    pub(super) fn load_members(
        &mut self,
        extent: &Extent,
        positions: Range<usize>,
    ) -> Result<Vec<Node>, Error> {
        let group_size = get_group_size(positions.len() as u64) as usize;
        let (noun, plural) = match self.document.has_entries() {
            true => ("Entry", "Entries"),
            false => ("Member", "Members"),
        };
        let mut list = ListBuilder::new(extent, UNDECODED);
        for start in positions.clone().step_by(group_size) {
            let end = positions.end.min(start + group_size);
            let index = self.document.index();
            let members = index.members.get(start..end).ok_or(Error::Cancelled)?;
            let (first, last) = (members[0], members[members.len() - 1]);
            let bits = first.offset * 8..get_member_bytes(&index, end - 1).end * 8;
            drop(index);

            let output_bytes =
                (last.output_offset + last.output_bytes).saturating_sub(first.output_offset);
            let output = format!("{} of output", counted(output_bytes, "byte"));
            self.list_gap(&mut list, bits.start.min(extent.bits.end));
            let node = if group_size > 1 {
                Node::new(
                    format_group_name(plural, start as u64..end as u64),
                    Layer::Stream,
                    bits,
                )
                .with_meaning(output)
                .with_content(Content::Members(start..end))
            } else {
                Node::new(
                    format!("{noun} {}", grouped(start as u64 + 1)),
                    Layer::Stream,
                    bits,
                )
                .with_meaning(self.read_name(&first).unwrap_or(output))
                .with_content(Content::Member(start))
            };
            list.push(Node {
                link: Link::Member(start),
                ..node
            });
        }
        self.list_gap(&mut list, extent.bits.end);
        Ok(list.finish())
    }

    fn read_name(&mut self, member: &Member) -> Option<String> {
        self.stream.seek_byte(member.header_offset()?);
        let header = self.document.container()?.header(&mut self.stream)?;
        let name = shortened(&header.name()?.decoded(None), SHOWN_NAME_CHARACTERS);
        Some(printable(&name))
    }

    pub(super) fn load_member(
        &mut self,
        extent: &Extent,
        position: usize,
    ) -> Result<Vec<Node>, Error> {
        let container = self.document.container().ok_or(Error::Cancelled)?;
        let link = Link::Member(position);
        let index = self.document.index();
        let member = *index.members.get(position).ok_or(Error::Cancelled)?;
        let [first_block, end_block] = [extent.bits.start, extent.bits.end].map(|bit| {
            index
                .blocks
                .partition_point(|block| block.start_bit.number() < bit)
        });
        let blocks = &index.blocks[first_block..end_block];
        let data_start = blocks
            .first()
            .map_or(extent.bits.end, |it| it.start_bit.number());
        let is_decoded_to_end = match blocks.last() {
            Some(last) => last.complete && (last.is_final || last.is_plain()),
            // An empty entry of a ZIP has no block, but can have a descriptor.
            None => member.trailer.is_some(),
        };
        drop(index);

        let computed = member.trailer.filter(|_| !member.has_gap).map(|_| Trailer {
            checksum: member.computed_checksum,
            size: Some(member.output_bytes as u32),
        });
        let bytes = extent.get_bytes();
        let mut list = ListBuilder::new(extent, UNDECODED);
        if member.has_header {
            let header = bytes.start..data_start / 8;
            let fields = Dissector::run(&mut self.stream, header, computed, |it| {
                container.dissect_header(it)
            });
            list.extend(build_group("Header", fields, link));
        }
        self.list_blocks(&mut list, first_block..end_block)?;
        if is_decoded_to_end {
            list.extend(self.read_padding(list.get_position(), link));
            let trailer = list.get_position().div_ceil(8)..bytes.end;
            let fields = Dissector::run(&mut self.stream, trailer, computed, |it| {
                container.dissect_trailer(it)
            });
            list.extend(build_group("Trailer", fields, link));
        }
        Ok(list.finish())
    }

    /// The bits from `start_bit` to the next byte boundary.
    fn read_padding(&mut self, start_bit: u64, link: Link) -> Option<Node> {
        self.stream.seek(StreamBit::new(start_bit));
        let number = self.stream.take(self.stream.padding_bits()).ok()?.into();
        let node = Node::new(
            "Padding",
            Layer::Stream,
            start_bit..start_bit.next_multiple_of(8),
        );
        Some(Node {
            raw: grouped(number),
            value: Some(FieldValue {
                number,
                order: BitOrder::LittleEndian,
            }),
            link,
            ..node.with_meaning("to the byte boundary")
        })
    }
}
