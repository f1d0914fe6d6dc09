//! The row above the map: where the view lies in the file, what its marks mean, and its buttons.

use std::ops::Range;

use egui::{Color32, Rect, Role, Sense, Ui, vec2};

use super::parts::{Parts, PartsPlace};
use super::plot::{Depth, MAX_SPELLED_BITS, spelled_cost};
use crate::deflate::BlockType;
use crate::gui::state::{Action, Command, View, Viewport};
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{left_aligned, legend, name, note, right_aligned};
use crate::gui::widgets::icon::Icon;
use crate::report::profile::ROLES;
use crate::report::symbol;
use crate::units::{counted, size};

pub const HEIGHT: f32 = 18.0;
const LOCATOR_WIDTH: f32 = 110.0;

pub fn ui(
    ui: &mut Ui,
    scene: &Scene,
    view: Viewport,
    depth: Depth,
    costs: Range<f32>,
    parts: &Parts,
) {
    ui.spacing_mut().interact_size.y = HEIGHT;
    ui.spacing_mut().button_padding.y = 0.0;
    ui.spacing_mut().item_spacing.x = 3.0;
    right_aligned(ui, |ui| {
        scene.maximise_button(ui, View::Map);
        scene.icon_button(ui, Command::ZoomMapIn, Icon::Plus);
        scene.icon_button(ui, Command::ZoomMapOut, Icon::Minus);
        ui.add_space(8.0);
        let mut entries = entries(scene, depth);
        entries.extend(parts.key(scene, depth));
        legend(ui, &entries);
        left_aligned(ui, |ui| extent(ui, scene, view, costs));
    });
}

fn extent(ui: &mut Ui, scene: &Scene, view: Viewport, costs: Range<f32>) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
    ui.spacing_mut().item_spacing.x = 8.0;
    let total = scene.file.stream_bits();
    let extent = if view.is_whole(total) {
        match PartsPlace::of(scene) {
            PartsPlace::InLane => "Entire stream".to_owned(),
            PartsPlace::Hidden | PartsPlace::OnMap => "Entire file".to_owned(),
        }
    } else {
        locator(ui, scene, view);
        let bits = view.bits as u64;
        let amount = if bits < MAX_SPELLED_BITS {
            counted(bits, "bit")
        } else {
            size(bits / 8)
        };
        format!("{amount} of {}", size(total / 8))
    };
    let [floor, top] = [costs.start, costs.end].map(spelled_cost);
    note(ui, format!("Bits per byte, {floor} to {top} · {extent}"));
}

fn entries(scene: &Scene, depth: Depth) -> Vec<(Color32, &'static str)> {
    let palette = scene.palette;
    let index = scene.index;
    let mut entries: Vec<_> = match depth {
        Depth::Blocks => [BlockType::Dynamic, BlockType::Fixed, BlockType::Stored]
            .map(|kind| (palette.block(kind), kind.name()))
            .into(),
        _ => ROLES
            .into_iter()
            .chain([symbol::Role::Header])
            .map(|role| (palette.role(role), role.name()))
            .collect(),
    };
    if scene.is_scan_stopped() {
        entries.push((palette.warning, "unverified"));
    } else {
        if index.verified_bytes > 0 {
            entries.push((palette.good, "verified"));
        }
        let has_rest = index.verified_bytes < index.output_bytes;
        if has_rest && index.finished {
            entries.push((palette.warning, "unverified"));
        } else if has_rest {
            entries.push((palette.edge, "checking"));
        }
    }
    if !index.status.is_whole() {
        entries.push((palette.error, "damage"));
    }
    if scene.session.search.is_some() && depth != Depth::Tokens {
        entries.push((palette.hit, "hits"));
    }
    entries
}

/// The whole file as a track, with the view as its thumb.
fn locator(ui: &mut Ui, scene: &Scene, view: Viewport) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(LOCATOR_WIDTH, 14.0), Sense::CLICK | Sense::DRAG);
    name(&response, Role::ScrollBar, "Visible range of the map");
    let track = rect.shrink2(vec2(0.0, 3.0));
    let total = scene.file.stream_bits() as f64;
    let width = (track.width() * (view.bits / total) as f32).max(3.0);
    let left = track.left() + (track.width() - width) * (view.start / (total - view.bits)) as f32;
    ui.painter()
        .rect_filled(track, 3.0, scene.palette.control_hovered);
    let thumb = Rect::from_x_y_ranges(left..=left + width, rect.y_range());
    ui.painter().rect_filled(thumb, 2.0, scene.palette.accent);
    if let Some(pointer) = response.interact_pointer_pos() {
        let middle = f64::from((pointer.x - track.left()) / track.width()) * total;
        scene.post(Action::MoveMap(Viewport {
            start: middle - view.bits / 2.0,
            ..view
        }));
    }
    response.on_hover_text("The visible range. Drag to pan; press 0 for the entire file.");
}
