mod browsing;
mod faults;
mod following;
mod holes;
mod lines;
mod placing;
mod salvage;
mod saving;
mod scanning;
mod threads;

pub use scanning::zlib;

use super::*;
use crate::diagnostic::{FindingCode, Problem, Status};
use crate::format::Hints;
use crate::io::{Error, Job, Source};
use crate::scan::index::{Integrity, Limits};
use crate::scan::{ScanMode, ScanOptions};

pub fn scan_with(bytes: &[u8], options: ScanOptions) -> Document {
    let document = Document::new(Source::memory("test.gz", bytes.to_vec()));
    document.scan(options, &Job::default()).unwrap();
    document
}

pub fn scan_as(bytes: &[u8], hints: Hints) -> Document {
    let document = Document::with_hints(Source::memory("test.gz", bytes.to_vec()), hints);
    document
        .scan(ScanOptions::default(), &Job::default())
        .unwrap();
    document
}

pub fn scan(bytes: &[u8]) -> Document {
    scan_with(bytes, ScanOptions::default())
}

/// Salvage, with checkpoints so close that small files have many.
pub fn thorough() -> ScanOptions {
    ScanOptions {
        salvage: true,
        limits: Limits {
            spacing: 1,
            ..Limits::default()
        },
        ..ScanOptions::default()
    }
}

pub fn output(document: &Document, extent: Extent) -> Vec<u8> {
    let mut bytes = Vec::new();
    document
        .write_output(extent, ScanOptions::default(), &mut bytes, &Job::default())
        .unwrap();
    bytes
}

pub fn codes(document: &Document) -> Vec<FindingCode> {
    document
        .index()
        .findings
        .iter()
        .map(|finding| finding.code)
        .collect()
}

pub fn with(bytes: &[u8], offset: usize, change: impl FnOnce(u8) -> u8) -> Vec<u8> {
    let mut changed = bytes.to_vec();
    changed[offset] = change(changed[offset]);
    changed
}
