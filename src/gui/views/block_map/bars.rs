//! The map from afar: a bar for each block, or for each group of narrow ones.

use std::ops::Range;

use egui::{Align2, Color32, Mesh, Rect};

use super::band;
use super::plot::Plot;
use crate::deflate::{Block, BlockType};
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::position::StreamBit;
use crate::units::grouped;

/// Only tiny blocks take much more than this many bits per byte.
const MAX_BITS_PER_BYTE: f32 = 8.0;
const NUMBERED_WIDTH: f32 = 24.0;
const NUMBER_HEIGHT: f32 = 16.0;

struct Stretch {
    bits: Range<StreamBit>,
    bits_per_byte: f32,
}

pub fn bits(blocks: &[Block]) -> Range<StreamBit> {
    blocks[0].start_bit..blocks[blocks.len() - 1].end_bit()
}

pub fn density(blocks: &[Block]) -> Option<f32> {
    let bytes = blocks.last()?.output_end() - blocks[0].output_offset;
    (bytes > 0).then(|| (bits(blocks).end - bits(blocks).start) as f32 / bytes as f32)
}

/// A group's stretches with their costs. The checkpoints in a long block tell how its cost varies.
fn stretches(scene: &Scene, blocks: &[Block]) -> Vec<Stretch> {
    let [block] = blocks else {
        return vec![Stretch {
            bits: bits(blocks),
            bits_per_byte: density(blocks).unwrap_or(0.0),
        }];
    };
    let mut stretches = Vec::new();
    let mut start_bit = block.start_bit;
    let mut output_offset = block.output_offset;
    let checkpoints = scene.index.landmarks(block.data_bit()..block.end_bit());
    for end in checkpoints.chain([block]) {
        let bits_per_byte = match end.output_end() - output_offset {
            0 => 0.0,
            bytes => (end.end_bit() - start_bit) as f32 / bytes as f32,
        };
        stretches.push(Stretch {
            bits: start_bit..end.end_bit(),
            bits_per_byte,
        });
        start_bit = end.end_bit();
        output_offset = end.output_end();
    }
    stretches
}

/// Returns the cost at the foot of the bars.
pub fn paint(
    plot: &mut Plot,
    scene: &Scene,
    groups: &[Range<usize>],
    pointed: Option<usize>,
) -> f32 {
    let palette = scene.palette;
    let blocks = &scene.index.blocks;
    let mut bars = Vec::new();
    let mut costs = Vec::new();
    for group in groups {
        let own = &blocks[group.clone()];
        let stretches = stretches(scene, own);
        // A bar too thin to see must not set the scale.
        if plot.ruler.span(bits(own)).span() >= 1.0 {
            costs.extend(stretches.iter().map(|stretch| stretch.bits_per_byte));
        }
        bars.push((group.clone(), stretches));
    }
    plot.fit(costs.iter().copied().fold(0.0, f32::max), MAX_BITS_PER_BYTE);
    let band = band::of(costs).unwrap_or(0.0..plot.scale);
    plot.scale = band.end - band.start;
    let top_of = |stretch: &Stretch| plot.y(stretch.bits_per_byte - band.start);

    let mut mesh = Mesh::default();
    for (group, stretches) in &bars {
        let mut colour = palette.block(main_kind(&blocks[group.clone()]));
        if pointed.is_some_and(|position| group.contains(&position)) {
            colour = colour.lerp_to_gamma(palette.strong, 0.3);
        }
        for (at, stretch) in stretches.iter().enumerate() {
            let mut x = plot.ruler.span(stretch.bits.clone());
            // Only the block's end leaves a gap.
            if at + 1 < stretches.len() {
                x.max += 1.0;
            }
            mesh.add_colored_rect(plot.bar(x, top_of(stretch)), colour);
        }
    }
    plot.painter.add(mesh);
    for (group, stretches) in &bars {
        if group.len() == 1 {
            number(
                plot,
                group.start,
                &blocks[group.start],
                top_of(&stretches[0]),
            );
        }
    }
    band.start
}

/// The type of the longest of three of `blocks`, which may be millions.
fn main_kind(blocks: &[Block]) -> BlockType {
    let sample = [0, blocks.len() / 2, blocks.len() - 1].map(|at| &blocks[at]);
    let longest = sample.into_iter().max_by_key(|block| block.bits);
    longest.map_or(BlockType::Dynamic, |block| block.kind)
}

/// Writes a block's number inside a tall bar, and above a low one.
fn number(plot: &Plot, position: usize, block: &Block, top: f32) {
    let x = plot.ruler.span(block.start_bit..block.end_bit());
    if x.span() < NUMBERED_WIDTH {
        return;
    }
    let floor = plot.area.bottom();
    let top = top.min(floor - 3.0);
    let (bottom, ink) = if floor - top < NUMBER_HEIGHT {
        (top, plot.palette.weak)
    } else if block.kind == BlockType::Dynamic {
        (floor, plot.palette.strong)
    } else {
        (floor, Color32::BLACK)
    };
    let room = Rect::from_x_y_ranges(x.shrink(2.0), plot.area.top()..=bottom - 1.0);
    let number = grouped(position as u64 + 1);
    plot.label(room, Align2::LEFT_BOTTOM, &[&number], theme::small(), ink);
}
