//! One file, folder or link of an archive, or one source of a bundle.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::format::tar::Owner;
use crate::position::StreamBit;
use crate::scan::index::Soundness;
use crate::units::{printable, shortened};

const SHORT_NAME_CHARACTERS: usize = 60;

/// What an entry of an archive is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// An ordinary file.
    File,
    /// A folder.
    Folder,
    /// A symbolic or hard link.
    Link,
    /// A device, a pipe, or a volume's label.
    Other,
}

/// What few entries have.
#[derive(Clone, Debug)]
pub enum Extra {
    SymbolicLink(Box<[u8]>),
    HardLink {
        target: Box<[u8]>,
        /// The earlier entry of that name, whose content it shares, if the archive has one.
        original: Option<Arc<Entry>>,
    },
    /// The stretches that are stored. The rest is zeros.
    Sparse(Vec<Range<u64>>),
    Share(Share),
}

/// What a source has of a bundle.
#[derive(Clone, Debug)]
pub struct Share {
    /// In the order of the output.
    pub stretches: Vec<Range<u64>>,
    /// How many parts other sources cut it into. The entry's `data` is the longest.
    pub parts: u64,
    pub packed_bytes: u64,
    pub content_hash: u64,
    /// Of the source as it was written, if the map has its text.
    pub original_hash: Option<u64>,
}

/// What only one kind of archive says of an entry.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    Tar {
        owner: Owner,
        extra_fields_hash: u32,
    },
    Zip {
        method: u16,
        extra_fields_hash: u32,
    },
    SourceMap,
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// As the archive has it, and not to be trusted.
    pub path: Box<[u8]>,
    pub kind: Kind,
    /// The size that the archive gives.
    pub bytes: u64,
    /// As much of its content as is there, in the document's output.
    pub data: Range<u64>,
    /// What it takes of the stream, with its headers.
    pub bits: Range<StreamBit>,
    /// Seconds since 1970.
    pub mtime: Option<i64>,
    /// The Unix permissions with the set-id and sticky bits, if the archive has any.
    pub mode: Option<u16>,
    pub soundness: Soundness,
    pub origin: Origin,
    pub extra: Option<Box<Extra>>,
}

/// A name in UTF-8, or else in Latin-1.
pub fn text(name: &[u8]) -> Cow<'_, str> {
    str::from_utf8(name).map_or_else(|_| encoding_rs::mem::decode_latin1(name), Cow::Borrowed)
}

impl Entry {
    pub fn name(&self) -> Cow<'_, str> {
        text(&self.path)
    }

    /// The name, safe to show and short enough for a line.
    pub fn short_name(&self) -> String {
        printable(&shortened(&self.name(), SHORT_NAME_CHARACTERS))
    }

    /// Who may read, write and run it. Only these bits are given to a saved file.
    pub fn permissions(&self) -> Option<u16> {
        self.mode.map(|mode| mode & 0o777)
    }

    pub fn link_target(&self) -> Option<Cow<'_, str>> {
        match self.extra.as_deref()? {
            Extra::SymbolicLink(target) | Extra::HardLink { target, .. } => Some(text(target)),
            Extra::Sparse(_) | Extra::Share(_) => None,
        }
    }

    pub fn extents(&self) -> Option<&[Range<u64>]> {
        match self.extra.as_deref()? {
            Extra::Sparse(extents) => Some(extents),
            Extra::SymbolicLink(_) | Extra::HardLink { .. } | Extra::Share(_) => None,
        }
    }

    /// `None` unless it is a source of a bundle.
    pub fn share(&self) -> Option<&Share> {
        match self.extra.as_deref()? {
            Extra::Share(share) => Some(share),
            Extra::SymbolicLink(_) | Extra::HardLink { .. } | Extra::Sparse(_) => None,
        }
    }

    /// All count but folders, and the part of a bundle that has no source.
    pub fn counts_as_file(&self) -> bool {
        match self.kind {
            Kind::File | Kind::Link => true,
            Kind::Folder => false,
            Kind::Other => self.share().is_none(),
        }
    }

    /// The size of as much of it as is there. What a partial entry declares may be far more.
    pub fn surviving_bytes(&self) -> u64 {
        if self.soundness == Soundness::Partial {
            self.stored_bytes()
        } else {
            self.bytes
        }
    }

    /// Whether it has content: it is a file, or a hard link to one.
    pub fn is_file(&self) -> bool {
        self.original().kind == Kind::File
    }

    /// Whether it is a hard link, and no earlier entry has its target's name.
    pub fn is_dangling(&self) -> bool {
        matches!(
            self.extra.as_deref(),
            Some(Extra::HardLink { original: None, .. })
        )
    }

    /// The entry that holds its content, which is another only for a hard link.
    pub fn original(&self) -> &Self {
        match self.extra.as_deref() {
            Some(Extra::HardLink {
                original: Some(original),
                ..
            }) => original,
            _ => self,
        }
    }

    /// What it takes of the output.
    pub fn stored_bytes(&self) -> u64 {
        self.data.end - self.data.start
    }

    pub fn owner(&self) -> Option<Owner> {
        match self.origin {
            Origin::Tar { owner, .. } => Some(owner),
            Origin::Zip { .. } | Origin::SourceMap => None,
        }
    }

    /// A ZIP entry's compression method.
    pub fn method(&self) -> Option<u16> {
        match self.origin {
            Origin::Zip { method, .. } => Some(method),
            Origin::Tar { .. } | Origin::SourceMap => None,
        }
    }

    /// A hash of a ZIP's extra fields except dates and sizes, or of a tar's other pax records.
    pub fn extra_fields_hash(&self) -> Option<u32> {
        match self.origin {
            Origin::Zip {
                extra_fields_hash, ..
            }
            | Origin::Tar {
                extra_fields_hash, ..
            } => Some(extra_fields_hash),
            Origin::SourceMap => None,
        }
    }

    pub fn is_sparse(&self) -> bool {
        self.extents().is_some()
    }

    /// Rounded at both ends, so that the entries of a stream add up.
    pub fn packed_bytes(&self) -> u64 {
        match self.share() {
            Some(share) => share.packed_bytes,
            None => self.bits.end.byte() - self.bits.start.byte(),
        }
    }

    /// What to add to the name of anything but an ordinary file or folder.
    pub fn remark(&self) -> String {
        match (self.kind, self.link_target()) {
            (_, Some(target)) => format!(" -> {}", printable(&target)),
            (Kind::Link, None) => " (link)".to_owned(),
            (Kind::Other, _) if self.counts_as_file() => " (special)".to_owned(),
            _ if self.is_sparse() => " (sparse)".to_owned(),
            _ => String::new(),
        }
    }

    pub fn date(&self) -> Option<String> {
        let time = jiff::Timestamp::from_second(self.mtime?).ok()?;
        Some(time.strftime("%Y-%m-%d %H:%M").to_string())
    }
}
