//! What the map shows besides cost: members, blocks, the selection, what is verified and what is
//! lost.

use std::ops::Range;

use egui::{Rect, Shape, Stroke, pos2};

use super::plot::Plot;
use crate::diagnostic::{Finding, FindingCode, Severity};
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::gui::views::repair::Verdict;
use crate::position::{FileBit, StreamBit};
use crate::recovery::repair::Change;
use crate::scan::index::Evidence;
use crate::scan::index::{Index, Integrity, Run};
use crate::units::grouped;

pub const STRIP_HEIGHT: f32 = 3.0;
/// Members and blocks are named only while each has this much room, on average.
const NAMED_WIDTH: f32 = 6.0;
/// A piece of the strip may stand for millions of runs. Looking at this many keeps a frame quick.
const SAMPLED_RUNS: usize = 256;
/// A change of line ends makes a change for every line, and more pins than this only cost time.
const MAX_PINNED_CHANGES: usize = 1000;
/// A gap no longer than gzip's trailer is not shown as lost.
const TRAILER_BITS: u64 = 64;

fn has_room(plot: &Plot, in_view: &Range<usize>) -> bool {
    in_view.len() as f32 * NAMED_WIDTH <= plot.ruler.x.span()
}

/// The header before run `position` and the trailer after it, where it has them.
pub fn frames(index: &Index, position: usize) -> Vec<(&'static str, Range<StreamBit>)> {
    let run = &index.runs[position];
    let member = &index.members[run.member as usize];
    let is_first = position == 0 || index.runs[position - 1].member != run.member;
    let next = index.runs.get(position + 1);
    let is_last = next.is_none_or(|next| next.member != run.member);
    let mut frames = Vec::new();
    if is_first && member.has_header && !run.is_recovered() {
        frames.push(("header", StreamBit::of_byte(member.offset)..run.start_bit));
    }
    if is_last && member.trailer.is_some() {
        let start_bit = run.end_bit.aligned();
        frames.push(("trailer", start_bit..StreamBit::of_byte(member.end_offset)));
    }
    frames
}

pub fn framing(plot: &Plot, index: &Index, has_fill: bool) {
    let in_view = plot.ruler.in_view(&index.runs, |run| run.start_bit);
    if !has_room(plot, &in_view) {
        return;
    }
    let colour = plot.palette.header;
    // The next run's header may begin in view.
    let runs = in_view.start..index.runs.len().min(in_view.end + 1);
    for (name, bits) in runs.flat_map(|position| frames(index, position)) {
        let place = plot.whole_height(bits.clone());
        if place.width() < 1.0 {
            continue;
        }
        if has_fill {
            plot.painter
                .rect_filled(place, 0.0, plot.palette.tint(colour, 0.2));
            plot.centred_label(place, &[name], colour);
        } else {
            plot.lane_part(bits, &[name], colour);
        }
    }
}

pub fn member_lane(plot: &Plot, index: &Index) {
    let in_view = plot
        .ruler
        .in_view(&index.members, |member| StreamBit::of_byte(member.offset));
    if !has_room(plot, &in_view) {
        let [first, last] = [in_view.start + 1, in_view.end].map(|number| grouped(number as u64));
        let bits = StreamBit::of_bytes(
            index.members[in_view.start].offset..index.members[in_view.end - 1].end_offset,
        );
        let name = format!("members {first} to {last}");
        plot.lane_part(bits, &[&name], plot.palette.edge);
        return;
    }
    for position in in_view {
        let member = &index.members[position];
        let number = grouped(position as u64 + 1);
        let bits = StreamBit::of_bytes(member.offset..member.end_offset);
        let name = format!("member {number}");
        plot.lane_part(bits, &[&name, &number], plot.palette.edge);
    }
}

/// Names the blocks, and shades their headers if the curve would leave those blank.
pub fn block_lane(plot: &Plot, index: &Index, names_members: bool, shades_headers: bool) {
    let in_view = plot.ruler.in_view(&index.blocks, |block| block.start_bit);
    if !has_room(plot, &in_view) {
        return;
    }
    for position in in_view {
        let block = &index.blocks[position];
        let number = grouped(position as u64 + 1);
        let named = format!("block {number}, {}", block.type_name());
        let bits = block.start_bit..block.end_bit();
        let colour = plot.palette.block(block.kind);
        if !names_members {
            plot.lane_part(bits, &[&named, &number], colour);
        } else {
            let member = grouped(u64::from(index.run_of(block).member) + 1);
            let in_member = format!("{named}, in member {member}");
            plot.lane_part(bits, &[&in_member, &named, &number], colour);
        }
        let place = plot.whole_height(block.start_bit..block.data_bit());
        if shades_headers && place.width() >= 1.0 {
            plot.painter
                .rect_filled(place, 0.0, plot.palette.tint(plot.palette.header, 0.4));
            plot.centred_label(place, &["code tables", "tables"], plot.palette.strong);
        }
    }
}

