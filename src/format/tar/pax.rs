//! What extra headers say of an entry, in place of its own header's fields (POSIX, pax).

use tar_core::PaxExtensions;

use super::block::is_zeros;
use super::fault::HeaderFault;
use super::sparse::SparseMap;

#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub path: Option<Vec<u8>>,
    pub link_target: Option<Vec<u8>>,
    pub size: Option<u64>,
    pub mtime: Option<i64>,
    pub user_id: Option<i64>,
    pub group_id: Option<i64>,
    /// Only hashes are kept of the names, which a global header gives to every entry.
    pub user_name_hash: Option<u32>,
    pub group_name_hash: Option<u32>,
    /// A sparse file's header has a made-up name and the size of what is stored.
    pub sparse_path: Option<Vec<u8>>,
    pub sparse_size: Option<u64>,
    pub sparse_map: Option<SparseMap>,
    /// Sparse format 1.0 has its map at the start of the data.
    pub has_map_in_data: bool,
    /// GNU tar says so when a file began in the volume before.
    pub continues_volume: bool,
    /// An order-independent hash of all other records, such as extended attributes.
    pub other_records_hash: u32,
}

fn decimal<T: std::str::FromStr>(value: &[u8]) -> Option<T> {
    str::from_utf8(value).ok()?.parse().ok()
}

/// A time may have a fraction, and is rounded down.
fn seconds(value: &[u8]) -> Option<i64> {
    let mut parts = value.split(|&byte| byte == b'.');
    let whole: i64 = decimal(parts.next()?)?;
    let has_fraction = parts.flatten().any(|&digit| digit != b'0');
    if value.starts_with(b"-") && has_fraction {
        whole.checked_sub(1)
    } else {
        Some(whole)
    }
}

/// FNV-1a, which is quicker than a CRC on a few bytes.
pub fn name_hash(name: &[u8]) -> u32 {
    const OFFSET_BASIS: u32 = 0x811c_9dc5;
    const PRIME: u32 = 0x0100_0193;
    let mut hash = OFFSET_BASIS;
    for &byte in name {
        hash = (hash ^ u32::from(byte)).wrapping_mul(PRIME);
    }
    hash
}

/// An empty value takes an earlier one back.
fn text(value: &[u8]) -> Option<Vec<u8>> {
    (!value.is_empty()).then(|| value.to_vec())
}

impl Overrides {
    /// Takes the records of an extended header.
    pub fn read(&mut self, records: &[u8]) -> Result<(), HeaderFault> {
        let mut read_bytes = 0;
        for record in PaxExtensions::new(records) {
            let record = record.map_err(|_| HeaderFault::Malformed)?;
            let value = record.value_bytes();
            // A record ends with its value and a line feed.
            read_bytes = value.as_ptr_range().end.addr() - records.as_ptr().addr() + 1;
            match record.key_bytes() {
                b"path" => self.path = text(value),
                b"linkpath" => self.link_target = text(value),
                b"size" if value.is_empty() => self.size = None,
                // Without it, the place of the next header is not known.
                b"size" => self.size = Some(decimal(value).ok_or(HeaderFault::Malformed)?),
                b"mtime" => self.mtime = seconds(value),
                b"uid" => self.user_id = decimal(value),
                b"gid" => self.group_id = decimal(value),
                b"uname" => self.user_name_hash = Some(name_hash(value)),
                b"gname" => self.group_name_hash = Some(name_hash(value)),
                b"GNU.sparse.name" => self.sparse_path = text(value),
                b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse_size = decimal(value),
                b"GNU.sparse.major" => self.has_map_in_data = value == b"1",
                b"GNU.sparse.offset" | b"GNU.sparse.numbytes" | b"GNU.sparse.map" => {
                    self.extend_map(value)?;
                }
                b"GNU.volume.filename" => self.continues_volume = true,
                // These describe how the entry is stored.
                key if key == b"hdrcharset" || key.starts_with(b"GNU.sparse.") => {}
                key => {
                    let hash = name_hash(&[key, b"=", value].concat());
                    self.other_records_hash = self.other_records_hash.wrapping_add(hash);
                }
            }
        }
        // tar-core stops without a word at a record whose length is no number.
        if !is_zeros(&records[read_bytes..]) {
            return Err(HeaderFault::Malformed);
        }
        Ok(())
    }

    /// Format 0.0 has a record for each number, and 0.1 has them all in one, between commas.
    fn extend_map(&mut self, numbers: &[u8]) -> Result<(), HeaderFault> {
        let map = self.sparse_map.get_or_insert_default();
        for number in numbers.split(|&byte| byte == b',') {
            if !number.is_empty() {
                map.push(decimal(number).ok_or(HeaderFault::Malformed)?)?;
            }
        }
        Ok(())
    }
}
