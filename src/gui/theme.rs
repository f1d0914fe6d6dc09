//! Colours by role, fonts and spacing, for light and dark.
//!
//! The role colours follow the hues of Okabe and Ito, which colour-blind readers can tell apart.

use std::sync::Arc;

use egui::{
    Color32, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Stroke,
    TextStyle, Theme, vec2,
};

use crate::deflate::BlockType;
use crate::diagnostic::{Severity, Status};
use crate::format::PartKind;
use crate::report::symbol::Role;

pub const ROW_HEIGHT: f32 = 20.0;
/// In a window lower than this, views give up what height they can.
pub const LOW_WINDOW_HEIGHT: f32 = 700.0;
/// In one lower than this, as at 200% zoom, views give way to each other altogether.
pub const TINY_WINDOW_HEIGHT: f32 = 520.0;
pub const RADIUS: u8 = 5;
/// The bits per byte at which the next heat colour starts.
pub const HEAT_STEPS: [f32; 5] = [1.0, 2.0, 4.0, 6.0, 8.0];
const MONO_SIZE: f32 = 12.5;

pub struct Palette {
    /// Behind tables, trees and text.
    pub canvas: Color32,
    /// Behind bars and side panels.
    pub panel: Color32,
    pub control: Color32,
    pub control_hovered: Color32,
    pub stripe: Color32,
    pub line: Color32,
    pub text: Color32,
    pub strong: Color32,
    pub weak: Color32,
    pub edge: Color32,
    pub accent: Color32,
    pub primary: Color32,
    pub selection: Color32,
    pub header: Color32,
    pub literal: Color32,
    pub length: Color32,
    pub distance: Color32,
    pub extra: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
    /// What Find has found. Nothing else is yellow.
    pub hit: Color32,
    pub foreign: Color32,
    pub guessed: Color32,
    pub typed: Color32,
    pub stored: Color32,
    pub fixed: Color32,
    pub dynamic: Color32,
    /// From cheap to dear, ordered by lightness too.
    pub heat: [Color32; 6],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const DARK: Palette = Palette {
    canvas: rgb(0x111318),
    panel: rgb(0x191c23),
    control: rgb(0x272b36),
    control_hovered: rgb(0x343a48),
    stripe: rgb(0x161920),
    line: rgb(0x2b303c),
    text: rgb(0xd3d8e2),
    strong: rgb(0xf5f7fb),
    weak: rgb(0x8f98aa),
    edge: rgb(0x566078),
    accent: rgb(0x8fa8ff),
    primary: rgb(0x4661d6),
    selection: rgb(0x2c3b72),
    header: rgb(0xc9a2f5),
    literal: rgb(0x62b5f6),
    length: rgb(0xf2b04e),
    distance: rgb(0xf584c8),
    extra: rgb(0xa4adbd),
    good: rgb(0x5ccf8a),
    warning: rgb(0xe8a317),
    error: rgb(0xff7d6b),
    hit: rgb(0xfbf58a),
    foreign: rgb(0xc2529a),
    guessed: rgb(0xdba6f0),
    typed: rgb(0x5fd7e0),
    stored: rgb(0x9aa1af),
    fixed: rgb(0x8ee6f5),
    dynamic: rgb(0x5873cf),
    heat: [
        rgb(0x131722),
        rgb(0x1e2750),
        rgb(0x412c70),
        rgb(0x712d72),
        rgb(0x9c3556),
        rgb(0xb04e17),
    ],
};

const LIGHT: Palette = Palette {
    canvas: rgb(0xffffff),
    panel: rgb(0xf4f5f8),
    control: rgb(0xe5e8ee),
    control_hovered: rgb(0xd6dae4),
    stripe: rgb(0xf8f9fb),
    line: rgb(0xd9dde6),
    text: rgb(0x262b36),
    strong: rgb(0x0c0f16),
    weak: rgb(0x5f6879),
    edge: rgb(0xa6aec0),
    accent: rgb(0x3450c8),
    primary: rgb(0x3f5bd5),
    selection: rgb(0xd3ddff),
    header: rgb(0x7a42c0),
    literal: rgb(0x0b66b3),
    length: rgb(0xa35a00),
    distance: rgb(0xb3237c),
    extra: rgb(0x667083),
    good: rgb(0x17793f),
    warning: rgb(0x8f6400),
    error: rgb(0xc4321c),
    hit: rgb(0xf5cc14),
    foreign: rgb(0x7d1f66),
    guessed: rgb(0x8a35a8),
    typed: rgb(0x00707c),
    stored: rgb(0x757d8c),
    fixed: rgb(0x5fcfd6),
    dynamic: rgb(0x7590ea),
    heat: [
        rgb(0xfdfdfa),
        rgb(0xfff5cf),
        rgb(0xffe3a0),
        rgb(0xffc480),
        rgb(0xfa9f78),
        rgb(0xe97f8c),
    ],
};

impl Palette {
    pub fn of(ui: &egui::Ui) -> &'static Self {
        Self::of_theme(Theme::from_dark_mode(ui.visuals().dark_mode))
    }

