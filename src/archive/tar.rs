//! Listing a tar while it is decoded: what each entry costs, and how to go on after a break.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::entry::{Entry, Extra, Kind, Origin};
use super::listing::Listing;
use super::shared::SharedListing;
use crate::diagnostic::{FindingCode, Severity};
use crate::format::NameEncoding;
use crate::format::tar::{self, BLOCK_BYTES, Event, Fault, Walker};
use crate::io::Error;
use crate::position::StreamBit;
use crate::scan::decode::{Follower, Interest, Piece};
use crate::scan::index::{Index, Soundness, UNKNOWN_BYTE};

/// While no header is in sight, decoding pauses this often, which is how exact a cost is after a
/// break.
const SEARCH_STEP_BYTES: u64 = 4096;
/// Output whose start is lost is searched this far for a first header.
const FIRST_SEARCH_BYTES: u64 = 64 << 20;
const PUBLISHING_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Walking,
    /// The place of the next header is lost.
    Searching,
    /// Searching, past an end marker that may be that of an archive stored in this one.
    PastDoubtfulEnd,
}

/// What is known of a break, until it is clear that the entries after it are the archive's own.
#[derive(Clone, Copy)]
struct Doubt {
    first_entry: usize,
    /// If the break was in an entry that is itself a tar, the furthest that it can reach.
    inner_end: u64,
}

pub struct Lister<'a> {
    shared: &'a SharedListing,
    /// Without it, names keep their bytes, as they do in GNU tar.
    names: Option<NameEncoding>,
    published: Option<Instant>,
    listing: Listing,
    walker: Walker,
    state: State,
    /// The output so far, and the bit at which it was last seen to end.
    offset: u64,
    bit: StreamBit,
    /// The last bytes before `offset`, in which a header may have begun.
    recent: Vec<u8>,
    /// The bit at which the headers that are being read start.
    headers_bit: Option<StreamBit>,
    /// The last entry, until the next header shows that it ended where it should.
    open: Option<Entry>,
    /// Where the headers of each entry start, those of the open one too.
    headers_offsets: Vec<u64>,
    doubt: Option<Doubt>,
    /// Where the output starts that is being searched for a header.
    lost_offset: u64,
    has_end_marker: bool,
    accepts_partial_headers: bool,
    /// The CRC-32 of each name that was read from a partial header.
    partial_name_hashes: HashSet<u32>,
}

impl<'a> Lister<'a> {
    pub fn new(shared: &'a SharedListing, names: Option<NameEncoding>) -> Self {
        Self {
            shared,
            names,
            published: None,
            listing: Listing::default(),
            walker: Walker::default(),
            state: State::Walking,
            offset: 0,
            bit: StreamBit::START,
            recent: Vec::new(),
            headers_bit: Some(StreamBit::START),
            open: None,
            headers_offsets: Vec::new(),
            doubt: None,
            lost_offset: 0,
            has_end_marker: false,
            accepts_partial_headers: false,
            partial_name_hashes: HashSet::new(),
        }
    }

    /// For salvaged output. An entry whose header has unknown bytes is then listed, as partial.
    pub fn accept_partial_headers(&mut self) {
        self.accepts_partial_headers = true;
        self.walker.accept_partial_headers(UNKNOWN_BYTE);
    }

    /// The index of the first header in `bytes`, which end at the current offset.
    fn find_header(&self, bytes: &[u8]) -> Option<usize> {
        let intact = tar::find_header(bytes);
        if !self.accepts_partial_headers {
            return intact;
        }
        let offset = self.offset - bytes.len() as u64;
        let earlier = &bytes[..intact.unwrap_or(bytes.len())];
        tar::find_partial_header(earlier, offset, UNKNOWN_BYTE).or(intact)
    }

    fn next_stop(&self) -> Option<u64> {
        if self.state == State::Walking {
            self.walker.next_stop()
        } else if self.walker.is_archive() || self.offset <= FIRST_SEARCH_BYTES {
            Some(self.offset + SEARCH_STEP_BYTES)
        } else {
            None
        }
    }

    /// Lists the open entry, which ends where the next headers start.
    fn close_entry(&mut self, soundness: Soundness) {
        if let Some(mut entry) = self.open.take() {
            entry.soundness = entry.soundness.max(soundness);
            if entry.data.end > self.offset {
                entry.data.end = self.offset;
                entry.soundness = Soundness::Partial;
            }
            entry.bits.end = self.headers_bit.unwrap_or(self.bit).max(entry.bits.start);
            self.listing.push(entry);
        }
        self.publish();
    }

