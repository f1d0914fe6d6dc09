//! zlib (RFC 1950): two bytes of header, and an Adler-32.

mod dissect;
mod header;
mod window;

pub use header::{USUAL_CMF, ZlibHeader};
pub use window::wider_window;

use super::trial::{Trial, TrialEnd};
use super::{
    Body, Checksum, Container, Correction, Decoded, Describe, Dissector, Format, Header, Mend,
    Next, Opening, Patch, Reencode, Review, Scanned, Signature, Sniffer, Tie, Trailer,
};
use crate::deflate::{BitReader, ReadAt, WINDOW_BYTES};
use crate::diagnostic::{Diagnostic, Problem};
use crate::io::Reader;
use header::HEADER_BYTES;
use window::window_overrun;

/// A header is only two bytes, so an unusual one has to be followed by this much good data.
const TRIAL_BYTES: u64 = 4096;
/// The usual first byte with this second one is `x^`, which text has too.
const TEXT_FLG: u8 = b'^';
const DICTIONARY_ID_BYTES: usize = 4;
/// Noise hardly gives this much output and then a proper end, or the second much before it fails.
const SURE_OUTPUT_BYTES: u64 = 64;
const SURE_BROKEN_OUTPUT_BYTES: u64 = 1024;

pub const PLAIN: Zlib = Zlib {
    dictionary_id: None,
};

pub struct Zlib {
    /// Of the dictionary that was given.
    dictionary_id: Option<u32>,
}

impl Zlib {
    pub fn new(sniffer: &Sniffer) -> Self {
        let dictionary = sniffer.hints.dictionary.as_ref();
        Self {
            dictionary_id: dictionary.map(|dictionary| dictionary.id),
        }
    }

    /// Reads the id that follows a header with FDICT.
    fn open_with_dictionary(&self, reader: &mut Reader) -> Opening {
        let Some(id) = reader.take_bytes().map(u32::from_be_bytes) else {
            return Body::Cut("zlib header").into();
        };
        if self.dictionary_id == Some(id) {
            return Body::WithDictionary.into();
        }
        Opening::faulty(
            Problem::MissingDictionary(id, self.dictionary_id).into(),
            Body::LacksDictionary,
        )
    }
}

pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let header = ZlibHeader::valid(&sniffer.head)?;
    let is_text = sniffer.is_text();
    let Sniffer { reader, trial, .. } = sniffer;
    let mut window: &[u8] = &[];
    reader.seek_byte(HEADER_BYTES as u64);
    if header.needs_dictionary() {
        // Whatever the dictionary holds, the tokens are the same.
        window = &[0; WINDOW_BYTES];
        reader.take_bytes::<DICTIONARY_ID_BYTES>()?;
    }
    let is_enough = |_: &Trial, offset| offset >= TRIAL_BYTES;
    let is_zlib = match trial.start(window).decode(reader, is_enough) {
        TrialEnd::Going => true,
        TrialEnd::Finished if trial.output_bytes() >= SURE_OUTPUT_BYTES => true,
        TrialEnd::Finished => match PLAIN.read_trailer(reader, None) {
            Some(stored) => stored == trial.expected(Checksum::Adler32) || reader.at_end(),
            None => false,
        },
        TrialEnd::Failed(_) => !is_text && trial.output_bytes() >= SURE_BROKEN_OUTPUT_BYTES,
    };
    is_zlib.then(|| Box::new(Zlib::new(sniffer)) as _)
}

/// The usual header, whatever follows it.
pub fn recognise_damaged(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let header = ZlibHeader::valid(&sniffer.head)?;
    let is_zlib = header.cmf == USUAL_CMF && !sniffer.is_text();
    is_zlib.then(|| Box::new(Zlib::new(sniffer)) as _)
}

impl Describe for Zlib {
    fn dissect_header(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_header(dissector)
    }

    fn dissect_trailer(&self, dissector: &mut Dissector) -> Option<()> {
        dissect::dissect_trailer(dissector)
    }

    fn header(&self, reader: &mut Reader) -> Option<Box<dyn Header>> {
        Some(Box::new(ZlibHeader::read(reader)?))
    }
}

impl Container for Zlib {
    fn format(&self) -> Format {
        Format::Zlib
    }

    fn looks_back(&self) -> bool {
        false
    }

    fn next_member(&self, reader: &mut Reader, passed: u64) -> Next {
        if passed == 0 || at_member(reader, self.dictionary_id.is_some()) {
            Next::Member
        } else {
            Next::end_or_foreign(reader)
        }
    }

