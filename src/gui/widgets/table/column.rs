//! Table columns: their definitions, their sort order, and their widths in the available space.

use egui::{Rangef, Ui};

use crate::gui::theme;
use crate::report::table::Column as ReportColumn;

/// Space before the first column and after the last.
pub(super) const EDGE_MARGIN: f32 = 12.0;
pub(super) const COLUMN_GAP: f32 = 14.0;

#[derive(Clone, Copy)]
pub struct Column {
    pub(super) title: &'static str,
    pub(super) is_right_aligned: bool,
    /// The glossary term that the header's tooltip defines.
    pub(super) term: &'static str,
    pub(super) is_path: bool,
    /// The minimum width in characters.
    characters: usize,
    sizing: Sizing,
    hide_rank: Option<u8>,
    is_descending_first: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sizing {
    /// As wide as the widest cell seen.
    Content,
    /// As `Content`, but narrower if the table would not fit.
    Shrink,
    /// This many shares of the width that the other columns leave.
    Fill(u8),
}

impl Column {
    pub const fn left(title: &'static str) -> Self {
        Self {
            title,
            is_right_aligned: false,
            term: title,
            is_path: false,
            characters: 0,
            sizing: Sizing::Content,
            hide_rank: None,
            is_descending_first: false,
        }
    }

    pub const fn right(title: &'static str) -> Self {
        Self {
            is_right_aligned: true,
            ..Self::left(title)
        }
    }

    /// Sets the minimum width in monospace characters.
    pub const fn at_least(self, characters: usize) -> Self {
        Self { characters, ..self }
    }

    /// Truncates the cells, down to the minimum width, when the table would not fit.
    pub const fn shrinkable(self) -> Self {
        Self {
            sizing: Sizing::Shrink,
            ..self
        }
    }

    /// Takes the width that the other columns leave, regardless of the cells.
    pub const fn fill(self) -> Self {
        self.fill_shares(1)
    }

    /// As [`Self::fill`], with `shares` times the part of another such column.
    pub const fn fill_shares(self, shares: u8) -> Self {
        Self {
            sizing: Sizing::Fill(shares),
            ..self
        }
    }

    /// Truncates a path at its start, so that the file name stays visible.
    pub const fn path(self) -> Self {
        Self {
            is_path: true,
            ..self
        }
    }

    /// Hides the column when the table would not fit. The lowest `rank` is hidden first.
    pub const fn optional(self, rank: u8) -> Self {
        Self {
            hide_rank: Some(rank),
            ..self
        }
    }

    /// Makes the first click on the header sort in descending order.
    pub const fn descending_first(self) -> Self {
        Self {
            is_descending_first: true,
            ..self
        }
    }

    pub const fn with_term(self, term: &'static str) -> Self {
        Self { term, ..self }
    }

    /// The width with cells of `characters`, and at least that of the title.
    fn measure_width(&self, ui: &Ui, characters: usize) -> f32 {
        let title = self.title.to_owned();
        let title = ui
            .painter()
            .layout_no_wrap(title, theme::small(), egui::Color32::PLACEHOLDER);
        let cells = characters.max(self.characters) as f32 * theme::character_width(ui);
        title.size().x.max(cells).ceil()
    }
}

impl From<ReportColumn> for Column {
    fn from(column: ReportColumn) -> Self {
        match column {
            ReportColumn::Left(title) => Self::left(title),
            ReportColumn::Right(title) => Self::right(title),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SortOrder {
    /// An index into the table's columns.
    pub column: usize,
    pub is_descending: bool,
}

impl SortOrder {
    /// The order after a click on the header of `columns[column]`.
    pub(super) fn after_click(self, columns: &[Column], column: usize) -> Self {
        let is_descending = if column == self.column {
            !self.is_descending
        } else {
            columns[column].is_descending_first
        };
        Self {
            column,
            is_descending,
        }
    }
}

/// The visible columns, each as its index and its width.
pub(super) struct ColumnLayout(pub Vec<(usize, f32)>);

impl ColumnLayout {
    /// Fits `columns`, whose widest cells have `characters`, into `available_width`. The
    /// `sorted_column` is never hidden.
    pub fn fit(
        ui: &Ui,
        columns: &[Column],
        characters: &[usize],
        available_width: f32,
        sorted_column: Option<usize>,
    ) -> Self {
        let preferred = |index: usize| columns[index].measure_width(ui, characters[index]);
        let minimum = |index: usize| match columns[index].sizing {
            Sizing::Content => preferred(index),
            Sizing::Shrink | Sizing::Fill(_) => columns[index].measure_width(ui, 0),
        };
        let mut layout = Self((0..columns.len()).map(|it| (it, minimum(it))).collect());
        while layout.width() > available_width {
            let visible = layout.0.iter().map(|&(index, _)| index);
            let ranked = visible
                .filter(|&index| Some(index) != sorted_column)
                .filter_map(|index| Some((columns[index].hide_rank?, index)));
            let Some((_, hidden)) = ranked.min() else {
                break;
            };
            layout.0.retain(|&(index, _)| index != hidden);
        }

        // Shrinkable columns get their preferred widths from left to right.
        let mut spare_width = (available_width - layout.width()).max(0.0);
        for (index, width) in &mut layout.0 {
            if columns[*index].sizing == Sizing::Shrink {
                let growth = (preferred(*index) - *width).min(spare_width).floor();
                *width += growth;
                spare_width -= growth;
            }
        }
        let get_shares = |index: usize| match columns[index].sizing {
            Sizing::Fill(shares) => f32::from(shares),
            Sizing::Content | Sizing::Shrink => 0.0,
        };
        let total_shares: f32 = layout.0.iter().map(|it| get_shares(it.0)).sum();
        for (index, width) in layout.0.iter_mut().filter(|it| get_shares(it.0) > 0.0) {
            *width += (spare_width * get_shares(*index) / total_shares).floor();
        }
        layout
    }

    /// Distributes the unused part of `available_width` evenly among the columns.
    pub fn stretch(&mut self, available_width: f32) {
        let growth = ((available_width - self.width()) / self.0.len() as f32).max(0.0);
        for (_, width) in &mut self.0 {
            *width += growth.floor();
        }
    }

    pub fn width(&self) -> f32 {
        let cells: f32 = self.0.iter().map(|(_, width)| width + COLUMN_GAP).sum();
        cells - COLUMN_GAP + 2.0 * EDGE_MARGIN
    }

    /// The x range of `column`, relative to the row's left edge. `None` if it is hidden.
    pub fn find_x_range(&self, column: usize) -> Option<Rangef> {
        let mut left = EDGE_MARGIN;
        for &(index, width) in &self.0 {
            if index == column {
                return Some(Rangef::new(left, left + width));
            }
            left += width + COLUMN_GAP;
        }
        None
    }
}
