//! Holding the cross-reference tables to the objects that they list (ISO 32000-1, 7.5.4).
//!
//! A table that is a stream is compressed, and so has a checksum. Its entries are not followed.

use std::collections::BTreeMap;

use super::Pdf;
use super::lexer::{Token, leading_number, next_token};
use crate::diagnostic::{Diagnostic, Problem};
use crate::io::Reader;

/// The most that Acrobat takes (ISO 32000-1, C.2).
const MAX_OBJECTS: usize = 8_388_607;
/// The two numbers and `obj` lie within this many bytes of an entry's offset.
const HEADER_REACH_BYTES: usize = 64;

/// The offset of each object that is in use.
type Offsets = BTreeMap<u64, u64>;

/// What is wrong with the way from `startxref` to the objects.
pub fn review(pdf: &Pdf, file: &mut Reader) -> Option<Diagnostic> {
    let table_offset = pdf.outline.table_offset?;
    if !leads_to(pdf, file, table_offset, is_table) {
        return Some(Problem::PdfInvalidStartxref(table_offset).into());
    }
    let mut offsets = Offsets::new();
    for &start in &pdf.outline.tables {
        file.seek_byte(start);
        read_entries(file, &mut offsets);
    }
    let mut astray = offsets.into_iter().filter(|&(object, offset)| {
        !leads_to(pdf, file, offset, |file| {
            object_number(file) == Some(object)
        })
    });
    let (object, _) = astray.next()?;
    Some(Problem::PdfInvalidXrefEntry(object, 1 + astray.count() as u64).into())
}

/// Reads the subsections of one table, whose entries replace those of earlier tables.
fn read_entries(file: &mut Reader, offsets: &mut Offsets) -> Option<()> {
    loop {
        let first = integer(file)?;
        let count = integer(file)?;
        for object in first..first.saturating_add(count) {
            let offset = integer(file)?;
            let _generation = integer(file)?;
            // macOS gives unused objects the offset 0, and readers take them as free.
            let is_in_use = next_token(file).is("n") && offset > 0;
            if is_in_use && offsets.len() < MAX_OBJECTS {
                offsets.insert(object, offset);
            } else {
                offsets.remove(&object);
            }
        }
    }
}

fn integer(file: &mut Reader) -> Option<u64> {
    match next_token(file) {
        Token::Integer(number) => Some(number),
        _ => None,
    }
}

/// Writers differ on whether bytes before the header count, so both ways are tried.
fn leads_to(
    pdf: &Pdf,
    file: &mut Reader,
    offset: u64,
    is_there: impl Fn(&mut Reader) -> bool,
) -> bool {
    [0, pdf.header_offset.unwrap_or(0)].into_iter().any(|base| {
        file.seek_byte(base + offset.min(pdf.file_bytes));
        is_there(file)
    })
}

/// The table may be a stream, and so an object.
fn is_table(file: &mut Reader) -> bool {
    object_number(file).is_some() || next_token(file).is("xref")
}

/// Of the object that starts here. The reader does not move.
fn object_number(file: &mut Reader) -> Option<u64> {
    let header = file.bytes_up_to(HEADER_REACH_BYTES);
    let (object, rest) = leading_number(header.trim_ascii_start())?;
    let (_generation, rest) = leading_number(rest.trim_ascii_start())?;
    rest.trim_ascii_start()
        .starts_with(b"obj")
        .then_some(object)
}
