//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::durability::{close, sync, sync_directory};
use super::error::Error;
use super::privacy::{ALL_READ_WRITE, Access, OWNER_READ_WRITE};
use super::source::Source;

/// The temporary files being written, for the exits that skip destructors.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every temporary file, and stops all that write one for good. Call it just before the
/// process ends.
pub fn abandon_unfinished_files() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let unfinished = unfinished();
        for path in unfinished.iter() {
            // Nothing more can be done about a failure on the way out.
            let _ = fs::remove_file(path);
        }
        // The lock is never given back, so no thread can begin another file.
        std::mem::forget(unfinished);
    });
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    Refuse,
    Allow,
}

impl Overwrite {
    pub fn from_force_flag(force: bool) -> Self {
        if force { Self::Allow } else { Self::Refuse }
    }
}

/// Flushes `file`, and then sets its modification time. A file system that stores no times is no
/// reason to lose the file, so only the flush can fail.
pub fn set_modified_time(
    file: &mut BufWriter<&File>,
    time: Option<SystemTime>,
) -> Result<(), Error> {
    file.flush().map_err(Error::Write)?;
    if let Some(time) = time {
        let _ = file.get_ref().set_modified(time);
    }
    Ok(())
}

/// When a new file is made sure to be on the disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syncing {
    /// Before it gets its name.
    Now,
    /// For one of many, which `sync_file_system` must follow. Waiting for the disk takes far longer
    /// than writing a small file.
    Later,
}

#[derive(Clone, Debug)]
pub struct Target {
    pub path: PathBuf,
    pub overwrite: Overwrite,
}

impl Target {
    /// Lets `fill` write a temporary file beside the target, and renames it if `fill` succeeds.
    /// It is never more open than the input, or than the file that it replaces.
    pub fn write<T>(
        &self,
        input: &Source,
        fill: impl FnOnce(&mut BufWriter<&File>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.write_with_mode(input, None, Syncing::Now, fill)
    }

    /// As [`Self::write`], for a file of an archive, with at most the Unix permissions `mode`.
    pub fn write_with_mode<T>(
        &self,
        input: &Source,
        mode: Option<u32>,
        syncing: Syncing,
        fill: impl FnOnce(&mut BufWriter<&File>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.check(input)?;
        let failed = |error| Error::Save(self.path.clone(), error);
        let temporary = self.temporary(self.access(input, mode)).map_err(failed)?;
        let temporary_path = temporary.path().to_owned();
        let mut writer = BufWriter::new(temporary.as_file());
        let mut filled = fill(&mut writer);
        if filled.is_ok()
            && let Err(error) = writer.flush()
        {
            filled = Err(Error::Write(error));
        }
        // Dropping the writer whole would try once more to write what it holds.
        drop(writer.into_parts());
        let result = match filled {
            Ok(value) => self.put_in_place(temporary, syncing).map(|()| value),
            Err(Error::Write(error)) => Err(failed(error)),
            Err(other) => Err(other),
        };
        unfinished().retain(|path| *path != temporary_path);
        result
    }

    /// Fails if the path must not be written to.
    pub fn check(&self, input: &Source) -> Result<(), Error> {
        let path = &self.path;
        if input.is_at(path) {
            Err(Error::OverInput(path.clone()))
        } else if path.is_dir() {
            Err(Error::IsDirectory(path.clone()))
        } else if path.exists() && !path.is_file() {
            Err(Error::NotAFile(path.clone()))
        } else if self.overwrite == Overwrite::Refuse && path.symlink_metadata().is_ok() {
            Err(Error::Exists(path.clone()))
        } else {
            Ok(())
        }
    }

    fn access(&self, input: &Source, mode: Option<u32>) -> Access {
        let allowed = match mode {
            Some(mode) => input.access().for_owner().within(mode | OWNER_READ_WRITE),
            None => input.access().within(ALL_READ_WRITE),
        };
        match self.path.metadata() {
            Ok(replaced) => allowed.and(Access::of(&replaced)),
            Err(_) => allowed,
        }
    }

    fn get_directory(&self) -> &Path {
        let parent = self
            .path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty());
        parent.unwrap_or(Path::new("."))
    }

    fn temporary(&self, access: Access) -> io::Result<NamedTempFile> {
        // Held from before the file exists, so that an interrupt cannot miss it.
        let mut unfinished = unfinished();
        let temporary = tempfile::Builder::new()
            .prefix(".gzscope-")
            .suffix(".part")
            .make_in(self.get_directory(), |path| access.create_file(path))?;
        unfinished.push(temporary.path().to_owned());
        Ok(temporary)
    }

    fn put_in_place(&self, temporary: NamedTempFile, syncing: Syncing) -> Result<(), Error> {
        let failed = |error| Error::Save(self.path.clone(), error);
        let (file, temporary) = temporary.into_parts();
        // An old file is given up only once the new one is known to be on the disk.
        if syncing == Syncing::Now || self.path.exists() {
            sync(&file).map_err(failed)?;
        }
        close(file).map_err(failed)?;
        let renamed = match self.overwrite {
            // The standard library's own rename takes long paths on Windows, as tempfile's does
            // not.
            Overwrite::Allow => fs::rename(&temporary, &self.path),
            Overwrite::Refuse => match temporary.persist_noclobber(&self.path) {
                Ok(()) => Ok(()),
                Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => {
                    Err(failure.error)
                }
                Err(failure) => claim_and_rename(&failure.path, &self.path),
            },
        };
        renamed.map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists(self.path.clone()),
            _ => failed(error),
        })?;
        match syncing {
            Syncing::Now => sync_directory(self.get_directory()),
            Syncing::Later => Ok(()),
        }
    }
}

