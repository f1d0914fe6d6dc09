//! The trees that Huffman's algorithm has at one step, laid out in a row with their tips on a line.
//!
//! The tree that was just joined stands first, and the others wait behind it, the rarest first. So
//! all that happens, happens at the left. Where the row is too long, the trees are folded from
//! below, and at last those at the right are left out.

use super::huffman::Joins;

/// However little room there is, the newest tree shows what it was joined from.
const LEAST_NEWEST_LEVELS: u8 = 2;

/// A node and its place.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub node: usize,
    pub parent: Option<usize>,
    pub column: f32,
    /// How far above the line it stands. On the line are symbols and folded trees.
    pub level: u8,
    pub depth: u8,
    pub is_in_newest: bool,
}

#[derive(Debug, Default)]
pub struct Forest {
    /// Children stand before their parents.
    pub spots: Vec<Spot>,
    pub columns: usize,
    pub left_out_trees: usize,
}

/// The columns that a tree takes when `levels` of it are unfolded.
fn width(joins: &Joins, node: usize, levels: u8) -> usize {
    match joins.children(node) {
        Some(children) if levels > 0 => children
            .iter()
            .map(|&it| width(joins, it, levels - 1))
            .sum(),
        _ => 1,
    }
}

impl Forest {
    pub fn after(joins: &Joins, step: usize, most_columns: usize, most_levels: u8) -> Self {
        let newest = joins.newest(step);
        let mut roots = joins.forest(step);
        roots.sort_by_key(|&root| Some(root) != newest);
        // Level by level and from the left, for as long as there is room.
        let mut levels = vec![0; roots.len()];
        if newest.is_some() {
            levels[0] = LEAST_NEWEST_LEVELS.min(most_levels);
        }
        let mut columns: usize = roots
            .iter()
            .zip(&levels)
            .map(|(&root, &own)| width(joins, root, own))
            .sum();
        for level in 0..most_levels {
            for (&root, own) in roots
                .iter()
                .zip(&mut levels)
                .filter(|(_, own)| **own == level)
            {
                let more = width(joins, root, level + 1) - width(joins, root, level);
                if columns + more <= most_columns {
                    columns += more;
                    *own += 1;
                }
            }
        }

        let mut forest = Self::default();
        for (root, levels) in roots.into_iter().zip(levels) {
            if forest.columns >= most_columns {
                forest.left_out_trees += 1;
                continue;
            }
            let spot = Spot {
                node: root,
                parent: None,
                column: 0.0,
                level: 0,
                depth: 0,
                is_in_newest: Some(root) == newest,
            };
            forest.place(joins, spot, levels);
        }
        forest
    }

    /// Adds the tree at `spot`, and returns that with its place filled in.
    fn place(&mut self, joins: &Joins, mut spot: Spot, levels: u8) -> Spot {
        if let Some(children) = joins.children(spot.node)
            && spot.depth < levels
        {
            let [left, right] = children.map(|node| {
                let child = Spot {
                    node,
                    parent: Some(spot.node),
                    depth: spot.depth + 1,
                    ..spot
                };
                self.place(joins, child, levels)
            });
            spot.column = left.column.midpoint(right.column);
            spot.level = left.level.max(right.level) + 1;
        } else {
            spot.column = self.columns as f32;
            self.columns += 1;
        }
        self.spots.push(spot);
        spot
    }
}
