//! Small controls and labels in the theme's manner.

use egui::{
    Align, Button, Color32, ComboBox, Layout, Rect, Response, RichText, Role, Sense, Stroke,
    TextEdit, Ui, WidgetInfo, vec2,
};

use super::icon::Icon;
use crate::gui::theme::{self, Palette, RADIUS};
use crate::report::glossary;

/// In a narrower window, a tab shows only the last word of its title.
const SHORT_TABS_WINDOW_WIDTH: f32 = 600.0;
/// As long as a path may be on Linux.
const MAX_INPUT_CHARACTERS: usize = 4096;

/// Gives a painted widget its role and name for screen readers.
pub fn name(response: &Response, role: Role, label: &str) {
    response.widget_info(|| WidgetInfo::labeled(role, response.enabled(), label));
}

pub fn icon_button(ui: &mut Ui, icon: Icon, label: &str) -> Response {
    let response = ui.add(Button::new("").min_size(vec2(26.0, ui.spacing().interact_size.y)));
    name(&response, Role::Button, label);
    let colour = ui.style().interact(&response).text_color();
    icon.paint(ui.painter(), response.rect, colour);
    response
}

/// As [`icon_button`], with its name as its tooltip.
pub fn hinted_icon_button(ui: &mut Ui, icon: Icon, label: &str) -> Response {
    icon_button(ui, icon, label).on_hover_text(label)
}

/// A check box with an outline, which keeps it visible on a panel of the same shade.
pub fn check_box(ui: &mut Ui, is_checked: &mut bool, label: &str) -> Response {
    let outline = Stroke::new(1.0, Palette::of(ui).weak.gamma_multiply(0.6));
    let previous = std::mem::replace(&mut ui.visuals_mut().widgets.inactive.bg_stroke, outline);
    let response = ui.checkbox(is_checked, label);
    ui.visuals_mut().widgets.inactive.bg_stroke = previous;
    response
}

pub fn icon(ui: &mut Ui, icon: Icon, colour: Color32) {
    let (_, rect) = ui.allocate_space(vec2(12.0, 16.0));
    icon.paint(ui.painter(), rect, colour);
}

pub fn primary_button<'a>(ui: &Ui, label: &str) -> Button<'a> {
    Button::new(RichText::new(label).color(Color32::WHITE)).fill(Palette::of(ui).primary)
}

/// A button that fits a narrow card.
pub fn card_button(ui: &mut Ui, label: &str) -> Response {
    ui.spacing_mut().button_padding = vec2(6.0, 3.0);
    ui.add(Button::new(RichText::new(label).size(12.0)).wrap())
}

/// A small button that looks like a link.
pub fn link(ui: &mut Ui, label: &str) -> Response {
    let text = RichText::new(label).small().color(Palette::of(ui).accent);
    bare_button(ui, Button::new(text))
}

/// A button that is only its text.
pub fn bare_button(ui: &mut Ui, button: Button) -> Response {
    let response = ui.add(button.frame(false));
    focus_ring(ui, &response, response.rect.expand2(vec2(3.0, 1.0)));
    response.on_hover_cursor(egui::CursorIcon::PointingHand)
}

/// A row of choices of which one is on. Returns the one that was clicked.
pub fn segmented<T: Copy + PartialEq>(ui: &mut Ui, current: T, choices: &[(T, &str)]) -> Option<T> {
    let palette = Palette::of(ui);
    let background = ui.painter().add(egui::Shape::Noop);
    let mut ordered = choices.to_vec();
    if ui.layout().prefer_right_to_left() {
        ordered.reverse();
    }
    let row = ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        let mut clicked = None;
        for (choice, label) in ordered {
            let ink = if choice == current {
                palette.strong
            } else {
                palette.weak
            };
            let button = Button::selectable(choice == current, RichText::new(label).color(ink));
            let response = ui.add(button.stroke(Stroke::NONE));
            focus_ring(ui, &response, response.rect);
            if response.clicked() {
                clicked = Some(choice);
            }
        }
        clicked
    });
    let fill = egui::Shape::rect_filled(row.response.rect, RADIUS, palette.control);
    ui.painter().set(background, fill);
    row.inner
}

