use super::*;

use crate::deflate::recipe::{gzipped, noise, prose};
use crate::fixtures::png::plain_image;
use crate::fixtures::zip::{Style, zip};
use crate::format::{Part, PartKind};

const LANE: &str = "Entire file, ";

impl Driver {
    fn first_part(&self, kind: PartKind) -> Part {
        let index = self.session().file.document.index();
        let part = index.parts.iter().find(|part| part.kind == kind);
        part.unwrap().clone()
    }

    /// How far into the file the middle of `part` lies.
    fn share_of(&self, part: &Part) -> f32 {
        let file_bytes = self.session().file.document.source().bytes();
        (part.offset as f32 + part.bytes as f32 / 2.0) / file_bytes as f32
    }

    /// The widths of the areas that are hatched as foreign.
    fn hatched_widths(&self) -> Vec<f32> {
        let colour = Palette::of_theme(self.harness.ctx.theme()).part(PartKind::Foreign);
        let mut widths = Vec::new();
        for clipped in &self.harness.output().shapes {
            if let egui::Shape::LineSegment {
                points: [from, to],
                stroke,
            } = &clipped.shape
                && stroke.color == colour
                && from.x != to.x
                && from.y != to.y
            {
                widths.push(clipped.clip_rect.width());
            }
        }
        widths
    }
}

/// Its directory is a third of it.
fn small_zip() -> Vec<u8> {
    zip(&[(b"a.txt", 8, &prose(1, 200))], Style::default())
}

#[test]
fn a_plain_gzip_file_shows_no_parts() {
    let driver = Driver::with_file(&gzipped(&prose(1, 3000)));
    let members = driver.first_part(PartKind::Members);
    assert!(!driver.shows(LANE));
    assert!(!driver.shows("structure"));
    assert!(!driver.paints(&format!("{}, ", members.name)));
}

#[test]
fn the_directory_of_a_zip_is_named_on_the_map() {
    let driver = Driver::with_file(&small_zip());
    assert!(driver.paints(&driver.first_part(PartKind::Structure).name));
    assert!(!driver.shows(LANE));
}

#[test]
fn a_part_on_the_map_is_explained_at_the_pointer() {
    let mut driver = Driver::with_file(&small_zip());
    let directory = driver.first_part(PartKind::Structure);
    driver.point_at_map(driver.share_of(&directory));
    assert!(driver.paints("the format's own structure"));
    assert!(driver.paints(&format!("from byte {}", directory.offset)));
}

#[test]
fn three_foreign_bytes_are_hatched_and_can_be_pointed_at() {
    // They are a thirtieth of a point wide.
    let mut driver = Driver::with_file(&[&gzipped(&noise(1, 120_000))[..], b"odd"].concat());
    let widths = driver.hatched_widths();
    assert!(widths.iter().any(|&width| width >= 4.0), "{widths:?}");
    driver.expect(&["foreign (hatched)"]);
    driver.point_at_map(0.999);
    assert!(driver.paints("3 bytes from byte "));
}

#[test]
fn a_png_has_a_lane_for_the_whole_file() {
    let mut driver = Driver::with_file(&plain_image());
    let structure = driver.first_part(PartKind::Structure);
    let lane = driver.harness.get_by_label_contains(LANE).rect();
    let along = egui::vec2(driver.share_of(&structure), 0.5);
    driver.harness.hover_at(lane.lerp_inside(along));
    driver.settle();
    assert!(driver.paints(&structure.name));
    assert!(driver.paints(&format!("{} bytes from byte 0", structure.bytes)));
}
