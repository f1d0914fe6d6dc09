//! A Huffman code as a tree, laid out left to right with one row for each leaf or folded subtree.
//!
//! Real trees have up to 286 leaves and lean hard to one side. Rows keep their labels apart at
//! any size, and folding keeps the first sight small.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::detail::CodeRow;
use crate::deflate::Codeword;

/// The inner nodes that show their children, each named by the path to it.
pub type Unfolded = HashSet<Codeword>;

pub struct Tree {
    /// In the order of their codes, so that every subtree is one slice.
    leaves: Vec<CodeRow>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    Inner,
    Leaf {
        symbol: u16,
    },
    /// A subtree shown as one row, with its symbols, the most used first.
    Folded {
        symbols: Vec<u16>,
    },
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The path from the root. Its length is the node's column.
    pub path: Codeword,
    pub row: f32,
    /// The parent's row; the root has its own.
    pub parent_row: f32,
    pub uses: u64,
    pub kind: NodeKind,
}

#[derive(Debug, Default)]
pub struct Layout {
    /// Parents stand before their children.
    pub nodes: Vec<Node>,
    pub rows: usize,
}

impl Layout {
    pub fn depth(&self) -> u8 {
        self.nodes
            .iter()
            .map(|node| node.path.bits)
            .max()
            .unwrap_or(0)
    }

    /// A node's share of all uses, from 0 to 1. With no uses at all, its share of the code space.
    pub fn weight(&self, node: &Node) -> f32 {
        match self.nodes[0].uses {
            0 => 0.5f32.powi(node.path.bits.into()),
            all => node.uses as f32 / all as f32,
        }
    }
}

/// The inner nodes on the way to `path`, the root first.
pub fn ancestors(path: Codeword) -> impl Iterator<Item = Codeword> {
    (0..path.bits).map(move |bits| path.prefix(bits))
}

impl Tree {
    pub fn new(table: &[CodeRow]) -> Self {
        let mut leaves = table.to_vec();
        leaves.sort_by_key(|leaf| (leaf.codeword.bits, leaf.codeword.value));
        Self { leaves }
    }

    pub fn leaves(&self) -> &[CodeRow] {
        &self.leaves
    }

    pub fn all_unfolded(&self) -> Unfolded {
        self.leaves
            .iter()
            .flat_map(|leaf| ancestors(leaf.codeword))
            .collect()
    }

    /// As much of the tree as fits in `rows`: its main branches, the paths to its most used
    /// symbols, and then whatever hides the most uses.
    pub fn unfolded_to_fit(&self, rows: usize) -> Unfolded {
        let mut unfolded = Unfolded::from([Codeword::default()]);
        self.unfold_heaviest(&mut unfolded, rows / 3);
        let mut by_use = self.leaves.clone();
        by_use.sort_by_key(|leaf| Reverse(leaf.uses));
        for leaf in by_use.into_iter().take(rows) {
            let closed: Vec<_> = ancestors(leaf.codeword)
                .filter(|node| !unfolded.contains(node))
                .collect();
            // Each open node turns one row into two.
            if unfolded.len() + closed.len() < rows {
                unfolded.extend(closed);
            }
        }
        self.unfold_heaviest(&mut unfolded, rows);
        unfolded
    }

    fn unfold_heaviest(&self, unfolded: &mut Unfolded, rows: usize) {
        while unfolded.len() + 1 < rows {
            let nodes = self.layout(unfolded).nodes;
            let folded = nodes
                .iter()
                .filter(|node| matches!(node.kind, NodeKind::Folded { .. }));
            let Some(heaviest) = folded.max_by_key(|node| node.uses) else {
                return;
            };
            unfolded.insert(heaviest.path);
        }
    }

    pub fn layout(&self, unfolded: &Unfolded) -> Layout {
        let mut layout = Layout::default();
        if !self.leaves.is_empty() {
            let root_row = place(&mut layout, &self.leaves, Codeword::default(), unfolded);
            layout.nodes[0].parent_row = root_row;
        }
        layout
    }
}

/// Adds the subtree of `leaves` at `path`, and returns its row.
fn place(layout: &mut Layout, leaves: &[CodeRow], path: Codeword, unfolded: &Unfolded) -> f32 {
    let kind = match leaves {
        [leaf] if leaf.codeword == path => NodeKind::Leaf {
            symbol: leaf.symbol,
        },
        _ if unfolded.contains(&path) => NodeKind::Inner,
        _ => {
            let mut by_use = leaves.to_vec();
            by_use.sort_by_key(|leaf| Reverse(leaf.uses));
            NodeKind::Folded {
                symbols: by_use.iter().map(|leaf| leaf.symbol).collect(),
            }
        }
    };
    let at = layout.nodes.len();
    let is_inner = kind == NodeKind::Inner;
    let uses = leaves.iter().map(|leaf| leaf.uses).sum();
    layout.nodes.push(Node {
        path,
        row: layout.rows as f32,
        parent_row: 0.0,
        uses,
        kind,
    });
    if !is_inner {
        layout.rows += 1;
        return layout.nodes[at].row;
    }
    let zero_count = leaves.partition_point(|leaf| leaf.codeword.starts_with(path.then(0)));
    let (zeros, ones) = leaves.split_at(zero_count);
    let mut children = Vec::new();
    let mut row_sum = 0.0;
    for (bit, leaves) in [(0, zeros), (1, ones)] {
        // A code with one symbol has a root with one child.
        if !leaves.is_empty() {
            children.push(layout.nodes.len());
            row_sum += place(layout, leaves, path.then(bit), unfolded);
        }
    }
    let row = row_sum / children.len() as f32;
    for child in children {
        layout.nodes[child].parent_row = row;
    }
    layout.nodes[at].row = row;
    row
}