/// As [`segmented`] if there is room, and else a list that drops down under the name `label`.
pub fn choice<T: Copy + PartialEq>(
    ui: &mut Ui,
    label: &str,
    current: T,
    choices: &[(T, &str)],
    has_room: bool,
) -> Option<T> {
    if has_room {
        return segmented(ui, current, choices);
    }
    let shown = choices.iter().find(|(choice, _)| *choice == current);
    let picker = ComboBox::from_id_salt(label)
        .width(0.0)
        .selected_text(shown.map_or("", |(_, words)| words));
    let mut clicked = None;
    let picker = picker.show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for &(choice, words) in choices {
            if ui.selectable_label(choice == current, words).clicked() {
                clicked = Some(choice);
            }
        }
    });
    picker.response.accessible_name(label);
    clicked
}

/// A bar that switches between two views for which there is no room side by side.
pub fn switch(ui: &mut Ui, shows_second: &mut bool, [first, second]: [&str; 2]) {
    let panel = egui::Panel::top(first).frame(Palette::of(ui).canvas_frame(10, 4));
    panel.show(ui, |ui| {
        ui.horizontal(|ui| {
            if let Some(choice) = segmented(ui, *shows_second, &[(false, first), (true, second)]) {
                *shows_second = choice;
            }
        });
    });
}

pub fn tab(ui: &mut Ui, label: &str, is_current: bool) -> Response {
    let palette = Palette::of(ui);
    let (text, padding) = match label.rsplit(' ').next() {
        Some(word) if ui.content_rect().width() < SHORT_TABS_WINDOW_WIDTH => {
            (crate::units::capitalised(word), 9.0)
        }
        _ => (label.to_owned(), 14.0),
    };
    let galley = ui
        .painter()
        .layout_no_wrap(text, theme::bold(13.0), Color32::PLACEHOLDER);
    let size = vec2(galley.size().x + padding, ui.available_height());
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_current, label));
    let ink = if is_current || response.hovered() {
        palette.strong
    } else {
        palette.weak
    };
    ui.painter()
        .galley(rect.center() - galley.size() / 2.0, galley, ink);
    if is_current {
        ui.painter()
            .rect_filled(rect.with_min_y(rect.bottom() - 2.0), 1.0, palette.accent);
    }
    focus_ring(ui, &response, rect.shrink2(vec2(0.0, 4.0)));
    response
}

pub fn focus_ring(ui: &Ui, response: &Response, rect: Rect) {
    if response.has_focus() {
        // A whole list or picture needs less of a ring than a button does.
        let stroke = Stroke::new(1.0, Palette::of(ui).focus().color.gamma_multiply(0.6));
        ui.painter()
            .rect_stroke(rect, 2.0, stroke, egui::StrokeKind::Inside);
    }
}

/// A one-line input. The flag says whether Enter was pressed in it.
pub fn input(
    ui: &mut Ui,
    text: &mut String,
    label: &str,
    hint: &str,
    width: f32,
    takes_focus: bool,
) -> (Response, bool) {
    let id = egui::Id::unique(label);
    if takes_focus {
        ui.memory_mut(|memory| memory.request_focus(id));
        let mut state = TextEdit::load_state(ui, id).unwrap_or_default();
        let [start, end] = [0, text.chars().count()].map(egui::text::CCursor::new);
        let all = egui::text::CCursorRange::two(start, end);
        state.cursor.set_char_range(Some(all));
        state.store(ui, id);
    }
    let edit = TextEdit::singleline(text)
        .id(id)
        .hint_text(hint.to_owned())
        .desired_width(width)
        .margin(vec2(6.0, 3.0))
        .char_limit(MAX_INPUT_CHARACTERS)
        .return_key(None);
    let response = ui.add(edit).accessible_name(label);
    let entered = response.has_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    (response, entered)
}

/// Whether a key has given a character in this frame.
pub fn has_typed(ui: &Ui) -> bool {
    let is_text = |event: &egui::Event| matches!(event, egui::Event::Text(_));
    ui.input(|input| input.events.iter().any(is_text))
}

/// Whether a key went down with Shift in this frame. Shift itself may be up again by now.
pub fn is_shifted(ui: &Ui) -> bool {
    let is_shifted = |event: &egui::Event| match event {
        egui::Event::Key {
            pressed, modifiers, ..
        } => *pressed && modifiers.shift,
        _ => false,
    };
    ui.input(|input| input.events.iter().any(is_shifted))
}

/// Reads `1,234`, `1 234` or `0x4d2`.
pub fn parse_number(text: &str) -> Option<u64> {
    let is_separator = |character: char| character.is_whitespace() || ",_'".contains(character);
    let digits = text.to_ascii_lowercase().replace(is_separator, "");
    match digits.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok(),
        None => digits.parse().ok(),
    }
}

