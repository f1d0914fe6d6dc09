//! What a person knows about a file that its bytes do not say.

use std::sync::Arc;

use super::kind::Format;
use super::name_encoding::NameEncoding;
use crate::deflate::WINDOW_BYTES;
use crate::format::transport::Wrapper;

/// How a file is to be read. Its document owns them, and every scan of it goes by them.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// Take the file for this, whatever it looks like.
    pub format: Option<Format>,
    /// Take this wrapper off, even if nothing inside is recognised.
    pub unwrap: Option<Wrapper>,
    /// For the names that an archive does not mark as UTF-8.
    pub names: Option<NameEncoding>,
    pub dictionary: Option<Dictionary>,
    pub damage: DamageHint,
    pub uncompressed: UncompressedPolicy,
}

/// When a file is taken as uncompressed, so that its output is the file itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UncompressedPolicy {
    /// Never: a file with no DEFLATE data is unsupported.
    #[default]
    Reject,
    /// If no DEFLATE data is found in it, even as Base64 or after other bytes.
    Fallback,
    /// Unless it is a compressed format. A log that quotes gzip data in Base64 is still a log.
    Prefer,
}

/// Where the damage lies in members that fail.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum DamageHint {
    /// Where zeros or the encoder's habits show it.
    #[default]
    Sought,
    /// Nowhere: the output is wanted as it decodes.
    None,
    /// Here, and at any hole of zeros.
    Given(Vec<GivenDamage>),
}

/// Offsets in the file. Without `to`, the end is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GivenDamage {
    pub from: u64,
    pub to: Option<u64>,
}

impl Hints {
    pub fn of_format(format: Format) -> Self {
        Self {
            format: Some(format),
            ..Self::default()
        }
    }
}

/// What both ends of a stream have agreed to take as the output before its start (RFC 1950, 2.2).
#[derive(Clone, Debug)]
pub struct Dictionary {
    /// As much of its end as a match can reach.
    pub window: Arc<[u8]>,
    /// The size of all of it.
    pub bytes: u64,
    /// The Adler-32 of all of it, by which a zlib header names it.
    pub id: u32,
}

impl Dictionary {
    pub fn new(content: &[u8]) -> Self {
        Self {
            window: content[content.len().saturating_sub(WINDOW_BYTES)..].into(),
            bytes: content.len() as u64,
            id: simd_adler32::adler32(&content),
        }
    }
}
