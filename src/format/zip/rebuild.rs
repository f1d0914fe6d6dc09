//! Keeping some entries as they are, and writing a new directory for them.

use std::collections::HashMap;
use std::ops::Range;

use super::central::{self, Central};
use super::descriptor;
use super::end::{self, ZIP64_VERSION};
use super::extra::{Extras, ZIP64};
use super::fields::{self, SEE_ZIP64, put};
use super::local::Local;
use super::record::DOS_FOLDER;
use super::{Zip, prefix};
use crate::format::{Rebuilt, WholeMember};
use crate::io::Reader;
use crate::units::grouped;

/// Version 2.0, on systems that have no modes to claim. The backslashes of their names part folders,
/// as in a listing by local headers.
const MADE_ON_DOS: [u8; 2] = [20, 0];
const MADE_ON_NTFS: [u8; 2] = [20, 10];

pub fn rebuild(
    zip: &Zip,
    file: &mut Reader,
    members: &[WholeMember],
    others: &[Range<u64>],
) -> Option<Rebuilt> {
    let mut kept: Vec<_> = members.iter().map(|member| member.bytes.clone()).collect();
    let entries_end = zip
        .directory
        .as_ref()
        .map_or(kept.last()?.end, |it| it.bytes.start);
    // The result is one file, whatever the original was.
    let start = if zip.starts_split {
        prefix::SPLIT_MARKER.len() as u64
    } else {
        0
    };
    let is_kept = |other: &&Range<u64>| other.start >= start && other.end <= entries_end;
    kept.extend(others.iter().filter(is_kept).cloned());
    kept.sort_by_key(|range| range.start);

    let survivors = surviving_records(zip, file, entries_end);
    let mut records = Vec::new();
    let mut members = members.iter().peekable();
    let mut offset = 0;
    let mut lost_records = 0;
    for range in &kept {
        if let Some(member) = members.next_if(|member| member.bytes == *range) {
            let local = Local::at(file, range.start)?;
            let old_offset = match zip.listed_at(range.start) {
                Some(entry) => Some(entry.central_offset),
                None => survivors
                    .get(&(local.stored_name().to_vec(), member.checksum))
                    .copied(),
            };
            lost_records += u64::from(old_offset.is_none());
            let record = spell_record(file, member, &local, old_offset, offset)?;
            records.push((old_offset.unwrap_or(u64::MAX), record));
        }
        offset += range.end - range.start;
    }
    // A directory has an order of its own, which is kept if all of it is known.
    if zip.directory.is_some() {
        records.sort_by_key(|&(old_offset, _)| old_offset);
    }
    let count = records.len() as u64;
    let mut bytes: Vec<u8> = records.into_iter().flat_map(|(_, record)| record).collect();
    let directory = offset..offset + bytes.len() as u64;
    bytes.extend(end::spell(count, directory, &comment(zip, file)));
    Some(Rebuilt {
        kept,
        end: bytes,
        unknown: (lost_records > 0).then(|| unknown_without_records(lost_records)),
    })
}

fn comment(zip: &Zip, file: &mut Reader) -> Vec<u8> {
    let Some(end) = &zip.end else {
        return Vec::new();
    };
    file.seek_byte(end.comment.start);
    file.bytes_up_to((end.comment.end - end.comment.start) as usize)
        .to_vec()
}

/// Where the records of an unreadable directory are that still look whole, by name and CRC.
pub fn surviving_records(
    zip: &Zip,
    file: &mut Reader,
    from_offset: u64,
) -> HashMap<(Vec<u8>, u32), u64> {
    let mut survivors = HashMap::new();
    file.seek_byte(from_offset);
    while zip.directory.is_none() && file.skip_to(central::SIGNATURE, u64::MAX) {
        let offset = file.offset();
        let mut next_offset = offset + 1;
        if let Some(central) = Central::peek(file) {
            let key = (central.stored_name().to_vec(), central.record().crc);
            let end_offset = offset + central.0.len() as u64;
            let has_sound_extras = !central.extras().is_malformed();
            let swallows_next = memchr::memmem::find(&central.0[1..], central::SIGNATURE).is_some();
            file.seek_byte(end_offset);
            if has_sound_extras && !swallows_next && b"PK".starts_with(file.bytes_up_to(2)) {
                survivors.insert(key, offset);
                next_offset = end_offset;
            }
        }
        file.seek_byte(next_offset);
    }
    survivors
}

