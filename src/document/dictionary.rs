//! Reading a preset dictionary from a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::format::Dictionary;
use crate::io::{Error, Job, Source, checked};
use crate::position::StreamBit;
use crate::units::{printable_path, size};

/// Only a dictionary's last 32 KiB matter, so a far larger file was chosen by mistake.
const MAX_BYTES: usize = 64 << 20;

#[derive(Debug, thiserror::Error)]
#[error("{} has more than the {} that a dictionary may have.", printable_path(.0), size(MAX_BYTES as u64))]
struct TooLarge(PathBuf);

pub fn read_dictionary(path: &Path) -> Result<Dictionary, Error> {
    let source = Arc::new(Source::open(path)?);
    let job = Job::default();
    let mut reader = source.stream().reader(&job, StreamBit::START);
    let bytes = reader.bytes_up_to(MAX_BYTES + 1);
    if bytes.len() > MAX_BYTES {
        return Err(Error::refused(TooLarge(path.to_owned())));
    }
    let dictionary = Dictionary::new(bytes);
    checked(&mut reader, dictionary)
}
