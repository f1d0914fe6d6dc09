//! The hex dump of the compressed file: its cursor, its selection, and typing over its bytes.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use egui::{Event, Id, Key, Sense, Ui};

use super::paint::{ByteCell, DumpPainter};
use super::tree::format_offset;
use crate::document::text::Spelling;
use crate::gui::state::{Action, Go, Granularity, PAGE_BYTES};
use crate::gui::theme::ROW_HEIGHT;
use crate::gui::views::Scene;
use crate::gui::views::preview::{HexLayout, Radix, rows_dragged_beyond};
use crate::gui::widgets::controls::is_shifted;
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::scroll::{List, Pane, keys};
use crate::gui::widgets::table::{HEADER_HEIGHT, handle_copy};
use crate::position::FileBit;
use crate::report::fields::FileField;
use crate::report::structure::{BitClass, Layer, Layers, Link};

const LABEL: &str = "Hex dump";
/// The name of a selected range of bytes, which is no node of the tree.
const RANGE_NAME: &str = "Selection";
pub const MAX_ROW_BYTES: u64 = 16;

/// The selected bits of the file. Bytes of layers outside `layer` are not among them.
#[derive(Clone, PartialEq)]
pub struct Highlight {
    pub bits: Range<FileBit>,
    pub layer: Layer,
}

#[derive(Default)]
pub struct DumpPane {
    pub radix: Radix,
    list: List,
    row_bytes: u64,
    row_count: LastSeen<u64>,
    /// The bit at which typing applies. In hex, only its byte counts.
    cursor: Option<u64>,
    /// The byte at which a range selection began.
    anchor: u64,
    /// The first digit of a hex byte that is being typed.
    high_digit: Option<u8>,
    followed: LastSeen<Highlight>,
    needs_reveal: bool,
    /// The classes of the visible pages. They stay until those of a new tree have loaded.
    pages: HashMap<u64, Rc<Vec<BitClass>>>,
}

impl DumpPane {
    pub fn get_id() -> Id {
        Pane::id(LABEL)
    }

    /// Moves the cursor to `bit`, and selects the field there.
    pub fn go_to(&mut self, scene: &Scene, bit: u64) {
        (self.cursor, self.anchor, self.high_digit) = (Some(bit), bit / 8, None);
        self.needs_reveal = true;
        let granularity = match self.radix {
            Radix::Hex => Granularity::Field,
            Radix::Binary => Granularity::Bit,
        };
        scene.post(Go::FileBit(FileBit::new(bit), granularity));
    }

    /// Selects the bytes from the anchor to the one that holds `bit`.
    fn extend_to(&mut self, scene: &Scene, bit: u64) {
        (self.cursor, self.high_digit, self.needs_reveal) = (Some(bit), None, true);
        let bytes = self.anchor.min(bit / 8)..self.anchor.max(bit / 8) + 1;
        scene.post(Go::Node(
            FileField::from_bytes(RANGE_NAME, bytes),
            Link::None,
        ));
    }

    fn follow_selection(&mut self, scene: &Scene, highlight: &Highlight) {
        if scene.view.navigator.is_moving() || !self.followed.changed(highlight.clone()) {
            return;
        }
        let cursor = scene.selection.cursor.map(|(bit, _)| bit);
        let own = self
            .cursor
            .map(FileBit::new)
            .filter(|bit| highlight.bits.contains(bit) && self.is_range_selected(scene));
        let bit = cursor.or(own).unwrap_or(highlight.bits.start).number();
        if self.cursor != Some(bit) {
            (self.cursor, self.anchor, self.high_digit) = (Some(bit), bit / 8, None);
            self.needs_reveal = true;
        }
    }

