//! A tree with all its branches, as SVG or as Graphviz DOT.

use std::io::{self, Write};

use super::svg::{
    self, BASELINE_DROP, EDGE_COLOUR, FAINT_COLOUR, MARGIN, TITLE_HEIGHT, Tag, colours,
};
use crate::deflate::{Alphabet, Variant};
use crate::report::detail::CodeRow;
use crate::report::symbol::{Role, label};
use crate::report::tree::{Layout, Node, NodeKind, Tree};
use crate::units::{counted, grouped};

const COLUMN_WIDTH: f32 = 46.0;
const ROW_HEIGHT: f32 = 22.0;
/// The row in which the depths stand, above the first leaf.
const HEADING_ROW: f32 = -0.8;
/// The advance of a 12-pixel monospace font, with a little to spare.
const CHARACTER_WIDTH: f32 = 7.4;
/// The room for a leaf's name, code and count.
const LABEL_CHARACTERS: f32 = 50.0;
/// An edge curves away from its parent, runs straight for this far, and has its bit on that part.
const STRAIGHT_WIDTH: f32 = 18.0;
const BEND_WIDTH: f32 = COLUMN_WIDTH * 0.3;
const BIT_INSET: f32 = 15.0;
/// An edge is 1 wide, and this much wider if all uses go through it.
const EDGE_GROWTH: f32 = 5.0;
const BOX_HEIGHT: f32 = 18.0;
const BOX_PADDING: f32 = 6.0;
/// Between a leaf's box and its code.
const CODE_GAP: f32 = 8.0;

pub struct Diagram {
    layout: Layout,
    variant: Variant,
    alphabet: Alphabet,
}

fn point(column: u8, row: f32) -> (f32, f32) {
    let x = MARGIN + f32::from(column) * COLUMN_WIDTH;
    let y = MARGIN + TITLE_HEIGHT + row * ROW_HEIGHT;
    (x, y)
}

fn circle(x: f32, y: f32, radius: u8, fill: &str) -> Tag {
    Tag::new("circle")
        .with("cx", x)
        .with("cy", y)
        .with("r", radius)
        .with("fill", fill)
}

impl Diagram {
    pub fn new(table: &[CodeRow], alphabet: Alphabet) -> Self {
        let tree = Tree::new(table);
        let layout = tree.layout(&tree.all_unfolded());
        let variant = table.first().map(|row| row.variant).unwrap_or_default();
        Self {
            layout,
            variant,
            alphabet,
        }
    }

    fn edge_width(&self, node: &Node) -> f32 {
        1.0 + EDGE_GROWTH * self.layout.weight(node).sqrt()
    }

    pub fn svg(&self, title: &str, out: &mut impl Write) -> io::Result<()> {
        let (right, height) = point(self.layout.depth(), self.layout.rows as f32 + 0.5);
        let width = right + LABEL_CHARACTERS * CHARACTER_WIDTH + MARGIN;
        svg::start(title, width, height, out)?;
        for depth in 1..=self.layout.depth() {
            let (x, y) = point(depth, HEADING_ROW);
            Tag::new("text")
                .with("x", x)
                .with("y", y)
                .with("text-anchor", "middle")
                .with("font-size", 10)
                .with("fill", FAINT_COLOUR)
                .write_text(&counted(depth.into(), "bit"), out)?;
        }
        // All edges come first, so that none is drawn over a node. The root has none.
        for node in self.layout.nodes.iter().skip(1) {
            self.svg_edge(node, out)?;
        }
        for node in &self.layout.nodes {
            self.svg_node(node, out)?;
        }
        writeln!(out, "</svg>")
    }

