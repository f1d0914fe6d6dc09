//! The formats, as the scan sees them.

/// Asserts the status of a file, and that one of its problems matches a pattern.
macro_rules! assert_reports {
    ($file:expr, $status:expr, $pattern:pat $(if $guard:expr)? $(,)?) => {{
        let document = scan($file);
        let index = document.index();
        let mut problems = index.findings.iter().map(|finding| &finding.problem);
        let is_found = problems.any(|problem| matches!(problem, $pattern $(if $guard)?));
        assert!(is_found && index.status == $status, "{:#?}", index.findings);
    }};
}

mod bgzf;
mod deflate64;
mod embedded;
mod empty_entries;
mod hints;
mod hosts;
mod images;
mod pdfs;
mod wrappers;
mod zips;

use super::{Format, PartKind};
use crate::diagnostic::{Excerpt, FileType, FindingCode, Problem, Section, SplitPart, Status};
use crate::document::tests::{codes, output, scan, scan_with, thorough, with, zlib};
use crate::document::*;
use crate::fixtures::{find, inserted, overwritten};
use crate::io::Job;

/// The kind, name and size of each part, which must cover the file.
#[track_caller]
fn parts(file: &[u8]) -> Vec<(PartKind, String, usize)> {
    let mut parts = Vec::new();
    let mut end = 0;
    for part in &scan(file).index().parts {
        assert_eq!(part.offset, end);
        end = part.end();
        parts.push((part.kind, part.name.to_string(), part.bytes as usize));
    }
    assert_eq!(end, file.len() as u64);
    parts
}

#[track_caller]
fn part_names(file: &[u8]) -> Vec<String> {
    parts(file).into_iter().map(|(_, name, _)| name).collect()
}

#[track_caller]
fn bytes_of_kind(file: &[u8], wanted: PartKind) -> usize {
    let of_kind = parts(file).into_iter().filter(|(kind, ..)| *kind == wanted);
    of_kind.map(|(.., bytes)| bytes).sum()
}

#[test]
fn what_follows_a_gzip_member_is_padding_or_foreign() {
    let member = crate::deflate::recipe::gzipped(b"text");
    assert_eq!(part_names(&member.repeat(1000)), ["Members"]);
    assert_eq!(
        bytes_of_kind(&[&member[..], &[0; 9]].concat(), PartKind::Padding),
        9
    );
    assert_eq!(
        bytes_of_kind(&[&member[..], b"\0\0x"].concat(), PartKind::Foreign),
        3
    );
    assert_eq!(
        bytes_of_kind(&[b"junk!", &member[..]].concat(), PartKind::Foreign),
        5 + member.len()
    );
}
