//! A place inside a run from which decoding can start.
//!
//! A match may copy from any of the last 32 KiB of output, so a stream cannot be entered in the
//! middle with its bits alone. A checkpoint adds what is missing: that window, and the block so
//! far, whose header is read again for its codes. It also keeps the CRC-32 so far, by which a save
//! checks each stretch between two checkpoints on its own.
//!
//! # Example
//!
//! With checkpoints at 4, 8 and 12 MiB of output, the byte at 9 MiB is reached by loading the
//! window of the second, reading the header of its block, moving to its bit and decoding 1 MiB.
//!
//! Memory is bounded by thinning. If there is room for only three windows, the checkpoint at
//! 16 MiB is one too many. Those at 8 and 16 stay, the spacing doubles, and the next is at 24.
//!
//! # Prior work
//!
//! This is the method of `examples/zran.c` in zlib, by Mark Adler. Its access points lie at the
//! starts of blocks. These lie between any two tokens, since one block can give gigabytes.

use std::sync::Arc;

use super::certainty::{Certainty, UNKNOWN_BYTE};
use crate::deflate::{Block, Coding, WINDOW_BYTES};

#[derive(Clone, Debug, Default)]
pub struct Checkpoint {
    /// The enclosing block, up to this place.
    pub block: Block,
    /// Its codes, if it has no header to read them from.
    pub coding: Option<Coding>,
    /// Of the run's output so far.
    pub crc: u32,
    /// In the run's output so far.
    pub unknown_bytes: u64,
    pub line_feeds: u64,
    pub window: Arc<[u8]>,
    /// A flag for each byte of the window, while any is not known.
    pub unknown_window: Option<Arc<[u8]>>,
}

impl Checkpoint {
    /// The memory that it takes, in windows of 32 KiB.
    pub(super) fn windows(&self) -> usize {
        let own = self.block.variant.window_bytes() / WINDOW_BYTES;
        own + usize::from(self.unknown_window.is_some())
    }

    /// The window and its flags after so many unknown bytes, or after a gap of unknown size.
    pub fn windows_after_gap(&self, gap_bytes: Option<u64>) -> (Arc<[u8]>, Arc<[u8]>) {
        let gap = gap_bytes.unwrap_or(u64::MAX).min(WINDOW_BYTES as u64) as usize;
        let gap_start = WINDOW_BYTES - gap;
        let kept = self.window.len().min(gap_start);
        let shifted = |old: &[u8], unknown: u8| {
            let mut new = vec![unknown; WINDOW_BYTES];
            new[gap_start - kept..gap_start].copy_from_slice(&old[old.len() - kept..]);
            new.into()
        };
        let flags = self
            .unknown_window
            .as_deref()
            .unwrap_or(&const { [Certainty::Known.flag(); WINDOW_BYTES] });
        (
            shifted(&self.window, UNKNOWN_BYTE),
            shifted(flags, Certainty::Unknown.flag()),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::position::StreamBit;
    use crate::scan::index::{Index, Limits, Run, RunKind};

    /// In a block that starts at bit 0.
    fn checkpoint(output_bytes: u64, window: &[u8]) -> Checkpoint {
        Checkpoint {
            block: Block {
                output_bytes,
                ..Block::default()
            },
            coding: None,
            crc: 0,
            unknown_bytes: 0,
            line_feeds: 0,
            window: window.into(),
            unknown_window: None,
        }
    }

    fn index_with(windows: usize, offsets: &[u64]) -> Index {
        let mut index = Index::new(Limits {
            windows,
            spacing: 4,
            ..Limits::default()
        });
        for &offset in offsets {
            index.add_checkpoint(checkpoint(offset, b""));
        }
        index
    }

    #[test]
    fn one_checkpoint_too_many_halves_them() {
        let index = index_with(3, &[4, 8, 12, 16]);
        let kept: Vec<u64> = index
            .checkpoints
            .iter()
            .map(|kept| kept.block.output_end())
            .collect();
        assert_eq!(kept, [8, 16]);
        assert_eq!(index.limits.spacing, 8);
    }

    #[test]
    fn the_last_checkpoint_before_the_goal_is_taken() {
        let index = index_with(3, &[4, 8, 12]);
        let found = index.checkpoint_in(&Run::default(), |block| block.output_end() <= 9);
        assert_eq!(found.unwrap().block.output_end(), 8);
    }

    #[test]
    fn a_checkpoint_of_an_earlier_run_is_not_taken() {
        let later_run = Run::new(RunKind::Deflate, StreamBit::new(800), 20);
        assert!(
            index_with(3, &[4])
                .checkpoint_in(&later_run, |_| true)
                .is_none()
        );
    }

    #[test]
    fn a_gap_of_known_size_moves_the_window_back() {
        let (window, flags) = checkpoint(3, b"abc").windows_after_gap(Some(2));
        assert!(window.ends_with(b"?abc??"));
        assert!(flags.ends_with(&[1, 0, 0, 0, 1, 1]));
    }

    #[test]
    fn a_gap_of_unknown_size_leaves_nothing_known() {
        let (_, flags) = checkpoint(3, b"abc").windows_after_gap(None);
        assert!(*flags == [Certainty::Unknown.flag(); WINDOW_BYTES]);
    }
}
