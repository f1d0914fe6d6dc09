//! The file as a strip that zooms, from members and blocks through the cost curve to single bits.

mod band;
mod bars;
mod caption;
mod card;
mod curve;
mod files;
mod hits;
mod marks;
mod parts;
mod plot;
mod ruler;
mod tokens;

use std::ops::Range;

use egui::{Key, Response, Role, Sense, Ui, UiBuilder, vec2};

use super::Scene;
use super::repair::Verdict;
use crate::document::Item;
use crate::format::PartKind;
use crate::gui::state::{Action, Choice, Go, Hint, Menu, Tab, Viewport, damage_hint};
use crate::gui::widgets::controls::{focus_ring, name};
use crate::gui::widgets::hover::Card;
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::scroll::keys;
use crate::position::StreamBit;
use crate::scan::index::Index;
use crate::units::grouped;
use curve::Curve;
use parts::{Parts, PartsPlace};
use plot::Depth;
pub use plot::{LANE_HEIGHT, Plot};
pub use ruler::Ruler;

const FRAME_HEIGHT: f32 = caption::HEIGHT + GAP + marks::STRIP_HEIGHT + 1.0 + ruler::HEIGHT;
const GAP: f32 = 3.0;
/// Blocks give way to the curve when one of them is this wide.
const CURVE_BLOCK_WIDTH: f32 = 240.0;
/// How far the wheel turns to double the magnification, in points.
const WHEEL_PER_DOUBLING: f64 = 90.0;
/// How near the pointer has to come to a pin.
const PIN_REACH: f32 = 4.0;

/// The height that the map needs besides its plot.
pub fn frame_height(scene: &Scene) -> f32 {
    let mut height = FRAME_HEIGHT + files_lane_height(scene);
    if PartsPlace::of(scene) == PartsPlace::InLane {
        height += parts::LANE_HEIGHT;
    }
    height
}

fn files_lane_height(scene: &Scene) -> f32 {
    if scene.session.files.is_archive() {
        LANE_HEIGHT
    } else {
        0.0
    }
}

/// In a ZIP, the lane of the files stands for that of the members.
fn has_member_lane(scene: &Scene) -> bool {
    scene.index.members.len() > 1 && !scene.document.has_entries()
}

#[derive(Default)]
pub struct BlockMap {
    /// Where the pointer was when it opened the menu.
    menu_bit: Option<StreamBit>,
    /// What is drawn as one bar, and as one piece of the strip below. Finding them takes a while.
    block_groups: Vec<Range<usize>>,
    run_groups: Vec<Range<usize>>,
    grouped_for: LastSeen<(usize, usize, Ruler)>,
    revision: LastSeen<u32>,
    curve: Curve,
    items: Vec<Item>,
}

impl BlockMap {
    /// Takes all of `ui`.
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let (_, whole) = ui.allocate_space(ui.available_size());
        let (caption, mut rect) = whole.split_top_bottom_at_y(whole.top() + caption::HEIGHT + GAP);
        let parts = Parts::new(scene);
        if parts.drawn == PartsPlace::InLane {
            rect.max.y -= parts::LANE_HEIGHT;
            parts.lane(
                ui,
                scene,
                whole.with_min_y(rect.bottom()),
                scene.session.viewport(),
            );
        }
        let response = ui.interact(rect, egui::Id::unique("map"), Sense::click_and_drag());
        let ruler = Ruler {
            x: rect.x_range(),
            view: navigate(ui, scene, &response),
        };
        self.group(scene.index, ruler);
        let depth = self.load(scene, ruler);
        name(&response, Role::Slider, &accessible_name(scene, depth));

