//! Totals of a bundle's sources by npm package.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::archive::Listing;
use crate::units::{counted, printable};

/// One source outside `node_modules`, or all sources of one package.
#[derive(Debug, PartialEq, Eq)]
pub struct SourceGroup {
    /// Escaped for display.
    pub label: String,
    /// The indexes of its sources in the listing.
    pub indexes: Vec<usize>,
    pub bytes: u64,
    pub packed_bytes: u64,
}

/// Returns the package directory below the last `node_modules` of `path`, such as
/// `node_modules/@babel/runtime`. Several versions of a package have the same one.
pub fn get_package(path: &str) -> Option<&str> {
    const DIRECTORY: &str = "node_modules/";
    let mut starts = path.rmatch_indices(DIRECTORY).map(|(start, _)| start);
    let start = starts.find(|&start| start == 0 || path[..start].ends_with('/'))?;
    let inner = &path[start + DIRECTORY.len()..];
    let scope_count = usize::from(inner.starts_with('@'));
    let (name_end, _) = inner.match_indices('/').nth(scope_count)?;
    Some(&path[start..start + DIRECTORY.len() + name_end])
}

/// Such as `node_modules/preact (3 sources)`, escaped for display.
pub fn format_package(package: &str, source_count: usize) -> String {
    let sources = counted(source_count as u64, "source");
    format!("{} ({sources})", printable(package))
}

/// Returns the groups in descending order of compressed size. Without `by_package`, each source is
/// a group.
pub fn group_sources(listing: &Listing, by_package: bool) -> Vec<SourceGroup> {
    let mut groups: Vec<SourceGroup> = Vec::new();
    let mut package_indexes = HashMap::new();
    for (index, entry) in listing.iter().enumerate() {
        let name = entry.name();
        let group_index = match get_package(&name).filter(|_| by_package) {
            Some(package) => *package_indexes
                .entry(package.to_owned())
                .or_insert(groups.len()),
            None => groups.len(),
        };
        if group_index == groups.len() {
            groups.push(SourceGroup {
                label: printable(&name),
                indexes: Vec::new(),
                bytes: 0,
                packed_bytes: 0,
            });
        }
        let group = &mut groups[group_index];
        group.indexes.push(index);
        group.bytes += entry.bytes;
        group.packed_bytes += entry.packed_bytes();
    }
    for (package, index) in package_indexes {
        groups[index].label = format_package(&package, groups[index].indexes.len());
    }
    groups.sort_by_key(|group| Reverse(group.packed_bytes));
    groups
}
