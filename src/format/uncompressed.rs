//! A file that is not compressed: one member whose output is the file itself.

use super::{
    Body, Checksum, Container, Describe, Format, Header, Next, Opening, Review, Scanned, Trailer,
};
use crate::io::Reader;

pub struct Uncompressed;

impl Describe for Uncompressed {
    fn header(&self, _: &mut Reader) -> Option<Box<dyn Header>> {
        None
    }
}

impl Container for Uncompressed {
    fn format(&self) -> Format {
        Format::Uncompressed
    }

    fn looks_back(&self) -> bool {
        false
    }

    fn next_member(&self, _: &mut Reader, passed: u64) -> Next {
        if passed == 0 { Next::Member } else { Next::End }
    }

    /// The member ends where the input does, which a pipe does not reveal in advance.
    fn open(&self, _: &mut Reader) -> Opening {
        Body::Plain { bytes: u64::MAX }.into()
    }

    fn checksum(&self) -> Option<Checksum> {
        None
    }

    fn read_trailer(&self, _: &mut Reader, _: Option<u64>) -> Option<Trailer> {
        None
    }

    fn review(&self, _: &mut Reader, scanned: &Scanned) -> Review {
        Review::of_members(scanned, "Uncompressed data")
    }
}
