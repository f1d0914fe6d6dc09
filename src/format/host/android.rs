//! An Android backup: four lines of text, and a tar archive in one zlib stream.

use super::{Kind, with_a_stream};
use crate::format::zlib;
use crate::format::{Container, Next, PartKind, Review, Scanned, Sniffer};
use crate::io::Reader;

struct Backup {
    head_bytes: u64,
}

pub fn recognise(sniffer: &mut Sniffer) -> Option<Box<dyn Container>> {
    let lines = sniffer.head.split_inclusive(|&byte| byte == b'\n');
    let lines: Vec<_> = lines.take(4).collect();
    // The third line says whether it is compressed, and the fourth how it is encrypted.
    let [b"ANDROID BACKUP\n", _version, b"1\n", b"none\n"] = lines[..] else {
        return None;
    };
    let head_bytes = lines.concat().len() as u64;
    with_a_stream(Backup { head_bytes }, &mut sniffer.reader)
}

impl Kind for Backup {
    const NAME: &'static str = "Android backup";
    const STREAMS: &'static dyn Container = &zlib::PLAIN;
    const OUTPUT_IS_ONE_FILE: bool = true;
    const OUTPUT: &'static str = "its tar archive";

    fn next_stream(&self, reader: &mut Reader, passed: u64) -> Next {
        if passed == 0 {
            reader.seek_byte(self.head_bytes);
        }
        zlib::PLAIN.next_member(reader, passed)
    }

    fn review(&self, file: &mut Reader, scanned: &Scanned) -> Review {
        let mut review = zlib::PLAIN.review(file, scanned);
        review.name(0..self.head_bytes, PartKind::Structure, "Backup header");
        review
    }
}
