//! Going from entry to entry through bytes that come in pieces of any size.

use super::block::{self, BLOCK_BYTES, Block};
use super::fault::{Fault, HeaderFault};
use super::headers::{Entry, Headers, Progress};
use super::partial::{complete_header, has_unknown_name, may_be_extended_header};

const BLOCK: u64 = BLOCK_BYTES as u64;
/// tar writes whole records, of 20 blocks unless it is told otherwise.
pub const RECORD_BYTES: u64 = 20 * BLOCK;
/// Zeros after the end may go on for gigabytes, so they are not looked at block by block.
const ZEROS_STEP_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// What was read so far is over, and headers may start here.
    Boundary,
    /// An entry's headers are complete, and its data starts here.
    Entry,
    /// The end marker ends here.
    End,
    /// The walk is over, unless it is resumed.
    Fault(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// Before an entry, after so many blocks of zeros.
    Between {
        zero_blocks: u64,
    },
    InHeaders,
    /// In an entry's data, which ends at this offset. Its padding follows.
    InData {
        end: u64,
    },
    /// No tar, or nothing more of it.
    Stopped,
}

/// What is worth a word, though every entry could be read. Offsets are those of the first case.
#[derive(Clone, Copy, Debug, Default)]
pub struct Oddities {
    /// Entries that follow an end marker.
    pub joined_at: Option<u64>,
    /// Entries that follow half an end marker.
    pub lone_zero_block_at: Option<u64>,
    /// What follows the end marker and is no tar.
    pub trailing_at: Option<u64>,
    pub is_continuation: bool,
}

#[derive(Debug)]
pub struct Walker {
    state: State,
    offset: u64,
    /// Where the headers that are being read start.
    headers_offset: u64,
    headers: Headers,
    /// The start of a unit that did not come in one piece.
    held: Vec<u8>,
    is_archive: bool,
    oddities: Oddities,
    /// The byte that replaces lost output, if there is any.
    unknown_byte: Option<u8>,
    is_header_partial: bool,
    /// Whether an entry with an intact header has had no extended header before it.
    has_plain_entry: bool,
    /// Where the last search found a header.
    resume_offset: Option<u64>,
}

impl Default for Walker {
    fn default() -> Self {
        Self {
            state: State::Between { zero_blocks: 0 },
            offset: 0,
            headers_offset: 0,
            headers: Headers::default(),
            held: Vec::new(),
            is_archive: false,
            oddities: Oddities::default(),
            unknown_byte: None,
            is_header_partial: false,
            has_plain_entry: false,
            resume_offset: None,
        }
    }
}

impl Walker {
    /// Accepts headers in which `unknown_byte` replaces lost output, if their size is usable.
    pub fn accept_partial_headers(&mut self, unknown_byte: u8) {
        self.unknown_byte = Some(unknown_byte);
    }

    /// Whether the header of the last [`Event::Entry`] had unknown bytes.
    pub fn is_header_partial(&self) -> bool {
        self.is_header_partial
    }

    /// Whether the bytes so far are only an end marker, padded to at most one record.
    pub fn is_empty_archive(&self) -> bool {
        !self.is_archive
            && self.held.is_empty()
            && matches!(self.state, State::Between { zero_blocks: 2.. })
    }

    /// How many bytes have been walked over.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Where the headers start that were read last.
    pub fn headers_offset(&self) -> u64 {
        self.headers_offset
    }

    /// Whether the bytes have shown themselves to be a tar.
    pub fn is_archive(&self) -> bool {
        self.is_archive
    }

    pub(super) fn oddities(&self) -> Oddities {
        self.oddities
    }

    /// The offset of the next [`Event`] that is worth pausing for, or `None` if the walk is over.
    pub fn next_stop(&self) -> Option<u64> {
        match self.state {
            State::Stopped => None,
            State::InData { end } => Some(self.padded(end)),
            State::Between { zero_blocks } if zero_blocks * BLOCK > RECORD_BYTES => {
                Some(self.offset + ZEROS_STEP_BYTES)
            }
            State::Between { .. } | State::InHeaders => {
                Some(self.offset + (self.headers.unit_bytes() - self.held.len()) as u64)
            }
        }
    }

    /// Blocks count from the headers, which after a break may lie at any offset.
    fn padded(&self, end: u64) -> u64 {
        self.headers_offset + (end - self.headers_offset).next_multiple_of(BLOCK)
    }

    /// Takes bytes off the front of `bytes` until something happens or none are left.
    pub fn walk(&mut self, bytes: &mut &[u8]) -> Option<Event> {
        loop {
            if let State::InData { end } = self.state {
                return self.skip_data(self.padded(end), bytes);
            }
            if self.state == State::Stopped || bytes.is_empty() {
                return None;
            }
            let unit_bytes = self.headers.unit_bytes();
            let piece = self.take(bytes, (unit_bytes - self.held.len()) as u64);
            let event = if piece.len() == unit_bytes {
                self.read_unit(piece)
            } else {
                self.hold(piece)
            };
            if event.is_some() {
                return event;
            }
        }
    }

