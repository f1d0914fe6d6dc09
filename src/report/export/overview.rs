//! The overview of a tree as SVG.

use std::io::{self, Write};

use super::svg::{
    self, BASELINE_DROP, EDGE_COLOUR, FAINT_COLOUR, MARGIN, TITLE_HEIGHT, Tag, colours,
};
use crate::deflate::Alphabet;
use crate::report::detail::CodeRow;
use crate::report::icicle::{Area, CAPTIONS, GUTTER, Icicle, Tile};
use crate::report::symbol::Role;
use crate::units::counted;

const WIDTH: f32 = 1500.0;
/// The picture grows with its leaves, so that each tile keeps room for its label.
const HEIGHT_PER_LEAF: f32 = 4.5;
const MIN_HEIGHT: f32 = 420.0;
const MAX_HEIGHT: f32 = 1200.0;
const CAPTION_BASELINE: f32 = 12.0;
/// Between a depth and its row.
const DEPTH_GAP: f32 = 6.0;
/// A tile's white outline covers this much of it on each side.
const TILE_INSET: f32 = 1.0;
const TICK_HEIGHT: f32 = 3.0;
const LINE_SPACING: f32 = 2.0;
/// The share of a line's height that lies above its baseline.
const ASCENT: f32 = 0.75;

fn rect(area: Area, fill: &str) -> Tag {
    Tag::new("rect")
        .with("x", format!("{:.2}", area.left))
        .with("y", format!("{:.2}", area.top))
        .with("width", format!("{:.2}", area.width))
        .with("height", format!("{:.2}", area.height))
        .with("fill", fill)
}

/// A white outline that thins with the node, so that it never covers all of a narrow one.
fn outlined(node: Tag, area: Area) -> Tag {
    let width = (area.width / 4.0).min(1.0);
    node.with("stroke", "white")
        .with("stroke-width", format!("{width:.2}"))
}

fn faint(text: Tag) -> Tag {
    text.with("font-family", "sans-serif")
        .with("font-size", 11)
        .with("fill", FAINT_COLOUR)
}

pub fn svg(
    table: &[CodeRow],
    alphabet: Alphabet,
    title: &str,
    out: &mut impl Write,
) -> io::Result<()> {
    let height = (table.len() as f32 * HEIGHT_PER_LEAF).clamp(MIN_HEIGHT, MAX_HEIGHT);
    let icicle = Icicle::new(table, WIDTH, height);
    svg::start(
        title,
        WIDTH + 2.0 * MARGIN,
        height + TITLE_HEIGHT + MARGIN,
        out,
    )?;
    writeln!(out, r#"<g transform="translate({MARGIN} {TITLE_HEIGHT})">"#)?;
    write_captions(&icicle, out)?;
    for &path in &icicle.inner_nodes {
        if let Some(area) = icicle.node(path) {
            let node = rect(area, EDGE_COLOUR).with("fill-opacity", 0.35);
            outlined(node, area).write(out)?;
        }
    }
    for tile in &icicle.tiles {
        let (ink, fill) = colours(Role::of(alphabet, tile.leaf.symbol));
        let to_scale = icicle.node(tile.leaf.codeword).unwrap_or_default();
        outlined(rect(to_scale, ink), to_scale).write(out)?;
        write_tile(tile, ink, fill, out)?;
        write_label(tile, alphabet, ink, out)?;
    }
    writeln!(out, "</g>\n</svg>")
}

fn write_captions(icicle: &Icicle, out: &mut impl Write) -> io::Result<()> {
    let tiles_left = icicle.tiles.first().map_or(0.0, |tile| tile.area.left);
    for (caption, left) in CAPTIONS.iter().zip([GUTTER, tiles_left]) {
        let text = Tag::new("text").with("x", left).with("y", CAPTION_BASELINE);
        faint(text).write_text(caption, out)?;
    }
    for (bits, row) in (1..).zip(&icicle.rows) {
        let baseline = row.top + row.height / 2.0 + BASELINE_DROP;
        let text = Tag::new("text")
            .with("x", GUTTER - DEPTH_GAP)
            .with("y", format!("{baseline:.1}"))
            .with("text-anchor", "end");
        faint(text).write_text(&counted(bits, "bit"), out)?;
    }
    Ok(())
}

fn write_tile(tile: &Tile, ink: &str, fill: &str, out: &mut impl Write) -> io::Result<()> {
    rect(tile.area, fill)
        .with("stroke", "white")
        .with("stroke-width", 2.0 * TILE_INSET)
        .write(out)?;
    let inside = Area {
        left: tile.area.left + TILE_INSET,
        top: tile.area.top + TILE_INSET,
        width: tile.area.width - 2.0 * TILE_INSET,
        height: tile.area.height - 2.0 * TILE_INSET,
    };
    let used = Area {
        width: inside.width * tile.fill(),
        ..inside
    };
    rect(used, ink).with("fill-opacity", 0.16).write(out)?;
    let tick = Area {
        left: inside.left + inside.width / 2.0,
        top: inside.top + inside.height - TICK_HEIGHT,
        width: 1.0,
        height: TICK_HEIGHT,
    };
    rect(tick, ink).write(out)
}

fn write_label(tile: &Tile, alphabet: Alphabet, ink: &str, out: &mut impl Write) -> io::Result<()> {
    let Some((lines, size)) = tile.text(alphabet) else {
        return Ok(());
    };
    let x = tile.area.left + tile.area.width / 2.0;
    let middle = tile.area.top + tile.area.height / 2.0;
    for (number, line) in lines.iter().enumerate() {
        let lines_below_middle = number as f32 - lines.len() as f32 / 2.0 + ASCENT;
        let y = middle + lines_below_middle * (size + LINE_SPACING);
        Tag::new("text")
            .with("x", format!("{x:.1}"))
            .with("y", format!("{y:.1}"))
            .with("text-anchor", "middle")
            .with("font-size", size)
            .with("fill", if number == 0 { ink } else { FAINT_COLOUR })
            .with("xml:space", "preserve")
            .write_text(line, out)?;
    }
    Ok(())
}
