//! Scrolling through lists of any length. egui's offsets are `f32`, which fails at millions of
//! rows.

use std::ops::Range;

use egui::{EventFilter, Id, Key, Rect, Response, Role, Sense, Ui, vec2};

use super::controls::{focus_ring, name};
use crate::gui::theme::{Palette, ROW_HEIGHT};

/// More rows than any wheel turn or page: only Home and End ask for this many.
pub const FAR_ROWS: i64 = 1 << 20;
pub const BAR_WIDTH: f32 = 12.0;
const MIN_THUMB_HEIGHT: f32 = 24.0;

/// A focusable area with a scrollbar at its right, and this frame's input to it.
pub struct Pane {
    pub response: Response,
    /// The area less the scrollbar.
    pub rect: Rect,
    /// Whole rows that fit.
    pub rows: u64,
    /// Rows that the arrow, page, Home and End keys ask to move by.
    pub key_rows: i64,
    row_height: f32,
    pub bar: Rect,
    label: &'static str,
}

impl Pane {
    pub fn id(label: &'static str) -> Id {
        Id::unique(label)
    }

    /// Takes the rest of `ui`.
    pub fn new(ui: &mut Ui, label: &'static str, row_height: f32, sense: Sense) -> Self {
        let (_, whole) = ui.allocate_space(ui.available_size().max(vec2(BAR_WIDTH, 0.0)));
        let (rect, bar) = whole.split_left_right_at_x(whole.right() - BAR_WIDTH);
        // The left edge stays free for dragging the panel beside it.
        let response = ui.interact(rect.with_min_x(rect.left() + 4.0), Self::id(label), sense);
        name(&response, Role::List, label);
        // In a quick click, the button is up again before any frame has seen it down.
        if response.is_pointer_button_down_on() || response.clicked() {
            response.request_focus();
        }
        let rows = ((rect.height() / row_height) as u64).max(1);
        let page = rows.max(2) as i64 - 1;
        let moves = [
            (Key::ArrowUp, -1),
            (Key::ArrowDown, 1),
            (Key::PageUp, -page),
            (Key::PageDown, page),
            (Key::Home, i64::MIN),
            (Key::End, i64::MAX),
        ];
        let key_rows = keys(ui, &response, &moves);
        Self {
            response,
            rect,
            rows,
            key_rows,
            row_height,
            bar,
            label,
        }
    }

    pub fn focus_if(&self, is_wanted: bool) {
        if is_wanted {
            self.response.request_focus();
        }
    }

    /// The place of the row that is `slot` rows below the top one.
    pub fn slot_rect(&self, slot: usize) -> Rect {
        let top = self.rect.top() + slot as f32 * self.row_height;
        Rect::from_x_y_ranges(self.rect.x_range(), top..=top + self.row_height)
    }

    /// The slot under the pointer, or the nearest one during a drag, and the pointer's x.
    pub fn pointed_slot(&self) -> Option<(usize, f32)> {
        let pointer = self
            .response
            .interact_pointer_pos()
            .or(self.response.hover_pos())?;
        let depth = self.rect.y_range().clamp(pointer.y) - self.rect.top();
        Some(((depth / self.row_height) as usize, pointer.x))
    }

    /// Rows that the wheel asks to move by. `carry` keeps the part of a row that is left over.
    pub fn wheel_rows(&self, ui: &Ui, carry: &mut f32) -> i64 {
        if ui.rect_contains_pointer(self.rect.union(self.bar)) {
            *carry -= ui.input(|input| input.smooth_scroll_delta().y) / self.row_height;
        }
        let whole = carry.trunc();
        *carry -= whole;
        whole as i64
    }

