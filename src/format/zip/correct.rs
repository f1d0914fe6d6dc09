//! Making an entry's local header, its descriptor and the directory agree.
//!
//! Either side may be the damaged one, so there are two corrections. Mostly the entry's data tells
//! them apart, since only one of them leaves a file that is whole. The data says nothing about a
//! name, a date or most flags, so those are copied only into a header that was overwritten.

use std::ops::Range;

use super::Zip;
use super::central::{self, Central};
use super::descriptor::{self, Descriptor, Form};
use super::directory::{Directory, Entry};
use super::fields::{self, Shared};
use super::local::{self, Local};
use super::rebuild::surviving_records;
use super::record::{DECISIVE_FLAGS, DEFLATE, DEFLATE64, ENCRYPTED, HAS_DESCRIPTOR, Record};
use super::validate::{NEWEST_VERSION, ZIP64_VERSION, disagreements};
use crate::format::{Correction, Patch};
use crate::io::Reader;

/// Each search for a misplaced header goes through the whole file.
const MAX_SEARCHES: usize = 4;

/// Copies that differ in this many fields show that one of them was overwritten.
const MIN_OVERWRITTEN_FIELDS: usize = 3;

const ALWAYS_SHARED: [(Range<usize>, &str); 6] = [
    (fields::VERSION_NEEDED, "version"),
    (fields::FLAGS, "flags"),
    (fields::METHOD, "method"),
    (fields::TIME, "time"),
    (fields::DATE, "date"),
    (fields::NAME_LENGTH, "name length"),
];
const SUMS: [(Range<usize>, &str); 3] = [
    (fields::CRC, "CRC-32"),
    (fields::PACKED_SIZE, "compressed size"),
    (fields::SIZE, "size"),
];

/// The entries corrected by the directory, and the directory corrected by the entries.
pub fn corrections(directory: &Directory, file: &mut Reader) -> Vec<Correction> {
    let mut corrector = Corrector {
        directory,
        file,
        of_entries: Correction::new(),
        of_directory: Correction::new(),
        searches: 0,
    };
    for entry in &directory.entries {
        corrector.compare(entry);
    }
    vec![corrector.of_entries, corrector.of_directory]
}

/// DEFLATE and Deflate64 are one bit apart, and most data reads the same in both. The version that
/// a header asks for tells them apart (APPNOTE 4.4.3.2).
fn has_possible_method(header: Shared) -> bool {
    const DEFLATE64_VERSION: u8 = 21;
    let version = header.get(fields::VERSION_NEEDED) as u8;
    header.get(fields::METHOD) as u16 != DEFLATE64 || version >= DEFLATE64_VERSION
}

/// Returns the shared fields in which a local header differs from its central directory record.
fn find_differing_fields(local: Shared, central: Shared) -> Vec<(Range<usize>, &'static str)> {
    let flags = (local.get(fields::FLAGS) | central.get(fields::FLAGS)) as u16;
    let mut compared = ALWAYS_SHARED.to_vec();
    if flags & HAS_DESCRIPTOR == 0 {
        compared.extend(SUMS);
    }
    compared.retain(|(field, _)| {
        let values = [local.get(field.clone()), central.get(field.clone())];
        values[0] != values[1] && !values.contains(&fields::SEE_ZIP64)
    });
    compared
}

/// What follows from a difference in one shared field.
#[derive(PartialEq, Eq)]
enum Conflict {
    /// Readers accept the difference, and the field is left as it is.
    Harmless,
    /// Only one of the values is valid for the entry's data.
    Decidable,
    Ambiguous,
}

fn classify_conflict(field: &Range<usize>, local: Shared, central: Shared) -> Conflict {
    let values = [local, central].map(|header| header.get(field.clone()) as u16);
    let differing_flags = (values[0] ^ values[1]) & DECISIVE_FLAGS;
    let newer_version = (values[0] as u8).max(values[1] as u8);
    let are_both_deflate = values.iter().all(|it| [DEFLATE, DEFLATE64].contains(it))
        && has_possible_method(local)
        && has_possible_method(central);
    match *field {
        fields::TIME | fields::DATE => Conflict::Harmless,
        fields::FLAGS if differing_flags == 0 => Conflict::Harmless,
        fields::FLAGS if differing_flags & !(ENCRYPTED | HAS_DESCRIPTOR) != 0 => {
            Conflict::Ambiguous
        }
        fields::VERSION_NEEDED if newer_version <= ZIP64_VERSION => Conflict::Harmless,
        fields::VERSION_NEEDED if values[0] as u8 == values[1] as u8 => Conflict::Harmless,
        fields::VERSION_NEEDED if newer_version <= NEWEST_VERSION => Conflict::Ambiguous,
        fields::METHOD if are_both_deflate => Conflict::Ambiguous,
        _ => Conflict::Decidable,
    }
}

