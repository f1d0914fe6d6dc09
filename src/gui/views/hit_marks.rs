//! Where the hits lie, as marks along the scroll bar and the map. A burst gets longer marks.

use std::ops::Range;

use egui::{Mesh, Rangef, Rect};

use super::Scene;

/// How thick a mark is, in points.
const STEP: f32 = 2.0;
/// The share of the full length that a single hit gets.
const LEAST_SHARE: f32 = 0.2;

/// A mark for each step `along` an axis that has hits. `offset_at` gives the output at a place on
/// the axis, and `shape` the rectangle of a step with a share of the full length.
pub fn mesh(
    scene: &Scene,
    along: Rangef,
    offset_at: impl Fn(f32) -> u64,
    shape: impl Fn(Range<f32>, f32) -> Rect,
) -> Mesh {
    let mut mesh = Mesh::default();
    let Some(search) = &scene.session.search else {
        return mesh;
    };
    let hits = search.hits.read();
    let edge = |step: usize| (along.min + step as f32 * STEP).min(along.max);
    let steps = (along.span() / STEP).ceil() as usize;
    let before: Vec<u64> = (0..=steps)
        .map(|step| hits.before_offset(offset_at(edge(step))))
        .collect();
    let counts = || {
        before
            .windows(2)
            .map(|pair| pair[1].saturating_sub(pair[0]))
    };
    // Where no step has many hits, a second one in some step is no burst.
    let most = counts().max().unwrap_or(0).max(8);
    for (step, count) in counts().enumerate().filter(|&(_, count)| count > 0) {
        let share = LEAST_SHARE + (1.0 - LEAST_SHARE) * (count - 1) as f32 / (most - 1) as f32;
        let start = edge(step);
        mesh.add_colored_rect(shape(start..start + STEP, share), scene.palette.hit);
    }
    mesh
}
