//! How far a stretch of output can be trusted. Lists, saves and views all ask here.

use std::ops::Range;

use super::{Certainty, Index, Integrity};

/// Doubtful bytes that are closer than this are kept as one stretch. Whoever asks about this much
/// or more, as a tar entry with its header is, still gets an exact answer.
const FIRST_JOINING_BYTES: u64 = 512;
/// At 16 bytes each, 16 MiB. Past that, stretches are joined over longer and longer distances.
const MAX_STRETCHES: usize = 1 << 20;

/// How far an entry's content can be trusted, from best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Soundness {
    /// A checksum covers it, and agrees.
    #[default]
    Verified,
    /// No checksum covers it, and nothing speaks against it.
    Unverified,
    /// The scan has not reached its checksum.
    Pending,
    /// It is encrypted, or uses a method that is not decoded.
    Unsupported,
    /// It is known or suspected to be incomplete or wrong.
    Partial,
}

impl Soundness {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Unverified => "unverified",
            Self::Pending => "checking",
            Self::Unsupported => "unsupported",
            Self::Partial => "partial",
        }
    }
}

/// Where the output has bytes that are not known. Guessing and typing do not change that.
#[derive(Debug)]
pub struct Doubts {
    /// In order. Each starts and ends with such a byte.
    stretches: Vec<Range<u64>>,
    joining_bytes: u64,
}

impl Default for Doubts {
    fn default() -> Self {
        Self {
            stretches: Vec::new(),
            joining_bytes: FIRST_JOINING_BYTES,
        }
    }
}

impl Doubts {
    /// Takes the flags of the next output, which starts at `offset`.
    pub fn add_flags(&mut self, offset: u64, flags: &[u8]) {
        for position in memchr::memchr_iter(Certainty::Unknown.flag(), flags) {
            let start = offset + position as u64;
            self.add(start..start + 1);
        }
    }

    pub fn add(&mut self, output: Range<u64>) {
        match self.stretches.last_mut() {
            _ if output.is_empty() => {}
            Some(last) if output.start < last.end + self.joining_bytes => last.end = output.end,
            _ => self.stretches.push(output),
        }
        if self.stretches.len() > MAX_STRETCHES {
            self.joining_bytes *= 2;
            for stretch in std::mem::take(&mut self.stretches) {
                self.add(stretch);
            }
        }
    }

    /// Forgets the output from `end` on.
    pub(super) fn withdraw_from(&mut self, end: u64) {
        let kept = self
            .stretches
            .partition_point(|stretch| stretch.start < end);
        self.stretches.truncate(kept);
        if let Some(last) = self.stretches.last_mut() {
            last.end = last.end.min(end);
        }
    }

    fn touch(&self, output: &Range<u64>) -> bool {
        let next = self
            .stretches
            .partition_point(|stretch| stretch.end <= output.start);
        self.stretches
            .get(next)
            .is_some_and(|stretch| stretch.start < output.end)
    }
}

impl Index {
    /// The worst that can be said of any byte in `output`.
    pub fn soundness(&self, output: Range<u64>) -> Soundness {
        if self.doubts.touch(&output) {
            return Soundness::Partial;
        }
        let Some(first) = self.run_at_output(output.start) else {
            return Soundness::Unverified;
        };
        let mut worst = Soundness::Verified;
        for run in &self.runs[first..] {
            if run.output_offset >= output.end {
                break;
            }
            let breaks_inside = run.follows_break && run.output_offset > output.start;
            let soundness = match run.integrity {
                _ if run.output_bytes == 0 => continue,
                _ if run.is_contradicted || breaks_inside => Soundness::Partial,
                Integrity::Verified => Soundness::Verified,
                Integrity::Unverified => Soundness::Unverified,
                Integrity::Pending => Soundness::Pending,
            };
            worst = worst.max(soundness);
        }
        worst
    }

    /// Whether the member at `position` is one run, and all of its trailer agrees with that.
    pub fn is_member_verified(&self, position: usize) -> bool {
        let member = &self.members[position];
        let first_run = self
            .runs
            .partition_point(|run| (run.member as usize) < position);
        let (Some(run), Some(trailer)) = (self.runs.get(first_run), member.trailer) else {
            return false;
        };
        run.member as usize == position
            && run.integrity == Integrity::Verified
            && !run.is_recovered()
            && run.output_bytes == member.output_bytes
            && trailer
                .size
                .is_none_or(|size| size == member.output_bytes as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_the_joining_length_gets_an_exact_answer() {
        let mut doubts = Doubts::default();
        doubts.add_flags(1000, &[0, 1, 0]);
        doubts.add(1514..1520);
        assert!(doubts.touch(&(0..1002)) && doubts.touch(&(1519..3000)));
        assert!(!doubts.touch(&(0..1001)) && !doubts.touch(&(1002..1514)));
        doubts.withdraw_from(1514);
        assert!(!doubts.touch(&(1002..3000)));
    }

    #[test]
    fn too_many_stretches_are_joined_and_none_is_forgotten() {
        let mut doubts = Doubts::default();
        let starts = (0..=MAX_STRETCHES as u64).map(|number| number * 600);
        for start in starts.clone() {
            doubts.add(start..start + 1);
        }
        assert!(doubts.stretches.len() <= MAX_STRETCHES);
        assert!(
            starts
                .step_by(999)
                .all(|start| doubts.touch(&(start..start + 1)))
        );
    }
}
