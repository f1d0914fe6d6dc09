//! What a format whose members are files says of them.

use super::name_encoding::NameEncoding;

pub trait Entries {
    /// What names that are not UTF-8 are read as, if there are any.
    fn name_encoding(&self) -> Option<NameEncoding>;

    /// The entries by the file's own list, each with the offset of its member, in that order.
    /// With no list, the members' headers tell.
    fn directory(&self) -> Option<Box<dyn Iterator<Item = (u64, Listed)> + '_>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListedKind {
    File,
    Folder,
    Link,
    VolumeLabel,
}

/// What an archive says of one of its files.
#[derive(Clone, Debug)]
pub struct Listed {
    /// With `/` between its folders.
    pub name: String,
    pub kind: ListedKind,
    pub bytes: Option<u64>,
    /// Seconds since 1970.
    pub mtime: Option<i64>,
    /// The Unix permissions.
    pub mode: Option<u16>,
    pub method: u16,
    /// Of the fields that give neither a date nor a size.
    pub extra_fields_hash: u32,
    /// Whether its method or its encryption rules out decoding.
    pub is_undecodable: bool,
}
