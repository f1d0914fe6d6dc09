//! The summary of the file: sizes, findings, members, and the selected member's header and trailer.

use std::cmp::Ordering;

use egui::{RichText, Ui, vec2};

use super::Scene;
use super::findings::Findings;
use crate::gui::state::Go;
use crate::gui::theme::{LOW_WINDOW_HEIGHT, ROW_HEIGHT};
use crate::gui::widgets::controls::{copyable, fact, note, section};
use crate::gui::widgets::table::{
    ColouredText, Column, HEADER_HEIGHT, Row, Table, TableState, coloured,
};

use crate::archive::Entry;
use crate::gui::widgets::last_seen::LastSeen;

use crate::units::{counted, grouped, ratio, size};

const MEMBER_ROWS: u64 = 5;

const FEW_MEMBER_ROWS: u64 = 3;

#[derive(Default)]
pub struct Sidebar {
    members: TableState,
    shown_member: LastSeen<usize>,
    findings: Findings,
}

impl Sidebar {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.take_available_space();
        // The list keeps the wheel to itself, so it stands outside the scroll area.
        if scene.index.members.len() > 1 && !scene.document.has_entries() {
            egui::Panel::bottom("members")
                .frame(scene.palette.panel_frame(2, 0))
                .show(ui, |ui| self.member_list(ui, scene));
        }
        let scroll = egui::ScrollArea::vertical().auto_shrink(false);
        scroll.show(ui, |ui| {
            scene.palette.panel_frame(14, 12).show(ui, |ui| {
                ui.spacing_mut().interact_size.y = 16.0;
                summary(ui, scene);
                super::repair::ui(ui, scene);
                self.findings.ui(ui, scene);
                match scene.session.files.chosen() {
                    Some(entry) if entry.share().is_some() => chosen_source(ui, entry),
                    Some(entry) => chosen_file(ui, scene, entry),
                    None => files_of_block(ui, scene),
                }
                super::fields::ui(ui, scene);
                ui.add_space(6.0);
                super::compare::ways_in(ui, scene);
            });
        });
    }

    fn member_list(&mut self, ui: &mut Ui, scene: &Scene) {
        let members = &scene.index.members;
        let total = members.len() as u64;
        let last_offset = members.last().map_or(0, |member| member.offset);
        let columns = [
            Column::right("Member").at_least(grouped(total).len()),
            Column::right("Offset").at_least(grouped(last_offset).len()),
            Column::right("Output").at_least(8),
        ];
        if self.shown_member.changed(scene.selection.member) {
            self.members.list.reveal(scene.selection.member as u64);
        }
        let is_low = ui.content_rect().height() < LOW_WINDOW_HEIGHT;
        let most_rows = if is_low { FEW_MEMBER_ROWS } else { MEMBER_ROWS };
        let height = HEADER_HEIGHT + total.min(most_rows) as f32 * ROW_HEIGHT + 2.0;
        let selected = scene.selection.member as u64;
        ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
            let response = Table::new("Members", &columns, total)
                .selected(Some(selected))
                .show(ui, &mut self.members, |row| {
                    Some(Row::new(member_cells(scene, row as usize)))
                });
            if let Some(row) = response.get_selected() {
                scene.post(Go::Member(row as usize));
            }
        });
    }
}

fn member_cells(scene: &Scene, position: usize) -> [ColouredText; 3] {
    let palette = scene.palette;
    let member = &scene.index.members[position];
    let agrees = member
        .trailer
        .is_some_and(|trailer| trailer.checksum == member.computed_checksum);
    let has_ended = scene.index.finished || position + 1 < scene.index.members.len();
    let number = grouped(position as u64 + 1);
    let number = if has_ended && !agrees {
        coloured(format!("! {number}"), palette.error)
    } else {
        coloured(number, palette.weak)
    };
    let offset = scene.document.file_offset(member.offset);
    [
        number,
        coloured(grouped(offset), palette.text),
        coloured(size(member.output_bytes), palette.text),
    ]
}

