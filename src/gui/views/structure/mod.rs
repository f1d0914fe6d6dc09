//! The Structure tab: the field tree beside a hex dump of the compressed file, both editable.

mod dump;
mod effect;
mod paint;
mod tree;

use egui::{CentralPanel, Key, Panel, RichText, Ui};

use super::Scene;
use super::preview::{HexLayout, Radix, parse_offset};
use crate::document::Item;
use crate::gui::state::{Action, Command, Field};
use crate::gui::widgets::controls::{
    input, left_aligned, legend, right_aligned, segmented, truncated,
};
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::scroll::Pane;
use crate::position::{FileBit, StreamBit};
use crate::report::fields::FileField;
use crate::report::structure::{Layer, Layers, Node};
use crate::units::grouped;
use dump::{DumpPane, Highlight, MAX_ROW_BYTES, list_typed_characters};
pub use effect::show_effect_bar;
use tree::TreePane;

const TOOLBAR_HEIGHT: f32 = 34.0;
/// The tree needs this width beside the dump. With less, the two take turns.
const MIN_TREE_WIDTH: f32 = 350.0;
/// The dump halves its rows to leave the tree this width.
const PREFERRED_TREE_WIDTH: f32 = 600.0;
/// A narrower toolbar omits Undo and Redo, which the File menu also has.
const HISTORY_BUTTONS_WIDTH: f32 = 760.0;
const LEGEND_WIDTH: f32 = 1150.0;

#[derive(Default)]
pub struct Structure {
    tree: TreePane,
    dump: DumpPane,
    /// In a narrow window, whether the dump is shown in place of the tree.
    shows_dump: bool,
    value_text: String,
    /// The raw value from which `value_text` was set.
    shown_value: LastSeen<(u64, String)>,
    offset_text: String,
    requests_value_focus: bool,
    requests_dump_focus: bool,
}

/// The selection as a field. A field without a name stands for whatever holds its first bit.
fn find_target(scene: &Scene) -> Option<FileField> {
    let selection = scene.selection;
    let from_stream = |name: String, bits: std::ops::Range<StreamBit>| {
        let last = scene.file_bit(bits.end.back(1));
        FileField {
            name,
            bits: scene.file_bit(bits.start)..FileBit::new(last.number() + 1),
        }
    };
    if let Some(field) = &selection.field {
        return Some(field.clone());
    }
    if let (Some(_), Some((bit, _))) = (selection.marked_bit, selection.cursor) {
        // A diagnostic of truncation points past the last bit.
        let bit = bit
            .number()
            .min((scene.session.editor.get_byte_count() * 8).checked_sub(1)?);
        return Some(FileField {
            name: String::new(),
            bits: FileBit::new(bit)..FileBit::new(bit + 1),
        });
    }
    if let Some(number) = selection.token {
        return Some(from_stream(
            format!("Token {}", grouped(number + 1)),
            Item::Token(scene.token?).bits(),
        ));
    }
    let block = scene
        .block()
        .filter(|block| selection.moves > 0 && block.bits > 0)?;
    Some(from_stream(
        format!("Block {}", grouped(selection.block as u64 + 1)),
        block.start_bit..block.end_bit(),
    ))
}

impl Structure {
    /// Whether this frame's characters go to the dump, and so are not shortcuts.
    pub fn is_typing(ui: &Ui) -> bool {
        ui.memory(|memory| memory.has_focus(DumpPane::get_id()))
            && !list_typed_characters(ui).is_empty()
    }

    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let layers = Layers::new(scene.document);
        let target = find_target(scene);
        if let Some(target) = &target {
            self.tree.follow_selection(scene, &layers, target);
        }
        let highlight = target.map(|target| match self.tree.get_selected() {
            Some(node) if target.name.is_empty() || node.name == target.name => Highlight {
                bits: layers.to_file_bits(&node.extent),
                layer: node.extent.layer,
            },
            _ => Highlight {
                bits: target.bits,
                layer: Layer::File,
            },
        });