/// A thin bar. With no `share` to show, a piece of it moves to and fro.
pub fn progress_bar(ui: &mut Ui, label: &str, share: Option<f32>) {
    const MOVING_SHARE: f32 = 0.25;
    let palette = Palette::of(ui);
    let (track, response) = ui.allocate_exact_size(vec2(120.0, 6.0), Sense::hover());
    name(&response, Role::ProgressIndicator, label);
    let (start, end) = match share {
        Some(share) => (0.0, share),
        None => {
            let swing = 0.5 + 0.5 * (3.0 * ui.time()).sin() as f32;
            let start = swing * (1.0 - MOVING_SHARE);
            (start, start + MOVING_SHARE)
        }
    };
    let x = |share: f32| track.left() + share * track.width();
    let filled = Rect::from_x_y_ranges(x(start)..=x(end), track.y_range());
    ui.painter()
        .rect_filled(track, 3.0, palette.control_hovered);
    ui.painter().rect_filled(filled, 3.0, palette.accent);
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(9.0);
    ui.label(Palette::of(ui).title(title, 12.5));
}

pub fn note(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).small().weak())
}

/// Adds the tooltip of a format term, if `term` is one.
pub fn explained(response: Response, term: &str) -> Response {
    match glossary::define(term) {
        Some(sentence) => response.on_hover_text(sentence),
        None => response,
    }
}

/// A name on the left, and a value on the right.
pub fn fact(ui: &mut Ui, term: &str, value: &str) {
    ui.horizontal(|ui| {
        ui.set_height(16.0);
        right_aligned(ui, |ui| {
            copyable(&ui.monospace(value), value);
            let label = egui::Label::new(RichText::new(term).weak()).truncate();
            explained(left_aligned(ui, |ui| ui.add(label)), term);
        });
    });
}

pub fn copyable(response: &Response, text: &str) {
    response.context_menu(|ui| copy_button(ui, "Copy", || text.to_owned()));
}

pub fn copy_button(ui: &mut Ui, label: &str, text: impl FnOnce() -> String) {
    if ui.button(label).clicked() {
        ui.copy_text(text());
    }
}

pub fn right_aligned<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), contents)
        .inner
}

pub fn left_aligned<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::left_to_right(Align::Center), contents)
        .inner
}

/// A label that is cut off where it does not fit.
pub fn truncated(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    ui.add(egui::Label::new(text).truncate())
}

/// A label that wraps, also in a row.
pub fn wrapped(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    ui.add(egui::Label::new(text).wrap())
}

pub fn swatch(ui: &mut Ui, colour: Color32) {
    let (_, rect) = ui.allocate_space(vec2(9.0, 9.0));
    ui.painter().rect_filled(rect, 2.0, colour);
}

pub fn legend(ui: &mut Ui, entries: &[(Color32, &str)]) {
    let gap = ui.spacing().item_spacing.x;
    ui.spacing_mut().item_spacing.x = 4.0;
    if ui.layout().prefer_right_to_left() {
        for &(colour, label) in entries.iter().rev() {
            note(ui, label);
            swatch(ui, colour);
            ui.add_space(6.0);
        }
    } else {
        for &(colour, label) in entries {
            swatch(ui, colour);
            note(ui, label);
            ui.add_space(6.0);
        }
    }
    ui.spacing_mut().item_spacing.x = gap;
}

/// A tinted box for something that needs to be read.
pub fn card<R>(
    ui: &mut Ui,
    colour: Color32,
    contents: impl FnOnce(&mut Ui) -> R,
) -> egui::InnerResponse<R> {
    let palette = Palette::of(ui);
    let frame = egui::Frame::new()
        .fill(palette.tint(colour, 0.1))
        .stroke(Stroke::new(1.0, palette.tint(colour, 0.4)))
        .corner_radius(RADIUS + 1)
        .inner_margin(9);
    frame.show(ui, |ui| {
        ui.take_available_width();
        contents(ui)
    })
}

/// A sentence in the middle of an otherwise empty view.
pub fn placeholder(ui: &mut Ui, text: &str) {
    let rect = ui.available_rect_before_wrap();
    let width = (rect.width() - 32.0).clamp(0.0, 440.0);
    let rect = Rect::from_center_size(rect.center(), vec2(width, rect.height()));
    ui.put(rect, egui::Label::new(RichText::new(text).weak()).wrap());
}