    fn is_range_selected(&self, scene: &Scene) -> bool {
        let field = scene.selection.field.as_ref();
        field.is_some_and(|field| field.name == RANGE_NAME)
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        layers: &Layers,
        highlight: Option<&Highlight>,
        requests_focus: bool,
    ) {
        let byte_count = scene.session.editor.get_byte_count();
        ui.spacing_mut().item_spacing.y = 0.0;
        let (_, header) = ui.allocate_space(egui::vec2(ui.available_width(), HEADER_HEIGHT));
        let pane = Pane::new(ui, LABEL, ROW_HEIGHT, Sense::click_and_drag());
        pane.focus_if(requests_focus);
        let layout = HexLayout::new(
            ui,
            pane.rect.x_range(),
            byte_count,
            self.radix,
            MAX_ROW_BYTES,
        );
        let row_bytes = layout.row_bytes;
        if self.row_bytes != row_bytes {
            self.list.top = self.list.top * self.row_bytes / row_bytes;
            (self.row_bytes, self.needs_reveal) = (row_bytes, true);
        }
        // The effect bar takes rows from the pane, which must not hide the byte being typed.
        self.needs_reveal |= self.row_count.changed(pane.rows) && pane.response.has_focus();
        if let Some(highlight) = highlight {
            self.follow_selection(scene, highlight);
        }
        if byte_count == 0 {
            return;
        }
        self.handle_keys(ui, scene, &pane, byte_count);
        if let Some(cursor) = self.cursor.filter(|_| self.needs_reveal) {
            self.list.reveal(cursor / 8 / row_bytes);
        }
        self.needs_reveal = false;
        let rows = self.list.scroll(
            ui,
            &pane,
            byte_count.div_ceil(row_bytes),
            rows_dragged_beyond(ui, &pane),
        );
        let visible = rows.start * row_bytes..byte_count.min(rows.end * row_bytes);
        self.load_classes(scene, &visible, byte_count);

        let painter = DumpPainter {
            painter: ui.painter_at(pane.rect),
            scene,
            layout: &layout,
        };
        painter.paint_header(ui, header);
        let mut text = String::new();
        for (slot, start) in visible.clone().step_by(row_bytes as usize).enumerate() {
            let offsets = start..visible.end.min(start + row_bytes);
            let cells: Vec<ByteCell> = offsets
                .map_while(|offset| self.build_cell(scene, layers, highlight, offset))
                .collect();
            text += &painter.paint_row(pane.slot_rect(slot), start, &cells);
            text.push('\n');
        }
        ui.accesskit_node_builder(pane.response.id, |node| node.set_value(text));
        let locate = |bit: u64| {
            let position = Some(bit / 8).filter(|byte| visible.contains(byte))? - visible.start;
            Some((
                pane.slot_rect((position / row_bytes) as usize),
                position % row_bytes,
                bit % 8,
            ))
        };
        if let Some((bit, colour)) = find_marked_bit(scene)
            && let Some((row, column, bit)) = locate(bit.number())
        {
            painter.outline_bits(row, column, bit..bit + 1, colour);
        }
        if let Some((row, column, bit)) = self
            .cursor
            .and_then(locate)
            .filter(|_| pane.response.has_focus())
        {
            painter.paint_cursor(row, column, bit, self.high_digit);
        }

        if let Some((slot, x)) = pane.pointed_slot() {
            let (column, bit) = layout.find_bit(x);
            let offset = (visible.start + slot as u64 * row_bytes + column).min(byte_count - 1);
            self.handle_pointer(ui, scene, &pane, offset * 8 + bit);
        }
        show_copy_menu(ui, scene, &pane, highlight);
    }

    fn load_classes(&mut self, scene: &Scene, visible: &Range<u64>, byte_count: u64) {
        let pages = visible.start / PAGE_BYTES..visible.end.div_ceil(PAGE_BYTES);
        self.pages.retain(|page, _| pages.contains(page));
        for page in pages {
            let bytes = page * PAGE_BYTES..byte_count.min((page + 1) * PAGE_BYTES);
            self.pages.extend(
                scene
                    .queries
                    .get_bit_classes(bytes)
                    .map(|classes| (page, classes)),
            );
        }
    }

    /// `None` while the byte is loading.
    fn build_cell(
        &self,
        scene: &Scene,
        layers: &Layers,
        highlight: Option<&Highlight>,
        offset: u64,
    ) -> Option<ByteCell> {
        let editor = &scene.session.editor;
        let page = self.pages.get(&(offset / PAGE_BYTES));
        let classes = page.and_then(|page| page.as_chunks().0.get((offset % PAGE_BYTES) as usize));
        let highlight =
            highlight.filter(|it| layers.find_owner(FileBit::of_byte(offset)).0 >= it.layer);
        let is_selected = |bit| {
            highlight.is_some_and(|it| it.bits.contains(&FileBit::new(offset * 8 + bit as u64)))
        };
        Some(ByteCell {
            byte: editor.get_byte(offset)?,
            edited_mask: editor.history.get_mask(offset),
            classes: classes.copied().unwrap_or_default(),
            selected: std::array::from_fn(is_selected),
        })
    }

    fn handle_pointer(&mut self, ui: &Ui, scene: &Scene, pane: &Pane, bit: u64) {
        let response = &pane.response;
        if response.hovered() {
            let position = FileBit::new(bit);
            scene.set_hint(format!(
                "Offset {} ({:#x})",
                format_offset(position),
                position.byte()
            ));
        }
        let (is_pressed, extends) =
            ui.input(|input| (input.pointer.primary_pressed(), input.modifiers.shift));
        if response.double_clicked() && self.radix == Radix::Binary {
            scene.post(Action::FlipBits(vec![bit]));
        } else if is_pressed && (response.is_pointer_button_down_on() || response.clicked()) {
            if extends && self.cursor.is_some() {
                self.extend_to(scene, bit);
            } else {
                self.go_to(scene, bit);
            }
        } else if response.dragged_by(egui::PointerButton::Primary)
            && self.cursor.map(|it| it / 8) != Some(bit / 8)
        {
            self.extend_to(scene, bit);
        }
    }