/// The record for `member` at its new `offset`. What only the directory knows, such as the mode, is
/// taken from the old record at `old_offset`.
fn spell_record(
    file: &mut Reader,
    member: &WholeMember,
    local: &Local,
    old_offset: Option<u64>,
    offset: u64,
) -> Option<Vec<u8>> {
    let packed_bytes = packed_bytes(file, member, local)?;
    let old = old_offset.and_then(|offset| {
        file.seek_byte(offset);
        Central::peek(file)
    });
    let mut shared = old.map_or(local.shared, Central::shared);
    let name = old.map_or(local.stored_name(), Central::stored_name);
    let comment = old.map(Central::comment).unwrap_or_default();
    let wide_values = [member.output_bytes, packed_bytes, offset];
    let extra = spell_extra(old.map_or(local.extras(), Central::extras), wide_values);
    if wide_values.iter().any(|&value| value >= SEE_ZIP64) {
        shared.set(fields::VERSION_NEEDED, ZIP64_VERSION);
    }
    shared.set(fields::CRC, member.checksum.into());
    shared.set(fields::PACKED_SIZE, packed_bytes.min(SEE_ZIP64));
    shared.set(fields::SIZE, member.output_bytes.min(SEE_ZIP64));
    shared.set(
        fields::EXTRA_LENGTH,
        u16::try_from(extra.len()).ok()?.into(),
    );

    let mut bytes = central::SIGNATURE.to_vec();
    bytes.extend(old.map_or(made_by(name), |old| &old.0[central::MADE_BY]));
    bytes.extend(shared.0);
    put(&mut bytes, comment.len() as u64, 2);
    // The number of the part.
    put(&mut bytes, 0, 2);
    match old {
        Some(old) => bytes.extend(&old.0[central::ATTRIBUTES]),
        None => bytes.extend(attributes_by_name(name)),
    }
    put(&mut bytes, offset.min(SEE_ZIP64), central::OFFSET.len());
    bytes.extend([name, &extra, comment].concat());
    Some(bytes)
}

/// The member is its header, its data and perhaps a descriptor, whose form only its sizes show.
fn packed_bytes(file: &mut Reader, member: &WholeMember, local: &Local) -> Option<u64> {
    let rest_bytes = member.bytes.end.checked_sub(local.data_offset())?;
    if !local.record.has_descriptor() {
        return Some(rest_bytes);
    }
    descriptor::Form::all().find_map(|form| {
        let mut record = local.record;
        record.packed_bytes = rest_bytes.checked_sub(form.bytes() as u64)?;
        record.bytes = member.output_bytes;
        record.crc = member.checksum;
        file.seek_byte(local.data_offset() + record.packed_bytes);
        file.starts_with(&form.spell(&record))
            .then_some(record.packed_bytes)
    })
}

/// The `old` fields, with a new ZIP64 field for those of `wide_values` that need one.
fn spell_extra(old: Extras, wide_values: [u64; 3]) -> Vec<u8> {
    let mut zip64 = Vec::new();
    for value in wide_values {
        if value >= SEE_ZIP64 {
            put(&mut zip64, value, 8);
        }
    }
    let new = (!zip64.is_empty()).then_some((ZIP64, &zip64[..]));
    let mut bytes = Vec::new();
    for (id, data) in new.into_iter().chain(old.filter(|&(id, _)| id != ZIP64)) {
        put(&mut bytes, id.into(), 2);
        put(&mut bytes, data.len() as u64, 2);
        bytes.extend(data);
    }
    bytes
}

/// unzip takes any name from DOS to be in a code page, which would garble UTF-8.
fn made_by(name: &[u8]) -> &'static [u8] {
    if str::from_utf8(name).is_ok_and(|text| !text.is_ascii()) {
        &MADE_ON_NTFS
    } else {
        &MADE_ON_DOS
    }
}

/// No internal attributes, and of the external ones only the mark of a folder.
fn attributes_by_name(name: &[u8]) -> Vec<u8> {
    // A last backslash may be half of a character, so that is left for the reader to tell.
    let external = if name.ends_with(b"/") { DOS_FOLDER } else { 0 };
    [&[0, 0][..], &external.to_le_bytes()].concat()
}

/// What only the old records of `count` entries could have told.
fn unknown_without_records(count: u64) -> String {
    let entries = if count == 1 {
        "1 entry".to_owned()
    } else {
        format!("{} entries", grouped(count))
    };
    format!(
        "The permissions, link flags and comments of {entries} are lost. They extract as regular \
         files and directories, so a private file may become readable by others."
    )
}