/// For file systems with neither hard links nor a rename that refuses to replace: only our own
/// empty file is replaced.
fn claim_and_rename(from: &Path, to: &Path) -> io::Result<()> {
    Access::OPEN.within(OWNER_READ_WRITE).create_file(to)?;
    let renamed = fs::rename(from, to);
    if renamed.is_err() {
        // The failure to rename is the one to report.
        let _ = fs::remove_file(to);
    }
    renamed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(target_os = "linux")]
    #[test]
    fn a_new_file_that_fails_to_sync_gets_no_name() {
        use std::os::unix::fs::OpenOptionsExt;

        let folder = tempfile::tempdir().unwrap();
        let path = NamedTempFile::new_in(&folder).unwrap().into_temp_path();
        // Nothing can be done with a file that is opened so, and syncing it fails.
        let mut options = File::options();
        let file = options
            .read(true)
            .custom_flags(nix::libc::O_PATH)
            .open(&path);
        let target = Target {
            path: folder.path().join("new"),
            overwrite: Overwrite::Refuse,
        };
        let result =
            target.put_in_place(NamedTempFile::from_parts(file.unwrap(), path), Syncing::Now);
        assert!(matches!(result, Err(Error::Save(..))));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn where_no_rename_can_refuse_the_name_is_claimed_first() {
        let folder = tempfile::tempdir().unwrap();
        let [from, taken, free] = ["from", "taken", "free"].map(|name| folder.path().join(name));
        fs::write(&from, "new")
            .and_then(|()| fs::write(&taken, "old"))
            .unwrap();
        let rename = claim_and_rename;
        assert_eq!(
            rename(&from, &taken).unwrap_err().kind(),
            io::ErrorKind::AlreadyExists
        );
        rename(&from, &free).unwrap();
        assert_eq!(
            [&taken, &free].map(|path| fs::read(path).unwrap()),
            [b"old", b"new"]
        );
        assert!(
            rename(&from, &folder.path().join("other")).is_err()
                && fs::read_dir(folder.path()).unwrap().count() == 2
        );
    }
}
