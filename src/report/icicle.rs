//! A whole Huffman code at one glance: an icicle of the code space, with a row for each code
//! length.
//!
//! To scale, a 15-bit code is far thinner than a pixel. So beside the icicle the leaves of each
//! row stand again, magnified, and those tiles fill the picture.

use super::detail::CodeRow;
use super::symbol::short_label;
use super::tree::{Tree, ancestors};
use crate::deflate::{Alphabet, Codeword};
use crate::units::grouped;

/// The room at the left for the depths, and at the top for the captions.
pub const GUTTER: f32 = 46.0;
pub const CAPTION_HEIGHT: f32 = 18.0;
pub const CAPTIONS: [&str; 2] = [
    "Code space, to scale",
    "A bar is how often its symbol is used. At the tick, its code has just the right length",
];
/// Between the two halves of the picture.
const GAP: f32 = 12.0;
/// The half that is to scale takes this share of the width, within these bounds.
const SPACE_SHARE: f32 = 0.2;
const MIN_SPACE_WIDTH: f32 = 70.0;
const MAX_SPACE_WIDTH: f32 = 300.0;
/// A row with no leaves is this many times lower than the picture, and never higher than the bound.
const BARE_ROW_DIVISOR: f32 = 40.0;
const MAX_BARE_ROW_HEIGHT: f32 = 14.0;
/// The same for the gap between two rows.
const ROW_GAP_DIVISOR: f32 = 110.0;
const MAX_ROW_GAP: f32 = 6.0;
/// What a label needs besides its glyphs: at its two sides together, and for each line.
const LABEL_PADDING: f32 = 6.0;
const LINE_SPACING: f32 = 3.0;
/// The code and the count are shown only if they would also fit in a font this much larger.
const ROOMY_EXTRA_SIZE: f32 = 1.5;
/// The shape in which a tile holds its label best.
const TILE_ASPECT: f32 = 1.6;
/// The advance of a monospace font, as a share of its size.
const ADVANCE: f32 = 0.61;
const FONT_SIZES: [f32; 5] = [12.0, 11.0, 10.0, 9.0, 8.0];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub leaf: CodeRow,
    pub area: Area,
    /// The symbol's share of all uses, over its share of the code space. 1 is a perfect fit.
    pub fit: f32,
}

#[derive(Debug)]
pub struct Icicle {
    /// The rows of the part that is to scale, from depth 1.
    pub rows: Vec<Area>,
    pub inner_nodes: Vec<Codeword>,
    /// In the order of their codes.
    pub tiles: Vec<Tile>,
}

/// The room for the tiles, and how many stand in each row.
struct Grid {
    leaves_by_depth: Vec<usize>,
    left: f32,
    width: f32,
    /// Without the gaps between rows.
    height: f32,
    bare_row_height: f32,
    row_gap: f32,
}

impl Grid {
    fn new(leaves: &[CodeRow], left: f32, width: f32, height: f32) -> Self {
        let depth = leaves.last().map_or(0, |leaf| leaf.codeword.bits);
        let count = |bits| {
            leaves
                .iter()
                .filter(|leaf| leaf.codeword.bits == bits)
                .count()
        };
        let row_gap = (height / ROW_GAP_DIVISOR).min(MAX_ROW_GAP).floor();
        Self {
            leaves_by_depth: (1..=depth).map(count).collect(),
            left,
            width,
            height: height - row_gap * f32::from(depth.saturating_sub(1)),
            bare_row_height: (height / BARE_ROW_DIVISOR).min(MAX_BARE_ROW_HEIGHT),
            row_gap,
        }
    }

    /// The height of a tile, if a row wraps after so many.
    fn line_height(&self, columns: usize) -> f32 {
        let counts = &self.leaves_by_depth;
        let bare_rows = counts.iter().filter(|&&count| count == 0).count();
        let lines: usize = counts.iter().map(|count| count.div_ceil(columns)).sum();
        (self.height - bare_rows as f32 * self.bare_row_height) / lines.max(1) as f32
    }

    /// The number of columns that leaves the most room for a label.
    fn best_columns(&self) -> usize {
        let label_size = |columns: usize| {
            let tile_width = self.width / columns as f32;
            self.line_height(columns).min(tile_width / TILE_ASPECT)
        };
        let leaves = self.leaves_by_depth.iter().sum();
        (1..=leaves)
            .max_by(|&a, &b| label_size(a).total_cmp(&label_size(b)))
            .unwrap_or(1)
    }