fn summary(ui: &mut Ui, scene: &Scene) {
    let index = scene.index;
    let document = scene.document;
    let input = document.source().bytes();
    let output = index.output_bytes;
    // The output so far is set against the input that gave it.
    let read = if index.finished {
        input
    } else {
        document.file_offset(scene.scanned_bit().byte())
    };
    let mut format = format_line(scene);
    if !scene.session.files.is_archive()
        && let Some(lines) = scene.session.line_count(index)
    {
        format += &format!(", {}", counted(lines, "line"));
    }
    ui.label(scene.palette.title(format, 13.0));
    if let Some(sentence) = document.layout().and_then(|layout| layout.offsets_count()) {
        note(ui, sentence);
    }
    ui.add_space(3.0);
    ui.spacing_mut().item_spacing.y = 3.0;
    if document.is_uncompressed() {
        return fact(ui, "Size", &counted(input, "byte"));
    }
    fact(ui, "Compressed", &counted(input, "byte"));
    if scene.is_scan_stopped() {
        fact(ui, "Input read", &counted(read, "byte"));
        fact(ui, "Not read", &counted(input.saturating_sub(read), "byte"));
        fact(ui, "Unverified", &counted(output, "byte"));
    } else if index.finished {
        fact(ui, "Uncompressed", &counted(output, "byte"));
    } else {
        fact(ui, "Output so far", &counted(output, "byte"));
    }
    fact(ui, "Ratio", &ratio(output as f64, read as f64));
}

/// Such as `gzip > tar · 3 members · 15 blocks`.
fn format_line(scene: &Scene) -> String {
    let document = scene.document;
    let mut line = match document.layout() {
        Some(layout) => layout.chain(),
        None => "…".to_owned(),
    };
    if scene.session.files.is_archive() && !document.has_entries() {
        line += " > tar";
    }
    if scene.index.member_count > 1 && !document.has_entries() {
        line += &format!(" · {}", counted(scene.index.member_count, "member"));
    }
    format!("{line} · {}", counted(scene.index.block_count, "block"))
}

/// In an archive, names the files that the selected block holds.
fn files_of_block(ui: &mut Ui, scene: &Scene) {
    if let Some(block) = scene.block()
        && let Some(names) = scene.files_in(block.start_bit..block.end_bit())
    {
        let number = grouped(scene.selection.block as u64 + 1);
        section(ui, &format!("In block {number}"));
        ui.label(RichText::new(names).size(12.5));
    }
}

fn chosen_source(ui: &mut Ui, entry: &Entry) {
    section(ui, "Chosen source");
    copyable(
        &ui.label(RichText::new(entry.short_name()).size(12.5)),
        &entry.name(),
    );
    fact(ui, "In the output", &counted(entry.bytes, "byte"));
    fact(ui, "Compressed", &counted(entry.packed_bytes(), "byte"));
}

fn chosen_file(ui: &mut Ui, scene: &Scene, entry: &Entry) {
    section(ui, "Chosen file");
    let name = RichText::new(entry.short_name() + &entry.remark()).size(12.5);
    copyable(&ui.label(name), &entry.name());
    let bytes = entry.surviving_bytes();
    fact(ui, "Size", &counted(bytes, "byte"));
    if let Some(lines) = scene.session.line_count(scene.index) {
        fact(ui, "Lines", &grouped(lines));
    }
    if bytes != entry.bytes {
        fact(ui, "Declared size", &counted(entry.bytes, "byte"));
    }
    fact(ui, "In the archive", &counted(entry.packed_bytes(), "byte"));
    let blocks = &scene.index.blocks;
    let first = blocks.partition_point(|block| block.end_bit() <= entry.bits.start) as u64 + 1;
    let last = blocks.partition_point(|block| block.start_bit < entry.bits.end) as u64;
    match first.cmp(&last) {
        Ordering::Less => fact(
            ui,
            "Blocks",
            &format!("{} to {}", grouped(first), grouped(last)),
        ),
        Ordering::Equal => fact(ui, "Block", &grouped(first)),
        Ordering::Greater => {}
    }
    // A ZIP has the date in the header below.
    if let Some(date) = entry.date()
        && !scene.document.has_entries()
    {
        fact(ui, "Date, UTC", &date);
    }
}