/// Marks below the bars what a checksum vouches for.
pub fn integrity(plot: &Plot, scene: &Scene, run_groups: &[Range<usize>]) {
    let palette = plot.palette;
    let y = plot.area.bottom() + 1.0 + STRIP_HEIGHT / 2.0;
    let strip = |bits: Range<StreamBit>, integrity: Integrity| {
        let x = plot.ruler.span(bits);
        let line = [pos2(x.min, y), pos2(x.max.max(x.min + 1.0), y)];
        let solid = |colour| vec![Shape::line_segment(line, (STRIP_HEIGHT, colour))];
        let warning = Stroke::new(STRIP_HEIGHT, palette.warning);
        plot.painter.extend(match integrity {
            Integrity::Verified => solid(palette.good),
            Integrity::Pending => solid(palette.edge),
            Integrity::Unverified => Shape::dashed_line(&line, warning, 7.0, 3.0),
        });
    };
    if scene.is_scan_stopped() {
        strip(StreamBit::START..scene.scanned_bit(), Integrity::Unverified);
        return;
    }
    for group in run_groups {
        let runs = &scene.index.runs[group.clone()];
        let bits = runs[0].start_bit..runs[runs.len() - 1].end_bit;
        strip(bits, integrity_of(runs, scene.index));
    }
}

/// The integrity of the first of `runs`, unless that would hide an unverified one behind it.
fn integrity_of(runs: &[Run], index: &Index) -> Integrity {
    let mut sample = runs.iter().take(SAMPLED_RUNS);
    let has_doubt =
        !index.status.is_whole() && sample.any(|run| run.integrity == Integrity::Unverified);
    match runs[0].integrity {
        Integrity::Verified if has_doubt => Integrity::Unverified,
        integrity => integrity,
    }
}

/// Names the rest of a file whose scan was stopped.
pub fn unread(plot: &Plot, scene: &Scene) {
    let rest = plot.whole_height(scene.scanned_bit()..scene.end_bit());
    let colour = plot.palette.weak;
    plot.centred_label(rest, &["not read"], colour);
}

/// Hatches what gave no output, and pins each finding to its place.
pub fn damage(plot: &Plot, scene: &Scene) {
    let palette = plot.palette;
    let visible_rect = |bits| {
        let rect = plot.whole_height(bits);
        rect.with_max_x(rect.right().max(rect.left() + 2.0))
    };
    for bits in lost_bits(scene) {
        let lost = visible_rect(bits);
        plot.painter
            .rect_filled(lost, 0.0, palette.tint(palette.error, 0.15));
        plot.hatch(lost, palette.error);
    }
    // Zeros are drawn as nothing. Other damage keeps its hatching.
    for damage in scene
        .index
        .holes()
        .filter(|it| it.evidence == Evidence::Zeros)
    {
        let hole = visible_rect(damage.bits.clone());
        let outline = (1.0, palette.error);
        plot.painter
            .rect(hole, 0.0, palette.canvas, outline, egui::StrokeKind::Inside);
    }
    for (x, finding) in pins(plot, scene) {
        pin(plot, x, palette.severity(finding.severity));
    }
    // A pin may stand in the hole, and must not run through its name.
    for damage in scene.index.holes() {
        let names = match damage.evidence {
            Evidence::Zeros => ["zero-filled range", "hole"],
            Evidence::Habits => ["probable damage", "damage?"],
            Evidence::Given => ["marked as damaged", "damage"],
        };
        plot.plate(visible_rect(damage.bits.clone()), &names, palette.canvas);
    }
    if let Some(mended) = scene.file.mended() {
        for (x, _) in changes(plot, scene) {
            pin(plot, x, Verdict::of(mended, palette).colour);
        }
    }
}

