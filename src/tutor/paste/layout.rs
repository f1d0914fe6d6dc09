//! The ways in which a paste may lay an array out: lists, pairs, and tables either way round.

use std::collections::HashSet;

use super::lexer::{Item, Lexeme, lines, values};
use crate::deflate::{Alphabet, END_OF_BLOCK, FieldKind};
use crate::report::array::{Array, Subject, Value};

/// With more columns than this, a table is a list in rows.
const MAX_COLUMNS: usize = 8;
/// No index is anywhere near this, so a greater key is something else, such as a code.
const MAX_INDEX: u32 = 400;
/// With more words than this for each value, a paste is prose, such as an error message. That may
/// hold the right number of numbers by chance.
const MAX_WORDS_PER_VALUE: usize = 3;

#[derive(Clone, Debug)]
pub struct Entry {
    pub index: usize,
    pub value: Item,
    /// A code's length, where the paste has a column of those.
    pub bits: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct PastedEntries {
    pub entries: Vec<Entry>,
    /// To follow "Read as".
    pub description: String,
    /// Whether it has the array's size or indices, so that it fits even if its values are wrong.
    pub has_shape: bool,
    /// Whether what it leaves out goes uncompared, and does not count as missing.
    pub is_partial: bool,
}

/// What a table is called in a verdict, and what one of its columns is.
#[derive(Clone, Copy)]
struct Naming {
    layout: &'static str,
    part: &'static str,
}

impl Naming {
    const PAIRS: Self = Self::new("pairs", "item");
    const TUPLES: Self = Self::new("tuples", "item");
    const COLUMNS: Self = Self::new("a table", "column");
    const ROWS: Self = Self::new("a table", "row");

