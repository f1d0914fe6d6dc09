//! Another version of a file with the same content: encoded anew, joined into one member, or both.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use super::sample::SAMPLE_BYTES;
use super::{AVAILABLE, Encoder, Setting};
use crate::analysis::encoders::NotCompared;
use crate::document::{Cursor, Document};
use crate::format::{Hints, Reencode, Tie, Trailer};
use crate::io::{Error, Job, Phase, Reader, Source, checked};
use crate::position::StreamBit;
use crate::scan::index::{Index, Integrity, Member, Run};
use crate::scan::{ScanMode, ScanOptions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    /// `None` keeps the DEFLATE data, which only a file with one member of data allows.
    pub setting: Option<Setting>,
    pub framing: Framing,
}

/// What becomes of the bytes around the DEFLATE data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Kept,
    /// One member, with the file's first header unless that is tied to its data.
    Joined,
    /// One member, with no optional header field.
    Plain,
}

impl Version {
    /// The plain copy that takes least work. `None` if it needs an encoder, and the build has none.
    pub fn quick_plain(index: &Index) -> Option<Self> {
        let setting = Setting {
            encoder: Encoder::Libdeflate,
            ..Setting::default()
        };
        let needs_encoder = only_run_of_data(index).is_none();
        (AVAILABLE || !needs_encoder).then_some(Self {
            setting: needs_encoder.then_some(setting),
            framing: Framing::Plain,
        })
    }
}

/// The run that holds all of the output, if one does.
pub(super) fn only_run_of_data(index: &Index) -> Option<Run> {
    let mut runs = index.runs.iter();
    runs.find(|run| run.output_bytes == index.output_bytes)
        .copied()
}

/// Why no other version of a file can be saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("only an unwrapped gzip or zlib file can be recompressed")]
    Format,
    #[error("a plain copy requires a gzip file")]
    NoPlainCopy,
    #[error("only an intact, verified file can be recompressed")]
    Unverified,
    #[error("cannot recompress: {0}")]
    Tied(Tie),
}

/// `None` unless the members lie in the file as they are, and their container lets them change.
fn reencode(document: &Document) -> Option<&dyn Reencode> {
    let layout = document.layout()?;
    if layout.wrappers().next().is_some() {
        return None;
    }
    layout.container.reencode()
}

impl Obstacle {
    pub fn of(document: &Document, framing: Framing, job: &Job) -> Result<Option<Self>, Error> {
        let Some(reencode) = reencode(document) else {
            return Ok(Some(Self::Format));
        };
        let index = document.index();
        let is_verified = index.status.is_whole()
            && index.member_count == index.runs.len() as u64
            && index
                .runs
                .iter()
                .all(|run| run.integrity == Integrity::Verified);
        if !is_verified {
            return Ok(Some(Self::Unverified));
        }
        if framing != Framing::Kept {
            let has_none = reencode.plain_header().is_none();
            return Ok(has_none.then_some(Self::NoPlainCopy));
        }
        let mut reader = document.source().stream().reader(job, StreamBit::START);
        let tie = index.members.iter().find_map(|member| {
            reader.seek_byte(member.offset);
            reencode.free_header(&mut reader).err()
        });
        checked(&mut reader, tie.map(Self::Tied))
    }
}

/// The first header of a file whose members can be joined.
pub struct FirstHeader {
    /// What it takes beyond a plain one.
    pub optional_bytes: u64,
    pub has_name_or_date: bool,
    /// Why a joined copy cannot keep it.
    pub tie: Option<Tie>,
}

impl FirstHeader {
    /// `None` if an [`Obstacle`] rules out a plain copy.
    pub fn of(document: &Document, job: &Job) -> Result<Option<Self>, Error> {
        let (None, Some(reencode)) = (
            Obstacle::of(document, Framing::Plain, job)?,
            reencode(document),
        ) else {
            return Ok(None);
        };
        let (member, run) = first_member(document);
        let header = document.member_headers(job)(&member)?;
        let mut reader = document
            .source()
            .stream()
            .reader(job, StreamBit::of_byte(member.offset));
        let tie = reencode.free_header(&mut reader).err();
        let plain_bytes = reencode.plain_header().unwrap_or_default().len() as u64;
        let first = Self {
            optional_bytes: run.start_bit.byte() - member.offset - plain_bytes,
            has_name_or_date: header
                .is_some_and(|it| it.name().is_some() || it.mtime().is_some_and(|time| time != 0)),
            tie,
        };
        checked(&mut reader, Some(first))
    }

