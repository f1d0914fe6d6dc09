//! A comparison, and the table of encoders, as JSON.

use std::borrow::Cow;
use std::io::Write;

use serde::Serialize;
use serde_json::json;

use super::json::{SCHEMA, json_line};
use super::report::Streamed;
use crate::analysis::encoders::{Row, Survey, Version};
use crate::diff::{Aspect, Change, Changes, Comparison, Edit, Level, Shortfall};
use crate::document::Document;
use crate::io::Error;

#[derive(Serialize)]
struct ComparisonJson<'a, Entries, Edits> {
    schema: u32,
    differs: Level,
    output_offset: Option<u64>,
    fields: &'a [String],
    sentence: &'a str,
    files: [serde_json::Value; 2],
    #[serde(flatten)]
    archives: Option<ArchivesJson<'a, Entries>>,
    edits: Edits,
    edits_limited: Option<Shortfall>,
}

#[derive(Serialize)]
struct ArchivesJson<'a, Entries> {
    order_differs: bool,
    top_folders: Option<&'a [String; 2]>,
    entries: Entries,
}

#[derive(Serialize)]
struct ChangeJson<'a> {
    name: Cow<'a, str>,
    differs: Vec<Aspect>,
    packed_bytes: Option<u64>,
    other_packed_bytes: Option<u64>,
}

#[derive(Serialize)]
struct EditJson {
    offset: u64,
    bytes: u64,
    line: u64,
    other_offset: u64,
    other_bytes: u64,
    other_line: u64,
}

fn change_json<'a>(changes: &'a Changes, change: &Change) -> Result<ChangeJson<'a>, Error> {
    let [first, second] = changes.entries(change);
    Ok(ChangeJson {
        name: changes.entry(change).name(),
        differs: change.aspects.iter().collect(),
        packed_bytes: first.map(|entry| entry.packed_bytes()),
        other_packed_bytes: second.map(|entry| entry.packed_bytes()),
    })
}

fn edit_json(edit: &Edit) -> Result<EditJson, Error> {
    let [bytes, other_bytes] = edit.bytes();
    Ok(EditJson {
        offset: edit.ranges[0].start,
        bytes,
        line: edit.lines[0],
        other_offset: edit.ranges[1].start,
        other_bytes,
        other_line: edit.lines[1],
    })
}

pub fn comparison_json(
    files: [&Document; 2],
    comparison: &Comparison,
    writer: &mut impl Write,
) -> Result<(), Error> {
    let files = files.map(|file| {
        let index = file.index();
        json!({
            "format": file.format().filter(|_| !file.is_uncompressed()),
            "status": index.status,
            "input_bytes": file.source().bytes(),
            "output_bytes": index.output_bytes,
        })
    });
    let archives = comparison.changes.as_ref().map(|changes| {
        let entries = changes.changes.iter().map(|it| change_json(changes, it));
        ArchivesJson {
            order_differs: changes.order_differs,
            top_folders: changes.top_folders.as_ref(),
            entries: Streamed(entries.into()),
        }
    });
    let all = ComparisonJson {
        schema: SCHEMA,
        differs: comparison.differs,
        output_offset: comparison.output_offset,
        fields: &comparison.fields,
        sentence: &comparison.sentence,
        files,
        archives,
        edits: Streamed(comparison.alignment.edits.iter().map(edit_json).into()),
        edits_limited: comparison.alignment.shortfall,
    };
    json_line(writer, &all)
}

/// `sizes` are those of the file, and of the version that has been saved.
pub fn version_json(
    version: Version,
    sizes: [u64; 2],
    writer: &mut impl Write,
) -> Result<(), Error> {
    let all = json!({
        "schema": SCHEMA,
        "bytes": sizes[0],
        "saved": {
            "encoder": version.setting.map(|it| it.encoder.name()),
            "level": version.setting.map(|it| it.level),
            "bytes": sizes[1],
        },
    });
    json_line(writer, &all)
}

pub fn survey_json(survey: &Survey, writer: &mut impl Write) -> Result<(), Error> {
    let row = |row: &Row| {
        json!({
            "encoder": row.setting.encoder.name(),
            "level": row.setting.level,
            "bytes": row.bytes,
            "match": row.fit,
            "shared_bytes": row.shared_bytes,
        })
    };
    let rows = survey.rows();
    let all = json!({
        "schema": SCHEMA,
        "bytes": survey.file_bytes,
        "estimated": survey.sample_bytes.is_some(),
        "sample_bytes": survey.sample_bytes,
        "smallest_bytes": survey.savings().map(|it| it.smallest_bytes),
        "causes": survey.savings().map(|it| &it.causes),
        "sentence": survey.verdict(&rows),
        "encoders": rows.iter().map(row).collect::<Vec<_>>(),
    });
    json_line(writer, &all)
}
