//! What a stream is read from, and who may call the reading off.

use std::io;
use std::time::Duration;

use crate::deflate::ReadAt;

/// The file itself.
pub trait Bytes: Send + Sync {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// The length; of a pipe, what has come so far.
    fn bytes(&self) -> u64;

    /// Whether bytes may still arrive, as in a pipe or a followed file.
    fn is_streaming(&self) -> bool {
        false
    }

    /// Waits up to `timeout` until the byte at `offset`, or the end of the input, has arrived, and
    /// returns whether it has. Only a streaming input ever waits. An error recurs on every later call.
    fn wait_for_byte(&self, _offset: u64, _timeout: Duration) -> io::Result<bool> {
        Ok(true)
    }
}

impl Bytes for Vec<u8> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        ReadAt::read_at(&mut &self[..], offset, buffer)
    }

    fn bytes(&self) -> u64 {
        self.len() as u64
    }
}

/// Whoever waits for some reading, and may call it off.
pub trait Watch: Sync {
    fn check(&self) -> io::Result<()>;

    /// Takes note of how far a long read has got.
    fn reached(&self, offset: u64);
}
