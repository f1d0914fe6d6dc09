//! The fields of a ZIP's local headers, data descriptors, directory and end records.

use super::central::{self, Central};
use super::extra::Extras;
use super::fields::{SEE_ZIP64, number};
use super::local::{self, EXTRA, FLAGS, METHOD, NAME};
use super::names::Names;
use super::record::{HAS_DESCRIPTOR, Record};
use super::{descriptor, end};
use crate::format::header::Term;
use crate::format::{Dissector, FormatField};
use crate::io::Reader;
use crate::units::counted;

const SIGNATURE: Term = (
    "Signature",
    "Four bytes that identify the record (APPNOTE 4.3).",
);
const MADE_BY: Term = (
    "Version made by",
    "The writer's version and host system (APPNOTE 4.4.2).",
);
const NEEDED: Term = (
    "Version needed",
    "The minimum version to extract (APPNOTE 4.4.3).",
);
const TIME: Term = (
    "Time",
    "The modification time in MS-DOS format (APPNOTE 4.4.6).",
);
const DATE: Term = (
    "Date",
    "The modification date in MS-DOS format (APPNOTE 4.4.6).",
);
const CRC: Term = (
    "CRC-32",
    "The checksum of the uncompressed entry (APPNOTE 4.4.7).",
);
const COMPRESSED: Term = (
    "Compressed size",
    "The size of the entry's data (APPNOTE 4.4.8).",
);
const SIZE: Term = (
    "Size",
    "The uncompressed size of the entry (APPNOTE 4.4.9).",
);
const NAME_LENGTH: Term = ("Name length", "In bytes (APPNOTE 4.4.10).");
const EXTRA_LENGTH: Term = ("Extra length", "In bytes (APPNOTE 4.4.11).");
const COMMENT_LENGTH: Term = ("Comment length", "In bytes (APPNOTE 4.4.12).");
const COMMENT: Term = ("Comment", "");
const EXTRA_BLOCK: Term = (
    "Extra block",
    "An identifier, a length and data (APPNOTE 4.5.1).",
);
const DATA: Term = ("Data", "");
const END_FIELDS: [&str; 6] = [
    "Disk",
    "Directory disk",
    "Entries on disk",
    "Entries",
    "Directory size",
    "Directory offset",
];

/// The fields that say how to read the rest of a local header or a directory record.
struct Lengths {
    flags: u16,
    name_bytes: u64,
    extra_bytes: u64,
}

pub fn dissect_header(dissector: &mut Dissector, names: Names) -> Option<()> {
    dissector.read_signature(SIGNATURE, local::SIGNATURE, "local file header")?;
    let lengths = dissect_shared_fields(dissector)?;
    dissect_name_and_extra(dissector, &lengths, names)
}

fn describe_version(version: u64) -> String {
    format!("{}.{}", (version & 0xff) / 10, (version & 0xff) % 10)
}

fn describe_size(size: u64) -> String {
    match size {
        SEE_ZIP64 => "in the ZIP64 extra block".to_owned(),
        _ => counted(size, "byte"),
    }
}

fn dissect_flags(flags: &mut FormatField) {
    flags
        .show_in_hex()
        .describe(|it| local::flag_names(it as u16));
    let (_, help) = FLAGS;
    flags.add_flag(("Encrypted", help));
    flags.add_bits(("Method options", help), 2);
    flags.add_flag(("Data descriptor", help));
    flags.add_bits(("Bits 4-10", help), 7);
    flags.add_flag(("UTF-8", help));
    flags.add_bits(("Bits 12-15", help), 4);
}

