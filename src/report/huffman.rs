//! Huffman's algorithm, join by join: the two rarest trees become one, until one is left.

use std::ops::Range;

/// A symbol, or a tree that a join has made. Nodes are named by their position.
#[derive(Clone, Copy, Debug)]
pub struct JoinNode {
    pub uses: u64,
    pub symbols: usize,
    pub kind: JoinKind,
}

#[derive(Clone, Copy, Debug)]
pub enum JoinKind {
    Symbol(u16),
    Joined([usize; 2]),
}

#[derive(Debug)]
pub struct Joins {
    /// The symbols, rarest first, and then the joined trees as they were made.
    pub nodes: Vec<JoinNode>,
    pub symbols: usize,
}

impl Joins {
    /// From each symbol's number of uses. One that is never used needs no code.
    ///
    /// Of trees that tie, the older is taken. That gives the least depth that any choice can.
    pub fn of(uses: impl IntoIterator<Item = (u16, u64)>) -> Self {
        let leaf = |(symbol, uses)| JoinNode {
            uses,
            symbols: 1,
            kind: JoinKind::Symbol(symbol),
        };
        let mut nodes: Vec<_> = uses
            .into_iter()
            .map(leaf)
            .filter(|it| it.uses > 0)
            .collect();
        nodes.sort_by_key(|node| node.uses);
        let symbols = nodes.len();
        let mut waiting = Vec::from_iter(0..symbols);
        while let [one, other, ..] = waiting[..] {
            let uses = nodes[one].uses + nodes[other].uses;
            nodes.push(JoinNode {
                uses,
                symbols: nodes[one].symbols + nodes[other].symbols,
                kind: JoinKind::Joined([one, other]),
            });
            waiting.drain(..2);
            let place = waiting.partition_point(|&node| nodes[node].uses <= uses);
            waiting.insert(place, nodes.len() - 1);
        }
        Self { nodes, symbols }
    }

    pub fn count(&self) -> usize {
        self.nodes.len() - self.symbols
    }

    /// The nodes that the first `joins` joins have made.
    fn made_by(&self, joins: usize) -> Range<usize> {
        self.symbols..self.symbols + joins
    }

    /// The tree that join number `joins` makes, counted from 1.
    pub fn newest(&self, joins: usize) -> Option<usize> {
        self.made_by(joins).last()
    }

    pub fn children(&self, node: usize) -> Option<[usize; 2]> {
        match self.nodes[node].kind {
            JoinKind::Symbol(_) => None,
            JoinKind::Joined(children) => Some(children),
        }
    }

    /// The trees that there are after `joins` joins, in the order in which they will be taken.
    pub fn forest(&self, joins: usize) -> Vec<usize> {
        let depths = self.depths(joins);
        let mut roots: Vec<_> = (0..depths.len())
            .filter(|&node| depths[node] == 0)
            .collect();
        roots.sort_by_key(|&node| self.nodes[node].uses);
        roots
    }

    /// How far each node lies below its root after `joins` joins.
    pub fn depths(&self, joins: usize) -> Vec<u8> {
        let mut depths = vec![0; self.symbols + joins];
        for parent in self.made_by(joins).rev() {
            for child in self.children(parent).into_iter().flatten() {
                depths[child] = depths[parent] + 1;
            }
        }
        depths
    }

    /// Each symbol with the length of its code. In DEFLATE even a lone symbol takes a bit.
    pub fn lengths(&self) -> Vec<(u16, u8)> {
        let nodes = self.nodes.iter().zip(self.depths(self.count()));
        let with_length = |(node, depth): (&JoinNode, u8)| match node.kind {
            JoinKind::Symbol(symbol) => Some((symbol, depth.max(1))),
            JoinKind::Joined(_) => None,
        };
        nodes.filter_map(with_length).collect()
    }
}
