//! The formats' names, their checksums, and the endings of their files.

use std::ffi::{OsStr, OsString};
use std::path::Path;

/// The endings that a file dialog offers. Files are told by their content all the same.
pub const ENDINGS: &[&str] = &[
    "gz", "tgz", "svgz", "bgz", "bam", "dz", "z", "zz", "zlib", "deflate", "png", "zip", "jar",
    "whl", "apk",
];

/// What the DEFLATE data of a file is wrapped in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// RFC 1952: any number of members, each with a header and a CRC-32.
    Gzip,
    /// RFC 1950: a two-byte header and an Adler-32.
    Zlib,
    /// RFC 1951 alone, with no header and no checksum.
    Deflate,
    /// A zlib stream spread over the IDAT chunks of an image.
    Png,
    /// An archive in which each entry is a member.
    Zip,
    /// A raw Deflate64 stream. It is never recognised, only forced.
    Deflate64,
    /// A file whose output is the file itself. It is never recognised, only forced.
    Uncompressed,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zlib => "zlib",
            Self::Deflate => "raw DEFLATE",
            Self::Png => "PNG",
            Self::Zip => "ZIP",
            Self::Deflate64 => "raw Deflate64",
            Self::Uncompressed => "uncompressed",
        }
    }
}

/// What ends a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    /// With the output's size, in a field of this name and meaning.
    Crc32 {
        size_term: (&'static str, &'static str),
    },
    Adler32,
}

impl Checksum {
    /// Its name, and a sentence on it.
    pub fn term(self) -> (&'static str, &'static str) {
        match self {
            Self::Crc32 { .. } => (
                "CRC-32",
                "A checksum of the member's entire output (RFC 1952, 2.3.1).",
            ),
            Self::Adler32 => (
                "Adler-32",
                "A checksum of the entire output, stored most significant byte first (RFC 1950, 2.2).",
            ),
        }
    }

    pub fn size_term(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Crc32 { size_term } => Some(size_term),
            Self::Adler32 => None,
        }
    }

    /// What the trailer of some output should say.
    pub fn trailer(self, crc: u32, adler: u32, output_bytes: u64) -> Trailer {
        match self {
            Self::Crc32 { .. } => Trailer {
                checksum: crc,
                size: Some(output_bytes as u32),
            },
            Self::Adler32 => Trailer {
                checksum: adler,
                size: None,
            },
        }
    }
}

/// What is stored about a member's output. The size is modulo 2³².
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trailer {
    pub checksum: u32,
    pub size: Option<u32>,
}

/// The name that gunzip gives the output of the file at `path`. An unknown suffix gains `.out`.
pub fn name_without_ending(path: &Path) -> OsString {
    let stem = path
        .file_stem()
        .filter(|stem| *stem != "." && *stem != "..");
    let extension = path
        .extension()
        .and_then(OsStr::to_str)
        .map(str::to_ascii_lowercase);
    let file_name = path.file_name().unwrap_or(OsStr::new("output"));
    let (base, ending) = match (stem, extension.as_deref()) {
        (Some(stem), Some("gz" | "z")) => (stem, ""),
        (Some(stem), Some("tgz" | "taz")) => (stem, ".tar"),
        (Some(stem), Some("svgz")) => (stem, ".svg"),
        _ => strip_dash_suffix(file_name).map_or((file_name, ".out"), |base| (base, "")),
    };
    let mut name = base.to_owned();
    name.push(ending);
    name
}

fn strip_dash_suffix(file_name: &OsStr) -> Option<&OsStr> {
    let name = file_name.to_str()?;
    let base = ["-gz", "-z", "_z"]
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix))?;
    (!matches!(base, "" | "." | "..")).then_some(OsStr::new(base))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inputs_name_stands_in() {
        let inputs = [
            "d/a.txt.gz",
            "A.GZ",
            "a.tgz",
            "a.svgz",
            "a.z",
            "a.log-gz",
            "a.bam",
            ".gz",
            "...gz",
        ];
        let names = [
            "a.txt",
            "A",
            "a.tar",
            "a.svg",
            "a",
            "a.log",
            "a.bam.out",
            ".gz.out",
            "...gz.out",
        ];
        assert_eq!(
            inputs.map(|input| name_without_ending(Path::new(input))),
            names.map(OsString::from)
        );
    }
}