        let above = rect.with_max_y(rect.bottom() - ruler::HEIGHT - marks::STRIP_HEIGHT - 1.0);
        let (files_lane, above) =
            above.split_top_bottom_at_y(above.top() + files_lane_height(scene));
        let has_lane = depth != Depth::Blocks || has_member_lane(scene);
        let lane_height = if has_lane { LANE_HEIGHT } else { 0.0 };
        let mut plot = Plot {
            painter: ui.painter_at(rect),
            palette: scene.palette,
            ruler,
            lane: above.with_max_y(above.top() + LANE_HEIGHT - 1.0),
            area: above.with_min_y(above.top() + lane_height),
            scale: 8.0,
        };
        let pointer = response.interact_pointer_pos().or(response.hover_pos());
        let pointed_bit = pointer.map(|pointer| StreamBit::new(ruler.bit(pointer.x) as u64));
        let floor = self.paint_costs(&mut plot, scene, &parts, depth, pointed_bit);
        self.paint_marks(&plot, scene, &parts, depth);
        files::lane(
            &Plot {
                painter: plot.painter.clone(),
                lane: files_lane.with_max_y(files_lane.bottom() - 1.0),
                ..plot
            },
            scene,
        );
        ruler.paint(ui, scene, rect.with_min_y(rect.bottom() - ruler::HEIGHT));
        focus_ring(ui, &response, above.expand(2.0));
        let caption = caption.with_max_y(caption.bottom() - GAP);
        let mut caption_ui = ui.new_child(UiBuilder::new().max_rect(caption));
        caption::ui(
            &mut caption_ui,
            scene,
            ruler.view,
            depth,
            floor..floor + plot.scale,
            &parts,
        );