    fn open(&self, reader: &mut Reader) -> Opening {
        let offset = reader.offset();
        let Some(header) = ZlibHeader::read(reader) else {
            return Body::Cut("zlib header").into();
        };
        if !header.is_valid() {
            let problem = Problem::InvalidZlibHeader(header.to_bytes());
            return Opening::faulty(problem.at(offset), Body::Doubtful);
        }
        if header.needs_dictionary() {
            return self.open_with_dictionary(reader);
        }
        Body::Deflate.into()
    }

    fn checksum(&self) -> Option<Checksum> {
        Some(Checksum::Adler32)
    }

    fn read_trailer(&self, reader: &mut Reader, _: Option<u64>) -> Option<Trailer> {
        reader.align();
        reader.take_bytes().map(|bytes| Trailer {
            checksum: u32::from_be_bytes(bytes),
            size: None,
        })
    }

    fn spell_trailer(&self, trailer: Trailer) -> Option<Vec<u8>> {
        Some(trailer.checksum.to_be_bytes().into())
    }

    fn validate_member(&self, reader: &mut Reader, member: &Decoded) -> Vec<Diagnostic> {
        Vec::from_iter(window_overrun(reader, member))
    }

    fn review(&self, _: &mut Reader, scanned: &Scanned) -> Review {
        let name = if scanned.member_count == 1 {
            "zlib stream"
        } else {
            "zlib streams"
        };
        Review::of_members(scanned, name)
    }

    fn signature(&self) -> Signature {
        Signature::Weak
    }

    fn seek_member(&self, reader: &mut Reader, end_offset: u64) -> bool {
        while reader.skip_to(&[USUAL_CMF], end_offset) {
            let header = ZlibHeader::valid(reader.bytes(HEADER_BYTES));
            if header.is_some_and(|header| !header.needs_dictionary()) {
                return true;
            }
            reader.skip_bytes(1);
        }
        false
    }

    fn mend(&self) -> Option<&dyn Mend> {
        Some(self)
    }

    fn reencode(&self) -> Option<&dyn Reencode> {
        Some(self)
    }
}

impl Mend for Zlib {
    fn wider_windows(&self, file: &mut Reader, member_offsets: &[u64]) -> Correction {
        let widen = |&offset: &u64| wider_window(file, [offset, offset + 1]);
        member_offsets.iter().flat_map(widen).collect()
    }
}

impl Reencode for Zlib {
    fn free_header(&self, reader: &mut Reader) -> Result<Option<Patch>, Tie> {
        let offset = reader.offset();
        match ZlibHeader::read(reader) {
            Some(header) if header.needs_dictionary() => Err(Tie::Dictionary),
            // A small window would be untrue of other matches.
            Some(header) if header.cmf != USUAL_CMF => {
                let bytes = header.with_full_window().into();
                Ok(Some(Patch { offset, bytes }))
            }
            _ => Ok(None),
        }
    }
}

fn at_member(reader: &mut Reader, has_dictionary: bool) -> bool {
    match ZlibHeader::valid(reader.bytes(HEADER_BYTES)) {
        None => false,
        Some(header) if header.needs_dictionary() => header.cmf == USUAL_CMF && has_dictionary,
        Some(header) if header.cmf == USUAL_CMF && header.flg != TEXT_FLG => true,
        // Any other header is too easily chance.
        Some(_) => starts_well(reader),
    }
}

/// Whether a header is followed by data that noise would hardly make, or by a short stream and its
/// checksum. The reader stays where it is.
pub fn starts_well(reader: &mut Reader) -> bool {
    let start = reader.offset();
    if ZlibHeader::valid(reader.bytes(HEADER_BYTES)).is_none() {
        return false;
    }
    reader.skip_bytes(HEADER_BYTES);
    let mut trial = Trial::default();
    let is_enough = |_: &Trial, offset| offset >= start + TRIAL_BYTES;
    let is_zlib = match trial.start(&[]).decode(reader, is_enough) {
        TrialEnd::Going => true,
        TrialEnd::Finished => {
            PLAIN.read_trailer(reader, None) == Some(trial.expected(Checksum::Adler32))
        }
        TrialEnd::Failed(_) => trial.output_bytes() >= SURE_BROKEN_OUTPUT_BYTES,
    };
    reader.seek_byte(start);
    is_zlib
}

/// Moves over a header, and says whether it is valid and needs no dictionary.
pub fn skip_header(reader: &mut BitReader<impl ReadAt>) -> bool {
    let header = reader.take_bytes::<HEADER_BYTES>();
    let header = header.and_then(|bytes| ZlibHeader::valid(&bytes));
    header.is_some_and(|header| !header.needs_dictionary())
}
