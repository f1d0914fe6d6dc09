//! The Tokens tab: every token of the selected block.

use egui::{Panel, Ui};

use super::stepper::coloured_meaning;
use super::token_detail::{TokenDetail, effect_bar, token_effect};
use super::{Scene, choices};
use crate::deflate::Block;
use crate::document::{Page, PlacedToken};
use crate::gui::state::{Field, Go, Selection};
use crate::gui::widgets::controls::{placeholder, segmented};
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::table::{ColouredText, Column, Row, Table, TableState, coloured};
use crate::report::symbol::quoted;
use crate::report::token::{effect, parts, symbols};
use crate::units::grouped;

const DETAIL_WIDTH: f32 = 320.0;
const SIDE_BY_SIDE_WIDTH: f32 = 1000.0;
const SHOWN_OUTPUT_BYTES: usize = 48;
const COLUMNS: [Column; 7] = [
    Column::right("Token").optional(2),
    Column::right("At bit"),
    Column::left("Bits as read"),
    Column::right("Symbol").optional(0),
    Column::left("Meaning (base+extra)"),
    Column::right("Output offset").optional(1),
    Column::left("Output").at_least(6).fill(),
];

#[derive(Clone, Copy, Default, PartialEq)]
enum Shown {
    #[default]
    List,
    Effect,
    Choices,
}

#[derive(Default)]
pub struct Tokens {
    table: TableState,
    shown: LastSeen<(usize, Option<u64>)>,
    detail: TokenDetail,
    /// What a window that is too narrow for the side panel shows.
    narrow_page: Shown,
}

impl Tokens {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let Some(block) = scene.block() else { return };
        if ui.available_width() >= SIDE_BY_SIDE_WIDTH {
            let panel = Panel::right("token")
                .frame(scene.palette.panel_frame(0, 0))
                .resizable(false)
                .exact_size(DETAIL_WIDTH);
            panel.show(ui, |ui| self.detail.ui(ui, scene));
        } else {
            Panel::top("token switch")
                .frame(scene.palette.canvas_frame(10, 4))
                .show(ui, |ui| ui.horizontal(|ui| self.switch(ui, scene)));
            match (self.narrow_page, &scene.token) {
                (Shown::Choices, Some(placed)) => return choices::ui(ui, scene, placed),
                (Shown::Effect, Some(placed)) => {
                    let frame = scene.palette.canvas_frame(12, 7);
                    return frame.show(ui, |ui| token_effect(ui, scene, placed)).inner;
                }
                (Shown::List, Some(placed)) => effect_bar(ui, scene, placed),
                (_, None) => {}
            }
        }
        if block.tokens() == 0 {
            placeholder(ui, "This block has no tokens.")
        } else {
            self.list(ui, scene, block)
        }
    }

    /// Where there is no room for the detail beside the list.
    fn switch(&mut self, ui: &mut Ui, scene: &Scene) {
        let question = scene
            .token
            .and_then(|placed| choices::question(placed.token));
        let mut pages = vec![(Shown::List, "All tokens")];
        pages.extend(scene.token.map(|_| (Shown::Effect, "Token output")));
        pages.extend(question.map(|question| (Shown::Choices, question)));
        let is_loading = scene.selection.token.is_some() && scene.token.is_none();
        if !is_loading && pages.iter().all(|&(page, _)| page != self.narrow_page) {
            self.narrow_page = Shown::List;
        }
        self.narrow_page = segmented(ui, self.narrow_page, &pages).unwrap_or(self.narrow_page);
    }

    fn follow_selection(&mut self, selection: &Selection) {
        let is_new_block = self
            .shown
            .0
            .is_none_or(|(block, _)| block != selection.block);
        let has_moved = self.shown.changed((selection.block, selection.token));
        if has_moved && (is_new_block || selection.token.is_some()) {
            self.table.list.reveal(selection.token.unwrap_or(0));
        }
        if is_new_block {
            self.table.reset_widths();
        }
    }

    fn list(&mut self, ui: &mut Ui, scene: &Scene, block: &Block) {
        let selection = scene.selection;
        let total = block.tokens();
        self.follow_selection(selection);
        let response = Table::new("Tokens of the block", &COLUMNS, total)
            .selected(selection.token)
            .focus_if(scene.focuses(Field::Tab))
            .show(ui, &mut self.table, |number| {
                let (placed, page) = scene.queries.token(block, number)?;
                let coded = placed.token.coded(selection.alphabet);
                let has_symbol = coded.is_some_and(|coded| Some(coded.symbol) == selection.symbol);
                Some(Row::new(cells(scene, &placed, &page)).linked(has_symbol))
            });
        if let Some((placed, _)) = response
            .hovered
            .and_then(|it| scene.queries.token(block, it))
        {
            scene.set_hint(hint(&placed));
        }
        if response.double_clicked.is_some() {
            scene.post(Go::Source);
        } else if let Some(number) = response.get_selected() {
            scene.post(Go::Token(number));
        }
    }
}

fn cells(scene: &Scene, placed: &PlacedToken, page: &Page) -> [ColouredText; COLUMNS.len()] {
    let palette = scene.palette;
    let output: Vec<u8> = placed
        .output()
        .take(SHOWN_OUTPUT_BYTES + 1)
        .filter_map(|offset| page.byte(offset))
        .collect();
    let output = if output.is_empty() {
        String::new()
    } else {
        quoted(&output, SHOWN_OUTPUT_BYTES)
    };
    let mut bits = Vec::new();
    for part in parts(placed.token) {
        let gap = if bits.is_empty() { "" } else { " " };
        bits.push((format!("{gap}{}", part.bits), palette.role(part.role)));
    }
    [
        coloured(grouped(placed.number + 1), palette.weak),
        coloured(scene.file_bit(placed.bit).grouped(), palette.weak),
        bits,
        coloured(symbols(placed.token), palette.weak),
        coloured_meaning(placed.token, palette),
        coloured(grouped(placed.output_offset), palette.weak),
        coloured(output, palette.text),
    ]
}

fn hint(placed: &PlacedToken) -> String {
    let effect = effect(placed.token, placed.output_offset);
    format!("Token {}: {effect}", grouped(placed.number + 1))
}
