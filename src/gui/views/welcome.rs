//! What the window shows with no file, or with one that it cannot read.

use egui::{Button, Rect, RichText, Shape, Stroke, Ui, UiBuilder, vec2};

use super::{Dispatcher, Scene};
use crate::gui::state::{Action, Command, FEATURED_SAMPLES, Origin, SAMPLES, Settings};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::controls::{card, primary_button, section};
use crate::units::{printable_path, shortened};

const WIDTH: f32 = 760.0;
/// It fits the smallest window with no scrolling.
const HEIGHT: f32 = 520.0;
/// The remarks at the right would otherwise touch the bar.
const SCROLL_BAR_ROOM: f32 = 18.0;
const BUTTON_SIZE: egui::Vec2 = vec2(140.0, 34.0);
const SHOWN_RECENT: usize = 8;
const TAGLINE: &str = "See what is inside a gzip file, from the whole file down to one bit.";

fn centred(ui: &mut Ui, size: egui::Vec2, contents: impl FnOnce(&mut Ui)) {
    let whole = ui.max_rect().shrink(8.0);
    let rect = Rect::from_center_size(whole.center(), size.min(whole.size()));
    let scroll = egui::ScrollArea::vertical().auto_shrink(false);
    ui.scope_builder(UiBuilder::new().max_rect(rect), |ui| {
        ui.spacing_mut().scroll.floating_allocated_width = SCROLL_BAR_ROOM;
        scroll.show(ui, contents)
    });
}

pub fn welcome(
    ui: &mut Ui,
    dispatcher: &Dispatcher,
    settings: &Settings,
    logo: &egui::TextureHandle,
) {
    centred(ui, vec2(WIDTH, HEIGHT), |ui| {
        ui.horizontal(|ui| banner(ui, logo));
        ui.add_space(10.0);
        drop_target(ui, dispatcher);
        ui.add_space(4.0);
        ui.spacing_mut().item_spacing = vec2(36.0, 3.0);
        ui.spacing_mut().button_padding.x = 2.0;
        ui.columns_const(|[left, right]| {
            samples(left, dispatcher);
            first_steps(left, dispatcher);
            recent_files(right, dispatcher, settings);
        });
    });
}

fn banner(ui: &mut Ui, logo: &egui::TextureHandle) {
    ui.add(egui::Image::new((logo.id(), vec2(64.0, 64.0))).alt_text("The gzscope icon"));
    ui.add_space(6.0);
    ui.vertical(|ui| {
        ui.label(Palette::of(ui).title("gzscope", 28.0));
        ui.label(RichText::new(TAGLINE).size(14.5).weak());
    });
}

fn samples(ui: &mut Ui, dispatcher: &Dispatcher) {
    section(ui, "Samples");
    for (index, sample) in SAMPLES.iter().enumerate() {
        if FEATURED_SAMPLES.contains(&sample.name) {
            let open = Action::Open(Origin::Sample(index));
            opener(ui, dispatcher, sample.name, sample.shows, open);
        }
    }
}

fn first_steps(ui: &mut Ui, dispatcher: &Dispatcher) {
    section(ui, "Learn");
    let ways = [
        (Command::Tour, "Two small files, bit by bit"),
        (Command::OpenLab, "Type text and watch it compress"),
        (Command::Practice, "To test your own decoder on"),
    ];
    for (command, remark) in ways {
        if dispatcher.allows(command) {
            opener(
                ui,
                dispatcher,
                command.entry().label,
                remark,
                command.into(),
            );
        }
    }
}

fn recent_files(ui: &mut Ui, dispatcher: &Dispatcher, settings: &Settings) {
    section(ui, "Recent files");
    if settings.recent.is_empty() {
        ui.add_space(4.0);
        ui.weak("Files that you open are listed here.");
    }
    for path in settings.recent.iter().take(SHOWN_RECENT) {
        let name = printable_path(path.file_name().map_or(path, AsRef::as_ref));
        let folder = printable_path(path.parent().unwrap_or(path));
        let open = Action::Open(Origin::Path(path.clone()));
        opener(ui, dispatcher, &name, &folder, open);
    }
}

