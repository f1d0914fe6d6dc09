//! Reading all the headers of one entry, a unit at a time.
//!
//! tar-core's own parser starts again from the first header whenever it needs more bytes, which
//! takes quadratic time on a long sparse map. This one keeps its place.

use std::ops::Range;

use tar_core::Header;

use super::block::{self, BLOCK_BYTES, Block};
use super::fault::{HeaderFault, MAX_METADATA_BYTES};
use super::pax::{Overrides, name_hash};
use super::sparse::{MapLines, SparseMap};

/// Where an old GNU header has its four slots for extents, and where an extension block has 21.
/// The byte after them says whether another block follows.
const HEADER_SLOTS: Range<usize> = 386..482;
const EXTENSION_SLOTS: Range<usize> = 0..504;
/// A global name is copied into every later entry, so it is held to Linux's PATH_MAX.
const MAX_GLOBAL_NAME_BYTES: usize = 4096;
/// Larger than any file, and small enough to count in bits.
const MAX_DATA_BYTES: u64 = u64::MAX / 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    /// The rest of a file that began in the volume before.
    Continuation,
    Folder,
    HardLink,
    SymbolicLink,
    /// A device, a pipe, or a volume's label.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner {
    pub user_id: u32,
    pub group_id: u32,
    /// Of the user's name and the group's, which would double the size of a long listing.
    pub names_hash: u32,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub path: Vec<u8>,
    pub link_target: Vec<u8>,
    pub kind: Kind,
    /// The size of the file.
    pub bytes: u64,
    /// What follows the headers, without the padding.
    pub stored_bytes: u64,
    /// Of a sparse file, where the stored bytes belong.
    pub extents: Option<Vec<Range<u64>>>,
    /// Seconds since 1970.
    pub mtime: Option<i64>,
    pub mode: Option<u16>,
    pub owner: Owner,
    /// A hash of the pax records that have no field here.
    pub extra_fields_hash: u32,
}

/// What the next unit of bytes is.
#[derive(Debug, Default)]
enum Stage {
    #[default]
    Header,
    /// The content of an extra header of this type.
    Metadata {
        type_flag: u8,
        bytes: usize,
    },
    GnuSparseBlock,
    MapBlock(MapLines),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    NeedsMore,
    /// A global header has ended. No entry has to follow it.
    Global,
    /// The entry's data follows.
    Complete,
}

#[derive(Debug)]
pub struct Headers {
    stage: Stage,
    /// The entry's own header block.
    block: Block,
    own: Overrides,
    global: Overrides,
    stored_bytes: u64,
    is_continuation: bool,
}

impl Default for Headers {
    fn default() -> Self {
        Self {
            stage: Stage::Header,
            block: [0; BLOCK_BYTES],
            own: Overrides::default(),
            global: Overrides::default(),
            stored_bytes: 0,
            is_continuation: false,
        }
    }
}

impl Headers {
    /// Forgets the last entry. Global values stay.
    pub fn restart(&mut self) {
        self.stage = Stage::Header;
        self.own = Overrides::default();
    }

    pub fn expects_header(&self) -> bool {
        matches!(self.stage, Stage::Header)
    }

    /// The size of the unit that [`Self::read`] takes next.
    pub fn unit_bytes(&self) -> usize {
        match self.stage {
            Stage::Metadata { bytes, .. } => bytes.next_multiple_of(BLOCK_BYTES),
            Stage::Header | Stage::GnuSparseBlock | Stage::MapBlock(_) => BLOCK_BYTES,
        }
    }

    pub fn read(&mut self, unit: &[u8]) -> Result<Progress, HeaderFault> {
        debug_assert_eq!(unit.len(), self.unit_bytes());
        match std::mem::take(&mut self.stage) {
            Stage::Header => self.read_header(unit.try_into().expect("the unit is one block")),
            Stage::Metadata { type_flag, bytes } => self.read_metadata(type_flag, &unit[..bytes]),
            Stage::GnuSparseBlock => self.read_gnu_slots(unit, EXTENSION_SLOTS),
            Stage::MapBlock(lines) => self.read_map_block(unit, lines),
        }
    }

    fn read_header(&mut self, block: &Block) -> Result<Progress, HeaderFault> {
        if !block::is_header(block) {
            return Err(HeaderFault::Malformed);
        }
        let header = Header::from_bytes(block);
        let type_flag = header.entry_type().as_byte();
        let size = block::size(&header.as_old().size).ok_or(HeaderFault::Malformed)?;
        // Ant writes long names without the magic, and `X` is Solaris's `x`.
        if matches!(type_flag, b'L' | b'K' | b'x' | b'X' | b'g') {
            return self.await_metadata(type_flag, size);
        }
        self.block = *block;
        self.is_continuation = type_flag == b'M' || self.global.continues_volume;
        self.global.continues_volume = false;
        self.stored_bytes = match type_flag {
            // Links and folders have no data, whatever size they give.
            b'1' | b'2' | b'5' => 0,
            _ => self.own.size.unwrap_or(size).min(MAX_DATA_BYTES),
        };
        if type_flag == b'S' {
            self.own.sparse_size = block::size(&header.as_gnu().realsize);
            self.read_gnu_slots(block, HEADER_SLOTS)
        } else if self.own.has_map_in_data {
            self.stage = Stage::MapBlock(MapLines::default());
            Ok(Progress::NeedsMore)
        } else {
            self.complete()
        }
    }

