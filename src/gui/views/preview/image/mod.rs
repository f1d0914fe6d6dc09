//! The output as a picture, which pans and zooms.

mod rows;
mod tiles;

use egui::{Mesh, Painter, Panel, Rect, Response, RichText, Role, Sense, Ui, Vec2, vec2};

use super::tools;
use crate::gui::picture::{Loaded, Picture, Subject};
use crate::gui::state::{Action, Colouring, Field, Go};
use crate::gui::views::Scene;
use crate::gui::widgets::chart::heat_legend;
use crate::gui::widgets::controls::{
    focus_ring, hinted_icon_button, left_aligned, name, placeholder, right_aligned, segmented,
    truncated,
};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::units::grouped;
use tiles::Tiles;

const MARGIN: f32 = 6.0;
/// The most points that a pixel takes.
const MAX_PIXEL_SIZE: f32 = 48.0;
const ZOOM_STEP: f32 = 2.0;
/// How far the wheel turns to double the magnification, in points, as on the map.
const WHEEL_PER_DOUBLING: f32 = 90.0;
const CHECKER_SIZE: f32 = 12.0;
const ROOMY_WIDTH: f32 = 800.0;

pub struct ImageView {
    subject: LastSeen<Subject>,
    tiles: Tiles,
    /// 1 where the whole picture just fits.
    zoom: f32,
    /// From the middle of the area to that of the picture.
    pan: Vec2,
}

impl Default for ImageView {
    fn default() -> Self {
        Self {
            subject: LastSeen::default(),
            tiles: Tiles::default(),
            zoom: 1.0,
            pan: Vec2::ZERO,
        }
    }
}