    /// Says what a joined copy loses with this header.
    pub fn loss(&self) -> Option<String> {
        Some(match self.tie? {
            Tie::Sizes(format) => {
                format!("The copy is no longer {format}, so it cannot be read by an index.")
            }
            _ => "The copy omits the header's extra field.".to_owned(),
        })
    }
}

/// Of a file that is verified, and so has one.
fn first_member(document: &Document) -> (Member, Run) {
    let index = document.index();
    (index.members[0], index.runs[0])
}

/// Writes the version, and returns its size. The file must have no [`Obstacle`].
///
/// The version goes to a temporary file first, and reaches `sink` only once a scan has verified it.
/// Its checksums come from the original's, so that scan holds it to the original's content.
pub fn write_version(
    document: &Document,
    version: Version,
    sink: &mut dyn Write,
    job: &Job,
) -> Result<u64, Error> {
    let source = document.source();
    job.begin(Phase::Encoding, document.index().output_bytes);
    let copy = source.derived_by(source.path(), |file| match version.framing {
        Framing::Kept => fill(document, version.setting, file, job),
        Framing::Joined | Framing::Plain => fill_joined(document, version, file, job),
    })?;
    if !stands_for(&copy, document, version.framing, job)? {
        let name = version.setting.map_or("Copying", |it| it.encoder.name());
        return Err(NotCompared::EncoderFailed(name).into());
    }
    copy.copy_to(sink, job)
}

/// Whether `version` is whole, and has the members that it should and as much output as the original.
pub(super) fn stands_for(
    version: &Arc<Source>,
    original: &Document,
    framing: Framing,
    job: &Job,
) -> Result<bool, Error> {
    // A stream with few bytes may not be recognised for what it is.
    let hints = Hints {
        format: original.format(),
        ..Hints::default()
    };
    let document = Document::with_hints(version.clone(), hints);
    let options = ScanOptions {
        mode: ScanMode::Unlisted,
        ..ScanOptions::default()
    };
    document.scan(options, job)?;
    let new = document.index();
    let old = original.index();
    let member_count = match framing {
        Framing::Kept => old.member_count,
        Framing::Joined | Framing::Plain => 1,
    };
    Ok(new.status.is_whole()
        && new.member_count == member_count
        && new.output_bytes == old.output_bytes
        && new.verified_bytes == old.output_bytes)
}

fn fill(
    document: &Document,
    setting: Option<Setting>,
    file: &mut dyn Write,
    job: &Job,
) -> Result<(), Error> {
    let mut original = document.source().stream().reader(job, StreamBit::START);
    let mut cursor = Cursor::new(document, job);
    let reencode = reencode(document).ok_or_else(|| Error::refused(Obstacle::Format))?;
    let runs = document.index().runs.len();
    for number in 0..runs {
        let (member, run): (Member, Run) = {
            let index = document.index();
            (index.members[number], index.runs[number])
        };
        // An empty member may be a marker, and has nothing to gain.
        let Some(setting) = setting.filter(|_| run.output_bytes > 0) else {
            continue;
        };
        copy_up_to(member.offset, &mut original, file)?;
        let patch = reencode
            .free_header(&mut original)
            .map_err(|tie| Error::refused(Obstacle::Tied(tie)))?;
        original.seek_byte(member.offset);
        if let Some(patch) = patch {
            copy_up_to(patch.offset, &mut original, file)?;
            file.write_all(&patch.bytes).map_err(Error::Write)?;
            original.seek_byte(patch.offset + patch.bytes.len() as u64);
        }
        copy_up_to(run.start_bit.byte(), &mut original, file)?;
        encode(
            setting,
            &mut cursor,
            run.output_offset..run.output_end(),
            file,
            job,
        )?;
        original.seek_byte(run.end_bit.end_byte());
    }
    copy_up_to(document.source().bytes(), &mut original, file)
}

