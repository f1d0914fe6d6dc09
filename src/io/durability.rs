//! Learning whether what was written has arrived.
//!
//! A write to a network folder succeeds at once. That the disk is full shows only when the file is
//! synced or closed.

use std::fs::File;
use std::io;
use std::path::Path;

use super::error::Error;

pub fn sync(file: &File) -> io::Result<()> {
    unless_unsupported(file.sync_data())
}

/// Makes the creation and renaming of entries in `directory` durable.
pub fn sync_directory(directory: &Path) -> Result<(), Error> {
    sync_with(directory, |directory| directory.sync_all())
}

/// Syncs all files that were written below `directory`, where one system call can do that.
pub fn sync_file_system(directory: &Path) -> Result<(), Error> {
    #[cfg(target_os = "linux")]
    return sync_with(directory, |directory| Ok(rustix::fs::syncfs(directory)?));
    #[cfg(not(target_os = "linux"))]
    sync_directory(directory)
}

fn sync_with(path: &Path, sync: impl Fn(File) -> io::Result<()>) -> Result<(), Error> {
    // A directory may be writable and not readable, and Windows cannot open one this way.
    let Ok(directory) = File::open(path) else {
        return Ok(());
    };
    unless_unsupported(sync(directory)).map_err(|error| Error::Sync(path.to_owned(), error))
}

/// A file system that cannot sync is no reason to lose the file.
fn unless_unsupported(result: io::Result<()>) -> io::Result<()> {
    let Err(error) = &result else {
        return result;
    };
    // macOS has this code apart from the one that the standard library knows.
    #[cfg(unix)]
    if error.raw_os_error() == Some(nix::libc::ENOTSUP) {
        return Ok(());
    }
    match error.kind() {
        io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput => Ok(()),
        _ => result,
    }
}

/// Dropping a file would ignore the result.
#[cfg(unix)]
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Here only syncing reports a write that has failed late.
#[cfg(not(unix))]
pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn what_cannot_be_synced_is_no_failure() {
        let device = File::open("/dev/null").unwrap();
        assert!(device.sync_data().is_err());
        assert!(sync(&device).is_ok());
    }
}
