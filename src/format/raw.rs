//! DEFLATE with nothing around it (RFC 1951). Only decoding it to a clean end shows that it is
//! that.

use super::trial::TrialEnd;
use super::{
    Body, Checksum, Container, Describe, Format, Header, Next, Opening, Review, Scanned, Sniffer,
    Trailer, gzip,
};
use crate::deflate::{BitReader, Coding, ErrorKind};
use crate::diagnostic::{Diagnostic, Problem};
use crate::io::Reader;
use crate::position::StreamBit;

/// 128 KiB is more than one stored block, which is all that noise can imitate.
const PROOF_BITS: u64 = 128 * 1024 * 8;
/// LEN and NLEN of the empty stored block that a flush writes.
const FLUSH_LENGTHS: [u8; 4] = [0, 0, 0xff, 0xff];
const FLUSH_LENGTHS_BITS: u64 = 32;

pub const PLAIN: Raw = Raw(Body::Deflate);
pub const DEFLATE64: Raw = Raw(Body::Deflate64);

pub struct Raw(Body);

impl Raw {
    /// Nothing in the stream says whether it needs a dictionary, so it gets any that is given.
    pub fn new(sniffer: &Sniffer) -> Self {
        match sniffer.hints.dictionary {
            Some(_) => Self(Body::WithDictionary),
            None => PLAIN,
        }
    }
}

/// How much a file is like raw DEFLATE.
pub enum Likeness {
    Clean,
    Broken(BrokenRaw),
    None,
}

/// A file that may be raw DEFLATE which does not end cleanly.
pub struct BrokenRaw {
    pub diagnostic: Diagnostic,
    /// Whether its start is more than noise could imitate.
    pub is_proven: bool,
}

pub fn recognise(sniffer: &mut Sniffer) -> Likeness {
    let dictionary = sniffer.dictionary();
    let Sniffer {
        head,
        reader,
        trial,
        watch,
        ..
    } = sniffer;
    reader.seek_byte(0);
    let outcome = trial.start(dictionary).decode(reader, |_, offset| {
        watch.reached(offset);
        false
    });
    let end_bit = reader.position();
    reader.align();
    if let TrialEnd::Failed(error) = outcome {
        let is_between_blocks = trial.output_bytes() > 0 && !trial.inflater.in_block();
        if is_between_blocks && PLAIN.may_end_at(reader, trial.inflater.block().start_bit) {
            return Likeness::Clean;
        } else if matches!(error.kind, ErrorKind::DistanceTooFar { .. }) {
            return Likeness::None;
        }
    } else if matches!(reader.bytes(2), [] | [0]) {
        // A WebSocket message has one zero byte after a final block (RFC 7692, 7.2.3.4).
        return Likeness::Clean;
    } else if gzip::read_trailer(reader).is_some() && (reader.at_end() || gzip::at_member(reader)) {
        // It is a member that has lost its header.
        return Likeness::None;
    }
    let first_coding = Coding::read_header(&mut BitReader::new(&head[..]));

    Likeness::Broken(BrokenRaw {
        diagnostic: Problem::BrokenRawDeflate.at_bit(end_bit),
        is_proven: matches!(first_coding, Ok(Coding::Dynamic(_))) || end_bit.number() > PROOF_BITS,
    })
}

impl Describe for Raw {
    fn header(&self, _: &mut Reader) -> Option<Box<dyn Header>> {
        None
    }
}

impl Container for Raw {
    fn format(&self) -> Format {
        match self.0 {
            Body::Deflate64 => Format::Deflate64,
            _ => Format::Deflate,
        }
    }

    fn next_member(&self, reader: &mut Reader, passed: u64) -> Next {
        if passed == 0 {
            Next::Member
        } else {
            Next::end_or_foreign(reader)
        }
    }

    fn open(&self, _: &mut Reader) -> Opening {
        self.0.clone().into()
    }

    fn checksum(&self) -> Option<Checksum> {
        None
    }

    fn read_trailer(&self, _: &mut Reader, _: Option<u64>) -> Option<Trailer> {
        None
    }

    /// A flush is an empty stored block. WebSocket leaves out its last four bytes, which are always
    /// the same.
    fn may_end_at(&self, reader: &mut Reader, bit: StreamBit) -> bool {
        reader.seek(bit);
        let (rest, rest_bits) = reader.peek();
        // BFINAL and BTYPE are three zeros, and up to seven more fill the byte.
        if rest == 0 && (3..=10).contains(&rest_bits) {
            return bit > StreamBit::START;
        }
        if rest_bits > 0 || bit.number() <= FLUSH_LENGTHS_BITS {
            return false;
        }
        reader.seek(bit - FLUSH_LENGTHS_BITS);
        reader.bytes(FLUSH_LENGTHS.len()) == FLUSH_LENGTHS
    }

    fn review(&self, _: &mut Reader, scanned: &Scanned) -> Review {
        Review::of_members(scanned, "DEFLATE data")
    }
}