fn pin(plot: &Plot, x: f32, colour: egui::Color32) {
    // It stays out of the lane, whose names it would run through.
    let top = plot.area.top();
    plot.painter
        .vline(x, top..=plot.area.bottom(), (1.5, colour));
    let head = vec![pos2(x - 5.0, top), pos2(x + 5.0, top), pos2(x, top + 7.0)];
    plot.painter
        .add(Shape::convex_polygon(head, colour, Stroke::NONE));
}

/// The warnings and errors in view, each with its x.
pub fn pins<'a>(plot: &Plot, scene: &'a Scene) -> Vec<(f32, &'a Finding)> {
    let mut pins = Vec::new();
    for finding in &scene.index.findings {
        if finding.severity > Severity::Note
            && let Some(x) = pin_x(plot, scene, finding.file_bit())
        {
            pins.push((x.min(plot.ruler.x.max - 1.0), finding));
        }
    }
    pins
}

fn pin_x(plot: &Plot, scene: &Scene, file_bit: FileBit) -> Option<f32> {
    let x = plot.ruler.x(scene.document.stream_bit(file_bit));
    plot.ruler.x.expand(1.0).contains(x).then_some(x)
}

/// What a repair has changed.
pub fn changes<'a>(plot: &Plot, scene: &'a Scene) -> Vec<(f32, &'a Change)> {
    let Some(mended) = scene.file.mended() else {
        return Vec::new();
    };
    let mut pins = Vec::new();
    for change in mended.changes.iter().take(MAX_PINNED_CHANGES) {
        if let Some(bit) = change.bit
            && let Some(x) = pin_x(plot, scene, FileBit::new(bit))
        {
            pins.push((x, change));
        }
    }
    pins
}

/// Outlines `bits`, and names them if they are too narrow for that to be plain.
pub fn selection(plot: &Plot, bits: Range<StreamBit>, name: &str) {
    let is_narrow = plot.ruler.span(bits.clone()).span() < 24.0;
    outline(plot, bits, if is_narrow { name } else { "" });
}

/// Outlines `bits`, with a flag that has their name, if they are given one.
pub fn outline(plot: &Plot, bits: Range<StreamBit>, name: &str) {
    let place = plot.whole_height(bits);
    let colour = plot.palette.accent;
    let outline = place.expand2(egui::vec2((2.0 - place.width() / 2.0).max(0.0), 0.0));
    plot.painter
        .rect_stroke(outline, 2.0, (2.0, colour), egui::StrokeKind::Inside);
    if !name.is_empty() && plot.ruler.x.expand(1.0).contains(place.center().x) {
        let label =
            plot.painter
                .layout_no_wrap(name.to_owned(), theme::tiny(), plot.palette.canvas);
        let size = label.size() + egui::vec2(8.0, 0.0);
        let fits_right = outline.right() + size.x <= plot.ruler.x.max;
        let left = if place.width() >= size.x {
            outline.left().max(plot.ruler.x.min)
        } else if fits_right {
            outline.right() - 1.0
        } else {
            outline.left() - size.x + 1.0
        };
        let flag = Rect::from_min_size(pos2(left, outline.top()), size);
        plot.painter.rect_filled(flag, 2.0, colour);
        plot.painter
            .galley(flag.center() - label.size() / 2.0, label, colour);
    }
}

/// The stretches that salvage had to pass over.
pub fn lost_bits(scene: &Scene) -> Vec<Range<StreamBit>> {
    let index = scene.index;
    let end_before = |bit: StreamBit| {
        let earlier = index.runs.partition_point(|run| run.start_bit < bit);
        index.runs[..earlier]
            .last()
            .map_or(StreamBit::START, |run| run.end_bit)
    };
    let mut lost = Vec::new();
    for finding in &index.findings {
        if finding.code == FindingCode::Resumed {
            let bit = scene.document.stream_bit(finding.file_bit());
            lost.push(end_before(bit)..bit);
        }
    }
    let has_broken_off = index.finished && index.bytes_before_break.is_some();
    let last_member = index.members.last();
    if has_broken_off && last_member.is_some_and(|member| member.trailer.is_none()) {
        lost.push(end_before(StreamBit::END)..scene.end_bit());
    }
    lost.extend(index.holes().map(|hole| hole.bits.clone()));
    lost.retain(|bits| bits.end > bits.start + TRAILER_BITS);
    lost
}