    fn svg_edge(&self, node: &Node, out: &mut impl Write) -> io::Result<()> {
        let (x0, y0) = point(node.path.bits - 1, node.parent_row);
        let (x, y) = point(node.path.bits, node.row);
        let bend = x0 + BEND_WIDTH;
        let straight = x - STRAIGHT_WIDTH;
        let curve = format!("M{x0} {y0}C{bend} {y0} {x0} {y} {straight} {y}H{x}");
        Tag::new("path")
            .with("d", curve)
            .with("fill", "none")
            .with("stroke", EDGE_COLOUR)
            .with("stroke-width", format!("{:.1}", self.edge_width(node)))
            .write(out)
    }

    fn svg_node(&self, node: &Node, out: &mut impl Write) -> io::Result<()> {
        let (x, y) = point(node.path.bits, node.row);
        if node.path.bits > 0 {
            let bit = node.path.value & 1;
            circle(x - BIT_INSET, y, 7, "white").write(out)?;
            Tag::new("text")
                .with("x", x - BIT_INSET)
                .with("y", y + BASELINE_DROP)
                .with("text-anchor", "middle")
                .write_text(&bit.to_string(), out)?;
        }
        match node.kind {
            NodeKind::Leaf { symbol } => self.svg_leaf(node, symbol, out),
            _ => circle(x, y, 4, FAINT_COLOUR).write(out),
        }
    }

    fn svg_leaf(&self, node: &Node, symbol: u16, out: &mut impl Write) -> io::Result<()> {
        let (x, y) = point(node.path.bits, node.row);
        let baseline = y + BASELINE_DROP;
        let name = label(self.variant, self.alphabet, symbol);
        let (ink, fill) = colours(Role::of(self.alphabet, symbol));
        let box_width = name.len() as f32 * CHARACTER_WIDTH + 2.0 * BOX_PADDING;
        Tag::new("rect")
            .with("x", x)
            .with("y", y - BOX_HEIGHT / 2.0)
            .with("width", format!("{box_width:.1}"))
            .with("height", BOX_HEIGHT)
            .with("rx", 4)
            .with("fill", fill)
            .with("stroke", ink)
            .write(out)?;
        Tag::new("text")
            .with("x", x + BOX_PADDING)
            .with("y", baseline)
            .with("fill", ink)
            .write_text(&name, out)?;

        let text = Tag::new("text")
            .with("x", format!("{:.1}", x + box_width + CODE_GAP))
            .with("y", baseline);
        let faint = Tag::new("tspan").with("fill", FAINT_COLOUR);
        let uses = grouped(node.uses);
        writeln!(out, "{text}{} {faint}×{uses}</tspan></text>", node.path)
    }

    /// Each node is named `n` and its path.
    pub fn dot(&self, title: &str, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "digraph huffman {{")?;
        writeln!(
            out,
            "  label=\"{title}\"; labelloc=t; rankdir=LR; ordering=out; nodesep=0.08;"
        )?;
        writeln!(
            out,
            "  node [fontname=monospace, fontsize=11, height=0.25];"
        )?;
        writeln!(
            out,
            "  edge [fontname=monospace, fontsize=10, arrowhead=none, color=\"{EDGE_COLOUR}\"];"
        )?;
        for node in &self.layout.nodes {
            let path = node.path;
            writeln!(out, "  n{path} [{}];", self.dot_attributes(node))?;
            if path.bits > 0 {
                let parent = path.prefix(path.bits - 1);
                let bit = path.value & 1;
                let width = self.edge_width(node);
                writeln!(
                    out,
                    "  n{parent} -> n{path} [label=\"{bit}\", penwidth={width:.1}];"
                )?;
            }
        }
        writeln!(out, "}}")
    }

    fn dot_attributes(&self, node: &Node) -> String {
        let NodeKind::Leaf { symbol } = node.kind else {
            return "shape=point, height=0.1".to_owned();
        };
        let name = label(self.variant, self.alphabet, symbol)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;");
        let (ink, fill) = colours(Role::of(self.alphabet, symbol));
        format!(
            "label=\"{name}  {}  ×{}\", shape=box, style=\"rounded,filled\", color=\"{ink}\", \
             fillcolor=\"{fill}\"",
            node.path,
            grouped(node.uses)
        )
    }
}