    fn await_metadata(&mut self, type_flag: u8, size: u64) -> Result<Progress, HeaderFault> {
        if size > MAX_METADATA_BYTES {
            return Err(HeaderFault::TooMuchMetadata);
        }
        if size == 0 {
            return self.read_metadata(type_flag, &[]);
        }
        let bytes = size as usize;
        self.stage = Stage::Metadata { type_flag, bytes };
        Ok(Progress::NeedsMore)
    }

    fn read_metadata(&mut self, type_flag: u8, content: &[u8]) -> Result<Progress, HeaderFault> {
        let name = || block::until_zero(content).to_vec();
        match type_flag {
            b'L' => self.own.path = self.own.path.take().or(Some(name())),
            b'K' => self.own.link_target = self.own.link_target.take().or(Some(name())),
            b'g' => return self.read_global(content),
            _ => self.own.read(content)?,
        }
        Ok(Progress::NeedsMore)
    }

    fn read_global(&mut self, records: &[u8]) -> Result<Progress, HeaderFault> {
        self.global.read(records)?;
        for name in [&mut self.global.path, &mut self.global.link_target] {
            name.take_if(|name| name.len() > MAX_GLOBAL_NAME_BYTES);
        }
        Ok(Progress::Global)
    }

    fn read_gnu_slots(
        &mut self,
        unit: &[u8],
        slots: Range<usize>,
    ) -> Result<Progress, HeaderFault> {
        let is_extended = unit[slots.end] != 0;
        let map = self.own.sparse_map.get_or_insert_default();
        map.push_gnu(&unit[slots])?;
        if is_extended {
            self.stage = Stage::GnuSparseBlock;
            return Ok(Progress::NeedsMore);
        }
        self.complete()
    }

    fn read_map_block(
        &mut self,
        unit: &[u8],
        mut lines: MapLines,
    ) -> Result<Progress, HeaderFault> {
        // The header's size counts the map's blocks too.
        let after_block = self.stored_bytes.checked_sub(BLOCK_BYTES as u64);
        self.stored_bytes = after_block.ok_or(HeaderFault::Malformed)?;
        if lines.read(unit, self.own.sparse_map.get_or_insert_default())? {
            return self.complete();
        }
        self.stage = Stage::MapBlock(lines);
        Ok(Progress::NeedsMore)
    }

    fn complete(&self) -> Result<Progress, HeaderFault> {
        if let Some(map) = &self.own.sparse_map {
            let file_bytes = self.own.sparse_size.ok_or(HeaderFault::Malformed)?;
            if !map.fits(self.stored_bytes, file_bytes) {
                return Err(HeaderFault::Malformed);
            }
        }
        Ok(Progress::Complete)
    }

    /// The size of the data that follows complete headers, without its padding.
    pub fn stored_bytes(&self) -> u64 {
        self.stored_bytes
    }

    pub fn is_continuation(&self) -> bool {
        self.is_continuation
    }

    fn owner(&self) -> Owner {
        let Self { own, global, .. } = self;
        let fields = Header::from_bytes(&self.block).as_ustar();
        let id = |given: Option<i64>, field: &[u8]| {
            given.or_else(|| block::number(field)).unwrap_or(0) as u32
        };
        let name = |given: Option<u32>, field: &[u8]| {
            given.unwrap_or_else(|| name_hash(block::until_zero(field)))
        };
        let user_name = name(own.user_name_hash.or(global.user_name_hash), &fields.uname);
        let group_name = name(
            own.group_name_hash.or(global.group_name_hash),
            &fields.gname,
        );
        Owner {
            user_id: id(own.user_id.or(global.user_id), &fields.uid),
            group_id: id(own.group_id.or(global.group_id), &fields.gid),
            // They are often equal, and must not cancel out.
            names_hash: user_name ^ group_name.rotate_left(1),
        }
    }

    /// What complete headers say.
    pub fn take_entry(&mut self) -> Entry {
        let header = Header::from_bytes(&self.block);
        let fields = header.as_old();
        let owner = self.owner();
        let own = std::mem::take(&mut self.own);
        let path = own.sparse_path.or(own.path);
        let path = path.or_else(|| self.global.path.clone());
        let path = path.unwrap_or_else(|| block::path(&self.block));
        let link_target = own.link_target.or_else(|| self.global.link_target.clone());
        let mtime = own.mtime.or(self.global.mtime);
        let kind = match header.entry_type().as_byte() {
            _ if self.is_continuation => Kind::Continuation,
            b'5' | b'D' => Kind::Folder,
            b'0' if path.ends_with(b"/") => Kind::Folder,
            b'1' => Kind::HardLink,
            b'2' => Kind::SymbolicLink,
            b'3' | b'4' | b'6' | b'V' => Kind::Other,
            // POSIX asks that a type which is not known be extracted as a file.
            _ => Kind::File,
        };
        let bytes = match (&own.sparse_map, own.sparse_size) {
            (Some(_), Some(file_bytes)) => file_bytes,
            _ => self.stored_bytes,
        };
        Entry {
            path,
            link_target: link_target.unwrap_or_else(|| header.link_name_bytes().to_vec()),
            kind,
            bytes,
            stored_bytes: self.stored_bytes,
            extents: own.sparse_map.map(SparseMap::into_extents),
            mtime: mtime.or_else(|| block::number(&fields.mtime)),
            mode: block::number(&fields.mode).map(|mode| (mode & 0o7777) as u16),
            owner,
            extra_fields_hash: own
                .other_records_hash
                .wrapping_add(self.global.other_records_hash),
        }
    }
}