fn dissect_shared_fields(dissector: &mut Dissector) -> Option<Lengths> {
    dissector.read_le(NEEDED, 2)?.describe(describe_version);
    let flags = dissector.read_le(FLAGS, 2)?;
    dissect_flags(flags);
    let flags = flags.get_number() as u16;
    dissector
        .read_le(METHOD, 2)?
        .describe(|it| Record::get_method_name(it as u16));
    dissector
        .read_le(TIME, 2)?
        .show_in_hex()
        .describe(|it| format!("{:02}:{:02}:{:02}", it >> 11, (it >> 5) & 63, 2 * (it & 31)));
    dissector
        .read_le(DATE, 2)?
        .show_in_hex()
        .describe(|it| format!("{}-{:02}-{:02}", 1980 + (it >> 9), (it >> 5) & 15, it & 31));
    let computed = dissector.computed.filter(|_| flags & HAS_DESCRIPTOR == 0);
    let crc = dissector.read_le(CRC, 4)?.show_in_hex();
    if let Some(computed) = computed {
        crc.verify(Some(computed.checksum));
    }
    dissector.read_le(COMPRESSED, 4)?.describe(describe_size);
    dissector.read_le(SIZE, 4)?.describe(describe_size);
    Some(Lengths {
        flags,
        name_bytes: dissector.read_le(NAME_LENGTH, 2)?.get_number(),
        extra_bytes: dissector.read_le(EXTRA_LENGTH, 2)?.get_number(),
    })
}

fn dissect_name_and_extra(
    dissector: &mut Dissector,
    lengths: &Lengths,
    names: Names,
) -> Option<()> {
    let decode = |bytes: &[u8]| names.decode(bytes, lengths.flags).into_owned();
    dissector.read_text(NAME, lengths.name_bytes, decode)?;
    let extra = dissector
        .reader
        .bytes_up_to(lengths.extra_bytes as usize)
        .to_vec();
    dissector.read_group(EXTRA, lengths.extra_bytes, |dissector| {
        for (id, data) in Extras(&extra) {
            let block = dissector.read_group(EXTRA_BLOCK, 4 + data.len() as u64, |it| {
                it.read_le(("ID", ""), 2)?.show_in_hex();
                it.read_le(("Length", ""), 2)?;
                it.read_data(DATA, data.len() as u64).map(drop)
            });
            block.raw = format!("{id:#06x}");
            block.meaning = Extras::get_name(id).to_owned();
        }
        Some(())
    });
    Some(())
}

/// Reads a data descriptor that takes all remaining bytes. Its length identifies its form.
pub fn dissect_trailer(dissector: &mut Dissector) -> Option<()> {
    let (has_signature, size_bytes) = match dissector.get_remaining_bytes() {
        12 => (false, 4),
        16 => (true, 4),
        20 => (false, 8),
        24 => (true, 8),
        _ => return None,
    };
    if has_signature {
        dissector.read_signature(SIGNATURE, descriptor::SIGNATURE, "data descriptor")?;
    }
    let computed = dissector.computed;
    dissector
        .read_le(CRC, 4)?
        .show_in_hex()
        .verify(computed.map(|it| it.checksum));
    dissector
        .read_le(COMPRESSED, size_bytes)?
        .describe(|it| counted(it, "byte"));
    dissector
        .read_le(SIZE, size_bytes)?
        .verify(computed.and_then(|it| it.size));
    Some(())
}

pub fn measure_record(reader: &mut Reader) -> Option<u64> {
    if let Some(record) = Central::peek(reader) {
        return Some(record.0.len() as u64);
    }
    let bytes = reader.bytes(end::FIXED_BYTES);
    match bytes.get(..4)? {
        end::SIGNATURE => Some(end::FIXED_BYTES as u64 + number(bytes.get(end::COMMENT_LENGTH)?)),
        end::ZIP64_SIGNATURE => Some(end::ZIP64_BYTES as u64),
        end::LOCATOR_SIGNATURE => Some(end::LOCATOR_BYTES as u64),
        _ => None,
    }
}