    fn publish(&mut self) {
        let is_due = match self.published {
            None => self.walker.is_archive(),
            Some(time) => self.shared.is_watched() && time.elapsed() >= PUBLISHING_INTERVAL,
        };
        if is_due {
            self.shared.set(Some(self.listing.clone()));
            self.published = Some(Instant::now());
        }
    }

    fn open_entry(&mut self) {
        self.close_entry(Soundness::Pending);
        let start_bit = self.headers_bit.take().unwrap_or(self.bit);
        self.has_end_marker = false;
        let mut entry = self.walker.take_entry();
        for name in [&mut entry.path, &mut entry.link_target] {
            if let Some(encoding) = self.names
                && str::from_utf8(name).is_err()
            {
                *name = encoding.decode(name).into_bytes();
            }
        }
        // Incomplete names often collide, and extraction would keep only the last such entry.
        let is_partial = self.walker.is_header_partial();
        if is_partial
            && !self
                .partial_name_hashes
                .insert(crc32fast::hash(&entry.path))
        {
            entry.path.extend(format!("~{}", self.offset).bytes());
        }
        // Entries may have been taken back, or left out past the limit.
        self.headers_offsets.truncate(self.listing.len());
        self.headers_offsets.push(self.walker.headers_offset());
        let entry = self.open.insert(listed(entry, self.offset, start_bit));
        if is_partial {
            entry.soundness = Soundness::Partial;
        }
    }

    /// Counts what a search has passed over, up to `end`.
    fn end_search(&mut self, end: u64) {
        if self.state == State::Searching && end > self.lost_offset {
            self.listing.skipped.stretches += 1;
            self.listing.skipped.bytes += end - self.lost_offset;
        }
    }

    /// `offset` is that of the first output which is in no entry.
    fn lose_track(&mut self, offset: u64) {
        if self.state != State::Searching {
            self.lost_offset = offset;
        }
        let mut inner_end = 0;
        if let Some(entry) = &self.open
            && entry.data.end > self.offset
            && entry.path.to_ascii_lowercase().ends_with(b".tar")
        {
            inner_end = entry.data.end;
        }
        self.close_entry(Soundness::Partial);
        self.headers_bit = None;
        self.state = State::Searching;
        self.doubt = Some(Doubt {
            first_entry: self.listing.len(),
            inner_end,
        });
    }

    fn reach_end_marker(&mut self, bit: StreamBit) {
        self.close_entry(Soundness::Pending);
        self.headers_bit = Some(bit);
        self.has_end_marker = true;
        if let Some(doubt) = self.doubt {
            self.state = State::PastDoubtfulEnd;
            self.recent.clear();
            if self.offset <= doubt.inner_end {
                self.listing.truncate(doubt.first_entry);
            }
        }
    }

    /// Takes output whose tokens end at `bit`.
    fn feed(&mut self, bytes: &[u8], bit: StreamBit) {
        let mut rest = bytes;
        if self.state == State::Walking {
            rest = self.walk(bytes, bit);
        }
        if self.state == State::Walking {
            return;
        }
        self.offset += rest.len() as u64;
        let mut searched = std::mem::take(&mut self.recent);
        searched.extend_from_slice(rest);
        let mut rest = &searched[..];
        while let Some(start) = self.find_header(rest) {
            self.resume(self.offset - (rest.len() - start) as u64);
            let unread_bytes = self.walk(&rest[start..], bit).len();
            if self.state == State::Walking {
                return;
            }
            self.offset += unread_bytes as u64;
            let again_bytes = unread_bytes + std::mem::take(&mut self.recent).len();
            rest = &rest[(rest.len() - again_bytes).max(start + 1)..];
        }
        self.recent = last_bytes(rest).to_vec();
    }