impl ImageView {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, subject: &Subject) {
        if self.subject.changed(subject.clone()) {
            *self = Self {
                subject: LastSeen(Some(subject.clone())),
                ..Self::default()
            };
        }
        let mut loaded = None;
        if !scene.file.is_scanning() {
            loaded = scene.queries.picture(subject.clone());
        }
        // The tokens of a picture that is a file in the output are not those of this document.
        let has_tokens = *subject == Subject::Rows;
        let picture = match loaded.as_deref() {
            Some(Loaded::Picture(picture)) => Ok(picture),
            Some(Loaded::Refused(refusal)) => Err(refusal.to_string()),
            None => Err("Decoding the image…".to_owned()),
        };
        let bar = Panel::top("image tools").frame(scene.palette.panel_frame(10, 5));
        bar.show(ui, |ui| {
            ui.horizontal(|ui| self.tools(ui, scene, picture.as_ref().ok().copied(), has_tokens))
        });
        match picture {
            Ok(picture) => self.picture(ui, scene, picture, has_tokens),
            Err(reason) => placeholder(ui, &reason),
        }
    }

    fn tools(&mut self, ui: &mut Ui, scene: &Scene, picture: Option<&Picture>, has_tokens: bool) {
        ui.spacing_mut().item_spacing.x = 6.0;
        tools::title(ui, scene, ui.available_width() >= ROOMY_WIDTH);
        tools::forms(ui, scene);
        let shows_cost = has_tokens && scene.view.colouring != Colouring::None;
        let colouring = if shows_cost {
            Colouring::Cost
        } else {
            Colouring::None
        };
        let colourings = [(Colouring::None, "Plain"), (Colouring::Cost, "Bit cost")];
        if has_tokens && let Some(colouring) = segmented(ui, colouring, &colourings) {
            scene.post(Action::SetColouring(colouring));
        }
        right_aligned(ui, |ui| {
            scene.reading_layout_button(ui);
            if hinted_icon_button(ui, Icon::Plus, "Zoom into the image").clicked() {
                self.zoom_by(ZOOM_STEP, Vec2::ZERO);
            }
            if hinted_icon_button(ui, Icon::Minus, "Zoom out of the image").clicked() {
                self.zoom_by(1.0 / ZOOM_STEP, Vec2::ZERO);
            }
            let Some(picture) = picture else { return };
            left_aligned(ui, |ui| {
                ui.shrink_clip_rect(ui.max_rect());
                if shows_cost {
                    heat_legend(ui);
                }
                if let Some(damage) = picture.rows.as_ref().and_then(rows::damage) {
                    truncated(
                        ui,
                        RichText::new(damage).small().color(scene.palette.warning),
                    );
                } else if !has_tokens {
                    truncated(ui, RichText::new(pixels(picture)).small().weak());
                }
            });
        });
    }

    fn picture(&mut self, ui: &mut Ui, scene: &Scene, picture: &Picture, has_tokens: bool) {
        let (_, whole) = ui.allocate_space(ui.available_size());
        let rows = picture.rows.as_ref().filter(|_| has_tokens);
        let mut area = whole.shrink(MARGIN);
        if rows.is_some() {
            area.min += vec2(rows::FILTERS_WIDTH, rows::HEADING_HEIGHT - MARGIN);
        }
        if !area.is_positive() {
            return;
        }
        let response = ui.interact(area, egui::Id::unique("image"), Sense::click_and_drag());
        name(
            &response,
            Role::Image,
            &format!("The image, {}", pixels(picture)),
        );
        if scene.focuses(Field::Output) {
            response.request_focus();
        }
        let place = self.place(ui, &response, picture);
        let painter = ui.painter_at(area);
        checkerboard(&painter, scene, place);
        let shows_cost = has_tokens && scene.view.colouring != Colouring::None;
        self.tiles.paint(ui, &painter, picture, place, shows_cost);
        focus_ring(ui, &response, area);
        let Some(rows) = rows else { return };
        let right = place.left().max(area.left());
        let strip = Rect::from_x_y_ranges(
            right - rows::FILTERS_WIDTH..=right,
            whole.top()..=area.bottom(),
        );
        rows::filters(ui, scene, rows, strip, place);
        rows::selection(&painter, scene, rows, place);
        if let Some(pointer) = response.hover_pos()
            && place.contains(pointer)
            && !response.dragged()
        {
            let at = (pointer - place.min) / place.width() * picture.width() as f32;
            let x = (at.x as u32).min(picture.width() - 1);
            let y = (at.y as u32).min(picture.height() - 1);
            rows::card(picture, rows, x, y).show(ui, pointer);
            if response.clicked()
                && let Some(output) = rows::pixel_output(rows, x, y)
            {
                scene.post(Go::Output(output));
            }
        }
    }

    /// Follows the wheel and the pointer, and returns where the whole picture then lies.
    fn place(&mut self, ui: &Ui, response: &Response, picture: &Picture) -> Rect {
        let area = response.rect;
        let pixels = vec2(picture.width() as f32, picture.height() as f32);
        let fitting = (area.size() / pixels).min_elem().min(MAX_PIXEL_SIZE);
        let most_zoom = MAX_PIXEL_SIZE / fitting;
        self.pan += response.drag_delta();
        if let Some(pointer) = response.hover_pos() {
            let (scroll, pinch) =
                ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
            let factor = pinch * (scroll.y / WHEEL_PER_DOUBLING).exp2();
            self.zoom_by(factor.min(most_zoom / self.zoom), pointer - area.center());
        }
        self.zoom_by((most_zoom / self.zoom).min(1.0), Vec2::ZERO);
        let size = pixels * fitting * self.zoom;
        let slack = ((size - area.size()) / 2.0).max(Vec2::ZERO);
        self.pan = self.pan.clamp(-slack, slack);
        Rect::from_center_size(area.center() + self.pan, size)
    }

    fn zoom_by(&mut self, factor: f32, fixed_point: Vec2) {
        let zoom = (self.zoom * factor).max(1.0);
        self.pan = fixed_point + (self.pan - fixed_point) * zoom / self.zoom;
        self.zoom = zoom;
    }
}

fn pixels(picture: &Picture) -> String {
    format!(
        "{} × {} pixels",
        grouped(picture.width().into()),
        grouped(picture.height().into())
    )
}

/// Shows through where pixels are transparent or lost.
fn checkerboard(painter: &Painter, scene: &Scene, place: Rect) {
    let visible = place.intersect(painter.clip_rect());
    let squares = (visible.size() / CHECKER_SIZE).ceil();
    let mut mesh = Mesh::default();
    mesh.add_colored_rect(visible, scene.palette.panel);
    for row in 0..squares.y as u32 {
        for column in (row % 2..squares.x as u32).step_by(2) {
            let corner = visible.min + vec2(column as f32, row as f32) * CHECKER_SIZE;
            let square = Rect::from_min_size(corner, Vec2::splat(CHECKER_SIZE));
            mesh.add_colored_rect(square.intersect(visible), scene.palette.control);
        }
    }
    painter.add(mesh);
    painter.rect_stroke(
        place,
        0.0,
        (1.0, scene.palette.line),
        egui::StrokeKind::Outside,
    );
}