/// Returns the sorted offsets of the local headers for which [`is_ambiguous`] holds.
pub fn find_ambiguous_headers(zip: &Zip, file: &mut Reader) -> Vec<u64> {
    let mut pairs = Vec::new();
    if let Some(directory) = &zip.directory {
        let entries = directory.entries.iter();
        pairs.extend(entries.map(|entry| (entry.record.offset, entry.central_offset)));
    }
    for central_offset in surviving_records(zip, file, 0).into_values() {
        file.seek_byte(central_offset);
        pairs.extend(Central::peek(file).map(|it| (it.record().offset, central_offset)));
    }
    pairs.sort_unstable();
    pairs.retain(|&(local, central)| is_ambiguous(file, local, central) == Some(true));
    pairs.into_iter().map(|(local, _)| local).collect()
}

/// Whether the record at `central_offset` and its local header differ in a way that the entry's
/// data cannot decide. `None` if either cannot be read.
fn is_ambiguous(file: &mut Reader, local_offset: u64, central_offset: u64) -> Option<bool> {
    file.seek_byte(central_offset);
    let record = Central::peek(file)?;
    let (central, name) = (record.shared(), record.stored_name().to_vec());
    file.seek_byte(local_offset);
    let has_signature = file.starts_with(local::SIGNATURE);
    let [_, _, _, _, local @ ..] = file.take_bytes::<{ local::FIXED_BYTES }>()?;
    let local = Shared(local);
    let differing = find_differing_fields(local, central);
    let is_overwritten = differing.len() >= MIN_OVERWRITTEN_FIELDS;
    // A range that overwrote both the fields and the name also covers the name length between them.
    let is_name_overwritten = is_overwritten && local.name_bytes() != name.len();
    let has_ambiguous_field = differing
        .iter()
        .any(|(field, _)| classify_conflict(field, local, central) == Conflict::Ambiguous);
    Some(
        !is_name_overwritten && !file.starts_with(&name)
            || has_signature && !is_overwritten && has_ambiguous_field,
    )
}

struct Corrector<'r, 'a> {
    directory: &'r Directory,
    file: &'r mut Reader<'a>,
    of_entries: Correction,
    of_directory: Correction,
    searches: usize,
}

impl Corrector<'_, '_> {
    fn compare(&mut self, entry: &Entry) -> Option<()> {
        let offset = entry.record.offset;
        self.file.seek_byte(offset);
        if !self.file.starts_with(local::SIGNATURE) {
            if self.find_header(entry) {
                return Some(());
            }
            self.mend_entry(entry, offset, local::SIGNATURE, "signature");
            self.file.seek_byte(offset);
        }
        // A wrong length must not keep the fields before it from being read.
        let [_, _, _, _, own @ ..] = self.file.take_bytes::<{ local::FIXED_BYTES }>()?;
        self.file.seek_byte(offset);
        let local = Local::read_unsigned(self.file);
        let agrees = |local: &Local| disagreements(local, self.directory, entry).is_empty();
        if !local.as_ref().is_some_and(agrees) {
            self.compare_headers(entry, Shared(own));
        }
        if entry.record.has_descriptor() {
            self.compare_descriptor(entry, local?.data_offset());
        }
        Some(())
    }

    fn compare_headers(&mut self, entry: &Entry, own: Shared) -> Option<()> {
        self.file.seek_byte(entry.central_offset);
        let listed = Central::peek(self.file)?.shared();
        let mut differing = find_differing_fields(own, listed);
        if differing.len() < MIN_OVERWRITTEN_FIELDS {
            differing
                .retain(|(field, _)| classify_conflict(field, own, listed) != Conflict::Harmless);
        }
        let own_offset = entry.record.offset + local::SIGNATURE.len() as u64;
        let listed_offset = entry.central_offset + central::SHARED.start as u64;
        let [is_own_possible, is_listed_possible] = [own, listed].map(has_possible_method);
        for (field, what) in differing {
            let start = field.start as u64;
            let is_method = field == fields::METHOD;
            if !is_method || is_listed_possible {
                self.mend_entry(entry, own_offset + start, &listed.0[field.clone()], what);
            }
            if !is_method || is_own_possible {
                self.mend_directory(entry, listed_offset + start, &own.0[field], what);
            }
        }
        self.compare_names(entry)
    }

