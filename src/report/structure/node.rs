//! A node of the field tree, and the list builder that makes siblings cover their parent exactly.

use std::ops::Range;
use std::sync::Arc;

use super::layers::{Extent, Layer};
use crate::deflate::Alphabet;
use crate::format::{BitOrder, FieldValue, FormatField};
use crate::report::symbol::Role;

/// A longer list is split into groups of this size, or of a power of it.
pub const GROUP_SIZE: u64 = 1000;

pub type NodeList = Arc<[Node]>;

/// What selecting a node selects in the other views. Blocks and members are indexes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Link {
    #[default]
    None,
    Member(usize),
    Block(usize),
    /// A symbol of the block's code-length code.
    CodeLengthSymbol {
        block: usize,
        symbol: u16,
    },
    /// A token, or with an `alphabet` one of its parts.
    Token {
        block: usize,
        number: u64,
        alphabet: Option<Alphabet>,
    },
    /// The bytes of a stored block, which are one token each.
    StoredData(usize),
}

/// What a lazily loaded list contains.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Root,
    Members(Range<usize>),
    Member(usize),
    Blocks(Range<usize>),
    Block(usize),
    Tokens {
        block: usize,
        numbers: Range<u64>,
    },
    /// The container's records, from `first_number` on.
    Records {
        first_number: u64,
    },
    /// Bytes outside the members, as the scan named them.
    Parts,
    /// The bytes that a transport encoding has around the container.
    Framing,
}

/// Identifies the children of a node that are not loaded with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub(super) extent: Extent,
    pub(super) content: Content,
}

impl Branch {
    pub const ROOT: Self = Self {
        extent: Extent {
            layer: Layer::File,
            bits: 0..u64::MAX,
        },
        content: Content::Root,
    };
}

#[derive(Clone, Debug, Default)]
pub enum Children {
    #[default]
    None,
    Loaded(NodeList),
    Lazy(Branch),
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: String,
    /// One sentence on the field, or nothing.
    pub help: &'static str,
    pub raw: String,
    pub meaning: String,
    pub extent: Extent,
    pub role: Role,
    pub is_invalid: bool,
    /// Whether other nodes describe these bits, as for the data of a PNG's IDAT chunk.
    pub is_reference: bool,
    /// `Some` if the node can be edited as a number.
    pub value: Option<FieldValue>,
    pub link: Link,
    pub children: Children,
}

impl Node {
    pub(super) fn new(name: impl Into<String>, layer: Layer, bits: Range<u64>) -> Self {
        Self {
            name: name.into(),
            extent: Extent { layer, bits },
            ..Self::default()
        }
    }

    pub(super) fn with_meaning(self, meaning: impl Into<String>) -> Self {
        Self {
            meaning: meaning.into(),
            ..self
        }
    }

    pub(super) fn with_content(self, content: Content) -> Self {
        let extent = self.extent.clone();
        Self {
            children: Children::Lazy(Branch { extent, content }),
            ..self
        }
    }

    /// Adds `children`, and leaves for the bits that they do not cover.
    pub(super) fn with_children(self, children: impl IntoIterator<Item = Node>) -> Self {
        let mut list = ListBuilder::new(&self.extent, "Unparsed bytes");
        list.extend(children);
        let children = list.finish();
        Self {
            is_invalid: self.is_invalid || children.iter().any(|child| child.is_invalid),
            children: Children::Loaded(children.into()),
            ..self
        }
    }

    pub(super) fn from_format_field(field: FormatField, layer: Layer, link: Link) -> Self {
        let node = Self {
            help: field.help,
            raw: field.raw,
            meaning: field.meaning,
            role: Role::Header,
            is_invalid: field.is_invalid,
            value: field.value,
            link,
            ..Self::new(field.name, layer, field.bits)
        };
        if field.children.is_empty() {
            return node;
        }
        let children = field.children.into_iter();
        node.with_children(children.map(|child| Self::from_format_field(child, layer, link)))
    }

