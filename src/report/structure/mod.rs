//! The field tree of the Structure view. Its leaves cover each bit of the file exactly once.
//!
//! A node's children are loaded when they are requested. Long lists are split into groups, so the
//! cost of one list does not depend on the size of the file.

mod blocks;
mod layers;
mod members;
mod node;
mod records;

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::document::Document;
use crate::io::{Error, Job, Reader, checked};
use crate::position::{FileBit, StreamBit};
use crate::report::symbol::Role;
pub use layers::{Layer, Layers};
pub use node::{Branch, Children, Link, Node, NodeList};
use node::{Content, ListBuilder};

/// Lists of nodes of this size are cached, since most requests pass through them.
const MIN_CACHED_BITS: u64 = 8 * 4096;
const MAX_CACHED_LISTS: usize = 64;

/// The child index at each depth.
pub type NodePath = Vec<usize>;

/// The tree of one state of a document's index.
#[derive(Default)]
pub struct FieldTree {
    cache: Mutex<HashMap<Branch, NodeList>>,
}

/// How the hex dump draws one bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BitClass {
    pub role: Role,
    pub is_invalid: bool,
    /// Whether a field or a token starts at this bit.
    pub starts_field: bool,
}

struct Loader<'a> {
    document: &'a Document,
    job: &'a Job,
    layers: Layers,
    container: Reader<'a>,
    stream: Reader<'a>,
}

impl Loader<'_> {
    fn load(&mut self, Branch { extent, content }: &Branch) -> Result<Vec<Node>, Error> {
        match content.clone() {
            Content::Root => self.load_root(),
            Content::Members(positions) => self.load_members(extent, positions),
            Content::Member(position) => self.load_member(extent, position),
            Content::Blocks(indexes) => {
                let mut list = ListBuilder::new(extent, blocks::UNDECODED);
                self.list_blocks(&mut list, indexes)?;
                Ok(list.finish())
            }
            Content::Block(index) => self.load_block(extent, index),
            Content::Tokens { block, numbers } => self.load_tokens(extent, block, numbers),
            Content::Records { first_number } => self.load_records(extent, first_number),
            Content::Parts => Ok(self.load_parts(extent)),
            Content::Framing => Ok(self.load_framing(extent)),
        }
    }

    /// The nodes of all layers, in the order of their first bits in the file.
    fn load_root(&mut self) -> Result<Vec<Node>, Error> {
        let mut nodes = self.load_framing(&self.layers.get_extent(Layer::File));
        if self
            .document
            .layout()
            .is_some_and(|it| !it.stream_is_file())
        {
            nodes.extend(self.load_records(&self.layers.get_extent(Layer::Container), 0)?);
        }
        let member_count = self.document.index().members.len();
        nodes.extend(self.load_members(&self.layers.get_extent(Layer::Stream), 0..member_count)?);
        nodes.sort_by_cached_key(|it| {
            self.layers
                .to_file_bit(it.extent.layer, it.extent.bits.start)
        });
        Ok(nodes)
    }
}

impl FieldTree {
    pub fn load_children(
        &self,
        document: &Document,
        branch: &Branch,
        job: &Job,
    ) -> Result<NodeList, Error> {
        let lock_cache = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(nodes) = lock_cache().get(branch) {
            return Ok(nodes.clone());
        }
        let layers = Layers::new(document);
        let open = |layer| layers.get_stream(layer).reader(job, StreamBit::START);
        let mut loader = Loader {
            document,
            job,
            container: open(Layer::Container),
            stream: open(Layer::Stream),
            layers,
        };
        let nodes = loader.load(branch);
        // A failed read looks like the end of the data, and explains any other error.
        checked(&mut loader.container, ())?;
        checked(&mut loader.stream, ())?;
        let nodes = NodeList::from(nodes?);
        if branch.extent.bit_count() >= MIN_CACHED_BITS {
            let mut cache = lock_cache();
            if cache.len() >= MAX_CACHED_LISTS {
                cache.retain(|branch, _| *branch == Branch::ROOT);
            }
            cache.insert(branch.clone(), nodes.clone());
        }
        Ok(nodes)
    }

    /// The class of each bit of `bytes` of the file.
    pub fn classify_bits(
        &self,
        document: &Document,
        bytes: Range<u64>,
        job: &Job,
    ) -> Result<Vec<BitClass>, Error> {
        let layers = Layers::new(document);
        let mut classes = vec![BitClass::default(); (bytes.end - bytes.start) as usize * 8];
        let first_bit = bytes.start * 8;
        let visible = [Layer::File, Layer::Container, Layer::Stream].map(|layer| {
            let stream = layers.get_stream(layer);
            stream.own_offset(bytes.start) * 8..stream.own_offset(bytes.end) * 8
        });
        // Each list, and whether its nodes are the parts of one field or token.
        let mut pending = vec![(self.load_children(document, &Branch::ROOT, job)?, false)];
        while let Some((nodes, is_in_field)) = pending.pop() {
            for node in nodes.iter().filter(|node| !node.is_reference) {
                let (own, visible) = (&node.extent.bits, &visible[node.extent.layer as usize]);
                let bits = own.start.max(visible.start)..own.end.min(visible.end);
                if bits.is_empty() {
                    continue;
                }
                let get_index = |bit| {
                    (layers.to_file_bit(node.extent.layer, bit).number() - first_bit) as usize
                };
                if bits.start == own.start && !is_in_field {
                    classes[get_index(bits.start)].starts_field = true;
                }
                match &node.children {
                    Children::Loaded(children) => {
                        pending.push((children.clone(), node.value.is_some()))
                    }
                    Children::Lazy(branch) => {
                        pending.push((self.load_children(document, branch, job)?, false))
                    }
                    Children::None => {
                        for bit in bits {
                            let class = &mut classes[get_index(bit)];
                            (class.role, class.is_invalid) = (node.role, node.is_invalid);
                        }
                    }
                }
            }
        }
        Ok(classes)
    }
}

/// Descends to the leaf that holds `file_bit`, or to the first node on the way that `is_target`.
///
/// Returns `None` while `get_children` does, and `Some(None)` if the bit is beyond the file.
pub fn find_node(
    layers: &Layers,
    file_bit: FileBit,
    mut get_children: impl FnMut(&Branch) -> Option<NodeList>,
    is_target: impl Fn(&Node) -> bool,
) -> Option<Option<(NodePath, Node)>> {
    let (layer, bit) = layers.find_owner(file_bit);
    let holds_bit = |node: &Node| node.extent.layer == layer && node.extent.bits.contains(&bit);
    let mut path = NodePath::new();
    let mut nodes = get_children(&Branch::ROOT)?;
    while let Some(index) = nodes.iter().position(holds_bit) {
        path.push(index);
        let node = &nodes[index];
        nodes = match &node.children {
            Children::Loaded(children) if !is_target(node) => children.clone(),
            Children::Lazy(branch) if !is_target(node) => get_children(branch)?,
            _ => return Some(Some((path, node.clone()))),
        };
    }
    Some(None)
}
