//! The map nearer up: the cost along the blocks, stacked by what the bits are for.

use std::ops::Range;
use std::rc::Rc;

use egui::{Mesh, Pos2, pos2};

use super::plot::Plot;
use super::ruler::Ruler;
use crate::gui::views::Scene;
use crate::position::StreamBit;
use crate::report::profile::{Bin, ROLES};

/// With more in view than this, reading every token would take too long.
pub const MAX_BITS: f64 = (128 << 20) as f64;
const BINS_PER_TILE: u64 = 128;
const BIN_WIDTH: f64 = 5.0;
/// Fewer tokens than this many bits hold make a curve of mere noise.
const MIN_BIN_BITS: u64 = 64;
const MAX_BITS_PER_BYTE: f32 = 12.0;
/// A few peaks, such as a stream's first bytes, may reach over the top.
const FITTED_PERCENTILE: usize = 97;
const HEADROOM: f32 = 1.05;
/// A gap this long is a header or lost data, and breaks the curve. An end code alone is shorter.
const BREAK_BITS: u64 = 32;

#[derive(Default)]
pub struct Curve {
    /// The last set that was whole. It stands in while the next is loading, so nothing flickers.
    tiles: Vec<Rc<Vec<Bin>>>,
    covered: Range<u64>,
}

impl Curve {
    /// Says whether there is anything to draw.
    pub fn load(&mut self, scene: &Scene, ruler: Ruler) -> bool {
        let step_bits = ((BIN_WIDTH / ruler.bit_width()) as u64)
            .max(MIN_BIN_BITS)
            .next_power_of_two();
        let tile_bits = step_bits * BINS_PER_TILE;
        let view = ruler.view.range();
        let numbers = view.start / tile_bits..view.end.div_ceil(tile_bits);
        let tile = |number| {
            let start = StreamBit::new(number * tile_bits);
            let bits = start..start + tile_bits;
            scene.queries.profile(scene.index, bits, step_bits)
        };
        // All are asked for, not only the first that is missing.
        let tiles: Vec<_> = numbers.clone().map(tile).collect();
        if let Some(tiles) = tiles.into_iter().collect() {
            self.tiles = tiles;
            self.covered = numbers.start * tile_bits..numbers.end * tile_bits;
        }
        self.covered.contains(&view.start.midpoint(view.end))
    }

    fn bins(&self) -> impl Iterator<Item = &Bin> {
        self.tiles.iter().flat_map(|tile| tile.iter())
    }

    pub fn bin_at(&self, bit: StreamBit) -> Option<&Bin> {
        self.bins().find(|bin| bin.bits.contains(&bit))
    }

    pub fn paint(&self, plot: &mut Plot) {
        let view = plot.ruler.view.stream_range();
        let bins: Vec<_> = self
            .bins()
            .filter(|bin| bin.bits.end > view.start && bin.bits.start < view.end)
            .collect();
        let mut costs: Vec<f32> = bins.iter().map(|bin| bin.bits_per_byte()).collect();
        costs.sort_by(f32::total_cmp);
        let high_cost = costs.get(costs.len() * FITTED_PERCENTILE / 100);
        plot.fit(
            high_cost.map_or(0.0, |cost| cost * HEADROOM),
            MAX_BITS_PER_BYTE,
        );
        for stretch in
            bins.chunk_by(|before, after| after.bits.start - before.bits.end < BREAK_BITS)
        {
            paint_stretch(plot, stretch);
        }
    }
}

fn paint_stretch(plot: &Plot, bins: &[&Bin]) {
    let first = bins[0];
    let last = bins[bins.len() - 1];
    let mut columns = vec![column(plot, first.bits.start, first)];
    for bin in bins {
        columns.push(column(
            plot,
            bin.bits.start + (bin.bits.end - bin.bits.start) / 2,
            bin,
        ));
    }
    columns.push(column(plot, last.bits.end, last));

    let mut mesh = Mesh::default();
    for (layer, role) in ROLES.into_iter().enumerate() {
        let colour = plot.palette.tint(plot.palette.role(role), 0.72);
        for pair in columns.windows(2) {
            let corner = mesh.vertices.len() as u32;
            for borders in pair {
                mesh.colored_vertex(borders[layer], colour);
                mesh.colored_vertex(borders[layer + 1], colour);
            }
            mesh.add_triangle(corner, corner + 1, corner + 2);
            mesh.add_triangle(corner + 1, corner + 2, corner + 3);
        }
    }
    plot.painter.add(mesh);
    let outline = columns.iter().map(|column| column[ROLES.len()]).collect();
    plot.painter.line(outline, (1.0, plot.palette.text));
}

/// The borders between a bin's layers, from the floor up.
fn column(plot: &Plot, bit: StreamBit, bin: &Bin) -> [Pos2; ROLES.len() + 1] {
    let bytes = (bin.output.end - bin.output.start) as f32;
    let below = |layer: usize| bin.bits_by_role[..layer].iter().sum::<u32>() as f32 / bytes;
    std::array::from_fn(|layer| pos2(plot.ruler.x(bit), plot.y(below(layer))))
}
