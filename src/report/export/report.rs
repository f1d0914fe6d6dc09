//! The report on a whole file as JSON.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io;
use std::path::Path;

use serde::ser::{Error as _, Serialize, SerializeSeq, Serializer};

use super::json::{SCHEMA, json_line};
use crate::diagnostic::{Finding, Status};
use crate::document::Document;
use crate::format::{Fields, Format, Part};
use crate::report::content::Content;
use crate::report::summary::{BlockSummary, MemberSummary};
use crate::scan::index::{Damage, Evidence, Index};

use crate::format::transport::Wrapper;
use crate::io::{Error, Job};

#[derive(serde::Serialize)]
struct FileJson<'a> {
    schema: u32,
    format: Option<Format>,
    wrappers: Vec<Wrapper>,
    host: Option<&'static str>,
    bgzf: bool,
    content: Option<&'static str>,
    status: Status,
    input_bytes: u64,
    output_bytes: u64,
    lines: Option<u64>,
    verified_bytes: u64,
    unknown_bytes: u64,
    guessed_bytes: u64,
    member_count: u64,
    block_count: u64,
    finding_count: u64,
    #[serde(flatten, serialize_with = "as_map")]
    own: Fields,
    findings: &'a [Finding],
    damage: Vec<DamageJson>,
}

#[derive(serde::Serialize)]
struct ReportJson<'a, Members, Blocks> {
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<Cow<'a, str>>,
    #[serde(flatten)]
    file: FileJson<'a>,
    parts: &'a [Part],
    members: Members,
    blocks: Blocks,
}

/// For one of many files.
#[derive(serde::Serialize)]
struct RowJson<'a> {
    path: Cow<'a, str>,
    #[serde(flatten)]
    file: FileJson<'a>,
}

impl<'a> FileJson<'a> {
    fn new(document: &Document, index: &'a Index, content: Option<Content>) -> Self {
        Self {
            schema: SCHEMA,
            format: document.format(),
            wrappers: document
                .layout()
                .iter()
                .flat_map(|layout| layout.wrappers())
                .collect(),
            host: document.container().and_then(|container| container.host()),
            bgzf: document.container().is_some_and(|it| it.is_bgzf()),
            content: content.map(|content| content.key()),
            status: index.status,
            input_bytes: document.source().bytes(),
            output_bytes: index.output_bytes,
            lines: index.line_count(),
            verified_bytes: index.verified_bytes,
            unknown_bytes: index.unknown_bytes,
            guessed_bytes: index.filled_in_all().guessed_bytes,
            member_count: index.member_count,
            block_count: index.block_count,
            finding_count: index.finding_count,
            own: document
                .container()
                .map(|container| container.fields())
                .unwrap_or_default(),
            findings: &index.findings,
            damage: index
                .damage
                .iter()
                .map(|damage| DamageJson::new(damage, document))
                .collect(),
        }
    }
}

#[derive(serde::Serialize)]
struct MemberJson {
    #[serde(flatten)]
    summary: MemberSummary,
    #[serde(flatten, serialize_with = "as_map")]
    header: Fields,
}

#[derive(serde::Serialize)]
struct DamageJson {
    from: u64,
    to: Option<u64>,
    output_offset: u64,
    evidence: Evidence,
}

impl DamageJson {
    fn new(damage: &Damage, document: &Document) -> Self {
        Self {
            from: document.file_bit(damage.bits.start).byte(),
            to: damage
                .has_end
                .then(|| document.file_bit(damage.bits.end).byte()),
            output_offset: damage.output_offset,
            evidence: damage.evidence,
        }
    }
}

fn as_map<S: Serializer>(fields: &Fields, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(fields.iter().map(|(name, value)| (name, value)))
}

/// A JSON array whose items are made as they are written, so that millions take no memory.
pub struct Streamed<Items>(pub RefCell<Items>);

impl<Item: Serialize, Items: Iterator<Item = Result<Item, Error>>> Serialize for Streamed<Items> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut array = serializer.serialize_seq(None)?;
        for item in &mut *self.0.borrow_mut() {
            array.serialize_element(&item.map_err(S::Error::custom)?)?;
        }
        array.end()
    }
}

/// `None` if nothing could be decoded that would tell.
fn content(document: &Document, job: &Job) -> Result<Option<Content>, Error> {
    let content = Content::of(document, job)?;
    let can_tell = content != Content::Empty || document.index().status.is_whole();
    Ok(can_tell.then_some(content))
}

pub fn report_json(
    document: &Document,
    writer: &mut impl io::Write,
    job: &Job,
) -> Result<(), Error> {
    write_report_json(None, document, writer, job)
}

/// As [`report_json`], with the `path` that the user gave.
pub fn write_report_json(
    path: Option<&Path>,
    document: &Document,
    writer: &mut impl io::Write,
    job: &Job,
) -> Result<(), Error> {
    let content = content(document, job)?;
    let index = document.index();
    let mut read_header = document.member_headers(job);
    let members = (1..).zip(&index.members).map(|(number, member)| {
        let header = read_header(member)?;
        Ok(MemberJson {
            summary: MemberSummary::new(document, number, member, header.as_deref()),
            header: header.map(|header| header.fields()).unwrap_or_default(),
        })
    });
    let blocks = (0..index.blocks.len()).map(|position| {
        job.check()
            .map(|()| BlockSummary::new(document, &index, position))
    });
    let report = ReportJson {
        path: path.map(Path::to_string_lossy),
        file: FileJson::new(document, &index, content),
        parts: &index.parts,
        members: Streamed(RefCell::new(members)),
        blocks: Streamed(RefCell::new(blocks)),
    };
    let written = json_line(writer, &report);
    job.check().and(written)
}

/// The report without its lists of members, blocks and parts, or the reason why there is none.
pub fn row_json(
    path: &Path,
    scanned: &Result<Document, Error>,
    writer: &mut impl io::Write,
) -> Result<(), Error> {
    let path = path.to_string_lossy();
    match scanned {
        Ok(document) => {
            // A file that has changed since its scan must not end the table of the others.
            let content = content(document, &Job::default()).unwrap_or(None);
            let index = document.index();
            let file = FileJson::new(document, &index, content);
            json_line(writer, &RowJson { path, file })
        }
        Err(error) => {
            let error = error.to_string();
            let row = serde_json::json!({"path": path, "schema": SCHEMA, "status": "unreadable", "error": error});
            json_line(writer, &row)
        }
    }
}
