//! The tree of folders, as a table that folds and sorts.

use std::collections::HashSet;
use std::sync::{Arc, Weak};

use egui::{Ui, vec2};

use super::{choose, entry_menu, soundness};
use crate::archive::{Column, Condition, Folders, Node, Overhead, SortAndFilter, Soundness};
use crate::gui::state::{Action, Choice, Command, Field};
use crate::gui::theme::{self, Palette};
use crate::gui::views::Scene;
use crate::gui::widgets::controls::copy_button;
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::table::{
    self, ColouredText, Expansion, Row, SortOrder, Table, TableResponse, TableState, coloured,
};
use crate::units::{percent, printable, ratio, shortened, size};

/// What each column sorts by.
const COLUMNS: [Column; 6] = [
    Column::Name,
    Column::Size,
    Column::Packed,
    Column::Packed,
    Column::Ratio,
    Column::Soundness,
];
const SHARE_COLUMN: usize = 3;
/// In characters: the bar, and then the percentage.
const BAR_CHARACTERS: usize = 6;
const PERCENT_CHARACTERS: usize = 7;

#[derive(Default)]
pub struct FileList {
    table: TableState,
    rows: Vec<Node>,
    open: HashSet<Node>,
    made_from: Weak<Folders>,
    /// The paths of the folders that are not as they start out: open under a filter or alone, else
    /// shut.
    toggled: HashSet<String>,
    filter: LastSeen<(String, Option<Condition>)>,
    choice: LastSeen<(Option<Choice>, bool)>,
    chosen_row: Option<u64>,
}

fn soundness_colour(palette: &Palette, soundness: Soundness) -> egui::Color32 {
    match soundness {
        Soundness::Verified => palette.good,
        Soundness::Pending => palette.weak,
        Soundness::Unverified | Soundness::Unsupported => palette.warning,
        Soundness::Partial => palette.error,
    }
}

fn cells(scene: &Scene, tree: &Folders, node: Node) -> [ColouredText; COLUMNS.len()] {
    let palette = scene.palette;
    let totals = tree.totals(node);
    let soundness = soundness(scene, tree, node);
    let entry = tree.entry(node);
    let integrity = match entry.map(Condition::from_entry) {
        Some(lost @ Condition::Lost) => lost.get_name(),
        _ => soundness.name(),
    };
    let bytes = totals.bytes;
    let name = printable(&tree.name(node)).to_string();
    let remark = entry.map(|entry| entry.remark()).unwrap_or_default();
    let colour = if entry.is_some() {
        palette.text
    } else {
        palette.strong
    };
    [
        vec![(name, colour), (remark, palette.weak)],
        coloured(size(bytes), palette.text),
        coloured(size(totals.packed_bytes), palette.text),
        coloured(
            percent(totals.packed_bytes, tree.whole_bytes()),
            palette.weak,
        ),
        coloured(
            ratio(bytes as f64, totals.packed_bytes as f64),
            palette.text,
        ),
        coloured(integrity, soundness_colour(palette, soundness)),
    ]
}

/// The rows after the files make the shares add up.
fn overhead_cells(scene: &Scene, tree: &Folders, rest: Overhead) -> [ColouredText; 4] {
    let cells = [
        format!("({})", rest.name),
        String::new(),
        size(rest.packed_bytes),
        percent(rest.packed_bytes, tree.whole_bytes()),
    ];
    cells.map(|cell| coloured(cell, scene.palette.weak))
}

/// The dearest row at the top level has the longest bar.
fn share_bar(ui: &Ui, table: &TableResponse, row: u64, tree: &Folders, node: Node) {
    let Some(&dearest) = tree.children_by_cost(Node::Folder(0)).first() else {
        return;
    };
    let share =
        tree.totals(node).packed_bytes as f32 / tree.totals(dearest).packed_bytes.max(1) as f32;
    let width = (share * BAR_CHARACTERS as f32 * theme::character_width(ui)).max(1.0);
    if let Some(cell) = table.get_cell_rect(row, SHARE_COLUMN) {
        let bar = cell.with_max_x(cell.left() + width).shrink2(vec2(0.0, 5.5));
        table
            .get_painter(ui)
            .rect_filled(bar, 1.0, Palette::of(ui).dynamic);
    }
}

fn hint(tree: &Folders, node: Node) -> String {
    let path = shortened(&printable(&tree.path(node)), 120);
    match tree.entry(node).and_then(|entry| entry.date()) {
        Some(date) => format!("{path} · {date} UTC"),
        None => path,
    }
}

impl FileList {
    fn unfold(&mut self, tree: &Folders, folder: Node, toggled: &HashSet<Node>) {
        let children = tree.children(folder);
        let starts_open = children.len() == 1 || tree.sort_and_filter.has_filter();
        for &node in children {
            self.rows.push(node);
            if matches!(node, Node::Folder(_)) && starts_open != toggled.contains(&node) {
                self.open.insert(node);
                self.unfold(tree, node, toggled);
            }
        }
    }

    fn make_rows(&mut self, scene: &Scene, tree: &Arc<Folders>) {
        self.rows = Vec::new();
        self.open = HashSet::new();
        self.made_from = Arc::downgrade(tree);
        let toggled = self
            .toggled
            .iter()
            .filter_map(|path| tree.folder_at(path))
            .collect();
        self.unfold(tree, Node::Folder(0), &toggled);
        self.find_chosen(scene);
    }

    fn find_chosen(&mut self, scene: &Scene) {
        let chosen = scene.session.files.node();
        self.chosen_row = chosen
            .and_then(|node| self.rows.iter().position(|&row| row == node))
            .map(|row| row as u64);
    }

