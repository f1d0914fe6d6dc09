//! The field tree as a table.

use std::collections::BTreeSet;
use std::ops::Range;

use egui::Ui;

use crate::gui::state::{Field, Go, TreeHandle};
use crate::gui::views::Scene;
use crate::gui::widgets::last_seen::LastSeen;
use crate::gui::widgets::table::{Column, Expansion, Row, Table, TableState, coloured};
use crate::position::FileBit;
use crate::report::fields::FileField;
use crate::report::structure::{
    Branch, Children, Layers, Link, Node, NodeList, NodePath, find_node,
};
use crate::units::grouped;

pub const LABEL: &str = "Field tree";
const COLUMNS: [Column; 5] = [
    Column::left("Field").at_least(22),
    Column::left("Value").at_least(10).fill(),
    Column::left("Meaning").at_least(13).fill_shares(3),
    Column::right("Offset")
        .at_least(7)
        .optional(1)
        .with_term("Bit offset"),
    Column::right("Size").at_least(7).optional(0),
];

/// Consecutive siblings that are consecutive rows.
struct Segment {
    first_row: u64,
    parent: NodePath,
    nodes: NodeList,
    indexes: Range<usize>,
}

/// The expanded part of the tree, in the order of the rows.
#[derive(Default)]
struct FlatTree {
    segments: Vec<Segment>,
    row_count: u64,
    /// Whether an expanded node's children are missing.
    is_incomplete: bool,
}

impl FlatTree {
    fn add_children(
        &mut self,
        scene: &Scene,
        expanded: &BTreeSet<NodePath>,
        parent: NodePath,
        children: &Children,
    ) {
        let nodes = match children {
            Children::None => return,
            Children::Loaded(nodes) => Some(nodes.clone()),
            Children::Lazy(branch) => scene.queries.get_children(branch),
        };
        let Some(nodes) = nodes else {
            self.is_incomplete = true;
            return;
        };
        let descendants = expanded
            .range(parent.clone()..)
            .take_while(|path| path.starts_with(&parent));
        let mut start = 0;
        for path in descendants.filter(|path| path.len() == parent.len() + 1) {
            let index = path[parent.len()];
            if let Some(node) = nodes.get(index) {
                self.add_segment(&parent, &nodes, start..index + 1);
                self.add_children(scene, expanded, path.clone(), &node.children);
                start = index + 1;
            }
        }
        self.add_segment(&parent, &nodes, start..nodes.len());
    }

    fn add_segment(&mut self, parent: &NodePath, nodes: &NodeList, indexes: Range<usize>) {
        let first_row = self.row_count;
        self.row_count += indexes.len() as u64;
        self.segments.push(Segment {
            first_row,
            parent: parent.clone(),
            nodes: nodes.clone(),
            indexes,
        });
    }

    fn get_node(&self, row: u64) -> Option<(NodePath, &Node)> {
        let count = self
            .segments
            .partition_point(|segment| segment.first_row <= row);
        let segment = self.segments[..count].last()?;
        let index = segment.indexes.start + (row - segment.first_row) as usize;
        Some((
            [&segment.parent[..], &[index]].concat(),
            segment.nodes.get(index)?,
        ))
    }

    fn find_row(&self, path: &[usize]) -> Option<u64> {
        let (index, parent) = path.split_last()?;
        let segment = self
            .segments
            .iter()
            .find(|it| it.parent == parent && it.indexes.contains(index))?;
        Some(segment.first_row + (index - segment.indexes.start) as u64)
    }
}

#[derive(Default)]
pub struct TreePane {
    table: TableState,
    expanded: BTreeSet<NodePath>,
    /// The previous rows stay visible until those of a new tree have loaded.
    rows: FlatTree,
    rows_tree: Option<TreeHandle>,
    selected: Option<(NodePath, Node)>,
    /// The selection, and the tree, for which `selected` was found.
    followed: LastSeen<(FileField, TreeHandle)>,
    needs_reveal: bool,
    has_expanded_start: bool,
}

impl TreePane {
    pub fn get_selected(&self) -> Option<&Node> {
        self.selected.as_ref().map(|(_, node)| node)
    }

    /// Whether [`Self::get_selected`] is of the current tree.
    pub fn is_current(&self, scene: &Scene) -> bool {
        let followed = self.followed.0.as_ref();
        followed.is_some_and(|(_, tree)| tree == scene.queries.get_field_tree())
    }

    /// Finds the node of `target`, and expands its ancestors.
    pub fn follow_selection(&mut self, scene: &Scene, layers: &Layers, target: &FileField) {
        let key = (target.clone(), scene.queries.get_field_tree().clone());
        if self.followed.0.as_ref() == Some(&key) || scene.view.navigator.is_moving() {
            return;
        }
        // A name from the sidebar can be shorter, as `IHDR` is for `IHDR chunk`.
        let is_target = |node: &Node| {
            let is_named = node.name.starts_with(&target.name);
            is_named && layers.to_file_bits(&node.extent) == target.bits
                || target.name.is_empty() && node.value.is_some()
        };
        let get_children = |branch: &Branch| scene.queries.get_children(branch);
        let Some(found) = find_node(layers, target.bits.start, get_children, is_target) else {
            return;
        };
        if let Some((path, _)) = &found {
            self.collapse_other_groups(path);
            self.expanded
                .extend((1..path.len()).map(|depth| path[..depth].to_vec()));
        }
        self.needs_reveal = self
            .followed
            .0
            .as_ref()
            .is_none_or(|(before, _)| before != target);
        self.followed.changed(key);
        self.selected = found;
    }