fn drop_target(ui: &mut Ui, dispatcher: &Dispatcher) {
    let palette = Palette::of(ui);
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 112.0));
    let rect = rect.shrink(1.0);
    ui.painter().rect_filled(rect, 2.0, palette.panel);
    let corners = [
        rect.left_top(),
        rect.right_top(),
        rect.right_bottom(),
        rect.left_bottom(),
        rect.left_top(),
    ];
    if dispatcher.can_drop {
        let stroke = Stroke::new(1.0, palette.edge);
        let outline = Shape::dashed_line(&corners, stroke, 6.0, 5.0);
        ui.painter().extend(outline);
    }
    let inner = UiBuilder::new()
        .max_rect(rect.shrink(22.0))
        .layout(egui::Layout::top_down(egui::Align::Center));
    let mut ui = ui.new_child(inner);
    let row_size = vec2(
        2.0 * BUTTON_SIZE.x + ui.spacing().item_spacing.x,
        BUTTON_SIZE.y,
    );
    ui.allocate_ui_with_layout(
        row_size,
        egui::Layout::left_to_right(egui::Align::Center),
        |ui| {
            dispatcher.control(ui, Command::Open, |ui| {
                ui.add_sized(BUTTON_SIZE, primary_button(ui, Command::Open.entry().label))
            });
            dispatcher.control(ui, Command::OpenFolder, |ui| {
                ui.add_sized(BUTTON_SIZE, Button::new(Command::OpenFolder.entry().label))
            });
        },
    );
    ui.add_space(6.0);
    ui.weak(if dispatcher.can_drop {
        "or drop files or a directory here, or paste Base64 or hex"
    } else {
        "or paste Base64 or hex"
    });
}

fn opener(ui: &mut Ui, dispatcher: &Dispatcher, name: &str, remark: &str, action: Action) {
    let name = RichText::new(shortened(name, 28)).color(Palette::of(ui).accent);
    let remark = RichText::new(shortened(remark, 32)).small().weak();
    let button = Button::new(name)
        .right_text(remark)
        .frame_when_inactive(false)
        .truncate()
        .min_size(vec2(ui.available_width(), 25.0));
    if ui.add(button).clicked() {
        dispatcher.post(action);
    }
}

pub fn unsupported(ui: &mut Ui, scene: &Scene) {
    centred(ui, vec2(620.0, 260.0), |ui| {
        for finding in &scene.index.findings {
            card(ui, scene.palette.severity(finding.severity), |ui| {
                ui.heading(RichText::new(finding.title).color(scene.palette.strong));
                ui.label(RichText::new(&finding.message).size(14.0));
                if let Some(explanation) = finding.get_explanation() {
                    ui.label(explanation);
                }
            });
        }
        ui.add_space(8.0);
        ui.horizontal_wrapped(|ui| {
            let another = "Open another file…";
            scene.button(ui, Command::OpenUncompressed);
            if scene.allows(Command::CompressInLab) {
                let label = Command::CompressInLab.entry().label;
                scene.control(ui, Command::CompressInLab, |ui| {
                    ui.add(primary_button(ui, label))
                });
                scene.control(ui, Command::ChooseSecondFile, |ui| ui.button("Compare…"));
                scene.control(ui, Command::Open, |ui| ui.button(another));
            } else {
                scene.control(ui, Command::Open, |ui| ui.add(primary_button(ui, another)));
            }
            scene.control(ui, Command::ShowStructure, |ui| ui.button("Show bytes"));
            for finding in &scene.index.findings {
                for &remedy in &finding.remedies {
                    super::findings::remedy(ui, scene, remedy);
                }
            }
        });
    });
}

/// Covers the window while a file is being dragged over it.
pub fn drop_overlay(ui: &Ui, words: &str) {
    let palette = Palette::of(ui);
    let rect = ui.content_rect();
    let layer = egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop"));
    let painter = ui.layer_painter(layer);
    painter.rect(
        rect.shrink(8.0),
        10.0,
        palette.canvas.gamma_multiply(0.9),
        (2.0, palette.accent),
        egui::StrokeKind::Inside,
    );
    painter.text(
        rect.center(),
        egui::Align2::CENTER_CENTER,
        words,
        theme::bold(24.0),
        palette.strong,
    );
}
