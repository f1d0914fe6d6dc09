//! Header fields that are given by name: `HLIT = 19`, `{"hlit": 19}`, or names above values.

use super::layout::{Entry, PastedEntries};
use super::lexer::{Item, Lexeme, lines};
use crate::deflate::FieldKind::{self, *};
use crate::report::array::{Array, Subject};

const NAMED: [FieldKind; 7] = [Final, Type, Len, Nlen, Hlit, Hdist, Hclen];

fn field(lexeme: &Lexeme) -> Option<FieldKind> {
    let Lexeme::Word(word) = lexeme else {
        return None;
    };
    NAMED
        .into_iter()
        .find(|kind| kind.name().eq_ignore_ascii_case(word))
}

fn value(kind: FieldKind, lexeme: &Lexeme) -> Option<Item> {
    let text = match lexeme {
        Lexeme::Value(item) => item.text.to_ascii_lowercase(),
        Lexeme::Word(word) => word.to_ascii_lowercase(),
        _ => return None,
    };
    match (kind, text.as_str(), lexeme) {
        (Final, "false", _) | (Type, "stored", _) => Some(Item::bare(0)),
        (Final, "true", _) | (Type, "fixed", _) => Some(Item::bare(1)),
        // The RFC writes BTYPE in binary.
        (Type, "dynamic" | "10", _) => Some(Item::bare(2)),
        (Type, "11", _) => Some(Item::bare(3)),
        (_, _, Lexeme::Value(item)) => Some(item.clone()),
        _ => None,
    }
}

/// The fields that one row names, each with the value beside it or in the row `below`.
fn given_in_row(row: &[&Lexeme], below: Option<&[&Lexeme]>) -> Vec<(FieldKind, Item)> {
    let mut names = Vec::new();
    let mut after_names = row;
    let mut given = Vec::new();
    for (column, lexeme) in row.iter().enumerate() {
        let Some(kind) = field(lexeme) else { continue };
        names.push(kind);
        after_names = &row[column + 1..];
        let beside = after_names.first().and_then(|next| value(kind, next));
        if let Some(item) = beside.or_else(|| value(kind, below?[column])) {
            given.push((kind, item));
        }
    }
    // In `HLIT HDIST HCLEN: 9 21 10`, the values follow all the names.
    if names.len() > 1 && given.len() == 1 && after_names.len() == names.len() {
        given.clear();
        for (kind, lexeme) in names.into_iter().zip(after_names) {
            if let Some(item) = value(kind, lexeme) {
                given.push((kind, item));
            }
        }
    }
    given
}

/// Every field that the paste gives a value, in its own order.
fn given(lexemes: &[Lexeme]) -> Vec<(FieldKind, Item)> {
    let is_content = |lexeme: &&Lexeme| matches!(lexeme, Lexeme::Value(_) | Lexeme::Word(_));
    let rows = lines(lexemes).map(|line| line.iter().filter(is_content).collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| !row.is_empty()).collect();
    let mut given = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        let is_heading = row.iter().all(|lexeme| matches!(lexeme, Lexeme::Word(_)));
        let below = match rows.get(number + 1) {
            Some(next) if is_heading && next.len() == row.len() => Some(&next[..]),
            _ => None,
        };
        given.extend(given_in_row(row, below));
    }
    given
}

/// Gives each value the index of its field among `kinds`, or says why that cannot be done.
fn entries(kinds: &[FieldKind], lexemes: &[Lexeme]) -> Result<Vec<Entry>, String> {
    let mut entries: Vec<Entry> = Vec::new();
    for (kind, item) in given(lexemes) {
        let Some(index) = kinds.iter().position(|other| *other == kind) else {
            return Err(format!(
                "The input has {}, which this block does not have.",
                kind.name()
            ));
        };
        match entries.iter().find(|entry| entry.index == index) {
            Some(earlier) if earlier.value == item => {}
            Some(_) => {
                return Err(format!(
                    "{} is given twice. Paste one block's values.",
                    kind.name()
                ));
            }
            None => entries.push(Entry {
                index,
                value: item,
                bits: None,
            }),
        }
    }
    for kind in lexemes.iter().filter_map(field) {
        let is_given = entries.iter().any(|entry| kinds[entry.index] == kind);
        if kinds.contains(&kind) && !is_given {
            return Err(format!(
                "The input names {}, but has no value beside or below it.",
                kind.name()
            ));
        }
    }
    Ok(entries)
}

/// `None` if the array is not the header, or the paste names none of its fields.
pub fn named(array: &Array, lexemes: &[Lexeme]) -> Result<Option<PastedEntries>, String> {
    let Subject::Fields(kinds) = &array.subject else {
        return Ok(None);
    };
    let entries = entries(kinds, lexemes)?;
    if entries.is_empty() {
        return Ok(None);
    }
    let names: Vec<_> = entries
        .iter()
        .map(|entry| kinds[entry.index].name())
        .collect();
    let description = format!("named fields: {}", names.join(", "));
    Ok(Some(PastedEntries {
        entries,
        description,
        has_shape: true,
        is_partial: true,
    }))
}