        if let Some(pointer) = pointer
            && response.hovered()
            && !response.dragged()
            && !response.context_menu_opened()
        {
            self.card(&plot, scene, &parts, depth, pointer.x)
                .show(ui, pointer);
            scene.set_hint("Scroll to zoom, drag to pan, click to select.".to_owned());
        }
        if let Some(bit) = pointed_bit {
            if pointer.is_some_and(|pointer| pointer.y < files_lane.bottom()) {
                choose_by_click(scene, &response, bit);
            } else {
                select_by_click(scene, &response, depth, bit);
            }
        }
        select_by_keys(ui, scene, &response);
        if response.secondary_clicked() {
            self.menu_bit = pointed_bit;
        }
        if scene.index.has_damage() {
            response.context_menu(|ui| self.damage_menu(ui, scene));
        }
    }

    /// On the map, "here" is where the menu was opened, which may be in a hole.
    fn damage_menu(&self, ui: &mut Ui, scene: &Scene) {
        let here = self.menu_bit.map(|bit| bit..bit + 1);
        for entry in Menu::Damage.entries() {
            if let Some(hint) =
                damage_hint(entry.command, here.clone(), scene.document, scene.index)
                && ui.button(entry.label).clicked()
            {
                scene.post(Action::Reopen(Hint::Damage(hint)));
            }
        }
    }

    fn group(&mut self, index: &Index, ruler: Ruler) {
        if self.revision.changed(index.revision) {
            *self = Self {
                revision: LastSeen(Some(index.revision)),
                ..Self::default()
            };
        }
        let subject = (index.blocks.len(), index.runs.len(), ruler);
        if self.grouped_for.changed(subject) {
            self.block_groups = ruler.groups(&index.blocks, |block| block.start_bit);
            self.run_groups = ruler.groups(&index.runs, |run| run.start_bit);
        }
    }

    /// The greatest depth that there is room for and whose data has come.
    fn load(&mut self, scene: &Scene, ruler: Ruler) -> Depth {
        let blocks = &scene.index.blocks;
        if ruler.bit_width() >= tokens::MIN_BIT_WIDTH {
            // The last items stand in while the next are loading.
            if let Some(items) = tokens::load(scene, ruler) {
                self.items = items;
            }
            return Depth::Tokens;
        }
        let is_wide = |group: &Range<usize>| {
            ruler.span(bars::bits(&blocks[group.clone()])).span() >= CURVE_BLOCK_WIDTH
        };
        let has_room = ruler.view.bits <= curve::MAX_BITS && self.block_groups.iter().any(is_wide);
        if has_room && self.curve.load(scene, ruler) {
            Depth::Curve
        } else {
            Depth::Blocks
        }
    }

    /// Returns the cost at the foot of the plot.
    fn paint_costs(
        &self,
        plot: &mut Plot,
        scene: &Scene,
        parts: &Parts,
        depth: Depth,
        pointed_bit: Option<StreamBit>,
    ) -> f32 {
        let index = scene.index;
        plot.painter
            .rect_filled(plot.area, 2.0, scene.palette.panel);
        if parts.drawn == PartsPlace::OnMap {
            parts.paint(plot, |kind| {
                kind != PartKind::Members && !is_on_top(kind, depth)
            });
        }
        marks::framing(plot, index, depth != Depth::Tokens);
        let pointed_block = pointed_bit.and_then(|bit| index.block_at_bit(bit));
        let mut floor = 0.0;
        match depth {
            Depth::Blocks => floor = bars::paint(plot, scene, &self.block_groups, pointed_block),
            Depth::Curve => self.curve.paint(plot),
            Depth::Tokens => tokens::paint(plot, scene, &self.items),
        }
        if depth != Depth::Tokens {
            plot.grid(floor);
        }
        floor
    }

    fn paint_marks(&self, plot: &Plot, scene: &Scene, parts: &Parts, depth: Depth) {
        let index = scene.index;
        if depth != Depth::Blocks {
            marks::block_lane(plot, index, has_member_lane(scene), depth == Depth::Curve);
        } else if has_member_lane(scene) {
            marks::member_lane(plot, index);
        }
        if parts.drawn == PartsPlace::OnMap {
            parts.paint(plot, |kind| is_on_top(kind, depth));
        }
        marks::integrity(plot, scene, &self.run_groups);
        if scene.is_scan_stopped() {
            marks::unread(plot, scene);
        }
        if depth != Depth::Tokens {
            hits::paint(plot, scene);
        }
        marks::damage(plot, scene);
        if let Some(field) = &scene.selection.field {
            if let Some(bits) = field.stream_bits(scene.document) {
                marks::outline(plot, bits, &field.name);
            }
            return;
        }
        match (scene.token, scene.block()) {
            (Some(placed), _) if depth != Depth::Blocks => {
                let name = if depth == Depth::Curve { "token" } else { "" };
                marks::selection(plot, Item::Token(placed).bits(), name);
            }
            // Among the files, it is the chosen one that is marked.
            _ if scene.view.navigator.tab == Tab::Files => {}
            // A name would cover the marks of the hits.
            (_, Some(block)) if scene.session.hides_tokens() && index.blocks.len() > 1 => {
                marks::selection(plot, block.start_bit..block.end_bit(), "");
            }
            (_, Some(block)) if index.blocks.len() > 1 && depth != Depth::Tokens => {
                let name = format!("block {}", grouped(scene.selection.block as u64 + 1));
                marks::selection(plot, block.start_bit..block.end_bit(), &name);
            }
            _ => {}
        }
    }

    fn card(&self, plot: &Plot, scene: &Scene, parts: &Parts, depth: Depth, x: f32) -> Card {
        let bit = StreamBit::new(plot.ruler.bit(x) as u64);
        let part = match parts.drawn {
            PartsPlace::OnMap => parts.at(plot.ruler, x),
            PartsPlace::Hidden | PartsPlace::InLane => None,
        };
        let part = part.filter(|part| part.kind != PartKind::Members);
        let is_near = |pin: f32| (pin - x).abs() <= PIN_REACH;
        for (pin, finding) in marks::pins(plot, scene) {
            if is_near(pin) {
                let mut card = Card::new(
                    finding.title,
                    [format!("Detected at {}", finding.file_bit())],
                );
                if let Some(part) = part {
                    if part.name != finding.title {
                        card.lines.push(part.name.to_string());
                    }
                    card.lines.push(parts::extent_line(part));
                }
                return card;
            }
        }
        for (pin, change) in marks::changes(plot, scene) {
            if is_near(pin)
                && let Some(mended) = scene.file.mended()
            {
                let title = Verdict::of(mended, scene.palette).title;
                return Card::new(title, [change.what.clone()]);
            }
        }
        let is_lost = marks::lost_bits(scene)
            .iter()
            .any(|bits| bits.contains(&bit));
        if let Some(part) = part
            && !is_lost
        {
            return parts::card(part);
        }
        let detailed = match depth {
            Depth::Blocks => None,
            Depth::Curve => self.curve.bin_at(bit).map(|bin| card::bin(scene, bin)),
            Depth::Tokens => self
                .items
                .iter()
                .find(|item| item.bits().contains(&bit))
                .map(|item| card::item(scene, item)),
        };
        let mut card = detailed.unwrap_or_else(|| card::stretch(scene, bit, &self.block_groups));
        if let Some(name) = scene.files_in(bit..bit + 1) {
            card.lines.push(format!("Here: {name}"));
        }
        card
    }
}

