//! Find's hits on the map, above the bits that give them.

use egui::Rect;

use super::plot::Plot;
use crate::gui::views::{Scene, hit_marks};
use crate::position::StreamBit;
use crate::scan::index::Index;

/// Within a block, the output is taken to be spread evenly over the bits.
fn offset_near(index: &Index, bit: f64) -> u64 {
    let Some(position) = index.block_at_bit(StreamBit::new(bit as u64)) else {
        return 0;
    };
    let block = &index.blocks[position];
    let share = (bit - block.start_bit.number() as f64) / block.bits.max(1) as f64;
    block.output_offset + (share.min(1.0) * block.output_bytes as f64).round() as u64
}

pub fn paint(plot: &Plot, scene: &Scene) {
    let area = plot.area;
    let mesh = hit_marks::mesh(
        scene,
        plot.ruler.x,
        |x| offset_near(scene.index, plot.ruler.bit(x)),
        |x, share| {
            Rect::from_x_y_ranges(
                x.start..=x.end,
                area.top()..=area.top() + share * area.height(),
            )
        },
    );
    plot.painter.add(mesh);
}
