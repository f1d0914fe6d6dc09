//! All that a decode needs to know before its first bit.
//!
//! | start | window | body |
//! |---|---|---|
//! | a member | empty | `Deflate`, or `Plain` for a stored entry |
//! | a member with a preset dictionary | the dictionary | `Deflate` |
//! | a block found after damage | full, and all unknown | `Deflate` |
//! | a bridge over a hole | what came before it, and unknown bytes for it | `Resumed` |
//! | a checkpoint | as it was saved | `Resumed` |
//!
//! The variant says how large the window is. A guess at lost bytes is only another window.

use crate::deflate::{Block, Coding, Variant, WINDOW_BYTES};
use crate::format::Dictionary;
use crate::position::StreamBit;
use crate::scan::index::{Certainty, Checkpoint, Run, RunKind, UNKNOWN_BYTE};

pub(super) static UNKNOWN_FLAGS: [u8; WINDOW_BYTES] = [Certainty::Unknown.flag(); WINDOW_BYTES];

/// What the first matches may copy from.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub bytes: &'a [u8],
    /// One for each byte, or `None` if all are known.
    pub flags: Option<&'a [u8]>,
}

impl Window<'static> {
    pub const EMPTY: Self = Self {
        bytes: &[],
        flags: None,
    };
    pub const UNKNOWN: Self = Self {
        bytes: &[UNKNOWN_BYTE; WINDOW_BYTES],
        flags: Some(&UNKNOWN_FLAGS),
    };
}

/// What the input holds, and where.
#[derive(Clone, Copy)]
pub enum Body<'a> {
    /// Blocks, from a header on.
    Deflate { start_bit: StreamBit },
    /// So many bytes as they are.
    Plain { start_bit: StreamBit, bytes: u64 },
    /// All that follows the part of a block that has been read. Without `coding`, the block's
    /// header is read again.
    Resumed {
        block: &'a Block,
        coding: Option<&'a Coding>,
    },
}

#[derive(Clone, Copy)]
pub struct Parameters<'a> {
    pub variant: Variant,
    pub window: Window<'a>,
    pub body: Body<'a>,
    pub output_offset: u64,
    /// Of the run's output before this place.
    pub crc: u32,
    /// In the run's output before this place.
    pub unknown_bytes: u64,
    pub line_feeds: u64,
}

impl<'a> Parameters<'a> {
    /// For the start of `run`, which has a bridge if it follows a hole.
    pub fn of_run(
        run: &Run,
        bridge: Option<&'a Checkpoint>,
        dictionary: Option<&'a Dictionary>,
    ) -> Self {
        if let Some(bridge) = bridge {
            return Self::at(bridge);
        }
        let start_bit = run.start_bit;
        let body = if run.is_plain() {
            // Whoever reads a run stops at its end.
            Body::Plain {
                start_bit,
                bytes: u64::MAX,
            }
        } else {
            Body::Deflate { start_bit }
        };
        let window = match (run.kind, dictionary) {
            (RunKind::WithDictionary, Some(dictionary)) => Window {
                bytes: &dictionary.window,
                flags: None,
            },
            _ if run.is_recovered() => Window::UNKNOWN,
            _ => Window::EMPTY,
        };
        Self {
            variant: run.variant(),
            window,
            body,
            output_offset: run.output_offset,
            crc: 0,
            unknown_bytes: 0,
            line_feeds: 0,
        }
    }

    pub fn at(checkpoint: &'a Checkpoint) -> Self {
        Self {
            variant: checkpoint.block.variant,
            window: Window {
                bytes: &checkpoint.window,
                flags: checkpoint.unknown_window.as_deref(),
            },
            body: Body::Resumed {
                block: &checkpoint.block,
                coding: checkpoint.coding.as_ref(),
            },
            output_offset: checkpoint.block.output_end(),
            crc: checkpoint.crc,
            unknown_bytes: checkpoint.unknown_bytes,
            line_feeds: checkpoint.line_feeds,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::deflate::Engine;
    use crate::deflate::recipe::{LAST, Recipe};
    use crate::io::{Job, Source};
    use crate::scan::decode::Decoding;

    /// At the start of a stream that copies the three bytes before it, adds one, and copies four.
    fn started<'a>(window: Window, job: &'a Job) -> Decoding<'a> {
        let recipe = Recipe::default()
            .fixed(LAST)
            .copy(3, 3)
            .literals(b"!")
            .copy(4, 4)
            .end();
        let source = Arc::new(Source::memory("", recipe.bytes()));
        let mut decoding = Decoding::new(
            source.stream().reader(job, StreamBit::START),
            Engine::default(),
        );
        decoding.start_run(Parameters {
            window,
            ..Parameters::of_run(&Run::default(), None, None)
        });
        decoding
    }

    #[test]
    fn a_match_copies_from_the_window_that_is_given() {
        let job = Job::default();
        let mut decoding = started(
            Window {
                bytes: b"abc",
                flags: None,
            },
            &job,
        );
        decoding.advance(usize::MAX).unwrap();
        assert_eq!(decoding.take().bytes, b"abc!abc!");
    }

    #[test]
    fn copies_of_an_unknown_byte_are_unknown() {
        let job = Job::default();
        let mut decoding = started(
            Window {
                bytes: b"a?c",
                flags: Some(&[0, 1, 0]),
            },
            &job,
        );
        decoding.advance(usize::MAX).unwrap();
        assert_eq!(decoding.take().unknown.unwrap(), [0, 1, 0, 0, 0, 1, 0, 0]);
    }

    #[test]
    fn a_checkpoint_inside_a_block_is_enough_to_go_on() {
        let job = Job::default();
        let mut first = started(
            Window {
                bytes: b"abc",
                flags: None,
            },
            &job,
        );
        first.begin_block().unwrap();
        first.token().unwrap();
        assert_eq!(first.take().bytes, b"abc");

        let mut second = started(Window::EMPTY, &job);
        second.start(Parameters::at(&first.checkpoint())).unwrap();
        second.advance(usize::MAX).unwrap();
        assert_eq!(second.take().bytes, b"!abc!");
        assert_eq!(second.crc(), crc32fast::hash(b"abc!abc!"));
    }
}