    /// Bounds the number of loaded lists when the selection moves through a large file.
    fn collapse_other_groups(&mut self, path: &NodePath) {
        const MAX_EXPANDED_NODES: usize = 48;
        if self.expanded.len() > MAX_EXPANDED_NODES {
            self.expanded.retain(|expanded| path.starts_with(expanded));
        }
    }

    /// Expands the first member and its header, so that the tab does not open with one row.
    fn expand_start(&mut self, scene: &Scene) {
        if !self.has_expanded_start
            && let Some(root) = scene.queries.get_children(&Branch::ROOT)
            && let Some(first) = root.iter().position(|node| node.link == Link::Member(0))
        {
            self.has_expanded_start = true;
            self.expanded.extend([vec![first], vec![first, 0]]);
        }
    }

    fn update_rows(&mut self, scene: &Scene) {
        let mut rows = FlatTree::default();
        rows.add_children(
            scene,
            &self.expanded,
            NodePath::new(),
            &Children::Lazy(Branch::ROOT),
        );
        let tree = scene.queries.get_field_tree();
        let is_loading_new_tree = rows.is_incomplete
            && scene.queries.is_waiting()
            && self.rows_tree.as_ref() != Some(tree);
        if !is_loading_new_tree {
            (self.rows, self.rows_tree) = (rows, Some(tree.clone()));
        }
    }

    /// Returns whether the user asked to edit the selected value.
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, layers: &Layers) -> bool {
        self.expand_start(scene);
        self.update_rows(scene);
        let selected_row = self
            .selected
            .as_ref()
            .and_then(|(path, _)| self.rows.find_row(path));
        if let Some(row) = selected_row.filter(|_| self.needs_reveal) {
            self.needs_reveal = false;
            self.table.list.reveal(row);
        }
        let response = Table::new(LABEL, &COLUMNS, self.rows.row_count)
            .selected(selected_row)
            .focus_if(scene.focuses(Field::Tab))
            .show(ui, &mut self.table, |row| {
                let (path, node) = self.rows.get_node(row)?;
                let expansion = match node.children {
                    Children::None => Expansion::Leaf,
                    _ if self.expanded.contains(&path) => Expansion::Expanded,
                    _ => Expansion::Collapsed,
                };
                Some(build_row(scene, layers, node).in_tree(path.len() - 1, expansion))
            });

        let get_node = |row: Option<u64>| self.rows.get_node(row?);
        if let Some((_, node)) = get_node(response.hovered) {
            scene.set_hint(format_hint(layers, node));
        }
        let parent_row = get_node(response.exited)
            .and_then(|(path, _)| self.rows.find_row(&path[..path.len() - 1]));
        let selected_row = response
            .get_selected()
            .or(response.secondary_clicked)
            .or(parent_row);
        if let Some((path, node)) = get_node(selected_row) {
            let field = FileField::from_node(node, layers);
            scene.post(Go::Node(field.clone(), node.link));
            self.followed.0 = self.rows_tree.clone().map(|tree| (field, tree));
            self.needs_reveal = parent_row.is_some();
            self.selected = Some((path, node.clone()));
        }
        let activated = get_node(response.double_clicked.or(response.entered));
        let requests_editing = activated
            .as_ref()
            .is_some_and(|(_, node)| node.value.is_some());
        if let Some((path, _)) =
            get_node(response.toggled).or(activated.filter(|_| !requests_editing))
            && !self.expanded.remove(&path)
        {
            self.expanded.insert(path);
            ui.request_repaint();
        }
        requests_editing
    }
}

/// The byte offset and the bit in that byte, such as `1,234:5`.
pub fn format_offset(bit: FileBit) -> String {
    format!("{}:{}", grouped(bit.byte()), bit.bit_in_byte())
}

fn format_size(bits: &Range<u64>) -> String {
    match bits.end - bits.start {
        count if count.is_multiple_of(8) && bits.start.is_multiple_of(8) => {
            format!("{} B", grouped(count / 8))
        }
        count => format!("{} bit", grouped(count)),
    }
}

fn build_row(scene: &Scene, layers: &Layers, node: &Node) -> Row {
    let palette = scene.palette;
    let bits = layers.to_file_bits(&node.extent);
    let is_edited = matches!(node.children, Children::None) || node.value.is_some();
    let is_edited = is_edited && scene.session.editor.history.has_flip_in(&bits);
    let (name_colour, meaning_colour) = match node.is_invalid {
        true => (palette.error, palette.error),
        false => (palette.role(node.role), palette.text),
    };
    Row::new([
        coloured(&node.name, name_colour),
        coloured(
            &node.raw,
            if is_edited {
                palette.typed
            } else {
                palette.strong
            },
        ),
        coloured(&node.meaning, meaning_colour),
        coloured(format_offset(bits.start), palette.weak),
        coloured(format_size(&node.extent.bits), palette.weak),
    ])
    .with_marker(is_edited.then_some(palette.typed))
    .with_tooltip(node.help)
}

fn format_hint(layers: &Layers, node: &Node) -> String {
    let start = layers.to_file_bits(&node.extent).start;
    let parts = [
        node.name.clone(),
        format!("{start} ({:#x})", start.byte()),
        format_size(&node.extent.bits),
        node.meaning.clone(),
    ];
    parts
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(" · ")
}