    fn toggle(&mut self, tree: &Folders, folder: Node) {
        if !self.toggled.remove(&tree.path(folder)) {
            self.toggled.insert(tree.path(folder));
        }
        self.made_from = Weak::new();
    }

    /// Keeps the rows in step with the tree, and brings a new choice into view.
    fn follow(&mut self, scene: &Scene, tree: &Arc<Folders>) {
        let SortAndFilter {
            filter, condition, ..
        } = &tree.sort_and_filter;
        if self.filter.changed((filter.clone(), *condition)) {
            self.toggled = HashSet::new();
            self.table.list.top = 0;
        }
        if self.made_from.as_ptr() != Arc::as_ptr(tree) {
            self.make_rows(scene, tree);
        }
        let choice = (
            scene.session.files.choice.clone(),
            tree.sort_and_filter.is_flat,
        );
        if self.choice.changed(choice) {
            if let Some(node) = scene.session.files.node() {
                self.open_folders_around(scene, tree, node);
            }
            self.find_chosen(scene);
            if let Some(row) = self.chosen_row {
                self.table.list.reveal(row);
            }
        }
    }

    fn open_folders_around(&mut self, scene: &Scene, tree: &Arc<Folders>, node: Node) {
        let mut folders: Vec<Node> = tree.ancestry(node).skip(1).collect();
        // The root is always open.
        folders.pop();
        for &folder in folders.iter().rev() {
            if !self.open.contains(&folder) {
                self.toggle(tree, folder);
                self.make_rows(scene, tree);
            }
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, tree: &Arc<Folders>) {
        self.follow(scene, tree);
        let has_integrity = tree.all.soundness != Soundness::Verified;
        let figure = |title, characters| {
            table::Column::right(title)
                .at_least(characters)
                .descending_first()
        };
        let columns = [
            table::Column::left("Name").at_least(12).fill().path(),
            figure("Size", 9),
            figure("Compressed", 9),
            figure("Share", BAR_CHARACTERS + PERCENT_CHARACTERS),
            figure("Ratio", 6),
            table::Column::left("Integrity")
                .at_least(11)
                .descending_first(),
        ];
        let columns = &columns[..COLUMNS.len() - usize::from(!has_integrity)];
        let overhead = if tree.sort_and_filter.has_filter() {
            &[]
        } else {
            &tree.overhead[..]
        };
        let sort = &scene.session.files.sort_and_filter;
        let order = SortOrder {
            column: COLUMNS
                .iter()
                .position(|&it| it == sort.column)
                .unwrap_or(0),
            is_descending: sort.is_descending,
        };
        let get_node = |row: Option<u64>| self.rows.get(row? as usize).copied();
        let menu = |ui: &mut Ui, row| {
            if let Some(node) = get_node(Some(row)) {
                if scene.session.files.is_archive() {
                    entry_menu(ui, scene);
                }
                copy_button(ui, "Copy path", || tree.path(node));
            }
        };
        let row_count = (self.rows.len() + overhead.len()) as u64;
        let response = Table::new("Files of the archive", columns, row_count)
            .selected(self.chosen_row)
            .sorted(order)
            .focus_if(scene.focuses(Field::Tab))
            .context_menu(&menu)
            .show(ui, &mut self.table, |row| {
                let Some(node) = get_node(Some(row)) else {
                    let cells =
                        overhead_cells(scene, tree, overhead[row as usize - self.rows.len()]);
                    return Some(Row::new(cells).in_tree(0, Expansion::Leaf));
                };
                let expansion = match node {
                    Node::Folder(_) if self.open.contains(&node) => Expansion::Expanded,
                    Node::Folder(_) => Expansion::Collapsed,
                    _ => Expansion::Leaf,
                };
                let cells = cells(scene, tree, node).into_iter().take(columns.len());
                Some(Row::new(cells).in_tree(tree.depth(node).saturating_sub(1), expansion))
            });
        for row in response.rows.visible.clone() {
            if let Some(node) = get_node(Some(row)) {
                share_bar(ui, &response, row, tree, node);
            }
        }
        if let Some(order) = response.sort {
            let column = COLUMNS[order.column];
            // Packed and Share sort by the same key.
            let is_descending = if column == sort.column {
                !sort.is_descending
            } else {
                order.is_descending
            };
            scene.post(Action::SortAndFilter(SortAndFilter {
                column,
                is_descending,
                ..sort.clone()
            }));
        }
        self.handle_input(ui, scene, tree, &response);
    }

    fn handle_input(&mut self, ui: &Ui, scene: &Scene, tree: &Folders, response: &TableResponse) {
        let get_node = |row: Option<u64>| self.rows.get(row? as usize).copied();
        if let Some(node) = get_node(response.hovered) {
            scene.set_hint(hint(tree, node));
        }
        let parent = get_node(response.exited)
            .filter(|&node| tree.depth(node) > 1)
            .and_then(|node| tree.parent(node));
        let key_target = response
            .key_target
            .map(|row| row.min((self.rows.len() as u64).saturating_sub(1)));
        if let Some(node) = get_node(
            response
                .clicked
                .or(key_target)
                .or(response.secondary_clicked),
        )
        .or(parent)
        {
            choose(scene, tree, node);
        }
        // A click on an expanded directory selects it, and only a second click collapses it.
        let clicked_directory = get_node(response.clicked).filter(|node| {
            matches!(node, Node::Folder(_))
                && (response.clicked == self.chosen_row || !self.open.contains(node))
        });
        if let Some(directory) = get_node(response.toggled).or(clicked_directory) {
            self.toggle(tree, directory);
            ui.request_repaint();
        } else if get_node(response.double_clicked.or(response.entered)).is_some() {
            scene.post(Command::OpenEntry);
        }
    }
}
