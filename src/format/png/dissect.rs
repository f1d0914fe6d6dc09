//! The fields of a PNG's signature and chunks (RFC 2083, 3).

use super::chunks::{Chunk, SIGNATURE};
use super::ihdr::get_colour_type_name;
use crate::format::Dissector;
use crate::format::header::Term;
use crate::io::Reader;
use crate::units::counted;

/// Larger chunks are not read again to check their CRC. The scan reports a mismatch in any chunk.
const MAX_VERIFIED_BYTES: u64 = 64 << 10;

const SIGNATURE_TERM: Term = (
    "Signature",
    "Eight bytes that identify a PNG (RFC 2083, 3.1).",
);
const CHUNK: Term = ("Chunk", "A length, a type, data and a CRC (RFC 2083, 3.2).");
const LENGTH: Term = (
    "Length",
    "The size of the chunk's data in bytes (RFC 2083, 3.2).",
);
const TYPE: Term = (
    "Type",
    "Four letters that identify the chunk (RFC 2083, 3.2).",
);
const DATA: Term = ("Data", "");
const CRC: Term = (
    "CRC-32",
    "The checksum of the chunk's type and data (RFC 2083, 3.2).",
);
const SEQUENCE: Term = ("Sequence number", "The chunk's position in the animation.");
const IHDR_BYTES: u64 = 13;
const IHDR_HELP: &str = "A field of the image header (RFC 2083, 4.1.1).";

fn read_chunk(reader: &mut Reader) -> Option<Chunk> {
    let offset = reader.offset();
    let chunk = Chunk::read(reader, offset);
    reader.seek_byte(offset);
    chunk.filter(|chunk| chunk.name.iter().all(u8::is_ascii_alphabetic))
}

pub fn measure_record(reader: &mut Reader) -> Option<u64> {
    if reader.offset() == 0 {
        return Some(SIGNATURE.len() as u64);
    }
    let bytes = read_chunk(reader)?.bytes();
    Some(bytes.end - bytes.start)
}

pub fn dissect_record(dissector: &mut Dissector) -> Option<()> {
    let start = dissector.reader.offset();
    if start == 0 {
        return dissector.read_signature(SIGNATURE_TERM, &SIGNATURE, "PNG");
    }
    let chunk = read_chunk(dissector.reader)?;
    let data_bytes = chunk.data().end - chunk.data().start;
    let crcs = (data_bytes <= MAX_VERIFIED_BYTES).then(|| chunk.crcs(dissector.reader));
    dissector.reader.seek_byte(start);
    let name = chunk.name.escape_ascii().to_string();
    let group = dissector.read_group(CHUNK, chunk.bytes().end - start, |it| {
        it.read_be(LENGTH, 4)?.describe(|it| counted(it, "byte"));
        it.read_be(TYPE, 4)?.show_in_hex().meaning.clone_from(&name);
        dissect_data(it, chunk.name, data_bytes)?;
        let crc = it.read_be(CRC, 4)?.show_in_hex();
        if let Some(Some(crcs)) = crcs {
            crc.verify(Some(crcs.computed));
        }
        Some(())
    });
    group.name = format!("{name} chunk");
    group.meaning = format!("{} of data", counted(data_bytes, "byte"));
    Some(())
}

fn dissect_data(dissector: &mut Dissector, name: [u8; 4], byte_count: u64) -> Option<()> {
    let mut byte_count = byte_count.min(dissector.get_remaining_bytes());
    match &name {
        b"IHDR" if byte_count == IHDR_BYTES => return dissect_ihdr(dissector),
        b"fdAT" if byte_count >= 4 => {
            dissector.read_be(SEQUENCE, 4)?;
            byte_count -= 4;
        }
        _ => {}
    }
    dissector.read_data(DATA, byte_count).map(drop)
}

fn dissect_ihdr(dissector: &mut Dissector) -> Option<()> {
    for name in ["Width", "Height"] {
        dissector
            .read_be((name, IHDR_HELP), 4)?
            .describe(|it| counted(it, "pixel"));
    }
    let depth = dissector.read_be(("Bit depth", IHDR_HELP), 1)?;
    depth.describe(|it| format!("{} per sample", counted(it, "bit")));
    let colour_type = dissector.read_be(("Colour type", IHDR_HELP), 1)?;
    colour_type.describe(|it| get_colour_type_name(it as u8).to_owned());
    dissector
        .read_be(("Compression", IHDR_HELP), 1)?
        .expect(0, "DEFLATE");
    dissector
        .read_be(("Filter", IHDR_HELP), 1)?
        .expect(0, "adaptive");
    let interlace = dissector.read_be(("Interlace", IHDR_HELP), 1)?;
    interlace.describe(|it| ["none", "Adam7", "unknown"][it.min(2) as usize].to_owned());
    Some(())
}
