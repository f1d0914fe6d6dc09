//! What a format is given to recognise itself by.

use super::hints::Hints;
use super::lookalike::{self, HEAD_BYTES};
use super::trial::Trial;
use crate::io::{Reader, Stream, Watch};
use crate::position::StreamBit;

pub struct Sniffer<'a> {
    pub file: Stream,
    /// The first [`HEAD_BYTES`] of the file.
    pub head: Vec<u8>,
    pub reader: Reader<'a>,
    pub trial: Trial,
    pub watch: &'a dyn Watch,
    pub hints: &'a Hints,
}

impl<'a> Sniffer<'a> {
    pub fn new(file: Stream, hints: &'a Hints, watch: &'a dyn Watch) -> Self {
        let mut reader = file.reader(watch, StreamBit::START);
        let head = reader.bytes_up_to(HEAD_BYTES).to_vec();
        Self {
            file,
            head,
            reader,
            trial: Trial::default(),
            watch,
            hints,
        }
    }

    /// For what a wrapper of this file holds.
    pub fn inside(&self, inner: &Stream) -> Self {
        Self::new(inner.clone(), self.hints, self.watch)
    }

    /// What stands before the first byte of output.
    pub fn dictionary(&self) -> &'a [u8] {
        self.hints
            .dictionary
            .as_ref()
            .map_or(&[], |dictionary| &dictionary.window)
    }

    pub fn is_text(&self) -> bool {
        lookalike::as_text(&self.head).is_some()
    }

    /// The file's length. A pipe has to be read to its end for that.
    pub fn read_to_end(&mut self) -> u64 {
        self.reader.seek_byte(self.file.bytes());
        self.reader.visit(u64::MAX, |_| {});
        self.file.bytes()
    }
}
