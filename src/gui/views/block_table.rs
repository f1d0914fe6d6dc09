//! The Blocks tab: a sortable table of all blocks, beside the selected one's costs.

use std::rc::Rc;

use egui::{Rect, Ui, vec2};

use super::{Scene, block_costs};
use crate::deflate::Block;
use crate::gui::state::{Action, BlockColumn, Field, Go, Sorted};
use crate::gui::theme::{self, ROW_HEIGHT};
use crate::gui::widgets::controls::switch;
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::table::{
    Column, HEADER_HEIGHT, Row, SortOrder, Table, TableState, coloured,
};
use crate::units::{grouped, ratio, size};

/// In the order of the variants of [`BlockColumn`].
const COLUMNS: [(BlockColumn, Column); 10] = [
    (BlockColumn::Number, Column::right("Block")),
    (
        BlockColumn::Type,
        Column::right("Type").with_term("BTYPE").at_least(10),
    ),
    (
        BlockColumn::Final,
        Column::right("Final").with_term("BFINAL").optional(4),
    ),
    (BlockColumn::StartBit, Column::right("At bit").optional(1)),
    (
        BlockColumn::TableBits,
        Column::right("Table bits").optional(0),
    ),
    (BlockColumn::Size, Column::right("Size").at_least(8)),
    (BlockColumn::Output, Column::right("Output").at_least(8)),
    (BlockColumn::Ratio, Column::right("Ratio").at_least(6)),
    (BlockColumn::Literals, Column::right("Literals").optional(2)),
    (BlockColumn::Matches, Column::right("Matches").optional(3)),
];
const TYPE_COLUMN: usize = 1;
const COSTS_WIDTH: f32 = 330.0;
const SIDE_BY_SIDE_WIDTH: f32 = 1020.0;
/// A table that needs no more of the height than this leaves the rest to the costs.
const SHORT_TABLE_SHARE: f32 = 0.3;

#[derive(Default)]
pub struct BlockTable {
    table: TableState,
    shown: LastSeen<(usize, BlockColumn, bool)>,
    /// In a narrow window, whether the costs are shown in place of the table.
    shows_costs: bool,
}

/// Converts between rows of the table and positions of blocks, in the chosen order.
struct RowOrder {
    /// `None` for the order of the file, and while a sort is loading.
    sorted: Option<Rc<Sorted>>,
    descending: bool,
    blocks: usize,
}

impl RowOrder {
    fn new(scene: &Scene) -> Self {
        let order = scene.view.order;
        let sorted = match order.column {
            BlockColumn::Number | BlockColumn::StartBit => None,
            column => scene.queries.sorted(column, order.blocks),
        };
        Self {
            sorted,
            descending: order.descending,
            blocks: scene.index.blocks.len(),
        }
    }

    fn block_at(&self, row: u64) -> usize {
        let rank = self.reverse(row as usize);
        match &self.sorted {
            Some(sorted) => self.look_up(&sorted.block_at_row, rank),
            None => rank,
        }
    }

    fn row_of(&self, block: usize) -> u64 {
        let rank = match &self.sorted {
            Some(sorted) => self.look_up(&sorted.row_of_block, block),
            None => block,
        };
        self.reverse(rank) as u64
    }

    /// Blocks that came after the sort keep their places.
    fn look_up(&self, table: &[u32], at: usize) -> usize {
        table
            .get(at)
            .map_or(at, |&to| (to as usize).min(self.blocks - 1))
    }

    fn reverse(&self, row: usize) -> usize {
        let sorted_rows = match &self.sorted {
            Some(sorted) => sorted.block_at_row.len().min(self.blocks),
            None => self.blocks,
        };
        if self.descending && row < sorted_rows {
            sorted_rows - 1 - row
        } else {
            row
        }
    }
}

