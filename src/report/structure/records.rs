//! The nodes outside the members: the container's records, the parts that the scan named, and the
//! framing of a transport encoding.

use std::ops::Range;

use super::Loader;
use super::layers::{Extent, Layer};
use super::node::{Children, Content, GROUP_SIZE, Link, ListBuilder, Node, format_group_name};
use crate::format::{Dissector, Part, PartKind};
use crate::io::{Error, Reader};
use crate::position::FileBit;
use crate::report::symbol::Role;

const UNIDENTIFIED: &str = "Other bytes";
/// A gap with more parts than this becomes a group.
const MAX_UNGROUPED_PARTS: usize = 16;

impl<'a> Loader<'a> {
    fn get_reader(&mut self, layer: Layer) -> &mut Reader<'a> {
        match layer {
            Layer::Stream => &mut self.stream,
            Layer::File | Layer::Container => &mut self.container,
        }
    }

    /// Splits `bytes` of the stream at the boundaries of the scan's parts, into at most
    /// `max_count` ranges. Returns each with its part, or with `None` if it spans several.
    fn split_by_parts(
        &self,
        bytes: Range<u64>,
        max_count: usize,
    ) -> Vec<(Range<u64>, Option<Part>)> {
        let stream = self.layers.get_stream(Layer::Stream);
        let index = self.document.index();
        // The parts count the bytes of the source, which in a text encoding are not the stream's.
        let layout = self.document.layout();
        let is_text = layout.is_some_and(|it| it.wrappers().any(|wrapper| wrapper.is_text()));
        let parts = if is_text { &[] } else { &index.parts[..] };
        let (first_offset, last_offset) = (
            stream.file_offset(bytes.start),
            stream.file_offset(bytes.end - 1),
        );
        let first = parts.partition_point(|part| part.end() <= first_offset);
        let parts = &parts[first
            ..parts
                .partition_point(|part| part.offset <= last_offset)
                .max(first)];
        let mut start = bytes.start;
        let mut ranges = Vec::new();
        for group in parts.chunks(parts.len().div_ceil(max_count).max(1)) {
            let end = stream
                .own_offset(group[group.len() - 1].end())
                .clamp(start, bytes.end);
            ranges.push((start..end, (group.len() == 1).then(|| group[0].clone())));
            start = end;
        }
        ranges
    }

    /// Adds the nodes for the bytes up to `end_bit` that lie outside the members.
    pub(super) fn list_gap(&mut self, list: &mut ListBuilder, end_bit: u64) {
        let bytes = list.get_position().div_ceil(8)..end_bit / 8;
        if bytes.is_empty() {
            return;
        }
        let parts = self.split_by_parts(bytes.clone(), MAX_UNGROUPED_PARTS);
        if parts.is_empty() {
            let name = if self.document.index().finished {
                UNIDENTIFIED
            } else {
                "Not scanned"
            };
            self.list_part(
                list,
                bytes.clone(),
                Part::new(bytes, PartKind::Structure, name),
            );
        } else {
            self.list_parts(list, parts);
        }
    }

    pub(super) fn load_parts(&mut self, extent: &Extent) -> Vec<Node> {
        let mut list = ListBuilder::new(extent, UNIDENTIFIED);
        let parts = self.split_by_parts(extent.get_bytes(), GROUP_SIZE as usize);
        self.list_parts(&mut list, parts);
        list.finish()
    }

    fn list_parts(&mut self, list: &mut ListBuilder, parts: Vec<(Range<u64>, Option<Part>)>) {
        for (bytes, part) in parts {
            match part {
                Some(part) => self.list_part(list, bytes, part),
                None => {
                    let node = Node::new("Parts", Layer::Stream, bytes.start * 8..bytes.end * 8);
                    list.push(node.with_content(Content::Parts));
                }
            }
        }
    }

    fn list_part(&mut self, list: &mut ListBuilder, bytes: Range<u64>, part: Part) {
        // A record can extend into the next part, as the end record of a ZIP does into its comment.
        let bytes = bytes.start.max(list.get_position() / 8)..bytes.end;
        if bytes.is_empty() {
            return;
        }
        let has_records = self.document.layout().is_some_and(|it| it.stream_is_file());
        let record_bytes = self
            .measure_record(Layer::Stream, bytes.start)
            .filter(|_| has_records);
        let node = Node::new(part.name, Layer::Stream, bytes.start * 8..bytes.end * 8);
        match (record_bytes, part.kind) {
            (Some(count), _) if bytes.start + count >= bytes.end => {
                let end = (bytes.start + count).min(self.layers.get_stream(Layer::Stream).bytes());
                list.extend(self.read_record(Layer::Stream, bytes.start..end));
            }
            (Some(_), _) => list.push(node.with_content(Content::Records { first_number: 0 })),
            (None, PartKind::Members) => list.push(node.with_meaning("not decoded")),
            (None, PartKind::Foreign) => list.push(Node {
                is_invalid: true,
                ..node
            }),
            (None, _) => list.push(node),
        }
    }

    fn measure_record(&mut self, layer: Layer, offset: u64) -> Option<u64> {
        let container = self.document.container()?;
        let reader = self.get_reader(layer);
        reader.seek_byte(offset);
        container.measure_record(reader)
    }

    fn read_record(&mut self, layer: Layer, bytes: Range<u64>) -> Option<Node> {
        let container = self.document.container()?;
        let mut fields = Dissector::run(self.get_reader(layer), bytes, None, |it| {
            container.dissect_record(it)
        });
        let mut record = Node::from_format_field(fields.pop()?, layer, Link::None);
        if let Children::Loaded(fields) = &mut record.children {
            for field in std::sync::Arc::make_mut(fields) {
                let first_bit = self.layers.to_file_bit(layer, field.extent.bits.start);
                if self.layers.find_owner(first_bit).0 != layer {
                    field.is_reference = true;
                    field.role = Role::Plain;
                    field.meaning = "part of the compressed stream".to_owned();
                }
            }
        }
        Some(record)
    }

    /// The consecutive records at the start of `extent`, in groups if there are many.
    pub(super) fn load_records(
        &mut self,
        extent: &Extent,
        first_number: u64,
    ) -> Result<Vec<Node>, Error> {
        let bytes = extent.get_bytes();
        let mut ranges = Vec::new();
        let mut group_offsets = Vec::new();
        let (mut offset, mut record_count) = (bytes.start, 0_u64);
        while offset < bytes.end
            && let Some(record_bytes) = self.measure_record(extent.layer, offset)
        {
            if record_count.is_multiple_of(GROUP_SIZE) {
                self.job.check()?;
                group_offsets.push(offset);
            }
            let end = bytes.end.min(offset + record_bytes);
            if record_count < GROUP_SIZE {
                ranges.push(offset..end);
            }
            (offset, record_count) = (end, record_count + 1);
        }

        let mut list = ListBuilder::new(extent, UNIDENTIFIED);
        if record_count <= GROUP_SIZE {
            for range in ranges {
                list.extend(self.read_record(extent.layer, range));
            }
            return Ok(list.finish());
        }
        group_offsets.push(offset);
        for (group, &[start, end]) in (0..).zip(group_offsets.array_windows()) {
            let first = first_number + group * GROUP_SIZE;
            let numbers = first..(first + GROUP_SIZE).min(first_number + record_count);
            let node = Node::new(
                format_group_name("Records", numbers),
                extent.layer,
                start * 8..end * 8,
            );
            list.push(node.with_content(Content::Records {
                first_number: first,
            }));
        }
        Ok(list.finish())
    }

    /// The ranges of `extent` that are outside the container, in groups if there are many.
    pub(super) fn load_framing(&self, extent: &Extent) -> Vec<Node> {
        let container = self.layers.get_stream(Layer::Container);
        let bytes = extent.get_bytes();
        let mut gaps = Vec::new();
        let mut offset = bytes.start;
        while offset < bytes.end {
            let inner_offset = container.own_offset(offset);
            let piece = match inner_offset < container.bytes() {
                true => container.locate_in_file(inner_offset),
                false => bytes.end..bytes.end,
            };
            if self.layers.find_owner(FileBit::of_byte(offset)).0 == Layer::File {
                gaps.push(offset * 8..piece.start.clamp(offset + 1, bytes.end) * 8);
            }
            offset = piece.end.max(offset + 1);
        }
        let wrapper = self
            .document
            .layout()
            .and_then(|layout| layout.wrappers().last());
        let name = wrapper.map_or(UNIDENTIFIED, |wrapper| wrapper.framing_name());
        let group_size = super::node::get_group_size(gaps.len() as u64) as usize;
        let build_node = |group: &[Range<u64>]| {
            let node = Node::new(
                name,
                Layer::File,
                group[0].start..group[group.len() - 1].end,
            );
            match group_size {
                1 => Node {
                    role: Role::Header,
                    ..node
                },
                _ => node.with_content(Content::Framing),
            }
        };
        gaps.chunks(group_size).map(build_node).collect()
    }
}
