//! A pipe that can be read by position, because what comes out of it is kept in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::bytes::Bytes;
use super::error::Error;

/// What [`Spool::keep_recent_only`] keeps: far more than a plain scan ever looks back.
const RECENT_BYTES: u64 = 32 << 20;
/// The capacity of a Linux pipe.
const CHUNK_BYTES: usize = 64 << 10;
const MAX_QUEUED_CHUNKS: usize = 8;

type Chunk = io::Result<Vec<u8>>;
type WrapError = fn(io::Error) -> Error;

/// The two locks let what has come be read while another thread waits for more.
pub struct Spool {
    /// From the thread that reads the pipe, because a pipe has no portable read with a timeout.
    chunks: Mutex<Receiver<Chunk>>,
    /// The first error, and its variant of [`Error`]. After it, no chunk may be appended.
    failure: OnceLock<(io::Error, WrapError)>,
    store: Mutex<Store>,
}

struct Store {
    file: File,
    total_bytes: u64,
    /// The file is a ring of this size.
    capacity: u64,
}

impl Spool {
    pub fn new(pipe: Box<dyn Read + Send>) -> Result<Self, Error> {
        let store = Store {
            file: tempfile::tempfile().map_err(Error::TemporaryFile)?,
            total_bytes: 0,
            capacity: u64::MAX,
        };
        let (sender, chunks) = mpsc::sync_channel(MAX_QUEUED_CHUNKS);
        std::thread::spawn(move || forward_chunks(pipe, &sender));
        Ok(Self {
            chunks: Mutex::new(chunks),
            failure: OnceLock::new(),
            store: Mutex::new(store),
        })
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets a stream of any length pass through without filling the disk.
    pub fn keep_recent_only(&self) {
        let mut store = self.store();
        if store.total_bytes <= RECENT_BYTES {
            store.capacity = RECENT_BYTES;
        }
    }
}

/// Sends what `pipe` delivers, until it ends, fails or the receiver is dropped.
fn forward_chunks(mut pipe: impl Read, sender: &SyncSender<Chunk>) {
    let mut buffer = vec![0; CHUNK_BYTES];
    loop {
        let chunk = match pipe.read(&mut buffer) {
            Ok(0) => return,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            result => result.map(|count| buffer[..count].to_vec()),
        };
        let has_failed = chunk.is_err();
        if sender.send(chunk).is_err() || has_failed {
            return;
        }
    }
}

impl Bytes for Spool {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if !buffer.is_empty() {
            self.wait_for_byte(offset, Duration::MAX)?;
        }
        self.store().read_at(offset, buffer)
    }

    fn bytes(&self) -> u64 {
        self.store().total_bytes
    }

    fn wait_for_byte(&self, offset: u64, timeout: Duration) -> io::Result<bool> {
        while offset >= self.bytes() {
            let chunks = self.chunks.lock().unwrap_or_else(PoisonError::into_inner);
            // Another thread may have stored the byte while this one waited for the lock.
            if offset < self.bytes() {
                break;
            }
            if let Some((error, wrap)) = self.failure.get() {
                return Err(wrap(io::Error::new(error.kind(), error.to_string())).into());
            }
            let (result, wrap): (_, WrapError) = match chunks.recv_timeout(timeout) {
                Ok(Ok(chunk)) => (self.store().append(&chunk), Error::TemporaryFile),
                Ok(Err(error)) => (Err(error), Error::Read),
                Err(RecvTimeoutError::Timeout) => return Ok(false),
                Err(RecvTimeoutError::Disconnected) => break,
            };
            if let Err(error) = result {
                self.failure.get_or_init(|| (error, wrap));
            }
        }
        Ok(true)
    }
}

impl Store {
    /// Moves to `offset`, and says how many of `wanted` bytes lie before the ring's end.
    fn seek(&mut self, offset: u64, wanted: usize) -> io::Result<usize> {
        let position = self.file.seek(SeekFrom::Start(offset % self.capacity))?;
        Ok((self.capacity - position).min(wanted as u64) as usize)
    }

    fn append(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let count = self.seek(self.total_bytes, bytes.len())?;
            self.file.write_all(&bytes[..count])?;
            bytes = &bytes[count..];
            self.total_bytes += count as u64;
        }
        Ok(())
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let available = self.total_bytes.saturating_sub(offset);
        if available > self.capacity {
            return Err(io::Error::other(
                "that part of the pipe has passed; save the input to a file first",
            ));
        }
        let count = self.seek(offset, available.min(buffer.len() as u64) as usize)?;
        self.file.read(&mut buffer[..count])
    }
}
