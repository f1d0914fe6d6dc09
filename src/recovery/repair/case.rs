//! A damaged file, and what all attempts on it share.

use std::ops::Range;
use std::sync::Arc;

use super::whole_members::whole_members;
use crate::document::Document;
use crate::format::WholeMember;
use crate::io::{Job, Source};

pub struct Case<'a> {
    /// Scanned past its damage. It has no wrapper.
    pub document: &'a Document,
    pub threads: usize,
    pub job: &'a Job,
    pub whole_members: Vec<WholeMember>,
    /// The bytes of the file that checksums or its format vouch for, in order and joined.
    sound: Vec<Range<u64>>,
    /// The number of candidates that the current cause has tested against a checksum.
    pub attempts: u64,
    /// The sorted offsets of members with two copies of a field and no evidence for either.
    pub ambiguous_headers: Vec<u64>,
    /// The file as far as single members could be mended.
    pub best: Arc<Source>,
}

impl<'a> Case<'a> {
    pub fn new(document: &'a Document, threads: usize, job: &'a Job) -> Self {
        let whole_members = whole_members(document);
        Self {
            document,
            threads,
            job,
            sound: sound_bytes(document, &whole_members),
            whole_members,
            attempts: 0,
            ambiguous_headers: Vec::new(),
            best: document.source().clone(),
        }
    }

    pub fn source(&self) -> &'a Arc<Source> {
        self.document.source()
    }

    /// The first stretch of sound bytes that ends after `offset`.
    fn sound_after(&self, offset: u64) -> Option<&Range<u64>> {
        let position = self.sound.partition_point(|sound| sound.end <= offset);
        self.sound.get(position)
    }

    pub fn are_all_sound(&self, bytes: Range<u64>) -> bool {
        let sound = self.sound_after(bytes.start);
        sound.is_some_and(|sound| sound.start <= bytes.start && bytes.end <= sound.end)
    }

    pub fn is_any_sound(&self, bytes: Range<u64>) -> bool {
        let sound = self.sound_after(bytes.start);
        sound.is_some_and(|sound| sound.start < bytes.end)
    }

    /// The stretches in which the damage may lie.
    pub fn suspect_bytes(&self) -> Vec<Range<u64>> {
        crate::format::gaps(&self.sound, 0..self.source().bytes())
    }
}

fn sound_bytes(document: &Document, whole_members: &[WholeMember]) -> Vec<Range<u64>> {
    let mut ranges = Vec::new();
    for part in &document.index().parts {
        if part.is_sound {
            ranges.push(part.range());
        }
    }
    // Where the members lie in chunks, it is the chunks that vouch for the file's bytes.
    if document
        .layout()
        .is_some_and(|layout| layout.stream_is_file())
    {
        ranges.extend(whole_members.iter().map(|member| member.bytes.clone()));
    }
    ranges.sort_by_key(|range| range.start);
    let mut joined: Vec<Range<u64>> = Vec::new();
    for range in ranges {
        match joined.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => joined.push(range),
        }
    }
    joined
}