    /// Parses `text` as a new value: decimal, `0x` hex or `0b` binary, or 0s and 1s for a code.
    /// Returns the bits of the node's layer that have to be flipped, or an error message.
    pub fn find_flips(&self, text: &str) -> Result<Vec<u64>, String> {
        let value = self.value.ok_or("this field has no numeric value")?;
        let bit_count = self.extent.bit_count();
        let digits = text.replace([' ', ',', '_'], "").to_ascii_lowercase();
        let number = if value.order == BitOrder::Code {
            let is_valid = digits.len() as u64 == bit_count && !digits.starts_with('+');
            let reversed: String = digits.chars().rev().collect();
            let number = u64::from_str_radix(&reversed, 2).ok().filter(|_| is_valid);
            number.ok_or_else(|| format!("expected {bit_count} binary digits"))?
        } else {
            let maximum = u64::MAX >> (64 - bit_count);
            let number = match digits.split_at_checked(2) {
                Some(("0x", hex)) => u64::from_str_radix(hex, 16),
                Some(("0b", binary)) => u64::from_str_radix(binary, 2),
                _ => digits.parse(),
            };
            let number = number.ok().filter(|&number| number <= maximum);
            number.ok_or_else(|| format!("expected a number from 0 to {maximum}"))?
        };
        let difference = number ^ value.number;
        let get_position = |power: u64| match value.order {
            BitOrder::BigEndian => bit_count - 8 - power / 8 * 8 + power % 8,
            BitOrder::LittleEndian | BitOrder::Code => power,
        };
        let powers = (0..bit_count).filter(|power| difference >> power & 1 == 1);
        Ok(powers
            .map(|power| self.extent.bits.start + get_position(power))
            .collect())
    }
}

/// Collects siblings in order. A damaged file can yield overlapping or missing nodes, so each is
/// clipped to the bits that remain, and every gap becomes a leaf.
pub(super) struct ListBuilder {
    nodes: Vec<Node>,
    remaining: Extent,
    gap_name: &'static str,
}

impl ListBuilder {
    pub fn new(extent: &Extent, gap_name: &'static str) -> Self {
        Self {
            nodes: Vec::new(),
            remaining: extent.clone(),
            gap_name,
        }
    }

    /// The first bit that no node covers yet.
    pub fn get_position(&self) -> u64 {
        self.remaining.bits.start
    }

    pub fn push(&mut self, mut node: Node) {
        let (own, remaining) = (&node.extent.bits, &self.remaining.bits);
        let bits = own.start.max(remaining.start)..own.end.min(remaining.end);
        if bits.is_empty() {
            return;
        }
        if bits != *own {
            let clipped = Node::new(node.name, node.extent.layer, bits.clone());
            node = match node.children {
                Children::Lazy(branch) => Node {
                    link: node.link,
                    ..clipped.with_content(branch.content)
                },
                _ => clipped.with_meaning("incomplete"),
            };
        }
        self.fill_gap(bits.start);
        self.remaining.bits.start = bits.end;
        self.nodes.push(node);
    }

    pub fn extend(&mut self, nodes: impl IntoIterator<Item = Node>) {
        for node in nodes {
            self.push(node);
        }
    }

    fn fill_gap(&mut self, end_bit: u64) {
        let gap = self.get_position()..end_bit;
        if !gap.is_empty() {
            self.nodes
                .push(Node::new(self.gap_name, self.remaining.layer, gap));
        }
    }

    pub fn finish(mut self) -> Vec<Node> {
        self.fill_gap(self.remaining.bits.end);
        self.nodes
    }
}

/// The smallest power of [`GROUP_SIZE`] that splits `item_count` items into at most that many groups.
pub(super) fn get_group_size(item_count: u64) -> u64 {
    let mut size = 1;
    while item_count.div_ceil(size) > GROUP_SIZE {
        size *= GROUP_SIZE;
    }
    size
}

/// Such as `Members 1-1,000`, for `numbers` counted from 0.
pub(super) fn format_group_name(noun: &str, numbers: Range<u64>) -> String {
    use crate::units::grouped;
    format!(
        "{noun} {}-{}",
        grouped(numbers.start + 1),
        grouped(numbers.end)
    )
}
