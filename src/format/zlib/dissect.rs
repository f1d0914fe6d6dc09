//! The fields of a zlib header and trailer (RFC 1950, 2.2).

use super::header::{CINFO, FCHECK, FDICT, FLEVEL, ZlibHeader};
use crate::format::header::{CM, DEFLATE_METHOD, Term};
use crate::format::{Checksum, Dissector};

const CMF: Term = (
    "CMF",
    "The compression method and the window size (RFC 1950, 2.2).",
);
const FLG: Term = (
    "FLG",
    "The header's check bits, FDICT and FLEVEL (RFC 1950, 2.2).",
);
const DICTID: Term = (
    "DICTID",
    "The Adler-32 of the preset dictionary (RFC 1950, 2.2).",
);

pub fn dissect_header(dissector: &mut Dissector) -> Option<()> {
    let start = dissector.reader.offset();
    let header = ZlibHeader::read(dissector.reader)?;
    dissector.reader.seek_byte(start);

    let cmf = dissector.read_le(CMF, 1)?.show_in_hex();
    cmf.is_invalid = cmf
        .add_bits(CM, 4)
        .expect(DEFLATE_METHOD.into(), "DEFLATE")
        .is_invalid;
    cmf.add_bits(CINFO, 4).meaning = header.describe_window();
    cmf.meaning = header.describe_window();

    let flags = dissector.read_le(FLG, 1)?.show_in_hex();
    flags.meaning = header.describe_level().to_owned();
    flags.is_invalid = !header.check_holds();
    let check = flags.add_bits(FCHECK, 5);
    check.is_invalid = !header.check_holds();
    check.meaning = match check.is_invalid {
        true => "invalid: the header is not a multiple of 31".to_owned(),
        false => "OK".to_owned(),
    };
    flags.add_flag(FDICT);
    flags.add_bits(FLEVEL, 2).meaning = header.describe_level().to_owned();

    if header.needs_dictionary() {
        dissector.read_be(DICTID, 4)?.show_in_hex();
    }
    Some(())
}

pub fn dissect_trailer(dissector: &mut Dissector) -> Option<()> {
    let computed = dissector.computed.map(|it| it.checksum);
    dissector
        .read_be(Checksum::Adler32.term(), 4)?
        .show_in_hex()
        .verify(computed);
    Some(())
}
