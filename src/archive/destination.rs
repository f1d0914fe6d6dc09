//! The folder that an archive is unpacked into, and the folders that are made below it.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::io::Access;

/// A folder below the root, as a position in [`Destination::folders`]. The root is 0.
type FolderId = usize;

#[derive(Clone, Copy, Default)]
struct Folder {
    /// What the archive gives, if it has an entry for the folder.
    mode: Option<u16>,
    /// Whether it is known to be there, and to be no link.
    is_ready: bool,
}

/// Remembers what it has made. Asking the system again about each folder on the way to each file
/// would take time that grows with the square of the depth.
pub struct Destination<'a> {
    pub root: &'a Path,
    access: Access,
    folders: Vec<Folder>,
    children: HashMap<(FolderId, OsString), FolderId>,
}

impl<'a> Destination<'a> {
    pub fn new(root: &'a Path, access: Access) -> Self {
        Self {
            root,
            access,
            folders: vec![Folder::default()],
            children: HashMap::new(),
        }
    }

    fn child(&mut self, parent: FolderId, name: OsString) -> FolderId {
        *self.children.entry((parent, name)).or_insert_with(|| {
            self.folders.push(Folder::default());
            self.folders.len() - 1
        })
    }

    /// Call it before any file is written: a private folder must never be open for a while, even if
    /// its entry comes after those of its files.
    pub fn plan_mode(&mut self, below: &Path, mode: Option<u16>) {
        let mut folder = 0;
        for name in below {
            folder = self.child(folder, name.to_owned());
        }
        self.folders[folder].mode = mode;
    }

    /// Makes the folders of `below`. It fails at anything in the way, and so follows no link.
    pub fn make_folders(&mut self, below: &Path) -> io::Result<PathBuf> {
        let mut path = self.root.to_owned();
        let mut id = 0;
        for name in below {
            path.push(name);
            id = self.child(id, name.to_owned());
            let folder = &mut self.folders[id];
            if !folder.is_ready {
                let mode = folder.mode.unwrap_or(0o777);
                make_folder(&path, self.access.within(mode.into()))?;
                folder.is_ready = true;
            }
        }
        Ok(path)
    }
}

fn make_folder(path: &Path, access: Access) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => Ok(()),
        Ok(found) if found.is_symlink() => {
            Err(io::Error::other("a parent directory is a symbolic link"))
        }
        Ok(_) => Err(io::Error::other("a parent directory is a file")),
        Err(_) => access.create_folder(path),
    }
}

/// Creates the link `path`, and never replaces an existing entry. `mtime` is in seconds since 1970.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn create_symbolic_link(target: &[u8], path: &Path, mtime: Option<i64>) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::ffi::OsStrExt;
        std::os::unix::fs::symlink(std::ffi::OsStr::from_bytes(target), path)?;
    }
    #[cfg(windows)]
    {
        let target = super::entry::text(target).replace('/', "\\");
        // Windows records the kind of the target. All other entries exist by now.
        if path.with_file_name(&target).is_dir() {
            std::os::windows::fs::symlink_dir(target, path)?;
        } else {
            std::os::windows::fs::symlink_file(target, path)?;
        }
    }
    #[cfg(target_os = "linux")]
    if let Some(tv_sec) = mtime {
        use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, utimensat};
        let time = Timespec { tv_sec, tv_nsec: 0 };
        let times = Timestamps {
            last_access: time,
            last_modification: time,
        };
        // A file system that stores no times is no reason to fail.
        let _ = utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW);
    }
    Ok(())
}