    const fn new(layout: &'static str, part: &'static str) -> Self {
        Self { layout, part }
    }
}

/// Every way to read the paste, the plainest first.
pub fn readings(array: &Array, lexemes: &[Lexeme]) -> Vec<PastedEntries> {
    let mut all = Vec::new();
    let pairs = pairs(lexemes);
    // With keys in the paste, a list would mix them up with the values.
    let has_keys = pairs.len() > 1 && pairs.len() * MAX_COLUMNS >= values(lexemes).len();
    if !has_keys {
        for items in lists(lexemes) {
            all.extend(listed(array, &items, "a list"));
        }
    }
    all.extend(keyed(array, &pairs, Naming::PAIRS));
    if !has_keys && !matches!(array.subject, Subject::Fields(_)) {
        let by_line = rows(lexemes);
        all.extend(tabled(array, &groups(lexemes), Naming::TUPLES));
        all.extend(tabled(array, &by_line, Naming::COLUMNS));
        if (2..=MAX_COLUMNS).contains(&by_line.len()) {
            let turned: Vec<_> = (0..by_line[0].len())
                .map(|at| column(&by_line, at))
                .collect();
            all.extend(tabled(array, &turned, Naming::ROWS));
        }
    }
    let words = lexemes.iter().filter(|lexeme| is_word(lexeme)).count();
    for reading in &mut all {
        if words > MAX_WORDS_PER_VALUE * reading.entries.len() {
            reading.has_shape = false;
        }
    }
    all
}

fn tabled(array: &Array, table: &[Vec<Item>], naming: Naming) -> Vec<PastedEntries> {
    if table.len() < 2 || !(2..=MAX_COLUMNS).contains(&table[0].len()) {
        return Vec::new();
    }
    let mut all = keyed(array, table, naming);
    // A column is a list of its own only if no other column could say which index it is for.
    if all.is_empty() {
        for at in 0..table[0].len() {
            let layout = format!("{} {} of {}", naming.part, at + 1, naming.layout);
            all.extend(listed(array, &column(table, at), &layout));
        }
    }
    all
}

/// A single letter does not count, since it may be a literal.
fn is_word(lexeme: &Lexeme) -> bool {
    matches!(lexeme, Lexeme::Word(word) if word.len() > 1)
}

fn has_words(line: &[Lexeme]) -> bool {
    line.iter().any(is_word)
}

/// The runs of values that may be the array: names and titles have digits too.
fn lists(lexemes: &[Lexeme]) -> Vec<Vec<Item>> {
    let all = values(lexemes);
    let untitled = || lines(lexemes).filter(|line| !has_words(line));
    let in_brackets = bracketed(lexemes).into_iter().max_by_key(Vec::len);
    let mut lists = Vec::new();
    if let Some(fullest) = in_brackets
        && fullest.len() * 2 >= all.len()
    {
        lists.push(fullest);
    }
    lists.push(all);
    lists.push(untitled().flat_map(values).collect());
    lists.push(lines(lexemes).flat_map(after_label).collect());
    let filled = untitled().filter(|line| !values(line).is_empty());
    lists.push(filled.flat_map(cells).collect());
    // A column of a spreadsheet may leave the cells of unused symbols empty.
    if untitled().all(|line| values(line).len() <= 1) {
        let column = untitled().map(|line| values(line).pop().unwrap_or_default());
        lists.push(column.collect());
    }
    lists.dedup();
    lists
}

/// The values after a line's last `:` or `=`, or all if it has none.
fn after_label(line: &[Lexeme]) -> Vec<Item> {
    let label_end = line.iter().rposition(|lexeme| *lexeme == Lexeme::Assign);
    values(&line[label_end.unwrap_or(0)..])
}

/// The values in each innermost pair of brackets.
fn bracketed(lexemes: &[Lexeme]) -> Vec<Vec<Item>> {
    let mut groups = Vec::new();
    for opened in lexemes.split(|lexeme| *lexeme == Lexeme::Open).skip(1) {
        if let Some(end) = opened.iter().position(|lexeme| *lexeme == Lexeme::Close) {
            groups.push(values(&opened[..end]));
        }
    }
    groups
}

fn groups(lexemes: &[Lexeme]) -> Vec<Vec<Item>> {
    squared(bracketed(lexemes))
}

/// A value, or a word that may stand for a symbol.
fn cell(lexeme: &Lexeme) -> Option<Item> {
    match lexeme {
        Lexeme::Value(item) => Some(item.clone()),
        Lexeme::Word(word) if word.chars().count() == 1 || is_end(word) => Some(Item::bare(word)),
        _ => None,
    }
}

fn is_end(text: &str) -> bool {
    ["end", "eob", "eof"]
        .iter()
        .any(|name| name.eq_ignore_ascii_case(text))
}

/// A line's cells, blank ones included.
fn cells(line: &[Lexeme]) -> Vec<Item> {
    let separator = (*b"\t;|,")
        .map(Lexeme::Separator)
        .into_iter()
        .find(|one| line.contains(one));
    let Some(separator) = separator else {
        return line.iter().filter_map(cell).collect();
    };
    let last_cell = |content: &[Lexeme]| content.iter().rev().find_map(cell).unwrap_or_default();
    line.split(|lexeme| *lexeme == separator)
        .map(last_cell)
        .collect()
}

fn rows(lexemes: &[Lexeme]) -> Vec<Vec<Item>> {
    let filled =
        || lines(lexemes).filter(|line| values(line).iter().any(|item| !item.text.is_empty()));
    // Where most lines have no words, those that do are titles and totals.
    let are_titles = filled().filter(|line| has_words(line)).count() * 2 < filled().count();
    let is_title = |line: &[Lexeme]| {
        are_titles && has_words(line) && cells(line).first().is_none_or(|it| !is_end(&it.text))
    };
    squared(filled().filter(|line| !is_title(line)).map(cells).collect())
}

/// Each key with the values up to the next, as in `{10: (9, '1110'), 32: …}` or `lens[3] = 5`.
fn pairs(lexemes: &[Lexeme]) -> Vec<Vec<Item>> {
    let mut records: Vec<Vec<Item>> = Vec::new();
    for (at, lexeme) in lexemes.iter().enumerate() {
        let rest = &lexemes[at + 1..];
        let is_key = rest.starts_with(&[Lexeme::Assign])
            || rest.starts_with(&[Lexeme::Close, Lexeme::Assign]);
        match (cell(lexeme), records.last_mut()) {
            (Some(key), _) if is_key => records.push(vec![key]),
            (Some(value), Some(record)) if matches!(lexeme, Lexeme::Value(_)) => record.push(value),
            _ => {}
        }
    }
    records.retain(|record| (2..=MAX_COLUMNS).contains(&record.len()));
    squared(records)
}

/// Gives all rows the width of the widest, and drops the columns that are blank throughout.
fn squared(mut rows: Vec<Vec<Item>>) -> Vec<Vec<Item>> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    if width > MAX_COLUMNS && rows.len() > MAX_COLUMNS {
        return Vec::new();
    }
    for row in &mut rows {
        row.resize(width, Item::default());
    }
    if width <= MAX_COLUMNS {
        for at in (0..width).rev() {
            if rows.iter().all(|row| row[at].text.is_empty()) {
                for row in &mut rows {
                    row.remove(at);
                }
            }
        }
    }
    rows
}

fn column(table: &[Vec<Item>], at: usize) -> Vec<Item> {
    table.iter().map(|row| row[at].clone()).collect()
}

fn entries(indices: impl IntoIterator<Item = usize>, items: &[Item]) -> Vec<Entry> {
    let entry = |(index, item): (usize, &Item)| Entry {
        index,
        value: item.clone(),
        bits: None,
    };
    indices.into_iter().zip(items).map(entry).collect()
}

/// The readings of values that have no keys.
fn listed(array: &Array, items: &[Item], layout: &str) -> Vec<PastedEntries> {
    if items.is_empty() {
        return Vec::new();
    }
    if let Subject::Fields(kinds) = &array.subject {
        return listed_fields(kinds, items, layout);
    }
    let size = items.len();
    let mut all = vec![PastedEntries {
        entries: entries(0..size, items),
        description: format!("{layout}, from index 0"),
        has_shape: size == array.values.len() || array.usual_sizes().contains(&size),
        is_partial: false,
    }];
    if array.has_codes() && size == array.used().count() {
        // Any column of a code table has this many values, so they have to look like codes too.
        let is_bits = |item: &Item| item.text.bytes().all(|byte| b"01b".contains(&byte));
        all.push(PastedEntries {
            entries: entries(array.used(), items),
            description: format!("{layout}, of only the symbols that have a code"),
            has_shape: items.iter().all(is_bits),
            is_partial: false,
        });
    }
    all
}

