//! The entries of an archive, in a form that is cheap to copy while it grows.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::entry::{Entry, Extra, Share};
use super::path::normalised;
use crate::diagnostic::Status;
use crate::format::tar::Fault;
use crate::position::StreamBit;
use crate::units::{grouped, size};

/// Past either of these, further entries are counted and not listed.
pub const MAX_ENTRIES: usize = 4_000_000;
const MAX_NAME_BYTES: usize = 256 << 20;
const CHUNK_ENTRIES: usize = 2048;

#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// All but the last are full. Copies share them.
    chunks: Vec<Arc<Vec<Entry>>>,
    held_bytes: usize,
    pub unlisted: u64,
    /// What is wrong with the archive itself, though its compression may be whole.
    pub fault: Option<String>,
    /// The status that the fault gives the archive.
    fault_status: Status,
    pub skipped: Skipped,
    /// That of the index which a finished listing is of.
    pub revision: u32,
    pub is_finished: bool,
    /// `None` for an archive. Sources stand by their cost, so they cannot be looked up by bits.
    pub bundle: Option<Bundle>,
}

/// What a listing of a bundle's sources has besides them.
#[derive(Clone, Debug)]
pub struct Bundle {
    /// Safe to show.
    pub map_name: String,
    pub block_header_bytes: u64,
}

/// The output of a damaged tar that lies in no entry, because no header could be read there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Skipped {
    pub stretches: u64,
    pub bytes: u64,
    /// Whether damage hides the end of the archive, so that entries may follow the last one listed.
    pub includes_end: bool,
}

impl Skipped {
    pub fn sentence(self) -> Option<String> {
        let places = match self.stretches {
            0 => return None,
            1 => String::new(),
            stretches => format!(", in {} places", grouped(stretches)),
        };
        Some(format!(
            "Skipped {} of the tar{places}, where no header can be read. The files there are lost, \
             and cannot be counted.",
            size(self.bytes)
        ))
    }
}

/// Whether any of the `stretches`, which are in order, has a part in `output`.
pub fn touches(stretches: &[Range<u64>], output: &Range<u64>) -> bool {
    let next = stretches.partition_point(|stretch| stretch.end <= output.start);
    stretches.get(next).is_some_and(|it| it.start < output.end)
}

impl Listing {
    pub fn len(&self) -> usize {
        self.chunks.last().map_or(0, |last| {
            (self.chunks.len() - 1) * CHUNK_ENTRIES + last.len()
        })
    }

    /// Whether it holds every entry of the archive.
    pub fn is_complete(&self) -> bool {
        self.fault.is_none() && self.unlisted == 0
    }

    pub fn status(&self) -> Status {
        self.fault_status
    }

    /// Only the first fault is kept: the others may follow from it.
    pub(super) fn note_fault(&mut self, fault: Fault) {
        if self.fault.is_none() {
            self.fault = Some(fault.to_string());
            self.fault_status = fault.status();
        }
    }

    pub fn get(&self, position: usize) -> &Entry {
        &self.chunks[position / CHUNK_ENTRIES][position % CHUNK_ENTRIES]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Entry> {
        self.chunks
            .iter_mut()
            .flat_map(|chunk| Arc::make_mut(chunk).iter_mut())
    }

    pub(super) fn push(&mut self, entry: Entry) {
        let extra_bytes = match entry.extra.as_deref() {
            Some(Extra::SymbolicLink(target) | Extra::HardLink { target, .. }) => target.len(),
            Some(Extra::Sparse(extents)) => size_of_val(&extents[..]),
            Some(Extra::Share(_)) | None => 0,
        };
        self.held_bytes += entry.path.len() + extra_bytes;
        if self.len() == MAX_ENTRIES || self.held_bytes > MAX_NAME_BYTES {
            self.unlisted += 1;
            return;
        }
        if self.len().is_multiple_of(CHUNK_ENTRIES) {
            self.chunks.push(Arc::default());
        }
        let last = self.chunks.len() - 1;
        Arc::make_mut(&mut self.chunks[last]).push(entry);
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.chunks.truncate(count.div_ceil(CHUNK_ENTRIES));
        let in_last_chunk = count % CHUNK_ENTRIES;
        if in_last_chunk > 0
            && let Some(last) = self.chunks.last_mut()
        {
            Arc::make_mut(last).truncate(in_last_chunk);
        }
    }

    /// Gives each hard link the last entry before it that has its target's name.
    pub(super) fn resolve_hard_links(&mut self) {
        let mut originals: HashMap<Vec<u8>, Option<Arc<Entry>>> = HashMap::new();
        for entry in self.iter() {
            if let Some(Extra::HardLink { target, .. }) = entry.extra.as_deref() {
                originals.insert(normalised(target), None);
            }
        }
        if originals.is_empty() {
            return;
        }
        for entry in self.iter_mut() {
            let mut shared = None;
            if let Some(Extra::HardLink { target, original }) = entry.extra.as_deref_mut() {
                shared = originals[&normalised(target)].clone();
                original.clone_from(&shared);
            }
            if let Some(original) = &shared {
                entry.soundness = entry.soundness.max(original.soundness);
            }
            if let Some(latest) = originals.get_mut(&normalised(&entry.path)) {
                *latest = match entry.extra.as_deref() {
                    Some(Extra::HardLink { .. }) => shared,
                    _ => Some(Arc::new(entry.clone())),
                };
            }
        }
    }

    fn partition_point(&self, is_before: impl Fn(&Entry) -> bool) -> usize {
        let chunk = self
            .chunks
            .partition_point(|chunk| chunk.last().is_some_and(&is_before));
        self.chunks.get(chunk).map_or(self.len(), |entries| {
            chunk * CHUNK_ENTRIES + entries.partition_point(is_before)
        })
    }

    /// The entry whose content holds the output byte at `offset`.
    pub fn at_output(&self, offset: u64) -> Option<usize> {
        if self.bundle.is_some() {
            let holds_it = |share: &Share| touches(&share.stretches, &(offset..offset + 1));
            return self.iter().position(|it| it.share().is_some_and(holds_it));
        }
        let position = self.partition_point(|entry| entry.data.end <= offset);
        (position < self.len() && self.get(position).data.contains(&offset)).then_some(position)
    }

    /// The entries that have a part in `bits` of the stream.
    pub fn in_bits(&self, bits: Range<StreamBit>) -> Range<usize> {
        let first = self.partition_point(|entry| entry.bits.end <= bits.start);
        let end = self.partition_point(|entry| entry.bits.start < bits.end);
        first..end.max(first)
    }

    pub fn packed_bytes(&self) -> u64 {
        self.iter().map(Entry::packed_bytes).sum()
    }

    /// The last entry of that name, since in tar a later one replaces an earlier.
    pub fn named(&self, name: &str) -> Option<&Entry> {
        let bare = |name: &str| {
            name.trim_start_matches("./")
                .trim_end_matches('/')
                .to_owned()
        };
        let exact = self.iter().rev().find(|entry| entry.name() == name);
        exact.or_else(|| {
            self.iter()
                .rev()
                .find(|entry| bare(&entry.name()) == bare(name))
        })
    }
}
