//! Where the compressed bytes come from: a file, memory or a pipe, all read by position.

use std::borrow::Cow;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use same_file::Handle;

use super::error::Error;
use super::followed::FollowedFile;
use super::job::Job;
use super::privacy::Access;
use super::spool::Spool;
use crate::deflate::ReadAt;
use crate::io::{Bytes, Stream};
use crate::units::printable_path;

const STDIN: &str = "stdin";
/// How much of a pipe is drained between two looks at whether that is cancelled.
const DRAIN_BYTES: usize = 16 << 10;

/// As many bytes of compressed data would hardly stand in the same place of another file.
const TAIL_BYTES: u64 = 64;

pub struct Source {
    path: PathBuf,
    backing: Backing,
}

enum Backing {
    /// Positional reads, not a mapping: a mapped file that shrinks kills the process.
    File {
        handle: Handle,
        stamp: Stamp,
        /// The last bytes when it was opened. A longer file that still has them there has only grown.
        tail: Vec<u8>,
        /// False for a temporary file, which no path leads to.
        is_named: bool,
    },
    Memory(Cow<'static, [u8]>),
    Pipe(Spool),
    Followed(FollowedFile),
    /// Bytes that are made from another source, and are as private as that.
    Derived(Arc<dyn Bytes>, Arc<Source>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        Self {
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
        }
    }
}

pub(super) fn read_tail(file: &File, end: u64) -> io::Result<Vec<u8>> {
    let mut tail = vec![0; end.min(TAIL_BYTES) as usize];
    let count = read_file_at(file, end - tail.len() as u64, &mut tail)?;
    tail.truncate(count);
    Ok(tail)
}

/// False for pipes and devices, and for the files of /proc and /sys, which report 0 or 4,096.
fn has_reliable_size(file: &File) -> io::Result<bool> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Ok(false);
    }
    let size = metadata.len();
    let has_last_byte = read_file_at(file, size.saturating_sub(1), &mut [0]).is_ok_and(|it| it > 0);
    // A file that was empty may have grown since its size was read.
    Ok(has_last_byte == (size > 0) || file.metadata()?.len() > size)
}

impl Bytes for Source {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        Source::read_at(self, offset, buffer)
    }

    fn bytes(&self) -> u64 {
        Source::bytes(self)
    }

    fn is_streaming(&self) -> bool {
        self.is_pipe()
    }

    fn wait_for_byte(&self, offset: u64, timeout: Duration) -> io::Result<bool> {
        match &self.backing {
            Backing::Pipe(spool) => spool.wait_for_byte(offset, timeout),
            Backing::Followed(file) => file.wait_for_byte(offset, timeout),
            Backing::File { .. } | Backing::Memory(_) | Backing::Derived(..) => Ok(true),
        }
    }
}