        // The dump takes the focus one frame after Go to offset, whose digits would otherwise edit it.
        let requests_focus = std::mem::take(&mut self.requests_dump_focus);
        let dump_width = self.choose_dump_width(ui, scene);
        Panel::top("structure toolbar")
            .frame(scene.palette.panel_frame(10, 5))
            .exact_size(TOOLBAR_HEIGHT)
            .show(ui, |ui| {
                ui.horizontal(|ui| self.show_toolbar(ui, scene, &layers, dump_width.is_none()))
            });

        let frame = scene.palette.canvas_frame(0, 0);
        let mut show_dump = |ui: &mut Ui| {
            self.dump
                .ui(ui, scene, &layers, highlight.as_ref(), requests_focus)
        };
        match dump_width {
            Some(width) => drop(
                Panel::right("dump")
                    .frame(frame)
                    .resizable(false)
                    .exact_size(width)
                    .show(ui, show_dump),
            ),
            None if self.shows_dump => return show_dump(ui),
            None => {}
        }
        CentralPanel::no_frame().frame(frame).show(ui, |ui| {
            if self.tree.ui(ui, scene, &layers) {
                self.requests_value_focus = true;
                ui.request_repaint();
            }
        });
    }

    /// `None` if the dump does not fit beside the tree. Both radixes get the same width.
    fn choose_dump_width(&self, ui: &Ui, scene: &Scene) -> Option<f32> {
        let byte_count = scene.session.editor.get_byte_count();
        [
            (MAX_ROW_BYTES, PREFERRED_TREE_WIDTH),
            (MAX_ROW_BYTES / 2, MIN_TREE_WIDTH),
        ]
        .into_iter()
        .map(|(row_bytes, tree_width)| {
            (
                HexLayout::measure_width(ui, byte_count, row_bytes),
                tree_width,
            )
        })
        .find(|(width, tree_width)| width + tree_width <= ui.available_width())
        .map(|(width, _)| width)
    }

    fn show_toolbar(&mut self, ui: &mut Ui, scene: &Scene, layers: &Layers, has_switch: bool) {
        let width = ui.available_width();
        if has_switch {
            let choice = segmented(ui, self.shows_dump, &[(false, "Fields"), (true, "Bytes")]);
            self.shows_dump = choice.unwrap_or(self.shows_dump) || scene.focuses(Field::FileOffset);
        }
        right_aligned(ui, |ui| {
            if !has_switch || self.shows_dump {
                self.show_offset_input(ui, scene);
                let choice = segmented(
                    ui,
                    self.dump.radix,
                    &[(Radix::Hex, "Hex"), (Radix::Binary, "Binary")],
                );
                self.dump.radix = choice.unwrap_or(self.dump.radix);
            }
            if width >= LEGEND_WIDTH {
                let palette = scene.palette;
                ui.add_space(4.0);
                legend(
                    ui,
                    &[
                        (palette.header, "Header"),
                        (palette.literal, "Literal"),
                        (palette.length, "Length"),
                        (palette.distance, "Distance"),
                        (palette.extra, "Extra bits"),
                        (palette.typed, "Edited"),
                    ],
                );
            }
            left_aligned(ui, |ui| {
                if width >= HISTORY_BUTTONS_WIDTH && !scene.file.is_lab {
                    scene.control(ui, Command::UndoEdit, |ui| ui.button("Undo"));
                    scene.control(ui, Command::RedoEdit, |ui| ui.button("Redo"));
                    ui.add_space(4.0);
                }
                if !has_switch || !self.shows_dump {
                    self.show_value_editor(ui, scene, layers);
                }
            });
        });
    }

    fn show_offset_input(&mut self, ui: &mut Ui, scene: &Scene) {
        let requests_focus = scene.focuses(Field::FileOffset);
        let (response, is_entered) = input(
            ui,
            &mut self.offset_text,
            "Go to file offset",
            "Go to offset",
            96.0,
            requests_focus,
        );
        let byte_count = scene.session.editor.get_byte_count();
        match parse_file_bit(&self.offset_text, byte_count) {
            Some(bit) if is_entered => {
                self.dump.go_to(scene, bit);
                self.requests_dump_focus = true;
                ui.request_repaint();
            }
            None if response.has_focus() && !self.offset_text.is_empty() => response.show_tooltip_text(format!(
                "Expected an offset below {}, such as 1,000, 0x3e8 or 12:3 (byte:bit). -1 is the last byte.",
                grouped(byte_count)
            )),
            _ => {}
        }
    }

    fn show_value_editor(&mut self, ui: &mut Ui, scene: &Scene, layers: &Layers) {
        let requests_focus = std::mem::take(&mut self.requests_value_focus);
        let is_editable = scene.session.is_editable(scene.index.finished);
        let Some(node) = self
            .tree
            .get_selected()
            .filter(|node| node.value.is_some() && is_editable)
        else {
            let hint = match is_editable {
                true => "To edit, select a field or type in the dump",
                false if scene.file.is_lab => "Read-only in the Lab",
                false => "Read-only until the whole file is scanned",
            };
            truncated(ui, RichText::new(hint).weak());
            return;
        };
        if self
            .shown_value
            .changed((node.extent.bits.start, node.raw.clone()))
        {
            self.value_text.clone_from(&node.raw);
        }
        // A value is set relative to the bits that the node has read.
        let is_current = self.tree.is_current(scene) && !scene.session.is_applying_edit();
        ui.label(RichText::new(crate::units::shortened(&node.name, 16)).weak());
        // The proportional font would draw the x of 0x1f as a multiplication sign.
        ui.style_mut().override_font_id = Some(crate::gui::theme::mono());
        let width = (ui.available_width() - 60.0).clamp(40.0, 150.0);
        let (response, is_entered) = input(
            ui,
            &mut self.value_text,
            "Field value",
            "",
            width,
            requests_focus,
        );
        ui.style_mut().override_font_id = None;
        let flips = node.find_flips(&self.value_text);
        if let Err(message) = &flips
            && response.has_focus()
        {
            response.show_tooltip_text(crate::units::capitalised(message));
        }
        let flips = flips.ok().filter(|flips| is_current && !flips.is_empty());
        let is_clicked = if flips.is_none() && node.extent.bit_count() == 1 {
            if ui
                .add_enabled(is_current, egui::Button::new("Flip"))
                .clicked()
            {
                post_flips(scene, layers, node, &[node.extent.bits.start]);
            }
            false
        } else {
            ui.add_enabled(flips.is_some(), egui::Button::new("Set"))
                .clicked()
        };
        let is_escaped = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
        match flips {
            Some(flips) if is_entered || is_clicked => post_flips(scene, layers, node, &flips),
            _ if is_escaped => self.value_text.clone_from(&node.raw),
            _ => return,
        }
        // The tree would take the same key press as a request to edit again.
        ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
        ui.memory_mut(|memory| memory.request_focus(Pane::id(tree::LABEL)));
    }
}

/// `bits` are in the layer of `node`.
fn post_flips(scene: &Scene, layers: &Layers, node: &Node, bits: &[u64]) {
    let file_bits = bits
        .iter()
        .map(|&bit| layers.to_file_bit(node.extent.layer, bit).number());
    scene.post(Action::FlipBits(file_bits.collect()));
}

/// Parses a byte offset below `byte_count`, with an optional `:bit`.
fn parse_file_bit(text: &str, byte_count: u64) -> Option<u64> {
    let (offset, bit) = text.split_once(':').unwrap_or((text, "0"));
    let bit: u64 = bit.trim().parse().ok().filter(|&bit| bit < 8)?;
    Some(parse_offset(offset, byte_count)? * 8 + bit)
}
