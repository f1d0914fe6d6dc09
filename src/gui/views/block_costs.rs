//! Where the bits of the selected block or of the whole file went, and what the matches look like.

use egui::{RichText, Ui};

use super::Scene;
use crate::deflate::{Alphabet, FieldKind};
use crate::document::Census;
use crate::gui::state::{Action, Go};
use crate::gui::widgets::chart::{histogram, share_bar};
use crate::gui::widgets::controls::{
    bare_button, copyable, explained, note, right_aligned, section, segmented, swatch,
};
use crate::report::costs::Share;
use crate::report::detail::BlockDetail;
use crate::report::fields::FileField;
use crate::units::{counted, grouped, percent};

const COLUMN_WIDTH: f32 = 280.0;
const CELL_WIDTH: f32 = 74.0;
const PERCENTAGE_WIDTH: f32 = 56.0;
const FIELDS_HEIGHT: f32 = 24.0;
const MIN_CHART_HEIGHT: f32 = 52.0;
const MAX_CHART_HEIGHT: f32 = 220.0;
/// A chart's title and axis, and the margins around them.
const CHART_FRAME_HEIGHT: f32 = 74.0;

pub fn ui(ui: &mut Ui, scene: &Scene) {
    let height = ui.available_height();
    let frame = egui::Frame::new().inner_margin(egui::Margin::symmetric(14, 8));
    let scroll = egui::ScrollArea::vertical().auto_shrink(false);
    scroll.show(ui, |ui| {
        frame.show(ui, |ui| {
            heading(ui, scene);
            ui.spacing_mut().interact_size.y = 16.0;
            ui.spacing_mut().item_spacing.y = 3.0;
            if scene.view.shows_file_costs {
                whole_file(ui, scene, height);
            } else if let Some(analysis) = scene.analysis() {
                one_block(ui, scene, height, &analysis.detail);
            }
        });
    });
}

fn whole_file(ui: &mut Ui, scene: &Scene, height: f32) {
    let Some(costs) = &scene.file.costs else {
        if scene.file.is_scanning() {
            ui.weak("Waiting for the scan to end…");
        } else {
            ui.weak("Counting every token…");
        }
        return;
    };
    if scene.is_scan_stopped() {
        note(ui, "“Outside blocks” includes what was not read.");
    }
    if costs.is_partial {
        note(
            ui,
            "There are too many blocks to list. “Outside blocks” includes the rest.",
        );
    }
    figures(ui, scene, height, &costs.shares, &costs.census, None);
}

fn one_block(ui: &mut Ui, scene: &Scene, height: f32, detail: &BlockDetail) {
    if detail.is_partly_counted() {
        let tokens = counted(detail.census.tokens, "token");
        note(
            ui,
            format!("So far, these figures cover the first {tokens}."),
        );
    }
    fields(ui, scene, detail);
    let shares = detail.shares();
    figures(
        ui,
        scene,
        height - FIELDS_HEIGHT,
        &shares,
        &detail.census,
        Some(detail),
    );
}

fn heading(ui: &mut Ui, scene: &Scene) {
    let is_whole = scene.view.shows_file_costs;
    let block = format!("Block {}", grouped(scene.selection.block as u64 + 1));
    let density = if is_whole {
        Some(scene.scanned_bit().number() as f64 / scene.index.output_bytes as f64)
    } else {
        scene.block().and_then(|block| block.bits_per_byte())
    };
    ui.horizontal(|ui| {
        if scene.has_one_block() && !is_whole {
            only_block(ui, scene);
        } else if let Some(is_whole) =
            segmented(ui, is_whole, &[(false, &block), (true, "Entire file")])
        {
            scene.post(Action::ShowFileCosts(is_whole));
        }
        if let Some(density) = density.filter(|density| density.is_finite()) {
            let text = RichText::new(format!("{density:.2} bits per byte")).weak();
            right_aligned(ui, |ui| ui.add(egui::Label::new(text).truncate()));
        }
    });
}

fn only_block(ui: &mut Ui, scene: &Scene) {
    let Some(block) = scene.block() else { return };
    ui.label(
        scene
            .palette
            .title(format!("One {} block", block.type_name()), 13.0),
    );
    if block.literals + block.matches > 0 {
        ui.weak(format!(
            "{} and {}",
            counted(block.literals, "literal"),
            counted(block.matches, "match")
        ));
    }
}

/// Lays the figures out in as many columns as there is room for.
fn figures(
    ui: &mut Ui,
    scene: &Scene,
    height: f32,
    shares: &[Share],
    census: &Census,
    detail: Option<&BlockDetail>,
) {
    let count = ((ui.available_width() / COLUMN_WIDTH) as usize).clamp(1, 2);
    let chart_height = match count {
        1 => MIN_CHART_HEIGHT,
        _ => (height / 2.0 - CHART_FRAME_HEIGHT).clamp(MIN_CHART_HEIGHT, MAX_CHART_HEIGHT),
    };
    ui.spacing_mut().item_spacing.x = 30.0;
    ui.columns(count, |columns| {
        for column in columns.iter_mut() {
            column.spacing_mut().item_spacing.x = 8.0;
        }
        bits(&mut columns[0], scene, shares);
        matches(&mut columns[count - 1], scene, census, chart_height);
        if let Some(detail) = detail {
            columns[0].add_space(6.0);
            egui::CollapsingHeader::new("Code efficiency")
                .show_unindented(&mut columns[0], |ui| alternatives(ui, detail));
        }
    });
}

