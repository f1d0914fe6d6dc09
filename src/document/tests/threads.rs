//! The result is the same on any number of threads.

use super::*;
use crate::deflate::recipe::{deflated, gzipped, member, noise, prose};
use crate::position::StreamBit;
use crate::scan::HelpUsed;
use crate::scan::decode::{Follower, Interest, Piece, Writing};

/// Text at about four bits a byte, so that little output spans several chunks of input.
fn dense(seed: u64, bytes: usize) -> Vec<u8> {
    let mut text = prose(seed, bytes);
    for (byte, random) in text.iter_mut().zip(noise(seed, bytes)) {
        if random % 8 == 0 {
            *byte = random;
        }
    }
    text
}

/// One member of at least `bytes`. The same blocks over and over are much quicker to make than new
/// ones.
fn long_member(bytes: usize) -> Vec<u8> {
    let text = dense(1, 300_000);
    let flushed = deflated(&text, 6, text.len());
    // After the flush comes only an empty final block, of two bytes.
    let (blocks, end) = flushed.split_at(flushed.len() - 2);
    let times = bytes.div_ceil(blocks.len());
    member(&[&blocks.repeat(times), end].concat(), &text.repeat(times))
}

/// Small members, every second of which stores others that a worker may take for real ones.
fn many_members(bytes: usize) -> Vec<u8> {
    let decoys = gzipped(b"a member inside a stored block").repeat(1000);
    let stored = member(&deflated(&decoys, 0, usize::MAX), &decoys);
    let mut file = Vec::new();
    let mut seed = 0;
    while file.len() < bytes {
        file.extend(gzipped(&dense(seed, 50_000)));
        file.extend(&stored);
        seed += 1;
    }
    file
}

fn scan_on(file: &[u8], threads: usize, waits_for_helpers: bool) -> (Document, Vec<u8>, HelpUsed) {
    let document = Document::new(Source::memory("test.gz", file.to_vec()));
    let options = ScanOptions {
        threads,
        waits_for_helpers,
        ..thorough()
    };
    let mut bytes = Vec::new();
    let help = document
        .scan_for(options, &mut Writing(&mut bytes), &Job::default())
        .unwrap();
    assert!(output(&document, Extent::Salvaged) == bytes);
    (document, bytes, help)
}

/// Holds scans on several threads to one on a single thread. Returns the help that was used by
/// those that waited for it.
#[track_caller]
fn assert_same_on_any_threads(file: &[u8], is_whole: bool) -> Vec<HelpUsed> {
    let (alone, expected_bytes, no_help) = scan_on(file, 1, false);
    let expected = alone.index();
    assert_eq!(expected.status.is_whole(), is_whole);
    assert_eq!(no_help, HelpUsed::default());
    let mut help = Vec::new();
    for (threads, waits) in [(2, true), (5, true), (5, false)] {
        let (document, bytes, used) = scan_on(file, threads, waits);
        let index = document.index();
        assert!(bytes == expected_bytes, "{threads} threads");
        assert_eq!(index.members, expected.members);
        assert_eq!(index.runs, expected.runs);
        assert_eq!(index.blocks, expected.blocks);
        assert_eq!(index.findings, expected.findings);
        assert_eq!(index.verified_bytes, expected.verified_bytes);
        if waits {
            help.push(used);
        }
    }
    help
}

// A chunk is 512 KiB, so these files reach into a fifth. Helpers with a long stream start at the
// third, and the damage lies in a chunk that they or the workers have taken.
const FILE_BYTES: usize = 2_200_000;

#[test]
fn scripts_change_nothing_in_a_long_stream() {
    for help in assert_same_on_any_threads(&long_member(FILE_BYTES), true) {
        assert!(help.scripts >= 3, "{help:?}");
    }
}

#[test]
fn scripts_change_nothing_in_a_damaged_stream() {
    let file = with(&long_member(FILE_BYTES), 2_000_000, |byte| !byte);
    for help in assert_same_on_any_threads(&file, false) {
        assert!(help.scripts >= 2, "{help:?}");
    }
}

#[test]
fn batches_change_nothing_in_many_members() {
    for help in assert_same_on_any_threads(&many_members(FILE_BYTES), true) {
        assert!(help.batches > 0, "{help:?}");
    }
}

#[test]
fn batches_change_nothing_around_a_damaged_member() {
    let file = with(&many_members(FILE_BYTES), 1_300_000, |byte| !byte);
    for help in assert_same_on_any_threads(&file, false) {
        assert!(help.batches > 0, "{help:?}");
    }
}

/// Pauses every so often, and notes the bit at which it has.
#[derive(Default, PartialEq)]
struct Sampler {
    output: Vec<u8>,
    stops: Vec<(usize, StreamBit)>,
}

impl Sampler {
    const STEP_BYTES: usize = 9973;

    fn stop(&self) -> usize {
        self.stops.last().map_or(0, |&(offset, _)| offset) + Self::STEP_BYTES
    }
}

impl Follower for Sampler {
    fn interest(&self) -> Interest {
        Interest::PauseAt(self.stop() as u64)
    }

    fn take(&mut self, piece: Piece, bit: StreamBit) -> Result<(), Error> {
        self.output.extend(piece.bytes);
        if self.output.len() >= self.stop() {
            self.stops.push((self.output.len(), bit));
        }
        Ok(())
    }
}

#[test]
fn a_follower_of_many_members_has_scripts_and_sees_the_same_bits() {
    let file = many_members(FILE_BYTES);
    let follow_on = |threads| {
        let document = Document::new(Source::memory("test.gz", file.clone()));
        let options = ScanOptions {
            threads,
            waits_for_helpers: true,
            ..thorough()
        };
        let mut sampler = Sampler::default();
        let help = document
            .scan_for(options, &mut sampler, &Job::default())
            .unwrap();
        (sampler, help)
    };
    let (alone, _) = follow_on(1);
    let (helped, help) = follow_on(3);
    assert!(alone.stops.len() > 100);
    assert!(helped == alone);
    assert!(help.scripts >= 2, "{help:?}");
}