/// People often leave out the padding, and BFINAL and BTYPE as well.
fn listed_fields(kinds: &[FieldKind], items: &[Item], layout: &str) -> Vec<PastedEntries> {
    use FieldKind::{Final, Padding, Type};
    let mut all = Vec::new();
    for left_out in [&[][..], &[Padding], &[Padding, Final, Type]] {
        let indices: Vec<_> = (0..kinds.len())
            .filter(|&at| !left_out.contains(&kinds[at]))
            .collect();
        if indices.len() == items.len() {
            let names: Vec<_> = indices.iter().map(|&at| kinds[at].name()).collect();
            all.push(PastedEntries {
                entries: entries(indices, items),
                description: format!("{layout}, in the order {}", names.join(", ")),
                has_shape: true,
                is_partial: true,
            });
        }
    }
    all
}

/// How a table names its symbols. `'7'` may be symbol 7 or symbol 55.
#[derive(Clone, Copy, PartialEq)]
enum Keys {
    Numbers,
    Characters,
}

impl Keys {
    fn index(self, key: &Item) -> Option<usize> {
        if self == Self::Characters
            && let Ok(only) = key.text.parse::<char>()
        {
            return u8::try_from(only).ok().map(usize::from);
        }
        if is_end(&key.text) {
            return Some(END_OF_BLOCK.into());
        }
        let index = key.number()?;
        (index < MAX_INDEX).then_some(index as usize)
    }

    /// The index of each row, if all of these cells are keys and no two are the same.
    fn indices(self, cells: &[Item]) -> Option<Vec<usize>> {
        let indices: Vec<_> = cells
            .iter()
            .map(|key| self.index(key))
            .collect::<Option<_>>()?;
        let distinct: HashSet<_> = indices.iter().collect();
        if distinct.len() == indices.len() {
            Some(indices)
        } else {
            None
        }
    }

    fn noun(self, array: &Array) -> &'static str {
        match self {
            Self::Characters => "character",
            Self::Numbers if array.alphabet().is_some() => "symbol",
            Self::Numbers => "index",
        }
    }
}

/// The readings that take one column for the indices, and another for the values.
fn keyed(array: &Array, table: &[Vec<Item>], naming: Naming) -> Vec<PastedEntries> {
    let width = table.first().map_or(0, Vec::len);
    let mut ways = vec![Keys::Numbers];
    if array.alphabet() == Some(Alphabet::LiteralLength) {
        ways.push(Keys::Characters);
    }
    let mut all = Vec::new();
    for keys in ways {
        for key_at in 0..width {
            all.extend(keyed_by(array, table, naming, keys, key_at));
        }
    }
    all
}

fn keyed_by(
    array: &Array,
    table: &[Vec<Item>],
    naming: Naming,
    keys: Keys,
    key_at: usize,
) -> Vec<PastedEntries> {
    let Some(indices) = keys.indices(&column(table, key_at)) else {
        return Vec::new();
    };
    let width = table[0].len();
    let covered = indices
        .iter()
        .filter(|&&index| array.at(index) != Value::Unused);
    let has_shape = covered.count() * 2 > array.used().count();
    let other_columns = || (0..width).filter(|&at| at != key_at);
    let bits_at = other_columns().find(|&at| holds_lengths(array, &indices, &column(table, at)));
    let Naming { layout, part } = naming;
    let key = keys.noun(array);
    let value = if array.has_codes() { "code" } else { "value" };

    let mut all = Vec::new();
    for value_at in other_columns().filter(|&at| Some(at) != bits_at) {
        let entry = |(&index, row): (&usize, &Vec<Item>)| Entry {
            index,
            value: row[value_at].clone(),
            bits: bits_at.and_then(|at| row[at].number()),
        };
        let description = match (width, key_at) {
            (2, 0) => format!("{layout} of {key} and {value}"),
            (2, _) => format!("{layout} of {value} and {key}"),
            _ => format!(
                "{layout} with the {key} in {part} {} and the {value} in {part} {}",
                key_at + 1,
                value_at + 1
            ),
        };
        all.push(PastedEntries {
            entries: indices.iter().zip(table).map(entry).collect(),
            description,
            has_shape,
            is_partial: false,
        });
    }
    all
}

/// Whether over three quarters of `cells` are the lengths of the codes at `indices`.
fn holds_lengths(array: &Array, indices: &[usize], cells: &[Item]) -> bool {
    let mut agreements = 0;
    for (&index, cell) in indices.iter().zip(cells) {
        if let Value::Code(code) = array.at(index)
            && cell.number() == Some(code.bits.into())
        {
            agreements += 1;
        }
    }
    agreements * 4 > array.used().count() * 3
}
