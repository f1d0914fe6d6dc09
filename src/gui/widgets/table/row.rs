//! The content of a table row, as plain data.

use egui::Color32;
use egui::text::{LayoutJob, TextFormat};

use crate::gui::theme;

/// Deeper rows are not indented further, so that their names stay visible.
const MAX_INDENTED_DEPTH: usize = 10;
/// In characters, for each level and for the expander.
const INDENT: usize = 2;

/// A cell's text, in spans that each have a colour.
pub type ColouredText = Vec<(String, Color32)>;

pub fn coloured(text: impl ToString, colour: Color32) -> ColouredText {
    vec![(text.to_string(), colour)]
}

pub fn job(spans: &ColouredText) -> LayoutJob {
    let mut job = LayoutJob::default();
    for (text, colour) in spans {
        job.append(text, 0.0, TextFormat::simple(theme::mono(), *colour));
    }
    job
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expansion {
    Leaf,
    Collapsed,
    Expanded,
}

pub struct Row {
    pub(super) cells: Vec<ColouredText>,
    pub(super) is_linked: bool,
    /// The colour of a bar at the left edge.
    pub(super) marker: Option<Color32>,
    /// In a tree, the depth from 0 and the expander's state.
    pub(super) node: Option<(usize, Expansion)>,
    label: Option<String>,
    pub(super) tooltip: &'static str,
}

impl Row {
    /// Takes one cell for each column, hidden columns included. Missing cells are empty.
    pub fn new(cells: impl IntoIterator<Item = ColouredText>) -> Self {
        Self {
            cells: cells.into_iter().collect(),
            is_linked: false,
            marker: None,
            node: None,
            label: None,
            tooltip: "",
        }
    }

    /// Highlights the row as related to what is hovered or selected in another view.
    pub fn linked(self, is_linked: bool) -> Self {
        Self { is_linked, ..self }
    }

    pub fn with_marker(self, marker: Option<Color32>) -> Self {
        Self { marker, ..self }
    }

    /// Indents the first cell by `depth`, and draws an expander before it.
    pub fn in_tree(self, depth: usize, expansion: Expansion) -> Self {
        Self {
            node: Some((depth, expansion)),
            ..self
        }
    }

    /// Replaces the accessible name, which is otherwise the text of the cells.
    pub fn with_label(self, label: String) -> Self {
        Self {
            label: Some(label),
            ..self
        }
    }

    pub fn with_tooltip(self, tooltip: &'static str) -> Self {
        Self { tooltip, ..self }
    }

    /// The indentation of `column` in characters.
    pub(super) fn get_indent(&self, column: usize) -> usize {
        match self.node {
            Some((depth, _)) if column == 0 => (depth.min(MAX_INDENTED_DEPTH) + 1) * INDENT,
            _ => 0,
        }
    }

    pub(super) fn count_characters(&self, column: usize) -> usize {
        let spans = self.cells.get(column).into_iter().flatten();
        self.get_indent(column) + spans.map(|(text, _)| text.chars().count()).sum::<usize>()
    }

    pub(super) fn get_texts(&self) -> Vec<String> {
        let join = |cell: &ColouredText| cell.iter().map(|(text, _)| text.as_str()).collect();
        self.cells.iter().map(join).collect()
    }

    pub(super) fn get_label(&self) -> String {
        let label = self.label.clone();
        label.unwrap_or_else(|| self.get_texts().join("  "))
    }

    /// The row as tab-separated values, for the clipboard.
    pub(super) fn to_tsv(&self) -> String {
        self.get_texts().join("\t")
    }
}
