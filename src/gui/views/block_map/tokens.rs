//! The map up close: each header field and token, and then each bit.

use egui::{Align2, Mesh, Rect, pos2};

use super::plot::Plot;
use super::ruler::Ruler;
use crate::deflate::{FieldKind, Token};
use crate::document::Item;
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::position::StreamBit;
use crate::report::symbol::{Role, byte_label};
use crate::report::token::{meaning_text, parts};

/// From this width of a bit on, tokens can be told apart.
pub const MIN_BIT_WIDTH: f64 = 0.6;
const DIGIT_WIDTH: f64 = 7.0;
const DIGITS_HEIGHT: f32 = 16.0;
const LABEL_HEIGHT: f32 = 14.0;
const LABELLED_WIDTH: f32 = 14.0;
const TILE_BITS: u64 = 4096;
/// The longest code for one literal.
const MAX_BITS_PER_BYTE: f32 = 16.0;
/// Labels appear once a token of this many bits has room for one.
const SHORT_TOKEN_BITS: f64 = 6.0;

/// The items in view, once all are loaded.
pub fn load(scene: &Scene, ruler: Ruler) -> Option<Vec<Item>> {
    let view = ruler.view.range();
    let tile = |number| {
        let start = StreamBit::new(number * TILE_BITS);
        scene.queries.items(scene.index, start..start + TILE_BITS)
    };
    let tiles: Vec<_> = (view.start / TILE_BITS..view.end.div_ceil(TILE_BITS))
        .map(tile)
        .collect();
    let view = ruler.view.stream_range();
    let mut items = Vec::new();
    for tile in tiles {
        let is_in_view =
            |item: &&Item| item.bits().end > view.start && item.bits().start < view.end;
        items.extend(tile?.iter().filter(is_in_view));
    }
    // A token on the border is in both tiles.
    items.dedup();
    Some(items)
}

fn cost(item: &Item) -> Option<f32> {
    let Item::Token(placed) = item else {
        return None;
    };
    match placed.token.output_bytes() {
        0 => None,
        bytes => Some(f32::from(placed.token.bits()) / bytes as f32),
    }
}

/// The item's fields: their roles and sizes.
fn fields(item: &Item) -> Vec<(Role, u64)> {
    match item {
        Item::Field(field) => vec![(Role::Header, field.bits.into())],
        Item::Token(placed) => parts(placed.token)
            .iter()
            .map(|part| (part.role, part.bits.len() as u64))
            .collect(),
    }
}

/// What an item may be called, the fullest first.
fn names(item: &Item) -> Vec<String> {
    match item {
        Item::Field(field) => match field.kind {
            FieldKind::ClenLength(symbol) => {
                vec![
                    format!("{symbol}: {}", field.value),
                    field.value.to_string(),
                ]
            }
            FieldKind::Lengths(run) if run.count > 1 => {
                vec![format!("{}×{}", run.count, field.value)]
            }
            FieldKind::Lengths(_) => vec![field.value.to_string()],
            kind => vec![
                format!("{} {}", kind.name(), field.value),
                kind.name().to_owned(),
            ],
        },
        Item::Token(placed) => match placed.token {
            Token::Match { length, distance } => {
                let length = length.value();
                let distance = distance.value();
                vec![
                    meaning_text(placed.token),
                    format!("len {length}, dist {distance}"),
                    format!("{length}, {distance}"),
                ]
            }
            Token::End(_) => vec![meaning_text(placed.token), "end".to_owned()],
            Token::Literal(coded) => byte_names(coded.symbol as u8),
            Token::Stored(byte) => byte_names(byte),
        },
    }
}

fn byte_names(byte: u8) -> Vec<String> {
    let bare = if byte.is_ascii_graphic() || byte == b' ' {
        char::from(byte).into()
    } else {
        format!("{byte:02x}")
    };
    vec![byte_label(byte), bare]
}

