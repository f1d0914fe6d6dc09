//! Writing the content of one entry.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use super::entry::{Entry, Kind};
use super::path::partial;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Syncing, Target, file_name, set_modified_time};
use crate::scan::index::Soundness;

/// Zeros are written in steps of this size, so that the job can be cancelled between them.
const ZEROS_STEP_BYTES: u64 = 16 << 20;
/// For a file whose archive gives no permissions.
const USUAL_MODE: u16 = 0o666;

/// Where content goes, and how the holes of a sparse file get there.
enum Sink<'a, 'f> {
    Stream(&'a mut dyn Write),
    File(&'a mut BufWriter<&'f File>),
}

impl Sink<'_, '_> {
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Stream(stream) => stream.write_all(bytes),
            Self::File(file) => file.write_all(bytes),
        }
    }

    fn leave_hole(&mut self, start: u64, end: u64, job: &Job) -> Result<(), Error> {
        match self {
            _ if end <= start => {}
            Self::File(file) => {
                file.seek(SeekFrom::Start(end)).map_err(Error::Write)?;
                file.get_ref().set_len(end).map_err(Error::Write)?;
            }
            Self::Stream(stream) => {
                let mut left = end - start;
                while left > 0 {
                    job.check()?;
                    let mut zeros = io::repeat(0).take(left.min(ZEROS_STEP_BYTES));
                    left -= io::copy(&mut zeros, stream).map_err(Error::Write)?;
                }
            }
        }
        Ok(())
    }
}

/// Writes as much of an entry's content as is there, and returns the size of that.
pub fn write_entry(
    entry: &Entry,
    cursor: &mut Cursor,
    sink: &mut dyn Write,
    job: &Job,
) -> Result<u64, Error> {
    write(entry.original(), cursor, Sink::Stream(sink), job)
}

fn write(entry: &Entry, cursor: &mut Cursor, mut sink: Sink, job: &Job) -> Result<u64, Error> {
    let whole = 0..entry.stored_bytes();
    let extents = entry.extents().unwrap_or(std::slice::from_ref(&whole));
    let mut written = 0;
    let mut offset = entry.data.start;
    for extent in extents.iter().filter(|extent| !extent.is_empty()) {
        sink.leave_hole(written, extent.start, job)?;
        let bytes = (extent.end - extent.start).min(entry.data.end - offset);
        cursor.read(offset..offset + bytes, |piece| {
            sink.write_all(piece).map_err(Error::Write)?;
            Ok(ControlFlow::Continue(()))
        })?;
        offset += bytes;
        written = extent.start + bytes;
        if written < extent.end {
            return Ok(written);
        }
    }
    if !entry.is_sparse() {
        return Ok(written);
    }
    sink.leave_hole(written, entry.bytes, job)?;
    Ok(entry.bytes)
}

impl Entry {
    /// Writes it as a file, with its date and its permissions. A sparse file stays sparse.
    pub fn save(
        &self,
        target: &Target,
        syncing: Syncing,
        document: &Document,
        cursor: &mut Cursor,
        job: &Job,
    ) -> Result<u64, Error> {
        let original = self.original();
        let mode = original.permissions().unwrap_or(USUAL_MODE);
        target.write_with_mode(document.source(), Some(mode.into()), syncing, |file| {
            let bytes = write(original, cursor, Sink::File(file), job)?;
            set_modified_time(file, original.get_modified_time())?;
            Ok(bytes)
        })
    }

    pub(super) fn get_modified_time(&self) -> Option<SystemTime> {
        let distance = Duration::from_secs(self.mtime?.unsigned_abs());
        if self.mtime? < 0 {
            SystemTime::UNIX_EPOCH.checked_sub(distance)
        } else {
            SystemTime::UNIX_EPOCH.checked_add(distance)
        }
    }

    /// Whether it is a symbolic link, or a hard link to one.
    pub(super) fn is_symbolic_link(&self) -> bool {
        self.original().kind == Kind::Link && !self.is_dangling()
    }

    /// Whether a checksum confirms its content, or none exists and the archive is intact.
    pub fn is_trusted(&self, is_archive_intact: bool) -> bool {
        self.soundness == Soundness::Verified
            || is_archive_intact && self.soundness == Soundness::Unverified
    }

    /// The name under which it is saved alone.
    pub fn file_name(&self) -> PathBuf {
        let name = PathBuf::from(file_name(&self.name()).unwrap_or("entry".to_owned()));
        if self.soundness == Soundness::Partial {
            partial(&name)
        } else {
            name
        }
    }
}
