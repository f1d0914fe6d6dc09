//! Where helpers claim chunks of the input, and the scan collects their scripts.
//!
//! Helpers guess where a block starts in a chunk that the scan has not reached, and turn the
//! blocks from there into a script. The scan uses a script only if it arrives at exactly that
//! bit between two blocks, so a wrong guess costs time and never changes a result.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::deflate::Script;
use crate::io::Job;
use crate::position::StreamBit;

/// The input that one script covers. It holds many blocks, so the search for the first costs
/// little.
const CHUNK_BITS: u64 = 8 * (512 << 10);
/// Carrying out scripts is the scan's work alone, so more helpers than this would only wait.
pub const MAX_HELPERS: usize = 4;
/// Helpers leave the scan's chunk and the next to it, which keeps it busy while they work.
const NEAREST_CHUNK: u64 = 2;
/// Two scripts for each helper, which bounds the memory.
const FARTHEST_CHUNK: u64 = NEAREST_CHUNK + 2 * MAX_HELPERS as u64;

enum Slot {
    Recording,
    Ready(Script),
}

#[derive(Default)]
struct State {
    /// The chunk that the scan is in, once it wants help.
    scan_chunk: Option<u64>,
    next_unclaimed_chunk: u64,
    /// The helpers that have claimed a chunk and are still looking for its first block.
    searching: usize,
    /// By the bit at which they start.
    slots: BTreeMap<StreamBit, Slot>,
    spare_scripts: Vec<Script>,
}

#[derive(Default)]
pub struct Relay {
    state: Mutex<State>,
    changed: Condvar,
    /// The helpers' own job, so that they stop when the scan does.
    job: Job,
    waits_for_helpers: bool,
}

impl Relay {
    pub fn new(waits_for_helpers: bool) -> Self {
        Self {
            waits_for_helpers,
            ..Self::default()
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        self.changed
            .wait(state)
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stop(&self) {
        let _state = self.lock();
        self.job.cancel();
        self.changed.notify_all();
    }

    pub fn job(&self) -> &Job {
        &self.job
    }

    /// Waits for a chunk to work on, until the relay is stopped. The caller must answer with
    /// [`Self::begin_script`] or [`Self::found_nothing`].
    pub fn claim_chunk(&self) -> Option<Range<StreamBit>> {
        let mut state = self.lock();
        loop {
            if self.job.check().is_err() {
                return None;
            }
            if let Some(scan_chunk) = state.scan_chunk {
                let chunk = state.next_unclaimed_chunk.max(scan_chunk + NEAREST_CHUNK);
                if chunk <= scan_chunk + FARTHEST_CHUNK {
                    state.next_unclaimed_chunk = chunk + 1;
                    state.searching += 1;
                    return Some(bits_of_chunk(chunk));
                }
            }
            state = self.wait(state);
        }
    }

    pub fn found_nothing(&self) {
        self.end_search(&mut self.lock());
    }

    /// Promises a script that starts at `bit`, and returns an empty one to fill.
    pub fn begin_script(&self, bit: StreamBit) -> Script {
        let mut state = self.lock();
        self.end_search(&mut state);
        state.slots.insert(bit, Slot::Recording);
        let mut script = state.spare_scripts.pop().unwrap_or_default();
        drop(state);
        script.clear();
        script
    }

    pub fn hand_in(&self, bit: StreamBit, script: Script) {
        self.lock().slots.insert(bit, Slot::Ready(script));
        self.changed.notify_all();
    }

    fn end_search(&self, state: &mut State) {
        state.searching -= 1;
        if self.waits_for_helpers {
            self.changed.notify_all();
        }
    }

    /// The script that starts at `bit`, where the scan has arrived. Waits for one that is begun.
    pub fn take(&self, bit: StreamBit) -> Option<Script> {
        let chunk = bit.number() / CHUNK_BITS;
        let mut state = self.lock();
        if state.scan_chunk != Some(chunk) {
            state.scan_chunk = Some(chunk);
            self.changed.notify_all();
        }
        while self.waits_for_helpers && !state.has_guessed(chunk) {
            state = self.wait(state);
        }
        state.drop_slots_before(bit);
        while matches!(state.slots.get(&bit), Some(Slot::Recording)) {
            state = self.wait(state);
        }
        match state.slots.remove(&bit)? {
            Slot::Ready(script) => Some(script),
            Slot::Recording => None,
        }
    }

    pub fn recycle(&self, script: Script) {
        self.lock().spare_scripts.push(script);
    }
}

fn bits_of_chunk(chunk: u64) -> Range<StreamBit> {
    let first_bit = StreamBit::new(chunk * CHUNK_BITS);
    first_bit..first_bit + CHUNK_BITS
}

impl State {
    /// Whether the helpers have made their guesses for the chunks just ahead of `scan_chunk`.
    fn has_guessed(&self, scan_chunk: u64) -> bool {
        self.searching == 0 && self.next_unclaimed_chunk > scan_chunk + NEAREST_CHUNK
    }

    fn drop_slots_before(&mut self, bit: StreamBit) {
        while let Some(slot) = self.slots.first_entry()
            && *slot.key() < bit
        {
            if let Slot::Ready(passed) = slot.remove() {
                self.spare_scripts.push(passed);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_script_at(bit: StreamBit) -> Relay {
        let relay = Relay::default();
        relay
            .lock()
            .slots
            .insert(bit, Slot::Ready(Script::default()));
        relay
    }

    #[test]
    fn a_script_is_given_only_at_its_very_bit() {
        let relay = with_script_at(StreamBit::new(8_400_003));
        assert!(relay.take(StreamBit::new(8_400_002)).is_none());
        assert!(relay.take(StreamBit::new(8_400_003)).is_some());
    }

    #[test]
    fn a_script_that_the_scan_has_passed_is_dropped() {
        let relay = with_script_at(StreamBit::new(8_400_003));
        assert!(relay.take(StreamBit::new(8_500_000)).is_none());
        assert!(relay.lock().slots.is_empty());
        assert_eq!(relay.lock().spare_scripts.len(), 1);
    }

    #[test]
    fn helpers_claim_chunks_in_turn_ahead_of_the_scan() {
        let relay = Relay::default();
        relay.take(StreamBit::new(5 * CHUNK_BITS));
        assert_eq!(relay.claim_chunk(), Some(bits_of_chunk(5 + NEAREST_CHUNK)));
        assert_eq!(relay.claim_chunk(), Some(bits_of_chunk(6 + NEAREST_CHUNK)));
    }

    #[test]
    fn nothing_is_claimed_after_a_stop() {
        let relay = Relay::default();
        relay.take(StreamBit::START);
        relay.stop();
        assert_eq!(relay.claim_chunk(), None);
    }
}
