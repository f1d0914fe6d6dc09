//! The codes of one alphabet as a table, with a box to look a symbol up.

use egui::Ui;

use super::Scene;
use crate::deflate::{Alphabet, Codeword};
use crate::gui::state::{Field, Go};
use crate::gui::widgets::controls::{explained, input, note, parse_number};
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::table::{
    ColouredText, Column, Row, SortOrder, Table, TableState, coloured,
};
use crate::report::detail::{BlockDetail, CodeRow};
use crate::report::symbol::Role;
use crate::units::grouped;

#[derive(Clone, Copy)]
enum Sort {
    Symbol,
    Meaning,
    Bits,
    Code,
    Count,
}

impl Sort {
    /// In the order of the columns.
    const ALL: [Self; 5] = [
        Self::Symbol,
        Self::Meaning,
        Self::Bits,
        Self::Code,
        Self::Count,
    ];

    fn apply(self, alphabet: Alphabet, rows: &mut [CodeRow]) {
        match self {
            Self::Symbol => rows.sort_by_key(|row| row.symbol),
            // Characters come before escapes, and `len 9` before `len 10`.
            Self::Meaning => rows.sort_by_cached_key(|row| {
                let label = row.label(alphabet);
                let name = label.trim_start_matches(|character: char| character.is_ascii_digit());
                (name.chars().next(), row.symbol)
            }),
            Self::Bits => rows.sort_by_key(|row| row.codeword.bits),
            Self::Code => rows.sort_by_key(|row| (row.codeword.bits, row.codeword.value)),
            Self::Count => rows.sort_by_key(|row| row.uses),
        }
    }
}

#[derive(Default)]
pub struct CodeTable {
    order: SortOrder,
    table: TableState,
    revealed: LastSeen<Option<Codeword>>,
    alphabet: LastSeen<Alphabet>,
    wanted: String,
}

impl CodeTable {
    pub fn measure_width(ui: &Ui, alphabet: Alphabet, table: &[CodeRow]) -> f32 {
        Table::measure_width(ui, &build_columns(alphabet, table))
    }

    pub fn lookup(&mut self, ui: &mut Ui, scene: &Scene, table: &[CodeRow]) {
        let alphabet = scene.selection.alphabet;
        let width = (ui.available_width() - 4.0).clamp(44.0, 112.0);
        let (response, entered) = input(
            ui,
            &mut self.wanted,
            "Look up a symbol",
            "Look up: e, 256",
            width,
            scene.focuses(Field::Symbol),
        );
        let found = look_up(&self.wanted, alphabet, table);
        if response.changed() || entered {
            scene.post(Go::Symbol(found));
        }
        if entered && found.is_some() {
            response.surrender_focus();
        } else if response.has_focus() && found.is_none() && !self.wanted.is_empty() {
            response.show_tooltip_text(
                "This tree has no code for that symbol. The block may still copy such a byte in \
                 a match.",
            );
        }
    }

    /// Returns the code that the pointer is on. `pointed` is the one it is on elsewhere.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        detail: &BlockDetail,
        selected: Option<Codeword>,
        pointed: Option<Codeword>,
    ) -> Option<Codeword> {
        let alphabet = scene.selection.alphabet;
        let mut table = detail.code_table(alphabet).to_vec();
        Sort::ALL[self.order.column].apply(alphabet, &mut table);
        if self.order.is_descending {
            table.reverse();
        }
        entropy_bar(ui, scene, detail);
        if self.alphabet.changed(alphabet) {
            self.table = TableState::default();
        }
        let row_of = |code: Option<Codeword>| {
            table
                .iter()
                .position(|row| Some(row.codeword) == code)
                .map(|row| row as u64)
        };
        if self.revealed.changed(pointed.or(selected))
            && let Some(row) = row_of(pointed.or(selected))
        {
            self.table.list.reveal(row);
        }
        let response = Table::new(
            "Code table",
            &build_columns(alphabet, &table),
            table.len() as u64,
        )
        .selected(row_of(selected))
        .sorted(self.order)
        .show(ui, &mut self.table, |index| {
            let row = table[index as usize];
            Some(Row::new(cells(scene, row)).linked(pointed == Some(row.codeword)))
        });
        self.order = response.sort.unwrap_or(self.order);
        if let Some(index) = response.get_selected() {
            scene.post(Go::Symbol(Some(table[index as usize].symbol)));
        }
        Some(table[response.hovered? as usize].codeword)
    }
}

fn build_columns(alphabet: Alphabet, table: &[CodeRow]) -> [Column; 5] {
    let widest = |width: &dyn Fn(&CodeRow) -> usize| table.iter().map(width).max().unwrap_or(0);
    [
        Column::right("Symbol").at_least(3),
        Column::left("Meaning").at_least(widest(&|row| row.label(alphabet).len())),
        Column::right("Bits").at_least(2),
        Column::left("Code").at_least(widest(&|row| row.codeword.bits.into())),
        Column::right("Count")
            .at_least(widest(&|row| grouped(row.uses).len()))
            .descending_first(),
    ]
}

fn entropy_bar(ui: &mut Ui, scene: &Scene, detail: &BlockDetail) {
    let Some(efficiency) = detail.efficiency(scene.selection.alphabet) else {
        return;
    };
    let text = format!(
        "Entropy {:.3}, mean code {:.3} bits per symbol",
        efficiency.entropy, efficiency.mean_code_bits
    );
    let panel = egui::Panel::bottom("entropy").frame(scene.palette.canvas_frame(10, 4));
    panel.show(ui, |ui| explained(note(ui, text), "Entropy"));
}

fn cells(scene: &Scene, row: CodeRow) -> [ColouredText; 5] {
    let palette = scene.palette;
    let alphabet = scene.selection.alphabet;
    let role = Role::of(alphabet, row.symbol);
    let uses_colour = if row.uses == 0 {
        palette.weak
    } else {
        palette.text
    };
    [
        coloured(row.symbol, palette.weak),
        coloured(row.label(alphabet), palette.role(role)),
        coloured(row.codeword.bits, palette.weak),
        coloured(row.codeword, palette.text),
        coloured(grouped(row.uses), uses_colour),
    ]
}

/// Takes a character, a label such as `\n` or `len 3`, or a symbol's number.
fn look_up(wanted: &str, alphabet: Alphabet, table: &[CodeRow]) -> Option<u16> {
    let find = |test: &dyn Fn(&str, u16) -> bool| {
        let found = table
            .iter()
            .find(|row| test(&row.label(alphabet), row.symbol));
        found.map(|row| row.symbol)
    };
    let is_character = alphabet == Alphabet::LiteralLength && wanted.chars().count() == 1;
    find(&|label, _| label == wanted || label == format!("'{wanted}'"))
        .or_else(|| find(&|_, symbol| !is_character && parse_number(wanted) == Some(symbol.into())))
        .or_else(|| find(&|label, _| wanted.len() > 1 && label.starts_with(wanted)))
}
