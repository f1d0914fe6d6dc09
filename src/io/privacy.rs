//! Keeping what is written no more open than what it was made from.

use std::fs::{DirBuilder, File, Metadata};
use std::io;
use std::path::Path;

// A mode has three bits each for the owner, the group and all others: read, write and run.
const OWNER: u32 = 0o700;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;
const BITS_PER_CLASS: u32 = 3;
pub const OWNER_READ_WRITE: u32 = 0o600;
pub const ALL_READ_WRITE: u32 = 0o666;

/// Who may read and write something, by Unix permissions. Elsewhere the folder decides, and this
/// does nothing.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    mode: u32,
    /// The group that the group's bits are meant for, if they are for a certain one.
    group: Option<u32>,
}

impl Access {
    pub const OPEN: Self = Self {
        mode: OWNER | GROUP | OTHERS,
        group: None,
    };

    /// Whoever may read a file may also run what is made of it.
    #[cfg(unix)]
    pub fn of(metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        const ALL_READ: u32 = 0o444;
        const READ_TO_RUN_SHIFT: u32 = 2;

        let mode = metadata.mode() & ALL_READ_WRITE;
        let may_run = (mode & ALL_READ) >> READ_TO_RUN_SHIFT;
        Self {
            mode: mode | may_run,
            group: Some(metadata.gid()),
        }
    }

    #[cfg(not(unix))]
    pub fn of(_: &Metadata) -> Self {
        Self::OPEN
    }

    /// With an access control list, the group's bits are only the most that any of its entries
    /// gives, and an entry may shut out a user whom the others' bits let in. Only the owner's are sure.
    pub fn of_file(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            Ok(Self::OPEN)
        } else if has_access_list(file) {
            Ok(Self::of(&metadata).within(OWNER))
        } else {
            Ok(Self::of(&metadata))
        }
    }

    pub fn within(self, mode: u32) -> Self {
        Self {
            mode: self.mode & mode,
            ..self
        }
    }

    /// For the files and folders of an archive, which their owner expects to work with.
    pub fn for_owner(self) -> Self {
        Self {
            mode: self.mode | OWNER,
            ..self
        }
    }

    /// What both allow.
    pub fn and(self, other: Self) -> Self {
        let both = Self {
            mode: self.mode & other.mode,
            group: self.group.or(other.group),
        };
        if other.group.is_none_or(|group| both.group == Some(group)) {
            both
        } else {
            both.without_group()
        }
    }

    /// Members of the group get no more than everyone does.
    fn without_group(self) -> Self {
        let group_as_others = (self.mode & OTHERS) << BITS_PER_CLASS;
        Self {
            mode: self.mode & (OWNER | group_as_others | OTHERS),
            group: None,
        }
    }

    /// Makes a new thing, and makes it again more narrowly if it has fallen to another group. It is
    /// empty until then.
    #[cfg(unix)]
    fn make<T>(
        self,
        path: &Path,
        make: impl Fn(u32) -> io::Result<T>,
        remove: fn(&Path) -> io::Result<()>,
    ) -> io::Result<T> {
        use std::os::unix::fs::MetadataExt;
        let made = make(self.mode)?;
        let narrow = self.without_group().mode;
        if narrow != self.mode
            && let Some(group) = self.group
            && path.metadata()?.gid() != group
        {
            remove(path)?;
            return make(narrow);
        }
        Ok(made)
    }

    /// The user's umask narrows the permissions further, as for any other file.
    pub fn create_file(self, path: &Path) -> io::Result<File> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        return self.make(
            path,
            |mode| std::os::unix::fs::OpenOptionsExt::mode(&mut options.clone(), mode).open(path),
            |path| std::fs::remove_file(path),
        );
        #[cfg(not(unix))]
        options.open(path)
    }

    pub fn create_folder(self, path: &Path) -> io::Result<()> {
        #[cfg(unix)]
        return self.for_owner().make(
            path,
            |mode| {
                std::os::unix::fs::DirBuilderExt::mode(&mut DirBuilder::new(), mode).create(path)
            },
            |path| std::fs::remove_dir(path),
        );
        #[cfg(not(unix))]
        DirBuilder::new().create(path)
    }
}

#[cfg(target_os = "linux")]
const ACCESS_LIST_ATTRIBUTE: &str = "system.posix_acl_access";

#[cfg(target_os = "linux")]
fn has_access_list(file: &File) -> bool {
    rustix::fs::fgetxattr_query(file, ACCESS_LIST_ATTRIBUTE).is_ok_and(|bytes| bytes > 0)
}

#[cfg(not(target_os = "linux"))]
fn has_access_list(_: &File) -> bool {
    false
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Linux's form of `u::rw,u:12345:r,g::-,m::r,o::-`, which shows as the mode 640.
    fn list_for_one_reader() -> Vec<u8> {
        let mut list = 2u32.to_le_bytes().to_vec();
        for (tag, rights, id) in [
            (1u16, 6u16, u32::MAX),
            (2, 4, 12345),
            (4, 0, u32::MAX),
            (16, 4, u32::MAX),
            (32, 0, u32::MAX),
        ] {
            list.extend(tag.to_le_bytes());
            list.extend(rights.to_le_bytes());
            list.extend(id.to_le_bytes());
        }
        list
    }

    #[test]
    fn the_mask_of_an_access_list_is_not_given_to_the_group() {
        use std::os::unix::fs::PermissionsExt;
        let file = tempfile::tempfile().unwrap();
        file.set_permissions(PermissionsExt::from_mode(0o640))
            .unwrap();
        assert_eq!(Access::of_file(&file).unwrap().mode, 0o750);

        let flags = rustix::fs::XattrFlags::empty();
        match rustix::fs::fsetxattr(&file, ACCESS_LIST_ATTRIBUTE, &list_for_one_reader(), flags) {
            Ok(()) => assert_eq!(Access::of_file(&file).unwrap().mode, 0o700),
            Err(error) => eprintln!("This file system takes no access list: {error}"),
        }
    }
}