    /// Draws the bar for a view of `shown` units at `position` of `0..=last`. Returns where it is
    /// dragged.
    pub fn scrollbar(&self, ui: &Ui, position: u64, last: u64, shown: u64) -> Option<u64> {
        focus_ring(ui, &self.response, self.rect.union(self.bar));
        if last == 0 {
            return None;
        }
        let id = self.response.id.with("bar");
        let response = ui.interact(self.bar, id, Sense::CLICK | Sense::DRAG);
        let label = format!("Scroll {}", self.label);
        name(&response, Role::ScrollBar, &label);

        let track = self.bar.shrink(3.0);
        let shown_share = (shown as f64 / (last + shown) as f64) as f32;
        let height = (track.height() * shown_share)
            .max(MIN_THUMB_HEIGHT)
            .min(track.height());
        let travel = (track.height() - height).max(1.0);
        let top = track.top() + travel * (position.min(last) as f64 / last as f64) as f32;
        let thumb = Rect::from_x_y_ranges(track.x_range(), top..=top + height);
        paint_thumb(ui, &response, thumb);

        let fraction = f64::from((dragged_top(ui, &response, thumb)? - track.top()) / travel);
        if fraction >= 1.0 {
            return Some(last);
        }
        Some((fraction * last as f64) as u64)
    }

    /// Moves `left`, the first of the `shown` columns in view, by the wheel and by a bar along the
    /// bottom. The widest row in view has `widest` columns.
    pub fn scroll_sideways(&self, ui: &Ui, left: &mut f32, shown: f32, widest: f32) {
        // Scrolling down to shorter rows must not move the view sideways.
        let last = (widest - shown).max(*left);
        if last <= 0.0 {
            return;
        }
        if ui.rect_contains_pointer(self.rect) {
            *left -= ui.input(|input| input.smooth_scroll_delta().x) * shown / self.rect.width();
        }
        let bar = self.rect.with_min_y(self.rect.bottom() - BAR_WIDTH);
        let id = self.response.id.with("sideways");
        let response = ui.interact(bar, id, Sense::CLICK | Sense::DRAG);
        let label = format!("Scroll {} sideways", self.label);
        name(&response, Role::ScrollBar, &label);
        let track = bar.shrink(3.0);
        let width = (track.width() * shown / (last + shown)).max(MIN_THUMB_HEIGHT);
        let travel = (track.width() - width).max(1.0);
        *left += response.drag_delta().x / travel * last;
        if let Some(pointer) = response.interact_pointer_pos()
            && response.clicked()
        {
            *left = (pointer.x - track.left() - width / 2.0) / travel * last;
        }
        *left = left.clamp(0.0, last);
        let start = track.left() + travel * *left / last;
        let thumb = Rect::from_x_y_ranges(start..=start + width, track.y_range());
        paint_thumb(ui, &response, thumb);
    }
}

fn paint_thumb(ui: &Ui, bar: &Response, thumb: Rect) {
    let palette = Palette::of(ui);
    let is_active = bar.hovered() || bar.dragged();
    let colour = if is_active {
        palette.weak
    } else {
        palette.edge
    };
    ui.painter().rect_filled(thumb, 3.0, colour);
}

/// Where the pointer has moved the top of a scrollbar's thumb to, if it has.
fn dragged_top(ui: &Ui, bar: &Response, thumb: Rect) -> Option<f32> {
    let y = bar.interact_pointer_pos()?.y;
    if ui.input(|input| input.pointer.any_pressed()) {
        // The thumb is held where it was pressed. Pressed elsewhere, it jumps there.
        let is_on_thumb = thumb.y_range().contains(y);
        let held_at = if is_on_thumb { y } else { thumb.center().y };
        ui.data_mut(|data| data.insert_temp(bar.id, held_at - thumb.top()));
        if is_on_thumb {
            return None;
        }
    } else if !bar.dragged() || bar.drag_delta().y == 0.0 {
        return None;
    }
    let grip: f32 = ui.data(|data| data.get_temp(bar.id)).unwrap_or_default();
    Some(y - grip)
}

