//! The entries in which two archives differ, with the change in each one's cost as a bar. Content
//! changes come first. Packages, and entries that differ only in metadata, are collapsed groups.

use std::collections::HashSet;

use egui::{Color32, Ui, vec2};

use crate::diff::{Changes, Comparison};
use crate::gui::state::{Action, CompareMove, Field};
use crate::gui::theme::{self, Palette};
use crate::gui::views::Scene;
use crate::gui::widgets::controls::{input, note, placeholder};
use crate::gui::widgets::table::{
    Column, Expansion, Row, SortOrder, Table, TableResponse, TableState, coloured,
};
use crate::report::changes::{Cells, cells, group_changes, remainder, signed};
use crate::units::counted;

const NAME_COLUMN: usize = 0;
const CHANGE_COLUMN: usize = 1;
const FIRST_COLUMN: usize = 2;
const ASPECTS_COLUMN: usize = 4;
const BAR_WIDTH: f32 = 72.0;
const FILTER_WIDTH: f32 = 200.0;
/// Content changes first, and among them the largest change in size.
const DEFAULT_ORDER: SortOrder = SortOrder {
    column: ASPECTS_COLUMN,
    is_descending: false,
};

/// One change, or a group of them.
struct Group {
    cells: Cells,
    /// Indexes into the list of changes.
    members: Vec<usize>,
    growth_bytes: i64,
    packed_bytes: [u64; 2],
    affects_content: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Node {
    Group(usize),
    /// A change in an expanded group.
    Member(usize),
}

#[derive(Default)]
pub struct Entries {
    table: TableState,
    filter: String,
    order: Option<SortOrder>,
    /// Those that pass the filter. `None` when they have to be computed again.
    groups: Option<Vec<Group>>,
    expanded: HashSet<usize>,
    rows: Vec<Node>,
    /// The largest absolute `growth_bytes` of the rows.
    max_growth_bytes: i64,
    selected: Option<u64>,
}

pub(super) fn growth_colour(palette: &Palette, is_larger: bool) -> Color32 {
    if is_larger {
        palette.warning
    } else {
        palette.good
    }
}

/// A filter lists each matching entry by itself, so that none is hidden in a group.
fn list_groups(changes: &Changes, filter: &str) -> Vec<Group> {
    let filter = filter.trim().to_lowercase();
    let groups = group_changes(changes, filter.is_empty())
        .into_iter()
        .map(|group| {
            let members = || group.members.iter().copied();
            Group {
                cells: group.format_cells(changes),
                members: members()
                    .filter_map(|it| changes.changes.element_offset(it))
                    .collect(),
                growth_bytes: members().map(|it| it.growth_bytes).sum(),
                packed_bytes: [0, 1]
                    .map(|side| members().map(|it| changes.packed_bytes(it)[side]).sum()),
                affects_content: group.affects_content(),
            }
        });
    groups
        .filter(|group| {
            let [.., name, aspects] = &group.cells;
            [name, aspects]
                .iter()
                .any(|text| text.to_lowercase().contains(&filter))
        })
        .collect()
}

impl Entries {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, comparison: &Comparison) {
        let Some(changes) = &comparison.changes else {
            return;
        };
        scene.palette.canvas_frame(12, 2).show(ui, |ui| {
            ui.horizontal(|ui| self.filter_bar(ui, changes));
        });
        let groups = self.groups.take().unwrap_or_else(|| {
            let groups = list_groups(changes, &self.filter);
            self.expanded.clear();
            self.selected = None;
            self.list_rows(changes, &groups);
            groups
        });
        if groups.is_empty() {
            placeholder(ui, "No entry matches the filter.");
        } else {
            let response = self.show_table(ui, scene, comparison, changes, &groups);
            self.handle_input(scene, changes, &groups, &response);
        }
        self.groups = Some(groups);
    }

    fn filter_bar(&mut self, ui: &mut Ui, changes: &Changes) {
        let (response, _) = input(
            ui,
            &mut self.filter,
            "Filter the entries",
            "Filter",
            FILTER_WIDTH,
            false,
        );
        if response.changed() {
            self.groups = None;
        }
        if let Some(groups) = &self.groups {
            let count = groups.iter().map(|it| it.members.len()).sum::<usize>();
            if count < changes.changes.len() {
                note(
                    ui,
                    format!(
                        "{count} of {}",
                        counted(changes.changes.len() as u64, "difference")
                    ),
                );
            }
        }
    }

