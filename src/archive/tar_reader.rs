//! The files of a tar, read one after the other from a stream.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use crate::format::tar::{self, BLOCK_BYTES, Event, Fault, Walker};
use crate::io::Error;

/// As a [`Read`], it gives the content of the current file, with the holes of a sparse one.
pub struct TarReader<R> {
    input: R,
    walker: Walker,
    /// The stored ranges of the current file that are still unread, the next one last.
    extents: Vec<Range<u64>>,
    offset: u64,
    size: u64,
}

/// Whether `head` starts with a tar header whose checksum is valid.
pub fn starts_with_valid_header(head: &[u8]) -> bool {
    let Some(mut block) = head.get(..BLOCK_BYTES).filter(|block| block[0] != 0) else {
        return false;
    };
    let mut walker = Walker::default();
    !matches!(walker.walk(&mut block), Some(Event::Fault(_))) && walker.is_archive()
}

impl<R: BufRead> TarReader<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            walker: Walker::default(),
            extents: Vec::new(),
            offset: 0,
            size: 0,
        }
    }

    /// Skips to the next regular file, and returns its path. `None` at the end of the input.
    pub fn read_next_path(&mut self) -> Result<Option<Vec<u8>>, Error> {
        loop {
            let buffer = self.input.fill_buf().map_err(Error::from_read)?;
            if buffer.is_empty() && self.walker.is_inside_entry() {
                return Err(Error::refused(Fault::CutOff));
            } else if buffer.is_empty() {
                return Ok(None);
            }
            let mut rest = buffer;
            let event = self.walker.walk(&mut rest);
            // Bytes after the archive are skipped, so that their checksum is reached.
            let count = buffer.len() - if event.is_some() { rest.len() } else { 0 };
            self.input.consume(count);
            match event {
                Some(Event::Fault(fault)) => return Err(Error::refused(fault)),
                Some(Event::Entry) => {
                    let entry = self.walker.take_entry();
                    if matches!(entry.kind, tar::Kind::File | tar::Kind::Continuation) {
                        self.size = if entry.extents.is_some() {
                            entry.bytes
                        } else {
                            entry.stored_bytes
                        };
                        self.extents = entry
                            .extents
                            .unwrap_or_else(|| Vec::from([0..self.size; 1]));
                        self.extents.retain(|extent| !extent.is_empty());
                        self.extents.reverse();
                        self.offset = 0;
                        return Ok(Some(entry.path));
                    }
                }
                _ => {}
            }
        }
    }
}

impl<R: BufRead> Read for TarReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let extent = self.extents.last().cloned().unwrap_or(self.size..self.size);
        let is_in_hole = self.offset < extent.start;
        let end = if is_in_hole { extent.start } else { extent.end };
        let mut count = end.saturating_sub(self.offset).min(buffer.len() as u64) as usize;
        if is_in_hole {
            buffer[..count].fill(0);
        } else if count > 0 {
            count = self.input.read(&mut buffer[..count])?;
            self.walker.walk(&mut &buffer[..count]);
        }
        self.offset += count as u64;
        self.extents.pop_if(|extent| extent.end == self.offset);
        Ok(count)
    }
}
