//! Undoing what was done to a file that was taken for text.

use std::io::Write;
use std::sync::Arc;

use memchr::{memchr_iter, memmem};

use super::case::Case;
use super::outcome::{Attempt, Change, Mended, Refusal};
use super::proof::{Candidate, Edit, prove};
use crate::diagnostic::FindingCode;
use crate::io::{Error, Job, Source};
use crate::position::StreamBit;
use crate::units::counted;

const SAMPLE_BYTES: usize = 1 << 20;
/// A sample may end in all but one byte of a character.
const MAX_CHARACTER_BYTES: usize = 4;

pub fn undo(case: &mut Case) -> Result<Attempt, Error> {
    let mut source = case.source().clone();
    let mut changes = Vec::new();
    let mut start = sample(&source, case.job)?;
    let text = start.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    if text.len() + MAX_CHARACTER_BYTES > start.len() && !text.is_ascii() {
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Ok(Attempt::Refused(Refusal::Destroyed));
        }
        source = from_utf8(&source, case.job)?;
        let what = "Reverted a conversion from Latin-1 to UTF-8.";
        changes.push(Change {
            bit: None,
            what: what.to_owned(),
        });
        if let Some(mended) = prove_converted(case, &source, &changes)? {
            return Ok(Attempt::Mended(mended));
        }
        start = sample(&source, case.job)?;
    }
    let feeds = memchr_iter(b'\n', &start).count();
    if feeds > 0 && memmem::find_iter(&start, b"\r\n").count() == feeds {
        let shorter = without_returns(&source, case.job)?;
        let returns = counted(source.bytes() - shorter.bytes(), "CR byte");
        let what = format!("Reverted a conversion from LF to CR LF: removed {returns}.");
        changes.push(Change { bit: None, what });
        if let Some(mended) = prove_converted(case, &shorter, &changes)? {
            return Ok(Attempt::Mended(mended));
        }
    }
    if case.document.index().has(FindingCode::Converted) {
        return Ok(Attempt::Refused(Refusal::Destroyed));
    }
    Ok(Attempt::NotTheCause)
}

fn prove_converted(
    case: &mut Case,
    source: &Arc<Source>,
    changes: &[Change],
) -> Result<Option<Mended>, Error> {
    let candidate = Candidate {
        source: source.clone(),
        changes: changes.to_vec(),
        edit: Edit::Conversion,
    };
    prove(case, candidate)
}

fn sample(source: &Arc<Source>, job: &Job) -> Result<Vec<u8>, Error> {
    let mut reader = source.stream().reader(job, StreamBit::START);
    let bytes = reader.bytes(SAMPLE_BYTES).to_vec();
    reader.check().map_err(Error::from_read)?;
    Ok(bytes)
}

/// Passes the file through `convert`. The last piece that it is given is empty.
fn converted(
    source: &Arc<Source>,
    job: &Job,
    mut convert: impl FnMut(&[u8], &mut Vec<u8>),
) -> Result<Arc<Source>, Error> {
    source.derived_by(source.path(), |file| {
        let mut reader = source.stream().reader(job, StreamBit::START);
        let mut result = Vec::new();
        loop {
            let piece = reader.bytes(1);
            let count = piece.len();
            convert(piece, &mut result);
            file.write_all(&result).map_err(Error::Write)?;
            result.clear();
            reader.skip_bytes(count);
            if count == 0 {
                return reader.check().map_err(Error::from_read);
            }
        }
    })
}

/// Windows-1252 differs from Latin-1 only in characters that Latin-1 lacks, so this undoes both.
fn from_utf8(source: &Arc<Source>, job: &Job) -> Result<Arc<Source>, Error> {
    let special_bytes: Vec<u8> = (0x80..0xa0).collect();
    let (specials, ..) = encoding_rs::WINDOWS_1252.decode(&special_bytes);
    let special_byte = |character| match specials.chars().position(|it| it == character) {
        Some(position) => special_bytes[position],
        None => b'?',
    };
    let mut decoder = encoding_rs::UTF_8.new_decoder_with_bom_removal();
    converted(source, job, |piece, result| {
        let capacity = decoder.max_utf8_buffer_length(piece.len());
        let mut text = String::with_capacity(capacity.expect("a piece is small"));
        // With that capacity, all of the piece is taken.
        let _ = decoder.decode_to_string(piece, &mut text, piece.is_empty());
        for character in text.chars() {
            result.push(u8::try_from(character).unwrap_or_else(|_| special_byte(character)));
        }
    })
}

fn without_returns(source: &Arc<Source>, job: &Job) -> Result<Arc<Source>, Error> {
    // A CR waits for the next byte, which may come with the next piece.
    let mut holds_return = false;
    converted(source, job, |piece, result| {
        for &byte in piece {
            if holds_return && byte != b'\n' {
                result.push(b'\r');
            }
            holds_return = byte == b'\r';
            if !holds_return {
                result.push(byte);
            }
        }
        if holds_return && piece.is_empty() {
            result.push(b'\r');
        }
    })
}