pub fn paint(plot: &mut Plot, scene: &Scene, items: &[Item]) {
    let dearest = items.iter().filter_map(cost).fold(0.0, f32::max);
    plot.fit(dearest, MAX_BITS_PER_BYTE);
    let bit_width = plot.ruler.bit_width();
    let has_digits = bit_width >= DIGIT_WIDTH;
    let bars = Bars {
        plot,
        has_digits,
        has_labels: bit_width * SHORT_TOKEN_BITS >= LABELLED_WIDTH.into(),
        floor: plot.area.bottom() - if has_digits { DIGITS_HEIGHT } else { 0.0 },
    };
    let mut mesh = Mesh::default();
    for item in items {
        bars.add(&mut mesh, item);
    }
    plot.painter.add(mesh);
    for item in items {
        bars.label(item);
    }
    if has_digits {
        bars.digits(scene, items);
    }
}

struct Bars<'a> {
    plot: &'a Plot,
    has_digits: bool,
    has_labels: bool,
    /// The y below which the digits are.
    floor: f32,
}

impl Bars<'_> {
    fn top(&self, item: &Item) -> f32 {
        cost(item).map_or(self.plot.area.top(), |cost| self.plot.y(cost))
    }

    fn add(&self, mesh: &mut Mesh, item: &Item) {
        let palette = self.plot.palette;
        let top = self.top(item).min(self.floor);
        // Where a label fits neither in the bar nor above it, the bar's bright edge makes way.
        let strikes_label = self
            .label_room(item)
            .is_some_and(|room| room.y_range().shrink(1.0).contains(top));
        let mut start = item.bits().start;
        for (role, bits) in fields(item) {
            let end = start + bits;
            let mut x = self.plot.ruler.span(start..end);
            // From afar, only the item's end leaves a gap.
            if end < item.bits().end && !self.has_digits {
                x.max += 1.0;
            }
            let bar = self.plot.bar(x, top);
            let colour = palette.role(role);
            // Bars that carry text are paler, so that it can be read.
            if self.has_labels || role == Role::Header {
                mesh.add_colored_rect(bar, palette.tint(colour, 0.3));
                if !strikes_label {
                    mesh.add_colored_rect(bar.with_max_y(bar.top() + 2.0), colour);
                }
            } else {
                mesh.add_colored_rect(bar, palette.tint(colour, 0.8));
            }
            start = end;
        }
    }

    /// Where an item's name goes: above a low bar, and inside a tall one.
    fn label_room(&self, item: &Item) -> Option<Rect> {
        let plot = self.plot;
        let x = plot.ruler.span(item.bits());
        let top = self.top(item);
        let is_tall = self.floor - top > LABEL_HEIGHT + 3.0;
        let bottom = if is_tall {
            self.floor - 1.0
        } else {
            top.min(self.floor - 3.0)
        };
        let bottom = bottom.max(plot.area.top() + LABEL_HEIGHT);
        if !self.has_labels || x.span() < LABELLED_WIDTH || bottom > self.floor + 2.0 {
            return None;
        }
        Some(Rect::from_x_y_ranges(
            x.expand(2.0),
            bottom - LABEL_HEIGHT..=bottom,
        ))
    }

    fn label(&self, item: &Item) {
        let Some(room) = self.label_room(item) else {
            return;
        };
        let plot = self.plot;
        let names = names(item);
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let font = egui::FontId::monospace(11.0);
        plot.label(room, Align2::CENTER_CENTER, &names, font, plot.palette.text);
    }

    /// The bits between blocks belong to no item, and are shown all the same.
    fn digits(&self, scene: &Scene, items: &[Item]) {
        let ruler = self.plot.ruler;
        let palette = self.plot.palette;
        let y = self.floor + DIGITS_HEIGHT / 2.0 + 1.0;
        for bit in ruler.view.range().map(StreamBit::new) {
            let Some(byte) = scene.queries.stream_byte(bit.byte()) else {
                continue;
            };
            let next = items.partition_point(|item| item.bits().end <= bit);
            let is_in_item = items.get(next).is_some_and(|item| item.bits().start <= bit);
            let ink = if is_in_item {
                palette.strong
            } else {
                palette.weak
            };
            let x = ruler.exact_x(bit).midpoint(ruler.exact_x(bit + 1));
            let digit = byte >> (bit.bit_in_byte()) & 1;
            self.plot
                .painter
                .text(pos2(x, y), Align2::CENTER_CENTER, digit, theme::mono(), ink);
        }
    }
}