    fn compare_names(&mut self, entry: &Entry) -> Option<()> {
        let listed = self.directory.stored_name(entry);
        let own_offset = entry.record.offset + local::FIXED_BYTES as u64;
        self.file.seek_byte(own_offset);
        let own = self.file.take_vec(listed.len())?;
        if own != listed {
            let listed_offset = entry.central_offset + central::FIXED_BYTES as u64;
            self.mend_entry(entry, own_offset, listed, "name");
            self.mend_directory(entry, listed_offset, &own, "name");
        }
        Some(())
    }

    fn compare_descriptor(&mut self, entry: &Entry, data_offset: u64) -> Option<()> {
        let record = &entry.record;
        let limit = self.directory.limit_after(record.offset);
        let offset = data_offset
            .checked_add(record.packed_bytes)
            .filter(|&end| end < limit);
        if let Some(offset) = offset {
            self.file.seek_byte(offset);
            let form = Descriptor::peek(self.file, record.packed_bytes, record.is_zip64)?.form;
            let expected = form.spell(record);
            if self.file.starts_with(&expected) {
                return Some(());
            }
            self.mend_entry(entry, offset, &expected, "descriptor");
        }
        // The directory's packed size may be the wrong field, so this one is found from its end.
        let found = Form::SIGNED
            .into_iter()
            .find_map(|form| self.descriptor_before(limit, form))?;
        self.take_sums(entry, found);
        Some(())
    }

    fn descriptor_before(&mut self, end_offset: u64, form: Form) -> Option<Descriptor> {
        let offset = end_offset.checked_sub(form.bytes() as u64)?;
        self.file.seek_byte(offset.min(self.directory.bytes.start));
        let bytes = self.file.bytes(form.bytes());
        form.parse(bytes)
            .filter(|_| bytes.starts_with(descriptor::SIGNATURE))
    }

    fn take_sums(&mut self, entry: &Entry, descriptor: Descriptor) {
        let Record {
            crc,
            packed_bytes,
            bytes,
            ..
        } = entry.record;
        let listed = [crc.into(), packed_bytes, bytes];
        let found = [
            descriptor.crc.into(),
            descriptor.packed_bytes,
            descriptor.bytes,
        ];
        for (position, (field, what)) in SUMS.into_iter().enumerate() {
            if found[position] != listed[position] {
                let offset = entry.central_offset + (central::SHARED.start + field.start) as u64;
                self.mend_directory(entry, offset, &(found[position] as u32).to_le_bytes(), what);
            }
        }
    }

    /// Corrects the directory's offset if a header of that name lies elsewhere, and says so.
    fn find_header(&mut self, entry: &Entry) -> bool {
        self.searches += 1;
        if self.searches > MAX_SEARCHES {
            return false;
        }
        self.file.seek_byte(0);
        while self
            .file
            .skip_to(local::SIGNATURE, self.directory.bytes.start)
        {
            let offset = self.file.offset();
            let name = self.directory.stored_name(entry);
            if Local::at(self.file, offset).is_some_and(|local| local.stored_name() == name) {
                let field_offset = entry.central_offset + central::OFFSET.start as u64;
                self.mend_directory(
                    entry,
                    field_offset,
                    &(offset as u32).to_le_bytes(),
                    "offset",
                );
                return true;
            }
            self.file.seek_byte(offset + 1);
        }
        false
    }

    fn mend_entry(&mut self, entry: &Entry, offset: u64, bytes: &[u8], field: &str) {
        let name = self.directory.quoted_name(entry);
        let what = format!("Restored the {field} of {name} from the central directory.");
        let bytes = bytes.to_vec();
        self.of_entries.push((Patch { offset, bytes }, what));
    }

    fn mend_directory(&mut self, entry: &Entry, offset: u64, bytes: &[u8], field: &str) {
        let name = self.directory.quoted_name(entry);
        let what = format!("Restored the {field} of {name} in the central directory.");
        let bytes = bytes.to_vec();
        self.of_directory.push((Patch { offset, bytes }, what));
    }
}
