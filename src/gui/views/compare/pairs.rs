//! The tokens of both files around one position, with those that start together on one row.

use std::collections::BTreeMap;

use egui::Ui;

use crate::deflate::Token;
use crate::document::{Page, PlacedToken};
use crate::gui::state::{Action, CompareMove, Contents, Field};
use crate::gui::theme::{self, Palette};
use crate::gui::views::Scene;
use crate::gui::views::stepper::coloured_meaning;
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::table::{ColouredText, Column, Row, Table, TableState, coloured};
use crate::report::symbol::quoted;
use crate::units::{grouped, shortened};

const MEANING_CHARACTERS: usize = 36;
/// Rows that stand above the one that was gone to.
const CONTEXT_ROWS: u64 = 2;
/// With less room than this, the output is left out.
const MIN_OUTPUT_CHARACTERS: usize = 4;

#[derive(Default)]
pub struct Pairs {
    table: TableState,
    shown: LastSeen<u64>,
}

fn output(placed: &PlacedToken, page: &Page) -> Vec<u8> {
    placed
        .output()
        .filter_map(|offset| page.byte(offset))
        .collect()
}

/// The characters that each side has for a token's meaning, and for its output.
#[derive(Clone, Copy)]
struct Room {
    meaning: usize,
    output: usize,
}

/// Where there is little room, a match goes without its arithmetic.
fn meaning(placed: &PlacedToken, characters: usize, palette: &Palette) -> ColouredText {
    let mut text = coloured_meaning(placed.token, palette);
    if characters < MEANING_CHARACTERS
        && let Token::Match { length, distance } = placed.token
    {
        text = vec![
            (format!("len {}", length.value()), palette.length),
            (format!("  dist {}", distance.value()), palette.distance),
        ];
    }
    if placed.number == 0 {
        text.push((" (new block)".to_owned(), palette.header));
    }
    text
}

fn cells(scene: &Scene, token: Option<&PlacedToken>, page: &Page, room: Room) -> [ColouredText; 3] {
    let Some(placed) = token else {
        return Default::default();
    };
    let characters = room.output;
    let text = if characters < MIN_OUTPUT_CHARACTERS {
        String::new()
    } else {
        shortened(&quoted(&output(placed, page), characters), characters)
    };
    [
        coloured(placed.token.bits(), scene.palette.weak),
        meaning(placed, room.meaning, scene.palette),
        coloured(text, scene.palette.text),
    ]
}

/// Each position at which a token of either page starts, with those tokens.
fn pair_up<'a>(
    contents: &Contents,
    pages: [&'a Page; 2],
) -> Vec<(u64, [Option<&'a PlacedToken>; 2])> {
    let alignment = &contents.comparison.alignment;
    let listed = contents.listed_positions();
    let mut pairs = BTreeMap::<u64, [Option<&PlacedToken>; 2]>::new();
    for (side, page) in pages.into_iter().enumerate() {
        let start = alignment.offset(side, listed.start);
        let end = alignment.offset(side, listed.end);
        for placed in &page.tokens {
            if placed.output().end > start && placed.output_offset < end {
                let position = alignment.position(side, placed.output_offset);
                pairs.entry(position).or_default()[side] = Some(placed);
            }
        }
    }
    pairs.into_iter().collect()
}

fn build_columns(ui: &Ui, span_bytes: u64) -> (Vec<Column>, Room) {
    let digits = grouped(span_bytes).len();
    let line = (ui.available_width() / theme::character_width(ui)) as usize;
    let half = (line / 2).saturating_sub(digits.max("Offset".len()) + 3);
    let meaning = MEANING_CHARACTERS.min(half.saturating_sub(8));
    let output = half.saturating_sub(MEANING_CHARACTERS + 10);
    let output_heading = if output < MIN_OUTPUT_CHARACTERS {
        ""
    } else {
        "Output"
    };
    let mut columns = Vec::new();
    for title in ["First file", "Second file"] {
        columns.push(Column::right("Offset").at_least(digits));
        columns.push(Column::right("Bits"));
        columns.push(Column::left(title).at_least(meaning).fill());
        columns.push(Column::left(output_heading).at_least(output));
    }
    (columns, Room { meaning, output })
}

impl Pairs {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, contents: &Contents, pages: [&Page; 2]) {
        let alignment = &contents.comparison.alignment;
        let pairs = pair_up(contents, pages);
        let current = pairs
            .partition_point(|(position, _)| *position <= contents.position)
            .saturating_sub(1) as u64;
        if self.shown.changed(contents.anchor) {
            self.table = TableState::default();
            self.table.list.top = current.saturating_sub(CONTEXT_ROWS);
        }
        let (columns, room) = build_columns(ui, alignment.end_position());
        let response = Table::new("Tokens of both files", &columns, pairs.len() as u64)
            .selected(Some(current))
            .focus_if(scene.focuses(Field::Tab))
            .show(ui, &mut self.table, |row| {
                let (_, tokens) = pairs[row as usize];
                let mut all = Vec::new();
                for side in 0..2 {
                    let start = alignment.spans[side].start;
                    let offset =
                        tokens[side].map(|it| grouped(it.output_offset.saturating_sub(start)));
                    all.push(coloured(offset.unwrap_or_default(), scene.palette.weak));
                    all.extend(cells(scene, tokens[side], pages[side], room));
                }
                let meaning = |token: Option<&PlacedToken>, page| {
                    token.map(|placed| (crate::diff::choice(placed.token), output(placed, page)))
                };
                let differs = meaning(tokens[0], pages[0]) != meaning(tokens[1], pages[1]);
                Some(Row::new(all).with_marker(differs.then_some(scene.palette.warning)))
            });
        if let Some(row) = response.get_selected() {
            let (position, _) = pairs[row as usize];
            scene.post(Action::CompareMove(CompareMove::Select(position)));
        }
    }
}