    fn list_rows(&mut self, changes: &Changes, groups: &[Group]) {
        let order = self.order.unwrap_or(DEFAULT_ORDER);
        let mut indexes: Vec<usize> = (0..groups.len()).collect();
        indexes.sort_by(|&left, &right| {
            let (left, right) = (&groups[left], &groups[right]);
            let ordering = match order.column {
                NAME_COLUMN => left.cells[3].cmp(&right.cells[3]),
                CHANGE_COLUMN => left.growth_bytes.cmp(&right.growth_bytes),
                ASPECTS_COLUMN => right.affects_content.cmp(&left.affects_content),
                column => {
                    let side = column - FIRST_COLUMN;
                    left.packed_bytes[side].cmp(&right.packed_bytes[side])
                }
            };
            if order.is_descending {
                ordering.reverse()
            } else {
                ordering
            }
        });
        self.rows.clear();
        for index in indexes {
            self.rows.push(Node::Group(index));
            if self.expanded.contains(&index) {
                self.rows
                    .extend(groups[index].members.iter().copied().map(Node::Member));
            }
        }
        let growths = self
            .rows
            .iter()
            .map(|&node| get_growth(changes, groups, node).abs());
        self.max_growth_bytes = growths.max().unwrap_or(0);
    }

    fn show_table(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        comparison: &Comparison,
        changes: &Changes,
        groups: &[Group],
    ) -> TableResponse {
        let palette = scene.palette;
        let largest = self.max_growth_bytes;
        // The bars are left of the figures of their column.
        let bar_characters = (BAR_WIDTH / theme::character_width(ui)) as usize + 1;
        let change_characters =
            signed(largest).len() + if largest > 0 { bar_characters } else { 0 };
        let columns = [
            Column::left("Entry").at_least(24).shrinkable().path(),
            Column::right("Change")
                .at_least(change_characters)
                .descending_first(),
            Column::right("First").descending_first(),
            Column::right("Second").descending_first(),
            Column::left("Difference").at_least(24).fill(),
        ];
        let remainder = remainder(comparison).filter(|_| self.filter.is_empty());
        let row_count = self.rows.len() as u64 + u64::from(remainder.is_some());
        let response = Table::new("Entries that differ", &columns, row_count)
            .selected(self.selected)
            .sorted(self.order.unwrap_or(DEFAULT_ORDER))
            .focus_if(scene.focuses(Field::Tab))
            .show(ui, &mut self.table, |row| {
                let (cells, depth, expansion, is_content) = match self.rows.get(row as usize) {
                    None => (remainder.clone()?, 0, Expansion::Leaf, false),
                    Some(&Node::Member(index)) => {
                        let change = &changes.changes[index];
                        (
                            cells(changes, change),
                            1,
                            Expansion::Leaf,
                            change.affects_content(),
                        )
                    }
                    Some(Node::Group(index)) => {
                        let group = &groups[*index];
                        let expansion = match group.members.len() {
                            1 => Expansion::Leaf,
                            _ if self.expanded.contains(index) => Expansion::Expanded,
                            _ => Expansion::Collapsed,
                        };
                        (group.cells.clone(), 0, expansion, group.affects_content)
                    }
                };
                let [growth, first, second, name, aspects] = cells;
                let ink = if is_content {
                    palette.strong
                } else {
                    palette.weak
                };
                let cells = [
                    coloured(name, ink),
                    coloured(growth, ink),
                    coloured(first, palette.weak),
                    coloured(second, palette.weak),
                    coloured(aspects, palette.weak),
                ];
                Some(Row::new(cells).in_tree(depth, expansion))
            });
        for row in response.rows.visible.clone() {
            if let Some(&node) = self.rows.get(row as usize)
                && let Some(cell) = response.get_cell_rect(row, CHANGE_COLUMN)
                && let growth_bytes = get_growth(changes, groups, node)
                && growth_bytes != 0
            {
                let share = growth_bytes.abs() as f32 / largest as f32;
                let bar = cell.with_max_x(cell.left() + (BAR_WIDTH * share).max(1.5));
                let colour = growth_colour(palette, growth_bytes > 0);
                response
                    .get_painter(ui)
                    .rect_filled(bar.shrink2(vec2(0.0, 5.0)), 2.0, colour);
            }
        }
        response
    }

    fn handle_input(
        &mut self,
        scene: &Scene,
        changes: &Changes,
        groups: &[Group],
        response: &TableResponse,
    ) {
        self.selected = response.get_selected().or(self.selected);
        if response.sort.is_some() {
            self.order = response.sort;
            self.selected = None;
            return self.list_rows(changes, groups);
        }
        let row = response.get_opened().or(response.toggled);
        let change_index = match row.and_then(|row| self.rows.get(row as usize)) {
            None => return,
            Some(&Node::Member(index)) => index,
            Some(&Node::Group(index)) if let [only] = groups[index].members[..] => only,
            Some(&Node::Group(index)) => {
                if !self.expanded.remove(&index) {
                    self.expanded.insert(index);
                }
                self.selected = row;
                return self.list_rows(changes, groups);
            }
        };
        scene.post(Action::CompareMove(CompareMove::ToEntry(change_index)));
    }
}

fn get_growth(changes: &Changes, groups: &[Group], node: Node) -> i64 {
    match node {
        Node::Group(index) => groups[index].growth_bytes,
        Node::Member(index) => changes.changes[index].growth_bytes,
    }
}
