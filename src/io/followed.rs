//! A file that another process appends to, read as `tail -f` reads it.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use same_file::Handle;

use super::bytes::Bytes;
use super::error::Error;
use super::source::{read_file_at, read_tail};

/// Polling works on network file systems too, and an idle poll costs three system calls.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub struct FollowedFile {
    path: PathBuf,
    pub(super) handle: Handle,
    /// The size at the last poll, and the bytes just before that offset.
    known_end: Mutex<(u64, Vec<u8>)>,
}

impl FollowedFile {
    pub fn new(path: PathBuf, handle: Handle, size: u64, tail: Vec<u8>) -> Self {
        Self {
            path,
            handle,
            known_end: Mutex::new((size, tail)),
        }
    }

    fn lock_known_end(&self) -> MutexGuard<'_, (u64, Vec<u8>)> {
        self.known_end
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes in appended bytes. Fails if earlier bytes have changed or, once nothing more is
    /// appended, if the path leads to another file.
    fn poll(&self) -> Result<(), Error> {
        let file = self.handle.as_file();
        let (old_size, old_tail) = self.lock_known_end().clone();
        let path_handle = Handle::from_path(&self.path);
        let size = file.metadata().map_err(Error::Read)?.len();
        if size < old_size {
            return Err(Error::Shrunk { old_size, size });
        } else if read_tail(file, old_size).map_err(Error::Read)? != old_tail {
            return Err(Error::Changed);
        } else if size > old_size {
            *self.lock_known_end() = (size, read_tail(file, size).map_err(Error::Read)?);
            return Ok(());
        }
        match path_handle {
            Ok(handle) if handle != self.handle => Err(Error::Replaced),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Error::Vanished),
            _ => Ok(()),
        }
    }
}

impl Bytes for FollowedFile {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes().saturating_sub(offset).min(buffer.len() as u64) as usize;
        match read_file_at(self.handle.as_file(), offset, &mut buffer[..count])? {
            0 if count > 0 => Err(Error::Changed.into()),
            read_count => Ok(read_count),
        }
    }

    fn bytes(&self) -> u64 {
        self.lock_known_end().0
    }

    fn wait_for_byte(&self, offset: u64, timeout: Duration) -> io::Result<bool> {
        if offset >= self.bytes() {
            std::thread::sleep(timeout.min(POLL_INTERVAL));
            self.poll()?;
        }
        Ok(offset < self.bytes())
    }
}
