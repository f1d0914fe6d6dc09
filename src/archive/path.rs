//! Where an entry may be written. Its name comes from the archive, and can say anything.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::entry::text;
use crate::format::tar::name_parts;
use crate::io::file_name;

/// One spelling for all that mean the same file.
pub fn normalised(name: &[u8]) -> Vec<u8> {
    name_parts(name).collect::<Vec<_>>().join(&b'/')
}

/// The name as a path below some folder, or why it cannot be one. A leading `/` is dropped, as tar
/// does.
pub fn relative(name: &[u8]) -> Result<PathBuf, &'static str> {
    name_parts(name).map(part).collect()
}

fn part(bytes: &[u8]) -> Result<OsString, &'static str> {
    const REFUSED: &str = "the name is not valid on this system";
    if bytes == b".." {
        return Err("the name contains '..'");
    }
    #[cfg(unix)]
    if !bytes.contains(&0) {
        return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).to_owned());
    }
    // A name that would have to be changed to be safe is refused.
    let name = text(bytes);
    file_name(&name)
        .filter(|safe| *safe == name)
        .map(OsString::from)
        .ok_or(REFUSED)
}

/// `a.txt` as `a.partial.txt`, so that it still opens in its usual program.
pub fn partial(path: &Path) -> PathBuf {
    crate::io::with_mark(path, ".partial")
}
