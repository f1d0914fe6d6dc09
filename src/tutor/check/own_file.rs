//! The learner's file, read by position through a few pages, so that its size does not matter.

use std::ops::Range;

use crate::deflate::MAX_MATCH_BYTES;
use crate::io::{Bytes, Error, Source};

const PAGE_BYTES: u64 = 64 << 10;
/// Enough for a position and all that a match can reach from it.
const KEPT_PAGES: usize = 8;

#[derive(Default)]
struct KeptPage {
    number: Option<u64>,
    bytes: Vec<u8>,
}

pub struct OwnFile<'a> {
    source: &'a Source,
    pub bytes: u64,
    /// Each page has one place, which its number picks.
    pages: [KeptPage; KEPT_PAGES],
    /// A failed read looks like the end of the file until [`Self::check`] is called.
    failure: Option<Error>,
}

impl<'a> OwnFile<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            bytes: source.bytes(),
            pages: Default::default(),
            failure: None,
        }
    }

    pub fn check(&mut self) -> Result<(), Error> {
        self.failure.take().map_or(Ok(()), Err)
    }

    #[inline]
    pub fn byte(&mut self, offset: u64) -> Option<u8> {
        self.rest_of_page(offset).first().copied()
    }

    /// As much of `range` as the file has.
    pub fn slice(&mut self, range: Range<u64>) -> Vec<u8> {
        range.map_while(|offset| self.byte(offset)).collect()
    }

    /// How many of `expected` stand in the file from `offset` on.
    pub fn agreeing(&mut self, offset: u64, expected: &[u8]) -> usize {
        let mut count = 0;
        while count < expected.len() {
            let own = self.rest_of_page(offset + count as u64);
            let wanted = &expected[count..expected.len().min(count + own.len())];
            if own.is_empty() || !own.starts_with(wanted) {
                let pairs = own.iter().zip(wanted);
                return count + pairs.take_while(|(own, wanted)| own == wanted).count();
            }
            count += wanted.len();
        }
        count
    }

    /// How many of the `length` bytes from `offset` on are the same as those `distance` before them.
    pub fn repeating(&mut self, offset: u64, distance: u64, length: u64) -> u64 {
        let mut buffer = [0; MAX_MATCH_BYTES];
        let mut count = 0;
        while count < length {
            let source = self.rest_of_page(offset + count - distance);
            let size = source
                .len()
                .min(buffer.len())
                .min((length - count) as usize);
            buffer[..size].copy_from_slice(&source[..size]);
            let agreeing = self.agreeing(offset + count, &buffer[..size]);
            count += agreeing as u64;
            if agreeing < size || size == 0 {
                break;
            }
        }
        count
    }

    #[inline]
    fn rest_of_page(&mut self, offset: u64) -> &[u8] {
        let number = offset / PAGE_BYTES;
        let place = (number % KEPT_PAGES as u64) as usize;
        if self.pages[place].number != Some(number) {
            self.load(place, number);
        }
        let within = (offset % PAGE_BYTES) as usize;
        self.pages[place].bytes.get(within..).unwrap_or_default()
    }

    #[cold]
    fn load(&mut self, place: usize, number: u64) {
        let start = number * PAGE_BYTES;
        let page = &mut self.pages[place];
        page.number = Some(number);
        let size = self.bytes.saturating_sub(start).min(PAGE_BYTES);
        page.bytes.resize(size as usize, 0);
        let mut filled = 0;
        while filled < page.bytes.len() {
            let offset = start + filled as u64;
            match Bytes::read_at(self.source, offset, &mut page.bytes[filled..]) {
                Ok(0) => page.bytes.truncate(filled),
                Ok(count) => filled += count,
                Err(error) => {
                    self.failure = Some(Error::from_read(error));
                    page.bytes.truncate(filled);
                }
            }
        }
    }
}