fn fill_joined(
    document: &Document,
    version: Version,
    file: &mut dyn Write,
    job: &Job,
) -> Result<(), Error> {
    let refusal = || Error::refused(Obstacle::NoPlainCopy);
    let first = FirstHeader::of(document, job)?.ok_or_else(refusal)?;
    let mut original = document.source().stream().reader(job, StreamBit::START);
    if version.framing == Framing::Joined && first.tie.is_none() {
        let (member, run) = first_member(document);
        original.seek_byte(member.offset);
        copy_up_to(run.start_bit.byte(), &mut original, file)?;
    } else {
        let header = reencode(document).and_then(Reencode::plain_header);
        file.write_all(&header.ok_or_else(refusal)?)
            .map_err(Error::Write)?;
    }
    let index = document.index();
    let content = 0..index.output_bytes;
    let only_run = only_run_of_data(&index);
    let trailer = joined_trailer(&index);
    drop(index);
    match (version.setting, only_run) {
        (None, Some(run)) => {
            original.seek_byte(run.start_bit.byte());
            copy_up_to(run.end_bit.end_byte(), &mut original, file)?;
        }
        (setting, _) => {
            let mut cursor = Cursor::new(document, job);
            encode(setting.unwrap_or_default(), &mut cursor, content, file, job)?;
        }
    }
    let trailer = document
        .container()
        .and_then(|it| it.spell_trailer(trailer));
    file.write_all(&trailer.ok_or_else(refusal)?)
        .map_err(Error::Write)
}

fn joined_trailer(index: &Index) -> Trailer {
    let mut crc = crc32fast::Hasher::new();
    for run in &index.runs {
        crc.combine(&crc32fast::Hasher::new_with_initial_len(
            run.crc,
            run.output_bytes,
        ));
    }
    Trailer {
        checksum: crc.finalize(),
        size: Some(index.output_bytes as u32),
    }
}

fn encode(
    setting: Setting,
    cursor: &mut Cursor,
    content: Range<u64>,
    file: &mut dyn Write,
    job: &Job,
) -> Result<(), Error> {
    if content.end - content.start > SAMPLE_BYTES {
        return encode_in_pieces(setting, cursor, content, file, job);
    }
    // What a survey has encoded whole is encoded by the same call, and so has the same size.
    let stream = setting.encode(&cursor.bytes(content.clone())?)?;
    file.write_all(&stream).map_err(Error::Write)?;
    report(content.end, job)
}

fn report(output_offset: u64, job: &Job) -> Result<(), Error> {
    job.report(Phase::Encoding, output_offset);
    job.report_output(output_offset);
    job.check()
}

fn copy_up_to(end_offset: u64, reader: &mut Reader, file: &mut dyn Write) -> Result<(), Error> {
    while reader.offset() < end_offset {
        let left = end_offset - reader.offset();
        let bytes = reader.bytes(1);
        let count = left.min(bytes.len() as u64) as usize;
        if count == 0 {
            reader.check().map_err(Error::from_read)?;
            return Err(Error::Changed);
        }
        file.write_all(&bytes[..count]).map_err(Error::Write)?;
        reader.skip_bytes(count);
    }
    Ok(())
}

#[cfg(feature = "encoders")]
fn encode_in_pieces(
    setting: Setting,
    cursor: &mut Cursor,
    content: Range<u64>,
    file: &mut dyn Write,
    job: &Job,
) -> Result<(), Error> {
    use super::streaming::{Place, Streaming};

    let failure = || NotCompared::EncoderFailed(setting.encoder.name());
    let mut encoder = Streaming::new(setting).ok_or_else(failure)?;
    let mut start = content.start;
    while start < content.end {
        let end = content.end.min(start + encoder.piece_bytes());
        let place = if end == content.end {
            Place::Last
        } else {
            Place::Inner
        };
        let piece = cursor.bytes(start..end)?;
        let stream = encoder.encode(&piece, place).ok_or_else(failure)?;
        file.write_all(&stream).map_err(Error::Write)?;
        report(end, job)?;
        start = end;
    }
    Ok(())
}

#[cfg(not(feature = "encoders"))]
fn encode_in_pieces(
    _: Setting,
    _: &mut Cursor,
    _: Range<u64>,
    _: &mut dyn Write,
    _: &Job,
) -> Result<(), Error> {
    Err(NotCompared::NoEncoders.into())
}