fn build_row(scene: &Scene, position: usize, block: &Block) -> Row {
    let palette = scene.palette;
    let is_cut =
        !block.complete && (scene.index.finished || position + 1 < scene.index.blocks.len());
    let ending = match (is_cut, block.is_final) {
        (true, _) => coloured("cut", palette.error),
        (false, true) => coloured("yes", palette.text),
        (false, false) => Vec::new(),
    };
    let number = grouped(position as u64 + 1);
    let figures = [
        scene.file_bit(block.start_bit).grouped(),
        grouped(block.header_bits.into()),
        size(block.bits.div_ceil(8)),
        size(block.output_bytes),
        ratio(block.output_bytes as f64 * 8.0, block.bits as f64),
        grouped(block.literals),
        grouped(block.matches),
    ];
    let cells = [
        coloured(&number, palette.weak),
        coloured(block.type_name(), palette.text),
        ending,
    ];
    let holds_selected_entry = scene.session.files.entry().is_some_and(|entry| {
        block.start_bit < entry.bits.end && entry.bits.start < block.end_bit()
    });
    Row::new(
        cells
            .into_iter()
            .chain(figures.map(|text| coloured(text, palette.text))),
    )
    .linked(holds_selected_entry)
    .with_label(format!("Block {number}, {}", block.type_name()))
}

impl BlockTable {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        if scene.has_one_block() {
            return block_costs::ui(ui, scene);
        }
        let table_height = HEADER_HEIGHT + scene.index.blocks.len() as f32 * ROW_HEIGHT + 4.0;
        if scene.index.finished && table_height <= ui.available_height() * SHORT_TABLE_SHARE {
            let panel = egui::Panel::top("short table")
                .frame(scene.palette.canvas_frame(0, 0))
                .resizable(false);
            panel
                .exact_size(table_height)
                .show(ui, |ui| self.table(ui, scene));
            return block_costs::ui(ui, scene);
        }
        if ui.available_width() >= SIDE_BY_SIDE_WIDTH {
            let width = (ui.available_width() * 0.3).clamp(COSTS_WIDTH, 460.0);
            let panel = egui::Panel::right("costs")
                .frame(scene.palette.panel_frame(0, 0))
                .default_size(width)
                .size_range(300.0..=(ui.available_width() - 660.0));
            panel.show(ui, |ui| block_costs::ui(ui, scene));
            return self.table(ui, scene);
        }
        switch(ui, &mut self.shows_costs, ["All blocks", "Costs"]);
        if self.shows_costs {
            block_costs::ui(ui, scene)
        } else {
            self.table(ui, scene)
        }
    }

    fn table(&mut self, ui: &mut Ui, scene: &Scene) {
        let blocks = &scene.index.blocks;
        let total = blocks.len() as u64;
        let row_order = RowOrder::new(scene);
        let selected_row = row_order.row_of(scene.selection.block);
        self.follow_selection(scene, selected_row);

        let order = scene.view.order;
        let sort = SortOrder {
            column: order.column as usize,
            is_descending: order.descending,
        };
        let response = Table::new("Blocks of the file", &COLUMNS.map(|(_, it)| it), total)
            .selected(Some(selected_row))
            .sorted(sort)
            .stretched()
            .focus_if(scene.focuses(Field::Tab))
            .show(ui, &mut self.table, |row| {
                let position = row_order.block_at(row);
                Some(build_row(scene, position, &blocks[position]))
            });
        for row in response.rows.visible.clone() {
            let block = &blocks[row_order.block_at(row)];
            if let Some(cell) = response.get_cell_rect(row, TYPE_COLUMN) {
                let name_width = block.type_name().len() as f32 * theme::character_width(ui);
                let centre = cell.right_center() - vec2(name_width + 10.0, 0.0);
                let swatch = Rect::from_center_size(centre, vec2(9.0, 9.0));
                response
                    .get_painter(ui)
                    .rect_filled(swatch, 2.0, scene.palette.block(block.kind));
            }
        }
        if let Some(row) = response.get_selected() {
            scene.post(Go::Block(row_order.block_at(row)));
        }
        if let Some(sort) = response.sort {
            scene.post(Action::Sort(COLUMNS[sort.column].0));
        }
    }

    fn follow_selection(&mut self, scene: &Scene, selected_row: u64) {
        let block = scene.selection.block;
        let order = scene.view.order;
        let is_same_block = self.shown.0.is_some_and(|(before, ..)| before == block);
        if self.shown.changed((block, order.column, order.descending)) {
            // After a new sort, its first rows are what was asked for.
            let row = if is_same_block { 0 } else { selected_row };
            self.table.list.reveal(row);
        }
    }
}