pub fn dissect_record(dissector: &mut Dissector, names: Names) -> Option<()> {
    type Dissect = fn(&mut Dissector, Names) -> Option<()>;
    let byte_count = measure_record(dissector.reader)?;
    let (term, dissect): (Term, Dissect) = match dissector.reader.bytes_up_to(4) {
        central::SIGNATURE => (
            (
                "Directory record",
                "One entry of the central directory (APPNOTE 4.3.12).",
            ),
            dissect_central,
        ),
        end::SIGNATURE => (
            (
                "End record",
                "The end of central directory record (APPNOTE 4.3.16).",
            ),
            dissect_end,
        ),
        end::ZIP64_SIGNATURE => (
            (
                "ZIP64 end record",
                "The end record with 64-bit fields (APPNOTE 4.3.14).",
            ),
            dissect_zip64_end,
        ),
        _ => (
            (
                "ZIP64 locator",
                "The offset of the ZIP64 end record (APPNOTE 4.3.15).",
            ),
            dissect_locator,
        ),
    };
    let record = dissector.read_group(term, byte_count, |it| dissect(it, names));
    let name = record.children.iter().find(|field| field.name == NAME.0);
    record.meaning = name.map(|field| field.meaning.clone()).unwrap_or_default();
    Some(())
}

fn dissect_central(dissector: &mut Dissector, names: Names) -> Option<()> {
    dissector.read_signature(SIGNATURE, central::SIGNATURE, "directory record")?;
    let made_by = dissector.read_le(MADE_BY, 2)?.show_in_hex();
    made_by.describe(|it| format!("{}, host system {}", describe_version(it), it >> 8));
    let lengths = dissect_shared_fields(dissector)?;
    let comment_bytes = dissector.read_le(COMMENT_LENGTH, 2)?.get_number();
    dissector.read_le(
        (
            "Disk",
            "The disk on which the entry starts (APPNOTE 4.4.13).",
        ),
        2,
    )?;
    let internal = (
        "Internal attributes",
        "Bit 0 marks a text file (APPNOTE 4.4.14).",
    );
    dissector.read_le(internal, 2)?.show_in_hex();
    let external = (
        "External attributes",
        "File attributes of the host system (APPNOTE 4.4.15).",
    );
    dissector.read_le(external, 4)?.show_in_hex();
    dissector.read_le(
        (
            "Header offset",
            "The offset of the local header (APPNOTE 4.4.16).",
        ),
        4,
    )?;
    dissect_name_and_extra(dissector, &lengths, names)?;
    let decode = |bytes: &[u8]| names.decode(bytes, lengths.flags).into_owned();
    dissector
        .read_text(COMMENT, comment_bytes, decode)
        .map(drop)
}

fn dissect_end(dissector: &mut Dissector, names: Names) -> Option<()> {
    dissector.read_signature(SIGNATURE, end::SIGNATURE, "end of central directory")?;
    for (name, bytes) in END_FIELDS.into_iter().zip(end::PLAIN_FIELDS) {
        dissector.read_le((name, ""), bytes.len() as u64)?;
    }
    let comment_bytes = dissector.read_le(COMMENT_LENGTH, 2)?.get_number();
    let decode = |bytes: &[u8]| names.decode(bytes, 0).into_owned();
    dissector
        .read_text(COMMENT, comment_bytes, decode)
        .map(drop)
}

fn dissect_zip64_end(dissector: &mut Dissector, _: Names) -> Option<()> {
    dissector.read_signature(
        SIGNATURE,
        end::ZIP64_SIGNATURE,
        "ZIP64 end of central directory",
    )?;
    dissector.read_le(("Record size", ""), 8)?;
    dissector.read_le(MADE_BY, 2)?.describe(describe_version);
    dissector.read_le(NEEDED, 2)?.describe(describe_version);
    for (name, bytes) in END_FIELDS.into_iter().zip(end::ZIP64_FIELDS) {
        dissector.read_le((name, ""), bytes.len() as u64)?;
    }
    Some(())
}

fn dissect_locator(dissector: &mut Dissector, _: Names) -> Option<()> {
    dissector.read_signature(SIGNATURE, end::LOCATOR_SIGNATURE, "ZIP64 locator")?;
    for (name, byte_count) in [("Disk", 4), ("End record offset", 8), ("Disks", 4)] {
        dissector.read_le((name, ""), byte_count)?;
    }
    Some(())
}
