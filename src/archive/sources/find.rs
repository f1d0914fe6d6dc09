//! Where a bundle's map is, and getting its bytes. A URL comes from the file, and is not trusted.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use percent_encoding::percent_decode;

use super::comment::Comment;
use super::map::MAX_MAP_BYTES;
use super::refusal::Refusal;
use crate::document::{Document, Extent};
use crate::format::{GZIP_SIGNATURE, name_without_ending};
use crate::io::{Error, Job, Source, checked, file_name};
use crate::position::StreamBit;
use crate::scan::ScanOptions;
use crate::units::printable_path;

const BUNDLE_ENDINGS: [&str; 4] = ["js", "mjs", "cjs", "css"];

pub enum Place<'a> {
    File(PathBuf),
    /// What follows `data:` in the URL (RFC 2397).
    Inline(&'a [u8]),
}

impl<'a> Place<'a> {
    pub fn find(bundle: &Source, comment: Option<&'a Comment>) -> Option<Self> {
        let url = comment.map(|comment| &comment.url[..]);
        if let Some(data) = url.and_then(|url| url.strip_prefix(b"data:")) {
            return Some(Self::Inline(data));
        }
        if !bundle.is_named_file() {
            return None;
        }
        // Two versions that were renamed to share a folder have one URL, so the name comes first.
        let mut own_name = name_without_ending(bundle.path());
        own_name.push(".map");
        let candidates = [Some(own_name.into()), url.and_then(relative_path)];
        let folder = bundle.path().parent()?;
        let paths = candidates.into_iter().flatten().map(|it| folder.join(it));
        let mut paths = paths.flat_map(|path| [path.clone(), path.with_added_extension("gz")]);
        paths.find(|path| path.is_file()).map(Self::File)
    }

    /// Safe to show.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => printable_path(path.file_name().map_or(path, Path::new)),
            Self::Inline(_) => "sourceMappingURL".to_owned(),
        }
    }

    pub fn read(&self, job: &Job) -> Result<Vec<u8>, Error> {
        let bytes = match self {
            Self::File(path) => self.read_file(path, job)?,
            Self::Inline(data) => inline_bytes(data).ok_or_else(|| {
                Error::refused(Refusal::Malformed {
                    map: self.name(),
                    reason: "invalid Base64 in the data URL".to_owned(),
                })
            })?,
        };
        self.check_size(bytes.len() as u64)?;
        if bytes.starts_with(&GZIP_SIGNATURE) {
            return self.decompress(bytes, job);
        }
        Ok(bytes)
    }

    fn decompress(&self, compressed: Vec<u8>, job: &Job) -> Result<Vec<u8>, Error> {
        let document = Document::new(Source::memory("source map", compressed));
        // Decoding stops when the buffer is full. Pages that are never written take no memory.
        let mut buffer = vec![0; MAX_MAP_BYTES as usize + 1];
        let mut sink = io::Cursor::new(&mut buffer[..]);
        let result = document.write_output(Extent::Whole, ScanOptions::default(), &mut sink, job);
        let length = sink.position();
        self.check_size(length)?;
        job.check()?;
        if result.is_err() {
            return Err(Error::refused(Refusal::Malformed {
                map: self.name(),
                reason: "its gzip data is damaged".to_owned(),
            }));
        }
        buffer.truncate(length as usize);
        Ok(buffer)
    }

    fn read_file(&self, path: &Path, job: &Job) -> Result<Vec<u8>, Error> {
        // Opening a pipe or a device might wait for ever.
        if path.exists() && !path.is_file() {
            return Err(Error::refused(Refusal::NotAFile(self.name())));
        }
        let source = Arc::new(Source::open(path)?);
        self.check_size(source.bytes())?;
        let mut reader = source.stream().reader(job, StreamBit::START);
        let mut bytes = Vec::new();
        reader.visit(MAX_MAP_BYTES + 1, |piece| bytes.extend_from_slice(piece));
        checked(&mut reader, bytes)
    }

    fn check_size(&self, bytes: u64) -> Result<(), Error> {
        if bytes > MAX_MAP_BYTES {
            return Err(Error::refused(Refusal::TooLarge {
                map: self.name(),
                limit: MAX_MAP_BYTES,
            }));
        }
        Ok(())
    }
}

pub fn has_bundle_name(bundle: &Source) -> bool {
    let name = PathBuf::from(name_without_ending(bundle.path()));
    let ending = name.extension().unwrap_or_default();
    BUNDLE_ENDINGS.iter().any(|&known| ending == known)
}

/// `None` for a URL with a scheme, a host or a root, and for one that names no `.map` or `.map.gz` file.
pub(super) fn relative_path(url: &[u8]) -> Option<PathBuf> {
    let without_query = url.split(|byte| b"?#".contains(byte)).next()?;
    let path = percent_decode(without_query).decode_utf8().ok()?;
    let is_map = path.ends_with(".map") || path.ends_with(".map.gz");
    if !is_map || path.contains([':', '\\']) {
        return None;
    }
    // A root or a host gives an empty part, which is no file's name.
    let is_safe =
        |part: &str| matches!(part, "." | "..") || file_name(part).as_deref() == Some(part);
    path.split('/').all(is_safe).then(|| PathBuf::from(&*path))
}

fn inline_bytes(data: &[u8]) -> Option<Vec<u8>> {
    let comma = memchr::memchr(b',', data)?;
    let mut bytes: Vec<u8> = percent_decode(&data[comma + 1..]).collect();
    if !data[..comma].ends_with(b";base64") {
        return Some(bytes);
    }
    while bytes.pop_if(|byte| *byte == b'=').is_some() {}
    STANDARD_NO_PAD.decode(bytes).ok()
}