/// The sum of the moves of the keys pressed in a focused widget, which keeps the arrows to itself.
pub fn keys(ui: &Ui, response: &Response, moves: &[(Key, i64)]) -> i64 {
    if !response.has_focus() {
        return 0;
    }
    let filter = EventFilter {
        vertical_arrows: true,
        horizontal_arrows: true,
        ..EventFilter::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let presses = |key| ui.input(|input| input.num_presses(key)) as i64;
    moves
        .iter()
        .map(|&(key, rows)| rows.saturating_mul(presses(key)))
        .fold(0, i64::saturating_add)
}

/// The scroll position of a list of equal rows.
#[derive(Default)]
pub struct List {
    pub top: u64,
    rows: u64,
    carry: f32,
    to_reveal: Option<Range<u64>>,
}

pub struct Rows {
    pub pane: Pane,
    pub visible: Range<u64>,
}

impl List {
    pub fn starting_at(top: u64) -> Self {
        Self {
            top,
            ..Self::default()
        }
    }

    /// Brings `row` into view, if it is not.
    pub fn reveal(&mut self, row: u64) {
        self.reveal_with_next(row, 0);
    }

    pub fn reveal_with_next(&mut self, row: u64, further_rows: u64) {
        self.to_reveal = Some(row..row + further_rows + 1);
    }

    pub fn show(&mut self, ui: &mut Ui, label: &'static str, total: u64) -> Rows {
        let pane = Pane::new(ui, label, ROW_HEIGHT, Sense::click());
        let visible = self.scroll(ui, &pane, total, 0);
        Rows { pane, visible }
    }

    /// Moves by `rows`, the wheel and the bar, and returns the rows in view.
    pub fn scroll(&mut self, ui: &Ui, pane: &Pane, total: u64, rows: i64) -> Range<u64> {
        let last = total.saturating_sub(pane.rows);
        // A list that is at its end stays there when its pane shrinks.
        if self.top > 0 && self.top + self.rows == total {
            self.top = last;
        }
        self.rows = pane.rows;
        if let Some(wanted) = self.to_reveal.take() {
            self.top = self.top_showing(wanted);
        }
        let rows = rows.saturating_add(pane.wheel_rows(ui, &mut self.carry));
        self.top = self.top.saturating_add_signed(rows).min(last);
        if let Some(dragged) = pane.scrollbar(ui, self.top, last, pane.rows) {
            self.top = dragged;
        }
        self.top..total.min(self.top + pane.rows + 1)
    }

    /// A step scrolls as little as it can, and a jump lands in the middle.
    fn top_showing(&self, wanted: Range<u64>) -> u64 {
        let end = wanted.end.min(wanted.start + self.rows);
        let nearest = self.top.clamp(end.saturating_sub(self.rows), wanted.start);
        let is_step = nearest.abs_diff(self.top) <= end - wanted.start;
        if is_step {
            return nearest;
        }
        let middle = wanted.start.midpoint(end);
        middle.saturating_sub(self.rows / 2).min(wanted.start)
    }
}

impl Rows {
    pub fn rect(&self, row: u64) -> Rect {
        self.pane.slot_rect((row - self.visible.start) as usize)
    }

    /// Makes a whole row clickable. A click on it gives the list the keyboard.
    pub fn interact(&self, ui: &Ui, row: u64) -> Response {
        let id = self.pane.response.id.with(row - self.visible.start);
        let response = ui.interact(self.rect(row).intersect(self.pane.rect), id, Sense::CLICK);
        self.pane.focus_if(response.clicked());
        response
    }

    /// The row that the keys move the selection to.
    pub fn key_target(&self, selected: Option<u64>, total: u64) -> Option<u64> {
        let rows = self.pane.key_rows;
        if rows == 0 || total == 0 {
            return None;
        }
        let target = match selected {
            Some(row) => row.saturating_add_signed(rows),
            // With nothing selected, one step down lands on the top row.
            None if rows == 1 => self.visible.start,
            None => self.visible.start.saturating_add_signed(rows),
        };
        Some(target.min(total - 1))
    }
}
