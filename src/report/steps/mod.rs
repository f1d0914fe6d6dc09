//! A block worked through in the order in which the format is taught.

mod codes;
mod frame;
mod rules;

use super::detail::BlockDetail;
use super::table::{Cell, Column, Table, cell, coloured};
use crate::deflate::{Alphabet, BlockType, ErrorKind, FieldKind};
use crate::document::Document;
use crate::position::StreamBit;
use crate::report::array::Array;

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub title: &'static str,
    pub text: String,
    pub tables: Vec<Table>,
    /// Each with the position of the table that shows it.
    pub arrays: Vec<(Array, usize)>,
    /// Why decoding cannot get past this step.
    pub failure: Option<String>,
    /// What a header must keep to, and this one does not.
    pub rule: Option<String>,
    pub leads_to_tokens: bool,
    /// Whether a decoder that has come this far has output to check.
    pub has_output: bool,
}

/// A row of one of a step's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableRow {
    pub table: usize,
    pub row: usize,
}

impl Step {
    /// The row that shows `index` of an array, or else the nearest one.
    pub fn row_of(&self, array: usize, index: usize) -> Option<TableRow> {
        let table = self.arrays.get(array)?.1;
        let Table {
            rows,
            first_indices,
            ..
        } = &self.tables[table];
        let row = if first_indices.is_empty() {
            index
        } else {
            let rows_started = first_indices.partition_point(|&first| first <= index);
            rows_started.saturating_sub(1)
        };
        Some(TableRow {
            table,
            row: row.min(rows.len().checked_sub(1)?),
        })
    }
}

/// The steps of a dynamic block's header, numbered as they are shown.
#[derive(Clone, Copy)]
enum HeaderStep {
    Fields = 1,
    ClenLengths,
    ClenCodes,
    LitlenLengths,
    DistanceLengths,
    DataCodes,
}

/// What the steps are written from.
struct Teacher<'a> {
    detail: &'a BlockDetail,
    document: &'a Document,
}

impl Teacher<'_> {
    fn position(&self, stream_bit: StreamBit) -> Cell {
        cell(self.document.file_bit(stream_bit).grouped())
    }

    /// The step that holds the field that failed.
    fn failing_step(&self, failure: ErrorKind) -> HeaderStep {
        let head = &self.detail.head;
        if head.value(FieldKind::Hclen).is_none() {
            return HeaderStep::Fields;
        }
        let lengths_read = head
            .length_runs()
            .last()
            .map_or(0, |(_, run)| usize::from(run.first + run.count));
        match failure {
            ErrorKind::OverSubscribed(Alphabet::CodeLength)
            | ErrorKind::Incomplete(Alphabet::CodeLength) => HeaderStep::ClenCodes,
            ErrorKind::OverSubscribed(_) | ErrorKind::Incomplete(_) | ErrorKind::NoEndOfBlock => {
                HeaderStep::DataCodes
            }
            _ if head.code(Alphabet::CodeLength).is_none() => HeaderStep::ClenLengths,
            _ if lengths_read < head.litlen_count() => HeaderStep::LitlenLengths,
            _ => HeaderStep::DistanceLengths,
        }
    }
}

/// The position of the step that reads the tokens, in a block of this kind.
pub fn data_step(kind: BlockType) -> usize {
    match kind {
        BlockType::Dynamic => HeaderStep::DataCodes as usize,
        BlockType::Fixed => 2,
        BlockType::Stored | BlockType::Reserved => 1,
    }
}

/// The steps of a block. A broken header ends them at its failing field.
pub fn steps(detail: &BlockDetail, document: &Document) -> Vec<Step> {
    let teacher = Teacher { detail, document };
    let mut steps = vec![teacher.header()];
    match detail.block.kind {
        BlockType::Dynamic => steps.extend([
            teacher.clen_lengths(),
            teacher.clen_codes(),
            teacher.length_list(Alphabet::LiteralLength),
            teacher.length_list(Alphabet::Distance),
            teacher.data_codes(),
        ]),
        BlockType::Fixed => steps.push(teacher.data_codes()),
        BlockType::Stored | BlockType::Reserved => {}
    }
    match &detail.head.coding {
        Ok(_) => steps.extend([teacher.data(), teacher.result()]),
        Err(error) => {
            steps.truncate(teacher.failing_step(error.kind) as usize);
            let last = steps.len() - 1;
            let bit = document.file_bit(error.bit).grouped();
            steps[last].failure = Some(format!("Decoding stops at bit {bit}: {}.", error.kind));
            teacher.add_rule(&mut steps[last], error.kind);
        }
    }
    steps
}