    fn take<'a>(&mut self, bytes: &mut &'a [u8], most: u64) -> &'a [u8] {
        let (piece, rest) = bytes.split_at(most.min(bytes.len() as u64) as usize);
        *bytes = rest;
        self.offset += piece.len() as u64;
        piece
    }

    fn skip_data(&mut self, padded_end: u64, bytes: &mut &[u8]) -> Option<Event> {
        self.take(bytes, padded_end - self.offset);
        if self.offset < padded_end {
            return None;
        }
        self.headers.restart();
        self.state = State::Between { zero_blocks: 0 };
        Some(Event::Boundary)
    }

    fn hold(&mut self, piece: &[u8]) -> Option<Event> {
        self.held.extend_from_slice(piece);
        if self.held.len() < self.headers.unit_bytes() {
            return None;
        }
        let unit = std::mem::take(&mut self.held);
        let event = self.read_unit(&unit);
        self.held = unit;
        self.held.clear();
        event
    }

    fn read_unit(&mut self, unit: &[u8]) -> Option<Event> {
        let completed = self.complete_partial_header(unit);
        self.is_header_partial = completed.is_some();
        let unit = completed.as_ref().map_or(unit, |block| block);
        let State::Between { zero_blocks } = self.state else {
            return self.read_headers(unit);
        };
        let block: &Block = unit.try_into().expect("an entry starts with one block");
        self.headers_offset = self.offset - BLOCK;
        if !self.is_archive && (zero_blocks > 0 || !block::starts_with_header(block)) {
            let may_be_empty_archive = self.offset <= RECORD_BYTES && block::is_zeros(block);
            self.state = match may_be_empty_archive {
                true => State::Between {
                    zero_blocks: zero_blocks + 1,
                },
                false => State::Stopped,
            };
            return None;
        }
        self.is_archive = true;
        if block[0] == 0 && block::is_zeros(block) {
            return self.count_zero_block(zero_blocks + 1);
        }
        let oddity = match zero_blocks {
            0 => return self.read_headers(unit),
            1 => &mut self.oddities.lone_zero_block_at,
            _ if block::is_header(block) => &mut self.oddities.joined_at,
            _ => {
                self.oddities.trailing_at = Some(self.headers_offset);
                self.state = State::Stopped;
                return None;
            }
        };
        oddity.get_or_insert(self.headers_offset);
        // Global values end with their archive.
        self.headers = Headers::default();
        self.read_headers(unit)
    }

    fn complete_partial_header(&self, unit: &[u8]) -> Option<Block> {
        let unknown_byte = self
            .unknown_byte
            .filter(|_| self.headers.expects_header())?;
        let block = unit
            .try_into()
            .ok()
            .filter(|&block| !block::is_header(block))?;
        let header = complete_header(block, unknown_byte)?;
        // In a pax archive, every entry may start with an extended header, which is not a file. A
        // search may land on either header of the pair.
        let starts_entry = self.state != State::InHeaders
            && (self.resume_offset != Some(self.offset - BLOCK)
                || has_unknown_name(&header, unknown_byte));
        let expects_extended = self.is_archive && !self.has_plain_entry && starts_entry;
        (!expects_extended || !may_be_extended_header(block, &header, unknown_byte))
            .then_some(header)
    }

    fn count_zero_block(&mut self, zero_blocks: u64) -> Option<Event> {
        self.state = State::Between { zero_blocks };
        match zero_blocks {
            1 => None,
            2 => Some(Event::End),
            _ => Some(Event::Boundary),
        }
    }

    fn read_headers(&mut self, unit: &[u8]) -> Option<Event> {
        match self.headers.read(unit) {
            Ok(Progress::NeedsMore) => self.state = State::InHeaders,
            Ok(Progress::Global) => self.state = State::Between { zero_blocks: 0 },
            Ok(Progress::Complete) => {
                self.has_plain_entry |= !self.is_header_partial
                    && self.offset == self.headers_offset + BLOCK
                    && self.resume_offset != Some(self.headers_offset);
                self.oddities.is_continuation |= self.headers.is_continuation();
                let end = self.offset + self.headers.stored_bytes();
                self.state = State::InData { end };
                return Some(Event::Entry);
            }
            Err(fault) => return Some(self.fail(fault)),
        }
        None
    }

    fn fail(&mut self, fault: HeaderFault) -> Event {
        self.state = State::Stopped;
        Event::Fault(fault.at(self.headers_offset))
    }

    /// What the headers say. Call it at most once after an [`Event::Entry`].
    pub fn take_entry(&mut self) -> Entry {
        self.headers.take_entry()
    }

    /// Goes on at a header that a search has found at `offset`.
    pub fn resume_at(&mut self, offset: u64) {
        self.offset = offset;
        self.resume_offset = Some(offset);
        self.held.clear();
        self.headers.restart();
        self.state = State::Between { zero_blocks: 0 };
    }

    /// Whether an entry would be incomplete if the bytes ended here.
    pub fn is_inside_entry(&self) -> bool {
        match self.state {
            State::InHeaders => true,
            State::InData { end } => self.offset < end,
            State::Between { zero_blocks: 0 } => self.is_archive && !block::is_zeros(&self.held),
            State::Between { .. } | State::Stopped => false,
        }
    }

    /// Whether the archive would have no end marker, not even half of one, if the bytes ended here.
    pub(super) fn lacks_end_marker(&self) -> bool {
        matches!(
            self.state,
            State::Between { zero_blocks: 0 } | State::InData { .. }
        )
    }
}
