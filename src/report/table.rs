//! The small tables that steps, lists and reports are made of.

use crate::report::symbol::Role;

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub text: String,
    pub role: Role,
}

pub fn cell(text: impl ToString) -> Cell {
    coloured(text, Role::Plain)
}

pub fn coloured(text: impl ToString, role: Role) -> Cell {
    Cell {
        text: text.to_string(),
        role,
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Column {
    Left(&'static str),
    Right(&'static str),
}

impl Column {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Left(heading) | Self::Right(heading) => heading,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    pub caption: &'static str,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
    /// The first index of an array that each row shows. Empty if rows and indices are the same.
    pub first_indices: Vec<usize>,
}

impl Table {
    pub fn new<const N: usize>(
        caption: &'static str,
        columns: [Column; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        let rows = rows.into_iter().map(Vec::from).collect();
        Self {
            caption,
            columns: columns.into(),
            rows,
            first_indices: Vec::new(),
        }
    }

    pub fn indexed(self, first_indices: impl IntoIterator<Item = usize>) -> Self {
        Self {
            first_indices: first_indices.into_iter().collect(),
            ..self
        }
    }

    /// Each column's width in characters.
    pub fn widths(&self) -> Vec<usize> {
        let width = |(at, column): (usize, &Column)| {
            let cells = self.rows.iter().map(|row| row[at].text.as_str());
            cells
                .chain([column.heading()])
                .map(|text| text.chars().count())
                .max()
                .unwrap_or(0)
        };
        self.columns.iter().enumerate().map(width).collect()
    }
}
