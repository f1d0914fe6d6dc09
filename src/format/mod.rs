//! The framing around DEFLATE data. Each format is one module, and nothing outside this layer asks
//! which one it has.
//!
//! | a format implements | to say | needed |
//! |---|---|---|
//! | [`Container`] | where its members are, what checks them, and what every other byte is | always |
//! | [`Describe`] | what its headers show, and their fields | always |
//! | [`Entries`] | which files it holds | in an archive |
//! | [`Mend`] | what its own redundancy tells about damage | if it has any |
//! | [`Reencode`] | whether other DEFLATE data may follow a header | if nothing else depends on that data |

mod crc;
mod dissect;
mod embedded;
mod entries;
mod foreign;
mod framing;
pub mod gzip;
mod header;
mod hints;
mod host;
mod kind;
mod layout;
mod line_ends;
mod lookalike;
mod mend;
mod name_encoding;
mod parts;
mod png;
mod raster;
mod raw;
mod recognise;
mod reencode;
mod sniffer;
pub mod tar;
pub mod transport;
mod trial;
mod uncompressed;
mod zip;
mod zlib;

#[cfg(test)]
mod tests;

pub use crc::{flipped_bit, times_x8};
pub use dissect::{BitOrder, Dissector, FieldValue, FormatField};
pub use entries::{Entries, Listed, ListedKind};
pub use foreign::read_excerpt;
pub use framing::{
    Body, Container, Decoded, Next, Opening, OutputCheck, Review, Scanned, Signature,
};
pub use gzip::gzip_member;
pub use header::{Describe, Fields, Header, OwnContent, Row, Text, trailer_fields};
pub use hints::{DamageHint, Dictionary, GivenDamage, Hints, UncompressedPolicy};
pub use host::cpio::contains_cpio_magic;
pub use kind::{Checksum, ENDINGS, Format, Trailer, name_without_ending};
pub use layout::Layout;
pub use line_ends::converted_line_ends;
pub use lookalike::{
    GZIP_SIGNATURE, HEAD_BYTES, as_text, compressed_again, compressed_format, is_other_compression,
    is_plain_text, starts_compressed,
};
pub use mend::{Correction, FlippedBit, Mend, Patch, Rebuilt, WholeMember};
pub use name_encoding::NameEncoding;
pub use parts::{Part, PartKind, gaps};
pub use raster::{Image, Raster};
pub use recognise::{Recognition, Unknown, forced, recognise, recognise_gzip_head};
pub use reencode::{Reencode, Tie};
pub use trial::{Trial, TrialEnd};

use sniffer::Sniffer;

/// DEFLATE with nothing around it.
pub const BARE: &dyn Container = &raw::PLAIN;

/// What DEFLATE blocks are taken to be part of when no header comes before them.
pub const ASSUMED: &dyn Container = &gzip::PLAIN;

/// The formats whose members are searched for in a file that is nothing else, the surest first.
pub fn searched() -> [Box<dyn Container>; 3] {
    [
        Box::new(gzip::PLAIN),
        Box::<zip::Zip>::default(),
        Box::new(zlib::PLAIN),
    ]
}
