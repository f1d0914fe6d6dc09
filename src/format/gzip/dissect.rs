//! The fields of a gzip header and trailer (RFC 1952, 2.3).

use super::header::{FLAG_NAMES, GzipHeader, MAGIC, Subfield, XLEN_BYTES};
use super::rows::{self, FCOMMENT, FEXTRA, FHCRC, FLG, FNAME, ID, MTIME, OS, XFL};
use crate::format::header::{CM, DEFLATE_METHOD, Term, date};
use crate::format::{Checksum, Dissector};
use crate::units::counted;

/// In the order of [`FLAG_NAMES`].
const FLAG_HELP: [&str; FLAG_NAMES.len()] = [
    "Set if the content is probably text; decoders may ignore it (RFC 1952, 2.3.1).",
    "Set if a CRC-16 of the header precedes the compressed data (RFC 1952, 2.3.1).",
    "Set if an extra field follows the first ten bytes (RFC 1952, 2.3.1).",
    "Set if the header holds the original file name (RFC 1952, 2.3.1).",
    "Set if the header holds a comment (RFC 1952, 2.3.1).",
];
const RESERVED: Term = ("Reserved", "These flags must be zero (RFC 1952, 2.3.1).");
const XLEN: Term = (
    "XLEN",
    "The length of the extra field in bytes (RFC 1952, 2.3.1).",
);
const SUBFIELD: Term = (
    "Subfield",
    "An identifier, a length and data (RFC 1952, 2.3.1.1).",
);
const SUBFIELD_ID: Term = (
    "SI1 SI2",
    "Two letters that identify the subfield (RFC 1952, 2.3.1.1).",
);
const SUBFIELD_LENGTH: Term = (
    "LEN",
    "The length of the subfield's data in bytes (RFC 1952, 2.3.1.1).",
);
const DATA: Term = ("Data", "");
const SUBFIELD_HEADER_BYTES: u64 = 4;

pub fn dissect_header(dissector: &mut Dissector) -> Option<()> {
    let start = dissector.reader.offset();
    let header = GzipHeader::read(dissector.reader);
    dissector.reader.seek_byte(start);

    dissector.read_signature(ID, &MAGIC, "gzip")?;
    dissector
        .read_le(CM, 1)?
        .expect(DEFLATE_METHOD.into(), "DEFLATE");
    let flags = dissector.read_le(FLG, 1)?.show_in_hex();
    flags.meaning = rows::flag_names(header.flags);
    for term in FLAG_NAMES.into_iter().zip(FLAG_HELP) {
        flags.add_flag(term);
    }
    flags.is_invalid = flags.add_bits(RESERVED, 3).expect(0, "").is_invalid;
    dissector.read_le(MTIME, 4)?.meaning = date(header.mtime).unwrap_or("not set".to_owned());
    dissector.read_le(XFL, 1)?.meaning = rows::describe_xfl(header.xfl).to_owned();
    dissector.read_le(OS, 1)?.meaning = rows::system_name(header.os).to_owned();

    if let Some(extra) = &header.extra {
        let subfields = header.subfields();
        let byte_count = (XLEN_BYTES + extra.len()) as u64;
        let group = dissector.read_group(FEXTRA, byte_count, |it| dissect_extra(it, &subfields));
        group.meaning = counted(subfields.map_or(0, |all| all.len() as u64), "subfield");
    }
    for (term, text) in [(FNAME, &header.name), (FCOMMENT, &header.comment)] {
        if let Some(text) = text {
            // In a truncated file, the terminating zero is missing.
            let byte_count = (text.bytes + 1).min(dissector.get_remaining_bytes());
            dissector.read_text(term, byte_count, |_| text.decoded(None))?;
        }
    }
    if let Some(crc) = header.crc {
        dissector
            .read_le(FHCRC, 2)?
            .show_in_hex()
            .verify(Some(crc.computed.into()));
    }
    Some(())
}

/// `subfields` is `None` if the extra field does not consist of subfields.
fn dissect_extra(dissector: &mut Dissector, subfields: &Option<Vec<Subfield>>) -> Option<()> {
    let length = dissector.read_le(XLEN, XLEN_BYTES as u64)?;
    let byte_count = length.describe(|it| counted(it, "byte")).get_number();
    let Some(subfields) = subfields else {
        return dissector.read_data(DATA, byte_count).map(drop);
    };
    for subfield in subfields {
        let data_bytes = subfield.data.len() as u64;
        let group = dissector.read_group(SUBFIELD, SUBFIELD_HEADER_BYTES + data_bytes, |it| {
            it.read_be(SUBFIELD_ID, 2)?.show_in_hex().meaning =
                subfield.id.escape_ascii().to_string();
            it.read_le(SUBFIELD_LENGTH, 2)?
                .describe(|it| counted(it, "byte"));
            it.read_data(DATA, data_bytes).map(drop)
        });
        group.meaning = rows::describe(subfield);
    }
    Some(())
}

pub fn dissect_trailer(dissector: &mut Dissector, checksum: Checksum) -> Option<()> {
    let computed = dissector.computed;
    let crc = dissector.read_le(checksum.term(), 4)?;
    crc.show_in_hex().verify(computed.map(|it| it.checksum));
    let size = dissector.read_le(checksum.size_term()?, 4)?;
    size.verify(computed.and_then(|it| it.size));
    Some(())
}
