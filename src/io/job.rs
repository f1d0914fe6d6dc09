//! The link between long work and whoever waits for it: progress one way, cancelling the other.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};

use super::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Decoding,
    /// Looking for the next readable place after damage.
    Recovering,
    Saving,
    Finding,
    Counting,
    Listing,
    Repairing,
    Comparing,
    Encoding,
    Guessing,
    /// Carrying guessed or typed bytes to their copies.
    Filling,
}

impl Phase {
    const ALL: [Self; 11] = [
        Self::Decoding,
        Self::Recovering,
        Self::Saving,
        Self::Finding,
        Self::Counting,
        Self::Listing,
        Self::Repairing,
        Self::Comparing,
        Self::Encoding,
        Self::Guessing,
        Self::Filling,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Decoding => "Decoding",
            Self::Recovering => "Looking for readable data",
            Self::Saving => "Saving",
            Self::Finding => "Finding",
            Self::Counting => "Counting",
            Self::Listing => "Listing",
            Self::Repairing => "Looking for a repair",
            Self::Comparing => "Comparing",
            Self::Encoding => "Encoding",
            Self::Guessing => "Guessing",
            Self::Filling => "Filling in",
        }
    }
}

#[derive(Debug, Default)]
pub struct Job {
    cancelled: AtomicBool,
    phase: AtomicU8,
    done: AtomicU64,
    total: AtomicU64,
    output_bytes: AtomicU64,
}

impl crate::io::Watch for Job {
    fn check(&self) -> std::io::Result<()> {
        Ok(Job::check(self)?)
    }

    fn reached(&self, offset: u64) {
        self.report(Phase::Decoding, offset);
    }
}

impl Job {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Starts to count towards `total`; 0 stands for an unknown amount.
    pub fn begin(&self, phase: Phase, total: u64) {
        self.total.store(total, Relaxed);
        self.report(phase, 0);
    }

    pub fn report(&self, phase: Phase, done: u64) {
        self.phase.store(phase as u8, Relaxed);
        self.done.store(done, Relaxed);
    }

    pub fn report_output(&self, bytes: u64) {
        self.output_bytes.store(bytes, Relaxed);
    }

    pub fn phase(&self) -> Phase {
        Phase::ALL[usize::from(self.phase.load(Relaxed))]
    }

    pub fn fraction(&self) -> Option<f32> {
        let (done, total) = (self.done.load(Relaxed), self.total.load(Relaxed));
        (total > 0).then(|| (done as f32 / total as f32).min(1.0))
    }

    pub fn output_bytes(&self) -> u64 {
        self.output_bytes.load(Relaxed)
    }
}
