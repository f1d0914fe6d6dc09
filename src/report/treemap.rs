//! The files of an archive as nested rectangles, each with the area of its compressed cost.
//!
//! Rows are squarified, after Bruls, Huizing and van Wijk.

use crate::archive::{Folders, Node};

/// Smaller things share one tile, which bounds the work by the picture's size.
const MIN_AREA: f32 = 30.0;
/// A folder is drawn as its content if it has this much room each way, and named if it has more.
const MIN_OPEN_SIDE: f32 = 14.0;
const MIN_NAMED_SIZE: [f32; 2] = [64.0, 48.0];
pub const TITLE_HEIGHT: f32 = 15.0;
/// What is left in sight of a folder around its content.
const BORDER: f32 = 1.0;

/// Corners and sizes are `[x, y]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub corner: [f32; 2],
    pub size: [f32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A file, or a folder that is too small to show its content.
    Solid,
    /// A folder, under the tiles of its content.
    Frame { is_named: bool },
    /// This many things in the folder that are too small for tiles of their own.
    Rest(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub node: Node,
    pub area: Area,
    pub form: Form,
}

/// The tiles for the content of `folder`, each after the one that it lies on.
pub fn treemap(tree: &Folders, folder: Node, area: Area) -> Vec<Tile> {
    let mut tiles = Vec::new();
    fill(tree, folder, area, &mut tiles);
    tiles
}

fn fill(tree: &Folders, folder: Node, area: Area, tiles: &mut Vec<Tile>) {
    let folder = tree.innermost(folder);
    let children = tree.children_by_cost(folder);
    let whole = area.size[0] * area.size[1];
    let scale = whole / tree.totals(folder).packed_bytes.max(1) as f32;
    let share = |&node: &Node| tree.totals(node).packed_bytes as f32 * scale;
    let mut shares: Vec<f32> = children
        .iter()
        .map(share)
        .take_while(|&share| share >= MIN_AREA)
        .collect();
    let shown = shares.len();
    let rest = whole - shares.iter().sum::<f32>();
    if rest >= 1.0 {
        shares.push(rest);
    }
    let areas = squarify(&shares, area);
    for (&node, &area) in children[..shown].iter().zip(&areas) {
        add(tree, node, area, tiles);
    }
    // With no children left, the rest is the cost of the folder's own header.
    let hidden = children.len() - shown;
    if hidden > 0
        && let Some(&area) = areas.get(shown)
    {
        tiles.push(Tile {
            node: folder,
            area,
            form: Form::Rest(hidden),
        });
    }
}

/// Adds the tile of `node`, and those of its content if there is room.
fn add(tree: &Folders, node: Node, area: Area, tiles: &mut Vec<Tile>) {
    let [x, y] = area.corner;
    let [width, height] = area.size;
    if tree.children(node).is_empty() || width.min(height) < MIN_OPEN_SIDE {
        let form = Form::Solid;
        tiles.push(Tile { node, area, form });
        return;
    }
    let is_named = width >= MIN_NAMED_SIZE[0] && height >= MIN_NAMED_SIZE[1];
    let form = Form::Frame { is_named };
    tiles.push(Tile { node, area, form });
    let top = if is_named { TITLE_HEIGHT } else { BORDER };
    let inner = Area {
        corner: [x + BORDER, y + top],
        size: [width - 2.0 * BORDER, height - top - BORDER],
    };
    fill(tree, node, inner, tiles);
}

/// Lays rows along the shorter side, each as long as adding to it makes its tiles more square.
fn squarify(mut shares: &[f32], mut room: Area) -> Vec<Area> {
    let mut areas = Vec::with_capacity(shares.len());
    while let Some(&first) = shares.first() {
        let along = usize::from(room.size[1] < room.size[0]);
        let across = 1 - along;
        let side = room.size[along].max(f32::EPSILON);
        // The aspect ratio of the least square tile, in a row of this total that ends with `last`.
        let worst = |sum: f32, last: f32| {
            let square = (sum / side).powi(2);
            (first.max(last) / square).max(square / first.min(last))
        };
        let mut count = 1;
        let mut sum = first;
        while let Some(&next) = shares.get(count)
            && worst(sum + next, next) <= worst(sum, shares[count - 1])
        {
            sum += next;
            count += 1;
        }
        let mut tile = room;
        tile.size[across] = sum / side;
        for share in &shares[..count] {
            tile.size[along] = side * share / sum;
            areas.push(tile);
            tile.corner[along] += tile.size[along];
        }
        room.corner[across] += tile.size[across];
        room.size[across] -= tile.size[across];
        shares = &shares[count..];
    }
    areas
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_divide_the_area_by_their_shares() {
        // The example of Bruls, Huizing and van Wijk, ten times as long each way.
        let shares = [600.0, 600.0, 400.0, 300.0, 200.0, 200.0, 100.0];
        let areas = squarify(
            &shares,
            Area {
                corner: [0.0; 2],
                size: [60.0, 40.0],
            },
        );
        assert_eq!(
            areas[0],
            Area {
                corner: [0.0; 2],
                size: [30.0, 20.0]
            }
        );
        for (at, (one, share)) in areas.iter().zip(shares).enumerate() {
            assert!((one.size[0] * one.size[1] - share).abs() < 0.1);
            assert!(one.corner[0] + one.size[0] < 60.01 && one.corner[1] + one.size[1] < 40.01);
            let ends_before = |one: &Area, other: &Area| {
                (0..2).any(|axis| one.corner[axis] + one.size[axis] < other.corner[axis] + 0.01)
            };
            assert!(
                areas[..at]
                    .iter()
                    .all(|other| ends_before(one, other) || ends_before(other, one))
            );
        }
    }
}