impl Source {
    /// Opens a file or a named pipe; `-` is standard input.
    pub fn open(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Self::pipe(STDIN, Box::new(io::stdin()));
        }
        let open_error = |error| Error::Open(path.to_owned(), error);
        if path.is_dir() {
            fs::read_dir(path).map_err(open_error)?;
            return Err(Error::IsDirectory(path.to_owned()));
        }
        let file = File::open(path).map_err(open_error)?;
        if !has_reliable_size(&file).map_err(open_error)? {
            return Self::pipe(path, Box::new(file));
        }
        Self::file(path, file, true)
    }

    /// As [`Self::open`], for a file that is still being written. A scan of it never reaches an
    /// end: it waits for appended data until it is cancelled, or the file shrinks or is replaced.
    pub fn open_followed(path: &Path) -> Result<Self, Error> {
        let Self { path, mut backing } = Self::open(path)?;
        if let Backing::File {
            handle,
            stamp,
            tail,
            ..
        } = backing
        {
            backing = Backing::Followed(FollowedFile::new(path.clone(), handle, stamp.bytes, tail));
        }
        Ok(Self { path, backing })
    }

    pub fn stream(self: &Arc<Self>) -> Stream {
        Stream::new(self.clone())
    }

    pub fn derived(self: &Arc<Self>, name: &Path, bytes: Arc<dyn Bytes>) -> Arc<Self> {
        Arc::new(Self {
            path: name.into(),
            backing: Backing::Derived(bytes, self.clone()),
        })
    }

    /// Derives a source from what `fill` writes to a temporary file.
    pub fn derived_by(
        self: &Arc<Self>,
        name: &Path,
        fill: impl FnOnce(&mut io::BufWriter<File>) -> Result<(), Error>,
    ) -> Result<Arc<Self>, Error> {
        let mut writer = io::BufWriter::new(tempfile::tempfile().map_err(Error::TemporaryFile)?);
        fill(&mut writer).map_err(|error| match error {
            Error::Write(cause) => Error::TemporaryFile(cause),
            other => other,
        })?;
        let file = writer
            .into_inner()
            .map_err(|failure| Error::TemporaryFile(failure.into_error()))?;
        Ok(self.derived(name, Arc::new(Self::file(name, file, false)?)))
    }

    fn file(path: &Path, file: File, is_named: bool) -> Result<Self, Error> {
        let stamp = Stamp::of(&file.metadata().map_err(Error::Read)?);
        let tail = read_tail(&file, stamp.bytes).map_err(Error::Read)?;
        let handle = Handle::from_file(file).map_err(Error::Read)?;
        Ok(Self {
            path: path.to_owned(),
            backing: Backing::File {
                handle,
                stamp,
                tail,
                is_named,
            },
        })
    }

    pub fn memory(name: impl Into<PathBuf>, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self {
            path: name.into(),
            backing: Backing::Memory(bytes.into()),
        }
    }

    pub fn pipe(name: impl AsRef<Path>, pipe: Box<dyn io::Read + Send>) -> Result<Self, Error> {
        let spool = Spool::new(pipe)?;
        let path = name.as_ref().file_name().unwrap_or_default().into();
        Ok(Self {
            path,
            backing: Backing::Pipe(spool),
        })
    }

    /// The file's path; for memory and pipes, only a name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The last part of the path, safe to show.
    pub fn name(&self) -> String {
        printable_path(self.path.file_name().map_or(&self.path, Path::new))
    }

    /// Whether [`Self::path`] is a real path that can be opened again.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn is_named_file(&self) -> bool {
        matches!(
            self.backing,
            Backing::File { is_named: true, .. } | Backing::Followed(_)
        )
    }

    /// Who may read it. Standard input may be a file too.
    pub fn access(&self) -> Access {
        let of = |handle: &Handle| Access::of_file(handle.as_file()).unwrap_or(Access::OPEN);
        match &self.backing {
            Backing::File { handle, .. } => of(handle),
            Backing::Followed(file) => of(&file.handle),
            Backing::Pipe(_) if self.path == Path::new(STDIN) => {
                Handle::stdin().map_or(Access::OPEN, |stdin| of(&stdin))
            }
            Backing::Derived(_, origin) => origin.access(),
            Backing::Pipe(_) | Backing::Memory(_) => Access::OPEN,
        }
    }

    /// Whether its length is unknown until it ends, as for a pipe or a followed file.
    pub fn is_pipe(&self) -> bool {
        matches!(self.backing, Backing::Pipe(_) | Backing::Followed(_))
    }

    /// The modification time when it was opened, if it is a file.
    pub fn get_modified_time(&self) -> Option<SystemTime> {
        match &self.backing {
            Backing::File { stamp, .. } => stamp.modified,
            _ => None,
        }
    }

    /// The length; of a pipe, what has come so far.
    pub fn bytes(&self) -> u64 {
        match &self.backing {
            Backing::File { stamp, .. } => stamp.bytes,
            Backing::Memory(bytes) => bytes.len() as u64,
            Backing::Pipe(spool) => spool.bytes(),
            Backing::Followed(file) => file.bytes(),
            Backing::Derived(bytes, _) => bytes.bytes(),
        }
    }

    /// Reads a pipe to its end, so that its length is known.
    pub fn read_to_end(&self, job: &Job) -> Result<(), Error> {
        if !self.is_pipe() {
            return Ok(());
        }
        let mut buffer = [0; DRAIN_BYTES];
        while self
            .read_at(self.bytes(), &mut buffer)
            .map_err(Error::from_read)?
            > 0
        {
            job.check()?;
        }
        Ok(())
    }

    /// Promises that nothing far behind the newest read will be read again.
    pub fn keep_recent_only(&self) {
        if let Backing::Pipe(spool) = &self.backing {
            spool.keep_recent_only();
        }
    }

    pub(super) fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match &self.backing {
            Backing::Memory(bytes) => (&bytes[..]).read_at(offset, buffer),
            Backing::File { handle, stamp, .. } => {
                let wanted = stamp.bytes.saturating_sub(offset).min(buffer.len() as u64) as usize;
                if wanted == 0 {
                    return Ok(0);
                }
                match read_file_at(handle.as_file(), offset, &mut buffer[..wanted])? {
                    0 => Err(Error::Changed.into()),
                    count => Ok(count),
                }
            }
            Backing::Pipe(spool) => spool.read_at(offset, buffer),
            Backing::Followed(file) => file.read_at(offset, buffer),
            Backing::Derived(bytes, _) => bytes.read_at(offset, buffer),
        }
    }

    /// Fails if the path no longer leads to the file as it was opened. It may have grown.
    pub fn check_unchanged(&self) -> Result<(), Error> {
        let Backing::File {
            stamp,
            is_named: true,
            ..
        } = &self.backing
        else {
            return Ok(());
        };
        match fs::metadata(&self.path) {
            Err(_) => Err(Error::Vanished),
            Ok(_) if self.has_grown() => Ok(()),
            Ok(metadata) if Stamp::of(&metadata) != *stamp || !self.is_at(&self.path) => {
                Err(Error::Changed)
            }
            Ok(_) => Ok(()),
        }
    }

    /// Whether more has been written to the end of the file since it was opened.
    pub fn has_grown(&self) -> bool {
        let Backing::File {
            handle,
            stamp,
            tail,
            ..
        } = &self.backing
        else {
            return false;
        };
        let file = handle.as_file();
        file.metadata()
            .is_ok_and(|metadata| metadata.len() > stamp.bytes)
            && read_tail(file, stamp.bytes).is_ok_and(|now| now == *tail)
            && self.is_at(&self.path)
    }

    /// As [`Self::check_unchanged`], for the file that this is derived from.
    pub(super) fn check_contents(&self) -> Result<(), Error> {
        if let Backing::Derived(_, origin) = &self.backing {
            origin.check_contents()
        } else {
            self.check_unchanged()
        }
    }

    /// Whether `path` is this very file, under any name.
    pub(super) fn is_at(&self, path: &Path) -> bool {
        // Opening anything but an ordinary file might wait for ever.
        if !path.is_file() {
            return false;
        }
        let Ok(other) = Handle::from_path(path) else {
            return false;
        };
        match &self.backing {
            Backing::File { handle, .. } => *handle == other,
            Backing::Followed(file) => file.handle == other,
            Backing::Pipe(_) => Handle::stdin().is_ok_and(|stdin| stdin == other),
            Backing::Memory(_) => false,
            Backing::Derived(_, origin) => origin.is_at(path),
        }
    }
}

#[cfg(unix)]
pub(super) fn read_file_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

#[cfg(windows)]
pub(super) fn read_file_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_directory_and_a_missing_file_have_distinct_errors() {
        let directory = tempfile::tempdir().unwrap();
        let get_kind = |path: &Path| io::Error::from(Source::open(path).err().unwrap()).kind();
        assert_eq!(get_kind(directory.path()), io::ErrorKind::IsADirectory);
        assert_eq!(
            get_kind(&directory.path().join("none")),
            io::ErrorKind::NotFound
        );
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_reports_size_zero_is_read_to_its_end() {
        let source = Source::open(Path::new("/proc/version")).unwrap();
        source.read_to_end(&Job::default()).unwrap();
        assert_eq!(
            source.bytes(),
            fs::read("/proc/version").unwrap().len() as u64
        );
    }
}
