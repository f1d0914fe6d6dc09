//! The unified diff of two outputs, or of the entries of two archives.

use std::path::Path;

use super::align::{Content, UnifiedWriter};
use super::entries::{Aspect, Change, Changes};
use crate::archive::{Entry, Kind, write_entry};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};
use crate::units::is_invisible;

/// An entry up to this size is read into memory, so that one pass over its archive serves all.
const MAX_BUFFERED_BYTES: u64 = 16 << 20;

/// Writes the diff of the whole outputs, and returns whether they differ.
pub fn write_output_diff(
    files: [&Document; 2],
    paths: [&Path; 2],
    writer: &mut UnifiedWriter,
    job: &Job,
) -> Result<bool, Error> {
    let [first, second] = paths.map(|path| quote_name(path.as_os_str().as_encoded_bytes()));
    let contents = files.map(|file| Content::Output(file, 0..file.index().browsable_bytes()));
    writer.write_diff([&first, &second], &contents, job)
}

/// Writes the diffs of the `selected` changes for `patch -p1`, and returns whether there was any.
pub fn write_entry_diffs(
    files: [&Document; 2],
    changes: &Changes,
    selected: &[Change],
    writer: &mut UnifiedWriter,
    job: &Job,
) -> Result<bool, Error> {
    let mut selected: Vec<_> = selected.iter().filter(|it| it.affects_content()).collect();
    selected.retain(|it| changes.entry(it).counts_as_file() || it.aspects.has(Aspect::Type));
    selected.sort_by_key(|change| changes.entries(change).map(|it| Some(it?.data.start)));
    let mut cursors = files.map(|file| Cursor::new(file, job));
    for &change in &selected {
        let entries = changes.entries(change);
        let [first, second] = [(0, b"a/"), (1, b"b/")].map(|(side, prefix)| match entries[side] {
            Some(_) => quote_name(&[prefix, changes.get_relative_path(change)].concat()),
            None => "/dev/null".to_owned(),
        });
        let [before, after] =
            [0, 1].map(|side| load_content(files[side], entries[side], &mut cursors[side], job));
        let is_written = match (before?, after?) {
            (Some(before), Some(after)) if !change.aspects.has(Aspect::Unreadable) => {
                writer.write_diff([&first, &second], &[before, after], job)?
            }
            _ => false,
        };
        if !is_written {
            writer.write_text("", &format!("Files {first} and {second} differ"))?;
        }
    }
    Ok(!selected.is_empty())
}

/// A missing entry is empty. `None` for one that is no regular file, or is large and sparse.
fn load_content<'a>(
    file: &'a Document,
    entry: Option<&Entry>,
    cursor: &mut Cursor,
    job: &Job,
) -> Result<Option<Content<'a>>, Error> {
    let mut bytes = Vec::new();
    if let Some(entry) = entry.map(Entry::original) {
        if entry.kind != Kind::File {
            return Ok(None);
        } else if entry.bytes.max(entry.stored_bytes()) > MAX_BUFFERED_BYTES {
            return Ok((!entry.is_sparse()).then(|| Content::Output(file, entry.data.clone())));
        }
        write_entry(entry, cursor, &mut bytes, job)?;
    }
    Ok(Some(Content::Memory(bytes)))
}

/// Quotes `name` as a C string if it has a character that `patch` or a terminal would misread.
fn quote_name(name: &[u8]) -> String {
    let needs_quotes = |character| matches!(character, ' ' | '"' | '\\') || is_invisible(character);
    if let Ok(text) = str::from_utf8(name)
        && !text.contains(needs_quotes)
    {
        return text.to_owned();
    }
    let escape_byte = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", name.iter().map(escape_byte).collect::<String>())
}