    /// Returns what is left of `bytes` if the walk loses its way.
    fn walk<'b>(&mut self, bytes: &'b [u8], bit: StreamBit) -> &'b [u8] {
        let mut rest = bytes;
        while self.state == State::Walking {
            let event = self.walker.walk(&mut rest);
            self.offset = self.walker.offset();
            match event {
                None => break,
                Some(Event::Boundary) => self.headers_bit = Some(bit),
                Some(Event::Entry) => self.open_entry(),
                Some(Event::End) => self.reach_end_marker(bit),
                Some(Event::Fault(fault)) => {
                    self.listing.note_fault(fault);
                    self.lose_track(self.walker.headers_offset());
                    // A header may begin anywhere in what was taken for one.
                    self.recent = last_bytes(&bytes[..bytes.len() - rest.len()]).to_vec();
                }
            }
        }
        rest
    }

    fn resume(&mut self, header_offset: u64) {
        // An archive's own end is followed by nothing, so that was the end of one inside it.
        if let (State::PastDoubtfulEnd, Some(doubt)) = (self.state, &mut self.doubt) {
            self.listing.truncate(doubt.first_entry);
            doubt.inner_end = 0;
        }
        self.end_search(header_offset);
        self.walker.resume_at(header_offset);
        self.offset = header_offset;
        self.headers_bit = Some(self.bit);
        self.state = State::Walking;
    }

    /// The listing, with each entry's soundness settled. `None` if the output is no tar.
    pub fn finish(mut self, index: &Index) -> Option<Listing> {
        let is_empty_archive = self.walker.is_empty_archive() && index.status.is_whole();
        if !self.walker.is_archive() && !is_empty_archive {
            return None;
        }
        if self.doubt.is_none() && self.walker.is_inside_entry() {
            self.listing.note_fault(Fault::CutOff);
        }
        self.end_search(self.offset);
        self.listing.skipped.includes_end =
            !self.has_end_marker && (self.state == State::Searching || !index.status.is_whole());
        let is_merely_cut = index.findings.iter().all(|finding| {
            finding.severity != Severity::Error || finding.code == FindingCode::Truncated
        });
        self.close_entry(if is_merely_cut {
            Soundness::Pending
        } else {
            Soundness::Partial
        });
        let first_bit = index
            .runs
            .first()
            .map_or(StreamBit::START, |run| run.start_bit);
        // An entry's name may stand in any of its headers, so they all count.
        for (entry, headers_offset) in self.listing.iter_mut().zip(self.headers_offsets) {
            entry.bits = entry.bits.start.max(first_bit)..entry.bits.end.max(first_bit);
            if entry.soundness == Soundness::Pending {
                entry.soundness = index.soundness(headers_offset..entry.data.end);
            }
        }
        self.listing.resolve_hard_links();
        self.listing.revision = index.revision;
        self.listing.is_finished = true;
        Some(self.listing)
    }
}

/// The end of `bytes` that is too short to hold a whole header.
fn last_bytes(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.len().saturating_sub(BLOCK_BYTES - 1)..]
}

fn listed(entry: tar::Entry, data_offset: u64, start_bit: StreamBit) -> Entry {
    let kind = match entry.kind {
        tar::Kind::File | tar::Kind::Continuation => Kind::File,
        tar::Kind::Folder => Kind::Folder,
        tar::Kind::HardLink | tar::Kind::SymbolicLink => Kind::Link,
        tar::Kind::Other => Kind::Other,
    };
    let soundness = match entry.kind {
        tar::Kind::Continuation => Soundness::Partial,
        _ => Soundness::Pending,
    };
    let extra = match (entry.kind, entry.extents) {
        (tar::Kind::HardLink, _) => Some(Extra::HardLink {
            target: entry.link_target.into(),
            original: None,
        }),
        (tar::Kind::SymbolicLink, _) => Some(Extra::SymbolicLink(entry.link_target.into())),
        (_, extents) => extents.map(Extra::Sparse),
    };
    Entry {
        path: entry.path.into(),
        kind,
        bytes: entry.bytes,
        data: data_offset..data_offset + entry.stored_bytes,
        bits: start_bit..start_bit,
        mtime: entry.mtime,
        mode: entry.mode,
        soundness,
        origin: Origin::Tar {
            owner: entry.owner,
            extra_fields_hash: entry.extra_fields_hash,
        },
        extra: extra.map(Box::new),
    }
}

impl Follower for Lister<'_> {
    fn interest(&self) -> Interest {
        self.next_stop()
            .map_or(Interest::Nothing, Interest::PauseAt)
    }

    fn take(&mut self, piece: Piece, bit: StreamBit) -> Result<(), Error> {
        self.feed(piece.bytes, bit);
        self.bit = bit;
        Ok(())
    }

    fn break_off(&mut self) {
        if self.next_stop().is_some() {
            self.lose_track(self.offset);
            self.recent.clear();
        }
    }
}