    /// The areas of a row's tiles, which its lines share evenly.
    fn areas(&self, count: usize, lines: usize, top: f32, line_height: f32) -> Vec<Area> {
        let mut areas = Vec::new();
        for line in 0..lines {
            let in_line = (count - line).div_ceil(lines);
            let width = self.width / in_line as f32;
            for column in 0..in_line {
                areas.push(Area {
                    left: self.left + column as f32 * width,
                    top: top + line as f32 * line_height,
                    width,
                    height: line_height,
                });
            }
        }
        areas
    }
}

/// All but the root, by depth and then by code.
fn inner_nodes(leaves: &[CodeRow]) -> Vec<Codeword> {
    let below_root = |leaf: &CodeRow| ancestors(leaf.codeword).skip(1);
    let mut nodes: Vec<_> = leaves.iter().flat_map(below_root).collect();
    nodes.sort_by_key(|path| (path.bits, path.value));
    nodes.dedup();
    nodes
}

impl Icicle {
    pub fn new(table: &[CodeRow], width: f32, height: f32) -> Self {
        let tree = Tree::new(table);
        let leaves = tree.leaves();
        let space_width = (width * SPACE_SHARE).clamp(MIN_SPACE_WIDTH, MAX_SPACE_WIDTH);
        let left = GUTTER + space_width + GAP;
        let grid = Grid::new(
            leaves,
            left,
            (width - left).max(1.0),
            (height - CAPTION_HEIGHT).max(1.0),
        );
        let columns = grid.best_columns();
        let line_height = grid.line_height(columns);

        let mut rows = Vec::new();
        let mut areas = Vec::new();
        let mut top = CAPTION_HEIGHT;
        for &count in &grid.leaves_by_depth {
            let lines = count.div_ceil(columns);
            areas.extend(grid.areas(count, lines, top, line_height));
            let height = if count == 0 {
                grid.bare_row_height
            } else {
                lines as f32 * line_height
            };
            rows.push(Area {
                left: GUTTER,
                top,
                width: space_width,
                height,
            });
            top += height + grid.row_gap;
        }
        debug_assert_eq!(areas.len(), leaves.len());

        let all_uses = leaves.iter().map(|leaf| leaf.uses).sum::<u64>().max(1) as f32;
        let mut tiles = Vec::new();
        for (&leaf, area) in leaves.iter().zip(areas) {
            let fit = leaf.uses as f32 / all_uses * f32::from(leaf.codeword.bits).exp2();
            tiles.push(Tile { leaf, area, fit });
        }
        Self {
            rows,
            inner_nodes: inner_nodes(leaves),
            tiles,
        }
    }

    /// A node's place to scale. The root has none.
    pub fn node(&self, path: Codeword) -> Option<Area> {
        let row = *self.rows.get(usize::from(path.bits).checked_sub(1)?)?;
        let width = row.width / f32::from(path.bits).exp2();
        Some(Area {
            left: row.left + f32::from(path.value) * width,
            width,
            ..row
        })
    }
}

impl Tile {
    /// The part of the tile's width that is filled. The tick is in the middle.
    pub fn fill(&self) -> f32 {
        (self.fit / 2.0).min(1.0)
    }

    /// As much as there is room for of the name, the code and the count, in lines, with their font
    /// size.
    pub fn text(&self, alphabet: Alphabet) -> Option<(Vec<String>, f32)> {
        let codeword = self.leaf.codeword;
        let name = self.leaf.label(alphabet);
        let short_name = short_label(self.leaf.variant, alphabet, self.leaf.symbol);
        let uses = format!("×{}", grouped(self.leaf.uses));
        let full = [
            vec![name.clone(), codeword.to_string(), uses.clone()],
            vec![name.clone(), format!("{codeword} {uses}")],
            vec![format!("{name}  {codeword}  {uses}")],
            vec![name.clone(), uses.clone()],
            vec![format!("{name} {uses}")],
        ];
        for lines in full {
            if self.holds(&lines, FONT_SIZES[0] + ROOMY_EXTRA_SIZE) {
                return Some((lines, FONT_SIZES[0]));
            }
        }
        for size in FONT_SIZES {
            for text in [&name, &short_name] {
                let lines = vec![text.clone()];
                if self.holds(&lines, size) {
                    return Some((lines, size));
                }
            }
        }
        None
    }

    fn holds(&self, lines: &[String], font_size: f32) -> bool {
        let longest = lines.iter().map(|line| line.chars().count()).max();
        let width = longest.unwrap_or(0) as f32 * font_size * ADVANCE + LABEL_PADDING;
        let height = lines.len() as f32 * (font_size + LINE_SPACING);
        // The spacing under the last line may stick out a little.
        width <= self.area.width && height <= self.area.height + 1.0
    }
}
