//! Whether a file could be smaller, and the table of encoders, in words. They are for the window and the command alike.

use super::headline::share;
use super::table::Column::{self, Left, Right};
use crate::analysis::encoders::{Cause, Match, Row, Saving, Savings};
use crate::diff::size_change;
use crate::units::{counted, grouped};

pub const COLUMNS: [Column; 4] = [
    Left("Encoder"),
    Right("Bytes"),
    Right("Difference"),
    Left("Match"),
];

fn about(row: &Row) -> &'static str {
    if row.reach.is_some() { "about " } else { "" }
}

/// Such as "7,129 bytes smaller (26.0%)".
fn against_the_file(row: &Row) -> String {
    let change = size_change(row.sizes()).unwrap_or("the same size".to_owned());
    format!("{}{change}", about(row))
}

pub fn cells(row: &Row) -> [String; COLUMNS.len()] {
    let fit = match row.fit {
        Match::Exact => "every bit",
        Match::Tokens => "the matches",
        Match::None => "",
    };
    [
        row.setting.name(),
        format!("{}{}", about(row), grouped(row.bytes)),
        against_the_file(row),
        fit.to_owned(),
    ]
}

fn estimate(savings: &Savings) -> &'static str {
    if savings.is_estimated { "about " } else { "" }
}

/// Whether the file could be smaller.
pub fn answer(savings: &Savings) -> String {
    let saved_bytes = savings.file_bytes.saturating_sub(savings.smallest_bytes);
    if saved_bytes == 0 {
        return "No. None of these encoders makes it smaller.".to_owned();
    }
    let about = estimate(savings);
    let share = match share(saved_bytes, savings.file_bytes) {
        bounded if !bounded.starts_with(|it: char| it.is_ascii_digit()) => bounded,
        percent => format!("{about}{percent}"),
    };
    format!(
        "It could be {share} smaller: {about}{} instead of {}.",
        counted(savings.smallest_bytes, "byte"),
        grouped(savings.file_bytes)
    )
}

/// What each cause costs, aligned to the right, and how that is saved.
pub fn causes(savings: &Savings) -> Vec<[String; 2]> {
    let mut lines: Vec<_> = savings
        .causes
        .iter()
        .map(|&it| cause(savings, it))
        .collect();
    let width = lines
        .iter()
        .map(|[bytes, _]| bytes.len())
        .max()
        .unwrap_or(0);
    for [bytes, _] in &mut lines {
        *bytes = format!("{bytes:>width$}");
    }
    lines
}

fn cause(savings: &Savings, saving: Saving) -> [String; 2] {
    let remedy = match saving.cause {
        Cause::Members => "by joining the members into one".to_owned(),
        Cause::Flushes => "by removing the flushes".to_owned(),
        Cause::Header => "by removing the header's name and other optional fields".to_owned(),
        Cause::Trailing => "by removing trailing data".to_owned(),
        Cause::Encoder => match savings.setting {
            Some(setting) => format!("by compressing it with {}", setting.name()),
            None => "by recompressing it".to_owned(),
        },
    };
    [counted(saving.bytes, "byte"), remedy]
}

/// Why the table's best can be far larger than the answer's.
pub fn table_note(savings: &Savings) -> Option<&'static str> {
    let joins_members = savings.causes.iter().any(|it| it.cause == Cause::Members);
    joins_members.then_some("The sizes below keep the members separate.")
}

/// The size of a copy that is on offer.
pub fn offer(savings: &Savings, bytes: u64) -> String {
    let bytes = counted(bytes, "byte");
    format!("The copy has {}{bytes}.", estimate(savings))
}