    pub fn of_theme(theme: Theme) -> &'static Self {
        if theme == Theme::Dark { &DARK } else { &LIGHT }
    }

    pub fn role(&self, role: Role) -> Color32 {
        match role {
            Role::Plain => self.text,
            Role::Header => self.header,
            Role::Literal => self.literal,
            Role::Length => self.length,
            Role::Distance => self.distance,
            Role::Extra => self.extra,
        }
    }

    pub fn block(&self, kind: BlockType) -> Color32 {
        match kind {
            BlockType::Stored => self.stored,
            BlockType::Fixed => self.fixed,
            BlockType::Dynamic => self.dynamic,
            BlockType::Reserved => self.error,
        }
    }

    pub fn part(&self, kind: PartKind) -> Color32 {
        match kind {
            PartKind::Members => self.dynamic,
            PartKind::Structure => self.header,
            PartKind::Launcher => self.strong,
            PartKind::Padding => self.edge,
            PartKind::Foreign => self.foreign,
        }
    }

    pub fn status(&self, status: Status) -> Color32 {
        match status {
            Status::Ok => self.good,
            Status::Warning => self.warning,
            Status::Damaged | Status::Unsupported => self.error,
        }
    }

    pub fn severity(&self, severity: Severity) -> Color32 {
        match severity {
            Severity::Note => self.accent,
            Severity::Warning => self.warning,
            Severity::Error => self.error,
        }
    }

    pub fn heat(&self, bits_per_byte: f32) -> Color32 {
        self.heat[HEAT_STEPS.partition_point(|&step| step <= bits_per_byte)]
    }

    /// A background with a hint of `colour`, on which that colour can be read.
    pub fn tint(&self, colour: Color32, strength: f32) -> Color32 {
        self.canvas.lerp_to_gamma(colour, strength)
    }

    /// The ring around a control that has the keyboard. It is not blue, as many controls are.
    pub fn focus(&self) -> Stroke {
        Stroke::new(1.5, self.strong)
    }

    /// Bold, in the strongest colour.
    pub fn title(&self, text: impl Into<String>, size: f32) -> egui::RichText {
        egui::RichText::new(text)
            .font(bold(size))
            .color(self.strong)
    }

    pub fn panel_frame(&self, x_margin: i8, y_margin: i8) -> egui::Frame {
        egui::Frame::new()
            .fill(self.panel)
            .inner_margin(Margin::symmetric(x_margin, y_margin))
    }

    pub fn canvas_frame(&self, x_margin: i8, y_margin: i8) -> egui::Frame {
        self.panel_frame(x_margin, y_margin).fill(self.canvas)
    }
}

pub fn mono() -> FontId {
    FontId::monospace(MONO_SIZE)
}

pub fn small() -> FontId {
    FontId::proportional(11.5)
}

/// For the labels inside pictures.
pub fn tiny() -> FontId {
    FontId::proportional(10.5)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, bold_family())
}

fn bold_family() -> FontFamily {
    FontFamily::Name("bold".into())
}

/// The width of one character of [`mono`].
pub fn character_width(ui: &egui::Ui) -> f32 {
    ui.fonts_mut(|fonts| fonts.glyph_width(&mono(), '0'))
}

