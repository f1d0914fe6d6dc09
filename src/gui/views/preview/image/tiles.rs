//! A picture as textures. Only the tiles in view are made, a few in each frame, from the level
//! that suits the zoom. So a frame costs the same for a picture of any size.

use std::collections::HashMap;

use egui::{Color32, ColorImage, Painter, Rect, TextureHandle, TextureOptions, pos2, vec2};

use crate::gui::picture::{Level, Picture, Pixel};
use crate::gui::theme::Palette;

const TILE_PIXELS: u32 = 256;
/// These take about 2 ms.
const NEW_TILES_PER_FRAME: usize = 4;
/// How much of the picture shows through the colours of its cost.
const PICTURE_UNDER_COST: f32 = 0.14;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key {
    level: usize,
    column: u32,
    row: u32,
    shows_cost: bool,
    is_dark: bool,
}

#[derive(Default)]
pub struct Tiles {
    textures: HashMap<Key, TextureHandle>,
}

impl Tiles {
    /// Paints what the painter's clip shows of a picture that covers `place`.
    pub fn paint(
        &mut self,
        ui: &egui::Ui,
        painter: &Painter,
        picture: &Picture,
        place: Rect,
        shows_cost: bool,
    ) {
        let screen_pixels = place.width() / picture.width() as f32 * ui.pixels_per_point();
        let number = ((1.0 / screen_pixels).log2().max(0.0) as usize).min(picture.levels.len() - 1);
        let level = &picture.levels[number];
        let pixel_size = place.size() / vec2(level.width as f32, level.height as f32);
        let tile_size = pixel_size * TILE_PIXELS as f32;
        let visible = painter.clip_rect().intersect(place);
        let first = (visible.min - place.min) / tile_size;
        let last = (visible.max - place.min) / tile_size;
        let end_column = (last.x as u32 + 1).min(level.width.div_ceil(TILE_PIXELS));
        let end_row = (last.y as u32 + 1).min(level.height.div_ceil(TILE_PIXELS));
        let mut earlier = std::mem::take(&mut self.textures);
        let mut new_tiles = 0;
        for row in first.y as u32..end_row {
            for column in first.x as u32..end_column {
                let key = Key {
                    level: number,
                    column,
                    row,
                    shows_cost,
                    is_dark: ui.visuals().dark_mode,
                };
                let texture = match earlier.remove(&key) {
                    Some(texture) => texture,
                    None if new_tiles < NEW_TILES_PER_FRAME => {
                        new_tiles += 1;
                        texture(ui, level, key)
                    }
                    None => {
                        ui.request_repaint();
                        continue;
                    }
                };
                let corner = place.min + vec2(column as f32, row as f32) * tile_size;
                let rect = Rect::from_min_size(corner, texture.resolution_vec2() * pixel_size);
                let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
                painter.image(texture.id(), rect, whole, Color32::WHITE);
                self.textures.insert(key, texture);
            }
        }
    }
}

fn texture(ui: &egui::Ui, level: &Level, key: Key) -> TextureHandle {
    let palette = Palette::of(ui);
    let left = key.column * TILE_PIXELS;
    let top = key.row * TILE_PIXELS;
    let columns = left..level.width.min(left + TILE_PIXELS);
    let rows = top..level.height.min(top + TILE_PIXELS);
    let size = [columns.len(), rows.len()];
    let mut colours = Vec::with_capacity(columns.len() * rows.len());
    for y in rows {
        for x in columns.clone() {
            colours.push(colour(level.at(x, y), palette, key.shows_cost));
        }
    }
    // Magnified pixels stay squares, since each can be clicked.
    let options = TextureOptions {
        magnification: egui::TextureFilter::Nearest,
        ..TextureOptions::LINEAR
    };
    ui.load_texture("picture", ColorImage::new(size, colours), options)
}

fn colour(pixel: Pixel, palette: &Palette, shows_cost: bool) -> Color32 {
    let [red, green, blue, alpha] = pixel.rgba;
    let own = Color32::from_rgba_premultiplied(red, green, blue, alpha);
    let is_missing = pixel == Pixel::default();
    if !shows_cost || is_missing {
        return own;
    }
    let grey = Color32::from_gray((own.intensity() * 255.0) as u8);
    palette
        .heat(pixel.bits_per_byte())
        .lerp_to_gamma(grey, PICTURE_UNDER_COST)
}