/// Odd parts go over the bars, so that the smallest is seen, but never over the digits.
fn is_on_top(kind: PartKind, depth: Depth) -> bool {
    parts::is_odd(kind) && depth != Depth::Tokens
}

fn accessible_name(scene: &Scene, depth: Depth) -> String {
    let what = match depth {
        Depth::Blocks => "blocks",
        Depth::Curve => "the cost curve",
        Depth::Tokens => "tokens",
    };
    let number = scene.selection.block + 1;
    let count = scene.index.blocks.len();
    format!("Block map: {what}, block {number} of {count}")
}

fn select_by_click(scene: &Scene, response: &Response, depth: Depth, bit: StreamBit) {
    let block = scene
        .index
        .block_at_bit(bit)
        .map(|block| &scene.index.blocks[block]);
    let is_on_block = block.is_some_and(|block| (block.start_bit..block.end_bit()).contains(&bit));
    let is_detailed = depth != Depth::Blocks || (!is_on_block && scene.index.finished);
    if response.double_clicked() || (response.clicked() && is_detailed) {
        scene.post(Go::Bit(bit));
    } else if response.clicked() && !scene.index.blocks.is_empty() {
        scene.post(Go::Block(scene.index.block_at_bit(bit).unwrap_or(0)));
    }
}

fn choose_by_click(scene: &Scene, response: &Response, bit: StreamBit) {
    if response.clicked()
        && let Some(listing) = scene.session.files.listing()
        && let Some(position) = listing.in_bits(bit..bit + 1).next()
    {
        scene.post(Action::Choose(Some(Choice::Entry(position))));
    }
}

fn select_by_keys(ui: &Ui, scene: &Scene, response: &Response) {
    let moves = [
        (Key::ArrowLeft, -1),
        (Key::ArrowRight, 1),
        (Key::Home, i64::MIN),
        (Key::End, i64::MAX),
    ];
    let step = keys(ui, response, &moves);
    let count = scene.index.blocks.len();
    if step != 0 && count > 0 {
        let target = scene.selection.block.saturating_add_signed(step as isize);
        scene.post(Go::Block(target.min(count - 1)));
    }
}

/// Follows the wheel and the pointer, and returns the viewport that they lead to.
fn navigate(ui: &Ui, scene: &Scene, response: &Response) -> Viewport {
    let total = scene.file.stream_bits();
    let rect = response.rect;
    let before = scene.session.viewport();
    let mut view = before;
    let mut shift = response.drag_delta();
    if let Some(pointer) = response.hover_pos() {
        let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        let factor = f64::from(pinch) * (f64::from(scroll.y) / WHEEL_PER_DOUBLING).exp2();
        if factor != 1.0 {
            let ruler = Ruler {
                x: rect.x_range(),
                view,
            };
            view = view.zoomed(factor, ruler.bit(pointer.x));
        }
        shift += vec2(scroll.x, 0.0);
    }
    view = view
        .panned(f64::from(-shift.x / rect.width().max(1.0)))
        .within(total);
    if response.dragged() && !view.is_whole(total) {
        ui.set_cursor_icon(egui::CursorIcon::Grabbing);
    }
    if view != before {
        scene.post(Action::MoveMap(view));
    }
    view
}