pub fn install(context: &egui::Context) {
    context.set_fonts(fonts());
    for (theme, palette) in [(Theme::Dark, &DARK), (Theme::Light, &LIGHT)] {
        context.style_mut_of(theme, |style| {
            set_metrics(style);
            set_colours(&mut style.visuals, palette);
        });
    }
}

/// Whether the fonts of [`install`] have taken effect, which they do from the next frame on.
pub fn is_installed(ui: &egui::Ui) -> bool {
    ui.fonts(|fonts| fonts.families().contains(&bold_family()))
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let mut add = |name: &str, bytes: &'static [u8]| {
        let data = Arc::new(FontData::from_static(bytes));
        fonts.font_data.insert(name.to_owned(), data);
    };
    add(
        "Inter",
        include_bytes!("../../assets/fonts/Inter-Regular.otf"),
    );
    add(
        "Inter SemiBold",
        include_bytes!("../../assets/fonts/Inter-SemiBold.otf"),
    );
    add(
        "Source Code Pro",
        include_bytes!("../../assets/fonts/SourceCodePro-Regular.otf"),
    );
    let monospace = fonts.families.entry(FontFamily::Monospace).or_default();
    monospace.insert(0, "Source Code Pro".to_owned());
    monospace.insert(2, "Inter".to_owned());
    let proportional = fonts.families.entry(FontFamily::Proportional).or_default();
    proportional.insert(0, "Inter".to_owned());
    let mut bold = proportional.clone();
    bold.insert(0, "Inter SemiBold".to_owned());
    fonts.families.insert(bold_family(), bold);
    fonts
}

fn set_metrics(style: &mut egui::Style) {
    style.text_styles.extend([
        (TextStyle::Small, small()),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Heading, bold(16.0)),
        (TextStyle::Monospace, mono()),
    ]);
    style.spacing.item_spacing = vec2(8.0, 5.0);
    style.spacing.button_padding = vec2(9.0, 3.0);
    style.spacing.interact_size = vec2(24.0, 24.0);
    style.spacing.window_margin = Margin::same(18);
    style.spacing.menu_margin = Margin::same(7);
    style.spacing.tooltip_width = 380.0;
    style.spacing.extra_text_line_spacing = 2.0;
    style.spacing.scroll = egui::style::ScrollStyle {
        floating_width: 5.0,
        foreground_color: true,
        dormant_handle_opacity: 0.3,
        active_handle_opacity: 0.4,
        interact_handle_opacity: 0.6,
        dormant_background_opacity: 0.0,
        ..egui::style::ScrollStyle::thin()
    };
}

fn set_colours(visuals: &mut egui::Visuals, palette: &Palette) {
    let line = Stroke::new(1.0, palette.line);
    let radius = CornerRadius::same(RADIUS);
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.panel;
    visuals.window_stroke = line;
    visuals.extreme_bg_color = palette.canvas;
    visuals.faint_bg_color = palette.stripe;
    visuals.weak_text_color = Some(palette.weak);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.selection.bg_fill = palette.selection;
    visuals.selection.stroke = Stroke::new(1.0, palette.strong);
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    // The table widget paints its own backgrounds and lines.
    visuals.table.outer_stroke = Stroke::NONE;
    visuals.table.row_stroke = Stroke::NONE;
    visuals.table.column_stroke = Stroke::NONE;
    let widgets = &mut visuals.widgets;
    let dress = |widget: &mut egui::style::WidgetVisuals, fill, outline, ink| {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.bg_stroke = outline;
        widget.fg_stroke = Stroke::new(1.0, ink);
        widget.corner_radius = radius;
        widget.expansion = 0.0;
    };
    let hovered = palette.control_hovered;
    dress(
        &mut widgets.noninteractive,
        palette.panel,
        line,
        palette.text,
    );
    dress(&mut widgets.inactive, palette.control, line, palette.text);
    dress(&mut widgets.hovered, hovered, line, palette.strong);
    dress(
        &mut widgets.active,
        hovered,
        palette.focus(),
        palette.strong,
    );
    dress(&mut widgets.open, palette.control, line, palette.strong);
}
