//! What a ZIP says of an entry. The local header and the central directory each say it once.

use std::sync::LazyLock;

use jiff::tz::TimeZone;

use super::extra::{Extras, ZIP64};
use super::fields::{self, Shared};
use crate::format::{Listed, ListedKind, Trailer};

pub const ENCRYPTED: u16 = 1;
pub const HAS_DESCRIPTOR: u16 = 1 << 3;
const PATCH_DATA: u16 = 1 << 5;
const STRONGLY_ENCRYPTED: u16 = 1 << 6;
pub const UTF8: u16 = 1 << 11;
/// All flags but the two that hint at the compression level and the last, which PKWARE keeps for
/// itself. 7-Zip refuses an entry whose headers differ in any of these.
pub const DECISIVE_FLAGS: u16 = 0x7ff9;

pub const STORED: u16 = 0;
pub const DEFLATE: u16 = 8;
pub const DEFLATE64: u16 = 9;

/// The systems whose names part folders with a backslash: FAT, HPFS, NTFS by APPNOTE's number and
/// by Info-ZIP's, and VFAT (APPNOTE 4.4.2).
const DOS_SYSTEMS: [u8; 5] = [0, 6, 10, 11, 14];
/// The systems that keep a Unix mode in the upper half of the attributes: Unix, BeOS and macOS.
const UNIX_SYSTEMS: [u8; 3] = [3, 16, 19];
pub const DOS_FOLDER: u32 = 0x10;
const DOS_VOLUME_LABEL: u32 = 0x08;
const UNIX_TYPE_BITS: u32 = 0o170_000;
/// With set-uid, set-gid and the sticky bit.
const UNIX_PERMISSION_BITS: u32 = 0o7777;
const UNIX_FOLDER: u32 = 0o040_000;
const UNIX_LINK: u32 = 0o120_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record {
    /// Of the local header.
    pub offset: u64,
    pub packed_bytes: u64,
    pub bytes: u64,
    pub crc: u32,
    /// Seconds since 1970, or 0.
    pub mtime: u32,
    pub method: u16,
    pub flags: u16,
    /// In tenths: 20 is 2.0.
    pub version_needed: u8,
    /// The system that made the entry, and what that keeps of a file. Only the directory has them.
    pub system: u8,
    pub attributes: u32,
    pub extra_fields_hash: u32,
    pub is_zip64: bool,
    pub has_malformed_extra: bool,
}

impl Record {
    /// `offset` is as the header gives it, which may be [`fields::SEE_ZIP64`].
    pub fn new(shared: &Shared, extras: Extras, offset: u64) -> Self {
        let [bytes, packed_bytes, offset] = extras.widen([
            shared.get(fields::SIZE),
            shared.get(fields::PACKED_SIZE),
            offset,
        ]);
        let dos_time = || dos_time(shared.get(fields::DATE), shared.get(fields::TIME));
        Self {
            offset,
            packed_bytes,
            bytes,
            crc: shared.get(fields::CRC) as u32,
            mtime: extras.mtime().or_else(dos_time).unwrap_or(0),
            method: shared.get(fields::METHOD) as u16,
            flags: shared.get(fields::FLAGS) as u16,
            version_needed: shared.get(fields::VERSION_NEEDED) as u8,
            system: 0,
            attributes: 0,
            extra_fields_hash: extras.hash(),
            is_zip64: extras.get(ZIP64).is_some(),
            has_malformed_extra: extras.is_malformed(),
        }
    }

    /// Some writers give a directory its size on disk. Its CRC of zero shows that it has no data.
    pub fn without_directory_size(mut self, stored_name: &[u8]) -> Self {
        if stored_name.ends_with(b"/") && self.crc == 0 {
            self.bytes = 0;
            if self.method == STORED {
                self.packed_bytes = 0;
            }
        }
        self
    }

    /// Whether the CRC and the sizes follow the data, and are zeros in the local header.
    pub fn has_descriptor(&self) -> bool {
        self.flags & HAS_DESCRIPTOR != 0
    }

    pub fn trailer(&self) -> Trailer {
        Trailer {
            checksum: self.crc,
            size: Some(self.bytes as u32),
        }
    }

    /// APPNOTE 4.4.5.
    pub fn method_name(&self) -> String {
        Self::get_method_name(self.method)
    }

    pub fn get_method_name(method: u16) -> String {
        let name = match method {
            STORED => "stored",
            1 => "shrinking",
            2..=5 => "reducing",
            6 => "imploding",
            DEFLATE => "DEFLATE",
            DEFLATE64 => "Deflate64",
            12 => "bzip2",
            14 => "LZMA",
            20 | 93 => "Zstandard",
            95 => "xz",
            98 => "PPMd",
            99 => "AES",
            other => return format!("method {other}"),
        };
        name.to_owned()
    }

    /// Why it cannot be decoded, to follow "is".
    pub fn obstacle(&self) -> Option<String> {
        if self.flags & (ENCRYPTED | STRONGLY_ENCRYPTED) != 0 {
            Some("encrypted".to_owned())
        } else if self.flags & PATCH_DATA != 0 {
            Some("a patch for another file".to_owned())
        } else if matches!(self.method, STORED | DEFLATE | DEFLATE64) {
            None
        } else {
            Some(format!("compressed with {}", self.method_name()))
        }
    }

    pub fn listed(&self, name: &str) -> Listed {
        let is_from_dos = DOS_SYSTEMS.contains(&self.system);
        let name = if is_from_dos {
            name.replace('\\', "/")
        } else {
            name.to_owned()
        };
        let mode = if UNIX_SYSTEMS.contains(&self.system) {
            self.attributes >> 16
        } else {
            0
        };
        let is_marked_folder = mode & UNIX_TYPE_BITS == UNIX_FOLDER
            || is_from_dos && self.attributes & DOS_FOLDER != 0;
        let kind = if name.ends_with('/') || is_marked_folder && self.bytes == 0 {
            ListedKind::Folder
        } else if is_from_dos && self.attributes & DOS_VOLUME_LABEL != 0 && self.bytes == 0 {
            ListedKind::VolumeLabel
        } else if mode & UNIX_TYPE_BITS == UNIX_LINK {
            ListedKind::Link
        } else {
            ListedKind::File
        };
        let permissions = (mode & UNIX_PERMISSION_BITS) as u16;
        Listed {
            name,
            kind,
            bytes: Some(self.bytes),
            mtime: (self.mtime != 0).then_some(self.mtime.into()),
            mode: (permissions != 0).then_some(permissions),
            method: self.method,
            extra_fields_hash: self.extra_fields_hash,
            is_undecodable: self.obstacle().is_some(),
        }
    }
}

/// Seconds since 1970. A DOS time has no zone, so it is taken as local, as unzip does.
fn dos_time(date: u64, time: u64) -> Option<u32> {
    static ZONE: LazyLock<TimeZone> = LazyLock::new(TimeZone::system);
    let part = |field: u64, shift: u8, bits: u8| ((field >> shift) & ((1 << bits) - 1)) as i8;
    let year = 1980 + i16::from(part(date, 9, 7));
    let month = part(date, 5, 4);
    let day = part(date, 0, 5);
    let hour = part(time, 11, 5);
    let minute = part(time, 5, 6);
    let second = 2 * part(time, 0, 5);
    let civil = jiff::civil::DateTime::new(year, month, day, hour, minute, second, 0).ok()?;
    ZONE.to_timestamp(civil).ok()?.as_second().try_into().ok()
}