/// The header's counts. Each leads to its bits.
fn fields(ui: &mut Ui, scene: &Scene, detail: &BlockDetail) {
    use FieldKind::{Hclen, Hdist, Hlit, Len};
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 14.0;
        for field in detail.head.opening_fields() {
            let name = field.kind.name();
            let meaning = match field.kind {
                Hlit | Hdist | Hclen => format!(" ({})", field.value + field.kind.least()),
                Len => String::new(),
                _ => continue,
            };
            let text = RichText::new(format!("{name} {}{meaning}", field.value)).monospace();
            let button = egui::Button::new(text.color(scene.palette.header));
            if explained(bare_button(ui, button), name).clicked() {
                let bits = [field.bit, field.bit + 1].map(|bit| scene.file_bit(bit));
                scene.post(Go::Field(FileField {
                    name: name.to_owned(),
                    bits: bits[0]..bits[1],
                }));
            }
        }
    });
}

fn bits(ui: &mut Ui, scene: &Scene, shares: &[Share]) {
    let colour = |share: &Share| scene.palette.role(share.role);
    let total = shares.iter().map(|share| share.bits).sum();
    section(ui, &format!("Breakdown of {}", counted(total, "bit")));
    let pieces: Vec<_> = shares
        .iter()
        .map(|share| (colour(share), share.bits))
        .collect();
    share_bar(ui, &pieces);
    ui.add_space(2.0);
    for share in shares {
        ui.horizontal(|ui| {
            swatch(ui, colour(share));
            ui.label(share.name);
            right_aligned(ui, |ui| {
                let percentage = RichText::new(percent(share.bits, total));
                cell(ui, percentage.monospace().weak(), PERCENTAGE_WIDTH);
                copyable(&ui.monospace(grouped(share.bits)), &share.bits.to_string());
            });
        });
    }
}

fn matches(ui: &mut Ui, scene: &Scene, census: &Census, chart_height: f32) {
    let Some(mean) = census.mean_match_bytes() else {
        section(ui, "No matches");
        ui.weak("Nothing here is copied from earlier output.");
        return;
    };
    let mut chart = |title: &str, remark: String, alphabet, colour| {
        ui.add_space(9.0);
        ui.horizontal(|ui| {
            ui.label(scene.palette.title(title, 12.5));
            right_aligned(ui, |ui| ui.weak(remark));
        });
        histogram(ui, title, &census.histogram(alphabet), colour, chart_height);
    };
    let lengths = format!("mean {mean:.1}, longest {}", census.longest_match);
    let distances = format!("farthest {}", grouped(census.farthest_match.into()));
    let palette = scene.palette;
    chart(
        "Match lengths",
        lengths,
        Alphabet::LiteralLength,
        palette.length,
    );
    chart(
        "Match distances",
        distances,
        Alphabet::Distance,
        palette.distance,
    );
}

fn alternatives(ui: &mut Ui, detail: &BlockDetail) {
    if detail.is_partly_counted() {
        return;
    }
    let headings = |ui: &mut Ui, title, columns: [&str; 2]| {
        ui.add_space(4.0);
        table_row(
            ui,
            title,
            columns.map(|text| RichText::new(text).small().weak()),
        );
    };
    headings(ui, "Size with other block types", ["bits", "of its size"]);
    for (name, bits) in [
        ("As fixed", detail.bits_as_fixed()),
        ("As stored", detail.bits_as_stored()),
    ] {
        let share = percent(bits, detail.block.bits);
        table_row(
            ui,
            name,
            [grouped(bits), share].map(|text| RichText::new(text).monospace()),
        );
    }
    let codes: Vec<_> = Alphabet::ALL
        .into_iter()
        .filter_map(|alphabet| Some((alphabet, detail.efficiency(alphabet)?)))
        .collect();
    if !codes.is_empty() {
        headings(ui, "Bits per symbol", ["entropy", "mean code"]);
    }
    for (alphabet, efficiency) in codes {
        let values = [efficiency.entropy, efficiency.mean_code_bits];
        let cells = values.map(|bits| RichText::new(format!("{bits:.3}")).monospace());
        table_row(ui, super::tree::title(alphabet), cells);
    }
}

fn table_row(ui: &mut Ui, name: &str, cells: [RichText; 2]) {
    ui.horizontal(|ui| {
        ui.weak(name);
        right_aligned(ui, |ui| {
            for text in cells.into_iter().rev() {
                cell(ui, text, CELL_WIDTH);
            }
        });
    });
}

/// Takes `width` of a row that runs from right to left, however short its text is.
fn cell(ui: &mut Ui, text: RichText, width: f32) {
    let right = ui.cursor().right();
    let plain = text.text().to_owned();
    copyable(&ui.label(text), &plain);
    ui.add_space((width - (right - ui.cursor().right())).max(0.0));
}