    /// The bit that is `steps` cells right of `cursor`. A binary row shows each byte from bit 7 down.
    fn move_cursor(&self, cursor: u64, steps: i64, rows: i64, byte_count: u64) -> u64 {
        let row_steps = rows.saturating_mul(self.row_bytes as i64);
        match self.radix {
            Radix::Hex => {
                (cursor / 8)
                    .saturating_add_signed(row_steps.saturating_add(steps))
                    .min(byte_count - 1)
                    * 8
            }
            Radix::Binary => {
                let steps = row_steps.saturating_mul(8).saturating_add(steps);
                (cursor ^ 7)
                    .saturating_add_signed(steps)
                    .min(byte_count * 8 - 1)
                    ^ 7
            }
        }
    }

    fn handle_keys(&mut self, ui: &Ui, scene: &Scene, pane: &Pane, byte_count: u64) {
        if !pane.response.has_focus() {
            self.high_digit = None;
            return;
        }
        let steps = keys(
            ui,
            &pane.response,
            &[(Key::ArrowLeft, -1), (Key::ArrowRight, 1)],
        );
        if steps != 0 || pane.key_rows != 0 {
            let from = self.cursor.unwrap_or(self.list.top * self.row_bytes * 8);
            let bit = self.move_cursor(from, steps, pane.key_rows, byte_count);
            if is_shifted(ui) {
                self.extend_to(scene, bit);
            } else {
                self.go_to(scene, bit);
            }
        }
        if ui.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, Key::A)) {
            self.anchor = byte_count - 1;
            self.extend_to(scene, 0);
        }
        if ui.input(|input| input.key_pressed(Key::Backspace)) {
            self.high_digit = None;
        }
        if scene.session.is_editable(scene.index.finished) {
            for character in list_typed_characters(ui) {
                self.type_character(scene, character, byte_count);
            }
        }
    }

    fn type_character(&mut self, scene: &Scene, character: char, byte_count: u64) -> Option<()> {
        let cursor = self.cursor?;
        let byte = scene.session.editor.get_byte(cursor / 8)?;
        let flipped_mask = match (self.radix, character) {
            (Radix::Binary, ' ') => {
                scene.post(Action::FlipBits(vec![cursor]));
                return Some(());
            }
            (Radix::Binary, _) => {
                (((byte >> (cursor % 8)) & 1) ^ character.to_digit(2)? as u8) << (cursor % 8)
            }
            (Radix::Hex, _) => {
                let digit = character.to_digit(16)? as u8;
                let Some(high_digit) = self.high_digit.take() else {
                    self.high_digit = Some(digit);
                    return Some(());
                };
                byte ^ (high_digit << 4 | digit)
            }
        };
        let bits = (0..8).filter(|bit| flipped_mask >> bit & 1 == 1);
        scene.post(Action::FlipBits(
            bits.map(|bit| cursor / 8 * 8 + bit).collect(),
        ));
        self.go_to(scene, self.move_cursor(cursor, 1, 0, byte_count));
        Some(())
    }
}

/// This frame's typed characters that can edit the dump.
pub fn list_typed_characters(ui: &Ui) -> Vec<char> {
    ui.input(|input| {
        let texts = input.events.iter().filter_map(|event| match event {
            Event::Text(text) => Some(text.chars()),
            _ => None,
        });
        texts
            .flatten()
            .filter(|&it| it.is_ascii_hexdigit() || it == ' ')
            .collect()
    })
}

/// The bit that the stepper is on, or else the one that a diagnostic points at.
fn find_marked_bit(scene: &Scene) -> Option<(FileBit, egui::Color32)> {
    if let Some((token, bits_read)) = scene.token.zip(scene.selection.bits_read) {
        return Some((
            scene.file_bit(token.bit + u64::from(bits_read) - 1),
            scene.palette.strong,
        ));
    }
    scene.selection.marked_bit?;
    Some((scene.selection.cursor?.0, scene.palette.error))
}

fn show_copy_menu(ui: &Ui, scene: &Scene, pane: &Pane, highlight: Option<&Highlight>) {
    let Some(Highlight { bits, .. }) = highlight else {
        return;
    };
    let copy = |spelling| {
        scene.post(Action::CopyInput(
            bits.start.byte()..bits.end.number().div_ceil(8),
            spelling,
        ))
    };
    if handle_copy(ui, &pane.response) {
        copy(Spelling::Hex);
    }
    pane.response.context_menu(|ui| {
        use crate::gui::state::Command::{CopyArray, CopyBase64, CopyHex};
        for (label, spelling) in [
            (CopyHex.entry().label, Spelling::Hex),
            (CopyBase64.entry().label, Spelling::Base64),
            (CopyArray.entry().label, Spelling::Array),
            ("Copy as text", Spelling::Text(encoding_rs::UTF_8)),
        ] {
            if ui.button(label).clicked() {
                copy(spelling);
            }
        }
    });
}
