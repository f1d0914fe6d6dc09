//! Selecting entries by name, directory or glob, as tar does with `--wildcards`.

use globset::{Glob, GlobMatcher};

use crate::archive::Entry;
use crate::format::tar::name_parts;

/// `path` without `.` and empty components.
fn normalise_path(path: &str) -> String {
    let parts: Vec<_> = name_parts(path.as_bytes()).collect();
    String::from_utf8_lossy(&parts.join(&b'/')).into_owned()
}

struct EntryPattern<'a> {
    text: &'a str,
    literal: String,
    /// `None` if `text` is not a valid glob, which may still be a valid name.
    glob: Option<GlobMatcher>,
    has_matched: bool,
}

/// With no patterns, it selects every entry.
pub struct EntryFilter<'a>(Vec<EntryPattern<'a>>);

impl<'a> EntryFilter<'a> {
    pub fn new(patterns: &'a [String]) -> Self {
        let compile = |pattern: &'a String| {
            let literal = normalise_path(pattern);
            let has_wildcard = pattern.contains(['*', '?', '[', '{']);
            let glob = Glob::new(&literal).ok().filter(|_| has_wildcard);
            let glob = glob.map(|glob| glob.compile_matcher());
            EntryPattern {
                text: pattern,
                literal,
                glob,
                has_matched: false,
            }
        };
        Self(patterns.iter().map(compile).collect())
    }

    /// Whether a pattern matches the entry's path, or a directory that contains it.
    pub fn select(&mut self, entry: &Entry) -> bool {
        let path = normalise_path(&entry.name());
        let mut is_selected = self.0.is_empty();
        for pattern in &mut self.0 {
            // The empty prefix is the root, which `.` selects.
            let mut prefix_lengths =
                memchr::memchr_iter(b'/', path.as_bytes()).chain([path.len(), 0]);
            let is_match = prefix_lengths.any(|length| {
                let prefix = &path[..length];
                prefix == pattern.literal
                    || pattern
                        .glob
                        .as_ref()
                        .is_some_and(|glob| glob.is_match(prefix))
            });
            pattern.has_matched |= is_match;
            is_selected |= is_match;
        }
        is_selected
    }

    pub fn list_unmatched_patterns(&self) -> impl Iterator<Item = &'a str> {
        self.0
            .iter()
            .filter(|pattern| !pattern.has_matched)
            .map(|pattern| pattern.text)
    }
}
