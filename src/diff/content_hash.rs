//! A hash of an entry's content that is the same however the archive stores it.
//!
//! The content is cut into blocks, and those of only zeros are left out. So a sparse file hashes as
//! its plain copy does, and its holes cost no time.

use std::hash::{BuildHasher, DefaultHasher, Hasher, RandomState};
use std::ops::ControlFlow;

use crate::archive::Entry;
use crate::document::Cursor;
use crate::io::Error;

const BLOCK_BYTES: usize = 512;
const ZEROS: [u8; BLOCK_BYTES] = [0; _];

/// A link's content is its target, which a tar has in the header and a ZIP as data.
pub fn content_bytes(entry: &Entry) -> u64 {
    entry
        .link_target()
        .map_or(entry.bytes, |target| target.len() as u64)
}

/// Zeros at the end do not count, so this tells apart only contents of one size.
pub fn content_hash(entry: &Entry, cursor: &mut Cursor, key: &RandomState) -> Result<u64, Error> {
    // A source lies in many places, so it was hashed on the way.
    if let Some(share) = entry.share() {
        return Ok(share.content_hash);
    }
    let mut blocks = Blocks::new(key);
    if let Some(target) = entry.link_target() {
        blocks.write(0, target.as_bytes());
        return Ok(blocks.finish());
    }
    let whole = 0..entry.stored_bytes();
    let mut stored_offset = entry.data.start;
    for extent in entry.extents().unwrap_or(std::slice::from_ref(&whole)) {
        let bytes = (extent.end - extent.start).min(entry.data.end - stored_offset);
        let mut offset = extent.start;
        cursor.read(stored_offset..stored_offset + bytes, |piece| {
            blocks.write(offset, piece);
            offset += piece.len() as u64;
            Ok(ControlFlow::Continue(()))
        })?;
        stored_offset += bytes;
    }
    Ok(blocks.finish())
}

struct Blocks {
    hasher: DefaultHasher,
    /// The block that is being filled, and its number.
    block: [u8; BLOCK_BYTES],
    number: u64,
}

impl Blocks {
    fn new(key: &RandomState) -> Self {
        Self {
            hasher: key.build_hasher(),
            block: ZEROS,
            number: 0,
        }
    }

    /// Takes the content at `offset`, which lies after all that it has had.
    fn write(&mut self, mut offset: u64, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let number = offset / BLOCK_BYTES as u64;
            if number != self.number {
                self.close_block();
                self.number = number;
            }
            let start = (offset % BLOCK_BYTES as u64) as usize;
            let (now, later) = bytes.split_at(bytes.len().min(BLOCK_BYTES - start));
            self.block[start..][..now.len()].copy_from_slice(now);
            offset += now.len() as u64;
            bytes = later;
        }
    }

    fn close_block(&mut self) {
        if self.block != ZEROS {
            self.hasher.write_u64(self.number);
            self.hasher.write(&self.block);
            self.block = ZEROS;
        }
    }

    fn finish(mut self) -> u64 {
        self.close_block();
        self.hasher.finish()
    }
}
